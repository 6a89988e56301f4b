// SPDX-License-Identifier: GPL-2.0-only
/* From the properties of a power supply to a struct sbs_target_battery. */

#include <linux/bitfield.h>
#include <linux/device.h>
#include <linux/kstrtox.h>
#include <linux/minmax.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/string.h>

#include "compat/power_supply.h"
#include "power/supply/cellmon-details.h"
#include "source.h"

#define PROP(name)	POWER_SUPPLY_PROP_##name

static_assert(CELLMON_DETAILED_CELLS >= SBS_MAX_CELLS);

static bool sbs_supply_has(struct power_supply *supply, enum power_supply_property property)
{
	for (size_t i = 0; i < supply->desc->num_properties; i++)
		if (supply->desc->properties[i] == property)
			return true;

	return false;
}

static s64 sbs_get(struct power_supply *supply, enum power_supply_property property)
{
	union power_supply_propval value;

	if (!sbs_supply_has(supply, property))
		return SBS_ABSENT;

	return power_supply_get_property(supply, property, &value) ? SBS_UNKNOWN : value.intval;
}

/* The class answers for these from the description, if the driver does not. */
static s64 sbs_get_rating(struct power_supply *supply, enum power_supply_property property)
{
	union power_supply_propval value;

	if (!sbs_supply_has(supply, property) && !compat_power_supply_is_described(supply))
		return SBS_ABSENT;
	if (power_supply_get_property(supply, property, &value) || value.intval <= 0)
		return SBS_ABSENT;

	return value.intval;
}

static void sbs_get_text(struct power_supply *supply, enum power_supply_property property,
			 const char *otherwise, char *text)
{
	union power_supply_propval value;

	if (!sbs_supply_has(supply, property) ||
	    power_supply_get_property(supply, property, &value) || !value.strval || !*value.strval)
		value.strval = otherwise;
	strscpy(text, value.strval, I2C_SMBUS_BLOCK_MAX + 1);
}

/* Supplies have charge, energy or both. Hosts may ask for either. */
static void sbs_complete(s64 amount[SBS_UNITS], s64 nominal_uv)
{
	if (!sbs_known(amount[SBS_ENERGY]) && sbs_known(amount[SBS_CHARGE]))
		amount[SBS_ENERGY] = sbs_convert(amount[SBS_CHARGE], SBS_ENERGY, nominal_uv);
	else if (!sbs_known(amount[SBS_CHARGE]) && sbs_known(amount[SBS_ENERGY]))
		amount[SBS_CHARGE] = sbs_convert(amount[SBS_ENERGY], SBS_CHARGE, nominal_uv);
}

static const char *sbs_chemistry(s64 technology)
{
	switch (technology) {
	case POWER_SUPPLY_TECHNOLOGY_LION:
	case POWER_SUPPLY_TECHNOLOGY_LiFe:
	case POWER_SUPPLY_TECHNOLOGY_LiMn:
		return "LION";
	case POWER_SUPPLY_TECHNOLOGY_LIPO:
		return "LiP";
	case POWER_SUPPLY_TECHNOLOGY_NiMH:
		return "NiMH";
	case POWER_SUPPLY_TECHNOLOGY_NiCd:
		return "NiCd";
	default:
		return "Unknown";
	}
}

static u16 sbs_date(struct power_supply *supply)
{
	s64 year = sbs_get(supply, PROP(MANUFACTURE_YEAR));
	s64 month = sbs_get(supply, PROP(MANUFACTURE_MONTH));
	s64 day = sbs_get(supply, PROP(MANUFACTURE_DAY));

	if (year < SBS_DATE_EPOCH || month < 1 || day < 1)
		return 0;

	return FIELD_PREP(SBS_DATE_YEAR, year - SBS_DATE_EPOCH) |
	       FIELD_PREP(SBS_DATE_MONTH, month) | FIELD_PREP(SBS_DATE_DAY, day);
}

static void sbs_read_names(struct power_supply *supply, struct sbs_target_ratings *ratings)
{
	char serial[I2C_SMBUS_BLOCK_MAX + 1];

	sbs_get_text(supply, PROP(MANUFACTURER), "cellmon", ratings->texts[0]);
	sbs_get_text(supply, PROP(MODEL_NAME), supply->desc->name, ratings->texts[1]);
	strscpy(ratings->texts[2], sbs_chemistry(sbs_get_rating(supply, PROP(TECHNOLOGY))),
		sizeof(ratings->texts[2]));
	strscpy(ratings->texts[3], supply->desc->name, sizeof(ratings->texts[3]));

	ratings->date = sbs_date(supply);
	sbs_get_text(supply, PROP(SERIAL_NUMBER), "0", serial);
	if (kstrtou16(serial, 16, &ratings->serial))
		ratings->serial = 0;
}

