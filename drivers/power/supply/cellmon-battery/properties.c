// SPDX-License-Identifier: GPL-2.0-only
/* Numbers from a node, refused by name when out of range. tools/replay builds this too. */
#include <linux/device.h>
#include <linux/minmax.h>

#include "properties.h"

void cellmon_battery_refuse(struct config *c, const char *format, ...)
{
	struct va_format vaf = { .fmt = format };
	va_list args;

	if (c->err)
		return;

	va_start(args, format);
	vaf.va = &args;
	c->err = dev_err_probe(c->dev, -EINVAL, "%pV\n", &vaf);
	va_end(args);
}

s32 cellmon_battery_read_number(struct config *c, struct fwnode_handle *node, const char *name,
				s32 min, s32 max, s32 fallback)
{
	u32 value;

	if (!fwnode_property_present(node, name))
		return fallback;
	if (!fwnode_property_read_u32(node, name, &value) && value >= min && value <= max)
		return value;

	refuse(c, "%s must be from %d to %d", name, min, max);
	return fallback;
}

/* The battery node speaks of the whole stack. */
s32 cellmon_battery_read_cell_share(struct config *c, const char *name, s32 min, s32 max,
				    s32 fallback)
{
	s64 cells = c->pack->cells;
	s32 value = read_number(c, c->battery, name, min_t(s64, min * cells, S32_MAX),
				min_t(s64, max * cells, S32_MAX), -1);

	return value < 0 ? fallback : value / (s32)cells;
}
