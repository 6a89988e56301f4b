/* SPDX-License-Identifier: GPL-2.0-only */
/* The file that keeps one device's settings. */
#ifndef CELLMON_SAVED_H
#define CELLMON_SAVED_H

#include "settings.h"

struct text saved_name(const struct device *dev);
enum outcome saved_write(FILE *file, void *device);
enum outcome saved_read(FILE *file, const char *path, struct plan *plan);

#endif
