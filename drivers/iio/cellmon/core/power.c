// SPDX-License-Identifier: GPL-2.0-only
/* Starting and stopping: standby, suspend, shutdown and unbind. */
#include <linux/pm_runtime.h>

#include "consumers.h"
#include "power.h"

/* Past the default sampling period, and with its timer's slack still short of a watchdog. */
#define AUTOSUSPEND_MS	700

static struct cellmon_core *core_of(struct device *dev)
{
	return to_cellmon_core(dev_get_drvdata(dev));
}

static int set_standby(struct cellmon_core *core, void *standby)
{
	cellmon_scanner_idle(core, *(bool *)standby);
	return 0;
}

static int cellmon_runtime_suspend(struct device *dev)
{
	return cellmon_run(core_of(dev), CELLMON_NEED_NOTHING, set_standby, &(bool){ true });
}

static int cellmon_runtime_resume(struct device *dev)
{
	return cellmon_run(core_of(dev), CELLMON_NEED_NOTHING, set_standby, &(bool){ false });
}

static void disable_runtime_pm(void *dev)
{
	pm_runtime_disable(dev);
	pm_runtime_set_suspended(dev);
	pm_runtime_dont_use_autosuspend(dev);
}

int cellmon_power_init(struct cellmon_core *core)
{
	struct device *dev = core->cm.dev;

	pm_runtime_set_autosuspend_delay(dev, AUTOSUSPEND_MS);
	pm_runtime_use_autosuspend(dev);
	pm_runtime_enable(dev);
	return devm_add_action_or_reset(dev, disable_runtime_pm, dev);
}

static int start_scanner(struct cellmon_core *core, void *resuming)
{
	cellmon_scanner_start(core, *(bool *)resuming);
	return 0;
}

void cellmon_start(struct cellmon_core *core)
{
	cellmon_run(core, CELLMON_NEED_NOTHING, start_scanner, &(bool){ false });
}

/* A suspend can be refused, where a shutdown or an unbind cannot. */
static int stop_scanner(struct cellmon_core *core, void *arg)
{
	bool suspending = *(bool *)arg;

	if (cellmon_balance_stop(core)) {
		dev_crit(core->cm.dev, "cannot confirm that every balance switch is open\n");
		if (suspending && !core->info->has_watchdog)
			return -EBUSY;
	}
	cellmon_scanner_stop(core, suspending && device_may_wakeup(core->cm.dev));
	return 0;
}

void cellmon_halt(void *core)
{
	cellmon_run(core, CELLMON_NEED_RUNNING, stop_scanner, &(bool){ false });
}

/**
 * cellmon_shutdown() - open every switch and leave the chain in standby
 * @dev: the bus device
 */
void cellmon_shutdown(struct device *dev)
{
	cellmon_halt(core_of(dev));
}
EXPORT_SYMBOL_GPL(cellmon_shutdown);

static int cellmon_suspend(struct device *dev)
{
	return cellmon_run(core_of(dev), CELLMON_NEED_NOTHING, stop_scanner, &(bool){ true });
}

static int cellmon_resume(struct device *dev)
{
	return cellmon_run(core_of(dev), CELLMON_NEED_NOTHING, start_scanner, &(bool){ true });
}

const struct dev_pm_ops cellmon_pm_ops = {
	SYSTEM_SLEEP_PM_OPS(cellmon_suspend, cellmon_resume)
	RUNTIME_PM_OPS(cellmon_runtime_suspend, cellmon_runtime_resume, NULL)
};
EXPORT_SYMBOL_GPL(cellmon_pm_ops);
