// SPDX-License-Identifier: GPL-2.0-only
/* The status files, which are the record that the short event queue cannot be. */
#include <linux/bitops.h>
#include <linux/sysfs.h>

#include "core.h"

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
};

/* Wake whoever polls one of the IIO device's attributes. */
void cellmon_notify(struct cellmon_state *st, const char *attribute)
{
	if (st->running)
		sysfs_notify(&st->cm.indio_dev->dev.kobj, NULL, attribute);
}

/* Returns whether the text has changed. */
static bool set_status(struct cellmon_status *status, unsigned long active, ktime_t now)
{
	unsigned long ended = status->shown & ~active, shown = active;
	unsigned int flag;

	for_each_set_bit(flag, &ended, CELLMON_FLAGS) {
		if (status->active & BIT(flag))
			status->shown_until[flag] = now + HOLD;
		if (now < status->shown_until[flag])
			shown |= BIT(flag);
	}

	status->active = active;
	swap(status->shown, shown);
	return status->shown != shown;
}

static unsigned long channel_flags(const struct cellmon_channel *channel)
{
	bool cell = channel->kind == CELLMON_CELL;
	unsigned long flags = channel->flags;

	if (channel->thresholds[CELLMON_UNDER].limit.tripped)
		flags |= BIT(cell ? CELLMON_UNDERVOLTAGE : CELLMON_UNDERTEMPERATURE);
	if (channel->thresholds[CELLMON_OVER].limit.tripped)
		flags |= BIT(cell ? CELLMON_OVERVOLTAGE : CELLMON_OVERTEMPERATURE);
	return flags;
}

static unsigned long chip_flags(u32 faults)
{
	return (faults & CELLMON_FAULT_RESET ? BIT(CELLMON_CHIP_RESET) : 0) |
	       (faults & CELLMON_FAULT_DIE_WARNING ? BIT(CELLMON_DIE_WARNING) : 0) |
	       (faults & CELLMON_FAULT_DIE_SHUTDOWN ? BIT(CELLMON_DIE_SHUTDOWN) : 0) |
	       (faults & CELLMON_FAULT_AUX_WARNING ? BIT(CELLMON_INPUT_WARNING) : 0) |
	       (faults & CELLMON_FAULT_AUX_SHUTDOWN ? BIT(CELLMON_INPUT_SHUTDOWN) : 0);
}

void cellmon_status_update(struct cellmon_state *st)
{
	ktime_t now = ktime_get();
	unsigned long all = st->self_test_failed ? BIT(CELLMON_SELF_TEST_FAILED) : 0;

	for (unsigned int i = 0; i < st->num_channels; i++) {
		unsigned long flags = channel_flags(&st->channels[i]);
		char name[48];

		/* A sensor's flags can be from an earlier scan; the cells' are not. */
		all |= i < st->num_cells ? flags : flags & ~BIT(CELLMON_UNREACHABLE);
		if (i < st->num_cells && set_status(&st->cells[i].status, flags, now)) {
			snprintf(name, sizeof(name), "in_voltage%u-voltage%u_status", i, i + 1);
			cellmon_notify(st, name);
		}
	}
	for (unsigned int i = 0; i < st->cm.num_chips; i++)
		all |= chip_flags(st->cache.chips[i].faults);

	if (set_status(&st->status, all, now))
		cellmon_notify(st, "status");
}

static ssize_t show_status(struct cellmon_state *st, struct cellmon_status *status, char *buf)
{
	unsigned int flag;
	int ret, len = 0;

	guard(mutex)(&st->lock);
	ret = cellmon_refresh(st);
	if (ret)
		return ret;

	for_each_set_bit(flag, &status->shown, CELLMON_FLAGS)
		len += sysfs_emit_at(buf, len, "%s%s", len ? " " : "", cellmon_flag_names[flag]);
	return len + sysfs_emit_at(buf, len, "%s\n", len ? "" : "ok");
}

ssize_t cellmon_cell_status_read(struct iio_dev *indio_dev, uintptr_t private,
				 const struct iio_chan_spec *chan, char *buf)
{
	struct cellmon_state *st = iio_priv(indio_dev);

	return show_status(st, &st->cells[chan->address].status, buf);
}

static ssize_t status_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_state *st = cellmon_attr_state(dev);

	return show_status(st, &st->status, buf);
}
static DEVICE_ATTR_RO(status);

struct attribute *cellmon_status_attributes[] = {
	&dev_attr_status.attr,
	NULL
};
