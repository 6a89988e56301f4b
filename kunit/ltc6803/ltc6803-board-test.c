// SPDX-License-Identifier: GPL-2.0-only
/* The LTC6803 driver on real boards: the datasheet's circuits, and the addressed parts. */
#include <linux/gpio/driver.h>
#include <linux/module.h>

#include "ltc6803-rig.h"

static s64 read_mc(struct rig *rig, const char *label)
{
	return rig_read_int(rig, "%s_raw", rig_channel(rig, label));
}

/* Just after standby, figure 16's divider makes a cold thermistor look hot. */
static void temperature_waits_for_its_divider(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=4");
	ktime_t asked;

	rig_sim_set(rig, 0, "chip2_ntc1_mc");
	sleep_ms(5000);
	KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);

	asked = ktime_get();
	expect_cell(rig, 1, rig_sim_get(rig, "cell1_uv"));
	KUNIT_EXPECT_LT(test, ktime_ms_delta(ktime_get(), asked), 100);
	EXPECT_NEAR(test, read_mc(rig, "chip2-ntc1"), 0, 200);
}

static void reset_does_not_heat_a_thermistor(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=4");

	rig_sim_set(rig, 0, "chip2_ntc1_mc");
	rig_write(rig, "1", "events/in_voltage0-voltage1_thresh_rising_en");
	sleep_ms(1100);
	rig_sim_set(rig, 1, "chip2_reset");
	for (int step = 0; step < 8; step++) {
		sleep_ms(200);
		EXPECT_NEAR(test, read_mc(rig, "chip2-ntc1"), 0, 200);
	}
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "chip-reset");
}

static int probe_mc(int chip, int input, int position)
{
	return 20000 * (chip - 1) + 8000 * (input - 1) + 2000 * position;
}

static void multiplexer_gives_eight_thermistors(struct kunit *test)
{
	static const char * const boards[] = {
		"chips=2 cells=4 thermistors=both multiplexer=4",
		"chips=2 cells=4 thermistors=both multiplexer=4 addressed=1 thermistor-nf=10 settling-time-us=10000",
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(boards); i++) {
		struct rig *rig = start(test, boards[i]);
		char label[32];

		for (int n = 0; n < 16; n++)
			rig_sim_set(rig, probe_mc(n / 8 + 1, n / 4 % 2 + 1, n % 4 + 1),
				    "chip%d_ntc%d_%d_mc", n / 8 + 1, n / 4 % 2 + 1, n % 4 + 1);
		sleep_ms(8000);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_gpio1_driven") +
				rig_sim_get(rig, "chip1_gpio2_driven"), 0);

		for (int n = 0; n < 16; n++) {
			snprintf(label, sizeof(label), "chip%d-ntc%d-%d", n / 8 + 1, n / 4 % 2 + 1,
				 n % 4 + 1);
			EXPECT_NEAR(test, read_mc(rig, label),
				    probe_mc(n / 8 + 1, n / 4 % 2 + 1, n % 4 + 1), 200);
		}
		rig_finish(rig);
	}
}

static void multiplexed_thermistor_guards_balancing(struct kunit *test)
{
	struct rig *rig = start(test, "cells=4 thermistors=both multiplexer=4");

	rig_write(rig, "1", CELL(2, "balance_switch_en"));
	sleep_ms(3000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell2_bleeding"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell2_closures"), 1);
	rig_sim_set(rig, 70000, "chip1_ntc2_3_mc");
	sleep_ms(3000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
}

static void multiplexed_thermistor_has_its_own_limits(struct kunit *test)
{
	struct rig *rig = start(test, "cells=4 multiplexer=4 thermistor-nf=0 settling-time-us=100");

	rig_write(rig, "35000", "events/%s_thresh_rising_value", rig_channel(rig, "chip1-ntc1-3"));
	rig_sim_set(rig, 40000, "chip1_ntc1_2_mc");
	sleep_ms(3000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
	rig_sim_set(rig, 40000, "chip1_ntc1_3_mc");
	sleep_ms(3000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "overtemperature");
}

/* Figure 18 draws no pull-ups. Without one, positions 3 and 4 would show 1 and 2. */
static void stuck_select_pin_gives_no_wrong_thermistor(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803",
				     "cells=4 multiplexer=4 thermistor-nf=0 settling-time-us=1000");

	rig_sim_set(rig, 0, "chip1_gpio2_level");
	rig_sim_set(rig, 40000, "chip1_ntc1_2_mc");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	EXPECT_NEAR(test, read_mc(rig, "chip1-ntc1-2"), 40000, 200);
	KUNIT_EXPECT_LT(test, rig_try_read(rig, "%s_raw", rig_channel(rig, "chip1-ntc1-4")), 0);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "sensor-fault");
}

