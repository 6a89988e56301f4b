// SPDX-License-Identifier: GPL-2.0-only
/*
 * A PWM controller whose output is the board's clock. A module can offer a PWM
 * only through a device tree, so it stands in for the node that the pwms
 * property of the board's device names.
 */
#include <linux/math64.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include "compat/pwm.h"
#include "sim/framework.h"

#define NAME		"cellmon-sim-pwm"

/* Whichever of them the device tree names is wired to the board. */
#define CHANNELS	4

/* A counter at 50 MHz, which rounds down as the kernel asks of its drivers. */
#define TICK_NS		20

static int apply(struct pwm_chip *chip, struct pwm_device *pwm, const struct pwm_state *state)
{
	struct cellmon_sim *sim = dev_get_drvdata(pwmchip_parent(chip)->parent);
	u64 period = div_u64(state->period, TICK_NS), duty = div_u64(state->duty_cycle, TICK_NS);
	struct sim_clock *clock = sim->clock;

	if (state->enabled && (!period || period > NSEC_PER_SEC / TICK_NS))
		return -EINVAL;

	guard(sim)(sim);
	if (state->enabled)
		clock->rate_hz = div_u64(NSEC_PER_SEC / TICK_NS, period);

	/* A line that never falls, or never rises, is no clock. */
	sim_clock_set_enabled(sim, state->enabled && duty && duty < period);

	return 0;
}

static const struct pwm_ops ops = { .apply = apply };

static int probe(struct platform_device *pdev)
{
	struct pwm_chip *chip = compat_devm_pwmchip_alloc(&pdev->dev, CHANNELS);

	if (IS_ERR(chip))
		return PTR_ERR(chip);

	chip->ops = &ops;

	return devm_pwmchip_add(&pdev->dev, chip);
}

/* The PWM core links a consumer to its provider, which must have a driver for that. */
static struct platform_driver driver = {
	.driver.name = NAME,
	.probe = probe,
};

int sim_pwm_init(void)
{
	return platform_driver_register(&driver);
}

void sim_pwm_exit(void)
{
	platform_driver_unregister(&driver);
}

static struct device_node *find_provider(struct device_node *controller)
{
	struct device_node *device = of_get_next_available_child(controller, NULL);
	struct device_node *provider = device ? of_parse_phandle(device, "pwms", 0) : NULL;

	of_node_put(device);

	return provider;
}

static void remove_device(void *pdev)
{
	platform_device_unregister(pdev);
}

int sim_pwm_start(struct cellmon_sim *sim)
{
	struct device_node *node = find_provider(sim->of_node);
	const struct platform_device_info info = {
		.parent = sim->dev,
		.fwnode = of_fwnode_handle(node),
		.name = NAME,
		.id = sim->id,
	};
	struct platform_device *pdev;

	if (!node)
		return 0;

	pdev = platform_device_register_full(&info);
	of_node_put(node);

	return PTR_ERR_OR_ZERO(pdev) ?: devm_add_action_or_reset(sim->dev, remove_device, pdev);
}
