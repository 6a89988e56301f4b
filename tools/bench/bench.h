/* SPDX-License-Identifier: GPL-2.0-only */
/* The benchmark, which runs in a guest. Times are in milliseconds of its clock. */
#ifndef BENCH_H
#define BENCH_H

#include <stdbool.h>
#include <stddef.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define __printf(text, first)	__attribute__((format(printf, text, first)))

#define SIM_ROOT	"/sys/kernel/debug/cellmon-sim"
#define PATH_SIZE	160
#define LENGTHS		3

/**
 * struct monitor - a kind of chip
 * @name: of its board and its driver
 * @cells: on a full chip
 * @floor_ms: the shortest scan that the datasheet allows
 * @target: for a scan, as a multiple of the floor
 * @chores_ms: a time in which the driver does each of its periodic jobs
 * @timed: the chain lengths whose speed is measured; 0 ends a shorter list
 * @growth: those whose cost is measured
 * @chips_for_96: a chain that holds 96 cells
 * @stream_hz: the rate that a stream must keep, if not 90% of what the floor allows
 */
struct monitor {
	const char *name;
	unsigned int cells;
	double (*floor_ms)(unsigned int chips);
	double target;
	double chores_ms;
	unsigned int timed[LENGTHS];
	unsigned int growth[LENGTHS];
	unsigned int chips_for_96;
	double stream_hz;
};

/**
 * struct chain - a simulated chain with its driver bound
 * @monitor: its kind
 * @chips: its length
 * @cells: on all chips
 * @sim: the simulator's directory
 * @iio: the IIO device's
 * @counters: the driver's, in debugfs
 * @buffer: the open buffer
 * @trigger: the open file that fires the trigger
 */
struct chain {
	const struct monitor *monitor;
	unsigned int chips;
	unsigned int cells;
	char sim[PATH_SIZE];
	char iio[PATH_SIZE];
	char counters[PATH_SIZE];
	int buffer;
	int trigger;
};

/* guest.c: any failure ends the program */
double now_ms(void);
void sleep_until(double ms);
void sleep_ms(double ms);
__printf(1, 2) void run(const char *command, ...);
__printf(2, 3) void find(char *path, const char *pattern, ...);
int open_in(const char *directory, const char *name, int flags);
const char *get_text(const char *directory, const char *name);
long long get(const char *directory, const char *name);
long long get_field(const char *directory, const char *name, const char *label);
__printf(3, 4) void put(const char *directory, const char *name, const char *format, ...);

/* main.c */
const char *verdict(bool met);

/* floors.c */
extern const struct monitor monitors[5];
double ltc681x_floor_ms(unsigned int cells, unsigned int chips, unsigned int filter_hz);

/* chain.c */
void chain_create(struct chain *chain, const struct monitor *monitor, unsigned int chips,
		  unsigned int cells_per_chip);
void chain_destroy(struct chain *chain);
void chain_enable_cells(struct chain *chain);
void chain_start(struct chain *chain, bool own_trigger);
void chain_stop(struct chain *chain);
void chain_read_sample(struct chain *chain);
double chain_scan_ms(struct chain *chain);
void remove_board(const char *sim);

/* The parts of the report */
void bench_scan(const struct monitor *monitor);
void bench_load_steps(const struct monitor *monitor);
void bench_stream(const struct monitor *monitor);
void bench_sysfs(const struct monitor *monitor);
void bench_idle(const struct monitor *monitor);
void bench_cpu(const struct monitor *monitor);
void bench_memory(const struct monitor *monitor);
void bench_spidev(const struct monitor *monitor);
void bench_battery(void);
void bench_gauge(void);

/* For qsort(), on doubles. */
int compare_times(const void *a, const void *b);

#endif
