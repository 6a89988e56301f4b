// SPDX-License-Identifier: GPL-2.0-only
/* The self test: the chip's own checks, then every wire and every reading. */
#include <linux/string.h>
#include <linux/sysfs.h>

#include "core.h"

static void check_channels(struct cellmon_state *st, char *result, size_t size)
{
	for (unsigned int i = 0; i < st->num_channels; i++) {
		const struct cellmon_channel *channel = &st->channels[i];
		unsigned int chip = channel->chip + 1;

		if (channel->flags & BIT(CELLMON_UNREACHABLE))
			snprintf(result, size, "chip%u: unreachable", chip);
		else if (channel->flags & BIT(CELLMON_OPEN_WIRE))
			snprintf(result, size, "chip%u: open-wire at cell%u", chip, i + 1);
		else if (channel->flags & BIT(CELLMON_SENSOR_FAULT))
			snprintf(result, size, "chip%u: sensor-fault", chip);
		else
			continue;
		return;
	}
	strscpy(result, "pass", size);
}

static void run_self_test(struct cellmon_state *st)
{
	size_t size = sizeof(st->self_test_result);
	char *result = st->self_test_result;
	bool failed_before = st->self_test_failed;
	int ret;

	cellmon_power_get(st);
	cellmon_balance_stop(st);
	ret = st->cm.info->ops->self_test(&st->cm, result, size);
	st->self_test_failed = ret;
	st->cache.wires_due = 0;
	cellmon_scan(st, true);
	cellmon_power_put(st);

	/* That fault has its own word, which goes when the chain is mended. */
	if (ret && st->cache.unreachable)
		st->self_test_failed = failed_before;
	if (!ret)
		check_channels(st, result, size);
	if (strcmp(result, "pass"))
		dev_warn_ratelimited(st->cm.dev, "self test failed: %s\n", result);
}

static ssize_t self_test_store(struct device *dev, struct device_attribute *attr,
			       const char *buf, size_t len)
{
	struct cellmon_state *st = cellmon_attr_state(dev);
	s32 one;
	int ret;

	ret = cellmon_parse_int(st, attr->attr.name, buf, 1, 1, &one);
	if (ret)
		return ret;

	guard(mutex)(&st->lock);
	if (!st->running)
		return -EBUSY;
	run_self_test(st);
	return len;
}
static DEVICE_ATTR_WO(self_test);

static ssize_t self_test_result_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_state *st = cellmon_attr_state(dev);

	guard(mutex)(&st->lock);
	return sysfs_emit(buf, "%s\n", st->self_test_result);
}
static DEVICE_ATTR_RO(self_test_result);

struct attribute *cellmon_self_test_attributes[] = {
	&dev_attr_self_test.attr,
	&dev_attr_self_test_result.attr,
	NULL
};
