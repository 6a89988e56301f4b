// SPDX-License-Identifier: GPL-2.0-only
/* The battery's properties in the power supply class. */
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/math64.h>
#include <linux/property.h>

#include "compat/power_supply.h"
#include "cellmon-battery.h"
#include "power/supply/node-exporter.h"

#define NEEDS_CURRENT		BIT(0)
#define NEEDS_THERMISTOR	BIT(1)
#define NEEDS_CHARGE_SWITCH	BIT(2)
#define NEEDS_SMALL_ENERGY	BIT(3)

static const struct {
	enum power_supply_property property;
	unsigned int needs;
} battery_properties[] = {
	{ POWER_SUPPLY_PROP_STATUS },
	{ POWER_SUPPLY_PROP_HEALTH },
	{ POWER_SUPPLY_PROP_PRESENT },
	{ POWER_SUPPLY_PROP_MODEL_NAME },
	{ POWER_SUPPLY_PROP_VOLTAGE_NOW },
	{ POWER_SUPPLY_PROP_VOLTAGE_MIN_DESIGN },
	{ POWER_SUPPLY_PROP_VOLTAGE_MAX_DESIGN },
	{ POWER_SUPPLY_PROP_CAPACITY },
	{ POWER_SUPPLY_PROP_CAPACITY_ERROR_MARGIN },
	{ POWER_SUPPLY_PROP_CAPACITY_LEVEL },
	{ POWER_SUPPLY_PROP_CHARGE_NOW },
	{ POWER_SUPPLY_PROP_CHARGE_FULL },
	{ POWER_SUPPLY_PROP_CHARGE_FULL_DESIGN },
	{ POWER_SUPPLY_PROP_ENERGY_NOW, NEEDS_SMALL_ENERGY },
	{ POWER_SUPPLY_PROP_ENERGY_FULL, NEEDS_SMALL_ENERGY },
	{ POWER_SUPPLY_PROP_ENERGY_FULL_DESIGN, NEEDS_SMALL_ENERGY },
	{ POWER_SUPPLY_PROP_CURRENT_NOW, NEEDS_CURRENT },
	{ POWER_SUPPLY_PROP_CURRENT_AVG, NEEDS_CURRENT },
	{ POWER_SUPPLY_PROP_TIME_TO_EMPTY_NOW, NEEDS_CURRENT },
	{ POWER_SUPPLY_PROP_TIME_TO_EMPTY_AVG, NEEDS_CURRENT },
	{ POWER_SUPPLY_PROP_TIME_TO_FULL_NOW, NEEDS_CURRENT },
	{ POWER_SUPPLY_PROP_TIME_TO_FULL_AVG, NEEDS_CURRENT },
	{ POWER_SUPPLY_PROP_CYCLE_COUNT, NEEDS_CURRENT },
	{ POWER_SUPPLY_PROP_TEMP, NEEDS_THERMISTOR },
	/* Always: else the class shows operating-range-celsius, as tenths of a degree. */
	{ POWER_SUPPLY_PROP_TEMP_MIN },
	{ POWER_SUPPLY_PROP_TEMP_MAX },
	{ POWER_SUPPLY_PROP_CHARGE_BEHAVIOUR, NEEDS_CHARGE_SWITCH },
	{ POWER_SUPPLY_PROP_CHARGE_CONTROL_START_THRESHOLD },
	{ POWER_SUPPLY_PROP_CHARGE_CONTROL_END_THRESHOLD },
	{ POWER_SUPPLY_PROP_CONSTANT_CHARGE_CURRENT },
	{ POWER_SUPPLY_PROP_CONSTANT_CHARGE_VOLTAGE },
	{ POWER_SUPPLY_PROP_CURRENT_MAX },
};

static int put(union power_supply_propval *val, s64 value)
{
	if (value < INT_MIN || value > INT_MAX)
		return -ENODATA;
	val->intval = value;
	return 0;
}

static int put_seconds(union power_supply_propval *val, int seconds)
{
	return seconds < 0 ? seconds : put(val, seconds);
}

