/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * LTC6803: what the driver's files share. A set of chips is a u32, bottom chip
 * in bit 0. Each file calls only those whose functions are listed before its own.
 */
#ifndef LTC6803_H
#define LTC6803_H

#include <linux/bitops.h>
#include <linux/gpio/driver.h>
#include <linux/iio/iio.h>
#include <linux/spi/spi.h>

#include "iio/cellmon/cellmon.h"

#define LTC6803_MAX_CHIPS	32
#define LTC6803_ADDRESSES	16
#define LTC6803_BROADCAST	LTC6803_ADDRESSES
#define LTC6803_CELLS		12
#define LTC6803_CELL10_CELLS	10
/* The most open-wire conversions in a check, unless a wire looks open. */
#define LTC6803_WIRE_PASSES	5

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

#define LTC6803_CODE_TEST1	0x555
#define LTC6803_CODE_TEST2	0xaaa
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
 * struct ltc6803_results - a group of result registers
 * @codes: as last read
 * @blank: those that were blank at the last look; after a conversion, past full scale
 * @oddity: what in the last measurement a damaged command could have caused, or 0
 */
struct ltc6803_results {
	u16 codes[LTC6803_CELLS];
	u16 blank;
	u16 oddity;
};

/**
 * struct ltc6803_chip - one chip
 * @address: its place on the bus, if the chips are addressed
 * @switches: the discharge switches that should be closed
 * @gpio_low: the GPIO pins that should be pulled low
 * @gpio_output: the GPIO pins in use as outputs
 * @top_inputs_empty: inputs 11 and 12 have been seen to carry no cell
 * @faults: CELLMON_FAULT_* that the core has not been told of
 * @maybe_shut_down: its thermal shutdown flag was set, but perhaps only by Clear
 * @excited_at: since when VREF is known to have been on, or 0
 * @position: the multiplexer position that its GPIO pins show, or 0
 * @selected_at: since when they have
 * @wanted: the configuration to write
 * @config: its configuration as last read
 * @reply: its part of the last read
 * @cells: its cell registers
 * @temperatures: its temperature registers
 */
struct ltc6803_chip {
	u8 address;
	u16 switches;
	u8 gpio_low;
	u8 gpio_output;
	bool top_inputs_empty;
	u32 faults;
	bool maybe_shut_down;
	ktime_t excited_at;
	unsigned int position;
	ktime_t selected_at;
	u8 wanted[LTC6803_CFG_BYTES];
	u8 config[LTC6803_CFG_BYTES];
	u8 reply[LTC6803_CV_BYTES];
	struct ltc6803_results cells;
	struct ltc6803_results temperatures;
};

/**
 * struct ltc6803 - a daisy chain, or a bus of addressed chips
 * @cm: the core's view
 * @spi: the bus
 * @addressed: the chips are LTC6803-2 or -4
 * @gpio: the chips' GPIO pins
 * @transfers: room to split the longest frame as the controller needs
 * @ones: what to send during a reply; NULL if the controller cannot
 * @wire_checks: room for each chip's open-wire check
 * @all: every chip
 * @silent: the chips that did not answer the last configuration read
 * @awake: the chips seen measuring since the last standby, whose fall back
 *	to standby means a reset
 * @scanned: the chips that gave a result in the last scan
 * @measuring: the chips should be out of standby
 * @position: the multiplexer position that should be selected, or 0
 * @settled_at: when the references can be used
 * @top_inputs_due: when to look at unused inputs 11 and 12 again
 * @chips: the chips, bottom first
 * @tx: a command, and the configuration that may follow it
 * @rx: the longest reply
 */
struct ltc6803 {
	struct cellmon *cm;
	struct spi_device *spi;
	bool addressed;
	struct gpio_chip gpio;
	struct spi_transfer *transfers;
	u8 *ones;
	struct ltc6803_wire_check *wire_checks;
	u32 all;
	u32 silent;
	u32 awake;
	u32 scanned;
	bool measuring;
	unsigned int position;
	ktime_t settled_at;
	ktime_t top_inputs_due;
	struct ltc6803_chip *chips;

	u8 tx[2 + LTC6803_MAX_CHIPS * (LTC6803_CFG_BYTES + 1)] __aligned(IIO_DMA_MINALIGN);
	u8 rx[LTC6803_MAX_CHIPS * (LTC6803_CV_BYTES + 1)] __aligned(IIO_DMA_MINALIGN);
};

static inline s32 ltc6803_microvolts(u16 code)
{
	return (code - LTC6803_CODE_ZERO) * LTC6803_LSB_UV;
}

/* bus.c */
int ltc6803_bus_setup(struct ltc6803 *ltc);
void ltc6803_command(struct ltc6803 *ltc, u8 command);
void ltc6803_write(struct ltc6803 *ltc);
unsigned int ltc6803_reply_size(struct ltc6803 *ltc, u8 command, unsigned int chip);
u32 ltc6803_read(struct ltc6803 *ltc, u8 command, u32 chips);
int ltc6803_ping(struct ltc6803 *ltc, unsigned int address, unsigned int depth);
ktime_t ltc6803_read_time(struct ltc6803 *ltc, unsigned int bytes);

/* detect.c */
int ltc6803_detect(struct ltc6803 *ltc);

/* config.c */
bool ltc6803_in_cell10_mode(struct ltc6803 *ltc, unsigned int chip);
u16 ltc6803_closed_switches(const struct ltc6803_chip *chip);
u32 ltc6803_read_config(struct ltc6803 *ltc);
u32 ltc6803_write_config(struct ltc6803 *ltc);
u32 ltc6803_update_config(struct ltc6803 *ltc);
void ltc6803_wake(struct cellmon *cm);
void ltc6803_sleep(struct cellmon *cm);
u64 ltc6803_set_switches(struct cellmon *cm, const u32 *closed);

/* convert.c */
unsigned int ltc6803_num_codes(struct ltc6803 *ltc, u8 read, unsigned int chip);
u32 ltc6803_prepare(struct ltc6803 *ltc);
u32 ltc6803_convert(struct ltc6803 *ltc, u8 temperature_command, u8 cell_command, u32 chips);
u32 ltc6803_read_again(struct ltc6803 *ltc, u8 read, u32 chips);
ktime_t ltc6803_conversion_time(struct ltc6803 *ltc);

/* scan.c */
void ltc6803_scan(struct cellmon *cm, const struct cellmon_scan_request *request,
		  struct cellmon_result *results);
void ltc6803_reread(struct cellmon *cm, const struct cellmon_scan_request *request, u64 chips,
		    struct cellmon_result *results);

/* wires.c */
int ltc6803_wires_setup(struct ltc6803 *ltc);
u64 ltc6803_check_wires(struct cellmon *cm, u32 *open_wire);

/* self-test.c */
bool ltc6803_self_test(struct cellmon *cm, unsigned int step, struct cellmon_verdict *verdicts);

/* gpio.c */
int ltc6803_gpio_setup(struct ltc6803 *ltc);
void ltc6803_gpio_release_all(void *cm);

#endif
