// SPDX-License-Identifier: GPL-2.0-only
/* The current through a stack, the switches in its path, and the device that makes it a battery. */
#include <linux/math64.h>
#include <linux/platform_device.h>
#include <linux/slab.h>

#include "pack.h"

#define BATTERY_SPREAD_PPM	20000
#define OVERLOAD_C		4
#define PRECHARGE_TIMEOUT_MS	3000
#define PRECHARGE_DONE_UA	30000
#define MAX_OWN_PROPERTIES	10

struct pack_switch {
	struct sim_pin pin;
	bool welded;
	s64 moves;
};

struct sim_pack {
	struct sim_load load;
	struct sim_charger charger;
	struct sim_precharge precharge;
	struct sim_limits limits;
	struct pack_switch charge;
	struct pack_switch discharge;
	ktime_t next_change;

	bool has_battery;
	bool has_switches;
	bool has_precharge;
	const struct software_node *sensor_node;
	struct property_entry extras[SIM_MAX_EXTRAS];

	/* While plugged */
	struct software_node cells_node;
	struct fwnode_handle *battery_node;
	struct platform_device *battery;
};

static bool conducts(const struct pack_switch *sw)
{
	return sw->pin.level || sw->welded;
}

/* Each switch has a body diode, so it blocks its own direction only. */
void sim_pack_update(struct cellmon_sim *sim)
{
	struct sim_pack *pack = sim->pack;
	ktime_t next = KTIME_MAX;
	int load_ua, ua = 0;

	if (!pack)
		return;

	load_ua = sim_load_ua(sim, &pack->load, conducts(&pack->discharge), &next);
	if (pack->limits.obeyed)
		load_ua = clamp(load_ua, -pack->limits.discharge_ua, pack->limits.charge_ua);
	if (conducts(load_ua > 0 ? &pack->charge : &pack->discharge))
		ua = load_ua;
	if (pack->has_precharge)
		ua += sim_precharge_ua(sim, &pack->precharge, conducts(&pack->discharge), load_ua,
				       &next);
	if (conducts(&pack->charge))
		ua += sim_charger_ua(sim, &pack->charger, &pack->limits, ua, &next);

	if (ua != sim->stack->current_ua)
		sim_stack_set_current(sim->stack, ua);
	pack->next_change = next;
}

ktime_t sim_pack_next_change(const struct cellmon_sim *sim)
{
	return sim->pack ? sim->pack->next_change : KTIME_MAX;
}

static void switch_changed(struct cellmon_sim *sim, struct sim_pin *pin)
{
	container_of(pin, struct pack_switch, pin)->moves++;
	sim_pack_update(sim);
}

static void precharge_changed(struct cellmon_sim *sim, struct sim_pin *pin)
{
	sim_pack_update(sim);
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
	{ "current_ua", .get = get_current_ua },
	{ "soc", SIM_RANGE(0, SIM_FULL_PPM), .get = get_soc, .set = set_soc },
	{ }
};

static const struct sim_control switch_controls[] = {
	{ "charge_welded", SIM_FIELD_RW(struct sim_pack, charge.welded, 0, 1) },
	{ "discharge_welded", SIM_FIELD_RW(struct sim_pack, discharge.welded, 0, 1) },
	{ "charge_moves", SIM_FIELD(struct sim_pack, charge.moves) },
	{ "discharge_moves", SIM_FIELD(struct sim_pack, discharge.moves) },
	{ }
};

