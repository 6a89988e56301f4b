// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803: each chip's two open-drain GPIO pins. They keep their state in standby. */
#include <linux/bitfield.h>
#include <linux/module.h>

#include "compat/gpio.h"
#include "ltc6803.h"

#define PINS	2

static int set_pin(struct ltc6803 *ltc, unsigned int offset, bool output, bool low)
{
	struct ltc6803_chip *chip = &ltc->chips[offset / PINS];
	u8 pin = BIT(offset % PINS), was_low;
	int ret;

	ret = cellmon_claim(ltc->cm);
	if (ret)
		return ret;

	ltc6803_read_config(ltc);
	was_low = chip->gpio_low;
	chip->gpio_low = low ? was_low | pin : was_low & ~pin;
	if (ltc6803_write_config(ltc) & BIT(offset / PINS)) {
		chip->gpio_output = output ? chip->gpio_output | pin : chip->gpio_output & ~pin;
	} else {
		chip->gpio_low = was_low;
		ret = -EIO;
	}

	cellmon_release(ltc->cm);
	return ret;
}

static int ltc6803_gpio_direction_input(struct gpio_chip *gpio, unsigned int offset)
{
	return set_pin(gpiochip_get_data(gpio), offset, false, false);
}

static int ltc6803_gpio_direction_output(struct gpio_chip *gpio, unsigned int offset, int value)
{
	return set_pin(gpiochip_get_data(gpio), offset, true, !value);
}

static int ltc6803_gpio_set(struct gpio_chip *gpio, unsigned int offset, int value)
{
	int ret = ltc6803_gpio_direction_output(gpio, offset, value);

	if (ret)
		dev_err_ratelimited(gpio->parent, "cannot set %s\n", gpio->names[offset]);
	return ret;
}

COMPAT_GPIO_SET_WRAPPER(ltc6803_gpio_set)

static int ltc6803_gpio_get_direction(struct gpio_chip *gpio, unsigned int offset)
{
	struct ltc6803 *ltc = gpiochip_get_data(gpio);

	return READ_ONCE(ltc->chips[offset / PINS].gpio_output) & BIT(offset % PINS) ?
	       GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int ltc6803_gpio_get(struct gpio_chip *gpio, unsigned int offset)
{
	struct ltc6803 *ltc = gpiochip_get_data(gpio);
	const u8 *config = ltc->chips[offset / PINS].config;
	int ret;

	ret = cellmon_claim(ltc->cm);
	if (ret)
		return ret;

	ltc6803_read_config(ltc);
	if (ltc->silent & BIT(offset / PINS))
		ret = -EIO;
	else
		ret = !!(FIELD_GET(LTC6803_CFG0_GPIO, config[0]) & BIT(offset % PINS));

	cellmon_release(ltc->cm);
	return ret;
}

/*
 * A pin left low could keep a circuit drawing from the cells, and standby has
 * no watchdog. The write that puts the chain in standby carries this out.
 */
void ltc6803_gpio_release_all(void *data)
{
	struct ltc6803 *ltc = data;

	if (cellmon_claim(ltc->cm))
		return;
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		ltc->chips[i].gpio_low = 0;
	cellmon_release(ltc->cm);
}

int ltc6803_gpio_setup(struct ltc6803 *ltc)
{
	unsigned int count = PINS * ltc->cm->num_chips;
	struct device *dev = ltc->cm->dev;
	const char **names;

	names = devm_kcalloc(dev, count, sizeof(*names), GFP_KERNEL);
	if (!names)
		return -ENOMEM;
	for (unsigned int i = 0; i < count; i++) {
		names[i] = devm_kasprintf(dev, GFP_KERNEL, "%s-chip%u-gpio%u", dev_name(dev),
					  i / PINS + 1, i % PINS + 1);
		if (!names[i])
			return -ENOMEM;
	}

	ltc->gpio = (struct gpio_chip){
		.label = "ltc6803",
		.parent = dev,
		.owner = THIS_MODULE,
		.base = -1,
		.ngpio = count,
		.names = names,
		.can_sleep = true,
		.get_direction = ltc6803_gpio_get_direction,
		.direction_input = ltc6803_gpio_direction_input,
		.direction_output = ltc6803_gpio_direction_output,
		.get = ltc6803_gpio_get,
		.set = compat_gpio_set(ltc6803_gpio_set),
	};
	return devm_add_action_or_reset(dev, ltc6803_gpio_release_all, ltc) ?:
	       devm_gpiochip_add_data(dev, &ltc->gpio, ltc);
}