static void multiplexer_reserves_its_pins(struct kunit *test)
{
	struct gpio_device *gdev;

	start(test, "cells=4 multiplexer=2");
	gdev = gpio_device_find_by_label("ltc6803");
	KUNIT_ASSERT_NOT_NULL(test, gdev);
	for (int pin = 0; pin < 2; pin++)
		KUNIT_EXPECT_FALSE(test, gpiochip_line_is_valid(gpio_device_get_chip(gdev), pin));
	gpio_device_put(gdev);
}

static void cells_may_skip_inputs(struct kunit *test)
{
	struct rig *rig = start(test, "inputs=0x33,0x861 thermistors=none");

	for (int n = 1; n <= 8; n++)
		rig_sim_set(rig, 3600000 + n * 15000, "cell%d_uv", n);
	sleep_ms(550);
	for (int n = 1; n <= 8; n++)
		expect_cell(rig, n, 3600000 + n * 15000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_mask"), 0xfcc);

	rig_write(rig, "1", CELL(8, "balance_switch_en"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell8_bleeding"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 1);
}

/* The 10-cell mode does not convert the two inputs that this description forgets. */
static void cell_on_a_top_input_is_noticed(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803",
				     "inputs=0x7ff cells=10 describe-inputs=0 thermistors=none");

	rig_sim_set(rig, 0, "cell11_uv");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_cell10"), 1);

	rig_sim_set(rig, 3700000, "cell11_uv");
	sleep_ms(30100);
	for (int scan = 0; scan < 2; scan++) {
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "unwatched-cell");
		sleep_ms(550);
	}
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "0x7ff"));

	/* Every scan now looks, so the fault goes with the cell, and its 5 s of showing. */
	rig_sim_set(rig, 0, "cell11_uv");
	rig_read(rig, "status");
	sleep_s(6);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
}

static void longer_chain_is_named(struct kunit *test)
{
	static const u32 two_chips[] = { 4, 4 };
	static const struct property_entry too_short[] = {
		PROPERTY_ENTRY_U32_ARRAY("cells-per-chip", two_chips), { }
	};
	struct rig *rig = start(test, "chips=3 cells=4 thermistors=none");

	KUNIT_EXPECT_FALSE(test, rig_logged(rig, "longer than cells-per-chip"));
	rig_unplug(rig);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "violations"), 0);
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, too_short));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "longer than cells-per-chip"));
	expect_fresh(rig, 8, 3720000);
	rig_write(rig, "1", CELL(8, "balance_switch_en"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell8_bleeding"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 1);

	/* Its writes are too short for the real chain. */
	rig_unplug(rig);
	rig->expected_violations = rig_sim_get(rig, "violations");
}

static void lines_rest_high(struct kunit *test)
{
	static const char * const boards[] = {
		"chips=2 spi-host=bcm2835", "chips=2 spi-host=omap2-mcspi addressed=1"
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(boards); i++) {
		struct rig *rig = start(test, boards[i]);

		expect_fresh(rig, 24, 3720000);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "idle_lines_ua"), 0);
		sleep_ms(5000);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "idle_lines_ua"), 0);
		rig_finish(rig);
	}
}

static void typical_chip_is_read_once(struct kunit *test)
{
	struct rig *rig = start(test, "chips=1 thermistors=none");
	s64 frames[2];

	for (int slow = 0; slow < 2; slow++) {
		rig_sim_set(rig, slow ? 13090 : 11000, "conversion_us");
		expect_fresh(rig, 1, 3700500);
		rig_sim_set(rig, 0, "frames");
		expect_fresh(rig, 1, 3702000);
		frames[slow] = rig_sim_get(rig, "frames");
	}
	KUNIT_EXPECT_EQ(test, frames[1], frames[0]);
}

