/* SPDX-License-Identifier: GPL-2.0-only */
/* Thresholds with hysteresis. */
#ifndef CELLMON_LIMIT_H
#define CELLMON_LIMIT_H

#include <linux/types.h>

/**
 * struct cellmon_limit - a threshold with hysteresis
 * @value: a reading beyond this trips it
 * @hysteresis: how far the reading must come back
 * @tripped: the outcome so far
 */
struct cellmon_limit {
	s32 value;
	s32 hysteresis;
	bool tripped;
};

static inline bool cellmon_limit_above(struct cellmon_limit *limit, s32 reading)
{
	limit->tripped = reading > limit->value - (limit->tripped ? limit->hysteresis : 0);
	return limit->tripped;
}

static inline bool cellmon_limit_below(struct cellmon_limit *limit, s32 reading)
{
	limit->tripped = reading < limit->value + (limit->tripped ? limit->hysteresis : 0);
	return limit->tripped;
}

#endif
