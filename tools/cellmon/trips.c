// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <limits.h>
#include <time.h>

#include "json.h"
#include "trips.h"

#define UNKNOWN LLONG_MIN

/* The numbers of a line of protection_trips, which follow its time, cause and detail. */
enum { CELL_NUMBER, LOWEST, HIGHEST, CURRENT, COLDEST, HOTTEST, NUMBERS };

static const struct {
	const char *key;
	int decimals;
} columns[NUMBERS] = {
	{ "cell", 0 }, { "lowest_volts", 6 }, { "highest_volts", 6 }, { "amperes", 6 },
	{ "coldest_celsius", 3 }, { "hottest_celsius", 3 },
};

struct trip {
	time_t time;
	struct text cause;
	struct text detail;
	long long numbers[NUMBERS];
};

static bool parse_trip(const char *line, struct trip *trip)
{
	long long since_1970;
	struct text word;

	line = next_word(line, &word);
	if (!line || !parse_integer(word.s, &since_1970))
		return false;
	trip->time = since_1970;

	line = next_word(line, &trip->cause);
	line = line ? next_word(line, &trip->detail) : NULL;
	for (int i = 0; i < NUMBERS && line; i++) {
		line = next_word(line, &word);
		if (line && !parse_integer(word.s, &trip->numbers[i]))
			trip->numbers[i] = UNKNOWN;
	}
	return line;
}

static struct text format_time(time_t time, bool utc)
{
	const struct tm *parts = utc ? gmtime(&time) : localtime(&time);
	struct text result = { "?" };

	if (parts)
		strftime(result.s, sizeof(result.s), utc ? "%FT%TZ" : "%F %T", parts);
	return result;
}

static void json_trip(const struct trip *trip)
{
	json_open(NULL, '{');
	json_string("time", format_time(trip->time, true).s);
	json_string("cause", trip->cause.s);
	json_string("detail", equal(trip->detail.s, "-") ? NULL : trip->detail.s);
	for (int i = 0; i < NUMBERS; i++) {
		struct text value = decimal(trip->numbers[i], columns[i].decimals);

		json_literal(columns[i].key, trip->numbers[i] == UNKNOWN ? NULL : value.s);
	}
	json_close('}');
}

static void print_trip(const struct trip *trip)
{
	struct text why = trip->cause, values = { "" };
	const long long *n = trip->numbers;

	if (!equal(trip->detail.s, "-"))
		append(&why, " ", "(%s)", trip->detail.s);
	if (n[CELL_NUMBER] != UNKNOWN)
		append(&why, " ", "at cell %lld", n[CELL_NUMBER]);

	if (n[LOWEST] != UNKNOWN)
		append(&values, ", ", "cells %s to %s V", rounded(n[LOWEST], 6, 3).s,
		       rounded(n[HIGHEST], 6, 3).s);
	if (n[CURRENT] != UNKNOWN)
		append(&values, ", ", "%s A", rounded(n[CURRENT], 6, 3).s);
	if (n[COLDEST] != UNKNOWN)
		append(&values, ", ", "%s to %s C", rounded(n[COLDEST], 3, 1).s,
		       rounded(n[HOTTEST], 3, 1).s);

	print_value(format_time(trip->time, false).s, why.s);
	if (*values.s)
		print_value("", values.s);
}

/* Oldest first. A driver that keeps no record gives no section. */
enum outcome trips_show(const struct device *dev, bool json)
{
	char path[PATH_MAX];
	unsigned int count = 0;
	struct text line;
	struct trip trip;
	int err = 0;
	FILE *file;

	snprintf(path, sizeof(path), "%s/protection_trips", dev->dir);
	file = fopen(path, "re");
	if (!file)
		return errno == ENOENT ? HEALTHY : fail("%s: %s", path, explain(-errno));

	if (json)
		json_open("trips", '[');
	while (!err && fscanf(file, "%511[^\n] ", line.s) == 1) {
		if (!parse_trip(line.s, &trip)) {
			err = -EBADMSG;
		} else if (json) {
			json_trip(&trip);
		} else {
			if (!count++)
				puts("Trips, oldest first:");
			print_trip(&trip);
		}
	}
	if (json)
		json_close(']');
	if (ferror(file))
		err = -errno;
	fclose(file);
	return err ? fail("%s: %s", path, explain(err)) : HEALTHY;
}
