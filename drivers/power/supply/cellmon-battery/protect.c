// SPDX-License-Identifier: GPL-2.0-only
/* The switch conditions of Atmel's AVR474, chapter 3 and table 9-1. */
#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/power_supply.h>
#include <linux/time64.h>

#include "protect.h"

#define RETRY_MS	(10 * MSEC_PER_SEC)
#define TRIPS_TO_LATCH	3
/* Trips are in a row unless the switch stayed closed this long between them. */
#define FORGIVE_MS	(60 * MSEC_PER_SEC)

#define STOPS_CHARGE	BIT(PROTECT_CHARGE)
#define STOPS_DISCHARGE	BIT(PROTECT_DISCHARGE)
#define STOPS_BOTH	(STOPS_CHARGE | STOPS_DISCHARGE)

static const struct {
	const char *name;
	unsigned int stops;
	int health;
} fault_table[PROTECT_FAULTS] = {
	[PROTECT_NO_READINGS] = {
		"no-readings", STOPS_BOTH, POWER_SUPPLY_HEALTH_UNSPEC_FAILURE },
	[PROTECT_HOT] = {
		"overtemperature", STOPS_BOTH, POWER_SUPPLY_HEALTH_OVERHEAT },
	[PROTECT_COLD] = {
		"undertemperature", STOPS_BOTH, POWER_SUPPLY_HEALTH_COLD },
	[PROTECT_OVERVOLTAGE] = {
		"overvoltage", STOPS_CHARGE, POWER_SUPPLY_HEALTH_OVERVOLTAGE },
	[PROTECT_UNDERVOLTAGE] = {
		"undervoltage", STOPS_DISCHARGE, POWER_SUPPLY_HEALTH_DEAD },
	[PROTECT_CHARGE_LATCHED] = {
		"charge-overcurrent-latched", STOPS_CHARGE, POWER_SUPPLY_HEALTH_OVERCURRENT },
	[PROTECT_DISCHARGE_LATCHED] = {
		"discharge-overcurrent-latched", STOPS_DISCHARGE, POWER_SUPPLY_HEALTH_OVERCURRENT },
	[PROTECT_CHARGE_CURRENT] = {
		"charge-overcurrent", STOPS_CHARGE, POWER_SUPPLY_HEALTH_OVERCURRENT },
	[PROTECT_DISCHARGE_CURRENT] = {
		"discharge-overcurrent", STOPS_DISCHARGE, POWER_SUPPLY_HEALTH_OVERCURRENT },
	[PROTECT_CHARGE_HOT] = {
		"charge-overtemperature", STOPS_CHARGE, POWER_SUPPLY_HEALTH_OVERHEAT },
	[PROTECT_CHARGE_COLD] = {
		"charge-undertemperature", STOPS_CHARGE, POWER_SUPPLY_HEALTH_COLD },
};

bool protect_has(const struct protect *protect, enum protect_fault fault)
{
	return protect->faults & BIT(fault);
}

/* A broken limit wins over any reason to release. */
static void judge(struct protect *protect, enum protect_fault fault, bool trip, bool release)
{
	if (trip)
		protect->faults |= BIT(fault);
	else if (release)
		protect->faults &= ~BIT(fault);
}

static void judge_temperature(struct protect *protect, const struct protect_temp_range *range,
			      const struct pack_sample *sample,
			      enum protect_fault hot, enum protect_fault cold)
{
	judge(protect, hot, sample->hottest_mc > range->max_mc,
	      sample->hottest_mc <= range->max_mc - PROTECT_HYSTERESIS_MC);
	judge(protect, cold, sample->coldest_mc < range->min_mc,
	      sample->coldest_mc >= range->min_mc + PROTECT_HYSTERESIS_MC);
}

static void judge_current(struct protect *protect, const struct pack *pack,
			  const struct protect_limits *limits, const struct pack_sample *sample,
			  enum protect_direction direction)
{
	bool charge = direction == PROTECT_CHARGE;
	enum protect_fault waiting = charge ? PROTECT_CHARGE_CURRENT : PROTECT_DISCHARGE_CURRENT;
	enum protect_fault latched = charge ? PROTECT_CHARGE_LATCHED : PROTECT_DISCHARGE_LATCHED;
	s32 ua = charge ? sample->current_ua : -sample->current_ua;
	bool over = limits->max_ua[direction] && ua > limits->max_ua[direction];
	bool unlatch = ua < -pack->rest_ua || (protect->reset && !over);
	s64 elapsed_ms = sample->ms - protect->since_ms[direction];
	unsigned int *trips = &protect->trips[direction];
	bool was_waiting = protect_has(protect, waiting);

	if (protect_has(protect, latched)) {
		judge(protect, latched, false, unlatch);
		return;
	}

	if (over && !was_waiting && ++*trips == TRIPS_TO_LATCH) {
		judge(protect, latched, true, false);
		*trips = 0;
		return;
	}

	judge(protect, waiting, over, elapsed_ms >= RETRY_MS);
	if (protect_has(protect, waiting) != was_waiting)
		protect->since_ms[direction] = sample->ms;
	else if (!was_waiting && elapsed_ms >= FORGIVE_MS)
		*trips = 0;
}

void protect_update(struct protect *protect, const struct pack *pack,
		    const struct protect_limits *limits, const struct pack_sample *sample)
{
	judge(protect, PROTECT_NO_READINGS, false, true);
	judge(protect, PROTECT_OVERVOLTAGE, sample->highest_uv > limits->over_uv,
	      protect->reset || pack_discharging(pack, sample->current_ua) ||
	      sample->highest_uv <= limits->over_release_uv);
	judge(protect, PROTECT_UNDERVOLTAGE, sample->lowest_uv < limits->under_uv,
	      protect->reset || pack_charging(pack, sample->current_ua) ||
	      sample->lowest_uv >= limits->under_release_uv);

	if (pack->has_temp) {
		judge_temperature(protect, &limits->operating, sample, PROTECT_HOT, PROTECT_COLD);
		judge_temperature(protect, &limits->charging, sample,
				  PROTECT_CHARGE_HOT, PROTECT_CHARGE_COLD);
	}
	judge_current(protect, pack, limits, sample, PROTECT_CHARGE);
	judge_current(protect, pack, limits, sample, PROTECT_DISCHARGE);
	protect->reset = false;
}

/* The other faults stay: nothing shows that they have gone. */
void protect_lose(struct protect *protect)
{
	judge(protect, PROTECT_NO_READINGS, true, false);
}

bool protect_allows(const struct protect *protect, enum protect_direction direction)
{
	unsigned int fault;

	for_each_set_bit(fault, &protect->faults, PROTECT_FAULTS)
		if (fault_table[fault].stops & BIT(direction))
			return false;
	return true;
}

int protect_health(const struct protect *protect)
{
	if (!protect->faults)
		return POWER_SUPPLY_HEALTH_GOOD;
	return fault_table[__ffs(protect->faults)].health;
}

void protect_describe(const struct protect *protect, char text[PROTECT_TEXT_SIZE])
{
	unsigned int fault;
	int len = 0;

	strscpy(text, "ok", PROTECT_TEXT_SIZE);
	for_each_set_bit(fault, &protect->faults, PROTECT_FAULTS)
		len += scnprintf(text + len, PROTECT_TEXT_SIZE - len, "%s%s", len ? " " : "",
				 fault_table[fault].name);
}
