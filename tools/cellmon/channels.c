// SPDX-License-Identifier: GPL-2.0-only
/* Sorting an IIO device's channels into cells and sensors, by their labels. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "device.h"

/* Returns false for a label that a later driver has added. */
static bool classify(struct channel *channel)
{
	const char *cell = after(channel->label, "cell"), *chip = after(channel->label, "chip");
	unsigned long number;
	char *rest;

	if (!cell && !chip) {
		channel->kind = STACK;
		return equal(channel->label, "stack");
	}

	number = strtoul(cell ?: chip, &rest, 10);
	if (cell) {
		channel->kind = CELL;
		channel->cell = number;
		return !*rest && number >= 1 && number <= MAX_CELLS;
	}

	channel->chip = number;
	if (iio_channel_get_type(channel->iio) == IIO_TEMP)
		channel->kind = equal(rest, "-die") ? DIE : THERMISTOR;
	else if (iio_channel_get_type(channel->iio) == IIO_VOLTAGE)
		channel->kind = AUX;
	else
		return false;
	return number >= 1 && number <= MAX_CHIPS;
}

static int compare_channels(const void *left, const void *right)
{
	const struct channel *a = left, *b = right;

	if (a->chip != b->chip)
		return (int)a->chip - (int)b->chip;
	if (a->kind != b->kind)
		return (int)a->kind - (int)b->kind;
	return strverscmp(a->label, b->label);
}

/* A smart battery has all its cells on one chip. */
static int assign_chips(struct device *dev)
{
	struct text list = text("%u", dev->num_cells), word;
	unsigned int cell = 0;
	const char *rest = list.s;
	long long count;
	int ret;

	if (dev->kind == MONITOR) {
		ret = attribute_read(dev, NULL, "cells_per_chip", &list);
		if (ret)
			return ret == -ENOENT ? -EBADMSG : ret;
	}

	while ((rest = next_word(rest, &word))) {
		if (!parse_integer(word.s, &count) || count < 1 || count > dev->num_cells - cell ||
		    ++dev->num_chips > MAX_CHIPS)
			return -EBADMSG;
		while (count--)
			dev->channels[cell++].chip = dev->num_chips;
	}
	return cell && cell == dev->num_cells ? 0 : -EBADMSG;
}

int channels_load(struct device *dev)
{
	unsigned int count = iio_device_get_channels_count(dev->iio);

	dev->channels = resize(NULL, count, sizeof(*dev->channels));
	for (unsigned int i = 0; i < count; i++) {
		struct channel *channel = &dev->channels[dev->num_channels];
		struct text label;
		int ret;

		*channel = (struct channel){ .iio = iio_device_get_channel(dev->iio, i) };
		if (!attribute_exists(dev, channel, "raw"))
			continue;

		ret = libiio_label(channel->iio, &label);
		if (ret == -ENOENT)
			continue;
		if (ret)
			return ret;
		memcpy(channel->label, label.s, sizeof(channel->label) - 1);
		if (classify(channel)) {
			dev->num_channels++;
			dev->num_cells += channel->kind == CELL;
		}
	}

	qsort(dev->channels, dev->num_channels, sizeof(*dev->channels), compare_channels);
	for (unsigned int i = 0; i < dev->num_cells; i++)
		if (dev->channels[i].cell != i + 1)
			return -EBADMSG;
	return assign_chips(dev);
}
