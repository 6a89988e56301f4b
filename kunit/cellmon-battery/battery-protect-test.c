// SPDX-License-Identifier: GPL-2.0-only
/* The protection table on its own: a story for each row, then seeded random input. */
#include <kunit/test.h>
#include <linux/module.h>
#include <linux/prandom.h>

#include "power/supply/cellmon-battery/protect.c"

static const struct pack pack = { .has_current = true, .has_temp = true, .rest_ua = 10000 };
static const struct pack sensorless = { .has_temp = true, .rest_ua = 10000 };

#define CUTOFFS .cutoff = {							\
		[PROTECT_OVERVOLTAGE] = 4250000, [PROTECT_UNDERVOLTAGE] = 2700000,	\
		[PROTECT_DEEP_DISCHARGE] = 1500000,					\
		[PROTECT_COLD] = -20000, [PROTECT_HOT] = 60000,				\
		[PROTECT_CHARGE_COLD] = 0, [PROTECT_CHARGE_HOT] = 45000,		\
		[PROTECT_CHARGE_CURRENT] = 2000000, [PROTECT_DISCHARGE_CURRENT] = 6000000, \
	}, .over_release_uv = 4000000, .under_release_uv = 3550000, .period_ms = 1000

static const struct protect_limits prompt = { CUTOFFS };
static const struct protect_limits delayed = {
	CUTOFFS, .delay_ms = { [0 ... PROTECT_FAULTS - 1] = 2000 },
};

/*
 * What happens @seconds after the step before, and what must follow. A voltage
 * or temperature is that of one cell: the others are at 3.7 V and 25 C.
 */
struct step {
	int seconds, mv, mc, ma;
	const char *faults;
	enum { NEITHER, CHARGE, DISCHARGE, BOTH } allowed;
	enum { SCAN, RESET, LOSE, SETTLE } event;
};

#define FINE(seconds, ma)	{ seconds, 3700, 25000, ma, "ok", BOTH }
#define CHARGE_TRIP		{ 1, 3700, 25000, 2001, "charge-overcurrent", DISCHARGE }
#define DISCHARGE_TRIP		{ 1, 3700, 25000, -6001, "discharge-overcurrent", CHARGE }

