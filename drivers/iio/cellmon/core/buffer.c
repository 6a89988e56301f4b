// SPDX-License-Identifier: GPL-2.0-only
/* The triggered buffer and the device's own trigger. */
#include <linux/bitmap.h>
#include <linux/iio/buffer.h>
#include <linux/iio/trigger.h>
#include <linux/iio/trigger_consumer.h>
#include <linux/iio/triggered_buffer.h>
#include <linux/interrupt.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "consumers.h"

/* A stream that a wire check or a confirmation delayed by less than this catches up. */
#define MAX_LAG		(250 * NSEC_PER_MSEC)

/**
 * struct cellmon_buffer - streaming
 * @consumer: its timer is the device's own trigger
 * @core: the chain
 * @next_sample: when that trigger fires next, or 0 if it is not in use
 * @owed: a trigger has fired, and its sample is still to come
 * @pushed: the start of the last scan that gave a sample
 * @sample: room for one
 */
struct cellmon_buffer {
	struct cellmon_consumer consumer;
	struct cellmon_core *core;
	ktime_t next_sample;
	bool owed;
	ktime_t pushed;
	s32 sample[] __aligned(8);
};

static bool wants_sensors(struct cellmon_core *core)
{
	struct iio_dev *indio_dev = core->cm.indio_dev;
	unsigned int count = indio_dev->num_channels - 1;
	unsigned int last = find_last_bit(indio_dev->active_scan_mask, count);

	return last < count && indio_dev->channels[last].address > core->num_cells;
}

static int push_sample(struct cellmon_buffer *buffer, const struct cellmon_snapshot *snapshot)
{
	struct iio_dev *indio_dev = buffer->core->cm.indio_dev;
	unsigned int index, count = 0;

	/* Padding must not carry values from an earlier choice of channels. */
	memset(buffer->sample, 0, indio_dev->scan_bytes);

	for_each_set_bit(index, indio_dev->active_scan_mask, indio_dev->num_channels - 1) {
		const struct cellmon_reading *reading =
			&snapshot->readings[indio_dev->channels[index].address];

		if (reading->err)
			return reading->err;
		buffer->sample[count++] = reading->value;
	}
	return iio_push_to_buffers_with_timestamp(indio_dev, buffer->sample, snapshot->timestamp);
}

static void buffer_scanned(struct cellmon_consumer *consumer,
			   const struct cellmon_snapshot *snapshot)
{
	struct cellmon_buffer *buffer = container_of(consumer, struct cellmon_buffer, consumer);
	int ret;

	if (!buffer->owed)
		return;

	ret = push_sample(buffer, snapshot);
	buffer->pushed = snapshot->started;
	buffer->owed = ret == CELLMON_UNSETTLED && snapshot->settling;
	consumer->awaits_temperatures = buffer->owed;
	if (ret && !buffer->owed)
		atomic_inc(&buffer->core->counters[CELLMON_COUNT_DROPPED_SAMPLES]);
}

static int take_sample(struct cellmon_core *core, void *unused)
{
	const struct cellmon_snapshot *snapshot = cellmon_snapshot(core);
	struct cellmon_buffer *buffer = core->buffer;

	if (!cellmon_scans_paused(core)) {
		buffer->owed = true;
		cellmon_request_scan(core, wants_sensors(core));
	} else if (buffer->pushed != snapshot->started) {
		/* The scan before a pause is offered once, with its own timestamp. */
		buffer->owed = true;
		buffer_scanned(&buffer->consumer, snapshot);
	}
	return 0;
}

static irqreturn_t cellmon_trigger_handler(int irq, void *data)
{
	struct iio_poll_func *poll = data;

	cellmon_run(iio_priv(poll->indio_dev), CELLMON_NEED_RUNNING, take_sample, NULL);
	iio_trigger_notify_done(poll->indio_dev->trig);
	return IRQ_HANDLED;
}