static int battery_capacity_level(const struct cellmon_battery *bat)
{
	if (!bat->has_readings)
		return POWER_SUPPLY_CAPACITY_LEVEL_UNKNOWN;
	if (protect_has(&bat->protect, PROTECT_UNDERVOLTAGE))
		return POWER_SUPPLY_CAPACITY_LEVEL_CRITICAL;
	return bat->level.capacity_level;
}

/* The hottest thermistor, unless the coldest is why health says "Cold". */
static s32 battery_temp_mc(const struct cellmon_battery *bat)
{
	if (cellmon_protect_health(&bat->protect) == POWER_SUPPLY_HEALTH_COLD)
		return bat->gauge.last.coldest_mc;
	return bat->gauge.last.hottest_mc;
}

static int battery_get_measured(const struct cellmon_battery *bat, enum power_supply_property psp,
				union power_supply_propval *val)
{
	const struct gauge_level *level = &bat->level;
	const struct gauge *gauge = &bat->gauge;
	const struct pack *pack = &bat->pack;
	s32 average_ua = cellmon_gauge_average_ua(gauge);
	s32 ua = gauge->last.current_ua;

	switch (psp) {
	case POWER_SUPPLY_PROP_VOLTAGE_NOW:
		return bat->out_of_range ? -ENODATA : put(val, gauge->last.total_uv);
	case POWER_SUPPLY_PROP_CURRENT_NOW:
		return put(val, ua);
	case POWER_SUPPLY_PROP_CURRENT_AVG:
		return put(val, average_ua);
	case POWER_SUPPLY_PROP_TEMP:
		return put(val, DIV_ROUND_CLOSEST(battery_temp_mc(bat), 100));
	case POWER_SUPPLY_PROP_CAPACITY:
		return put(val, level->percent);
	case POWER_SUPPLY_PROP_CAPACITY_ERROR_MARGIN:
		return put(val, level->margin_percent);
	case POWER_SUPPLY_PROP_CHARGE_NOW:
		return put(val, level->now_uah);
	case POWER_SUPPLY_PROP_CHARGE_FULL:
		return put(val, level->full_uah);
	case POWER_SUPPLY_PROP_ENERGY_NOW:
		return put(val, cellmon_pack_energy_uwh(pack, level->now_uah, level->soc));
	case POWER_SUPPLY_PROP_ENERGY_FULL:
		return put(val, cellmon_pack_energy_uwh(pack, level->full_uah, SOC_FULL));
	case POWER_SUPPLY_PROP_TIME_TO_EMPTY_NOW:
		return put_seconds(val, cellmon_gauge_seconds_to_empty(gauge, pack, ua));
	case POWER_SUPPLY_PROP_TIME_TO_EMPTY_AVG:
		ua = cellmon_gauge_expected_ua(gauge, pack);
		return put_seconds(val, cellmon_gauge_seconds_to_empty(gauge, pack, ua));
	case POWER_SUPPLY_PROP_TIME_TO_FULL_NOW:
		return put_seconds(val, cellmon_gauge_seconds_to_full(gauge, pack, ua));
	case POWER_SUPPLY_PROP_TIME_TO_FULL_AVG:
		return put_seconds(val, cellmon_gauge_seconds_to_full(gauge, pack, average_ua));
	default:
		return -EINVAL;
	}
}

/* Lost readings leave the limits as they were until the switch opens. */
static s32 battery_allowed_ua(const struct cellmon_battery *bat, enum protect_direction direction)
{
	return bat->switches.closed & BIT(direction) ? bat->derate.ua[direction] : 0;
}

static int battery_get_property(struct power_supply *psy, enum power_supply_property psp,
				union power_supply_propval *val)
{
	struct cellmon_battery *bat = power_supply_get_drvdata(psy);
	const struct pack *pack = &bat->pack;

	guard(battery)(bat);

