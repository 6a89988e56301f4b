// SPDX-License-Identifier: GPL-2.0-only
/* The ATA6870N model against its datasheet, with no driver in between. */

#include <linux/module.h>

#include "sim-ata6870n-host.h"

static void reset_values(struct kunit *test)
{
	static const u8 expected[][2] = {
		{ RD_REV_ID, 0x02 }, { RD_CTRL, 0 }, { RD_OPERATION, 0x02 }, { RD_OP_STATUS, 0 },
		{ RD_IRQ_MASK, 0 }, { RD_STATUS, 0x20 }, { RD_STATUS, 0 }, { RD_UDV_STATUS, 0 },
		{ RD_DISCH, 0 }, { RD_READ_SEL, 0 }, { RD_TIMER, 0xf9 },
	};
	struct host *host = host_start(test, "chips=2");

	for (unsigned int i = 0; i < ARRAY_SIZE(expected); i++)
		KUNIT_EXPECT_EQ_MSG(test, host_read(host, 2, expected[i][0]), expected[i][1],
				    "control field %#x", expected[i][0]);
	KUNIT_EXPECT_EQ(test, host_read16(host, 2, RD_UDV_THRESH), 0x0570);
	KUNIT_EXPECT_EQ(test, host_read16(host, 2, RD_DATA), 0);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_REV_ID), 0x0a);
	KUNIT_EXPECT_EQ(test, host_read(host, 3, RD_REV_ID), 0);

	SET(host, 5, "chip1_revision");
	SET(host, 0, "chip1_mfirst");
	SET(host, 1, "chip1_pow_ena");
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_REV_ID), 0x15);
	SET(host, 1, "undefined_bits");
	KUNIT_EXPECT_EQ(test, host_read16(host, 2, RD_UDV_THRESH), 0xf570);
}

static void addressing(struct kunit *test)
{
	struct host *host = host_start(test, "");

	KUNIT_EXPECT_GT(test, host->spi->irq, 0);
	SEND(host, 0x8008, WR_DISCH, 0x21);
	for (int chip = 1; chip <= 16; chip++)
		EXPECT_CONTROL(host, chip == 4 || chip == 16 ? 0x21 : 0, "chip%d_discharge", chip);
	EXPECT_CONTROL(host, 1, "cell19_bleeding");
	EXPECT_CONTROL(host, 1, "cell96_bleeding");

	KUNIT_EXPECT_EQ(test, host_irq_word(host), 0);
	SET(host, 1, "chip3_comm_error");
	SET(host, 1, "chip16_chk_error");
	KUNIT_EXPECT_EQ(test, host_irq_word(host), 0x2001);
	SEND(host, CHIP(3), WR_IRQ_MASK, COMM_ERROR);
	KUNIT_EXPECT_EQ(test, host_irq_word(host), 0x0001);
	EXPECT_CONTROL(host, COMM_ERROR, "chip3_irq_mask");
	EXPECT_CONTROL(host, 1, "pin_irq");

	SET(host, 15, "reachable_chips");
	EXPECT_CONTROL(host, 0, "pin_irq");
	KUNIT_EXPECT_EQ(test, host_read(host, 16, RD_DISCH), 0);
	SEND(host, 0xffff, WR_DISCH, 0);
	EXPECT_CONTROL(host, 0, "cell19_bleeding");
	EXPECT_CONTROL(host, 1, "cell96_bleeding");
}

static void bare_board(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1 irq=0 powerdown=0");
	int words[7];

	KUNIT_EXPECT_LE(test, host->spi->irq, 0);
	KUNIT_EXPECT_NULL(test, host->powerdown);
	KUNIT_EXPECT_EQ(test, host_acquire(host, 1, 0x03, words), POR | READY);
}

