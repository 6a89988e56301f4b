/* SPDX-License-Identifier: GPL-2.0-only */
/* Writing a file so that readers, and a power cut, find all of the old or all of the new. */
#ifndef CELLMON_REPLACE_H
#define CELLMON_REPLACE_H

#include "report.h"

enum outcome replace_file(const char *path, enum outcome (*fill)(FILE *file, void *data),
			  void *data);

#endif
