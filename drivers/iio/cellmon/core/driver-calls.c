// SPDX-License-Identifier: GPL-2.0-only
/* What a chip driver may ask of the scanner's thread. */
#include <linux/hrtimer.h>
#include <linux/sched.h>

#include "scanner.h"

struct driver_call {
	int (*function)(struct cellmon *cm, void *arg);
	void *arg;
};

static int call_awake(struct cellmon_core *core, void *data)
{
	struct driver_call *call = data;

	cellmon_request_power(core);
	return call->function(&core->cm, call->arg);
}

/**
 * cellmon_call() - talk to the chain outside an operation
 * @cm: the chain
 * @function: runs in the scanner's thread, between operations, with the chain awake
 * @arg: its argument
 *
 * Context: a task that may sleep, and not an operation.
 * Return: what @function returned, or -EBUSY unless the chain is registered and running.
 */
int cellmon_call(struct cellmon *cm, int (*function)(struct cellmon *cm, void *arg), void *arg)
{
	struct driver_call call = { function, arg };

	return cellmon_run(to_cellmon_core(cm), CELLMON_NEED_RUNNING, call_awake, &call);
}
EXPORT_SYMBOL_GPL(cellmon_call);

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
