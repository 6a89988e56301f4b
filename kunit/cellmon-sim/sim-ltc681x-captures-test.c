// SPDX-License-Identifier: GPL-2.0-only
/*
 * The LTC681x model against what real chips answered. The cells are set to the
 * voltages that each source gives; every other bit has to come from the model.
 */
#include <linux/module.h>

#include "sim-ltc681x-host.h"

/*
 * Five LTC6812-1 in a CATL pack, behind an LTC6820, from the README of
 * nicktdot/Behemoth-ESP32. Its DTEN pins are high.
 */
#define CATL_PACK "ltc6820=1 inputs=0x3fef,0x3fef,0x3fef,0x1fef,0x1fef thermistor-inputs=0x1ff"

static void catl_pack_cells(struct kunit *test)
{
	static const u16 tenths_of_mv[] = {
		33320, 33320, 33324, 33325, 33324, 33328, 33327, 33329, 33327, 33312, 33307, 33312,
		33310,
		33320, 33320, 33324, 33323, 33328, 33327, 33328, 33325, 33325, 33311, 33316, 33314,
		33313,
	};
	static const u8 replies[][16] = {
		{ 0xd1, 0x7e, 0x28, 0x82, 0x2c, 0x82, 0xa6, 0x7e,
		  0xc2, 0x7e, 0x28, 0x82, 0x2c, 0x82, 0x31, 0x72 },
		{ 0x2d, 0x82, 0x00, 0x00, 0x2c, 0x82, 0x0f, 0xe8,
		  0x2b, 0x82, 0x00, 0x00, 0x30, 0x82, 0xa5, 0x6e },
		{ 0x30, 0x82, 0x2f, 0x82, 0x31, 0x82, 0x4a, 0xde,
		  0x2f, 0x82, 0x30, 0x82, 0x2d, 0x82, 0x7a, 0x10 },
		{ 0x2f, 0x82, 0x20, 0x82, 0x1b, 0x82, 0x21, 0xea,
		  0x2d, 0x82, 0x1f, 0x82, 0x24, 0x82, 0xb5, 0x8a },
		{ 0x20, 0x82, 0x1e, 0x82, 0x0b, 0x00, 0x70, 0x22,
		  0x22, 0x82, 0x21, 0x82, 0x0b, 0x00, 0x0d, 0x6e },
	};
	struct host *host = host_open(test, "ltc6812", 5, CATL_PACK);

	for (unsigned int i = 0; i < ARRAY_SIZE(tenths_of_mv); i++)
		rig_sim_set(host->rig, 100 * tenths_of_mv[i], "cell%u_uv", i + 1);
	rig_sim_set(host->rig, 85500, "chip1_lead_drop_uv");
	rig_sim_set(host->rig, 87000, "chip2_lead_drop_uv");

	wake(host);
	KUNIT_EXPECT_MEMEQ(test, read_all(host, RDCFGA), BYTES(0x02, 0, 0, 0, 0, 0, 0xba, 0xa2), 8);
	KUNIT_EXPECT_MEMEQ(test, read_all(host, RDCFGB), BYTES(0x00, 0, 0, 0, 0, 0, 0xc2, 0x12), 8);
	write_all(host, WRCFGA, BYTES(REFON));
	KUNIT_EXPECT_MEMEQ(test, read_all(host, RDCFGA), BYTES(0x06, 0, 0, 0, 0, 0, 0x4b, 0xc2), 8);

	send(host, CLRCELL, 0);
	send(host, ADCV, 0);
	wait_awake(host, 10);
	for (unsigned int i = 0; i < ARRAY_SIZE(replies); i++)
		KUNIT_EXPECT_MEMEQ(test, read_all(host, cell_groups[i]), replies[i], 16);
}

/* Each further pulse of 300 us reached one more chip. This pack shows no ripple. */
static void catl_pack_wakes_one_chip_at_an_edge(struct kunit *test)
{
	struct host *host = host_open(test, "ltc6812", 5, CATL_PACK);
	struct spi_transfer long_pulse = { .delay = { 300, SPI_DELAY_UNIT_USECS } };

	rig_sim_set(host->rig, 0, "wake_ripple");
	rig_sim_set(host->rig, 200, "wake_us");
	for (unsigned int pulses = 1; pulses <= 4; pulses++) {
		for (unsigned int i = 0; i < pulses; i++)
			KUNIT_ASSERT_EQ(test, spi_sync_transfer(host->spi, &long_pulse, 1), 0);
		sleep_us(300);
		KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), pulses + 1);
		KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGB), min(pulses + 2, 5U));
		sleep_ms(2500);
	}
}