static const struct story {
	const char *name;
	int health;
	struct step steps[13];
	const struct protect_limits *limits;
	const struct pack *pack;
} stories[] = {
	{ "overvoltage until a discharge", POWER_SUPPLY_HEALTH_OVERVOLTAGE, {
		{ 1, 4250, 25000, 1000, "ok", BOTH },
		{ 1, 4251, 25000, 1000, "overvoltage", DISCHARGE },
		{ 9999, 4100, 25000, -10, "overvoltage", DISCHARGE },
		{ 1, 4251, 25000, -500, "overvoltage", DISCHARGE },
		{ 1, 4240, 25000, -11, "ok", BOTH },
	} },
	{ "overvoltage until the recharge voltage", POWER_SUPPLY_HEALTH_OVERVOLTAGE, {
		{ 1, 4300, 25000, 0, "overvoltage", DISCHARGE },
		{ 1, 4001, 25000, 0, "overvoltage", DISCHARGE },
		{ 1, 4000, 25000, 0, "ok", BOTH },
	} },
	{ "undervoltage until a charge", POWER_SUPPLY_HEALTH_DEAD, {
		{ 1, 2700, 25000, -1000, "ok", BOTH },
		{ 1, 2699, 25000, -1000, "undervoltage", CHARGE },
		{ 9999, 3200, 25000, 10, "undervoltage", CHARGE },
		{ 1, 2600, 25000, 500, "undervoltage", CHARGE },
		{ 1, 2710, 25000, 11, "ok", BOTH },
	} },
	{ "undervoltage until the cell recovers", POWER_SUPPLY_HEALTH_DEAD, {
		{ 1, 2600, 25000, -5000, "undervoltage", CHARGE },
		{ 1, 3549, 25000, 0, "undervoltage", CHARGE },
		{ 1, 3550, 25000, 0, "ok", BOTH },
	} },
	{ "too hot", POWER_SUPPLY_HEALTH_OVERHEAT, {
		{ 1, 3700, 45000, 0, "ok", BOTH },
		{ 1, 3700, 45001, 0, "charge-overtemperature", DISCHARGE },
		{ 1, 3700, 60000, 0, "charge-overtemperature", DISCHARGE },
		{ 1, 3700, 60001, 0, "overtemperature charge-overtemperature", NEITHER },
		{ 1, 3700, 57001, 0, "overtemperature charge-overtemperature", NEITHER, RESET },
		{ 1, 3700, 57000, 0, "charge-overtemperature", DISCHARGE },
		{ 1, 3700, 42000, 0, "ok", BOTH },
	} },
	{ "too cold", POWER_SUPPLY_HEALTH_COLD, {
		{ 1, 3700, 0, 0, "ok", BOTH },
		{ 1, 3700, -1, 0, "charge-undertemperature", DISCHARGE },
		{ 1, 3700, -20001, 0, "undertemperature charge-undertemperature", NEITHER },
		{ 1, 3700, -17001, 0, "undertemperature charge-undertemperature", NEITHER },
		{ 1, 3700, -17000, 0, "charge-undertemperature", DISCHARGE },
		{ 1, 3700, 3000, 0, "ok", BOTH },
	} },
	{ "a faulty charger latches", POWER_SUPPLY_HEALTH_OVERCURRENT, {
		FINE(1, 2000), CHARGE_TRIP,
		{ 9, 3700, 25000, 0, "charge-overcurrent", DISCHARGE },
		FINE(1, 0), CHARGE_TRIP,
		{ 59, 3700, 25000, 0, "charge-overcurrent", DISCHARGE }, FINE(1, 0),
		{ 100, 3700, 25000, 2001, "charge-overcurrent-latched", DISCHARGE },
		{ 9999, 3700, 25000, -10, "charge-overcurrent-latched", DISCHARGE },
		FINE(1, -11),
		{ 1, 3700, 25000, 2001, "charge-overcurrent-latched", DISCHARGE },
	} },
	{ "an overload latches", POWER_SUPPLY_HEALTH_OVERCURRENT, {
		FINE(1, -6000), DISCHARGE_TRIP, FINE(10, 0), DISCHARGE_TRIP, FINE(60, 0),
		{ 1, 3700, 25000, -6001, "discharge-overcurrent-latched", CHARGE },
		{ 1, 3700, 25000, -6001, "discharge-overcurrent-latched", CHARGE, RESET },
		{ 1, 3700, 25000, 0, "discharge-overcurrent-latched", CHARGE },
		{ 1, 3700, 25000, 0, "ok", BOTH, RESET }, DISCHARGE_TRIP,
	} },
	{ "trips a minute apart are not in a row", POWER_SUPPLY_HEALTH_OVERCURRENT, {
		CHARGE_TRIP, FINE(10, 0), CHARGE_TRIP, FINE(60, 0), FINE(60, 1000), CHARGE_TRIP,
		FINE(10, 0),
	} },
	{ "a current that goes on is one trip", POWER_SUPPLY_HEALTH_OVERCURRENT, {
		CHARGE_TRIP, CHARGE_TRIP, CHARGE_TRIP,
		{ 99, 3700, 25000, 2001, "charge-overcurrent", DISCHARGE }, FINE(1, 0),
	} },
	{ "a reset releases only what has passed", POWER_SUPPLY_HEALTH_OVERVOLTAGE, {
		{ 1, 4300, 25000, 0, "overvoltage", DISCHARGE, RESET },
		{ 1, 4200, 25000, 0, "overvoltage", DISCHARGE },
		{ 1, 4200, 25000, 0, "ok", BOTH, RESET },
	} },
	{ "lost readings forget no fault", POWER_SUPPLY_HEALTH_UNSPEC_FAILURE, {
		{ .faults = "no-readings", NEITHER, LOSE },
		{ 1, 4300, 25000, 0, "overvoltage", DISCHARGE },
		{ .faults = "no-readings overvoltage", NEITHER, LOSE },
		{ 1, 4200, 25000, 0, "overvoltage", DISCHARGE },
	} },
	{ "a latched overvoltage needs a real discharge", POWER_SUPPLY_HEALTH_OVERVOLTAGE, {
		{ 1, 4260, 25000, 0, "overvoltage", DISCHARGE }, FINE(1, 0),
		{ 1, 4260, 25000, 0, "overvoltage", DISCHARGE }, FINE(60, 0),
		{ 1, 4260, 25000, 0, "overvoltage-latched", DISCHARGE },
		{ 119, 4100, 25000, -200, "overvoltage-latched", DISCHARGE },
		{ 1, 4101, 25000, -200, "overvoltage-latched", DISCHARGE },
		{ 1, 4100, 25000, -200, "ok", BOTH },
	} },
	{ "without a sensor, a fall unlatches overvoltage", POWER_SUPPLY_HEALTH_OVERVOLTAGE, {
		{ 1, 4260, 25000, 0, "overvoltage", DISCHARGE }, FINE(1, 0),
		{ 1, 4260, 25000, 0, "overvoltage", DISCHARGE }, FINE(60, 0),
		{ 1, 4260, 25000, 0, "overvoltage-latched", DISCHARGE },
		{ 119, 3850, 25000, 0, "overvoltage-latched", DISCHARGE },
		{ 1, 3851, 25000, 0, "overvoltage-latched", DISCHARGE },
		{ 1, 3850, 25000, 0, "ok", BOTH },
	}, .pack = &sensorless },
	{ "without a sensor, a rise unlatches undervoltage", POWER_SUPPLY_HEALTH_DEAD, {
		{ 1, 2690, 25000, 0, "undervoltage", CHARGE }, FINE(1, 0),
		{ 1, 2690, 25000, 0, "undervoltage", CHARGE }, FINE(60, 0),
		{ 1, 2690, 25000, 0, "undervoltage-latched", CHARGE },
		{ 999, 3699, 25000, 0, "undervoltage-latched", CHARGE }, FINE(1, 0),
	}, .pack = &sensorless },
	{ "a deeply discharged cell is not charged", POWER_SUPPLY_HEALTH_DEAD, {
		{ 1, 1500, 25000, 0, "undervoltage", CHARGE },
		{ 1, 1499, 25000, 0, "undervoltage deep-discharge", NEITHER },
		{ 1, 1599, 25000, 0, "undervoltage deep-discharge", NEITHER },
		{ 1, 1600, 25000, 0, "undervoltage", CHARGE },
	} },
	{ "settling is no trip", POWER_SUPPLY_HEALTH_UNSPEC_FAILURE, {
		FINE(1, 0), { 1, 3700, 25000, 0, "ok", BOTH, SETTLE },
		{ 1, 3700, 25000, 0, "no-readings", NEITHER, SETTLE }, FINE(1, 0),
		{ 2, 3700, 25000, 0, "no-readings", NEITHER, SETTLE }, FINE(1, 0),
		{ 2, 3700, 25000, 0, "no-readings", NEITHER, SETTLE }, FINE(1, 0),
	} },
	{ "settling hides no cell", POWER_SUPPLY_HEALTH_OVERVOLTAGE, {
		FINE(1, 0), { 1, 4350, 25000, 0, "overvoltage", DISCHARGE, SETTLE },
	}, &delayed },
	{ "a delay rides through, and then trips", POWER_SUPPLY_HEALTH_OVERCURRENT, {
		FINE(1, 0), FINE(1, -11999), FINE(1, -11999), FINE(1, 0), FINE(1, 0),
		FINE(1, -6001), FINE(1, -6001), DISCHARGE_TRIP,
	}, &delayed },
	{ "a short dip does not restart a delay", POWER_SUPPLY_HEALTH_OVERCURRENT, {
		FINE(1, 0), FINE(1, 2001), FINE(1, 2001), FINE(1, 0), FINE(1, 2001), CHARGE_TRIP,
	}, &delayed },
	{ "time unwatched counts towards a delay", POWER_SUPPLY_HEALTH_OVERVOLTAGE, {
		FINE(1, 0), { 8, 4251, 25000, 0, "overvoltage", DISCHARGE },
	}, &delayed },
	{ "a delay does not let a switch close", POWER_SUPPLY_HEALTH_COLD, {
		{ 1, 3700, -1, 0, "charge-undertemperature", DISCHARGE },
	}, &delayed },
	{ "lost readings have a delay", POWER_SUPPLY_HEALTH_UNSPEC_FAILURE, {
		FINE(1, 0), { 1, .faults = "ok", BOTH, LOSE }, { 1, .faults = "ok", BOTH, LOSE },
		FINE(0, 0), { 1, .faults = "ok", BOTH, LOSE },
		{ 2, .faults = "no-readings", NEITHER, LOSE },
	}, &delayed },
	{ "twice a current acts at once", POWER_SUPPLY_HEALTH_OVERCURRENT, {
		FINE(1, 0), FINE(1, 3999),
		{ 0, 3700, 25000, 4000, "charge-overcurrent", DISCHARGE },
	}, &delayed },
	{ "100 mV over acts at once", POWER_SUPPLY_HEALTH_OVERVOLTAGE, {
		FINE(1, 0), { 1, 4349, 25000, 0, "ok", BOTH },
		{ 0, 4350, 25000, 0, "overvoltage", DISCHARGE },
	}, &delayed },
	{ "100 mV under acts at once", POWER_SUPPLY_HEALTH_DEAD, {
		FINE(1, 0), { 1, 2601, 25000, 0, "ok", BOTH },
		{ 0, 2600, 25000, 0, "undervoltage", CHARGE },
	}, &delayed },
	{ "10 C past acts at once", POWER_SUPPLY_HEALTH_OVERHEAT, {
		FINE(1, 0), { 1, 3700, 54999, 0, "ok", BOTH },
		{ 0, 3700, 55000, 0, "charge-overtemperature", DISCHARGE },
	}, &delayed },
};

