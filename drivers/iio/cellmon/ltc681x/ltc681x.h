/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * LTC6804, LTC6811, LTC6812 and LTC6813: what the driver's files share.
 * A set of chips is a u32, bottom chip in bit 0.
 */
#ifndef LTC681X_H
#define LTC681X_H

#include <linux/bitops.h>
#include <linux/iio/iio.h>
#include <linux/spi/spi.h>

#include "iio/cellmon/cellmon.h"

#define LTC681X_MAX_CHIPS	32
#define LTC681X_MAX_ADDRESSED	16
#define LTC681X_MAX_MUXES	4
#define LTC681X_MUX_CHANNELS	8
#define LTC681X_MAX_SELECT_PINS	6
#define LTC681X_TRIES		4

#define LTC681X_WRCFGA		0x001
#define LTC681X_RDCFGA		0x002
#define LTC681X_RDSTATB		0x012
#define LTC681X_CLRSCTRL	0x018
#define LTC681X_WRCFGB		0x024
#define LTC681X_RDCFGB		0x026
#define LTC681X_UNMUTE		0x029
#define LTC681X_CLRCELL		0x711
#define LTC681X_CLRAUX		0x712
#define LTC681X_CLRSTAT		0x713
#define LTC681X_PLADC		0x714
#define LTC681X_DIAGN		0x715
#define LTC681X_WRCOMM		0x721
#define LTC681X_RDCOMM		0x722
#define LTC681X_STCOMM		0x723

/* The MD field of a conversion command. With ADCOPT, "normal" is 3 kHz and not 7. */
#define LTC681X_MD(md)		((md) << 7)
#define LTC681X_MD_NORMAL	LTC681X_MD(2)

#define LTC681X_CFGB1_FDRF	BIT(6)
#define LTC681X_STATB5_THSD	BIT(0)
#define LTC681X_STATB5_MUXFAIL	BIT(1)

#define LTC681X_COMMAND_BYTES	4
#define LTC681X_GROUP_BYTES	6
#define LTC681X_PACKET_BYTES	8
/* With room to look for one chip too many. */
#define LTC681X_FRAME_BYTES	(LTC681X_COMMAND_BYTES + \
				 (LTC681X_MAX_CHIPS + 1) * LTC681X_PACKET_BYTES)

#define LTC681X_LSB_UV		100
#define LTC681X_CODE_MAX	0xe000
#define LTC681X_CODE_CLEARED	0xffff
#define LTC681X_VREF2_UV	3000000

#define LTC681X_WAKE_US		400
#define LTC681X_REFUP_US	4400
/* Short of the watchdog's 1.8 s. */
#define LTC681X_WATCHDOG_MS	1700

/* The result registers, three to a group, in the order of the memory map. */
enum ltc681x_register {
	LTC681X_CELL1 = 0,
	LTC681X_GPIO1 = 18,
	LTC681X_VREF2 = 23,
	LTC681X_GPIO6,
	LTC681X_SUM = 30,
	LTC681X_DIE,
	LTC681X_VREG,
	LTC681X_VREGD,
	LTC681X_REGISTERS = 36
};

/* In order of age: each has the commands of those before it. */
enum ltc681x_family {
	LTC6804,
	LTC6811,
	LTC6813,	/* and LTC6812 */
};

/**
 * struct ltc681x_part - a compatible
 * @info: what the core knows of it
 * @family: its commands and registers
 * @sum_lsb_uv: one step of the sum of cells
 * @sum_error_ppm: the limit of that measurement's error
 * @die_steps_per_kelvin: the slope of the die temperature
 * @die_zero_mc: the die temperature at code 0
 * @vref2_error_uv: how far from 3 V the second reference may read
 */
struct ltc681x_part {
	struct cellmon_chip_info info;
	enum ltc681x_family family;
	s32 sum_lsb_uv;
	s32 sum_error_ppm;
	s32 die_steps_per_kelvin;
	s32 die_zero_mc;
	s32 vref2_error_uv;
};

/**
 * struct ltc681x_mux_type - an analog multiplexer on the chips' I2C bus
 * @name: as in adi,mux-i2c-type
 * @max_scl_hz: its fastest clock
 * @select: the byte that connects each channel; 0 connects none
 */
