// SPDX-License-Identifier: GPL-2.0-only
/* The core's pure functions: tables of cases, and properties over seeded stacks. */
#include <linux/module.h>
#include <linux/prandom.h>

#include "lib/harness.h"
#include "iio/cellmon/core/balance-policy.h"
#include "iio/cellmon/core/limit.h"
#include "iio/cellmon/core/thermistor.h"

#define CELLS		24
#define CELLS_PER_CHIP	6
#define SEEDS		40

/* The inputs are the B equation in double precision, rounded to a microvolt. */
static const struct thermistor_case {
	struct cellmon_thermistor ntc;
	s32 input_uv;
	s32 mc;
} thermistor_cases[] = {
	{ { 10000, 3435, 10000, 3065000, false }, 2854278, -30000 },
	{ { 10000, 3435, 10000, 3065000, false }, 2273098, 0 },
	{ { 10000, 3435, 10000, 3065000, false }, 1532500, 25000 },
	{ { 10000, 3435, 10000, 3065000, false }, 703830, 60000 },
	{ { 10000, 3435, 10000, 3065000, false }, 220778, 110000 },
	{ { 100000, 4250, 100000, 3065000, false }, 2839674, -20000 },
	{ { 100000, 4250, 100000, 3065000, false }, 257735, 85000 },
	{ { 10000, 3950, 4700, 4500000, true }, 336004, -10000 },
	{ { 10000, 3950, 4700, 4500000, true }, 1438776, 25000 },
	{ { 10000, 3950, 4700, 4500000, true }, 3918466, 100000 },
	{ { 10000, 3435, 3300, 1200000, false }, 1151004, -20000 },
	{ { 10000, 3435, 3300, 1200000, false }, 713924, 45000 },
};

static void thermistor_follows_the_b_equation(struct kunit *test)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(thermistor_cases); i++) {
		const struct thermistor_case *c = &thermistor_cases[i];
		s32 mc;

		KUNIT_ASSERT_EQ(test, cellmon_thermistor_temp(&c->ntc, c->input_uv, &mc), 0);
		EXPECT_NEAR(test, mc, c->mc, 5);
		EXPECT_NEAR(test, cellmon_thermistor_input(&c->ntc, c->mc), c->input_uv, 150);
	}
}

static void broken_thermistor_is_no_temperature(struct kunit *test)
{
	/* Both rails, an open one on a reference 1.6% low, and nonsense. */
	static const s32 inputs[] = { 0, 3065000, 3015000, 20000, -5000, S32_MAX, S32_MIN };
	struct cellmon_thermistor ntc = { 10000, 3435, 10000, 3065000 };
	s32 mc;

	for (unsigned int i = 0; i < 2 * ARRAY_SIZE(inputs); i++) {
		ntc.high_side = i % 2;
		KUNIT_EXPECT_EQ(test, cellmon_thermistor_temp(&ntc, inputs[i / 2], &mc), -ERANGE);
	}

	/* A divider on which this input would be past infinitely hot. */
	ntc = (struct cellmon_thermistor){ 10000000, 1000, 100, 3065000 };
	KUNIT_EXPECT_EQ(test, cellmon_thermistor_temp(&ntc, 1500000, &mc), -ERANGE);
}

static void limits_are_exact(struct kunit *test)
{
	static const struct {
		s32 offset;
		bool tripped;
	} steps[] = {
		{ 0, false }, { 1, true }, { 0, true }, { -19999, true }, { -20000, false },
		{ 0, false }, { 1, true },
	};
	struct cellmon_limit over = { 4200000, 20000 }, under = { 2800000, 20000 };

	for (unsigned int i = 0; i < ARRAY_SIZE(steps); i++) {
		KUNIT_EXPECT_EQ(test, cellmon_limit_above(&over, 4200000 + steps[i].offset),
				steps[i].tripped);
		KUNIT_EXPECT_EQ(test, cellmon_limit_below(&under, 2800000 - steps[i].offset),
				steps[i].tripped);
	}
}

