// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803: the chip's tests of its converter, multiplexer and reference. */
#include <linux/bitfield.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "ltc6803.h"

#define DAGN_LONGEST_US		(15000 + 4100)
#define DGN_REFERENCE		GENMASK(11, 0)
#define DGN_MUXFAIL		BIT(13)
#define REFERENCE_MIN_UV	2100000
#define REFERENCE_MAX_UV	2900000

/**
 * struct test_step - one step of the self test
 * @command: starts it
 * @read: fetches its result
 * @pattern: what a test of the converter leaves in every register
 * @name: of such a test
 */
struct test_step {
	u8 command;
	u8 read;
	u16 pattern;
	const char *name;
};

static const struct test_step steps[] = {
	{ LTC6803_CELL_TEST1, LTC6803_RDCV, LTC6803_CODE_TEST1, "cell self test 1" },
	{ LTC6803_CELL_TEST2, LTC6803_RDCV, LTC6803_CODE_TEST2, "cell self test 2" },
	{ LTC6803_TEMP_TEST1, LTC6803_RDTMP, LTC6803_CODE_TEST1, "temperature self test 1" },
	{ LTC6803_TEMP_TEST2, LTC6803_RDTMP, LTC6803_CODE_TEST2, "temperature self test 2" },
	{ LTC6803_DAGN, LTC6803_RDDGNR },
};

/* Nothing blanks this register, so it is run twice in case one command is lost. */
static u32 diagnose(struct ltc6803 *ltc, u32 chips)
{
	for (unsigned int n = 0; n < 2; n++) {
		ltc6803_prepare(ltc);
		ltc6803_command(ltc, LTC6803_DAGN);
		cellmon_sleep_until(ktime_add_us(ktime_get(), DAGN_LONGEST_US));
	}
	return ltc6803_read(ltc, LTC6803_RDDGNR, chips & ltc6803_read_config(ltc));
}

/* Returns those of @chips that gave a result. */
static u32 run_step(struct ltc6803 *ltc, const struct test_step *step, u32 chips)
{
	switch (step->read) {
	case LTC6803_RDCV:
		return ltc6803_convert(ltc, 0, step->command, chips);
	case LTC6803_RDTMP:
		return ltc6803_convert(ltc, step->command, 0, chips);
	default:
		return diagnose(ltc, chips);
	}
}

static const char *diagnosis(const struct ltc6803_chip *chip)
{
	u16 result = chip->reply[0] | chip->reply[1] << 8;
	s32 reference = ltc6803_microvolts(FIELD_GET(DGN_REFERENCE, result));

	if (result & DGN_MUXFAIL)
		return "multiplexer";
	if (reference < REFERENCE_MIN_UV || reference > REFERENCE_MAX_UV)
		return "second reference";
	return NULL;
}

/* The test that a chip's result fails, or NULL. */
static const char *failure(struct ltc6803 *ltc, const struct test_step *step, unsigned int index)
{
	const struct ltc6803_chip *chip = &ltc->chips[index];
	const u16 *codes = step->read == LTC6803_RDCV ? chip->cells.codes :
							chip->temperatures.codes;

	if (step->command == LTC6803_DAGN)
		return diagnosis(chip);

	for (unsigned int i = 0; i < ltc6803_num_codes(ltc, step->read, index); i++)
		if (codes[i] != step->pattern)
			return step->name;
	return NULL;
}

/* Returns those of @chips that fail. */
static u32 test_chips(struct ltc6803 *ltc, const struct test_step *step, u32 chips,
		      struct cellmon_verdict *verdicts)
{
	u32 answered = run_step(ltc, step, chips), failed = 0;

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		if (chips & ~answered & BIT(i))
			verdicts[i].incomplete = true;
		else if (answered & BIT(i) && failure(ltc, step, i))
			failed |= BIT(i);
	}
	return failed;
}

bool ltc6803_self_test(struct cellmon *cm, unsigned int step, struct cellmon_verdict *verdicts)
{
	bool last = step + 1 == ARRAY_SIZE(steps);
	struct ltc6803 *ltc = cm->priv;
	u32 failed = test_chips(ltc, &steps[step], ltc->all, verdicts);

	/* One garbled reply in 256 has a valid PEC, and must not condemn a chip. */
	if (failed)
		failed = test_chips(ltc, &steps[step], failed, verdicts);

	for (unsigned int i = 0; i < cm->num_chips; i++) {
		struct cellmon_verdict *verdict = &verdicts[i];

		if (failed & BIT(i) && !verdict->failure[0])
			strscpy(verdict->failure, failure(ltc, &steps[step], i),
				sizeof(verdict->failure));

		/* A chip that could not be tested keeps its last verdict. */
		if (verdict->failure[0])
			cm->chips[i].measures_wrong = true;
		else if (last && !verdict->incomplete)
			cm->chips[i].measures_wrong = false;
	}
	return !last;
}
