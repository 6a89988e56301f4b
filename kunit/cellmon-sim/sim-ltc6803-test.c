// SPDX-License-Identifier: GPL-2.0-only
/*
 * The LTC6803 model against the datasheet, over raw SPI. Commands and their PECs
 * are table 6's; the PEC of data comes from the kernel's CRC-8.
 */
#include <linux/crc8.h>
#include <linux/module.h>

#include "sim-wire.h"

enum {
	WRCFG = 0x01c7, RDCFG = 0x02ce, RDCV = 0x04dc, RDCVA = 0x06d2, RDCVB = 0x08f8,
	RDCVC = 0x0af6, RDFLG = 0x0ce4, RDTMP = 0x0eea, STCVAD = 0x10b0, STCVAD_3 = 0x13b9,
	CLEAR = 0x1d93, TEST1 = 0x1e9a, TEST2 = 0x1f9d, STOWAD = 0x2020, STTMPAD = 0x3050,
	TEMP_TEST1 = 0x3e7a, PLADC = 0x4007, PLINT = 0x5077, DAGN = 0x5279, RDDGNR = 0x546b,
	STCVDC = 0x60e7,
};

/* CFGR0 with both GPIOs released */
enum { STANDBY = 0x60, MEASURE = 0x61, CELL10 = 0x08, LVLPL = 0x10 };

#define CONFIG(...)	((const u8[6]) { __VA_ARGS__ })
#define CODE(uv)	((s32)(uv) / 1500 + 512)
#define BLANK		0xfff

DECLARE_CRC8_TABLE(pec_table);

static u8 pec(const u8 *bytes, size_t count)
{
	return crc8(pec_table, bytes, count, 0x41);
}

static void put_config(struct wire *wire, unsigned int slot, const u8 *config)
{
	u8 *group = wire->tx + 2 + 7 * slot;

	memcpy(group, config, 6);
	group[6] = pec(group, 6);
}

static void configure(struct wire *wire, unsigned int chips, const u8 *config)
{
	for (unsigned int slot = 0; slot < chips; slot++)
		put_config(wire, slot, config);
	wire_send(wire, WRCFG, 7 * chips);
}

/* Full chips, awake and settled, with level polling. */
static struct wire *wake(struct kunit *test, unsigned int chips)
{
	struct wire *wire;
	char options[16];

	snprintf(options, sizeof(options), "chips=%u", chips);
	wire = wire_open(test, options);
	configure(wire, chips, CONFIG(MEASURE | LVLPL));
	sleep_us(10000);

	return wire;
}

static void run(struct wire *wire, u16 command)
{
	wire_send(wire, command, 0);
	sleep_us(25000);
}

/* The bottom chip's group, with its PEC checked. */
static const u8 *read_group(struct wire *wire, u16 command, unsigned int length)
{
	const u8 *reply = wire_send(wire, command, length + 1);

	KUNIT_EXPECT_EQ(wire->rig->test, reply[length], pec(reply, length));

	return reply;
}

/* Result @n of a group, from 1. */
static int result(const u8 *group, unsigned int n)
{
	const u8 *pair = group + (n - 1) / 2 * 3;

	return n & 1 ? pair[0] | (pair[1] & 0x0f) << 8 : pair[1] >> 4 | pair[2] << 4;
}

static int cell(struct wire *wire, unsigned int n)
{
	return result(read_group(wire, RDCV, 18), n);
}

static void expect_violation(struct wire *wire, const char *rule)
{
	struct rig *rig = wire->rig;

	KUNIT_EXPECT_EQ_MSG(rig->test, rig_sim_get(rig, "violations"), ++rig->expected_violations,
			    "%s", rule);
	KUNIT_EXPECT_TRUE_MSG(rig->test, rig_logged(rig, rule), "%s", rule);
}

