// SPDX-License-Identifier: GPL-2.0-only
/* The same flips, leaving no bit out. */
#define FLIP_SUITE	"as8506c-flip-soak"
#define FLIP_STRIDE	1
#define FLIP_PARTS	9

#include "as8506c-flip-test.c"
