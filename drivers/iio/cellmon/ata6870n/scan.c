// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: a scan, from conversions to microvolts. */

#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "ata6870n.h"

#define ATA6870N_CALIBRATION_MS		60000

/* Section 7.5.1.2: the factory trims each channel to one code at 4 V. */
#define ATA6870N_TRIM_UV		4000000
#define ATA6870N_TRIM_CODE		3031

/*
 * Only the temperature channel's offset has limits, 25 either side (table
 * 7-10). A channel that is off by four times as much is taken to be broken.
 */
#define ATA6870N_TYPICAL_OFFSET		410
#define ATA6870N_OFFSET_TOLERANCE	100

/* Section 7.5.3: TEMPREF spans 2048 * 8 / 15 codes. Table 7-10 lets each end be 25 off. */
#define ATA6870N_TEMP_SPAN_NUMERATOR	(2048 * 8)
#define ATA6870N_TEMP_SPAN_DENOMINATOR	15
#define ATA6870N_TEMP_MARGIN_UV		55000

/* Section 7.3: the top cell is always on input 6. */
static unsigned int ata6870n_input(unsigned int num_cells, unsigned int cell)
{
	return cell == num_cells - 1 ? ATA6870N_CELL_INPUTS - 1 : cell;
}

u8 ata6870n_cells_to_inputs(unsigned int num_cells, u16 cells)
{
	u8 inputs = 0;

	for (unsigned int cell = 0; cell < num_cells; cell++)
		if (cells & BIT(cell))
			inputs |= BIT(ata6870n_input(num_cells, cell));

	return inputs;
}

static s32 ata6870n_cell_uv(int code, int offset)
{
	return div_s64((s64)ATA6870N_TRIM_UV * (code - offset), ATA6870N_TRIM_CODE - offset);
}

/* One threshold serves six offsets: take the lowest that trips for any cell below the limit. */
static u16 ata6870n_threshold(const struct ata6870n_chip *chip, const struct cellmon_chip *limits)
{
	u64 uv = clamp(limits->under_uv, 0, ATA6870N_MAX_UV);
	u16 threshold = 0;

	for (unsigned int cell = 0; cell < limits->num_cells; cell++) {
		u16 offset = chip->offsets[ata6870n_input(limits->num_cells, cell)];
		u16 steps = DIV_ROUND_UP_ULL(uv * (ATA6870N_TRIM_CODE - offset), ATA6870N_TRIM_UV);

		threshold = max_t(u16, threshold, offset + steps);
	}

	return threshold;
}

static void ata6870n_update_thresholds(struct ata6870n *ata)
{
	u16 values[ATA6870N_MAX_CHIPS] = { };
	unsigned long changed = 0;
	unsigned int chip;

	ata6870n_for_each(chip, ata->trusted) {
		struct ata6870n_chip *state = &ata->chips[chip];

		values[chip] = ATA6870N_TYPICAL_OFFSET;
		if (ata->calibrated & BIT(chip))
			values[chip] = ata6870n_threshold(state, &ata->cm->chips[chip]);
		if (values[chip] != state->threshold)
			changed |= BIT(chip);
		state->threshold = values[chip];
	}

	if (changed)
		ata6870n_update(ata, changed, ATA6870N_UDV_THRESHOLD, values);
}

static bool ata6870n_offsets_plausible(const u16 *codes)
{
	for (int i = 0; i < ATA6870N_CHANNELS; i++)
		if (abs(codes[i] - ATA6870N_TYPICAL_OFFSET) > ATA6870N_OFFSET_TOLERANCE)
			return false;

	return true;
}

/* The converters' inputs are shorted for this, so the switches can stay as they are. */
void ata6870n_calibrate(struct ata6870n *ata, unsigned long chips)
{
	unsigned int chip;

	ata->calibrated &= ~chips;
	chips = ata6870n_convert(ata, chips, ATA6870N_MEASURE_OFFSETS);
	chips = ata6870n_collect(ata, chips, ATA6870N_MEASURE_OFFSETS);

	ata6870n_for_each(chip, chips) {
		struct ata6870n_chip *state = &ata->chips[chip];

		if (ata6870n_offsets_plausible(state->codes)) {
			memcpy(state->offsets, state->codes, sizeof(state->offsets));
			ata->calibrated |= BIT(chip);
		} else {
			state->err = -ERANGE;
		}
	}
}

static void ata6870n_report_cells(const struct ata6870n_chip *chip, unsigned int num_cells,
				  struct cellmon_chip_scan *scan)
{
	for (unsigned int cell = 0; cell < num_cells; cell++) {
		unsigned int input = ata6870n_input(num_cells, cell);
		s32 uv = ata6870n_cell_uv(chip->codes[input], chip->offsets[input]);

		scan->cell_uv[cell] = clamp(uv, ATA6870N_MIN_UV, ATA6870N_MAX_UV);
		if (scan->cell_uv[cell] != uv)
			scan->out_of_range |= BIT(cell);
	}
}