static void replies_as_real_chips_did(struct kunit *test)
{
	static const struct { u16 command; u8 fill, pec; } captures[] = {
		{ TEST1, 0x55, 0x0f }, { TEST2, 0xaa, 0xbd }, { CLEAR, 0xff, 0x2e },
	};
	struct wire *wire = wake(test, 2);

	for (unsigned int i = 0; i < ARRAY_SIZE(captures); i++) {
		const u8 *reply;

		run(wire, captures[i].command);
		reply = wire_send(wire, RDCV, 2 * 19);
		KUNIT_EXPECT_NULL(test, memchr_inv(reply, captures[i].fill, 18));
		KUNIT_EXPECT_EQ(test, reply[18], captures[i].pec);
		KUNIT_EXPECT_MEMEQ(test, reply + 19, reply, 19);
	}
}

static void takes_every_start_command_of_table_6(struct kunit *test)
{
	static const struct { u8 code, count, pecs[13]; } families[] = {
		{ 0x10, 13, "\xb0\xb7\xbe\xb9\xac\xab\xa2\xa5\x88\x8f\x86\x81\x94" },
		{ 0x20, 13, "\x20\x27\x2e\x29\x3c\x3b\x32\x35\x18\x1f\x16\x11\x04" },
		{ 0x30, 4, "\x50\x57\x5e\x59" },
		{ 0x3e, 2, "\x7a\x7d" },
		{ 0x60, 13, "\xe7\xe0\xe9\xee\xfb\xfc\xf5\xf2\xdf\xd8\xd1\xd6\xc3" },
		{ 0x70, 13, "\x97\x90\x99\x9e\x8b\x8c\x85\x82\xaf\xa8\xa1\xa6\xb3" },
	};
	struct wire *wire = wake(test, 1);

	for (unsigned int i = 0; i < ARRAY_SIZE(families); i++)
		for (unsigned int k = 0; k < families[i].count; k++)
			run(wire, (families[i].code + k) << 8 | families[i].pecs[k]);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "conversions"), 58);
}

static void converts_cells_and_temperatures(struct kunit *test)
{
	struct wire *wire = wake(test, 2);
	struct rig *rig = wire->rig;
	const u8 *reply;

	rig_sim_set(rig, 0, "cell1_uv");
	rig_sim_set(rig, -300000, "cell2_uv");
	rig_sim_set(rig, 6000000, "cell5_uv");
	rig_sim_set(rig, 4200000, "cell12_uv");
	rig_sim_set(rig, 3000000, "cell13_uv");
	run(wire, STCVAD);
	KUNIT_EXPECT_MEMEQ(test, read_group(wire, RDCVA, 6), "\x00\x82\x13", 3);
	KUNIT_EXPECT_EQ(test, result(read_group(wire, RDCVB, 6), 1), 0xfff);
	KUNIT_EXPECT_EQ(test, result(read_group(wire, RDCVC, 6), 4), 3312);
	KUNIT_EXPECT_EQ(test, result(wire_send(wire, RDCV, 38) + 19, 1), 2512);

	run(wire, CLEAR);
	run(wire, STCVAD_3);
	KUNIT_EXPECT_EQ(test, cell(wire, 2), BLANK);
	EXPECT_NEAR(test, cell(wire, 3), CODE(rig_sim_get(rig, "cell3_uv")), 1);

	rig_sim_set(rig, 1500000, "chip1_aux2_uv");
	rig_sim_set(rig, 26850, "chip1_die_mc");
	run(wire, STTMPAD);
	reply = read_group(wire, RDTMP, 5);
	KUNIT_EXPECT_EQ(test, result(reply, 2), 1512);
	KUNIT_EXPECT_EQ(test, result(reply, 3), CODE(300 * 8000));
}

/* 3.065 V x R / (R + R25), worked out in floating point. */
static void thermistor_follows_its_beta(struct kunit *test)
{
	static const struct { int mc, fault, code; } cases[] = {
		{ -40000, 0, 2476 }, { 0, 0, 2027 }, { 25000, 0, 1534 }, { 60000, 0, 981 },
		{ 125000, 0, 619 }, { 25000, 1, 2555 }, { 25000, 2, 512 },
	};
	struct wire *wire = wake(test, 1);

	sleep_us(900000);
	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		rig_sim_set(wire->rig, cases[i].mc, "chip1_ntc1_mc");
		rig_sim_set(wire->rig, cases[i].fault, "chip1_ntc1_fault");
		run(wire, STTMPAD);
		KUNIT_EXPECT_EQ(test, result(read_group(wire, RDTMP, 5), 1), cases[i].code);
	}
}

