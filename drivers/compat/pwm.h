/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_PWM_H
#define CELLMON_COMPAT_PWM_H

#include <linux/device.h>
#include <linux/pwm.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 8, 0)
#define pwm_apply_might_sleep pwm_apply_state
#endif

/* The PWM core allocates chips from 6.9 on. */
static inline struct pwm_chip *compat_devm_pwmchip_alloc(struct device *parent, unsigned int npwm)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 9, 0)
	return devm_pwmchip_alloc(parent, npwm, 0);
#else
	struct pwm_chip *chip = devm_kzalloc(parent, sizeof(*chip), GFP_KERNEL);

	if (!chip)
		return ERR_PTR(-ENOMEM);

	chip->dev = parent;
	chip->npwm = npwm;
	return chip;
#endif
}

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 9, 0)
#define pwmchip_parent(chip) ((chip)->dev)
#endif

#endif
