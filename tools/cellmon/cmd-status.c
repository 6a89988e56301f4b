// SPDX-License-Identifier: GPL-2.0-only
/* cellmon status */
#include <string.h>

#include "command.h"
#include "json.h"
#include "notes.h"
#include "reading.h"
#include "supply.h"

#define CELLS_PER_LINE 6

static struct text spread(struct extremes extremes)
{
	if (!extremes.lowest)
		return text("-");
	return text("%s mV", rounded(extremes.highest->value - extremes.lowest->value, 3, 1).s);
}

static void print_extreme(const char *heading, const struct channel *channel)
{
	if (channel)
		print_value(heading, text("%s %s  %s", channel_value(channel).s,
					  unit_of(channel)->symbol, channel->label).s);
}

static void print_summary(const struct device *dev, const struct reading *reading)
{
	unsigned int missing = 0;
	struct text stack;

	for (unsigned int i = 0; i < dev->num_cells; i++)
		missing += !!dev->channels[i].err;

	if (missing)
		stack = text("unknown: %u of %u cells cannot be read", missing, dev->num_cells);
	else
		stack = text("%s V  %u cell%s", channel_value(reading->stack).s, dev->num_cells,
			     dev->num_cells == 1 ? "" : "s");
	print_value("stack", stack.s);
	print_extreme("lowest", reading->extremes.lowest);
	print_extreme("highest", reading->extremes.highest);
	if (reading->extremes.lowest)
		print_value("spread", spread(reading->extremes).s);
	print_extreme("coldest", reading->extremes.coldest);
	print_extreme("hottest", reading->extremes.hottest);
	print_value("balancing", balancing_summary(dev, reading).s);
}

#define CHIP_ROW "  %4s  %-7s  %6s  %6s  %8s  %5s  %-11s  "
#define STATE_INDENT 63

/* No chip may be called "ok" while there is a fault that could be any chip's. */
static bool all_faults_placed(const struct device *dev, const struct reading *reading)
{
	const char *rest = reading->faults.s;
	struct text placed = { "" }, word;

	for_each_channel(channel, dev)
		add_words(&placed, channel->faults.s);
	while ((rest = next_word(rest, &word)))
		if (!has_word(placed.s, word.s))
			return false;
	return true;
}

/* The column has room for two values, so more are given as a range. */
static struct text thermistor_values(const struct device *dev, unsigned int chip)
{
	const struct channel *coldest = NULL, *hottest = NULL;
	struct text values = { "" };
	unsigned int count = 0;

	for_each_channel(channel, dev) {
		if (channel->chip != chip || channel->kind != THERMISTOR)
			continue;
		count++;
		append(&values, " ", "%s", channel_value(channel).s);
		if (!channel->err)
			widen_range(channel, &coldest, &hottest);
	}
	if (!coldest && count != 2)
		return text("-");
	return count > 2 ? text("%s..%s", channel_value(coldest).s, channel_value(hottest).s) :
			   values;
}

static void print_chip(const struct device *dev, unsigned int chip, const char *no_fault)
{
	struct text faults = { "" }, state = balancing_cells(dev, chip);
	struct extremes extremes = find_extremes(dev, chip);
	const struct channel *die = NULL;
	bool cells[MAX_CELLS] = { };
	int column;

	for_each_channel(channel, dev) {
		if (channel->chip != chip || channel->kind == AUX)
			continue;
		add_words(&faults, channel->faults.s);
		if (channel->kind == CELL)
			cells[channel->cell - 1] = true;
		else if (channel->kind == DIE)
			die = channel;
	}

	column = printf(CHIP_ROW, text("%u", chip).s, cell_list(cells, dev->num_cells).s,
			channel_value(extremes.lowest).s, channel_value(extremes.highest).s,
			spread(extremes).s, channel_value(die).s, thermistor_values(dev, chip).s);
	column = print_folded(*faults.s ? RED : GREEN, *faults.s ? faults.s : no_fault, column,
			      STATE_INDENT);
	if (*state.s)
		print_folded(YELLOW, text(", balancing %s", state.s).s, column, STATE_INDENT);
	putchar('\n');
}

static void print_cells(const struct device *dev)
{
	unsigned int column = 0;

	for (unsigned int i = 0; i < dev->num_cells; i++) {
		const struct channel *cell = &dev->channels[i];
		const char *mark = *cell->faults.s ? "!" : cell->balancing ? "*" : "";

		if (!i || cell->chip != cell[-1].chip || column == CELLS_PER_LINE) {
			putchar('\n');
			column = 0;
		}
		printf("%*u ", column++ && (*cell[-1].faults.s || cell[-1].balancing) ? 5 : 6,
		       cell->cell);
		print_coloured(*cell->faults.s ? RED : cell->balancing ? YELLOW : PLAIN,
			       text("%6s%s", channel_value(cell).s, mark).s);
	}
	putchar('\n');
}

