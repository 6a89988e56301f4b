// SPDX-License-Identifier: GPL-2.0-only
/* The LTC681x driver: frames, readings, waking, resets and balancing. */
#include <linux/module.h>

#include "compat/unaligned.h"
#include "iio/cellmon/core/trace.h"
#include "ltc681x-rig.h"

struct frames {
	u32 commands[64];
	unsigned int count;
	u8 config[8];
};

static bool was_sent(const struct frames *frames, u32 command)
{
	for (unsigned int i = 0; i < frames->count; i++)
		if (frames->commands[i] == command)
			return true;
	return false;
}

static void record_frame(void *data, struct device *dev, bool received, const u8 *bytes, size_t len)
{
	struct frames *frames = data;
	u32 command = get_unaligned_be32(bytes);

	if (received)
		return;
	if (!was_sent(frames, command) && frames->count < ARRAY_SIZE(frames->commands))
		frames->commands[frames->count++] = command;
	if (command == 0x00013d6e)
		memcpy(frames->config, bytes + 4, sizeof(frames->config));
}

/* Commands with their PECs, as the datasheets and other software have them. */
static void frames_are_the_datasheets(struct kunit *test)
{
	static const u32 commands[] = {
		0x00013d6e, 0x00022b0a, 0x0024b19e, 0x00262cc8, 0x000407c2, 0x00069a94, 0x00085e52,
		0x000ac304, 0x0009d560, 0x000b4836, 0x000cefcc, 0x000e729a, 0x000d64fe, 0x000ff9a8,
		0x0010ed72, 0x00127024, 0x0711c9c0, 0x0714f36c, 0x0715785e, 0x0360f46c, 0x03681c62,
		0x0328fbe8, 0x0327b41c,
	};
	/* GPIOs released, reference on, limits of 2.8 and 4.2 V. */
	static const u8 config[] = { 0xfc, 0xd5, 0x16, 0xa4, 0x00, 0x00, 0xd6, 0x1a };
	static const struct property_entry limits[] = {
		PROPERTY_ENTRY_U32("cell-undervoltage-microvolt", 2800000),
		PROPERTY_ENTRY_U32("cell-overvoltage-microvolt", 4200000),
		{ }
	};
	struct frames *frames = kunit_kzalloc(test, sizeof(*frames), GFP_KERNEL);
	struct rig *rig = rig_create(test, "ltc6813", "chips=1");
	int ret;

	KUNIT_ASSERT_NOT_NULL(test, frames);
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, limits));
	KUNIT_ASSERT_EQ(test, register_trace_cellmon_frame(record_frame, frames), 0);
	ret = rig_try_write(rig, "1", "self_test");
	unregister_trace_cellmon_frame(record_frame, frames);
	tracepoint_synchronize_unregister();

	KUNIT_ASSERT_EQ(test, ret, 0);
	for (unsigned int i = 0; i < ARRAY_SIZE(commands); i++)
		KUNIT_EXPECT_TRUE_MSG(test, was_sent(frames, commands[i]), "%08x", commands[i]);
	KUNIT_EXPECT_MEMEQ(test, frames->config, config, sizeof(config));
}

static s64 read_label(struct rig *rig, const char *label)
{
	return rig_read_int(rig, "%s_raw", rig_channel(rig, label));
}

static void every_input_reads_its_own_value(struct kunit *test)
{
	const struct part *part = test->param_value;
	struct rig *rig = start_part(test, "chips=2 thermistor-inputs=1");
	char label[16];

	for (int n = 1; n <= 2 * part->inputs; n++)
		rig_sim_set(rig, 3000000 + 12300 * n, "cell%d_uv", n);
	for (int n = 2; n <= part->gpios; n++)
		rig_sim_set(rig, 456700 * n, "chip2_aux%d_uv", n);
	rig_sim_set(rig, -20000, "chip2_ntc1_mc");
	rig_sim_set(rig, 85000, "chip2_die_mc");
	rig_write(rig, "1", "sampling_frequency");
	sleep_ms(1100);

	EXPECT_NEAR(test, read_label(rig, "chip2-ntc1"), -20000, 100);
	EXPECT_NEAR(test, read_label(rig, "chip2-die"), 85000, 20);
	for (int n = 1; n <= 2 * part->inputs; n++)
		expect_cell(rig, n, 3000000 + 12300 * n);
	for (int n = 2; n <= part->gpios; n++) {
		snprintf(label, sizeof(label), "chip2-aux%d", n);
		EXPECT_NEAR(test, read_label(rig, label), 456700 * n, LSB_UV);
	}
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "name"), part->board);
	KUNIT_EXPECT_STREQ(test, self_test(rig), "pass");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "missed_commands"), 0);
}

