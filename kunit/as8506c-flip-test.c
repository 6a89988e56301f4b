// SPDX-License-Identifier: GPL-2.0-only
/* The AS8506C's SPI has no checksum: flip its bits, one at a time, in both directions. */
#include <linux/module.h>

#include "as8506c-rig.h"

/* One bit in so many, shared among so many cases to keep each within KUnit's time limit. */
#ifndef FLIP_SUITE
#define FLIP_SUITE	"as8506c-flip"
#define FLIP_STRIDE	199
#define FLIP_PARTS	1
#endif

#define MAX_FRAMES	512

static const void *part_gen_params(const void *prev, char *desc)
{
	uintptr_t part = (uintptr_t)prev + 1;

	snprintf(desc, KUNIT_PARAM_DESC_SIZE, "part %lu", (unsigned long)part);
	return part <= FLIP_PARTS ? (void *)part : NULL;
}

/*
 * Runs @act once to learn its frames, and then once for each flip. A header on
 * its way to the chip can do the most harm, so those bits have their own stride.
 */
static void flip_each_bit(struct kunit *test, int clock_percent, int header_stride,
			  void (*act)(struct rig *rig, int run), void (*undo)(struct rig *rig))
{
	struct rig *rig = rig_create(test, "as8506c", "chips=2 cells=2,2");
	u8 *lengths = kunit_kzalloc(test, MAX_FRAMES, GFP_KERNEL);
	int part = (uintptr_t)test->param_value - 1;
	int frames, positions[2] = { }, runs = 0;

	KUNIT_ASSERT_NOT_NULL(test, lengths);
	rig_sim_set(rig, clock_percent, "clock_percent");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	act(rig, 0);
	undo(rig);

	rig_sim_set(rig, 0, "frames");
	act(rig, 1);
	frames = rig_sim_get(rig, "frames");
	undo(rig);
	KUNIT_ASSERT_LE(test, frames, MAX_FRAMES);
	for (int frame = 0; frame < frames; frame++) {
		rig_sim_set(rig, frame + 1, "frame_select");
		lengths[frame] = rig_sim_get(rig, "frame_length");
	}

	for (int frame = 0; frame < frames; frame++) {
		for (int flip = 0; flip < 2 * BITS_PER_BYTE * lengths[frame]; flip++) {
			bool header = flip < 2 * BITS_PER_BYTE && !(flip % 2);
			int stride = header ? min(header_stride, FLIP_STRIDE) : FLIP_STRIDE;

			if (positions[header]++ % (stride * FLIP_PARTS) != part)
				continue;

			rig_sim_set(rig, flip % 2, "flip_to_host");
			rig_sim_set(rig, flip / 2, "flip_bit");
			rig_sim_set(rig, frame + 1, "flip_frame");
			act(rig, runs++);
			rig_sim_set(rig, 0, "flip_frame");
			KUNIT_ASSERT_NE_MSG(test, test->status, KUNIT_FAILURE,
					    "frame %d, bit %d, to the %s", frame + 1, flip / 2,
					    flip % 2 ? "host" : "chip");
			undo(rig);
		}
	}

	kunit_info(test, "%lld flips in %d frames\n", rig_sim_get(rig, "faults_injected"), frames);
	/* How often a busy link is polled varies, so some flips find no frame. */
	KUNIT_EXPECT_GT(test, rig_sim_get(rig, "faults_injected"), runs * 3 / 4);
}

/* The cells move by too little for the core to look twice, but by more than a step. */
static void scan(struct rig *rig, int run)
{
	set_cells(rig, 4, 3600000 + run % 2 * 7000, 30000);
	rig_write(rig, "200", "sampling_frequency");
	fsleep(6000);
	expect_cells(rig, 1, 1);
	rig_write(rig, "2", "sampling_frequency");
	expect_cells(rig, 2, 4);

	EXPECT_NEAR(rig->test, rig_read_int(rig, "in_temp1_raw"),
		    rig_sim_get(rig, "chip2_ntc1_mc"), 100);
	KUNIT_EXPECT_STREQ(rig->test, rig_read(rig, CELL(4, "status")), "ok");
	/* Reading clears the master's weak cells, so there alone a flip can raise a false alarm. */
	if (strcmp(rig_read(rig, "status"), "weak"))
		KUNIT_EXPECT_STREQ(rig->test, rig->text, "ok");
}

static void expect_nothing_bled(struct rig *rig)
{
	for (int n = 1; n <= 4; n++)
		KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "cell%d_closures", n), 0);
}

static void in_a_scan(struct kunit *test)
{
	flip_each_bit(test, 100, 7, scan, expect_nothing_bled);
}

/* A slow link is still busy when the driver first looks. */
static void in_a_scan_of_slow_chips(struct kunit *test)
{
	flip_each_bit(test, 92, 7, scan, expect_nothing_bled);
}

/* Starts a round and lets the driver look at it once. 3.7 V is 3367.8 steps. */
static void start_round(struct rig *rig, int run)
{
	set_cells(rig, 4, 3690000, 0);
	rig_sim_set(rig, 3720000, "cell1_uv");
	rig_write(rig, "50", "sampling_frequency");
	rig_write_int(rig, 3700000, "balance_target_voltage");
	usleep_range(25000, 25100);

	KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "cell1_bleeding"), 1);
	KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "cell3_closures"), 0);
	for (int chip = 1; chip <= 2; chip++) {
		KUNIT_EXPECT_EQ(rig->test, peek(rig, chip, REG_ADDRESS), chip);
		KUNIT_EXPECT_EQ(rig->test, peek_code(rig, chip, REG_REFERENCE), 3368);
		/* The default thresholds, 4.25 and 2.5 V, are 3868.4 and 2275.6 steps. */
		KUNIT_EXPECT_EQ(rig->test, peek_code(rig, chip, REG_UPPER), 3868);
		KUNIT_EXPECT_EQ(rig->test, peek_code(rig, chip, REG_LOWER), 2276);
		KUNIT_EXPECT_EQ(rig->test, peek(rig, chip, REG_TIMER), 0);
		KUNIT_EXPECT_EQ(rig->test, peek(rig, chip, REG_FEATURES), 0x01);
		/* 3.46 V at 60 C, and the step below that is 3.429 V. */
		KUNIT_EXPECT_EQ(rig->test, peek(rig, chip, REG_HOT), 0x44);
	}
}

static void stop_round(struct rig *rig)
{
	rig_write(rig, "0", "balance_target_voltage");
}

static void in_starting_a_round(struct kunit *test)
{
	flip_each_bit(test, 100, 29, start_round, stop_round);
}

static struct kunit_case as8506c_flip_cases[] = {
	KUNIT_CASE_PARAM(in_a_scan, part_gen_params),
	KUNIT_CASE_PARAM(in_a_scan_of_slow_chips, part_gen_params),
	KUNIT_CASE_PARAM(in_starting_a_round, part_gen_params),
	{ }
};

static struct kunit_suite as8506c_flip_suite = {
	.name = FLIP_SUITE,
	.test_cases = as8506c_flip_cases,
};

kunit_test_suite(as8506c_flip_suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the AS8506C driver against flipped bits");
MODULE_LICENSE("GPL");
