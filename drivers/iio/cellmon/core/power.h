/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_POWER_H
#define CELLMON_POWER_H

#include "core.h"

int cellmon_power_init(struct cellmon_core *core);
void cellmon_start(struct cellmon_core *core);
void cellmon_halt(void *core);

#endif
