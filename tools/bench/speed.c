// SPDX-License-Identifier: GPL-2.0-only
/* How fast a chain is read, and whether it rests when nobody reads it. */
#include <stdio.h>
#include <stdlib.h>

#include "bench.h"

/* The default sampling period, which keeps a chain awake. */
#define PERIOD_MS	500
#define MAX_SCANS	256
/* Longer than any chain takes to reach standby. */
#define STANDBY_MS	4000
#define IDLE_MS		120000
#define JUMP_UV		100000

/* On the simulator's 20 mOhm cells, a jump of 100 mV. */
#define STEP_UA		5000000
#define STEP_CHIPS	8
#define STEP_SCANS	41
#define STEP_TARGET	1.15

#define STREAM_TARGET	0.90
/* A stream that is asked for the target itself would miss it by a rounding error. */
#define STREAM_ASKED	0.901
#define SYSFS_CELLS	96
#define SYSFS_TARGET	2

int compare_times(const void *left, const void *right)
{
	const double *a = left, *b = right;

	return (*a > *b) - (*a < *b);
}

static double scan_after_a_period(struct chain *chain)
{
	sleep_ms(PERIOD_MS);
	return chain_scan_ms(chain);
}

static double scan_after_jump(struct chain *chain)
{
	put(chain->sim, "cell1_uv", "%lld", get(chain->sim, "cell1_uv") + JUMP_UV);
	return scan_after_a_period(chain);
}

/* The quickest of three: the first may wake the chain, and a chore may fall on another. */
static double scan_with_temperatures(struct chain *chain)
{
	double times[3];

	put(chain->iio, "scan_elements/in_temp0_en", "1");
	chain_start(chain, false);
	for (size_t i = 0; i < ARRAY_SIZE(times); i++)
		times[i] = scan_after_a_period(chain);
	chain_stop(chain);
	qsort(times, ARRAY_SIZE(times), sizeof(*times), compare_times);
	return times[0];
}

static void time_scans(struct chain *chain)
{
	const struct monitor *monitor = chain->monitor;
	double floor = monitor->floor_ms(chain->chips), times[MAX_SCANS];
	double median, jump, standby, temperatures, end;
	size_t count = 0;

	chain_start(chain, false);
	chain_scan_ms(chain);
	for (end = now_ms() + monitor->chores_ms; now_ms() < end && count < MAX_SCANS; count++)
		times[count] = scan_after_a_period(chain);
	qsort(times, count, sizeof(*times), compare_times);
	median = times[count / 2];

	jump = scan_after_jump(chain);
	sleep_ms(STANDBY_MS);
	standby = chain_scan_ms(chain);
	chain_stop(chain);
	temperatures = scan_with_temperatures(chain);

	printf("%-9s %5u %7.2f %7.2f %6.3f %6.2f %-6s %7.1f %7.1f %7.1f %7.1f\n", monitor->name,
	       chain->chips, floor, median, median / floor, monitor->target,
	       verdict(median <= monitor->target * floor), times[count - 1], jump, standby,
	       temperatures);
}

static void time_stream(struct chain *chain)
{
	const struct monitor *monitor = chain->monitor;
	double floor = monitor->floor_ms(chain->chips);
	double period = monitor->stream_hz ? 1000 / monitor->stream_hz : floor / STREAM_ASKED;
	double start, end, rate, late = 0;
	unsigned int samples = 0;
	long long lost;

	/* Wake the chain first: that has a figure of its own. */
	put(chain->iio, "sampling_frequency", "%.6f", 1000 / period);
	get(chain->iio, "in_voltage0-voltage1_raw");
	chain_start(chain, true);
	chain_read_sample(chain);
	start = now_ms();
	do {
		chain_read_sample(chain);
		end = now_ms();
		samples++;
		if (end - start - samples * period > late)
			late = end - start - samples * period;
	} while (end - start < monitor->chores_ms);
	chain_stop(chain);

	lost = get(chain->counters, "missed_periods") + get(chain->counters, "dropped_samples");
	rate = samples / (end - start);
	printf("%-9s %5u %7.2f %7.2f %5.1f%% %5.0f%% %5lld %-6s %7u %7.1f\n", monitor->name,
	       chain->chips, 1000 / floor, 1000 * rate, 100 * rate * floor, 100 * STREAM_TARGET,
	       lost, verdict(rate * floor >= STREAM_TARGET && !lost), samples, late);
}

