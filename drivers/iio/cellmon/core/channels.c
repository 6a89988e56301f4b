// SPDX-License-Identifier: GPL-2.0-only
/* The IIO channels: their names, their labels and their values. */
#include <linux/fwnode.h>
#include <linux/sysfs.h>

#include "attributes.h"
#include "consumers.h"

#define FILTER	BIT(IIO_CHAN_INFO_LOW_PASS_FILTER_3DB_FREQUENCY)

struct channel_read {
	unsigned int address;
	struct cellmon_reading reading;
};

static int copy_reading(struct cellmon_core *core, void *arg)
{
	struct channel_read *read = arg;

	read->reading = cellmon_snapshot(core)->readings[read->address];
	return read->reading.err;
}

static int read_value(struct cellmon_core *core, unsigned int address, int *val)
{
	static const enum cellmon_need needs[] = {
		[CELLMON_CELL] = CELLMON_NEED_CELLS,
		[CELLMON_STACK] = CELLMON_NEED_CELLS,
		[CELLMON_DIE] = CELLMON_NEED_SENSORS,
		[CELLMON_NTC] = CELLMON_NEED_TEMPERATURES,
		[CELLMON_AUX] = CELLMON_NEED_SENSORS,
	};
	struct channel_read read = { .address = address };
	int ret = cellmon_run(core, needs[core->channels[address].kind], copy_reading, &read);

	if (ret)
		return ret;
	*val = read.reading.value;
	return IIO_VAL_INT;
}

int cellmon_read_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
		     int *val, int *val2, long mask)
{
	struct cellmon_core *core = iio_priv(indio_dev);

	if (chan->type == IIO_TIMESTAMP)
		return -EINVAL;

	switch (mask) {
	case IIO_CHAN_INFO_RAW:
		return read_value(core, chan->address, val);
	case IIO_CHAN_INFO_SCALE:
		*val = chan->type == IIO_TEMP;
		*val2 = chan->type == IIO_TEMP ? 0 : 1000;
		return chan->type == IIO_TEMP ? IIO_VAL_INT : IIO_VAL_INT_PLUS_MICRO;
	case IIO_CHAN_INFO_LOW_PASS_FILTER_3DB_FREQUENCY:
		if (!core->info->filters)
			return -EINVAL;
		*val = core->info->filters->hz[READ_ONCE(core->cm.filter)];
		return IIO_VAL_INT;
	default:
		return -EINVAL;
	}
}

static ssize_t age_read(struct iio_dev *indio_dev, uintptr_t private,
			const struct iio_chan_spec *chan, char *buf)
{
	struct channel_read read = { .address = chan->address };

	return cellmon_run(iio_priv(indio_dev), CELLMON_NEED_TEMPERATURES, copy_reading, &read) ?:
	       sysfs_emit(buf, "%lld\n", ktime_ms_delta(ktime_get(), read.reading.time));
}

int cellmon_read_label(struct iio_dev *indio_dev, const struct iio_chan_spec *chan, char *label)
{
	struct cellmon_core *core = iio_priv(indio_dev);
	const struct cellmon_channel *channel = &core->channels[chan->address];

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
		if (channel->position)
			return sysfs_emit(label, "chip%u-ntc%u-%u\n", channel->chip + 1,
					  channel->input + 1, channel->position);
		return sysfs_emit(label, "chip%u-%s%u\n", channel->chip + 1,
				  channel->kind == CELLMON_NTC ? "ntc" : "aux", channel->input + 1);
	}
}

/* A one-cell stack has no channel of its own, so a number is not always a position. */
int cellmon_xlate(struct iio_dev *indio_dev, const struct fwnode_reference_args *spec)
{
	struct cellmon_core *core = iio_priv(indio_dev);

	if (spec->nargs != 1 || spec->args[0] >= core->num_channels)
		return -EINVAL;
	return spec->args[0] - (core->num_cells == 1 && spec->args[0]);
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

static const struct iio_chan_spec_ext_info cellmon_multiplexed_attributes[] = {
	{ .name = "age_ms", .shared = IIO_SEPARATE, .read = age_read },
	{ }
};

static void describe(struct cellmon_core *core, unsigned int address, unsigned int *temps,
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

	if (core->channels[address].position)
		spec->ext_info = cellmon_multiplexed_attributes;

	switch (core->channels[address].kind) {
	case CELLMON_CELL:
		spec->differential = 1;
		spec->channel2 = address + 1;
		spec->ext_info = cellmon_cell_attributes;
		spec->event_spec = cellmon_event_specs;
		break;
	case CELLMON_STACK:
		spec->differential = 1;
		spec->channel = 0;
		spec->channel2 = core->num_cells;
		break;
	case CELLMON_DIE:
	case CELLMON_NTC:
		spec->type = IIO_TEMP;
		spec->channel = (*temps)++;
		spec->event_spec = cellmon_event_specs;
		break;
	case CELLMON_AUX:
		break;
	}

	if (spec->event_spec)
		spec->num_event_specs = ARRAY_SIZE(cellmon_event_specs);
	if (spec->type == IIO_VOLTAGE && core->info->filters) {
		spec->info_mask_shared_by_type |= FILTER;
		spec->info_mask_shared_by_type_available = FILTER;
	}
}

int cellmon_channels_init(struct cellmon_core *core)
{
	struct iio_dev *indio_dev = core->cm.indio_dev;
	unsigned int count = 0, temps = 0;
	struct iio_chan_spec *specs;

	specs = devm_kcalloc(core->cm.dev, core->num_channels + 1, sizeof(*specs), GFP_KERNEL);
	if (!specs)
		return -ENOMEM;

	/* The stack of a single cell would have that cell's name. */
	for (unsigned int i = 0; i < core->num_channels; i++)
		if (core->channels[i].kind != CELLMON_STACK || core->num_cells > 1)
			describe(core, i, &temps, &specs[count++]);

	/* The buffer finds a channel by its scan index. */
	for (unsigned int i = 0; i < count; i++)
		specs[i].scan_index = i;
	specs[count] = (struct iio_chan_spec)IIO_CHAN_SOFT_TIMESTAMP(count);

	indio_dev->channels = specs;
	indio_dev->num_channels = count + 1;
	return 0;
}
