// SPDX-License-Identifier: GPL-2.0-only
/* Why the switches opened, for whoever asks in the morning. */
#include <linux/bitops.h>
#include <linux/math64.h>
#include <linux/sysfs.h>
#include <linux/timekeeping.h>

#include "trips.h"

#define COMPARATORS (BIT(CELLMON_OVERVOLTAGE) | BIT(CELLMON_UNDERVOLTAGE))

/* The monitor's flags that can have caused a fault. */
static const unsigned long causes[PROTECT_FAULTS] = {
	[PROTECT_NO_READINGS] = BIT(CELLMON_OPEN_WIRE) | BIT(CELLMON_UNREACHABLE) |
				BIT(CELLMON_SENSOR_FAULT) | BIT(CELLMON_SELF_TEST_FAILED) |
				BIT(CELLMON_UNWATCHED_CELL),
	[PROTECT_MONITOR] = PROTECT_MONITOR_FLAGS,
	[PROTECT_OVERVOLTAGE] = BIT(CELLMON_OVERVOLTAGE),
	[PROTECT_UNDERVOLTAGE] = BIT(CELLMON_UNDERVOLTAGE) | BIT(CELLMON_WEAK),
};

static void find_cause(struct trip *trip, const struct protect *p)
{
	unsigned long flags = p->flags & causes[trip->fault];
	bool lost = trip->fault == PROTECT_NO_READINGS;
	int cell = -1;

	if (lost && trip->ms < p->lost_ms[PROTECT_CELLS]) {
		trip->detail = "current-sensor";
		flags = 0;
	} else if (flags) {
		trip->detail = cellmon_flag_name(__ffs(flags));
	} else if (lost) {
		trip->detail = "no-scan";
	}

	/* The monitor names one cell for all its flags. A comparator trips at the extreme cell. */
	if (flags & BIT(CELLMON_WEAK) || (lost && flags))
		cell = p->flags & COMPARATORS ? -1 : p->flagged_cell;
	else if (trip->fault == PROTECT_OVERVOLTAGE)
		cell = p->cells.highest_cell;
	else if (trip->fault == PROTECT_UNDERVOLTAGE || trip->fault == PROTECT_DEEP_DISCHARGE)
		cell = p->cells.lowest_cell;
	trip->values[TRIP_CELL] = cell < 0 ? TRIP_UNKNOWN : cell + 1;
}

void cellmon_trips_record(struct trips *trips, struct protect *p, const struct pack *pack, s64 ms)
{
	bool has_current = pack->has_current && p->read_ms[PROTECT_CURRENT];
	bool has_cells = p->read_ms[PROTECT_CELLS], has_temp = has_cells && pack->has_temp;
	unsigned int fault;

	for_each_set_bit(fault, &p->tripped, PROTECT_FAULTS) {
		struct trip *trip = &trips->ring[trips->count++ % TRIPS_KEPT];

		*trip = (struct trip) {
			.ms = ms,
			.fault = fault,
			.latched = p->latched & BIT(fault),
			.detail = "-",
			.values = {
				[TRIP_LOWEST_UV] = has_cells ? p->cells.lowest_uv : TRIP_UNKNOWN,
				[TRIP_HIGHEST_UV] = has_cells ? p->cells.highest_uv : TRIP_UNKNOWN,
				[TRIP_UA] = has_current ? p->current_ua : TRIP_UNKNOWN,
				[TRIP_COLDEST_MC] = has_temp ? p->cells.coldest_mc : TRIP_UNKNOWN,
				[TRIP_HOTTEST_MC] = has_temp ? p->cells.hottest_mc : TRIP_UNKNOWN,
			},
		};
		find_cause(trip, p);
	}
	p->tripped = 0;
}

int cellmon_trips_show(const struct trips *trips, char *page)
{
	/* By the clock as it is now, which may have been set since the trip. */
	s64 boot_ms = ktime_ms_delta(ktime_mono_to_real(0), ktime_mono_to_any(0, TK_OFFS_BOOT));
	int len = 0;

	for (unsigned int age = min_t(unsigned int, trips->count, TRIPS_KEPT); age; age--) {
		const struct trip *trip = &trips->ring[(trips->count - age) % TRIPS_KEPT];
		char name[40];

		cellmon_protect_describe(BIT(trip->fault), trip->latched ? BIT(trip->fault) : 0,
					 name, sizeof(name));
		len += sysfs_emit_at(page, len, "%lld %s %s",
				     div_s64(boot_ms + trip->ms, MSEC_PER_SEC), name, trip->detail);
		for (int i = 0; i < TRIP_VALUES; i++) {
			if (trip->values[i] == TRIP_UNKNOWN)
				len += sysfs_emit_at(page, len, " -");
			else
				len += sysfs_emit_at(page, len, " %d", trip->values[i]);
		}
		len += sysfs_emit_at(page, len, "\n");
	}
	return len;
}
