# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_LTC681X) += ltc681x.o
ltc681x-y := bus.o config.o convert.o device.o modes.o mux.o properties.o scan.o self-test.o \
	     sum.o wires.o
