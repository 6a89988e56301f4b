/* SPDX-License-Identifier: GPL-2.0-only */
/* A screenful of bars, one for each cell. */
#ifndef CELLMON_CHART_H
#define CELLMON_CHART_H

#include "reading.h"

/* Block characters are used if @unicode. */
struct screen {
	unsigned int rows;
	unsigned int columns;
	bool unicode;
};

/* @battery may be NULL. */
void chart_draw(const struct device *dev, const struct reading *reading,
		const struct device *battery, struct screen screen, bool has_next);

#endif