struct stack {
	struct cellmon_policy policy;
	struct cellmon_balance_cell cells[CELLS];
	s32 true_uv[CELLS];
	struct rnd_state random;
};

static u32 below(struct stack *stack, u32 limit)
{
	return prandom_u32_state(&stack->random) % limit;
}

static void reset_stack(struct stack *stack, u64 seed, s32 spread_uv)
{
	*stack = (struct stack){ .policy = {
		.automatic = true, .start_delta_uv = 30000, .stop_delta_uv = 10000,
		.min_uv = 3000000, .max_mc = 60000, .resolution_uv = 1500,
		.num_cells = CELLS, .cells = stack->cells,
	} };
	prandom_seed_state(&stack->random, seed);
	for (unsigned int i = 0; i < CELLS; i++) {
		stack->cells[i].chip = i / CELLS_PER_CHIP;
		stack->true_uv[i] = 3700000 + below(stack, spread_uv + 1);
	}
}

static struct stack *new_stack(struct kunit *test)
{
	struct stack *stack = kunit_kzalloc(test, sizeof(*stack), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, stack);
	reset_stack(stack, 0, 0);
	return stack;
}

static enum cellmon_block measure(struct stack *stack, s32 noise_uv, unsigned long blocks, s32 mc)
{
	for (unsigned int i = 0; i < CELLS; i++)
		stack->cells[i].uv = stack->true_uv[i] - noise_uv + below(stack, 2 * noise_uv + 1);
	return cellmon_policy_guard(&stack->policy, blocks, mc);
}

/* Returns the closed switches. */
static u32 decide(struct stack *stack, s32 noise_uv, unsigned long blocks, s32 mc)
{
	u32 closed = 0;

	cellmon_policy_choose(&stack->policy, measure(stack, noise_uv, blocks, mc));
	for (unsigned int i = 0; i < CELLS; i++)
		closed |= stack->cells[i].closed << i;
	return closed;
}

static void bleed(struct stack *stack, s32 step_uv)
{
	for (unsigned int i = 0; i < CELLS; i++)
		stack->true_uv[i] -= stack->cells[i].closed * step_uv;
}

static s32 true_spread(const struct stack *stack)
{
	s32 lowest = S32_MAX, highest = S32_MIN;

	for (unsigned int i = 0; i < CELLS; i++) {
		lowest = min(lowest, stack->true_uv[i]);
		highest = max(highest, stack->true_uv[i]);
	}
	return highest - lowest;
}

static void run_starts_past_start_and_ends_within_stop(struct kunit *test)
{
	struct stack *stack = new_stack(test);

	stack->true_uv[3] = 3730000;
	stack->true_uv[9] = 3715000;
	KUNIT_EXPECT_EQ(test, decide(stack, 0, 0, 25000), 0);
	KUNIT_EXPECT_FALSE(test, stack->policy.done);

	stack->true_uv[3] = 3730001;
	KUNIT_EXPECT_EQ(test, decide(stack, 0, 0, 25000), BIT(3));
	stack->true_uv[3] = 3720000;
	KUNIT_EXPECT_EQ(test, decide(stack, 0, 0, 25000), BIT(3) | BIT(9));
	stack->true_uv[9] = 3708000;
	KUNIT_EXPECT_EQ(test, decide(stack, 0, 0, 25000), BIT(3));
	stack->true_uv[9] = 3712000;
	stack->true_uv[3] = 3708000;
	KUNIT_EXPECT_EQ(test, decide(stack, 0, 0, 25000), 0);
	KUNIT_EXPECT_TRUE(test, stack->policy.done);
}

