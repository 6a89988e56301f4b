// SPDX-License-Identifier: GPL-2.0-only
/* The firmware properties that all monitors share. */
#include <linux/property.h>

#include "core.h"

/* Fills in the chips and the cell count. */
int cellmon_read_chain(struct cellmon_state *st)
{
	const struct cellmon_chip_info *info = st->cm.info;
	struct device *dev = st->cm.dev;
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

	st->cm.num_chips = count;
	st->cm.chips = devm_kcalloc(dev, count, sizeof(*st->cm.chips), GFP_KERNEL);
	if (!st->cm.chips)
		return -ENOMEM;

	for (int i = 0; i < count; i++) {
		if (cells[i] < info->min_cells || cells[i] > info->max_cells)
			return dev_err_probe(dev, -EINVAL,
					     "cells-per-chip gives chip%d %u cells; it takes %u to %u\n",
					     i + 1, cells[i], info->min_cells, info->max_cells);
		st->cm.chips[i].num_cells = cells[i];
		st->num_cells += cells[i];
	}
	return 0;
}

/* Returns 1 if the property is there, and 0, with @value untouched, if it is not. */
static int read_optional(struct device *dev, struct fwnode_handle *node, const char *name,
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
	int ret = read_optional(dev, node, name, lowest, highest, (s32 *)value);

	if (!ret)
		return dev_err_probe(dev, -EINVAL, "%pfwP: %s is missing\n", node, name);
	return min(ret, 0);
}

static int read_thermistor(struct cellmon_state *st, struct fwnode_handle *node)
{
	struct device *dev = st->cm.dev;
	struct cellmon_thermistor *ntc;
	struct cellmon_channel *channel;
	u32 reg[2];
	int ret;

	if (fwnode_property_count_u32(node, "reg") != ARRAY_SIZE(reg) ||
	    fwnode_property_read_u32_array(node, "reg", reg, ARRAY_SIZE(reg)) ||
	    reg[0] < 1 || reg[0] > st->cm.num_chips || reg[1] < 1 || reg[1] > CELLMON_AUX_INPUTS)
		return dev_err_probe(dev, -EINVAL,
				     "%pfwP: reg must be a chip (1 to %u) and an input (1 or 2)\n",
				     node, st->cm.num_chips);

	channel = cellmon_aux_channel(st, reg[0] - 1, reg[1] - 1);
	if (channel->kind == CELLMON_NTC)
		return dev_err_probe(dev, -EINVAL, "%pfwP: reg names an input that is taken\n",
				     node);
	channel->kind = CELLMON_NTC;

	ntc = &channel->ntc;
	ntc->high_side = st->cm.info->thermistor_high_side ||
			 fwnode_property_read_bool(node, "thermistor-high-side");
	ntc->excitation_uv = st->cm.info->aux_ref_uv;
	ret = read_optional(dev, node, "excitation-microvolt", 500000, 5500000,
			    &ntc->excitation_uv);
	if (ret < 0)
		return ret;

	return read_required(dev, node, "r25-ohms", 100, 10000000, &ntc->r25_ohms) ?:
	       read_required(dev, node, "beta-kelvin", 1000, 10000, &ntc->beta) ?:
	       read_required(dev, node, "fixed-resistor-ohms", 100, 10000000, &ntc->fixed_ohms);
}

/**
 * struct limit_defaults - the limits that one kind of channel starts with
 * @kind: the kind
 * @names: the properties that override the two limits and the hysteresis
 * @values: those three without the properties
 * @lowest: the lowest limit
 * @highest: the highest limit
 * @max_hysteresis: the largest hysteresis
 */
struct limit_defaults {
	enum cellmon_kind kind;
	const char *names[CELLMON_SIDES + 1];
	s32 values[CELLMON_SIDES + 1];
	s32 lowest;
	s32 highest;
	s32 max_hysteresis;
};

#define HYSTERESIS	CELLMON_SIDES

static int read_limits(struct cellmon_state *st, struct limit_defaults *limits)
{
	struct device *dev = st->cm.dev;
	int given[ARRAY_SIZE(limits->names)] = { };

	for (unsigned int i = 0; i < ARRAY_SIZE(given) && limits->names[i]; i++) {
		given[i] = read_optional(dev, dev_fwnode(dev), limits->names[i],
					 i == HYSTERESIS ? 0 : limits->lowest,
					 i == HYSTERESIS ? limits->max_hysteresis : limits->highest,
					 &limits->values[i]);
		if (given[i] < 0)
			return given[i];
	}
	if (limits->values[CELLMON_UNDER] > limits->values[CELLMON_OVER])
		return dev_err_probe(dev, -EINVAL, "%s (%d) is above %s (%d)\n",
				     limits->names[CELLMON_UNDER], limits->values[CELLMON_UNDER],
				     limits->names[CELLMON_OVER], limits->values[CELLMON_OVER]);

	for (unsigned int i = 0; i < st->num_channels; i++) {
		if (st->channels[i].kind != limits->kind)
			continue;
		for (unsigned int side = 0; side < CELLMON_SIDES; side++) {
			struct cellmon_threshold *threshold = &st->channels[i].thresholds[side];

			threshold->limit.value = limits->values[side];
			threshold->limit.hysteresis = limits->values[HYSTERESIS];
			threshold->enabled = given[side];
			st->enabled_events += given[side];
		}
	}
	return 0;
}

/* Fills in the thermistors, the limits and the board's rule for balancing. */
int cellmon_read_settings(struct cellmon_state *st)
{
	struct limit_defaults limits[] = { {
		.kind = CELLMON_CELL,
		.names = { "cell-undervoltage-microvolt", "cell-overvoltage-microvolt",
			   "cell-hysteresis-microvolt" },
		.values = { 2500000, 4250000, 20000 },
		.lowest = cellmon_lowest_limit_uv(st),
		.highest = cellmon_highest_limit_uv(st),
		.max_hysteresis = CELLMON_MAX_HYSTERESIS_UV,
	}, {
		.kind = CELLMON_NTC,
		.names = { "undertemperature-millicelsius", "overtemperature-millicelsius",
			   "temperature-hysteresis-millicelsius" },
		.values = { -20000, 60000, 2000 },
		.lowest = CELLMON_MIN_MC,
		.highest = CELLMON_MAX_MC,
		.max_hysteresis = CELLMON_MAX_HYSTERESIS_MC,
	}, {
		.kind = CELLMON_DIE,
		.values = { -40000, 85000, 2000 },
	} };
	struct device *dev = st->cm.dev;
	struct fwnode_handle *node;
	int ret = 0;

	device_for_each_child_node(dev, node) {
		ret = read_thermistor(st, node);
		if (ret) {
			fwnode_handle_put(node);
			return ret;
		}
	}

	st->balance.policy.no_neighbours = device_property_read_bool(dev, "balance-no-neighbours");

	for (unsigned int i = 0; i < ARRAY_SIZE(limits) && !ret; i++)
		ret = read_limits(st, &limits[i]);
	return ret;
}
