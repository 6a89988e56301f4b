// SPDX-License-Identifier: GPL-2.0-only
/*
 * LTC681x: the configuration groups, and noticing that a chip has lost them.
 *
 * DCTO is always 0, which turns the discharge timer off whatever the DTEN pin
 * says. So the watchdog opens every switch when the host falls silent.
 */
#include <linux/bitfield.h>
#include <linux/minmax.h>

#include "compat/unaligned.h"
#include "ltc681x.h"

enum { GROUP_A, GROUP_B };

/* Each group as one little-endian number. */
#define A_ADCOPT	BIT_ULL(0)
#define A_DTEN		BIT_ULL(1)
#define A_REFON		BIT_ULL(2)
#define A_GPIO		GENMASK_ULL(7, 3)
#define A_VUV		GENMASK_ULL(19, 8)
#define A_VOV		GENMASK_ULL(31, 20)
#define A_DCC		GENMASK_ULL(43, 32)
#define B_GPIO		GENMASK_ULL(3, 0)
#define B_DCC		GENMASK_ULL(9, 4)
#define B_CONTROL	GENMASK_ULL(14, 10)
#define A_GPIOS		5
#define A_SWITCHES	12

#define LIMIT_STEP_UV	1600
#define LIMIT_MAX	0xfff

static unsigned int num_groups(const struct ltc681x *ltc)
{
	return ltc->part->family == LTC6813 ? 2 : 1;
}

static u64 last_read(const struct ltc681x *ltc, unsigned int chip, unsigned int group)
{
	const u8 *bytes = ltc->chips[chip].config[group];

	return get_unaligned_le32(bytes) | (u64)get_unaligned_le16(bytes + 4) << 32;
}

static u32 wanted_switches(const struct ltc681x *ltc, unsigned int chip)
{
	return ltc->paused ? 0 : ltc->chips[chip].switches;
}

static u64 wanted(const struct ltc681x *ltc, unsigned int chip, unsigned int group)
{
	const struct cellmon_chip *limits = &ltc->cm->chips[chip];
	u32 switches = wanted_switches(ltc, chip), released = ~ltc->gpio_low;
	s32 under = clamp(limits->under_uv, 1, LIMIT_MAX * LIMIT_STEP_UV);
	s32 over = clamp(limits->over_uv, 0, LIMIT_MAX * LIMIT_STEP_UV);

	if (group == GROUP_B)
		return FIELD_PREP(B_GPIO, released >> A_GPIOS) |
		       FIELD_PREP(B_DCC, switches >> A_SWITCHES) | ltc->test_bits << BITS_PER_BYTE;

	return (ltc681x_needs_adcopt(ltc) ? A_ADCOPT : 0) | (ltc->measuring ? A_REFON : 0) |
	       FIELD_PREP(A_GPIO, released) | FIELD_PREP(A_DCC, switches) |
	       FIELD_PREP(A_VUV, DIV_ROUND_UP(under, LIMIT_STEP_UV) - 1) |
	       FIELD_PREP(A_VOV, over / LIMIT_STEP_UV);
}

u32 ltc681x_closed_switches(const struct ltc681x *ltc, unsigned int chip)
{
	return (FIELD_GET(A_DCC, last_read(ltc, chip, GROUP_A)) |
		FIELD_GET(B_DCC, last_read(ltc, chip, GROUP_B)) << A_SWITCHES) &
	       GENMASK(ltc681x_num_inputs(ltc) - 1, 0);
}

/* The GPIO bits read back as the levels on the pins. A low SDA would pass for an ACK. */
bool ltc681x_mux_pins_match(const struct ltc681x *ltc, unsigned int chip)
{
	u32 high = FIELD_GET(A_GPIO, last_read(ltc, chip, GROUP_A)) |
		   FIELD_GET(B_GPIO, last_read(ltc, chip, GROUP_B)) << A_GPIOS;

	return !((high ^ ~ltc->gpio_low) & ltc->board.mux_pins);
}

static bool is_configured(const struct ltc681x *ltc, unsigned int chip)
{
	u64 a = last_read(ltc, chip, GROUP_A) ^ wanted(ltc, chip, GROUP_A);
	u64 b = last_read(ltc, chip, GROUP_B) ^ wanted(ltc, chip, GROUP_B);

	return !(a & ~(A_GPIO | A_DTEN)) && !(b & B_CONTROL) &&
	       ltc681x_closed_switches(ltc, chip) == wanted_switches(ltc, chip);
}

/* The chips that were last read with the configuration that they should have. */
u32 ltc681x_configured(const struct ltc681x *ltc)
{
	unsigned int i;
	u32 good = 0;

	ltc681x_for_each_chip(i, ltc->all & ~ltc->silent)
		if (is_configured(ltc, i))
			good |= BIT(i);
	return good;
}

