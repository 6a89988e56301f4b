// SPDX-License-Identifier: GPL-2.0-only
/* The firmware description of a chain: its chips, cells and thermistors. */
#include <linux/bitops.h>
#include <linux/property.h>
#include <linux/sort.h>

#include "core.h"

#define DEFAULT_SETTLING_US	500000
#define MAX_SETTLING_US		10000000

/* Returns 1 if the property is there, and 0, with @value untouched, if it is not. */
int cellmon_read_optional(struct device *dev, struct fwnode_handle *node, const char *name,
			  s32 lowest, s32 highest, s32 *value)
{
	u32 cell;

	if (!fwnode_property_present(node, name))
		return 0;
	if (fwnode_property_count_u32(node, name) != 1 ||
	    fwnode_property_read_u32(node, name, &cell) ||
	    (s32)cell < lowest || (s32)cell > highest)
		return dev_err_probe(dev, -EINVAL, "%pfwP: %s must be one number from %d to %d\n",
				     node, name, lowest, highest);
	*value = cell;
	return 1;
}

static int read_required(struct device *dev, struct fwnode_handle *node, const char *name,
			 s32 lowest, s32 highest, u32 *value)
{
	int ret = cellmon_read_optional(dev, node, name, lowest, highest, (s32 *)value);

	if (!ret)
		return dev_err_probe(dev, -EINVAL, "%pfwP: %s is missing\n", node, name);
	return min(ret, 0);
}

static int read_chips(struct cellmon_core *core)
{
	const struct cellmon_chip_info *info = core->info;
	struct device *dev = core->cm.dev;
	u32 cells[CELLMON_MAX_CHIPS];
	int count, ret;

	count = device_property_count_u32(dev, "cells-per-chip");
	if (count <= 0)
		return dev_err_probe(dev, -EINVAL, "cells-per-chip is missing or empty\n");
	if (count > min(info->max_chips, CELLMON_MAX_CHIPS))
		return dev_err_probe(dev, -EINVAL,
				     "cells-per-chip lists %d chips; the limit is %u\n",
				     count, info->max_chips);

	ret = device_property_read_u32_array(dev, "cells-per-chip", cells, count);
	if (ret)
		return dev_err_probe(dev, ret, "cannot read cells-per-chip\n");

	core->cm.num_chips = count;
	core->cm.chips = devm_kcalloc(dev, count, sizeof(*core->cm.chips), GFP_KERNEL);
	if (!core->cm.chips)
		return -ENOMEM;

	for (int i = 0; i < count; i++) {
		if (cells[i] < info->min_cells || cells[i] > info->max_cells)
			return dev_err_probe(dev, -EINVAL,
					     "cells-per-chip gives chip%d %u cells; it takes %u to %u\n",
					     i + 1, cells[i], info->min_cells, info->max_cells);
		core->cm.chips[i].num_cells = cells[i];
		core->cm.chips[i].inputs = info->default_inputs ? info->default_inputs(cells[i]) :
								  GENMASK(cells[i] - 1, 0);
		core->num_cells += cells[i];
	}
	return 0;
}

static int read_input_masks(struct cellmon_core *core)
{
	struct cellmon *cm = &core->cm;
	u32 masks[CELLMON_MAX_CHIPS];

	if (!device_property_present(cm->dev, "cell-input-masks"))
		return 0;
	if (core->info->ops)
		return dev_err_probe(cm->dev, -EINVAL, "this driver takes no cell-input-masks\n");
	if (device_property_count_u32(cm->dev, "cell-input-masks") != cm->num_chips ||
	    device_property_read_u32_array(cm->dev, "cell-input-masks", masks, cm->num_chips))
		return dev_err_probe(cm->dev, -EINVAL,
				     "cell-input-masks must have a mask for each of %u chips\n",
				     cm->num_chips);

	for (unsigned int i = 0; i < cm->num_chips; i++) {
		if (masks[i] >> core->info->max_cells ||
		    hweight32(masks[i]) != cm->chips[i].num_cells)
			return dev_err_probe(cm->dev, -EINVAL,
					     "cell-input-masks gives chip%u 0x%x; it needs %u of the lowest %u bits\n",
					     i + 1, masks[i], cm->chips[i].num_cells,
					     core->info->max_cells);
		cm->chips[i].inputs = masks[i];
	}
	return 0;
}

static int read_place(struct cellmon_core *core, struct fwnode_handle *node,
		      struct cellmon_channel *channel)
{
	int count = fwnode_property_count_u32(node, "reg");
	const struct cellmon_chip_info *info = core->info;
	u32 reg[3] = { };

	if (count < 2 || count > 3 || fwnode_property_read_u32_array(node, "reg", reg, count) ||
	    reg[0] < 1 || reg[0] > core->cm.num_chips || reg[1] < 1 || reg[1] > info->num_aux)
		return dev_err_probe(core->cm.dev, -EINVAL,
				     "%pfwP: reg must be a chip (1 to %u) and an input (1 to %u)\n",
				     node, core->cm.num_chips, info->num_aux);
	if (reg[2] > min_t(u32, info->max_positions, CELLMON_MAX_MUX_POSITIONS))
		return dev_err_probe(core->cm.dev, -EINVAL,
				     "%pfwP: reg names multiplexer position %u; this chip has %u\n",
				     node, reg[2], info->max_positions);

