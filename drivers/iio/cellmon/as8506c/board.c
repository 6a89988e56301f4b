// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C: the properties that describe a board. */

#include <linux/bitfield.h>
#include <linux/property.h>

#include "as8506c.h"

/* The values that a register field stands for, up to a 0. The first is the chip's default. */
static const u32 as8506c_link_hz[] = { 5000, 20000, 40000, 0 };
static const u32 as8506c_slot_ms[] = { 1000, 8000, 16000, 32000, 0 };
static const u32 as8506c_filter_us[] = { 8, 6, 4, 2, 0 };
static const u32 as8506c_pwm_hz[] = { 100000, 25000, 50000, 200000, 0 };
static const u32 as8506c_duty_percent[] = { 25, 15, 20, 30, 35, 40, 45, 50, 0 };

/* Returns the index of the property's value in @values, or 0 if there is no such property. */
static int as8506c_choice(struct device *dev, const char *name, const u32 *values)
{
	u32 value;
	int ret;

	if (!device_property_present(dev, name))
		return 0;

	ret = device_property_read_u32(dev, name, &value);
	if (ret)
		return dev_err_probe(dev, -EINVAL, "%s must be a number\n", name);

	for (int i = 0; values[i]; i++)
		if (values[i] == value)
			return i;

	return dev_err_probe(dev, -EINVAL, "%s: the chip has no setting for %u\n", name, value);
}

static int as8506c_parse_flyback(struct as8506c *st)
{
	static const char * const names[] = {
		"ams,pwm-frequency-hz", "ams,pwm-duty-cycle-percent", "ams,pwm-cmos-pad",
	};
	struct device *dev = st->cm->dev;
	int pwm, duty;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (!st->cm->info->charges_cells && device_property_present(dev, names[i]))
			return dev_err_probe(dev, -EINVAL, "%s is for ams,as8506c-active only\n",
					     names[i]);

	pwm = as8506c_choice(dev, names[0], as8506c_pwm_hz);
	duty = as8506c_choice(dev, names[1], as8506c_duty_percent);
	if (pwm < 0 || duty < 0)
		return -EINVAL;

	st->board.timer |= FIELD_PREP(AS8506C_TIMER_PWM, pwm) |
			   FIELD_PREP(AS8506C_TIMER_DUTY, duty);
	st->board.pad = device_property_read_bool(dev, names[2]) ? AS8506C_PAD_NORMAL :
								   AS8506C_PAD_OPTOCOUPLER;
	return 0;
}

static int as8506c_parse_comparators(struct as8506c *st)
{
	const char *hot = "ams,temperature-threshold-microvolt";
	struct as8506c_board *board = &st->board;
	struct device *dev = st->cm->dev;

	board->hot_uv = AS8506C_HOT_MAX_UV;
	if (device_property_present(dev, hot) &&
	    (device_property_read_u32(dev, hot, &board->hot_uv) ||
	     board->hot_uv < AS8506C_HOT_MIN_UV || board->hot_uv > AS8506C_HOT_MAX_UV))
		return dev_err_probe(dev, -EINVAL, "%s must be from %u to %u\n", hot,
				     AS8506C_HOT_MIN_UV, AS8506C_HOT_MAX_UV);

	if (device_property_read_bool(dev, "ams,external-limits"))
		board->features |= AS8506C_FEATURE_LIMIT_PINS;

	st->cm->external_target = device_property_read_bool(dev, "ams,external-reference");
	if (st->cm->external_target)
		board->reference_features |= AS8506C_FEATURE_REFERENCE_PIN;

	if (device_property_read_bool(dev, "ams,reference-divider")) {
		if (!st->cm->external_target)
			return dev_err_probe(dev, -EINVAL,
					     "ams,reference-divider needs ams,external-reference\n");
		board->reference_features |= AS8506C_FEATURE_DIVIDER;
	}

	return 0;
}

int as8506c_read_description(struct as8506c *st)
{
	struct device *dev = st->cm->dev;
	int link, slot, filter;
	u32 slots_ms;

	link = as8506c_choice(dev, "ams,link-frequency-hz", as8506c_link_hz);
	slot = as8506c_choice(dev, "ams,balance-slot-ms", as8506c_slot_ms);
	filter = as8506c_choice(dev, "ams,weak-cell-filter-us", as8506c_filter_us);
	if (link < 0 || slot < 0 || filter < 0)
		return -EINVAL;

	st->board = (struct as8506c_board) {
		.link_speed = link,
		.link_clock_us = USEC_PER_SEC / as8506c_link_hz[link],
		.timer = FIELD_PREP(AS8506C_TIMER_SLOT, slot),
		.features = AS8506C_FEATURE_ZERO_CROSS | FIELD_PREP(AS8506C_FEATURE_FILTER, filter),
	};

	/* Dropping TRIG restarts a round, so it must be over even on the slowest chip. */
	slots_ms = AS8506C_AT_MOST(AS8506C_MAX_CELLS * as8506c_slot_ms[slot]);
	st->cm->round_time = ktime_add_us(ms_to_ktime(slots_ms), AS8506C_DIAGNOSIS_US);

	return as8506c_parse_flyback(st) ?: as8506c_parse_comparators(st);
}
