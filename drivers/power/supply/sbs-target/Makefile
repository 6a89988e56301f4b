# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_BATTERY_SBS_TARGET) += sbs-target.o
sbs-target-y := device.o link.o source.o table.o
