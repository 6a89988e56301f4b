// SPDX-License-Identifier: GPL-2.0-only
/* When a fault begins and ends. The conditions grew from Atmel's AVR474, table 9-1. */
#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/power_supply.h>
#include <linux/time64.h>

#include "protect.h"

/* This far past its limit, a fault does not wait for its delay. */
#define SEVERE_UV		100000
#define SEVERE_MC		10000

#define RETRY_MS		(10 * MSEC_PER_SEC)
/* The wait after a second trip in a row. It doubles with each further one. */
#define BACK_OFF_MS		(60 * MSEC_PER_SEC)
#define MAX_DOUBLINGS		6U
#define TRIPS_TO_LATCH		3
/* Trips are in a row unless the fault stayed away this long between them. */
#define FORGIVE_MS		(60 * MSEC_PER_SEC)

#define UNLATCH_UV		150000
#define DEEP_HYSTERESIS_UV	100000
/* A contactor takes time to part, and a sensor may average. */
#define OPENING_MS		1000

#define STOPS_CHARGE		BIT(PROTECT_CHARGE)
#define STOPS_DISCHARGE		BIT(PROTECT_DISCHARGE)
#define STOPS_BOTH		(STOPS_CHARGE | STOPS_DISCHARGE)

#define WELDS			(BIT(PROTECT_CHARGE_WELDED) | BIT(PROTECT_DISCHARGE_WELDED))
#define TEMPERATURES		(BIT(PROTECT_HOT) | BIT(PROTECT_COLD) | \
				 BIT(PROTECT_CHARGE_HOT) | BIT(PROTECT_CHARGE_COLD))

#define FAULT(word, stopped, state) \
	.name = word, .stops = STOPS_##stopped, .health = POWER_SUPPLY_HEALTH_##state

static const struct {
	const char *name;
	unsigned int stops;
	int health;
	enum protect_source source;
	unsigned int retry_ms;
} fault_table[PROTECT_FAULTS] = {
	[PROTECT_NO_READINGS] = { FAULT("no-readings", BOTH, UNSPEC_FAILURE) },
	[PROTECT_CHARGE_WELDED] = {
		FAULT("charge-switch-welded", BOTH, UNSPEC_FAILURE), PROTECT_CURRENT },
	[PROTECT_DISCHARGE_WELDED] = {
		FAULT("discharge-switch-welded", BOTH, UNSPEC_FAILURE), PROTECT_CURRENT },
	[PROTECT_MONITOR] = { FAULT("monitor-fault", BOTH, UNSPEC_FAILURE) },
	[PROTECT_HOT] = { FAULT("overtemperature", BOTH, OVERHEAT) },
	[PROTECT_COLD] = { FAULT("undertemperature", BOTH, COLD) },
	[PROTECT_OVERVOLTAGE] = { FAULT("overvoltage", CHARGE, OVERVOLTAGE) },
	[PROTECT_UNDERVOLTAGE] = { FAULT("undervoltage", DISCHARGE, DEAD) },
	[PROTECT_DEEP_DISCHARGE] = { FAULT("deep-discharge", CHARGE, DEAD) },
	[PROTECT_CHARGE_CURRENT] = {
		FAULT("charge-overcurrent", CHARGE, OVERCURRENT), PROTECT_CURRENT, RETRY_MS },
	[PROTECT_DISCHARGE_CURRENT] = {
		FAULT("discharge-overcurrent", DISCHARGE, OVERCURRENT), PROTECT_CURRENT, RETRY_MS },
	[PROTECT_PRECHARGE] = {
		FAULT("precharge-failed", DISCHARGE, OVERCURRENT), PROTECT_CURRENT, RETRY_MS },
	[PROTECT_CHARGE_HOT] = { FAULT("charge-overtemperature", CHARGE, OVERHEAT) },
	[PROTECT_CHARGE_COLD] = { FAULT("charge-undertemperature", CHARGE, COLD) },
};

/**
 * struct finding - what the readings say of one fault
 * @broken: its limit is broken; this wins over any reason to release
 * @severe: by so much that it cannot wait
 * @cleared: the fault may end
 * @unlatch: it may end even if it is latched
 */
