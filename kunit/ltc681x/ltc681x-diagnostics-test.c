// SPDX-License-Identifier: GPL-2.0-only
/* The LTC681x driver: open wires, the sum of cells and the self test. */
#include <linux/module.h>

#include "ltc681x-rig.h"

/* Past the time between two checks of the sum, or of the wires while one is open. */
#define RECHECK_MS	2100

static u32 cells_at_open_wires(struct rig *rig, int cells)
{
	u32 found = 0;

	rig_write(rig, "1", "sampling_frequency");
	for (int n = 1; n <= cells; n++)
		if (strstr(rig_read(rig, CELL(n, "status")), "open-wire"))
			found |= BIT(n - 1);
	return found;
}

static void set_wire(struct rig *rig, int wire, bool open)
{
	rig_sim_set(rig, open, "cell%d_open_wire", wire);
}

static const struct wire_case {
	const char *name;
	const char *board;
	const char *options;
	int cells;
	int pull_ua;
	u32 wires;
} wire_cases[] = {
	{ "nine cells, as on a real board", "ltc6811", "cells=9", 9, 100, 0x307 },
	{ "the weakest pull", "ltc6804", "cells=12", 12, 17, 0x1843 },
	{ "100 nF", "ltc6813", "cells=18 filter-nf=100", 18, 17, 0x41001 },
	{ "unused inputs in mid-chip", "ltc6811", "inputs=0x3cf", 8, 70, 0x130 },
};

static void describe_wire_case(const struct wire_case *wire, char *desc)
{
	strscpy(desc, wire->name, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(wire, wire_cases, describe_wire_case);

/* The first scan checks the wires. */
static void expect_open(struct kunit *test, const struct wire_case *wire, u32 wires, u32 cells)
{
	char options[64];
	struct rig *rig;

	snprintf(options, sizeof(options), "chips=1 thermistors=none %s", wire->options);
	rig = rig_create(test, wire->board, options);
	rig_sim_set(rig, wire->pull_ua, "open_wire_ua");
	for (int n = 0; n <= wire->cells; n++)
		set_wire(rig, n, wires & BIT(n));
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));

	KUNIT_EXPECT_EQ_MSG(test, cells_at_open_wires(rig, wire->cells), cells, "wires %x", wires);

	/* The next check starts from where this one has left the wire. */
	sleep_ms(RECHECK_MS);
	KUNIT_EXPECT_EQ_MSG(test, rig_try_read(rig, CELL(ffs(cells), "raw")), -EIO, "wires %x",
			    wires);

	for (int n = 0; n <= wire->cells; n++)
		set_wire(rig, n, false);
	sleep_ms(RECHECK_MS);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(ffs(cells), "raw")), 0);
	rig_finish(rig);
}

static void open_wire_fails_the_cells_beside_it(struct kunit *test)
{
	const struct wire_case *wire = test->param_value;

	for (int n = 0; n <= wire->cells; n++)
		if (wire->wires & BIT(n))
			expect_open(test, wire, BIT(n), 3U << n >> 1 & GENMASK(wire->cells - 1, 0));
}

static void open_wires_in_a_row(struct kunit *test)
{
	expect_open(test, &wire_cases[0], GENMASK(6, 3), GENMASK(6, 2));
}

static void start_pulses(struct rig *rig, int min_us, int max_us, int sag_uv)
{
	rig_sim_set(rig, sag_uv / 10, "resistance_uohm");
	rig_sim_set(rig, min_us, "pulse_min_us");
	rig_sim_set(rig, max_us, "pulse_max_us");
	rig_sim_set(rig, -10000000, "pulse_ua");
}

static const struct load_case {
	const char *name;
	const char *board;
	int min_us;
	int max_us;
	int sag_uv;
} load_cases[] = {
	{ "a motor that starts and stops", "ltc6811", 2000, 12000, 1000000 },
	{ "500 Hz", "ltc6813", 1000, 1000, 700000 },
	{ "in step with the LTC6804's sum", "ltc6804", 3000, 3000, 600000 },
};

