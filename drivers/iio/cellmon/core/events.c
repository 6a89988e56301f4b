// SPDX-License-Identifier: GPL-2.0-only
/* Thresholds on cells and temperatures, as IIO events. */
#include <linux/limits.h>
#include <linux/property.h>

#include "attributes.h"
#include "consumers.h"
#include "limit.h"

#define THRESHOLD_ATTRIBUTES \
	(BIT(IIO_EV_INFO_ENABLE) | BIT(IIO_EV_INFO_VALUE) | BIT(IIO_EV_INFO_HYSTERESIS))

enum { UNDER, OVER, SIDES, HYSTERESIS = SIDES };

/**
 * struct cellmon_threshold - one side of a channel's limits
 * @limit: the threshold and its state
 * @enabled: it sends events
 * @reported: the event for this excursion has been sent
 */
struct cellmon_threshold {
	struct cellmon_limit limit;
	bool enabled;
	bool reported;
};

/**
 * struct cellmon_events - the thresholds of a chain
 * @consumer: has a period while any is enabled
 * @core: the chain
 * @enabled: how many are
 * @described_under_uv: the description's undervoltage limit, or S32_MIN
 * @thresholds: indexed as the channels are
 */
struct cellmon_events {
	struct cellmon_consumer consumer;
	struct cellmon_core *core;
	unsigned int enabled;
	s32 described_under_uv;
	struct cellmon_threshold thresholds[][SIDES];
};

const struct iio_event_spec cellmon_event_specs[SIDES] = {
	[UNDER] = {
		.type = IIO_EV_TYPE_THRESH,
		.dir = IIO_EV_DIR_FALLING,
		.mask_separate = THRESHOLD_ATTRIBUTES,
	},
	[OVER] = {
		.type = IIO_EV_TYPE_THRESH,
		.dir = IIO_EV_DIR_RISING,
		.mask_separate = THRESHOLD_ATTRIBUTES,
	},
};

static void check_channel(struct cellmon_core *core, const struct iio_chan_spec *spec,
			  const struct cellmon_snapshot *snapshot)
{
	struct cellmon_threshold *thresholds = core->events->thresholds[spec->address];
	const struct cellmon_reading *reading = &snapshot->readings[spec->address];
	s32 value = reading->value;

	/* Past the converter's range is past any limit. Other errors change nothing. */
	if (reading->flags & BIT(CELLMON_OUT_OF_RANGE))
		value = value > (core->info->min_uv + core->info->max_uv) / 2 ? S32_MAX : S32_MIN;
	else if (reading->err)
		return;

	cellmon_limit_below(&thresholds[UNDER].limit, value);
	cellmon_limit_above(&thresholds[OVER].limit, value);

	for (unsigned int side = 0; side < SIDES; side++) {
		bool report = thresholds[side].enabled && thresholds[side].limit.tripped;

		if (report && !thresholds[side].reported)
			iio_push_event(core->cm.indio_dev,
				       IIO_EVENT_CODE(spec->type, spec->differential, 0,
						      cellmon_event_specs[side].dir,
						      IIO_EV_TYPE_THRESH, 0, spec->channel,
						      spec->channel2),
				       snapshot->timestamp);
		thresholds[side].reported = report;
	}
}

static void events_scanned(struct cellmon_consumer *consumer,
			   const struct cellmon_snapshot *snapshot)
{
	struct cellmon_core *core = container_of(consumer, struct cellmon_events, consumer)->core;
	struct iio_dev *indio_dev = core->cm.indio_dev;

	for (int i = 0; i < indio_dev->num_channels; i++) {
		const struct iio_chan_spec *spec = &indio_dev->channels[i];

		if (spec->event_spec && (spec->type == IIO_VOLTAGE || snapshot->has_sensors))
			check_channel(core, spec, snapshot);
	}
}