/* Input 1 is sampled 1.14 ms into the conversion. */
static int thermistor_after(struct wire *wire, unsigned long us)
{
	sleep_us(us - 1140);
	run(wire, STTMPAD);

	return result(read_group(wire, RDTMP, 5), 1);
}

/* Figure 16 at 25 degrees: 50 kOhm and 1 uF, towards 1.5325 V. The slack is for emulation. */
static void divider_follows_the_reference(struct kunit *test)
{
	struct wire *wire = wire_open(test, "chips=1");

	configure(wire, 1, CONFIG(MEASURE));
	EXPECT_NEAR(test, thermistor_after(wire, 50000), CODE(968725), 6);
	EXPECT_NEAR(test, thermistor_after(wire, 500000), CODE(1532500), 1);

	/* Down to 1/e in standby, and then 1/e of the rest is left to climb. */
	configure(wire, 1, CONFIG(STANDBY));
	sleep_us(50000);
	configure(wire, 1, CONFIG(MEASURE));
	EXPECT_NEAR(test, thermistor_after(wire, 50000), CODE(1176126), 6);
}

/* Figure 18: GPIO1 is A and GPIO2 is B of a 74HC4052, and probe 1 is on X0. */
static void gpio_pins_select_the_probe(struct kunit *test)
{
	static const struct { u8 cfgr0; int mc, code; } probes[] = {
		{ 0x01, -40000, 2476 }, { 0x21, 0, 2027 },
		{ 0x41, 60000, 981 }, { 0x61, 25000, 1534 },
	};
	struct wire *wire = wire_open(test, "chips=1 multiplexer=4 thermistor-nf=100");

	KUNIT_EXPECT_EQ(test, device_get_child_node_count(&wire->spi->dev), 4);
	for (int i = 0; i < ARRAY_SIZE(probes); i++)
		rig_sim_set(wire->rig, probes[i].mc, "chip1_ntc1_%d_mc", i + 1);
	for (int i = 0; i < ARRAY_SIZE(probes); i++) {
		configure(wire, 1, CONFIG(probes[i].cfgr0));
		KUNIT_EXPECT_NE(test, thermistor_after(wire, 12000), probes[i].code);
		KUNIT_EXPECT_EQ(test, thermistor_after(wire, 100000), probes[i].code);
	}
}

static void writes_top_first_and_reads_bottom_first(struct kunit *test)
{
	struct wire *wire = wire_open(test, "cells=12,7");
	struct rig *rig = wire->rig;
	const u8 *reply;

	/* One group too many, which leaves by the top. */
	put_config(wire, 0, CONFIG(0x67, 0xff));
	put_config(wire, 1, CONFIG(MEASURE | CELL10, 0x40, 0x00, 0x38, 0x11, 0x22));
	put_config(wire, 2, CONFIG(MEASURE, 0x01, 0x08));
	wire_send(wire, WRCFG, 21);
	KUNIT_EXPECT_MEMEQ(test, wire_send(wire, RDCFG, 14) + 7, "\xe9\x40\x00\x38\x11\x22", 6);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_mask"), 0x380);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_vuv"), 0x11);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_vov"), 0x22);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_cell10"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 3);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell12_bleeding"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell19_bleeding"), 1);

	sleep_us(10000);
	run(wire, STCVAD);
	reply = wire_send(wire, RDCV, 19 + 16 + 1) + 19;
	KUNIT_EXPECT_EQ(test, result(reply, 8), CODE(0));
	KUNIT_EXPECT_EQ(test, reply[15], pec(reply, 15));
	KUNIT_EXPECT_EQ(test, reply[16], 0xff);

	/* One group too few reaches the bottom chip alone. */
	configure(wire, 1, CONFIG(STANDBY, 0xff));
	expect_violation(wire, "WRCFG has 7 bytes for 2 chips");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 1);
}

