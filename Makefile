# SPDX-License-Identifier: GPL-2.0-only

KDIR ?= /lib/modules/$(shell uname -r)/build
PREFIX ?= /usr/local
# Taken as typed, since a regular expression may hold a dollar sign.
override FILTER := $(value FILTER)
export FILTER CASE VERBOSE LEAKS SPI_HOST

.PHONY: modules modules_install tools install dkms-install uninstall deb clean docs
.PHONY: port test-install test-built-in demo shell test soak bench coverage mutate lint help

INSTALLER = KDIR='$(abspath $(KDIR))' PREFIX='$(PREFIX)' DESTDIR='$(abspath $(DESTDIR))' \
	tools/packaging/install

modules: headers
	$(MAKE) -C $(KDIR) M=$(CURDIR) modules

modules_install: headers
	$(MAKE) -C $(KDIR) M=$(CURDIR) modules_install

.PHONY: headers host
port test-install test-built-in demo shell test soak bench coverage mutate lint: host
host:
	@tools/vm/check-host

headers:
	@test -d $(KDIR) || { echo "No kernel headers at $(KDIR):" \
		"install them, set KDIR, or try 'make demo'." >&2; exit 1; }

# A KDIR may hold only what was generated, and include the source's Makefile.
kernel_sources = $(KDIR) $(dir $(KDIR))source \
	$(shell sed -n 's|^include \(/.*\)/Makefile$$|\1|p' $(KDIR)/Makefile)

%.dtbo: %.dtso | headers
	@command -v dtc >/dev/null || { echo "No dtc: install device-tree-compiler." >&2; exit 1; }
	@source=$$(cpp -nostdinc -undef -x assembler-with-cpp $(kernel_sources:%=-I %/include) $<) && \
		printf '%s\n' "$$source" | dtc -@ -I dts -O dtb -o $@

tools:
	$(MAKE) -C tools/cellmon

install: modules tools
	@$(INSTALLER) plain

dkms-install: headers tools
	@$(INSTALLER) dkms

uninstall:
	@$(INSTALLER) remove

deb:
	@tools/packaging/deb build

clean:
	if test -d $(KDIR); then $(MAKE) -C $(KDIR) M=$(CURDIR) clean; fi
	$(MAKE) -C tools/cellmon clean
	rm -rf build/docs build/cellmon*.deb

docs:
	@tools/docs build/docs && echo 'The manual is in build/docs/index.html'

port:
	@tools/port $(KERNELS)

test-install:
	@tools/packaging/test $(WAYS)

test-built-in:
	@tools/test/built-in

demo:
	@tools/vm/run tools/vm/demo

shell:
	@tools/vm/run -i tools/vm/shell

test:
	@tools/test/run

soak:
	@tools/test/run soak

bench:
	@tools/bench/run

coverage:
	@tools/test/coverage

mutate:
	@tools/mutate/run

lint:
	@tools/lint

help:
	@echo 'make          the modules, against KDIR or the running kernel'
	@echo 'make tools    the cellmon command'
	@echo 'make install  both, with the udev rules; dkms-install does it through DKMS'
	@echo 'make uninstall'
	@echo 'make X.dtbo   compile the overlay X.dtso'
	@echo 'make deb      Debian packages, in build/'
	@echo 'make docs     the manual as HTML, in build/docs/'
	@echo 'make demo     boot a guest and show the simulated devices'
	@echo 'make shell    the same guest, with a prompt'
	@echo 'make test     all tests; FILTER=regex picks files, CASE=glob tests in them'
	@echo '              ARCH=arm runs the KUnit suites on a 32-bit ARM guest'
	@echo '              SPI_HOST=bcm2835, omap2-mcspi, imx or stm32 picks the controller'
	@echo 'make soak     the long tests'
	@echo 'make bench    speed and cost beside their floors; FILTER=regex picks rows'
	@echo 'make coverage line coverage of the drivers'
	@echo 'make mutate   break the drivers on purpose, to see that tests notice'
	@echo 'make lint     all static checks'
	@echo 'make port     build for other kernels and architectures, and load there'
	@echo 'make test-install  try each way of installing, in a throwaway root'
	@echo 'make test-built-in link it all into a kernel, and boot that'
