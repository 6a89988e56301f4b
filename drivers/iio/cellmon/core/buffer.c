// SPDX-License-Identifier: GPL-2.0-only
/* The triggered buffer and the device's own trigger. */
#include <linux/bitmap.h>
#include <linux/iio/buffer.h>
#include <linux/iio/trigger.h>
#include <linux/iio/trigger_consumer.h>
#include <linux/iio/triggered_buffer.h>
#include <linux/interrupt.h>
#include <linux/string.h>

#include "core.h"

static struct cellmon_channel *channel_at(struct cellmon_state *st, unsigned int scan_index)
{
	return &st->channels[st->cm.indio_dev->channels[scan_index].address];
}

static bool wants_sensors(struct cellmon_state *st)
{
	struct iio_dev *indio_dev = st->cm.indio_dev;
	unsigned int count = indio_dev->num_channels - 1;
	unsigned int last = find_last_bit(indio_dev->active_scan_mask, count);

	return last < count && channel_at(st, last)->kind > CELLMON_STACK;
}

static int push_sample(struct cellmon_state *st)
{
	struct iio_dev *indio_dev = st->cm.indio_dev;
	unsigned int index, count = 0;

	/* Padding must not carry values from an earlier choice of channels. */
	memset(st->sample, 0, indio_dev->scan_bytes);

	for_each_set_bit(index, indio_dev->active_scan_mask, indio_dev->num_channels - 1) {
		const struct cellmon_channel *channel = channel_at(st, index);

		if (channel->err)
			return channel->err;
		st->sample[count++] = channel->value;
	}
	return iio_push_to_buffers_with_timestamp(indio_dev, st->sample, st->cache.timestamp);
}

static void take_sample(struct cellmon_state *st)
{
	guard(mutex)(&st->lock);
	if (!st->running)
		return;

	/* During a round, the scan before it is offered once, with its own timestamp. */
	if (!st->balance.in_round)
		cellmon_scan(st, wants_sensors(st));
	if (st->cache.pushed)
		return;

	st->cache.pushed = true;
	if (push_sample(st))
		atomic_inc(&st->counters[CELLMON_COUNT_DROPPED_SAMPLES]);
}

static irqreturn_t cellmon_trigger_handler(int irq, void *data)
{
	struct iio_poll_func *poll = data;

	take_sample(iio_priv(poll->indio_dev));
	iio_trigger_notify_done(poll->indio_dev->trig);
	return IRQ_HANDLED;
}

static int cellmon_set_trigger_state(struct iio_trigger *trigger, bool state)
{
	struct cellmon_state *st = iio_trigger_get_drvdata(trigger);

	scoped_guard(mutex, &st->lock) {
		st->watch.streaming = state;
		st->watch.next_sample = ktime_get();
		cellmon_watch_schedule(st);
	}

	/* A poll that found its handler gone would leave the trigger busy for ever. */
	if (!state)
		flush_work(&st->watch.work);
	return 0;
}

static const struct iio_trigger_ops cellmon_trigger_ops = {
	.set_trigger_state = cellmon_set_trigger_state,
	.validate_device = iio_trigger_validate_own_device,
};

int cellmon_buffer_setup(struct cellmon_state *st)
{
	struct iio_dev *indio_dev = st->cm.indio_dev;
	struct device *dev = st->cm.dev;
	int ret;

	st->sample = devm_kzalloc(dev, ALIGN(st->num_channels * sizeof(s32), sizeof(s64)) +
				  sizeof(s64), GFP_KERNEL);
	st->trigger = devm_iio_trigger_alloc(dev, "%s-dev%d", indio_dev->name,
					     iio_device_id(indio_dev));
	if (!st->sample || !st->trigger)
		return -ENOMEM;

	st->trigger->ops = &cellmon_trigger_ops;
	iio_trigger_set_drvdata(st->trigger, st);
	ret = devm_iio_trigger_register(dev, st->trigger) ?:
	      devm_iio_triggered_buffer_setup(dev, indio_dev, NULL, cellmon_trigger_handler, NULL);
	if (ret)
		return ret;

	/* IIO drops this reference only from a device that has a triggered buffer. */
	indio_dev->trig = iio_trigger_get(st->trigger);
	return 0;
}