/* At 100 kHz each low bit of a level poll is 10 us. */
static int busy_us(struct wire *wire, u16 command)
{
	const u8 *poll;
	int low = 0;

	wire->spi->max_speed_hz = 100000;
	poll = wire_send(wire, command, 300);
	for (unsigned int i = 0; i < 300; i++)
		low += 8 - hweight8(poll[i]);

	return 10 * low;
}

static void takes_the_datasheets_time(struct kunit *test)
{
	static const struct { int setting; u8 cfgr0; u16 command; int us; } cases[] = {
		{ 13000, 0x01, STCVAD, 13000 }, { 11000, 0x01, STCVAD, 11000 },
		{ 15000, 0x01, STCVAD, 15000 }, { 13000, 0x09, STCVAD, 11000 },
		{ 13000, 0x07, STCVAD, 21000 }, { 13000, 0x01, TEST1, 13000 },
		{ 11000, 0x01, STTMPAD, 2800 }, { 15000, 0x01, STTMPAD, 4100 },
		{ 11000, 0x01, STCVAD_3, 1000 }, { 15000, 0x01, STCVAD_3, 1400 },
		{ 13000, 0x01, DAGN, 16400 }, { 13000, 0x01, CLEAR, 1000 },
		{ 13000, 0x01, PLADC, 0 },
	};
	struct wire *wire = wake(test, 1);

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		rig_sim_set(wire->rig, cases[i].setting, "conversion_us");
		configure(wire, 1, CONFIG(LVLPL | cases[i].cfgr0));
		KUNIT_EXPECT_EQ_MSG(test, busy_us(wire, cases[i].command), cases[i].us, "%u", i);
	}

	/* Toggle polling is low for half of those 24 ms. */
	configure(wire, 1, CONFIG(MEASURE));
	KUNIT_EXPECT_EQ(test, busy_us(wire, PLADC), 12000);
}

static void reads_blank_while_converting(struct kunit *test)
{
	struct wire *wire = wake(test, 1);

	for (int one_by_one = 0; one_by_one < 2; one_by_one++) {
		const u8 *reply;
		int blank = 0;

		rig_sim_set(wire->rig, one_by_one, "blank_one_by_one");
		run(wire, TEST1);
		wire_send(wire, TEST2, 0);
		sleep_us(4000);
		reply = read_group(wire, RDCV, 18);
		for (unsigned int n = 1; n < 12; n++)
			blank += result(reply, n) == BLANK;
		KUNIT_EXPECT_EQ(test, result(reply, 1), 0xaaa);
		KUNIT_EXPECT_EQ(test, result(reply, 12), one_by_one ? 0x555 : BLANK);
		KUNIT_EXPECT_EQ(test, blank == 1, one_by_one);
		sleep_us(10000);
	}
}

static void comparator_sets_flags(struct kunit *test)
{
	struct wire *wire = wake(test, 1);

	/* (156 - 31) x 24 mV is 3.0 V, and (207 - 32) x 24 mV is 4.2 V. Cell 5 is masked. */
	rig_sim_set(wire->rig, 3000000, "cell1_uv");
	rig_sim_set(wire->rig, 4200000, "cell2_uv");
	rig_sim_set(wire->rig, 0, "cell5_uv");
	configure(wire, 1, CONFIG(0x63 | LVLPL, 0, 0, 0x01, 156, 207));
	sleep_us(130000);
	KUNIT_EXPECT_EQ(test, wire_send(wire, PLINT, 1)[0], 0xff);

	rig_sim_set(wire->rig, 2998500, "cell1_uv");
	rig_sim_set(wire->rig, 4201500, "cell2_uv");
	rig_sim_set(wire->rig, 5000000, "cell12_uv");
	KUNIT_EXPECT_MEMEQ(test, read_group(wire, RDFLG, 3), "\x00\x00\x00", 3);
	sleep_us(130000);
	KUNIT_EXPECT_MEMEQ(test, read_group(wire, RDFLG, 3), "\x09\x00\x80", 3);
	KUNIT_EXPECT_EQ(test, wire_send(wire, PLINT, 1)[0], 0x00);
}