static void describe_load_case(const struct load_case *load, char *desc)
{
	strscpy(desc, load->name, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(load, load_cases, describe_load_case);

/* A sag of over 0.5 V brings a check of the wires with most scans. */
static void pulsed_load_raises_no_alarm_and_hides_none(struct kunit *test)
{
	const struct load_case *load = test->param_value;
	struct rig *rig = start(test, load->board, "chips=1 cells=8 thermistors=none");

	rig_sim_set(rig, 70, "open_wire_ua");
	start_pulses(rig, load->min_us, load->max_us, load->sag_uv);
	for (int i = 0; i < 15; i++)
		KUNIT_ASSERT_STREQ(test, fresh_status(rig), "ok");
	KUNIT_EXPECT_STREQ(test, self_test(rig), "pass");

	set_wire(rig, 3, true);
	KUNIT_EXPECT_STREQ(test, self_test(rig), "chip1: open-wire at cell3");
	KUNIT_EXPECT_EQ(test, cells_at_open_wires(rig, 8) & 0xc, 0xc);
}

static void expect_cell_to_stay_failed(struct rig *rig, int n)
{
	for (int i = 0; i < 16; i++) {
		KUNIT_ASSERT_EQ_MSG(rig->test, rig_try_read(rig, CELL(n, "raw")), -EIO, "%d", i);
		sleep_ms(RECHECK_MS);
	}
}

/* A load that changes between the samples of two cells spoils their comparison. */
static void pulsed_load_does_not_mend_a_wire(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6811", "chips=1 cells=4 thermistors=none");

	set_wire(rig, 2, true);
	KUNIT_ASSERT_STREQ(test, self_test(rig), "chip1: open-wire at cell2");
	start_pulses(rig, 100, 1000, 400000);
	expect_cell_to_stay_failed(rig, 2);
}

/* An LTC6804 takes its sum after its cells. The sag is as large as the fault. */
static void pulsed_load_does_not_mend_a_sum(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6804", "chips=1 thermistors=none");

	rig_sim_set(rig, 150000, "chip1_adc2_offset_uv");
	sleep_ms(RECHECK_MS);
	KUNIT_ASSERT_STREQ(test, fresh_status(rig), "self-test-failed");
	start_pulses(rig, 2000, 12000, 75000);
	expect_cell_to_stay_failed(rig, 7);
}

static void wrong_sum_fails_the_chip_without_a_self_test(struct kunit *test)
{
	struct rig *rig = start_part(test, "chips=2 thermistors=none");
	const struct part *part = test->param_value;

	/* The limit of the best part's sum. */
	rig_sim_set(rig, 2500, "chip2_sum_error_ppm");
	KUNIT_EXPECT_STREQ(test, fresh_status(rig), "ok");

	rig_sim_set(rig, 150000, "chip2_adc2_offset_uv");
	sleep_ms(RECHECK_MS);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(part->inputs + 1, "raw")), -EIO);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(part->inputs, "raw")), 0);
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "chip2: its sum of cells is"));

	rig_sim_set(rig, 0, "chip2_adc2_offset_uv");
	sleep_ms(RECHECK_MS);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(part->inputs + 1, "raw")), 0);
}

static void floating_inputs_are_ignored_if_described(struct kunit *test)
{
	static const struct property_entry floating[] = {
		PROPERTY_ENTRY_BOOL("adi,unused-inputs-floating"),
		{ }
	};
	struct rig *rig = rig_create(test, "ltc6811", "chips=1 cells=8 thermistors=none");

	rig_sim_set(rig, 900000, "unused_top_uv");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, floating));
	KUNIT_EXPECT_STREQ(test, self_test(rig), "pass");
}

