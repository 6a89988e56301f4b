// SPDX-License-Identifier: GPL-2.0-only
// guest: -c 1
/* The smart battery on a bad bus, at full length. */
/* The option above gets it a guest of its own, since it turns lockdep off. */
#define SOAK
#include "sbs-gauge-noise-test.c"
