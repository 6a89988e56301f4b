// SPDX-License-Identifier: GPL-2.0-only
/* A board's GPIO chip: a named line, with an interrupt, for each pin of the model. */
#include <linux/gpio/machine.h>
#include <linux/of.h>

#include "compat/gpio.h"
#include "sim/framework.h"
#include "irq.h"

#define MAX_LINES 8

struct line {
	struct sim_pin *pin;
	struct sim_irq irq;
	struct sim_control controls[2];
	bool output;
	bool resting_level;
};

struct sim_gpio {
	struct gpio_chip chip;
	struct software_node node;
	const char *names[MAX_LINES];
	struct line lines[MAX_LINES];
};

static void set_level(struct cellmon_sim *sim, struct line *line, bool level, bool by_host)
{
	struct sim_pin *pin = line->pin;

	if (pin->level == level)
		return;

	pin->level = level;
	sim_irq_set_level(&line->irq, level);
	if (by_host && pin->changed)
		pin->changed(sim, pin);
}

void sim_pin_drive(struct cellmon_sim *sim, struct sim_pin *pin, bool level)
{
	struct line *line = &sim->gpio->lines[pin->offset];

	line->resting_level = level;
	if (!line->output)
		set_level(sim, line, level, false);
}

static int line_get(struct gpio_chip *chip, unsigned int offset)
{
	struct cellmon_sim *sim = gpiochip_get_data(chip);

	might_sleep_if(chip->can_sleep);
	guard(sim)(sim);

	return sim->gpio->lines[offset].pin->level;
}

static int line_set(struct gpio_chip *chip, unsigned int offset, int value)
{
	struct cellmon_sim *sim = gpiochip_get_data(chip);
	struct line *line = &sim->gpio->lines[offset];

	might_sleep_if(chip->can_sleep);
	guard(sim)(sim);
	if (line->output)
		set_level(sim, line, value, true);
	return 0;
}

COMPAT_GPIO_SET_WRAPPER(line_set)

static int line_get_direction(struct gpio_chip *chip, unsigned int offset)
{
	struct cellmon_sim *sim = gpiochip_get_data(chip);

	return sim->gpio->lines[offset].output ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int line_direction_input(struct gpio_chip *chip, unsigned int offset)
{
	struct cellmon_sim *sim = gpiochip_get_data(chip);
	struct line *line = &sim->gpio->lines[offset];

	guard(sim)(sim);
	line->output = false;
	set_level(sim, line, line->resting_level, true);

	return 0;
}

/* As on most controllers, an output stays as it is when its consumer lets go. */
static int line_direction_output(struct gpio_chip *chip, unsigned int offset, int value)
{
	struct cellmon_sim *sim = gpiochip_get_data(chip);
	struct line *line = &sim->gpio->lines[offset];

	guard(sim)(sim);
	line->output = true;
	set_level(sim, line, value, true);

	return 0;
}

static int line_to_irq(struct gpio_chip *chip, unsigned int offset)
{
	struct cellmon_sim *sim = gpiochip_get_data(chip);

	return sim->gpio->lines[offset].irq.number;
}

#ifdef CONFIG_OF_GPIO
static bool description_puts(struct cellmon_sim *sim, const struct sim_pin *pin, u32 number)
{
	struct device_node *child;
	bool found = false;
	u32 described;

	for_each_available_child_of_node(sim->of_node, child)
		found |= !of_property_read_u32_index(child, pin->property, 1, &described) &&
			 described == number;

	return found;
}

/* A pin is wired to whichever line its property names, so a real board's tree fits. */
static int line_xlate(struct gpio_chip *chip, const struct of_phandle_args *spec, u32 *flags)
{
	struct cellmon_sim *sim = gpiochip_get_data(chip);

	if (spec->args_count != 2)
		return -EINVAL;
	if (flags)
		*flags = spec->args[1];

	for (unsigned int i = 0; i < chip->ngpio; i++) {
		const struct sim_pin *pin = sim->gpio->lines[i].pin;

		if (pin->property && description_puts(sim, pin, spec->args[0]))
			return i;
	}

	return spec->args[0] < chip->ngpio ? spec->args[0] : -EINVAL;
}
#endif

static int create_chip(struct cellmon_sim *sim)
{
	struct sim_gpio *gpio = devm_kzalloc(sim->dev, sizeof(*gpio), GFP_KERNEL);
	const char *label = devm_kasprintf(sim->dev, GFP_KERNEL, "%s-gpio", dev_name(sim->dev));

	if (!gpio || !label)
		return -ENOMEM;

	/* A reference to a software node finds the chip that has the node's name as its label. */
	gpio->node.name = label;
	gpio->chip = (struct gpio_chip){
		.label = label,
		.parent = sim->dev,
		.base = -1,
		.names = gpio->names,
		.get = line_get,
		.set = compat_gpio_set(line_set),
		.get_direction = line_get_direction,
		.direction_input = line_direction_input,
		.direction_output = line_direction_output,
		.to_irq = line_to_irq,
#ifdef CONFIG_OF_GPIO
		.of_xlate = line_xlate,
		.of_gpio_n_cells = 2,
#endif
	};
	sim->gpio = gpio;

	return sim_option_bool(sim, "gpio-sleeps", &gpio->chip.can_sleep) ?:
	       sim_register_node(sim, &gpio->node);
}

struct software_node_ref_args sim_pin_reference(struct cellmon_sim *sim, const struct sim_pin *pin)
{
	return SOFTWARE_NODE_REFERENCE(&sim->gpio->node, pin->offset,
				       pin->active_low ? GPIO_ACTIVE_LOW : GPIO_ACTIVE_HIGH);
}

static int describe_pin(struct cellmon_sim *sim, const struct sim_pin *pin)
{
	const struct software_node_ref_args reference = sim_pin_reference(sim, pin);
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_REF_ARRAY_LEN(pin->property, &reference, 1),
		{ }
	};

	return sim_describe(sim, properties);
}

int sim_pin_create(struct cellmon_sim *sim, struct sim_pin *pin)
{
	int ret = sim->gpio ? 0 : create_chip(sim);
	struct line *line;

	if (ret)
		return ret;
	if (WARN_ON(sim->gpio->chip.ngpio == MAX_LINES))
		return -ENOSPC;

	pin->offset = sim->gpio->chip.ngpio++;
	sim->gpio->names[pin->offset] = pin->name;
	line = &sim->gpio->lines[pin->offset];
	line->pin = pin;
	line->resting_level = pin->level;
	line->controls[0] = (struct sim_control){
		devm_kasprintf(sim->dev, GFP_KERNEL, "pin_%s", pin->name),
		SIM_FIELD(struct sim_pin, level)
	};
	if (!line->controls[0].name)
		return -ENOMEM;

	ret = sim_irq_create(sim->dev, &line->irq, pin->level, pin->irq_type) ?:
	      sim_add_controls(sim, line->controls, pin);
	if (ret)
		return ret;
	if (pin->irq_type)
		sim->irq = line->irq.number;

	return pin->property ? describe_pin(sim, pin) : 0;
}

int sim_gpio_start(struct cellmon_sim *sim)
{
	struct sim_gpio *gpio = sim->gpio;

	if (!gpio)
		return 0;

	gpio->chip.fwnode = sim->of_node ? of_fwnode_handle(sim->of_node) :
					   software_node_fwnode(&gpio->node);

	return devm_gpiochip_add_data(sim->dev, &gpio->chip, sim);
}
