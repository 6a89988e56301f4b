// SPDX-License-Identifier: GPL-2.0-only
/* A monitored stack as a battery: scans in, switches and news out. */
#include <linux/cleanup.h>
#include <linux/gpio/consumer.h>
#include <linux/jiffies.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/pm.h>
#include <linux/property.h>

#include "cellmon-battery.h"
#include "iio/cellmon/cellmon-panic.h"

#define BALANCE_HYSTERESIS_PERCENT	2
/* Noise can flip the capacity between two values at every scan. */
#define CAPACITY_NEWS_MS		(10 * MSEC_PER_SEC)

bool battery_allows(const struct cellmon_battery *bat, enum protect_direction direction)
{
	if (direction == PROTECT_CHARGE && bat->inhibit_charge)
		return false;
	return protect_allows(&bat->protect, direction);
}

int battery_status(const struct cellmon_battery *bat)
{
	if (!battery_has_readings(bat))
		return POWER_SUPPLY_STATUS_UNKNOWN;
	return cellmon_gauge_status(&bat->gauge, &bat->pack);
}

static bool battery_may_balance(const struct cellmon_battery *bat)
{
	bool charging = pack_charging(&bat->pack, bat->gauge.last.current_ua);
	bool discharging = pack_discharging(&bat->pack, bat->gauge.last.current_ua);

	if (bat->balance_when == BATTERY_BALANCE_ALWAYS && !bat->balance_min_percent)
		return true;
	if (!battery_has_readings(bat) || !bat->high_enough)
		return false;

	switch (bat->balance_when) {
	case BATTERY_BALANCE_CHARGING:
		return charging;
	case BATTERY_BALANCE_REST:
		return !charging && !discharging;
	case BATTERY_BALANCE_CHARGING_OR_REST:
		return !discharging;
	default:
		return true;
	}
}

static void battery_tell(struct cellmon_battery *bat)
{
	struct battery_news news = {
		.faults = bat->protect.faults,
		.status = battery_status(bat),
		.percent = bat->level.percent,
		.ms = bat->gauge.last.ms,
	};
	char text[PROTECT_TEXT_SIZE];

	if (news.faults != bat->news.faults) {
		protect_describe(&bat->protect, text);
		if (news.faults)
			dev_warn_ratelimited(bat->dev, "protection: %s\n", text);
		else
			dev_info_ratelimited(bat->dev, "protection: %s\n", text);
		sysfs_notify(&bat->psy->dev.kobj, NULL, "protection");
	} else if (news.status == bat->news.status &&
		   (news.percent == bat->news.percent ||
		    news.ms - bat->news.ms < CAPACITY_NEWS_MS)) {
		return;
	}
	bat->news = news;
	power_supply_changed(bat->psy);
}

/* Bring all that depends on the gauge, the faults and the settings up to date. */
void battery_apply(struct cellmon_battery *bat)
{
	int min_percent = bat->balance_min_percent;

	lockdep_assert_held(&bat->lock);

	/* Every time, since an expander may have missed a write. */
	for (int direction = 0; direction < PROTECT_DIRECTIONS; direction++)
		gpiod_set_value_cansleep(bat->switches[direction], battery_allows(bat, direction));

	if (bat->gauge.started)
		bat->level = cellmon_gauge_level(&bat->gauge, &bat->pack);

	if (bat->high_enough)
		min_percent -= BALANCE_HYSTERESIS_PERCENT;
	bat->high_enough = bat->level.percent >= min_percent;
	WRITE_ONCE(bat->listener.hold_balancing, !battery_may_balance(bat));

	if (bat->running)
		battery_tell(bat);
}

static void battery_lose_readings(struct cellmon_battery *bat)
{
	protect_lose(&bat->protect);
	battery_apply(bat);
}

static void battery_take_sample(struct cellmon_battery *bat, const struct cellmon_summary *summary,
				s32 ua)
{
	struct pack_sample sample = {
		.ms = ktime_to_ms(summary->time),
		.after_gap = !battery_has_readings(bat),
		.balancing = summary->balancing,
		.lowest_uv = summary->lowest_uv,
		.highest_uv = summary->highest_uv,
		.total_uv = summary->total_uv,
		.current_ua = ua,
		.coldest_mc = bat->pack.has_temp ? summary->coldest_mc : PACK_ROOM_MC,
		.hottest_mc = bat->pack.has_temp ? summary->hottest_mc : PACK_ROOM_MC,
	};

	bat->out_of_range = summary->out_of_range;
	protect_update(&bat->protect, &bat->pack, &bat->limits, &sample);
	cellmon_gauge_update(&bat->gauge, &bat->pack, &sample);
	battery_apply(bat);
}

static void battery_sample_work(struct work_struct *work)
{
	struct cellmon_battery *bat = container_of(work, struct cellmon_battery, sample_work);
	struct cellmon_summary summary;
	unsigned long timeout;
	s64 left_ms;
	s32 ua = 0;
	int ret = 0;

	scoped_guard(spinlock, &bat->inbox_lock)
		summary = bat->summary;

	/* Unlocked: a sensor that hangs must not keep the switches closed. */
	if (summary.valid && bat->sensor)
		ret = battery_read_sensor(bat, &ua);

	guard(mutex)(&bat->lock);
	if (!bat->running)
		return;

	left_ms = ktime_ms_delta(ktime_add(summary.time, summary.next_within),
				 ktime_get_boottime());
	if (!summary.valid || ret || left_ms < 0) {
		if (ret && (battery_has_readings(bat) || !bat->gauge.started))
			dev_warn_ratelimited(bat->dev, "cannot read the current: %pe\n",
					     ERR_PTR(ret));
		battery_lose_readings(bat);
		return;
	}

	timeout = msecs_to_jiffies(left_ms) + 1;
	bat->deadline = jiffies + timeout;
	mod_delayed_work(system_highpri_wq, &bat->overdue_work, timeout);
	battery_take_sample(bat, &summary, ua);
}

