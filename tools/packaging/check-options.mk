# SPDX-License-Identifier: GPL-2.0-only
# For Kbuild: stop before compiling if the kernel lacks an option that the
# Kconfig entry of a wanted module depends on or selects.

# Words of the form MODULE:OPTION.
cellmon-needs := $(shell awk ' \
	$$1 == "menu" || $$1 == "endmenu" { entry = ""; shared = "" } \
	$$1 == "config" { entry = $$2; $$0 = "select" shared } \
	$$1 == "select" || ($$1 == "depends" && $$2 == "on") { \
		for (i = 2; i <= NF; i++) \
			if ($$i !~ /^[A-Z][A-Z0-9_]*$$/) continue; \
			else if (entry) print entry ":" $$i; \
			else shared = shared " " $$i \
	}' $(addprefix $(cellmon-root),$(addsuffix Kconfig,$(cellmon-dirs))))

cellmon-enabled = $(filter y m,$(CONFIG_$1))
cellmon-lacks = $(strip $(foreach option,$(patsubst $1:%,%,$(filter $1:%,$(cellmon-needs))), \
	$(if $(call cellmon-enabled,$(option)),,CONFIG_$(option))))

cellmon-entries := $(sort $(foreach need,$(cellmon-needs),$(firstword $(subst :, ,$(need)))))
cellmon-unmet := $(strip $(foreach entry,$(cellmon-entries), \
	$(and $(call cellmon-enabled,$(entry)),$(call cellmon-lacks,$(entry)),$(entry))))

ifneq ($(cellmon-unmet),)
$(foreach entry,$(cellmon-unmet), \
	$(warning CONFIG_$(entry) needs $(call cellmon-lacks,$(entry))))
$(error Kernel $(KERNELRELEASE) lacks the options above. Enable them, or build the rest \
	with $(patsubst %,CONFIG_%=n,$(cellmon-unmet)))
endif
