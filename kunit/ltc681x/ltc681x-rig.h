/* SPDX-License-Identifier: GPL-2.0-only */
/* What the suites of the LTC681x driver share. */
#ifndef LTC681X_RIG_H
#define LTC681X_RIG_H

#include "lib/boards.h"

#define LSB_UV		100
#define FILTER		"in_voltage-voltage_filter_low_pass_3db_frequency"

struct part {
	const char *name;
	const char *board;
	const char *options;
	int inputs;
	int gpios;
};

static const struct part parts[] = {
	{ "ltc6804-1", "ltc6804", "", 12, 5 },
	{ "ltc6804-2", "ltc6804", "addressed=1", 12, 5 },
	{ "ltc6811-1", "ltc6811", "", 12, 5 },
	{ "ltc6811-2", "ltc6811", "addressed=1 ltc6820=1 spi-mode=0", 12, 5 },
	{ "ltc6812-1", "ltc6812", "ltc6820=1", 15, 9 },
	{ "ltc6813-1", "ltc6813", "", 18, 9 },
};

static inline const void *every_part(const void *previous, char *desc)
{
	const struct part *part = previous ? (const struct part *)previous + 1 : parts;

	if (part == parts + ARRAY_SIZE(parts))
		return NULL;
	strscpy(desc, part->name, KUNIT_PARAM_DESC_SIZE);
	return part;
}

/* Reads get a scan of their own if they are 1 ms apart. */
static inline struct rig *start(struct kunit *test, const char *board, const char *options)
{
	struct rig *rig = rig_create(test, board, options);

	rig_sim_set(rig, 1, "check_cs_timing");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	rig_write(rig, "1000", "sampling_frequency");
	return rig;
}

static inline struct rig *start_part(struct kunit *test, const char *options)
{
	const struct part *part = test->param_value;
	char all[160];

	snprintf(all, sizeof(all), "%s %s", part->options, options);
	return start(test, part->board, strim(all));
}

static inline void expire_scan(void)
{
	sleep_us(1100);
}

static inline void expect_cell(struct rig *rig, int n, s64 uv)
{
	EXPECT_NEAR(rig->test, rig_read_int(rig, CELL(n, "raw")), uv, LSB_UV);
}

static inline void expect_fresh(struct rig *rig, int n, s64 uv)
{
	rig_sim_set(rig, uv, "cell%d_uv", n);
	expire_scan();
	expect_cell(rig, n, uv);
}

static inline const char *fresh_status(struct rig *rig)
{
	expire_scan();
	return rig_read(rig, "status");
}

static inline const char *self_test(struct rig *rig)
{
	rig_write(rig, "1", "self_test");
	return rig_read(rig, "self_test_result");
}

#endif
