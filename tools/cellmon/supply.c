// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>

#include "json.h"
#include "supply.h"

#define WORDS(name, title)		{ .attribute = name, .heading = title, .key = name }

const struct property supply_properties[] = {
	WORDS("manufacturer", "manufacturer"),
	WORDS("model_name", "model"),
	WORDS("serial_number", "serial number"),
	WORDS("technology", "technology"),
	WORDS("status", "status"),
	WORDS("health", "health"),
	WORDS("protection", "protection"),
	WORDS("monitor_status", "monitor"),
	WORDS("alarms", "alarms"),
	WORDS("authentication_result", "authentication"),
	WORDS("charge_behaviour", "charge-behaviour"),
	WORDS("balance_when", "balance-when"),
	{ "present", "present", "present", "", 0, "present", 0 },
	{ "capacity", "capacity", "capacity_percent", "%", 0, "capacity_ratio", 2 },
	{ "capacity_error_margin", "  give or take", "capacity_margin_percent", "%", 0,
	  "capacity_margin_ratio", 2 },
	{ "voltage_now", "voltage", "volts", "V", 6, "voltage_volts", 6 },
	{ "current_now", "current", "amperes", "A", 6, "current_amperes", 6 },
	{ "power_now", "power", "watts", "W", 6, "power_watts", 6 },
	{ "temp", "temperature", "celsius", "C", 1, "temperature_celsius", 1 },
	{ "charge_now", "charge", "charge_ah", "Ah", 6, NULL, 0 },
	{ "charge_full", "  when full", "charge_full_ah", "Ah", 6, NULL, 0 },
	{ "charge_full_design", "  by design", "charge_design_ah", "Ah", 6, NULL, 0 },
	{ "energy_now", "energy", "energy_wh", "Wh", 6, NULL, 0 },
	{ "energy_full", "  when full", "energy_full_wh", "Wh", 6, NULL, 0 },
	{ "energy_full_design", "  by design", "energy_design_wh", "Wh", 6, NULL, 0 },
	{ "time_to_empty_avg", "time to empty", "seconds_to_empty", "s", 0,
	  "time_to_empty_seconds", 0 },
	{ "time_to_full_avg", "time to full", "seconds_to_full", "s", 0,
	  "time_to_full_seconds", 0 },
	{ "cycle_count", "cycles", "cycles", "", 0, "cycles", 0 },
	{ "charge_enabled", "charge enabled", "charge_enabled", "", 0, "charge_enabled", 0 },
	{ "discharge_enabled", "discharge enabled", "discharge_enabled", "", 0,
	  "discharge_enabled", 0 },
	{ "constant_charge_current", "may charge at", "charge_limit_amperes", "A", 6,
	  "charge_limit_amperes", 6 },
	{ "constant_charge_voltage", "  up to", "charge_limit_volts", "V", 6,
	  "charge_limit_volts", 6 },
	{ "current_max", "may discharge at", "discharge_limit_amperes", "A", 6,
	  "discharge_limit_amperes", 6 },
	{ "charge_control_start_threshold", "charge-start", "charge_start_percent", "%", 0,
	  NULL, 0 },
	{ "charge_control_end_threshold", "charge-end", "charge_end_percent", "%", 0, NULL, 0 },
	{ "charge_fet", "charge FET", "charge_fet", "", 0, "charge_fet_on", 0 },
	{ "discharge_fet", "discharge FET", "discharge_fet", "", 0, "discharge_fet_on", 0 },
	{ "balance_min_capacity", "balance-min-capacity", "balance_min_capacity_percent", "%", 0,
	  NULL, 0 },
	{ }
};

/* A list of words, empty when all is well. */
struct text supply_faults(const struct device *dev)
{
	struct text faults = { "" }, value;

	if (!attribute_read(dev, NULL, "present", &value) && equal(value.s, "0"))
		return text("absent");

	if (attribute_read(dev, NULL, "health", &value))
		add_words(&faults, "unreadable");
	else if (!equal(value.s, "Good"))
		add_words(&faults, "bad-health");
	if (!attribute_read(dev, NULL, "protection", &value) && !equal(value.s, "ok"))
		add_words(&faults, value.s);
	if (!attribute_read(dev, NULL, "authentication_result", &value) && equal(value.s, "fail"))
		add_words(&faults, "not-authentic");
	if (dev->settings_refused)
		add_words(&faults, "settings-refused");
	return faults;
}

static struct text for_people(const struct property *property, long long number)
{
	int shown = property->decimals > 3 ? 3 : property->decimals;

	if (equal(property->symbol, "s"))
		return text("%lld h %02lld min", number / 3600, number % 3600 / 60);
	return text("%s%s%s", rounded(number, property->decimals, shown).s,
		    *property->symbol ? " " : "", property->symbol);
}

static void show_property(const struct device *dev, const struct property *property, bool json)
{
	long long number = 0;
	struct text value;
	int ret;

	if (property->symbol)
		ret = attribute_read_integer(dev, NULL, property->attribute, &number);
	else
		ret = attribute_read(dev, NULL, property->attribute, &value);

	if (ret) {
		if (json && ret != -ENOENT)
			json_literal(property->key, NULL);
	} else if (!json) {
		print_value(property->heading,
			    property->symbol ? for_people(property, number).s : value.s);
	} else if (property->symbol) {
		json_literal(property->key, decimal(number, property->decimals).s);
	} else {
		json_string(property->key, value.s);
	}
}

enum outcome supply_show_members(const struct device *dev, bool json)
{
	struct text faults = supply_faults(dev);

	show_verdict(dev, faults.s, json);
	for (const struct property *property = supply_properties; property->attribute; property++)
		show_property(dev, property, json);
	return *faults.s ? FAULTY : HEALTHY;
}

enum outcome supply_show(const struct device *dev, bool json)
{
	enum outcome outcome;

	if (json)
		json_open(NULL, '{');
	outcome = supply_show_members(dev, json);
	if (json)
		json_close('}');
	return outcome;
}
