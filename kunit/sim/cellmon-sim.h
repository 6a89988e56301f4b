/* SPDX-License-Identifier: GPL-2.0-only */
/* The simulator as the KUnit suites drive it. Users have debugfs for the same. */
#ifndef CELLMON_SIM_H
#define CELLMON_SIM_H

#include <linux/types.h>

struct cellmon_sim;
struct device;
struct property_entry;

/*
 * Build a board, without its bus device. @options is a list such as
 * "chips=2 cells=12,7". Returns an ERR_PTR() for a bad name or option.
 */
struct cellmon_sim *cellmon_sim_create(const char *board, const char *options);
void cellmon_sim_destroy(struct cellmon_sim *sim);

/*
 * Add the bus device, so that a loaded driver probes before this returns.
 * @properties, if any, replace or add to the board's own description. The
 * chips keep their state across cellmon_sim_unplug().
 */
int cellmon_sim_plug(struct cellmon_sim *sim, const struct property_entry *properties);
void cellmon_sim_unplug(struct cellmon_sim *sim);

/* The SPI device or I2C client, while plugged. */
struct device *cellmon_sim_device(struct cellmon_sim *sim);

/* The board's debugfs files, by name. An unknown name gives -ENOENT. */
int cellmon_sim_get(struct cellmon_sim *sim, const char *control, s64 *value);
int cellmon_sim_set(struct cellmon_sim *sim, const char *control, s64 value);
int cellmon_sim_write(struct cellmon_sim *sim, const char *control, const char *text);

#endif
