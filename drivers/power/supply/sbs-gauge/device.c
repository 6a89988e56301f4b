// SPDX-License-Identifier: GPL-2.0-only
/* Smart battery: binding, and the watch that announces what has changed. */

#include <linux/debugfs.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/i2c.h>
#include <linux/interrupt.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/pm.h>
#include <linux/property.h>

#include "compat/i2c.h"
#include "power/supply/node-exporter.h"
#include "sbs-gauge.h"

#define SBS_POLL_DEFAULT_MS	5000
#define SBS_DEBOUNCE_MS		50
/* An SB202 that has never run before calibrates itself for this long. */
#define SBS_STARTUP_MS		30000
#define SBS_MAX_MULTIPLIER	1000
/* Each costs 27 ms, for which every reader waits. */
#define SBS_MAX_ATTEMPTS	16

static bool claim_sbs_battery;
module_param(claim_sbs_battery, bool, 0644);
MODULE_PARM_DESC(claim_sbs_battery, "Also bind to the devices of the kernel's sbs-battery driver");

/* Voltage, current and temperature never stand still, so they make no uevent. */
static const enum power_supply_property sbs_followed[] = {
	POWER_SUPPLY_PROP_STATUS,
	POWER_SUPPLY_PROP_HEALTH,
	POWER_SUPPLY_PROP_CAPACITY,
	POWER_SUPPLY_PROP_CAPACITY_LEVEL,
	POWER_SUPPLY_PROP_CHARGE_BEHAVIOUR,
};

static_assert(ARRAY_SIZE(sbs_followed) * sizeof(int) ==
	      sizeof_field(struct sbs_summary, properties));

/* Bring gauge->announced up to date, and return whether it changed. */
static bool sbs_summarise(struct sbs_gauge *gauge)
{
	struct sbs_summary *before = &gauge->announced;
	struct sbs_summary now = *before;
	int value;
	size_t i;

	now.packs = gauge->packs;
	now.changes = gauge->changes;
	now.present = gauge->present;
	now.authentic = sbs_gauge_property(gauge, POWER_SUPPLY_PROP_AUTHENTIC, &value) ?: value;

	/* A reading that is lost for a while has not changed. */
	value = sbs_gauge_quantity(gauge, SBS_STATUS);
	if (value >= 0)
		now.alarms = value & SBS_STATUS_ALARMS;
	for (i = 0; i < ARRAY_SIZE(sbs_followed); i++)
		if (!sbs_gauge_property(gauge, sbs_followed[i], &value))
			now.properties[i] = value;

	if (!memcmp(&now, before, sizeof(now)))
		return false;

	if (now.present && (!before->present || now.packs != before->packs))
		dev_info_ratelimited(gauge->dev, "pack \"%s\", serial number %s, %s PEC\n",
				     SBS_NAME(&gauge->identity, SBS_DEVICE_NAME),
				     *gauge->identity.serial_text ? gauge->identity.serial_text :
								    "unknown",
				     gauge->bus.pec == SBS_PEC_OFF ? "without" : "with");
	else if (!now.present && before->present)
		dev_info_ratelimited(gauge->dev, "the pack has gone\n");

	*before = now;

	return true;
}

static void sbs_plan_next_look(struct sbs_gauge *gauge)
{
	bool starting = !gauge->present && ktime_before(ktime_get_boottime(), gauge->settled);

	if (gauge->present && gauge->short_poll_ms)
		sbs_gauge_wake(gauge, gauge->short_poll_ms);
	else if ((starting || ktime_before(ktime_get_boottime(), gauge->charger_settled)) &&
		 !sbs_gauge_slot_empty(gauge))
		sbs_gauge_wake(gauge, SBS_CACHE_MS);
	else if (gauge->poll_ms)
		sbs_gauge_wake(gauge, gauge->poll_ms);
	else
		cancel_delayed_work(&gauge->watch);
}

