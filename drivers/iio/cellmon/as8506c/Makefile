# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_AS8506C) += as8506c.o
as8506c-y := board.o chain.o device.o identify.o link.o pins.o results.o round.o scan.o \
	self-test.o settings.o