static void watchdog_and_heat_open_the_switches(struct kunit *test)
{
	struct wire *wire = wake(test, 1);
	struct rig *rig = wire->rig;

	configure(wire, 1, CONFIG(MEASURE, 0x01));
	sleep_us(900000);
	wire_send(wire, PLADC, 0);
	sleep_us(3000000);
	EXPECT_NEAR(test, rig_sim_get(rig, "cell1_bled_ms"), 1900, 10);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_wdt_driven"), 1);
	KUNIT_EXPECT_MEMEQ(test, read_group(wire, RDCFG, 6), "\xe0\0\0\0\0\0", 6);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_wdt_driven"), 0);

	configure(wire, 1, CONFIG(MEASURE, 0x01));
	rig_sim_set(rig, 146000, "chip1_die_mc");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell1_bleeding"), 0);
	rig_sim_set(rig, 142000, "chip1_die_mc");
	configure(wire, 1, CONFIG(MEASURE, 0x01));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell1_closures"), 2);
	rig_sim_set(rig, 100000, "chip1_die_mc");
	KUNIT_EXPECT_EQ(test, read_group(wire, RDTMP, 5)[4] & 0x10, 0x10);
	KUNIT_EXPECT_EQ(test, read_group(wire, RDTMP, 5)[4] & 0x10, 0);

	/* The host could not know of this standby. */
	run(wire, STCVAD);
}

static void pins_read_back_their_level(struct kunit *test)
{
	struct wire *wire = wire_open(test, "chips=1");

	configure(wire, 1, CONFIG(0x40));
	KUNIT_EXPECT_EQ(test, read_group(wire, RDCFG, 6)[0], 0xc0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "chip1_gpio1_driven"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "chip1_gpio2_driven"), 0);
	rig_sim_set(wire->rig, 0, "chip1_gpio2_level");
	rig_sim_set(wire->rig, 0, "chip1_wdt_level");
	KUNIT_EXPECT_EQ(test, read_group(wire, RDCFG, 6)[0], 0x00);
}

static void self_tests_can_fail(struct kunit *test)
{
	struct wire *wire = wake(test, 1);

	for (int fault = 0; fault < 2; fault++) {
		const u8 *reply;

		rig_sim_set(wire->rig, fault, "chip1_cell_test_fault");
		rig_sim_set(wire->rig, fault, "chip1_temp_test_fault");
		rig_sim_set(wire->rig, fault, "chip1_mux_fault");
		rig_sim_set(wire->rig, fault ? 3000000 : 2400000, "chip1_ref2_uv");
		run(wire, TEST1);
		run(wire, TEMP_TEST1);
		run(wire, DAGN);
		KUNIT_EXPECT_EQ(test, cell(wire, 12) != 0x555, fault);
		KUNIT_EXPECT_EQ(test, result(read_group(wire, RDTMP, 5), 3) != 0x555, fault);
		reply = read_group(wire, RDDGNR, 2);
		KUNIT_EXPECT_EQ(test, reply[1] >> 5 & 1, fault);
		KUNIT_EXPECT_EQ(test, result(reply, 1), fault ? 2512 : 2112);
	}
}

static void open_wires_show_as_described(struct kunit *test)
{
	struct wire *wire = wake(test, 1);
	struct rig *rig = wire->rig;
	int first;

	/* Behind a filter, only the datasheet's method finds the wire. */
	rig_sim_set(rig, 1, "cell3_open_wire");
	rig_sim_set(rig, 470, "filter_nf");
	run(wire, STCVAD);
	EXPECT_NEAR(test, cell(wire, 4), CODE(3700000), 10);
	run(wire, STOWAD);
	first = cell(wire, 4);
	run(wire, STOWAD);
	KUNIT_EXPECT_GT(test, cell(wire, 4) - first, 200000 / 1500);

	rig_sim_set(rig, 0, "filter_nf");
	run(wire, STCVAD);
	KUNIT_EXPECT_EQ(test, cell(wire, 3), CODE(0));
	KUNIT_EXPECT_EQ(test, cell(wire, 4), CODE(0));

	rig_sim_set(rig, 1, "cell0_open_wire");
	rig_sim_set(rig, 1, "cell12_open_wire");
	run(wire, STOWAD);
	KUNIT_EXPECT_LT(test, cell(wire, 1), CODE(0));
	KUNIT_EXPECT_EQ(test, cell(wire, 4), 0xfff);
	KUNIT_EXPECT_LT(test, cell(wire, 12), CODE(0));
}

