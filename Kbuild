# SPDX-License-Identifier: GPL-2.0-only

cellmon-kbuild := $(lastword $(MAKEFILE_LIST))
cellmon-dirs := drivers/iio/cellmon/ drivers/power/supply/ kunit/

subdir-ccflags-y := $(addprefix -I$(abspath $(dir $(cellmon-kbuild)))/,drivers kunit)

ifeq ($(KBUILD_EXTMOD),)
obj-y += $(cellmon-dirs)
else
obj-m += $(cellmon-dirs)

# The kernel's configuration does not know this tree's Kconfig, so its symbols
# get their values here. Override any: make CONFIG_CELLMON_SIM=n
export CONFIG_CELLMON ?= m
export CONFIG_CELLMON_AUTO_BALANCE ?= $(if $(filter y m,$(CONFIG_CELLMON)),y,n)
export CONFIG_LTC6803 ?= $(CONFIG_CELLMON)
export CONFIG_LTC681X ?= $(CONFIG_CELLMON)
export CONFIG_ATA6870N ?= $(CONFIG_CELLMON)
export CONFIG_AS8506C ?= $(CONFIG_CELLMON)
export CONFIG_BATTERY_CELLMON ?= $(CONFIG_CELLMON)
export CONFIG_BATTERY_SBS_GAUGE ?= m
export CONFIG_BATTERY_SBS_TARGET ?= $(if $(CONFIG_I2C_SLAVE),m,n)
export CONFIG_CELLMON_SIM ?= m
export CONFIG_CELLMON_KUNIT_TEST ?= n

# "make clean" does not read the kernel's configuration.
ifdef CONFIG_MODULES
cellmon-root := $(dir $(realpath $(cellmon-kbuild)))
include $(cellmon-root)tools/packaging/check-options.mk
endif
endif
