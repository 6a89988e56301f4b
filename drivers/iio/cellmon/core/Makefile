# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_CELLMON) += cellmon.o
cellmon-y := balance-sysfs.o balance.o buffer.o chain.o channels.o debug.o device.o \
	events.o listener.o panic.o policy.o power.o properties.o scan.o self-test.o \
	status.o thermistor.o watch.o
