/* SPDX-License-Identifier: GPL-2.0-only */
/* What the AS8506C suites share. Register numbers and times are the datasheet's. */
#ifndef AS8506C_RIG_H
#define AS8506C_RIG_H

#include "lib/harness.h"

/* 4.5 V / 4096 */
#define STEP_UV		1099
/* The default sampling period, and time for a short chain's scan. */
#define PERIOD_MS	650
/* Seven slots of 1 s on an oscillator that is 15% slow, and a scan. */
#define ROUND_MS	8400

#define REG_TOP_ADDRESS	0x1a
#define REG_ADDRESS	0x1b
#define REG_HOT		0x1d
#define REG_TIMER	0x1e
#define REG_REFERENCE	0x1f
#define REG_UPPER	0x21
#define REG_LOWER	0x23
#define REG_FEATURES	0x2a
#define REG_PAD		0x2b

#define PROPERTIES(...) ((const struct property_entry[]){ __VA_ARGS__, { } })

static inline struct rig *start_with(struct kunit *test, const char *options,
				     const struct property_entry *properties)
{
	struct rig *rig = rig_create(test, "as8506c", options);

	KUNIT_ASSERT_TRUE(test, rig_plug(rig, properties));
	return rig;
}

static inline int peek(struct rig *rig, int chip, int reg)
{
	rig_sim_set(rig, reg, "peek_address");
	return rig_sim_get(rig, "chip%d_peek", chip);
}

static inline int peek_code(struct rig *rig, int chip, int reg)
{
	return peek(rig, chip, reg) | peek(rig, chip, reg + 1) << 8;
}

static inline void set_cells(struct rig *rig, int cells, int first_uv, int step_uv)
{
	for (int n = 1; n <= cells; n++)
		rig_sim_set(rig, first_uv + (n - 1) * step_uv, "cell%d_uv", n);
}

static inline void expect_cells(struct rig *rig, int first, int last)
{
	for (int n = first; n <= last; n++)
		EXPECT_NEAR(rig->test, rig_read_int(rig, CELL(n, "raw")),
			    rig_sim_get(rig, "cell%d_uv", n), STEP_UV);
}

static inline bool has_status(struct rig *rig, const char *word)
{
	return strstr(rig_read(rig, "status"), word);
}

#endif