/* A real pack: inputs 5 and 15 unused, cell 1 low by the supply current, no ripple of wake-ups. */
static void unused_inputs_in_mid_chip(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6812", "chips=2 inputs=0x3fef,0x3fef ltc6820=1");

	rig_sim_set(rig, 0, "wake_ripple");
	rig_sim_set(rig, 85000, "chip1_lead_drop_uv");
	expect_fresh(rig, 5, 3332400);
	expect_fresh(rig, 26, 3331000);
	KUNIT_EXPECT_STREQ(test, self_test(rig), "pass");
	KUNIT_EXPECT_STREQ(test, fresh_status(rig), "ok");

	rig_write(rig, "1", "sampling_frequency");
	rig_write(rig, "1", CELL(5, "balance_switch_en"));
	rig_write(rig, "1", CELL(26, "balance_switch_en"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_dcc"), BIT(5));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_dcc"), BIT(13));
}

static void cell_on_an_unused_input_is_reported(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6811", "chips=1 inputs=0x7df describe-inputs=0");

	KUNIT_EXPECT_NOT_NULL(test, strstr(fresh_status(rig), "unwatched-cell"));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "0x7df"));
}

static void ends_of_the_range_are_not_values(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6811", "chips=1 cells=6");

	expect_fresh(rig, 2, 5700000);
	expect_fresh(rig, 5, 300);
	rig_sim_set(rig, 5900000, "cell2_uv");
	rig_sim_set(rig, -200000, "cell5_uv");
	expire_scan();
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(2, "raw")), -ERANGE);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(5, "raw")), -ERANGE);
}

static void stream_one_cell(struct rig *rig, const char *hz)
{
	rig_write(rig, hz, "sampling_frequency");
	rig_write(rig, "1", "scan_elements/" CELL(1, "en"));
	rig_write(rig, "1", "buffer/enable");
}

static void every_filter(struct kunit *test)
{
	static const int modes[] = { 27000, 14000, 7000, 3000, 2000, 26, 1000, 422 };
	static const int normal[] = { 7000, 3000, 7000, 3000, 3000, 7000, 3000, 7000 };
	struct rig *rig = start(test, "ltc6804", "chips=1 cells=4");

	KUNIT_EXPECT_STREQ(test, rig_read(rig, FILTER "_available"),
			   "27000 14000 7000 3000 2000 26");
	rig_finish(rig);

	rig = start(test, "ltc6813", "chips=1 cells=4 thermistors=none");
	rig_sim_set(rig, 1062, "conversion_permille");
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, FILTER), 7000);
	for (unsigned int i = 0; i < ARRAY_SIZE(modes); i++) {
		rig_write_int(rig, modes[i], FILTER);
		expect_fresh(rig, 1, 3700000 + 1000 * i);
		/* The sensors came last, and no filter slows those. */
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_filter_hz"), normal[i]);

		stream_one_cell(rig, "1");
		sleep_ms(400);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_filter_hz"), modes[i]);
		rig_write(rig, "0", "buffer/enable");
		rig_write(rig, "1000", "sampling_frequency");
	}
}

/* The end of a conversion is learnt from the one before. */
static void clocks_that_change_speed(struct kunit *test)
{
	static const int permille[] = { 865, 865, 1062, 1062, 1000, 1010, 865 };
	struct rig *rig = start(test, "ltc6811", "chips=2 cells=12 thermistors=none");

	for (unsigned int i = 0; i < ARRAY_SIZE(permille); i++) {
		rig_sim_set(rig, permille[i], "conversion_permille");
		expect_fresh(rig, 24, 3700000 + 1000 * i);
	}
}

