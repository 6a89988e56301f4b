// SPDX-License-Identifier: GPL-2.0-only
/* What the LTC681x model measures, and when, against the datasheets' tables. */
#include <linux/module.h>

#include "sim-ltc681x-host.h"

static const struct part {
	const char *name;
	unsigned int cells, gpios;
	int sum_uv_per_code;
	int die_code_at_50c;
} parts[] = {
	{ "ltc6804", 12, 5, 2000, (50 + 273) * 75 },
	{ "ltc6811", 12, 5, 2000, (50 + 273) * 75 },
	{ "ltc6812", 15, 9, 3000, (50 + 276) * 76 },
	{ "ltc6813", 18, 9, 3000, (50 + 276) * 76 },
};

KUNIT_ARRAY_PARAM_DESC(part, parts, name);

static void every_result_is_in_its_place(struct kunit *test)
{
	static const u16 aux_groups[] = { RDAUXA, RDAUXB, RDAUXC, RDAUXD };
	const struct part *part = test->param_value;
	struct host *host = host_start(test, part->name, 1, "thermistors=none");
	int sum_uv = part->cells * (3000000 + 5000 * (part->cells - 1));

	set_cells(host, part->cells, 3000000, 10000);
	for (unsigned int gpio = 1; gpio <= part->gpios; gpio++)
		rig_sim_set(host->rig, 100000 * gpio, "chip1_aux%u_uv", gpio);
	rig_sim_set(host->rig, 50000, "chip1_die_mc");
	rig_sim_set(host->rig, 0, "chip1_sum_error_ppm");
	KUNIT_EXPECT_EQ(test, cell(host, 1), BLANK);
	convert(host, ADCV);
	convert(host, ADAX);
	convert(host, ADSTAT);

	for (unsigned int i = 0; i < part->cells; i++)
		KUNIT_EXPECT_EQ(test, cell(host, i + 1), 30000 + 100 * i);
	for (int i = 0; i <= part->gpios; i++)
		KUNIT_EXPECT_EQ(test, result(host, aux_groups[i / 3], i % 3 + 1),
				i == 5 ? 30000 : 1000 * (i + (i < 5)));
	KUNIT_EXPECT_EQ(test, result(host, RDSTATA, 1), sum_uv / part->sum_uv_per_code);
	KUNIT_EXPECT_EQ(test, result(host, RDSTATA, 2), part->die_code_at_50c);
	KUNIT_EXPECT_EQ(test, result(host, RDSTATA, 3), 50000);
	KUNIT_EXPECT_EQ(test, result(host, RDSTATB, 1), 30000);

	send(host, CLRCELL, 0);
	send(host, CLRAUX, 0);
	convert(host, ADCVAX);
	KUNIT_EXPECT_EQ(test, cell(host, part->cells), 30000 + 100 * (part->cells - 1));
	KUNIT_EXPECT_EQ(test, result(host, RDAUXA, 2), 2000);
	KUNIT_EXPECT_EQ(test, result(host, RDAUXA, 3), BLANK);
}

/* By the clocks of a poll that follows the command, to within one of them. */
static int busy_us(struct host *host, u16 command, unsigned int limit_us)
{
	unsigned int bit_us = limit_us > 15000 ? 100 : 1, bits = 0;
	unsigned int bytes = limit_us / bit_us / 8 + 2;
	const u8 *reply;

	host->speed_hz = USEC_PER_SEC / bit_us;
	reply = send(host, command, bytes);
	host->speed_hz = 0;
	while (bits < 8 * bytes && !(reply[bits / 8] & 0x80 >> bits % 8))
		bits++;

	return bits * bit_us;
}

static void expect_time(struct host *host, u16 command, int us)
{
	int took_us = busy_us(host, command, us);

	KUNIT_EXPECT_LE_MSG(host->rig->test, abs(took_us - us), us > 15000 ? 100 : 1,
			    "command %#x took %d us, not %d", command, took_us, us);
}

