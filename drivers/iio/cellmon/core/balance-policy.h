/* SPDX-License-Identifier: GPL-2.0-only */
/* The decisions of balancing, as functions of their arguments alone. */
#ifndef CELLMON_BALANCE_POLICY_H
#define CELLMON_BALANCE_POLICY_H

#include <linux/kconfig.h>
#include <linux/types.h>

/* How far a cell or a temperature must come back before its guard lets go. */
#define CELLMON_GUARD_HYSTERESIS_UV	50000
#define CELLMON_GUARD_HYSTERESIS_MC	5000

/* What forbids balancing. Of several, the first in this order is named. */
enum cellmon_block {
	CELLMON_BLOCK_NONE,
	CELLMON_BLOCK_UNREACHABLE,
	CELLMON_BLOCK_OPEN_WIRE,
	CELLMON_BLOCK_UNWATCHED_CELL,
	CELLMON_BLOCK_OUT_OF_RANGE,
	CELLMON_BLOCK_SELF_TEST,
	CELLMON_BLOCK_SENSOR,
	CELLMON_BLOCK_SETTLING,
	CELLMON_BLOCK_TEMPERATURE,
	CELLMON_BLOCK_OVERVOLTAGE,
	CELLMON_BLOCK_MIN_VOLTAGE,
	CELLMON_BLOCK_BATTERY,
};

/**
 * struct cellmon_balance_cell - one cell, as the policy sees it
 * @uv: its voltage
 * @rank: scratch space for ordering the cells
 * @chip: the chip it is on
 * @low: it is under the minimum voltage, or has not recovered yet
 * @wanted: it should be bled: the user's wish, or in auto the policy's
 * @finished: it has been bled far enough in this automatic run
 * @closed: the outcome: its switch is to be closed
 */
struct cellmon_balance_cell {
	s32 uv;
	s32 rank;
	u8 chip;
	bool low;
	bool wanted;
	bool finished;
	bool closed;
};

/**
 * struct cellmon_policy - the settings and memory of balancing
 * @automatic: choose the cells, rather than follow the user
 * @start_delta_uv: a cell this far above the lowest starts a run
 * @stop_delta_uv: a run ends with every cell within this of the lowest
 * @min_uv: the minimum voltage guard
 * @max_mc: the temperature guard
 * @max_switches: the most switches closed on one chip; 0 for any number
 * @no_neighbours: never close two adjacent switches
 * @resolution_uv: one step of the converter
 * @by_target: the chips take a target voltage, not switch settings
 * @charges_cells: they charge the cells below it
 * @num_cells: the length of @cells
 * @cells: the stack, bottom first
 * @hot: the temperature guard holds
 * @running: an automatic run is under way
 * @done: the last run reached its goal
 */
struct cellmon_policy {
	bool automatic;
	s32 start_delta_uv;
	s32 stop_delta_uv;
	s32 min_uv;
	s32 max_mc;
	s32 max_switches;
	bool no_neighbours;
	s32 resolution_uv;
	bool by_target;
	bool charges_cells;

	unsigned int num_cells;
	struct cellmon_balance_cell *cells;
	bool hot;
	bool running;
	bool done;
};

enum cellmon_block cellmon_policy_guard(struct cellmon_policy *policy, unsigned long blocks,
					s32 hottest_mc);
bool cellmon_policy_has_room(const struct cellmon_policy *policy, unsigned int cell);
void cellmon_policy_choose(struct cellmon_policy *policy, enum cellmon_block block);
bool cellmon_policy_mark_moved_cells(struct cellmon_policy *policy, s32 target_uv);

/* balance-auto.c, with CONFIG_CELLMON_AUTO_BALANCE */
void cellmon_select_cells_to_balance(struct cellmon_policy *policy);
s32 cellmon_policy_target(struct cellmon_policy *policy, enum cellmon_block block);

static inline bool cellmon_policy_is_automatic(const struct cellmon_policy *policy)
{
	return IS_ENABLED(CONFIG_CELLMON_AUTO_BALANCE) && policy->automatic;
}

#endif
