// SPDX-License-Identifier: GPL-2.0-only
/* The standard commands of a smart battery, in the units of the power supply class. */
#include <linux/module.h>

#include "sbs-gauge-rig.h"

static void every_standard_command(struct kunit *test)
{
	static const struct decoding rows[] = {
		{ NULL, "present", "1" },
		{ NULL, "status", "Discharging" },
		{ NULL, "health", "Good" },
		{ NULL, "technology", "Li-ion" },
		{ NULL, "voltage_now", "11430000" },
		{ NULL, "voltage_min_design", "10800000" },
		{ NULL, "current_now", "-1200000" },
		{ NULL, "current_avg", "-1200000" },
		{ NULL, "temp", "251" },
		{ NULL, "capacity", "75" },
		{ NULL, "capacity_absolute", "68" },
		{ NULL, "capacity_level", "Normal" },
		{ NULL, "capacity_error_margin", "2" },
		{ NULL, "capacity_unit", "uAh" },
		{ NULL, "charge_now", "3000000" },
		{ NULL, "charge_full", "4000000" },
		{ NULL, "charge_full_design", "4400000" },
		{ NULL, "energy_now", NULL },
		{ NULL, "power_now", NULL },
		{ NULL, "power_avg", "-13716000" },
		{ NULL, "time_to_empty_now", "9000" },
		{ NULL, "time_to_empty_avg", "9000" },
		{ NULL, "constant_charge_current_max", "2000000" },
		{ NULL, "constant_charge_voltage_max", "12600000" },
		{ NULL, "cycle_count", "42" },
		{ NULL, "manufacture_year", "2024" },
		{ NULL, "manufacture_month", "3" },
		{ NULL, "manufacture_day", "15" },
		{ NULL, "serial_number", "1234" },
		{ NULL, "manufacturer", "cellmon" },
		{ NULL, "model_name", "SBS-SIM" },
		{ NULL, "device_chemistry", "LION" },
		{ NULL, "manufacturer_data", "01 02 00 fe" },
		{ NULL, "remaining_capacity_alarm", "440000" },
		{ NULL, "remaining_time_alarm", "600" },
		{ NULL, "alarms", "none" },
		{ NULL, "battery_status", "0x00c0" },
		{ NULL, "specification_info", "0x0031" },
		{ NULL, "packet_error_checking", "1" },
		/* The model's defaults cannot tell these apart. */
		{ "0x0b 0xfc18;0x11 0x0001;0x12 0x0002;0x13 0x0003", "current_avg", "-1000000" },
		{ NULL, "current_now", "-1200000" },
		{ NULL, "time_to_empty_now", "60" },
		{ NULL, "time_to_empty_avg", "120" },
		{ NULL, "time_to_full_avg", "180" },
		{ "0x08 0x0aab", "temp", "0" },
		{ "0x08 0x09e3", "temp", "-200" },
		{ "0x0a 0xffff", "current_now", "-1000" },
		{ "0x0e 0x0069", "capacity_absolute", "105" },
		{ "0x1b 0x585d", "manufacture_day", "29" },
	};
	struct rig *rig = pack_start_quiet(test, "sbs", "");

	expect_decodings(rig, rows, ARRAY_SIZE(rows));
	EXPECT_UNREADABLE(rig, "cell1_voltage", -ENOENT);
	EXPECT_UNREADABLE(rig, "authentic", -ENOENT);
}

static void inapplicable_and_impossible_values(struct kunit *test)
{
	static const struct decoding rows[] = {
		{ "0x11 0xffff;0x12 0xffff;0x13 0xffff", "time_to_empty_now", NULL },
		{ NULL, "time_to_empty_avg", NULL },
		{ NULL, "time_to_full_avg", NULL },
		{ "0x14 0xffff;0x15 0xffff", "constant_charge_current_max", NULL },
		{ NULL, "constant_charge_voltage_max", NULL },
		/* As a real pack reported. */
		{ "0x0e 0x03fd;0x0f 0xff38;0x10 0xff38;0x18 0x1900", "charge_now", NULL },
		{ NULL, "charge_full", NULL },
		{ NULL, "capacity_absolute", NULL },
		{ NULL, "charge_full_design", "6400000" },
		{ "0x0d 0x0065;0x0c 0x0065", "capacity", NULL },
		{ NULL, "capacity_error_margin", NULL },
		{ "0x08 0x0000;0x09 0xffff;0x16 0xffff", "temp", NULL },
		{ NULL, "voltage_now", NULL },
		{ NULL, "health", NULL },
		{ NULL, "alarms", NULL },
		{ "0x08 0x2000;0x18 0x0000;0x19 0x0000", "temp", NULL },
		{ NULL, "charge_full_design", NULL },
		{ NULL, "voltage_min_design", NULL },
		{ "0x1b 0x0000", "manufacture_year", NULL },
		/* 29 February 2023, and a 13th month */
		{ "0x1b 0x565d", "manufacture_day", NULL },
		{ "0x1b 0x59a1", "manufacture_month", NULL },
	};

	expect_decodings(pack_start_quiet(test, "sbs", ""), rows, ARRAY_SIZE(rows));
}