/* Make the files and the IIO device match @layout. */
static int sbs_publish(struct sbs_gauge *gauge, struct sbs_layout layout)
{
	const struct attribute_group *group = gauge->variant->layout_group;
	int ret;

	if (!memcmp(&layout, &gauge->published, sizeof(layout)) && !!layout.cells == !!gauge->iio)
		return 0;

	gauge->published = layout;
	ret = sbs_gauge_publish_iio(gauge, layout);
	if (!ret && group)
		ret = sysfs_update_group(&gauge->supply->dev.kobj, group);
	if (!ret && group)
		ret = node_exporter_adapt_group(gauge->supply, group);
	/* With no IIO device, the next call tries again. */
	if (ret)
		sbs_gauge_publish_iio(gauge, (struct sbs_layout){ });

	return ret;
}

static void sbs_watch(struct work_struct *work)
{
	struct sbs_gauge *gauge = container_of(work, struct sbs_gauge, watch.work);
	struct sbs_layout layout;
	bool changed;
	int ret;

	scoped_guard(sbs_snapshot, gauge) {
		if (gauge->variant->watch && !gauge->suspended)
			gauge->variant->watch(gauge);
		changed = sbs_summarise(gauge);
		layout = gauge->identity.layout;
		sbs_plan_next_look(gauge);
	}

	/* Without the lock: removing a file waits for its readers, who take it. */
	ret = sbs_publish(gauge, layout);
	if (ret)
		dev_err_ratelimited(gauge->dev, "cannot add the pack's cells: %pe\n", ERR_PTR(ret));

	if (changed)
		power_supply_changed(gauge->supply);
}

static void sbs_stop_watching(void *data)
{
	struct sbs_gauge *gauge = data;

	scoped_guard(mutex, &gauge->lock)
		gauge->watching = false;
	cancel_delayed_work_sync(&gauge->watch);
	sbs_publish(gauge, (struct sbs_layout){ });
}

static int sbs_start_watching(struct sbs_gauge *gauge)
{
	struct sbs_layout layout;
	int ret;

	ret = devm_add_action_or_reset(gauge->dev, sbs_stop_watching, gauge);
	if (ret)
		return ret;

	/* What the supply starts with is no change. */
	scoped_guard(sbs_snapshot, gauge) {
		sbs_summarise(gauge);
		layout = gauge->identity.layout;
	}

	ret = sbs_publish(gauge, layout);
	if (ret)
		return dev_err_probe(gauge->dev, ret, "cannot add the pack's cells\n");

	scoped_guard(mutex, &gauge->lock)
		gauge->watching = true;

	/* The class loses its own "add" event: no property can be read that early. */
	kobject_uevent(&gauge->supply->dev.kobj, KOBJ_ADD);

	guard(mutex)(&gauge->lock);
	sbs_gauge_wake(gauge, 0);

	return 0;
}

static irqreturn_t sbs_detect_changed(int irq, void *data)
{
	struct sbs_gauge *gauge = data;

	guard(mutex)(&gauge->lock);
	sbs_gauge_forget(gauge);
	gauge->settled = ktime_add_ms(ktime_get_boottime(), SBS_STARTUP_MS);
	sbs_gauge_wake(gauge, SBS_DEBOUNCE_MS);

	return IRQ_HANDLED;
}

/* A pack takes a while to notice its charger. */
static void sbs_charger_changed(struct power_supply *supply)
{
	struct sbs_gauge *gauge = power_supply_get_drvdata(supply);

	guard(mutex)(&gauge->lock);
	gauge->charger_settled = ktime_add_ms(ktime_get_boottime(),
					      (gauge->slot.poll_retries + 1ULL) * SBS_CACHE_MS);
	sbs_gauge_expire(gauge);
	sbs_gauge_wake(gauge, 0);
}

static int sbs_read_number(struct device *dev, const char *name, u32 *value)
{
	if (device_property_present(dev, name) && device_property_read_u32(dev, name, value))
		return dev_err_probe(dev, -EINVAL, "%s must be a number\n", name);

	return 0;
}

