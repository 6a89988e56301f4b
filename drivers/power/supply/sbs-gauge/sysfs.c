// SPDX-License-Identifier: GPL-2.0-only
/* Smart battery: the standard commands for which the class has no property. */

#include <linux/device.h>
#include <linux/kstrtox.h>
#include <linux/math64.h>
#include <linux/sysfs.h>

#include "sbs-gauge.h"

static ssize_t capacity_unit_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);

	guard(sbs_snapshot)(gauge);
	if (!gauge->present || gauge->unit == SBS_UNIT_UNKNOWN)
		return -ENODATA;

	return sysfs_emit(buf, "%s\n", gauge->unit == SBS_UNIT_ENERGY ? "uWh" : "uAh");
}
static DEVICE_ATTR_RO(capacity_unit);

static ssize_t capacity_absolute_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int percent;

	guard(sbs_snapshot)(gauge);

	return sbs_gauge_percent(gauge, SBS_ABSOLUTE_CHARGE, &percent) ?:
	       sysfs_emit(buf, "%d\n", percent);
}
static DEVICE_ATTR_RO(capacity_absolute);

static int sbs_alarm_step(struct sbs_gauge *gauge, u8 command)
{
	return command == SBS_TIME_ALARM ? 60 : sbs_gauge_capacity_step(gauge);
}

static ssize_t sbs_show_alarm(struct sbs_gauge *gauge, u8 command, char *buf)
{
	int step, word;

	guard(sbs_snapshot)(gauge);
	step = sbs_alarm_step(gauge, command);
	word = sbs_gauge_word(gauge, command);
	if (step < 0 || word < 0)
		return -ENODATA;

	return sysfs_emit(buf, "%lld\n", (s64)word * step);
}

static int sbs_store_alarm(struct sbs_gauge *gauge, u8 command, const char *buf)
{
	int step, ret;
	u64 value;

	ret = kstrtou64(buf, 10, &value);
	if (ret)
		return ret;

	guard(sbs_snapshot)(gauge);
	step = sbs_alarm_step(gauge, command);
	if (step < 0)
		return gauge->present ? step : -ENODEV;
	if (value > (u64)U16_MAX * step)
		return -ERANGE;

	/* Upwards, so that a small limit does not turn the alarm off. */
	ret = sbs_gauge_write(gauge, command, DIV_ROUND_UP_ULL(value, step), U16_MAX);

	return min(ret, 0);
}

static ssize_t remaining_capacity_alarm_show(struct device *dev, struct device_attribute *attr,
					     char *buf)
{
	return sbs_show_alarm(to_sbs_gauge(dev), SBS_CAPACITY_ALARM, buf);
}

static ssize_t remaining_capacity_alarm_store(struct device *dev, struct device_attribute *attr,
					      const char *buf, size_t count)
{
	return sbs_store_alarm(to_sbs_gauge(dev), SBS_CAPACITY_ALARM, buf) ?: count;
}
static DEVICE_ATTR_RW(remaining_capacity_alarm);

static ssize_t remaining_time_alarm_show(struct device *dev, struct device_attribute *attr,
					 char *buf)
{
	return sbs_show_alarm(to_sbs_gauge(dev), SBS_TIME_ALARM, buf);
}

static ssize_t remaining_time_alarm_store(struct device *dev, struct device_attribute *attr,
					  const char *buf, size_t count)
{
	return sbs_store_alarm(to_sbs_gauge(dev), SBS_TIME_ALARM, buf) ?: count;
}
static DEVICE_ATTR_RW(remaining_time_alarm);

/* The @names of the set @bits on one line, or "none". */
ssize_t sbs_gauge_emit_set(char *buf, unsigned long bits, const char * const *names, size_t count)
{
	unsigned int bit;
	int length = 0;

	for_each_set_bit(bit, &bits, count)
		length += sysfs_emit_at(buf, length, "%s%s", length ? " " : "", names[bit]);

	return length + sysfs_emit_at(buf, length, "%s\n", length ? "" : "none");
}

