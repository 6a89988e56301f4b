// SPDX-License-Identifier: GPL-2.0-only
/* The LTC681x model's links and timers, and the rules that it counts. */
#include <linux/module.h>

#include "sim-ltc681x-host.h"

static void writes_top_first_and_reads_bottom_first(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6813", 32, "cells=2");
	const u8 *reply;

	for (unsigned int slot = 0; slot < 32; slot++)
		put_packet(host, slot, BYTES(REFON, 32 - slot, 0, 0, slot ? 0 : 0x02));
	send(host, WRCFGA, 8 * 32);
	reply = read_all(host, RDCFGA);
	for (unsigned int i = 0; i < 32; i++)
		KUNIT_EXPECT_EQ(test, reply[8 * i + 1], i + 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "cell64_bleeding"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "closed_switches"), 1);

	/* Nothing is busy, but the answer takes a clock for each chip. */
	KUNIT_EXPECT_MEMEQ(test, send(host, PLADC, 5), BYTES(0, 0, 0, 0, 0xff), 5);

	rig_sim_set(host->rig, 5, "reachable_chips");
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 5);
	rig_sim_set(host->rig, 1, "chip3_reset");
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 2);
}

static void addressed_chips_answer_alone(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6811", 3, "addressed=1 addresses=9,3,15");
	static const u8 rdcva_of_3[] = { 0x98, 0x04, 0xe8, 0xe6 };

	rig_sim_set(host->rig, 3210000, "cell13_uv");
	convert(host, ADCV);
	KUNIT_EXPECT_EQ(test, result(host, TO(3, RDCVA), 1), 32100);
	KUNIT_EXPECT_MEMEQ(test, host->tx, rdcva_of_3, 4);
	KUNIT_EXPECT_EQ(test, count_replies(host, TO(4, RDCVA)), 0);

	send(host, TO(15, ADCV), 0);
	KUNIT_EXPECT_EQ(test, *send(host, TO(9, PLADC), 1), 0xff);
	KUNIT_EXPECT_EQ(test, *send(host, TO(15, PLADC), 1), 0x00);
	KUNIT_EXPECT_EQ(test, *send(host, PLADC, 1), 0x00);
	write_all(host, TO(15, WRCFGA), BYTES(REFON, 0, 0, 0, 0x01));
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "cell25_bleeding"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "closed_switches"), 1);

	KUNIT_EXPECT_FALSE(test, is_valid(read_all(host, RDCVA)));
	expect_violation(host, "broadcast read");
}

static void idle_ports_lose_a_command(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6811", 4, "");

	sleep_us(4100);
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 4);
	sleep_us(4300);
	send(host, ADCV, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "conversions"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "missed_commands"), 1);
	sleep_us(40);
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 4);

	/* A ripple stops at a port that is still ready. The pulse is over before it gets there. */
	rig_sim_set(host->rig, 6700, "chip3_idle_us");
	sleep_us(5000);
	host->spi->cs_inactive.value = 0;
	host_transfer(host, 0);
	sleep_us(100);
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 3);
}

static void a_long_ripple_outlasts_the_idle_time(struct kunit *test)
{
	struct host *host = host_open(test, "ltc6811", 12, "cells=1");

	pulse(host);
	sleep_us(4 * 400 + 100);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip4_port_ready"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip5_port_ready"), 0);
	sleep_us(8 * 400);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip12_port_ready"), 1);
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 0);
}

static void the_ltc6820_idles_first(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6811", 2, "ltc6820=1 spi-mode=0");

	KUNIT_EXPECT_EQ(test, host->spi->mode & SPI_MODE_X_MASK, SPI_MODE_0);
	sleep_us(4000);
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 0);
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 2);
	rig_sim_set(host->rig, 1, "ltc6820_en");
	sleep_us(4000);
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 2);
}

