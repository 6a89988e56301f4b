/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_I2C_H
#define CELLMON_COMPAT_I2C_H

#include <linux/i2c.h>
#include <linux/version.h>

/* The member of i2c_driver for a probe function that takes the client alone. */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 3, 0)
#define compat_i2c_probe probe
#else
#define compat_i2c_probe probe_new
#endif

#endif
