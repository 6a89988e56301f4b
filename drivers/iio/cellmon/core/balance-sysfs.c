// SPDX-License-Identifier: GPL-2.0-only
/* The balancing attributes. */
#include <linux/device.h>
#include <linux/iio/sysfs.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "core.h"

#define MAX_DELTA_UV	1000000
#define MAX_TIMER_S	(7 * 24 * 3600)

enum cellmon_setting {
	START_DELTA,
	STOP_DELTA,
	MIN_VOLTAGE,
	MAX_TEMP,
	MAX_SWITCHES,
};

static const char * const cellmon_modes[] = { "manual", "auto" };

/* Nothing closes on an old scan, however long the sampling period. */
static int refresh(struct cellmon_state *st)
{
	return cellmon_refresh_within(st, CELLMON_BALANCE_PERIOD);
}

/* A setting stands even if the chain is down: balance_status tells of that. */
static void settings_changed(struct cellmon_state *st)
{
	if (!cellmon_balance_engaged(st))
		st->cache.valid = false;
	else if (!refresh(st))
		cellmon_balance_update(st);
}

static int refuse(struct cellmon_state *st, int err, const char *reason)
{
	dev_info_ratelimited(st->cm.dev, "will not balance: %s\n", reason);
	return err;
}

/* Whether the user may start something by hand. */
static int check_guards(struct cellmon_state *st)
{
	int ret;

	if (st->balance.policy.automatic)
		return refuse(st, -EBUSY, "balance_mode is auto");

	ret = refresh(st);
	if (ret || !st->balance.block)
		return ret;
	return refuse(st, st->balance.block <= CELLMON_BLOCK_SENSOR ? -EIO : -ERANGE,
		      cellmon_balance_status(st));
}

static void restart_timer(struct cellmon_cell *cell)
{
	cell->opens_at = cell->timer_s ? ktime_get() + ktime_set(cell->timer_s, 0) : KTIME_MAX;
}

ssize_t cellmon_switch_read(struct iio_dev *indio_dev, uintptr_t private,
			    const struct iio_chan_spec *chan, char *buf)
{
	struct cellmon_state *st = iio_priv(indio_dev);
	const struct cellmon_channel *cell = &st->channels[chan->address];
	struct cellmon_balance *balance = &st->balance;
	int ret;

	guard(mutex)(&st->lock);
	ret = cellmon_refresh(st);
	if (ret)
		return ret;
	if ((st->cache.unreachable | balance->unsure) & BIT_ULL(cell->chip))
		return -EIO;

	if (balance->policy.by_target)
		return sysfs_emit(buf, "%d\n", balance->policy.cells[chan->address].closed);
	return sysfs_emit(buf, "%d\n", !!(balance->switches[cell->chip] & BIT(cell->index)));
}

static int close_switch(struct cellmon_state *st, unsigned int index)
{
	struct cellmon_policy *policy = &st->balance.policy;
	int ret;

	ret = check_guards(st);
	if (ret)
		return ret;
	if (policy->cells[index].low)
		return refuse(st, -ERANGE, "the cell is under balance_min_voltage");
	if (!cellmon_policy_has_room(policy, index))
		return refuse(st, -EBUSY, "balance_max_switches, or a neighbour is closed");

	policy->cells[index].wanted = true;
	restart_timer(&st->cells[index]);
	return cellmon_balance_update(st) ? -EIO : 0;
}

static int open_switch(struct cellmon_state *st, unsigned int index)
{
	struct cellmon_balance *balance = &st->balance;

	if (balance->policy.automatic)
		return refuse(st, -EBUSY, "balance_mode is auto");
	if (!st->running)
		return -EBUSY;

	balance->policy.cells[index].wanted = false;
	if (balance->awake)
		cellmon_balance_update(st);
	return balance->unsure & BIT_ULL(st->channels[index].chip) ? -EIO : 0;
}

ssize_t cellmon_switch_write(struct iio_dev *indio_dev, uintptr_t private,
			     const struct iio_chan_spec *chan, const char *buf, size_t len)
{
	struct cellmon_state *st = iio_priv(indio_dev);
	s32 close;
	int ret;

	if (st->balance.policy.by_target)
		return -EOPNOTSUPP;

	ret = cellmon_parse_int(st, "balance_switch_en", buf, 0, 1, &close);
	if (ret)
		return ret;

	guard(mutex)(&st->lock);
	ret = close ? close_switch(st, chan->address) : open_switch(st, chan->address);
	return ret ?: len;
}

