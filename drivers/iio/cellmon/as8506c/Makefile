# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_AS8506C) += as8506c.o
as8506c-y := balance.o device.o link.o pins.o scan.o self-test.o settings.o