KUNIT_ARRAY_PARAM_DESC(story, stories, name);

struct bench {
	struct protect protect;
	const struct protect_limits *limits;
	const struct pack *pack;
	s64 ms;
};

static struct bench *bench_create(struct kunit *test, const struct protect_limits *limits)
{
	struct bench *b = kunit_kzalloc(test, sizeof(*b), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, b);
	b->limits = limits;
	b->pack = &pack;
	b->ms = 1000;
	b->protect.open_ms[PROTECT_CHARGE] = PROTECT_NEVER;
	b->protect.open_ms[PROTECT_DISCHARGE] = PROTECT_NEVER;
	cellmon_protect_stop(&b->protect);
	return b;
}

/* The current is read first, while the old scan no longer counts, so that both are one step. */
static void take_step(struct bench *b, const struct step *step)
{
	s64 ms = b->ms + step->seconds * 1000;
	struct cellmon_summary summary = {
		.time = ms_to_ktime(ms),
		.next_within = ms_to_ktime(1500),
		.valid = step->event < LOSE,
		.settling = step->event == SETTLE,
		.lowest_uv = min(step->mv, 3700) * 1000,
		.highest_uv = max(step->mv, 3700) * 1000,
		.coldest_mc = min(step->mc, 25000),
		.hottest_mc = max(step->mc, 25000),
	};
	struct protect *p = &b->protect;

	b->ms = ms;
	if (step->event == RESET)
		p->reset = true;
	if (step->event != SETTLE)
		cellmon_protect_lose(p, PROTECT_CELLS, ms);
	if (step->event != LOSE)
		cellmon_protect_take_current(p, b->pack, b->limits, step->ma * 1000, ms, ms + 1500,
					     ms);
	cellmon_protect_take_scan(p, b->pack, b->limits, &summary, ms);
	cellmon_protect_check_deadline(p, b->limits, ms);
}