static void operation_states(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1 clock-hz=450000");

	/* 4097 periods of this clock are 9104 us. */
	SEND(host, CHIP(1), WR_OPERATION, 0x03);
	sleep_us(8800);
	EXPECT_CONTROL(host, 0, "pin_irq");
	sleep_us(310);
	EXPECT_CONTROL(host, 1, "pin_irq");
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_OP_STATUS), 2);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_OP_STATUS), 0);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_OPERATION), 0x03);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_STATUS), POR | READY);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_OPERATION), 0x02);
	EXPECT_CONTROL(host, 0, "pin_irq");

	SEND(host, CHIP(1), WR_OPERATION, 0x03);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_OP_STATUS), 1);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_OP_STATUS), 1);
	SEND(host, CHIP(1), WR_OPERATION, 0x02);
	sleep_us(10000);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_OP_STATUS), 3);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_STATUS), 0);
	EXPECT_CONTROL(host, 2, "conversions");
}

static void cell_codes(struct kunit *test)
{
	/* Top cell first. 1.5 V is the reset value of UdvThresh, 0x570, to one code. */
	static const int uv[] = { 5000000, 4000000, 3700000, 2000000, 1500000, 0 };
	static const int codes[] = { 3686, 3031, 2834, 1721, 1393, 410 };
	struct host *host = host_start(test, "chips=1 offset=410");
	int words[7];

	for (int i = 0; i < 6; i++)
		SET(host, uv[i], "cell%d_uv", 6 - i);
	host_acquire(host, 1, 0x03, words);
	for (int i = 0; i < 6; i++) {
		KUNIT_EXPECT_EQ(test, words[i], codes[i]);
		SEND(host, CHIP(1), WR_READ_SEL, 5 - i);
		KUNIT_EXPECT_EQ(test, host_read16(host, 1, RD_DATA), codes[i]);
	}
}

static void offsets(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1");
	int zero[7], words[7], low = INT_MAX, high = 0;

	host_acquire(host, 1, 0x01, zero);
	for (int i = 0; i < 6; i++) {
		low = min(low, zero[i]);
		high = max(high, zero[i]);
		SET(host, 2500000, "cell%d_uv", i + 1);
	}
	KUNIT_EXPECT_EQ(test, low, 385);
	KUNIT_EXPECT_EQ(test, high, 435);

	host_acquire(host, 1, 0x03, words);
	for (int i = 0; i < 6; i++)
		EXPECT_NEAR(test, 400000 * (words[i] - zero[i]) / (3031 - zero[i]), 250000, 78);

	SET(host, -9, "offset_drift");
	host_acquire(host, 1, 0x01, words);
	for (int i = 0; i < 7; i++)
		KUNIT_EXPECT_EQ(test, words[i], zero[i] - 9);
}

static void temperature_codes(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1 offset=410 thermistors=none");
	int words[7];

	/* Table 7-10 */
	SET(host, 600000, "chip1_aux1_uv");
	SET(host, 1200000, "chip1_aux2_uv");
	SET(host, 4000000, "cell6_uv");
	host_acquire(host, 1, 0x01, words);
	KUNIT_EXPECT_EQ(test, words[6], 410);
	host_acquire(host, 1, 0x23, words);
	KUNIT_EXPECT_EQ(test, words[6], 956);
	KUNIT_EXPECT_EQ(test, words[0], 410);
	host_acquire(host, 1, 0x1b, words);
	KUNIT_EXPECT_EQ(test, words[6], 956);
	KUNIT_EXPECT_EQ(test, words[0], 3031);
	host_acquire(host, 1, 0x0b, words);
	KUNIT_EXPECT_EQ(test, words[6], 1502);
}

static void spare_inputs(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1 cells=4 offset=410");
	int words[7];

	SET(host, 4000000, "cell4_uv");
	SET(host, 2000000, "cell3_uv");
	host_acquire(host, 1, 0x03, words);
	KUNIT_EXPECT_MEMEQ(test, words, ((int[]){ 3031, 410, 410, 1721 }), 4 * sizeof(int));
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_UDV_STATUS), 0x18);

	SEND(host, CHIP(1), WR_DISCH, 0x18);
	EXPECT_CONTROL(host, 0, "cell4_bleeding");
	SEND(host, CHIP(1), WR_DISCH, 0x20);
	EXPECT_CONTROL(host, 1, "cell4_bleeding");
}