struct ltc681x_mux_type {
	const char *name;
	u32 max_scl_hz;
	u8 select[LTC681X_MUX_CHANNELS];
};

/**
 * struct ltc681x_board - what the description says
 * @addresses: of addressed chips, bottom first
 * @has_bridge: an LTC6820 stands between host and chips
 * @unused_inputs_float: the inputs above a chip's top cell are not connected
 * @filter_pf: the capacitance on a cell input
 * @discharge_settling_us: from opening a switch until the inputs are true
 * @select_pins: the GPIOs that drive a multiplexer, from 1, lowest bit first
 * @num_select_pins: how many
 * @mux_pins: those, or the two of the I2C bus, with GPIO1 in bit 0
 * @mux_type: the kind of I2C multiplexer
 * @mux_addresses: their addresses
 * @num_muxes: how many on each chip
 */
struct ltc681x_board {
	u32 addresses[LTC681X_MAX_ADDRESSED];
	bool has_bridge;
	bool unused_inputs_float;
	u32 filter_pf;
	u32 discharge_settling_us;
	u32 select_pins[LTC681X_MAX_SELECT_PINS];
	unsigned int num_select_pins;
	u32 mux_pins;
	const struct ltc681x_mux_type *mux_type;
	u32 mux_addresses[LTC681X_MAX_MUXES];
	unsigned int num_muxes;
};

/**
 * struct ltc681x_chip - one chip
 * @data: its part of the last read, or of the next write
 * @config: its configuration groups A and B, as last read
 * @codes: its result registers, as last read
 * @pulled_up: its results under the pull-up current of an open-wire test
 * @switches: the discharge switches that should be closed
 * @faults: CELLMON_FAULT_* that the core has not been told of
 * @excited_at: since when its second reference has been up
 * @position: the multiplexer position that it is known to have selected, or 0
 * @selected_at: since when
 * @sum_error_uv: by how much its cells last exceeded its sum of cells
 */
struct ltc681x_chip {
	u8 data[LTC681X_GROUP_BYTES];
	u8 config[2][LTC681X_GROUP_BYTES];
	u16 codes[LTC681X_REGISTERS];
	u16 pulled_up[CELLMON_MAX_INPUTS];
	u32 switches;
	u32 faults;
	ktime_t excited_at;
	unsigned int position;
	ktime_t selected_at;
	s32 sum_error_uv;
};

enum ltc681x_link {
	LTC681X_LINK_READY,
	LTC681X_LINK_IDLE,
	LTC681X_LINK_ASLEEP,
};

/**
 * struct ltc681x_bus - the state of the bus
 * @spi: the device
 * @transfers: room for the wake-up pulses, or the parts of the longest frame
 * @byte_ns: the least time that a byte takes
 * @link: what a failed read suggests, whatever the times say
 * @ripples: no read has gone unanswered. Some real packs do not pass a wake-up on.
 * @active_until: the last frame ended no sooner than this
 * @quiet_since: and no later than this
 * @last_command: when a command was last sent
 * @pulse: the byte of a wake-up pulse
 * @tx: a frame to the chips
 * @rx: what came back during it
 */
struct ltc681x_bus {
	struct spi_device *spi;
	struct spi_transfer *transfers;
	u32 byte_ns;
	enum ltc681x_link link;
	bool ripples;
	ktime_t active_until;
	ktime_t quiet_since;
	ktime_t last_command;

	u8 pulse __aligned(IIO_DMA_MINALIGN);
	u8 tx[LTC681X_FRAME_BYTES] __aligned(IIO_DMA_MINALIGN);
	u8 rx[LTC681X_FRAME_BYTES] __aligned(IIO_DMA_MINALIGN);
};

