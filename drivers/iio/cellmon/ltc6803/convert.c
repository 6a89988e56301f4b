// SPDX-License-Identifier: GPL-2.0-only
/*
 * LTC6803: conversions that are proven fresh.
 *
 * A chip drops a start command without a word and then returns its old results
 * with a valid PEC. So a result counts only if a register was seen blank
 * (0xFFF) first and holds a value afterwards. A cell register is blank while it
 * converts, which can be seen at no cost in time. For the temperatures, and
 * whenever that look comes too late, the Clear command blanks them beforehand.
 *
 * Four flipped bits can also turn a start command into another with a valid PEC:
 * one for a single input, or for a self test.
 */
#include "ltc6803.h"

#define CLEAR_US	1000
#define ONE_INPUT_US	1400
#define ATTEMPTS	4
/* Further attempts, for a chip that had a result until a retry for another chip replaced it. */
#define SPARE_ATTEMPTS	2

/**
 * struct conversion - what a start command does
 * @read: the command that fetches its results
 * @usual_us: how long it takes: the table's typical time, plus the 0.8% by
 *	which the datasheet's plot against temperature exceeds that
 * @longest_us: and at most
 */
struct conversion {
	u8 read;
	unsigned int usual_us;
	unsigned int longest_us;
};

static const struct conversion twelve_cells = { LTC6803_RDCV, 13100, 15000 };
static const struct conversion ten_cells = { LTC6803_RDCV, 11100, 13000 };
static const struct conversion temperatures = { LTC6803_RDTMP, 3430, 4100 };

static const struct conversion *cell_conversion(struct ltc6803 *ltc)
{
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		if (!ltc6803_in_cell10_mode(ltc, i))
			return &twelve_cells;
	return &ten_cells;
}

/* The longest that converting and reading the cells takes on a sound bus. */
ktime_t ltc6803_conversion_time(struct ltc6803 *ltc)
{
	return 2 * ltc6803_read_time(ltc, LTC6803_CV_BYTES) + ONE_INPUT_US * NSEC_PER_USEC +
	       max_t(ktime_t, twelve_cells.longest_us * NSEC_PER_USEC,
		     ltc6803_read_time(ltc, LTC6803_CFG_BYTES));
}

/* How many codes a chip's reply to @read holds, at two to three bytes. */
unsigned int ltc6803_num_codes(struct ltc6803 *ltc, u8 read, unsigned int chip)
{
	return ltc6803_reply_size(ltc, read, chip) * 2 / 3;
}

static struct ltc6803_results *results_of(struct ltc6803 *ltc, u8 read, unsigned int chip)
{
	return read == LTC6803_RDTMP ? &ltc->chips[chip].temperatures : &ltc->chips[chip].cells;
}

/* Unpack a chip's reply. Returns the blank registers. */
static u16 unpack(struct ltc6803 *ltc, u8 read, unsigned int chip)
{
	unsigned int count = ltc6803_num_codes(ltc, read, chip);
	u16 *codes = results_of(ltc, read, chip)->codes;
	u16 blank = 0;

	for (unsigned int i = 0; i < count; i++) {
		const u8 *bytes = &ltc->chips[chip].reply[i * 3 / 2];
		u16 word = bytes[0] | bytes[1] << 8;

		codes[i] = i % 2 ? word >> 4 : word & 0xfff;
		if (codes[i] == LTC6803_CODE_BLANK)
			blank |= BIT(i);
	}
	return blank;
}

static void note_blanks(struct ltc6803 *ltc, u8 read, u32 chips)
{
	u32 good = ltc6803_read(ltc, read, chips);

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		results_of(ltc, read, i)->blank = good & BIT(i) ? unpack(ltc, read, i) : 0;
}

/*
 * Returns the chips that answered. Adds those in which a blank register has
 * been filled to @fresh, and sets @unfinished to those with one left.
 */
static u32 fetch(struct ltc6803 *ltc, u8 read, u32 chips, u32 *fresh, u32 *unfinished)
{
	u32 good = ltc6803_read(ltc, read, chips);

	*unfinished = 0;
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		struct ltc6803_results *results = results_of(ltc, read, i);
		u16 was_blank = results->blank;

		if (!(good & BIT(i)))
			continue;
		results->blank = unpack(ltc, read, i);
		if (results->blank)
			*unfinished |= BIT(i);
		if (was_blank & ~results->blank)
			*fresh |= BIT(i);
	}
	return good;
}

/* Registers that a conversion left blank, or the pattern of a self test. */
static u16 oddity(struct ltc6803 *ltc, u8 read, unsigned int chip)
{
	const struct ltc6803_results *results = results_of(ltc, read, chip);
	u16 first = results->codes[0];

	if (first != LTC6803_CODE_TEST1 && first != LTC6803_CODE_TEST2)
		return results->blank;
	for (unsigned int i = 1; i < ltc6803_num_codes(ltc, read, chip); i++)
		if (results->codes[i] != first)
			return results->blank;
	return first << 4;
}