/* It took self-test patterns under good PECs for 83.3 degrees and supplies of 2.7306 V. */
static void catl_pack_status(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6812", 5, CATL_PACK);

	/* 2.5 V and 3.65 V */
	write_all(host, WRCFGA, BYTES(REFON, 0x19, 0x96, 0x8e));
	set_cells(host, 13, 3303300, 0);
	convert(host, STATST2);
	convert(host, ADCVSC);

	/* The cells came to 42.943 V, and their sum read 42.909 V. */
	KUNIT_EXPECT_EQ(test, 3 * result(host, RDSTATA, 1), 42909);
	KUNIT_EXPECT_EQ(test, result(host, RDSTATA, 2), 27306);
	KUNIT_EXPECT_EQ(test, result(host, RDSTATA, 3), 27306);
	KUNIT_EXPECT_MEMEQ(test, read_group(host, RDSTATB), BYTES(0xaa, 0x6a, 0, 0x01, 0, 0x32), 6);
	convert(host, DIAGN);
	KUNIT_EXPECT_EQ(test, read_group(host, RDSTATB)[5], 0x30);
}

static void pull(struct host *host, u16 command, int *mv, unsigned int cells)
{
	convert(host, command);
	convert(host, command);
	for (unsigned int i = 0; i < cells; i++)
		mv[i] = cell(host, i + 1) / 10;
}

static void catl_pack_shifts_healthy_end_cells(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6812", 5, CATL_PACK);
	int up[14], down[14];

	pull(host, ADOW_UP, up, 14);
	pull(host, ADOW_DOWN, down, 14);
	for (unsigned int i = 0; i < 14; i++)
		KUNIT_EXPECT_EQ(test, up[i] - down[i], i == 0 ? 81 : i == 13 ? -283 : 0);
}

/* An LTC6811-1 with nine cells, from isc-fs/IFS08-CE-AMS, which gives millivolts. */
static void nine_cells_with_a_cut_wire(struct kunit *test)
{
	static const int intact_up[] = { 3836, 3856, 3854, 3856, 3855, 3856, 3856, 3816, 3728 };
	static const int intact_down[] = { 3788, 3857, 3855, 3856, 3856, 3857, 3857, 3816, 3855 };
	struct host *host = host_start(test, "ltc6811", 1, "cells=9");
	int up[9], down[9];

	for (unsigned int i = 0; i < 9; i++)
		rig_sim_set(host->rig, 1000 * (i ? intact_down : intact_up)[i], "cell%u_uv", i + 1);
	rig_sim_set(host->rig, 127000, "pull_up_drop_uv");
	rig_sim_set(host->rig, 48000, "pull_down_drop_uv");
	rig_sim_set(host->rig, 100, "open_wire_ua");
	rig_sim_set(host->rig, 5474000, "full_scale_uv");

	pull(host, ADOW_UP, up, 9);
	pull(host, ADOW_DOWN, down, 9);
	for (unsigned int i = 0; i < 9; i++)
		EXPECT_NEAR(test, up[i], intact_up[i], 1);
	KUNIT_EXPECT_MEMEQ(test, down, intact_down, sizeof(down));

	/*
	 * The pin went all the way to its protection diodes, on a capacitor that the
	 * source does not give. The two diodes differ by 26 mV; the model's are alike.
	 */
	rig_sim_set(host->rig, 5, "filter_nf");
	rig_sim_set(host->rig, 1, "cell2_open_wire");
	pull(host, ADOW_UP, up, 3);
	pull(host, ADOW_DOWN, down, 3);
	EXPECT_NEAR(test, up[1], 5474, 1);
	EXPECT_NEAR(test, up[2], 1264, 13);
	EXPECT_NEAR(test, down[1], 1240, 13);
	EXPECT_NEAR(test, down[2], 5473, 1);
}

/* EngineerZone 104495 */
static void ltc6813_with_its_references_down(struct kunit *test)
{
	static const u8 reply[] = { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x66, 0x4c };
	struct host *host = host_start(test, "ltc6813", 1, "");

	rig_sim_set(host->rig, 1, "chip1_core_fault");
	KUNIT_EXPECT_MEMEQ(test, read_all(host, RDCFGA), reply, 8);
	KUNIT_EXPECT_MEMEQ(test, read_all(host, RDCFGB), reply, 8);
}