static void takes_the_datasheets_time(struct kunit *test)
{
	static const struct { u8 md, adcopt; int ltc6811_us, ltc6813_us; } modes[] = {
		{ 1, 0, 1113, 1121 }, { 1, 1, 1288, 1296 }, { 2, 0, 2335, 2343 },
		{ 2, 1, 3033, 3041 }, { 3, 1, 4430, 4437 }, { 0, 1, 7222, 7230 },
		{ 0, 0, 12807, 12816 }, { 3, 0, 201317, 201325 },
	};
	static const struct { u16 command; int ltc6811_us, ltc6813_us; } others[] = {
		{ ADCV + 4, 405, 407 }, { ADAX, 2335, 3862 }, { ADAX + 1, 405, 788 },
		{ ADAX + 6, 405, 403 }, { ADSTAT, 1563, 1556 }, { ADCVAX, 3133, 3140 },
		{ ADCVSC, 2748, 2756 }, { ADOL, 405, 791 }, { ADOW_UP, 2335, 2343 },
		{ AXST1, 2335, 3862 }, { DIAGN, 400, 400 },
	};

	for (unsigned int large = 0; large < 2; large++) {
		struct host *host = host_start(test, large ? "ltc6813" : "ltc6811", 1, "");

		for (unsigned int i = 0; i < ARRAY_SIZE(others); i++)
			expect_time(host, others[i].command,
				    large ? others[i].ltc6813_us : others[i].ltc6811_us);
		for (unsigned int i = 0; i < ARRAY_SIZE(modes); i++) {
			write_all(host, WRCFGA, BYTES(REFON | modes[i].adcopt));
			expect_time(host, WITH_MD(ADCV, modes[i].md),
				    large ? modes[i].ltc6813_us : modes[i].ltc6811_us);
		}

		rig_sim_set(host->rig, 1062, "conversion_permille");
		expect_time(host, ADCV, large ? 2488 : 2480);
		write_all(host, WRCFGA, BYTES(STANDBY));
		expect_time(host, ADCV, 4400 + (large ? 2488 : 2480));
		expect_time(host, ADCV, 4400 + (large ? 2488 : 2480));
		rig_finish(host->rig);
	}
}

/* Table 5 at 26 Hz: cell 1 is measured by 29.8 ms and cell 2 by 59.6, long before they land. */
static void results_land_one_by_one(struct kunit *test)
{
	static const int landed_us[] = { 182599, 186342, 190085, 193828, 197571, 201317 };
	struct host *host = host_start(test, "ltc6811", 1, "");
	ktime_t start;

	set_cells(host, 12, 3000000, 0);
	convert(host, ADCV);
	set_cells(host, 12, 3100000, 0);
	send(host, WITH_MD(ADCV, 3), 0);
	start = ktime_get();
	sleep_us(40000);
	set_cells(host, 12, 3200000, 0);

	for (unsigned int i = 0; i < ARRAY_SIZE(landed_us); i++) {
		for (int late = 0; late < 2; late++) {
			int expected = !late ? 30000 : i ? 32000 : 31000;

			sleep_us(landed_us[i] + (late ? 0 : -1500) -
				ktime_us_delta(ktime_get(), start));
			pulse(host);
			sleep_us(20);
			KUNIT_EXPECT_EQ(test, cell(host, 1 + i), expected);
			KUNIT_EXPECT_EQ(test, cell(host, 7 + i), expected);
		}
	}
}

static void flags_follow_the_limits(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6813", 1, "inputs=0x3ffef");

	/* 2.8 V and 4.2 V. Input 5 has no cell, so cell 16 is on input 17. */
	write_all(host, WRCFGA, BYTES(REFON, 0xd5, 0x16, 0xa4));
	rig_sim_set(host->rig, 2800000, "cell1_uv");
	rig_sim_set(host->rig, 2799900, "cell2_uv");
	rig_sim_set(host->rig, 4200000, "cell3_uv");
	rig_sim_set(host->rig, 4200100, "cell4_uv");
	rig_sim_set(host->rig, 4300000, "cell16_uv");
	convert(host, ADCV);
	KUNIT_EXPECT_MEMEQ(test, read_group(host, RDSTATB) + 2, BYTES(0x84, 0x01, 0x00, 0x32), 4);
	KUNIT_EXPECT_MEMEQ(test, read_group(host, RDAUXD) + 2, BYTES(0xff, 0xff, 0x00, 0xf2), 4);

	convert(host, DIAGN);
	send(host, CLRSTAT, 0);
	KUNIT_EXPECT_MEMEQ(test, read_group(host, RDSTATB) + 2, BYTES(0xff, 0xff, 0xff, 0x33), 4);
	KUNIT_EXPECT_EQ(test, read_group(host, RDSTATB)[5], 0x32);
}

