/* SPDX-License-Identifier: GPL-2.0-only */
/* The devices of the cellmon drivers, and their attributes. */
#ifndef CELLMON_DEVICE_H
#define CELLMON_DEVICE_H

#include "libiio.h"
#include "report.h"
#include "value.h"

#define MAX_CHIPS	64
#define MAX_CELLS	(MAX_CHIPS * 18)

enum device_kind {
	MONITOR = 1,
	/* The IIO device of a smart battery: cells to read, and nothing to set. */
	PACK_CELLS = 2,
	SMART_BATTERY = 4,
	STACK_BATTERY = 8,
	HAS_CELLS = MONITOR | PACK_CELLS,
	BATTERIES = SMART_BATTERY | STACK_BATTERY,
	ANY_DEVICE = HAS_CELLS | BATTERIES,
};

enum channel_kind {
	CELL,
	STACK,
	DIE,
	THERMISTOR,
	AUX,
};

/* @cell and @chip count from 1. The fields from @err on are those of the last reading. */
struct channel {
	struct iio_channel *iio;
	enum channel_kind kind;
	char label[64];
	unsigned int cell;
	unsigned int chip;
	bool logged;
	int err;
	long long value;
	struct text faults;
	int switch_err;
	bool balancing;
};

/**
 * struct model - what the command must know of a kind of chip
 * @name: of its IIO device
 * @kind: MONITOR or PACK_CELLS
 * @limits: that a cell's thresholds take, in microvolts
 * @step: of its converter, in microvolts
 */
struct model {
	const char *name;
	enum device_kind kind;
	struct range limits;
	long long step;
};

/**
 * struct device - an IIO device or a power supply
 * @kind: one bit of &enum device_kind
 * @model: NULL for a power supply
 * @name: the chip's, or the supply's
 * @id: the kernel's name for it
 * @title: what messages call it
 * @dir: its real directory in sysfs; NULL through iiod
 * @parent: that of the bus device; NULL through iiod
 * @settings_refused: the last restore failed; only notes_load() sets it
 * @iio: NULL for a power supply
 * @channels: the cells from the bottom, the stack, then each chip's sensors
 * @num_channels: their number
 * @num_cells: how many of them are cells
 * @num_chips: in the chain
 * @battery: the cellmon-battery that follows this monitor, if one is known to
 * @chosen: the command is to work on it
 */
struct device {
	enum device_kind kind;
	const struct model *model;
	struct text name;
	struct text id;
	struct text title;
	char *dir;
	char *parent;
	bool settings_refused;
	struct iio_device *iio;
	struct channel *channels;
	unsigned int num_channels;
	unsigned int num_cells;
	unsigned int num_chips;
	const struct device *battery;
	bool chosen;
};

struct system {
	const char *uri;
	struct iio_context *iio;
	struct device *devices;
	unsigned int num_devices;
};

#define for_each_device(dev, system) \
	for (struct device *dev = (system)->devices; \
	     dev && dev < (system)->devices + (system)->num_devices; dev++)

#define for_each_chosen(dev, system) \
	for (struct device *dev = chosen_after(system, NULL); dev; dev = chosen_after(system, dev))

#define for_each_channel(channel, dev) \
	for (struct channel *channel = (dev)->channels; \
	     channel && channel < (dev)->channels + (dev)->num_channels; channel++)

static inline bool is_temperature(const struct channel *channel)
{
	return channel->kind == DIE || channel->kind == THERMISTOR;
}

static inline const struct unit *unit_of(const struct channel *channel)
{
	return is_temperature(channel) ? &celsius : &volts;
}

/* discover.c */
enum outcome system_open(struct system *system);
void system_close(struct system *system);
const char *device_location(const struct device *dev);
void json_identity(const struct device *dev);
void show_verdict(const struct device *dev, const char *faults, bool json);

/* unbound.c */
unsigned int explain_unbound(const struct system *system);

/* channels.c */
int channels_load(struct device *dev);

/* choose.c */
enum outcome choose_devices(struct system *system, const char *name, unsigned int kinds);
struct device *chosen_after(struct system *system, const struct device *previous);
struct device *only_chosen(struct system *system);

/* The channels share it, so it is asked for as an attribute of the device. */
#define FILTER_ATTRIBUTE "filter_low_pass_3db_frequency"

/* attribute.c: @channel may be NULL. All return 0 or a negative error. */
int attribute_read(const struct device *dev, const struct channel *channel, const char *name,
		   struct text *value);
int attribute_read_integer(const struct device *dev, const struct channel *channel,
			   const char *name, long long *value);
int attribute_write(const struct device *dev, const struct channel *channel, const char *name,
		    const char *value);
bool attribute_exists(const struct device *dev, const struct channel *channel, const char *name);

#endif
