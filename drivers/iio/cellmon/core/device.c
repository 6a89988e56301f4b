// SPDX-License-Identifier: GPL-2.0-only
/* The core of the stackable cell monitor drivers: putting a device together. */
#include <linux/ctype.h>
#include <linux/kstrtox.h>
#include <linux/module.h>
#include <linux/string.h>
#include <linux/sysfs.h>
#include <linux/units.h>

#include "core.h"

/* Parse what a user wrote to attribute @name. Anything but a number in range is -EINVAL. */
int cellmon_parse_int(struct cellmon_state *st, const char *name, const char *text,
		      s32 lowest, s32 highest, s32 *value)
{
	if (!kstrtos32(text, 10, value) && *value >= lowest && *value <= highest)
		return 0;

	dev_info_ratelimited(st->cm.dev, "%s takes a whole number from %d to %d\n",
			     name, lowest, highest);
	return -EINVAL;
}

/**
 * cellmon_parse_frequency() - parse what a user wrote to a sampling_frequency
 * @cm: the chain
 * @text: hertz, with or without a fraction
 * @lowest: microhertz
 * @highest: microhertz
 *
 * Return: microhertz, or -EINVAL after logging the range.
 */
int cellmon_parse_frequency(struct cellmon *cm, const char *text, int lowest, int highest)
{
	int hz, fraction;

	/* IIO's parser would let a long number wrap around into the range. */
	if (isdigit(text[0]) && strspn(text, "0123456789") <= 6 &&
	    !iio_str_to_fixpoint(text, MICRO / 10, &hz, &fraction)) {
		s64 uhz = (s64)hz * MICRO + fraction;

		if (uhz >= lowest && uhz <= highest)
			return uhz;
	}

	dev_info_ratelimited(cm->dev, "sampling_frequency takes %lu.%06lu to %lu.%06lu\n",
			     lowest / MICRO, lowest % MICRO, highest / MICRO, highest % MICRO);
	return -EINVAL;
}
EXPORT_SYMBOL_GPL(cellmon_parse_frequency);

/**
 * devm_cellmon_alloc() - make a chain from its firmware description
 * @dev: the bus device
 * @info: the kind of chip
 *
 * Return: the chain, or an error pointer after logging the cause.
 */
struct cellmon *devm_cellmon_alloc(struct device *dev, const struct cellmon_chip_info *info)
{
	static int (* const steps[])(struct cellmon_state *st) = {
		cellmon_read_chain,
		cellmon_channels_alloc,
		cellmon_read_settings,
		cellmon_cache_alloc,
		cellmon_balance_alloc,
		cellmon_watch_alloc,
		cellmon_channels_setup,
	};
	struct cellmon_state *st;
	struct iio_dev *indio_dev;
	int ret;

	indio_dev = devm_iio_device_alloc(dev, sizeof(*st));
	if (!indio_dev)
		return ERR_PTR(-ENOMEM);
	indio_dev->name = info->name;
	indio_dev->modes = INDIO_DIRECT_MODE;

	st = iio_priv(indio_dev);
	st->cm.dev = dev;
	st->cm.indio_dev = indio_dev;
	st->cm.info = info;
	INIT_LIST_HEAD(&st->listeners);
	strscpy(st->self_test_result, "not-run", sizeof(st->self_test_result));
	dev_set_drvdata(dev, &st->cm);
	mutex_init(&st->lock);

	for (unsigned int i = 0; i < ARRAY_SIZE(steps); i++) {
		ret = steps[i](st);
		if (ret)
			return ERR_PTR(ret);
	}
	return &st->cm;
}
EXPORT_SYMBOL_GPL(devm_cellmon_alloc);

/* IIO takes a single list of attributes, and each file of the core has its own. */
static int cellmon_gather_attributes(struct cellmon_state *st)
{
	struct attribute **lists[] = {
		cellmon_chain_attributes,
		cellmon_scan_attributes,
		cellmon_watch_attributes,
		cellmon_status_attributes,
		cellmon_self_test_attributes,
		cellmon_balance_attributes,
		st->balance.policy.by_target ? cellmon_target_attributes : NULL,
		st->cm.info->has_id ? cellmon_id_attributes : NULL,
	};
	struct attribute **all;
	unsigned int count = 0;

	for (unsigned int i = 0; i < ARRAY_SIZE(lists); i++)
		for (struct attribute **attr = lists[i]; attr && *attr; attr++)
			count++;

	all = devm_kcalloc(st->cm.dev, count + 1, sizeof(*all), GFP_KERNEL);
	if (!all)
		return -ENOMEM;
	st->attributes.attrs = all;
	st->iio_info.attrs = &st->attributes;

	for (unsigned int i = 0; i < ARRAY_SIZE(lists); i++)
		for (struct attribute **attr = lists[i]; attr && *attr; attr++)
			*all++ = *attr;
	return 0;
}

/**
 * devm_cellmon_register() - offer a chain to users
 * @cm: the chain, with its driver ready for operations
 *
 * Return: 0 or a negative error.
 */
int devm_cellmon_register(struct cellmon *cm)
{
	static int (* const steps[])(struct cellmon_state *st) = {
		cellmon_power_setup,
		cellmon_debug_setup,
		cellmon_gather_attributes,
		cellmon_buffer_setup,
		cellmon_start,
		cellmon_listeners_setup,
	};
	int ret = 0;

	for (unsigned int i = 0; i < ARRAY_SIZE(steps) && !ret; i++)
		ret = steps[i](cellmon_state(cm));
	return ret;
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
