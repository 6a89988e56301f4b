/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The model of LTC6804, LTC6811, LTC6812 and LTC6813 monitors, in a daisy chain or
 * addressed. Names in capitals are the datasheets'. Each file calls only those
 * that are declared above it here.
 */
#ifndef SIM_LTC681X_H
#define SIM_LTC681X_H

#include <linux/bitfield.h>

#include "sim/providers.h"
#include "sim/pack/stack.h"

#define LTC681X_MAX_CHIPS	32
#define LTC681X_MAX_CELLS	18
#define LTC681X_MAX_GPIOS	9
#define LTC681X_MAX_CONVERTERS	3
#define LTC681X_MAX_READINGS	(LTC681X_MAX_CELLS + 2)
#define LTC681X_MAX_I2C_MUXES	4
#define LTC681X_MUX_CHANNELS	8
#define LTC681X_GROUP_BYTES	6
#define LTC681X_PACKET_BYTES	(LTC681X_GROUP_BYTES + 2)
#define LTC681X_BLANK		0xffff
#define LTC681X_MIN_IDLE_US	4300

/* CFGAR0 and CFGAR5 */
#define LTC681X_GPIOS_A		GENMASK(7, 3)
#define LTC681X_REFON		BIT(2)
#define LTC681X_DTEN		BIT(1)
#define LTC681X_ADCOPT		BIT(0)
#define LTC681X_DCTO		GENMASK(7, 4)

/* CFGBR0 and CFGBR1 */
#define LTC681X_GPIOS_B		GENMASK(3, 0)
#define LTC681X_FDRF		BIT(6)
#define LTC681X_PS		GENMASK(5, 4)
#define LTC681X_DCC0		BIT(2)

/* GPIO4 and GPIO5, in a mask of GPIOs */
#define LTC681X_SDA		BIT(3)
#define LTC681X_SCL		BIT(4)

enum { LTC6804, LTC6811, LTC6812, LTC6813, LTC681X_PARTS };

/* The LTC6804, the LTC6811, and the two larger parts. Each has all that the last had. */
enum ltc681x_generation { LTC681X_FIRST, LTC681X_SECOND, LTC681X_THIRD };

/* Twice MD, plus ADCOPT */
enum ltc681x_mode {
	LTC681X_422HZ, LTC681X_1KHZ, LTC681X_27KHZ, LTC681X_14KHZ,
	LTC681X_7KHZ, LTC681X_3KHZ, LTC681X_26HZ, LTC681X_2KHZ,
	LTC681X_MODES
};

/* What a converter can measure, in the order of the result registers. Cells come first. */
enum ltc681x_result {
	LTC681X_GPIO1 = LTC681X_MAX_CELLS,
	LTC681X_REF2 = LTC681X_GPIO1 + 5,
	LTC681X_GPIO6,
	LTC681X_GPIO9 = LTC681X_GPIO6 + 3,
	LTC681X_SUM,
	LTC681X_DIE,
	LTC681X_VA,
	LTC681X_VD,
	LTC681X_RESULTS
};

enum ltc681x_group {
	LTC681X_CVA, LTC681X_CVB, LTC681X_CVC, LTC681X_CVD, LTC681X_CVE, LTC681X_CVF,
	LTC681X_AUXA, LTC681X_AUXB, LTC681X_AUXC, LTC681X_AUXD, LTC681X_STATA, LTC681X_STATB,
	LTC681X_CFGA, LTC681X_CFGB, LTC681X_COMM, LTC681X_SCTRL, LTC681X_PWM, LTC681X_PSB,
};

enum ltc681x_length {
	LTC681X_ONE_STEP,
	LTC681X_TWO_STEPS,
	LTC681X_ALL_STATUS,
	LTC681X_ALL_CELLS,
	LTC681X_CELLS_AND_SUM,
	LTC681X_CELLS_AND_GPIOS,
	LTC681X_ALL_GPIOS,
	LTC681X_LENGTHS
};

/* Typical times in one mode: to the end of two of the measurements, and of each sequence. */
struct ltc681x_timing {
	u32 first_us;
	u32 sixth_us;
	u32 total_us[LTC681X_LENGTHS];
};

