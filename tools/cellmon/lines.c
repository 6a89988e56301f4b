// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <string.h>

#include "lines.h"

#define REPLACEMENT	0xfffd

/* Without a byte-order mark, the zero half of the first character tells. */
struct lines lines_open(FILE *file)
{
	int first = getc(file), second = getc(file);
	struct lines lines = { .file = file };

	if ((first == 0xff && second == 0xfe) || (first > 0 && !second))
		lines.encoding = UTF16_LITTLE;
	else if ((first == 0xfe && second == 0xff) || (!first && second > 0))
		lines.encoding = UTF16_BIG;
	rewind(file);
	return lines;
}

/* A byte of UTF-8, or a unit of UTF-16. */
static int next_unit(struct lines *lines)
{
	int first = getc(lines->file), second;

	if (lines->encoding == UTF8 || first == EOF)
		return first;
	second = getc(lines->file);
	if (second == EOF)
		return REPLACEMENT;
	return lines->encoding == UTF16_BIG ? first << 8 | second : second << 8 | first;
}

/* No name or unit needs a surrogate pair, so those are not put together. */
static struct text as_utf8(const struct lines *lines, int unit)
{
	if (lines->encoding == UTF8 || unit < 0x80)
		return text("%c", unit);
	if (unit < 0x800)
		return text("%c%c", 0xc0 | unit >> 6, 0x80 | (unit & 0x3f));
	if (unit >= 0xd800 && unit <= 0xdfff)
		unit = REPLACEMENT;
	return text("%c%c%c", 0xe0 | unit >> 12, 0x80 | (unit >> 6 & 0x3f), 0x80 | (unit & 0x3f));
}

const char *lines_next(struct lines *lines, struct text *line)
{
	int unit = next_unit(lines);
	size_t length = 0;

	if (lines->after_return && unit == '\n')
		unit = next_unit(lines);
	for (line->s[0] = '\0'; unit != EOF && unit != '\n' && unit != '\r';
	     unit = next_unit(lines)) {
		struct text bytes = as_utf8(lines, unit);

		if (!unit)
			return "this is not plain text; save it as UTF-8";
		if (length + strlen(bytes.s) >= sizeof(line->s))
			return "the line is too long";
		length = stpcpy(line->s + length, bytes.s) - line->s;
	}
	lines->after_return = unit == '\r';
	return ferror(lines->file) ? strerror(errno) : NULL;
}
