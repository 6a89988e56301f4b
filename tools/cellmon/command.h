/* SPDX-License-Identifier: GPL-2.0-only */
/* The commands, each of which finds its devices already chosen. */
#ifndef CELLMON_COMMAND_H
#define CELLMON_COMMAND_H

#include "device.h"

/* The command line. @words are what follows the device, and end with NULL. */
struct request {
	char **words;
	bool json;
	bool cells;
	bool learned;
	long long count;
	long long interval_ms;
	const char *output;
	const char *directory;
};

enum outcome run_list(struct system *system, const struct request *request);
enum outcome run_status(struct system *system, const struct request *request);
enum outcome run_watch(struct system *system, const struct request *request);
enum outcome run_log(struct system *system, const struct request *request);
enum outcome run_balance(struct system *system, const struct request *request);
enum outcome run_limits(struct system *system, const struct request *request);
enum outcome run_selftest(struct system *system, const struct request *request);
enum outcome run_battery(struct system *system, const struct request *request);
enum outcome run_metrics(struct system *system, const struct request *request);
enum outcome run_save(struct system *system, const struct request *request);
enum outcome run_restore(struct system *system, const struct request *request);

enum outcome report_each(struct system *system, const struct request *request,
			 enum outcome (*report)(struct device *dev, const struct request *request));

#endif
