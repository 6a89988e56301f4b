// SPDX-License-Identifier: GPL-2.0-only
/* The ATA6870N model's checksum under each reading, and every rule that it counts. */

#include <linux/crc8.h>
#include <linux/module.h>

#include "sim-ata6870n-host.h"

DECLARE_CRC8_TABLE(crc_table);

#define CRC(...) \
	crc8(crc_table, (const u8[]){ __VA_ARGS__ }, sizeof((const u8[]){ __VA_ARGS__ }), 0)
#define SEND_CHECKED(host, chips, ...) SEND(host, chips, __VA_ARGS__, CRC(__VA_ARGS__))

/* Exactly one more violation has been counted, and logged as @rule. */
static void expect_broken(struct host *host, const char *rule)
{
	s64 expected = ++host->rig->expected_violations;

	KUNIT_EXPECT_EQ_MSG(host->test, rig_sim_get(host->rig, "violations"), expected, "%s", rule);
	KUNIT_EXPECT_TRUE_MSG(host->test, rig_logged(host->rig, rule), "%s", rule);
}

static void chip_sends_checksum(struct kunit *test)
{
	static const u8 burst[16] = { RD_BURST };
	struct host *host = host_start(test, "chips=1");
	u8 covered[15] = { RD_BURST };
	const u8 *reply;
	int words[7];

	/* Table 7-16 vouches for the kernel's routine, which then judges the model. */
	KUNIT_ASSERT_EQ(test, CRC(0x57), 0xa2);

	host_acquire(host, 1, 0x03, words);
	SEND(host, CHIP(1), WR_CTRL, 0x10);
	reply = host_frame(host, CHIP(1), burst, sizeof(burst));
	memcpy(covered + 1, reply, 14);
	KUNIT_EXPECT_EQ(test, host_word(reply), words[0]);
	KUNIT_EXPECT_EQ(test, reply[14], crc8(crc_table, covered, sizeof(covered), 0));
	SEND_CHECKED(host, CHIP(1), WR_UDV_THRESH, 0x01, 0x23);
	EXPECT_CONTROL(host, 0x123, "chip1_udv_threshold");
	host_irq_word(host);
	EXPECT_CONTROL(host, 0, "checksum_errors");

	SEND_CHECKED(host, CHIP(1), RD_CTRL, 0);
	EXPECT_CONTROL(host, CHK_ERROR, "chip1_status");
	EXPECT_CONTROL(host, 1, "checksum_errors");
}

static void host_sends_checksum(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1 read-checksum=host");

	SEND(host, CHIP(1), WR_CTRL, 0x10);
	KUNIT_EXPECT_EQ(test, host_word(SEND_CHECKED(host, CHIP(1), RD_STATUS, 0)), POR << 8);
	EXPECT_CONTROL(host, 0, "chip1_status");
	KUNIT_EXPECT_EQ(test, host_word(SEND(host, CHIP(1), RD_CTRL, 0, 0)), 0x1000);
	EXPECT_CONTROL(host, CHK_ERROR, "chip1_status");
	EXPECT_CONTROL(host, 1, "checksum_errors");
}

static void enabling_write(struct kunit *test)
{
	for (int carries = 0; carries <= 1; carries++) {
		struct host *host = host_start(test, carries ? "chips=2 enable-has-checksum=1" :
							       "chips=2");

		SEND(host, CHIP(1), WR_CTRL, 0x10);
		SEND_CHECKED(host, CHIP(2), WR_CTRL, 0x10);
		EXPECT_CONTROL(host, !carries, "chip1_checksum");
		EXPECT_CONTROL(host, carries, "chip2_checksum");
		EXPECT_CONTROL(host, POR | COMM_ERROR, "chip%d_status", 2 - carries);
		SEND_CHECKED(host, CHIP(1 + carries), WR_CTRL, 0);
		EXPECT_CONTROL(host, 0, "chip%d_checksum", 1 + carries);
		EXPECT_CONTROL(host, 1, "checksum_errors");
	}
}

static void one_chip_differs_after_reset(struct kunit *test)
{
	struct host *host = host_start(test, "chips=2");

	SEND(host, 0x0003, WR_CTRL, 0x10);
	SET(host, 1, "chip2_reset");
	SEND_CHECKED(host, 0x0003, WR_DISCH, 0x01);
	SEND(host, 0x0003, WR_DISCH, 0x02);
	SEND(host, CHIP(1), WR_DISCH, 0x04, CRC(WR_DISCH, 0x04) ^ 1);
	EXPECT_CONTROL(host, 0x01, "chip1_discharge");
	EXPECT_CONTROL(host, 0x02, "chip2_discharge");
	EXPECT_CONTROL(host, POR | COMM_ERROR | CHK_ERROR, "chip1_status");
	EXPECT_CONTROL(host, POR | COMM_ERROR, "chip2_status");
	EXPECT_CONTROL(host, 3, "checksum_errors");
}

struct bad_frame {
	const char *rule;
	unsigned int length;
	u8 bytes[6];
};

static const struct bad_frame bad_frames[] = {
	{ "half an identification field", 1, { 0 } },
	{ "no such register", 4, { 0, 1, 0x0e } },
	{ "write to a read-only register", 4, { 0, 1, 0x0d } },
	{ "read of a write-only register", 4, { 0, 1, 0x08 } },
	{ "wrong length", 3, { 0, 1, WR_DISCH } },
	{ "wrong length", 6, { 0, 1, WR_DISCH } },
	{ "wrong length", 6, { 0, 1, RD_BURST } },
	{ "factory test register", 4, { 0, 1, 0x18 } },
	{ "factory test register", 4, { 0, 1, 0x1b } },
	{ "factory test register", 5, { 0, 1, 0x24 } },
	{ "read of several chips", 4, { 0, 3, RD_REV_ID } },
	{ "test mode enabled", 4, { 0, 3, WR_CTRL, 0x04 } },
	{ "forbidden VoltMode", 4, { 0, 1, WR_OPERATION, 0x04 } },
	{ "bit 0 of Rstr", 4, { 0, 1, WR_RSTR, 0x01 } },
};

