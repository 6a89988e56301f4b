// SPDX-License-Identifier: GPL-2.0-only
/* The command line as a device tree node, for the driver's own reading of a description. */
#include "properties.h"
#include "replay.h"

#define MAX_PROPERTIES	128
#define MAX_WORDS	512
#define BETWEEN_WORDS	", \t\r\n"

/* Those of simple-battery, but for its numbered tables. The driver's come from its binding. */
static const char * const known_properties[] = {
	DRIVER_PROPERTIES
	"device-chemistry",
	"over-voltage-threshold-microvolt",
	"re-charge-voltage-microvolt",
	"voltage-min-design-microvolt",
	"voltage-max-design-microvolt",
	"energy-full-design-microwatt-hours",
	"charge-full-design-microamp-hours",
	"trickle-charge-current-microamp",
	"precharge-current-microamp",
	"precharge-upper-limit-microvolt",
	"charge-term-current-microamp",
	"constant-charge-current-max-microamp",
	"constant-charge-voltage-max-microvolt",
	"factory-internal-resistance-micro-ohms",
	"resistance-temp-table",
	"ocv-capacity-celsius",
	"ambient-celsius",
	"alert-celsius",
	"operating-range-celsius",
};

static struct property {
	const char *name;
	const char *value;
} properties[MAX_PROPERTIES];

static const struct property *find(const char *name)
{
	for (const struct property *p = properties; p->name; p++)
		if (!strcmp(p->name, name))
			return p;
	return NULL;
}

static bool is_known(const char *name)
{
	static const char table[] = "ocv-capacity-table-";

	for (size_t i = 0; i < ARRAY_SIZE(known_properties); i++)
		if (!strcmp(name, known_properties[i]))
			return true;
	return !strncmp(name, table, sizeof(table) - 1);
}

void node_add_property(char *argument)
{
	static size_t count;
	const char *name = strsep(&argument, "=");

	if (!is_known(name))
		fail(EXIT_USAGE, "%s is no property of the battery or of the driver", name);
	if (find(name))
		fail(EXIT_USAGE, "%s is given twice", name);
	if (count == MAX_PROPERTIES - 1)
		fail(EXIT_USAGE, "too many properties");
	properties[count++] = (struct property) { name, argument ?: "" };
}

/* Returns how many, or an error if there is no such property. */
static int read_words(const char *name, u32 words[MAX_WORDS])
{
	const struct property *p = find(name);
	int count = 0;

	if (!p)
		return -EINVAL;

	for (const char *at = p->value; *(at += strspn(at, BETWEEN_WORDS));) {
		int length = strcspn(at, BETWEEN_WORDS);
		char *end;
		s64 value = strtoll(at, &end, strncmp(at, "0x", 2) ? 10 : 16);

		if (end != at + length || value < S32_MIN || value > UINT_MAX)
			fail(EXIT_USAGE, "%s: \"%.*s\" is no whole number of 32 bits", name, length,
			     at);
		if (count == MAX_WORDS)
			fail(EXIT_USAGE, "%s is too long", name);
		words[count++] = value;
		at = end;
	}
	return count;
}

bool fwnode_property_present(struct fwnode_handle *node, const char *name)
{
	return find(name);
}

int fwnode_property_count_u32(struct fwnode_handle *node, const char *name)
{
	u32 words[MAX_WORDS];

	return read_words(name, words);
}

int fwnode_property_read_u32_array(struct fwnode_handle *node, const char *name, u32 *to,
				   size_t count)
{
	u32 words[MAX_WORDS];

	/* Stricter than the kernel, since 2,900,000 would pass for 2. */
	if (read_words(name, words) != (int)count)
		return -EINVAL;
	memcpy(to, words, count * sizeof(*to));
	return 0;
}

int fwnode_property_read_u32(struct fwnode_handle *node, const char *name, u32 *to)
{
	return fwnode_property_read_u32_array(node, name, to, 1);
}

int fwnode_property_match_string(struct fwnode_handle *node, const char *name, const char *text)
{
	const struct property *p = find(name);

	/* Both nodes have a compatible, and neither needs saying here. */
	if (!strcmp(name, "compatible") && (!p || !strcmp(p->value, "cellmon-battery")))
		return 0;
	return p && !strcmp(p->value, text) ? 0 : -ENODATA;
}

int dev_err_probe(struct device *dev, int error, const char *format,
		  const struct va_format *message)
{
	fputs("replay: ", stderr);
	vfprintf(stderr, message->fmt, *message->va);
	fputc('\n', stderr);
	return error;
}

void node_describe(struct pack *pack)
{
	struct config config = { .pack = pack };

	cellmon_battery_read_description(&config);
	if (config.err)
		exit(EXIT_USAGE);
}
