// SPDX-License-Identifier: GPL-2.0-only
/* The guards of balancing, and which switches close. No bus, no clock, no lock. */
#include <linux/bitops.h>
#include <linux/limits.h>
#include <linux/minmax.h>

#include "balance-policy.h"
#include "limit.h"
#include "test-export.h"

/**
 * cellmon_policy_guard() - apply the guards to a scan
 * @policy: with the cells' voltages up to date
 * @blocks: a bit for each &enum cellmon_block that the caller has found
 * @hottest_mc: the highest temperature read, or S32_MIN
 *
 * In manual mode the minimum voltage guards each switch on its own, and blocks
 * nothing else. Otherwise one low cell blocks all: the rest would only be bled
 * down towards it.
 *
 * Return: what forbids all balancing, if anything.
 */
enum cellmon_block cellmon_policy_guard(struct cellmon_policy *policy, unsigned long blocks,
					s32 hottest_mc)
{
	struct cellmon_limit heat = { policy->max_mc, CELLMON_GUARD_HYSTERESIS_MC, policy->hot };

	/* A gap in the readings must not release a guard. */
	if (blocks & GENMASK(CELLMON_BLOCK_SETTLING, CELLMON_BLOCK_UNREACHABLE))
		return __ffs(blocks);

	policy->hot = cellmon_limit_above(&heat, hottest_mc);
	if (policy->hot)
		blocks |= BIT(CELLMON_BLOCK_TEMPERATURE);

	for (unsigned int i = 0; i < policy->num_cells; i++) {
		struct cellmon_balance_cell *cell = &policy->cells[i];
		struct cellmon_limit floor = {
			policy->min_uv, CELLMON_GUARD_HYSTERESIS_UV, cell->low
		};

		cell->low = cellmon_limit_below(&floor, cell->uv);
		if (cell->low && (policy->automatic || policy->by_target))
			blocks |= BIT(CELLMON_BLOCK_MIN_VOLTAGE);
	}

	return blocks ? __ffs(blocks) : CELLMON_BLOCK_NONE;
}
EXPORT_SYMBOL_FOR_CELLMON_TESTS(cellmon_policy_guard);

/* Whether @cell's switch may close beside those that are closed. */
bool cellmon_policy_has_room(const struct cellmon_policy *policy, unsigned int cell)
{
	const struct cellmon_balance_cell *cells = policy->cells;
	unsigned int first = cell, chip = cells[cell].chip;
	int closed = 0;

	if (policy->no_neighbours && ((cell > 0 && cells[cell - 1].closed) ||
				      (cell + 1 < policy->num_cells && cells[cell + 1].closed)))
		return false;
	if (!policy->max_switches)
		return true;

	while (first > 0 && cells[first - 1].chip == chip)
		first--;
	for (unsigned int i = first; i < policy->num_cells && cells[i].chip == chip; i++)
		closed += i != cell && cells[i].closed;
	return closed < policy->max_switches;
}
EXPORT_SYMBOL_FOR_CELLMON_TESTS(cellmon_policy_has_room);

/* Close the wanted switches, highest cell first, as far as there is room. */
static void close_wanted_switches(struct cellmon_policy *policy)
{
	/* A closed switch keeps its place until another cell is clearly higher. */
	s32 incumbent_uv = max(policy->start_delta_uv - policy->stop_delta_uv,
			       2 * policy->resolution_uv);
	bool limited = policy->max_switches || policy->no_neighbours;
	struct cellmon_balance_cell *cells = policy->cells;

	for (unsigned int i = 0; i < policy->num_cells; i++) {
		cells[i].rank = cells[i].uv + (cells[i].closed ? incumbent_uv : 0);
		cells[i].closed = cells[i].wanted && !limited;
		if (!cells[i].wanted || !limited)
			cells[i].rank = S32_MIN;
	}

	for (;;) {
		unsigned int best = 0;

		for (unsigned int i = 1; i < policy->num_cells; i++)
			if (cells[i].rank > cells[best].rank)
				best = i;
		if (cells[best].rank == S32_MIN)
			return;
		cells[best].rank = S32_MIN;
		cells[best].closed = cellmon_policy_has_room(policy, best);
	}
}

/**
 * cellmon_policy_choose() - decide which switches are closed
 * @policy: after cellmon_policy_guard()
 * @block: what that returned
 *
 * A manual wish that cannot be met is dropped, so its switch stays open when
 * the cause has gone. An automatic run only pauses.
 */
void cellmon_policy_choose(struct cellmon_policy *policy, enum cellmon_block block)
{
	struct cellmon_balance_cell *cells = policy->cells;

	if (block) {
		for (unsigned int i = 0; i < policy->num_cells; i++)
			cells[i].closed = false;
	} else {
		if (cellmon_policy_is_automatic(policy))
			cellmon_select_cells_to_balance(policy);
		for (unsigned int i = 0; i < policy->num_cells; i++)
			cells[i].wanted &= !cells[i].low;
		close_wanted_switches(policy);
	}

	if (!policy->automatic)
		for (unsigned int i = 0; i < policy->num_cells; i++)
			cells[i].wanted = cells[i].closed;
}
EXPORT_SYMBOL_FOR_CELLMON_TESTS(cellmon_policy_choose);

/**
 * cellmon_policy_mark_moved_cells() - mark the cells that a target would move
 * @policy: its cells' @closed receive the answer
 * @target_uv: the target, or 0 for none
 *
 * Return: whether there are any.
 */
bool cellmon_policy_mark_moved_cells(struct cellmon_policy *policy, s32 target_uv)
{
	bool any = false;

	for (unsigned int i = 0; i < policy->num_cells; i++) {
		struct cellmon_balance_cell *cell = &policy->cells[i];

		cell->closed = target_uv && (policy->charges_cells ? cell->uv < target_uv :
								     cell->uv > target_uv);
		any |= cell->closed;
	}
	return any;
}
EXPORT_SYMBOL_FOR_CELLMON_TESTS(cellmon_policy_mark_moved_cells);