static const struct fault_case {
	const char *board;
	const char *control;
	int value;
	const char *result;
	bool cells_fail;
} fault_cases[] = {
	{ "ltc6804", "cell_test_fault", 1, "cell self test 1", true },
	{ "ltc6811", "aux_test_fault", 1, "GPIO self test 1", true },
	{ "ltc6812", "status_test_fault", 1, "status self test 1", true },
	{ "ltc6804", "mux_fault", 1, "multiplexer", true },
	{ "ltc6811", "redundancy_fault", 1, "GPIO redundancy", true },
	{ "ltc6813", "redundancy_fault", 4, "cell self test 1", true },
	{ "ltc6813", "comparison_fault", 1, "redundancy check", true },
	{ "ltc6811", "ref2_uv", 3011000, "second reference", true },
	{ "ltc6804", "ref2_uv", 2984000, "second reference", true },
	{ "ltc6811", "va_uv", 4400000, "analog supply", true },
	{ "ltc6813", "vd_uv", 3700000, "digital supply", true },
	{ "ltc6811", "adc2_offset_uv", 15000, "converter overlap", true },
	{ "ltc6813", "adc3_offset_uv", -15000, "converter overlap", true },
	{ "ltc6811", "sum_error_ppm", 10000, "sum of cells", true },
	{ "ltc6813", "gpios_open", 1, "open GPIO wire", false },
};

static void describe_fault_case(const struct fault_case *fault, char *desc)
{
	snprintf(desc, KUNIT_PARAM_DESC_SIZE, "%s %s", fault->board, fault->control);
}

KUNIT_ARRAY_PARAM(fault, fault_cases, describe_fault_case);

static void self_test_finds(struct kunit *test)
{
	const struct fault_case *fault = test->param_value;
	struct rig *rig = start(test, fault->board,
				"chips=1 thermistor-inputs=1 settling-time-us=1000");
	s64 sound = rig_sim_get(rig, "chip1_%s", fault->control);
	char result[48];

	rig_write(rig, "2", "sampling_frequency");
	rig_sim_set(rig, fault->value, "chip1_%s", fault->control);
	snprintf(result, sizeof(result), "chip1: %s", fault->result);
	KUNIT_EXPECT_STREQ(test, self_test(rig), result);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(1, "raw")), fault->cells_fail ? -EIO : 0);

	rig_sim_set(rig, sound, "chip1_%s", fault->control);
	KUNIT_EXPECT_STREQ(test, self_test(rig), "pass");
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(1, "raw")), 0);
}

static void scans_notice_redundancy_and_reference_faults(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6813", "chips=2 thermistor-inputs=1");
	char thermistor[32];

	strscpy(thermistor, rig_channel(rig, "chip1-ntc1"), sizeof(thermistor));
	KUNIT_EXPECT_STREQ(test, fresh_status(rig), "ok");
	rig_sim_set(rig, 2900000, "chip1_ref2_uv");
	rig_sim_set(rig, 2, "chip2_redundancy_fault");
	expire_scan();
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "%s_raw", thermistor), -EIO);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(26, "raw")), -EIO);
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "chip2: its digital filters disagree on input 8"));
}

/* Their patterns look like cells at 3.8229 and 2.7306 V. */
static void self_test_survives_stalls_and_leaves_no_pattern(struct kunit *test)
{
	struct rig *rig = start(test, "ltc6813",
				"chips=2 cells=2 thermistor-inputs=1 thermistor-ohms=100000");

	rig_write(rig, "2", "sampling_frequency");
	rig_write(rig, "26", FILTER);
	rig_sim_set(rig, 30, "stall_one_in");
	KUNIT_EXPECT_STREQ(test, self_test(rig), "pass");
	expect_cell(rig, 4, rig_sim_get(rig, "cell4_uv"));
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(open_wire_fails_the_cells_beside_it, wire_gen_params),
	KUNIT_CASE(open_wires_in_a_row),
	KUNIT_CASE_PARAM(pulsed_load_raises_no_alarm_and_hides_none, load_gen_params),
	KUNIT_CASE(pulsed_load_does_not_mend_a_wire),
	KUNIT_CASE(pulsed_load_does_not_mend_a_sum),
	KUNIT_CASE_PARAM(wrong_sum_fails_the_chip_without_a_self_test, every_part),
	KUNIT_CASE(floating_inputs_are_ignored_if_described),
	KUNIT_CASE_PARAM(self_test_finds, fault_gen_params),
	KUNIT_CASE(scans_notice_redundancy_and_reference_faults),
	KUNIT_CASE(self_test_survives_stalls_and_leaves_no_pattern),
	{ }
};

static struct kunit_suite suite = { .name = "ltc681x-diagnostics", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the LTC681x driver's diagnostics");
MODULE_LICENSE("GPL");
