// SPDX-License-Identifier: GPL-2.0-only
/* A workqueue will not do: it, and the timers of delayed work, can wait behind ordinary tasks. */
#include <linux/device.h>
#include <linux/sched.h>

#include "compat/hrtimer.h"
#include "thread.h"

static enum hrtimer_restart timer_expired(struct hrtimer *timer)
{
	battery_thread_run(container_of(timer, struct battery_thread, timer));
	return HRTIMER_NORESTART;
}

static void destroy_thread(void *data)
{
	struct battery_thread *thread = data;

	battery_thread_finish(thread);
	kthread_destroy_worker(thread->worker);
}

int cellmon_battery_thread_create(struct device *dev, struct battery_thread *thread,
				  kthread_work_func_t function, const char *name)
{
	thread->worker = kthread_create_worker(0, "%s", name);
	if (IS_ERR(thread->worker))
		return dev_err_probe(dev, PTR_ERR(thread->worker), "cannot start %s\n", name);

	kthread_init_work(&thread->work, function);
	hrtimer_setup(&thread->timer, timer_expired, CLOCK_BOOTTIME, HRTIMER_MODE_ABS_HARD);
	sched_set_fifo(thread->worker->task);
	/* Newer kernels create a worker asleep. */
	wake_up_process(thread->worker->task);

	return devm_add_action_or_reset(dev, destroy_thread, thread);
}
