// SPDX-License-Identifier: GPL-2.0-only
/* The LTC6803 driver: what this chip does that the others do not. */
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/iio/buffer.h>
#include <linux/iio/iio.h>
#include <linux/module.h>
#include <linux/spi/spi.h>

#include "iio/cellmon/cellmon.h"
#include "iio/cellmon/core/trace.h"
#include "ltc6803-rig.h"

/* By command byte: the last frame sent, and the first reply of each fill. */
struct frames {
	u8 last_command;
	u8 sent[256][2 + 2 * 7];
	u8 cell_replies[256][19];
};

static void record_frame(void *data, struct device *dev, bool received, const u8 *bytes, size_t len)
{
	struct frames *frames = data;

	if (!received) {
		frames->last_command = bytes[0];
		memcpy(frames->sent[bytes[0]], bytes, min(len, sizeof(frames->sent[0])));
	} else if (frames->last_command == 0x04) {
		memcpy(frames->cell_replies[bytes[0]], bytes, sizeof(frames->cell_replies[0]));
	}
}

static void frames_are_the_datasheets(struct kunit *test)
{
	static const u8 table_6[][2] = {
		{ 0x01, 0xc7 }, { 0x02, 0xce }, { 0x04, 0xdc }, { 0x0e, 0xea }, { 0x10, 0xb0 },
		{ 0x1d, 0x93 }, { 0x1e, 0x9a }, { 0x1f, 0x9d }, { 0x20, 0x20 }, { 0x30, 0x50 },
		{ 0x3e, 0x7a }, { 0x3f, 0x7d }, { 0x52, 0x79 }, { 0x54, 0x6b },
	};
	/* From real chips: 18 times the first byte, then the second. */
	static const u8 real_replies[][2] = { { 0x55, 0x0f }, { 0xaa, 0xbd }, { 0xff, 0x2e } };
	/* Top chip first: 7 cells (CELL10, the rest masked), then 12 with DCC10 closed. */
	static const u8 top[] = { 0x69, 0x00, 0x00, 0xf8, 136, 209 };
	static const u8 bottom[] = { 0x61, 0x00, 0x02, 0x00, 136, 209 };
	struct frames *frames = kunit_kzalloc(test, sizeof(*frames), GFP_KERNEL);
	struct rig *rig = start(test, "chips=2 cells=12,7");
	int ret;

	KUNIT_ASSERT_NOT_NULL(test, frames);
	/* The retry clears the registers, and reads them. */
	rig_sim_set(rig, 1, "lose_starts");
	KUNIT_ASSERT_EQ(test, register_trace_cellmon_frame(record_frame, frames), 0);
	ret = rig_try_write(rig, "1", "self_test") ?:
	      rig_try_write(rig, "1", CELL(10, "balance_switch_en"));
	unregister_trace_cellmon_frame(record_frame, frames);
	tracepoint_synchronize_unregister();

	KUNIT_ASSERT_EQ(test, ret, 0);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "pass");
	for (unsigned int i = 0; i < ARRAY_SIZE(table_6); i++)
		KUNIT_EXPECT_MEMEQ(test, frames->sent[table_6[i][0]], table_6[i], 2);
	for (unsigned int i = 0; i < ARRAY_SIZE(real_replies); i++) {
		const u8 *reply = frames->cell_replies[real_replies[i][0]];

		KUNIT_EXPECT_NULL(test, memchr_inv(reply, real_replies[i][0], 18));
		KUNIT_EXPECT_EQ(test, reply[18], real_replies[i][1]);
	}
	KUNIT_EXPECT_MEMEQ(test, &frames->sent[0x01][2], top, sizeof(top));
	KUNIT_EXPECT_MEMEQ(test, &frames->sent[0x01][9], bottom, sizeof(bottom));
}

static void shortest_and_longest_chains(struct kunit *test)
{
	struct rig *rig = start(test, "chips=1 cells=1");

	expect_fresh(rig, 1, 3210000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(1, "label")), "cell1");
	rig_finish(rig);

	rig = start(test, "chips=32 max-transfer=50 supply=1 part=ltc6803-3");
	expect_fresh(rig, 384, 4110000);
	rig_write(rig, "1", CELL(384, "balance_switch_en"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell384_bleeding"), 1);
}

static void ten_and_eleven_cells(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=10,11");

	expect_fresh(rig, 21, 3450000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_cell10"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_cell10"), 0);
}