struct ltc681x_part {
	enum ltc681x_generation generation;
	unsigned int converters;
	unsigned int bank;	/* the cells of one converter */
	unsigned int gpios;
	unsigned int sum_divider;
	int die_uv_per_k;
	int die_zero_c;
	int wake_us;
	const struct ltc681x_timing *timing;
};

enum ltc681x_action {
	LTC681X_READ, LTC681X_WRITE, LTC681X_CLEAR, LTC681X_STCOMM, LTC681X_STSCTRL,
	LTC681X_PLADC, LTC681X_MUTE, LTC681X_UNMUTE,
};

/* A command that starts no conversion. One that clears names the first group that it does. */
struct ltc681x_command {
	u16 code;
	enum ltc681x_generation since;
	enum ltc681x_action action;
	enum ltc681x_group group;
};

/* @source and @result, both an enum ltc681x_result, differ only for ADOL. */
struct ltc681x_reading {
	u8 step;
	u8 converter;
	u8 source;
	u8 result;
};

/* What a start command asks of the converters. */
struct ltc681x_job {
	struct ltc681x_reading readings[LTC681X_MAX_READINGS];
	u8 count;
	u8 steps;
	u8 length;		/* enum ltc681x_length */
	u8 md;
	u8 self_test;		/* 1 or 2, if it is one */
	s8 pull;		/* the open-wire current: 1 up, -1 down */
	bool keep_discharging;
	bool redundant;
	bool diagnose;
};

enum ltc681x_mux { LTC681X_MUX_GPIO, LTC681X_MUX_LTC1380, LTC681X_MUX_ADG728 };

enum ltc681x_i2c_state {
	LTC681X_I2C_IDLE,	/* nobody is addressed */
	LTC681X_I2C_WRITING,
	LTC681X_I2C_READING,
};

struct ltc681x_chip {
	struct ltc681x_chain *chain;
	struct sim_chip *board;

	/* Registers. A flag pair for each cell, and a nibble in pwm and sctrl. */
	u8 cfga[LTC681X_GROUP_BYTES];
	u8 cfgb[2];
	u8 comm[LTC681X_GROUP_BYTES];
	u8 pwm[LTC681X_MAX_CELLS / 2];
	u8 sctrl[LTC681X_MAX_CELLS / 2];
	u16 results[LTC681X_RESULTS];
	u64 flags;
	bool muxfail;
	bool thsd;
	bool muted;

	/* The core. A time of KTIME_MAX means that the thing is off. */
	bool asleep;
	ktime_t watchdog_end;
	ktime_t timer_end;
	ktime_t next_slot;	/* of the switches' PWM */
	unsigned int slot;
	u32 held_switches;	/* by the S control register */
	u32 closed_switches;

	/* The serial port */
	bool port_waking;
	ktime_t port_ready;
	ktime_t port_heard;

	/* The converters */
	bool reference_starting;
	ktime_t reference_ready;
	bool busy;
	struct ltc681x_job job;
	enum ltc681x_mode mode;
	ktime_t first_sample;
	ktime_t job_end;
	u32 sample_ns;
	u32 calibration_ns;
	unsigned int sampled;
	unsigned int stored;
	u16 samples[LTC681X_MAX_READINGS];
	bool multiplexer_high;

	/* How far the capacitor on an open wire has left its tap's potential */
	int float_uv[LTC681X_MAX_CELLS + 1];
	/* What each GPIO last measured, which it keeps if its wire opens */
	int gpio_uv[LTC681X_MAX_GPIOS];

	/* The multiplexers on the I2C port */
	enum ltc681x_i2c_state i2c_state;
	unsigned int i2c_target;
	int i2c_pending;	/* the byte that an LTC1380 acts on at STOP, or -1 */
	bool sda_held_low;
	bool comm_spent;	/* the COMM group holds what came back, not what was written */
	u8 i2c_switches[LTC681X_MAX_I2C_MUXES];
	int position;

	/* For blaming the host, or not */
	ktime_t configured;
	ktime_t job_start;
	bool surprised;		/* it lost or missed a configuration, unknown to the host */
	bool job_surprises;