/* No other device can use the trigger, so its samples need not go through IIO's interrupt. */
static void own_trigger_fired(struct cellmon_consumer *consumer)
{
	struct cellmon_buffer *buffer = container_of(consumer, struct cellmon_buffer, consumer);
	ktime_t period = cellmon_sampling_period(buffer->core);
	ktime_t now = ktime_get(), lag;

	if (!buffer->next_sample)
		buffer->next_sample = now;

	lag = now - buffer->next_sample;
	if (lag > MAX_LAG) {
		s64 missed = div64_s64(lag, period);

		atomic_add(missed, &buffer->core->counters[CELLMON_COUNT_MISSED_PERIODS]);
		buffer->next_sample += missed * period;
	}
	buffer->next_sample += period;
	consumer->due = buffer->next_sample;
	take_sample(buffer->core, NULL);
}

static void buffer_stopped(struct cellmon_consumer *consumer)
{
	container_of(consumer, struct cellmon_buffer, consumer)->next_sample = 0;
}

void cellmon_buffer_follow_frequency(struct cellmon_core *core)
{
	struct cellmon_buffer *buffer = core->buffer;
	ktime_t latest = ktime_get() + cellmon_sampling_period(core);

	buffer->next_sample = min(buffer->next_sample, latest);
	buffer->consumer.due = min(buffer->consumer.due, latest);
}

static int set_own_trigger(struct cellmon_core *core, void *on)
{
	core->buffer->next_sample = 0;
	core->buffer->consumer.due = *(bool *)on ? ktime_get() : 0;
	return 0;
}

static int cellmon_set_trigger_state(struct iio_trigger *trigger, bool on)
{
	return cellmon_run(iio_trigger_get_drvdata(trigger), CELLMON_NEED_NOTHING, set_own_trigger,
			   &on);
}

static const struct iio_trigger_ops cellmon_trigger_ops = {
	.set_trigger_state = cellmon_set_trigger_state,
	.validate_device = iio_trigger_validate_own_device,
};

static int drop_owed_sample(struct cellmon_core *core, void *unused)
{
	core->buffer->owed = false;
	core->buffer->consumer.awaits_temperatures = false;
	return 0;
}

static int cellmon_buffer_predisable(struct iio_dev *indio_dev)
{
	return cellmon_run(iio_priv(indio_dev), CELLMON_NEED_NOTHING, drop_owed_sample, NULL);
}

static const struct iio_buffer_setup_ops cellmon_buffer_ops = {
	.predisable = cellmon_buffer_predisable,
};

int cellmon_buffer_init(struct cellmon_core *core)
{
	struct iio_dev *indio_dev = core->cm.indio_dev;
	struct device *dev = core->cm.dev;
	struct cellmon_buffer *buffer;
	struct iio_trigger *trigger;
	int ret;

	/* The timestamp and its padding take the room of three values. */
	buffer = devm_kzalloc(dev, struct_size(buffer, sample, core->num_channels + 3), GFP_KERNEL);
	trigger = devm_iio_trigger_alloc(dev, "%s-dev%d", indio_dev->name,
					 iio_device_id(indio_dev));
	if (!buffer || !trigger)
		return -ENOMEM;

	core->buffer = buffer;
	buffer->core = core;
	buffer->consumer.scanned = buffer_scanned;
	buffer->consumer.timer = own_trigger_fired;
	buffer->consumer.stopped = buffer_stopped;
	cellmon_add_consumer(core, &buffer->consumer);

	trigger->ops = &cellmon_trigger_ops;
	iio_trigger_set_drvdata(trigger, core);
	ret = devm_iio_trigger_register(dev, trigger) ?:
	      devm_iio_triggered_buffer_setup(dev, indio_dev, NULL, cellmon_trigger_handler,
					      &cellmon_buffer_ops);
	if (ret)
		return ret;

	/* IIO drops this reference only from a device that has a triggered buffer. */
	indio_dev->trig = iio_trigger_get(trigger);
	return 0;
}