struct finding {
	bool broken;
	bool severe;
	bool cleared;
	bool unlatch;
};

static struct finding examine_temperature(s32 beyond_mc)
{
	return (struct finding) {
		.broken = beyond_mc > 0,
		.severe = beyond_mc >= SEVERE_MC,
		.cleared = beyond_mc <= -PROTECT_HYSTERESIS_MC,
	};
}

/* A cell beyond the converter's range may be beyond the limit by any amount. */
static struct finding examine_voltage(const struct protect *p, s32 beyond_uv, unsigned long flags)
{
	return (struct finding) {
		.broken = beyond_uv > 0 || p->cells.flags & flags,
		.severe = beyond_uv >= SEVERE_UV || (beyond_uv > 0 && p->cells.out_of_range),
	};
}

static struct finding examine_current(const struct pack *pack, s32 ua, s32 cutoff)
{
	return (struct finding) {
		.broken = cutoff && ua > cutoff,
		.severe = ua / 2 >= cutoff,
		.cleared = true,
		.unlatch = ua < -pack->rest_ua,
	};
}

static struct finding examine_switch(const struct protect *p, enum protect_direction direction,
				     s32 ua, s32 cutoff)
{
	return (struct finding) {
		.broken = ua > cutoff &&
			  p->read_ms[PROTECT_CURRENT] - OPENING_MS >= p->open_ms[direction],
		.cleared = true,
	};
}

static struct finding examine(const struct protect *p, const struct pack *pack,
			      const struct protect_limits *limits, enum protect_fault fault,
			      bool reset)
{
	s32 lowest_uv = p->cells.lowest_uv, highest_uv = p->cells.highest_uv;
	s32 cutoff = limits->cutoff[fault], ua = p->current_ua;
	struct finding f = { .cleared = true };

	if (BIT(fault) & TEMPERATURES && !pack->has_temp)
		return f;

	switch (fault) {
	case PROTECT_CHARGE_WELDED:
		return examine_switch(p, PROTECT_CHARGE, ua, cutoff);
	case PROTECT_DISCHARGE_WELDED:
		return examine_switch(p, PROTECT_DISCHARGE, -ua, cutoff);
	case PROTECT_MONITOR:
		f.broken = p->cells.flags & PROTECT_MONITOR_FLAGS;
		return f;
	case PROTECT_HOT:
	case PROTECT_CHARGE_HOT:
		return examine_temperature(p->cells.hottest_mc - cutoff);
	case PROTECT_COLD:
	case PROTECT_CHARGE_COLD:
		return examine_temperature(cutoff - p->cells.coldest_mc);
	case PROTECT_OVERVOLTAGE:
		f = examine_voltage(p, highest_uv - cutoff, BIT(CELLMON_OVERVOLTAGE));
		f.cleared = reset || pack_discharging(pack, ua) ||
			    highest_uv <= limits->over_release_uv;
		/* Without a sensor, only the voltage can show that a current has flowed. */
		if (pack->has_current)
			f.unlatch = pack_discharging(pack, ua) && highest_uv + UNLATCH_UV <= cutoff;
		else
			f.unlatch = highest_uv + UNLATCH_UV <= limits->over_release_uv;
		return f;
	case PROTECT_UNDERVOLTAGE:
		f = examine_voltage(p, cutoff - lowest_uv,
				    BIT(CELLMON_UNDERVOLTAGE) | BIT(CELLMON_WEAK));
		f.cleared = reset || pack_charging(pack, ua) ||
			    lowest_uv >= limits->under_release_uv;
		if (pack->has_current)
			f.unlatch = pack_charging(pack, ua) &&
				    lowest_uv >= limits->under_release_uv;
		else
			f.unlatch = lowest_uv - UNLATCH_UV >= limits->under_release_uv;
		return f;
	case PROTECT_DEEP_DISCHARGE:
		if (!cutoff)
			return f;
		f = examine_voltage(p, cutoff - lowest_uv, 0);
		f.cleared = reset || lowest_uv >= cutoff + DEEP_HYSTERESIS_UV;
		return f;
	case PROTECT_CHARGE_CURRENT:
		return examine_current(pack, ua, cutoff);
	case PROTECT_DISCHARGE_CURRENT:
		return examine_current(pack, -ua, cutoff);
	default:
		return f;
	}
}