static void negative_and_saturated_cells(struct kunit *test)
{
	struct rig *rig = start(test, "chips=1");

	expect_fresh(rig, 1, -150000);
	expect_fresh(rig, 12, -90000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(1, "status")), "undervoltage");

	rig_sim_set(rig, 5500000, "cell1_uv");
	wait_for_scan();
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(1, "raw")), -ERANGE);
	KUNIT_EXPECT_NOT_NULL(test, strstr(rig_read(rig, CELL(1, "status")),
					   "overvoltage out-of-range"));
	expect_cell(rig, 12, -90000);
}

static void die_temperature_guards_balancing(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2");

	rig_write(rig, "1", CELL(1, "balance_switch_en"));
	rig_sim_set(rig, 90000, "chip2_die_mc");
	wait_for_scan();
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", rig_channel(rig, "chip2-die")), 90000, 188);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "overtemperature");
}

/* Steps too small for the core to confirm, so that only the driver can notice. */
static void lost_start_never_gives_old_results(struct kunit *test)
{
	struct rig *rig = start(test, "chips=3");
	s64 uv = 3690000;

	for (int one_by_one = 0; one_by_one < 2; one_by_one++) {
		rig_sim_set(rig, one_by_one, "blank_one_by_one");
		expect_fresh(rig, 15, uv += 6000);
		rig_sim_set(rig, 1, "lose_starts");
		expect_fresh(rig, 15, uv += 6000);
		rig_sim_set(rig, 2, "chip2_lose_starts");
		rig_sim_set(rig, 1, "lose_clears");
		expect_fresh(rig, 15, uv += 6000);
	}

	rig_sim_set(rig, 1000, "chip2_lose_starts");
	sleep_ms(550);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(15, "raw")), -EIO);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(25, "raw")), 0);
}

/* With no temperatures to convert, no Clear has wiped the old results. */
static void lost_start_never_streams_old_results(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2");
	struct cellmon *cm = dev_get_drvdata(cellmon_sim_device(rig->sim));
	struct iio_buffer *buffer = cm->indio_dev->buffer;
	s32 sample;

	rig_sim_set(rig, 3690000, "cell15_uv");
	rig_write(rig, "1", "scan_elements/" CELL(15, "en"));
	rig_write(rig, "1", "buffer/enable");
	sleep_ms(750);
	while (!iio_pop_from_buffer(buffer, &sample))
		;

	rig_sim_set(rig, 3696000, "cell15_uv");
	rig_sim_set(rig, 1, "chip2_lose_starts");
	sleep_ms(500);
	KUNIT_ASSERT_EQ(test, iio_pop_from_buffer(buffer, &sample), 0);
	KUNIT_EXPECT_EQ(test, sample, 3696000);

	rig_sim_set(rig, 1000, "chip2_lose_starts");
	sleep_ms(1000);
	KUNIT_EXPECT_NE(test, iio_pop_from_buffer(buffer, &sample), 0);
}

/* A single input and the self tests. Table 6 has the commands. */
static void damaged_start_is_converted_again(struct kunit *test)
{
	static const u8 swaps[] = { 0x11, 0x1c, 0x1e, 0x1f };
	struct rig *rig = start(test, "chips=2");
	struct cellmon *cm = dev_get_drvdata(cellmon_sim_device(rig->sim));
	s32 sample, uv = 3690000;

	for (unsigned int i = 0; i < ARRAY_SIZE(swaps); i++) {
		rig_sim_set(rig, swaps[i], "swap_to");
		rig_sim_set(rig, 0x10, "swap_from");
		expect_fresh(rig, 15, uv += 6000);
	}
	rig_sim_set(rig, 0x3f, "swap_to");
	rig_sim_set(rig, 0x30, "swap_from");
	sleep_ms(550);
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", rig_channel(rig, "chip1-die")), 30000, 300);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");

	/* A stream of cells has no Clear. */
	rig_write(rig, "1", "scan_elements/" CELL(15, "en"));
	rig_write(rig, "1", "buffer/enable");
	sleep_ms(750);
	while (!iio_pop_from_buffer(cm->indio_dev->buffer, &sample))
		;
	rig_sim_set(rig, uv += 6000, "cell15_uv");
	rig_sim_set(rig, 0x11, "swap_to");
	rig_sim_set(rig, 0x10, "swap_from");
	sleep_ms(500);
	KUNIT_ASSERT_EQ(test, iio_pop_from_buffer(cm->indio_dev->buffer, &sample), 0);
	KUNIT_EXPECT_EQ(test, sample, uv);
	rig_write(rig, "0", "buffer/enable");

	/* LiFePO4 cells can all be at the second test's 0xAAA. */
	for (int n = 1; n <= 12; n++)
		rig_sim_set(rig, 3327000, "cell%d_uv", n);
	expect_fresh(rig, 1, 3327000);
}

