// SPDX-License-Identifier: GPL-2.0-only
/* The table of settings, and their values as people and as the drivers spell them. */
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <strings.h>

#include "settings.h"

#define MAX_DELTA	1000000
#define TEMPERATURES	.unit = &celsius, .range = { -55000, 150000 }
#define CELL_VOLTAGES	.unit = &volts, .span = CELL_LIMITS
#define DELTAS		.unit = &volts, .range = { 0, MAX_DELTA }
#define HEAT_DELTAS	.unit = &celsius, .range = { 0, 50000 }
#define ON_OR_OFF	.role = EVENT, .words = "off on"

#define CELL_LIMIT(title, file) \
	.name = title, .attribute = "events/thresh_" file, .group = LIMITS, .scope = OF_CELLS
#define HEAT_LIMIT(title, file) \
	.name = title, .attribute = "events/thresh_" file, .group = LIMITS, .scope = OF_TEMPERATURES
#define BALANCE(title, file) .name = title, .attribute = "balance_" file, .group = BALANCING

#define CUTOFF(title, file) .name = "cutoff-" title, .attribute = "cutoff_" file, .group = CUTOFFS
#define CUTOFF_VOLTAGES	.unit = &volts, .range = { 0, 5000000 }
#define CUTOFF_HEAT	.unit = &celsius, .range = { -100000, 200000 }
#define CUTOFF_CURRENTS	.unit = &amperes, .range = { 0, INT_MAX }, .span = UP_TO_DESCRIBED
#define LOW_CUTOFF	.role = LOWER_BOUND, .span = FROM_DESCRIBED
#define HIGH_CUTOFF	.role = UPPER_BOUND, .span = UP_TO_DESCRIBED

const struct setting settings[] = {
	{ CELL_LIMIT("undervoltage", "falling_value"), CELL_VOLTAGES, .role = LOWER_BOUND },
	{ CELL_LIMIT("overvoltage", "rising_value"), CELL_VOLTAGES, .role = UPPER_BOUND },
	{ CELL_LIMIT("undervoltage-hysteresis", "falling_hysteresis"), DELTAS },
	{ CELL_LIMIT("overvoltage-hysteresis", "rising_hysteresis"), DELTAS },
	{ CELL_LIMIT("undervoltage-event", "falling_en"), ON_OR_OFF },
	{ CELL_LIMIT("overvoltage-event", "rising_en"), ON_OR_OFF },
	{ HEAT_LIMIT("undertemperature", "falling_value"), TEMPERATURES, .role = LOWER_BOUND },
	{ HEAT_LIMIT("overtemperature", "rising_value"), TEMPERATURES, .role = UPPER_BOUND },
	{ HEAT_LIMIT("undertemperature-hysteresis", "falling_hysteresis"), HEAT_DELTAS },
	{ HEAT_LIMIT("overtemperature-hysteresis", "rising_hysteresis"), HEAT_DELTAS },
	{ HEAT_LIMIT("undertemperature-event", "falling_en"), ON_OR_OFF },
	{ HEAT_LIMIT("overtemperature-event", "rising_en"), ON_OR_OFF },
	{ .name = "sampling-frequency", .attribute = "sampling_frequency", .group = LIMITS,
	  .unit = &hertz, .range = { 10000, 1000000000 } },
	{ .name = "filter", .attribute = FILTER_ATTRIBUTE, .group = LIMITS, .unit = &hertz,
	  .range = { 1000000, 1000000000000 } },

	{ BALANCE("mode", "mode"), .role = MODE, .words = "manual auto" },
	{ BALANCE("stop-delta", "stop_delta"), DELTAS, .role = LOWER_BOUND },
	{ BALANCE("start-delta", "start_delta"), DELTAS, .role = UPPER_BOUND,
	  .span = FROM_ONE_STEP },
	{ BALANCE("min-voltage", "min_voltage"), .unit = &volts, .span = UP_TO_CELL_LIMIT },
	{ BALANCE("max-temp", "max_temp"), TEMPERATURES },
	{ BALANCE("max-switches", "max_switches"), .unit = &plain_number, .range = { 0, 18 } },
	{ BALANCE("timer", "switch_timer"), .scope = OF_CELLS, .unit = &seconds,
	  .range = { 0, 604800 } },

	{ .name = "charge-behaviour", .attribute = "charge_behaviour", .group = GAUGE,
	  .words = "auto inhibit-charge" },
	{ .name = "balance-when", .attribute = "balance_when", .group = GAUGE,
	  .words = "always charging rest charging-or-rest" },
	{ .name = "balance-min-capacity", .attribute = "balance_min_capacity", .group = GAUGE,
	  .unit = &percent, .range = { 0, 100 } },
	{ .name = "charge-start", .attribute = "charge_control_start_threshold", .group = GAUGE,
	  .unit = &percent, .range = { 0, 100 }, .role = LOWER_BOUND },
	{ .name = "charge-end", .attribute = "charge_control_end_threshold", .group = GAUGE,
	  .unit = &percent, .range = { 0, 100 }, .role = UPPER_BOUND },

	{ CUTOFF("undervoltage", "undervoltage"), CUTOFF_VOLTAGES, LOW_CUTOFF },
	{ CUTOFF("overvoltage", "overvoltage"), CUTOFF_VOLTAGES, HIGH_CUTOFF },
	{ CUTOFF("deep-discharge", "deep_discharge"), CUTOFF_VOLTAGES, .span = FROM_DESCRIBED },
	{ CUTOFF("undertemperature", "undertemperature"), CUTOFF_HEAT, LOW_CUTOFF },
	{ CUTOFF("overtemperature", "overtemperature"), CUTOFF_HEAT, HIGH_CUTOFF },
	{ CUTOFF("charge-undertemperature", "charge_undertemperature"), CUTOFF_HEAT, LOW_CUTOFF },
	{ CUTOFF("charge-overtemperature", "charge_overtemperature"), CUTOFF_HEAT, HIGH_CUTOFF },
	{ CUTOFF("charge-overcurrent", "charge_overcurrent"), CUTOFF_CURRENTS },
	{ CUTOFF("discharge-overcurrent", "discharge_overcurrent"), CUTOFF_CURRENTS },

	{ .name = "learned-state", .attribute = "learned_state", .group = LEARNED, .role = ACTION },
	{ }
};

