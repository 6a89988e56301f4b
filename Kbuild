# SPDX-License-Identifier: GPL-2.0-only

# The kernel's configuration does not know this tree's Kconfig, so its symbols
# get their values here. Override any: make CONFIG_CELLMON_SIM=n
export CONFIG_CELLMON ?= m
export CONFIG_LTC6803 ?= $(CONFIG_CELLMON)
export CONFIG_ATA6870N ?= $(CONFIG_CELLMON)
export CONFIG_AS8506C ?= $(CONFIG_CELLMON)
export CONFIG_BATTERY_CELLMON ?= $(CONFIG_CELLMON)
export CONFIG_BATTERY_SBS_GAUGE ?= m
export CONFIG_CELLMON_SIM ?= m
export CONFIG_CELLMON_KUNIT_TEST ?= n

subdir-ccflags-y := -I$(src)/drivers

obj-m += drivers/iio/cellmon/
obj-m += drivers/power/supply/
obj-m += kunit/
