// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "fold.h"
#include "report.h"

static FILE *notice_copy;

void copy_notices_to(FILE *file)
{
	notice_copy = file;
}

/* A line on standard error. Its arguments may come from anywhere. */
void notice(const char *format, ...)
{
	struct text message;
	va_list args;

	va_start(args, format);
	vsnprintf(message.s, sizeof(message.s), format, args);
	va_end(args);
	fflush(stdout);
	fold(stderr, printable(message.s).s, fprintf(stderr, "cellmon: "), CONTINUED_INDENT);
	fputc('\n', stderr);
	if (notice_copy)
		fprintf(notice_copy, "%s\n", printable(message.s).s);
}

/* What the negative error of an attribute means, and what to do about it. */
const char *explain(int err)
{
	switch (-err) {
	case EACCES:
	case EPERM:
		return "no permission; use sudo, or 'usermod -aG cellmon USER' and log in again";
	case ENODEV:
	case ENOENT:
		return "the device has gone; see 'cellmon list' and dmesg";
	case EPIPE:
	case ECONNRESET:
	case ETIMEDOUT:
		return "no answer; with --uri, check the network and that iiod still runs";
	case EREMOTE:
		return "iiod does not offer this; run cellmon on that machine, through ssh perhaps";
	case EBADMSG:
		return "the driver's answer makes no sense; are it and cellmon of one release?";
	default:
		return strerror(-err);
	}
}

/* No command allocates while a change is half made, so running out may simply end it. */
void *resize(void *array, size_t count, size_t size)
{
	array = reallocarray(array, count ?: 1, size);
	if (!array)
		exit(fail("out of memory"));
	return array;
}

void set_colour(enum colour colour)
{
	static int wanted = -1;

	if (wanted < 0)
		wanted = isatty(STDOUT_FILENO) && !*(getenv("NO_COLOR") ?: "") &&
			 !equal(getenv("TERM"), "dumb");
	if (wanted)
		printf("\033[%dm", colour);
}

void print_coloured(enum colour colour, const char *string)
{
	set_colour(colour);
	fputs(printable(string).s, stdout);
	set_colour(PLAIN);
}

/* Part of a line that may be too long for the terminal. Returns the column after it. */
int print_folded(enum colour colour, const char *string, int column, int indent)
{
	set_colour(colour);
	column = fold(stdout, printable(string).s, column, indent);
	set_colour(PLAIN);
	return column;
}

/* A whole line, which may come from anywhere. */
void print_text(struct text line)
{
	fold(stdout, printable(line.s).s, 0, CONTINUED_INDENT);
	putchar('\n');
}

void print_value(const char *heading, const char *value)
{
	int column = printf("  %-20s ", heading);

	fold(stdout, printable(value).s, column, column);
	putchar('\n');
}
