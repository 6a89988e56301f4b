// SPDX-License-Identifier: GPL-2.0-only
/*
 * A power supply as a smart battery: an I2C target backend. Data flows one way,
 * from the supply through a table to the bus; nothing here can change a supply.
 */

#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/i2c.h>
#include <linux/ktime.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/power_supply.h>
#include <linux/property.h>
#include <linux/spinlock.h>
#include <linux/string.h>
#include <linux/workqueue.h>

#include "compat/i2c.h"
#include "link.h"
#include "source.h"

#define SBS_REFRESH_MS	250
#define SBS_STALE_MS	2000

/**
 * struct sbs_target - a battery on a bus
 * @dev: the I2C device
 * @refresh: the work that reads the supply
 * @notifier: runs it early, so that an alarm does not wait
 * @source_lock: guards the next three, and is held while the supply is read
 * @source: which supply
 * @battery: room for a look at it
 * @problem: why the last look failed, or 0
 * @bus_lock: guards the rest, which the controller's interrupt uses
 * @stale_at: when the readings in @table are, in boot time
 * @table: the replies
 * @link: the transaction
 */
struct sbs_target {
	struct device *dev;
	struct delayed_work refresh;
	struct notifier_block notifier;

	struct mutex source_lock; /* see above */
	struct sbs_target_source source;
	struct sbs_target_battery battery;
	int problem;

	spinlock_t bus_lock; /* see above */
	ktime_t stale_at;
	struct sbs_target_table table;
	struct sbs_target_link link;
};

static int sbs_target_event(struct i2c_client *client, enum i2c_slave_event event, u8 *byte)
{
	struct sbs_target *target = i2c_get_clientdata(client);
	unsigned long flags;
	int ret;

	spin_lock_irqsave(&target->bus_lock, flags);
	/* Here, since a work that is stuck or starved cannot say so. */
	if (ktime_after(ktime_get_boottime(), target->stale_at))
		sbs_target_table_lose_readings(&target->table);
	ret = sbs_target_link_event(&target->link, &target->table, event, byte);
	spin_unlock_irqrestore(&target->bus_lock, flags);

	return ret;
}

static void sbs_target_look(struct sbs_target *target)
{
	ktime_t began = ktime_get_boottime();
	int ret = sbs_target_read_source(&target->source, &target->battery);

	if (ret == -EAGAIN)
		return;

	scoped_guard(spinlock_irqsave, &target->bus_lock) {
		target->stale_at = ktime_add_ms(began, SBS_STALE_MS);
		if (ret)
			sbs_target_table_lose_readings(&target->table);
		else
			sbs_target_table_update(&target->table, &target->battery);
	}

	if (ret == target->problem)
		return;

	target->problem = ret;
	if (ret == -ENOTUNIQ)
		dev_warn(target->dev, "there are several batteries; write a name to \"supply\"\n");
	else if (ret)
		dev_info_ratelimited(target->dev, "waiting for the battery\n");
	else
		dev_info_ratelimited(target->dev, "presenting %s\n", target->source.name);
}

static void sbs_target_refresh(struct work_struct *work)
{
	struct sbs_target *target = container_of(work, struct sbs_target, refresh.work);

	scoped_guard(mutex, &target->source_lock)
		sbs_target_look(target);
	queue_delayed_work(system_freezable_wq, &target->refresh, msecs_to_jiffies(SBS_REFRESH_MS));
}

static int sbs_target_supply_changed(struct notifier_block *block, unsigned long event, void *data)
{
	struct sbs_target *target = container_of(block, struct sbs_target, notifier);

	mod_delayed_work(system_freezable_wq, &target->refresh, 0);

	return NOTIFY_OK;
}

static ssize_t supply_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_target *target = dev_get_drvdata(dev);

	guard(mutex)(&target->source_lock);

	return sysfs_emit(buf, "%s\n", target->source.name);
}

