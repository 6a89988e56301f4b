# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_BATTERY_SBS_GAUGE) += sbs-gauge.o
sbs-gauge-y := sbs-gauge-core.o sbs-gauge-bus.o sbs-gauge-pack.o sbs-gauge-decode.o \
	       sbs-gauge-sysfs.o sbs-gauge-sb202.o sbs-gauge-sb202-auth.o \
	       sbs-gauge-sb202-control.o sbs-gauge-sb202-iio.o

obj-$(CONFIG_BATTERY_CELLMON) += cellmon-battery.o
cellmon-battery-y := $(addprefix cellmon-battery-, config.o core.o gauge.o pack.o protect.o \
		     report.o sensor.o state.o supply.o sysfs.o)
