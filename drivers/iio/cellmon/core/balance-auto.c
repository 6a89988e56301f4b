// SPDX-License-Identifier: GPL-2.0-only
/* Automatic balancing: which cells to bleed, or towards what. No bus, no clock, no lock. */
#include <linux/limits.h>
#include <linux/minmax.h>

#include "balance-policy.h"
#include "test-export.h"

static void find_extremes(const struct cellmon_policy *policy, s32 *lowest, s32 *highest)
{
	*lowest = S32_MAX;
	*highest = S32_MIN;
	for (unsigned int i = 0; i < policy->num_cells; i++) {
		*lowest = min(*lowest, policy->cells[i].uv);
		*highest = max(*highest, policy->cells[i].uv);
	}
}

/* A step short of the stop delta, so that the cells end within it, not just their readings. */
static s32 goal_delta(const struct cellmon_policy *policy)
{
	return max(policy->stop_delta_uv - policy->resolution_uv, 0);
}

static void set_running(struct cellmon_policy *policy, bool running)
{
	if (running != policy->running)
		policy->done = !running;
	policy->running = running;
}

/*
 * A cell past the start delta starts a run. Once none is left past it, the
 * cells between the two deltas join, so the run ends with the whole stack
 * within the stop delta and no later than its highest cell. A cell that has
 * finished stays out unless it passes the start delta again, which is what
 * keeps noise from working the switches.
 */
void cellmon_select_cells_to_balance(struct cellmon_policy *policy)
{
	bool running = false, closing_phase;
	s32 lowest, highest;

	find_extremes(policy, &lowest, &highest);
	closing_phase = policy->running && highest - lowest <= policy->start_delta_uv;

	for (unsigned int i = 0; i < policy->num_cells; i++) {
		struct cellmon_balance_cell *cell = &policy->cells[i];
		s32 delta = cell->uv - lowest;

		if (!policy->running)
			cell->finished = false;

		if (delta > policy->start_delta_uv) {
			cell->wanted = true;
		} else if (delta <= goal_delta(policy)) {
			cell->finished |= cell->wanted || closing_phase;
			cell->wanted = false;
		} else if (closing_phase && !cell->finished) {
			cell->wanted = true;
		}
		running |= cell->wanted;
	}
	set_running(policy, running);
}

/**
 * cellmon_policy_target() - choose the target for chips that balance by themselves
 * @policy: in automatic mode, after cellmon_policy_guard()
 * @block: what that returned
 *
 * Return: microvolts, or 0 for no balancing.
 */
s32 cellmon_policy_target(struct cellmon_policy *policy, enum cellmon_block block)
{
	/* Halfway, so that a comparator a little off the converter still gets there. */
	s32 goal = max(goal_delta(policy), 2 * policy->resolution_uv), lowest, highest;

	if (block)
		return 0;

	find_extremes(policy, &lowest, &highest);
	set_running(policy, highest - lowest >
		    (policy->running ? goal : max(goal, policy->start_delta_uv)));
	if (!policy->running)
		return 0;

	return policy->charges_cells ? highest - goal / 2 : lowest + goal / 2;
}
EXPORT_SYMBOL_FOR_CELLMON_TESTS(cellmon_policy_target);