static void wait_before_converting(struct ltc681x *ltc, unsigned int us)
{
	ltc->settled_at = max(ltc->settled_at, ktime_add_us(ktime_get(), us));
}

/* REFON is set whenever the chips are in use, and every kind of reset clears it. */
static void note_reference(struct ltc681x *ltc, unsigned int i)
{
	bool on = last_read(ltc, i, GROUP_A) & A_REFON;
	struct ltc681x_chip *chip = &ltc->chips[i];

	if (!ltc->measuring || on == !!(ltc->referenced & BIT(i)))
		return;

	ltc->referenced ^= BIT(i);
	if (on) {
		chip->excited_at = ktime_add_us(ktime_get(), LTC681X_REFUP_US);
		wait_before_converting(ltc, LTC681X_REFUP_US);
	} else {
		if (chip->switches)
			wait_before_converting(ltc, ltc->board.discharge_settling_us);
		chip->faults |= CELLMON_FAULT_RESET;
		chip->switches = 0;
		chip->position = 0;
	}
}

/* Group A alone shows a reset. */
void ltc681x_read_config(struct ltc681x *ltc, bool both_groups)
{
	static const u16 commands[] = { LTC681X_RDCFGA, LTC681X_RDCFGB };
	u32 answered = ltc->all, was_referenced = ltc->referenced;
	unsigned int i;

	/* A silent chip may have taken or missed any write since it was last read. */
	if (ltc->silent)
		both_groups = true;

	for (unsigned int group = 0; group < (both_groups ? num_groups(ltc) : 1); group++) {
		answered = ltc681x_read(ltc, commands[group], answered);
		ltc681x_for_each_chip(i, answered)
			memcpy(ltc->chips[i].config[group], ltc->chips[i].data,
			       LTC681X_GROUP_BYTES);
	}
	ltc->silent = ltc->all & ~answered;

	ltc681x_for_each_chip(i, answered) {
		note_reference(ltc, i);
		if (!ltc681x_mux_pins_match(ltc, i))
			ltc->chips[i].position = 0;
	}

	/* Heat also resets a chip. Its flag must be read before CLRSTAT hides it. */
	if (ltc->measuring)
		ltc681x_read(ltc, LTC681X_RDSTATB, answered & ~(was_referenced & ltc->referenced) &
						   (was_referenced | ~ltc->referenced));
}

static void write_once(struct ltc681x *ltc)
{
	static const u16 commands[] = { LTC681X_WRCFGA, LTC681X_WRCFGB };
	bool opening = ltc->silent;
	unsigned int i;

	for (unsigned int group = 0; group < num_groups(ltc); group++) {
		ltc681x_for_each_chip(i, ltc->all) {
			u64 value = wanted(ltc, i, group);

			put_unaligned_le32(value, ltc->chips[i].data);
			put_unaligned_le16(value >> 32, ltc->chips[i].data + 4);
			opening |= ltc681x_closed_switches(ltc, i) & ~wanted_switches(ltc, i);
		}
		ltc681x_write(ltc, commands[group]);
	}
	if (opening)
		wait_before_converting(ltc, ltc->board.discharge_settling_us);
}

/*
 * Returns the chips that have taken it. A write hides a reset, so read the
 * configuration first unless the chips are going to standby.
 */
u32 ltc681x_write_config(struct ltc681x *ltc)
{
	u32 good;

	for (unsigned int n = 1;; n++) {
		write_once(ltc);
		ltc681x_read_config(ltc, true);
		good = ltc681x_configured(ltc);
		if (!ltc681x_worth_retrying(ltc, good, n))
			return good;
		cellmon_count(ltc->cm, CELLMON_COUNT_RETRIES);
	}
}

/* Costs nothing while the chips have what they should, and their watchdogs cannot have run out. */
void ltc681x_update_config(struct ltc681x *ltc)
{
	if (!(ltc681x_expected(ltc) & ~(ltc681x_configured(ltc) & ltc->referenced)) &&
	    ktime_ms_delta(ktime_get(), ltc->bus.last_command) <= LTC681X_WATCHDOG_MS)
		return;

	ltc681x_read_config(ltc, !ltc->referenced);
	ltc681x_write_config(ltc);
}

/*
 * DCP = 0 opens a switch only as its cell's turn comes, which is too late for a
 * filter or an external transistor. The next conversion opens them all and waits.
 */
void ltc681x_pause_discharge(struct ltc681x *ltc)
{
	ltc->paused = true;
}

void ltc681x_resume_discharge(struct ltc681x *ltc)
{
	u32 switches = 0;
	unsigned int i;

	ltc->paused = false;
	ltc681x_for_each_chip(i, ltc->all)
		switches |= ltc->chips[i].switches;
	if (switches)
		ltc681x_update_config(ltc);
}
