/* SPDX-License-Identifier: GPL-2.0-only */
/* Finding a power supply, and reading it. */
#ifndef SBS_TARGET_SOURCE_H
#define SBS_TARGET_SOURCE_H

#include "battery.h"

#define SBS_SUPPLY_NAME_SIZE	64

/**
 * struct sbs_target_source - which supply. With neither, the only cellmon-battery.
 * @name: its name, or empty; filled in once the supply has been found
 * @node: its description, or NULL
 */
struct sbs_target_source {
	char name[SBS_SUPPLY_NAME_SIZE];
	struct fwnode_handle *node;
};

/*
 * Sleeps. Fails with -ENODEV if there is no such battery, -ENOTUNIQ if there are
 * several, -ENODATA if its slot is empty, and -EAGAIN if its driver is busy.
 */
int sbs_target_read_source(struct sbs_target_source *source, struct sbs_target_battery *battery);

#endif