static void sbs_read_ratings(struct power_supply *supply, struct sbs_target_ratings *ratings)
{
	s64 lowest = sbs_get_rating(supply, PROP(VOLTAGE_MIN_DESIGN));
	s64 highest = sbs_get_rating(supply, PROP(VOLTAGE_MAX_DESIGN));
	s64 *design = ratings->design;

	design[SBS_CHARGE] = sbs_get_rating(supply, PROP(CHARGE_FULL_DESIGN));
	design[SBS_ENERGY] = sbs_get_rating(supply, PROP(ENERGY_FULL_DESIGN));
	if (sbs_known(design[SBS_CHARGE]) && sbs_known(design[SBS_ENERGY]))
		ratings->nominal_uv = div64_s64(design[SBS_ENERGY] * MICRO, design[SBS_CHARGE]);
	else if (sbs_known(lowest) && sbs_known(highest))
		ratings->nominal_uv = (lowest + highest) >> 1;
	else
		ratings->nominal_uv = max(lowest, highest);
	ratings->nominal_uv = min_t(s64, ratings->nominal_uv, INT_MAX);
	sbs_complete(design, ratings->nominal_uv);

	ratings->highest_uv = max3(highest, ratings->nominal_uv,
				   sbs_get_rating(supply, PROP(CONSTANT_CHARGE_VOLTAGE_MAX)));
	ratings->largest_ua = sbs_get_rating(supply, PROP(CONSTANT_CHARGE_CURRENT_MAX));
	sbs_read_names(supply, ratings);
}

static bool sbs_health_allows_use(s64 health)
{
	switch (health) {
	case SBS_ABSENT:
	case POWER_SUPPLY_HEALTH_UNKNOWN:
	case POWER_SUPPLY_HEALTH_GOOD:
	case POWER_SUPPLY_HEALTH_CALIBRATION_REQUIRED:
	case POWER_SUPPLY_HEALTH_WARM:
	case POWER_SUPPLY_HEALTH_COOL:
		return true;
	default:
		return false;
	}
}

/* A supply that states both of its limits knows best. For the others, health decides. */
static void sbs_read_limits(struct power_supply *supply, struct sbs_target_readings *now)
{
	s64 behaviour = sbs_get(supply, PROP(CHARGE_BEHAVIOUR));
	s64 discharge_ua = sbs_get(supply, PROP(CURRENT_MAX));
	bool states_limits;

	now->charge_ua = sbs_get(supply, PROP(CONSTANT_CHARGE_CURRENT));
	now->charge_uv = sbs_get(supply, PROP(CONSTANT_CHARGE_VOLTAGE));
	now->discharge_ua = sbs_known(discharge_ua) ? abs(discharge_ua) : discharge_ua;
	states_limits = sbs_known(now->charge_ua) && sbs_known(now->discharge_ua);

	if (now->charge_ua == SBS_ABSENT)
		now->charge_ua = sbs_get(supply, PROP(CONSTANT_CHARGE_CURRENT_MAX));
	if (now->charge_uv == SBS_ABSENT)
		now->charge_uv = sbs_get(supply, PROP(CONSTANT_CHARGE_VOLTAGE_MAX));

	now->may_charge = now->charge_ua && behaviour <= POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO &&
			  (states_limits || sbs_health_allows_use(now->health));
	now->may_discharge = now->discharge_ua &&
			     (states_limits || sbs_health_allows_use(now->health) ||
			      now->health == POWER_SUPPLY_HEALTH_OVERVOLTAGE);
}

