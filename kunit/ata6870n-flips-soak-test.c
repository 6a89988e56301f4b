// SPDX-License-Identifier: GPL-2.0-only
/* Flip each bit of each frame of an ATA6870N scan, while a cell is being bled. */
#include <linux/module.h>

#include "harness.h"

#define CELLS		6
#define BLED_CELL	2
#define LSB_UV		1527
#define MAX_FRAMES	64
#define BIT_STRIDE	4

/* KUnit ends a case after 300 s, so each takes one bit in BIT_STRIDE. */
struct campaign {
	const char *options;
	bool to_host;
	unsigned int first_bit;
};

static const void *next_campaign(const void *previous, char *description)
{
	static const char * const boards[] = {
		"chips=2 cells=3 thermistors=none",
		"chips=2 cells=3 thermistors=none read-checksum=host",
	};
	static struct campaign campaign;
	static unsigned int index;

	index = previous ? index + 1 : 0;
	if (index == ARRAY_SIZE(boards) * 2 * BIT_STRIDE)
		return NULL;

	campaign.first_bit = index % BIT_STRIDE;
	campaign.to_host = index / BIT_STRIDE % 2;
	campaign.options = boards[index / BIT_STRIDE / 2];
	snprintf(description, KUNIT_PARAM_DESC_SIZE, "%s, %s, from bit %u", campaign.options,
		 campaign.to_host ? "MISO" : "MOSI", campaign.first_bit);
	return &campaign;
}

/* Exactly one scan, which then serves every read until the next. */
static void scan(struct rig *rig)
{
	rig_write(rig, "5", "sampling_frequency");
	rig_read(rig, "status");
	rig_write(rig, "0.1", "sampling_frequency");
}

static void check(struct rig *rig, const char *aux2, unsigned int frame, unsigned int bit)
{
	for (int cell = 1; cell <= CELLS; cell++) {
		s64 error = rig_read_int(rig, CELL(cell, "raw")) -
			    rig_sim_get(rig, "cell%d_uv", cell);

		KUNIT_ASSERT_LE_MSG(rig->test, abs(error), LSB_UV, "cell %d, frame %u, bit %u",
				    cell, frame, bit);
		KUNIT_ASSERT_EQ_MSG(rig->test, rig_sim_get(rig, "cell%d_bleeding", cell),
				    cell == BLED_CELL,
				    "cell %d, frame %u, bit %u", cell, frame, bit);
	}
	EXPECT_NEAR(rig->test, rig_read_int(rig, "%s_raw", aux2),
		    rig_sim_get(rig, "chip2_aux2_uv"), LSB_UV);
}

static void no_flip_gets_through(struct kunit *test)
{
	const struct campaign *campaign = test->param_value;
	struct rig *rig = rig_start(test, "ata6870n", campaign->options);
	const char *aux2 = rig_channel(rig, "chip2-aux2");
	unsigned int frames, bits[MAX_FRAMES], flips = 0;

	/* Every error stays below the jump that the core would measure again. */
	rig_sim_set(rig, 30000, "skew_uv");
	rig_sim_set(rig, 1000000, "bleed_ohms");
	rig_sim_set(rig, 980000, "chip2_aux1_uv");
	rig_sim_set(rig, 990000, "chip1_aux2_uv");
	rig_write(rig, "1", CELL(BLED_CELL, "balance_switch_en"));

	msleep(205);
	rig_sim_set(rig, 0, "frames");
	scan(rig);
	frames = rig_sim_get(rig, "frames");
	KUNIT_ASSERT_GT(test, frames, 0);
	KUNIT_ASSERT_LE(test, frames, MAX_FRAMES);
	for (unsigned int i = 0; i < frames; i++) {
		rig_sim_set(rig, i + 1, "frame_select");
		bits[i] = rig_sim_get(rig, "frame_length") * BITS_PER_BYTE;
	}

	rig_sim_set(rig, campaign->to_host, "flip_to_host");
	for (unsigned int frame = 1; frame <= frames; frame++) {
		for (unsigned int bit = campaign->first_bit; bit < bits[frame - 1];
		     bit += BIT_STRIDE) {
			int step = ++flips % 2 * 8000;

			rig_sim_set(rig, 3700000 + step, "cell1_uv");
			rig_sim_set(rig, 3720000 + step, "cell4_uv");
			msleep(205);
			rig_sim_set(rig, bit, "flip_bit");
			rig_sim_set(rig, frame, "flip_frame");
			scan(rig);
			check(rig, aux2, frame, bit);
		}
	}
	kunit_info(test, "%u flips in %u frames\n", flips, frames);
	KUNIT_EXPECT_GE(test, rig_sim_get(rig, "faults_injected") * 10, flips * 9);
}

static struct kunit_case ata6870n_flips_cases[] = {
	KUNIT_CASE_PARAM(no_flip_gets_through, next_campaign),
	{ }
};

static struct kunit_suite ata6870n_flips_suite = {
	.name = "ata6870n-flips",
	.test_cases = ata6870n_flips_cases,
};

kunit_test_suite(ata6870n_flips_suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Single-bit faults against the ATA6870N driver");
MODULE_LICENSE("GPL");
