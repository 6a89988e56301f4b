// SPDX-License-Identifier: GPL-2.0-only
/* Users keep these files, so their names and every version ever written must stay readable. */
#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <string.h>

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
struct text saved_name(const struct device *dev)
{
	const char *path = dev->parent ?: dev->dir;
	struct text parts = text("%s", after(path, "/sys/devices/") ?: path), place = { "" };
	char *rest = parts.s, *part;

	while ((part = strsep(&rest, "/"))) {
		if (!fnmatch("spi[0-9]*.[0-9]*", part, 0))
			append(&place, "-", "cs%s", strchr(part, '.') + 1);
		else if (fnmatch("spi[0-9]*", part, 0) && !equal(part, "spi_master"))
			append(&place, "-", "%s", part);
	}
	return text("%s@%s.conf", driver_name(dev), place.s);
}

static struct text identity(const struct device *dev)
{
	if (dev->kind == MONITOR)
		return text("device %s with %u cells", driver_name(dev), dev->num_cells);
	return text("device %s", driver_name(dev));
}

static int write_setting(FILE *file, const struct device *dev, const struct setting *setting,
			 const struct channel *channel)
{
	struct text value;
	int ret;

	if (!setting_applies(setting, dev, channel))
		return 0;
	ret = setting_read(setting, dev, channel, &value);
	if (ret)
		return ret;

	/* A cut-off that nobody has tightened follows a new description. */
	value = setting_is_as_described(setting, dev, value.s) ? text(DESCRIBED) :
								 setting_spelt(setting, value.s);
	fprintf(file, "%s = %s\n", setting_key(setting, channel).s, value.s);
	return 0;
}

enum outcome saved_write(FILE *file, void *device)
{
	const struct device *dev = device;
	int ret = 0;

	fprintf(file, MAGIC VERSION "\n%s\n", identity(dev).s);
	for (const struct setting *setting = settings; setting->name; setting++) {
		ret = ret ?: write_setting(file, dev, setting, NULL);
		for_each_channel(channel, dev)
			ret = ret ?: write_setting(file, dev, setting, channel);
	}
	fputs(LAST_LINE "\n", file);

	return ret ? fail("%s: cannot read the settings: %s", dev->title.s, explain(ret)) : HEALTHY;
}

/* Returns NULL, or what is wrong. Lines may end in LF, CR LF or CR. */
static const char *read_line(FILE *file, struct text *line)
{
	size_t length = 0;
	int c;

	while ((c = getc(file)) != EOF && c != '\n' && c != '\r') {
		if (!c)
			return "this is not plain text; save it as UTF-8";
		if (length == sizeof(line->s) - 1)
			return "the line is too long";
		line->s[length++] = c;
	}
	if (c == '\r') {
		c = getc(file);
		if (c != '\n')
			ungetc(c, file);
	}
	line->s[length] = '\0';
	return ferror(file) ? strerror(errno) : NULL;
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
		if (!after(line, MAGIC))
			return fail("%s: the file must start with '" MAGIC VERSION "'", origin);
		if (!equal(line, MAGIC VERSION))
			return fail("%s: version '%.20s' is unknown; this cellmon reads " VERSION,
				    origin, after(line, MAGIC));
		break;
	case AT_DEVICE:
		if (!equal(line, identity(plan->dev).s))
			return fail("%s: saved for '%.60s', but this is '%s'", origin, line,
				    identity(plan->dev).s);
		break;
	case AT_SETTINGS:
		if (!equal(line, LAST_LINE))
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
	enum part part = AT_VERSION;

	plan->groups = SAVED;
	for (unsigned int number = 1; !feof(file); number++) {
		struct text line;
		const char *problem = read_line(file, &line);

		plan->origin = text("%s:%u", path, number);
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