/**
 * struct ltc681x - a chain, or a bus of addressed chips
 * @cm: the core's view
 * @part: the kind of chip
 * @board: what surrounds it
 * @all: every chip
 * @silent: the chips that did not answer the last configuration read
 * @referenced: the chips seen with their reference on since the last standby
 * @thsd_forced: the chips whose thermal shutdown flag CLRSTAT may have set
 * @open_wired: the chips with an open wire
 * @sum_wrong: the chips whose sum of cells disagrees with their cells
 * @test_failed: the chips that a self test found measuring wrong
 * @test_passed: those that have passed every step of the one under way
 * @measuring: the chips should keep their reference on
 * @paused: every switch should be open for now, for a measurement
 * @test_bits: LTC681X_CFGB1_* that a self test wants set
 * @gpio_low: the GPIOs that should be pulled low, GPIO1 in bit 0
 * @settled_at: when references and inputs are fit for a conversion
 * @sums_due: when the sums of cells are next checked
 * @polled_filter: the filter that @polled_us is for
 * @polled_us: how long the slowest chip took to convert its cells; 0 if unknown
 * @chips: the chips, bottom first
 * @bus: the way to them
 */
struct ltc681x {
	struct cellmon *cm;
	const struct ltc681x_part *part;
	struct ltc681x_board board;
	u32 all;
	u32 silent;
	u32 referenced;
	u32 thsd_forced;
	u32 open_wired;
	u32 sum_wrong;
	u32 test_failed;
	u32 test_passed;
	bool measuring;
	bool paused;
	u8 test_bits;
	u32 gpio_low;
	ktime_t settled_at;
	ktime_t sums_due;
	unsigned int polled_filter;
	unsigned int polled_us;
	struct ltc681x_chip chips[LTC681X_MAX_CHIPS];
	struct ltc681x_bus bus;
};

/**
 * struct ltc681x_conversion - a command that fills result registers
 * @command: its code
 * @results: the registers to read, a bit for each &enum ltc681x_register
 * @us: the longest that it takes
 * @us_after_reset: the same on a chip that has lost ADCOPT, if that is longer
 * @poll: ask the chips when they are done
 */
struct ltc681x_conversion {
	u16 command;
	u64 results;
	unsigned int us;
	unsigned int us_after_reset;
	bool poll;
};

/* The conversions that always run in the normal mode, whatever the filter. */
enum ltc681x_job {
	LTC681X_CELLS,
	LTC681X_CELLS_AND_SUM,
	LTC681X_CELLS_PULLED_UP,
	LTC681X_CELLS_PULLED_DOWN,
	LTC681X_CELLS_OVERLAP,
	LTC681X_CELLS_TEST1,
	LTC681X_CELLS_TEST2,
	LTC681X_AUX,
	LTC681X_AUX_PULLED_UP,
	LTC681X_AUX_PULLED_DOWN,
	LTC681X_AUX_TEST1,
	LTC681X_AUX_TEST2,
	LTC681X_STATUS,
	LTC681X_STATUS_TEST1,
	LTC681X_STATUS_TEST2,
};

static inline bool ltc681x_take_lowest(u32 *chips, unsigned int *chip)
{
	if (!*chips)
		return false;

	*chip = __ffs(*chips);
	*chips &= ~BIT(*chip);
	return true;
}

/* @chips is evaluated once, so the body may change it. */
#define ltc681x_for_each_chip(i, chips) \
	for (u32 left_ = (chips); ltc681x_take_lowest(&left_, &(i));)

/* The chips worth a retry. Those beyond a cut get one chance, so as not to slow the rest. */
static inline u32 ltc681x_expected(const struct ltc681x *ltc)
{
	return ltc->all & ~ltc->silent ?: ltc->all;
}

/* After @tries of a step whose reads retry by themselves. A dead bus must not hold the scanner. */
static inline bool ltc681x_worth_retrying(const struct ltc681x *ltc, u32 good, unsigned int tries)
{
	return ltc681x_expected(ltc) & ~good &&
	       tries < (ltc->silent == ltc->all ? 2 : LTC681X_TRIES);
}

/* Whether the chips share a bus instead of forming a daisy chain. */
static inline bool ltc681x_is_addressed(const struct ltc681x *ltc)
{
	return ltc->part->info.max_chips == LTC681X_MAX_ADDRESSED;
}

static inline unsigned int ltc681x_num_inputs(const struct ltc681x *ltc)
{
	return ltc->part->info.max_cells;
}

