// SPDX-License-Identifier: GPL-2.0-only
/* LTC681x: the chips' diagnostics, one to a step. */
#include <linux/math.h>
#include <linux/string.h>

#include "ltc681x.h"

#define PATTERN1		0x9555
#define PATTERN2		0x6aaa
#define REDUNDANCY_FAULT	0xff00
#define REDUNDANCY_NIBBLES	0x000f

/* Twice the total measurement error of a full cell. */
#define OVERLAP_ERROR_UV	10000
/* The datasheets say "about 400 us", and give no limit. */
#define DIAGN_US		1000

#define GPIO_PULLS		2
#define GPIO_OPEN_SHIFT_UV	400000
#define GPIO_RECOVERY_US	10000

/* A chip fails a test only if it does so this often in a row. */
#define RUNS_TO_FAIL		3

/**
 * struct test - a diagnostic
 * @name: what a chip that fails it is reported with
 * @since: the first family that has it
 * @run: makes the chips take it, and returns those that did
 * @job: the conversion that it rests on
 * @passed: judges a chip that took it
 * @harmless: a chip that fails it still measures its cells right
 */
struct test {
	const char *name;
	enum ltc681x_family since;
	u32 (*run)(struct ltc681x *ltc, enum ltc681x_job job);
	enum ltc681x_job job;
	bool (*passed)(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job);
	bool harmless;
};

static bool all_results_are(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job, u16 code)
{
	u64 results = ltc681x_job(ltc, job).results;

	for (unsigned int reg = 0; reg < LTC681X_REGISTERS; reg++)
		if (results & BIT_ULL(reg) && ltc->chips[chip].codes[reg] != code)
			return false;
	return true;
}

static bool shows_pattern1(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	return all_results_are(ltc, chip, job, PATTERN1);
}

static bool shows_pattern2(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	return all_results_are(ltc, chip, job, PATTERN2);
}

static bool filters_agree(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	u64 results = ltc681x_job(ltc, job).results;

	for (unsigned int reg = 0; reg < LTC681X_REGISTERS; reg++)
		if (results & BIT_ULL(reg) && !ltc681x_is_voltage(ltc->chips[chip].codes[reg]))
			return false;
	return true;
}

static u32 force_redundancy_fault(struct ltc681x *ltc, enum ltc681x_job job)
{
	u32 good;

	ltc->test_bits = LTC681X_CFGB1_FDRF;
	good = ltc681x_run(ltc, job);
	ltc->test_bits = 0;
	ltc681x_update_config(ltc);
	return good;
}

/* The spare filter checks cell 1 first. */
static bool shows_redundancy_fault(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	return (ltc->chips[chip].codes[LTC681X_CELL1] & ~REDUNDANCY_NIBBLES) == REDUNDANCY_FAULT;
}

static bool reads_between(struct ltc681x *ltc, unsigned int chip, unsigned int reg, s32 low_uv,
			  s32 high_uv)
{
	s32 uv = ltc681x_microvolts(ltc->chips[chip].codes[reg]);

	return uv >= low_uv && uv <= high_uv;
}

static bool reference_is_right(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	return reads_between(ltc, chip, LTC681X_VREF2, LTC681X_VREF2_UV - ltc->part->vref2_error_uv,
			     LTC681X_VREF2_UV + ltc->part->vref2_error_uv);
}

static bool analog_supply_is_right(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	return reads_between(ltc, chip, LTC681X_VREG, 4500000, 5500000);
}

static bool digital_supply_is_right(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	return reads_between(ltc, chip, LTC681X_VREGD, 2700000, 3600000);
}

static bool converters_agree(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	const u16 *codes = ltc->chips[chip].codes;
	u64 results = ltc681x_job(ltc, job).results;

	for (unsigned int reg = 0; reg < CELLMON_MAX_INPUTS; reg += 2)
		if (results & BIT_ULL(reg) &&
		    abs(codes[reg] - codes[reg + 1]) * LTC681X_LSB_UV > OVERLAP_ERROR_UV)
			return false;
	return true;
}