static void self_tests_can_fail(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6813", 1, "");

	for (int fault = 0; fault < 2; fault++) {
		rig_sim_set(host->rig, fault, "chip1_cell_test_fault");
		rig_sim_set(host->rig, fault, "chip1_aux_test_fault");
		rig_sim_set(host->rig, fault, "chip1_status_test_fault");
		rig_sim_set(host->rig, fault, "chip1_mux_fault");
		convert(host, CVST1);
		convert(host, AXST1);
		convert(host, STATST2);
		convert(host, DIAGN);
		KUNIT_EXPECT_EQ(test, cell(host, 17), 0x9555);
		KUNIT_EXPECT_EQ(test, cell(host, 18), 0x9555 ^ fault);
		KUNIT_EXPECT_EQ(test, result(host, RDAUXD, 1), 0x9555 ^ fault);
		KUNIT_EXPECT_EQ(test, result(host, RDSTATB, 1), 0x6aaa ^ fault);
		KUNIT_EXPECT_EQ(test, read_group(host, RDSTATB)[5], 0x30 | fault << 1);
	}

	for (int adcopt = 0; adcopt < 2; adcopt++) {
		write_all(host, WRCFGA, BYTES(REFON | adcopt));
		convert(host, WITH_MD(CVST1, 1));
		KUNIT_EXPECT_EQ(test, cell(host, 1), adcopt ? 0x9553 : 0x9565);
		convert(host, WITH_MD(CVST2, 1));
		KUNIT_EXPECT_EQ(test, cell(host, 1), adcopt ? 0x6aac : 0x6a9a);
	}
}

static void overlap_and_sum_show_a_bad_converter(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6813", 1, "");

	set_cells(host, 18, 3000000, 10000);
	rig_sim_set(host->rig, 5000, "chip1_adc2_offset_uv");
	rig_sim_set(host->rig, 0, "chip1_sum_error_ppm");
	convert(host, ADCVSC);
	KUNIT_EXPECT_EQ(test, cell(host, 12), 31150);
	KUNIT_EXPECT_EQ(test, result(host, RDSTATA, 1), 18 * 3085 / 3);
	convert(host, ADOL);
	KUNIT_EXPECT_EQ(test, cell(host, 7), 30650);
	KUNIT_EXPECT_EQ(test, cell(host, 8), 30600);
	KUNIT_EXPECT_EQ(test, cell(host, 13), 31200);
	KUNIT_EXPECT_EQ(test, cell(host, 14), 31250);
}

static u32 mismatched_cells(struct host *host, u8 cfgbr1)
{
	u32 cells = 0;

	write_all(host, WRCFGB, BYTES(0x0f, cfgbr1));
	convert(host, ADCV);
	for (unsigned int i = 0; i < 18; i++)
		cells |= (cell(host, i + 1) >> 4 == 0xff0) << i;

	return cells;
}

/* The LTC6813's table 10 */
static void redundancy_covers_one_converter_at_a_time(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6813", 1, "");

	KUNIT_EXPECT_EQ(test, mismatched_cells(host, 0x00), 0);
	KUNIT_EXPECT_EQ(test, mismatched_cells(host, 0x40),
			BIT(0) | BIT(7) | BIT(14) | BIT(3) | BIT(10) | BIT(17));
	KUNIT_EXPECT_EQ(test, mismatched_cells(host, 0x60), GENMASK(11, 6));
	rig_sim_set(host->rig, 1, "chip1_comparison_fault");
	KUNIT_EXPECT_EQ(test, mismatched_cells(host, 0x60), 0);
	rig_sim_set(host->rig, 4, "chip1_redundancy_fault");
	KUNIT_EXPECT_EQ(test, mismatched_cells(host, 0x00), BIT(14) | BIT(17));
	KUNIT_EXPECT_EQ(test, mismatched_cells(host, 0x30), GENMASK(17, 12));
	rig_finish(host->rig);

	host = host_start(test, "ltc6811", 1, "");
	rig_sim_set(host->rig, 1, "chip1_redundancy_fault");
	convert(host, ADAX);
	convert(host, ADSTAT);
	KUNIT_EXPECT_EQ(test, result(host, RDAUXB, 3), 30000);
	KUNIT_EXPECT_EQ(test, result(host, RDSTATA, 3), 50000);
	convert(host, ADAXD);
	convert(host, ADSTATD);
	KUNIT_EXPECT_EQ(test, result(host, RDAUXB, 3) >> 4, 0xff0);
	KUNIT_EXPECT_EQ(test, result(host, RDSTATA, 3) >> 4, 0xff0);
}