/* An odd result can be true, so it counts once two conversions in a row have given it. */
static u32 drop_new_oddities(struct ltc6803 *ltc, u8 read, u32 chips)
{
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		struct ltc6803_results *results = results_of(ltc, read, i);
		u16 before = results->oddity;

		if (!(chips & BIT(i)))
			continue;
		results->oddity = oddity(ltc, read, i);
		if (results->oddity && results->oddity != before)
			chips &= ~BIT(i);
	}
	return chips;
}

/* Run a start command once. Returns those of @chips that now hold its results. */
static u32 run(struct ltc6803 *ltc, u8 command, const struct conversion *conversion, u32 chips,
	       bool cleared)
{
	u32 fresh = 0, unfinished, again;
	ktime_t usual, longest;

	if (cleared)
		note_blanks(ltc, conversion->read, chips);
	ltc6803_command(ltc, command);
	usual = ktime_add_us(ktime_get(), conversion->usual_us);
	longest = ktime_add_us(ktime_get(), conversion->longest_us);
	if (!cleared) {
		/* By then, only a conversion of all inputs still has a register blank. */
		cellmon_sleep_until(ktime_add_us(ktime_get(), ONE_INPUT_US));
		note_blanks(ltc, conversion->read, chips);
	}

	/* A reset spoils the results, so look for one as late as is free. */
	cellmon_sleep_until(usual - ltc6803_read_time(ltc, LTC6803_CFG_BYTES));
	chips &= ltc6803_read_config(ltc);

	cellmon_sleep_until(usual);
	fetch(ltc, conversion->read, chips, &fresh, &unfinished);
	if (fresh == ltc->all && !unfinished)
		return fresh;

	/* A slow chip, or one past full scale. No new command may meet a running conversion. */
	cellmon_sleep_until(longest);
	again = unfinished;
	if (again) {
		again &= ~fetch(ltc, conversion->read, again, &fresh, &unfinished);
		fresh &= ~again;
		if (unfinished)
			fresh &= ltc6803_read_config(ltc);
	}
	if (fresh != chips)
		cellmon_count(ltc->cm, CELLMON_COUNT_STALE_RESULTS);
	return fresh;
}

/* Configure every chip that answers and let its reference settle. Returns those that are ready. */
u32 ltc6803_prepare(struct ltc6803 *ltc)
{
	u32 configured = ltc6803_update_config(ltc);

	cellmon_sleep_until(ltc->settled_at);
	return configured;
}

/* Addressed chips are looked at in turn, and the last must still be converting. */
static bool too_slow_to_look(struct ltc6803 *ltc)
{
	return ltc->addressed &&
	       ltc6803_read_time(ltc, LTC6803_CV_BYTES) > ten_cells.usual_us / 2 * NSEC_PER_USEC;
}

/* Clear wipes both groups, so it comes first, and both can be read again afterwards. */
static u32 attempt(struct ltc6803 *ltc, u8 temperature_command, u8 cell_command, u32 chips,
		   bool clear_cells)
{
	chips &= ltc6803_prepare(ltc);

	if (temperature_command || clear_cells) {
		ltc6803_command(ltc, LTC6803_CLEAR);
		cellmon_sleep_until(ktime_add_us(ktime_get(), CLEAR_US));
	}
	if (temperature_command)
		chips = run(ltc, temperature_command, &temperatures, chips, true);
	if (temperature_command == LTC6803_STTMPAD)
		chips = drop_new_oddities(ltc, LTC6803_RDTMP, chips);
	if (cell_command)
		chips = run(ltc, cell_command, cell_conversion(ltc), chips, clear_cells);
	if (cell_command == LTC6803_STCVAD)
		chips = drop_new_oddities(ltc, LTC6803_RDCV, chips);
	return chips;
}

/*
 * Run a start command for the temperatures, one for the cells, or both; 0 is
 * none. Returns those of @chips whose codes and registers now hold the results.
 */
u32 ltc6803_convert(struct ltc6803 *ltc, u8 temperature_command, u8 cell_command, u32 chips)
{
	u32 good = 0, ever_good = 0;

	for (unsigned int n = 0; n < ATTEMPTS + SPARE_ATTEMPTS; n++) {
		u32 was_silent = ltc->silent;

		if (n)
			cellmon_count(ltc->cm, CELLMON_COUNT_RETRIES);
		good = attempt(ltc, temperature_command, cell_command, chips,
			       n || too_slow_to_look(ltc));
		ever_good |= good;
		if (!(chips & ~good & ~(was_silent & ltc->silent)) ||
		    (n + 1 >= ATTEMPTS && good == ever_good))
			break;
	}
	return good;
}

/* Fetch the last results once more. Returns those of @chips that still hold them. */
u32 ltc6803_read_again(struct ltc6803 *ltc, u8 read, u32 chips)
{
	u32 good = ltc6803_read(ltc, read, chips);

	/* A loss of supply blanks the registers, which would pass for full scale. */
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		if (good & BIT(i) && unpack(ltc, read, i) & ~results_of(ltc, read, i)->blank)
			good &= ~BIT(i);
	return good;
}
