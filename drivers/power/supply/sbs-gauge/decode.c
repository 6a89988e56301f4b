// SPDX-License-Identifier: GPL-2.0-only
/* Smart battery: from the pack's words to the properties of the power supply class. */

#include <linux/bitfield.h>
#include <linux/device.h>
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/overflow.h>
#include <linux/string.h>
#include <linux/time.h>
#include <linux/units.h>

#include "compat/power_supply.h"
#include "sbs-gauge.h"

/* Beyond these, a value is taken for nonsense. */
#define SBS_MAX_OF_DESIGN	2
#define SBS_MIN_MILLICELSIUS	(-100000)
#define SBS_MAX_MILLICELSIUS	200000

/* Micro-units per count of a word in milli-units, under VScale or IPScale. */
static int sbs_step(struct sbs_gauge *gauge, u16 field)
{
	int word = gauge->identity.specification;
	unsigned int exponent = word < 0 ? 0 : (word & field) >> __ffs(field);

	if (field == SBS_SPECIFICATION_IPSCALE && !exponent)
		return MILLI * gauge->slot.current_multiplier;

	return exponent > SBS_MAX_SCALE ? -ENODATA : MILLI * int_pow(10, exponent);
}

/* uAh or uWh per count of a capacity, or -ENODATA. */
int sbs_gauge_capacity_step(struct sbs_gauge *gauge)
{
	int step = sbs_step(gauge, SBS_SPECIFICATION_IPSCALE);

	if (step < 0 || !gauge->present || gauge->unit == SBS_UNIT_UNKNOWN)
		return -ENODATA;

	return gauge->unit == SBS_UNIT_ENERGY ? 10 * step : step;
}

/* uA or uW per count of AtRate, or -ENODATA. A power takes both scales. */
s64 sbs_gauge_rate_step(struct sbs_gauge *gauge)
{
	int step = sbs_gauge_capacity_step(gauge);
	int voltage_step = sbs_step(gauge, SBS_SPECIFICATION_VSCALE);

	if (step < 0 || gauge->unit != SBS_UNIT_ENERGY)
		return step;

	return voltage_step < 0 ? voltage_step : (s64)step * (voltage_step / (int)MILLI);
}

static int sbs_scale(int count, int step, int *value)
{
	return step < 0 || check_mul_overflow(count, step, value) ? -ENODATA : 0;
}

static int sbs_scale_quantity(struct sbs_gauge *gauge, u8 command, int step, int *value)
{
	int count = sbs_gauge_quantity(gauge, command);

	return count < 0 ? count : sbs_scale(count, step, value);
}

static int sbs_count(struct sbs_gauge *gauge, u8 command, int *value)
{
	return sbs_scale_quantity(gauge, command, 1, value);
}

int sbs_gauge_seconds(struct sbs_gauge *gauge, u8 command, int *value)
{
	return sbs_scale_quantity(gauge, command, 60, value);
}

int sbs_gauge_percent(struct sbs_gauge *gauge, u8 command, int *value)
{
	int limit = command == SBS_ABSOLUTE_CHARGE ? 100 * SBS_MAX_OF_DESIGN : 100;

	return sbs_count(gauge, command, value) || *value > limit ? -ENODATA : 0;
}

int sbs_gauge_millicelsius(struct sbs_gauge *gauge, u8 command, int *value)
{
	int word = sbs_gauge_word(gauge, command);

	if (word < 0)
		return word;

	*value = deci_kelvin_to_millicelsius(word);

	return *value < SBS_MIN_MILLICELSIUS || *value > SBS_MAX_MILLICELSIUS ? -ENODATA : 0;
}

int sbs_gauge_decicelsius(struct sbs_gauge *gauge, u8 command, int *value)
{
	int ret = sbs_gauge_millicelsius(gauge, command, value);

	/* Every reading ends in 50. Always rounding up keeps the steps even across zero. */
	if (!ret)
		*value = (*value + 50) / 100;

	return ret;
}

static int sbs_voltage(struct sbs_gauge *gauge, u8 command, int *value)
{
	return sbs_scale_quantity(gauge, command, sbs_step(gauge, SBS_SPECIFICATION_VSCALE), value);
}

static int sbs_for_whole_pack(struct sbs_gauge *gauge, int *value)
{
	if (!gauge->variant->voltages_per_cell)
		return 0;

	return sbs_scale(*value, gauge->identity.layout.cells ?: -ENODATA, value);
}

