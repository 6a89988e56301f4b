// SPDX-License-Identifier: GPL-2.0-only
/* Users keep these files, so their names and every version ever written must stay readable. */
#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lines.h"
#include "saved.h"

#define MAGIC		"cellmon-settings "
#define VERSION		"1"
#define LAST_LINE	"end"
#define UTF8_MARK	"\xef\xbb\xbf"
/* Several times what the longest chain needs. */
#define MAX_LINES	32768

static const char *driver_name(const struct device *dev)
{
	return dev->model ? dev->model->name : "cellmon-battery";
}

/*
 * SPI buses and IIO devices are numbered in the order of probing, so a device
 * is known by the path to its controller and by its chip select.
 */
struct path saved_path(const struct device *dev, const char *directory, const char *suffix)
{
	const char *path = dev->parent ?: dev->dir;
	struct text parts = text("%s", after(path, "/sys/devices/") ?: path), place = { "" };
	char *rest = parts.s, *part;
	struct path result;

	while ((part = strsep(&rest, "/"))) {
		if (!fnmatch("spi[0-9]*.[0-9]*", part, 0))
			append(&place, "-", "cs%s", strchr(part, '.') + 1);
		else if (fnmatch("spi[0-9]*", part, 0) && !equal(part, "spi_master"))
			append(&place, "-", "%s", part);
	}
	snprintf(result.s, sizeof(result.s), "%s/%s@%s%s", directory, driver_name(dev), place.s,
		 suffix);
	return result;
}

static struct text identity(const struct device *dev)
{
	if (dev->kind == MONITOR)
		return text("device %s with %u cells", driver_name(dev), dev->num_cells);
	return text("device %s", driver_name(dev));
}

static int write_of_device(FILE *file, const struct device *dev, const struct setting *setting)
{
	struct text value;
	int ret;

	if (!setting_applies(setting, dev, NULL))
		return 0;
	ret = setting_read(setting, dev, NULL, &value);
	if (ret)
		return ret;

	/* A cut-off that nobody has tightened follows a new description. */
	value = setting_is_as_described(setting, dev, value.s) ? text(DESCRIBED) :
								 setting_spelt(setting, value.s);
	fprintf(file, "%s = %s\n", setting->name, value.s);
	return 0;
}

/* The value that most of the channels of @kind have, or NULL. Empty ones do not count. */
static const char *commonest(const struct device *dev, const struct text *values,
			     enum channel_kind kind)
{
	const char *best = NULL;
	unsigned int most = 0;

	for (unsigned int i = 0; i + most < dev->num_channels; i++) {
		unsigned int count = 0;

		if (dev->channels[i].kind != kind || !*values[i].s)
			continue;
		for (unsigned int j = i; j < dev->num_channels; j++)
			count += dev->channels[j].kind == kind && equal(values[i].s, values[j].s);
		if (count > most) {
			most = count;
			best = values[i].s;
		}
	}
	return best;
}

static void write_rule_and_exceptions(FILE *file, const struct device *dev,
				      const struct setting *setting, const struct text *values,
				      enum channel_kind kind)
{
	const char *rule = commonest(dev, values, kind);

	if (!rule)
		return;
	fprintf(file, "%s%s = %s\n", kind == DIE ? "die." : "", setting->name,
		setting_spelt(setting, rule).s);
	for (unsigned int i = 0; i < dev->num_channels; i++)
		if (dev->channels[i].kind == kind && !equal(values[i].s, rule))
			fprintf(file, "%s = %s\n", setting_key(setting, &dev->channels[i]).s,
				setting_spelt(setting, values[i].s).s);
}

static int write_of_channels(FILE *file, const struct device *dev, const struct setting *setting)
{
	struct text *values = resize(NULL, dev->num_channels, sizeof(*values));
	int ret = setting_read_channels(setting, dev, values);

	if (!ret) {
		write_rule_and_exceptions(file, dev, setting, values, CELL);
		write_rule_and_exceptions(file, dev, setting, values, THERMISTOR);
		write_rule_and_exceptions(file, dev, setting, values, DIE);
	}
	free(values);
	return ret;
}

enum outcome saved_write(FILE *file, const struct device *dev, unsigned int groups)
{
	int ret = 0;

	fprintf(file, MAGIC VERSION "\n%s\n", identity(dev).s);
	for (const struct setting *setting = settings; setting->name && !ret; setting++) {
		if (!(setting->group & groups))
			continue;
		ret = setting->scope == OF_DEVICE ? write_of_device(file, dev, setting) :
						    write_of_channels(file, dev, setting);
	}
	fputs(LAST_LINE "\n", file);

	return ret ? fail("%s: cannot read the settings: %s", dev->title.s, explain(ret)) : HEALTHY;
}

/* Without the byte-order mark, the comment and the space around it. */
static const char *content(struct text *line)
{
	char *end = strchrnul(line->s, '#');
	const char *start;

	while (end > line->s && isspace((unsigned char)end[-1]))
		end--;
	*end = '\0';
	start = after(line->s, UTF8_MARK) ?: line->s;
	return start + strspn(start, " \t");
}

enum part {
	AT_VERSION,
	AT_DEVICE,
	AT_SETTINGS,
	AT_END,
};

static enum outcome take_line(struct plan *plan, const char *line, enum part *part)
{
	const char *origin = plan->origin.s;

	switch (*part) {
	case AT_VERSION:
		if (strncasecmp(line, MAGIC, strlen(MAGIC)))
			return fail("%s: the file must start with '" MAGIC VERSION "'", origin);
		if (strcasecmp(line, MAGIC VERSION))
			return fail("%s: version '%.20s' is unknown; this cellmon reads " VERSION,
				    origin, line + strlen(MAGIC));
		break;
	case AT_DEVICE:
		if (strcasecmp(line, identity(plan->dev).s))
			return fail("%s: saved for '%.60s', but this is '%s'", origin, line,
				    identity(plan->dev).s);
		break;
	case AT_SETTINGS:
		if (strcasecmp(line, LAST_LINE))
			return plan_assign(plan, line);
		break;
	case AT_END:
		return fail("%s: there is text after '" LAST_LINE "'", origin);
	}
	++*part;
	return HEALTHY;
}

/* Fills in @plan, and writes nothing to the device. */
enum outcome saved_read(FILE *file, const char *path, struct plan *plan)
{
	struct lines lines = lines_open(file);
	enum part part = AT_VERSION;

	plan->groups = SAVED;
	for (unsigned int number = 1; !feof(file); number++) {
		struct text line;
		const char *problem = lines_next(&lines, &line);

		plan->origin = text("%s:%u", path, number);
		plan->line = number;
		if (problem || number > MAX_LINES)
			return fail("%s: %s", plan->origin.s, problem ?: "too many lines");
		if (*content(&line) && take_line(plan, content(&line), &part))
			return FAILED;
	}

	plan->origin = text("%s", path);
	if (part != AT_END)
		return fail("%s is cut short: its last line must be '" LAST_LINE "'", path);
	return HEALTHY;
}
