// SPDX-License-Identifier: GPL-2.0-only
/* Enough checks under each load to break every wire behind every filter. */
#define CHECKS_PER_LOAD	78
#define SUITE_NAME	"ltc6803-wires-soak"

#include "ltc6803-wires-test.c"
