// SPDX-License-Identifier: GPL-2.0-only
/* A line of "cellmon log --json", as the row and the header that its CSV would have. */
#include "replay.h"

static char *at;

static bool take(char c)
{
	at += strspn(at, " \t");
	if (*at != c)
		return false;
	at++;
	return true;
}

/* After the opening quote. Escapes stay, since no name or time has one. */
static char *take_string(void)
{
	char *start = at;

	while (*at && *at != '"')
		at += *at == '\\' && at[1] ? 2 : 1;
	if (!*at)
		return NULL;
	*at++ = '\0';
	return start;
}

/* It moves back over its colon, to end without losing what follows. */
static char *take_literal(void)
{
	size_t length = strcspn(at, ",} \t");
	char *start = memmove(at - 1, at, length);

	start[length] = '\0';
	at += length;
	if (!strcmp(start, "null"))
		*start = '\0';
	return length ? start : NULL;
}

/* After the opening brace. @unit ends the names of an inner object's members. */
static bool take_object(struct csv *csv, const char *unit)
{
	if (take('}'))
		return true;

	do {
		char *key = take('"') ? take_string() : NULL, *value;

		if (!key || !take(':'))
			return false;
		if (take('{')) {
			if (unit || !take_object(csv, !strcmp(key, "volts") ? "_V" :
						      !strcmp(key, "celsius") ? "_C" : "_"))
				return false;
			continue;
		}

		value = take('"') ? take_string() : take_literal();
		if (!value || csv->count == CSV_MAX_FIELDS)
			return false;
		snprintf(csv->names[csv->count], sizeof(csv->names[0]), "%s%s",
			 strcmp(key, "amperes") ? key : "current_A", unit ?: "");
		csv->fields[csv->count++] = value;
	} while (take(','));

	return take('}');
}

/* In place. */
void json_split(struct csv *csv, char *line)
{
	at = line;
	csv->count = 0;
	if (!take('{') || !take_object(csv, NULL) || !take('\0') || !csv->count)
		fail(EXIT_BAD_INPUT, "line %lu is not a whole line of a JSON log", csv->line);
}
