// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803: the chip's tests of its converter, multiplexer and reference. */
#include <linux/bitfield.h>
#include <linux/kernel.h>

#include "ltc6803.h"

#define DAGN_LONGEST_US		(15000 + 4100)
#define DGN_REFERENCE		GENMASK(11, 0)
#define DGN_MUXFAIL		BIT(13)
#define REFERENCE_MIN_UV	2100000
#define REFERENCE_MAX_UV	2900000

/**
 * struct findings - what the self test has found so far
 * @failure: receives the first failure
 * @size: the room there
 * @failed: the chips that have not passed some test
 * @wrong: those among them that gave a verified result, and a wrong one
 */
struct findings {
	char *failure;
	size_t size;
	u32 failed;
	u32 wrong;
};

/* The tests go on, so that a second bad chip is not left looking good. */
static void fail(struct findings *found, unsigned int chip, const char *test, bool wrong)
{
	if (!found->failed)
		snprintf(found->failure, found->size, "chip%u: %s", chip + 1, test);
	found->failed |= BIT(chip);
	if (wrong)
		found->wrong |= BIT(chip);
}

static bool holds_pattern(struct ltc6803 *ltc, u8 read, unsigned int chip, u16 pattern)
{
	for (unsigned int i = 0; i < ltc6803_num_codes(ltc, read, chip); i++)
		if (ltc->chips[chip].codes[i] != pattern)
			return false;
	return true;
}

static void test_converter(struct ltc6803 *ltc, struct findings *found)
{
	static const struct {
		u8 command;
		u8 read;
		u16 pattern;
		const char *name;
	} tests[] = {
		{ LTC6803_CELL_TEST1, LTC6803_RDCV, 0x555, "cell self test 1" },
		{ LTC6803_CELL_TEST2, LTC6803_RDCV, 0xaaa, "cell self test 2" },
		{ LTC6803_TEMP_TEST1, LTC6803_RDTMP, 0x555, "temperature self test 1" },
		{ LTC6803_TEMP_TEST2, LTC6803_RDTMP, 0xaaa, "temperature self test 2" },
	};

	for (unsigned int t = 0; t < ARRAY_SIZE(tests); t++) {
		u32 good = ltc6803_convert(ltc, tests[t].command, ltc->all);

		for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
			if (ltc->silent & BIT(i))
				fail(found, i, "unreachable", false);
			else if (!(good & BIT(i)))
				fail(found, i, tests[t].name, false);
			else if (!holds_pattern(ltc, tests[t].read, i, tests[t].pattern))
				fail(found, i, tests[t].name, true);
		}
	}
}

static void test_multiplexer_and_reference(struct ltc6803 *ltc, struct findings *found)
{
	u32 good;

	/* Nothing blanks this register, so it is run twice in case one command is lost. */
	for (unsigned int n = 0; n < 2; n++) {
		ltc6803_prepare(ltc);
		ltc6803_command(ltc, LTC6803_DAGN);
		cellmon_sleep_until(ktime_add_us(ktime_get(), DAGN_LONGEST_US));
	}
	good = ltc6803_read(ltc, LTC6803_RDDGNR, ltc6803_read_config(ltc));

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		u16 result = ltc->chips[i].reply[0] | ltc->chips[i].reply[1] << 8;
		s32 reference = ltc6803_microvolts(FIELD_GET(DGN_REFERENCE, result));

		if (!(good & BIT(i)))
			fail(found, i, "unreachable", false);
		else if (result & DGN_MUXFAIL)
			fail(found, i, "multiplexer", true);
		else if (reference < REFERENCE_MIN_UV || reference > REFERENCE_MAX_UV)
			fail(found, i, "second reference", true);
	}
}

int ltc6803_self_test(struct cellmon *cm, char *failure, size_t size)
{
	struct findings found = { .failure = failure, .size = size };

	test_converter(cm->priv, &found);
	test_multiplexer_and_reference(cm->priv, &found);

	/* A chip that could not be tested keeps its last verdict. */
	for (unsigned int i = 0; i < cm->num_chips; i++) {
		if (found.wrong & BIT(i))
			cm->chips[i].measures_wrong = true;
		else if (!(found.failed & BIT(i)))
			cm->chips[i].measures_wrong = false;
	}
	return found.failed ? -EIO : 0;
}
