/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_HEX_H
#define CELLMON_COMPAT_HEX_H

#include <linux/version.h>

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 4, 0)
#include <linux/hex.h>
#else
#include <linux/kernel.h>
#endif

#endif
