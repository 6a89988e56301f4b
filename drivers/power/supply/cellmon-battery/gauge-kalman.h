/* SPDX-License-Identifier: GPL-2.0-only */
/* A small linear Kalman filter. Callers keep each state's sigma below one half. */
#ifndef CELLMON_BATTERY_GAUGE_KALMAN_H
#define CELLMON_BATTERY_GAUGE_KALMAN_H

#include "gauge-math.h"

#define KALMAN_STATES 5

struct kalman {
	s64 state[KALMAN_STATES];
	s64 covariance[KALMAN_STATES][KALMAN_STATES];
};

static inline s64 kalman_sigma(const struct kalman *k, int i)
{
	return root(k->covariance[i][i]);
}

void cellmon_kalman_set(struct kalman *k, int i, s64 value, s64 sigma);
void cellmon_kalman_scale_error(struct kalman *k, int i, s64 factor);
void cellmon_kalman_add_state(struct kalman *k, int to, int from, s64 factor);
void cellmon_kalman_observe(struct kalman *k, const s64 slopes[KALMAN_STATES], s64 value,
			    s64 variance, s64 weight);

#endif
