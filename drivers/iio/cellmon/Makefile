# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_CELLMON) += core/
obj-$(CONFIG_AS8506C) += as8506c/
obj-$(CONFIG_ATA6870N) += ata6870n/
obj-$(CONFIG_LTC6803) += ltc6803/
obj-$(CONFIG_LTC681X) += ltc681x/