static int sbs_read_description(struct sbs_gauge *gauge)
{
	struct sbs_slot *slot = &gauge->slot;
	struct device *dev = gauge->dev;
	u32 retries = 0;
	int ret;

	slot->current_multiplier = 1;
	ret = sbs_read_number(dev, "current-multiplier", &slot->current_multiplier) ?:
	      sbs_read_number(dev, "sbs,poll-retry-count", &slot->poll_retries) ?:
	      sbs_read_number(dev, "sbs,i2c-retry-count", &retries);
	if (ret)
		return ret;
	if (!slot->current_multiplier || slot->current_multiplier > SBS_MAX_MULTIPLIER)
		return dev_err_probe(dev, -EINVAL, "current-multiplier must be 1 to %d\n",
				     SBS_MAX_MULTIPLIER);

	gauge->bus.attempts = clamp_t(u32, retries, SBS_ATTEMPTS - 1, SBS_MAX_ATTEMPTS - 1) + 1;
	slot->no_charger_broadcasts =
		device_property_read_bool(dev, "sbs,disable-charger-broadcasts");

	return 0;
}

static int sbs_request_detect(struct sbs_gauge *gauge)
{
	int irq, ret;

	gauge->detect = devm_gpiod_get_optional(gauge->dev, "battery-detect", GPIOD_IN);
	if (!gauge->detect)
		gauge->detect = devm_gpiod_get_optional(gauge->dev, "sbs,battery-detect", GPIOD_IN);
	if (IS_ERR(gauge->detect))
		return dev_err_probe(gauge->dev, PTR_ERR(gauge->detect),
				     "cannot get the detect GPIO\n");
	if (!gauge->detect)
		return 0;

	/* A line with no interrupt is still read before each look at the pack. */
	irq = gpiod_to_irq(gauge->detect);
	if (irq < 0)
		return irq == -EPROBE_DEFER ? irq : 0;

	ret = devm_request_threaded_irq(gauge->dev, irq, NULL, sbs_detect_changed,
					IRQF_TRIGGER_RISING | IRQF_TRIGGER_FALLING | IRQF_ONESHOT,
					gauge->desc.name, gauge);

	return ret ? dev_err_probe(gauge->dev, ret, "cannot get the detect interrupt\n") : 0;
}

static void sbs_remove_debugfs(void *directory)
{
	debugfs_remove_recursive(directory);
}

static int sbs_add_debugfs(struct sbs_gauge *gauge)
{
	struct dentry *directory = debugfs_create_dir(gauge->desc.name, NULL);

	debugfs_create_u32("damaged_replies", 0444, directory, &gauge->bus.damaged_replies);
	debugfs_create_u32("failed_transfers", 0444, directory, &gauge->bus.failed_transfers);

	return devm_add_action_or_reset(gauge->dev, sbs_remove_debugfs, directory);
}

