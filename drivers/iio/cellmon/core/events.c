// SPDX-License-Identifier: GPL-2.0-only
/* Thresholds on cells and temperatures, as IIO events. */
#include <linux/iio/events.h>
#include <linux/limits.h>

#include "compat/iio.h"
#include "core.h"

#define THRESHOLD_ATTRIBUTES \
	(BIT(IIO_EV_INFO_ENABLE) | BIT(IIO_EV_INFO_VALUE) | BIT(IIO_EV_INFO_HYSTERESIS))

static const struct iio_event_spec cellmon_event_specs[CELLMON_SIDES] = {
	[CELLMON_UNDER] = {
		.type = IIO_EV_TYPE_THRESH,
		.dir = IIO_EV_DIR_FALLING,
		.mask_separate = THRESHOLD_ATTRIBUTES,
	},
	[CELLMON_OVER] = {
		.type = IIO_EV_TYPE_THRESH,
		.dir = IIO_EV_DIR_RISING,
		.mask_separate = THRESHOLD_ATTRIBUTES,
	},
};

static u64 event_code(const struct iio_chan_spec *spec, enum iio_event_direction dir)
{
	return IIO_EVENT_CODE(spec->type, spec->differential, 0, dir, IIO_EV_TYPE_THRESH, 0,
			      spec->channel, spec->channel2);
}

static void check_channel(struct cellmon_state *st, const struct iio_chan_spec *spec)
{
	struct cellmon_channel *channel = &st->channels[spec->address];
	s32 reading = channel->value;

	/* Past the converter's range is past any limit. Other errors change nothing. */
	if (channel->flags & BIT(CELLMON_OUT_OF_RANGE))
		reading = reading > (st->cm.info->min_uv + st->cm.info->max_uv) / 2 ?
			  S32_MAX : S32_MIN;
	else if (channel->err)
		return;

	cellmon_limit_below(&channel->thresholds[CELLMON_UNDER].limit, reading);
	cellmon_limit_above(&channel->thresholds[CELLMON_OVER].limit, reading);

	for (unsigned int side = 0; side < CELLMON_SIDES; side++) {
		struct cellmon_threshold *threshold = &channel->thresholds[side];
		bool report = threshold->enabled && threshold->limit.tripped;

		if (report && !threshold->reported)
			iio_push_event(st->cm.indio_dev,
				       event_code(spec, cellmon_event_specs[side].dir),
				       st->cache.timestamp);
		threshold->reported = report;
	}
}

void cellmon_events_update(struct cellmon_state *st)
{
	struct iio_dev *indio_dev = st->cm.indio_dev;

	for (int i = 0; i < indio_dev->num_channels; i++) {
		const struct iio_chan_spec *spec = &indio_dev->channels[i];

		if (spec->event_spec && (spec->type == IIO_VOLTAGE || st->cache.has_sensors))
			check_channel(st, spec);
	}
}

/* A chip has one pair of comparators, so they follow its strictest cell. */
static void update_comparators(struct cellmon_state *st)
{
	for (unsigned int i = 0; i < st->num_cells; i++) {
		const struct cellmon_channel *cell = &st->channels[i];
		struct cellmon_chip *chip = &st->cm.chips[cell->chip];
		s32 under = cell->thresholds[CELLMON_UNDER].limit.value;
		s32 over = cell->thresholds[CELLMON_OVER].limit.value;

		chip->under_uv = cell->index ? max(chip->under_uv, under) : under;
		chip->over_uv = cell->index ? min(chip->over_uv, over) : over;
	}
}

/* The next read sees the change, without a scan for each of 96 writes. */
static void thresholds_changed(struct cellmon_state *st)
{
	update_comparators(st);
	if (st->balance.in_round) {
		cellmon_events_update(st);
		cellmon_status_update(st);
		cellmon_balance_update(st);
	} else {
		st->cache.valid = false;
	}
	cellmon_watch_schedule(st);
}

