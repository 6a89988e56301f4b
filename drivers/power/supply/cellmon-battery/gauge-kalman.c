// SPDX-License-Identifier: GPL-2.0-only
#include "gauge-kalman.h"

/* The further a measurement is beyond this, the less it counts. */
#define OUTLIER_SIGMAS 3

/* Forget all about state @i, and how it goes with the others. */
void cellmon_kalman_set(struct kalman *k, int i, s64 value, s64 sigma)
{
	for (int j = 0; j < KALMAN_STATES; j++) {
		k->covariance[i][j] = 0;
		k->covariance[j][i] = 0;
	}
	k->state[i] = value;
	k->covariance[i][i] = square(sigma);
}

void cellmon_kalman_scale_error(struct kalman *k, int i, s64 factor)
{
	for (int j = 0; j < KALMAN_STATES; j++) {
		k->covariance[i][j] = times(k->covariance[i][j], factor);
		k->covariance[j][i] = k->covariance[i][j];
	}
	k->covariance[i][i] = times(k->covariance[i][i], factor);
}

/* State @to grows by @factor times state @from, and takes on that much of its error. */
void cellmon_kalman_add_state(struct kalman *k, int to, int from, s64 factor)
{
	k->state[to] += times(k->state[from], factor);
	for (int j = 0; j < KALMAN_STATES; j++)
		k->covariance[to][j] += times(k->covariance[from][j], factor);
	k->covariance[to][to] += times(k->covariance[to][from], factor);
	for (int j = 0; j < KALMAN_STATES; j++)
		k->covariance[j][to] = k->covariance[to][j];
}

/*
 * The states, times @slopes, were measured to add up to @value. Measurements
 * that share their error share a @weight of one among them.
 */
void cellmon_kalman_observe(struct kalman *k, const s64 slopes[KALMAN_STATES], s64 value,
			    s64 variance, s64 weight)
{
	s64 links[KALMAN_STATES] = { }, error = value, predicted = 0, total, outlier;

	for (int j = 0; j < KALMAN_STATES; j++) {
		if (!slopes[j])
			continue;
		error -= times(k->state[j], slopes[j]);
		for (int i = 0; i < KALMAN_STATES; i++)
			links[i] += times(k->covariance[i][j], slopes[j]);
	}
	for (int i = 0; i < KALMAN_STATES; i++)
		predicted += times(links[i], slopes[i]);

	outlier = div_s64(square(error), OUTLIER_SIGMAS * OUTLIER_SIGMAS);
	total = times(max(predicted, 0LL), weight) + variance;
	total = max(total, times(outlier, weight));

	for (int i = 0; i < KALMAN_STATES; i++) {
		s64 link = times(links[i], weight);

		k->state[i] += muldiv(link, error, total);
		for (int j = 0; j <= i; j++) {
			k->covariance[i][j] -= muldiv(link, links[j], total);
			k->covariance[j][i] = k->covariance[i][j];
		}
	}
}