/* A bit for each &enum cellmon_flag that the channel's thresholds give. */
unsigned long cellmon_tripped_limits(struct cellmon_core *core, unsigned int address)
{
	const struct cellmon_threshold *thresholds = core->events->thresholds[address];
	bool cell = address < core->num_cells;
	unsigned long flags = 0;

	if (thresholds[UNDER].limit.tripped)
		flags |= BIT(cell ? CELLMON_UNDERVOLTAGE : CELLMON_UNDERTEMPERATURE);
	if (thresholds[OVER].limit.tripped)
		flags |= BIT(cell ? CELLMON_OVERVOLTAGE : CELLMON_OVERTEMPERATURE);
	return flags;
}

s32 cellmon_described_undervoltage(struct cellmon_core *core)
{
	return core->events->described_under_uv;
}

/* A chip has one pair of comparators, so they follow its strictest cell. */
static void update_comparators(struct cellmon_core *core)
{
	for (unsigned int i = 0; i < core->cm.num_chips; i++) {
		core->cm.chips[i].under_uv = S32_MIN;
		core->cm.chips[i].over_uv = S32_MAX;
	}
	for (unsigned int i = 0; i < core->num_cells; i++) {
		struct cellmon_chip *chip = &core->cm.chips[core->channels[i].chip];
		const struct cellmon_threshold *cell = core->events->thresholds[i];

		chip->under_uv = max(chip->under_uv, cell[UNDER].limit.value);
		chip->over_uv = min(chip->over_uv, cell[OVER].limit.value);
	}
}

static void enable_threshold(struct cellmon_events *events, struct cellmon_threshold *threshold,
			     bool enabled)
{
	events->enabled += enabled - threshold->enabled;
	events->consumer.period = events->enabled ? CELLMON_WATCH_PERIOD : 0;
	threshold->enabled = enabled;
	threshold->reported &= enabled;
}

/* The lowest and highest that a limit, or its hysteresis, may be. */
static void allowed_range(struct cellmon_core *core, bool cell, bool hysteresis, s32 range[2])
{
	if (hysteresis) {
		range[0] = 0;
		range[1] = cell ? 1000000 : 50000;
	} else {
		range[0] = cell ? min(core->info->min_uv, 0) : CELLMON_MIN_MC;
		range[1] = cell ? cellmon_highest_limit_uv(core) : CELLMON_MAX_MC;
	}
}

struct threshold_write {
	unsigned int address;
	unsigned int side;
	enum iio_event_info info;
	int value;
	int fraction;
};

static int write_threshold(struct cellmon_core *core, void *arg)
{
	const struct threshold_write *write = arg;
	struct cellmon_threshold *both = core->events->thresholds[write->address];
	struct cellmon_limit *limit = &both[write->side].limit;
	bool hysteresis = write->info == IIO_EV_INFO_HYSTERESIS;
	s32 range[2];

	allowed_range(core, write->address < core->num_cells, hysteresis, range);
	if (!hysteresis)
		range[!write->side] = both[!write->side].limit.value;

	if (write->info == IIO_EV_INFO_ENABLE) {
		enable_threshold(core->events, &both[write->side], write->value);
	} else if (write->fraction || write->value < range[0] || write->value > range[1]) {
		dev_info_ratelimited(core->cm.dev, "that %s takes a whole number from %d to %d\n",
				     hysteresis ? "hysteresis" : "threshold", range[0], range[1]);
		return -EINVAL;
	} else if (hysteresis) {
		limit->hysteresis = write->value;
	} else if (write->value != limit->value) {
		/* The hysteresis belongs to an excursion past the old threshold. */
		limit->value = write->value;
		limit->tripped = false;
	}
	update_comparators(core);
	cellmon_settings_changed(core);
	return 0;
}

int cellmon_write_event_value(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			      enum iio_event_type type, enum iio_event_direction dir,
			      enum iio_event_info info, int val, int val2)
{
	struct threshold_write write = { chan->address, dir == IIO_EV_DIR_RISING, info, val, val2 };

	return cellmon_run(iio_priv(indio_dev), CELLMON_NEED_NOTHING, write_threshold, &write);
}

