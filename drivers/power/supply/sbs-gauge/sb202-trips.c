// SPDX-License-Identifier: GPL-2.0-only
/*
 * Counting the Atmel SB202's trips. A trip shows twice: as a flag, which may
 * last for no time at all, and for a second as the state of the protection.
 */

#include <linux/device.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "sb202.h"

#define SB202_TRIP_POLL_MS	250

void sbs_gauge_sb202_count_trips(struct sbs_gauge *gauge, u8 command, u16 word)
{
	struct sb202_state *state = &gauge->sb202;
	ktime_t now = ktime_get_boottime();

	if (command == SBS_STATUS) {
		if (word & SB202_STATUS_PROTECTION) {
			state->protection_events += !ktime_before(now, state->flag_expected);
			state->trip_flagged = true;
		}
		state->flag_expected = 0;
		state->regulator_events += !!(word & SB202_STATUS_REGULATOR);
		gauge->changes += !!(word & (SB202_STATUS_PROTECTION | SB202_STATUS_REGULATOR));
	} else if (command == SBS_MODE) {
		if ((word & ~state->mode & SB202_MODE_CURRENT_PROTECTION) && !state->trip_flagged) {
			state->protection_events++;
			state->flag_expected = ktime_add_ms(now, SB202_LOOP_MS);
		}
		state->trip_flagged = false;
	}
}

void sbs_gauge_sb202_poll_trips(struct sbs_gauge *gauge)
{
	if (!gauge->present || !gauge->short_poll_ms)
		return;

	sbs_gauge_fetch(gauge, SBS_STATUS);
	sbs_gauge_fetch(gauge, SBS_MODE);
}

static ssize_t protection_events_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);

	guard(sbs_snapshot)(gauge);

	return sysfs_emit(buf, "%u\n", gauge->sb202.protection_events);
}
static DEVICE_ATTR_RO(protection_events);

static ssize_t regulator_events_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);

	guard(sbs_snapshot)(gauge);

	return sysfs_emit(buf, "%u\n", gauge->sb202.regulator_events);
}
static DEVICE_ATTR_RO(regulator_events);

static ssize_t watch_trips_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);

	guard(mutex)(&gauge->lock);

	return sysfs_emit(buf, "%d\n", !!gauge->short_poll_ms);
}

static ssize_t watch_trips_store(struct device *dev, struct device_attribute *attr, const char *buf,
				 size_t count)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	bool on = sysfs_streq(buf, "1");

	if (!on && !sysfs_streq(buf, "0"))
		return -EINVAL;

	scoped_guard(mutex, &gauge->lock) {
		gauge->short_poll_ms = on ? SB202_TRIP_POLL_MS : 0;
		sbs_gauge_wake(gauge, 0);
	}
	flush_work(&gauge->watch.work);

	return count;
}
static DEVICE_ATTR_RW(watch_trips);

static struct attribute *sb202_trips_attrs[] = {
	&dev_attr_protection_events.attr,
	&dev_attr_regulator_events.attr,
	&dev_attr_watch_trips.attr,
	NULL
};

const struct attribute_group sbs_gauge_sb202_trips_group = {
	.attrs = sb202_trips_attrs,
};
