// SPDX-License-Identifier: GPL-2.0-only
/* Smart battery: its cells and temperatures as the channels of a cell monitor. */

#include <linux/iio/iio.h>
#include <linux/sysfs.h>

#include "sbs-gauge.h"

struct sbs_iio {
	struct sbs_gauge *gauge;
	/* The cells, the stack, the die and the thermistors. */
	struct iio_chan_spec channels[SBS_MAX_CELLS + 2 + SBS_MAX_THERMISTORS];
};

static struct sbs_gauge *sbs_iio_gauge(struct iio_dev *indio_dev)
{
	struct sbs_iio *iio = iio_priv(indio_dev);

	return iio->gauge;
}

static bool sbs_is_stack(const struct iio_chan_spec *channel)
{
	return channel->channel2 - channel->channel > 1;
}

static int sbs_read_cells(struct sbs_gauge *gauge, const struct iio_chan_spec *channel, int *sum)
{
	int cell, microvolts;

	/* Another pack has come, and this device is about to be replaced. */
	if (sbs_is_stack(channel) && channel->channel2 != gauge->identity.layout.cells)
		return -ENODATA;

	*sum = 0;
	for (cell = channel->channel + 1; cell <= channel->channel2; cell++) {
		microvolts = gauge->variant->cell_microvolts(gauge, cell);
		if (microvolts < 0)
			return microvolts;
		*sum += microvolts;
	}

	return 0;
}

static int sbs_read_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *channel,
			int *value, int *micro, long mask)
{
	struct sbs_gauge *gauge = sbs_iio_gauge(indio_dev);

	if (mask == IIO_CHAN_INFO_SCALE) {
		*value = channel->type == IIO_TEMP;
		*micro = 1000;
		return channel->type == IIO_TEMP ? IIO_VAL_INT : IIO_VAL_INT_PLUS_MICRO;
	}

	guard(sbs_snapshot)(gauge);
	if (channel->type == IIO_TEMP)
		return gauge->variant->millicelsius(gauge, channel->channel, value) ?: IIO_VAL_INT;

	return sbs_read_cells(gauge, channel, value) ?: IIO_VAL_INT;
}

static int sbs_read_label(struct iio_dev *indio_dev, const struct iio_chan_spec *channel,
			  char *label)
{
	if (channel->type == IIO_TEMP)
		return channel->channel ? sysfs_emit(label, "chip1-ntc%d\n", channel->channel) :
					  sysfs_emit(label, "chip1-die\n");

	return sbs_is_stack(channel) ? sysfs_emit(label, "stack\n") :
					 sysfs_emit(label, "cell%d\n", channel->channel2);
}

static const struct iio_info sbs_iio_info = {
	.read_raw = sbs_read_raw,
	.read_label = sbs_read_label,
};

static ssize_t sbs_read_switch(struct iio_dev *indio_dev, uintptr_t private,
			       const struct iio_chan_spec *channel, char *buf)
{
	struct sbs_gauge *gauge = sbs_iio_gauge(indio_dev);
	int cells;

	guard(sbs_snapshot)(gauge);
	cells = gauge->variant->balancing_cells(gauge);

	return cells < 0 ? cells : sysfs_emit(buf, "%d\n", !!(cells & BIT(channel->channel)));
}

static const struct iio_chan_spec_ext_info sbs_cell_info[] = {
	{ .name = "balance_switch_en", .shared = IIO_SEPARATE, .read = sbs_read_switch },
	{ }
};

static struct iio_chan_spec *sbs_add_channel(struct iio_dev *indio_dev, enum iio_chan_type type,
					     int index)
{
	struct sbs_iio *iio = iio_priv(indio_dev);
	struct iio_chan_spec *channel = &iio->channels[indio_dev->num_channels++];

	channel->type = type;
	channel->indexed = 1;
	channel->channel = index;
	channel->info_mask_separate = BIT(IIO_CHAN_INFO_RAW);
	channel->info_mask_shared_by_type = BIT(IIO_CHAN_INFO_SCALE);

	return channel;
}

static struct iio_chan_spec *sbs_add_cells(struct iio_dev *indio_dev, int bottom, int top)
{
	struct iio_chan_spec *channel = sbs_add_channel(indio_dev, IIO_VOLTAGE, bottom);

	channel->differential = 1;
	channel->channel2 = top;

	return channel;
}

int sbs_gauge_publish_iio(struct sbs_gauge *gauge, struct sbs_layout layout)
{
	const struct sbs_variant *variant = gauge->variant;
	struct iio_dev *indio_dev = gauge->iio;
	struct sbs_iio *iio;
	int n, ret;

	if (indio_dev) {
		iio_device_unregister(indio_dev);
		iio_device_free(indio_dev);
		gauge->iio = NULL;
	}
	if (!layout.cells)
		return 0;

	indio_dev = iio_device_alloc(gauge->dev, sizeof(*iio));
	if (!indio_dev)
		return -ENOMEM;

	iio = iio_priv(indio_dev);
	iio->gauge = gauge;
	indio_dev->name = variant->name;
	indio_dev->info = &sbs_iio_info;
	indio_dev->modes = INDIO_DIRECT_MODE;
	indio_dev->channels = iio->channels;

	for (n = 1; n <= layout.cells; n++)
		sbs_add_cells(indio_dev, n - 1, n)->ext_info =
			variant->balancing_cells ? sbs_cell_info : NULL;
	if (layout.cells > 1)
		sbs_add_cells(indio_dev, 0, layout.cells);
	for (n = 0; variant->millicelsius && n <= SBS_MAX_THERMISTORS; n++)
		if (!n || layout.thermistors & BIT(n))
			sbs_add_channel(indio_dev, IIO_TEMP, n);

	ret = iio_device_register(indio_dev);
	if (ret)
		iio_device_free(indio_dev);
	else
		gauge->iio = indio_dev;

	return ret;
}
