/* SPDX-License-Identifier: GPL-2.0-only */
/* A bare host for testing the ATA6870N model: raw frames, CLK and the power-down line. */
#ifndef SIM_ATA6870N_HOST_H
#define SIM_ATA6870N_HOST_H

#include <linux/clk.h>
#include <linux/gpio/consumer.h>
#include <linux/spi/spi.h>

#include "lib/harness.h"

/* Control fields, from table 7-24. */
enum {
	RD_REV_ID = 0x00,
	RD_CTRL = 0x02, WR_CTRL,
	RD_OPERATION = 0x04, WR_OPERATION,
	RD_OP_STATUS = 0x06,
	WR_RSTR = 0x09,
	RD_IRQ_MASK = 0x0a, WR_IRQ_MASK,
	RD_STATUS = 0x0c,
	RD_UDV_STATUS = 0x10,
	RD_DISCH = 0x12, WR_DISCH,
	RD_READ_SEL = 0x14, WR_READ_SEL,
	RD_TIMER = 0x16, WR_TIMER,
	RD_UDV_THRESH = 0x20, WR_UDV_THRESH,
	RD_DATA = 0x22,
	RD_BURST = 0xfe,
};

/* Status bits, from table 7-37. */
enum { READY = 1, TIMER_DONE = 2, COMM_ERROR = 4, UDV = 8, CHK_ERROR = 16, POR = 32 };

#define CHIP(n) BIT((n) - 1)

struct host {
	struct kunit *test;
	struct rig *rig;
	struct spi_device *spi;
	struct clk *clk;
	bool clk_on;
	struct gpio_desc *powerdown;
	u32 speed_hz;
	u8 tx[24] __aligned(ARCH_DMA_MINALIGN);
	u8 rx[24];
};

static inline void host_clock(struct host *host, bool on)
{
	if (on)
		KUNIT_ASSERT_EQ(host->test, clk_prepare_enable(host->clk), 0);
	else
		clk_disable_unprepare(host->clk);
	host->clk_on = on;
}

static inline void host_release(void *data)
{
	struct host *host = data;

	sleep_us(10);
	if (host->clk_on)
		host_clock(host, false);
	clk_put(host->clk);
	if (host->powerdown)
		gpiod_put(host->powerdown);
}

static inline struct host *host_start(struct kunit *test, const char *options)
{
	struct host *host = kunit_kzalloc(test, sizeof(*host), GFP_KERNEL);
	char all_options[128];

	KUNIT_ASSERT_NOT_NULL(test, host);
	snprintf(all_options, sizeof(all_options), "bind=none %s", options);
	host->test = test;
	host->speed_hz = 62500;
	host->rig = rig_create(test, "ata6870n", all_options);
	KUNIT_ASSERT_FALSE(test, rig_plug(host->rig, NULL));
	host->spi = to_spi_device(cellmon_sim_device(host->rig->sim));

	host->clk = clk_get(&host->spi->dev, NULL);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, host->clk);
	host->powerdown = gpiod_get_optional(&host->spi->dev, "powerdown", GPIOD_OUT_LOW);
	KUNIT_ASSERT_FALSE(test, IS_ERR(host->powerdown));
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, host_release, host), 0);
	host_clock(host, true);
	return host;
}

/* Exchange the first @length bytes of host->tx, and return those that came back. */
static inline const u8 *host_transfer(struct host *host, unsigned int length)
{
	struct spi_transfer transfer = {
		.tx_buf = host->tx,
		.rx_buf = host->rx,
		.len = length,
		.speed_hz = host->speed_hz,
	};

	sleep_us(10);
	KUNIT_ASSERT_EQ(host->test, spi_sync_transfer(host->spi, &transfer, 1), 0);
	return host->rx;
}

static inline const u8 *host_frame(struct host *host, u16 chips, const u8 *body,
				   unsigned int length)
{
	host->tx[0] = chips >> 8;
	host->tx[1] = chips;
	memcpy(host->tx + 2, body, length);
	return host_transfer(host, 2 + length) + 3;
}

/* Send a control field and what follows it; returns MISO from the data field on. */
#define SEND(host, chips, ...) \
	host_frame(host, chips, (const u8[]){ __VA_ARGS__ }, sizeof((const u8[]){ __VA_ARGS__ }))

static inline int host_read(struct host *host, unsigned int chip, u8 control)
{
	return *SEND(host, CHIP(chip), control, 0);
}

static inline int host_word(const u8 *bytes)
{
	return bytes[0] << 8 | bytes[1];
}

static inline int host_read16(struct host *host, unsigned int chip, u8 control)
{
	return host_word(SEND(host, CHIP(chip), control, 0, 0));
}

static inline int host_irq_word(struct host *host)
{
	memset(host->tx, 0, 2);
	return host_word(host_transfer(host, 2));
}

/* The seven words of a burst, in the order of the wire. */
static inline void host_burst(struct host *host, unsigned int chip, int *words)
{
	static const u8 body[15] = { RD_BURST };
	const u8 *data = host_frame(host, CHIP(chip), body, sizeof(body));

	for (unsigned int i = 0; i < 7; i++)
		words[i] = host_word(data + 2 * i);
}

/* A whole acquisition; returns Status. */
static inline int host_acquire(struct host *host, unsigned int chip, u8 operation, int *words)
{
	int status;

	SEND(host, CHIP(chip), WR_OPERATION, operation);
	sleep_us(8300);
	status = host_read(host, chip, RD_STATUS);
	host_burst(host, chip, words);
	return status;
}

#define SET(host, value, ...) rig_sim_set((host)->rig, value, __VA_ARGS__)
#define EXPECT_CONTROL(host, value, ...)						\
	do {										\
		struct rig *rig_ = (host)->rig;						\
											\
		KUNIT_EXPECT_EQ(rig_->test, rig_sim_get(rig_, __VA_ARGS__), value);	\
	} while (0)

#endif
