/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The scanner: the one thread that talks to a chain.
 *
 * Consumers run in it too, and their state belongs to it. Another task changes
 * that state by having cellmon_run() call a function there, so no task ever
 * holds anything that the scanner needs.
 */
#ifndef CELLMON_SCANNER_H
#define CELLMON_SCANNER_H

#include <linux/list.h>

#include "snapshot.h"

/* The longest that a guard or an enabled event goes unwatched; half the shortest watchdog. */
#define CELLMON_WATCH_PERIOD	(500 * NSEC_PER_MSEC)

/**
 * struct cellmon_consumer - a reader of snapshots, and its standing requests
 * @scanned: called with each snapshot, in the order in which consumers were added
 * @timer: called when @due comes, which is cleared first
 * @stopped: optional. There will be no scans for now.
 * @period: the longest time between scans with sensors, or 0 for none
 * @due: when to call @timer, or 0 for never
 * @longest_pause: it may pause the scans for this long
 * @awaits_temperatures: scan again as soon as unsettled thermistors can be read
 * @balancing: it may have a switch closed
 * @node: in the scanner's list
 */
struct cellmon_consumer {
	void (*scanned)(struct cellmon_consumer *consumer, const struct cellmon_snapshot *snapshot);
	void (*timer)(struct cellmon_consumer *consumer);
	void (*stopped)(struct cellmon_consumer *consumer);
	ktime_t period;
	ktime_t due;
	ktime_t longest_pause;
	bool awaits_temperatures;
	bool balancing;
	struct list_head node;
};

/**
 * enum cellmon_need - what must hold before a function runs. Each includes those before it.
 * @CELLMON_NEED_NOTHING: it runs even while the chain is stopped
 * @CELLMON_NEED_RUNNING: the chain is neither suspended nor shut down, else -EBUSY
 * @CELLMON_NEED_CELLS: the snapshot is at most one sampling period old, or scans are paused
 * @CELLMON_NEED_SENSORS: so are its sensors
 * @CELLMON_NEED_TEMPERATURES: its thermistors have settled
 * @CELLMON_NEED_GUARDS: it is at most CELLMON_WATCH_PERIOD old
 */
enum cellmon_need {
	CELLMON_NEED_NOTHING,
	CELLMON_NEED_RUNNING,
	CELLMON_NEED_CELLS,
	CELLMON_NEED_SENSORS,
	CELLMON_NEED_TEMPERATURES,
	CELLMON_NEED_GUARDS,
};

/* During probe. */
int cellmon_scanner_init(struct cellmon_core *core);
void cellmon_add_consumer(struct cellmon_core *core, struct cellmon_consumer *consumer);

/* In any task that may sleep. */
int cellmon_run(struct cellmon_core *core, enum cellmon_need need,
		int (*function)(struct cellmon_core *core, void *arg), void *arg);

/* In the scanner. A consumer's @scanned must not ask for a scan. */
const struct cellmon_snapshot *cellmon_snapshot(struct cellmon_core *core);
void cellmon_request_scan(struct cellmon_core *core, bool sensors);
void cellmon_request_fresh(struct cellmon_core *core, enum cellmon_need need);
void cellmon_settings_changed(struct cellmon_core *core);
u64 cellmon_request_switches(struct cellmon_core *core, const u32 *closed);
bool cellmon_request_self_test(struct cellmon_core *core, unsigned int step,
			       struct cellmon_verdict *verdicts);
void cellmon_request_power(struct cellmon_core *core);
void cellmon_pause_scans(struct cellmon_core *core, struct cellmon_consumer *by);
bool cellmon_scans_paused(struct cellmon_core *core);
ktime_t cellmon_longest_pause(struct cellmon_core *core);
ktime_t cellmon_watch_period(struct cellmon_core *core);
ktime_t cellmon_sampling_period(struct cellmon_core *core);
u32 cellmon_sampling_frequency(struct cellmon_core *core);
void cellmon_set_sampling_frequency(struct cellmon_core *core, u32 uhz);

/* In the scanner, for power management. */
void cellmon_scanner_start(struct cellmon_core *core, bool resuming);
void cellmon_scanner_stop(struct cellmon_core *core, bool may_wake);
void cellmon_scanner_idle(struct cellmon_core *core, bool standby);

#endif