static void follows_the_table(struct kunit *test)
{
	const struct story *story = test->param_value;
	struct bench *b = bench_create(test, story->limits ?: &prompt);
	const struct protect *p = &b->protect;
	char text[PROTECT_TEXT_SIZE];

	b->pack = story->pack ?: &pack;
	for (const struct step *step = story->steps; step->faults; step++) {
		int n = step - story->steps + 1;

		take_step(b, step);
		cellmon_protect_describe(p->faults, p->latched, text, sizeof(text));
		KUNIT_ASSERT_STREQ_MSG(test, text, step->faults, "step %d", n);
		KUNIT_EXPECT_EQ_MSG(test, cellmon_protect_allows(p, PROTECT_CHARGE),
				    !!(step->allowed & CHARGE), "step %d", n);
		KUNIT_EXPECT_EQ_MSG(test, cellmon_protect_allows(p, PROTECT_DISCHARGE),
				    !!(step->allowed & DISCHARGE), "step %d", n);
		if (step->allowed == BOTH)
			KUNIT_EXPECT_EQ(test, cellmon_protect_health(p), POWER_SUPPLY_HEALTH_GOOD);
		else if (step->event == story->steps[0].event || story->steps[0].allowed == BOTH)
			KUNIT_EXPECT_EQ(test, cellmon_protect_health(p), story->health);
	}
}