static void lost_commands_never_give_an_old_result(struct kunit *test)
{
	struct rig *rig = start_part(test, "chips=2 cells=3 thermistors=none");

	expect_fresh(rig, 6, 3700000);
	for (int lost = 1; lost < 4; lost++) {
		rig_sim_set(rig, lost & 1, "chip2_lose_starts");
		rig_sim_set(rig, lost >> 1, "chip2_lose_clears");
		expect_fresh(rig, 6, 3700000 + 1000 * lost);
	}

	rig_sim_set(rig, 1000, "chip2_lose_starts");
	rig_sim_set(rig, 1000, "chip2_lose_clears");
	expire_scan();
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(6, "raw")), -EIO);
	expect_fresh(rig, 1, 3710000);
}

/* Each stall can let the ports go idle, and so swallow the next frame. */
static void random_stalls(struct kunit *test)
{
	struct rig *rig = start_part(test, "chips=3 cells=2 thermistors=none max-transfer=16");
	int values = 0, uv;

	rig_sim_set(rig, 0, "wake_ripple");
	rig_sim_set(rig, 1, "stall_in_frames");
	rig_sim_set(rig, 25, "stall_one_in");
	for (int i = 0; i < 20; i++) {
		rig_sim_set(rig, 3700000 + 1000 * i, "cell6_uv");
		expire_scan();
		if (rig_try_read(rig, CELL(6, "raw")))
			continue;
		KUNIT_ASSERT_EQ(test, kstrtoint(rig->text, 10, &uv), 0);
		EXPECT_NEAR(test, uv, 3700000 + 1000 * i, LSB_UV);
		values++;
	}
	KUNIT_EXPECT_GE(test, values, 19);
	KUNIT_EXPECT_GT(test, rig_sim_get(rig, "missed_commands"), 3);
}

static void stall_before_each_frame(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6811", "chips=2 cells=2 thermistors=none ltc6820=1");

	expect_fresh(rig, 4, 3700000);
	for (int frame = 1; !rig_sim_get(rig, "stall_frame"); frame++) {
		KUNIT_ASSERT_LT(test, frame, 60);
		rig_sim_set(rig, frame, "stall_frame");
		expect_fresh(rig, 4, 3700000 + 1000 * frame);
	}
	KUNIT_EXPECT_GT(test, rig_sim_get(rig, "stalls"), 15);
}

static void longest_chain_wakes_without_a_lost_command(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6813", "chips=32 cells=1 thermistors=none ltc6820=1");
	/* From sleep, from idle, and from in between with one port still awake. */
	static const int pause_us[] = { 3500000, 100000, 5000 };

	rig_sim_set(rig, 6700, "chip9_idle_us");
	for (unsigned int i = 0; i < ARRAY_SIZE(pause_us); i++) {
		sleep_us(pause_us[i]);
		if (!i)
			KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip32_state"), 0);
		expect_fresh(rig, 32, 3700000 + 1000 * i);
	}
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "missed_commands"), 0);
}

/* A real pack does not pass a wake-up on, although the datasheets say so. */
static void chain_without_ripple_loses_commands_once(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6812", "chips=12 cells=1 thermistors=none ltc6820=1");
	s64 missed = 0;

	rig_sim_set(rig, 0, "wake_ripple");
	for (int i = 0; i < 4; i++) {
		missed = i == 2 ? rig_sim_get(rig, "missed_commands") : missed;
		sleep_ms(i == 3 ? 3500 : 20);
		expect_fresh(rig, 12, 3700000 + 1000 * i);
	}
	KUNIT_EXPECT_GT(test, missed, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "missed_commands"), missed);
}

/* At 27 kHz there is no time to read the configuration of eight chips. */
static void reset_is_noticed_in_the_fastest_stream(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6811", "chips=8 cells=1 thermistors=none");

	rig_write(rig, "27000", FILTER);
	rig_sim_set(rig, 2700, "reference_us");
	stream_one_cell(rig, "20");
	sleep_ms(125);
	rig_sim_set(rig, 160000, "chip8_die_mc");
	rig_sim_set(rig, 60000, "chip8_die_mc");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 7);
	sleep_ms(50);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 8);
	KUNIT_EXPECT_NOT_NULL(test, strstr(rig_read(rig, "status"), "die-shutdown"));
	rig_write(rig, "0", "buffer/enable");
}