static void frame_rules(struct kunit *test)
{
	struct host *host = host_start(test, "chips=2");

	for (unsigned int i = 0; i < ARRAY_SIZE(bad_frames); i++) {
		memcpy(host->tx, bad_frames[i].bytes, bad_frames[i].length);
		host_transfer(host, bad_frames[i].length);
		expect_broken(host, bad_frames[i].rule);
	}
	EXPECT_CONTROL(host, 0, "checksum_errors");
}

static void sequence_rules(struct kunit *test)
{
	struct host *host = host_start(test, "chips=2");

	SEND(host, 0x0003, WR_OPERATION, 0x03);
	SEND(host, 0x0003, WR_OPERATION, 0x0b);
	expect_broken(host, "requested during another");
	host_read16(host, 1, RD_DATA);
	expect_broken(host, "read during a conversion");
	sleep_us(8300);
	SEND(host, 0x0003, WR_OPERATION, 0x0b);
	expect_broken(host, "before Status was read");
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_OPERATION), 0x03);

	SEND(host, CHIP(1), WR_TIMER, 1);
	sleep_us(100);
	SEND(host, CHIP(1), WR_TIMER, 2);
	/* Long enough for CLK, too short for the timer. */
	SEND(host, CHIP(1), WR_TIMER, 3);
	expect_broken(host, "LFTimer written twice");
}

static void sck_rules(struct kunit *test)
{
	static const struct {
		const char *options;
		u32 max_hz;
		const char *rule;
	} limits[] = {
		{ "chips=1 clock-hz=450000", 225000, "above half of CLK" },
		{ "chips=5 clock-hz=550000", 250000, "too fast for 5 chips" },
		{ "chips=6", 125000, "too fast for 6 chips" },
		{ "chips=9", 125000, "too fast for 9 chips" },
		{ "chips=10", 62500, "too fast for 10 chips" },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(limits); i++) {
		char options[64];
		struct host *host;

		snprintf(options, sizeof(options), "spi-hz=1000000 %s", limits[i].options);
		host = host_start(test, options);
		host->speed_hz = limits[i].max_hz;
		SEND(host, CHIP(1), WR_DISCH, 0x01);
		host->speed_hz++;
		SEND(host, CHIP(1), WR_DISCH, 0x02);
		expect_broken(host, limits[i].rule);
		EXPECT_CONTROL(host, 0x01, "chip1_discharge");
	}
}

static void clk_range(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1 clock-hz=449999");

	host_irq_word(host);
	expect_broken(host, "CLK of 449999 Hz");
	host = host_start(test, "chips=1 clock-hz=550001");
	host_irq_word(host);
	expect_broken(host, "CLK of 550001 Hz");
}

/* The host is too slow to miss a gap of 8 us, so this CLK stretches the gap to 2 ms. */
static void clk_gaps(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1 clock-hz=2000");
	struct spi_transfer held = {
		.tx_buf = host->tx, .len = 1, .speed_hz = 1000, .cs_change = 1,
	};

	/* Each frame that the chip hears also breaks the range of CLK. */
	host->speed_hz = 1000;
	host_irq_word(host);
	host->rig->expected_violations++;
	expect_broken(host, "periods before a frame");
	EXPECT_CONTROL(host, POR | COMM_ERROR, "chip1_status");

	sleep_us(1500);
	host_irq_word(host);
	host->rig->expected_violations++;
	expect_broken(host, "periods between frames");

	sleep_us(2000);
	host_irq_word(host);
	expect_broken(host, "CLK of 2000 Hz");
	host_clock(host, false);
	expect_broken(host, "periods after a frame");

	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_REV_ID), 0);
	expect_broken(host, "without CLK");

	host_clock(host, true);
	sleep_us(2000);
	KUNIT_ASSERT_EQ(test, spi_sync_transfer(host->spi, &held, 1), 0);
	host_clock(host, false);
	host_transfer(host, 1);
	host->rig->expected_violations++;
	expect_broken(host, "stopped during a frame");
}

static void mode_and_power_rules(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1");

	gpiod_set_value_cansleep(host->powerdown, 1);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_REV_ID), 0);
	expect_broken(host, "while powered down");
	gpiod_set_value_cansleep(host->powerdown, 0);
	sleep_us(3300);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_REV_ID), 0);
	expect_broken(host, "before power-up has ended");

	host->spi->mode = SPI_MODE_1;
	KUNIT_ASSERT_EQ(test, spi_setup(host->spi), 0);
	host_irq_word(host);
	expect_broken(host, "in place of mode 0");
}

static int make_crc_table(struct kunit_suite *suite)
{
	crc8_populate_msb(crc_table, 0x07);
	return 0;
}

static struct kunit_case cases[] = {
	KUNIT_CASE(chip_sends_checksum),
	KUNIT_CASE(host_sends_checksum),
	KUNIT_CASE(enabling_write),
	KUNIT_CASE(one_chip_differs_after_reset),
	KUNIT_CASE(frame_rules),
	KUNIT_CASE(sequence_rules),
	KUNIT_CASE(sck_rules),
	KUNIT_CASE(clk_range),
	KUNIT_CASE(clk_gaps),
	KUNIT_CASE(mode_and_power_rules),
	{ }
};

static struct kunit_suite suite = {
	.name = "sim-ata6870n-rules",
	.suite_init = make_crc_table,
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the ATA6870N model's checksum and rules");
MODULE_LICENSE("GPL");
