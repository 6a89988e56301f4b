/* SPDX-License-Identifier: GPL-2.0-only */
/* One function in a real-time thread of its own, which no ordinary task can hold up. */
#ifndef CELLMON_BATTERY_THREAD_H
#define CELLMON_BATTERY_THREAD_H

#include <linux/hrtimer.h>
#include <linux/kthread.h>

struct device;

struct battery_thread {
	struct kthread_worker *worker;
	struct kthread_work work;
	struct hrtimer timer;
};

int cellmon_battery_thread_create(struct device *dev, struct battery_thread *thread,
				  kthread_work_func_t function, const char *name);

static inline void battery_thread_run(struct battery_thread *thread)
{
	kthread_queue_work(thread->worker, &thread->work);
}

/* @ms is on the boot time clock. The last call wins. */
static inline void battery_thread_run_at(struct battery_thread *thread, s64 ms)
{
	hrtimer_start(&thread->timer, ms_to_ktime(ms), HRTIMER_MODE_ABS_HARD);
}

/* Drop a run that is planned, and wait for one that is due. */
static inline void battery_thread_finish(struct battery_thread *thread)
{
	hrtimer_cancel(&thread->timer);
	kthread_flush_work(&thread->work);
}

#endif