/* Figure 9's capacitor holds the pin against V-, while 5 A takes 100 mV off each cell. */
static void open_pin_stays_when_the_cells_move(struct kunit *test)
{
	struct wire *wire = wake(test, 1);
	struct rig *rig = wire->rig;

	rig_sim_set(rig, 10000, "filter_nf");
	rig_sim_set(rig, 1, "cell6_open_wire");
	rig_sim_set(rig, -5000000, "load_ua");
	run(wire, STCVAD);
	EXPECT_NEAR(test, cell(wire, 6), CODE(rig_sim_get(rig, "cell6_uv") + 600000), 2);
	EXPECT_NEAR(test, cell(wire, 7), CODE(rig_sim_get(rig, "cell7_uv") - 600000), 2);
}

static void bleeding_moves_and_skews_a_cell(struct kunit *test)
{
	struct wire *wire = wake(test, 1);
	struct rig *rig = wire->rig;

	rig_sim_set(rig, 3600000, "cell1_uv");
	rig_sim_set(rig, 3600000, "cell2_uv");
	configure(wire, 1, CONFIG(MEASURE, 0x01));
	run(wire, STCVAD);
	KUNIT_EXPECT_EQ(test, cell(wire, 1), CODE(3600000));
	run(wire, STCVDC);
	KUNIT_EXPECT_EQ(test, cell(wire, 1), CODE(3540000));
	KUNIT_EXPECT_EQ(test, cell(wire, 2), CODE(3630000));

	/* Until the watchdog, 1 s: about 3.69 V / 37 ohms, or 2.77% of 1 mAh. */
	configure(wire, 1, CONFIG(MEASURE));
	rig_sim_set(rig, 1000, "capacity_uah");
	rig_sim_set(rig, 37, "bleed_ohms");
	rig_sim_set(rig, 500000, "cell1_soc");
	configure(wire, 1, CONFIG(MEASURE, 0x01));
	sleep_us(2000000);
	EXPECT_NEAR(test, rig_sim_get(rig, "cell1_soc"), 500000 - 27750, 100);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell2_uv"), 3600000);
}

static void start_commands_get_lost(struct kunit *test)
{
	struct wire *wire = wake(test, 2);
	const u8 *reply;

	run(wire, TEST1);
	rig_sim_set(wire->rig, 1, "lose_starts");
	rig_sim_set(wire->rig, 1, "lose_clears");
	run(wire, CLEAR);
	run(wire, TEST2);
	KUNIT_EXPECT_EQ(test, cell(wire, 1), 0x555);

	rig_sim_set(wire->rig, 1, "chip2_lose_starts");
	run(wire, TEST2);
	reply = wire_send(wire, RDCV, 38);
	KUNIT_EXPECT_EQ(test, result(reply, 1), 0xaaa);
	KUNIT_EXPECT_EQ(test, result(reply + 19, 1), 0x555);
}

static void miswiring_looks_as_users_report(struct kunit *test)
{
	static const struct { const char *control; int bad, good, bottom, top; } cases[] = {
		{ "no_pullup", 1, 0, 0x00, 0x00 },
		{ "top_of_stack", 1, 0, 0xe0, 0xff },
		{ "reachable_chips", 1, 2, 0xe0, 0x00 },
		{ "reachable_chips", 0, 2, 0xff, 0xff },
	};
	struct wire *wire = wire_open(test, "chips=2");

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		const u8 *reply;

		rig_sim_set(wire->rig, cases[i].bad, "%s", cases[i].control);
		reply = wire_send(wire, RDCFG, 14);
		KUNIT_EXPECT_EQ(test, reply[0], cases[i].bottom);
		KUNIT_EXPECT_NULL(test, memchr_inv(reply + 7, cases[i].top, 7));
		rig_sim_set(wire->rig, cases[i].good, "%s", cases[i].control);
	}
}