void cellmon_protect_trip(struct protect *p, enum protect_fault fault, s64 ms)
{
	struct protect_history *history = &p->history[fault];

	if (protect_has(p, fault))
		return;

	p->faults |= BIT(fault);
	p->tripped |= BIT(fault);
	history->since_ms = ms;
	if (++history->trips >= TRIPS_TO_LATCH || BIT(fault) & WELDS)
		p->latched |= BIT(fault);
}

/*
 * Time within the limit counts the excess down, so a limit that is broken most of
 * the time still trips. Time that nobody watched counts as broken if it ends so.
 */
static bool outlasts_delay(struct protect_history *history, bool broken, s32 delay_ms, s64 step_ms,
			   s32 period_ms)
{
	s64 excess_ms = history->excess_ms;

	if (broken == history->broken)
		excess_ms += broken ? step_ms : -step_ms;
	else if (broken)
		excess_ms += max_t(s64, step_ms - period_ms * 3 / 2, 0);
	history->broken = broken;
	history->excess_ms = clamp_t(s64, excess_ms, 0, delay_ms);

	/* Act at the reading nearest to the delay's end, so that jitter costs no period. */
	return history->excess_ms + (s32)min_t(s64, step_ms, min(delay_ms, period_ms)) / 2 >=
	       delay_ms;
}

static void check_limits(struct protect *p, const struct pack *pack,
			 const struct protect_limits *limits, enum protect_source source,
			 s64 step_ms, s64 ms)
{
	/* A delay keeps a closed switch closed; it does not let an open one close. */
	bool starting = protect_has(p, PROTECT_NO_READINGS);

	for (int fault = 0; fault < PROTECT_FAULTS; fault++) {
		struct finding f;
		bool due;

		if (fault_table[fault].source != source)
			continue;

		f = examine(p, pack, limits, fault, false);
		due = outlasts_delay(&p->history[fault], f.broken, limits->delay_ms[fault], step_ms,
				     limits->period_ms);
		if (f.broken && (due || f.severe || (starting && !(BIT(fault) & WELDS))))
			cellmon_protect_trip(p, fault, ms);
	}
}

static bool may_release(const struct protect *p, enum protect_fault fault, struct finding f,
			bool reset, s64 ms)
{
	const struct protect_history *history = &p->history[fault];
	s64 wait_ms = fault_table[fault].retry_ms;
	bool latched = p->latched & BIT(fault);

	if (reset && latched)
		return f.cleared;
	if (history->trips > 1 && !reset)
		wait_ms = BACK_OFF_MS << min(history->trips - 2, MAX_DOUBLINGS);

	return (latched ? f.unlatch : f.cleared) && ms - history->since_ms >= wait_ms;
}

static void release_faults(struct protect *p, const struct pack *pack,
			   const struct protect_limits *limits, bool reset, s64 ms)
{
	for (int fault = 0; fault < PROTECT_FAULTS; fault++) {
		struct protect_history *history = &p->history[fault];
		struct finding f;

		if (!protect_has(p, fault)) {
			if (!history->broken && ms - history->since_ms >= FORGIVE_MS)
				history->trips = 0;
			continue;
		}

		f = examine(p, pack, limits, fault, reset);
		if (f.broken || !may_release(p, fault, f, reset, ms))
			continue;

		if (reset && p->latched & BIT(fault))
			history->trips = 0;
		history->since_ms = ms;
		history->excess_ms = 0;
		p->faults &= ~BIT(fault);
		p->latched &= ~BIT(fault);
	}
}

/* Each source trips by itself, so that one that hangs hides nothing that the other shows. */
static void take_reading(struct protect *p, const struct pack *pack,
			 const struct protect_limits *limits, enum protect_source source,
			 s64 read_ms, s64 ms)
{
	s64 step_ms = p->read_ms[source] ? read_ms - p->read_ms[source] : 0;
	bool reset = p->reset && source == PROTECT_CELLS;

	p->read_ms[source] = read_ms;
	check_limits(p, pack, limits, source, step_ms, ms);
	if (ms >= protect_lost_ms(p))
		return;

	release_faults(p, pack, limits, reset, ms);
	if (reset)
		p->reset = false;
}