int cellmon_write_event_config(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			       enum iio_event_type type, enum iio_event_direction dir,
			       compat_event_state state)
{
	return cellmon_write_event_value(indio_dev, chan, type, dir, IIO_EV_INFO_ENABLE, state, 0);
}

static const struct cellmon_threshold *threshold_of(struct iio_dev *indio_dev,
						    const struct iio_chan_spec *chan,
						    enum iio_event_direction dir)
{
	struct cellmon_core *core = iio_priv(indio_dev);

	return &core->events->thresholds[chan->address][dir == IIO_EV_DIR_RISING];
}

int cellmon_read_event_config(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			      enum iio_event_type type, enum iio_event_direction dir)
{
	return READ_ONCE(threshold_of(indio_dev, chan, dir)->enabled);
}

int cellmon_read_event_value(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			     enum iio_event_type type, enum iio_event_direction dir,
			     enum iio_event_info info, int *val, int *val2)
{
	const struct cellmon_limit *limit = &threshold_of(indio_dev, chan, dir)->limit;

	*val = info == IIO_EV_INFO_VALUE ? READ_ONCE(limit->value) : READ_ONCE(limit->hysteresis);
	return IIO_VAL_INT;
}

/* The two limits and the hysteresis that a kind of channel starts with, and their properties. */
static const struct initial_limits {
	enum cellmon_kind kind;
	s32 values[SIDES + 1];
	const char *names[SIDES + 1];
} initial_limits[] = {
	{ CELLMON_CELL, { 2500000, 4250000, 20000 },
	  { "cell-undervoltage-microvolt", "cell-overvoltage-microvolt",
	    "cell-hysteresis-microvolt" } },
	{ CELLMON_NTC, { -20000, 60000, 2000 },
	  { "undertemperature-millicelsius", "overtemperature-millicelsius",
	    "temperature-hysteresis-millicelsius" } },
	{ CELLMON_DIE, { -40000, 85000, 2000 } },
};

static int read_limits(struct cellmon_core *core, struct initial_limits limits)
{
	struct cellmon_events *events = core->events;
	bool cell = limits.kind == CELLMON_CELL;
	struct device *dev = core->cm.dev;
	int given[SIDES + 1] = { };

	for (unsigned int i = 0; i < ARRAY_SIZE(given) && limits.names[i]; i++) {
		s32 range[2];

		allowed_range(core, cell, i == HYSTERESIS, range);
		given[i] = cellmon_read_optional(dev, dev_fwnode(dev), limits.names[i], range[0],
						 range[1], &limits.values[i]);
		if (given[i] < 0)
			return given[i];
	}
	if (limits.values[UNDER] > limits.values[OVER])
		return dev_err_probe(dev, -EINVAL, "%s (%d) is above %s (%d)\n",
				     limits.names[UNDER], limits.values[UNDER],
				     limits.names[OVER], limits.values[OVER]);
	if (cell)
		events->described_under_uv = given[UNDER] ? limits.values[UNDER] : S32_MIN;

	for (unsigned int i = 0; i < core->num_channels; i++) {
		if (core->channels[i].kind != limits.kind)
			continue;
		for (unsigned int side = 0; side < SIDES; side++) {
			struct cellmon_threshold *threshold = &events->thresholds[i][side];

			threshold->limit.value = limits.values[side];
			threshold->limit.hysteresis = limits.values[HYSTERESIS];
			enable_threshold(events, threshold, given[side]);
		}
	}
	return 0;
}

int cellmon_events_init(struct cellmon_core *core)
{
	struct cellmon_events *events;
	int ret = 0;

	events = devm_kzalloc(core->cm.dev, struct_size(events, thresholds, core->num_channels),
			      GFP_KERNEL);
	if (!events)
		return -ENOMEM;

	core->events = events;
	events->core = core;
	events->consumer.scanned = events_scanned;
	cellmon_add_consumer(core, &events->consumer);

	for (unsigned int i = 0; i < ARRAY_SIZE(initial_limits) && !ret; i++)
		ret = read_limits(core, initial_limits[i]);
	update_comparators(core);
	return ret;
}
