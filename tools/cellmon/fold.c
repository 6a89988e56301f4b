// SPDX-License-Identifier: GPL-2.0-only
#include <limits.h>
#include <string.h>
#include <sys/ioctl.h>

#include "fold.h"

static int width_of(FILE *file)
{
	struct winsize size;

	if (ioctl(fileno(file), TIOCGWINSZ, &size))
		return INT_MAX;
	/* A serial console does not know its size. */
	return size.ws_col ?: 80;
}

/*
 * Prints @string from @column on, and returns the column after it. A line ends at a
 * space or after a comma, and the next starts at @indent. A path stays in one piece.
 */
int fold(FILE *file, const char *string, int column, int indent)
{
	int width = width_of(file);

	while (*string) {
		int gap = strspn(string, " ");
		int word = strcspn(string + gap, " ,");

		word += string[gap + word] == ',';
		/* The last column stays free for a comma that the caller adds. */
		if (column + gap + word >= width && column > indent) {
			fprintf(file, "\n%*s", indent, "");
			column = indent;
			string += gap;
			gap = 0;
		}
		fprintf(file, "%.*s", gap + word, string);
		string += gap + word;
		column += gap + word;
	}
	return column;
}
