// SPDX-License-Identifier: GPL-2.0-only
/* Boards whose cells are not on the inputs that a count would suggest. */
#include <linux/module.h>

#include "lib/harness.h"

/* Two chips. The upper has a cell on an input that its count alone leaves unused. */
static const struct wiring {
	const char *board;
	const char *inputs;
	const char *masks;
	int cells;
	int first_misplaced;
} wirings[] = {
	/* Figure 7-4 of its datasheet. */
	{ "ata6870n", "inputs=0x3f,0x33", "0x3f 0x33", 10, 9 },
	{ "ltc6803", "inputs=0xfff,0x9f", "0xfff 0x9f", 18, 18 },
	{ "ltc6811", "inputs=0xfff,0x7df", "0xfff 0x7df", 22, 18 },
};

KUNIT_ARRAY_PARAM_DESC(wiring, wirings, board);

static struct rig *start_wired(struct kunit *test, const char *more)
{
	const struct wiring *wiring = test->param_value;
	char options[96];
	struct rig *rig;

	snprintf(options, sizeof(options), "chips=2 %s %s", wiring->inputs, more);
	rig = rig_create(test, wiring->board, options);
	for (int n = 1; n <= wiring->cells; n++)
		rig_sim_set(rig, 3400000 + 20000 * n, "cell%d_uv", n);
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	return rig;
}

static void mask_maps_cells_and_switches(struct kunit *test)
{
	const struct wiring *wiring = test->param_value;
	struct rig *rig = start_wired(test, "");

	KUNIT_EXPECT_STREQ(test, rig_read(rig, "cell_input_masks"), wiring->masks);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
	for (int n = 1; n <= wiring->cells; n++) {
		EXPECT_NEAR(test, rig_read_int(rig, CELL(n, "raw")), 3400000 + 20000 * n, 2000);
		rig_write(rig, "1", CELL(n, "balance_switch_en"));
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell%d_bleeding", n), 1);
		rig_write(rig, "0", CELL(n, "balance_switch_en"));
	}
}

static void cell_on_an_unused_input_is_a_fault(struct kunit *test)
{
	const struct wiring *wiring = test->param_value;
	struct rig *rig = start_wired(test, "describe-inputs=0");
	int n = wiring->first_misplaced;
	char advice[64];

	snprintf(advice, sizeof(advice), "cells-per-chip and%s in cell-input-masks",
		 strchr(wiring->masks, ' '));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, advice));
	KUNIT_EXPECT_NOT_NULL(test, strstr(rig_read(rig, "status"), "unwatched-cell"));
	EXPECT_NEAR(test, rig_read_int(rig, CELL(n - 1, "raw")), 3400000 + 20000 * (n - 1), 2000);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(n, "raw")), -EIO);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "in_voltage0-voltage%d_raw", wiring->cells), -EIO);
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "1", CELL(1, "balance_switch_en")), -EIO);
}

static void impossible_masks_are_refused(struct kunit *test)
{
	static const u32 masks[][2] = { { 0x3f, 0x37 }, { 0x3f, 0x1023 }, { 0, 0x33 } };
	struct property_entry properties[2] = { PROPERTY_ENTRY_U32("cell-input-masks", 0x3f) };
	struct rig *rig = rig_create(test, "ata6870n", "chips=2 cells=6,4");

	KUNIT_EXPECT_FALSE(test, rig_plug(rig, properties));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "cell-input-masks must have a mask for each"));

	for (unsigned int i = 0; i < ARRAY_SIZE(masks); i++) {
		rig_unplug(rig);
		properties[0] = PROPERTY_ENTRY_U32_ARRAY("cell-input-masks", masks[i]);
		KUNIT_EXPECT_FALSE(test, rig_plug(rig, properties));
		KUNIT_EXPECT_TRUE(test, rig_logged(rig, "cell-input-masks gives chip"));
	}
}

static struct kunit_case wiring_cases[] = {
	KUNIT_CASE_PARAM(mask_maps_cells_and_switches, wiring_gen_params),
	KUNIT_CASE_PARAM(cell_on_an_unused_input_is_a_fault, wiring_gen_params),
	KUNIT_CASE(impossible_masks_are_refused),
	{ }
};

static struct kunit_suite wiring_suite = {
	.name = "wiring",
	.test_cases = wiring_cases,
};

kunit_test_suite(wiring_suite);

MODULE_DESCRIPTION("Tests of the cell monitors' input masks");
MODULE_LICENSE("GPL");
