/* SPDX-License-Identifier: GPL-2.0-only */
/* Numbers as people type and read them. All are integers of the driver's unit. */
#ifndef CELLMON_VALUE_H
#define CELLMON_VALUE_H

#include "text.h"

struct suffix {
	const char *name;
	long long worth;
};

/**
 * struct unit - a kind of quantity
 * @symbol: of the unit that is printed, and that a bare number has
 * @decimals: the driver counts in 10 to the minus this of that unit
 * @examples: for messages
 * @suffixes: what may follow a number, with its worth in the driver's unit
 */
struct unit {
	const char *symbol;
	int decimals;
	const char *examples;
	struct suffix suffixes[10];
};

struct range {
	long long lowest;
	long long highest;
};

extern const struct unit volts, amperes, celsius, hertz, seconds, milliseconds;
extern const struct unit percent, plain_number;

struct text decimal(long long value, int decimals);
struct text rounded(long long value, int decimals, int shown);
struct text quantity(long long value, const struct unit *unit);
bool parse_integer(const char *string, long long *value);
bool parse_quantity(const char *string, const struct unit *unit, struct range range,
		    long long *value, struct text *problem);
bool parse_cell_list(const char *string, unsigned int cells, bool *chosen);
struct text cell_list(const bool *chosen, unsigned int cells);

#endif
