// SPDX-License-Identifier: GPL-2.0-only
/*
 * Everything that happens by the clock: the device's own trigger, background
 * scans, switch timers and the end of a round. With none of them in use, the
 * timer is not armed.
 */
#include <linux/iio/iio.h>
#include <linux/iio/trigger.h>
#include <linux/math64.h>
#include <linux/sched.h>
#include <linux/sysfs.h>
#include <linux/units.h>

#include "compat/hrtimer.h"
#include "compat/iio.h"
#include "core.h"

#define DEFAULT_UHZ	2000000
#define MIN_UHZ		10000
#define MAX_UHZ		200000000

/* A stream that a wire check or a confirmation delayed by less than this catches up. */
#define MAX_LAG		(250 * NSEC_PER_MSEC)

/* Whether the stack must be scanned even though nobody reads it. */
bool cellmon_watch_needed(struct cellmon_state *st)
{
	return st->enabled_events || !list_empty(&st->listeners) || cellmon_balance_engaged(st);
}

static ktime_t watch_period(struct cellmon_state *st)
{
	return st->balance.awake ? min_t(ktime_t, st->watch.period, CELLMON_BALANCE_PERIOD) :
				   st->watch.period;
}

static ktime_t next_scan(struct cellmon_state *st)
{
	if (st->balance.in_round)
		return st->watch.next_poll;
	if (!cellmon_watch_needed(st))
		return KTIME_MAX;
	return st->cache.started + watch_period(st);
}

/* Call after any change to what is due. */
void cellmon_watch_schedule(struct cellmon_state *st)
{
	ktime_t next;

	if (!st->running)
		return;

	next = min(next_scan(st), cellmon_balance_next_timer(st));
	if (st->watch.streaming)
		next = min(next, st->watch.next_sample);

	if (next == KTIME_MAX)
		hrtimer_try_to_cancel(&st->watch.timer);
	else
		hrtimer_start(&st->watch.timer, next, HRTIMER_MODE_ABS);
}

static bool sample_due(struct cellmon_state *st)
{
	struct cellmon_watch *watch = &st->watch;
	ktime_t lag;

	guard(mutex)(&st->lock);
	lag = ktime_get() - watch->next_sample;
	if (!st->running || !watch->streaming || lag < 0)
		return false;

	if (lag > MAX_LAG) {
		s64 missed = div64_s64(lag, watch->period);

		atomic_add(missed, &st->counters[CELLMON_COUNT_MISSED_PERIODS]);
		watch->next_sample += missed * watch->period;
	}
	watch->next_sample += watch->period;
	return true;
}

static bool round_over(struct cellmon_state *st)
{
	ktime_t left = st->cm.info->ops->round_left(&st->cm);

	st->watch.next_poll = ktime_get() + min(left, watch_period(st));
	return left <= 0;
}

static void cellmon_watch_work(struct work_struct *work)
{
	struct cellmon_state *st = container_of(work, struct cellmon_state, watch.work);
	bool due;

	/* The buffer's handler takes the lock itself. */
	if (sample_due(st))
		iio_trigger_poll_nested(st->trigger);

	guard(mutex)(&st->lock);
	if (!st->running)
		return;

	if (ktime_get() >= cellmon_balance_next_timer(st))
		cellmon_balance_update(st);

	/* A stream that runs late must not be slowed further by scans in between. */
	due = ktime_get() >= next_scan(st) &&
	      (st->balance.in_round || !st->watch.streaming || ktime_get() < st->watch.next_sample);
	due |= atomic_xchg(&st->watch.kicked, 0);
	if (due && (!st->balance.in_round || round_over(st)))
		cellmon_scan(st, true);

	cellmon_watch_schedule(st);
}

static enum hrtimer_restart cellmon_watch_timer(struct hrtimer *timer)
{
	struct cellmon_watch *watch = container_of(timer, struct cellmon_watch, timer);

	queue_work(watch->queue, &watch->work);
	return HRTIMER_NORESTART;
}

/**
 * cellmon_scan_soon() - scan without waiting for the sampling period
 * @cm: the chain
 *
 * For a chip's alarm line. During a round, it asks &cellmon_ops.round_left first.
 *
 * Context: any.
 */
void cellmon_scan_soon(struct cellmon *cm)
{
	struct cellmon_watch *watch = &cellmon_state(cm)->watch;

	atomic_set(&watch->kicked, 1);
	queue_work(watch->queue, &watch->work);
}
EXPORT_SYMBOL_GPL(cellmon_scan_soon);

/**
 * cellmon_sleep_until() - sleep until a moment on the monotonic clock
 * @time: the moment, which may be past
 *
 * Never returns early. Unlike fsleep() it asks for no slack, which a scan would
 * pay for many times over.
 */
void cellmon_sleep_until(ktime_t time)
{
	while (ktime_before(ktime_get(), time)) {
		set_current_state(TASK_UNINTERRUPTIBLE);
		schedule_hrtimeout(&time, HRTIMER_MODE_ABS);
	}
}
EXPORT_SYMBOL_GPL(cellmon_sleep_until);

static void set_frequency(struct cellmon_watch *watch, u32 uhz)
{
	ktime_t period = div_u64((u64)NSEC_PER_SEC * MICRO, uhz);

	watch->next_sample = min(watch->next_sample, ktime_get() + period);
	watch->next_poll = min(watch->next_poll, ktime_get() + period);
	watch->frequency_uhz = uhz;
	watch->period = period;
}

static void cellmon_watch_free(void *queue)
{
	destroy_workqueue(queue);
}

int cellmon_watch_alloc(struct cellmon_state *st)
{
	struct cellmon_watch *watch = &st->watch;

	set_frequency(watch, DEFAULT_UHZ);
	INIT_WORK(&watch->work, cellmon_watch_work);
	hrtimer_setup(&watch->timer, cellmon_watch_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);

	/* Its own queue: the guards must not wait behind other work. */
	watch->queue = alloc_ordered_workqueue("cellmon-%s", WQ_HIGHPRI, dev_name(st->cm.dev));
	if (!watch->queue)
		return -ENOMEM;
	return devm_add_action_or_reset(st->cm.dev, cellmon_watch_free, watch->queue);
}

static ssize_t sampling_frequency_show(struct device *dev, struct device_attribute *attr,
				       char *buf)
{
	struct cellmon_state *st = cellmon_attr_state(dev);

	guard(mutex)(&st->lock);
	return sysfs_emit(buf, "%lu.%06lu\n", st->watch.frequency_uhz / MICRO,
			  st->watch.frequency_uhz % MICRO);
}

static ssize_t sampling_frequency_store(struct device *dev, struct device_attribute *attr,
					const char *buf, size_t len)
{
	struct cellmon_state *st = cellmon_attr_state(dev);
	int uhz = cellmon_parse_frequency(&st->cm, buf, MIN_UHZ, MAX_UHZ);

	if (uhz < 0)
		return uhz;

	guard(mutex)(&st->lock);
	set_frequency(&st->watch, uhz);
	/* Listeners go by the period that they were last told. */
	if (!list_empty(&st->listeners))
		cellmon_scan_soon(&st->cm);
	cellmon_watch_schedule(st);
	return len;
}
static DEVICE_ATTR_RW(sampling_frequency);

struct attribute *cellmon_watch_attributes[] = {
	&dev_attr_sampling_frequency.attr,
	NULL
};
