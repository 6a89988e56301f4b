/* SPDX-License-Identifier: GPL-2.0-only */
/* Strings, and keeping foreign text harmless wherever it is printed. */
#ifndef CELLMON_TEXT_H
#define CELLMON_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define __printf(string, first)	__attribute__((format(printf, string, first)))

#define TEXT_SIZE 512

/* A string that is passed by value. Whatever does not fit is cut off. */
struct text {
	char s[TEXT_SIZE];
};

__printf(1, 2) struct text text(const char *format, ...);
__printf(3, 4) void append(struct text *list, const char *separator, const char *format, ...);
bool equal(const char *a, const char *b);
const char *after(const char *string, const char *prefix);
const char *next_word(const char *list, struct text *word);
bool has_word(const char *list, const char *word);
void add_words(struct text *set, const char *list);

struct text first_line(const char *path);

size_t decode_utf8(const char *string, unsigned int *code);
bool is_control(unsigned int code);
struct text printable(const char *string);
struct text csv_field(const char *string);
struct text metric_label(const char *string);

#endif
