// SPDX-License-Identifier: GPL-2.0-only
/*
 * A pack that follows the standard. Most also have their cells at 0x3c to 0x3f,
 * but those commands are the vendor's: they count only if they add up.
 */

#include <linux/math.h>
#include <linux/units.h>

#include "sbs-gauge.h"

/* The standard allows Voltage an error of 1%, and the cells may have as much. */
#define SBS_SUM_TOLERANCE_DIVISOR	50

/* Returns how many cells there are, 0 if they do not add up, or -ENODATA if none answers. */
static int sbs_read_cells_once(struct sbs_gauge *gauge, int millivolts[SBS_MAX_CELLS])
{
	int cells = 0, sum = 0, total;

	for (int i = 0; i < SBS_MAX_CELLS; i++) {
		millivolts[i] = sbs_gauge_bus_read_word(&gauge->bus, SBS_CELL(i + 1));
		if (millivolts[0] < 0)
			return -ENODATA;
		if (millivolts[i] > SBS_MAX_CELL_MV)
			return 0;
		if (millivolts[i] > 0) {
			cells = i + 1;
			sum += millivolts[i];
		}
	}

	/* Not from the snapshot: the load may have changed since. */
	total = sbs_gauge_bus_read_word(&gauge->bus, SBS_VOLTAGE);

	return total > 0 && abs(sum - total) <= total / SBS_SUM_TOLERANCE_DIVISOR ? cells : 0;
}

/* The pack may measure again between two of the reads. */
static int sbs_read_cells(struct sbs_gauge *gauge, int millivolts[SBS_MAX_CELLS])
{
	int cells = 0;

	for (unsigned int attempt = 0; !cells && attempt < SBS_ATTEMPTS; attempt++)
		cells = sbs_read_cells_once(gauge, millivolts);

	return max(cells, 0);
}

static void sbs_plain_identify(struct sbs_gauge *gauge, struct sbs_identity *identity)
{
	int millivolts[SBS_MAX_CELLS];

	/* Four cells need no VScale, and nothing says whether it would apply to them. */
	if (identity->specification < 0 || !(identity->specification & SBS_SPECIFICATION_VSCALE))
		identity->layout.cells = sbs_read_cells(gauge, millivolts);
}

/* The cells join the snapshot together, on first use. */
static int sbs_plain_cell_microvolts(struct sbs_gauge *gauge, unsigned int cell)
{
	int millivolts[SBS_MAX_CELLS];

	if (!gauge->present || cell > gauge->identity.layout.cells)
		return -ENODATA;

	if (!(gauge->cached & BIT_ULL(SBS_CELL(1)))) {
		int cells = gauge->suspended ? 0 : sbs_read_cells(gauge, millivolts);
		bool good = cells && cells <= gauge->identity.layout.cells;

		for (int i = 0; i < SBS_MAX_CELLS; i++)
			gauge->words[SBS_CELL(i + 1)] = good ? millivolts[i] : -ENODATA;
		gauge->cached |= BIT_ULL(SBS_CELL(1));
	}

	return gauge->words[SBS_CELL(cell)] < 0 ? -ENODATA : gauge->words[SBS_CELL(cell)] * MILLI;
}

static const struct attribute_group *sbs_plain_groups[] = { &sbs_gauge_group, NULL };

const struct sbs_variant sbs_gauge_plain_variant = {
	.name = "sbs-gauge",
	.groups = sbs_plain_groups,
	.identify = sbs_plain_identify,
	.cell_microvolts = sbs_plain_cell_microvolts,
};