ssize_t cellmon_timer_read(struct iio_dev *indio_dev, uintptr_t private,
			   const struct iio_chan_spec *chan, char *buf)
{
	struct cellmon_state *st = iio_priv(indio_dev);

	guard(mutex)(&st->lock);
	return sysfs_emit(buf, "%u\n", st->cells[chan->address].timer_s);
}

ssize_t cellmon_timer_write(struct iio_dev *indio_dev, uintptr_t private,
			    const struct iio_chan_spec *chan, const char *buf, size_t len)
{
	struct cellmon_state *st = iio_priv(indio_dev);
	s32 seconds;
	int ret;

	if (st->balance.policy.by_target)
		return -EOPNOTSUPP;

	ret = cellmon_parse_int(st, "balance_switch_timer", buf, 0, MAX_TIMER_S, &seconds);
	if (ret)
		return ret;

	guard(mutex)(&st->lock);
	st->cells[chan->address].timer_s = seconds;
	restart_timer(&st->cells[chan->address]);
	cellmon_watch_schedule(st);
	return len;
}

static ssize_t balance_mode_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_state *st = cellmon_attr_state(dev);

	guard(mutex)(&st->lock);
	return sysfs_emit(buf, "%s\n", cellmon_modes[st->balance.policy.automatic]);
}

static ssize_t balance_mode_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t len)
{
	struct cellmon_state *st = cellmon_attr_state(dev);
	struct cellmon_policy *policy = &st->balance.policy;
	int mode = sysfs_match_string(cellmon_modes, buf);

	if (mode < 0) {
		dev_info_ratelimited(st->cm.dev, "balance_mode takes manual or auto\n");
		return -EINVAL;
	}

	guard(mutex)(&st->lock);
	if (!st->running)
		return -EBUSY;
	if (mode && policy->automatic)
		return len;

	/* Either mode starts from all off, so writing "manual" is also the way to stop. */
	policy->automatic = false;
	cellmon_balance_stop(st);
	st->balance.manual_target_uv = 0;
	policy->running = false;
	policy->done = false;
	policy->automatic = mode;
	settings_changed(st);
	return len;
}
static DEVICE_ATTR_RW(balance_mode);

static ssize_t balance_status_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_state *st = cellmon_attr_state(dev);

	guard(mutex)(&st->lock);
	return cellmon_refresh(st) ?: sysfs_emit(buf, "%s\n", cellmon_balance_status(st));
}
static DEVICE_ATTR_RO(balance_status);

static ssize_t setting_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_state *st = cellmon_attr_state(dev);
	struct cellmon_policy *policy = &st->balance.policy;

	guard(mutex)(&st->lock);
	switch (to_iio_dev_attr(attr)->address) {
	case START_DELTA:
		return sysfs_emit(buf, "%d\n", policy->start_delta_uv);
	case STOP_DELTA:
		return sysfs_emit(buf, "%d\n", policy->stop_delta_uv);
	case MIN_VOLTAGE:
		return sysfs_emit(buf, "%d\n", policy->min_uv);
	case MAX_TEMP:
		return sysfs_emit(buf, "%d\n", policy->max_mc);
	default:
		return sysfs_emit(buf, "%u\n", policy->max_switches);
	}
}

static int parse_setting(struct cellmon_state *st, struct device_attribute *attr,
			 const char *buf, s32 *value)
{
	const struct cellmon_policy *policy = &st->balance.policy;
	const s32 ranges[][2] = {
		[START_DELTA] = { max(policy->stop_delta_uv, policy->resolution_uv), MAX_DELTA_UV },
		[STOP_DELTA] = { 0, policy->start_delta_uv },
		[MIN_VOLTAGE] = { 0, cellmon_highest_limit_uv(st) },
		[MAX_TEMP] = { CELLMON_MIN_MC, CELLMON_MAX_MC },
		[MAX_SWITCHES] = { 0, CELLMON_MAX_CHIP_CELLS },
	};
	const s32 *range = ranges[to_iio_dev_attr(attr)->address];

	return cellmon_parse_int(st, attr->attr.name, buf, range[0], range[1], value);
}

