// SPDX-License-Identifier: GPL-2.0-only
/* The IIO channels: their layout, their labels, and their values from a scan. */
#include <linux/fwnode.h>
#include <linux/sysfs.h>

#include "core.h"

int cellmon_channels_alloc(struct cellmon_state *st)
{
	struct cellmon *cm = &st->cm;
	struct cellmon_channel *channel;

	st->num_channels = st->num_cells + 1 +
			   cm->num_chips * (cm->info->has_die_temp + CELLMON_AUX_INPUTS);
	st->channels = devm_kcalloc(cm->dev, st->num_channels, sizeof(*st->channels), GFP_KERNEL);
	st->cells = devm_kcalloc(cm->dev, st->num_cells, sizeof(*st->cells), GFP_KERNEL);
	if (!st->channels || !st->cells)
		return -ENOMEM;

	channel = st->channels;
	for (unsigned int chip = 0; chip < cm->num_chips; chip++)
		for (unsigned int i = 0; i < cm->chips[chip].num_cells; i++)
			*channel++ = (struct cellmon_channel){ CELLMON_CELL, chip, i };
	channel++->kind = CELLMON_STACK;
	for (unsigned int chip = 0; chip < cm->num_chips; chip++) {
		if (cm->info->has_die_temp)
			*channel++ = (struct cellmon_channel){ CELLMON_DIE, chip };
		for (unsigned int i = 0; i < CELLMON_AUX_INPUTS; i++)
			*channel++ = (struct cellmon_channel){ CELLMON_AUX, chip, i };
	}
	return 0;
}

static void update_cell(struct cellmon_state *st, struct cellmon_channel *channel,
			const struct cellmon_chip_scan *scan)
{
	u16 bit = BIT(channel->index);

	channel->value = scan->cell_uv[channel->index];
	if ((scan->open_wire | st->cache.open_wire[channel->chip]) & bit) {
		channel->flags |= BIT(CELLMON_OPEN_WIRE);
		channel->err = -EIO;
	} else if (scan->out_of_range & bit) {
		channel->flags |= BIT(CELLMON_OUT_OF_RANGE);
		channel->err = -ERANGE;
	}
	if (!channel->err && scan->below_limit & bit)
		channel->flags |= BIT(CELLMON_UNDERVOLTAGE);
	if (!channel->err && scan->above_limit & bit)
		channel->flags |= BIT(CELLMON_OVERVOLTAGE);
	if (scan->weak & bit)
		channel->flags |= BIT(CELLMON_WEAK);
}

static void update_sensor(struct cellmon_channel *channel, const struct cellmon_chip_scan *scan)
{
	bool die = channel->kind == CELLMON_DIE;

	channel->value = die ? scan->die_mc : scan->aux_uv[channel->index];
	channel->err = die ? scan->die_err : scan->aux_err[channel->index];
	if (channel->kind == CELLMON_NTC && !channel->err)
		channel->err = cellmon_thermistor_temp(&channel->ntc, channel->value,
						       &channel->value);
	if (channel->kind != CELLMON_AUX && channel->err)
		channel->flags |= BIT(CELLMON_SENSOR_FAULT);
}

/* Turn the chips' results into a value or an error for every channel that they cover. */
void cellmon_channels_update(struct cellmon_state *st)
{
	struct cellmon_channel *stack = &st->channels[st->num_cells];
	unsigned int count = st->cache.has_sensors ? st->num_channels : st->num_cells;

	stack->value = 0;
	stack->err = 0;

	for (unsigned int i = 0; i < count; i++) {
		struct cellmon_channel *channel = &st->channels[i];
		const struct cellmon_chip_scan *scan = &st->cache.chips[channel->chip];

		if (channel == stack)
			continue;

		channel->flags = scan->err ? BIT(CELLMON_UNREACHABLE) : 0;
		if (st->cm.chips[channel->chip].measures_wrong)
			channel->flags |= BIT(CELLMON_SELF_TEST_FAILED);

		channel->err = channel->flags ? -EIO : 0;
		if (!channel->err && channel->kind == CELLMON_CELL)
			update_cell(st, channel, scan);
		else if (!channel->err)
			update_sensor(channel, scan);

		if (channel->kind == CELLMON_CELL && channel->err)
			stack->err = channel->err;
		else if (channel->kind == CELLMON_CELL)
			stack->value += channel->value;
	}
}

