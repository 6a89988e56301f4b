/* SPDX-License-Identifier: GPL-2.0-only */
/* The gauge on the simulator's cells, with no chip between them and no waiting. */
#ifndef BATTERY_CELLS_H
#define BATTERY_CELLS_H

#include <linux/prandom.h>

#include "battery-bench.h"

#define sim_chip_wire_open	world_wire_open
#define sim_random		world_no_noise
#include "sim/framework.h"

/* In place of the rest of the simulator: no wire breaks here, and the noise is our own. */
bool sim_chip_wire_open(const struct sim_chip *chip, unsigned int tap)
{
	return false;
}

u32 sim_random(struct cellmon_sim *sim, u32 limit)
{
	return 0;
}

#undef POINT

#include "sim/pack/cell.c"
#include "sim/pack/chemistry.c"
#include "sim/pack/decay.c"

#define CELLS		3
#define ONE_C_UA	2500000
#define TABLE_POINTS	16

/**
 * struct world - a stack of 2.5 Ah cells, and a gauge that has its datasheet
 * @test: the test
 * @bench: the gauge
 * @sim: only for its clock
 * @stack: the stack
 * @cells: its cells
 * @points: the datasheet's table, coarser than the cells' curve
 * @table: the same
 * @random: for the load and the noise
 * @period_ms: between samples
 * @gain_error_permille: of the sensor
 * @offset_ua: of the sensor
 * @worst: the largest error so far, in tenths of a point
 */
struct world {
	struct kunit *test;
	struct bench bench;
	struct cellmon_sim sim;
	struct sim_stack stack;
	struct sim_cell cells[CELLS];
	struct pack_point points[TABLE_POINTS];
	struct pack_ocv_table table;
	struct rnd_state random;
	int period_ms;
	int gain_error_permille;
	int offset_ua;
	int worst;
};

static inline int world_between(struct world *w, int low, int high)
{
	return low + prandom_u32_state(&w->random) % (high - low + 1U);
}

/* The host starts, knowing nothing. */
static inline void world_boot(struct world *w)
{
	cellmon_gauge_init(&w->bench.gauge, &w->bench.pack);
}

static inline void world_describe(struct world *w)
{
	static const int percents[TABLE_POINTS] = {
		0, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98, 99, 100
	};
	struct pack *pack = &w->bench.pack;

	for (int i = 0; i < TABLE_POINTS; i++) {
		w->points[i].x = sim_chemistry_uv(w->stack.chemistry, percents[i] * 10000);
		w->points[i].y = percents[i] * SOC_PERCENT;
	}
	w->table = (struct pack_ocv_table) { 25000, { w->points, TABLE_POINTS } };

	bench_init(&w->bench, w->stack.chemistry == &sim_lfp ? &flat_table : &sloped_table);
	pack->cells = CELLS;
	pack->ocv = &w->table;
	pack->empty_uv = w->points[0].x;
	pack->cutoff_uv = 2500000;
	pack->full_uv = w->points[TABLE_POINTS - 1].x;
	pack->design_uah = ONE_C_UA;
	pack->peak_ua = ONE_C_UA;
	pack->term_ua = ONE_C_UA / 20;
	pack->rest_ua = ONE_C_UA / 100;
	/* Over ten seconds, as datasheets give it; they seldom say what the cold does. */
	pack->resistance_uohm = w->stack.resistance_uohm + w->stack.relaxation.uohm / 3;
	world_boot(w);
}

static inline struct world *world_create(struct kunit *test, const struct sim_chemistry *chemistry,
					 int percent, int celsius)
{
	struct world *w = kunit_kzalloc(test, sizeof(*w), GFP_KERNEL);
	bool lfp = chemistry == &sim_lfp;

	KUNIT_ASSERT_NOT_NULL(test, w);
	w->test = test;
	w->period_ms = 2000;
	prandom_seed_state(&w->random, 15);
	w->sim.now = ms_to_ktime(1700000000000LL);
	w->stack.sim = &w->sim;
	w->stack.cells = w->cells;
	w->stack.cell_count = CELLS;
	w->stack.chemistry = chemistry;
	w->stack.capacity_uah = ONE_C_UA;
	w->stack.core_mc = celsius * 1000;
	w->stack.resistance_uohm = lfp ? 10000 : 20000;
	w->stack.relaxation = (struct sim_rc_pair) { .uohm = lfp ? 8000 : 15000, .ms = 25000 };
	w->stack.diffusion = (struct sim_rc_pair) { .uohm = lfp ? 10000 : 20000, .ms = 400000 };
	w->stack.hysteresis_uv = lfp ? 15000 : 4000;
	for (int i = 0; i < CELLS; i++) {
		w->cells[i].stack = &w->stack;
		sim_cell_set_capacity(&w->cells[i], ONE_C_UA);
		sim_cell_set_soc(&w->cells[i], percent * 10000);
	}
	world_describe(w);
	return w;
}