/* The prefixes of addresses 0 to 3, with their PECs. */
static const u16 prefixes[] = { 0x8049, 0x814e, 0x8247, 0x8340 };

static const u8 *send_to(struct wire *wire, unsigned int address, u16 command, unsigned int length)
{
	wire->tx[2] = command >> 8;
	wire->tx[3] = command;

	return wire_send(wire, prefixes[address], 2 + length) + 2;
}

static void addressed_chips_share_a_bus(struct kunit *test)
{
	struct wire *wire = wire_open(test, "addressed=1 chips=3 addresses=3,0,1");
	struct rig *rig = wire->rig;

	configure(wire, 1, CONFIG(MEASURE));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 3);
	memcpy(wire->tx + 4, CONFIG(MEASURE, 0x02), 6);
	wire->tx[10] = pec(wire->tx + 4, 6);
	send_to(wire, 0, WRCFG, 7);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell14_bleeding"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 1);

	sleep_us(10000);
	run(wire, TEST1);
	send_to(wire, 1, TEST2, 0);
	sleep_us(15000);
	rig_sim_set(rig, 1, "chip2_silent");
	KUNIT_EXPECT_MEMEQ(test, send_to(wire, 3, RDCV, 20) + 17, "\x55\x0f\xff", 3);
	KUNIT_EXPECT_MEMEQ(test, send_to(wire, 1, RDCV, 20) + 17, "\xaa\xbd\xff", 3);
	KUNIT_EXPECT_NULL(test, memchr_inv(send_to(wire, 0, RDCV, 19), 0xff, 19));
	KUNIT_EXPECT_NULL(test, memchr_inv(send_to(wire, 2, RDCV, 19), 0xff, 19));

	KUNIT_EXPECT_EQ(test, wire_send(wire, RDCV, 1)[0], 0x55 & 0xaa);
	expect_violation(wire, "2 chips answer one read");
}

static void chip_select_takes_time_to_climb(struct kunit *test)
{
	struct wire *wire = wire_open(test, "chips=4");
	struct spi_device *spi = wire->spi;

	/* The first rising edge comes 500 ns into the byte, and 100 ns of that is setup. */
	rig_sim_set(wire->rig, 600, "link_delay_ns");
	spi->cs_setup = (struct spi_delay){ 1400, SPI_DELAY_UNIT_NSECS };
	spi->cs_hold = (struct spi_delay){ 500, SPI_DELAY_UNIT_NSECS };
	spi->cs_inactive = (struct spi_delay){ 2200, SPI_DELAY_UNIT_NSECS };
	KUNIT_EXPECT_EQ(test, wire_send(wire, RDCFG, 28)[21], 0xe0);

	spi->cs_hold.value = 400;
	wire_send(wire, RDCFG, 28);
	expect_violation(wire, "CSBI rose within 1000 ns");

	spi->cs_setup.value = 1300;
	KUNIT_EXPECT_EQ(test, wire_send(wire, RDCFG, 28)[21], 0x00);
	expect_violation(wire, "SCKI reaches chip 4 before CSBI");
}

static void low_lines_draw_current(struct kunit *test)
{
	struct wire *wire = wire_open(test, "chips=2 spi-host=bcm2835");

	wire_send(wire, RDCFG, 14);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "idle_lines_ua"), 1300);
	wire_send(wire, PLADC, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "idle_lines_ua"), 0);
}

