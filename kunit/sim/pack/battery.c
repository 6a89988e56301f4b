// SPDX-License-Identifier: GPL-2.0-only
/*
 * The simple-battery node: what the maker of the cells would print, times their
 * number. Its table is rounder and coarser than the curve that the cells follow.
 */
#include "pack.h"

#define TABLE_CELSIUS	25
#define TABLE_POINTS	13
#define DELAY_MS	2000

struct cell_datasheet {
	const char *chemistry;
	u32 min_uv;
	u32 max_uv;
	u32 over_uv;
	u32 ocv_table[2 * TABLE_POINTS];	/* microvolts and percent, full first */
};

static const struct cell_datasheet nmc_datasheet = {
	.chemistry = "lithium-ion",
	.min_uv = 3000000,
	.max_uv = 4200000,
	.over_uv = 4250000,
	.ocv_table = {
		4200000, 100, 4130000, 95, 4080000, 90, 3970000, 80, 3880000, 70,
		3790000, 60, 3705000, 50, 3655000, 40, 3610000, 30, 3555000, 20,
		3470000, 10, 3400000, 5, 3000000, 0,
	},
};

static const struct cell_datasheet lfp_datasheet = {
	.chemistry = "lithium-ion-iron-phosphate",
	.min_uv = 2500000,
	.max_uv = 3600000,
	.over_uv = 3650000,
	.ocv_table = {
		3600000, 100, 3360000, 98, 3335000, 90, 3330000, 80, 3320000, 70,
		3295000, 60, 3290000, 50, 3285000, 40, 3275000, 30, 3245000, 20,
		3205000, 10, 3110000, 5, 2500000, 0,
	},
};

static struct property_entry *copy_properties(const struct sim_stack *stack)
{
	const struct cell_datasheet *sheet = stack->chemistry == &sim_lfp ? &lfp_datasheet :
									    &nmc_datasheet;
	static const u32 ambient_celsius[] = { 0, 45 };
	static const u32 operating_celsius[] = { -20, 60 };
	u32 uah = stack->capacity_uah, cells = stack->cell_count;
	u32 ocv_table[ARRAY_SIZE(sheet->ocv_table)];
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_STRING("compatible", "simple-battery"),
		PROPERTY_ENTRY_STRING("device-chemistry", sheet->chemistry),
		PROPERTY_ENTRY_U32("charge-full-design-microamp-hours", uah),
		PROPERTY_ENTRY_U32("voltage-min-design-microvolt", cells * sheet->min_uv),
		PROPERTY_ENTRY_U32("voltage-max-design-microvolt", cells * sheet->max_uv),
		PROPERTY_ENTRY_U32("over-voltage-threshold-microvolt", cells * sheet->over_uv),
		PROPERTY_ENTRY_U32("constant-charge-voltage-max-microvolt", cells * sheet->max_uv),
		PROPERTY_ENTRY_U32("constant-charge-current-max-microamp", uah),
		PROPERTY_ENTRY_U32("charge-term-current-microamp", uah / 20),
		PROPERTY_ENTRY_U32("factory-internal-resistance-micro-ohms",
				   cells * stack->resistance_uohm),
		PROPERTY_ENTRY_U32_ARRAY("ambient-celsius", ambient_celsius),
		PROPERTY_ENTRY_U32_ARRAY("operating-range-celsius", operating_celsius),
		PROPERTY_ENTRY_U32("ocv-capacity-celsius", TABLE_CELSIUS),
		PROPERTY_ENTRY_U32_ARRAY("ocv-capacity-table-0", ocv_table),
		{ }
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(ocv_table); i++)
		ocv_table[i] = sheet->ocv_table[i] * (i % 2 ? 1 : cells);

	return property_entries_dup(properties);
}

int sim_battery_node_register(struct cellmon_sim *sim, struct software_node *node)
{
	const struct property_entry *properties = copy_properties(sim->stack);
	int ret;

	if (IS_ERR(properties))
		return PTR_ERR(properties);
	node->properties = properties;

	ret = software_node_register(node);
	if (ret)
		return ret;

	/* No device will come of it, so fw_devlink must not hold the battery back for one. */
	fwnode_dev_initialized(software_node_fwnode(node), true);

	return 0;
}

void sim_battery_node_unregister(struct software_node *node)
{
	software_node_unregister(node);
	property_entries_free(node->properties);
	node->properties = NULL;
}

static const char * const delay_names[] = {
	"overvoltage-delay-ms", "undervoltage-delay-ms",
	"charge-overcurrent-delay-ms", "discharge-overcurrent-delay-ms",
	"overtemperature-delay-ms", "undertemperature-delay-ms", "no-readings-delay-ms",
};

int sim_battery_read_extras(struct cellmon_sim *sim, struct property_entry *extras)
{
	const char *text = sim_option_text(sim, "battery-properties");
	char *rest = text ? devm_kstrdup(sim->dev, text, GFP_KERNEL) : NULL;
	unsigned int room = SIM_MAX_EXTRAS - ARRAY_SIZE(delay_names), count = 0;
	bool delays = false;
	char *word;
	int ret;

	if (text && !rest)
		return -ENOMEM;

	while ((word = strsep(&rest, ","))) {
		const char *name = strsep(&word, "=");
		u32 value;

		if (count == room || !*name || !word || kstrtou32(word, 0, &value)) {
			dev_err(sim->dev,
				"battery-properties=%s is not a list of at most %u name=number\n",
				text, room);
			return -EINVAL;
		}
		extras[count++] = PROPERTY_ENTRY_U32(name, value);
	}

	ret = sim_option_bool(sim, "delays", &delays);
	for (unsigned int i = 0; delays && i < ARRAY_SIZE(delay_names); i++)
		extras[count++] = PROPERTY_ENTRY_U32(delay_names[i], DELAY_MS);

	return ret;
}
