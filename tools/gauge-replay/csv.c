// SPDX-License-Identifier: GPL-2.0-only
/* CSV from standard input, in the forms that spreadsheets save. */
#include "replay.h"

#define MAX_LINE	65536
#define SEPARATORS	",;\t|"
#define DIGITS		"0123456789"

#define BYTE_ORDER_MARK	0xfeff
#define MINUS_SIGN	0x2212
#define END_OF_TEXT	0x1a

enum encoding { UNDECIDED, BYTES, UTF16_LITTLE, UTF16_BIG };

static enum encoding encoding;
static int peeked[2], peeks;

static int read_byte(void)
{
	int byte = peeks ? peeked[--peeks] : getchar_unlocked();

	if (byte == EOF && ferror(stdin))
		fail(EXIT_BAD_INPUT, "cannot read the samples: %s", strerror(errno));
	return byte;
}

static void unread_byte(int byte)
{
	peeked[peeks++] = byte;
}

/* Without a mark, UTF-16 shows by the zero half of its first letter. */
static void find_encoding(void)
{
	int first = read_byte(), second = read_byte();

	if ((first == 0xff && second == 0xfe) || !second)
		encoding = UTF16_LITTLE;
	else if ((first == 0xfe && second == 0xff) || !first)
		encoding = UTF16_BIG;
	else
		encoding = BYTES;
	unread_byte(second);
	unread_byte(first);
}

/* UTF-8 where it is that; any other byte stands for itself, as in Latin-1. */
static int read_code_point(void)
{
	int first = read_byte(), next, more, code;

	if (first == EOF)
		return EOF;
	if (encoding != BYTES) {
		next = read_byte() & 0xff;
		return encoding == UTF16_BIG ? first << 8 | next : next << 8 | first;
	}
	if (first < 0xc2)
		return first;

	more = first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
	for (code = first & 0x3f >> more; more--; code = code << 6 | (next & 0x3f)) {
		next = read_byte();
		if ((next & 0xc0) != 0x80) {
			unread_byte(next);
			return first;
		}
	}
	return code;
}

/* All that matters is ASCII, and nothing else may reach a terminal by way of an error. */
static int read_char(void)
{
	int code;

	if (encoding == UNDECIDED)
		find_encoding();
	do
		code = read_code_point();
	while (code == BYTE_ORDER_MARK || code == END_OF_TEXT);

	if (code == EOF || code == '\t' || code == '\r' || code == '\n')
		return code;
	if (code == MINUS_SIGN)
		return '-';
	/* Spaces that do not break, which also group digits. */
	if (code == 0xa0 || code == 0x202f)
		return ' ';
	return code >= ' ' && code <= '~' ? code : '?';
}

/* Any end of a line is one newline. */
static int read_line_char(void)
{
	static bool after_return;
	int c = read_char();

	if (after_return && c == '\n')
		c = read_char();
	after_return = c == '\r';
	return after_return ? '\n' : c;
}

/* Below the header, a quoted field may go on over several lines. */
static bool read_line(struct csv *csv, char line[MAX_LINE])
{
	static unsigned long newlines;
	bool quoted = false;
	size_t length = 0;
	int c;

	csv->line = newlines + 1;
	while ((c = read_line_char()) != EOF && length < MAX_LINE - 1) {
		newlines += c == '\n';
		if (c == '\n' && !quoted)
			break;
		quoted ^= c == '"' && csv->separator;
		line[length++] = c == '\n' ? '?' : c;
	}
	if (quoted)
		fail(EXIT_BAD_INPUT, "line %lu: a quote is not closed", csv->line);
	if (length == MAX_LINE - 1)
		fail(EXIT_BAD_INPUT, "line %lu is too long", csv->line);
	line[length] = '\0';
	return length || c != EOF;
}

static char commonest_separator(const char *line)
{
	size_t most = 0;
	char best = ',';

	for (const char *separator = SEPARATORS; *separator; separator++) {
		size_t count = 0;

		for (const char *at = line; *at; at++)
			count += *at == *separator;
		if (count > most) {
			most = count;
			best = *separator;
		}
	}
	return best;
}

/* In place. Returns whether any field holds anything. */
static bool split(struct csv *csv, char *line)
{
	bool any = false, more = true;

	for (csv->count = 0; more; line++) {
		char *start = line, *end = line;

		for (bool quoted = false; *line && (quoted || *line != csv->separator); line++) {
			if (*line == '"')
				quoted = !quoted;
			else if (end > start || !isblank(*line))
				*end++ = *line;
		}
		more = *line;
		while (end > start && isblank(end[-1]))
			end--;
		*end = '\0';

		if (csv->count == CSV_MAX_FIELDS)
			fail(EXIT_BAD_INPUT, "line %lu has too many columns", csv->line);
		csv->fields[csv->count++] = start;
		any |= *start;
	}
	return any;
}

/* Not a spreadsheet's error, such as #N/A, in the first of several columns. */
static bool is_comment(const struct csv *csv)
{
	const char *text = csv->fields[0];

	return *text == '#' && (csv->count == 1 || !text[1] || isblank(text[1]));
}

/* The next row that is neither empty nor a comment. It holds until the next call. */
bool csv_read_row(struct csv *csv, bool find_separator)
{
	static char line[MAX_LINE];

	for (;;) {
		if (find_separator)
			csv->separator = '\0';
		if (!read_line(csv, line))
			return false;
		csv->is_json |= find_separator && *line == '{';
		if (csv->is_json && *line) {
			json_split(csv, line);
			return true;
		}
		if (find_separator)
			csv->separator = commonest_separator(line);
		if (split(csv, line) && !is_comment(csv))
			return true;
	}
}

/* The length of a number such as 1,234,567 at @text, or 0. */
static size_t grouped_length(const char *text)
{
	size_t first = strspn(text, DIGITS), length = first;
	char mark = text[first];

	if (!first || first > 3 || *text == '0' || !mark || !strchr(",.' ", mark))
		return 0;
	while (text[length] == mark && strspn(text + length + 1, DIGITS) == 3)
		length += 4;
	return length > first ? length : 0;
}

/*
 * Returns NULL, or what is wrong with @text. Whether a lone mark before three
 * digits groups them goes by the separator, and by whether the column is one of
 * @whole numbers.
 */
const char *csv_number(const struct csv *csv, const char *text, bool whole, double *value)
{
	size_t sign = *text == '-' || *text == '+', grouped = grouped_length(text + sign), n = 0;
	char mark = text[sign + strspn(text + sign, DIGITS)], plain[64], *end;

	if (grouped && grouped < 8 && (mark == '.' || mark == ',') &&
	    !strchr(mark == '.' ? "," : ".", text[sign + grouped] ?: '?')) {
		if (whole && csv->separator != ',')
			return "may be a fraction or thousands; save it with no grouping of digits";
		if (mark == '.' || csv->separator != ',')
			grouped = 0;
	}

	for (size_t i = 0; text[i]; i++) {
		if (n == sizeof(plain) - 1)
			return "is too long";
		if (i >= sign + grouped || text[i] != mark)
			plain[n++] = text[i] == ',' ? '.' : text[i];
	}
	plain[n] = '\0';

	*value = strtod(plain, &end);
	return !n || *end || plain[strspn(plain, DIGITS "+-.eE")] ? "is not a number" : NULL;
}
