// SPDX-License-Identifier: GPL-2.0-only
/* The core of the stackable cell monitor drivers: putting a device together. */
#include <linux/module.h>
#include <linux/sysfs.h>

#include "compat/cellmon-v1-adapter.h"
#include "attributes.h"
#include "consumers.h"
#include "debug.h"
#include "power.h"

static struct attribute *cellmon_attributes[] = {
	&cellmon_attr_cells_per_chip.attr,
	&cellmon_attr_cell_input_masks.attr,
	&cellmon_attr_chip_ids.attr,
	&cellmon_attr_sampling_frequency.attr,
	&cellmon_attr_scan_age_ms.attr,
	&cellmon_attr_status.attr,
	&cellmon_attr_self_test.attr,
	&cellmon_attr_self_test_result.attr,
	&cellmon_attr_balance_mode.attr,
	&cellmon_attr_balance_status.attr,
	&cellmon_attr_balance_start_delta.attr,
	&cellmon_attr_balance_stop_delta.attr,
	&cellmon_attr_balance_min_voltage.attr,
	&cellmon_attr_balance_max_temp.attr,
	&cellmon_attr_balance_max_switches.attr,
	&cellmon_attr_balance_target_voltage.attr,
	NULL
};

static umode_t cellmon_attribute_mode(struct kobject *kobj, struct attribute *attr, int index)
{
	const struct cellmon_chip_info *info = cellmon_attr_core(kobj_to_dev(kobj))->info;

	if ((attr == &cellmon_attr_chip_ids.attr && !info->has_id) ||
	    (attr == &cellmon_attr_balance_target_voltage.attr && !info->round_ops))
		return 0;
	return attr->mode;
}

static const struct attribute_group cellmon_attribute_group = {
	.attrs = cellmon_attributes,
	.is_visible = cellmon_attribute_mode,
};

static const struct iio_info cellmon_iio_info = {
	.attrs = &cellmon_attribute_group,
	.read_raw = cellmon_read_raw,
	.read_avail = cellmon_read_filters,
	.write_raw = cellmon_write_filter,
	.read_label = cellmon_read_label,
	.read_event_config = cellmon_read_event_config,
	.write_event_config = cellmon_write_event_config,
	.read_event_value = cellmon_read_event_value,
	.write_event_value = cellmon_write_event_value,
	.fwnode_xlate = cellmon_xlate,
};

/* Each snapshot goes to the consumers in this order. */
static int cellmon_add_consumers(struct cellmon_core *core)
{
	int ret;

	ret = cellmon_events_init(core);
	if (ret)
		return ret;

	ret = cellmon_status_init(core);
	if (ret)
		return ret;

	ret = cellmon_listeners_init(core);
	if (ret)
		return ret;

	if (core->info->round_ops)
		return cellmon_balance_rounds_init(core);
	return cellmon_balance_switches_init(core);
}

/**
 * devm_cellmon_alloc() - make a chain from its firmware description
 * @dev: the bus device
 * @info: the kind of chip
 *
 * Return: the chain, or an error pointer after logging the cause.
 */
struct cellmon *devm_cellmon_alloc(struct device *dev, const struct cellmon_chip_info *info)
{
	struct iio_dev *indio_dev;
	struct cellmon_core *core;
	int ret;

	indio_dev = devm_iio_device_alloc(dev, sizeof(*core));
	if (!indio_dev)
		return ERR_PTR(-ENOMEM);
	indio_dev->name = info->name;
	indio_dev->modes = INDIO_DIRECT_MODE;
	indio_dev->info = &cellmon_iio_info;

	core = iio_priv(indio_dev);
	core->cm.dev = dev;
	core->cm.indio_dev = indio_dev;
	core->cm.info = info;
	core->cm.filter = info->filters ? info->filters->initial : 0;
	dev_set_drvdata(dev, &core->cm);

	core->info = info->ops ? cellmon_v1_adapt(&core->cm) : info;
	if (!core->info)
		return ERR_PTR(-ENOMEM);

	ret = cellmon_read_description(core);
	if (ret)
		return ERR_PTR(ret);

	ret = cellmon_channels_init(core);
	if (ret)
		return ERR_PTR(ret);

	ret = cellmon_scanner_init(core);
	if (ret)
		return ERR_PTR(ret);

	ret = cellmon_add_consumers(core);
	if (ret)
		return ERR_PTR(ret);

	return &core->cm;
}
EXPORT_SYMBOL_GPL(devm_cellmon_alloc);

/**
 * devm_cellmon_register() - offer a chain to users
 * @cm: the chain, with its driver ready for operations
 *
 * Return: 0 or a negative error.
 */
int devm_cellmon_register(struct cellmon *cm)
{
	struct cellmon_core *core = to_cellmon_core(cm);
	int ret;

	ret = cellmon_self_test_init(core);
	if (ret)
		return ret;

	ret = cellmon_buffer_init(core);
	if (ret)
		return ret;

	ret = cellmon_debug_add(core);
	if (ret)
		return ret;

	ret = cellmon_power_init(core);
	if (ret)
		return ret;

	/* First, since a udev rule may use the device the moment it appears. */
	cellmon_start(core);
	ret = devm_iio_device_register(cm->dev, cm->indio_dev);
	if (ret) {
		cellmon_halt(core);
		return ret;
	}

	/* Undone in reverse: the scans stop before the IIO device goes. */
	ret = devm_add_action_or_reset(cm->dev, cellmon_halt, core);
	if (ret)
		return ret;
	cellmon_status_find_files(core);

	/* The first scan opens whatever an earlier driver left closed. */
	cellmon_run(core, CELLMON_NEED_SENSORS, NULL, NULL);
	return cellmon_listeners_admit(core);
}
EXPORT_SYMBOL_GPL(devm_cellmon_register);

static int __init cellmon_init(void)
{
	cellmon_debug_init();
	return 0;
}
module_init(cellmon_init);

static void __exit cellmon_exit(void)
{
	cellmon_debug_exit();
}
module_exit(cellmon_exit);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Core of the stackable battery cell monitor drivers");
MODULE_LICENSE("GPL");
