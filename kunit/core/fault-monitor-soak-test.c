// SPDX-License-Identifier: GPL-2.0-only
// guest: -c 1
/* The fault campaign on the cell monitors, at full length. */
/* The option above gets it a guest of its own, since it turns lockdep off. */
#define SOAK
#include "fault-monitor-test.c"
