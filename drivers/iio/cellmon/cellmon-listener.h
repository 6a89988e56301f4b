/* SPDX-License-Identifier: GPL-2.0-only */
/* For drivers that follow a monitor's scans, such as cellmon-battery. */
#ifndef CELLMON_LISTENER_H
#define CELLMON_LISTENER_H

#include <linux/ktime.h>
#include <linux/types.h>

struct device;
struct fwnode_handle;

/* The words of a monitor's status files. */
enum cellmon_flag {
	CELLMON_UNDERVOLTAGE,
	CELLMON_OVERVOLTAGE,
	CELLMON_OPEN_WIRE,
	CELLMON_UNREACHABLE,
	CELLMON_OUT_OF_RANGE,
	CELLMON_WEAK,
	CELLMON_UNDERTEMPERATURE,
	CELLMON_OVERTEMPERATURE,
	CELLMON_SENSOR_FAULT,
	CELLMON_CHIP_RESET,
	CELLMON_DIE_WARNING,
	CELLMON_DIE_SHUTDOWN,
	CELLMON_INPUT_WARNING,
	CELLMON_INPUT_SHUTDOWN,
	CELLMON_SELF_TEST_FAILED,
	CELLMON_UNWATCHED_CELL,
	CELLMON_FLAGS
};

/**
 * struct cellmon_summary - a scan, as far as a battery cares
 * @time: when it was taken, on the boot time clock
 * @next_within: the next summary is overdue after this long
 * @valid: every cell and every thermistor was read. If not, the members below
 *	mean nothing. A monitor that suspends or shuts down sends one such.
 * @out_of_range: a cell is beyond the converter's range, and counts below with
 *	the end of the range that it passed
 * @balancing: a cell was being balanced at some time since the last summary
 * @lowest_uv: the lowest cell
 * @highest_uv: the highest cell
 * @total_uv: all cells
 * @coldest_mc: the coldest thermistor, if there is one
 * @hottest_mc: the hottest thermistor, if there is one
 * @lowest_cell: which cell is lowest, from 0
 * @highest_cell: which cell is highest, from 0
 * @cell_uv: every cell, bottom first; gone when the call returns
 * @flags: a bit for each &enum cellmon_flag that the monitor itself found, also
 *	when not @valid. The thresholds of IIO events play no part, so an under-
 *	or overvoltage is that of a comparator which the board sets on a pin.
 * @flagged_cell: the lowest cell that has one of @flags, from 0, or -1
 * @settling: not @valid only because a thermistor has yet to give its first reading
 */
struct cellmon_summary {
	ktime_t time;
	ktime_t next_within;
	bool valid;
	bool out_of_range;
	bool balancing;
	s32 lowest_uv;
	s32 highest_uv;
	s32 total_uv;
	s32 coldest_mc;
	s32 hottest_mc;
	unsigned int lowest_cell;
	unsigned int highest_cell;
	const s32 *cell_uv;
	unsigned long flags;
	int flagged_cell;
	bool settling;
};

/**
 * struct cellmon_stack - what a monitor measures
 * @num_cells: cells in the stack
 * @num_thermistors: thermistors described
 * @min_uv: the lowest cell voltage it converts
 * @max_uv: the highest cell voltage it converts
 */
struct cellmon_stack {
	unsigned int num_cells;
	unsigned int num_thermistors;
	s32 min_uv;
	s32 max_uv;
};

/**
 * struct cellmon_listener - a follower of one monitor
 * @scanned: called after every scan, in the monitor's scanner thread. It may
 *	sleep, but must not read the monitor's channels or wait for a user's task.
 * @period: the longest time between scans, or 0 for 500 ms
 * @max_blind: the longest round of balancing, during which nothing is measured,
 *	that the listener allows; 0 for any
 * @balance_floor_uv: no cell under this is bled, whatever the settings. It may
 *	change at any time (with WRITE_ONCE()).
 * @hold_balancing: while set (with WRITE_ONCE()), automatic balancing is
 *	blocked. Read after @scanned returns.
 * @stack: filled in by devm_cellmon_listen()
 */
struct cellmon_listener {
	void (*scanned)(struct cellmon_listener *listener, const struct cellmon_summary *summary);
	ktime_t period;
	ktime_t max_blind;
	s32 balance_floor_uv;
	bool hold_balancing;
	struct cellmon_stack stack;
};

const char *cellmon_flag_name(enum cellmon_flag flag);
int devm_cellmon_listen(struct device *dev, struct fwnode_handle *monitor,
			struct cellmon_listener *listener);

#endif
