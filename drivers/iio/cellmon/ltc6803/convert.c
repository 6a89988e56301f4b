// SPDX-License-Identifier: GPL-2.0-only
/*
 * LTC6803: conversions that are proven fresh.
 *
 * A chip drops a start command without a word and then returns its old results
 * with a valid PEC. So a result counts only if a register was seen blank
 * (0xFFF) first and holds a value afterwards. A cell register is blank while it
 * converts, which can be seen at no cost in time. For the temperatures, and
 * whenever that look comes too late, the Clear command blanks them beforehand.
 */
#include <linux/string.h>

#include "ltc6803.h"

#define CLEAR_US	1000
#define ATTEMPTS	4

/**
 * struct conversion - what a start command does
 * @read: the command that fetches its results
 * @typical_us: how long it takes
 * @longest_us: and at most
 */
struct conversion {
	u8 read;
	unsigned int typical_us;
	unsigned int longest_us;
};

static const struct conversion twelve_cells = { LTC6803_RDCV, 13000, 15000 };
static const struct conversion ten_cells = { LTC6803_RDCV, 11000, 13000 };
static const struct conversion temperatures = { LTC6803_RDTMP, 3400, 4100 };

static const struct conversion *conversion_of(struct ltc6803 *ltc, u8 command)
{
	if ((command & 0xf0) == LTC6803_STTMPAD)
		return &temperatures;

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		if (ltc->cm->chips[i].num_cells > 10)
			return &twelve_cells;
	return &ten_cells;
}

/* How many codes a chip's reply to @read holds, at two to three bytes. */
unsigned int ltc6803_num_codes(struct ltc6803 *ltc, u8 read, unsigned int chip)
{
	return ltc6803_reply_size(ltc, read, chip) * 2 / 3;
}

/* Unpack a chip's reply. Returns the blank registers. */
static u16 unpack(struct ltc6803 *ltc, u8 read, unsigned int index)
{
	unsigned int count = ltc6803_num_codes(ltc, read, index);
	struct ltc6803_chip *chip = &ltc->chips[index];
	u16 blank = 0;

	for (unsigned int i = 0; i < count; i++) {
		const u8 *bytes = &chip->reply[i * 3 / 2];
		u16 word = bytes[0] | bytes[1] << 8;

		chip->codes[i] = i % 2 ? word >> 4 : word & 0xfff;
		if (chip->codes[i] == LTC6803_CODE_BLANK)
			blank |= BIT(i);
	}
	return blank;
}

static void note_blanks(struct ltc6803 *ltc, u8 read, u32 chips)
{
	u32 good = ltc6803_read(ltc, read, chips);

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		ltc->chips[i].blank = good & BIT(i) ? unpack(ltc, read, i) : 0;
}

/* Returns the chips with fresh results, and in @unfinished those with a blank register left. */
static u32 fetch(struct ltc6803 *ltc, u8 read, u32 chips, u32 *unfinished)
{
	u32 good = ltc6803_read(ltc, read, chips), fresh = 0;

	*unfinished = 0;
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		u16 blank;

		if (!(good & BIT(i)))
			continue;
		blank = unpack(ltc, read, i);
		if (blank)
			*unfinished |= BIT(i);
		if (ltc->chips[i].blank & ~blank)
			fresh |= BIT(i);
	}
	return fresh;
}

/* Have every chip that answers configured and its reference settled. */
void ltc6803_prepare(struct ltc6803 *ltc)
{
	if ((ltc6803_configured(ltc) | ltc->silent) != ltc->all) {
		ltc6803_read_config(ltc);
		ltc6803_write_config(ltc);
	}
	cellmon_sleep_until(ltc->settled_at);
}

static u32 attempt(struct ltc6803 *ltc, u8 command, u32 chips, bool clear)
{
	const struct conversion *conversion = conversion_of(ltc, command);
	ktime_t typical, longest;
	u32 fresh, unfinished;

	ltc6803_prepare(ltc);
	chips &= ltc6803_configured(ltc);

	if (clear) {
		ltc6803_command(ltc, LTC6803_CLEAR);
		cellmon_sleep_until(ktime_add_us(ktime_get(), CLEAR_US));
		note_blanks(ltc, conversion->read, chips);
	}
	ltc6803_command(ltc, command);
	typical = ktime_add_us(ktime_get(), conversion->typical_us);
	longest = ktime_add_us(ktime_get(), conversion->longest_us);
	if (!clear)
		note_blanks(ltc, conversion->read, chips);

	/* A reset spoils the results, so look for one as late as is free. */
	cellmon_sleep_until(typical - ltc6803_config_read_time(ltc));
	chips &= ltc6803_read_config(ltc);

	cellmon_sleep_until(typical);
	fresh = fetch(ltc, conversion->read, chips, &unfinished);
	if (fresh == ltc->all && !unfinished)
		return fresh;

	/* A slow chip, or one past full scale. No new command may meet a running conversion. */
	cellmon_sleep_until(longest);
	if (unfinished) {
		u32 again = unfinished;

		fresh = (fresh & ~again) | fetch(ltc, conversion->read, again, &unfinished);
		if (unfinished)
			fresh &= ltc6803_read_config(ltc);
	}
	if (fresh != chips)
		cellmon_count(ltc->cm, CELLMON_COUNT_STALE_RESULTS);
	return fresh;
}

/* Returns those of @chips whose cell registers read the same a second time. */
static u32 read_alike(struct ltc6803 *ltc, u32 chips)
{
	u32 good = ltc6803_read(ltc, LTC6803_RDCV, chips);
	u16 first[LTC6803_CELLS];

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		if (!(good & BIT(i)))
			continue;
		memcpy(first, ltc->chips[i].codes, sizeof(first));
		unpack(ltc, LTC6803_RDCV, i);
		if (memcmp(first, ltc->chips[i].codes, sizeof(first)))
			good &= ~BIT(i);
	}
	return good;
}

/* Run a start command. Returns those of @chips whose codes now hold its results. */
u32 ltc6803_convert(struct ltc6803 *ltc, u8 command, u32 chips)
{
	u32 good = 0;

	for (unsigned int n = 0; n < ATTEMPTS; n++) {
		u32 was_silent = ltc->silent, fresh;

		if (n)
			cellmon_count(ltc->cm, CELLMON_COUNT_RETRIES);
		fresh = attempt(ltc, command, chips & ~good, n || command != LTC6803_STCVAD);

		/* The core cannot confirm these, and a garbled one would pass for an open wire. */
		if (fresh && command == LTC6803_STOWAD)
			fresh = read_alike(ltc, fresh);
		good |= fresh;
		if (!(chips & ~good & ~(was_silent & ltc->silent)))
			break;
	}
	return good;
}
