/* SPDX-License-Identifier: GPL-2.0-only */
/* The gauge on its own, with batteries whose round numbers can be checked by hand. */
#ifndef BATTERY_BENCH_H
#define BATTERY_BENCH_H

#include "lib/harness.h"

#include "power/supply/cellmon-battery/gauge.c"
#include "power/supply/cellmon-battery/gauge-charge.c"
#include "power/supply/cellmon-battery/gauge-circuit.c"
#include "power/supply/cellmon-battery/gauge-kalman.c"
#include "power/supply/cellmon-battery/pack.c"
#include "power/supply/cellmon-battery/report.c"
#include "power/supply/cellmon-battery/state.c"

#define POINT(mv, percent)	{ (mv) * 1000, (percent) * SOC_PERCENT }

/* 10 mV a point from 10 percent up. */
static const struct pack_point sloped_points[] = {
	POINT(2800, 0), POINT(3300, 10), POINT(4200, 100),
};

/* 0.5 mV a point from 10 to 90 percent. */
static const struct pack_point flat_points[] = {
	POINT(2500, 0), POINT(3280, 10), POINT(3320, 90), POINT(3600, 100),
};

static const struct pack_ocv_table sloped_table = {
	25000, { sloped_points, ARRAY_SIZE(sloped_points) }
};

static const struct pack_ocv_table flat_table = {
	25000, { flat_points, ARRAY_SIZE(flat_points) }
};

struct bench {
	struct pack pack;
	struct gauge gauge;
	struct pack_sample sample;
};

/* Four cells of 10 Ah and 10 milliohms: 1 A is 10 points an hour and 10 mV. */
static inline void bench_init(struct bench *b, const struct pack_ocv_table *table)
{
	b->pack = (struct pack) {
		.cells = 4,
		.has_current = true,
		.design_uah = 10000000,
		.empty_uv = table->curve.points[0].x,
		.cutoff_uv = table->curve.points[0].x,
		.full_uv = table->curve.points[table->curve.count - 1].x,
		.hysteresis_uv = table == &flat_table ? 12000 : 5000,
		.hysteresis_soc = table == &flat_table ? 3 * SOC_PERCENT : 0,
		.term_ua = 500000,
		.rest_ua = 100000,
		.peak_ua = 10000000,
		.resistance_uohm = 10000,
		.ocv = table,
		.ocv_count = 1,
	};
	b->sample = (struct pack_sample) { .coldest_mc = 25000, .hottest_mc = 25000 };
	cellmon_gauge_init(&b->gauge, &b->pack);
}

static inline void bench_step(struct bench *b, s64 ms)
{
	b->sample.ms += ms;
	cellmon_gauge_update(&b->gauge, &b->pack, &b->sample);
	b->sample.after_gap = false;
}

static inline void bench_set(struct bench *b, int lowest_mv, int highest_mv, int ma)
{
	b->sample.lowest_uv = lowest_mv * 1000;
	b->sample.highest_uv = highest_mv * 1000;
	b->sample.total_uv = (lowest_mv + highest_mv) * 2000;
	b->sample.current_ua = ma * 1000;
}

/* Step to these values at once, and keep them for a while. */
static inline void bench_hold(struct bench *b, int lowest_mv, int highest_mv, int ma, int minutes)
{
	bench_set(b, lowest_mv, highest_mv, ma);
	bench_step(b, 0);
	while (minutes--)
		bench_step(b, 60000);
}

static inline struct gauge_level bench_level(const struct bench *b)
{
	return cellmon_gauge_level(&b->gauge, &b->pack);
}

static inline int bench_status(const struct bench *b)
{
	return cellmon_gauge_status(&b->gauge, &b->pack);
}

static inline void bench_save(const struct bench *b, char text[GAUGE_STATE_SIZE])
{
	cellmon_gauge_save(&b->gauge, &b->pack, div_s64(b->sample.ms, 1000), text);
}

static inline const char *bench_restore(struct bench *b, const char *text)
{
	return cellmon_gauge_restore(&b->gauge, &b->pack, div_s64(b->sample.ms, 1000), text);
}

#define EXPECT_STATUS(test, b, status) \
	KUNIT_EXPECT_EQ(test, bench_status(b), POWER_SUPPLY_STATUS_##status)
#define EXPECT_LEVEL(test, b, level) \
	KUNIT_EXPECT_EQ(test, bench_level(b).capacity_level, POWER_SUPPLY_CAPACITY_LEVEL_##level)

#endif