	*channel = (struct cellmon_channel){ CELLMON_NTC, reg[0] - 1, reg[1] - 1, reg[2] };
	return 0;
}

static int read_divider(struct cellmon_core *core, struct fwnode_handle *node,
			struct cellmon_channel *channel)
{
	struct cellmon_thermistor *ntc = &channel->ntc;
	struct device *dev = core->cm.dev;
	int ret;

	ntc->high_side = core->info->thermistor_high_side ||
			 fwnode_property_read_bool(node, "thermistor-high-side");
	ntc->excitation_uv = core->info->aux_ref_uv;
	ret = cellmon_read_optional(dev, node, "excitation-microvolt", 500000, 5500000,
				    &ntc->excitation_uv);
	if (ret < 0)
		return ret;

	channel->settling_us = DEFAULT_SETTLING_US;
	ret = cellmon_read_optional(dev, node, "settling-time-us", 0, MAX_SETTLING_US,
				    (s32 *)&channel->settling_us);
	if (ret < 0)
		return ret;

	return read_required(dev, node, "r25-ohms", 100, 10000000, &ntc->r25_ohms) ?:
	       read_required(dev, node, "beta-kelvin", 1000, 10000, &ntc->beta) ?:
	       read_required(dev, node, "fixed-resistor-ohms", 100, 10000000, &ntc->fixed_ohms);
}

/* Adds one to the @count thermistors in @list. */
static int read_thermistor(struct cellmon_core *core, struct fwnode_handle *node,
			   struct cellmon_channel *list, unsigned int count)
{
	struct cellmon_channel *channel = &list[count];
	int ret = read_place(core, node, channel);

	if (ret)
		return ret;

	for (unsigned int i = 0; i < count; i++)
		if (list[i].chip == channel->chip && list[i].input == channel->input &&
		    (list[i].position == channel->position || !list[i].position ||
		     !channel->position))
			return dev_err_probe(core->cm.dev, -EINVAL,
					     "%pfwP: reg names an input that is taken\n", node);

	core->cm.chips[channel->chip].thermistors |= BIT(channel->input);
	if (channel->position)
		core->cm.chips[channel->chip].multiplexed |= BIT(channel->input);
	core->cm.num_positions = max_t(unsigned int, core->cm.num_positions, channel->position);
	return read_divider(core, node, channel);
}

/* Chip by chip: the die, then the inputs, and each input's positions. */
static int compare_sensors(const void *left, const void *right)
{
	const struct cellmon_channel *a = left, *b = right;

	return (a->chip - b->chip) ?: ((b->kind == CELLMON_DIE) - (a->kind == CELLMON_DIE)) ?:
	       (a->input - b->input) ?: (a->position - b->position);
}

static int lay_out_channels(struct cellmon_core *core)
{
	const struct cellmon_chip_info *info = core->info;
	struct cellmon_channel *channels, *next, *sensors;
	struct cellmon *cm = &core->cm;
	struct fwnode_handle *node;
	int ret;

	channels = devm_kcalloc(cm->dev, core->num_cells + 1 + cm->num_chips * (1 + info->num_aux) +
				device_get_child_node_count(cm->dev), sizeof(*channels),
				GFP_KERNEL);
	if (!channels)
		return -ENOMEM;

	next = channels;
	for (unsigned int chip = 0; chip < cm->num_chips; chip++)
		for (unsigned int i = 0; i < info->max_cells; i++)
			if (cm->chips[chip].inputs & BIT(i))
				*next++ = (struct cellmon_channel){ CELLMON_CELL, chip, i };
	next++->kind = CELLMON_STACK;

	sensors = next;
	device_for_each_child_node(cm->dev, node) {
		ret = read_thermistor(core, node, sensors, next - sensors);
		next++;
		if (ret) {
			fwnode_handle_put(node);
			return ret;
		}
	}
	for (unsigned int chip = 0; chip < cm->num_chips; chip++) {
		if (info->has_die_temp)
			*next++ = (struct cellmon_channel){ CELLMON_DIE, chip };
		for (unsigned int i = 0; i < info->num_aux; i++)
			if (!(cm->chips[chip].thermistors & BIT(i)))
				*next++ = (struct cellmon_channel){ CELLMON_AUX, chip, i };
	}
	sort(sensors, next - sensors, sizeof(*sensors), compare_sensors, NULL);

	core->channels = channels;
	core->num_channels = next - channels;
	return 0;
}

/* Fills in the chips and the channels. */
int cellmon_read_description(struct cellmon_core *core)
{
	return read_chips(core) ?: read_input_masks(core) ?: lay_out_channels(core);
}
