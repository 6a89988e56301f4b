# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_BATTERY_SBS_GAUGE) += sbs-gauge.o
sbs-gauge-y := bus.o condition.o decode.o device.o iio.o pack.o plain.o sb202.o \
	sb202-auth.o sb202-control.o sb202-storage.o sb202-trips.o sysfs.o
