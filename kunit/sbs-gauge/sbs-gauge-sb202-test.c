// SPDX-License-Identifier: GPL-2.0-only
/* The SB202's oddities and extensions. */
#include <linux/module.h>

#include "sbs-gauge-rig.h"

/* Its command byte follows the address; bit 15 on the wire is the lowest of the code. */
#define COMMAND_LOW_BIT	15
#define DATA_LOW_BIT	23

static void flip_write(struct rig *rig, unsigned int frame, unsigned int bit)
{
	/* Fill the cache, so that the frames that follow are those of the write. */
	outlast_cache();
	EXPECT_INT(rig, "present", 1);
	rig_sim_set(rig, bit, "flip_bit");
	rig_sim_set(rig, frame, "flip_frame");
}

static void oddities(struct kunit *test)
{
	static const struct decoding rows[] = {
		{ NULL, "manufacturer", "Atmel" },
		{ NULL, "model_name", "SB202-3 - three cells" },
		{ NULL, "technology", "Li-ion" },
		{ NULL, "voltage_now", "11430000" },
		{ NULL, "voltage_min_design", "10800000" },
		{ NULL, "constant_charge_voltage_max", "12600000" },
		{ NULL, "specification_info", "0x0021" },
		{ NULL, "packet_error_checking", "1" },
		{ NULL, "health", "Good" },
		{ "0x03 0xe02c", "charge_now", "3000000" },
		{ "0x0a 0xfff7", "status", "Not charging" },
		{ "0x0a 0x000a", "status", "Charging" },
		{ "0x16 0x0040", "health", "Unspecified failure" },
		{ "0x03 0x6030", "health", "Over current" },
		{ NULL, "current_protection", "1" },
		{ NULL, "deep_undervoltage", "0" },
		{ "0x03 0x6004", "health", "Dead" },
		{ NULL, "deep_undervoltage", "1" },
		{ NULL, "charge_fet", "1" },
		{ NULL, "discharge_fet", "0" },
		{ "0x03 0x742c", "balancing_cells", "1 3" },
		{ "0x03 0x686c", "balancing_cells", "2 4" },
		{ "0x03 0x6020", "health", "Unspecified failure" },
		{ "0x03 0x6020;0x16 0x1080", "health", "Overheat" },
		{ "0x0d 0x0065;0x0f 0xfff4", "capacity", "100" },
		{ NULL, "charge_now", "0" },
		{ "0x0d 0xffff;0x0e 0xffff;0x0f 0xffff", "capacity", "0" },
		{ NULL, "capacity_absolute", "0" },
		{ NULL, "charge_now", "0" },
		{ "0x0d 0x03fd;0x0f 0x9000", "capacity", NULL },
		{ NULL, "charge_now", NULL },
		{ "0x3e 0xffff", "cell2_voltage", NULL },
		/* A dead top cell is still a cell. */
		{ "0x3d 0x0000", "cell3_voltage", "0" },
		{ NULL, "voltage_min_design", "10800000" },
		{ "0x21 text Custom", "voltage_min_design", "10800000" },
		{ "0x21 text Custom;0x3d 0x0000", "voltage_min_design", "7200000" },
		{ "0x21 text Custom;0x3c nak", "voltage_min_design", NULL },
	};
	struct rig *rig = pack_start_quiet(test, "sb202", "");

	EXPECT_UNREADABLE(rig, "capacity_error_margin", -ENOENT);
	EXPECT_UNREADABLE(rig, "energy_now", -ENOENT);
	EXPECT_REFUSED(rig, "0xe000", "battery_mode", -EACCES);
	rig_write(rig, "-1500000", "at_rate");
	EXPECT_TEXT(rig, "at_rate", "-1500000 - 7200 1");
	expect_decodings(rig, rows, ARRAY_SIZE(rows));
}

static const char * const adapters[] = {
	"adapter=i2c-no-block", "adapter=smbus", "adapter=smbus-no-block", "adapter=broken-pec",
};

static void describe_adapter(const char * const *options, char *description)
{
	strscpy(description, *options, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(adapter, adapters, describe_adapter);

static void on_each_adapter(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", *(const char * const *)test->param_value);

	EXPECT_TEXT(rig, "model_name", "SB202-3 - three cells");
	rig_write(rig, "5100", "shunt_resistance");
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x2a), 5100);
	pack_fix(rig, "0x3f bad-pec");
	EXPECT_UNREADABLE(rig, "cell1_voltage", -ENODATA);
}

