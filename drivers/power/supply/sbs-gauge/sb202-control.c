// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Atmel SB202: forcing its FETs off, and shunt calibration.
 *
 * These writes have no PEC, so each is judged by its effect. The codes of
 * ShuntCalibration and FETDisable are one bit apart, so a write to either
 * checks that it has not landed on the other.
 */

#include <linux/bitfield.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/kstrtox.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "sb202.h"

#define SB202_SHUNT_MIN_UOHM	4000
#define SB202_SHUNT_MAX_UOHM	16000

/* FETDisable cannot be read, but a FET that is on is not being forced off. */
void sbs_gauge_sb202_observe_fets(struct sbs_gauge *gauge, u16 mode)
{
	u8 on = FIELD_GET(SB202_MODE_FETS, mode);

	gauge->sb202.fets_known |= on;
	gauge->sb202.fets_forced &= ~on;
	if (on)
		gauge->sb202.in_storage = false;
}

int sbs_gauge_sb202_fet_forced(struct sbs_gauge *gauge, u8 fet)
{
	if (!gauge->present || !(gauge->sb202.fets_known & fet))
		return -ENODATA;

	return !!(gauge->sb202.fets_forced & fet);
}

/* Returns the FETs that are off afterwards, or an error. */
static int sb202_send_fets(struct sbs_gauge *gauge, u8 forced)
{
	struct sbs_bus *bus = &gauge->bus;
	int shunt, now, mode, ret;

	shunt = sbs_gauge_bus_read_confirmed(bus, SB202_SHUNT);
	ret = sbs_gauge_bus_write_word(bus, SB202_FET_DISABLE, forced);
	now = sbs_gauge_bus_read_confirmed(bus, SB202_SHUNT);
	if (shunt >= 0 && now >= 0 && now != shunt) {
		if (sbs_gauge_write(gauge, SB202_SHUNT, shunt, U16_MAX) < 0)
			dev_err(gauge->dev, "the shunt calibration, %d uOhm, is lost\n", shunt);
		return -EIO;
	}
	if (ret)
		return ret;

	msleep(SB202_LOOP_MS);
	mode = sbs_gauge_bus_read_confirmed(bus, SBS_MODE);

	return mode < 0 ? mode : FIELD_GET(SB202_MODE_FETS, ~mode);
}

static int sb202_set_fets(struct sbs_gauge *gauge, u8 forced)
{
	struct sb202_state *state = &gauge->sb202;
	unsigned int attempt;
	int off;

	/* A released FET that stays off may be the pack's own doing, so that is no error. */
	for (attempt = 0; attempt < SBS_ATTEMPTS; attempt++) {
		off = sb202_send_fets(gauge, forced);
		if (off == forced)
			break;
	}

	/* The watch announces the result. */
	sbs_gauge_wake(gauge, 0);

	if (off < 0 || (forced & ~off)) {
		state->fets_known &= ~(forced ^ state->fets_forced);
		state->fets_forced &= state->fets_known;
		return -EIO;
	}

	state->fets_known = SB202_BOTH_FETS;
	state->fets_forced = forced;

	return 0;
}

int sbs_gauge_sb202_force_fet(struct sbs_gauge *gauge, u8 fet, bool off)
{
	u8 other = gauge->sb202.fets_forced & ~fet;

	return sbs_gauge_begin_write(gauge) ?: sb202_set_fets(gauge, off ? other | fet : other);
}

static ssize_t discharge_inhibit_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int forced;

	guard(sbs_snapshot)(gauge);
	forced = sbs_gauge_sb202_fet_forced(gauge, SB202_DISCHARGE_FET);

	return forced < 0 ? forced : sysfs_emit(buf, "%d\n", forced);
}

static ssize_t discharge_inhibit_store(struct device *dev, struct device_attribute *attr,
				       const char *buf, size_t count)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	bool off = sysfs_streq(buf, "1");

	/* Not kstrtobool(), for which any word that starts with y or t would cut the power. */
	if (!off && !sysfs_streq(buf, "0"))
		return -EINVAL;

	guard(sbs_snapshot)(gauge);

	return sbs_gauge_sb202_force_fet(gauge, SB202_DISCHARGE_FET, off) ?: count;
}
static DEVICE_ATTR_RW(discharge_inhibit);

static ssize_t shunt_resistance_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int micro_ohms;

	guard(sbs_snapshot)(gauge);
	micro_ohms = sbs_gauge_word(gauge, SB202_SHUNT);

	return micro_ohms < 0 ? micro_ohms : sysfs_emit(buf, "%d\n", micro_ohms);
}

static ssize_t shunt_resistance_store(struct device *dev, struct device_attribute *attr,
				      const char *buf, size_t count)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	unsigned int micro_ohms;
	int ret;

	ret = kstrtouint(buf, 10, &micro_ohms);
	if (ret)
		return ret;
	if (micro_ohms < SB202_SHUNT_MIN_UOHM || micro_ohms > SB202_SHUNT_MAX_UOHM)
		return -ERANGE;

	guard(sbs_snapshot)(gauge);
	ret = sbs_gauge_begin_write(gauge);
	if (ret)
		return ret;

	/* Spare the EEPROM. Nor could reading back tell where such a write had gone. */
	if (sbs_gauge_bus_read_confirmed(&gauge->bus, SB202_SHUNT) == micro_ohms)
		return count;

	ret = sbs_gauge_write(gauge, SB202_SHUNT, micro_ohms, U16_MAX);
	if (ret && sb202_set_fets(gauge, gauge->sb202.fets_forced))
		return -EIO;

	return ret < 0 ? ret : count;
}
static DEVICE_ATTR_RW(shunt_resistance);

static struct attribute *sb202_control_attrs[] = {
	&dev_attr_discharge_inhibit.attr,
	&dev_attr_shunt_resistance.attr,
	NULL
};

const struct attribute_group sbs_gauge_sb202_control_group = {
	.attrs = sb202_control_attrs,
};
