// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Atmel SB202's storage mode. The guide has the pack power off. The firmware
 * as released latches both FETs off instead, until MaxError is read.
 */

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "sb202.h"

#define SB202_STORAGE_KEY	0xfade

/* 1 if both FETs are off, 0 if not, or an error. */
static int sb202_fets_off(struct sbs_gauge *gauge)
{
	int mode = sbs_gauge_bus_read_confirmed(&gauge->bus, SBS_MODE);

	return mode < 0 ? -EIO : !(mode & SB202_MODE_FETS);
}

static int sb202_enter_storage(struct sbs_gauge *gauge)
{
	/* FETs that are off already prove nothing, so then every attempt is made. */
	bool shows = !sb202_fets_off(gauge);
	int ret = -EIO;

	for (unsigned int attempt = 0; attempt < SBS_ATTEMPTS && (ret || !shows); attempt++) {
		if (sbs_gauge_bus_write_word(&gauge->bus, SB202_STORAGE_MODE, SB202_STORAGE_KEY))
			continue;

		msleep(SB202_LOOP_MS);
		if (!sbs_gauge_answers(gauge))
			return 0;
		ret = sb202_fets_off(gauge) == 1 ? 0 : -EBUSY;
	}
	if (!ret)
		gauge->sb202.in_storage = true;

	return ret;
}

static int sb202_leave_storage(struct sbs_gauge *gauge)
{
	int ret = sb202_fets_off(gauge);

	if (ret <= 0)
		return ret;

	/* The FETs may stay off for other reasons, but the reply's PEC covers its command. */
	if (sbs_gauge_bus_read_for_effect(&gauge->bus, SBS_MAX_ERROR))
		return -EIO;

	gauge->sb202.in_storage = false;
	msleep(SB202_LOOP_MS);

	return 0;
}

static ssize_t storage_mode_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int mode;

	guard(sbs_snapshot)(gauge);
	mode = sbs_gauge_word(gauge, SBS_MODE);
	if (mode >= 0 && (mode & SB202_MODE_FETS))
		return sysfs_emit(buf, "normal\n");

	return sysfs_emit(buf, "%s\n",
			  mode >= 0 && gauge->sb202.in_storage ? "power-off" : "unknown");
}

static ssize_t storage_mode_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t count)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	bool enter = sysfs_streq(buf, "power-off");
	int ret;

	if (!enter && !sysfs_streq(buf, "normal"))
		return -EINVAL;

	guard(sbs_snapshot)(gauge);
	ret = sbs_gauge_begin_write(gauge);
	if (ret)
		return ret;

	/* The watch announces the result. */
	sbs_gauge_wake(gauge, 0);

	return (enter ? sb202_enter_storage(gauge) : sb202_leave_storage(gauge)) ?: count;
}
static DEVICE_ATTR_RW(storage_mode);

static struct attribute *sb202_storage_attrs[] = {
	&dev_attr_storage_mode.attr,
	NULL
};

const struct attribute_group sbs_gauge_sb202_storage_group = {
	.attrs = sb202_storage_attrs,
};