/* Returns the chips that CLRSTAT has reached, as the thermal shutdown flag shows. */
static u32 set_status_flags(struct ltc681x *ltc)
{
	unsigned int i;
	u32 good = 0;

	ltc681x_update_config(ltc);
	cellmon_sleep_until(ltc->settled_at);
	for (unsigned int n = 0; n < LTC681X_TRIES && ltc681x_expected(ltc) & ~good; n++) {
		u32 answered;

		/* Each read clears that flag again. */
		ltc681x_command(ltc, LTC681X_CLRSTAT);
		answered = ltc681x_read(ltc, LTC681X_RDSTATB, ltc->all & ~good);
		ltc681x_for_each_chip(i, answered)
			if (ltc->chips[i].data[5] & LTC681X_STATB5_THSD)
				good |= BIT(i);
	}
	return good;
}

/* CLRSTAT sets MUXFAIL, and only a DIAGN that passes clears it. */
static u32 diagnose_multiplexer(struct ltc681x *ltc, enum ltc681x_job job)
{
	u32 good = set_status_flags(ltc);

	/* A lost command would look like a failure. */
	for (unsigned int n = 0; n < LTC681X_TRIES; n++) {
		ltc681x_command(ltc, LTC681X_DIAGN);
		cellmon_sleep_until(ktime_add_us(ktime_get(), DIAGN_US));
	}
	ltc681x_read_config(ltc, false);
	return ltc681x_read(ltc, LTC681X_RDSTATB, good & ltc->referenced);
}

static bool multiplexer_passed(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	return !(ltc->chips[chip].data[5] & LTC681X_STATB5_MUXFAIL);
}

static u32 check_sums(struct ltc681x *ltc, enum ltc681x_job job)
{
	return ltc681x_check_sums(ltc);
}

static bool sum_is_right(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	return !(ltc->sum_wrong & BIT(chip));
}

/* Keeps the GPIOs' results in pulled_up, from index @first on. */
static u32 pull_gpios(struct ltc681x *ltc, enum ltc681x_job job, unsigned int first)
{
	u32 good = ltc->all;
	unsigned int i;

	for (unsigned int n = 0; n < GPIO_PULLS; n++)
		good &= ltc681x_run(ltc, job);
	ltc681x_for_each_chip(i, good)
		for (unsigned int input = 0; input < CELLMON_MAX_AUX; input++)
			ltc->chips[i].pulled_up[first + input] =
				ltc->chips[i].codes[ltc681x_gpio_register(input)];
	return good;
}

static u32 pull_and_release_gpios(struct ltc681x *ltc, enum ltc681x_job job)
{
	u32 good = pull_gpios(ltc, LTC681X_AUX_PULLED_UP, 0);
	unsigned int i;

	good &= pull_gpios(ltc, LTC681X_AUX_PULLED_DOWN, CELLMON_MAX_AUX);
	/* The dividers have to settle anew. */
	ltc681x_for_each_chip(i, ltc->all)
		ltc->chips[i].excited_at = ktime_get();

	cellmon_sleep_until(ktime_add_us(ktime_get(), GPIO_RECOVERY_US));
	return good & ltc681x_run(ltc, job);
}

/* The current moves a divider too, but only an open pin stays where it was pulled. */
static bool gpios_are_connected(struct ltc681x *ltc, unsigned int chip, enum ltc681x_job job)
{
	unsigned long inputs = ltc->cm->chips[chip].thermistors & ~ltc->cm->chips[chip].multiplexed;
	const u16 *pulled = ltc->chips[chip].pulled_up;
	unsigned int input;

	for_each_set_bit(input, &inputs, CELLMON_MAX_AUX) {
		int down = pulled[CELLMON_MAX_AUX + input], shift = pulled[input] - down;
		int recovery = ltc->chips[chip].codes[ltc681x_gpio_register(input)] - down;

		if (shift * LTC681X_LSB_UV > GPIO_OPEN_SHIFT_UV && recovery < shift / 16)
			return false;
	}
	return true;
}