static void ata6870n_report_aux(const struct ata6870n_chip *chip, unsigned int aux,
				struct cellmon_chip_scan *scan)
{
	s64 steps = chip->codes[ATA6870N_TEMP_CHANNEL] - chip->offsets[ATA6870N_TEMP_CHANNEL];
	s32 uv = div_s64(steps * ATA6870N_TEMPREF_UV * ATA6870N_TEMP_SPAN_DENOMINATOR,
			 ATA6870N_TEMP_SPAN_NUMERATOR);

	scan->aux_uv[aux] = clamp(uv, 0, ATA6870N_TEMPREF_UV);
	scan->aux_err[aux] = abs(scan->aux_uv[aux] - uv) > ATA6870N_TEMP_MARGIN_UV ? -ERANGE : 0;
}

static u16 ata6870n_closed_cells(const struct ata6870n_chip *chip, unsigned int num_cells)
{
	u16 cells = 0;

	for (unsigned int cell = 0; cell < num_cells; cell++)
		if (chip->closed & BIT(ata6870n_input(num_cells, cell)))
			cells |= BIT(cell);

	return cells;
}

/* Measure the cells and TEMP1 of @chips, and return those that gave a result. */
static unsigned long ata6870n_measure_cells(struct ata6870n *ata, unsigned long chips)
{
	if (chips & ~ata->calibrated)
		ata6870n_calibrate(ata, chips & ~ata->calibrated);
	ata6870n_update_thresholds(ata);

	chips &= ata->trusted & ata->calibrated;
	if (!chips)
		return 0;

	/* On every chip, because neighbours share a sense wire. */
	ata6870n_drive_switches(ata, 0, false);
	cellmon_sleep_until(ata->settled);
	chips = ata6870n_convert(ata, chips, ATA6870N_MEASURE_CELLS);

	/* Reading the results takes longer than all the rest, so bleed meanwhile. */
	ata6870n_drive_switches(ata, ata->all, false);
	return ata6870n_collect(ata, chips, ATA6870N_MEASURE_CELLS);
}

static unsigned long ata6870n_measure_temp2(struct ata6870n *ata, unsigned long chips)
{
	chips = ata6870n_convert(ata, chips & ata->calibrated, ATA6870N_MEASURE_TEMP2);
	return ata6870n_collect(ata, chips, ATA6870N_MEASURE_TEMP2);
}

void ata6870n_scan(struct cellmon *cm, bool sensors, struct cellmon_chip_scan *scans)
{
	struct ata6870n *ata = cm->priv;
	unsigned long need_cells = ata->all, need_temp2 = sensors ? ata->all : 0, done;
	unsigned int chip;

	if (ktime_after(ktime_get_boottime(), ata->calibration_due)) {
		ata->calibration_due = ktime_add_ms(ktime_get_boottime(), ATA6870N_CALIBRATION_MS);
		ata->calibrated = 0;
	}

	for (int i = 0; i < ATA6870N_ATTEMPTS && (need_cells || need_temp2); i++) {
		if (i)
			cellmon_count(cm, CELLMON_COUNT_RETRIES);
		ata6870n_configure(ata);

		/* A chip that was reset has no offsets, and needs the whole round. */
		done = ata6870n_measure_cells(ata, need_cells | (need_temp2 & ~ata->calibrated));
		ata6870n_for_each(chip, done) {
			ata6870n_report_cells(&ata->chips[chip], cm->chips[chip].num_cells,
					      &scans[chip]);
			ata6870n_report_aux(&ata->chips[chip], 0, &scans[chip]);
		}
		need_cells &= ~done;

		done = ata6870n_measure_temp2(ata, need_temp2 & ~need_cells);
		ata6870n_for_each(chip, done)
			ata6870n_report_aux(&ata->chips[chip], 1, &scans[chip]);
		need_temp2 &= ~done;
	}

	ata6870n_recover(ata, need_cells);

	/* A chip that fell into doubt may have switches closed, and none is left like that. */
	ata6870n_configure(ata);
	ata6870n_drive_switches(ata, ata->all & ~need_cells, false);

	ata6870n_for_each(chip, ata->all) {
		const struct ata6870n_chip *state = &ata->chips[chip];
		struct cellmon_chip_scan *scan = &scans[chip];

		if (need_cells & BIT(chip))
			scan->err = state->err ?: -EIO;
		if (!sensors || need_temp2 & BIT(chip))
			scan->aux_err[1] = -ENODATA;
		if (ata->was_reset & BIT(chip))
			scan->faults = CELLMON_FAULT_RESET;
		scan->switches = ata6870n_closed_cells(state, cm->chips[chip].num_cells);
		scan->die_err = -ENODATA;
	}
	ata->was_reset = 0;
}
