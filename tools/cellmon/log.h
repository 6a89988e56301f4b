/* SPDX-License-Identifier: GPL-2.0-only */
/* The two ways of logging, and the parts of a row that they share. */
#ifndef CELLMON_LOG_H
#define CELLMON_LOG_H

#include "command.h"

#define NSEC_PER_SEC 1000000000

/* log-row.c. Of the channels, only those that are logged appear. */
enum outcome log_start(const struct device *dev, const struct request *request,
		       const char *first_columns, const char *last_columns);
struct text log_date(long long time_ns);
void log_csv_values(const struct device *dev);
void log_json_values(const struct device *dev);

/* log-scans.c */
enum outcome log_scans(struct system *system, struct device *dev, const struct request *request);

/* log-interval.c */
enum outcome log_at_intervals(struct device *dev, const struct request *request);

#endif
