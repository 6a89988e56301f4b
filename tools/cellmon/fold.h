/* SPDX-License-Identifier: GPL-2.0-only */
/* Breaking long lines for a terminal. Pipes and files keep them whole, for scripts. */
#ifndef CELLMON_FOLD_H
#define CELLMON_FOLD_H

#include <stdio.h>

int fold(FILE *file, const char *string, int column, int indent);

#endif