static void status_health_and_level(struct kunit *test)
{
	static const struct decoding rows[] = {
		{ "0x0a 0x0001;0x16 0x0080", "status", "Charging" },
		{ "0x0a 0x0000;0x16 0x00c0", "status", "Not charging" },
		{ "0x0a 0x0000;0x16 0x40e0", "status", "Full" },
		{ NULL, "capacity_level", "Full" },
		{ NULL, "health", "Good" },
		{ NULL, "alarms", "terminate-charge" },
		{ "0x16 0x00e0", "status", "Discharging" },
		{ "0x0a nak;0x16 0x0080", "status", "Charging" },
		{ "0x0a nak;0x16 0x00c0", "status", "Discharging" },
		{ "0x16 nak", "status", "Discharging" },
		{ "0x16 0x10c0", "health", "Overheat" },
		{ NULL, "alarms", "overtemperature" },
		{ "0x16 0x80c0", "health", "Over voltage" },
		{ NULL, "alarms", "overcharged" },
		{ "0x16 0x0040", "health", "Calibration required" },
		{ NULL, "capacity_level", "Unknown" },
		{ "0x03 0x0080", "health", "Calibration required" },
		{ "0x16 0x02c0", "capacity_level", "Low" },
		{ NULL, "alarms", "capacity-alarm" },
		{ "0x16 0x00d0", "capacity_level", "Critical" },
		{ "0x16 0x09c0", "capacity_level", "Critical" },
		{ NULL, "alarms", "time-alarm terminate-discharge" },
	};

	expect_decodings(pack_start_quiet(test, "sbs", ""), rows, ARRAY_SIZE(rows));
}

static void full_empty_and_failed_packs(struct kunit *test)
{
	static const struct decoding rows[] = {
		/* A real pack: full, with its FETs off. */
		{ "0x0a 0x0000;0x0d 99;0x16 0x48e0", "capacity_level", "Full" },
		{ NULL, "health", "Good" },
		/* A real pack that has failed. */
		{ "0x10 0;0x0f 0;0x0d 100;0x16 0x4ae0", "health", "Dead" },
		{ NULL, "capacity_level", "Unknown" },
		{ "0x16 0x48c0;0x14 0;0x15 0", "health", "Unspecified failure" },
		{ NULL, "capacity_level", "Normal" },
		/* Sound, at the end of its charge, and of its discharge. */
		{ "0x16 0x40e0;0x14 0;0x15 0", "health", "Good" },
		{ "0x16 0x48e0;0x14 0", "health", "Good" },
		{ "0x0f 0;0x16 0x0ad0", "health", "Good" },
		{ NULL, "capacity_level", "Critical" },
		/* Too hot to go on is not empty. */
		{ "0x16 0x58c0;0x14 0;0x15 0", "health", "Overheat" },
		{ NULL, "capacity_level", "Normal" },
		{ "0x0d 10;0x16 0x08c0", "capacity_level", "Critical" },
		{ "0x0d 11;0x16 0x08c0", "capacity_level", "Normal" },
		{ "0x0d nak;0x16 0x08c0", "capacity_level", "Critical" },
	};

	expect_decodings(pack_start_quiet(test, "sbs", ""), rows, ARRAY_SIZE(rows));
}

/* 32.4 Wh remain of 43.2. */
static void a_power_takes_both_scales(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "capacity_mode=1 vscale=1");

	rig_write(rig, "-10000000", "at_rate");
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x04), (u16)-100);
	EXPECT_TEXT(rig, "at_rate", "-10000000 - 11640 1");
	EXPECT_INT(rig, "energy_now", 32400000);

	pack_fix(rig, "0x1a 0x3331");
	outlast_cache();
	rig_write(rig, "-20000000000", "at_rate");
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x04), (u16)-2);
}

