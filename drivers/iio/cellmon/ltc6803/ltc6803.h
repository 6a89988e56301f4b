/* SPDX-License-Identifier: GPL-2.0-only */
/* LTC6803-1/-3: what the driver's files share. A set of chips is a u32, bottom chip in bit 0. */
#ifndef LTC6803_H
#define LTC6803_H

#include <linux/bitops.h>
#include <linux/gpio/driver.h>
#include <linux/iio/iio.h>
#include <linux/spi/spi.h>

#include "iio/cellmon/cellmon.h"

#define LTC6803_MAX_CHIPS	32
#define LTC6803_CELLS		12
#define LTC6803_MAX_SPEED_HZ	1000000

#define LTC6803_WRCFG		0x01
#define LTC6803_RDCFG		0x02
#define LTC6803_RDCV		0x04
#define LTC6803_RDTMP		0x0e
#define LTC6803_STCVAD		0x10
#define LTC6803_CLEAR		0x1d
#define LTC6803_CELL_TEST1	0x1e
#define LTC6803_CELL_TEST2	0x1f
#define LTC6803_STOWAD		0x20
#define LTC6803_STTMPAD		0x30
#define LTC6803_TEMP_TEST1	0x3e
#define LTC6803_TEMP_TEST2	0x3f
#define LTC6803_DAGN		0x52
#define LTC6803_RDDGNR		0x54

#define LTC6803_CFG_BYTES	6
#define LTC6803_CV_BYTES	18
#define LTC6803_CV10_BYTES	15
#define LTC6803_TMP_BYTES	5
#define LTC6803_DGN_BYTES	2

#define LTC6803_CFG0_GPIO	GENMASK(6, 5)
#define LTC6803_CFG0_CELL10	BIT(3)
#define LTC6803_CFG0_CDC	GENMASK(2, 0)

/* Cleared, being converted, or past full scale. */
#define LTC6803_CODE_BLANK	0xfff
#define LTC6803_CODE_ZERO	512
#define LTC6803_LSB_UV		1500

/* The temperature registers, in order. */
enum {
	LTC6803_ETMP1,
	LTC6803_ETMP2,
	LTC6803_ITMP,
	LTC6803_TEMPS
};

/**
 * struct ltc6803_chip - one chip
 * @switches: the discharge switches that should be closed
 * @gpio_low: the GPIO pins that should be pulled low
 * @gpio_output: the GPIO pins in use as outputs
 * @faults: CELLMON_FAULT_* that the core has not been told of
 * @config: its configuration as last read
 * @reply: its part of the last read
 * @blank: the registers that the conversion under way is known to overwrite
 * @codes: the results of its last conversion
 * @untested: its cells in the last scan, without the open-wire current
 * @first_pass: its cells in the first open-wire conversion
 */
struct ltc6803_chip {
	u16 switches;
	u8 gpio_low;
	u8 gpio_output;
	u32 faults;
	u8 config[LTC6803_CFG_BYTES];
	u8 reply[LTC6803_CV_BYTES];
	u16 blank;
	u16 codes[LTC6803_CELLS];
	u16 untested[LTC6803_CELLS];
	u16 first_pass[LTC6803_CELLS];
};

/**
 * struct ltc6803 - a chain
 * @cm: the core's view
 * @spi: the bus
 * @gpio: the chips' GPIO pins
 * @transfers: room to split the longest frame as the controller needs
 * @all: every chip
 * @silent: the chips that did not answer the last configuration read
 * @watched: the chips seen measuring since the last standby, whose fall back
 *	to standby means a reset
 * @measuring: the chips should be out of standby
 * @settled_at: when the references can be used
 * @chips: the chips, bottom first
 * @tx: a command, and the configuration that may follow it
 * @rx: the longest reply
 */
struct ltc6803 {
	struct cellmon *cm;
	struct spi_device *spi;
	struct gpio_chip gpio;
	struct spi_transfer *transfers;
	u32 all;
	u32 silent;
	u32 watched;
	bool measuring;
	ktime_t settled_at;
	struct ltc6803_chip chips[LTC6803_MAX_CHIPS];

	u8 tx[2 + LTC6803_MAX_CHIPS * (LTC6803_CFG_BYTES + 1)] __aligned(IIO_DMA_MINALIGN);
	u8 rx[LTC6803_MAX_CHIPS * (LTC6803_CV_BYTES + 1)] __aligned(IIO_DMA_MINALIGN);
};

static inline s32 ltc6803_microvolts(u16 code)
{
	return (code - LTC6803_CODE_ZERO) * LTC6803_LSB_UV;
}

/* ltc6803-bus.c */
int ltc6803_bus_setup(struct ltc6803 *ltc);
int ltc6803_check_chain(struct ltc6803 *ltc);
int ltc6803_command(struct ltc6803 *ltc, u8 command);
void ltc6803_write(struct ltc6803 *ltc, void (*fill)(struct ltc6803 *, unsigned int, u8 *));
unsigned int ltc6803_reply_size(struct ltc6803 *ltc, u8 command, unsigned int chip);
u32 ltc6803_read(struct ltc6803 *ltc, u8 command, u32 chips);
ktime_t ltc6803_config_read_time(struct ltc6803 *ltc);

/* ltc6803-config.c */
u16 ltc6803_closed_switches(const struct ltc6803_chip *chip);
u32 ltc6803_configured(struct ltc6803 *ltc);
u32 ltc6803_read_config(struct ltc6803 *ltc);
u32 ltc6803_write_config(struct ltc6803 *ltc);

/* ltc6803-convert.c */
unsigned int ltc6803_num_codes(struct ltc6803 *ltc, u8 read, unsigned int chip);
u32 ltc6803_convert(struct ltc6803 *ltc, u8 command, u32 chips);
void ltc6803_prepare(struct ltc6803 *ltc);

/* ltc6803-wires.c */
u64 ltc6803_check_wires(struct cellmon *cm, u16 *open_wire);

/* ltc6803-selftest.c */
int ltc6803_self_test(struct cellmon *cm, char *failure, size_t size);

/* ltc6803-gpio.c */
int ltc6803_gpio_setup(struct ltc6803 *ltc);
void ltc6803_gpio_release_all(void *data);

#endif
