// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>

#include "json.h"
#include "reading.h"

/* Such an error is news of the pack. Any other means that we could not ask. */
static bool is_fault(int err)
{
	return err == -EIO || err == -ERANGE || err == -ENODATA;
}

static int read_faults(const struct device *dev, const struct channel *channel, struct text *faults)
{
	int ret = 0;

	faults->s[0] = '\0';
	if (dev->kind == MONITOR)
		ret = attribute_read(dev, channel, "status", faults);
	if (equal(faults->s, "ok"))
		faults->s[0] = '\0';
	return ret;
}

static int read_channel(const struct device *dev, struct channel *channel)
{
	long long closed = 0;

	channel->faults.s[0] = '\0';
	channel->err = attribute_read_integer(dev, channel, "raw", &channel->value);
	/* The divider has not settled in time. */
	if (channel->err == -ETIMEDOUT && channel->kind == THERMISTOR)
		channel->err = -EIO;
	if (channel->err && !is_fault(channel->err))
		return channel->err;
	if (channel->kind != CELL)
		return 0;

	channel->switch_err = attribute_read_integer(dev, channel, "balance_switch_en", &closed);
	channel->balancing = !channel->switch_err && closed;
	return is_fault(channel->switch_err) ? 0 : channel->switch_err;
}

static bool chip_shows(const struct device *dev, unsigned int chip, const char *word)
{
	for (unsigned int i = 0; i < dev->num_cells; i++)
		if (dev->channels[i].chip == chip && has_word(dev->channels[i].faults.s, word))
			return true;
	return false;
}

/* A missing value always has a word, even if the driver has none for it. */
static void name_missing_value(const struct device *dev, struct channel *channel,
			       struct reading *reading)
{
	if (!channel->err || *channel->faults.s || channel->kind == STACK)
		return;

	if (chip_shows(dev, channel->chip, "unreachable"))
		channel->faults = text("unreachable");
	else if (is_temperature(channel) && channel->err == -ERANGE)
		channel->faults = text("sensor-fault");
	else if (chip_shows(dev, channel->chip, "self-test-failed"))
		channel->faults = text("self-test-failed");
	else
		channel->faults = text("unreadable");

	/* An input that nothing describes may well be left open. */
	if (channel->kind != AUX)
		add_words(&reading->faults, channel->faults.s);
}

/* Sensors have no status of their own. Through iiod, they have no thresholds either. */
static void name_broken_limit(const struct device *dev, struct channel *channel,
			      const struct reading *reading)
{
	long long limit;

	if (!is_temperature(channel) || channel->err)
		return;
	if (has_word(reading->faults.s, "overtemperature") &&
	    !attribute_read_integer(dev, channel, "events/thresh_rising_value", &limit) &&
	    channel->value > limit)
		channel->faults = text("overtemperature");
	if (has_word(reading->faults.s, "undertemperature") &&
	    !attribute_read_integer(dev, channel, "events/thresh_falling_value", &limit) &&
	    channel->value < limit)
		channel->faults = text("undertemperature");
}

int reading_take(struct device *dev, struct reading *reading)
{
	int ret = 0;

	*reading = (struct reading){ .stack = dev->num_cells == 1 ? dev->channels : NULL };
	for_each_channel(channel, dev) {
		ret = read_channel(dev, channel);
		if (ret)
			return ret;
		if (channel->kind == STACK)
			reading->stack = channel;
	}

	/* After the values: the status keeps a word for some seconds, so it covers them all. */
	ret = read_faults(dev, NULL, &reading->faults);
	for (unsigned int i = 0; i < dev->num_cells && *reading->faults.s && !ret; i++)
		ret = read_faults(dev, &dev->channels[i], &dev->channels[i].faults);
	if (ret)
		return ret;

	for_each_channel(channel, dev) {
		name_missing_value(dev, channel, reading);
		name_broken_limit(dev, channel, reading);
	}
	reading->extremes = find_extremes(dev, 0);
	if (dev->settings_refused)
		add_words(&reading->faults, "settings-refused");

	if (dev->kind != MONITOR)
		return 0;
	return attribute_read(dev, NULL, "balance_mode", &reading->balance_mode) ?:
	       attribute_read(dev, NULL, "balance_status", &reading->balance_status);
}

enum outcome reading_take_or_report(struct device *dev, struct reading *reading)
{
	int ret = reading_take(dev, reading);

	if (ret)
		return fail("cannot read %s: %s", dev->title.s, explain(ret));
	return *reading->faults.s ? FAULTY : HEALTHY;
}

void widen_range(const struct channel *channel, const struct channel **low,
		 const struct channel **high)
{
	if (!*low || channel->value < (*low)->value)
		*low = channel;
	if (!*high || channel->value > (*high)->value)
		*high = channel;
}

/* Here and below, chip 0 is the whole stack. */
struct extremes find_extremes(const struct device *dev, unsigned int chip)
{
	struct extremes found = { };

	for_each_channel(channel, dev) {
		if (channel->err || (chip && channel->chip != chip))
			continue;
		if (channel->kind == CELL)
			widen_range(channel, &found.lowest, &found.highest);
		else if (is_temperature(channel))
			widen_range(channel, &found.coldest, &found.hottest);
	}
	return found;
}

/* For people: volts or degrees, with no unit. */
struct text channel_value(const struct channel *channel)
{
	if (!channel || channel->err)
		return text("-");
	return rounded(channel->value, unit_of(channel)->decimals, is_temperature(channel) ? 1 : 4);
}

struct text balancing_cells(const struct device *dev, unsigned int chip)
{
	bool closed[MAX_CELLS];

	for (unsigned int i = 0; i < dev->num_cells; i++)
		closed[i] = dev->channels[i].balancing && (!chip || dev->channels[i].chip == chip);
	return cell_list(closed, dev->num_cells);
}

struct text balancing_summary(const struct device *dev, const struct reading *reading)
{
	struct text summary = reading->balance_mode, cells = balancing_cells(dev, 0);
	bool unknown[MAX_CELLS];

	if (*reading->balance_status.s)
		append(&summary, ", ", "%s", reading->balance_status.s);
	if (*cells.s)
		append(&summary, ", ", "cells %s", cells.s);

	for (unsigned int i = 0; i < dev->num_cells; i++)
		unknown[i] = dev->channels[i].switch_err;
	cells = cell_list(unknown, dev->num_cells);
	if (*cells.s)
		append(&summary, ", ", "unknown for cells %s", cells.s);
	return *summary.s ? summary : text("none");
}

/* Where to look for the break in the chain; empty if there is none. */
struct text unreachable_advice(const struct device *dev)
{
	for (unsigned int i = 0; i < dev->num_cells; i++) {
		unsigned int chip = dev->channels[i].chip;

		if (!has_word(dev->channels[i].faults.s, "unreachable"))
			continue;
		return text("chip %u is unreachable: check that its cells power it, and %s", chip,
			    chip == 1 ? "the SPI wiring" : text("its link to chip %u", chip - 1).s);
	}
	return text("%s", "");
}

void json_reading(const char *key, const struct channel *channel)
{
	json_literal(key, !channel || channel->err ? NULL :
			  decimal(channel->value, unit_of(channel)->decimals).s);
}