static void stalls_lose_frames(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6811", 2, "");
	unsigned int whole = 0, late = 0;

	rig_sim_set(host->rig, 2, "stall_frame");
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 2);
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "stalls"), 1);

	/* Of stalls up to 10 ms, 43% are shorter than the idle time. */
	rig_sim_set(host->rig, 1, "stall_one_in");
	for (unsigned int i = 0; i < 100; i++)
		whole += count_replies(host, RDCFGA) == 2;
	EXPECT_NEAR(test, whole, 43, 15);

	/* A write counts when chip select rises, so it now has two stalls to survive: 18%. */
	rig_sim_set(host->rig, 1, "stall_in_frames");
	for (unsigned int i = 1; i <= 100; i++) {
		write_all(host, WRCFGA, BYTES(REFON, 0, 0, 0, i));
		late += rig_sim_get(host->rig, "chip2_dcc") == i;
	}
	EXPECT_NEAR(test, late, 18, 12);
}

static void the_watchdog_resets_the_configuration(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6813", 1, "");

	write_all(host, WRCFGA, BYTES(REFON | ADCOPT, 1, 2, 3, 0x01));
	write_all(host, WRCFGB, BYTES(0x00, 0x02));
	sleep_us(1700000);
	wake(host);
	read_group(host, RDSTATA);
	sleep_us(1700000);
	wake(host);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "closed_switches"), 2);

	/* The read fed it, and the pulse did not. */
	sleep_us(110000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "closed_switches"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip1_state"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip1_gpios_pulled_down"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip1_watchdog_resets"), 1);

	/* What was meant as 2 kHz, and a second start that the host cannot be blamed for */
	wake(host);
	send(host, WITH_MD(ADCV, 3), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip1_filter_hz"), 26);
	send(host, ADCV, 0);
	rig_finish(host->rig);

	host = host_start(test, "ltc6804", 1, "");
	for (unsigned int i = 0; i < 3; i++) {
		sleep_us(1700000);
		pulse(host);
	}
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "awake_chips"), 1);
}

static void the_discharge_timer_outlives_the_host(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6811", 2, "");

	/* One minute. The second switch has a third of each 30 s. */
	rig_sim_set(host->rig, 0, "chip2_dten");
	write_all(host, WRPWM, BYTES(0x5f));
	write_all(host, WRCFGA, BYTES(REFON, 1, 2, 3, 0x03, 0x20));
	KUNIT_EXPECT_EQ(test, read_group(host, RDCFGA)[5], 0x20);
	sleep_us(31000000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip2_dcc"), 0);
	EXPECT_NEAR(test, rig_sim_get(host->rig, "cell2_bled_ms"), 1800 + 10000, 10);

	wake(host);
	KUNIT_EXPECT_MEMEQ(test, read_group(host, RDCFGA), BYTES(0x02, 0, 0, 0, 0x03, 0x10), 6);
	sleep_us(31000000);
	EXPECT_NEAR(test, rig_sim_get(host->rig, "cell1_bled_ms"), 60000, 10);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "closed_switches"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip1_state"), 0);
}

static void heat_opens_the_switches(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6811", 1, "");

	write_all(host, WRCFGA, BYTES(REFON, 0, 0, 0, 0x01));
	write_all(host, WRSCTRL, BYTES(0x80));
	send(host, STSCTRL, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "closed_switches"), 2);
	rig_sim_set(host->rig, 151000, "chip1_die_mc");
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "closed_switches"), 0);
	write_all(host, WRCFGA, BYTES(REFON, 0, 0, 0, 0x04));
	sleep_us(3000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "cell3_bled_ms"), 0);
	rig_sim_set(host->rig, 30000, "chip1_die_mc");
	KUNIT_EXPECT_EQ(test, read_group(host, RDSTATB)[5] & 1, 1);
	KUNIT_EXPECT_EQ(test, read_group(host, RDSTATB)[5] & 1, 0);
}