static void shutdown_late_in_a_conversion_leaves_no_wrong_cell(struct kunit *test)
{
	struct rig *rig = start(test, "chips=8");
	struct cellmon *cm = dev_get_drvdata(cellmon_sim_device(rig->sim));
	int refused = 0;

	rig_write(rig, "0.01", "sampling_frequency");
	rig_sim_set(rig, 3699000, "cell12_uv");
	for (int us = 17500; us < 20000; us += 150) {
		for (int i = 0; i < 2; i++) {
			cellmon_scan_soon(cm);
			sleep_ms(200);
		}
		cellmon_scan_soon(cm);
		sleep_us(us);
		rig_sim_set(rig, 160000, "chip1_die_mc");
		rig_sim_set(rig, 30000, "chip1_die_mc");
		sleep_ms(200);

		if (rig_try_read(rig, CELL(12, "raw")))
			refused++;
		else
			KUNIT_EXPECT_STREQ(test, rig->text, "3699000");
	}
	/* Or the sweep has missed the moment after the scan's own look. */
	KUNIT_EXPECT_GT(test, refused, 0);
}

static void slow_chips_and_slow_buses(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2");

	rig_sim_set(rig, 15000, "conversion_us");
	expect_fresh(rig, 24, 3720000);
	rig_sim_set(rig, 1, "blank_one_by_one");
	expect_fresh(rig, 24, 3735000);
	rig_finish(rig);

	rig = start(test, "chips=8 spi-hz=50000");
	expect_fresh(rig, 96, 3720000);
}

static void reset_chip_is_configured_again(struct kunit *test)
{
	struct rig *rig = start(test, "chips=3 cells=10,7,12");

	rig_write(rig, "1", CELL(12, "balance_switch_en"));
	rig_sim_set(rig, 1, "chip2_reset");
	expect_fresh(rig, 29, 3720000);

	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_cell10"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_mask"), 0xf80);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell12_bleeding"), 1);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "chip-reset");
}

static void watchdog_opens_when_the_host_is_cut_off(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2");

	rig_write(rig, "1", CELL(20, "balance_switch_en"));
	sleep_ms(10000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_watchdog_resets"), 0);

	rig_sim_set(rig, 1, "reachable_chips");
	sleep_ms(1100);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_watchdog_resets"), 1);
	rig_sim_set(rig, 2, "reachable_chips");
	wait_for_scan();
	expect_fresh(rig, 20, 3720000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
}

static void thermal_shutdown_spares_the_other_chips(struct kunit *test)
{
	struct rig *rig = start(test, "chips=3 cells=10");

	rig_write(rig, "1", CELL(1, "balance_switch_en"));
	rig_sim_set(rig, 150000, "chip2_die_mc");
	expect_fresh(rig, 30, 3720000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(11, "raw")), -EIO);
	KUNIT_EXPECT_NOT_NULL(test, strstr(rig_read(rig, "status"), "die-shutdown"));

	rig_sim_set(rig, 30000, "chip2_die_mc");
	expect_fresh(rig, 11, 3720000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
}

static void clear_is_no_thermal_shutdown(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", "chips=2 cells=4");

	rig_sim_set(rig, 1, "clear_sets_thsd");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	rig_write(rig, "1", "self_test");
	sleep_ms(2000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
	rig_write(rig, "1", CELL(1, "balance_switch_en"));

	/* A shutdown that is over by the next scan. */
	rig_sim_set(rig, 150000, "chip2_die_mc");
	rig_sim_set(rig, 30000, "chip2_die_mc");
	wait_for_scan();
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "chip-reset die-shutdown");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
}

static void comparators_sit_inside_the_thresholds(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2");

	rig_write(rig, "2800000", "events/in_voltage14-voltage15_thresh_falling_value");
	rig_write(rig, "4190000", "events/in_voltage19-voltage20_thresh_rising_value");
	rig_read(rig, "status");
	/* (148 - 31) x 24 mV = 2.808 V and (206 - 32) x 24 mV = 4.176 V */
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_vuv"), 148);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_vov"), 206);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_vov"), 209);

	for (int n = 1; n <= 12; n++)
		rig_write(rig, "-768000", "events/in_voltage%d-voltage%d_thresh_falling_value",
			  n - 1, n);
	rig_read(rig, "status");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_vuv"), 0);
}