/* These two start balancing by hand. They are outside the table so that no file can. */
const struct setting switch_setting = {
	BALANCE("switch", "switch_en"), .scope = OF_CELLS, .role = ACTION, .words = "off on",
};

const struct setting target_setting = {
	BALANCE("target", "target_voltage"), .role = ACTION, .unit = &volts,
	.span = UP_TO_CELL_LIMIT,
};

bool setting_applies(const struct setting *setting, const struct device *dev,
		     const struct channel *channel)
{
	if (dev->kind != (setting->group & OF_BATTERY ? STACK_BATTERY : MONITOR))
		return false;
	if (setting->scope == OF_DEVICE)
		return !channel && attribute_exists(dev, NULL, setting->attribute);
	if (!channel)
		return false;
	if (setting->scope == OF_TEMPERATURES)
		return is_temperature(channel);

	/* A chip that takes a target has no switches or timers for the host to set. */
	return channel->kind == CELL && (setting->group != BALANCING ||
					 !attribute_exists(dev, NULL, target_setting.attribute));
}

static bool is_flag(const struct setting *setting)
{
	return equal(setting->words, "off on");
}

/* The drivers take whole numbers of a small unit, except for the frequency. */
static struct text for_driver(const struct setting *setting, long long number)
{
	return setting->unit == &hertz ? rounded(number, 6, 6) : text("%lld", number);
}

/* LLONG_MIN if @value, as a driver spells it, is no number. */
long long setting_number(const struct setting *setting, const char *value)
{
	struct text problem;
	long long number;

	if (setting->unit == &hertz ?
	    parse_quantity(value, &hertz, setting->range, &number, &problem) :
	    parse_integer(value, &number))
		return number;
	return LLONG_MIN;
}

