// SPDX-License-Identifier: GPL-2.0-only
/* Tests of typed values and of escaping, which need no device. Silent if all pass. */
#include <string.h>

#include "value.h"

#define CELL	.unit = &volts, .range = { 0, 5000000 }
#define DELTA	.unit = &volts, .range = { 0, 1000000 }
#define HEAT	.unit = &celsius, .range = { -55000, 150000 }
#define TIMER	.unit = &seconds, .range = { 0, 604800 }

/* @expected is the value in the driver's unit, or part of the refusal. */
static const struct typed_case {
	const char *typed;
	const struct unit *unit;
	struct range range;
	const char *expected;
} typed_cases[] = {
	{ "4.2", CELL, "4200000" },
	{ "4.2V", CELL, "4200000" },
	{ "4200mV", CELL, "4200000" },
	{ "4,2", CELL, "4200000" },
	{ " +4,25 v ", CELL, "4250000" },
	{ "4.200", CELL, "4200000" },
	{ "4.2\u00a0V", CELL, "4200000" },
	{ "4200000\u00b5V", CELL, "4200000" },
	{ "4199.5mv", CELL, "4199500" },
	{ "4", CELL, "4000000" },
	{ "5.000000000", CELL, "5000000" },
	{ "0,030", DELTA, "30000" },
	{ ".03", DELTA, "30000" },
	{ "0", DELTA, "0" },
	{ "45.5\u00b0C", HEAT, "45500" },
	{ "\u221220 C", HEAT, "-20000" },
	{ "-0,5", HEAT, "-500" },
	{ "45.125", HEAT, "45125" },
	{ "1.5min", TIMER, "90" },
	{ "7d", TIMER, "604800" },
	{ "4200", CELL, "out of range (a number with no unit is in V); give 0 V to 5 V" },
	{ "5.000001", CELL, "out of range" },
	{ "-1mV", CELL, "out of range" },
	{ "999999999999", CELL, "out of range" },
	{ "151", HEAT, "give -55 C to 150 C" },
	{ "4,200", CELL, "ambiguous" },
	{ "4,200mV", CELL, "ambiguous" },
	{ "4.200mV", CELL, "ambiguous" },
	{ "3.600", TIMER, "ambiguous" },
	{ "1", DELTA, "ambiguous" },
	{ "4.2000001", CELL, "finer than 0.000001 V" },
	{ "0.5", TIMER, "finer than 1 s" },
	{ "", CELL, "not a value" },
	{ "-", CELL, "not a value" },
	{ "4.", CELL, "not a value" },
	{ "4V2", CELL, "not a value" },
	{ "4.2.1", CELL, "not a value" },
	{ "4 200mV", CELL, "not a value" },
	{ "4.2C", CELL, "not a value" },
	{ "4e0", CELL, "not a value" },
	{ "0x4", CELL, "not a value" },
	{ "nan", CELL, "not a value" },
	{ "140F", HEAT, "not a value" },
	{ "18446744073709551620", CELL, "not a value" },
};

/* Of twelve cells; "" is a refusal. */
static const char * const list_cases[][2] = {
	{ "3", "3" }, { "cell3", "3" }, { "12,1-3,2,4", "1-4,12" }, { "cell1-cell12", "1-12" },
	{ "0", "" }, { "13", "" }, { "5-3", "" }, { "1,", "" }, { "1-", "" }, { "-1", "" },
	{ "", "" }, { "1 2", "" }, { "1.5", "" }, { "4294967297", "" },
};

static const struct escape_case {
	struct text (*escape)(const char *string);
	const char *raw;
	const char *expected;
} escape_cases[] = {
	{ printable, "Z\u00fcrich \u96fb\u6c60", "Z\u00fcrich \u96fb\u6c60" },
	{ printable, "a\033[2Jb\n\x7f", "a\\x1b[2Jb\\x0a\\x7f" },
	{ printable, "\xc2\x9b", "\\xc2\\x9b" },
	{ printable, "\xe2\x80\xa8", "\\xe2\\x80\\xa8" },
	{ printable, "\xc0\xaf\xed\xa0\x80\xe2\x82", "\\xc0\\xaf\\xed\\xa0\\x80\\xe2\\x82" },
	{ csv_field, "cell1_V", "cell1_V" },
	{ csv_field, "a,\"b\"", "\"a,\"\"b\"\"\"" },
	{ csv_field, "=1+1", "'=1+1" },
	{ csv_field, " @x\r", "' @x\\x0d" },
	{ metric_label, "a\"} 1\nb\\", "\"a\\\"} 1\\\\x0ab\\\\\"" },
};

static int failures;

static void check(bool holds, const char *input, const char *actual, const char *expected)
{
	if (!holds)
		printf("'%s' gives '%s', not '%s'\n", printable(input).s, actual, expected);
	failures += !holds;
}

static void check_equal(const char *input, const char *actual, const char *expected)
{
	check(equal(actual, expected), input, actual, expected);
}

static void test_typed(const struct typed_case *test)
{
	struct text problem;
	long long value;

	if (parse_quantity(test->typed, test->unit, test->range, &value, &problem))
		check_equal(test->typed, text("%lld", value).s, test->expected);
	else
		check(!parse_integer(test->expected, &value) && strstr(problem.s, test->expected),
		      test->typed, problem.s, test->expected);
}

/* What save writes, restore must read as the same number. */
static void test_round_trip(const struct unit *unit, struct range range)
{
	long long step = (range.highest - range.lowest) / 5000 ?: 1, back;
	struct text problem;

	for (long long value = range.lowest; value <= range.highest; value += step) {
		struct text written = quantity(value, unit);

		check(parse_quantity(written.s, unit, range, &back, &problem) && back == value,
		      written.s, problem.s, "itself");
	}
}

static void test_long_text(void)
{
	char quotes[2 * TEXT_SIZE] = "";
	struct text field;

	memset(quotes, '"', sizeof(quotes) - 1);
	field = csv_field(quotes);
	check(strlen(field.s) % 2 == 0, "many quotes", field.s, "quotes in pairs");
}

int main(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(typed_cases); i++)
		test_typed(&typed_cases[i]);

	for (size_t i = 0; i < ARRAY_SIZE(list_cases); i++) {
		bool cells[12] = { }, parsed = parse_cell_list(list_cases[i][0], 12, cells);

		check_equal(list_cases[i][0], parsed ? cell_list(cells, 12).s : "",
			    list_cases[i][1]);
	}

	for (size_t i = 0; i < ARRAY_SIZE(escape_cases); i++)
		check_equal(escape_cases[i].raw, escape_cases[i].escape(escape_cases[i].raw).s,
			    escape_cases[i].expected);

	check_equal("-1500 uV", rounded(-1500, 6, 3).s, "-0.002");
	check_equal("-400 uV", rounded(-400, 6, 3).s, "0.000");
	check_equal("-500 mC", decimal(-500, 3).s, "-0.5");
	test_round_trip(&volts, (struct range){ -768000, 5374500 });
	test_round_trip(&volts, (struct range){ 0, 1000000 });
	test_round_trip(&celsius, (struct range){ -55000, 150000 });
	test_round_trip(&seconds, (struct range){ 0, 604800 });
	test_round_trip(&hertz, (struct range){ 10000, 50010000 });
	test_long_text();
	return !!failures;
}