static const struct test tests[] = {
	{ "cell self test 1", LTC6804, ltc681x_run, LTC681X_CELLS_TEST1, shows_pattern1 },
	{ "cell self test 2", LTC6804, ltc681x_run, LTC681X_CELLS_TEST2, shows_pattern2 },
	{ "GPIO self test 1", LTC6804, ltc681x_run, LTC681X_AUX_TEST1, shows_pattern1 },
	{ "GPIO self test 2", LTC6804, ltc681x_run, LTC681X_AUX_TEST2, shows_pattern2 },
	{ "status self test 1", LTC6804, ltc681x_run, LTC681X_STATUS_TEST1, shows_pattern1 },
	{ "status self test 2", LTC6804, ltc681x_run, LTC681X_STATUS_TEST2, shows_pattern2 },
	{ "multiplexer", LTC6804, diagnose_multiplexer, .passed = multiplexer_passed },
	{ "cell redundancy", LTC6813, ltc681x_run, LTC681X_CELLS, filters_agree },
	{ "GPIO redundancy", LTC6811, ltc681x_run, LTC681X_AUX, filters_agree },
	{ "status redundancy", LTC6811, ltc681x_run, LTC681X_STATUS, filters_agree },
	{ "redundancy check", LTC6813, force_redundancy_fault, LTC681X_CELLS,
	  shows_redundancy_fault },
	{ "second reference", LTC6804, ltc681x_run, LTC681X_AUX, reference_is_right },
	{ "analog supply", LTC6804, ltc681x_run, LTC681X_STATUS, analog_supply_is_right },
	{ "digital supply", LTC6804, ltc681x_run, LTC681X_STATUS, digital_supply_is_right },
	{ "converter overlap", LTC6811, ltc681x_run, LTC681X_CELLS_OVERLAP, converters_agree },
	/* It has a verdict of its own, which later scans keep up to date. */
	{ "sum of cells", LTC6804, check_sums, .passed = sum_is_right, .harmless = true },
	{ "open GPIO wire", LTC6813, pull_and_release_gpios, LTC681X_AUX, gpios_are_connected,
	  .harmless = true },
};

static void run_test(struct ltc681x *ltc, const struct test *test, struct cellmon_verdict *verdicts)
{
	u32 failed = ltc->all, missed = 0;
	unsigned int i;

	for (unsigned int n = 0; n < RUNS_TO_FAIL && failed; n++) {
		missed |= failed & ~test->run(ltc, test->job);
		failed &= ~missed;
		ltc681x_for_each_chip(i, failed)
			if (test->passed(ltc, i, test->job))
				failed &= ~BIT(i);
	}

	ltc681x_for_each_chip(i, missed)
		verdicts[i].incomplete = true;
	ltc681x_for_each_chip(i, failed)
		if (!verdicts[i].failure[0])
			strscpy(verdicts[i].failure, test->name, sizeof(verdicts[i].failure));

	if (!test->harmless) {
		ltc->test_failed |= failed;
		ltc->test_passed &= ~(failed | missed);
	}
}

bool ltc681x_self_test(struct cellmon *cm, unsigned int step, struct cellmon_verdict *verdicts)
{
	bool last = step == ARRAY_SIZE(tests) - 1;
	struct ltc681x *ltc = cm->priv;

	if (!step)
		ltc->test_passed = ltc->all;
	if (ltc->part->family >= tests[step].since)
		run_test(ltc, &tests[step], verdicts);
	if (last)
		ltc->test_failed &= ~ltc->test_passed;

	ltc681x_flag_wrong_chips(ltc);
	return !last;
}