static int sbs_design_voltage(struct sbs_gauge *gauge, u8 command, int *value)
{
	if (sbs_voltage(gauge, command, value) || !*value)
		return -ENODATA;

	return sbs_for_whole_pack(gauge, value);
}

/* What the pack asks of a charger is never scaled. */
static int sbs_charging_current(struct sbs_gauge *gauge, u8 command, int *value)
{
	return sbs_scale_quantity(gauge, command, MILLI, value);
}

static int sbs_charging_voltage(struct sbs_gauge *gauge, u8 command, int *value)
{
	return sbs_scale_quantity(gauge, command, MILLI, value) ?: sbs_for_whole_pack(gauge, value);
}

static int sbs_current(struct sbs_gauge *gauge, u8 command, int *value)
{
	int word = sbs_gauge_word(gauge, command);

	if (word < 0)
		return word;

	return sbs_scale((s16)word, sbs_step(gauge, SBS_SPECIFICATION_IPSCALE), value);
}

static int sbs_power(struct sbs_gauge *gauge, u8 command, int *value)
{
	int microvolts, microamps;
	s64 microwatts;

	/*
	 * upower takes current_now for a power unless there is a power_now, and ignores
	 * charge_now if there is. The average stays: lm-sensors shows a missing one as 0 W.
	 */
	if (command == SBS_CURRENT && gauge->unit != SBS_UNIT_ENERGY)
		return -ENODATA;
	if (sbs_voltage(gauge, SBS_VOLTAGE, &microvolts) || sbs_current(gauge, command, &microamps))
		return -ENODATA;

	microwatts = div_s64((s64)microvolts * microamps, MICRO);
	*value = microwatts;

	return *value == microwatts ? 0 : -ENODATA;
}

static int sbs_capacity(struct sbs_gauge *gauge, u8 command, enum sbs_unit unit, int *value)
{
	int design = sbs_gauge_quantity(gauge, SBS_DESIGN_CAPACITY);

	if (gauge->unit != unit || (command == SBS_DESIGN_CAPACITY && !design) ||
	    (design > 0 && sbs_gauge_quantity(gauge, command) > SBS_MAX_OF_DESIGN * design))
		return -ENODATA;

	return sbs_scale_quantity(gauge, command, sbs_gauge_capacity_step(gauge), value);
}

static int sbs_charge(struct sbs_gauge *gauge, u8 command, int *value)
{
	return sbs_capacity(gauge, command, SBS_UNIT_CHARGE, value);
}

static int sbs_energy(struct sbs_gauge *gauge, u8 command, int *value)
{
	return sbs_capacity(gauge, command, SBS_UNIT_ENERGY, value);
}

/* One field of the date, provided that the calendar has such a day. */
static int sbs_date_field(struct sbs_gauge *gauge, u8 command, u16 field, int base, int *value)
{
	int word = sbs_gauge_word(gauge, command);
	int month = FIELD_GET(SBS_DATE_MONTH, word);
	int day = FIELD_GET(SBS_DATE_DAY, word);
	struct tm date;

	if (word < 0)
		return word;

	time64_to_tm(mktime64(SBS_DATE_EPOCH + FIELD_GET(SBS_DATE_YEAR, word), month, day, 0, 0, 0),
		     0, &date);
	if (date.tm_mon + 1 != month || date.tm_mday != day)
		return -ENODATA;

	*value = base + ((word & field) >> __ffs(field));

	return 0;
}

static int sbs_year(struct sbs_gauge *gauge, u8 command, int *value)
{
	return sbs_date_field(gauge, command, SBS_DATE_YEAR, SBS_DATE_EPOCH, value);
}

static int sbs_month(struct sbs_gauge *gauge, u8 command, int *value)
{
	return sbs_date_field(gauge, command, SBS_DATE_MONTH, 0, value);
}

static int sbs_day(struct sbs_gauge *gauge, u8 command, int *value)
{
	return sbs_date_field(gauge, command, SBS_DATE_DAY, 0, value);
}