static void addressed_chip_fails_alone(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6811",
				"chips=3 cells=1 addressed=1 addresses=15,0,6 thermistors=none");

	expect_fresh(rig, 1, 3710000);
	rig_sim_set(rig, 1, "chip2_core_fault");
	expect_fresh(rig, 3, 3720000);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(2, "raw")), -EIO);
}

/* Setting the filter outdates the last scan, and the next then serves several reads. */
static void scan_anew(struct rig *rig, const char *filter)
{
	rig_write(rig, filter, FILTER);
	rig_read(rig, "status");
}

static void sixteen_addressed_chips(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ltc6804",
				    "chips=16 cells=1 addressed=1 ltc6820=1 thermistors=none");

	for (int n = 1; n <= 16; n++)
		rig_sim_set(rig, 3500000 + 10000 * n, "cell%d_uv", n);
	scan_anew(rig, "7000");
	for (int n = 1; n <= 16; n++)
		expect_cell(rig, n, 3500000 + 10000 * n);
	rig_write(rig, "1", CELL(16, "balance_switch_en"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip16_dcc"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "missed_commands"), 0);
}

static void wait_for_status_to_clear(struct rig *rig)
{
	for (int i = 0; i < 2 && strcmp(fresh_status(rig), "ok"); i++)
		sleep_ms(5100);
	KUNIT_ASSERT_STREQ(rig->test, fresh_status(rig), "ok");
}

/* At 2 kHz, a chip that has lost ADCOPT would convert at 26 Hz. */
static void watchdog_reset_is_noticed_and_undone(struct kunit *test)
{
	struct rig *rig = start_part(test, "chips=2 cells=2 thermistors=none");
	s64 resets;

	rig_write(rig, "2000", FILTER);
	expect_fresh(rig, 4, 3700000);

	/* The stall outlasts the watchdog, where the driver cannot see it coming. */
	rig_sim_set(rig, 2300000, "stall_us");
	for (int frame = 1; frame <= 2; frame++) {
		rig_write(rig, "1000", "sampling_frequency");
		wait_for_status_to_clear(rig);
		rig_sim_set(rig, 3700000 + 1000 * frame, "cell4_uv");
		expire_scan();
		resets = rig_sim_get(rig, "chip2_watchdog_resets");
		rig_sim_set(rig, frame, "stall_frame");
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "chip-reset");
		rig_write(rig, "1", "sampling_frequency");
		expect_cell(rig, 4, 3700000 + 1000 * frame);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_watchdog_resets"), resets + 1);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 2);
	}
}

static void thermal_shutdown_is_told_from_a_reset(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6811", "chips=2 cells=2 thermistors=none");

	/* Every scan with sensors sets the same flag by CLRSTAT. */
	KUNIT_EXPECT_STREQ(test, fresh_status(rig), "ok");
	rig_sim_set(rig, 1, "chip2_reset");
	KUNIT_EXPECT_STREQ(test, fresh_status(rig), "chip-reset");

	rig_sim_set(rig, 160000, "chip2_die_mc");
	rig_sim_set(rig, 60000, "chip2_die_mc");
	KUNIT_EXPECT_NOT_NULL(test, strstr(fresh_status(rig), "die-shutdown"));
}

/* With no resistor at all, a closed switch would not skew a reading either. */
static void bleed_without_draining(struct rig *rig)
{
	rig_sim_set(rig, 1000000, "bleed_ohms");
}

static void balancing_skews_no_reading(struct kunit *test)
{
	const struct part *part = test->param_value;
	struct rig *rig = start_part(test, "chips=1 thermistors=none");
	int top = part->inputs;

	rig_write(rig, "2", "sampling_frequency");
	bleed_without_draining(rig);
	rig_sim_set(rig, 2000, "settle_us");
	for (int n = 1; n <= top; n++)
		rig_sim_set(rig, 3700000, "cell%d_uv", n);
	rig_write(rig, "1", CELL(1, "balance_switch_en"));
	rig_write(rig, "1", CELL(top, "balance_switch_en"));
	wait_for_scan();

	for (int n = 1; n <= top; n++)
		expect_cell(rig, n, 3700000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_dcc"), BIT(0) | BIT(top - 1));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 2);

	/* A switch that will not open leaves no reading to be had. */
	rig_sim_set(rig, 1000, "chip1_lose_writes");
	sleep_ms(550);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(2, "raw")), -EIO);
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "0", CELL(1, "balance_switch_en")), -EIO);
	rig_sim_set(rig, 0, "chip1_lose_writes");
}

