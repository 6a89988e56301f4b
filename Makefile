# SPDX-License-Identifier: GPL-2.0-only

KDIR ?= /lib/modules/$(shell uname -r)/build
export FILTER CASE VERBOSE LEAKS

.PHONY: modules clean demo shell test soak lint help

modules:
	@test -d $(KDIR) || { echo "No kernel headers at $(KDIR):" \
		"install them, set KDIR, or try 'make demo'." >&2; exit 1; }
	$(MAKE) -C $(KDIR) M=$(CURDIR) modules

clean:
	if test -d $(KDIR); then $(MAKE) -C $(KDIR) M=$(CURDIR) clean; fi

demo:
	@tools/vm/run tools/vm/demo

shell:
	@tools/vm/run -i tools/vm/shell

test:
	@tools/test/run

soak:
	@tools/test/run soak

lint:
	@tools/lint

help:
	@echo 'make          the modules, against KDIR or the running kernel'
	@echo 'make demo     boot a guest and show the simulated devices'
	@echo 'make shell    the same guest, with a prompt'
	@echo 'make test     all tests; FILTER=regex picks files, CASE=glob tests in them'
	@echo 'make soak     the long tests'
	@echo 'make lint     all static checks'
