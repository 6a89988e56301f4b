/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_DEBUG_H
#define CELLMON_DEBUG_H

#include "core.h"

void cellmon_debug_init(void);
void cellmon_debug_exit(void);
int cellmon_debug_add(struct cellmon_core *core);

#endif