static inline bool ltc681x_inputs_float(const struct ltc681x *ltc, unsigned int chip)
{
	return ltc->board.unused_inputs_float &&
	       !(ltc->cm->chips[chip].inputs & BIT(ltc681x_num_inputs(ltc) - 1));
}

static inline void ltc681x_flag_wrong_chips(struct ltc681x *ltc)
{
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		ltc->cm->chips[i].measures_wrong = (ltc->sum_wrong | ltc->test_failed) & BIT(i);
}

/* The second reference sits between GPIO5 and GPIO6. */
static inline unsigned int ltc681x_gpio_register(unsigned int input)
{
	return LTC681X_GPIO1 + input + (LTC681X_GPIO1 + input >= LTC681X_VREF2);
}

/* The codes above the converter's range mark a fault of its digital filters. */
static inline bool ltc681x_is_voltage(u16 code)
{
	return code <= LTC681X_CODE_MAX;
}

static inline bool ltc681x_at_full_scale(u16 code)
{
	return code >= LTC681X_CODE_MAX - 1;
}

static inline s32 ltc681x_microvolts(u16 code)
{
	return code * LTC681X_LSB_UV;
}

/* bus.c */
int ltc681x_bus_setup(struct ltc681x *ltc);
int ltc681x_check_chain(struct ltc681x *ltc);
unsigned int ltc681x_group_us(const struct ltc681x *ltc);
const u8 *ltc681x_clock_out(struct ltc681x *ltc, u16 command, size_t len, u32 speed_hz);
void ltc681x_command(struct ltc681x *ltc, u16 command);
void ltc681x_write(struct ltc681x *ltc, u16 command);
u32 ltc681x_read(struct ltc681x *ltc, u16 command, u32 chips);

/* modes.c */
extern const struct cellmon_filters ltc681x_six_filters, ltc681x_eight_filters;
bool ltc681x_needs_adcopt(const struct ltc681x *ltc);
struct ltc681x_conversion ltc681x_filtered_cells(const struct ltc681x *ltc);
struct ltc681x_conversion ltc681x_job(const struct ltc681x *ltc, enum ltc681x_job job);

/* config.c */
u32 ltc681x_closed_switches(const struct ltc681x *ltc, unsigned int chip);
bool ltc681x_mux_pins_match(const struct ltc681x *ltc, unsigned int chip);
u32 ltc681x_configured(const struct ltc681x *ltc);
void ltc681x_read_config(struct ltc681x *ltc, bool both_groups);
u32 ltc681x_write_config(struct ltc681x *ltc);
void ltc681x_update_config(struct ltc681x *ltc);
void ltc681x_pause_discharge(struct ltc681x *ltc);
void ltc681x_resume_discharge(struct ltc681x *ltc);

/* convert.c */
u32 ltc681x_read_results(struct ltc681x *ltc, u64 results, u32 chips);
u32 ltc681x_convert(struct ltc681x *ltc, const struct ltc681x_conversion *conversion);
u32 ltc681x_run(struct ltc681x *ltc, enum ltc681x_job job);
unsigned int ltc681x_job_us(const struct ltc681x *ltc, enum ltc681x_job job);
void ltc681x_dodge_load(unsigned int most_us);

/* mux.c */
void ltc681x_select(struct ltc681x *ltc, unsigned int position);
unsigned int ltc681x_select_us(const struct ltc681x *ltc);

/* sum.c */
u32 ltc681x_check_sums(struct ltc681x *ltc);

/* wires.c */
u64 ltc681x_check_wires(struct cellmon *cm, u32 *open_wire);
unsigned int ltc681x_check_wires_us(const struct ltc681x *ltc);

/* scan.c */
void ltc681x_scan(struct cellmon *cm, const struct cellmon_scan_request *request,
		  struct cellmon_result *results);
void ltc681x_reread(struct cellmon *cm, const struct cellmon_scan_request *request, u64 chips,
		    struct cellmon_result *results);
unsigned int ltc681x_scan_us(const struct ltc681x *ltc);

/* self-test.c */
bool ltc681x_self_test(struct cellmon *cm, unsigned int step, struct cellmon_verdict *verdicts);

/* properties.c */
int ltc681x_read_properties(struct ltc681x *ltc);

#endif