static void cells_and_thermistors(struct kunit *test)
{
	static const struct decoding channels[] = {
		{ NULL, "name", "sb202" },
		{ NULL, "in_voltage0-voltage1_raw", "3800000" },
		{ NULL, "in_voltage3-voltage4_raw", "3830000" },
		{ NULL, "in_voltage3-voltage4_label", "cell4" },
		{ NULL, "in_voltage0-voltage4_raw", "15260000" },
		{ NULL, "in_voltage0-voltage4_label", "stack" },
		{ NULL, "in_voltage-voltage_scale", "0.001000" },
		{ NULL, "in_temp0_raw", "25050" },
		{ NULL, "in_temp0_label", "chip1-die" },
		{ NULL, "in_temp1_raw", "26050" },
		{ NULL, "in_temp2_raw", "27050" },
		{ NULL, "in_temp2_label", "chip1-ntc2" },
		{ NULL, "in_temp_scale", "1" },
	};
	struct rig *rig = pack_start_quiet(test, "sb202", "cells=4 thermistors=2");

	for (unsigned int i = 0; i < ARRAY_SIZE(channels); i++)
		EXPECT_TEXT(rig, iio_file(rig, channels[i].attribute), channels[i].expected);
	EXPECT_INT(rig, "cell2_voltage", 3810000);
	EXPECT_INT(rig, "cell4_voltage", 3830000);
	EXPECT_INT(rig, "ntc1_temp", 261);
	EXPECT_INT(rig, "ntc2_temp", 271);
	EXPECT_TEXT(rig, "balancing_cells", "none");

	rig_sim_set(rig, 1000, "current_ma");
	rig_sim_set(rig, 3600, "remaining_mah");
	pack_set(rig, "cell4_uv", 4000000);
	KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "cell4_bleeding"), 1);
	EXPECT_INT(rig, iio_file(rig, "in_voltage3-voltage4_balance_switch_en"), 1);
	EXPECT_INT(rig, iio_file(rig, "in_voltage2-voltage3_balance_switch_en"), 0);

	pack_fix(rig, "0x3e nak;0x2e 0x0000");
	outlast_cache();
	EXPECT_UNREADABLE(rig, iio_file(rig, "in_voltage0-voltage4_raw"), -ENODATA);
	EXPECT_UNREADABLE(rig, iio_file(rig, "in_temp1_raw"), -ENODATA);
	EXPECT_INT(rig, iio_file(rig, "in_voltage0-voltage1_raw"), 3800000);
}

static void files_follow_the_pack(struct kunit *test)
{
	struct rig *rig = pack_start(test, "sb202", "cells=4 thermistors=2");

	rig_sim_set(rig, 1, "swap");
	rig_sim_set(rig, 2, "cells");
	rig_sim_set(rig, 1, "thermistors");
	sleep_ms(2 * POLL_MS);
	EXPECT_UNREADABLE(rig, "cell3_voltage", -ENOENT);
	EXPECT_UNREADABLE(rig, "ntc2_temp", -ENOENT);
	EXPECT_UNREADABLE(rig, iio_file(rig, "in_temp2_raw"), -ENOENT);
	EXPECT_INT(rig, "ntc1_temp", 261);
	EXPECT_INT(rig, iio_file(rig, "in_voltage0-voltage2_raw"), 7610000);

	pack_set(rig, "reachable_chips", 0);
	EXPECT_UNREADABLE(rig, iio_file(rig, "in_voltage0-voltage1_raw"), -ENODATA);
	EXPECT_UNREADABLE(rig, "cell1_voltage", -ENODATA);
}

/* The serial number stays the model's first, and the slot is never seen empty. */
static void a_swap_for_another_size_is_noticed(struct kunit *test)
{
	struct rig *rig = pack_start(test, "sb202", "cells=2");

	rig_sim_set(rig, 4, "cells");
	sleep_ms(2 * POLL_MS);
	EXPECT_TEXT(rig, "model_name", "SB202-4 - four cells");
	EXPECT_INT(rig, "cell4_voltage", 3830000);
	EXPECT_INT(rig, "constant_charge_voltage_max", 16800000);

	pack_set(rig, "cells", 3);
	EXPECT_INT(rig, "constant_charge_voltage_max", 12600000);

	pack_fix(rig, "0x21 text Custom");
	sleep_ms(2 * POLL_MS);
	pack_set(rig, "cells", 4);
	EXPECT_INT(rig, "constant_charge_voltage_max", 16800000);
}

/* 1.37 s apart, so that they fall all over the firmware's second and the driver's poll. */
static int count_of_trips(struct rig *rig, int trips)
{
	int before = rig_read_int(rig, "protection_events");

	for (int i = 0; i < trips; i++) {
		rig_sim_set(rig, 1, "protection_triggered");
		sleep_ms(1370);
	}

	return rig_read_int(rig, "protection_events") - before;
}

