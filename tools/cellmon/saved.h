/* SPDX-License-Identifier: GPL-2.0-only */
/* The file that keeps one device's settings. */
#ifndef CELLMON_SAVED_H
#define CELLMON_SAVED_H

#include <limits.h>

#include "settings.h"

struct path {
	char s[PATH_MAX + TEXT_SIZE];
};

struct path saved_path(const struct device *dev, const char *directory, const char *suffix);
enum outcome saved_write(FILE *file, const struct device *dev, unsigned int groups);
enum outcome saved_read(FILE *file, const char *path, struct plan *plan);

#endif