static void highest_go_first(struct kunit *test)
{
	static const s32 above[] = { 0, 50000, 90000, 80000, 60000, 40000, 70000 };
	struct stack *stack = new_stack(test);

	for (unsigned int i = 0; i < ARRAY_SIZE(above); i++)
		stack->true_uv[i] += above[i];

	stack->policy.max_switches = 2;
	KUNIT_EXPECT_EQ(test, decide(stack, 0, 0, 25000), BIT(2) | BIT(3) | BIT(6));
	stack->policy.no_neighbours = true;
	KUNIT_EXPECT_EQ(test, decide(stack, 0, 0, 25000), BIT(2) | BIT(4) | BIT(6));
}

static void guards_hold_until_clearly_past(struct kunit *test)
{
	struct stack *stack = new_stack(test);

	KUNIT_EXPECT_EQ(test, measure(stack, 0, 0, 60000), CELLMON_BLOCK_NONE);
	KUNIT_EXPECT_EQ(test, measure(stack, 0, 0, 60001), CELLMON_BLOCK_TEMPERATURE);
	KUNIT_EXPECT_EQ(test, measure(stack, 0, BIT(CELLMON_BLOCK_SENSOR), S32_MIN),
			CELLMON_BLOCK_SENSOR);
	KUNIT_EXPECT_EQ(test, measure(stack, 0, 0, 55001), CELLMON_BLOCK_TEMPERATURE);
	KUNIT_EXPECT_EQ(test, measure(stack, 0, 0, 55000), CELLMON_BLOCK_NONE);

	stack->true_uv[5] = 2999999;
	KUNIT_EXPECT_EQ(test, measure(stack, 0, 0, 25000), CELLMON_BLOCK_MIN_VOLTAGE);
	stack->true_uv[5] = 3049999;
	KUNIT_EXPECT_EQ(test, measure(stack, 0, 0, 25000), CELLMON_BLOCK_MIN_VOLTAGE);
	stack->true_uv[5] = 3050000;
	KUNIT_EXPECT_EQ(test, measure(stack, 0, 0, 25000), CELLMON_BLOCK_NONE);
}

static void check_decision(struct kunit *test, const struct stack *stack, u32 closed, bool blocked)
{
	const struct cellmon_policy *policy = &stack->policy;
	s32 lowest = S32_MAX;

	for (unsigned int i = 0; i < CELLS; i++)
		lowest = min(lowest, stack->cells[i].uv);

	KUNIT_ASSERT_FALSE(test, blocked && closed);
	KUNIT_ASSERT_FALSE(test, policy->no_neighbours && (closed & (closed >> 1)));
	for (unsigned int i = 0; i < CELLS; i++) {
		u32 on_chip = closed >> i & GENMASK(CELLS_PER_CHIP - 1, 0);

		if (i % CELLS_PER_CHIP == 0 && policy->max_switches)
			KUNIT_ASSERT_LE(test, hweight32(on_chip), policy->max_switches);
		if (!(closed & BIT(i)))
			continue;
		KUNIT_ASSERT_GE(test, stack->cells[i].uv, policy->min_uv);
		KUNIT_ASSERT_FALSE(test, policy->automatic && stack->cells[i].uv == lowest);
	}
}

/* Anything may happen to the stack, and the user may ask for anything. */
static void no_guard_is_ever_broken(struct kunit *test)
{
	struct stack *stack = new_stack(test);
	unsigned int closures = 0;

	for (unsigned int seed = 1; seed <= SEEDS; seed++) {
		u32 closed = 0;

		reset_stack(stack, seed, 150000);
		stack->policy.automatic = seed % 2;
		stack->policy.min_uv = 3500000 + below(stack, 250000);
		stack->policy.stop_delta_uv = below(stack, 30000);
		stack->policy.max_switches = below(stack, 4);
		stack->policy.no_neighbours = below(stack, 2);

		for (unsigned int step = 0; step < 200; step++) {
			unsigned long blocks = below(stack, 20) ? 0 : BIT(1 + below(stack, 4));
			unsigned int cell = below(stack, CELLS);
			s32 mc = 30000 + below(stack, 32000);
			u32 allowed = closed | BIT(cell);

			stack->true_uv[below(stack, CELLS)] += below(stack, 40000) - 20000;
			stack->cells[cell].wanted |= !stack->policy.automatic;
			closed = decide(stack, 3000, blocks, mc);

			check_decision(test, stack, closed, blocks || mc > 60000);
			/* What a guard has opened stays open. */
			KUNIT_ASSERT_TRUE(test, stack->policy.automatic || !(closed & ~allowed));
			closures += hweight32(closed);
			bleed(stack, 1000);
		}
	}
	KUNIT_EXPECT_GT(test, closures, SEEDS * 200);
}

