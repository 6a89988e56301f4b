// SPDX-License-Identifier: GPL-2.0-only
#include "json.h"
#include "text.h"

static unsigned int depth;
static bool needs_comma;

static void put_string(const char *string)
{
	putchar('"');
	while (*string) {
		unsigned int code;
		size_t length = decode_utf8(string, &code);

		if (!length)
			fputs("\\ufffd", stdout);
		else if (is_control(code))
			printf("\\u%04x", code);
		else if (code == '"' || code == '\\')
			printf("\\%c", code);
		else
			fwrite(string, 1, length, stdout);
		string += length ?: 1;
	}
	putchar('"');
}

static void begin_value(const char *key)
{
	if (needs_comma)
		putchar(',');
	needs_comma = true;
	if (key) {
		put_string(key);
		putchar(':');
	}
}

void json_open(const char *key, char bracket)
{
	begin_value(key);
	putchar(bracket);
	needs_comma = false;
	depth++;
}

void json_close(char bracket)
{
	putchar(bracket);
	needs_comma = --depth;
	if (!depth)
		putchar('\n');
}

/* NULL gives null, here and in json_string(). */
void json_literal(const char *key, const char *literal)
{
	begin_value(key);
	fputs(literal ?: "null", stdout);
}

void json_integer(const char *key, long long value)
{
	json_literal(key, text("%lld", value).s);
}

void json_bool(const char *key, bool value)
{
	json_literal(key, value ? "true" : "false");
}

void json_string(const char *key, const char *string)
{
	if (!string) {
		json_literal(key, NULL);
		return;
	}
	begin_value(key);
	put_string(string);
}

void json_words(const char *key, const char *list)
{
	struct text word;

	json_open(key, '[');
	while ((list = next_word(list, &word)))
		json_string(NULL, word.s);
	json_close(']');
}