/* The datasheets' test, on four cells. Returns a mask of the taps that it calls open. */
static unsigned int find_open_wires(struct host *host, unsigned int md, unsigned int conversions)
{
	int codes[2][4];
	unsigned int open;

	for (unsigned int down = 0; down < 2; down++) {
		for (unsigned int i = 0; i < conversions; i++) {
			send(host, WITH_MD(down ? ADOW_DOWN : ADOW_UP, md), 0);
			sleep_us(md == 3 ? 202000 : 2400);
			wake(host);
		}
		for (unsigned int i = 0; i < 4; i++)
			codes[down][i] = cell(host, i + 1);
	}

	open = !codes[0][0] | !codes[1][3] << 4;
	for (unsigned int tap = 1; tap < 4; tap++)
		open |= (codes[0][tap] - codes[1][tap] < -4000) << tap;

	return open;
}

static void open_wires_need_the_datasheets_count(struct kunit *test)
{
	static const struct { unsigned int nf, md, conversions; bool found; } runs[] = {
		{ 10, 2, 2, true }, { 100, 2, 10, true }, { 100, 2, 4, false },
		{ 1000, 3, 2, true },
	};
	struct host *host = host_start(test, "ltc6811", 1, "cells=4");

	for (unsigned int i = 0; i < ARRAY_SIZE(runs); i++) {
		rig_sim_set(host->rig, runs[i].nf, "filter_nf");
		for (unsigned int tap = 0; tap <= 4; tap += 2) {
			rig_sim_set(host->rig, 1, "cell%u_open_wire", tap);
			convert(host, ADCV);
			EXPECT_NEAR(test, cell(host, tap ?: 1), 37000, 100);
			/* The top cell's fall makes the test suspect the wire below it too. */
			KUNIT_EXPECT_EQ_MSG(test,
					    find_open_wires(host, runs[i].md, runs[i].conversions) &
					    (tap == 4 ? ~BIT(3) : ~0), runs[i].found << tap,
					    "run %u, tap %u", i, tap);
			rig_sim_set(host->rig, 0, "cell%u_open_wire", tap);
			convert(host, ADCV);
		}
	}
	KUNIT_EXPECT_EQ(test, find_open_wires(host, 2, 10), 0);
}

static void axow_finds_an_open_gpio(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6813", 1, "");

	convert(host, AXOW_DOWN);
	KUNIT_EXPECT_EQ(test, result(host, RDAUXA, 1), 15000 - 5000);
	rig_sim_set(host->rig, 1, "chip1_gpios_open");
	rig_sim_set(host->rig, 80000, "chip1_ntc1_mc");
	convert(host, ADAX);
	KUNIT_EXPECT_EQ(test, result(host, RDAUXA, 1), 15000);
	convert(host, AXOW_UP);
	KUNIT_EXPECT_EQ(test, result(host, RDAUXA, 1), 50000);
}

static void bleeding_skews_until_it_has_settled(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6813", 1, "");

	set_cells(host, 18, 3700000, 0);
	write_all(host, WRCFGB, BYTES(0x1f));
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "cell13_bleeding"), 1);
	convert(host, ADCV | DCP);
	EXPECT_NEAR(test, cell(host, 13), 37000 - 600, 1);
	EXPECT_NEAR(test, cell(host, 14), 37000 + 300, 1);
	convert(host, ADCV);
	KUNIT_EXPECT_GT(test, cell(host, 14), 37000 + 250);

	send(host, MUTE, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "closed_switches"), 0);
	KUNIT_EXPECT_EQ(test, read_group(host, RDCFGB)[1], 0x80);
	convert(host, ADCV);
	KUNIT_EXPECT_LT(test, cell(host, 13), 37000 - 300);
	convert(host, ADCV);
	EXPECT_NEAR(test, cell(host, 13), 37000, 1);
	send(host, UNMUTE, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "cell13_bleeding"), 1);
}

/* A 10 kOhm thermistor with B = 3435 K is 4101.2 Ohm at 50 degrees: 0.8725 V of 3 V. */
#define HOT_CODE 8725