static struct cellmon_threshold *threshold_of(struct cellmon_state *st,
					      const struct iio_chan_spec *chan,
					      enum iio_event_direction dir)
{
	return &st->channels[chan->address].thresholds[dir == IIO_EV_DIR_RISING ?
						       CELLMON_OVER : CELLMON_UNDER];
}

static int cellmon_read_event_config(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
				     enum iio_event_type type, enum iio_event_direction dir)
{
	struct cellmon_state *st = iio_priv(indio_dev);

	guard(mutex)(&st->lock);
	return threshold_of(st, chan, dir)->enabled;
}

static int cellmon_write_event_config(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
				      enum iio_event_type type, enum iio_event_direction dir,
				      compat_event_state state)
{
	struct cellmon_state *st = iio_priv(indio_dev);
	struct cellmon_threshold *threshold = threshold_of(st, chan, dir);

	guard(mutex)(&st->lock);
	st->enabled_events += state - threshold->enabled;
	threshold->enabled = state;
	threshold->reported &= state;
	thresholds_changed(st);
	return 0;
}

static int cellmon_read_event_value(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
				    enum iio_event_type type, enum iio_event_direction dir,
				    enum iio_event_info info, int *val, int *val2)
{
	struct cellmon_state *st = iio_priv(indio_dev);
	const struct cellmon_limit *limit = &threshold_of(st, chan, dir)->limit;

	guard(mutex)(&st->lock);
	*val = info == IIO_EV_INFO_VALUE ? limit->value : limit->hysteresis;
	return IIO_VAL_INT;
}

static int cellmon_write_event_value(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
				     enum iio_event_type type, enum iio_event_direction dir,
				     enum iio_event_info info, int val, int val2)
{
	struct cellmon_state *st = iio_priv(indio_dev);
	struct cellmon_limit *limit = &threshold_of(st, chan, dir)->limit;
	bool cell = chan->type == IIO_VOLTAGE;
	s32 lowest, highest;

	guard(mutex)(&st->lock);
	if (info == IIO_EV_INFO_HYSTERESIS) {
		lowest = 0;
		highest = cell ? CELLMON_MAX_HYSTERESIS_UV : CELLMON_MAX_HYSTERESIS_MC;
	} else if (dir == IIO_EV_DIR_RISING) {
		lowest = threshold_of(st, chan, IIO_EV_DIR_FALLING)->limit.value;
		highest = cell ? cellmon_highest_limit_uv(st) : CELLMON_MAX_MC;
	} else {
		lowest = cell ? cellmon_lowest_limit_uv(st) : CELLMON_MIN_MC;
		highest = threshold_of(st, chan, IIO_EV_DIR_RISING)->limit.value;
	}
	if (val2 || val < lowest || val > highest) {
		dev_info_ratelimited(st->cm.dev, "that %s takes a whole number from %d to %d\n",
				     info == IIO_EV_INFO_VALUE ? "threshold" : "hysteresis",
				     lowest, highest);
		return -EINVAL;
	}

	if (info == IIO_EV_INFO_HYSTERESIS) {
		limit->hysteresis = val;
	} else if (val != limit->value) {
		/* The hysteresis belongs to an excursion past the old threshold. */
		limit->value = val;
		limit->tripped = false;
	}
	thresholds_changed(st);
	return 0;
}

void cellmon_events_setup(struct cellmon_state *st, struct iio_chan_spec *specs)
{
	for (struct iio_chan_spec *spec = specs; spec->type != IIO_TIMESTAMP; spec++) {
		if (spec->type == IIO_TEMP || st->channels[spec->address].kind == CELLMON_CELL) {
			spec->event_spec = cellmon_event_specs;
			spec->num_event_specs = ARRAY_SIZE(cellmon_event_specs);
		}
	}

	st->iio_info.read_event_config = cellmon_read_event_config;
	st->iio_info.write_event_config = cellmon_write_event_config;
	st->iio_info.read_event_value = cellmon_read_event_value;
	st->iio_info.write_event_value = cellmon_write_event_value;
	update_comparators(st);
}
