/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_GPIO_H
#define CELLMON_COMPAT_GPIO_H

#include <linux/gpio/driver.h>
#include <linux/version.h>

/*
 * A gpio_chip's set() can return an error from 6.17 on. Write it that way, put
 * COMPAT_GPIO_SET_WRAPPER(function) after it, and assign compat_gpio_set(function).
 */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 17, 0)
#define COMPAT_GPIO_SET_WRAPPER(function)
#define compat_gpio_set(function) function
#else
#define COMPAT_GPIO_SET_WRAPPER(function)						\
static void function##_void(struct gpio_chip *chip, unsigned int offset, int value)	\
{											\
	function(chip, offset, value);							\
}

#define compat_gpio_set(function) function##_void
#endif

#endif