static void self_test_names_chip_and_test(struct kunit *test)
{
	static const struct {
		const char *control;
		s64 bad, good;
		const char *result;
	} faults[] = {
		{ "chip2_cell_test_fault", 1, 0, "chip2: cell self test 1" },
		{ "chip1_temp_test_fault", 1, 0, "chip1: temperature self test 1" },
		{ "chip2_mux_fault", 1, 0, "chip2: multiplexer" },
		{ "chip1_ref2_uv", 2090000, 2110000, "chip1: second reference" },
		{ "chip2_ref2_uv", 2910000, 2890000, "chip2: second reference" },
		{ "cell15_open_wire", 1, 0, "chip2: open-wire at cell15" },
		{ "chip2_ntc1_fault", 1, 0, "chip2: sensor-fault" },
	};
	struct rig *rig = start(test, "chips=2 cells=12,7");

	for (unsigned int i = 0; i < ARRAY_SIZE(faults); i++) {
		rig_sim_set(rig, faults[i].bad, "%s", faults[i].control);
		rig_write(rig, "1", "self_test");
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), faults[i].result);
		rig_sim_set(rig, faults[i].good, "%s", faults[i].control);
	}
	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "pass");
}

static void chip_that_measures_wrong_gives_no_reading(struct kunit *test)
{
	struct rig *rig = start(test, "chips=3 cells=4");

	rig_sim_set(rig, 1, "chip1_cell_test_fault");
	rig_sim_set(rig, 2000000, "chip3_ref2_uv");
	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "chip1: cell self test 1");
	for (int n = 1; n <= 12; n++) {
		bool sound = n > 4 && n <= 8;

		KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(n, "raw")), sound ? 0 : -EIO);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(n, "status")),
				   sound ? "ok" : "self-test-failed");
	}
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "in_voltage0-voltage12_raw"), -EIO);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "%s_raw", rig_channel(rig, "chip3-ntc1")), -EIO);

	/* Only a pass clears a chip: being out of reach for the test does not. */
	rig_sim_set(rig, 0, "chip1_cell_test_fault");
	rig_sim_set(rig, 2, "reachable_chips");
	rig_write(rig, "1", "self_test");
	rig_sim_set(rig, 3, "reachable_chips");
	wait_for_scan();
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(1, "raw")), 0);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(9, "raw")), -EIO);
}

static void failed_self_test_stops_balancing(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=4");

	rig_sim_set(rig, 3800000, "cell2_uv");
	rig_write(rig, "auto", "balance_mode");
	rig_sim_set(rig, 1, "chip1_mux_fault");
	rig_write(rig, "1", "self_test");
	sleep_ms(6000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "self-test-failed");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "blocked:self-test-failed");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell2_closures"), 1);

	rig_sim_set(rig, 0, "chip1_mux_fault");
	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "balancing");

	/* A cut is no verdict on a chip. */
	rig_sim_set(rig, 1, "reachable_chips");
	rig_write(rig, "1", "self_test");
	rig_sim_set(rig, 2, "reachable_chips");
	wait_for_scan();
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "balancing");
}

static void put_gpio_device(void *gdev)
{
	gpio_device_put(gdev);
}

static struct gpio_desc *request_chip2_gpio2(struct kunit *test)
{
	struct gpio_device *gdev = gpio_device_find_by_label("ltc6803");
	struct gpio_desc *pin;

	KUNIT_ASSERT_NOT_NULL(test, gdev);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, put_gpio_device, gdev), 0);
	pin = gpiochip_request_own_desc(gpio_device_get_chip(gdev), 3, "test",
					GPIO_LOOKUP_FLAGS_DEFAULT, GPIOD_IN);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, pin);
	return pin;
}

static void gpio_pins_work_through_standby(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2");
	struct gpio_desc *pin = request_chip2_gpio2(test);

	for (int level = 0; level < 2; level++) {
		rig_sim_set(rig, level, "chip2_gpio2_level");
		KUNIT_EXPECT_EQ(test, gpiod_get_value_cansleep(pin), level);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
	}

	KUNIT_EXPECT_EQ(test, gpiod_direction_output(pin, 1), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_gpio2_driven"), 0);
	gpiod_set_value_cansleep(pin, 0);
	sleep_ms(5000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_gpio2_driven"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_gpio1_driven"), 0);
	KUNIT_EXPECT_EQ(test, gpiod_get_direction(pin), 0);

	rig_sim_set(rig, 1, "reachable_chips");
	KUNIT_EXPECT_EQ(test, gpiod_get_value_cansleep(pin), -EIO);
	KUNIT_EXPECT_EQ(test, gpiod_direction_input(pin), -EIO);
	rig_sim_set(rig, 2, "reachable_chips");

	gpiochip_free_own_desc(pin);
	rig_unplug(rig);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_gpio2_driven"), 0);
}

