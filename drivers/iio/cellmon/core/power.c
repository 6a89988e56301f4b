// SPDX-License-Identifier: GPL-2.0-only
/*
 * Starting and stopping: standby, suspend, shutdown and unbind.
 *
 * The runtime callbacks run without the lock. They cannot meet another
 * operation, since each of those holds a power reference.
 */
#include <linux/pm_runtime.h>

#include "core.h"

/* Past the default sampling period, and with its timer's slack still short of a watchdog. */
#define AUTOSUSPEND_MS	700

void cellmon_power_get(struct cellmon_state *st)
{
	/* Waking cannot fail, and with runtime PM disabled the chain is awake. */
	pm_runtime_get_sync(st->cm.dev);
}

void cellmon_power_put(struct cellmon_state *st)
{
	pm_runtime_mark_last_busy(st->cm.dev);
	pm_runtime_put_autosuspend(st->cm.dev);
}

/**
 * cellmon_claim() - wake the chain and keep the core off the bus
 * @cm: the chain
 *
 * For what a driver does outside an operation. End with cellmon_release().
 *
 * Return: 0, or -EBUSY unless the chain is registered and running.
 */
int cellmon_claim(struct cellmon *cm)
{
	struct cellmon_state *st = cellmon_state(cm);

	mutex_lock(&st->lock);
	if (!st->running) {
		mutex_unlock(&st->lock);
		return -EBUSY;
	}
	cellmon_power_get(st);
	return 0;
}
EXPORT_SYMBOL_GPL(cellmon_claim);

void cellmon_release(struct cellmon *cm)
{
	struct cellmon_state *st = cellmon_state(cm);

	cellmon_power_put(st);
	mutex_unlock(&st->lock);
}
EXPORT_SYMBOL_GPL(cellmon_release);

int cellmon_call(struct cellmon *cm, int (*function)(struct cellmon *cm, void *arg), void *arg)
{
	int ret = cellmon_claim(cm);

	if (ret)
		return ret;
	ret = function(cm, arg);
	cellmon_release(cm);
	return ret;
}
EXPORT_SYMBOL_GPL(cellmon_call);

static int cellmon_runtime_suspend(struct device *dev)
{
	struct cellmon *cm = dev_get_drvdata(dev);

	if (cm->info->ops->sleep)
		cm->info->ops->sleep(cm);
	return 0;
}

static int cellmon_runtime_resume(struct device *dev)
{
	struct cellmon *cm = dev_get_drvdata(dev);

	if (cm->info->ops->wake)
		cm->info->ops->wake(cm);
	return 0;
}

/* Open every switch and stop all background work. */
static void cellmon_stop(struct cellmon_state *st, bool may_wake)
{
	scoped_guard(mutex, &st->lock) {
		st->running = false;
		if (cellmon_balance_stop(st))
			dev_crit(st->cm.dev, "cannot confirm that every balance switch is open\n");
		cellmon_listeners_tell(st);

		if (st->cm.info->ops->suspend) {
			cellmon_power_get(st);
			st->cm.info->ops->suspend(&st->cm, may_wake);
			cellmon_power_put(st);
		}
	}
	hrtimer_cancel(&st->watch.timer);
	cancel_work_sync(&st->watch.work);
}

static void cellmon_halt(void *st)
{
	cellmon_stop(st, false);
}

static void cellmon_power_off(void *data)
{
	struct cellmon_state *st = data;
	struct device *dev = st->cm.dev;

	pm_runtime_disable(dev);
	if (st->balance.awake)
		pm_runtime_put_noidle(dev);
	st->balance.awake = false;
	if (!pm_runtime_status_suspended(dev))
		cellmon_runtime_suspend(dev);
	pm_runtime_set_suspended(dev);
	pm_runtime_dont_use_autosuspend(dev);
}

int cellmon_power_setup(struct cellmon_state *st)
{
	struct device *dev = st->cm.dev;

	/* Without runtime PM in the kernel, this is the only wake-up there is. */
	if (!IS_ENABLED(CONFIG_PM))
		cellmon_runtime_resume(dev);

	pm_runtime_set_autosuspend_delay(dev, AUTOSUSPEND_MS);
	pm_runtime_use_autosuspend(dev);
	pm_runtime_enable(dev);
	cellmon_power_get(st);
	cellmon_power_put(st);
	return devm_add_action_or_reset(dev, cellmon_power_off, st);
}

/* Undone in reverse: background work stops before the IIO device goes. */
int cellmon_start(struct cellmon_state *st)
{
	int ret;

	/* A udev rule may use the device the moment it appears. */
	scoped_guard(mutex, &st->lock)
		st->running = true;

	ret = devm_iio_device_register(st->cm.dev, st->cm.indio_dev);
	if (ret) {
		cellmon_halt(st);
		return ret;
	}

	/* The first scan opens whatever an earlier driver left closed. */
	scoped_guard(mutex, &st->lock)
		cellmon_refresh(st);
	return devm_add_action_or_reset(st->cm.dev, cellmon_halt, st);
}

/**
 * cellmon_shutdown() - open every switch and leave the chain in standby
 * @dev: the bus device
 */
void cellmon_shutdown(struct device *dev)
{
	struct cellmon_state *st = cellmon_state(dev_get_drvdata(dev));

	cellmon_halt(st);
	cellmon_power_off(st);
}
EXPORT_SYMBOL_GPL(cellmon_shutdown);

static int cellmon_suspend(struct device *dev)
{
	cellmon_stop(cellmon_state(dev_get_drvdata(dev)), device_may_wakeup(dev));
	return pm_runtime_force_suspend(dev);
}

static int cellmon_resume(struct device *dev)
{
	struct cellmon_state *st = cellmon_state(dev_get_drvdata(dev));
	int ret = pm_runtime_force_resume(dev);

	/* The monotonic clock stood still, so nothing would look old by itself. */
	guard(mutex)(&st->lock);
	st->running = true;
	if (st->cm.info->ops->resume) {
		cellmon_power_get(st);
		st->cm.info->ops->resume(&st->cm);
		cellmon_power_put(st);
	}
	st->cache.wires_due = 0;
	st->watch.next_sample = ktime_get();
	if (cellmon_watch_needed(st))
		cellmon_scan_soon(&st->cm);
	cellmon_watch_schedule(st);
	return ret;
}

const struct dev_pm_ops cellmon_pm_ops = {
	SYSTEM_SLEEP_PM_OPS(cellmon_suspend, cellmon_resume)
	RUNTIME_PM_OPS(cellmon_runtime_suspend, cellmon_runtime_resume, NULL)
};
EXPORT_SYMBOL_GPL(cellmon_pm_ops);
