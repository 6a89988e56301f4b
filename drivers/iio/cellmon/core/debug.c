// SPDX-License-Identifier: GPL-2.0-only
/* Counters in debugfs, and frames in the trace buffer. */
#include <linux/debugfs.h>

#include "debug.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

EXPORT_TRACEPOINT_SYMBOL_GPL(cellmon_frame);

static const char * const cellmon_counter_names[CELLMON_COUNTERS] = {
	[CELLMON_COUNT_BUS_ERRORS] = "bus_errors",
	[CELLMON_COUNT_CHECKSUM_ERRORS] = "checksum_errors",
	[CELLMON_COUNT_STALE_RESULTS] = "stale_results",
	[CELLMON_COUNT_RETRIES] = "retries",
	[CELLMON_COUNT_SCANS] = "scans",
	[CELLMON_COUNT_FAILED_SCANS] = "failed_scans",
	[CELLMON_COUNT_CONFIRMATIONS] = "confirmations",
	[CELLMON_COUNT_CHIP_RESETS] = "chip_resets",
	[CELLMON_COUNT_SWITCH_ERRORS] = "switch_errors",
	[CELLMON_COUNT_DROPPED_SAMPLES] = "dropped_samples",
	[CELLMON_COUNT_MISSED_PERIODS] = "missed_periods",
};

static struct dentry *cellmon_debug_root;

void cellmon_count(struct cellmon *cm, enum cellmon_counter counter)
{
	atomic_inc(&to_cellmon_core(cm)->counters[counter]);
}
EXPORT_SYMBOL_GPL(cellmon_count);

/**
 * cellmon_trace_frame() - record a bus frame for the cellmon_frame tracepoint
 * @cm: the chain
 * @tx: what was sent, or NULL
 * @rx: what was received, or NULL
 * @len: the length of each
 */
void cellmon_trace_frame(struct cellmon *cm, const u8 *tx, const u8 *rx, size_t len)
{
	if (tx)
		trace_cellmon_frame(cm->dev, false, tx, len);
	if (rx)
		trace_cellmon_frame(cm->dev, true, rx, len);
}
EXPORT_SYMBOL_GPL(cellmon_trace_frame);

static void cellmon_debug_remove(void *dir)
{
	debugfs_remove_recursive(dir);
}

int cellmon_debug_add(struct cellmon_core *core)
{
	struct dentry *dir = debugfs_create_dir(dev_name(core->cm.dev), cellmon_debug_root);

	for (unsigned int i = 0; i < CELLMON_COUNTERS; i++)
		debugfs_create_atomic_t(cellmon_counter_names[i], 0444, dir, &core->counters[i]);
	return devm_add_action_or_reset(core->cm.dev, cellmon_debug_remove, dir);
}

void cellmon_debug_init(void)
{
	cellmon_debug_root = debugfs_create_dir("cellmon", NULL);
}

void cellmon_debug_exit(void)
{
	debugfs_remove_recursive(cellmon_debug_root);
}
