/* SPDX-License-Identifier: GPL-2.0-only */
/* Messages, colour and the exit status. */
#ifndef CELLMON_REPORT_H
#define CELLMON_REPORT_H

#include "text.h"

/* The exit status. That of several devices is the worst. */
enum outcome {
	HEALTHY,
	FAULTY,
	FAILED,
};

enum colour {
	PLAIN = 0,
	RED = 31,
	GREEN = 32,
	YELLOW = 33,
	CYAN = 36,
};

static inline enum outcome worse(enum outcome a, enum outcome b)
{
	return a > b ? a : b;
}

__printf(1, 2) void notice(const char *format, ...);
/* Until it is called again, with NULL. */
void copy_notices_to(FILE *file);
#define fail(...) (notice(__VA_ARGS__), FAILED)

const char *explain(int err);
void *resize(void *array, size_t count, size_t size);
void set_colour(enum colour colour);
void print_coloured(enum colour colour, const char *string);

#define CONTINUED_INDENT 4
int print_folded(enum colour colour, const char *string, int column, int indent);
void print_text(struct text line);
#define print_line(...) print_text(text(__VA_ARGS__))
void print_value(const char *heading, const char *value);

#endif
