// SPDX-License-Identifier: GPL-2.0-only
#include <stdarg.h>
#include <string.h>

#include "text.h"

struct text text(const char *format, ...)
{
	struct text result;
	va_list args;

	va_start(args, format);
	vsnprintf(result.s, sizeof(result.s), format, args);
	va_end(args);
	return result;
}

/* @separator goes in first, unless @list is empty. */
void append(struct text *list, const char *separator, const char *format, ...)
{
	size_t used = strlen(list->s);
	va_list args;

	if (used)
		used += snprintf(list->s + used, sizeof(list->s) - used, "%s", separator);
	if (used >= sizeof(list->s))
		return;

	va_start(args, format);
	vsnprintf(list->s + used, sizeof(list->s) - used, format, args);
	va_end(args);
}

bool equal(const char *a, const char *b)
{
	return a && b && !strcmp(a, b);
}

/* What follows @prefix in @string, or NULL if it starts otherwise. */
const char *after(const char *string, const char *prefix)
{
	return strncmp(string, prefix, strlen(prefix)) ? NULL : string + strlen(prefix);
}

/* Returns the rest of @list, or NULL if it has no more words. */
const char *next_word(const char *list, struct text *word)
{
	int length;

	list += strspn(list, " ");
	length = strcspn(list, " ");
	*word = text("%.*s", length, list);
	return length ? list + length : NULL;
}

bool has_word(const char *list, const char *word)
{
	struct text each;

	while ((list = next_word(list, &each)))
		if (equal(each.s, word))
			return true;
	return false;
}

void add_words(struct text *set, const char *list)
{
	struct text word;

	while ((list = next_word(list, &word)))
		if (!has_word(set->s, word.s))
			append(set, " ", "%s", word.s);
}

/* Without its newline; empty if the file cannot be read. */
struct text first_line(const char *path)
{
	FILE *file = fopen(path, "re");
	struct text line = { "" };

	if (!file)
		return line;
	if (!fgets(line.s, sizeof(line.s), file))
		line.s[0] = '\0';
	line.s[strcspn(line.s, "\n")] = '\0';
	fclose(file);
	return line;
}

/* The length of the first character, or 0 if it is not UTF-8. mbrtowc() would need a locale. */
size_t decode_utf8(const char *string, unsigned int *code)
{
	static const unsigned int smallest[] = { [2] = 0x80, [3] = 0x800, [4] = 0x10000 };
	const unsigned char *bytes = (const unsigned char *)string;
	size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;

	*code = bytes[0];
	if (bytes[0] < 0x80)
		return 1;
	if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
		return 0;

	*code &= 0x7f >> length;
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		*code = *code << 6 | (bytes[i] & 0x3f);
	}
	if (*code < smallest[length] || *code > 0x10ffff || (*code >= 0xd800 && *code <= 0xdfff))
		return 0;
	return length;
}

/* Whatever commands a terminal, breaks a line or turns the direction of writing. */
bool is_control(unsigned int code)
{
	return code < 0x20 || (code >= 0x7f && code <= 0x9f) || code == 0x200e || code == 0x200f ||
	       (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
}

/* Controls and stray bytes become \xNN. */
struct text printable(const char *string)
{
	struct text result = { "" };

	while (*string && strlen(result.s) + sizeof("\\xNN") <= sizeof(result.s)) {
		unsigned int code;
		int length = decode_utf8(string, &code);

		if (!length || is_control(code)) {
			append(&result, "", "\\x%02x", (unsigned char)*string++);
		} else {
			append(&result, "", "%.*s", length, string);
			string += length;
		}
	}
	return result;
}

/* In double quotes, with @escape before each character of @special. */
static struct text quoted(const char *string, const char *special, char escape)
{
	struct text result = { "\"" };
	size_t used = 1;

	while (*string && used + sizeof("\\\"\"") + 4 <= sizeof(result.s)) {
		unsigned int code;
		size_t length = decode_utf8(string, &code) ?: 1;

		if (strchr(special, *string))
			result.s[used++] = escape;
		while (length--)
			result.s[used++] = *string++;
	}
	result.s[used] = '"';
	return result;
}

/* RFC 4180. An apostrophe keeps a spreadsheet from taking the field for a formula. */
struct text csv_field(const char *string)
{
	struct text field = printable(string);

	if (strspn(field.s + strspn(field.s, " "), "=+-@"))
		field = text("'%s", field.s);
	return strpbrk(field.s, "\",;") ? quoted(field.s, "\"", '"') : field;
}

/* The value of a label in Prometheus's text format, with its quotes. */
struct text metric_label(const char *string)
{
	return quoted(printable(string).s, "\"\\", '\\');
}
