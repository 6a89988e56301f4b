/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the core share. Chip drivers include cellmon.h alone. */
#ifndef CELLMON_CORE_H
#define CELLMON_CORE_H

#include <linux/atomic.h>
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/iio/iio.h>
#include <linux/list.h>
#include <linux/mutex.h>
#include <linux/workqueue.h>

#include "iio/cellmon/cellmon.h"
#include "iio/cellmon/cellmon-listener.h"
#include "policy.h"

/* The longest that a closed switch goes unwatched; half the shortest watchdog. */
#define CELLMON_BALANCE_PERIOD		(500 * NSEC_PER_MSEC)

#define CELLMON_MIN_MC			-55000
#define CELLMON_MAX_MC			150000
#define CELLMON_MAX_HYSTERESIS_UV	1000000
#define CELLMON_MAX_HYSTERESIS_MC	50000

enum cellmon_kind {
	CELLMON_CELL,
	CELLMON_STACK,
	CELLMON_DIE,
	CELLMON_NTC,
	CELLMON_AUX,
};

enum cellmon_side {
	CELLMON_UNDER,
	CELLMON_OVER,
	CELLMON_SIDES
};

enum cellmon_core_counter {
	CELLMON_COUNT_SCANS = CELLMON_DRIVER_COUNTERS,
	CELLMON_COUNT_FAILED_SCANS,
	CELLMON_COUNT_CONFIRMATIONS,
	CELLMON_COUNT_CHIP_RESETS,
	CELLMON_COUNT_SWITCH_ERRORS,
	CELLMON_COUNT_DROPPED_SAMPLES,
	CELLMON_COUNT_MISSED_PERIODS,
	CELLMON_COUNTERS
};

/**
 * struct cellmon_status - a status file
 * @active: the flags that held at the last scan
 * @shown: those and the ones that ended a moment ago
 * @shown_until: when each ended flag leaves @shown
 */
struct cellmon_status {
	unsigned long active;
	unsigned long shown;
	ktime_t shown_until[CELLMON_FLAGS];
};

/**
 * struct cellmon_threshold - one side of a channel's limits
 * @limit: the threshold and its state
 * @enabled: it sends events
 * @reported: the event for this excursion has been sent
 */
struct cellmon_threshold {
	struct cellmon_limit limit;
	bool enabled;
	bool reported;
};

/**
 * struct cellmon_channel - the state behind an IIO channel
 * @kind: what it measures
 * @chip: on which chip
 * @index: which of that chip's cells or auxiliary inputs
 * @value: the last reading, unless @err
 * @err: why there is none
 * @flags: what the last scan found wrong with it
 * @thresholds: its limits
 * @ntc: its thermistor
 */
struct cellmon_channel {
	enum cellmon_kind kind;
	unsigned int chip;
	unsigned int index;
	s32 value;
	int err;
	unsigned long flags;
	struct cellmon_threshold thresholds[CELLMON_SIDES];
	struct cellmon_thermistor ntc;
};

/**
 * struct cellmon_cell - what a cell has beyond its channel
 * @status: its status file
 * @timer_s: how long a manual switch stays closed; 0 for ever
 * @opens_at: when that time is up
 */
struct cellmon_cell {
	struct cellmon_status status;
	unsigned int timer_s;
	ktime_t opens_at;
};

/**
 * struct cellmon_cache - the last scan
 * @chips: its results
 * @suspect: the attempt before it, while a jump is being confirmed
 * @trusted: each chip's last accepted results
 * @open_wire: the result of the last wire check, a mask per chip
 * @earlier_open_wire: the result before that
 * @wires_due: when to check again
 * @unreachable: the chips that failed
 * @started: when it began
 * @ended: when it ended, from which its age counts
 * @longest: the longest that any scan has taken, confirmation and all
 * @timestamp: when its conversion began, on the IIO device's clock
 * @valid: it may serve reads
 * @has_sensors: it covers temperatures and auxiliary inputs
 * @pushed: the buffer has had it
 */
struct cellmon_cache {
	struct cellmon_chip_scan *chips;
	struct cellmon_chip_scan *suspect;
	struct cellmon_chip_scan *trusted;
	u16 *open_wire;
	u16 *earlier_open_wire;
	ktime_t wires_due;
	u64 unreachable;
	ktime_t started;
	ktime_t ended;
	ktime_t longest;
	s64 timestamp;
	bool valid;
	bool has_sensors;
	bool pushed;
};