	/* Controls */
	int idle_us;
	bool dten;
	int ref2_uv;
	int va_uv;
	int vd_uv;
	int offset_uv[LTC681X_MAX_CONVERTERS];
	int sum_error_ppm;
	int lead_drop_uv;
	bool cell_test_fault;
	bool aux_test_fault;
	bool status_test_fault;
	bool mux_fault;
	bool comparison_fault;
	bool core_fault;
	int redundancy_fault;
	int gpios_open;
	int gpios_stuck_low;
	int gpios_stuck_high;
	int i2c_absent;
	int lose_starts;
	int lose_clears;
	int lose_writes;
	s64 watchdog_resets;
};

enum ltc681x_phase {
	LTC681X_IN_COMMAND, LTC681X_IGNORING, LTC681X_READING, LTC681X_WRITING, LTC681X_POLLING,
	LTC681X_CLOCKING_COMM,
};

struct ltc681x_chain {
	struct cellmon_sim *sim;
	const struct ltc681x_part *part;
	struct ltc681x_chip *chips;

	/* The board */
	bool addressed;
	bool has_bridge;
	unsigned int spi_mode;
	enum ltc681x_mux mux;
	unsigned long select_pins;
	unsigned int pulled_up_pins;
	unsigned int i2c_muxes;

	/* The link. Masks of chips have the bottom one in bit 0. */
	unsigned long listeners;
	ktime_t last_clock;
	ktime_t released;
	ktime_t bridge_ready;

	/* The frame under way */
	enum ltc681x_phase phase;
	u8 header[4];
	unsigned long targets;
	enum ltc681x_group group;
	u32 checked_hz;
	int poll_delay;
	ktime_t busy_until;
	u8 shifted[LTC681X_MAX_CHIPS * LTC681X_PACKET_BYTES];
	unsigned int shifted_count;

	/* Controls */
	int conversion_permille;
	int watchdog_ms;
	int wake_us;
	int reference_us;
	bool wake_ripple;
	bool busy_restarts;
	bool check_cs_timing;
	bool bridge_enabled;
	int bridge_idle_us;
	int revision;
	int filter_nf;
	int open_wire_ua;
	int clamp_uv;
	int full_scale_uv;
	int pull_up_drop_uv;
	int pull_down_drop_uv;
	int unused_top_uv;
	s64 missed_commands;
};

/* Over a mask of chips, from the bottom */
#define ltc681x_for_each_chip(chip, chain, mask)					\
	for (unsigned long left_ = (mask);						\
	     left_ && ((chip) = &(chain)->chips[__ffs(left_)]); left_ &= left_ - 1)

static inline unsigned int ltc681x_inputs(const struct ltc681x_part *part)
{
	return part->converters * part->bank;
}

/* The DCC bits, with cell 1 in bit 0 */
static inline u32 ltc681x_dcc(const struct ltc681x_chip *chip)
{
	return chip->cfga[4] | (chip->cfga[5] & 0x0f) << 8 | (chip->cfgb[0] >> 4) << 12 |
	       (chip->cfgb[1] & 0x03) << 16;
}

/* The GPIOs whose pull-down is on, with GPIO1 in bit 0 */
static inline unsigned int ltc681x_pulled_down(const struct ltc681x_chip *chip)
{
	return FIELD_GET(LTC681X_GPIOS_A, (u8)~chip->cfga[0]) |
	       (~chip->cfgb[0] & LTC681X_GPIOS_B) << 5 |
	       (chip->cfgb[1] & LTC681X_DCC0 ? BIT(8) : 0);
}

static inline unsigned int ltc681x_nibble(const u8 *nibbles, unsigned int index)
{
	return nibbles[index / 2] >> 4 * (index % 2) & 0x0f;
}

/* The address of the first multiplexer; the others follow it. */
static inline unsigned int ltc681x_i2c_base(const struct ltc681x_chain *chain)
{
	return chain->mux == LTC681X_MUX_LTC1380 ? 0x48 : 0x4c;
}

/* parts.c */
extern const struct ltc681x_part sim_ltc681x_parts[LTC681X_PARTS];

