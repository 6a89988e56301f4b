// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "value.h"

/* More than any setting needs, and few enough that nothing overflows. */
#define MAX_DIGITS 12

const struct unit volts = {
	"V", 6, "4.2, 4.2V or 4200mV",
	{ { "V", 1000000 }, { "mV", 1000 }, { "uV", 1 }, { "\u00b5V", 1 }, { "\u03bcV", 1 } },
};

const struct unit amperes = {
	"A", 6, "10, 2.5A or 500mA",
	{ { "A", 1000000 }, { "mA", 1000 }, { "uA", 1 }, { "\u00b5A", 1 }, { "\u03bcA", 1 } },
};

const struct unit celsius = {
	"C", 3, "45 or 45.5C",
	{ { "C", 1000 }, { "\u00b0C", 1000 }, { "\u00baC", 1000 }, { "\u2103", 1000 },
	  { "\u00b0", 1000 }, { "degC", 1000 } },
};

const struct unit hertz = { "Hz", 6, "2 or 0.5Hz", { { "Hz", 1000000 } } };

const struct unit seconds = {
	"s", 0, "90, 90s, 10min or 2h",
	{ { "s", 1 }, { "sec", 1 }, { "m", 60 }, { "min", 60 }, { "h", 3600 }, { "d", 86400 } },
};

const struct unit milliseconds = {
	"s", 3, "10, 500ms, 10s or 5min",
	{ { "s", 1000 }, { "sec", 1000 }, { "ms", 1 }, { "m", 60000 }, { "min", 60000 },
	  { "h", 3600000 }, { "d", 86400000 } },
};

const struct unit percent = { "%", 0, "80 or 80%", { { "%", 1 } } };
const struct unit plain_number = { .symbol = "", .examples = "3" };

static long long power_of_ten(int exponent)
{
	long long power = 1;

	while (exponent-- > 0)
		power *= 10;
	return power;
}

/* @value has @decimals places, of which @shown are printed. */
struct text rounded(long long value, int decimals, int shown)
{
	unsigned long long step = power_of_ten(decimals - shown), one = power_of_ten(shown);
	unsigned long long size = value < 0 ? -(unsigned long long)value : value + 0ULL;
	struct text result;

	size = (size + step / 2) / step;
	result = text("%s%llu", value < 0 && size ? "-" : "", size / one);
	if (shown)
		append(&result, ".", "%0*llu", shown, size % one);
	return result;
}

/* Exact, and no longer than it takes. */
struct text decimal(long long value, int decimals)
{
	for (; decimals && value % 10 == 0; decimals--)
		value /= 10;
	return rounded(value, decimals, decimals);
}

struct text quantity(long long value, const struct unit *unit)
{
	return text("%s%s%s", decimal(value, unit->decimals).s, *unit->symbol ? " " : "",
		    unit->symbol);
}

/* What a driver prints. */
bool parse_integer(const char *string, long long *value)
{
	char *end;

	errno = 0;
	*value = strtoll(string, &end, 10);
	return !errno && end != string && !*end;
}

/* Text that is pasted from a document brings no-break and thin spaces. */
static const char *skip_spaces(const char *string)
{
	for (;;) {
		const char *rest = after(string, " ") ?: after(string, "\t") ?:
				   after(string, "\u00a0") ?: after(string, "\u202f") ?:
				   after(string, "\u2009");

		if (!rest)
			return string;
		string = rest;
	}
}

struct number {
	long long digits;
	int before;
	int decimals;
	char mark;
	bool leading_zero;
};

/* Returns what follows the number, or NULL if there is none. */
static const char *scan_number(const char *string, struct number *number)
{
	const char *negative = after(string, "-") ?: after(string, "\u2212");

	string = negative ?: after(string, "+") ?: string;
	*number = (struct number){ .leading_zero = *string == '0' };
	for (;; string++) {
		if ((*string == '.' || *string == ',') && !number->mark) {
			number->mark = *string;
			continue;
		}
		if (!isdigit((unsigned char)*string))
			break;
		if (number->before + number->decimals == MAX_DIGITS)
			return NULL;
		number->digits = number->digits * 10 + (*string - '0');
		number->decimals += !!number->mark;
		number->before += !number->mark;
	}
	if (negative)
		number->digits = -number->digits;
	return (number->mark ? number->decimals : number->before) ? string : NULL;
}