static ssize_t setting_store(struct device *dev, struct device_attribute *attr,
			     const char *buf, size_t len)
{
	struct cellmon_state *st = cellmon_attr_state(dev);
	struct cellmon_policy *policy = &st->balance.policy;
	s32 value;
	int ret;

	guard(mutex)(&st->lock);
	ret = parse_setting(st, attr, buf, &value);
	if (ret)
		return ret;

	/* A guard that moves starts afresh, without the hysteresis of its old place. */
	switch (to_iio_dev_attr(attr)->address) {
	case START_DELTA:
		policy->start_delta_uv = value;
		break;
	case STOP_DELTA:
		policy->stop_delta_uv = value;
		break;
	case MIN_VOLTAGE:
		for (unsigned int i = 0; i < st->num_cells; i++)
			policy->cells[i].low &= value == policy->min_uv;
		policy->min_uv = value;
		break;
	case MAX_TEMP:
		policy->hot &= value == policy->max_mc;
		cellmon_balance_set_max_temp(st, value);
		break;
	default:
		policy->max_switches = value;
	}
	settings_changed(st);
	return len;
}

static IIO_DEVICE_ATTR(balance_start_delta, 0644, setting_show, setting_store, START_DELTA);
static IIO_DEVICE_ATTR(balance_stop_delta, 0644, setting_show, setting_store, STOP_DELTA);
static IIO_DEVICE_ATTR(balance_min_voltage, 0644, setting_show, setting_store, MIN_VOLTAGE);
static IIO_DEVICE_ATTR(balance_max_temp, 0644, setting_show, setting_store, MAX_TEMP);
static IIO_DEVICE_ATTR(balance_max_switches, 0644, setting_show, setting_store, MAX_SWITCHES);

struct attribute *cellmon_balance_attributes[] = {
	&dev_attr_balance_mode.attr,
	&dev_attr_balance_status.attr,
	&iio_dev_attr_balance_start_delta.dev_attr.attr,
	&iio_dev_attr_balance_stop_delta.dev_attr.attr,
	&iio_dev_attr_balance_min_voltage.dev_attr.attr,
	&iio_dev_attr_balance_max_temp.dev_attr.attr,
	&iio_dev_attr_balance_max_switches.dev_attr.attr,
	NULL
};

static ssize_t balance_target_voltage_show(struct device *dev, struct device_attribute *attr,
					   char *buf)
{
	struct cellmon_state *st = cellmon_attr_state(dev);

	if (st->cm.external_target)
		return -EOPNOTSUPP;

	guard(mutex)(&st->lock);
	return sysfs_emit(buf, "%d\n", st->balance.policy.automatic ?
			  st->balance.round_target_uv : st->balance.manual_target_uv);
}

static int parse_target(struct cellmon_state *st, const char *name, const char *buf, s32 *uv)
{
	s32 highest = st->cm.info->max_uv;

	if (!kstrtos32(buf, 10, uv) && !*uv)
		return 0;

	for (unsigned int i = 0; i < st->cm.num_chips && st->cm.info->charges_cells; i++)
		highest = min(highest, st->cm.chips[i].over_uv);
	return cellmon_parse_int(st, name, buf, max(st->balance.policy.min_uv, st->cm.info->min_uv),
				 highest, uv);
}

static ssize_t balance_target_voltage_store(struct device *dev, struct device_attribute *attr,
					    const char *buf, size_t len)
{
	struct cellmon_state *st = cellmon_attr_state(dev);
	struct cellmon_balance *balance = &st->balance;
	s32 target_uv;
	int ret;

	if (st->cm.external_target)
		return -EOPNOTSUPP;

	guard(mutex)(&st->lock);
	ret = parse_target(st, attr->attr.name, buf, &target_uv);
	if (ret)
		return ret;
	if (balance->policy.automatic)
		return refuse(st, -EBUSY, "balance_mode is auto");
	if (!st->running)
		return -EBUSY;

	cellmon_balance_stop(st);
	balance->manual_target_uv = 0;
	balance->policy.done = false;
	if (!target_uv)
		return len;

	/* The scan that checks the guards also starts the round, or drops the target. */
	balance->manual_target_uv = target_uv;
	balance->target_armed = true;
	return check_guards(st) ?: len;
}
static DEVICE_ATTR_RW(balance_target_voltage);

struct attribute *cellmon_target_attributes[] = {
	&dev_attr_balance_target_voltage.attr,
	NULL
};