/* commands.c; NULL or false if the part has no such command */
const struct ltc681x_command *sim_ltc681x_find_command(const struct ltc681x_part *part, u16 code);
bool sim_ltc681x_plan_job(const struct ltc681x_part *part, u16 code, struct ltc681x_job *job);

/* cells.c; measuring moves the pin of an open wire */
int sim_ltc681x_cell_uv(struct ltc681x_chip *chip, unsigned int input, ktime_t when);
int sim_ltc681x_sum_uv(struct ltc681x_chip *chip, ktime_t when);

/* gpios.c; they count from 0 */
int sim_ltc681x_measure_gpio(struct ltc681x_chip *chip, unsigned int gpio, ktime_t when);
unsigned int sim_ltc681x_gpio_levels(struct ltc681x_chip *chip, unsigned int first,
				     unsigned int count, ktime_t when);
void sim_ltc681x_update_multiplexers(struct ltc681x_chip *chip, ktime_t when);

/* comm.c: STCOMM has clocked word @index of the COMM group */
void sim_ltc681x_send_word(struct ltc681x_chip *chip, unsigned int index,
			   const struct sim_spi_wire *wire);

/* adc.c */
void sim_ltc681x_update_reference(struct ltc681x_chip *chip, ktime_t when);
void sim_ltc681x_adc_start(struct ltc681x_chip *chip, const struct ltc681x_job *job, ktime_t when);
void sim_ltc681x_adc_advance(struct ltc681x_chip *chip, ktime_t now);

/* chip.c */
void sim_ltc681x_power_on(struct ltc681x_chip *chip, ktime_t when);
void sim_ltc681x_advance_chip(struct ltc681x_chip *chip, ktime_t now);
/* Make the switches, the reference and the multiplexers follow the registers. */
void sim_ltc681x_apply(struct ltc681x_chip *chip, ktime_t when);
void sim_ltc681x_feed_watchdog(struct ltc681x_chip *chip, ktime_t when);
void sim_ltc681x_restart_timer(struct ltc681x_chip *chip, ktime_t when);
/* DCTO as it reads back */
unsigned int sim_ltc681x_timer_code(const struct ltc681x_chip *chip, ktime_t when);
void sim_ltc681x_start(struct ltc681x_chip *chip, const struct ltc681x_job *job, ktime_t when);

/* registers.c */
void sim_ltc681x_read_group(struct ltc681x_chip *chip, enum ltc681x_group group, u8 *data,
			    ktime_t when);
void sim_ltc681x_write_group(struct ltc681x_chip *chip, enum ltc681x_group group, const u8 *data,
			     ktime_t when);
/* The data of a write had the wrong PEC. */
void sim_ltc681x_reject_write(struct ltc681x_chip *chip, enum ltc681x_group group);
void sim_ltc681x_clear_group(struct ltc681x_chip *chip, enum ltc681x_group group, ktime_t when);
void sim_ltc681x_drive_s_pins(struct ltc681x_chip *chip, ktime_t when);

/* link.c; these keep chain->listeners */
bool sim_ltc681x_port_is_ready(const struct ltc681x_chip *chip, ktime_t when);
void sim_ltc681x_advance(struct ltc681x_chain *chain, ktime_t now);
void sim_ltc681x_link_select(struct ltc681x_chain *chain);
/* SCK starts, at the beginning of a frame or after a long pause. The caller keeps last_clock. */
void sim_ltc681x_link_start_clock(struct ltc681x_chain *chain, bool first_byte);
void sim_ltc681x_link_deselect(struct ltc681x_chain *chain);

/* serial.c */
void sim_ltc681x_make_pec_table(void);
void sim_ltc681x_select(struct cellmon_sim *sim, const struct sim_spi_wire *wire);
u8 sim_ltc681x_exchange(struct cellmon_sim *sim, const struct sim_spi_wire *wire, u8 mosi);
void sim_ltc681x_deselect(struct cellmon_sim *sim, const struct sim_spi_wire *wire);

/* controls.c; also sets them to their defaults */
int sim_ltc681x_add_controls(struct ltc681x_chain *chain);

#endif