static void every_trip_is_counted_on_request(struct kunit *test)
{
	struct rig *rig = pack_start(test, "sb202", "");
	int unasked = count_of_trips(rig, 30);
	s64 transfers;

	kunit_info(test, "the usual poll counts %d of 30 trips\n", unasked);
	KUNIT_EXPECT_LT(test, unasked, 15);

	rig_write(rig, "0", "poll_interval_ms");
	rig_write(rig, "1", "watch_trips");
	EXPECT_INT(rig, "watch_trips", 1);
	KUNIT_EXPECT_EQ(test, count_of_trips(rig, 30), 30);

	EXPECT_REFUSED(rig, "2", "watch_trips", -EINVAL);
	rig_write(rig, "0", "watch_trips");
	transfers = rig_sim_get(rig, "bus_transfers");
	sleep_ms(POLL_MS);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "bus_transfers"), transfers);
}

static void no_reader_loses_a_trip(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", "");
	struct uevent_counter *counter = count_uevents(test);

	for (int trips = 1; trips <= 3; trips++) {
		pack_set(rig, "regulator_triggered", 1);
		/* This reader takes the bit from the pack. */
		EXPECT_INT(rig, "capacity", 75);
		KUNIT_EXPECT_EQ(test, uevents_within(counter, 2 * CACHE_MS), 1);
		EXPECT_INT(rig, "regulator_events", trips);
	}
	EXPECT_INT(rig, "protection_events", 0);

	outlast_cache();
	rig_sim_set(rig, 1, "protection_triggered");
	EXPECT_INT(rig, "protection_events", 1);
	pack_set(rig, "reachable_chips", 0);
	EXPECT_INT(rig, "protection_events", 1);
	EXPECT_INT(rig, "regulator_events", 3);
}

static void expect_fets(struct rig *rig, int charge, int discharge)
{
	KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "charge_fet"), charge);
	KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "discharge_fet"), discharge);
	EXPECT_INT(rig, "charge_fet", charge);
	EXPECT_INT(rig, "discharge_fet", discharge);
	EXPECT_TEXT(rig, "charge_behaviour",
		    charge ? "[auto] inhibit-charge" : "auto [inhibit-charge]");
	EXPECT_INT(rig, "discharge_inhibit", !discharge);
}

static void fets_are_forced_off_one_by_one(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", "");
	struct uevent_counter *counter = count_uevents(test);

	expect_fets(rig, 1, 1);
	rig_write(rig, "inhibit-charge", "charge_behaviour");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 100), 1);
	expect_fets(rig, 0, 1);
	rig_write(rig, "1\n", "discharge_inhibit");
	expect_fets(rig, 0, 0);
	rig_write(rig, "auto", "charge_behaviour");
	EXPECT_REFUSED(rig, "force-discharge", "charge_behaviour", -EINVAL);
	EXPECT_REFUSED(rig, "nonsense", "discharge_inhibit", -EINVAL);
	expect_fets(rig, 1, 0);

	/* The setting outlasts a gap, and the driver; but a new driver cannot know it. */
	pack_set(rig, "drop_one_in", 1);
	EXPECT_INT(rig, "present", 0);
	pack_set(rig, "drop_one_in", 0);
	expect_fets(rig, 1, 0);
	rig_unplug(rig);
	pack_plug(rig);
	EXPECT_INT(rig, "discharge_fet", 0);
	EXPECT_UNREADABLE(rig, "discharge_inhibit", -ENODATA);
	rig_write(rig, "0", "discharge_inhibit");
	expect_fets(rig, 1, 1);

	pack_fix(rig, "0x03 0x602c");
	EXPECT_REFUSED(rig, "1", "discharge_inhibit", -EIO);
}

static void shunt_is_checked_and_read_back(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", "");

	EXPECT_REFUSED(rig, "3999", "shunt_resistance", -ERANGE);
	EXPECT_REFUSED(rig, "16001", "shunt_resistance", -ERANGE);
	EXPECT_REFUSED(rig, "70536", "shunt_resistance", -ERANGE);
	rig_write(rig, "5000", "shunt_resistance");
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek_writes", 0x2a), 0);

	rig_write(rig, "4000", "shunt_resistance");
	EXPECT_INT(rig, "shunt_resistance", 4000);
	rig_write(rig, "16000", "shunt_resistance");
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x2a), 16000);

	pack_fix(rig, "0x2a 0x1388");
	EXPECT_REFUSED(rig, "6000", "shunt_resistance", -EIO);
}

