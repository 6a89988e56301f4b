// SPDX-License-Identifier: GPL-2.0-only
/* Samples from rows: of one cell in the kernel's units, or of a stack from "cellmon log". */
#include <fnmatch.h>
#include <time.h>

#include "replay.h"

/* A title and a few notes may stand above the header. */
#define HEADER_WITHIN_ROWS	20
#define MAX_SECONDS		1e12
/* No first sample of a cell is lower, unless it is in another unit. */
#define LEAST_FIRST_UV		100000

enum quantity { IGNORED, TIME, VOLTAGE, CURRENT, TEMPERATURE, QUANTITIES };

static const struct kind {
	const char *pattern;
	enum quantity quantity;
	double scale;
	double limit;
} kinds[] = {
	{ "seconds", TIME, 1e3, MAX_SECONDS * 1e3 },
	{ "microvolts", VOLTAGE, 1, 20e6 },
	{ "microamps", CURRENT, 1, INT_MAX - 1000 },
	{ "millidegrees", TEMPERATURE, 1, 300e3 },
	{ "time", TIME, 1e3, MAX_SECONDS * 1e3 },
	{ "cell[0-9]*_V", VOLTAGE, 1e6, 20e6 },
	{ "current_A", CURRENT, 1e6, INT_MAX - 1000 },
	{ "*die_C", IGNORED },
	{ "*_C", TEMPERATURE, 1e3, 300e3 },
	{ "*", IGNORED },
};

static struct column {
	const struct kind *kind;
	char *name;
} columns[CSV_MAX_FIELDS];

static struct csv csv;
static size_t column_count, needed_count, capacity_column = CSV_MAX_FIELDS;
/* In a log, an empty field is a failed reading; otherwise it says that there is no sensor. */
static bool is_log;

static const struct kind *kind_of(const char *name)
{
	const struct kind *kind = kinds;

	while (fnmatch(kind->pattern, name, FNM_CASEFOLD))
		kind++;
	return kind;
}

/* What the row would call column @i if it were the header. A row of JSON is its own. */
static const char *name_at(size_t i)
{
	return csv.is_json ? csv.names[i] : csv.fields[i];
}

static bool row_is_header(void)
{
	bool has[QUANTITIES] = { };

	for (size_t i = 0; i < csv.count; i++)
		has[kind_of(name_at(i))->quantity] = true;
	return has[TIME] && has[VOLTAGE];
}

/* Sets the pack's count of cells, and which sensors it may have. */
void samples_read_header(struct pack *pack)
{
	unsigned int counts[QUANTITIES] = { };
	int rows = 0;

	do {
		if (rows++ == HEADER_WITHIN_ROWS || !csv_read_row(&csv, true))
			fail(EXIT_BAD_INPUT, "line 1: expected the header %s, or a log's",
			     "seconds,microvolts,microamps,millidegrees");
	} while (!row_is_header());

	column_count = csv.count;
	for (size_t i = 0; i < column_count; i++) {
		const struct kind *kind = kind_of(name_at(i));

		for (size_t j = 0; j < i; j++)
			if (kind->quantity && !strcasecmp(columns[j].name, name_at(i)))
				fail(EXIT_BAD_INPUT, "line %lu: %s stands twice", csv.line,
				     name_at(i));
		columns[i] = (struct column) { kind, strdup(name_at(i)) };
		if (!strcasecmp(name_at(i), "capacity_percent"))
			capacity_column = i;
		counts[kind->quantity]++;
		if (kind->quantity)
			needed_count = i + 1;
		is_log |= kind->quantity == VOLTAGE && kind->scale > 1;
	}
	if (counts[TIME] > 1 || counts[CURRENT] > 1)
		fail(EXIT_BAD_INPUT, "line %lu: there are two columns of %s", csv.line,
		     counts[TIME] > 1 ? "time" : "current");
	/* A misspelt name must not pass for a missing sensor. */
	if (!is_log && (!counts[CURRENT] || !counts[TEMPERATURE]))
		fail(EXIT_BAD_INPUT, "line %lu: no column %s; leave it empty if there is no sensor",
		     csv.line, counts[CURRENT] ? "millidegrees" : "microamps");

	pack->cells = counts[VOLTAGE];
	pack->has_current = counts[CURRENT];
	pack->has_temp = counts[TEMPERATURE];
}

static __noreturn void refuse_field(size_t i, const char *problem)
{
	fail(EXIT_BAD_INPUT, "line %lu: %s \"%.40s\" %s", csv.line, columns[i].name, csv.fields[i],
	     problem);
}

