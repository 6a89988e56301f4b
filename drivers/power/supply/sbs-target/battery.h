/* SPDX-License-Identifier: GPL-2.0-only */
/* A battery as sbs-target sees it, in the units of the power supply class. */
#ifndef SBS_TARGET_BATTERY_H
#define SBS_TARGET_BATTERY_H

#include <linux/i2c.h>
#include <linux/limits.h>
#include <linux/math64.h>
#include <linux/types.h>
#include <linux/units.h>

#include "power/supply/sbs.h"

/* In place of any s64 below: the supply never has it, or has not just now. */
#define SBS_ABSENT	S64_MIN
#define SBS_UNKNOWN	(S64_MIN + 1)

static inline bool sbs_known(s64 value)
{
	return value > SBS_UNKNOWN;
}

/* uA and uAh, or uW and uWh. */
enum sbs_target_unit { SBS_CHARGE, SBS_ENERGY, SBS_UNITS };

#define SBS_TEXTS	(SBS_MANUFACTURER_DATA - SBS_MANUFACTURER_NAME + 1)

/**
 * struct sbs_target_ratings - what stays true when the readings are lost
 * @design: the capacity when new
 * @nominal_uv: the mean voltage
 * @highest_uv: that of a full battery
 * @largest_ua: the most that may flow, in either direction
 * @cells: how many, if each has a command; else 0
 * @date: as ManufactureDate has it, or 0
 * @serial: or 0
 * @texts: the four blocks, in the order of their commands; none is empty
 */
struct sbs_target_ratings {
	s64 design[SBS_UNITS];
	s64 nominal_uv;
	s64 highest_uv;
	s64 largest_ua;
	unsigned int cells;
	u16 date;
	u16 serial;
	char texts[SBS_TEXTS][I2C_SMBUS_BLOCK_MAX + 1];
};

/**
 * struct sbs_target_readings - the battery now
 * @valid: if not, the rest means nothing
 * @may_charge: it takes charge
 * @may_discharge: it gives charge
 * @status: the property of that name
 * @health: likewise
 * @level: capacity_level
 * @uv: the voltage
 * @ua: the current, positive while charging
 * @average_ua: its average
 * @decicelsius: the temperature
 * @percent: the state of charge
 * @margin_percent: how far off that may be
 * @remaining: the capacity that is left
 * @full: the capacity when full
 * @seconds_to_empty: at @ua
 * @average_seconds_to_empty: at @average_ua
 * @average_seconds_to_full: likewise
 * @charge_ua: what it asks of a charger
 * @charge_uv: likewise
 * @discharge_ua: the most that it can give now; not negative
 * @cycles: how many it has done
 * @cell_uv: bottom first
 */
struct sbs_target_readings {
	bool valid;
	bool may_charge;
	bool may_discharge;
	s64 status;
	s64 health;
	s64 level;
	s64 uv;
	s64 ua;
	s64 average_ua;
	s64 decicelsius;
	s64 percent;
	s64 margin_percent;
	s64 remaining[SBS_UNITS];
	s64 full[SBS_UNITS];
	s64 seconds_to_empty;
	s64 average_seconds_to_empty;
	s64 average_seconds_to_full;
	s64 charge_ua;
	s64 charge_uv;
	s64 discharge_ua;
	s64 cycles;
	s64 cell_uv[SBS_MAX_CELLS];
};

struct sbs_target_battery {
	struct sbs_target_ratings ratings;
	struct sbs_target_readings now;
};

/* A charge as an energy at @uv, or the other way; also for a current and a power. */
static inline s64 sbs_convert(s64 value, enum sbs_target_unit to, s64 uv)
{
	s64 mv;

	if (!sbs_known(value))
		return value;
	if (uv < (s64)MILLI)
		return uv == SBS_ABSENT ? SBS_ABSENT : SBS_UNKNOWN;

	mv = div_s64(uv, MILLI);

	return to == SBS_ENERGY ? div_s64(value * mv, MILLI) : div64_s64(value * (s64)MILLI, mv);
}

#endif
