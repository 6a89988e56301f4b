/* SPDX-License-Identifier: GPL-2.0-only */
/* JSON on standard output, a document to a line. @key is NULL outside an object. */
#ifndef CELLMON_JSON_H
#define CELLMON_JSON_H

#include <stdbool.h>

void json_open(const char *key, char bracket);
void json_close(char bracket);
void json_literal(const char *key, const char *literal);
void json_integer(const char *key, long long value);
void json_bool(const char *key, bool value);
void json_string(const char *key, const char *string);
void json_words(const char *key, const char *list);

#endif