/* RFC 3339, or with a space for its T and no zone, as a spreadsheet writes it back. */
static const char *read_date(const char *text, double *seconds)
{
	static const char problem[] = "is neither seconds nor a time like 2026-03-01T12:00:00Z";
	struct tm date = { }, zone = { };
	double fraction = 0, unit = 1;
	int day;

	text = strptime(text, "%Y-%m-%d", &date);
	if (!text || !strchr("Tt ", *text ?: '?'))
		return problem;
	text = strptime(text + 1, "%H:%M:%S", &date);
	if (!text)
		return problem;
	if (*text == '.' || *text == ',')
		while (isdigit(*++text))
			fraction += (*text - '0') * (unit /= 10);
	if (*text)
		text = strptime(text, " %z", &zone);

	day = date.tm_mday;
	*seconds = timegm(&date) - zone.tm_gmtoff + fraction;
	return !text || *text || date.tm_mday != day ? problem : NULL;
}

static s64 read_field(size_t i)
{
	const struct kind *kind = columns[i].kind;
	const char *problem;
	double value;

	problem = csv_number(&csv, csv.fields[i], kind->scale == 1, &value);
	if (problem && kind->quantity == TIME)
		problem = read_date(csv.fields[i], &value);
	if (problem)
		refuse_field(i, problem);
	if (fabs(value * kind->scale) > kind->limit)
		refuse_field(i, "is out of range");
	return llround(value * kind->scale);
}

/* Logs that were joined repeat it. */
static bool row_repeats_header(void)
{
	for (size_t i = 0; i < needed_count; i++)
		if (i >= csv.count || strcasecmp(name_at(i), columns[i].name))
			return false;
	return true;
}

static bool read_json_row(bool first)
{
	if (!first && !csv_read_row(&csv, false))
		return false;
	if (csv.count != column_count || !row_repeats_header())
		fail(EXIT_BAD_INPUT, "line %lu has other members than the first", csv.line);
	return true;
}

static bool read_row(void)
{
	size_t filled;

	do {
		if (!csv_read_row(&csv, false))
			return false;
	} while (row_repeats_header());

	for (filled = csv.count; !*csv.fields[filled - 1];)
		filled--;
	if (csv.count < needed_count || filled > column_count)
		fail(EXIT_BAD_INPUT, "line %lu has %zu columns, but the header has %zu", csv.line,
		     csv.count, column_count);
	return true;
}

/* The first row says which sensors there are, and the others must agree. */
static void check_sensor(bool *has, size_t i, bool first)
{
	if (first)
		*has = *csv.fields[i];
	else if (*has != !!*csv.fields[i])
		refuse_field(i, *has ? "is empty, but was not in the first row" :
				       "is given, but was empty in the first row");
}

/* A battery with no sensor logs no current, but unlike one whose sensor failed, a capacity. */
static bool log_lacks_sensor(size_t current_column)
{
	return !*csv.fields[current_column] && capacity_column < csv.count &&
	       *csv.fields[capacity_column];
}

/* A lost row fills in only the time. */
enum row samples_read(struct pack *pack, struct pack_sample *sample)
{
	static s64 last_ms = LLONG_MIN;
	static bool had_good_row;
	bool first = last_ms == LLONG_MIN, lost = false;
	s64 total_uv = 0;

	if (!(csv.is_json ? read_json_row(first) : read_row()))
		return ROW_NONE;

	*sample = (struct pack_sample) {
		.lowest_uv = S32_MAX, .highest_uv = S32_MIN,
		.coldest_mc = S32_MAX, .hottest_mc = S32_MIN,
	};
	for (size_t i = 0; i < needed_count; i++) {
		enum quantity quantity = columns[i].kind->quantity;
		s64 value;

		if (quantity == IGNORED)
			continue;
		if (!is_log && quantity >= CURRENT)
			check_sensor(quantity == CURRENT ? &pack->has_current : &pack->has_temp, i,
				     first);
		if (is_log && quantity == CURRENT) {
			pack->has_current &= had_good_row || !log_lacks_sensor(i);
			if (!pack->has_current) {
				check_sensor(&pack->has_current, i, false);
				continue;
			}
		}
		if (!*csv.fields[i] && quantity >= (is_log ? VOLTAGE : CURRENT)) {
			lost |= is_log;
			continue;
		}

		value = read_field(i);
		if (quantity == TIME) {
			if (value < last_ms)
				refuse_field(i, "is earlier than the row before");
			last_ms = value;
			sample->ms = value;
		} else if (quantity == VOLTAGE) {
			if (first && !is_log && value < LEAST_FIRST_UV)
				refuse_field(i, "is too small for a cell in microvolts");
			sample->lowest_uv = min(sample->lowest_uv, value);
			sample->highest_uv = max(sample->highest_uv, value);
			total_uv += value;
		} else if (quantity == CURRENT) {
			sample->current_ua = value;
		} else {
			sample->coldest_mc = min(sample->coldest_mc, value);
			sample->hottest_mc = max(sample->hottest_mc, value);
		}
	}
	sample->total_uv = clamp_t(s64, total_uv, S32_MIN, S32_MAX);
	if (!pack->has_temp) {
		sample->coldest_mc = PACK_ROOM_MC;
		sample->hottest_mc = PACK_ROOM_MC;
	}
	had_good_row |= !lost;
	return lost ? ROW_LOST : ROW_GOOD;
}