/* EngineerZone 111871 */
static void ltc6804_reads_a_pin_back_low(struct kunit *test)
{
	struct host *host = host_open(test, "ltc6804", 1, "addressed=1");

	rig_sim_set(host->rig, 0, "chip1_dten");
	for (unsigned int gpio = 2; gpio <= 5; gpio++)
		rig_sim_set(host->rig, 5000000, "chip1_aux%u_uv", gpio);
	wake(host);
	write_all(host, TO(0, WRCFGA), BYTES(0xf8));
	KUNIT_EXPECT_EQ(test, read_group(host, TO(0, RDCFGA))[0], 0xf0);
}

/* The test data of the ltc681x crate, which may or may not have been recorded */
static void ltc6813_of_the_crate(struct kunit *test)
{
	static const u16 tenths_of_mv[] = {
		24979, 7867, 8878, 26333, 7538, 7330, 25441, 7869, 8932, 24970, 8033, 8655,
	};
	static const u8 replies[][8] = {
		{ 0x93, 0x61, 0xbb, 0x1e, 0xae, 0x22, 0x9a, 0x1c },
		{ 0xdd, 0x66, 0x72, 0x1d, 0xa2, 0x1c, 0x11, 0x94 },
		{ 0x61, 0x63, 0xbd, 0x1e, 0xe4, 0x22, 0x3f, 0x42 },
		{ 0x8a, 0x61, 0x61, 0x1f, 0xcf, 0x21, 0x01, 0xee },
	};
	struct host *host = host_start(test, "ltc6813", 1, "");

	for (unsigned int i = 0; i < ARRAY_SIZE(tenths_of_mv); i++)
		rig_sim_set(host->rig, 100 * tenths_of_mv[i], "cell%u_uv", i + 1);
	convert(host, ADCV);
	for (unsigned int i = 0; i < ARRAY_SIZE(replies); i++)
		KUNIT_EXPECT_MEMEQ(test, read_all(host, cell_groups[i]), replies[i], 8);
}

/* With the PECs that others have published, so that the tests' own PEC plays no part */
static void takes_published_frames(struct kunit *test)
{
	static const u32 commands[] = {
		0x00022b0a, 0x00262cc8, 0x000407c2, 0x00069a94, 0x00085e52, 0x000ac304, 0x0009d560,
		0x000b4836, 0x000cefcc, 0x000e729a, 0x000d64fe, 0x000ff9a8, 0x0010ed72, 0x00127024,
		0x0711c9c0, 0x0712dfa4, 0x07135496, 0x0714f36c, 0x0715785e, 0x072232d6, 0x0028e80e,
		0x0029633c, 0x0560d3a0, 0x05683bae, 0x03681c62, 0x0328fbe8, 0x0327b41c, 0x0347e5ca,
		0x052793d0, 0x052f7bde, 0x03012e88, 0x02e03806, 0x0360f46c,
	};
	static const u8 configure[] = {
		0x00, 0x01, 0x3d, 0x6e, 0xfc, 0xd5, 0x16, 0xa4, 0x00, 0x00, 0xd6, 0x1a,
	};
	struct host *host = host_start(test, "ltc6813", 1, "");

	for (unsigned int i = 0; i < ARRAY_SIZE(commands); i++) {
		*(__be32 *)host->tx = cpu_to_be32(commands[i]);
		host_transfer(host, 4);
		wait_awake(host, 4);
	}
	/* DIAGN and eleven conversions */
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "conversions"), 12);

	memcpy(host->tx, configure, sizeof(configure));
	host_transfer(host, sizeof(configure));
	KUNIT_EXPECT_MEMEQ(test, read_group(host, RDCFGA) + 1, configure + 5, 5);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(catl_pack_cells),
	KUNIT_CASE(catl_pack_wakes_one_chip_at_an_edge),
	KUNIT_CASE(catl_pack_status),
	KUNIT_CASE(catl_pack_shifts_healthy_end_cells),
	KUNIT_CASE(nine_cells_with_a_cut_wire),
	KUNIT_CASE(ltc6813_with_its_references_down),
	KUNIT_CASE(ltc6804_reads_a_pin_back_low),
	KUNIT_CASE(ltc6813_of_the_crate),
	KUNIT_CASE(takes_published_frames),
	{ }
};

static struct kunit_suite suite = {
	.name = "sim-ltc681x-captures",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("The LTC681x model against captures of real chips");
MODULE_LICENSE("GPL");
