/* SPDX-License-Identifier: GPL-2.0-only */
/* The pack's switches: which are to be closed, precharge first, and their lines. */
#ifndef CELLMON_BATTERY_SWITCHES_H
#define CELLMON_BATTERY_SWITCHES_H

#include "protect.h"

struct device;
struct gpio_desc;

/* The first two are also &enum protect_direction. */
enum switch_line { SWITCH_CHARGE, SWITCH_DISCHARGE, SWITCH_PRECHARGE, SWITCH_LINES };

/**
 * struct switches - the outputs
 * @lines: NULL where there is none
 * @precharge_timeout_ms: the longest precharge
 * @precharge_done_ua: it is done when no more than this flows; 0 without a sensor
 * @closed: a bit for each line that is to be active
 * @since_ms: when the precharge began, or the discharge switch closed
 */
struct switches {
	struct gpio_desc *lines[SWITCH_LINES];
	s32 precharge_timeout_ms;
	s32 precharge_done_ua;
	unsigned long closed;
	s64 since_ms;
};

int cellmon_switches_get(struct device *dev, struct switches *switches);
/* Does not sleep. Returns when it must be called again. */
s64 cellmon_switches_decide(struct switches *switches, struct protect *p, bool charge_wanted,
			    s64 ms);
void cellmon_switches_write(const struct switches *switches, unsigned long closed);

static inline bool switch_is_closed(const struct switches *switches, enum switch_line line)
{
	return switches->closed & BIT(line);
}

#endif
