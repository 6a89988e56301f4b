// SPDX-License-Identifier: GPL-2.0-only
/*
 * LTC681x: conversions whose results are proven fresh.
 *
 * A chip that misses a command returns its old results with a valid PEC, and it
 * may miss the clear as well. So a result counts only if the chip showed a
 * cleared register first. That look and the check of the configuration are
 * made while the chips convert, when the bus is free anyway.
 */
#include <linux/math64.h>
#include <linux/random.h>

#include "compat/unaligned.h"
#include "ltc681x.h"

#define GROUP_REGISTERS		3
/* What the driver allows a frame beyond its bytes. */
#define FRAME_OVERHEAD_US	100

#define MIN_REFUP_US		2700

/* The fastest chip takes 81.4% of the time of the slowest. */
#define SHORTEST(us)		((us) * 3 / 4)

static const u16 read_commands[LTC681X_REGISTERS / GROUP_REGISTERS] = {
	0x004, 0x006, 0x008, 0x00a, 0x009, 0x00b,	/* RDCVA to RDCVF */
	0x00c, 0x00e, 0x00d, 0x00f,			/* RDAUXA to RDAUXD */
	0x010, LTC681X_RDSTATB,
};

static const struct bank {
	u64 registers;
	u16 clear;
} banks[] = {
	{ GENMASK_ULL(LTC681X_GPIO1 - 1, LTC681X_CELL1), LTC681X_CLRCELL },
	{ GENMASK_ULL(LTC681X_SUM - 1, LTC681X_GPIO1), LTC681X_CLRAUX },
	{ GENMASK_ULL(LTC681X_VREGD, LTC681X_SUM), LTC681X_CLRSTAT },
};

static unsigned int in_group(u64 registers, unsigned int group)
{
	return registers >> group * GROUP_REGISTERS & GENMASK(GROUP_REGISTERS - 1, 0);
}

static u16 code_in_data(const struct ltc681x_chip *chip, unsigned int slot)
{
	return get_unaligned_le16(chip->data + slot * sizeof(u16));
}

/* Read registers into the codes of @chips. Returns those that had a result in each. */
u32 ltc681x_read_results(struct ltc681x *ltc, u64 results, u32 chips)
{
	u32 cleared = 0;
	unsigned int i;

	for (unsigned int group = 0; group < ARRAY_SIZE(read_commands); group++) {
		unsigned long slots = in_group(results, group);
		unsigned int slot;

		if (!slots)
			continue;

		chips = ltc681x_read(ltc, read_commands[group], chips);
		ltc681x_for_each_chip(i, chips) {
			for_each_set_bit(slot, &slots, GROUP_REGISTERS) {
				u16 code = code_in_data(&ltc->chips[i], slot);

				ltc->chips[i].codes[group * GROUP_REGISTERS + slot] = code;
				if (code == LTC681X_CODE_CLEARED)
					cleared |= BIT(i);
			}
		}
	}
	if (cleared)
		cellmon_count(ltc->cm, CELLMON_COUNT_STALE_RESULTS);
	return chips & ~cleared;
}

static u32 find_cleared(struct ltc681x *ltc, unsigned int reg)
{
	u32 cleared = 0;
	unsigned int i;

	ltc681x_for_each_chip(i, ltc681x_read(ltc, read_commands[reg / GROUP_REGISTERS], ltc->all))
		if (code_in_data(&ltc->chips[i], reg % GROUP_REGISTERS) == LTC681X_CODE_CLEARED)
			cleared |= BIT(i);
	return cleared;
}

/*
 * Clock the chain's busy flag until just after the time at which it last fell.
 * A lost frame reads as "done", so only a change within the frame counts.
 */
static bool saw_conversion_end(struct ltc681x *ltc, ktime_t start, unsigned int longest_us)
{
	/* The flag takes a clock per chip to come down the chain. */
	size_t first = DIV_ROUND_UP(ltc->cm->num_chips, BITS_PER_BYTE), len, busy;
	unsigned int expected_us = ltc->polled_filter == ltc->cm->filter ? ltc->polled_us : 0;
	s32 byte_ns = ltc->bus.byte_ns;
	const u8 *flags;
	ktime_t from;
	s64 bytes;

	cellmon_sleep_until(ktime_add_us(start, SHORTEST(longest_us)));
	from = ktime_add_ns(ktime_get(), (u64)LTC681X_COMMAND_BYTES * byte_ns);
	bytes = div_s64(ktime_add_us(start, expected_us ?: longest_us) - from, byte_ns);
	if (bytes <= (s64)first)
		return false;

	/* One byte to round up, and one that must be all ones. */
	len = min3((size_t)bytes + 2,
		   sizeof(ltc->bus.rx) - LTC681X_COMMAND_BYTES,
		   spi_max_message_size(ltc->bus.spi) - LTC681X_COMMAND_BYTES);
	flags = ltc681x_clock_out(ltc, LTC681X_PLADC, len, 0);
	ltc->polled_us = 0;
	if (!flags || flags[first])
		return false;

	for (busy = len; flags[busy - 1] == 0xff; busy--)
		;
	if (busy == len)
		return false;

	ltc->polled_filter = ltc->cm->filter;
	ltc->polled_us = ktime_us_delta(ktime_add_ns(from, (u64)busy * byte_ns), start);
	return true;
}