static void at_all_lengths(const struct monitor *monitor, void (*measure)(struct chain *chain))
{
	for (size_t i = 0; i < LENGTHS && monitor->timed[i]; i++) {
		struct chain chain;

		chain_create(&chain, monitor, monitor->timed[i], monitor->cells);
		chain_enable_cells(&chain);
		measure(&chain);
		chain_destroy(&chain);
	}
}

void bench_scan(const struct monitor *monitor)
{
	at_all_lengths(monitor, time_scans);
}

void bench_load_steps(const struct monitor *monitor)
{
	double floor = monitor->floor_ms(STEP_CHIPS), times[STEP_SCANS], median;
	long long confirmations;
	struct chain chain;

	chain_create(&chain, monitor, STEP_CHIPS, monitor->cells);
	chain_enable_cells(&chain);
	chain_start(&chain, false);
	chain_scan_ms(&chain);
	confirmations = get(chain.counters, "confirmations");
	for (int i = 0; i < STEP_SCANS; i++) {
		put(chain.sim, "load_ua", "%d", i % 2 ? 0 : -STEP_UA);
		times[i] = scan_after_a_period(&chain);
	}
	confirmations = get(chain.counters, "confirmations") - confirmations;
	chain_stop(&chain);
	qsort(times, STEP_SCANS, sizeof(*times), compare_times);
	median = times[STEP_SCANS / 2];

	printf("%-9s %5u %7.2f %7.2f %6.3f %6.2f %-6s %7.1f %5lld of %d\n", monitor->name,
	       chain.chips, floor, median, median / floor, STEP_TARGET,
	       verdict(median <= STEP_TARGET * floor), times[STEP_SCANS - 1], confirmations,
	       STEP_SCANS);
	chain_destroy(&chain);
}

void bench_stream(const struct monitor *monitor)
{
	at_all_lengths(monitor, time_stream);
}

static double read_each_cell(struct chain *chain, long long *scans)
{
	long long before = get(chain->counters, "scans");
	double start = now_ms(), time;

	for (unsigned int cell = 0; cell < chain->cells; cell++) {
		char name[PATH_SIZE];

		snprintf(name, sizeof(name), "in_voltage%u-voltage%u_raw", cell, cell + 1);
		get(chain->iio, name);
	}
	time = now_ms() - start;
	*scans = get(chain->counters, "scans") - before;
	return time;
}

void bench_sysfs(const struct monitor *monitor)
{
	unsigned int chips = monitor->chips_for_96;
	long long scans, standby_scans;
	double awake, standby;
	struct chain chain;

	chain_create(&chain, monitor, chips, SYSFS_CELLS / chips);
	sleep_ms(STANDBY_MS);
	standby = read_each_cell(&chain, &standby_scans);
	/* Too old for the cache, and too soon for standby. */
	sleep_ms(PERIOD_MS + 10);
	awake = read_each_cell(&chain, &scans);
	if (standby_scans > scans)
		scans = standby_scans;

	printf("%-9s %5u %7u %7lld %6.2f %6d %-6s %7.1f %7.1f\n", monitor->name, chips, 1, scans,
	       (double)scans, SYSFS_TARGET, verdict(scans <= SYSFS_TARGET), awake, standby);
	chain_destroy(&chain);
}

void bench_idle(const struct monitor *monitor)
{
	long long transfers, awake;
	struct chain chain;

	chain_create(&chain, monitor, monitor->growth[0], monitor->cells);
	chain_enable_cells(&chain);
	chain_start(&chain, true);
	chain_read_sample(&chain);
	chain_stop(&chain);

	sleep_ms(STANDBY_MS);
	transfers = get(chain.sim, "bus_transfers");
	sleep_ms(IDLE_MS);
	transfers = get(chain.sim, "bus_transfers") - transfers;
	awake = get(chain.sim, "awake_chips");

	printf("%-9s %5u %9lld %11lld %s\n", monitor->name, chain.chips, transfers, awake,
	       verdict(!transfers && !awake));
	chain_destroy(&chain);
}
