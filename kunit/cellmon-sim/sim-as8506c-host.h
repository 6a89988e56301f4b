/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A bare host for the AS8506C model: SPI and GPIOs, and no driver. Addresses
 * and values stand in the tests as the datasheet prints them.
 */
#ifndef SIM_AS8506C_HOST_H
#define SIM_AS8506C_HOST_H

#include <linux/gpio/consumer.h>
#include <linux/lockdep.h>
#include <linux/spi/spi.h>

#include "lib/harness.h"

enum chip_state { INIT, SLEEP, WAKE, WAIT, DIAGNOSIS, BALANCE };

struct host {
	struct kunit *test;
	struct rig *rig;
	struct spi_device *spi;
	struct gpio_desc *wake, *trig;
};

static inline void wait_ms(unsigned long ms)
{
	sleep_us(ms * USEC_PER_MSEC);
}

static inline void put_line(void *line)
{
	gpiod_put(line);
}

static inline struct gpio_desc *take_line(struct host *host, const char *name,
					  enum gpiod_flags flags)
{
	struct gpio_desc *line = gpiod_get(&host->spi->dev, name, flags);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(host->test, line);
	KUNIT_ASSERT_EQ(host->test, kunit_add_action_or_reset(host->test, put_line, line), 0);
	return line;
}

static inline void pulse(struct gpio_desc *line, unsigned long us)
{
	/*
	 * Where the width decides what a pulse means, nothing may stretch it.
	 * Lockdep takes hundreds of microseconds over each new chain of locks.
	 */
	bool exact = us < 10 * USEC_PER_MSEC;
	ktime_t end;

	if (exact) {
		local_irq_disable();
		lockdep_off();
	}
	gpiod_set_value(line, 1);
	end = ktime_add_us(ktime_get(), us);
	if (!exact)
		sleep_us(us);
	while (ktime_before(ktime_get(), end))
		udelay(1);
	gpiod_set_value(line, 0);
	if (exact) {
		lockdep_on();
		local_irq_enable();
	}
}

static inline void set_trig(struct host *host, bool level)
{
	gpiod_set_value_cansleep(host->trig, level);
}

static inline void wake_up_chain(struct host *host)
{
	pulse(host->wake, 150);
	wait_ms(75);
}

static inline void measure(struct host *host)
{
	pulse(host->trig, 600);
	wait_ms(16);
}

static inline void put(struct host *host, u8 address, u8 value)
{
	u8 frame[] = { address, value };

	KUNIT_ASSERT_EQ(host->test, spi_write_then_read(host->spi, frame, 2, NULL, 0), 0);
}

static inline void put_word(struct host *host, u8 address, u16 value)
{
	u8 frame[] = { address, value & 0xff, value >> 8 };

	KUNIT_ASSERT_EQ(host->test, spi_write_then_read(host->spi, frame, 3, NULL, 0), 0);
}

static inline int get(struct host *host, u8 address)
{
	return spi_w8r8(host->spi, 0x80 | address);
}

static inline int get_word(struct host *host, u8 address)
{
	u8 header = 0x80 | address, reply[2];

	KUNIT_ASSERT_EQ(host->test, spi_write_then_read(host->spi, &header, 1, reply, 2), 0);
	return reply[0] | reply[1] << 8;
}

/* Run a link command, allowing for 63 chips at 5 kHz, and return spi3_sts_reg. */
static inline int run_link(struct host *host, u8 command)
{
	put(host, 0x28, command);
	wait_ms(20);
	KUNIT_EXPECT_EQ(host->test, get(host, 0x28), 0);
	return get(host, 0x19);
}

static inline int allocate(struct host *host, u8 chips)
{
	put(host, 0x1a, chips);
	return run_link(host, 0x07);
}

static inline int get_slave(struct host *host, u8 chip, u8 address)
{
	put_word(host, 0x25, address << 8 | chip);
	return run_link(host, 0x03) ? -EIO : get(host, 0x29);
}

static inline void broadcast_dac(struct host *host, u8 code, u8 address, u16 value)
{
	put_word(host, address, value);
	put(host, 0x25, code);
	KUNIT_EXPECT_EQ(host->test, run_link(host, 0x09), 0);
}

static inline int peek(struct host *host, int chip, u8 address)
{
	rig_sim_set(host->rig, address, "peek_address");
	return rig_sim_get(host->rig, "chip%d_peek", chip);
}

static inline struct host *host_asleep(struct kunit *test, const char *options)
{
	struct host *host = kunit_kzalloc(test, sizeof(*host), GFP_KERNEL);
	char all[128];

	KUNIT_ASSERT_NOT_NULL(test, host);
	snprintf(all, sizeof(all), "bind=none %s", options);
	host->test = test;
	host->rig = rig_create(test, "as8506c", all);
	KUNIT_ASSERT_FALSE(test, rig_plug(host->rig, NULL));
	host->spi = to_spi_device(cellmon_sim_device(host->rig->sim));
	host->wake = take_line(host, "wake", GPIOD_OUT_LOW);
	host->trig = take_line(host, "trigger", GPIOD_OUT_LOW);
	return host;
}

static inline struct host *host_awake(struct kunit *test, const char *options)
{
	struct host *host = host_asleep(test, options);

	wake_up_chain(host);
	return host;
}

/* Awake, with limits of 1.8 and 4.22 V and a reference of 3.797 V in every chip. */
static inline struct host *host_with_limits(struct kunit *test, const char *options)
{
	struct host *host = host_awake(test, options);

	broadcast_dac(host, 3, 0x23, 0x666);
	broadcast_dac(host, 4, 0x21, 0xf00);
	broadcast_dac(host, 2, 0x1f, 0xd80);
	return host;
}

static inline void set_cells(struct host *host, int first, int last, int uv)
{
	for (; first <= last; first++)
		rig_sim_set(host->rig, uv, "cell%d_uv", first);
}

/* For use where the test is in scope. */
#define EXPECT_REG(host, address, value) KUNIT_EXPECT_EQ(test, get(host, address), value)
#define EXPECT_CONTROL(host, value, ...) \
	KUNIT_EXPECT_EQ(test, rig_sim_get((host)->rig, __VA_ARGS__), value)

#endif
