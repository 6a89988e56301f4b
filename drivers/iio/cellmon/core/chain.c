// SPDX-License-Identifier: GPL-2.0-only
/* The attributes that describe the chain, chip by chip. */
#include <linux/sysfs.h>

#include "core.h"

static ssize_t cells_per_chip_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon *cm = &cellmon_attr_state(dev)->cm;
	int len = 0;

	for (unsigned int i = 0; i < cm->num_chips; i++)
		len += sysfs_emit_at(buf, len, "%u%c", cm->chips[i].num_cells,
				     i + 1 < cm->num_chips ? ' ' : '\n');
	return len;
}
static DEVICE_ATTR_RO(cells_per_chip);

struct attribute *cellmon_chain_attributes[] = {
	&dev_attr_cells_per_chip.attr,
	NULL
};

static ssize_t chip_ids_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon *cm = &cellmon_attr_state(dev)->cm;
	int len = 0;

	for (unsigned int i = 0; i < cm->num_chips; i++)
		len += sysfs_emit_at(buf, len, "%05x%c", cm->chips[i].id,
				     i + 1 < cm->num_chips ? ' ' : '\n');
	return len;
}
static DEVICE_ATTR_RO(chip_ids);

struct attribute *cellmon_id_attributes[] = {
	&dev_attr_chip_ids.attr,
	NULL
};