static void undervoltage(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1 offset=410");
	int words[7];

	SEND(host, CHIP(1), WR_UDV_THRESH, 1721 >> 8, 1721 & 0xff);
	EXPECT_CONTROL(host, 1721, "chip1_udv_threshold");
	for (int round = 0; round < 2; round++) {
		SET(host, 2000000, "cell2_uv");
		KUNIT_EXPECT_EQ(test, host_acquire(host, 1, 0x03, words) & ~POR, READY);
		KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_UDV_STATUS), 0);
		SET(host, 1999000, "cell2_uv");
		KUNIT_EXPECT_EQ(test, host_acquire(host, 1, 0x03, words), READY | UDV);
		KUNIT_EXPECT_EQ(test, host_acquire(host, 1, 0x03, words), READY);
		KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_UDV_STATUS), 0x02);
	}
}

static void discharge_skew(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1");
	int rested[7], words[7];

	host_acquire(host, 1, 0x03, rested);
	SEND(host, CHIP(1), WR_OPERATION, 0x03);
	SEND(host, CHIP(1), WR_DISCH, 0x20);
	sleep_us(8300);
	host_read(host, 1, RD_STATUS);
	host_burst(host, 1, words);
	KUNIT_EXPECT_LT(test, words[0], rested[0] - 2);
	KUNIT_EXPECT_EQ(test, words[2], rested[2]);

	SEND(host, CHIP(1), WR_DISCH, 0);
	host_acquire(host, 1, 0x03, words);
	KUNIT_EXPECT_LT(test, words[0], rested[0] - 2);

	SEND(host, CHIP(1), WR_DISCH, 0x20);
	SEND(host, CHIP(1), WR_DISCH, 0);
	sleep_us(10000);
	host_acquire(host, 1, 0x03, words);
	EXPECT_NEAR(test, words[0], rested[0], 1);
}

static void open_wire(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1 offset=410");
	int words[7];

	SET(host, 3000000, "cell5_uv");
	SET(host, 1000000, "cell6_uv");
	SET(host, 1, "cell5_open_wire");
	host_acquire(host, 1, 0x03, words);
	KUNIT_EXPECT_EQ(test, words[0], 1721);
	KUNIT_EXPECT_EQ(test, words[1], 1721);
	SEND(host, CHIP(1), WR_DISCH, 0x20);
	host_acquire(host, 1, 0x03, words);
	KUNIT_EXPECT_EQ(test, words[0], 410);
}

static void low_frequency_timer(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1");

	SEND(host, CHIP(1), WR_CTRL, 0x08);
	EXPECT_NEAR(test, rig_sim_get(host->rig, "chip1_timer_us"), 59965000, 500);
	SEND(host, CHIP(1), WR_READ_SEL, 7);
	sleep_ms(1100);
	KUNIT_EXPECT_EQ(test, host_read16(host, 1, RD_DATA), 2);

	/* A period below the count restarts it. This one is 164 ms. */
	SEND(host, CHIP(1), WR_TIMER, 0x01);
	sleep_us(160000);
	EXPECT_CONTROL(host, 0, "pin_irq");
	sleep_us(4000);
	EXPECT_CONTROL(host, 1, "pin_irq");
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_STATUS), POR | TIMER_DONE);
	sleep_us(164000);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_STATUS), TIMER_DONE);

	sleep_ms(100);
	SEND(host, CHIP(1), WR_RSTR, 0x02);
	sleep_ms(100);
	SEND(host, CHIP(1), WR_CTRL, 0);
	sleep_ms(200);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_STATUS), 0);
}

