// SPDX-License-Identifier: GPL-2.0-only
/* The status files, which are the record that the short event queue cannot be. */
#include <linux/bitops.h>
#include <linux/sysfs.h>

#include "attributes.h"
#include "consumers.h"

/* An ended fault stays this long, for every reader alike. */
#define HOLD		(5LL * NSEC_PER_SEC)

static const char * const cellmon_flag_names[CELLMON_FLAGS] = {
	[CELLMON_UNDERVOLTAGE] = "undervoltage",
	[CELLMON_OVERVOLTAGE] = "overvoltage",
	[CELLMON_OPEN_WIRE] = "open-wire",
	[CELLMON_UNREACHABLE] = "unreachable",
	[CELLMON_OUT_OF_RANGE] = "out-of-range",
	[CELLMON_WEAK] = "weak",
	[CELLMON_UNDERTEMPERATURE] = "undertemperature",
	[CELLMON_OVERTEMPERATURE] = "overtemperature",
	[CELLMON_SENSOR_FAULT] = "sensor-fault",
	[CELLMON_CHIP_RESET] = "chip-reset",
	[CELLMON_DIE_WARNING] = "die-warning",
	[CELLMON_DIE_SHUTDOWN] = "die-shutdown",
	[CELLMON_INPUT_WARNING] = "input-warning",
	[CELLMON_INPUT_SHUTDOWN] = "input-shutdown",
	[CELLMON_SELF_TEST_FAILED] = "self-test-failed",
	[CELLMON_UNWATCHED_CELL] = "unwatched-cell",
};

const char *cellmon_flag_name(enum cellmon_flag flag)
{
	return cellmon_flag_names[flag];
}
EXPORT_SYMBOL_GPL(cellmon_flag_name);

/**
 * struct cellmon_status_file - a status file
 * @node: the file, for waking its pollers
 * @active: the flags that held at the last scan
 * @shown: those and the ones that ended a moment ago
 * @shown_until: when each ended flag leaves @shown
 */
struct cellmon_status_file {
	struct kernfs_node *node;
	unsigned long active;
	unsigned long shown;
	ktime_t shown_until[CELLMON_FLAGS];
};

/**
 * struct cellmon_status - the status files of a chain
 * @consumer: asks for nothing
 * @core: the chain
 * @balance_node: balance_status
 * @files: each cell's, then the device's
 */
struct cellmon_status {
	struct cellmon_consumer consumer;
	struct cellmon_core *core;
	struct kernfs_node *balance_node;
	struct cellmon_status_file files[];
};

static void wake_pollers(struct kernfs_node *node)
{
	if (node)
		sysfs_notify_dirent(node);
}

void cellmon_notify_balance_status(struct cellmon_core *core)
{
	wake_pollers(core->status->balance_node);
}

static void update_file(struct cellmon_status_file *file, unsigned long active, ktime_t now)
{
	unsigned long ended = file->shown & ~active, shown = active;
	unsigned int flag;

	for_each_set_bit(flag, &ended, CELLMON_FLAGS) {
		if (file->active & BIT(flag))
			file->shown_until[flag] = now + HOLD;
		if (now < file->shown_until[flag])
			shown |= BIT(flag);
	}

	if (shown != file->shown)
		wake_pollers(file->node);
	file->active = active;
	file->shown = shown;
}

static void status_scanned(struct cellmon_consumer *consumer,
			   const struct cellmon_snapshot *snapshot)
{
	struct cellmon_status *status = container_of(consumer, struct cellmon_status, consumer);
	struct cellmon_core *core = status->core;
	unsigned long all = snapshot->flags;

	for (unsigned int i = 0; i < core->num_channels; i++) {
		unsigned long flags = snapshot->readings[i].flags | cellmon_tripped_limits(core, i);

		all |= flags;
		if (i < core->num_cells)
			update_file(&status->files[i], flags, snapshot->ended);
	}
	update_file(&status->files[core->num_cells], all, snapshot->ended);
}

static int get_flags(struct cellmon_core *core, void *file)
{
	return ((struct cellmon_status_file *)file)->shown;
}

static ssize_t show_file(struct cellmon_core *core, unsigned int index, enum cellmon_need need,
			 char *buf)
{
	int flags = cellmon_run(core, need, get_flags, &core->status->files[index]), len = 0;

	if (flags < 0)
		return flags;

	for (unsigned int i = 0; i < CELLMON_FLAGS; i++)
		if (flags & BIT(i))
			len += sysfs_emit_at(buf, len, "%s%s", len ? " " : "",
					     cellmon_flag_name(i));
	return len + sysfs_emit_at(buf, len, "%s\n", len ? "" : "ok");
}

ssize_t cellmon_cell_status_read(struct iio_dev *indio_dev, uintptr_t private,
				 const struct iio_chan_spec *chan, char *buf)
{
	return show_file(iio_priv(indio_dev), chan->address, CELLMON_NEED_CELLS, buf);
}

static ssize_t status_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_core *core = cellmon_attr_core(dev);

	return show_file(core, core->num_cells, CELLMON_NEED_TEMPERATURES, buf);
}

CELLMON_ATTR(status, 0444, status_show, NULL);

static int find_files(struct cellmon_core *core, void *directory)
{
	struct cellmon_status *status = core->status;
	char name[48];

	for (unsigned int i = 0; i < core->num_cells; i++) {
		snprintf(name, sizeof(name), "in_voltage%u-voltage%u_status", i, i + 1);
		status->files[i].node = sysfs_get_dirent(directory, name);
	}
	status->files[core->num_cells].node = sysfs_get_dirent(directory, "status");
	status->balance_node = sysfs_get_dirent(directory, "balance_status");
	return 0;
}

/* Once, when the files exist: looking one up takes a lock that users' tasks hold. */
void cellmon_status_find_files(struct cellmon_core *core)
{
	cellmon_run(core, CELLMON_NEED_NOTHING, find_files, core->cm.indio_dev->dev.kobj.sd);
}

static void put_files(void *data)
{
	struct cellmon_status *status = data;

	for (unsigned int i = 0; i <= status->core->num_cells; i++)
		sysfs_put(status->files[i].node);
	sysfs_put(status->balance_node);
}

int cellmon_status_init(struct cellmon_core *core)
{
	struct cellmon_status *status;

	status = devm_kzalloc(core->cm.dev, struct_size(status, files, core->num_cells + 1),
			      GFP_KERNEL);
	if (!status)
		return -ENOMEM;

	core->status = status;
	status->core = core;
	status->consumer.scanned = status_scanned;
	cellmon_add_consumer(core, &status->consumer);
	return devm_add_action(core->cm.dev, put_files, status);
}
