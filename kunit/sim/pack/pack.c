// SPDX-License-Identifier: GPL-2.0-only
/* The load on a stack, the switches in its path, and the device that makes it a battery. */
#include <linux/math64.h>
#include <linux/platform_device.h>

#include "pack.h"

#define BATTERY_SPREAD_PPM	20000
#define OVERLOAD_C		4

struct sim_pack {
	int load_ua;
	struct sim_pin charge_enable;
	struct sim_pin discharge_enable;
	bool has_battery;
	bool has_switches;
	const struct software_node *sensor_node;

	/* While plugged */
	struct software_node cells_node;
	struct fwnode_handle *battery_node;
	struct platform_device *battery;
};

/* Each switch has a body diode, so it blocks its own direction only. */
static void update_current(struct cellmon_sim *sim)
{
	const struct sim_pack *pack = sim->pack;
	bool flows = pack->load_ua > 0 ? pack->charge_enable.level : pack->discharge_enable.level;

	sim_stack_set_current(sim->stack, flows ? pack->load_ua : 0);
}

static void switch_changed(struct cellmon_sim *sim, struct sim_pin *pin)
{
	update_current(sim);
}

static int set_load(struct cellmon_sim *sim, void *pack, s64 ua)
{
	sim->pack->load_ua = ua;
	update_current(sim);

	return 0;
}

static s64 get_current_ua(struct cellmon_sim *sim, void *pack)
{
	return sim->stack->current_ua;
}

/* The emptiest cell says what can be drawn, and the fullest what can be put in. */
static s64 get_soc(struct cellmon_sim *sim, void *pack)
{
	s64 stored = S64_MAX, room = S64_MAX;

	sim_stack_update(sim->stack);
	for (unsigned int i = 0; i < sim->stack->cell_count; i++) {
		const struct sim_cell *cell = &sim->stack->cells[i];
		int soc_ppm = clamp(sim_cell_soc(cell), 0, SIM_FULL_PPM);

		stored = min(stored, cell->capacity_uah * soc_ppm);
		room = min(room, cell->capacity_uah * (SIM_FULL_PPM - soc_ppm));
	}

	return stored ? mul_u64_u64_div_u64(stored, SIM_FULL_PPM, stored + room) : 0;
}

static int set_soc(struct cellmon_sim *sim, void *pack, s64 ppm)
{
	for (unsigned int i = 0; i < sim->stack->cell_count; i++)
		sim_cell_set_soc(&sim->stack->cells[i], ppm);

	return 0;
}

static const struct sim_control pack_controls[] = {
	{ "load_ua", SIM_FIELD_RW(struct sim_pack, load_ua, -SIM_MAX_LOAD_UA, SIM_MAX_LOAD_UA),
	  .set = set_load },
	{ "current_ua", .get = get_current_ua },
	{ "soc", SIM_RANGE(0, SIM_FULL_PPM), .get = get_soc, .set = set_soc },
	{ }
};

static int create_switch(struct cellmon_sim *sim, struct sim_pin *pin, const char *name)
{
	*pin = (struct sim_pin){ .name = name, .changed = switch_changed };

	return sim_pin_create(sim, pin);
}

static int create_battery_parts(struct cellmon_sim *sim)
{
	struct sim_pack *pack = sim->pack;
	bool has_sensor = true;
	int ret;

	if (sim->of_node) {
		dev_err(sim->dev, "battery=1 cannot refer to a monitor given by of-node\n");
		return -EINVAL;
	}

	pack->has_switches = true;
	ret = sim_option_bool(sim, "current-sensor", &has_sensor) ?:
	      sim_option_bool(sim, "pack-switches", &pack->has_switches);
	if (ret)
		return ret;

	sim->stack->capacity_spread_ppm = BATTERY_SPREAD_PPM;
	sim_stack_deal_capacity(sim->stack);

	if (has_sensor) {
		pack->sensor_node = sim_sensor_create(sim);
		if (IS_ERR(pack->sensor_node))
			return PTR_ERR(pack->sensor_node);
	}
	if (!pack->has_switches)
		return 0;

	return create_switch(sim, &pack->charge_enable, "charge_enable") ?:
	       create_switch(sim, &pack->discharge_enable, "discharge_enable");
}

int sim_pack_create(struct cellmon_sim *sim)
{
	struct sim_pack *pack;
	int ret;

	if (!sim->stack)
		return 0;

	pack = devm_kzalloc(sim->dev, sizeof(*pack), GFP_KERNEL);
	if (!pack)
		return -ENOMEM;

	/* Without switches, the path is always closed. */
	pack->charge_enable.level = true;
	pack->discharge_enable.level = true;
	sim->pack = pack;

	ret = sim_add_controls(sim, pack_controls, pack) ?:
	      sim_option_bool(sim, "battery", &pack->has_battery);
	if (ret || !pack->has_battery)
		return ret;

	return create_battery_parts(sim);
}

bool sim_pack_has_battery(const struct cellmon_sim *sim)
{
	return sim->pack && sim->pack->has_battery;
}

static struct fwnode_handle *describe_battery(struct cellmon_sim *sim,
					      const struct software_node *monitor)
{
	const struct sim_pack *pack = sim->pack;
	struct software_node_ref_args sensor, charge, discharge;
	struct property_entry properties[8] = {
		PROPERTY_ENTRY_REF("monitor", monitor),
		PROPERTY_ENTRY_REF("monitored-battery", &pack->cells_node),
	};
	struct property_entry *next = &properties[2];

	if (pack->sensor_node) {
		sensor = SOFTWARE_NODE_REFERENCE(pack->sensor_node, 0);
		*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN("io-channels", &sensor, 1);
		*next++ = PROPERTY_ENTRY_STRING("io-channel-names", "current");
		*next++ = PROPERTY_ENTRY_U32("discharge-overcurrent-microamp",
					     OVERLOAD_C * sim->stack->capacity_uah);
	}
	if (pack->has_switches) {
		charge = sim_pin_reference(sim, &pack->charge_enable);
		discharge = sim_pin_reference(sim, &pack->discharge_enable);
		*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN("charge-enable-gpios", &charge, 1);
		*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN("discharge-enable-gpios", &discharge, 1);
	}

	return fwnode_create_software_node(properties, NULL);
}

int sim_pack_plug(struct cellmon_sim *sim, const struct software_node *monitor)
{
	struct platform_device_info info = {
		.parent = sim->dev,
		.name = SIM_BATTERY_DEVICE,
		.id = sim->id,
	};
	struct sim_pack *pack = sim->pack;
	struct platform_device *battery;
	int ret;

	if (!sim_pack_has_battery(sim))
		return 0;

	ret = sim_battery_node_register(sim, &pack->cells_node);
	if (ret)
		return ret;

	info.fwnode = describe_battery(sim, monitor);
	if (IS_ERR(info.fwnode))
		return PTR_ERR(info.fwnode);
	pack->battery_node = info.fwnode;

	battery = platform_device_register_full(&info);
	if (IS_ERR(battery))
		return PTR_ERR(battery);
	pack->battery = battery;

	return 0;
}

/* Also undoes a sim_pack_plug() that failed half way. */
void sim_pack_unplug(struct cellmon_sim *sim)
{
	struct sim_pack *pack = sim->pack;

	if (!sim_pack_has_battery(sim))
		return;

	platform_device_unregister(pack->battery);
	pack->battery = NULL;
	fwnode_remove_software_node(pack->battery_node);
	pack->battery_node = NULL;
	sim_battery_node_unregister(&pack->cells_node);
}
