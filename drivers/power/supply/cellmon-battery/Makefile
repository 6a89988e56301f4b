# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_BATTERY_CELLMON) += cellmon-battery.o
cellmon-battery-y := config.o device.o gauge.o pack.o protect.o report.o sensor.o \
	state.o supply.o sysfs.o
cellmon-battery-y += description.o gauge-charge.o gauge-circuit.o gauge-kalman.o properties.o
cellmon-battery-y += control.o cutoffs.o derate.o switches.o thread.o trips.o