static void gpio_release_survives_a_lost_write(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 thermistors=none");
	struct gpio_desc *pin = request_chip2_gpio2(test);

	KUNIT_EXPECT_EQ(test, gpiod_direction_output(pin, 0), 0);
	/* The configuration is read first, so the second frame is the write. */
	rig_sim_set(rig, 0, "flip_to_host");
	rig_sim_set(rig, 3, "flip_bit");
	rig_sim_set(rig, 2, "flip_frame");
	KUNIT_EXPECT_EQ(test, gpiod_direction_input(pin), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "faults_injected"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_gpio2_driven"), 0);
	gpiochip_free_own_desc(pin);
}

static void shutdown_releases_the_gpio_pins(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2");
	struct gpio_desc *pin = request_chip2_gpio2(test);
	struct device *dev = cellmon_sim_device(rig->sim);

	KUNIT_EXPECT_EQ(test, gpiod_direction_output(pin, 0), 0);
	sleep_ms(2000);
	to_spi_driver(dev->driver)->shutdown(to_spi_device(dev));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_gpio2_driven"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
	gpiochip_free_own_desc(pin);
}

static void probe_names_the_likely_cause(struct kunit *test)
{
	static const struct {
		const char *options;
		const char *control;
		s64 value;
		const char *message;
	} faults[] = {
		{ "chips=3", "stuck_miso", 1, "every byte reads FF" },
		{ "chips=3", "no_pullup", 1, "SDO needs a pull-up" },
		{ "chips=3", "top_of_stack", 1, "only the bottom chip answers" },
		{ "chips=3", "reachable_chips", 2, "chip3 of 3 does not answer" },
		{ "chips=3", "error_one_in", 1, "the SPI controller fails" },
		{ "chips=3 spi-hz=2000000", "seed", 1, "spi-max-frequency is 2000000" },
		{ "chips=8 max-message=128", "seed", 1, "8 chips need 154 bytes" },
	};
	struct rig *rig;

	for (unsigned int i = 0; i < ARRAY_SIZE(faults); i++) {
		rig = rig_create(test, "ltc6803", faults[i].options);
		rig_sim_set(rig, faults[i].value, "%s", faults[i].control);
		KUNIT_EXPECT_FALSE(test, rig_plug(rig, NULL));
		KUNIT_EXPECT_TRUE_MSG(test, rig_logged(rig, faults[i].message), "%s",
				      faults[i].message);
		rig_finish(rig);
	}
}

static struct kunit_case ltc6803_cases[] = {
	KUNIT_CASE(frames_are_the_datasheets),
	KUNIT_CASE(shortest_and_longest_chains),
	KUNIT_CASE(ten_and_eleven_cells),
	KUNIT_CASE(negative_and_saturated_cells),
	KUNIT_CASE(die_temperature_guards_balancing),
	KUNIT_CASE(lost_start_never_gives_old_results),
	KUNIT_CASE(lost_start_never_streams_old_results),
	KUNIT_CASE(damaged_start_is_converted_again),
	KUNIT_CASE(shutdown_late_in_a_conversion_leaves_no_wrong_cell),
	KUNIT_CASE(slow_chips_and_slow_buses),
	KUNIT_CASE(reset_chip_is_configured_again),
	KUNIT_CASE(watchdog_opens_when_the_host_is_cut_off),
	KUNIT_CASE(thermal_shutdown_spares_the_other_chips),
	KUNIT_CASE(clear_is_no_thermal_shutdown),
	KUNIT_CASE(comparators_sit_inside_the_thresholds),
	KUNIT_CASE(self_test_names_chip_and_test),
	KUNIT_CASE(chip_that_measures_wrong_gives_no_reading),
	KUNIT_CASE(failed_self_test_stops_balancing),
	KUNIT_CASE(gpio_pins_work_through_standby),
	KUNIT_CASE(gpio_release_survives_a_lost_write),
	KUNIT_CASE(shutdown_releases_the_gpio_pins),
	KUNIT_CASE(probe_names_the_likely_cause),
	{ }
};

static struct kunit_suite ltc6803_suite = {
	.name = "ltc6803",
	.test_cases = ltc6803_cases,
};

kunit_test_suite(ltc6803_suite);

MODULE_DESCRIPTION("Tests of the LTC6803 driver");
MODULE_LICENSE("GPL");
