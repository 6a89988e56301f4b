/* SPDX-License-Identifier: GPL-2.0-only */
/* What the suites of the LTC6803 driver share. */
#ifndef LTC6803_RIG_H
#define LTC6803_RIG_H

#include "lib/boards.h"

#define LSB_UV	1500

static inline struct rig *start(struct kunit *test, const char *options)
{
	return rig_start(test, "ltc6803", options);
}

static inline void expect_cell(struct rig *rig, int n, s64 uv)
{
	EXPECT_NEAR(rig->test, rig_read_int(rig, CELL(n, "raw")), uv, LSB_UV / 2);
}

static inline void expect_fresh(struct rig *rig, int n, s64 uv)
{
	rig_sim_set(rig, uv, "cell%d_uv", n);
	sleep_ms(550);
	expect_cell(rig, n, uv);
}

#endif
