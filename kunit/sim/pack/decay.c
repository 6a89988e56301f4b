// SPDX-License-Identifier: GPL-2.0-only
/*
 * The exponential behind thermistors and relaxation. Drivers go the other way,
 * with the kernel's logarithm tables, so an error in one shows against the other.
 */
#include <linux/math64.h>

#include "sim/framework.h"

#define LN_2		744261118U	/* in units of 1 / SIM_ONE */
#define NEGLIGIBLE	21		/* e^-21 is less than that unit */

u32 sim_decay(u64 numerator, u64 denominator)
{
	u32 halvings, rest, term = SIM_ONE, sum = SIM_ONE;

	if (numerator >= NEGLIGIBLE * denominator)
		return 0;

	/* Halve for each ln 2, and sum the series for what is left. */
	halvings = div_u64_rem(mul_u64_u64_div_u64(numerator, SIM_ONE, denominator), LN_2, &rest);
	for (unsigned int n = 1; term; n++) {
		term = (u32)mul_u64_u32_shr(term, rest, ilog2(SIM_ONE)) / n;
		sum = n & 1 ? sum - term : sum + term;
	}

	return sum >> halvings;
}
