// SPDX-License-Identifier: GPL-2.0-only
/* Smart battery: status, health and level, for which no one word can be believed alone. */

#include <linux/math.h>

#include "sbs-gauge.h"

#define SBS_NEARLY_EMPTY_PERCENT	10
#define SBS_STATUS_LOW			(SBS_STATUS_CAPACITY_ALARM | SBS_STATUS_TIME_ALARM)

/* The current decides: the pack's own flag cannot tell rest from discharge. */
int sbs_gauge_status(struct sbs_gauge *gauge, u8 command, int *value)
{
	int flow = sbs_gauge_word(gauge, SBS_CURRENT);
	int flags = sbs_gauge_quantity(gauge, command);

	if (flow < 0 && flags < 0)
		return -ENODATA;

	if (flow > 0 && abs((s16)flow) >= gauge->variant->standby_ma)
		*value = (s16)flow > 0 ? POWER_SUPPLY_STATUS_CHARGING :
					 POWER_SUPPLY_STATUS_DISCHARGING;
	else if (flags >= 0 && (flags & SBS_STATUS_FULL))
		*value = POWER_SUPPLY_STATUS_FULL;
	else if (flow >= 0)
		*value = POWER_SUPPLY_STATUS_NOT_CHARGING;
	else
		*value = flags & SBS_STATUS_DISCHARGING ? POWER_SUPPLY_STATUS_DISCHARGING :
							  POWER_SUPPLY_STATUS_CHARGING;

	return 0;
}

/* A failed pack may still call itself 100% full, of nothing. */
static bool sbs_holds_nothing(struct sbs_gauge *gauge)
{
	return !sbs_gauge_word(gauge, SBS_FULL_CAPACITY);
}

/* A sound pack raises one alarm at either end, and both if it is full with its FETs off. */
static bool sbs_is_shut_off(struct sbs_gauge *gauge, int flags)
{
	if (gauge->variant->is_shut_off && gauge->variant->is_shut_off(gauge))
		return true;

	return (flags & SBS_STATUS_TERMINATE_CHARGE) && (flags & SBS_STATUS_TERMINATE_DISCHARGE) &&
	       !sbs_gauge_word(gauge, SBS_CHARGING_CURRENT) &&
	       !sbs_gauge_word(gauge, SBS_CHARGING_VOLTAGE);
}

int sbs_gauge_health(struct sbs_gauge *gauge, u8 command, int *value)
{
	int mode = sbs_gauge_word(gauge, SBS_MODE);
	int flags = sbs_gauge_quantity(gauge, command);

	if (flags < 0)
		return flags;

	*value = gauge->variant->health ? gauge->variant->health(gauge) : POWER_SUPPLY_HEALTH_GOOD;
	if (*value != POWER_SUPPLY_HEALTH_GOOD)
		return *value < 0 ? *value : 0;

	if (flags & SBS_STATUS_OVERTEMPERATURE)
		*value = POWER_SUPPLY_HEALTH_OVERHEAT;
	else if (flags & SBS_STATUS_OVERCHARGED)
		*value = POWER_SUPPLY_HEALTH_OVERVOLTAGE;
	else if (sbs_holds_nothing(gauge))
		*value = POWER_SUPPLY_HEALTH_DEAD;
	else if (sbs_is_shut_off(gauge, flags))
		*value = POWER_SUPPLY_HEALTH_UNSPEC_FAILURE;
	else if (!(flags & SBS_STATUS_INITIALIZED) ||
		 (mode >= 0 && (mode & SBS_MODE_WANTS_CONDITIONING)))
		*value = POWER_SUPPLY_HEALTH_CALIBRATION_REQUIRED;

	return 0;
}

/*
 * Critical shuts a system down, and packs also ask for an end to discharge when
 * they are hot, overloaded or switched off. So that alarm needs a second sign.
 */
static bool sbs_is_empty(struct sbs_gauge *gauge, int flags)
{
	if (flags & SBS_STATUS_EMPTY)
		return true;
	if (!(flags & SBS_STATUS_TERMINATE_DISCHARGE) || (flags & SBS_STATUS_FULL))
		return false;

	/* That includes a percentage that could not be read. */
	return (flags & SBS_STATUS_LOW) ||
	       sbs_gauge_word(gauge, SBS_RELATIVE_CHARGE) <= SBS_NEARLY_EMPTY_PERCENT;
}

int sbs_gauge_capacity_level(struct sbs_gauge *gauge, u8 command, int *value)
{
	int flags = sbs_gauge_quantity(gauge, command);

	if (flags < 0)
		return flags;

	if (!(flags & SBS_STATUS_INITIALIZED))
		*value = POWER_SUPPLY_CAPACITY_LEVEL_UNKNOWN;
	else if (sbs_is_empty(gauge, flags))
		*value = POWER_SUPPLY_CAPACITY_LEVEL_CRITICAL;
	else if (sbs_holds_nothing(gauge))
		*value = POWER_SUPPLY_CAPACITY_LEVEL_UNKNOWN;
	else if (flags & SBS_STATUS_FULL)
		*value = POWER_SUPPLY_CAPACITY_LEVEL_FULL;
	else if (flags & SBS_STATUS_LOW)
		*value = POWER_SUPPLY_CAPACITY_LEVEL_LOW;
	else
		*value = POWER_SUPPLY_CAPACITY_LEVEL_NORMAL;

	return 0;
}
