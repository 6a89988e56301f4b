/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The model of an LTC6803-1 or -3 daisy chain, and of LTC6803-2 or -4 on one bus.
 * Tables and figures are those of the datasheet of the -1 and -3.
 */
#ifndef SIM_LTC6803_H
#define SIM_LTC6803_H

#include <linux/bitfield.h>

#include "sim/providers.h"
#include "sim/pack/stack.h"

#define LTC_MAX_CHIPS		64
#define LTC_CELLS		12
#define LTC_TEMPERATURES	3
#define LTC_CONFIG_BYTES	6
#define LTC_LONGEST_GROUP	18
#define LTC_BLANK		0xfff
#define LTC_ADDRESSES		16
#define LTC_VREF_UV		3065000

/* Table 7, CFGR0 */
#define LTC_WDT			BIT(7)
#define LTC_GPIO2		BIT(6)
#define LTC_GPIO1		BIT(5)
#define LTC_LVLPL		BIT(4)
#define LTC_CELL10		BIT(3)
#define LTC_CDC			GENMASK(2, 0)

/* The results, in the order in which the multiplexer takes them. */
enum ltc_result {
	LTC_CELL1,
	LTC_ETMP1 = LTC_CELLS,
	LTC_ETMP2,
	LTC_ITMP,
	LTC_REF,
	LTC_RESULTS
};

enum ltc_job_kind {
	LTC_IDLE,
	LTC_MEASURE,
	LTC_OPEN_WIRE,
	LTC_SELF_TEST,
	LTC_DIAGNOSE,
	LTC_CLEAR,
};

/* What a start command asks of the converter. */
struct ltc_job {
	enum ltc_job_kind kind;
	unsigned int first;	/* enum ltc_result */
	unsigned int count;
	bool keep_discharging;
	u16 pattern;		/* of a self test */
};

struct ltc_chip {
	struct ltc_chain *chain;
	struct sim_chip *board;

	u8 config[LTC_CONFIG_BYTES];
	u16 results[LTC_RESULTS];
	u32 flags;
	bool muxfail;
	bool thsd;

	struct ltc_job job;
	unsigned int job_done;
	ktime_t job_start;
	ktime_t job_end;
	u32 job_step_ns;
	ktime_t reference_ready;
	ktime_t next_comparison;
	ktime_t last_command;
	u8 rising;		/* GPIO pins that their pull-ups have yet to raise */
	ktime_t risen;
	bool wdt_driven;
	bool overheated;

	/* By tap: the wires that are open, their potential above V-, and their pins' above that */
	u16 floating;
	int tap_uv[LTC_CELLS + 1];
	int float_uv[LTC_CELLS + 1];

	/* For blaming the host, or not */
	ktime_t configured;
	bool surprised;		/* it lost or missed a configuration, unknown to the host */
	u16 unsettled;		/* results taken before the reference was ready */
	u16 interrupted;	/* results that the host cut short with standby */

	/* Controls */
	bool silent;
	bool gpio1_level;
	bool gpio2_level;
	bool wdt_level;
	bool cell_test_fault;
	bool temp_test_fault;
	bool mux_fault;
	int ref2_uv;
	int lose_starts;
	s64 watchdog_resets;
};

enum ltc_phase { LTC_COMMAND, LTC_IGNORE, LTC_WRITE, LTC_READ, LTC_POLL_ADC, LTC_POLL_INTERRUPT };

struct ltc_chain {
	struct cellmon_sim *sim;
	struct ltc_chip *chips;
	struct sim_supply supply;
	bool addressed;
	bool sdi_low;
	bool scki_low;

	/* The frame under way */
	enum ltc_phase phase;
	u8 command;
	unsigned int command_start;	/* 2 after an address */
	struct ltc_chip *listeners[LTC_MAX_CHIPS];
	unsigned int listening;
	u8 shifted[LTC_MAX_CHIPS * (LTC_LONGEST_GROUP + 1)];
	unsigned int shifted_count;

	/* Controls */
	int conversion_us;
	int link_delay_ns;
	int watchdog_ms;
	int filter_nf;
	int lose_starts;
	int lose_clears;
	int swap_from;
	int swap_to;
	int top_of_stack;
	bool blank_one_by_one;
	bool clear_sets_thsd;
	bool no_pullup;
	bool cut_reads_high;
};

static inline unsigned int ltc_cdc(const struct ltc_chip *chip)
{
	return FIELD_GET(LTC_CDC, chip->config[0]);
}

/* How many cell inputs the chip measures. */
static inline unsigned int ltc_inputs(const struct ltc_chip *chip)
{
	return chip->config[0] & LTC_CELL10 ? 10 : LTC_CELLS;
}

/* The MCxI bits, with cell 1 in bit 0. */
static inline u16 ltc_mask(const struct ltc_chip *chip)
{
	return chip->config[2] >> 4 | chip->config[3] << 4;
}

/* GPIO1 and GPIO2 as bits of CFGR0: high unless the chip or the board pulls them low. */
static inline u8 ltc_gpio_levels(const struct ltc_chip *chip)
{
	return chip->config[0] & ~chip->rising &
	       ((chip->gpio2_level ? LTC_GPIO2 : 0) | (chip->gpio1_level ? LTC_GPIO1 : 0));
}

/* chip.c: modes, the watchdog and thermal shutdown */
void ltc_power_on(struct ltc_chip *chip);
void ltc_advance(struct ltc_chip *chip, ktime_t now);
void ltc_command_heard(struct ltc_chip *chip, ktime_t when);
void ltc_configure(struct ltc_chip *chip, const u8 *config);
void ltc_start(struct ltc_chip *chip, const struct ltc_job *job, ktime_t when);

/* adc.c: conversions and comparisons */
void ltc_adc_start(struct ltc_chip *chip, const struct ltc_job *job, ktime_t when);
void ltc_adc_advance(struct ltc_chip *chip, ktime_t now);
/* Returns the results that it leaves indeterminate. */
u16 ltc_adc_abort(struct ltc_chip *chip);
u16 ltc_adc_read(struct ltc_chip *chip, unsigned int result);
void ltc_compare_all(struct ltc_chip *chip, ktime_t when, s64 cycles);
void ltc_mask_flags(struct ltc_chip *chip);
bool ltc_reference_sleeps(const struct ltc_chip *chip);

/* wires.c: what open sense wires do to a reading */
void ltc_follow_open_wires(struct ltc_chip *chip, ktime_t when);
int ltc_read_through_wires(struct ltc_chip *chip, unsigned int cell, int uv, bool pull_down,
			   ktime_t when);

/* port.c: the serial lines, and which chips hear a frame */
void ltc_port_select(struct ltc_chain *chain, const struct sim_spi_wire *wire);
bool ltc_port_hears_byte(struct ltc_chain *chain, const struct sim_spi_wire *wire);
void ltc_port_deselect(struct ltc_chain *chain, const struct sim_spi_wire *wire);
int ltc_port_idle_ua(const struct ltc_chain *chain);

/* serial.c: commands and replies */
void ltc_select(struct cellmon_sim *sim, const struct sim_spi_wire *wire);
u8 ltc_exchange(struct cellmon_sim *sim, const struct sim_spi_wire *wire, u8 mosi);
void ltc_deselect(struct cellmon_sim *sim, const struct sim_spi_wire *wire);

#endif
