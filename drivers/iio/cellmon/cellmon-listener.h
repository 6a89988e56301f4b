/* SPDX-License-Identifier: GPL-2.0-only */
/* For drivers that follow a monitor's scans, such as cellmon-battery. */
#ifndef CELLMON_LISTENER_H
#define CELLMON_LISTENER_H

#include <linux/ktime.h>
#include <linux/types.h>

struct device;
struct fwnode_handle;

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
 * @scanned: called after every scan, with the monitor locked. It may sleep,
 *	but must not read the monitor's channels or wait for anyone who does.
 * @hold_balancing: while set (with WRITE_ONCE()), automatic balancing is
 *	blocked. Read after @scanned returns.
 * @stack: filled in by devm_cellmon_listen()
 */
struct cellmon_listener {
	void (*scanned)(struct cellmon_listener *listener, const struct cellmon_summary *summary);
	bool hold_balancing;
	struct cellmon_stack stack;
};

int devm_cellmon_listen(struct device *dev, struct fwnode_handle *monitor,
			struct cellmon_listener *listener);

#endif
