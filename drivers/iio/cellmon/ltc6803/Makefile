# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_LTC6803) += ltc6803.o
ltc6803-y := bus.o config.o convert.o detect.o device.o gpio.o scan.o self-test.o wires.o
