// SPDX-License-Identifier: GPL-2.0-only
/* cellmon metrics: Prometheus's text format. A value that is not known has no line. */
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "notes.h"
#include "reading.h"
#include "replace.h"
#include "supply.h"

/* Always present, so that an alert has a series before its fault happens. */
#define MONITOR_FAULTS "undervoltage overvoltage open-wire unreachable out-of-range weak " \
	"undertemperature overtemperature sensor-fault self-test-failed unwatched-cell"

/* The format wants a family's lines together, so they are gathered first. */
struct family {
	struct text name;
	struct text help;
	char *lines;
	size_t length;
};

struct metrics {
	struct family *families;
	unsigned int count;
	const struct device *dev;
};

static struct family *find_family(struct metrics *metrics, const char *name, const char *help)
{
	for (unsigned int i = 0; i < metrics->count; i++)
		if (equal(metrics->families[i].name.s, name))
			return &metrics->families[i];

	metrics->families = resize(metrics->families, metrics->count + 1, sizeof(struct family));
	metrics->families[metrics->count] = (struct family){
		.name = text("%s", name),
		.help = text("%s", help),
	};
	return &metrics->families[metrics->count++];
}

static void extend(struct family *family, const char *string)
{
	family->lines = resize(family->lines, family->length + strlen(string), 1);
	memcpy(family->lines + family->length, string, strlen(string));
	family->length += strlen(string);
}

/* @labels are pairs of a name and a value, ending with NULL. The device's come before them. */
static void gauge(struct metrics *metrics, const char *name, const char *help,
		  const char * const *labels, long long value, int decimals)
{
	struct family *family = find_family(metrics, name, help);

	extend(family, text("cellmon_%s{device=", name).s);
	extend(family, metric_label(metrics->dev->name.s).s);
	extend(family, ",location=");
	extend(family, metric_label(device_location(metrics->dev)).s);
	for (; labels && *labels; labels += 2) {
		extend(family, text(",%s=", labels[0]).s);
		extend(family, metric_label(labels[1]).s);
	}
	extend(family, text("} %s\n", decimal(value, decimals).s).s);
}

#define LABELS(...) ((const char * const []){ __VA_ARGS__, NULL })

static void add_faults(struct metrics *metrics, const char *usual, const char *faults)
{
	struct text all = text("%s", usual), word;
	const char *rest = all.s;

	gauge(metrics, "healthy", "1 if the device has no fault.", NULL, !*faults, 0);
	add_words(&all, faults);
	while ((rest = next_word(rest, &word)))
		gauge(metrics, "fault", "1 while the device has this fault.",
		      LABELS("fault", word.s), has_word(faults, word.s), 0);
}

static void add_cell(struct metrics *metrics, const struct channel *cell)
{
	struct text number = text("%u", cell->cell), chip = text("%u", cell->chip);
	const char * const *labels = LABELS("chip", chip.s, "cell", number.s);

	if (!cell->err)
		gauge(metrics, "cell_voltage_volts", "A cell, counted from the bottom.", labels,
		      cell->value, 6);
	gauge(metrics, "cell_healthy", "1 if the cell has no fault.", labels, !*cell->faults.s, 0);
	if (!cell->switch_err)
		gauge(metrics, "cell_balancing", "1 while the cell is being balanced.", labels,
		      cell->balancing, 0);
}

static void add_channel(struct metrics *metrics, const struct channel *channel)
{
	if (channel->kind == CELL)
		add_cell(metrics, channel);
	else if (!channel->err && is_temperature(channel))
		gauge(metrics, "temperature_celsius", "A die or a thermistor.",
		      LABELS("sensor", channel->label), channel->value, 3);
	else if (!channel->err && channel->kind == AUX)
		gauge(metrics, "input_voltage_volts", "An input with no thermistor described.",
		      LABELS("sensor", channel->label), channel->value, 6);
}

static void add_stack(struct metrics *metrics, const struct reading *reading)
{
	const struct extremes *extremes = &reading->extremes;

	add_faults(metrics, metrics->dev->kind == MONITOR ? MONITOR_FAULTS : "", reading->faults.s);
	for_each_channel(channel, metrics->dev)
		add_channel(metrics, channel);

	if (reading->stack && !reading->stack->err && extremes->lowest) {
		gauge(metrics, "stack_voltage_volts", "All cells together.", NULL,
		      reading->stack->value, 6);
		gauge(metrics, "cell_spread_volts", "The highest cell less the lowest.", NULL,
		      extremes->highest->value - extremes->lowest->value, 6);
	}
	if (metrics->dev->kind == MONITOR)
		gauge(metrics, "balance_info", "The mode and the state of balancing.",
		      LABELS("mode", reading->balance_mode.s, "status", reading->balance_status.s),
		      1, 0);
}

static struct text string_of(const struct device *dev, const char *attribute)
{
	struct text value;

	attribute_read(dev, NULL, attribute, &value);
	return value;
}

static void add_supply(struct metrics *metrics)
{
	const struct device *dev = metrics->dev;
	long long value;

	add_faults(metrics, "", supply_faults(dev).s);
	gauge(metrics, "battery_info", "What the battery is, and its state in words.",
	      LABELS("manufacturer", string_of(dev, "manufacturer").s,
		     "model", string_of(dev, "model_name").s,
		     "serial", string_of(dev, "serial_number").s,
		     "status", string_of(dev, "status").s, "health", string_of(dev, "health").s,
		     "authentication", string_of(dev, "authentication_result").s), 1, 0);

	for (const struct property *property = supply_properties; property->attribute; property++)
		if (property->metric &&
		    !attribute_read_integer(dev, NULL, property->attribute, &value))
			gauge(metrics, text("battery_%s", property->metric).s,
			      text("The power supply's %s.", property->attribute).s, NULL, value,
			      property->metric_decimals);
}

static enum outcome add_device(struct metrics *metrics, struct device *dev)
{
	struct reading reading;
	bool up = !dev->iio || reading_take_or_report(dev, &reading) != FAILED;

	metrics->dev = dev;
	gauge(metrics, "up", "1 if the driver answered.", NULL, up, 0);
	if (!dev->iio)
		add_supply(metrics);
	else if (up)
		add_stack(metrics, &reading);
	return up ? HEALTHY : FAILED;
}

static enum outcome print_metrics(FILE *file, void *data)
{
	const struct metrics *metrics = data;

	for (unsigned int i = 0; i < metrics->count; i++) {
		const struct family *family = &metrics->families[i];

		fprintf(file, "# HELP cellmon_%s %s\n# TYPE cellmon_%s gauge\n", family->name.s,
			family->help.s, family->name.s);
		fwrite(family->lines, 1, family->length, file);
	}
	return HEALTHY;
}

/* A fault is in the metrics and not in the exit status, where it would stop their delivery. */
enum outcome run_metrics(struct system *system, const struct request *request)
{
	enum outcome outcome = HEALTHY;
	struct metrics metrics = { };
	unsigned int devices = 0;

	notes_load(system, request->directory);
	for_each_chosen(dev, system) {
		outcome = worse(outcome, add_device(&metrics, dev));
		devices++;
	}
	extend(find_family(&metrics, "devices", "Monitors and batteries found."),
	       text("cellmon_devices %u\n", devices).s);

	if (request->output)
		outcome = worse(outcome, replace_file(request->output, print_metrics, &metrics));
	else
		print_metrics(stdout, &metrics);

	for (unsigned int i = 0; i < metrics.count; i++)
		free(metrics.families[i].lines);
	free(metrics.families);
	return outcome;
}