static void cells_show_only_if_they_add_up(struct kunit *test)
{
	static const char * const misfits[] = {
		"0x3f nak", "0x3f 0;0x3e 0;0x3d 0", "0x3f 34000;0x3e 65000",
		"0x3f 11430;0x3e 0;0x3d 0", "0x3d 3500", "0x3c 3800",
	};
	struct rig *rig = pack_start_fixed(test, "sbs", "cell-voltages=1", "0x3c nak");

	EXPECT_TEXT(rig, iio_file(rig, "name"), "sbs-gauge");
	EXPECT_INT(rig, iio_file(rig, "in_voltage0-voltage1_raw"), 3800000);
	EXPECT_INT(rig, iio_file(rig, "in_voltage2-voltage3_raw"), 3820000);
	EXPECT_INT(rig, iio_file(rig, "in_voltage0-voltage3_raw"), 11430000);
	EXPECT_UNREADABLE(rig, iio_file(rig, "in_voltage3-voltage4_raw"), -ENOENT);

	/* A cell dies between the snapshot and the first look at the cells. */
	outlast_cache();
	EXPECT_INT(rig, "voltage_now", 11430000);
	rig_sim_set(rig, 0, "cell3_uv");
	EXPECT_INT(rig, iio_file(rig, "in_voltage2-voltage3_raw"), 0);

	pack_fix(rig, "0x09 11430");
	outlast_cache();
	EXPECT_UNREADABLE(rig, iio_file(rig, "in_voltage0-voltage1_raw"), -ENODATA);

	for (unsigned int i = 0; i < ARRAY_SIZE(misfits); i++) {
		struct device *iio;

		rig_sim_set(rig, i, "swap");
		pack_fix(rig, misfits[i]);
		sleep_ms(2 * POLL_MS);
		iio = device_find_child(cellmon_sim_device(rig->sim), NULL, is_iio_device);
		KUNIT_EXPECT_NULL_MSG(test, iio, "%s", misfits[i]);
		put_device(iio);
	}
}

static void scales(struct kunit *test)
{
	static const struct decoding rows[] = {
		/* VScale 1, IPScale 2 */
		{ "0x1a 0x2131;0x09 0x12c0;0x0a 0xfe0c;0x0f 0x0bb8;0x14 0x07d0;0x15 0x3138",
		  "voltage_now", "48000000" },
		{ NULL, "voltage_min_design", "108000000" },
		{ NULL, "current_now", "-50000000" },
		{ NULL, "charge_now", "300000000" },
		{ NULL, "remaining_capacity_alarm", "44000000" },
		{ NULL, "constant_charge_current_max", "2000000" },
		{ NULL, "constant_charge_voltage_max", "12600000" },
		/* The largest scales, 3 and 3 */
		{ "0x1a 0x3331;0x09 0x0190;0x0a 0xff38", "voltage_now", "400000000" },
		{ NULL, "current_now", "-200000000" },
		/* More than the class's int holds */
		{ "0x1a 0x3031;0x0a 0x7fff", "current_now", NULL },
		{ NULL, "status", "Charging" },
		{ "0x1a 0x0431", "voltage_now", NULL },
		{ NULL, "current_now", "-1200000" },
		{ "0x1a nak", "voltage_now", "11430000" },
	};

	expect_decodings(pack_start_quiet(test, "sbs", ""), rows, ARRAY_SIZE(rows));
}

static void energy_is_read_without_switching(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "capacity_mode=1");

	EXPECT_TEXT(rig, "capacity_unit", "uWh");
	EXPECT_INT(rig, "energy_now", 32400000);
	EXPECT_INT(rig, "energy_full", 43200000);
	EXPECT_INT(rig, "energy_full_design", 47520000);
	EXPECT_INT(rig, "power_now", -13716000);
	EXPECT_UNREADABLE(rig, "charge_now", -ENODATA);
	rig_write(rig, "5000000", "remaining_capacity_alarm");
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x01), 500);
	EXPECT_REFUSED(rig, "0x6000", "battery_mode", -EINVAL);
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek_writes", 0x03), 0);

	/* As another bus master might. */
	pack_set(rig, "capacity_mode", 0);
	EXPECT_INT(rig, "charge_full_design", 4400000);
	EXPECT_UNREADABLE(rig, "energy_full_design", -ENODATA);

	pack_fix(rig, "0x03 nak");
	outlast_cache();
	EXPECT_UNREADABLE(rig, "charge_now", -ENODATA);
	EXPECT_INT(rig, "capacity", 75);
}