/* In both cases the write is the second frame, after a read of the shunt. */
static void a_damaged_write_is_put_right(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", "");

	flip_write(rig, 3, COMMAND_LOW_BIT);
	rig_write(rig, "inhibit-charge", "charge_behaviour");
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek_writes", 0x2a), 2);
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x2a), 5000);
	expect_fets(rig, 0, 1);

	flip_write(rig, 3, DATA_LOW_BIT);
	rig_write(rig, "auto", "charge_behaviour");
	expect_fets(rig, 1, 1);

	/* As FETDisable, this value turns both off. */
	flip_write(rig, 3, COMMAND_LOW_BIT);
	rig_write(rig, "5003", "shunt_resistance");
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x2a), 5003);
	expect_fets(rig, 1, 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "faults_injected"), 3);
}

static void storage_mode_shows_and_is_undone(struct kunit *test)
{
	struct rig *rig = pack_start(test, "sb202", "");

	rig_write(rig, "normal", "storage_mode");
	EXPECT_TEXT(rig, "storage_mode", "normal");
	rig_write(rig, "power-off", "storage_mode");
	sleep_ms(3 * POLL_MS);
	EXPECT_TEXT(rig, "storage_mode", "power-off");
	EXPECT_TEXT(rig, "health", "Unspecified failure");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "discharge_fet"), 0);
	rig_write(rig, "normal\n", "storage_mode");
	EXPECT_TEXT(rig, "storage_mode", "normal");
	EXPECT_TEXT(rig, "health", "Good");
	expect_fets(rig, 1, 1);

	/* FETs that the user holds off are no fault, and hide neither step. */
	rig_write(rig, "inhibit-charge", "charge_behaviour");
	rig_write(rig, "1", "discharge_inhibit");
	EXPECT_TEXT(rig, "health", "Good");
	rig_write(rig, "power-off", "storage_mode");
	rig_write(rig, "auto", "charge_behaviour");
	rig_write(rig, "0", "discharge_inhibit");
	EXPECT_TEXT(rig, "storage_mode", "power-off");

	/* A new driver cannot know why they are off, but can undo it. */
	rig_unplug(rig);
	pack_plug(rig);
	EXPECT_TEXT(rig, "storage_mode", "unknown");
	pack_fix(rig, "0x0c nak");
	EXPECT_REFUSED(rig, "normal", "storage_mode", -EIO);
	pack_fix(rig, "0x0c live");
	rig_write(rig, "normal", "storage_mode");
	expect_fets(rig, 1, 1);

	pack_fix(rig, "0x03 0x602c");
	EXPECT_REFUSED(rig, "power-off", "storage_mode", -EBUSY);
}

static void storage_mode_takes_its_word(struct kunit *test)
{
	static const char * const strays[] = { "1", "1\n", "y", "on", "0xfade", "power", "\n" };
	struct rig *rig = pack_start(test, "sb202", "powers-off=1");

	for (unsigned int i = 0; i < ARRAY_SIZE(strays); i++)
		EXPECT_REFUSED(rig, strays[i], "storage_mode", -EINVAL);
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek_writes", 0x2c), 0);

	rig_write(rig, "power-off\n", "storage_mode");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "storage_mode"), 2);
	EXPECT_INT(rig, "present", 0);
	EXPECT_REFUSED(rig, "power-off", "storage_mode", -ENODEV);

	pack_set(rig, "storage_mode", 0);
	EXPECT_INT(rig, "present", 1);
	pack_fix(rig, "0x2c nak");
	EXPECT_REFUSED(rig, "power-off", "storage_mode", -EIO);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(oddities),
	KUNIT_CASE_PARAM(on_each_adapter, adapter_gen_params),
	KUNIT_CASE(cells_and_thermistors),
	KUNIT_CASE(files_follow_the_pack),
	KUNIT_CASE(a_swap_for_another_size_is_noticed),
	KUNIT_CASE(every_trip_is_counted_on_request),
	KUNIT_CASE(no_reader_loses_a_trip),
	KUNIT_CASE(fets_are_forced_off_one_by_one),
	KUNIT_CASE(shunt_is_checked_and_read_back),
	KUNIT_CASE(a_damaged_write_is_put_right),
	KUNIT_CASE(storage_mode_shows_and_is_undone),
	KUNIT_CASE(storage_mode_takes_its_word),
	{ }
};

static struct kunit_suite suite = { .name = "sbs-gauge-sb202", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the SB202's extensions");
MODULE_LICENSE("GPL");