static ssize_t alarms_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	static const char * const names[] = {
		[const_ilog2(SBS_STATUS_TIME_ALARM)] = "time-alarm",
		[const_ilog2(SBS_STATUS_CAPACITY_ALARM)] = "capacity-alarm",
		[const_ilog2(SBS_STATUS_TERMINATE_DISCHARGE)] = "terminate-discharge",
		[const_ilog2(SBS_STATUS_OVERTEMPERATURE)] = "overtemperature",
		[const_ilog2(SBS_STATUS_TERMINATE_CHARGE)] = "terminate-charge",
		[const_ilog2(SBS_STATUS_OVERCHARGED)] = "overcharged",
	};
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int flags;

	guard(sbs_snapshot)(gauge);
	flags = sbs_gauge_quantity(gauge, SBS_STATUS);
	if (flags < 0)
		return flags;

	return sbs_gauge_emit_set(buf, flags & SBS_STATUS_ALARMS, names, ARRAY_SIZE(names));
}
static DEVICE_ATTR_RO(alarms);

static int sbs_emit_answer(char *buf, int at, int answer)
{
	return answer < 0 ? sysfs_emit_at(buf, at, " -") : sysfs_emit_at(buf, at, " %d", answer);
}

/* One hold of the lock covers the rate and its answers, so no write comes between. */
static ssize_t at_rate_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int word, seconds, length;
	u8 command;
	s64 step;

	guard(sbs_snapshot)(gauge);
	step = sbs_gauge_rate_step(gauge);
	word = sbs_gauge_word(gauge, SBS_AT_RATE);
	if (step < 0 || word < 0)
		return -ENODATA;

	length = sysfs_emit(buf, "%lld", (s16)word * step);
	for (command = SBS_AT_RATE_TIME_TO_FULL; command <= SBS_AT_RATE_TIME_TO_EMPTY; command++)
		length += sbs_emit_answer(buf, length,
					  sbs_gauge_seconds(gauge, command, &seconds) ?: seconds);

	word = sbs_gauge_word(gauge, SBS_AT_RATE_OK);
	length += sbs_emit_answer(buf, length, min(word, 1));

	return length + sysfs_emit_at(buf, length, "\n");
}

static ssize_t at_rate_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t count)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	s64 rate, step;
	int ret;

	ret = kstrtos64(buf, 10, &rate);
	if (ret)
		return ret;

	guard(sbs_snapshot)(gauge);
	step = sbs_gauge_rate_step(gauge);
	if (step < 0)
		return gauge->present ? step : -ENODEV;
	if (rate < S16_MIN * step || rate > S16_MAX * step)
		return -ERANGE;

	rate += rate < 0 ? -(step >> 1) : step >> 1;
	ret = sbs_gauge_write(gauge, SBS_AT_RATE, div64_s64(rate, step), U16_MAX);

	return ret < 0 ? ret : count;
}
static DEVICE_ATTR_RW(at_rate);

static ssize_t device_chemistry_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	const char *name = SBS_NAME(&gauge->identity, SBS_DEVICE_CHEMISTRY);

	guard(sbs_snapshot)(gauge);

	return gauge->present && *name ? sysfs_emit(buf, "%s\n", name) : -ENODATA;
}
static DEVICE_ATTR_RO(device_chemistry);

static ssize_t manufacturer_data_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	const struct sbs_block *block;

	guard(sbs_snapshot)(gauge);
	block = sbs_gauge_manufacturer_data(gauge);

	return block ? sysfs_emit(buf, "%*ph\n", block->length, block->data) : -ENODATA;
}
static DEVICE_ATTR_RO(manufacturer_data);

static ssize_t sbs_emit_word(char *buf, int word)
{
	return word < 0 ? -ENODATA : sysfs_emit(buf, "0x%04x\n", word);
}

static ssize_t sbs_show_word(struct sbs_gauge *gauge, u8 command, char *buf)
{
	guard(sbs_snapshot)(gauge);

	return sbs_emit_word(buf, sbs_gauge_word(gauge, command));
}

static ssize_t manufacturer_access_show(struct device *dev, struct device_attribute *attr,
					char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);

	/* No new snapshot: other commands could come between a vendor's request and its reply. */
	guard(mutex)(&gauge->lock);
	if (!gauge->present)
		sbs_gauge_refresh(gauge);
	if (!gauge->present || gauge->suspended)
		return -ENODATA;

	return sbs_emit_word(buf, sbs_gauge_bus_read_word(&gauge->bus, SBS_MANUFACTURER_ACCESS));
}