static void names_stay_text(struct kunit *test)
{
	static const struct decoding rows[] = {
		{ "0x20 hex 4163006d65", "manufacturer", "Ac" },
		{ "0x20 hex 411b5b32ff7f42", "manufacturer", "A?[2??B" },
		{ "0x20 hex 2041202020", "manufacturer", "A" },
		{ "0x20 hex 0041", "manufacturer", NULL },
		{ "0x20 length 200", "manufacturer", NULL },
		{ "0x21 text 0123456789abcdef0123456789ABCDEF", "model_name",
		  "0123456789abcdef0123456789ABCDEF" },
		{ "0x22 text lip", "technology", "Li-poly" },
		{ "0x22 text NIMH", "technology", "NiMH" },
		{ "0x22 text NiCd", "technology", "NiCd" },
		{ "0x22 text PbAc", "technology", "Unknown" },
		{ NULL, "device_chemistry", "PbAc" },
		{ "0x21 hex 410a503d31", "model_name", "A?P=1" },
	};
	struct rig *rig = pack_start_quiet(test, "sbs", "");
	unsigned int lines = count_lines(rig_read(rig, "uevent"));

	expect_decodings(rig, rows, ARRAY_SIZE(rows));
	KUNIT_EXPECT_EQ(test, count_lines(rig_read(rig, "uevent")), lines);
}

static void alarms_are_written(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "");

	rig_write(rig, "3000001\n", "remaining_capacity_alarm");
	rig_write(rig, "1", "remaining_time_alarm");
	EXPECT_INT(rig, "remaining_capacity_alarm", 3001000);
	EXPECT_INT(rig, "remaining_time_alarm", 60);
	EXPECT_TEXT(rig, "alarms", "capacity-alarm");

	EXPECT_REFUSED(rig, "65535001", "remaining_capacity_alarm", -ERANGE);
	EXPECT_REFUSED(rig, "3932101", "remaining_time_alarm", -ERANGE);
	EXPECT_REFUSED(rig, "-1", "remaining_time_alarm", -EINVAL);
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x01), 3001);
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x02), 1);

	pack_fix(rig, "0x02 0x000a");
	EXPECT_REFUSED(rig, "0", "remaining_time_alarm", -EIO);
}

/* 3000 mAh remain of 4000. */
static void at_rate_is_one_query(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "");

	rig_write(rig, "-999600", "at_rate");
	EXPECT_TEXT(rig, "at_rate", "-1000000 - 10800 1");
	rig_write(rig, "2000000", "at_rate");
	EXPECT_TEXT(rig, "at_rate", "2000000 1800 - 1");
	EXPECT_REFUSED(rig, "32768000", "at_rate", -ERANGE);
	EXPECT_REFUSED(rig, "-32769000", "at_rate", -ERANGE);

	pack_fix(rig, "0x07 0x0000;0x05 nak");
	outlast_cache();
	EXPECT_TEXT(rig, "at_rate", "2000000 - - 0");
}

static void raw_words_are_written(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "");

	rig_write(rig, "0xbeef", "manufacturer_access");
	EXPECT_TEXT(rig, "manufacturer_access", "0xbeef");
	EXPECT_REFUSED(rig, "0x10000", "manufacturer_access", -ERANGE);
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek_writes", 0x00), 1);

	rig_write(rig, "0x4000", "battery_mode");
	EXPECT_TEXT(rig, "battery_mode", "0x4000");
	EXPECT_REFUSED(rig, "0xc000", "battery_mode", -EINVAL);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "mode_switches"), 0);
}

static void any_one_command_may_be_unsupported(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "");
	unsigned int lines = count_lines(rig_read(rig, "uevent"));
	char line[16];

	for (u8 command = 0x03; command <= 0x22; command++) {
		if (command > 0x1c && command < 0x20)
			continue;
		rig_sim_set(rig, command, "swap");
		snprintf(line, sizeof(line), "0x%02x nak", command);
		pack_fix(rig, line);
		outlast_cache();
		/* At most three properties hang on one command. */
		KUNIT_EXPECT_GE_MSG(test, count_lines(rig_read(rig, "uevent")), lines - 3, line);
		EXPECT_INT(rig, "present", 1);
	}
}

