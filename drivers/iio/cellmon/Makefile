# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_CELLMON) += cellmon.o
cellmon-y := cellmon-balance.o cellmon-balance-sysfs.o cellmon-buffer.o cellmon-chain.o \
	cellmon-channels.o cellmon-core.o cellmon-debug.o cellmon-events.o \
	cellmon-listener.o cellmon-policy.o cellmon-power.o cellmon-properties.o \
	cellmon-scan.o cellmon-self-test.o cellmon-status.o cellmon-thermistor.o \
	cellmon-panic.o cellmon-watch.o
CFLAGS_cellmon-debug.o := -I$(src)

obj-$(CONFIG_ATA6870N) += ata6870n.o
ata6870n-y := ata6870n-bus.o ata6870n-config.o ata6870n-convert.o ata6870n-core.o \
	ata6870n-power.o ata6870n-scan.o ata6870n-selftest.o ata6870n-timer.o

obj-$(CONFIG_LTC6803) += ltc6803.o
ltc6803-y := ltc6803-bus.o ltc6803-config.o ltc6803-convert.o ltc6803-core.o \
	ltc6803-wires.o ltc6803-selftest.o ltc6803-gpio.o

obj-$(CONFIG_AS8506C) += as8506c.o
as8506c-y := as8506c-balance.o as8506c-core.o as8506c-link.o as8506c-pins.o \
	as8506c-scan.o as8506c-selftest.o as8506c-settings.o
