// SPDX-License-Identifier: GPL-2.0-only
/* The protection table on its own: a story for each row, then seeded random input. */
#include <kunit/test.h>
#include <linux/module.h>
#include <linux/prandom.h>

#include "power/supply/cellmon-battery/protect.c"

static const struct pack pack = { .has_current = true, .has_temp = true, .rest_ua = 10000 };

static const struct protect_limits limits = {
	.over_uv = 4250000,
	.over_release_uv = 4000000,
	.under_uv = 2700000,
	.under_release_uv = 3550000,
	.operating = { -20000, 60000 },
	.charging = { 0, 45000 },
	.max_ua = { [PROTECT_CHARGE] = 2000000, [PROTECT_DISCHARGE] = 6000000 },
};

/*
 * What happens @seconds after the step before, and what must follow. A voltage
 * or temperature is that of one cell: the others are at 3.7 V and 25 C.
 */
struct step {
	int seconds, mv, mc, ma;
	const char *faults;
	enum { NEITHER, CHARGE, DISCHARGE, BOTH } allowed;
	enum { SCAN, RESET, LOSE } event;
};

#define FINE(seconds, ma)	{ seconds, 3700, 25000, ma, "ok", BOTH }
#define CHARGE_TRIP		{ 1, 3700, 25000, 2001, "charge-overcurrent", DISCHARGE }
#define DISCHARGE_TRIP		{ 1, 3700, 25000, -6001, "discharge-overcurrent", CHARGE }

static const struct story {
	const char *name;
	int health;
	struct step steps[12];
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
		FINE(1, 0), CHARGE_TRIP, FINE(10, 0),
		{ 100, 3700, 25000, 2001, "charge-overcurrent-latched", DISCHARGE },
		{ 9999, 3700, 25000, -10, "charge-overcurrent-latched", DISCHARGE },
		FINE(1, -11), CHARGE_TRIP,
	} },
	{ "an overload latches", POWER_SUPPLY_HEALTH_OVERCURRENT, {
		FINE(1, -6000), DISCHARGE_TRIP, FINE(10, 0), DISCHARGE_TRIP, FINE(10, 0),
		{ 1, 3700, 25000, -6001, "discharge-overcurrent-latched", CHARGE },
		{ 1, 3700, 25000, -6001, "discharge-overcurrent-latched", CHARGE, RESET },
		{ 1, 3700, 25000, 0, "discharge-overcurrent-latched", CHARGE },
		{ 1, 3700, 25000, 0, "ok", BOTH, RESET },
	} },
	{ "trips a minute apart are not in a row", POWER_SUPPLY_HEALTH_OVERCURRENT, {
		CHARGE_TRIP, FINE(10, 0), CHARGE_TRIP, FINE(10, 0), FINE(60, 1000), CHARGE_TRIP,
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
};

KUNIT_ARRAY_PARAM_DESC(story, stories, name);

static void take_step(struct protect *protect, struct pack_sample *sample, const struct step *step)
{
	*sample = (struct pack_sample) {
		.ms = sample->ms + step->seconds * 1000,
		.lowest_uv = min(step->mv, 3700) * 1000,
		.highest_uv = max(step->mv, 3700) * 1000,
		.coldest_mc = min(step->mc, 25000),
		.hottest_mc = max(step->mc, 25000),
		.current_ua = step->ma * 1000,
	};
	if (step->event == RESET)
		protect->reset = true;
	if (step->event == LOSE)
		protect_lose(protect);
	else
		protect_update(protect, &pack, &limits, sample);
}

static void follows_the_table(struct kunit *test)
{
	const struct story *story = test->param_value;
	struct pack_sample sample = { };
	char text[PROTECT_TEXT_SIZE];
	struct protect protect = { };

	for (const struct step *step = story->steps; step->faults; step++) {
		int n = step - story->steps + 1;

		take_step(&protect, &sample, step);
		protect_describe(&protect, text);
		KUNIT_ASSERT_STREQ_MSG(test, text, step->faults, "step %d", n);
		KUNIT_EXPECT_EQ_MSG(test, protect_allows(&protect, PROTECT_CHARGE),
				    !!(step->allowed & CHARGE), "step %d", n);
		KUNIT_EXPECT_EQ_MSG(test, protect_allows(&protect, PROTECT_DISCHARGE),
				    !!(step->allowed & DISCHARGE), "step %d", n);
		if (step->allowed == BOTH)
			KUNIT_EXPECT_EQ(test, protect_health(&protect), POWER_SUPPLY_HEALTH_GOOD);
		else if (step->event == story->steps[0].event)
			KUNIT_EXPECT_EQ(test, protect_health(&protect), story->health);
	}
}

static void never_allows_a_broken_limit(struct kunit *test)
{
	static const struct step calm = { 60, 3700, 25000, 0, .event = RESET };
	struct pack_sample sample = { };
	struct protect protect = { };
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

		take_step(&protect, &sample, &s);
		if (protect_allows(&protect, PROTECT_CHARGE))
			KUNIT_ASSERT_TRUE(test, usable && s.mv <= 4250 && s.ma <= 2000 &&
					  s.mc >= 0 && s.mc <= 45000);
		if (protect_allows(&protect, PROTECT_DISCHARGE))
			KUNIT_ASSERT_TRUE(test, usable && s.mv >= 2700 && s.ma >= -6000);

		/* No history leaves a battery locked out for good. */
		if (i % 100 == 0) {
			take_step(&protect, &sample, &calm);
			KUNIT_ASSERT_EQ(test, protect.faults, 0);
		}
	}
}

static void every_fault_fits_the_text(struct kunit *test)
{
	struct protect protect = { .faults = BIT(PROTECT_FAULTS) - 1 };
	char text[PROTECT_TEXT_SIZE];

	protect_describe(&protect, text);
	KUNIT_EXPECT_LT(test, strlen(text), sizeof(text) - 1);
}

static struct kunit_case protect_cases[] = {
	KUNIT_CASE_PARAM(follows_the_table, story_gen_params),
	KUNIT_CASE(never_allows_a_broken_limit),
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