static void an_unsupported_command_makes_no_flapping(struct kunit *test)
{
	struct rig *rig = pack_start_fixed(test, "sbs", "", "0x11 nak;0x09 timeout;0x21 nak");
	struct uevent_counter *counter = count_uevents(test);
	s64 reads = pack_peek(rig, "peek_reads", 0x11);

	KUNIT_EXPECT_EQ(test, uevents_within(counter, 4 * POLL_MS + POLL_MS / 2), 0);
	KUNIT_EXPECT_LE(test, pack_peek(rig, "peek_reads", 0x11) - reads, 4);
	EXPECT_UNREADABLE(rig, "time_to_empty_now", -ENODATA);
	EXPECT_INT(rig, "time_to_empty_avg", 9000);

	pack_fix(rig, "0x11 live;0x21 live");
	outlast_cache();
	EXPECT_INT(rig, "time_to_empty_now", 9000);
	EXPECT_TEXT(rig, "model_name", "SBS-SIM");
}

static const struct adapter {
	const char *options;
	bool pec;
	bool names;
} adapters[] = {
	{ "adapter=i2c", true, true },
	{ "adapter=i2c-no-block", true, true },
	{ "adapter=smbus", true, true },
	{ "adapter=smbus-no-block", true, true },
	{ "adapter=smbus-no-i2c-block", true, true },
	{ "adapter=smbus-words", true, false },
	/* These two have I2C block reads, through which the driver checks the PEC itself. */
	{ "adapter=smbus-no-pec", true, true },
	{ "adapter=broken-pec", true, true },
	{ "adapter=i2c pec=0", false, true },
	{ "adapter=i2c-no-block pec=0", false, true },
};

KUNIT_ARRAY_PARAM_DESC(adapter, adapters, options);

static void on_each_adapter(struct kunit *test)
{
	const struct adapter *adapter = test->param_value;
	struct rig *rig = pack_start_quiet(test, "sbs", adapter->options);
	const struct decoding rows[] = {
		{ NULL, "packet_error_checking", adapter->pec ? "1" : "0" },
		{ NULL, "voltage_now", "11430000" },
		{ NULL, "model_name", adapter->names ? "SBS-SIM" : NULL },
		{ NULL, "manufacturer_data", adapter->names ? "01 02 00 fe" : NULL },
		{ "0x09 bad-pec;0x21 bad-pec", "voltage_now", adapter->pec ? NULL : "11430000" },
		{ NULL, "model_name", adapter->pec ? NULL : "SBS-SIM" },
		{ NULL, "capacity", "75" },
	};

	expect_decodings(rig, rows, ARRAY_SIZE(rows));
	rig_write(rig, "120", "remaining_time_alarm");
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x02), 2);
	KUNIT_EXPECT_FALSE(test, rig_logged(rig, "failed to report"));
}

static void pec_that_never_works_is_given_up_aloud(struct kunit *test)
{
	struct rig *rig = pack_start_fixed(test, "sbs", "pec=0", "0x1a 0x0031");

	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "replies go unchecked"));
	EXPECT_INT(rig, "packet_error_checking", 0);
	EXPECT_INT(rig, "voltage_now", 11430000);
}

static void pec_that_has_worked_is_never_given_up(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "");

	pack_fix(rig, "0x1a 0x0031");
	pack_set(rig, "pec", 0);
	EXPECT_UNREADABLE(rig, "voltage_now", -ENODATA);
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "its replies are damaged"));
	pack_set(rig, "pec", 1);
	EXPECT_INT(rig, "voltage_now", 11430000);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(every_standard_command),
	KUNIT_CASE(inapplicable_and_impossible_values),
	KUNIT_CASE(status_health_and_level),
	KUNIT_CASE(full_empty_and_failed_packs),
	KUNIT_CASE(a_power_takes_both_scales),
	KUNIT_CASE(cells_show_only_if_they_add_up),
	KUNIT_CASE(scales),
	KUNIT_CASE(energy_is_read_without_switching),
	KUNIT_CASE(names_stay_text),
	KUNIT_CASE(alarms_are_written),
	KUNIT_CASE(at_rate_is_one_query),
	KUNIT_CASE(raw_words_are_written),
	KUNIT_CASE(any_one_command_may_be_unsupported),
	KUNIT_CASE(an_unsupported_command_makes_no_flapping),
	KUNIT_CASE_PARAM(on_each_adapter, adapter_gen_params),
	KUNIT_CASE(pec_that_never_works_is_given_up_aloud),
	KUNIT_CASE(pec_that_has_worked_is_never_given_up),
	{ }
};

static struct kunit_suite suite = { .name = "sbs-gauge", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the smart battery's standard commands");
MODULE_LICENSE("GPL");
