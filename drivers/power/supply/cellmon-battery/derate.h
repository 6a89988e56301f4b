/* SPDX-License-Identifier: GPL-2.0-only */
/* Derating: what a charger and a load may do now and still meet no cut-off. Pure functions. */
#ifndef CELLMON_BATTERY_DERATE_H
#define CELLMON_BATTERY_DERATE_H

#include "protect.h"

/**
 * struct derate - the present limits. Starts zeroed.
 * @charger_ua: the caller's; the charge current that the cells are rated for, or 0
 * @depleted_uv: the caller's; a cell below this is charged gently
 * @depleted_ua: the caller's; with no more than this
 * @drop_uv: the caller's; what the gauge expects a lasting 1 C to take off a cell now
 * @ua: the current that is allowed in each direction
 * @imbalance_uv: how far all cells together are below the highest
 * @last_ms: when the last sample was taken, or 0
 * @last_ua: its current
 */
struct derate {
	s32 charger_ua;
	s32 depleted_uv;
	s32 depleted_ua;
	s32 drop_uv;
	s32 ua[PROTECT_DIRECTIONS];
	s64 imbalance_uv;
	s64 last_ms;
	s32 last_ua;
};

void cellmon_derate_update(struct derate *derate, const struct pack *pack,
			   const struct protect_limits *limits, const struct pack_sample *sample);
s64 cellmon_derate_charge_uv(const struct derate *derate, const struct pack *pack,
			     const struct protect_limits *limits);

#endif