/* Returns the chips that showed a cleared register, and sets when they had all been told. */
static u32 clear_and_start(struct ltc681x *ltc, const struct ltc681x_conversion *conversion,
			   bool look_first, ktime_t *start)
{
	const struct bank *bank = banks;
	unsigned int last;
	u32 cleared = 0;

	while (!(bank->registers & conversion->results))
		bank++;
	last = fls64(bank->registers & conversion->results) - 1;

	ltc681x_command(ltc, bank->clear);
	if (look_first)
		cleared = find_cleared(ltc, last);
	ltc681x_command(ltc, conversion->command);
	*start = ktime_get();
	return look_first ? cleared : find_cleared(ltc, last);
}

/* Returns the chips that are configured as they should be. */
static u32 check_config(struct ltc681x *ltc, const struct ltc681x_conversion *conversion,
			ktime_t start, bool both_groups)
{
	ltc681x_read_config(ltc, both_groups);

	/* A chip that has reset starts late, and perhaps in another mode. Let it finish. */
	if (ltc->all & ~ltc->silent & ~ltc->referenced)
		cellmon_sleep_until(ktime_add_us(start, LTC681X_REFUP_US +
					max(conversion->us, conversion->us_after_reset)));
	return ltc681x_configured(ltc);
}

/*
 * A chip that has reset needs time for its reference before it converts. So if
 * every result was there sooner, none has, and the configuration need not be read.
 */
static bool too_quick_for_a_reset(struct ltc681x *ltc, u64 results, ktime_t began)
{
	unsigned int reading_us = hweight64(results) / GROUP_REGISTERS * ltc681x_group_us(ltc);

	return ktime_us_delta(ktime_get(), began) < MIN_REFUP_US + reading_us;
}

static u32 convert_once(struct ltc681x *ltc, const struct ltc681x_conversion *conversion,
			bool look_first)
{
	/* How many groups can be read for free, besides the one that proves the clear. */
	int spare = conversion->poll ? SHORTEST(conversion->us) / ltc681x_group_us(ltc) - 1 : 2;
	ktime_t began, start;
	u32 good;

	ltc681x_update_config(ltc);
	good = ltc681x_configured(ltc) & ltc->referenced;
	cellmon_sleep_until(ltc->settled_at);

	began = ktime_get();
	good &= clear_and_start(ltc, conversion, look_first, &start);
	if (spare > 0)
		good &= check_config(ltc, conversion, start, spare > 1);
	if (!conversion->poll || !saw_conversion_end(ltc, start, conversion->us))
		cellmon_sleep_until(ktime_add_us(start, conversion->us));
	good = ltc681x_read_results(ltc, conversion->results, good);

	if (spare <= 0 &&
	    (good != ltc->all || !too_quick_for_a_reset(ltc, conversion->results, began)))
		good &= check_config(ltc, conversion, start, false);
	return good;
}

/* Returns the chips whose codes now hold fresh results. */
u32 ltc681x_convert(struct ltc681x *ltc, const struct ltc681x_conversion *conversion)
{
	u32 good;

	for (unsigned int n = 1;; n++) {
		/* A look during the conversion comes too late after a stall, or chip by chip. */
		good = convert_once(ltc, conversion, n > 1 || ltc681x_is_addressed(ltc));
		if (!ltc681x_worth_retrying(ltc, good, n))
			return good;
		cellmon_count(ltc->cm, CELLMON_COUNT_RETRIES);
	}
}

u32 ltc681x_run(struct ltc681x *ltc, enum ltc681x_job job)
{
	struct ltc681x_conversion conversion = ltc681x_job(ltc, job);

	return ltc681x_convert(ltc, &conversion);
}

/* The longest that ltc681x_run() takes on a sound bus. */
unsigned int ltc681x_job_us(const struct ltc681x *ltc, enum ltc681x_job job)
{
	struct ltc681x_conversion conversion = ltc681x_job(ltc, job);
	unsigned int frame_us = ltc681x_group_us(ltc) + FRAME_OVERHEAD_US;
	unsigned int groups = DIV_ROUND_UP(hweight64(conversion.results), GROUP_REGISTERS);

	return max(conversion.us, 3 * frame_us) + (groups + 1) * frame_us;
}

/* Before a repeat, so that it does not meet a periodic load in the same phase. */
void ltc681x_dodge_load(unsigned int most_us)
{
	cellmon_sleep_until(ktime_add_us(ktime_get(), reciprocal_scale(get_random_u32(), most_us)));
}