/* What can be drawn until a cell is empty (@sign -1), or put in until one is full. */
static inline s32 world_room_uah(const struct world *w, int sign)
{
	s64 least = S64_MAX;

	for (int i = 0; i < CELLS; i++) {
		s64 uah = div_s64(w->cells[i].charge_nc, NC_PER_UAH);

		least = min(least, sign < 0 ? uah : w->cells[i].capacity_uah - uah);
	}
	return max(least, 0LL);
}

static inline s32 world_full_uah(const struct world *w)
{
	return world_room_uah(w, -1) + world_room_uah(w, 1);
}

static inline int world_permille(const struct world *w)
{
	return div_s64(world_room_uah(w, -1) * 1000LL, world_full_uah(w));
}

/* In tenths of a point. */
static inline int world_error(const struct world *w)
{
	return abs(bench_level(&w->bench).percent * 10 - world_permille(w));
}

/* Let @ua flow for @ms, unwatched. */
static inline void world_flow(struct world *w, int ua, s64 ms)
{
	sim_stack_set_current(&w->stack, ua);
	w->sim.now += ms * NSEC_PER_MSEC;
	sim_stack_update(&w->stack);
}

/* Fill in the next sample, with 1 mV of noise. */
static inline struct pack_sample *world_measure(struct world *w)
{
	struct pack_sample *s = &w->bench.sample;
	s64 ua = w->stack.current_ua;

	*s = (struct pack_sample) {
		.ms = ktime_to_ms(w->sim.now),
		.lowest_uv = S32_MAX,
		.coldest_mc = w->stack.core_mc,
		.hottest_mc = w->stack.core_mc,
	};
	for (int i = 0; i < CELLS; i++) {
		int uv = sim_cell_true_uv(&w->cells[i], w->sim.now) + world_between(w, -1000, 1000);

		s->lowest_uv = min(s->lowest_uv, uv);
		s->highest_uv = max(s->highest_uv, uv);
		s->total_uv += uv;
	}
	if (w->bench.pack.has_current)
		s->current_ua = ua + div_s64(ua * w->gain_error_permille, 1000) + w->offset_ua;
	return s;
}

/* Give the gauge the sample. What it then says must be honest, and agree with itself. */
static inline void world_check(struct world *w)
{
	struct gauge_level level;
	int error;

	bench_step(&w->bench, 0);
	level = bench_level(&w->bench);
	error = abs(level.percent * 10 - world_permille(w));
	w->worst = max(w->worst, error);
	KUNIT_ASSERT_LE_MSG(w->test, error, level.margin_percent * 10, "%d%% for %d permille",
			    level.percent, world_permille(w));
	if (bench_status(&w->bench) == POWER_SUPPLY_STATUS_FULL)
		KUNIT_ASSERT_EQ(w->test, level.percent, 100);
}

static inline void world_step(struct world *w, int ua)
{
	world_flow(w, ua, w->period_ms);
	world_measure(w);
	world_check(w);
}

/* A steady current, in percent of 1 C. */
static inline void world_hold(struct world *w, int c_percent, int seconds)
{
	for (s64 ms = 0; ms < seconds * 1000LL; ms += w->period_ms)
		world_step(w, ONE_C_UA / 100 * c_percent);
}

/* Five minutes of town and country, and again: 0.54 C on average and 2.4 C at most. */
static inline int world_drive_ua(const struct world *w)
{
	static const short c_percent[] = {
		0, 0, -110, -160, -60, -50, -50, 40, 20, 0, -130, -240, -120, -90, -90,
		-100, -80, -90, -150, -70, 50, 30, 0, 0, -80, -40, -30, -40, -10, 0,
	};
	u32 tens = div_s64(ktime_to_ms(w->sim.now), 10000);

	return ONE_C_UA / 100 * c_percent[tens % ARRAY_SIZE(c_percent)];
}

static inline void world_drive_to(struct world *w, int percent)
{
	while (world_permille(w) > percent * 10)
		world_step(w, world_drive_ua(w));
}

/* The same while the host is down. */
static inline void world_drive_unwatched_to(struct world *w, int percent)
{
	while (world_permille(w) > percent * 10)
		world_flow(w, world_drive_ua(w), 5000);
}

static inline void world_hold_to(struct world *w, int c_percent, int percent)
{
	while ((world_permille(w) - percent * 10) * c_percent < 0)
		world_step(w, ONE_C_UA / 100 * c_percent);
}

/* At C/2, and then with the highest cell held at the full voltage down to C/25. */
static inline void world_charge(struct world *w)
{
	int period_ms = w->period_ms;

	for (int ua = ONE_C_UA / 2; ua > ONE_C_UA / 25;) {
		w->period_ms = world_permille(w) < 950 ? period_ms : min(period_ms, 2000);
		world_step(w, ua);
		if (w->bench.sample.highest_uv > w->bench.pack.full_uv)
			ua -= ua / (w->stack.chemistry == &sim_lfp ? 6 : 20);
	}
	w->period_ms = period_ms;
}

#endif