static void never_allows_a_broken_limit(struct kunit *test)
{
	static const struct step calm = { 60, 3700, 25000, 0, .event = RESET };
	struct bench *b = bench_create(test, &prompt);
	const struct protect *p = &b->protect;
	struct rnd_state random;

	prandom_seed_state(&random, 91);
	for (int i = 1; i <= 20000; i++) {
		struct step s = {
			.seconds = prandom_u32_state(&random) % 15,
			.mv = 2500 + prandom_u32_state(&random) % 1900,
			.mc = -25000 + prandom_u32_state(&random) % 90000,
			.ma = -8000 + prandom_u32_state(&random) % 12000,
			.event = i % 7 ? SCAN : prandom_u32_state(&random) % 3,
		};
		bool usable = s.event != LOSE && s.mc >= -20000 && s.mc <= 60000;

		take_step(b, &s);
		if (cellmon_protect_allows(p, PROTECT_CHARGE))
			KUNIT_ASSERT_TRUE(test, usable && s.mv <= 4250 && s.ma <= 2000 &&
					  s.mc >= 0 && s.mc <= 45000);
		if (cellmon_protect_allows(p, PROTECT_DISCHARGE))
			KUNIT_ASSERT_TRUE(test, usable && s.mv >= 2700 && s.ma >= -6000);

		/* No history leaves a battery locked out for good. */
		if (i % 100 == 0) {
			take_step(b, &calm);
			KUNIT_ASSERT_EQ(test, p->faults, 0);
		}
	}
}

/* A fault that comes whenever its switch is closed, and what flows when that is open. */
static const struct chatter {
	const char *name;
	enum protect_direction direction;
	struct step closed, open;
} chatters[] = {
	{ "overvoltage", PROTECT_CHARGE, { 1, 4300, 25000, 1000 }, { 1, 3900, 25000, -200 } },
	{ "undervoltage", PROTECT_DISCHARGE, { 1, 2650, 25000, -1000 }, { 1, 3600, 25000, 200 } },
	{ "deep discharge", PROTECT_CHARGE, { 1, 1000, 25000, 0 }, { 1, 2000, 25000, 0 } },
	{ "charge current", PROTECT_CHARGE, { 1, 3700, 25000, 3000 }, { 1, 3700, 25000, -200 } },
	{ "load current", PROTECT_DISCHARGE, { 1, 3700, 25000, -7000 }, { 1, 3700, 25000, 200 } },
	{ "hot", PROTECT_DISCHARGE, { 1, 3700, 61000 }, { 1, 3700, 25000 } },
	{ "cold", PROTECT_DISCHARGE, { 1, 3700, -21000 }, { 1, 3700, 25000 } },
	{ "hot charge", PROTECT_CHARGE, { 1, 3700, 46000 }, { 1, 3700, 25000 } },
	{ "cold charge", PROTECT_CHARGE, { 1, 3700, -1000 }, { 1, 3700, 25000 } },
	{ "no readings", PROTECT_DISCHARGE, { 1, .event = LOSE }, { 1, 3700, 25000 } },
};

KUNIT_ARRAY_PARAM_DESC(chatter, chatters, name);

static void no_fault_moves_a_switch_five_times_a_minute(struct kunit *test)
{
	static const struct step fine = FINE(1, 0);
	const struct chatter *chatter = test->param_value;
	struct bench *b = bench_create(test, &prompt);
	unsigned int moves = 0;
	bool closed = true;
	s64 moved_ms[4];

	take_step(b, &fine);
	for (int second = 0; second < 3600; second++) {
		take_step(b, closed ? &chatter->closed : &chatter->open);
		if (cellmon_protect_allows(&b->protect, chatter->direction) == closed)
			continue;

		closed = !closed;
		if (moves >= 4)
			KUNIT_ASSERT_GT(test, b->ms - moved_ms[moves % 4], 60000);
		moved_ms[moves++ % 4] = b->ms;
	}
	KUNIT_EXPECT_GE(test, moves, 5);
	KUNIT_EXPECT_LE(test, moves, 13);
	KUNIT_EXPECT_NE(test, b->protect.latched, 0);
}

static void every_fault_fits_the_text(struct kunit *test)
{
	char text[PROTECT_TEXT_SIZE];

	cellmon_protect_describe(BIT(PROTECT_FAULTS) - 1, ULONG_MAX, text, sizeof(text));
	KUNIT_EXPECT_LT(test, strlen(text), sizeof(text) - 1);
}

static struct kunit_case protect_cases[] = {
	KUNIT_CASE_PARAM(follows_the_table, story_gen_params),
	KUNIT_CASE(never_allows_a_broken_limit),
	KUNIT_CASE_PARAM(no_fault_moves_a_switch_five_times_a_minute, chatter_gen_params),
	KUNIT_CASE(every_fault_fits_the_text),
	{ }
};

static struct kunit_suite protect_suite = {
	.name = "battery-protect",
	.test_cases = protect_cases,
};

kunit_test_suite(protect_suite);

MODULE_DESCRIPTION("Tests of the battery's protection table");
MODULE_LICENSE("GPL");
