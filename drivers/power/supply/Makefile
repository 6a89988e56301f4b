# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_BATTERY_CELLMON) += cellmon-battery/
obj-$(CONFIG_BATTERY_SBS_GAUGE) += sbs-gauge/
obj-$(CONFIG_BATTERY_SBS_TARGET) += sbs-target/