static int sbs_technology(struct sbs_gauge *gauge, u8 command, int *value)
{
	static const struct {
		const char *name;
		int technology;
	} chemistries[] = {
		{ "LION", POWER_SUPPLY_TECHNOLOGY_LION },
		{ "Li-ion", POWER_SUPPLY_TECHNOLOGY_LION },
		{ "Lithium-Ion", POWER_SUPPLY_TECHNOLOGY_LION },
		{ "LiP", POWER_SUPPLY_TECHNOLOGY_LIPO },
		{ "LiPo", POWER_SUPPLY_TECHNOLOGY_LIPO },
		{ "LiFe", POWER_SUPPLY_TECHNOLOGY_LiFe },
		{ "NiMH", POWER_SUPPLY_TECHNOLOGY_NiMH },
		{ "NiCd", POWER_SUPPLY_TECHNOLOGY_NiCd },
	};
	const char *name = SBS_NAME(&gauge->identity, command);
	unsigned int i;

	if (!*name)
		return -ENODATA;

	*value = POWER_SUPPLY_TECHNOLOGY_UNKNOWN;
	for (i = 0; i < ARRAY_SIZE(chemistries); i++)
		if (!strcasecmp(name, chemistries[i].name))
			*value = chemistries[i].technology;

	return 0;
}

/* Those with no decoder are handled in sbs_gauge_get_property(). */
static const struct sbs_property {
	enum power_supply_property property;
	u8 command;
	int (*decode)(struct sbs_gauge *gauge, u8 command, int *value);
} sbs_properties[] = {
	{ POWER_SUPPLY_PROP_PRESENT, SBS_VOLTAGE },
	{ POWER_SUPPLY_PROP_STATUS, SBS_STATUS, sbs_gauge_status },
	{ POWER_SUPPLY_PROP_HEALTH, SBS_STATUS, sbs_gauge_health },
	{ POWER_SUPPLY_PROP_TECHNOLOGY, SBS_DEVICE_CHEMISTRY, sbs_technology },
	{ POWER_SUPPLY_PROP_CYCLE_COUNT, SBS_CYCLE_COUNT, sbs_count },
	{ POWER_SUPPLY_PROP_VOLTAGE_MIN_DESIGN, SBS_DESIGN_VOLTAGE, sbs_design_voltage },
	{ POWER_SUPPLY_PROP_VOLTAGE_NOW, SBS_VOLTAGE, sbs_voltage },
	{ POWER_SUPPLY_PROP_CURRENT_NOW, SBS_CURRENT, sbs_current },
	{ POWER_SUPPLY_PROP_CURRENT_AVG, SBS_AVERAGE_CURRENT, sbs_current },
	{ POWER_SUPPLY_PROP_POWER_NOW, SBS_CURRENT, sbs_power },
	{ POWER_SUPPLY_PROP_POWER_AVG, SBS_AVERAGE_CURRENT, sbs_power },
	{ POWER_SUPPLY_PROP_CHARGE_FULL_DESIGN, SBS_DESIGN_CAPACITY, sbs_charge },
	{ POWER_SUPPLY_PROP_CHARGE_FULL, SBS_FULL_CAPACITY, sbs_charge },
	{ POWER_SUPPLY_PROP_CHARGE_NOW, SBS_REMAINING_CAPACITY, sbs_charge },
	{ POWER_SUPPLY_PROP_ENERGY_FULL_DESIGN, SBS_DESIGN_CAPACITY, sbs_energy },
	{ POWER_SUPPLY_PROP_ENERGY_FULL, SBS_FULL_CAPACITY, sbs_energy },
	{ POWER_SUPPLY_PROP_ENERGY_NOW, SBS_REMAINING_CAPACITY, sbs_energy },
	{ POWER_SUPPLY_PROP_CONSTANT_CHARGE_CURRENT_MAX, SBS_CHARGING_CURRENT,
	  sbs_charging_current },
	{ POWER_SUPPLY_PROP_CONSTANT_CHARGE_VOLTAGE_MAX, SBS_CHARGING_VOLTAGE,
	  sbs_charging_voltage },
	{ POWER_SUPPLY_PROP_CAPACITY, SBS_RELATIVE_CHARGE, sbs_gauge_percent },
	{ POWER_SUPPLY_PROP_CAPACITY_ERROR_MARGIN, SBS_MAX_ERROR, sbs_gauge_percent },
	{ POWER_SUPPLY_PROP_CAPACITY_LEVEL, SBS_STATUS, sbs_gauge_capacity_level },
	{ POWER_SUPPLY_PROP_TEMP, SBS_TEMPERATURE, sbs_gauge_decicelsius },
	{ POWER_SUPPLY_PROP_TIME_TO_EMPTY_NOW, SBS_RUN_TIME_TO_EMPTY, sbs_gauge_seconds },
	{ POWER_SUPPLY_PROP_TIME_TO_EMPTY_AVG, SBS_AVERAGE_TIME_TO_EMPTY, sbs_gauge_seconds },
	{ POWER_SUPPLY_PROP_TIME_TO_FULL_AVG, SBS_AVERAGE_TIME_TO_FULL, sbs_gauge_seconds },
	{ POWER_SUPPLY_PROP_MANUFACTURE_YEAR, SBS_MANUFACTURE_DATE, sbs_year },
	{ POWER_SUPPLY_PROP_MANUFACTURE_MONTH, SBS_MANUFACTURE_DATE, sbs_month },
	{ POWER_SUPPLY_PROP_MANUFACTURE_DAY, SBS_MANUFACTURE_DATE, sbs_day },
	{ POWER_SUPPLY_PROP_MODEL_NAME, SBS_DEVICE_NAME },
	{ POWER_SUPPLY_PROP_MANUFACTURER, SBS_MANUFACTURER_NAME },
	{ POWER_SUPPLY_PROP_SERIAL_NUMBER, SBS_SERIAL_NUMBER },
};