static void counts_bad_frames(struct kunit *test)
{
	struct wire *wire = wire_open(test, "cells=11");

	KUNIT_EXPECT_EQ(test, wire_send(wire, RDCFG ^ 1, 1)[0], 0xff);
	expect_violation(wire, "command 02 has the wrong PEC");
	wire_send(wire, 0x2d03, 0);
	expect_violation(wire, "there is no command 2d");
	KUNIT_ASSERT_EQ(test, spi_write(wire->spi, wire->tx, 1), 0);
	expect_violation(wire, "ends before its PEC");

	put_config(wire, 0, CONFIG(MEASURE));
	wire_send(wire, WRCFG, 8);
	expect_violation(wire, "WRCFG has 8 bytes");
	wire->tx[8] ^= 1;
	wire_send(wire, WRCFG, 7);
	expect_violation(wire, "WRCFG data has the wrong PEC");
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "awake_chips"), 0);
	configure(wire, 1, CONFIG(MEASURE));
	expect_violation(wire, "unused but not masked");

	wire->spi->max_speed_hz = 1000001;
	wire_send(wire, RDCFG, 7);
	expect_violation(wire, "above 1 MHz");
	wire->spi->mode = SPI_MODE_0;
	wire_send(wire, RDCFG, 7);
	expect_violation(wire, "is not mode 3");

	wire = wire_open(test, "chips=1 supply=1");
	KUNIT_EXPECT_EQ(test, wire_send(wire, RDCFG, 1)[0], 0xff);
	expect_violation(wire, "V+ is off");
}

static void counts_bad_timing(struct kunit *test)
{
	struct wire *wire = wire_open(test, "chips=1");

	rig_sim_set(wire->rig, 3600000, "cell1_uv");
	configure(wire, 1, CONFIG(MEASURE));
	run(wire, STCVAD);
	KUNIT_EXPECT_GT(test, cell(wire, 1), CODE(3650000));
	expect_violation(wire, "before the reference settled");

	wire_send(wire, STCVAD, 0);
	run(wire, CLEAR);
	expect_violation(wire, "before the conversion ends");

	wire_send(wire, STCVAD, 0);
	configure(wire, 1, CONFIG(STANDBY));
	cell(wire, 12);
	expect_violation(wire, "standby interrupted");

	/* As a real chip did: Clear is ignored, and old results come with a good PEC. */
	configure(wire, 1, CONFIG(MEASURE));
	wire_send(wire, CLEAR, 0);
	run(wire, STCVAD);
	expect_violation(wire, "before the clear ends");
	run(wire, TEST1);
	configure(wire, 1, CONFIG(STANDBY));
	run(wire, CLEAR);
	KUNIT_EXPECT_EQ(test, cell(wire, 1), 0x555);
	expect_violation(wire, "start command in standby");
}

static int make_pec_table(struct kunit_suite *suite)
{
	crc8_populate_msb(pec_table, 0x07);

	return 0;
}

static struct kunit_case cases[] = {
	KUNIT_CASE(replies_as_real_chips_did),
	KUNIT_CASE(takes_every_start_command_of_table_6),
	KUNIT_CASE(converts_cells_and_temperatures),
	KUNIT_CASE(thermistor_follows_its_beta),
	KUNIT_CASE(divider_follows_the_reference),
	KUNIT_CASE(gpio_pins_select_the_probe),
	KUNIT_CASE(writes_top_first_and_reads_bottom_first),
	KUNIT_CASE(takes_the_datasheets_time),
	KUNIT_CASE(reads_blank_while_converting),
	KUNIT_CASE(comparator_sets_flags),
	KUNIT_CASE(watchdog_and_heat_open_the_switches),
	KUNIT_CASE(pins_read_back_their_level),
	KUNIT_CASE(self_tests_can_fail),
	KUNIT_CASE(open_wires_show_as_described),
	KUNIT_CASE(open_pin_stays_when_the_cells_move),
	KUNIT_CASE(bleeding_moves_and_skews_a_cell),
	KUNIT_CASE(start_commands_get_lost),
	KUNIT_CASE(miswiring_looks_as_users_report),
	KUNIT_CASE(addressed_chips_share_a_bus),
	KUNIT_CASE(chip_select_takes_time_to_climb),
	KUNIT_CASE(low_lines_draw_current),
	KUNIT_CASE(counts_bad_frames),
	KUNIT_CASE(counts_bad_timing),
	{ }
};

static struct kunit_suite suite = {
	.name = "sim-ltc6803",
	.suite_init = make_pec_table,
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the LTC6803 model");
MODULE_LICENSE("GPL");
