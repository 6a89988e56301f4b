/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_INT_LOG_H
#define CELLMON_COMPAT_INT_LOG_H

#include <linux/version.h>

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 6, 0)
#include <linux/int_log.h>
#else
#include <linux/log2.h>
#include <linux/types.h>

/*
 * log2(value) times 2^24, for a value above 0; older kernels keep theirs in the
 * DVB core. Squaring a mantissa doubles its logarithm, so each squaring that
 * reaches 2 shows that the next bit is set.
 */
static inline unsigned int intlog2(u32 value)
{
	unsigned int result = ilog2(value);
	u64 mantissa = value << (31 - result);

	for (unsigned int bit = 0; bit < 24; bit++) {
		unsigned int carry;

		mantissa = (mantissa * mantissa) >> 31;
		carry = mantissa >> 32;
		mantissa >>= carry;
		result = result << 1 | carry;
	}
	return result;
}
#endif

#endif
