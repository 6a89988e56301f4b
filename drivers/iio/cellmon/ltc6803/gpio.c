// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803: each chip's two open-drain GPIO pins. They keep their state in standby. */
#include <linux/bitfield.h>
#include <linux/module.h>

#include "compat/gpio.h"
#include "ltc6803.h"

#define PINS		2
#define RELEASE_TRIES	3

/**
 * struct pin_request - what to do with a pin, in the core's scanner
 * @offset: the line
 * @output: it is to be an output
 * @low: it is to be pulled low
 */
struct pin_request {
	unsigned int offset;
	bool output;
	bool low;
};

static bool reads_high(const struct ltc6803_chip *chip, u8 pin)
{
	return FIELD_GET(LTC6803_CFG0_GPIO, chip->config[0]) & pin;
}

static int write_pin(struct cellmon *cm, void *arg)
{
	const struct pin_request *request = arg;
	struct ltc6803 *ltc = cm->priv;
	struct ltc6803_chip *chip = &ltc->chips[request->offset / PINS];
	u8 pin = BIT(request->offset % PINS), was_low = chip->gpio_low;

	ltc6803_read_config(ltc);
	chip->gpio_low = request->low ? was_low | pin : was_low & ~pin;
	if (!(ltc6803_write_config(ltc) & BIT(request->offset / PINS))) {
		chip->gpio_low = was_low;
		return -EIO;
	}
	/* Either the board holds the released pin low, or the write was lost. */
	for (unsigned int n = 1; n < RELEASE_TRIES; n++)
		if (was_low & ~chip->gpio_low && !reads_high(chip, pin))
			ltc6803_write_config(ltc);

	WRITE_ONCE(chip->gpio_output,
		   request->output ? chip->gpio_output | pin : chip->gpio_output & ~pin);
	return 0;
}

static int read_pin(struct cellmon *cm, void *arg)
{
	const struct pin_request *request = arg;
	struct ltc6803 *ltc = cm->priv;

	ltc6803_read_config(ltc);
	if (ltc->silent & BIT(request->offset / PINS))
		return -EIO;
	return reads_high(&ltc->chips[request->offset / PINS], BIT(request->offset % PINS));
}

static int ltc6803_gpio_direction_input(struct gpio_chip *gpio, unsigned int offset)
{
	struct pin_request request = { .offset = offset };
	struct ltc6803 *ltc = gpiochip_get_data(gpio);

	return cellmon_call(ltc->cm, write_pin, &request);
}

static int ltc6803_gpio_direction_output(struct gpio_chip *gpio, unsigned int offset, int value)
{
	struct pin_request request = { .offset = offset, .output = true, .low = !value };
	struct ltc6803 *ltc = gpiochip_get_data(gpio);

	return cellmon_call(ltc->cm, write_pin, &request);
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
	struct pin_request request = { .offset = offset };
	struct ltc6803 *ltc = gpiochip_get_data(gpio);

	return cellmon_call(ltc->cm, read_pin, &request);
}

/* A chip with multiplexed thermistors needs both its pins for them. */
static int ltc6803_gpio_init_valid_mask(struct gpio_chip *gpio, unsigned long *valid,
					unsigned int count)
{
	struct ltc6803 *ltc = gpiochip_get_data(gpio);

	for (unsigned int offset = 0; offset < count; offset++)
		if (ltc->cm->chips[offset / PINS].multiplexed)
			__clear_bit(offset, valid);
	return 0;
}

static int release_pins(struct cellmon *cm, void *unused)
{
	struct ltc6803 *ltc = cm->priv;

	for (unsigned int i = 0; i < cm->num_chips; i++)
		ltc->chips[i].gpio_low = 0;
	return 0;
}

/*
 * A pin left low could keep a circuit drawing from the cells, and standby has
 * no watchdog. The write that puts the chain in standby carries this out.
 */
void ltc6803_gpio_release_all(void *cm)
{
	cellmon_call(cm, release_pins, NULL);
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
		.init_valid_mask = ltc6803_gpio_init_valid_mask,
		.get_direction = ltc6803_gpio_get_direction,
		.direction_input = ltc6803_gpio_direction_input,
		.direction_output = ltc6803_gpio_direction_output,
		.get = ltc6803_gpio_get,
		.set = compat_gpio_set(ltc6803_gpio_set),
	};
	return devm_add_action_or_reset(dev, ltc6803_gpio_release_all, ltc->cm) ?:
	       devm_gpiochip_add_data(dev, &ltc->gpio, ltc);
}