	switch (psp) {
	case POWER_SUPPLY_PROP_STATUS:
		return put(val, cellmon_battery_status(bat));
	case POWER_SUPPLY_PROP_HEALTH:
		return put(val, cellmon_protect_health(&bat->protect));
	case POWER_SUPPLY_PROP_PRESENT:
		return put(val, 1);
	case POWER_SUPPLY_PROP_MODEL_NAME:
		val->strval = bat->model;
		return 0;
	case POWER_SUPPLY_PROP_VOLTAGE_MIN_DESIGN:
		return put(val, (s64)pack->empty_uv * pack->cells);
	case POWER_SUPPLY_PROP_VOLTAGE_MAX_DESIGN:
		return put(val, (s64)pack->full_uv * pack->cells);
	case POWER_SUPPLY_PROP_CAPACITY_LEVEL:
		return put(val, battery_capacity_level(bat));
	case POWER_SUPPLY_PROP_CHARGE_FULL_DESIGN:
		return put(val, pack->design_uah);
	case POWER_SUPPLY_PROP_ENERGY_FULL_DESIGN:
		return put(val, bat->design_uwh);
	case POWER_SUPPLY_PROP_TEMP_MIN:
		return put(val, bat->limits.cutoff[PROTECT_COLD] / 100);
	case POWER_SUPPLY_PROP_TEMP_MAX:
		return put(val, bat->limits.cutoff[PROTECT_HOT] / 100);
	case POWER_SUPPLY_PROP_CYCLE_COUNT:
		return put(val, cellmon_gauge_cycles(&bat->gauge, pack));
	case POWER_SUPPLY_PROP_CHARGE_BEHAVIOUR:
		return put(val, bat->charge.inhibit ? POWER_SUPPLY_CHARGE_BEHAVIOUR_INHIBIT_CHARGE :
						      POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO);
	case POWER_SUPPLY_PROP_CHARGE_CONTROL_START_THRESHOLD:
		return put(val, bat->charge.start_percent);
	case POWER_SUPPLY_PROP_CHARGE_CONTROL_END_THRESHOLD:
		return put(val, bat->charge.end_percent);
	case POWER_SUPPLY_PROP_CONSTANT_CHARGE_CURRENT:
		return put(val, battery_allowed_ua(bat, PROTECT_CHARGE));
	case POWER_SUPPLY_PROP_CONSTANT_CHARGE_VOLTAGE:
		return put(val, cellmon_derate_charge_uv(&bat->derate, pack, &bat->limits));
	case POWER_SUPPLY_PROP_CURRENT_MAX:
		return put(val, -battery_allowed_ua(bat, PROTECT_DISCHARGE));
	default:
		return bat->has_readings ? battery_get_measured(bat, psp, val) : -ENODATA;
	}
}

int cellmon_battery_get_details(struct power_supply *psy, struct cellmon_battery_details *details)
{
	struct cellmon_battery *bat = power_supply_get_drvdata(psy);
	const s32 *cutoff;

	if (psy->desc->get_property != battery_get_property)
		return -ENODEV;

	guard(battery)(bat);
	cutoff = bat->described.cutoff;
	details->cells = bat->pack.cells;
	details->largest_ua = max(cutoff[PROTECT_CHARGE_CURRENT],
				  cutoff[PROTECT_DISCHARGE_CURRENT] ?: bat->pack.design_uah);
	details->has_cell_uv = bat->has_readings && !bat->out_of_range;
	memcpy(details->cell_uv, bat->cell_uv, sizeof(details->cell_uv));
	return 0;
}
EXPORT_SYMBOL_GPL(cellmon_battery_get_details);

static int battery_property_is_writeable(struct power_supply *psy, enum power_supply_property psp)
{
	return psp == POWER_SUPPLY_PROP_CHARGE_BEHAVIOUR ||
	       psp == POWER_SUPPLY_PROP_CHARGE_CONTROL_START_THRESHOLD ||
	       psp == POWER_SUPPLY_PROP_CHARGE_CONTROL_END_THRESHOLD;
}

static int set_thresholds(struct battery_charge_control *charge, int start, int end)
{
	if (start < 0 || start > end || end > 100)
		return -EINVAL;

	charge->start_percent = start;
	charge->end_percent = end;
	charge->paused = false;
	return 0;
}