static void addressed_chips_measure_and_balance(struct kunit *test)
{
	struct rig *rig = start(test, "part=ltc6803-4 cells=12,7,10 addresses=9,0,15");

	expect_fresh(rig, 12, 3720000);
	expect_fresh(rig, 13, 3900000);
	expect_fresh(rig, 29, 3450000);
	rig_write(rig, "1", CELL(13, "balance_switch_en"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell13_bleeding"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 1);

	rig_sim_set(rig, 1, "chip3_mux_fault");
	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "chip3: multiplexer");
	rig_finish(rig);

	rig = start(test, "addressed=1 chips=16 cells=2 thermistors=none spi-hz=100000");
	expect_fresh(rig, 32, 3720000);
	rig_sim_set(rig, 2, "chip16_lose_starts");
	expect_fresh(rig, 32, 3726000);
}

static void silent_addressed_chip_fails_alone(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", "addressed=1 chips=3 cells=4");

	rig_sim_set(rig, 1, "chip1_silent");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "chip1 does not answer at address 0"));

	for (int silent = 1; silent <= 3; silent++) {
		for (int chip = 1; chip <= 3; chip++)
			rig_sim_set(rig, chip == silent, "chip%d_silent", chip);
		sleep_ms(550);
		KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(4 * silent, "raw")), -EIO);
		for (int chip = 1; chip <= 3; chip++)
			if (chip != silent)
				expect_fresh(rig, 4 * chip, 3690000 + silent * 6000);
	}
}

static void wrong_addresses_are_named(struct kunit *test)
{
	static const struct {
		const char *options;
		u32 addresses[3];
		unsigned int count;
		bool binds;
		const char *message;
	} cases[] = {
		{ "chips=2", { 0, 1 }, 2, false, "adi,addresses is for the LTC6803-2 and -4" },
		{ "chips=2 addressed=1", { 0, 1, 2 }, 3, false, "adi,addresses must list 2 chips" },
		{ "chips=2 addressed=1", { 0, 16 }, 2, false, "adi,addresses gives chip2 16" },
		{ "chips=2 addressed=1", { 1, 1 }, 2, false, "adi,addresses gives chip2 1" },
		{ "chips=2 addressed=1", { 4, 5 }, 2, false, "straps against adi,addresses" },
		{ "chips=2 addressed=1", { 0, 5 }, 2, true, "address 1 is not described" },
		{ "chips=17 cells=1 addressed=1", { }, 1, false, "cells-per-chip lists 17 chips" },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct property_entry properties[] = {
			PROPERTY_ENTRY_U32_ARRAY_LEN("adi,addresses", cases[i].addresses,
						     cases[i].count),
			{ }
		};
		struct rig *rig = rig_create(test, "ltc6803", cases[i].options);

		KUNIT_EXPECT_EQ(test, rig_plug(rig, properties), cases[i].binds);
		KUNIT_EXPECT_TRUE_MSG(test, rig_logged(rig, cases[i].message), "%s",
				      cases[i].message);

		/* The chip that nobody configures hears the others' start commands. */
		rig_unplug(rig);
		if (cases[i].binds)
			rig->expected_violations = rig_sim_get(rig, "violations");
		rig_finish(rig);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(temperature_waits_for_its_divider),
	KUNIT_CASE(reset_does_not_heat_a_thermistor),
	KUNIT_CASE(multiplexer_gives_eight_thermistors),
	KUNIT_CASE(multiplexed_thermistor_guards_balancing),
	KUNIT_CASE(multiplexed_thermistor_has_its_own_limits),
	KUNIT_CASE(stuck_select_pin_gives_no_wrong_thermistor),
	KUNIT_CASE(multiplexer_reserves_its_pins),
	KUNIT_CASE(cells_may_skip_inputs),
	KUNIT_CASE(cell_on_a_top_input_is_noticed),
	KUNIT_CASE(longer_chain_is_named),
	KUNIT_CASE(lines_rest_high),
	KUNIT_CASE(typical_chip_is_read_once),
	KUNIT_CASE(addressed_chips_measure_and_balance),
	KUNIT_CASE(silent_addressed_chip_fails_alone),
	KUNIT_CASE(wrong_addresses_are_named),
	{ }
};

static struct kunit_suite suite = {
	.name = "ltc6803-board",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("Tests of the LTC6803 driver on real boards");
MODULE_LICENSE("GPL");
