# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_CELLMON_SIM) += sim/

# Each *-test.c is a module of its own, which the test runner finds by name.
CELLMON_SUITES ?= $(patsubst $(src)/%,%,$(wildcard $(src)/*/*-test.c))
obj-$(CONFIG_CELLMON_KUNIT_TEST) += $(CELLMON_SUITES:.c=.o)

obj-$(CONFIG_CELLMON_KUNIT_TEST) += cellmon-harness.o
cellmon-harness-y := lib/harness.o lib/overlay.dtbo.o

obj-$(CONFIG_CELLMON_KUNIT_TEST) += cellmon-campaign.o
cellmon-campaign-y := lib/campaign.o lib/campaign-monitor.o

# Set by tools/vm/modules; never installed.
obj-$(CELLMON_GUEST) += lib/guest-disk.o
