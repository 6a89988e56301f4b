// SPDX-License-Identifier: GPL-2.0-only
/* The program that passes the battery's limits on to the charger and the load, every second. */
#include <linux/devm-helpers.h>
#include <linux/power_supply.h>

#include "pack.h"

/* A limit that cannot be read allows nothing. */
static int read_limit(struct power_supply *psy, enum power_supply_property property)
{
	union power_supply_propval value;

	return psy && !power_supply_get_property(psy, property, &value) ? abs(value.intval) : 0;
}

static void poll_limits(struct work_struct *work)
{
	struct sim_limits *limits = container_of(work, struct sim_limits, poll.work);
	int charge_ua, charge_uv, discharge_ua;
	struct power_supply *psy;
	char name[32];

	if (!READ_ONCE(limits->obeyed))
		return;

	snprintf(name, sizeof(name), SIM_BATTERY_DEVICE ".%d", limits->sim->id);
	psy = power_supply_get_by_name(name);
	charge_ua = read_limit(psy, POWER_SUPPLY_PROP_CONSTANT_CHARGE_CURRENT);
	charge_uv = read_limit(psy, POWER_SUPPLY_PROP_CONSTANT_CHARGE_VOLTAGE);
	discharge_ua = read_limit(psy, POWER_SUPPLY_PROP_CURRENT_MAX);
	if (psy)
		power_supply_put(psy);

	guard(sim)(limits->sim);
	limits->charge_ua = charge_ua;
	limits->charge_uv = charge_uv;
	limits->discharge_ua = discharge_ua;
	sim_pack_update(limits->sim);
	schedule_delayed_work(&limits->poll, HZ);
}

static int set_obeyed(struct cellmon_sim *sim, void *object, s64 obeyed)
{
	struct sim_limits *limits = object;

	WRITE_ONCE(limits->obeyed, obeyed);
	schedule_delayed_work(&limits->poll, 0);

	return 0;
}

static const struct sim_control limits_controls[] = {
	{ "obey_limits", SIM_FIELD_RW(struct sim_limits, obeyed, 0, 1), .set = set_obeyed },
	{ }
};

int sim_limits_create(struct cellmon_sim *sim, struct sim_limits *limits)
{
	limits->sim = sim;

	return devm_delayed_work_autocancel(sim->dev, &limits->poll, poll_limits) ?:
	       sim_add_controls(sim, limits_controls, limits);
}
