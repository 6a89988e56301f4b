// SPDX-License-Identifier: GPL-2.0-only
// guest: -c 1
/* The fault campaign on cellmon-battery, at full length. */
/* The option above gets it a guest of its own, since it turns lockdep off. */
#define SOAK
#include "fault-battery-test.c"
