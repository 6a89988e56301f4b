/* SPDX-License-Identifier: GPL-2.0-only */
/* cellmon-battery's record of why it opened its switches. */
#ifndef CELLMON_TRIPS_H
#define CELLMON_TRIPS_H

#include "device.h"

enum outcome trips_show(const struct device *dev, bool json);

#endif