static void lost_commands_leave_what_was_there(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6811", 1, "");

	convert(host, CVST1);
	rig_sim_set(host->rig, 1, "chip1_lose_clears");
	rig_sim_set(host->rig, 1, "chip1_lose_starts");
	rig_sim_set(host->rig, 1, "chip1_lose_writes");
	for (int second = 0; second < 2; second++) {
		send(host, CLRCELL, 0);
		KUNIT_EXPECT_EQ(test, cell(host, 1), second ? BLANK : 0x9555);
		convert(host, ADCV);
		KUNIT_EXPECT_EQ(test, cell(host, 1), second ? 36910 : 0x9555);
		write_all(host, WRCFGA, BYTES(REFON, 0x12));
		KUNIT_EXPECT_EQ(test, read_group(host, RDCFGA)[1], second ? 0x12 : 0);
	}
}

static void counts_bad_frames(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6811", 2, "");

	memset(host->tx, 0xff, 8);
	host_transfer(host, 8);
	host->tx[0] = 0x03;
	host_transfer(host, 4);
	expect_violation(host, "command 03ff has the wrong PEC");
	/* What one team sent for ADOW down */
	send(host, 0x348, 0);
	expect_violation(host, "command 0348 is unknown");
	send(host, MUTE, 0);
	expect_violation(host, "command 0028 is unknown");
	send(host, TO(0, ADCV), 0);
	expect_violation(host, "command 8360 is unknown");

	put_packet(host, 0, BYTES(REFON));
	send(host, WRCFGA, 8);
	expect_violation(host, "8 bytes of data, not 16");
	put_packet(host, 1, BYTES(REFON, 0, 0, 0, 0x01));
	host->tx[4 + 8 + 7] ^= 2;
	send(host, WRCFGA, 16);
	expect_violation(host, "chip 1: written data has the wrong PEC");
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "closed_switches"), 0);

	host->spi->mode = SPI_MODE_0;
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 0);
	expect_violation(host, "is not mode 3");
	host->spi->mode = SPI_MODE_3;
	host->spi->max_speed_hz = 2000000;
	KUNIT_EXPECT_EQ(test, count_replies(host, RDCFGA), 0);
	expect_violation(host, "above 1 MHz");
}

static void counts_bad_timing(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6811", 1, "");
	struct spi_transfer close[2] = {
		{ .cs_change = true, .cs_change_delay = { 100, SPI_DELAY_UNIT_NSECS } },
	};

	send(host, ADCV, 0);
	send(host, CVST1, 0);
	expect_violation(host, "chip 1: start command");
	wait_awake(host, 3);
	KUNIT_EXPECT_EQ(test, cell(host, 1), 36910);
	rig_sim_set(host->rig, 1, "busy_restarts");
	send(host, ADCV, 0);
	convert(host, CVST1);
	expect_violation(host, "chip 1: start command");
	KUNIT_EXPECT_EQ(test, cell(host, 1), 0x9555);

	rig_sim_set(host->rig, 1, "check_cs_timing");
	send(host, CLRCELL, 0);
	expect_violation(host, "CSB fell");
	host->spi->cs_setup = (struct spi_delay){ 500, SPI_DELAY_UNIT_NSECS };
	send(host, CLRCELL, 0);
	expect_violation(host, "CSB rose");
	host->spi->cs_hold = (struct spi_delay){ 300, SPI_DELAY_UNIT_NSECS };
	send(host, CLRCELL, 0);
	host->spi->cs_inactive.value = 0;
	KUNIT_EXPECT_EQ(test, spi_sync_transfer(host->spi, close, 2), 0);
	expect_violation(host, "CSB was high");
}

static void counts_what_an_ltc6804_cannot_do(struct kunit *test)
{
	struct host *host = host_start(test, "ltc6804", 1, "");

	send(host, WITH_MD(ADCV, 0), 0);
	expect_violation(host, "command 0260 is unknown");
	send(host, ADCVSC, 0);
	expect_violation(host, "command 0567 is unknown");
	KUNIT_EXPECT_EQ(test, *send(host, ADCV, 1), 0xff);
	send(host, PLADC, 1);
	expect_violation(host, "PLADC");
	wait_awake(host, 3);

	convert(host, ADCV + 1);
	convert(host, ADSTAT + 4);
	KUNIT_EXPECT_EQ(test, result(host, RDSTATB, 1), 30000);
	convert(host, ADCV);
	convert(host, ADSTAT + 4);
	expect_violation(host, "VD alone");
	KUNIT_EXPECT_EQ(test, cell(host, 1), BLANK);
}