static ssize_t supply_store(struct device *dev, struct device_attribute *attr, const char *buf,
			    size_t count)
{
	struct sbs_target *target = dev_get_drvdata(dev);
	struct sbs_target_source source = { };
	size_t length = strcspn(buf, "\n");
	int ret;

	if (!length || length >= sizeof(source.name) || length + 1 < count)
		return -EINVAL;
	memcpy(source.name, buf, length);

	guard(mutex)(&target->source_lock);
	if (!strcmp(source.name, target->source.name))
		return count;

	/* An empty slot will do. */
	ret = sbs_target_read_source(&source, &target->battery);
	if (ret && ret != -ENODATA)
		return ret;

	strscpy(target->source.name, source.name, sizeof(source.name));
	target->problem = -ENODEV;
	scoped_guard(spinlock_irqsave, &target->bus_lock)
		sbs_target_table_init(&target->table);
	sbs_target_look(target);

	return count;
}
static DEVICE_ATTR_RW(supply);

static struct attribute *sbs_target_attrs[] = {
	&dev_attr_supply.attr,
	NULL
};
ATTRIBUTE_GROUPS(sbs_target);

static void sbs_target_put_node(void *node)
{
	fwnode_handle_put(node);
}

/* A board file names the supply in its platform data. */
static int sbs_target_choose_source(struct sbs_target *target)
{
	struct device *dev = target->dev;
	struct fwnode_handle *node;

	strscpy(target->source.name, dev_get_platdata(dev) ?: "", sizeof(target->source.name));
	if (!device_property_present(dev, "battery"))
		return 0;

	node = fwnode_find_reference(dev_fwnode(dev), "battery", 0);
	if (IS_ERR(node))
		return dev_err_probe(dev, -EINVAL, "battery must refer to a power supply\n");
	target->source.node = node;

	return devm_add_action_or_reset(dev, sbs_target_put_node, node);
}

static void sbs_target_stop_refreshing(void *data)
{
	struct sbs_target *target = data;

	power_supply_unreg_notifier(&target->notifier);
	cancel_delayed_work_sync(&target->refresh);
}

static int sbs_target_start_refreshing(struct sbs_target *target)
{
	int ret;

	INIT_DELAYED_WORK(&target->refresh, sbs_target_refresh);
	target->notifier.notifier_call = sbs_target_supply_changed;
	ret = power_supply_reg_notifier(&target->notifier);
	if (ret)
		return ret;

	/* So that the host's first question has its answer. */
	sbs_target_refresh(&target->refresh.work);

	return devm_add_action_or_reset(target->dev, sbs_target_stop_refreshing, target);
}

static void sbs_target_leave_bus(void *client)
{
	i2c_slave_unregister(client);
}

static int sbs_target_probe(struct i2c_client *client)
{
	struct device *dev = &client->dev;
	struct sbs_target *target;
	int ret;

	if ((client->flags & (I2C_CLIENT_SLAVE | I2C_CLIENT_TEN)) != I2C_CLIENT_SLAVE)
		return dev_err_probe(dev, -EINVAL,
				     "needs a 7-bit address of our own, such as 0x100b\n");

	target = devm_kzalloc(dev, sizeof(*target), GFP_KERNEL);
	if (!target)
		return -ENOMEM;

	target->dev = dev;
	target->link.address = client->addr;
	target->problem = -EAGAIN;
	spin_lock_init(&target->bus_lock);
	sbs_target_table_init(&target->table);
	i2c_set_clientdata(client, target);

	ret = devm_mutex_init(dev, &target->source_lock) ?: sbs_target_choose_source(target) ?:
	      sbs_target_start_refreshing(target);
	if (ret)
		return ret;

	ret = i2c_slave_register(client, sbs_target_event);
	if (ret)
		return dev_err_probe(dev, ret, "the controller cannot answer at this address\n");

	return devm_add_action_or_reset(dev, sbs_target_leave_bus, client);
}

static const struct i2c_device_id sbs_target_ids[] = {
	{ "sbs-target" },
	{ }
};
MODULE_DEVICE_TABLE(i2c, sbs_target_ids);

static const struct of_device_id sbs_target_of_ids[] = {
	{ .compatible = "sbs-target" },
	{ }
};
MODULE_DEVICE_TABLE(of, sbs_target_of_ids);

static struct i2c_driver sbs_target_driver = {
	.driver = {
		.name = "sbs-target",
		.of_match_table = sbs_target_of_ids,
		.dev_groups = sbs_target_groups,
	},
	.compat_i2c_probe = sbs_target_probe,
	.id_table = sbs_target_ids,
};
module_i2c_driver(sbs_target_driver);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("A power supply as a Smart Battery Data 1.1 pack");
MODULE_LICENSE("GPL");