static int cellmon_read_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			    int *val, int *val2, long mask)
{
	struct cellmon_state *st = iio_priv(indio_dev);
	struct cellmon_channel *channel = &st->channels[chan->address];
	int ret;

	if (mask == IIO_CHAN_INFO_SCALE && chan->type == IIO_TEMP) {
		*val = 1;
		return IIO_VAL_INT;
	}
	if (mask == IIO_CHAN_INFO_SCALE) {
		*val = 0;
		*val2 = 1000;
		return IIO_VAL_INT_PLUS_MICRO;
	}
	if (mask != IIO_CHAN_INFO_RAW || chan->type == IIO_TIMESTAMP)
		return -EINVAL;

	guard(mutex)(&st->lock);
	ret = cellmon_refresh(st) ?: channel->err;
	if (ret)
		return ret;
	*val = channel->value;
	return IIO_VAL_INT;
}

static int cellmon_read_label(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			      char *label)
{
	struct cellmon_state *st = iio_priv(indio_dev);
	struct cellmon_channel *channel = &st->channels[chan->address];

	if (chan->type == IIO_TIMESTAMP)
		return sysfs_emit(label, "timestamp\n");

	switch (channel->kind) {
	case CELLMON_CELL:
		return sysfs_emit(label, "cell%lu\n", chan->address + 1);
	case CELLMON_STACK:
		return sysfs_emit(label, "stack\n");
	case CELLMON_DIE:
		return sysfs_emit(label, "chip%u-die\n", channel->chip + 1);
	default:
		return sysfs_emit(label, "chip%u-%s%u\n", channel->chip + 1,
				  channel->kind == CELLMON_NTC ? "ntc" : "aux", channel->index + 1);
	}
}

/* A one-cell stack has no channel of its own, so a number is not always a position. */
static int cellmon_xlate(struct iio_dev *indio_dev, const struct fwnode_reference_args *spec)
{
	struct cellmon_state *st = iio_priv(indio_dev);

	if (spec->nargs != 1 || spec->args[0] >= st->num_channels)
		return -EINVAL;
	return spec->args[0] - (st->num_cells == 1 && spec->args[0]);
}

static const struct iio_chan_spec_ext_info cellmon_cell_attributes[] = {
	{
		.name = "status",
		.shared = IIO_SEPARATE,
		.read = cellmon_cell_status_read,
	}, {
		.name = "balance_switch_en",
		.shared = IIO_SEPARATE,
		.read = cellmon_switch_read,
		.write = cellmon_switch_write,
	}, {
		.name = "balance_switch_timer",
		.shared = IIO_SEPARATE,
		.read = cellmon_timer_read,
		.write = cellmon_timer_write,
	},
	{ }
};

static void describe(struct cellmon_state *st, unsigned int address, unsigned int *temps,
		     struct iio_chan_spec *spec)
{
	*spec = (struct iio_chan_spec){
		.type = IIO_VOLTAGE,
		.indexed = 1,
		.channel = address,
		.address = address,
		.info_mask_separate = BIT(IIO_CHAN_INFO_RAW),
		.info_mask_shared_by_type = BIT(IIO_CHAN_INFO_SCALE),
		.scan_type = {
			.sign = 's',
			.realbits = 32,
			.storagebits = 32,
			.endianness = IIO_CPU,
		},
	};

	switch (st->channels[address].kind) {
	case CELLMON_CELL:
		spec->differential = 1;
		spec->channel2 = address + 1;
		spec->ext_info = cellmon_cell_attributes;
		break;
	case CELLMON_STACK:
		spec->differential = 1;
		spec->channel = 0;
		spec->channel2 = st->num_cells;
		break;
	case CELLMON_DIE:
	case CELLMON_NTC:
		spec->type = IIO_TEMP;
		spec->channel = (*temps)++;
		break;
	case CELLMON_AUX:
		break;
	}
}

int cellmon_channels_setup(struct cellmon_state *st)
{
	struct iio_dev *indio_dev = st->cm.indio_dev;
	unsigned int count = 0, temps = 0;
	struct iio_chan_spec *specs;

	specs = devm_kcalloc(st->cm.dev, st->num_channels + 1, sizeof(*specs), GFP_KERNEL);
	if (!specs)
		return -ENOMEM;

	/* The stack of a single cell would have that cell's name. */
	for (unsigned int i = 0; i < st->num_channels; i++)
		if (st->channels[i].kind != CELLMON_STACK || st->num_cells > 1)
			describe(st, i, &temps, &specs[count++]);

	/* The buffer finds a channel by its scan index. */
	for (unsigned int i = 0; i < count; i++)
		specs[i].scan_index = i;
	specs[count] = (struct iio_chan_spec)IIO_CHAN_SOFT_TIMESTAMP(count);

	indio_dev->channels = specs;
	indio_dev->num_channels = count + 1;
	indio_dev->info = &st->iio_info;
	st->iio_info.read_raw = cellmon_read_raw;
	st->iio_info.read_label = cellmon_read_label;
	st->iio_info.fwnode_xlate = cellmon_xlate;
	cellmon_events_setup(st, specs);
	return 0;
}