static void counts_bad_i2c(struct kunit *test)
{
	static const u8 select[] = { 0x69, 0x08, 0x00, 0x89, 0x70, 0x00 };
	struct host *host = host_start(test, "ltc6811", 1, "multiplexer=8 mux=ltc1380");

	write_all(host, WRCOMM, select);
	send(host, STCOMM, 0);
	expect_violation(host, "STCOMM has 0 clocks");
	send(host, STCOMM, 3);
	expect_violation(host, "SCL of 500000 Hz");

	host->speed_hz = 200000;
	write_all(host, WRCOMM, BYTES(0x69, 0x03));
	send(host, STCOMM, 3);
	expect_violation(host, "FCOM 3 is not defined");

	/* With SDA held low, a byte that nobody got looks acknowledged. */
	write_all(host, WRCFGA, BYTES(REFON & ~0x40));
	write_all(host, WRCOMM, select);
	send(host, STCOMM, 3);
	expect_violation(host, "pulled down");
	KUNIT_EXPECT_EQ(test, read_group(host, RDCOMM)[1] & 0x0f, 0x7);
	KUNIT_EXPECT_EQ(test, rig_sim_get(host->rig, "chip1_position"), 0);
}

static void refuses_boards_that_cannot_be_built(struct kunit *test)
{
	static const struct { const char *board, *options, *cause; } boards[] = {
		{ "ltc6813", "addressed=1", "daisy chain only" },
		{ "ltc6811", "chips=33", "from 1 to 32" },
		{ "ltc6811", "addressed=1 chips=17", "from 1 to 16" },
		{ "ltc6811", "addressed=1 chips=2 addresses=1,16", "addresses=1,16 is not" },
		{ "ltc6811", "spi-mode=0", "has the option spi-mode" },
		{ "ltc6811", "multiplexer=32", "cannot select among 32" },
		{ "ltc6811", "multiplexer=4 thermistors=both", "GPIO2 cannot both" },
	};
	struct rig *rig = rig_create(test, "ltc6811", "chips=1");

	for (unsigned int i = 0; i < ARRAY_SIZE(boards); i++) {
		struct cellmon_sim *sim = cellmon_sim_create(boards[i].board, boards[i].options);

		KUNIT_ASSERT_PTR_EQ_MSG(test, sim, ERR_PTR(-EINVAL), "%s", boards[i].options);
		KUNIT_EXPECT_TRUE_MSG(test, rig_logged(rig, boards[i].cause), "board %u", i);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(writes_top_first_and_reads_bottom_first),
	KUNIT_CASE(addressed_chips_answer_alone),
	KUNIT_CASE(idle_ports_lose_a_command),
	KUNIT_CASE(a_long_ripple_outlasts_the_idle_time),
	KUNIT_CASE(the_ltc6820_idles_first),
	KUNIT_CASE(stalls_lose_frames),
	KUNIT_CASE(the_watchdog_resets_the_configuration),
	KUNIT_CASE(the_discharge_timer_outlives_the_host),
	KUNIT_CASE(heat_opens_the_switches),
	KUNIT_CASE(lost_commands_leave_what_was_there),
	KUNIT_CASE(counts_bad_frames),
	KUNIT_CASE(counts_bad_timing),
	KUNIT_CASE(counts_what_an_ltc6804_cannot_do),
	KUNIT_CASE(counts_bad_i2c),
	KUNIT_CASE(refuses_boards_that_cannot_be_built),
	{ }
};

static struct kunit_suite suite = {
	.name = "sim-ltc681x-link",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the LTC681x model's links, timers and rules");
MODULE_LICENSE("GPL");