static ssize_t manufacturer_access_store(struct device *dev, struct device_attribute *attr,
					 const char *buf, size_t count)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	u16 word;
	int ret;

	ret = kstrtou16(buf, 0, &word);
	if (ret)
		return ret;

	guard(sbs_snapshot)(gauge);
	ret = sbs_gauge_begin_write(gauge);
	if (ret)
		return ret;

	return sbs_gauge_bus_write_word(&gauge->bus, SBS_MANUFACTURER_ACCESS, word) ? -EIO : count;
}
static DEVICE_ATTR_ADMIN_RW(manufacturer_access);

static ssize_t battery_mode_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sbs_show_word(to_sbs_gauge(dev), SBS_MODE, buf);
}

static ssize_t battery_mode_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t count)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	u16 word;
	int ret;

	ret = kstrtou16(buf, 0, &word);
	if (ret)
		return ret;

	guard(sbs_snapshot)(gauge);
	ret = sbs_gauge_begin_write(gauge);
	if (ret)
		return ret;

	ret = sbs_gauge_bus_read_confirmed(&gauge->bus, SBS_MODE);
	if (ret < 0)
		return -EIO;
	if ((ret ^ word) & SBS_MODE_ENERGY)
		return -EINVAL;

	/* The other bits are read-only or optional. */
	ret = sbs_gauge_write(gauge, SBS_MODE, word, SBS_MODE_ENERGY |
			      SBS_MODE_NO_CHARGER_BROADCASTS | SBS_MODE_NO_ALARM_BROADCASTS);

	return ret < 0 ? ret : count;
}
static DEVICE_ATTR_RW(battery_mode);

static ssize_t battery_status_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sbs_show_word(to_sbs_gauge(dev), SBS_STATUS, buf);
}
static DEVICE_ATTR_RO(battery_status);

static ssize_t specification_info_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sbs_show_word(to_sbs_gauge(dev), SBS_SPECIFICATION, buf);
}
static DEVICE_ATTR_RO(specification_info);

static ssize_t packet_error_checking_show(struct device *dev, struct device_attribute *attr,
					  char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);

	guard(sbs_snapshot)(gauge);

	return gauge->present ? sysfs_emit(buf, "%d\n", gauge->bus.pec != SBS_PEC_OFF) : -ENODATA;
}
static DEVICE_ATTR_RO(packet_error_checking);

static ssize_t poll_interval_ms_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);

	guard(mutex)(&gauge->lock);

	return sysfs_emit(buf, "%u\n", gauge->poll_ms);
}

static ssize_t poll_interval_ms_store(struct device *dev, struct device_attribute *attr,
				      const char *buf, size_t count)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	unsigned int ms;
	int ret;

	ret = kstrtouint(buf, 10, &ms);
	if (ret)
		return ret;
	if (ms && (ms < SBS_CACHE_MS || ms > SBS_POLL_MAX_MS))
		return -ERANGE;

	/* The watch sets its own next run, so wait for one: then none is left over. */
	scoped_guard(mutex, &gauge->lock) {
		gauge->poll_ms = ms;
		sbs_gauge_wake(gauge, 0);
	}
	flush_work(&gauge->watch.work);

	return count;
}
static DEVICE_ATTR_RW(poll_interval_ms);

static struct attribute *sbs_gauge_attrs[] = {
	&dev_attr_capacity_unit.attr,
	&dev_attr_capacity_absolute.attr,
	&dev_attr_remaining_capacity_alarm.attr,
	&dev_attr_remaining_time_alarm.attr,
	&dev_attr_alarms.attr,
	&dev_attr_at_rate.attr,
	&dev_attr_device_chemistry.attr,
	&dev_attr_manufacturer_data.attr,
	&dev_attr_manufacturer_access.attr,
	&dev_attr_battery_mode.attr,
	&dev_attr_battery_status.attr,
	&dev_attr_specification_info.attr,
	&dev_attr_packet_error_checking.attr,
	&dev_attr_poll_interval_ms.attr,
	NULL
};

static umode_t sbs_gauge_attr_mode(struct kobject *kobj, struct attribute *attr, int index)
{
	struct sbs_gauge *gauge = to_sbs_gauge(kobj_to_dev(kobj));

	if (attr == &dev_attr_battery_mode.attr && gauge->variant->fixed_mode)
		return 0444;

	return attr->mode;
}

const struct attribute_group sbs_gauge_group = {
	.attrs = sbs_gauge_attrs,
	.is_visible = sbs_gauge_attr_mode,
};
