/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_HEX_H
#define CELLMON_COMPAT_HEX_H

#if __has_include(<linux/hex.h>)
#include <linux/hex.h>
#else
#include <linux/kernel.h>
#endif

#endif
