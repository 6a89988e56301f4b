/* SPDX-License-Identifier: GPL-2.0-only */
/* Standard output as a log: whole rows under one header, whatever the file held before. */
#ifndef CELLMON_LOGFILE_H
#define CELLMON_LOGFILE_H

#include "report.h"

/* @header is a whole line, or empty for JSON Lines. @path may be NULL. */
enum outcome logfile_open(const char *path, const char *header);
/* Sends what has been printed since. Returns false if the log must end. */
bool logfile_flush(enum outcome *outcome);

#endif