int setting_read(const struct setting *setting, const struct device *dev,
		 const struct channel *channel, struct text *value)
{
	int ret = attribute_read(dev, channel, setting->attribute, value);

	if (!ret && setting->unit && setting_number(setting, value->s) == LLONG_MIN)
		return -EBADMSG;
	return ret;
}

/* A cut-off of no current or voltage is none at all. */
static bool zero_is_none(const struct setting *setting)
{
	return setting->group == CUTOFFS && setting->unit != &celsius;
}

static bool read_described(const struct setting *setting, const struct device *dev,
			   long long *number)
{
	struct text name = text("%s_described", setting->attribute);

	return setting->group == CUTOFFS && !attribute_read_integer(dev, NULL, name.s, number);
}

bool setting_is_as_described(const struct setting *setting, const struct device *dev,
			     const char *value)
{
	long long number;

	return read_described(setting, dev, &number) && number == setting_number(setting, value);
}

/* From the driver's spelling to one that setting_parse() takes back. */
struct text setting_spelt(const struct setting *setting, const char *value)
{
	if (zero_is_none(setting) && equal(value, "0"))
		return text("none");
	if (setting->unit)
		return quantity(setting_number(setting, value), setting->unit);
	if (is_flag(setting))
		return text("%s", equal(value, "0") ? "off" : "on");
	return text("%s", value);
}

/* @values gets an entry for each channel, empty where the setting does not apply. */
int setting_read_channels(const struct setting *setting, const struct device *dev,
			  struct text *values)
{
	int ret = 0;

	for (unsigned int i = 0; i < dev->num_channels && !ret; i++) {
		values[i].s[0] = '\0';
		if (setting_applies(setting, dev, &dev->channels[i]))
			ret = setting_read(setting, dev, &dev->channels[i], &values[i]);
	}
	return ret;
}

struct text setting_key(const struct setting *setting, const struct channel *channel)
{
	return channel ? text("%s.%s", channel->label, setting->name) : text("%s", setting->name);
}

static struct range range_of(const struct setting *setting, const struct device *dev)
{
	struct range range = setting->range;
	long long described;

	switch (setting->span) {
	case FROM_DESCRIBED:
		if (read_described(setting, dev, &described))
			range.lowest = described;
		return range;
	case UP_TO_DESCRIBED:
		if (read_described(setting, dev, &described) &&
		    (described || !zero_is_none(setting)))
			range.highest = described;
		/* Zero would lift the limit. */
		if (zero_is_none(setting) && range.highest != setting->range.highest)
			range.lowest = 1;
		return range;
	case CELL_LIMITS:
		return dev->model->limits;
	case UP_TO_CELL_LIMIT:
		return (struct range){ 0, dev->model->limits.highest };
	case FROM_ONE_STEP:
		return (struct range){ dev->model->step, setting->range.highest };
	default:
		return setting->range;
	}
}

static bool parse_word(const struct setting *setting, const char *typed, struct text *value)
{
	const char *rest = setting->words;
	struct text word;

	for (int index = 0; (rest = next_word(rest, &word)); index++) {
		*value = is_flag(setting) ? text("%d", index) : word;
		if (!strcasecmp(typed, word.s) || equal(typed, value->s))
			return true;
	}
	return false;
}

/* From what a person typed to the driver's spelling. */
bool setting_parse(const struct setting *setting, const struct device *dev, const char *typed,
		   struct text *value, struct text *problem)
{
	long long number;

	if (setting->words) {
		*problem = text("'%.40s' is not one of: %s", typed, setting->words);
		return parse_word(setting, typed, value);
	}
	if (!setting->unit) {
		*value = text("%s", typed);
		*problem = text("the value is empty");
		return *typed;
	}

	if (zero_is_none(setting) && equal(typed, "none"))
		typed = "0";
	if (!(equal(typed, DESCRIBED) && read_described(setting, dev, &number)) &&
	    !parse_quantity(typed, setting->unit, range_of(setting, dev), &number, problem)) {
		if (setting->group == CUTOFFS)
			append(problem, "; ", "a cut-off cannot be looser than " DESCRIBED);
		return false;
	}
	*value = for_driver(setting, number);
	return true;
}
