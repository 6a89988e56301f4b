// SPDX-License-Identifier: GPL-2.0-only
/* The smart battery on a bad bus, at full length. */
#define SOAK
#include "sbs-gauge-noise-test.c"