static void reset_that_opens_a_switch_skews_no_reading(struct kunit *test)
{
	static const struct property_entry slow_filter[] = {
		PROPERTY_ENTRY_U32("adi,discharge-settling-time-us", 50000),
		{ }
	};
	struct rig *rig = rig_create(test, "ltc6811", "chips=1 cells=4 thermistors=none");

	bleed_without_draining(rig);
	rig_sim_set(rig, 50000, "settle_us");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, slow_filter));
	rig_write(rig, "1", CELL(2, "balance_switch_en"));
	sleep_ms(100);

	rig_sim_set(rig, 1, "chip1_reset");
	scan_anew(rig, "7000");
	expect_cell(rig, 2, rig_sim_get(rig, "cell2_uv"));
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "chip-reset");
}

static void cut_after_closing_switch_13(void *sim, struct device *dev, bool received,
					const u8 *bytes, size_t len)
{
	/* WRCFGB, with the top chip first */
	if (!received && get_unaligned_be16(bytes) == 0x0024 && bytes[4] & BIT(4))
		cellmon_sim_set(sim, "reachable_chips", 1);
}

/* The bus is too slow to read both configuration groups during a conversion. */
static void switch_closed_just_before_a_cut_is_found(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ltc6813",
				    "chips=2 inputs=0x1,0x3000 thermistors=none spi-hz=200000");
	int ret;

	rig_write(rig, "27000", FILTER);
	bleed_without_draining(rig);
	ret = register_trace_cellmon_frame(cut_after_closing_switch_13, rig->sim);
	KUNIT_ASSERT_EQ(test, ret, 0);
	ret = rig_try_write(rig, "1", CELL(2, "balance_switch_en"));
	unregister_trace_cellmon_frame(cut_after_closing_switch_13, rig->sim);
	tracepoint_synchronize_unregister();
	KUNIT_ASSERT_EQ(test, ret, -EIO);
	KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "cell2_bleeding"), 1);

	rig_sim_set(rig, 2, "reachable_chips");
	scan_anew(rig, "27000");
	expect_cell(rig, 2, rig_sim_get(rig, "cell2_uv"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
}

static void switches_do_not_outlive_the_host(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ltc6813", "chips=2 thermistors=none");

	rig_write(rig, "1", CELL(36, "balance_switch_en"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_dten"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_timer_ms"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell36_bleeding"), 1);

	rig_sim_set(rig, 1, "reachable_chips");
	sleep_ms(2300);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_dcc"), 0);
	expect_fresh(rig, 1, rig_sim_get(rig, "cell1_uv"));

	rig_sim_set(rig, 2, "reachable_chips");
	wait_for_scan();
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(36, "raw")), 0);
}

static void expect_thermistors(struct rig *rig, int positions, int base_mc)
{
	char label[24];

	for (int n = 1; n <= positions; n++)
		rig_sim_set(rig, base_mc + 1000 * n, "chip2_ntc1_%d_mc", n);
	sleep_ms(2500);
	for (int n = 1; n <= positions; n++) {
		snprintf(label, sizeof(label), "chip2-ntc1-%d", n);
		EXPECT_NEAR(rig->test, read_label(rig, label), base_mc + 1000 * n, 100);
	}
}

static const struct mux_case {
	const char *options;
	int positions;
	const char *fault;
	int mask;
	int err;
} mux_cases[] = {
	{ "mux=gpio multiplexer=4", 4, "chip2_gpios_stuck_low", BIT(2), -ETIMEDOUT },
	{ "mux=gpio multiplexer=4 mux-pins=0x120", 4, "chip2_gpios_stuck_low", BIT(8), -ETIMEDOUT },
	{ "mux=ltc1380 multiplexer=10", 10, "chip2_i2c_absent", BIT(1), -ETIMEDOUT },
	{ "mux=adg728 multiplexer=3", 3, "chip2_gpios_stuck_low", BIT(3), -ETIMEDOUT },
	{ "mux=adg728 multiplexer=2", 2, "chip2_core_fault", 1, -EIO },
};

static void describe_mux_case(const struct mux_case *mux, char *desc)
{
	strscpy(desc, mux->options, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(mux, mux_cases, describe_mux_case);

static void multiplexed_thermistors(struct kunit *test)
{
	const struct mux_case *mux = test->param_value;
	char options[128], label[24];
	struct rig *rig;

	snprintf(options, sizeof(options),
		 "chips=2 cells=1 thermistor-inputs=1 settling-time-us=5000 %s", mux->options);
	rig = rig_start(test, "ltc6813", options);
	expect_thermistors(rig, mux->positions, 10000);

	/* A selection that fails leaves another thermistor on the input. */
	rig_sim_set(rig, mux->mask, "%s", mux->fault);
	rig_sim_set(rig, 40000, "chip1_ntc1_2_mc");
	sleep_ms(2500);
	snprintf(label, sizeof(label), "chip2-ntc1-%d", mux->positions);
	/* Not ERANGE: the driver must know, whatever the input happens to show. */
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "%s_raw", rig_channel(rig, label)), mux->err);
	EXPECT_NEAR(test, read_label(rig, "chip1-ntc1-2"), 40000, 100);
}

/* A lost write or select would leave a switch closed, or another thermistor on the input. */
static void random_stalls_while_balancing_and_selecting(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ltc6813",
				    "chips=2 inputs=0x1,0x3000 ltc6820=1 thermistor-inputs=1 settling-time-us=5000 mux=adg728 multiplexer=3");

	bleed_without_draining(rig);
	rig_sim_set(rig, 1, "stall_in_frames");
	rig_sim_set(rig, 25, "stall_one_in");
	for (int i = 0; i < 4; i++) {
		rig_write(rig, "1", CELL(2, "balance_switch_en"));
		expect_thermistors(rig, 3, 10000 + 5000 * i);
		expect_cell(rig, 2, rig_sim_get(rig, "cell2_uv"));
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "balancing");

		rig_write(rig, "0", CELL(2, "balance_switch_en"));
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	}
	KUNIT_EXPECT_GT(test, rig_sim_get(rig, "missed_commands"), 20);
}

