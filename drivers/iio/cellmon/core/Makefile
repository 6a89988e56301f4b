# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_CELLMON) += cellmon.o

# Device set-up
cellmon-y := device.o power.o debug.o panic.o ../../../compat/cellmon-v1.o
# Consumers
cellmon-y += channels.o chain.o sampling.o buffer.o events.o status.o listener.o self-test.o
cellmon-y += balance.o balance-switches.o balance-rounds.o balance-sysfs.o
# The scanner
cellmon-y += driver-calls.o scanner.o measure.o sensors.o
# The snapshot, the description and the policies
cellmon-y += snapshot.o properties.o parse.o thermistor.o balance-policy.o
cellmon-$(CONFIG_CELLMON_AUTO_BALANCE) += balance-auto.o
CFLAGS_debug.o := -I$(src)

# Outside a kernel's tree, no header has these options.
ccflags-$(CONFIG_CELLMON_AUTO_BALANCE) += -DCONFIG_CELLMON_AUTO_BALANCE=1
ccflags-y += $(if $(filter m,$(CONFIG_CELLMON_KUNIT_TEST)),-DCELLMON_TEST_BUILD)