static struct text fault_detail(const struct channel *channel)
{
	if (!channel->err)
		return text(" at %s %s", channel_value(channel).s, unit_of(channel)->symbol);
	if (has_word(channel->faults.s, "open-wire"))
		return text("; check its two sense wires");
	if (has_word(channel->faults.s, "sensor-fault"))
		return text("; it is open or shorted");
	if (has_word(channel->faults.s, "self-test-failed"))
		return text("; chip %u measures wrong: run selftest again", channel->chip);
	return text("%s", "");
}

/* An unreachable chip gets one line for all its channels. */
static void print_faults(const struct device *dev, const struct reading *reading)
{
	struct text advice = unreachable_advice(dev);

	for_each_channel(channel, dev) {
		int column;

		if (!*channel->faults.s || equal(channel->faults.s, "unreachable") ||
		    channel->kind == AUX)
			continue;
		column = printf("  %s: ", printable(channel->label).s);
		column = print_folded(RED, channel->faults.s, column, CONTINUED_INDENT);
		print_folded(PLAIN, fault_detail(channel).s, column, CONTINUED_INDENT);
		putchar('\n');
	}
	if (*advice.s)
		print_line("  %s", advice.s);
	if (has_word(reading->faults.s, "unwatched-cell"))
		print_line("  a cell is on an input described as unused: see dmesg for the mask");
}

static void print_status(const struct device *dev, const struct reading *reading, bool cells)
{
	show_verdict(dev, reading->faults.s, false);
	print_faults(dev, reading);
	print_summary(dev, reading);
	printf("\n" CHIP_ROW "state\n", "chip", "cells", "low V", "high V", "spread",
	       "die C", "ntc C");
	for (unsigned int chip = 1; chip <= dev->num_chips; chip++)
		print_chip(dev, chip, all_faults_placed(dev, reading) ? "ok" : "cells ok");
	if (cells)
		print_cells(dev);
}

static void json_channel(const char *key, const struct channel *channel)
{
	if (!channel) {
		json_literal(key, NULL);
		return;
	}

	json_open(key, '{');
	json_string("label", channel->label);
	if (channel->kind == CELL)
		json_integer("cell", channel->cell);
	json_integer("chip", channel->chip);
	json_reading(is_temperature(channel) ? "celsius" : "volts", channel);
	json_words("faults", channel->faults.s);
	if (channel->kind == CELL && channel->switch_err)
		json_literal("balancing", NULL);
	else if (channel->kind == CELL)
		json_bool("balancing", channel->balancing);
	json_close('}');
}

static void json_channels(const char *key, const struct device *dev, enum channel_kind first,
			  enum channel_kind last)
{
	json_open(key, '[');
	for_each_channel(channel, dev)
		if (channel->kind >= first && channel->kind <= last)
			json_channel(NULL, channel);
	json_close(']');
}

static void json_status(const struct device *dev, const struct reading *reading)
{
	const struct extremes *extremes = &reading->extremes;

	json_open(NULL, '{');
	show_verdict(dev, reading->faults.s, true);
	json_reading("stack_volts", reading->stack);
	json_channel("lowest", extremes->lowest);
	json_channel("highest", extremes->highest);
	json_literal("spread_volts", !extremes->lowest ? NULL :
		     decimal(extremes->highest->value - extremes->lowest->value, 6).s);
	if (dev->kind == MONITOR) {
		json_string("balance_mode", reading->balance_mode.s);
		json_string("balance_status", reading->balance_status.s);
	}
	json_channels("cells", dev, CELL, CELL);
	json_channels("temperatures", dev, DIE, THERMISTOR);
	json_channels("inputs", dev, AUX, AUX);
	json_close('}');
}

static enum outcome show_device(struct device *dev, const struct request *request)
{
	struct reading reading;
	enum outcome outcome;

	if (!dev->iio)
		return supply_show(dev, request->json);

	outcome = reading_take_or_report(dev, &reading);
	if (outcome == FAILED)
		return outcome;
	if (request->json)
		json_status(dev, &reading);
	else
		print_status(dev, &reading, request->cells);
	return outcome;
}

static enum outcome show_status(struct device *dev, const struct request *request)
{
	static bool follows_another;
	enum outcome outcome;

	if (request->json)
		return show_device(dev, request);

	if (follows_another)
		putchar('\n');
	follows_another = true;
	outcome = show_device(dev, request);
	notes_print(dev, request->directory);
	return outcome;
}

enum outcome run_status(struct system *system, const struct request *request)
{
	enum outcome outcome;

	notes_load(system, request->directory);
	outcome = report_each(system, request, show_status);
	/* A battery that is missing protects nothing, however well its monitor is. */
	explain_unbound(system);
	return outcome;
}