static void power_down(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1");

	SEND(host, CHIP(1), WR_DISCH, 0x01);
	gpiod_set_value_cansleep(host->powerdown, 1);
	sleep_us(9500);
	gpiod_set_value_cansleep(host->powerdown, 0);
	sleep_us(3800);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_DISCH), 0x01);
	host_read(host, 1, RD_STATUS);

	gpiod_set_value_cansleep(host->powerdown, 1);
	sleep_us(10000);
	EXPECT_CONTROL(host, 0, "cell1_bleeding");
	EXPECT_CONTROL(host, 0, "awake_chips");
	EXPECT_CONTROL(host, 1, "pin_irq");
	KUNIT_EXPECT_EQ(test, cellmon_sim_set(host->rig->sim, "abandon", 1), -EHOSTDOWN);
	gpiod_set_value_cansleep(host->powerdown, 0);
	sleep_us(3800);
	EXPECT_CONTROL(host, 0, "pin_irq");
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_STATUS), POR);
}

/* Figure 7-1, with the times of table 7-1 for each chip. */
static void power_ripples_from_the_top(struct kunit *test)
{
	struct host *host = host_start(test, "chips=3 power-down-ripples=1");

	SEND(host, 0x0007, WR_DISCH, 0x01);
	gpiod_set_value_cansleep(host->powerdown, 1);
	sleep_us(25000);
	EXPECT_CONTROL(host, 1, "awake_chips");
	EXPECT_CONTROL(host, 0, "cell7_bleeding");
	EXPECT_CONTROL(host, 1, "cell1_bleeding");

	gpiod_set_value_cansleep(host->powerdown, 0);
	sleep_us(8000);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_DISCH), 0);
	host->rig->expected_violations = 1;
	sleep_us(1800);
	KUNIT_EXPECT_EQ(test, host_read(host, 1, RD_DISCH), 0x01);
}

static void data_ready_faults(struct kunit *test)
{
	struct host *host = host_start(test, "chips=1 offset=410");
	int words[7];

	SET(host, 2000000, "cell6_uv");
	host_acquire(host, 1, 0x03, words);
	SET(host, 4000000, "cell6_uv");
	SET(host, 2, "chip1_stuck_ready");
	KUNIT_EXPECT_EQ(test, host_acquire(host, 1, 0x03, words), READY);
	KUNIT_EXPECT_EQ(test, words[0], 1721);
	EXPECT_CONTROL(host, 1, "pin_irq");
	SET(host, 1, "irq_lost");
	EXPECT_CONTROL(host, 0, "pin_irq");
	KUNIT_EXPECT_EQ(test, host_irq_word(host), 0x8000);

	SET(host, 1, "chip1_never_ready");
	SET(host, 1, "chip1_reset");
	KUNIT_EXPECT_EQ(test, host_acquire(host, 1, 0x03, words), POR);
	KUNIT_EXPECT_LT(test, words[0], 3000);
	SET(host, 0, "chip1_never_ready");
	EXPECT_CONTROL(host, READY, "chip1_status");
}

static void abandoned_chain(struct kunit *test)
{
	struct host *host = host_start(test, "chips=2");

	host_clock(host, false);
	SET(host, 1, "abandon");
	sleep_ms(50);
	host_clock(host, true);
	sleep_us(7000);
	EXPECT_CONTROL(host, 1, "chip2_op_status");
	EXPECT_CONTROL(host, 1, "chip2_checksum");
	sleep_us(1200);
	EXPECT_CONTROL(host, READY, "chip2_status");
}

static struct kunit_case cases[] = {
	KUNIT_CASE(reset_values),
	KUNIT_CASE(addressing),
	KUNIT_CASE(bare_board),
	KUNIT_CASE(cell_codes),
	KUNIT_CASE(offsets),
	KUNIT_CASE(temperature_codes),
	KUNIT_CASE(spare_inputs),
	KUNIT_CASE(undervoltage),
	KUNIT_CASE(open_wire),
	KUNIT_CASE(low_frequency_timer),
	KUNIT_CASE(operation_states),
	KUNIT_CASE(discharge_skew),
	KUNIT_CASE(power_down),
	KUNIT_CASE(power_ripples_from_the_top),
	KUNIT_CASE(data_ready_faults),
	KUNIT_CASE(abandoned_chain),
	{ }
};

static struct kunit_suite suite = { .name = "sim-ata6870n", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the ATA6870N model's registers and conversions");
MODULE_LICENSE("GPL");
