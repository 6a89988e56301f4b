// SPDX-License-Identifier: GPL-2.0-only
/* A gated clock of fixed rate, which the model can watch. */
#include <linux/clk-provider.h>
#include <linux/clkdev.h>

#include "sim/framework.h"

#define MAX_RATE_HZ 100000000

struct clock_gate {
	struct clk_hw hw;
	struct cellmon_sim *sim;
};

static struct cellmon_sim *board_of(struct clk_hw *hw)
{
	return container_of(hw, struct clock_gate, hw)->sim;
}

void sim_clock_set_enabled(struct cellmon_sim *sim, bool enabled)
{
	if (enabled == sim->clock->enabled)
		return;

	sim->clock->enabled = enabled;
	if (sim->clock->changed)
		sim->clock->changed(sim, sim->clock);
}

static void set_enabled(struct cellmon_sim *sim, bool enabled)
{
	guard(sim)(sim);
	sim_clock_set_enabled(sim, enabled);
}

static int gate_enable(struct clk_hw *hw)
{
	set_enabled(board_of(hw), true);

	return 0;
}

static void gate_disable(struct clk_hw *hw)
{
	set_enabled(board_of(hw), false);
}

static unsigned long gate_rate(struct clk_hw *hw, unsigned long parent_rate)
{
	return board_of(hw)->clock->rate_hz;
}

static const struct clk_ops gate_ops = {
	.enable = gate_enable,
	.disable = gate_disable,
	.recalc_rate = gate_rate,
};

static const struct sim_control clock_controls[] = {
	{ "clock_enabled", SIM_FIELD(struct sim_clock, enabled) },
	{ }
};

int sim_clock_create(struct cellmon_sim *sim, struct sim_clock *clock)
{
	sim->clock = clock;

	return sim_option_uint(sim, "clock-hz", 1, MAX_RATE_HZ, &clock->rate_hz) ?:
	       sim_add_controls(sim, clock_controls, clock);
}

static void remove_of_provider(void *node)
{
	of_clk_del_provider(node);
}

int sim_clock_start(struct cellmon_sim *sim, const char *consumer)
{
	const struct clk_init_data init = { .name = dev_name(sim->dev), .ops = &gate_ops };
	struct clock_gate *gate;
	int ret;

	if (!sim->clock)
		return 0;

	gate = devm_kzalloc(sim->dev, sizeof(*gate), GFP_KERNEL);
	if (!gate)
		return -ENOMEM;

	gate->sim = sim;
	gate->hw.init = &init;
	ret = devm_clk_hw_register(sim->dev, &gate->hw);
	if (ret)
		return ret;

	if (consumer)
		return devm_clk_hw_register_clkdev(sim->dev, &gate->hw, NULL, consumer);

	return of_clk_add_hw_provider(sim->of_node, of_clk_hw_simple_get, &gate->hw) ?:
	       devm_add_action_or_reset(sim->dev, remove_of_provider, sim->of_node) ?:
	       sim_pwm_start(sim);
}
