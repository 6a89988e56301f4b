// SPDX-License-Identifier: GPL-2.0-only
/* The habits of real SPI controllers, and every monitor's driver behind each. */
#include <linux/module.h>

#include "lib/boards.h"
#include "sim-wire.h"

#define RDCFG 0x02ce

/* Worked out by hand from each driver's source. */
static const struct host {
	const char *name;
	u32 sck_for_700k;
	u32 clocks_per_byte;
	bool mosi_after_one, mosi_after_zero, mosi_after_fill;
} hosts[] = {
	{ "bcm2835", 500000000 / 716, 9, 1, 0, 0 },
	{ "omap2-mcspi", 48000000 / 69, 8, 1, 0, 0 },
	{ "imx", 60000000 / (11 * 8), 12, 1, 1, 1 },
	{ "stm32", 64000000 / 128, 8, 1, 0, 1 },
};

KUNIT_ARRAY_PARAM_DESC(host, hosts, name);

/* The frames here are not the chip's, so it must not hear them. */
static struct wire *host_open(struct kunit *test, const char *name, const char *options)
{
	struct wire *wire;
	char all[96];

	snprintf(all, sizeof(all), "chips=1 spi-host=%s %s", name, options);
	wire = wire_open(test, all);
	rig_sim_set(wire->rig, 1, "drop_one_in");

	return wire;
}

static void clock_is_divided(struct kunit *test)
{
	const struct host *host = test->param_value;
	struct wire *wire = host_open(test, host->name, "spi-hz=700000");

	wire_send(wire, RDCFG, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "spi_sck_hz"), host->sck_for_700k);
}

static void stm32_overshoots_and_has_a_floor(struct kunit *test)
{
	struct wire *wire = host_open(test, "stm32", "spi-hz=995000");

	wire_send(wire, RDCFG, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "spi_sck_hz"), 1000000);
	KUNIT_EXPECT_EQ(test, wire_try(host_open(test, "stm32", "spi-hz=249999"), RDCFG, 0),
			-EINVAL);
}

static s64 time_bytes_us(struct wire *wire, unsigned int length)
{
	ktime_t start = ktime_get();

	wire_send(wire, RDCFG, length - 2);

	return ktime_us_delta(ktime_get(), start);
}

static void bytes_have_gaps_without_dma(struct kunit *test)
{
	const struct host *host = test->param_value;
	struct wire *wire = host_open(test, host->name, "spi-clock-hz=1024000 spi-hz=4000");

	/* A clock is 250 us; the slack is for an emulated CPU. */
	EXPECT_NEAR(test, time_bytes_us(wire, 60), 60 * host->clocks_per_byte * 250 + 2000, 2000);
	EXPECT_NEAR(test, time_bytes_us(wire, 160), 160 * 8 * 250 + 2000, 2000);
}

static void mosi_is_left_at_a_level(struct kunit *test)
{
	const struct host *host = test->param_value;
	struct wire *wire = host_open(test, host->name, "");

	wire_send(wire, 0xfffe, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "spi_mosi_level"), host->mosi_after_zero);
	wire_send(wire, 0x0001, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "spi_mosi_level"), host->mosi_after_one);
	KUNIT_ASSERT_EQ(test, spi_read(wire->spi, wire->rx, 2), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "spi_mosi_level"), host->mosi_after_fill);
}

static void expect_chip_select(struct wire *wire, s64 inactive_ns, s64 setup_ns, s64 hold_ns)
{
	struct rig *rig = wire->rig;

	KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "spi_cs_inactive_ns"), inactive_ns);
	KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "spi_cs_setup_ns"), setup_ns);
	KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "spi_cs_hold_ns"), hold_ns);
}

static void chip_select_waits_only_if_asked(struct kunit *test)
{
	struct wire *wire = host_open(test, "bcm2835", "spi-hz=1000000");
	struct spi_transfer transfers[] = {
		{ .tx_buf = wire->tx, .len = 2, .cs_change = 1,
		  .cs_change_delay.unit = SPI_DELAY_UNIT_NSECS },
		{ },
		{ .tx_buf = wire->tx, .len = 2 },
	};

	wire->spi->cs_setup = (struct spi_delay){ 3, SPI_DELAY_UNIT_SCK };
	wire->spi->cs_hold.value = 0;
	wire->spi->cs_inactive.value = 0;
	KUNIT_ASSERT_EQ(test, spi_sync_transfer(wire->spi, transfers, 3), 0);
	expect_chip_select(wire, 50, 50, 50);

	wire->spi->cs_setup = (struct spi_delay){ 700, SPI_DELAY_UNIT_NSECS };
	wire->spi->cs_hold = (struct spi_delay){ 2, SPI_DELAY_UNIT_USECS };
	wire->spi->cs_inactive = (struct spi_delay){ 3, SPI_DELAY_UNIT_USECS };
	transfers[0].cs_change_delay.value = 400;
	transfers[1].delay = (struct spi_delay){ 5, SPI_DELAY_UNIT_USECS };
	transfers[2].delay = (struct spi_delay){ 4, SPI_DELAY_UNIT_SCK };
	KUNIT_ASSERT_EQ(test, spi_sync_transfer(wire->spi, transfers, 3), 0);
	expect_chip_select(wire, 3450, 5750, 6050);

	sleep_us(5000);
	wire_send(wire, RDCFG, 0);
	KUNIT_EXPECT_GE(test, rig_sim_get(wire->rig, "spi_cs_inactive_ns"), 5000000);
}

static void monitor_works_behind_every_host(struct kunit *test)
{
	const struct board *board = test->param_value;

	for (unsigned int i = 0; i < ARRAY_SIZE(hosts); i++) {
		char options[96];
		struct rig *rig;

		kunit_info(test, "behind %s\n", hosts[i].name);
		snprintf(options, sizeof(options), "%s spi-host=%s", board->options, hosts[i].name);
		rig = rig_start(test, board->name, options);
		for (int n = 1; n <= board->cells; n++)
			EXPECT_NEAR(test, rig_read_int(rig, CELL(n, "raw")),
				    rig_sim_get(rig, "cell%d_uv", n), board->lsb_uv);
		rig_write(rig, "1", "self_test");
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "pass");
		rig_finish(rig);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(clock_is_divided, host_gen_params),
	KUNIT_CASE(stm32_overshoots_and_has_a_floor),
	KUNIT_CASE_PARAM(bytes_have_gaps_without_dma, host_gen_params),
	KUNIT_CASE_PARAM(mosi_is_left_at_a_level, host_gen_params),
	KUNIT_CASE(chip_select_waits_only_if_asked),
	KUNIT_CASE_PARAM(monitor_works_behind_every_host, every_board),
	{ }
};

static struct kunit_suite suite = {
	.name = "sim-spi",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("Tests of the simulated SPI controllers");
MODULE_LICENSE("GPL");