/**
 * struct cellmon_balance - balancing, between the policy and the chips
 * @policy: settings and decisions
 * @block: the guard that holds
 * @request: scratch space, a mask per chip
 * @switches: the state of the switches, a mask per chip
 * @unsure: the chips whose switches may not be as @switches says
 * @manual_target_uv: what the user wrote to balance_target_voltage
 * @target_armed: that target has not been reached or cancelled
 * @round_target_uv: the target of the running round, or of the one that the
 *	last scan ended; else 0
 * @in_round: the chips are balancing by themselves and cannot measure
 * @awake: a power reference is held for closed switches or a round
 * @bled: that was so at some time since the last scan
 * @shown: the text of balance_status when pollers were last woken
 */
struct cellmon_balance {
	struct cellmon_policy policy;
	enum cellmon_block block;
	u16 *request;
	u16 *switches;
	u64 unsure;
	s32 manual_target_uv;
	bool target_armed;
	s32 round_target_uv;
	bool in_round;
	bool awake;
	bool bled;
	const char *shown;
};

/**
 * struct cellmon_watch - the pacing of background scans
 * @timer: wakes @work
 * @work: does whatever is due
 * @queue: runs @work
 * @period: the sampling period
 * @frequency_uhz: the same, as the user wrote it
 * @next_sample: when the device's own trigger fires next
 * @next_poll: when a running round is looked at next
 * @streaming: that trigger is in use
 * @kicked: scan without waiting for the period
 */
struct cellmon_watch {
	struct hrtimer timer;
	struct work_struct work;
	struct workqueue_struct *queue;
	ktime_t period;
	u32 frequency_uhz;
	ktime_t next_sample;
	ktime_t next_poll;
	bool streaming;
	atomic_t kicked;
};

/**
 * struct cellmon_state - a chain, as the core sees it
 * @cm: the driver's view
 * @lock: serialises the chain's operations and guards everything below
 * @running: started, and neither suspended nor shut down
 * @num_cells: cells in the stack
 * @num_channels: the length of @channels
 * @channels: cells, then the stack, then each chip's sensors
 * @cells: the cells, in the same order
 * @cache: the last scan
 * @balance: balancing
 * @watch: background scans
 * @status: the device's status file
 * @enabled_events: thresholds that send events
 * @listeners: drivers that follow the scans
 * @node: in the list of monitors that they can find
 * @trigger: the device's own trigger
 * @sample: room for one buffer sample
 * @iio_info: the IIO callbacks, with @attributes
 * @attributes: the device's own attributes
 * @self_test_result: the text of that attribute
 * @self_test_failed: a chip failed its own tests, and has not passed them since
 * @counters: for debugfs; not under @lock
 */
struct cellmon_state {
	struct cellmon cm;
	struct mutex lock; /* see above */
	bool running;

	unsigned int num_cells;
	unsigned int num_channels;
	struct cellmon_channel *channels;
	struct cellmon_cell *cells;

	struct cellmon_cache cache;
	struct cellmon_balance balance;
	struct cellmon_watch watch;
	struct cellmon_status status;
	unsigned int enabled_events;
	struct list_head listeners;
	struct list_head node;

	struct iio_trigger *trigger;
	s32 *sample;
	struct iio_info iio_info;
	struct attribute_group attributes;
	char self_test_result[96];
	bool self_test_failed;
	atomic_t counters[CELLMON_COUNTERS];
};

static inline struct cellmon_state *cellmon_state(struct cellmon *cm)
{
	return container_of(cm, struct cellmon_state, cm);
}

/* From the IIO device, as its attributes see it. */
static inline struct cellmon_state *cellmon_attr_state(struct device *dev)
{
	return iio_priv(dev_to_iio_dev(dev));
}

/* Where a chip's input is among the channels. */
static inline struct cellmon_channel *cellmon_aux_channel(struct cellmon_state *st,
							  unsigned int chip, unsigned int input)
{
	unsigned int die = st->cm.info->has_die_temp;

	return &st->channels[st->num_cells + 1 + chip * (die + CELLMON_AUX_INPUTS) + die + input];
}

/* The window for a cell's limits: what the chip converts, and at least 0 to 5 V. */
static inline s32 cellmon_lowest_limit_uv(struct cellmon_state *st)
{
	return min(st->cm.info->min_uv, 0);
}

