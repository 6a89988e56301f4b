/* SPDX-License-Identifier: GPL-2.0-only */
/* Protection: pure functions from samples to faults, and from faults to switches. */
#ifndef CELLMON_BATTERY_PROTECT_H
#define CELLMON_BATTERY_PROTECT_H

#include "pack.h"

#define PROTECT_HYSTERESIS_MC 3000

/* Health names the first fault that holds. */
enum protect_fault {
	PROTECT_NO_READINGS,
	PROTECT_HOT,
	PROTECT_COLD,
	PROTECT_OVERVOLTAGE,
	PROTECT_UNDERVOLTAGE,
	PROTECT_CHARGE_LATCHED,
	PROTECT_DISCHARGE_LATCHED,
	PROTECT_CHARGE_CURRENT,
	PROTECT_DISCHARGE_CURRENT,
	PROTECT_CHARGE_HOT,
	PROTECT_CHARGE_COLD,
	PROTECT_FAULTS
};

enum protect_direction { PROTECT_CHARGE, PROTECT_DISCHARGE, PROTECT_DIRECTIONS };

struct protect_temp_range {
	s32 min_mc;
	s32 max_mc;
};

/**
 * struct protect_limits - a value beyond one of these is a fault
 * @over_uv: for the highest cell
 * @over_release_uv: at or below this, overvoltage ends without a discharge
 * @under_uv: for the lowest cell
 * @under_release_uv: at or above this, undervoltage ends without a charge
 * @operating: for any use
 * @charging: for charging
 * @max_ua: for the current in each direction; 0 if there is none
 */
struct protect_limits {
	s32 over_uv;
	s32 over_release_uv;
	s32 under_uv;
	s32 under_release_uv;
	struct protect_temp_range operating;
	struct protect_temp_range charging;
	s32 max_ua[PROTECT_DIRECTIONS];
};

/**
 * struct protect - all that protection remembers. Starts zeroed, then protect_lose().
 * @faults: a bit for each &enum protect_fault
 * @reset: release what is latched at the next sample
 * @trips: over-current trips in a row
 * @since_ms: when over-current last began or ended
 */
struct protect {
	unsigned long faults;
	bool reset;
	unsigned int trips[PROTECT_DIRECTIONS];
	s64 since_ms[PROTECT_DIRECTIONS];
};

void protect_update(struct protect *protect, const struct pack *pack,
		    const struct protect_limits *limits, const struct pack_sample *sample);
void protect_lose(struct protect *protect);
bool protect_has(const struct protect *protect, enum protect_fault fault);
bool protect_allows(const struct protect *protect, enum protect_direction direction);
int protect_health(const struct protect *protect);

/* Room for every fault at once. */
#define PROTECT_TEXT_SIZE 256

void protect_describe(const struct protect *protect, char text[PROTECT_TEXT_SIZE]);

#endif