static int thermistor(struct host *host)
{
	wait_awake(host, 1);
	convert(host, ADAX + 1);

	return result(host, RDAUXA, 1);
}

static void gpios_select_a_thermistor(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6811", 1, "multiplexer=8");

	/* Position 6 is 101 on GPIO4 to GPIO2. */
	rig_sim_set(host->rig, 50000, "chip1_ntc1_6_mc");
	write_all(host, WRCFGA, BYTES(REFON & ~0x20));
	EXPECT_NEAR(test, thermistor(host), HOT_CODE, 1);
	KUNIT_EXPECT_EQ(test, read_group(host, RDCFGA)[0] & 0x70, 0x50);

	rig_sim_set(host->rig, BIT(1), "chip1_gpios_stuck_low");
	KUNIT_EXPECT_EQ(test, thermistor(host), 15000);
	KUNIT_EXPECT_EQ(test, read_group(host, RDCFGA)[0] & 0x70, 0x40);
}

static const u8 *send_comm(struct host *host, const u8 *words)
{
	write_all(host, WRCOMM, words);
	host->speed_hz = 200000;
	send(host, STCOMM, 9);
	host->speed_hz = 0;

	return read_group(host, RDCOMM);
}

static void i2c_selects_a_thermistor(struct kunit *test)
{
	static const u8 adg728_first[] = { 0x69, 0x88, 0x00, 0x19, 0x70, 0x00 };
	struct host *host = host_start(test, "ltc6813", 1, "multiplexer=16 mux=adg728");

	rig_sim_set(host->rig, 50000, "chip1_ntc1_1_mc");
	KUNIT_EXPECT_EQ(test, thermistor(host), 30000);
	KUNIT_EXPECT_MEMEQ(test, send_comm(host, adg728_first), BYTES(0x69, 0x87, 0x70, 0x11), 4);
	EXPECT_NEAR(test, thermistor(host), HOT_CODE, 1);
	KUNIT_EXPECT_MEMEQ(test, send_comm(host, BYTES(0x69, 0x98, 0x0f, 0xf9, 0x70)),
			   BYTES(0x69, 0x97, 0x70, 0x19), 4);

	/* Sleep takes the multiplexers' supply. */
	sleep_ms(2000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip1_position"), 0);
	wake(host);
	rig_sim_set(host->rig, 1, "chip1_i2c_absent");
	KUNIT_EXPECT_MEMEQ(test, send_comm(host, adg728_first), BYTES(0x69, 0x8f, 0x70, 0x19), 4);
	rig_finish(host->rig);

	/* Channel 2 of the second LTC1380, which switches at STOP */
	host = host_start(test, "ltc6804", 1, "multiplexer=16 mux=ltc1380");
	send_comm(host, BYTES(0x69, 0x28, 0x00, 0xa8, 0x70));
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip1_position"), 0);
	send_comm(host, BYTES(0x10, 0x00, 0x70, 0x00, 0x70));
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip1_position"), 11);

	/* The codes that the LTC6804's example reads back from three acknowledged bytes */
	KUNIT_EXPECT_MEMEQ(test, send_comm(host, BYTES(0x69, 0x08, 0x00, 0x18, 0x0a, 0xa9)),
			   BYTES(0x69, 0x07, 0x70, 0x17, 0x7a, 0xa1), 6);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(every_result_is_in_its_place, part_gen_params),
	KUNIT_CASE(takes_the_datasheets_time),
	KUNIT_CASE(results_land_one_by_one),
	KUNIT_CASE(flags_follow_the_limits),
	KUNIT_CASE(self_tests_can_fail),
	KUNIT_CASE(overlap_and_sum_show_a_bad_converter),
	KUNIT_CASE(redundancy_covers_one_converter_at_a_time),
	KUNIT_CASE(open_wires_need_the_datasheets_count),
	KUNIT_CASE(axow_finds_an_open_gpio),
	KUNIT_CASE(bleeding_skews_until_it_has_settled),
	KUNIT_CASE(gpios_select_a_thermistor),
	KUNIT_CASE(i2c_selects_a_thermistor),
	{ }
};

static struct kunit_suite suite = {
	.name = "sim-ltc681x",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the LTC681x model's measurements");
MODULE_LICENSE("GPL");
