/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_V1_ADAPTER_H
#define CELLMON_COMPAT_V1_ADAPTER_H

#include "iio/cellmon/cellmon.h"

const struct cellmon_chip_info *cellmon_v1_adapt(struct cellmon *cm);

#endif