static inline s32 cellmon_highest_limit_uv(struct cellmon_state *st)
{
	return max(st->cm.info->max_uv, 5000000);
}

/* Unless it sets something up, a function below needs the lock held. */

/* cellmon-core.c */
int cellmon_parse_int(struct cellmon_state *st, const char *name, const char *text,
		      s32 lowest, s32 highest, s32 *value);

/* cellmon-properties.c */
int cellmon_read_chain(struct cellmon_state *st);
int cellmon_read_settings(struct cellmon_state *st);

/* cellmon-chain.c */
extern struct attribute *cellmon_chain_attributes[];
extern struct attribute *cellmon_id_attributes[];

/* cellmon-channels.c */
int cellmon_channels_alloc(struct cellmon_state *st);
int cellmon_channels_setup(struct cellmon_state *st);
void cellmon_channels_update(struct cellmon_state *st);

/* cellmon-scan.c */
int cellmon_cache_alloc(struct cellmon_state *st);
void cellmon_scan(struct cellmon_state *st, bool sensors);
int cellmon_refresh_within(struct cellmon_state *st, ktime_t max_age);
int cellmon_refresh(struct cellmon_state *st);
extern struct attribute *cellmon_scan_attributes[];

/* cellmon-watch.c */
int cellmon_watch_alloc(struct cellmon_state *st);
bool cellmon_watch_needed(struct cellmon_state *st);
void cellmon_watch_schedule(struct cellmon_state *st);
extern struct attribute *cellmon_watch_attributes[];

/* cellmon-buffer.c */
int cellmon_buffer_setup(struct cellmon_state *st);

/* cellmon-events.c */
void cellmon_events_setup(struct cellmon_state *st, struct iio_chan_spec *specs);
void cellmon_events_update(struct cellmon_state *st);

/* cellmon-status.c */
void cellmon_status_update(struct cellmon_state *st);
void cellmon_notify(struct cellmon_state *st, const char *attribute);
ssize_t cellmon_cell_status_read(struct iio_dev *indio_dev, uintptr_t private,
				 const struct iio_chan_spec *chan, char *buf);
extern struct attribute *cellmon_status_attributes[];

/* cellmon-balance.c */
int cellmon_balance_alloc(struct cellmon_state *st);
bool cellmon_balance_engaged(struct cellmon_state *st);
void cellmon_balance_scanned(struct cellmon_state *st);
int cellmon_balance_update(struct cellmon_state *st);
int cellmon_balance_stop(struct cellmon_state *st);
void cellmon_balance_set_max_temp(struct cellmon_state *st, s32 mc);
ktime_t cellmon_balance_next_timer(struct cellmon_state *st);
const char *cellmon_balance_status(struct cellmon_state *st);

/* cellmon-balance-sysfs.c */
ssize_t cellmon_switch_read(struct iio_dev *indio_dev, uintptr_t private,
			    const struct iio_chan_spec *chan, char *buf);
ssize_t cellmon_switch_write(struct iio_dev *indio_dev, uintptr_t private,
			     const struct iio_chan_spec *chan, const char *buf, size_t len);
ssize_t cellmon_timer_read(struct iio_dev *indio_dev, uintptr_t private,
			   const struct iio_chan_spec *chan, char *buf);
ssize_t cellmon_timer_write(struct iio_dev *indio_dev, uintptr_t private,
			    const struct iio_chan_spec *chan, const char *buf, size_t len);
extern struct attribute *cellmon_balance_attributes[];
extern struct attribute *cellmon_target_attributes[];

/* cellmon-self-test.c */
extern struct attribute *cellmon_self_test_attributes[];

/* cellmon-power.c */
int cellmon_power_setup(struct cellmon_state *st);
int cellmon_start(struct cellmon_state *st);
void cellmon_power_get(struct cellmon_state *st);
void cellmon_power_put(struct cellmon_state *st);

/* cellmon-listener.c */
int cellmon_listeners_setup(struct cellmon_state *st);
void cellmon_listeners_tell(struct cellmon_state *st);
bool cellmon_listeners_hold_balancing(struct cellmon_state *st);

/* cellmon-debug.c */
void cellmon_debug_init(void);
void cellmon_debug_exit(void);
int cellmon_debug_setup(struct cellmon_state *st);

#endif