static int sbs_gauge_probe(struct i2c_client *client)
{
	const struct sbs_variant *variant = i2c_get_match_data(client);
	struct power_supply_config config = { };
	struct device *dev = &client->dev;
	struct sbs_gauge *gauge;
	int ret;

	/* The device of another driver, which gets its turn if we decline. */
	if (!variant && !READ_ONCE(claim_sbs_battery))
		return -ENODEV;

	if (!i2c_check_functionality(client->adapter, I2C_FUNC_SMBUS_WORD_DATA))
		return dev_err_probe(dev, -EOPNOTSUPP, "the adapter cannot transfer SMBus words\n");

	gauge = devm_kzalloc(dev, sizeof(*gauge), GFP_KERNEL);
	if (!gauge)
		return -ENOMEM;

	gauge->variant = variant ?: &sbs_gauge_plain_variant;
	gauge->dev = dev;
	gauge->bus.client = client;
	gauge->bus.rules = &gauge->variant->rules;
	gauge->poll_ms = SBS_POLL_DEFAULT_MS;
	INIT_DELAYED_WORK(&gauge->watch, sbs_watch);
	i2c_set_clientdata(client, gauge);

	ret = devm_mutex_init(dev, &gauge->lock);
	if (ret)
		return ret;

	gauge->desc.type = POWER_SUPPLY_TYPE_BATTERY;
	/* The thermal core would keep polling an empty slot, and then give up on it. */
	gauge->desc.no_thermal = true;
	gauge->desc.external_power_changed = sbs_charger_changed;
	gauge->desc.name = devm_kasprintf(dev, GFP_KERNEL, "sbs-gauge-%s", dev_name(dev));
	if (!gauge->desc.name)
		return -ENOMEM;

	ret = sbs_read_description(gauge) ?: sbs_gauge_describe(gauge) ?: sbs_add_debugfs(gauge) ?:
	      sbs_request_detect(gauge);
	if (ret)
		return ret;

	config.drv_data = gauge;
	config.fwnode = dev_fwnode(dev);
	config.attr_grp = gauge->variant->groups;
	gauge->supply = devm_power_supply_register(dev, &gauge->desc, &config);
	if (IS_ERR(gauge->supply))
		return dev_err_probe(dev, PTR_ERR(gauge->supply), "cannot register the supply\n");

	ret = node_exporter_adapt(gauge->supply);
	if (ret)
		return ret;

	/* Last, so that the watch stops before the supply goes. */
	return sbs_start_watching(gauge);
}

static void sbs_gauge_alert(struct i2c_client *client, enum i2c_alert_protocol protocol,
			    unsigned int data)
{
	struct sbs_gauge *gauge = i2c_get_clientdata(client);

	guard(mutex)(&gauge->lock);
	sbs_gauge_expire(gauge);
	sbs_gauge_wake(gauge, 0);
}

static int sbs_gauge_suspend(struct device *dev)
{
	struct sbs_gauge *gauge = dev_get_drvdata(dev);

	guard(mutex)(&gauge->lock);
	gauge->suspended = true;

	return 0;
}

static int sbs_gauge_resume(struct device *dev)
{
	struct sbs_gauge *gauge = dev_get_drvdata(dev);

	/* Nobody was watching, so this may be another pack that claims the same identity. */
	guard(mutex)(&gauge->lock);
	gauge->suspended = false;
	sbs_gauge_forget(gauge);
	sbs_gauge_wake(gauge, 0);

	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(sbs_gauge_pm_ops, sbs_gauge_suspend, sbs_gauge_resume);

/* The watch must not find the adapter shut down. */
static void sbs_gauge_shutdown(struct i2c_client *client)
{
	sbs_gauge_suspend(&client->dev);
}

static const struct i2c_device_id sbs_gauge_ids[] = {
	{ "sbs-gauge", (kernel_ulong_t)&sbs_gauge_plain_variant },
	{ "sb202", (kernel_ulong_t)&sbs_gauge_sb202_variant },
	{ }
};
MODULE_DEVICE_TABLE(i2c, sbs_gauge_ids);

static const struct of_device_id sbs_gauge_of_ids[] = {
	{ .compatible = "atmel,sb202", .data = &sbs_gauge_sb202_variant },
	{ .compatible = "sbs-gauge", .data = &sbs_gauge_plain_variant },
	/* No data: see sbs_gauge_probe(). */
	{ .compatible = "sbs,sbs-battery" },
	{ }
};
MODULE_DEVICE_TABLE(of, sbs_gauge_of_ids);

static struct i2c_driver sbs_gauge_driver = {
	.driver = {
		.name = "sbs-gauge",
		.of_match_table = sbs_gauge_of_ids,
		.pm = pm_sleep_ptr(&sbs_gauge_pm_ops),
	},
	.compat_i2c_probe = sbs_gauge_probe,
	.shutdown = sbs_gauge_shutdown,
	.alert = sbs_gauge_alert,
	.id_table = sbs_gauge_ids,
};
module_i2c_driver(sbs_gauge_driver);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Smart Battery Data 1.1 packs and the Atmel SB202");
MODULE_LICENSE("GPL");
