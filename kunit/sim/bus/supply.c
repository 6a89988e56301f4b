// SPDX-License-Identifier: GPL-2.0-only
/* A regulator that switches the chips' supply. */
#include <linux/regulator/driver.h>
#include <linux/regulator/machine.h>

#include "sim/framework.h"

struct supply_switch {
	struct regulator_desc desc;
	struct regulator_init_data init;
	struct regulator_consumer_supply consumer;
};

static int set_enabled(struct cellmon_sim *sim, bool enabled)
{
	guard(sim)(sim);
	sim->supply->enabled = enabled;
	if (sim->supply->changed)
		sim->supply->changed(sim, sim->supply);

	return 0;
}

static int switch_enable(struct regulator_dev *regulator)
{
	return set_enabled(rdev_get_drvdata(regulator), true);
}

static int switch_disable(struct regulator_dev *regulator)
{
	return set_enabled(rdev_get_drvdata(regulator), false);
}

static int switch_is_enabled(struct regulator_dev *regulator)
{
	const struct cellmon_sim *sim = rdev_get_drvdata(regulator);

	return sim->supply->enabled;
}

static const struct regulator_ops switch_ops = {
	.enable = switch_enable,
	.disable = switch_disable,
	.is_enabled = switch_is_enabled,
};

static const struct sim_control supply_controls[] = {
	{ "supply_enabled", SIM_FIELD(struct sim_supply, enabled) },
	{ }
};

int sim_supply_create(struct cellmon_sim *sim, struct sim_supply *supply)
{
	bool switched = false;
	int ret;

	ret = sim_option_bool(sim, "supply", &switched);
	if (ret)
		return ret;

	supply->enabled = !switched;
	if (switched)
		sim->supply = supply;

	return sim_add_controls(sim, supply_controls, supply);
}

int sim_supply_start(struct cellmon_sim *sim, const char *consumer)
{
	struct regulator_config config = { .dev = sim->dev, .driver_data = sim };
	struct supply_switch *sw;

	if (!sim->supply)
		return 0;

	sw = devm_kzalloc(sim->dev, sizeof(*sw), GFP_KERNEL);
	if (!sw)
		return -ENOMEM;

	sw->desc.name = dev_name(sim->dev);
	sw->desc.type = REGULATOR_VOLTAGE;
	sw->desc.ops = &switch_ops;
	sw->consumer.supply = sim->supply->name;
	sw->consumer.dev_name = consumer;
	sw->init.constraints.valid_ops_mask = REGULATOR_CHANGE_STATUS;
	sw->init.consumer_supplies = &sw->consumer;
	sw->init.num_consumer_supplies = consumer ? 1 : 0;
	config.init_data = &sw->init;
	config.of_node = sim->of_node;

	return PTR_ERR_OR_ZERO(devm_regulator_register(sim->dev, &sw->desc, &config));
}