static int set_charge_control(struct cellmon_battery *bat, enum power_supply_property psp,
			      int value)
{
	bool inhibit = value == POWER_SUPPLY_CHARGE_BEHAVIOUR_INHIBIT_CHARGE;
	struct battery_charge_control *charge = &bat->charge;

	if (psp == POWER_SUPPLY_PROP_CHARGE_CONTROL_START_THRESHOLD)
		return set_thresholds(charge, value, charge->end_percent);
	if (psp == POWER_SUPPLY_PROP_CHARGE_CONTROL_END_THRESHOLD)
		return set_thresholds(charge, charge->start_percent, value);

	if (psp != POWER_SUPPLY_PROP_CHARGE_BEHAVIOUR || !bat->switches.lines[SWITCH_CHARGE] ||
	    (!inhibit && value != POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO))
		return -EINVAL;

	charge->inhibit = inhibit;
	return 0;
}

static int battery_set_property(struct power_supply *psy, enum power_supply_property psp,
				const union power_supply_propval *val)
{
	struct cellmon_battery *bat = power_supply_get_drvdata(psy);
	int ret;

	scoped_guard(battery, bat) {
		ret = set_charge_control(bat, psp, val->intval);
		cellmon_battery_update(bat);
		if (!ret && bat->running)
			schedule_work(&bat->report_work);
	}
	if (ret && psp != POWER_SUPPLY_PROP_CHARGE_BEHAVIOUR)
		dev_warn_ratelimited(bat->dev, "charge thresholds need 0 <= start <= end <= 100\n");

	/* The switch has moved when the write returns. */
	kthread_flush_work(&bat->switch_thread.work);
	return ret;
}

static unsigned int battery_features(const struct cellmon_battery *bat)
{
	return (bat->pack.has_current ? NEEDS_CURRENT : 0) |
	       (bat->pack.has_temp ? NEEDS_THERMISTOR : 0) |
	       (bat->switches.lines[SWITCH_CHARGE] ? NEEDS_CHARGE_SWITCH : 0) |
	       (bat->design_uwh <= INT_MAX ? NEEDS_SMALL_ENERGY : 0);
}

static const struct attribute_group *battery_groups[] = {
	&cellmon_battery_group,
	&cellmon_battery_cutoff_group,
	NULL
};

int cellmon_battery_register_supply(struct cellmon_battery *bat)
{
	struct power_supply_config config = {
		.fwnode = compat_power_supply_fwnode(bat->dev),
		.drv_data = bat,
		.attr_grp = battery_groups,
	};
	enum power_supply_property *properties;
	size_t count = 0;

	properties = devm_kcalloc(bat->dev, ARRAY_SIZE(battery_properties), sizeof(*properties),
				  GFP_KERNEL);
	if (!properties)
		return -ENOMEM;

	for (size_t i = 0; i < ARRAY_SIZE(battery_properties); i++)
		if (!(battery_properties[i].needs & ~battery_features(bat)))
			properties[count++] = battery_properties[i].property;

	snprintf(bat->model, sizeof(bat->model), "%u-cell stack", bat->pack.cells);
	bat->desc = (struct power_supply_desc) {
		.name = dev_name(bat->dev),
		.type = POWER_SUPPLY_TYPE_BATTERY,
		.properties = properties,
		.num_properties = count,
		.get_property = battery_get_property,
		.set_property = battery_set_property,
		.property_is_writeable = battery_property_is_writeable,
		/* A thermal zone complains whenever there is no reading. */
		.no_thermal = true,
	};
	compat_set_charge_behaviours(&bat->desc, BIT(POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO) |
				     BIT(POWER_SUPPLY_CHARGE_BEHAVIOUR_INHIBIT_CHARGE));

	bat->psy = devm_power_supply_register(bat->dev, &bat->desc, &config);
	if (IS_ERR(bat->psy))
		return dev_err_probe(bat->dev, PTR_ERR(bat->psy), "cannot register the supply\n");
	return node_exporter_adapt(bat->psy);
}
