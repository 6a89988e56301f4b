// SPDX-License-Identifier: GPL-2.0-only
/* The attributes that describe the chain, chip by chip. */
#include <linux/sysfs.h>

#include "attributes.h"

static ssize_t show_each_chip(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon *cm = &cellmon_attr_core(dev)->cm;
	int len = 0;

	for (unsigned int i = 0; i < cm->num_chips; i++) {
		if (attr == &cellmon_attr_cells_per_chip)
			len += sysfs_emit_at(buf, len, "%u ", cm->chips[i].num_cells);
		else if (attr == &cellmon_attr_cell_input_masks)
			len += sysfs_emit_at(buf, len, "0x%x ", cm->chips[i].inputs);
		else
			len += sysfs_emit_at(buf, len, "%05x ", cm->chips[i].id);
	}
	buf[len - 1] = '\n';
	return len;
}

CELLMON_ATTR(cells_per_chip, 0444, show_each_chip, NULL);
CELLMON_ATTR(cell_input_masks, 0444, show_each_chip, NULL);
CELLMON_ATTR(chip_ids, 0444, show_each_chip, NULL);
