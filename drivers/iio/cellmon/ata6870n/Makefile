# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_ATA6870N) += ata6870n.o
ata6870n-y := bus.o clock.o config.o convert.o device.o identify.o irq.o power.o scan.o \
	self-test.o switches.o timer.o trigger.o