static void sbs_read_now(struct power_supply *supply, s64 nominal_uv,
			 struct sbs_target_readings *now)
{
	now->status = sbs_get(supply, PROP(STATUS));
	now->health = sbs_get(supply, PROP(HEALTH));
	now->level = sbs_get(supply, PROP(CAPACITY_LEVEL));
	now->uv = sbs_get(supply, PROP(VOLTAGE_NOW));
	now->ua = sbs_get(supply, PROP(CURRENT_NOW));
	now->average_ua = sbs_get(supply, PROP(CURRENT_AVG));
	now->decicelsius = sbs_get(supply, PROP(TEMP));
	now->percent = sbs_get(supply, PROP(CAPACITY));
	now->margin_percent = sbs_get(supply, PROP(CAPACITY_ERROR_MARGIN));
	now->remaining[SBS_CHARGE] = sbs_get(supply, PROP(CHARGE_NOW));
	now->remaining[SBS_ENERGY] = sbs_get(supply, PROP(ENERGY_NOW));
	now->full[SBS_CHARGE] = sbs_get(supply, PROP(CHARGE_FULL));
	now->full[SBS_ENERGY] = sbs_get(supply, PROP(ENERGY_FULL));
	now->seconds_to_empty = sbs_get(supply, PROP(TIME_TO_EMPTY_NOW));
	now->average_seconds_to_empty = sbs_get(supply, PROP(TIME_TO_EMPTY_AVG));
	now->average_seconds_to_full = sbs_get(supply, PROP(TIME_TO_FULL_AVG));
	now->cycles = sbs_get(supply, PROP(CYCLE_COUNT));
	sbs_complete(now->remaining, nominal_uv);
	sbs_complete(now->full, nominal_uv);
	sbs_read_limits(supply, now);

	now->valid = sbs_known(now->uv) && now->ua != SBS_UNKNOWN && now->health != SBS_UNKNOWN &&
		     now->decicelsius != SBS_UNKNOWN && now->percent != SBS_UNKNOWN;
}

/* By symbol_get(), so that neither module needs the other to be loaded. */
static void sbs_read_details(struct power_supply *supply, struct sbs_target_battery *battery)
{
	typeof(cellmon_battery_get_details) *get = symbol_get(cellmon_battery_get_details);
	struct cellmon_battery_details details;

	if (!get)
		return;

	if (!get(supply, &details)) {
		battery->ratings.largest_ua = max_t(s64, battery->ratings.largest_ua,
						    details.largest_ua);
		battery->ratings.cells = details.cells <= SBS_MAX_CELLS ? details.cells : 0;
		for (unsigned int i = 0; i < battery->ratings.cells; i++)
			battery->now.cell_uv[i] = details.has_cell_uv ? details.cell_uv[i] :
									SBS_UNKNOWN;
	}
	symbol_put(cellmon_battery_get_details);
}

static int sbs_read_supply(struct power_supply *supply, struct sbs_target_battery *battery)
{
	s64 present = sbs_get(supply, PROP(PRESENT));

	if (supply->desc->type != POWER_SUPPLY_TYPE_BATTERY)
		return -ENODEV;
	if (!present || present == SBS_UNKNOWN)
		return -ENODATA;

	memset(battery, 0, sizeof(*battery));
	sbs_read_ratings(supply, &battery->ratings);
	sbs_read_now(supply, battery->ratings.nominal_uv, &battery->now);
	sbs_read_details(supply, battery);

	return 0;
}

struct sbs_search {
	const struct sbs_target_source *source;
	unsigned int matches;
	struct power_supply *supply;
	struct device *parent;
};

static int sbs_consider(struct power_supply *supply, void *data)
{
	struct device *parent = supply->dev.parent;
	struct sbs_search *search = data;
	bool matches;

	if (!parent)
		return 0;

	if (*search->source->name)
		matches = !strcmp(dev_name(&supply->dev), search->source->name);
	else if (search->source->node)
		matches = dev_fwnode(parent) == search->source->node;
	else
		matches = !strcmp(dev_driver_string(parent), CELLMON_BATTERY_DRIVER);

	if (matches && !search->matches++) {
		get_device(&supply->dev);
		search->supply = supply;
		search->parent = get_device(parent);
	}

	return 0;
}

/*
 * A reference from power_supply_get_by_name() does not keep a driver from freeing
 * its data, and a device link would take us off the bus with it. Its device's
 * lock does neither. That is held for long in a probe, so it is only tried.
 */
int sbs_target_read_source(struct sbs_target_source *source, struct sbs_target_battery *battery)
{
	struct sbs_search search = { .source = source };
	int ret;

	compat_power_supply_for_each(&search, sbs_consider);
	if (!search.matches)
		return -ENODEV;

	if (search.matches > 1) {
		ret = -ENOTUNIQ;
	} else if (!device_trylock(search.parent)) {
		ret = -EAGAIN;
	} else {
		ret = device_is_registered(&search.supply->dev) ?
		      sbs_read_supply(search.supply, battery) : -ENODEV;
		device_unlock(search.parent);
	}

	/* From now on, no other battery can take its place unasked. */
	if (!ret)
		strscpy(source->name, dev_name(&search.supply->dev), sizeof(source->name));
	put_device(search.parent);
	put_device(&search.supply->dev);

	return ret;
}
