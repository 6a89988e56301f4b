/* SPDX-License-Identifier: GPL-2.0-only */
/* The lines of a file that any editor may have saved: UTF-8 or UTF-16, with any line ends. */
#ifndef CELLMON_LINES_H
#define CELLMON_LINES_H

#include "text.h"

enum encoding {
	UTF8,
	UTF16_LITTLE,
	UTF16_BIG,
};

struct lines {
	FILE *file;
	enum encoding encoding;
	bool after_return;
};

/* @file must be able to seek. */
struct lines lines_open(FILE *file);
/* Gives UTF-8. Returns NULL, or what is wrong. */
const char *lines_next(struct lines *lines, struct text *line);

#endif