static long long suffix_worth(const struct unit *unit, const char *string)
{
	if (!*string)
		return power_of_ten(unit->decimals);

	for (const struct suffix *suffix = unit->suffixes; suffix->name; suffix++) {
		size_t length = strlen(suffix->name);

		if (!strncasecmp(string, suffix->name, length) && !*skip_spaces(string + length))
			return suffix->worth;
	}
	return 0;
}

static bool within(struct range range, long long value)
{
	return value >= range.lowest && value <= range.highest;
}

static struct text fault_of(const char *string, const struct unit *unit, struct range range,
			    long long *value)
{
	struct number number;
	const char *suffix = scan_number(skip_spaces(string), &number);
	long long worth = suffix ? suffix_worth(unit, skip_spaces(suffix)) : 0;
	long long scaled = number.digits * worth, divisor = power_of_ten(number.decimals);
	bool bare = suffix && !*skip_spaces(suffix);

	if (!worth)
		return text("is not a value such as %s", unit->examples);

	if (number.decimals == 3 && number.before && number.before <= 3 && !number.leading_zero &&
	    (number.mark == ',' || within(range, scaled)))
		return text("is ambiguous, as the '%c' may mark decimals or thousands",
			    number.mark);

	*value = scaled / divisor;
	if (!within(range, *value) && bare && *unit->symbol)
		return text("is out of range (a number with no unit is in %s)", unit->symbol);
	if (!within(range, *value))
		return text("is out of range");
	if (scaled % divisor)
		return text("is finer than %s", quantity(1, unit).s);
	/* Differences between cells are thought of in millivolts. */
	if (unit == &volts && bare && !number.mark && *value && range.highest <= 1000000)
		return text("is ambiguous without V or mV");
	return text("%s", "");
}

/* On failure, @problem is a sentence that gives the accepted range. */
bool parse_quantity(const char *string, const struct unit *unit, struct range range,
		    long long *value, struct text *problem)
{
	struct text fault = fault_of(string, unit, range, value);

	*problem = text("'%.40s' %s; give %s to %s", string, fault.s,
			quantity(range.lowest, unit).s, quantity(range.highest, unit).s);
	return !*fault.s;
}

static bool scan_cell(const char **string, unsigned int cells, unsigned long *cell)
{
	const char *digits = after(*string, "cell") ?: *string;
	char *end;

	*cell = strtoul(digits, &end, 10);
	*string = end;
	return isdigit((unsigned char)*digits) && *cell >= 1 && *cell <= cells;
}

/* "1,5-8" or "cell3". Sets those of @chosen, where cell 1 is the first. */
bool parse_cell_list(const char *string, unsigned int cells, bool *chosen)
{
	do {
		unsigned long first, last;

		if (!scan_cell(&string, cells, &first))
			return false;
		last = first;
		if (*string == '-') {
			string++;
			if (!scan_cell(&string, cells, &last) || last < first)
				return false;
		}
		while (first <= last)
			chosen[first++ - 1] = true;
	} while (*string++ == ',');
	return !string[-1];
}

struct text cell_list(const bool *chosen, unsigned int cells)
{
	struct text list = { "" };

	for (unsigned int i = 0; i < cells; i++) {
		unsigned int first = i;

		if (!chosen[i])
			continue;
		if (strlen(list.s) > TEXT_SIZE / 2) {
			append(&list, ",", "...");
			break;
		}
		while (i + 1 < cells && chosen[i + 1])
			i++;
		append(&list, ",", "%u", first + 1);
		if (i > first)
			append(&list, "-", "%u", i + 1);
	}
	return list;
}