static int create_switches(struct cellmon_sim *sim)
{
	struct sim_pack *pack = sim->pack;
	int ret;

	pack->charge.pin = (struct sim_pin){ "charge_enable", .changed = switch_changed };
	pack->discharge.pin = (struct sim_pin){ "discharge_enable", .changed = switch_changed };
	pack->precharge.pin = (struct sim_pin){ "precharge", .changed = precharge_changed };

	ret = sim_pin_create(sim, &pack->charge.pin) ?:
	      sim_pin_create(sim, &pack->discharge.pin) ?:
	      sim_add_controls(sim, switch_controls, pack) ?:
	      sim_option_bool(sim, "precharge", &pack->has_precharge);
	if (ret || !pack->has_precharge)
		return ret;

	return sim_pin_create(sim, &pack->precharge.pin) ?:
	       sim_precharge_create(sim, &pack->precharge);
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
	      sim_option_bool(sim, "pack-switches", &pack->has_switches) ?:
	      sim_battery_read_extras(sim, pack->extras) ?:
	      sim_limits_create(sim, &pack->limits);
	if (ret)
		return ret;

	sim->stack->capacity_spread_ppm = BATTERY_SPREAD_PPM;
	sim_stack_deal_capacity(sim->stack);

	if (has_sensor) {
		pack->sensor_node = sim_sensor_create(sim);
		if (IS_ERR(pack->sensor_node))
			return PTR_ERR(pack->sensor_node);
	}

	return pack->has_switches ? create_switches(sim) : 0;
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
	pack->charge.pin.level = true;
	pack->discharge.pin.level = true;
	pack->next_change = KTIME_MAX;
	sim->pack = pack;

	ret = sim_add_controls(sim, pack_controls, pack) ?:
	      sim_load_create(sim, &pack->load) ?:
	      sim_charger_create(sim, &pack->charger) ?:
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
	struct property_entry *properties __free(kfree) =
		kcalloc(SIM_MAX_EXTRAS + MAX_OWN_PROPERTIES + 1, sizeof(*properties), GFP_KERNEL);
	struct software_node_ref_args sensor, charge, discharge, precharge;
	struct software_node_ref_args stack = SOFTWARE_NODE_REFERENCE(monitor);
	struct software_node_ref_args cells = SOFTWARE_NODE_REFERENCE(&pack->cells_node);
	struct property_entry *next = properties;

	if (!properties)
		return ERR_PTR(-ENOMEM);

	/* Of two properties with one name, the first counts. */
	for (unsigned int i = 0; i < SIM_MAX_EXTRAS && pack->extras[i].name; i++)
		*next++ = pack->extras[i];

	*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN("monitor", &stack, 1);
	*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN("monitored-battery", &cells, 1);
	if (pack->sensor_node) {
		sensor = SOFTWARE_NODE_REFERENCE(pack->sensor_node, 0);
		*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN("io-channels", &sensor, 1);
		*next++ = PROPERTY_ENTRY_STRING("io-channel-names", "current");
		*next++ = PROPERTY_ENTRY_U32("discharge-overcurrent-microamp",
					     OVERLOAD_C * sim->stack->capacity_uah);
	}
	if (pack->has_switches) {
		charge = sim_pin_reference(sim, &pack->charge.pin);
		discharge = sim_pin_reference(sim, &pack->discharge.pin);
		*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN("charge-enable-gpios", &charge, 1);
		*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN("discharge-enable-gpios", &discharge, 1);
	}
	if (pack->has_precharge) {
		precharge = sim_pin_reference(sim, &pack->precharge.pin);
		*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN("precharge-gpios", &precharge, 1);
		*next++ = PROPERTY_ENTRY_U32("precharge-timeout-ms", PRECHARGE_TIMEOUT_MS);
		if (pack->sensor_node)
			*next++ = PROPERTY_ENTRY_U32("precharge-done-microamp", PRECHARGE_DONE_UA);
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
	schedule_delayed_work(&pack->limits.poll, 0);

	return 0;
}

/* Also undoes a sim_pack_plug() that failed half way. */
void sim_pack_unplug(struct cellmon_sim *sim)
{
	struct sim_pack *pack = sim->pack;

	if (!sim_pack_has_battery(sim))
		return;

	cancel_delayed_work_sync(&pack->limits.poll);
	platform_device_unregister(pack->battery);
	pack->battery = NULL;
	fwnode_remove_software_node(pack->battery_node);
	pack->battery_node = NULL;
	sim_battery_node_unregister(&pack->cells_node);
}