/* Any property of the pack that is a number. */
int sbs_gauge_property(struct sbs_gauge *gauge, enum power_supply_property property, int *value)
{
	const struct sbs_property *entry;

	if (!gauge->present)
		return -ENODATA;

	for (entry = sbs_properties; entry < sbs_properties + ARRAY_SIZE(sbs_properties); entry++)
		if (entry->property == property && entry->decode)
			return entry->decode(gauge, entry->command, value);

	if (!gauge->variant->get_property)
		return -ENODATA;

	return gauge->variant->get_property(gauge, property, value);
}

/* The class drops the whole uevent for most errors, so -ENODATA is the only one. */
static int sbs_gauge_get_property(struct power_supply *supply, enum power_supply_property property,
				  union power_supply_propval *value)
{
	struct sbs_gauge *gauge = power_supply_get_drvdata(supply);

	guard(sbs_snapshot)(gauge);

	switch (property) {
	case POWER_SUPPLY_PROP_PRESENT:
		value->intval = gauge->present;
		return 0;
	case POWER_SUPPLY_PROP_MODEL_NAME:
		value->strval = SBS_NAME(&gauge->identity, SBS_DEVICE_NAME);
		break;
	case POWER_SUPPLY_PROP_MANUFACTURER:
		value->strval = SBS_NAME(&gauge->identity, SBS_MANUFACTURER_NAME);
		break;
	case POWER_SUPPLY_PROP_SERIAL_NUMBER:
		value->strval = gauge->identity.serial_text;
		break;
	default:
		return sbs_gauge_property(gauge, property, &value->intval);
	}

	return gauge->present && *value->strval ? 0 : -ENODATA;
}

static int sbs_gauge_is_writeable(struct power_supply *supply, enum power_supply_property property)
{
	return property == POWER_SUPPLY_PROP_CHARGE_BEHAVIOUR;
}

static int sbs_gauge_set_property(struct power_supply *supply, enum power_supply_property property,
				  const union power_supply_propval *value)
{
	struct sbs_gauge *gauge = power_supply_get_drvdata(supply);

	if (!sbs_gauge_is_writeable(supply, property) || !gauge->variant->set_charge_behaviour)
		return -EINVAL;

	guard(sbs_snapshot)(gauge);

	return gauge->variant->set_charge_behaviour(gauge, value->intval);
}

static bool sbs_variant_has(const struct sbs_variant *variant, const struct sbs_property *entry)
{
	if (variant->always_charge && (entry->decode == sbs_energy || entry->decode == sbs_power))
		return false;

	return !(variant->rules.never_read & BIT_ULL(entry->command));
}

int sbs_gauge_describe(struct sbs_gauge *gauge)
{
	const struct sbs_variant *variant = gauge->variant;
	struct power_supply_desc *desc = &gauge->desc;
	enum power_supply_property *properties;
	unsigned int i;

	properties = devm_kcalloc(gauge->dev, ARRAY_SIZE(sbs_properties) + variant->num_properties,
				  sizeof(*properties), GFP_KERNEL);
	if (!properties)
		return -ENOMEM;

	for (i = 0; i < ARRAY_SIZE(sbs_properties); i++)
		if (sbs_variant_has(variant, &sbs_properties[i]))
			properties[desc->num_properties++] = sbs_properties[i].property;
	for (i = 0; i < variant->num_properties; i++)
		properties[desc->num_properties++] = variant->properties[i];

	desc->properties = properties;
	compat_set_charge_behaviours(desc, variant->charge_behaviours);
	desc->get_property = sbs_gauge_get_property;
	desc->set_property = sbs_gauge_set_property;
	desc->property_is_writeable = sbs_gauge_is_writeable;

	return 0;
}
