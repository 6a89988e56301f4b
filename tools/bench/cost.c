// SPDX-License-Identifier: GPL-2.0-only
/* What a chain costs in processor time and memory, and how that grows with its length. */
#include <err.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

#define CPU_TARGET	0.05
#define CPU_SCANS	8
/* The kernel's own chores fall into some runs. */
#define CPU_RUNS	5
/* The cost of one more chip in a long chain, over that in a short one. A square gives over 2. */
#define GROWTH_TARGET	1.25
/* For RCU to free what it holds. */
#define GRACE_MS	6000

static void print_growth(const struct monitor *monitor, const double *cost, const char *unit)
{
	const unsigned int *chips = monitor->growth;
	double lower = (cost[1] - cost[0]) / (chips[1] - chips[0]);
	double upper = (cost[2] - cost[1]) / (chips[2] - chips[1]);

	printf("%-9s each further chip: %.1f %s up to %u, then %.1f: ratio %.2f, target %.2f %s\n",
	       monitor->name, lower, unit, chips[1], upper, upper / lower, GROWTH_TARGET,
	       verdict(upper <= GROWTH_TARGET * lower));
}

/* All that the only processor has done: tasks, interrupts and this program. */
static double busy_ms(void)
{
	double idle = get_field("/proc", "timer_list", ".idle_sleeptime") / 1e6;

	return now_ms() - idle;
}

static double models_ms(void)
{
	return get("/sys/module/cellmon_sim/parameters", "model_ns") / 1e6;
}

/* Milliseconds for one scan. Runs are sorted by the first member. */
struct cpu_time {
	double busy, scan, models;
};

static struct cpu_time time_scans(struct chain *chain)
{
	double busy, reading, scan = 0, models = models_ms();

	busy_ms();
	reading = busy_ms();
	busy = busy_ms();
	reading = busy - reading;
	for (int i = 0; i < CPU_SCANS; i++)
		scan += chain_scan_ms(chain) / CPU_SCANS;
	busy = (busy_ms() - busy - reading) / CPU_SCANS;
	return (struct cpu_time){ busy, scan, (models_ms() - models) / CPU_SCANS };
}

/* Returns the microseconds of one scan, without the models. */
static double measure_cpu(struct chain *chain)
{
	struct cpu_time runs[CPU_RUNS], *median = &runs[CPU_RUNS / 2];
	double rest;

	chain_start(chain, false);
	chain_scan_ms(chain);
	for (int i = 0; i < CPU_RUNS; i++)
		runs[i] = time_scans(chain);
	chain_stop(chain);

	qsort(runs, CPU_RUNS, sizeof(*runs), compare_times);
	rest = median->busy - median->models;
	printf("%-9s %5u %7.2f %7.0f %7.0f %7.0f %5.1f%% %5.0f%% %s\n", chain->monitor->name,
	       chain->chips, median->scan, 1000 * median->busy, 1000 * median->models, 1000 * rest,
	       100 * rest / median->scan, 100 * CPU_TARGET,
	       verdict(rest < CPU_TARGET * median->scan));
	return 1000 * rest;
}

void bench_cpu(const struct monitor *monitor)
{
	double cost[LENGTHS];

	for (size_t i = 0; i < LENGTHS; i++) {
		struct chain chain;

		chain_create(&chain, monitor, monitor->growth[i], monitor->cells);
		chain_enable_cells(&chain);
		cost[i] = measure_cpu(&chain);
		chain_destroy(&chain);
	}
	print_growth(monitor, cost, "us");
}

/* The kernel's counts leave out the slabs that a processor has in hand. */
static void flush_slabs(void)
{
	glob_t caches;

	if (glob("/sys/kernel/slab/*", 0, NULL, &caches))
		errx(2, "no /sys/kernel/slab");
	for (size_t i = 0; i < caches.gl_pathc; i++)
		put(caches.gl_pathv[i], "shrink", "1");
	globfree(&caches);
}

/* Slab pages, which include large allocations, less the free objects in them. */
static double heap_kib(void)
{
	const char *line;
	double kib;

	sleep_ms(GRACE_MS);
	flush_slabs();
	kib = get_field("/proc", "meminfo", "Slab:");
	for (line = get_text("/proc", "slabinfo"); line; line = strchr(line + 1, '\n')) {
		unsigned long used, total, size;

		if (sscanf(line, "%*s %lu %lu %lu", &used, &total, &size) == 3)
			kib -= (total - used) * size / 1024.0;
	}
	return kib;
}

/* What binding the driver takes, so none of it is the simulator's. */
static double measure_memory(struct chain *chain)
{
	const char *device = strrchr(chain->counters, '/') + 1;
	char driver[PATH_SIZE];
	double kib;

	find(driver, "/sys/bus/spi/drivers/*/%s", device);
	*strrchr(driver, '/') = '\0';
	put(driver, "unbind", "%s", device);
	heap_kib();
	kib = heap_kib();
	put(driver, "bind", "%s", device);
	kib = heap_kib() - kib;

	printf("%-9s %5u %5u %7.0f %8.2f\n", chain->monitor->name, chain->chips, chain->cells, kib,
	       kib / chain->cells);
	return kib;
}

void bench_memory(const struct monitor *monitor)
{
	double cost[LENGTHS];

	for (size_t i = 0; i < LENGTHS; i++) {
		struct chain chain;

		chain_create(&chain, monitor, monitor->growth[i], monitor->cells);
		cost[i] = measure_memory(&chain);
		chain_destroy(&chain);
	}
	print_growth(monitor, cost, "KiB");
}