void cellmon_protect_lose(struct protect *p, enum protect_source source, s64 ms)
{
	p->lost_ms[source] = min(p->lost_ms[source], ms);
}

/* Its cells are good and can trip, but it lacks a thermistor and so moves no deadline. */
static void take_settling_scan(struct protect *p, const struct pack *pack,
			       const struct protect_limits *limits,
			       const struct cellmon_summary *summary, s64 ms)
{
	s32 coldest_mc = min(p->cells.coldest_mc, summary->coldest_mc);
	s32 hottest_mc = max(p->cells.hottest_mc, summary->hottest_mc);

	if (protect_has(p, PROTECT_NO_READINGS))
		return;

	p->cells = *summary;
	p->cells.coldest_mc = coldest_mc;
	p->cells.hottest_mc = hottest_mc;
	take_reading(p, pack, limits, PROTECT_CELLS, ms, ms);
}

void cellmon_protect_take_scan(struct protect *p, const struct pack *pack,
			       const struct protect_limits *limits,
			       const struct cellmon_summary *summary, s64 ms)
{
	s64 stale_ms = ktime_to_ms(ktime_add(summary->time, summary->next_within));

	p->flags = summary->flags;
	p->flagged_cell = summary->flagged_cell;
	p->settling = summary->settling;
	if (summary->settling) {
		take_settling_scan(p, pack, limits, summary, ms);
		return;
	}
	if (!summary->valid || ms >= stale_ms) {
		cellmon_protect_lose(p, PROTECT_CELLS, ms);
		return;
	}

	p->cells = *summary;
	p->lost_ms[PROTECT_CELLS] = stale_ms;
	take_reading(p, pack, limits, PROTECT_CELLS, ms, ms);
}

void cellmon_protect_take_current(struct protect *p, const struct pack *pack,
				  const struct protect_limits *limits, s32 ua, s64 asked_ms,
				  s64 stale_ms, s64 ms)
{
	p->current_ua = ua;
	if (ms < stale_ms)
		p->lost_ms[PROTECT_CURRENT] = stale_ms;
	take_reading(p, pack, limits, PROTECT_CURRENT, asked_ms, ms);
}

s64 cellmon_protect_check_deadline(struct protect *p, const struct protect_limits *limits, s64 ms)
{
	s64 lost_ms = protect_lost_ms(p);
	s64 trip_ms = lost_ms + limits->delay_ms[PROTECT_NO_READINGS];

	if (ms < trip_ms)
		return ms < lost_ms ? lost_ms : trip_ms;

	/* Waiting for a thermistor is nobody's fault, but the cells are not watched meanwhile. */
	if (p->settling)
		p->faults |= BIT(PROTECT_NO_READINGS);
	cellmon_protect_trip(p, PROTECT_NO_READINGS, ms);
	return PROTECT_NEVER;
}

/* The other faults stay: nothing shows that they have gone. */
void cellmon_protect_stop(struct protect *p)
{
	p->faults |= BIT(PROTECT_NO_READINGS);
	cellmon_protect_lose(p, PROTECT_CELLS, 0);
	cellmon_protect_lose(p, PROTECT_CURRENT, 0);
}

bool cellmon_protect_allows(const struct protect *p, enum protect_direction direction)
{
	unsigned int fault;

	for_each_set_bit(fault, &p->faults, PROTECT_FAULTS)
		if (fault_table[fault].stops & BIT(direction))
			return false;
	return true;
}

int cellmon_protect_health(const struct protect *p)
{
	if (!p->faults)
		return POWER_SUPPLY_HEALTH_GOOD;
	return fault_table[__ffs(p->faults)].health;
}

void cellmon_protect_describe(unsigned long faults, unsigned long latched, char *text, size_t size)
{
	unsigned int fault;
	int len = 0;

	strscpy(text, "ok", size);
	for_each_set_bit(fault, &faults, PROTECT_FAULTS)
		len += scnprintf(text + len, size - len, "%s%s%s", len ? " " : "",
				 fault_table[fault].name,
				 latched & ~WELDS & BIT(fault) ? "-latched" : "");
}
