/* SPDX-License-Identifier: GPL-2.0-only */
/* For a line that must not be left as it is when the kernel panics. */
#ifndef CELLMON_PANIC_H
#define CELLMON_PANIC_H

struct device;
struct gpio_desc;

int devm_cellmon_set_on_panic(struct device *dev, struct gpio_desc *gpio, int value);

#endif
