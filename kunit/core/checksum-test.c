// SPDX-License-Identifier: GPL-2.0-only
/*
 * Flipped bits that move a reading by less than the jump that the core would
 * read again, so that the chip driver's own check is all that stands in the way.
 */
#include <linux/bitmap.h>
#include <linux/module.h>

#include "lib/harness.h"

#define LSB_UV		1527
#define MAX_FRAMES	32
/* Only frames that carry results are as long as this. */
#define RESULT_BYTES	18
/* Past the cache, and short of standby. */
#define NEXT_SCAN_MS	550
/*
 * On an ATA6870N with offsets of 410 these are codes 0xb02 and 0xb17. With one cell
 * at the second, a chip's burst and checksum hold every bit of those of a chip
 * with none, so a reply of both at once passes.
 */
#define COVERED_UV	3675300
#define COVERING_UV	3707400
#define LTC6803		"ltc6803", "chips=2 cells=6"
#define ATA6870N	"ata6870n", "chips=2 cells=6 offset=410"

static const struct flip {
	const char *name;
	const char *board;
	const char *options;
	bool to_host;
	unsigned int bit;
	int cell;
} flips[] = {
	/* The ninth byte is the low byte of a code, and its fifth bit is worth 12 mV. */
	{ "an LTC6803 result", LTC6803, true, 8 * 8 + 4, 5 },
	{ "an ATA6870N result", ATA6870N, true, 8 * 8 + 4, 4 },
	/* The last bits of the identification field, which no checksum covers. */
	{ "the upper ATA6870N answers too", ATA6870N, false, 14, 1 },
	{ "the lower ATA6870N answers too", ATA6870N, false, 15, 7 },
};

static void describe_flip(const struct flip *flip, char *description)
{
	strscpy(description, flip->name, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(flips, flips, describe_flip);

static void expect_true_scan(struct rig *rig, int cell)
{
	sleep_ms(NEXT_SCAN_MS);
	EXPECT_NEAR(rig->test, rig_read_int(rig, CELL(cell, "raw")),
		    rig_sim_get(rig, "cell%d_uv", cell), LSB_UV);
}

static void small_error_is_caught(struct kunit *test)
{
	const struct flip *flip = test->param_value;
	struct rig *rig = rig_start(test, flip->board, flip->options);
	DECLARE_BITMAP(results, MAX_FRAMES) = { };
	unsigned int frame, frames;

	/* The other chip's bottom cell is the one that differs. */
	for (int n = 1; n <= 12; n++)
		rig_sim_set(rig, n == (flip->cell <= 6 ? 7 : 1) ? COVERING_UV : COVERED_UV,
			    "cell%d_uv", n);
	expect_true_scan(rig, flip->cell);
	rig_sim_set(rig, 0, "frames");
	expect_true_scan(rig, flip->cell);
	frames = rig_sim_get(rig, "frames");
	KUNIT_ASSERT_LT(test, frames, MAX_FRAMES);
	for (frame = 1; frame <= frames; frame++) {
		rig_sim_set(rig, frame, "frame_select");
		__assign_bit(frame, results, rig_sim_get(rig, "frame_length") >= RESULT_BYTES);
	}

	rig_sim_set(rig, flip->to_host, "flip_to_host");
	rig_sim_set(rig, flip->bit, "flip_bit");
	for_each_set_bit(frame, results, MAX_FRAMES) {
		/* Or the last error would have the core read everything twice. */
		rig_unplug(rig);
		KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
		expect_true_scan(rig, flip->cell);

		rig_sim_set(rig, frame, "flip_frame");
		expect_true_scan(rig, flip->cell);
	}
	KUNIT_EXPECT_GT(test, rig_sim_get(rig, "faults_injected"), 0);
}

static struct kunit_case checksum_cases[] = {
	KUNIT_CASE_PARAM(small_error_is_caught, flips_gen_params),
	{ }
};

static struct kunit_suite checksum_suite = {
	.name = "checksum",
	.test_cases = checksum_cases,
};

kunit_test_suite(checksum_suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Small bus errors against the monitors that have a checksum");
MODULE_LICENSE("GPL");
