/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The gauge's numbers are billionths in an s64: of a full cell, of a volt, of a
 * current of 1 C, or of a plain ratio. A variance is the bare square of one.
 */
#ifndef CELLMON_BATTERY_GAUGE_MATH_H
#define CELLMON_BATTERY_GAUGE_MATH_H

#include <linux/limits.h>
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#define ONE		1000000000LL
#define PER_100(n)	((n) * 10000000LL)
#define PER_1000(n)	((n) * 1000000LL)
#define MILLIVOLTS(n)	((n) * 1000000LL)
#define MICROVOLTS(n)	((n) * 1000LL)

#define SECOND_MS	1000
#define MINUTE_MS	(60 * SECOND_MS)
#define HOUR_MS		(60 * MINUTE_MS)

/* @a * @b / @c, for a positive @c. Only the result has to fit. */
static inline s64 muldiv(s64 a, s64 b, s64 c)
{
	s64 size = mul_u64_u64_div_u64(abs(a), abs(b), c);

	return (a < 0) != (b < 0) ? -size : size;
}

static inline s64 times(s64 a, s64 b)
{
	return muldiv(a, b, ONE);
}

/* Nothing that is squared can usefully be larger than one. */
static inline s64 square(s64 a)
{
	return abs(a) < ONE ? a * a : ONE * ONE;
}

static inline s64 root(s64 variance)
{
	return variance > 0 ? int_sqrt64(variance) : 0;
}

static inline s64 within(s64 value, s64 reach)
{
	return clamp(value, -reach, reach);
}

/* How much of the way an exponential decay gets in @step, to second order. */
static inline s64 decay_share(s64 step, s64 constant)
{
	return step < 2 * constant ? muldiv(step, 2 * ONE, 2 * constant + step) : ONE;
}

static inline void follow(s64 *value, s64 target, s64 share)
{
	*value += times(target - *value, share);
}

#endif