static const u32 one[] = { 1 }, twice[] = { 3, 3 }, past_15[] = { 0, 16 }, i2c[] = { 0x48 };

static const struct refusal {
	const char *options;
	struct property_entry properties[3];
	const char *message;
} refusals[] = {
	{ "", { PROPERTY_ENTRY_U32_ARRAY("adi,addresses", one) }, "is for the -2 parts" },
	{ "addressed=1", { PROPERTY_ENTRY_U32_ARRAY("adi,addresses", one) }, "has 1 entries" },
	{ "addressed=1", { PROPERTY_ENTRY_U32_ARRAY("adi,addresses", twice) }, "has 3 twice" },
	{ "addressed=1", { PROPERTY_ENTRY_U32_ARRAY("adi,addresses", past_15) }, "16 is not" },
	{ "", { PROPERTY_ENTRY_U32("adi,filter-capacitance-picofarads", 1000001) },
	  "adi,filter-capacitance-picofarads must" },
	{ "thermistor-inputs=1", { PROPERTY_ENTRY_U32_ARRAY("adi,mux-select-pins", one) },
	  "needs GPIO1, where chip1 has a thermistor" },
	{ "", { PROPERTY_ENTRY_STRING("adi,mux-i2c-type", "adg728") },
	  "needs adi,mux-i2c-addresses" },
	{ "", { PROPERTY_ENTRY_STRING("adi,mux-i2c-type", "adg731"),
		PROPERTY_ENTRY_U32_ARRAY("adi,mux-i2c-addresses", i2c) }, "must be ltc1380 or" },
	{ "multiplexer=8 mux=ltc1380 thermistor-inputs=1 spi-host=stm32", { },
	  "needs SCK at 200000 Hz" },
	{ "spi-hz=2000000", { }, "spi-max-frequency is 2000000" },
	{ "max-message=19", { }, "need 20 bytes in one message" },
};

