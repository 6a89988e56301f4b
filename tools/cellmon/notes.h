/* SPDX-License-Identifier: GPL-2.0-only */
/* What a restore had to say. udev runs it with nobody watching, so it is kept for status. */
#ifndef CELLMON_NOTES_H
#define CELLMON_NOTES_H

#include "device.h"

/* Every notice between these two is kept. */
void notes_begin(void);
void notes_end(const struct device *dev, const char *directory, bool refused);
void notes_forget(const struct device *dev, const char *directory);

/* Sets settings_refused in each chosen device. */
void notes_load(struct system *system, const char *directory);
void notes_print(const struct device *dev, const char *directory);

#endif
