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
/* Table 7-10: the least that an open thermistor gives, whatever the offset. */
#define ATA6870N_OPEN_CODE		1477

/*
 * The most that a scan exchanges with one chip on a sound bus: setting it up after
 * standby, three conversions with their results read two or three times, its
 * threshold, and its switches twice.
 */
#define ATA6870N_SCAN_BYTES		240
#define ATA6870N_SCAN_FRAMES		30
#define ATA6870N_SCAN_CONVERSIONS	3

/* Some SPI controllers pause after each byte, and all take time over a frame. */
#define ATA6870N_BYTE_CLOCKS		12
#define ATA6870N_FRAME_LATENCY_US	100

ktime_t ata6870n_scan_time(const struct ata6870n *ata)
{
	u32 byte_us = DIV_ROUND_UP(ATA6870N_BYTE_CLOCKS * USEC_PER_SEC, ata->effective_sck_hz);
	u32 chip_us = ATA6870N_SCAN_BYTES * byte_us +
		      ATA6870N_SCAN_FRAMES * ATA6870N_FRAME_LATENCY_US;
	u64 us = (u64)chip_us * ata->cm->num_chips * (ata->checksum ? 1 : 2) +
		 ata6870n_power_up_us(ata) + ATA6870N_SETTLE_MS * USEC_PER_MSEC;

	return ktime_add_us(ns_to_ktime(ATA6870N_SCAN_CONVERSIONS * ata->conversion_ns), us);
}

static s32 ata6870n_cell_uv(int code, int offset)
{
	return div_s64((s64)ATA6870N_TRIM_UV * (code - offset), ATA6870N_TRIM_CODE - offset);
}

