/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef REPLAY_H
#define REPLAY_H

#include "pack.h"

#define EXIT_BAD_INPUT	1
#define EXIT_USAGE	2

/* main.c */
__noreturn __printf(2, 3) void fail(int status, const char *format, ...);

/* node.c */
void node_add_property(char *argument);
void node_describe(struct pack *pack);

/* csv.c */
#define CSV_MAX_FIELDS	2048

/* A row, and the line on which it begins. Only a row of JSON has names, and it has no separator. */
struct csv {
	unsigned long line;
	bool is_json;
	char separator;
	size_t count;
	char *fields[CSV_MAX_FIELDS];
	char names[CSV_MAX_FIELDS][32];
};

bool csv_read_row(struct csv *csv, bool find_separator);
const char *csv_number(const struct csv *csv, const char *text, bool whole, double *value);

/* json.c */
void json_split(struct csv *csv, char *line);

/* samples.c */
enum row { ROW_NONE, ROW_LOST, ROW_GOOD };

void samples_read_header(struct pack *pack);
enum row samples_read(struct pack *pack, struct pack_sample *sample);

#endif
