/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A chain, as every file of the core sees it. Chip drivers include cellmon.h alone.
 *
 * Calls go down this list and never back up: device set-up; the consumers; the
 * scanner; measuring and the snapshot; the description and the policies.
 */
#ifndef CELLMON_CORE_H
#define CELLMON_CORE_H

#include <linux/atomic.h>
#include <linux/device.h>
#include <linux/iio/iio.h>

#include "iio/cellmon/cellmon.h"
#include "thermistor.h"

#define CELLMON_MIN_MC		-55000
#define CELLMON_MAX_MC		150000

enum cellmon_kind {
	CELLMON_CELL,
	CELLMON_STACK,
	CELLMON_DIE,
	CELLMON_NTC,
	CELLMON_AUX,
};

enum cellmon_core_counter {
	CELLMON_COUNT_SCANS = CELLMON_DRIVER_COUNTERS,
	CELLMON_COUNT_FAILED_SCANS,
	CELLMON_COUNT_CONFIRMATIONS,
	CELLMON_COUNT_CHIP_RESETS,
	CELLMON_COUNT_SWITCH_ERRORS,
	CELLMON_COUNT_DROPPED_SAMPLES,
	CELLMON_COUNT_MISSED_PERIODS,
	CELLMON_COUNTERS
};

/**
 * struct cellmon_channel - what an IIO channel measures
 * @kind: the kind of thing
 * @chip: on which chip
 * @input: which of that chip's cell or auxiliary inputs
 * @position: a thermistor's place on a multiplexer, from 1; else 0
 * @settling_us: how long a thermistor's divider takes to settle
 * @ntc: that divider
 */
struct cellmon_channel {
	enum cellmon_kind kind;
	u8 chip;
	u8 input;
	u8 position;
	u32 settling_us;
	struct cellmon_thermistor ntc;
};

/**
 * struct cellmon_core - a chain. Nothing here but the counters changes after probe.
 * @cm: the driver's view
 * @info: the kind of chip, in the terms of today's contract
 * @num_cells: cells in the stack
 * @num_channels: the length of @channels
 * @channels: cells, then the stack, then each chip's sensors
 * @counters: for debugfs
 * @v1: private to compat/cellmon-v1.c
 * @scanner: private to scanner.c
 * @buffer: private to buffer.c
 * @events: private to events.c
 * @status: private to status.c
 * @listeners: private to listener.c
 * @balance: private to the files that include balance.h
 * @self_test: private to self-test.c
 */
struct cellmon_core {
	struct cellmon cm;
	const struct cellmon_chip_info *info;
	unsigned int num_cells;
	unsigned int num_channels;
	const struct cellmon_channel *channels;
	atomic_t counters[CELLMON_COUNTERS];

	struct cellmon_v1 *v1;
	struct cellmon_scanner *scanner;
	struct cellmon_buffer *buffer;
	struct cellmon_events *events;
	struct cellmon_status *status;
	struct cellmon_listeners *listeners;
	struct cellmon_balance *balance;
	struct cellmon_self_test *self_test;
};

static inline struct cellmon_core *to_cellmon_core(struct cellmon *cm)
{
	return container_of(cm, struct cellmon_core, cm);
}

/* From the IIO device, as its attributes see it. */
static inline struct cellmon_core *cellmon_attr_core(struct device *dev)
{
	return iio_priv(dev_to_iio_dev(dev));
}

/* The top of a cell's limits: what the chip converts, and at least 5 V. */
static inline s32 cellmon_highest_limit_uv(const struct cellmon_core *core)
{
	return max(core->info->max_uv, 5000000);
}

/* properties.c */
int cellmon_read_description(struct cellmon_core *core);
int cellmon_read_optional(struct device *dev, struct fwnode_handle *node, const char *name,
			  s32 lowest, s32 highest, s32 *value);

/* parse.c */
int cellmon_parse_int(struct cellmon_core *core, const char *name, const char *text,
		      s32 lowest, s32 highest, s32 *value);

#endif