static void describe_refusal(const struct refusal *refusal, char *desc)
{
	strscpy(desc, refusal->message, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(refusal, refusals, describe_refusal);

static void wrong_description_is_refused(struct kunit *test)
{
	const struct refusal *refusal = test->param_value;
	char options[96];
	struct rig *rig;

	snprintf(options, sizeof(options), "chips=2 cells=2 %s", refusal->options);
	rig = rig_create(test, "ltc6811", strim(options));
	KUNIT_EXPECT_FALSE(test, rig_plug(rig, refusal->properties));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, refusal->message));
}

static void expect_probe_to_say(struct rig *rig, const char *control, int value, const char *text)
{
	s64 before = rig_sim_get(rig, "%s", control);

	rig_sim_set(rig, value, "%s", control);
	KUNIT_EXPECT_FALSE(rig->test, rig_plug(rig, NULL));
	KUNIT_EXPECT_TRUE_MSG(rig->test, rig_logged(rig, text), "%s", text);
	rig_unplug(rig);
	rig_sim_set(rig, before, "%s", control);
}

static void probe_explains_a_wrong_chain(struct kunit *test)
{
	static const u32 two_chips[] = { 2, 2 };
	static const struct property_entry too_short[] = {
		PROPERTY_ENTRY_U32_ARRAY("cells-per-chip", two_chips),
		{ }
	};
	struct rig *rig = rig_create(test, "ltc6811", "chips=3 cells=2 thermistors=none");

	expect_probe_to_say(rig, "reachable_chips", 2, "chip3 of 3 does not answer");
	expect_probe_to_say(rig, "stuck_miso", 1, "every byte reads FF");
	expect_probe_to_say(rig, "stuck_miso", 0, "needs a pull-up");
	expect_probe_to_say(rig, "error_one_in", 1, "the SPI controller fails");
	KUNIT_EXPECT_TRUE(test, rig_plug(rig, too_short));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "the chain is longer"));
	rig_unplug(rig);
	/* Its writes are too short for the real chain. */
	rig->expected_violations = rig_sim_get(rig, "violations");
}

static struct kunit_case cases[] = {
	KUNIT_CASE(frames_are_the_datasheets),
	KUNIT_CASE_PARAM(every_input_reads_its_own_value, every_part),
	KUNIT_CASE(unused_inputs_in_mid_chip),
	KUNIT_CASE(cell_on_an_unused_input_is_reported),
	KUNIT_CASE(ends_of_the_range_are_not_values),
	KUNIT_CASE(every_filter),
	KUNIT_CASE(clocks_that_change_speed),
	KUNIT_CASE_PARAM(lost_commands_never_give_an_old_result, every_part),
	KUNIT_CASE_PARAM(random_stalls, every_part),
	KUNIT_CASE(stall_before_each_frame),
	KUNIT_CASE(longest_chain_wakes_without_a_lost_command),
	KUNIT_CASE(chain_without_ripple_loses_commands_once),
	KUNIT_CASE(reset_is_noticed_in_the_fastest_stream),
	KUNIT_CASE(addressed_chip_fails_alone),
	KUNIT_CASE(sixteen_addressed_chips),
	KUNIT_CASE_PARAM(watchdog_reset_is_noticed_and_undone, every_part),
	KUNIT_CASE(thermal_shutdown_is_told_from_a_reset),
	KUNIT_CASE_PARAM(balancing_skews_no_reading, every_part),
	KUNIT_CASE(reset_that_opens_a_switch_skews_no_reading),
	KUNIT_CASE(switch_closed_just_before_a_cut_is_found),
	KUNIT_CASE(switches_do_not_outlive_the_host),
	KUNIT_CASE_PARAM(multiplexed_thermistors, mux_gen_params),
	KUNIT_CASE(random_stalls_while_balancing_and_selecting),
	KUNIT_CASE_PARAM(wrong_description_is_refused, refusal_gen_params),
	KUNIT_CASE(probe_explains_a_wrong_chain),
	{ }
};

static struct kunit_suite suite = { .name = "ltc681x", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the LTC681x driver");
MODULE_LICENSE("GPL");
