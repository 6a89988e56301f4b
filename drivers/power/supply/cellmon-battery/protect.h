/* SPDX-License-Identifier: GPL-2.0-only */
/* Protection: pure functions from readings to faults. Times are milliseconds since boot. */
#ifndef CELLMON_BATTERY_PROTECT_H
#define CELLMON_BATTERY_PROTECT_H

#include <linux/bits.h>
#include <linux/limits.h>

#include "iio/cellmon/cellmon-listener.h"
#include "pack.h"

#define PROTECT_HYSTERESIS_MC	3000
#define PROTECT_NEVER		S64_MAX

/* Health names the first fault that holds. */
enum protect_fault {
	PROTECT_NO_READINGS,
	PROTECT_CHARGE_WELDED,
	PROTECT_DISCHARGE_WELDED,
	PROTECT_MONITOR,
	PROTECT_HOT,
	PROTECT_COLD,
	PROTECT_OVERVOLTAGE,
	PROTECT_UNDERVOLTAGE,
	PROTECT_DEEP_DISCHARGE,
	PROTECT_CHARGE_CURRENT,
	PROTECT_DISCHARGE_CURRENT,
	PROTECT_PRECHARGE,
	PROTECT_CHARGE_HOT,
	PROTECT_CHARGE_COLD,
	PROTECT_FAULTS
};

enum protect_direction { PROTECT_CHARGE, PROTECT_DISCHARGE, PROTECT_DIRECTIONS };
enum protect_source { PROTECT_CELLS, PROTECT_CURRENT, PROTECT_SOURCES };

/**
 * struct protect_limits - where protection acts
 * @cutoff: for each fault that has one, the last lawful value: microvolts of a
 *	cell, millidegrees, or microamperes in the fault's direction. For
 *	over-current and deep discharge, 0 is no limit.
 * @delay_ms: how long each fault must last
 * @over_release_uv: at or below this, overvoltage ends without a discharge
 * @under_release_uv: at or above this, undervoltage ends without a charge
 * @period_ms: the longest time between readings that is planned
 */
struct protect_limits {
	s32 cutoff[PROTECT_FAULTS];
	s32 delay_ms[PROTECT_FAULTS];
	s32 over_release_uv;
	s32 under_release_uv;
	s32 period_ms;
};

/**
 * struct protect_history - the past of one fault
 * @broken: its limit was broken at the last reading
 * @excess_ms: time beyond the limit, less the time since spent within it
 * @trips: trips in a row
 * @since_ms: when it last began or ended
 */
struct protect_history {
	bool broken;
	s32 excess_ms;
	unsigned int trips;
	s64 since_ms;
};

/**
 * struct protect - all that protection remembers. Starts zeroed, then cellmon_protect_stop().
 * @faults: a bit for each &enum protect_fault
 * @latched: those of them that are latched
 * @tripped: those that have begun since the caller last cleared this
 * @reset: release what is latched or held, at the next good scan
 * @history: of each fault
 * @read_ms: when each source last gave a good reading, or 0
 * @lost_ms: when each source was lost, or will be if it gives no more
 * @cells: the last good scan
 * @flags: the monitor's flags in the last scan, good or not
 * @flagged_cell: the cell that they are about, or -1
 * @settling: the monitor is waiting for a thermistor
 * @current_ua: the last good current
 * @open_ms: the caller's; since when each switch is open, or PROTECT_NEVER
 */
struct protect {
	unsigned long faults;
	unsigned long latched;
	unsigned long tripped;
	bool reset;
	struct protect_history history[PROTECT_FAULTS];
	s64 read_ms[PROTECT_SOURCES];
	s64 lost_ms[PROTECT_SOURCES];
	struct cellmon_summary cells;
	unsigned long flags;
	int flagged_cell;
	bool settling;
	s32 current_ua;
	s64 open_ms[PROTECT_DIRECTIONS];
};

void cellmon_protect_take_scan(struct protect *p, const struct pack *pack,
			       const struct protect_limits *limits,
			       const struct cellmon_summary *summary, s64 ms);
/* @ua was asked for at @asked_ms, and is too old at @stale_ms. */
void cellmon_protect_take_current(struct protect *p, const struct pack *pack,
				  const struct protect_limits *limits, s32 ua, s64 asked_ms,
				  s64 stale_ms, s64 ms);
void cellmon_protect_lose(struct protect *p, enum protect_source source, s64 ms);
/* Trips if readings have been lost for too long. Returns when it must be called again. */
s64 cellmon_protect_check_deadline(struct protect *p, const struct protect_limits *limits, s64 ms);
void cellmon_protect_trip(struct protect *p, enum protect_fault fault, s64 ms);
/* No readings from now on, by intent: that is no trip. */
void cellmon_protect_stop(struct protect *p);

bool cellmon_protect_allows(const struct protect *p, enum protect_direction direction);
int cellmon_protect_health(const struct protect *p);

/* Room for every fault at once. */
#define PROTECT_TEXT_SIZE 352

void cellmon_protect_describe(unsigned long faults, unsigned long latched, char *text, size_t size);

static inline bool protect_has(const struct protect *p, enum protect_fault fault)
{
	return p->faults & BIT(fault);
}

static inline s64 protect_lost_ms(const struct protect *p)
{
	return min(p->lost_ms[PROTECT_CELLS], p->lost_ms[PROTECT_CURRENT]);
}

/* The monitor's flags that leave its scans valid, but not to be trusted. */
#define PROTECT_MONITOR_FLAGS (BIT(CELLMON_SELF_TEST_FAILED) | BIT(CELLMON_DIE_SHUTDOWN))

#endif