static void noise_does_not_work_the_switches(struct kunit *test)
{
	struct stack *stack = new_stack(test);

	for (unsigned int seed = 1; seed <= SEEDS; seed++) {
		unsigned int closings = 0;
		u32 before = 0;

		reset_stack(stack, seed, 100000);
		stack->policy.max_switches = seed % 2 ? 0 : 2;
		for (unsigned int step = 0; step < 800; step++) {
			u32 closed = decide(stack, 3000, 0, 25000);

			closings += hweight32(closed & ~before);
			before = closed;
			bleed(stack, 500);
		}

		KUNIT_EXPECT_TRUE(test, stack->policy.done);
		/* Two readings can each be 3 mV off. */
		KUNIT_EXPECT_LE(test, true_spread(stack), 10000 + 6000);
		/* Once each; when they must share, once more for each 20 mV. */
		KUNIT_EXPECT_LE(test, closings, stack->policy.max_switches ? 3 * CELLS : CELLS);
	}
}

static void targets_converge_and_spare_the_far_end(struct kunit *test)
{
	struct stack *stack = new_stack(test);

	for (unsigned int seed = 1; seed <= SEEDS; seed++) {
		bool charges = seed % 2;
		unsigned int rounds = 0;
		s32 target;

		reset_stack(stack, seed, 100000);
		stack->true_uv[0] = charges ? 3800000 : 3700000;
		stack->policy.by_target = true;
		stack->policy.charges_cells = charges;

		while ((target = cellmon_policy_target(&stack->policy, measure(stack, 0, 0, 0)))) {
			KUNIT_ASSERT_TRUE(test, cellmon_policy_mark_moved_cells(&stack->policy,
										target));
			KUNIT_ASSERT_FALSE(test, stack->cells[0].closed);
			KUNIT_ASSERT_LE(test, ++rounds, 100);
			bleed(stack, charges ? -1000 : 1000);
		}
		KUNIT_EXPECT_TRUE(test, stack->policy.done);
		KUNIT_EXPECT_LE(test, true_spread(stack), 10000);
	}

	reset_stack(stack, 1, 100000);
	KUNIT_EXPECT_FALSE(test, cellmon_policy_target(&stack->policy,
						       measure(stack, 0, 0, 61000)));
}

static struct kunit_case policy_cases[] = {
	KUNIT_CASE(thermistor_follows_the_b_equation),
	KUNIT_CASE(broken_thermistor_is_no_temperature),
	KUNIT_CASE(limits_are_exact),
	KUNIT_CASE(run_starts_past_start_and_ends_within_stop),
	KUNIT_CASE(highest_go_first),
	KUNIT_CASE(guards_hold_until_clearly_past),
	KUNIT_CASE(no_guard_is_ever_broken),
	KUNIT_CASE(noise_does_not_work_the_switches),
	KUNIT_CASE(targets_converge_and_spare_the_far_end),
	{ }
};

static struct kunit_suite policy_suite = {
	.name = "policy",
	.test_cases = policy_cases,
};

kunit_test_suite(policy_suite);

MODULE_DESCRIPTION("Tests of the cellmon core's policy");
MODULE_LICENSE("GPL");