/* One threshold serves six offsets: take the lowest that trips for any cell below the limit. */
static u16 ata6870n_threshold(const struct ata6870n_chip *chip, const struct cellmon_chip *limits)
{
	u64 uv = clamp(limits->under_uv, 0, ATA6870N_MAX_UV);
	unsigned long inputs = limits->inputs;
	unsigned int input;
	u16 threshold = 0;

	for_each_set_bit(input, &inputs, ATA6870N_CELL_INPUTS) {
		u16 offset = chip->offsets[input];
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

	if (!chips)
		return;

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

static void ata6870n_report_aux(struct ata6870n *ata, unsigned int chip, unsigned int aux,
				struct cellmon_result *result)
{
	int code = ata->chips[chip].codes[ATA6870N_TEMP_CHANNEL];
	s64 steps = code - ata->chips[chip].offsets[ATA6870N_TEMP_CHANNEL];
	s32 uv = div_s64(steps * ATA6870N_TEMPREF_UV * ATA6870N_TEMP_SPAN_DENOMINATOR,
			 ATA6870N_TEMP_SPAN_NUMERATOR);

	result->aux_uv[aux] = clamp(uv, 0, ATA6870N_TEMPREF_UV);
	result->aux_err[aux] = 0;
	if (abs(result->aux_uv[aux] - uv) > ATA6870N_TEMP_MARGIN_UV ||
	    (ata->cm->chips[chip].thermistors & BIT(aux) && code >= ATA6870N_OPEN_CODE))
		result->aux_err[aux] = -ERANGE;
}

/* A conversion covers all six inputs, with or without a cell, and TEMP1. */
static void ata6870n_report_cells(struct ata6870n *ata, unsigned int chip,
				  struct cellmon_result *result)
{
	const struct ata6870n_chip *state = &ata->chips[chip];

	result->has_unused = true;
	result->out_of_range = 0;
	for (unsigned int input = 0; input < ATA6870N_CELL_INPUTS; input++) {
		s32 uv = ata6870n_cell_uv(state->codes[input], state->offsets[input]);

		result->cell_uv[input] = clamp(uv, ATA6870N_MIN_UV, ATA6870N_MAX_UV);
		if (result->cell_uv[input] != uv)
			result->out_of_range |= BIT(input);
	}

	ata6870n_report_aux(ata, chip, ATA6870N_TEMP1, result);
}

/* TEMP1 is about to replace it, so the code of TEMP2 counts once it has come twice running. */
static int ata6870n_confirm_temp2(struct ata6870n *ata, unsigned int chip)
{
	struct ata6870n_chip *state = &ata->chips[chip];

	for (int i = 0; i < ATA6870N_ATTEMPTS; i++) {
		int ret;

		if (state->temp2 == state->codes[ATA6870N_TEMP_CHANNEL])
			return 0;

		state->temp2 = state->codes[ATA6870N_TEMP_CHANNEL];
		ret = ata6870n_read_codes(ata, chip, false);
		if (ret)
			return ret;
	}

	return -EBADMSG;
}

/* Returns the chips that gave a result. */
static unsigned long ata6870n_measure_temp2(struct ata6870n *ata, unsigned long chips)
{
	unsigned int chip;

	chips = ata6870n_convert(ata, chips & ata->calibrated, ATA6870N_MEASURE_TEMP2);
	chips = ata6870n_collect(ata, chips, ATA6870N_MEASURE_TEMP2);

	ata6870n_for_each(chip, chips) {
		int ret = ata6870n_confirm_temp2(ata, chip);

		if (ret)
			ata6870n_distrust(ata, BIT(chip), ret);
	}

	return chips & ata->trusted;
}

/* Measure the cells and TEMP1 of @chips, and return those that gave a result. */
static unsigned long ata6870n_measure_cells(struct ata6870n *ata, unsigned long chips)
{
	chips &= ata->trusted & ata->calibrated;
	if (!chips)
		return 0;

	/* On every chip, because neighbours share a sense wire. */
	ata6870n_drive_switches(ata, 0, false);
	cellmon_sleep_until(ata->settled);
	chips = ata6870n_convert(ata, chips, ATA6870N_MEASURE_CELLS);

	/* Reading the results takes longer than all the rest, so bleed meanwhile. */
	ata6870n_drive_switches(ata, ata->all, false);
	chips = ata6870n_collect(ata, chips, ATA6870N_MEASURE_CELLS);
	ata->holding |= chips;
	return chips;
}

/* One attempt. The cells come last, so that they can be read again. Returns the chips done. */
static unsigned long ata6870n_measure(struct ata6870n *ata, unsigned long chips, bool sensors,
				      struct cellmon_result *results)
{
	unsigned int chip;

	ata6870n_configure(ata);
	ata6870n_calibrate(ata, chips & ~ata->calibrated);
	ata6870n_update_thresholds(ata);

	if (sensors) {
		chips = ata6870n_measure_temp2(ata, chips);
		ata6870n_for_each(chip, chips)
			ata6870n_report_aux(ata, chip, ATA6870N_TEMP2, &results[chip]);
	}

	chips = ata6870n_measure_cells(ata, chips);
	ata6870n_for_each(chip, chips)
		ata6870n_report_cells(ata, chip, &results[chip]);

	return chips;
}

void ata6870n_scan(struct cellmon *cm, const struct cellmon_scan_request *request,
		   struct cellmon_result *results)
{
	struct ata6870n *ata = cm->priv;
	unsigned long failed = ata->all;
	unsigned int chip;

	if (ata->power_cycle_due)
		ata6870n_cycle_power(ata);

	if (ktime_after(ktime_get_boottime(), ata->calibration_due)) {
		ata->calibration_due = ktime_add_ms(ktime_get_boottime(), ATA6870N_CALIBRATION_MS);
		ata->calibrated = 0;
	}

	for (int i = 0; i < ATA6870N_ATTEMPTS && failed; i++) {
		if (i)
			cellmon_count(cm, CELLMON_COUNT_RETRIES);
		failed &= ~ata6870n_measure(ata, failed, request->sensors, results);
	}
	ata6870n_count_scan(ata, failed);

	/* A chip that fell into doubt may have switches closed, and none is left like that. */
	ata6870n_configure(ata);
	ata6870n_drive_switches(ata, ata->all & ~failed, false);

	ata6870n_for_each(chip, ata->all) {
		const struct ata6870n_chip *state = &ata->chips[chip];
		struct cellmon_result *result = &results[chip];

		if (failed & BIT(chip))
			result->err = state->err ?: -EIO;
		if (!request->sensors)
			result->aux_err[ATA6870N_TEMP2] = -ENODATA;
		if (ata->was_reset & BIT(chip))
			result->faults = CELLMON_FAULT_RESET;
		result->switches = state->closed;
		result->excited_at = state->excited_at;
		result->die_err = -ENODATA;
	}
	ata->was_reset = 0;
}

/* A reset or a stray conversion would leave other codes, which read the same every time. */
static bool ata6870n_still_holds(struct ata6870n *ata, unsigned int chip)
{
	return ata->holding & BIT(chip) &&
	       ata6870n_read(ata, chip, ATA6870N_OPERATION) == ATA6870N_OP_CELLS &&
	       ata6870n_read(ata, chip, ATA6870N_IRQ_MASK) > 0;
}

static int ata6870n_reread_chip(struct ata6870n *ata, unsigned int chip)
{
	u16 *codes = ata->chips[chip].codes, before[ATA6870N_CHANNELS];
	int ret;

	memcpy(before, codes, sizeof(before));
	ret = ata6870n_read_codes(ata, chip, false);
	if (ret || !memcmp(before, codes, sizeof(before)) || ata6870n_still_holds(ata, chip))
		return ret;

	memcpy(codes, before, sizeof(before));
	return -ESTALE;
}

void ata6870n_reread(struct cellmon *cm, const struct cellmon_scan_request *request, u64 chips,
		     struct cellmon_result *results)
{
	struct ata6870n *ata = cm->priv;
	unsigned long wanted = chips;
	unsigned int chip;

	ata6870n_for_each(chip, wanted) {
		results[chip].err = ata6870n_reread_chip(ata, chip);
		if (!results[chip].err)
			ata6870n_report_cells(ata, chip, &results[chip]);
	}
}