static void battery_overdue_work(struct work_struct *work)
{
	struct cellmon_battery *bat = container_of(work, struct cellmon_battery, overdue_work.work);

	guard(mutex)(&bat->lock);
	if (time_after_eq(jiffies, bat->deadline))
		battery_lose_readings(bat);
}

static void battery_scanned(struct cellmon_listener *listener,
			    const struct cellmon_summary *summary)
{
	struct cellmon_battery *bat = container_of(listener, struct cellmon_battery, listener);

	spin_lock(&bat->inbox_lock);
	bat->summary = *summary;
	if (bat->running)
		queue_work(system_highpri_wq, &bat->sample_work);
	spin_unlock(&bat->inbox_lock);
}

static void battery_start(struct cellmon_battery *bat)
{
	guard(mutex)(&bat->lock);
	scoped_guard(spinlock, &bat->inbox_lock)
		bat->running = true;

	/* A scan may have come already, and the next may be minutes away. */
	queue_work(system_highpri_wq, &bat->sample_work);
}

static void battery_stop(void *data)
{
	struct cellmon_battery *bat = data;

	scoped_guard(mutex, &bat->lock) {
		scoped_guard(spinlock, &bat->inbox_lock) {
			bat->running = false;
			bat->summary.valid = false;
		}
		battery_lose_readings(bat);
	}
	cancel_work_sync(&bat->sample_work);
	cancel_delayed_work_sync(&bat->overdue_work);
}

static int battery_get_switches(struct cellmon_battery *bat)
{
	static const char * const names[PROTECT_DIRECTIONS] = {
		[PROTECT_CHARGE] = "charge-enable",
		[PROTECT_DISCHARGE] = "discharge-enable",
	};
	int ret;

	for (int i = 0; i < PROTECT_DIRECTIONS; i++) {
		bat->switches[i] = devm_gpiod_get_optional(bat->dev, names[i], GPIOD_OUT_LOW);
		if (IS_ERR(bat->switches[i]))
			return dev_err_probe(bat->dev, PTR_ERR(bat->switches[i]),
					     "cannot get %s-gpios\n", names[i]);

		ret = devm_cellmon_set_on_panic(bat->dev, bat->switches[i], 0);
		if (ret)
			return ret;
	}
	return 0;
}

static int battery_follow_monitor(struct cellmon_battery *bat)
{
	struct fwnode_handle *monitor = fwnode_find_reference(dev_fwnode(bat->dev), "monitor", 0);
	int ret;

	if (IS_ERR(monitor))
		return dev_err_probe(bat->dev, -EINVAL, "monitor must refer to a cell monitor\n");

	bat->listener.scanned = battery_scanned;
	ret = devm_cellmon_listen(bat->dev, monitor, &bat->listener);
	fwnode_handle_put(monitor);
	return ret ? dev_err_probe(bat->dev, ret, "cannot follow the monitor\n") : 0;
}

static int battery_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct cellmon_battery *bat;
	int ret;

	bat = devm_kzalloc(dev, sizeof(*bat), GFP_KERNEL);
	if (!bat)
		return -ENOMEM;

	bat->dev = dev;
	platform_set_drvdata(pdev, bat);
	spin_lock_init(&bat->inbox_lock);
	INIT_WORK(&bat->sample_work, battery_sample_work);
	INIT_DELAYED_WORK(&bat->overdue_work, battery_overdue_work);
	protect_lose(&bat->protect);
	bat->news.faults = bat->protect.faults;

	ret = devm_mutex_init(dev, &bat->lock);
	if (ret)
		return ret;

	/* First, so that the switches are open whatever goes wrong below. */
	ret = battery_get_switches(bat);
	if (ret)
		return ret;

	ret = battery_get_sensor(bat);
	if (ret)
		return ret;

	ret = battery_follow_monitor(bat);
	if (ret)
		return ret;

	ret = battery_read_config(bat);
	if (ret)
		return ret;

	cellmon_gauge_init(&bat->gauge, &bat->pack);
	ret = battery_register_supply(bat);
	if (ret)
		return ret;

	/* Before the start: if this fails, the switches have never closed. */
	ret = devm_add_action(dev, battery_stop, bat);
	if (ret)
		return ret;

	battery_start(bat);

	/* The class loses its own "add" event: no property can be read that early. */
	kobject_uevent(&bat->psy->dev.kobj, KOBJ_ADD);
	return 0;
}

static void battery_shutdown(struct platform_device *pdev)
{
	battery_stop(platform_get_drvdata(pdev));
}

static int battery_suspend(struct device *dev)
{
	battery_stop(dev_get_drvdata(dev));
	return 0;
}

static int battery_resume(struct device *dev)
{
	battery_start(dev_get_drvdata(dev));
	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(battery_pm_ops, battery_suspend, battery_resume);

static const struct of_device_id battery_of_match[] = {
	{ .compatible = "cellmon-battery" },
	{ }
};
MODULE_DEVICE_TABLE(of, battery_of_match);

static const struct platform_device_id battery_ids[] = {
	{ .name = "cellmon-battery" },
	{ }
};
MODULE_DEVICE_TABLE(platform, battery_ids);

static struct platform_driver battery_driver = {
	.driver = {
		.name = "cellmon-battery",
		.of_match_table = battery_of_match,
		.pm = pm_sleep_ptr(&battery_pm_ops),
	},
	.id_table = battery_ids,
	.probe = battery_probe,
	.shutdown = battery_shutdown,
};
module_platform_driver(battery_driver);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Fuel gauge and protection for a monitored stack of cells");
MODULE_LICENSE("GPL");
