/* SPDX-License-Identifier: GPL-2.0-only */
/* The whole truth of one scan. */
#ifndef CELLMON_SNAPSHOT_H
#define CELLMON_SNAPSHOT_H

#include "iio/cellmon/cellmon-listener.h"
#include "core.h"

/* The error of a thermistor that has not settled yet. It is no fault. */
#define CELLMON_UNSETTLED	(-EAGAIN)

/**
 * struct cellmon_reading - one channel
 * @value: microvolts or millidegrees, unless @err. A cell that is out of range
 *	has the end of the range that it passed.
 * @err: why there is no value
 * @flags: a bit for each &enum cellmon_flag that the scan found on it
 * @time: when it was converted; a sensor's can be earlier than the scan
 */
struct cellmon_reading {
	s32 value;
	int err;
	unsigned long flags;
	ktime_t time;
};

/**
 * struct cellmon_chip_state - what is known of a chip besides its values
 * @result: what its driver gave
 * @open_wire: the cell inputs that the last check of the wires found open
 * @live_inputs: if an unused input has a cell's voltage, all that have one; else 0
 * @failed_self_test: it failed its own tests, and has not passed them since
 */
struct cellmon_chip_state {
	const struct cellmon_result *result;
	u32 open_wire;
	u32 live_inputs;
	bool failed_self_test;
};

/**
 * struct cellmon_snapshot - one scan. It stays as it is until the next replaces it.
 * @started: when its conversion began
 * @ended: when it ended, from which its age counts
 * @timestamp: @started, on the IIO device's clock
 * @has_sensors: it converted temperatures and auxiliary inputs too
 * @settling: a thermistor is CELLMON_UNSETTLED
 * @balancing: a switch may have been closed at some time since the scan before
 * @flags: those of all readings and all chips
 * @unreachable: the chips that gave no result
 * @chips: the chips, bottom first
 * @readings: in the order of &cellmon_core.channels
 */
struct cellmon_snapshot {
	ktime_t started;
	ktime_t ended;
	s64 timestamp;
	bool has_sensors;
	bool settling;
	bool balancing;
	unsigned long flags;
	u64 unreachable;
	struct cellmon_chip_state *chips;
	struct cellmon_reading *readings;
};

void cellmon_fill_snapshot(struct cellmon_core *core, struct cellmon_snapshot *snapshot,
			   const struct cellmon_reading *sensors);

#endif
