/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * ams AS8506C: what the files of the driver share.
 *
 * Chip 0 is the master, on SPI. The others are slaves, which the master reaches
 * over a three-wire link, one register at a time. Chip n has address n + 1.
 */
#ifndef AS8506C_H
#define AS8506C_H

#include <linux/bits.h>
#include <linux/iio/iio.h>
#include <linux/ktime.h>
#include <linux/spi/spi.h>
#include <linux/spinlock.h>
#include <linux/types.h>

#include "iio/cellmon/cellmon.h"

struct gpio_desc;

#define AS8506C_MAX_CHIPS		63
#define AS8506C_MAX_CELLS		7
#define AS8506C_AUX_INPUTS		2

/* Status and results: read-only, and cleared by SLEEP. */
#define AS8506C_REG_DETECTED		0x00
#define AS8506C_REG_BELOW_LIMIT		0x02
#define AS8506C_REG_ABOVE_LIMIT		0x03
#define AS8506C_REG_ABOVE_REFERENCE	0x04
#define AS8506C_REG_HEAT		0x05
#define AS8506C_REG_ZERO_CROSS		0x06
#define AS8506C_REG_CELLS		0x07
#define AS8506C_REG_AUX			0x15
#define AS8506C_REG_LINK_STATUS		0x19

/* Settings: these outlast SLEEP. */
#define AS8506C_REG_TOP_ADDRESS		0x1a
#define AS8506C_REG_ADDRESS		0x1b
#define AS8506C_REG_LINK_SPEED		0x1c
#define AS8506C_REG_HOT			0x1d
#define   AS8506C_HOT_INPUT1		GENMASK(3, 0)	/* warns */
#define   AS8506C_HOT_INPUT2		GENMASK(7, 4)	/* stops balancing */
#define   AS8506C_HOT_MIN_UV		3165000
#define   AS8506C_HOT_STEP_UV		66000
#define   AS8506C_HOT_MAX_UV		4155000
#define AS8506C_REG_TIMER		0x1e
#define   AS8506C_TIMER_DUTY		GENMASK(2, 0)
#define   AS8506C_TIMER_SLOT		GENMASK(4, 3)
#define   AS8506C_TIMER_PWM		GENMASK(6, 5)
#define AS8506C_REG_REFERENCE		0x1f
#define AS8506C_REG_UPPER_LIMIT		0x21
#define AS8506C_REG_LOWER_LIMIT		0x23
#define AS8506C_REG_FEATURES		0x2a
#define   AS8506C_FEATURE_ZERO_CROSS	BIT(0)
#define   AS8506C_FEATURE_FILTER	GENMASK(2, 1)
#define   AS8506C_FEATURE_DIVIDER	BIT(4)
#define   AS8506C_FEATURE_REFERENCE_PIN	BIT(5)
#define   AS8506C_FEATURE_LIMIT_PINS	BIT(6)

/* The master alone: the link's controls, and a setting that SLEEP clears. */
#define AS8506C_REG_LINK_REQUEST	0x25
#define AS8506C_REG_LINK_COMMAND	0x28
#define AS8506C_REG_PAD			0x2b
#define   AS8506C_PAD_OPTOCOUPLER	0x02
#define   AS8506C_PAD_NORMAL		0x03

#define AS8506C_REG_ID			0x30
#define   AS8506C_ID			GENMASK(18, 0)

/* The converters, in both directions. */
#define AS8506C_REFERENCE_UV		4500000
#define AS8506C_CODES			4096
#define AS8506C_MAX_CODE		(AS8506C_CODES - 1)
#define AS8506C_MIN_CELL_UV		1800000
#define AS8506C_MIN_AUX_UV		200000

/* The chips count time on RC oscillators that may be 15% off. */
#define AS8506C_AT_MOST(time)		DIV_ROUND_UP((time) * 100, 85)
#define AS8506C_AT_LEAST(time)		((time) * 100 / 115)
#define AS8506C_AWAKE_MS		AS8506C_AT_LEAST(2000)
#define AS8506C_DIAGNOSIS_US		AS8506C_AT_MOST(16000)

#define AS8506C_WAKE_UP_US		75000

#define AS8506C_TRIES			4
#define AS8506C_MAX_FRAMES		3
#define AS8506C_MAX_FRAME_SIZE		20

/* What every chip has to be told. */
enum as8506c_setting {
	AS8506C_HOT,
	AS8506C_TIMER,
	AS8506C_REFERENCE,
	AS8506C_UPPER_LIMIT,
	AS8506C_LOWER_LIMIT,
	AS8506C_FEATURES,
	AS8506C_SETTINGS
};

/* In place of a setting that has to be read back. */
#define AS8506C_UNKNOWN			U16_MAX

/* What the comparators are set up for. */
enum as8506c_purpose {
	AS8506C_REST,
	AS8506C_WATCH,
	AS8506C_BALANCE,
	AS8506C_TEST_TRIPPED,
	AS8506C_TEST_CLEAR,
};

/**
 * struct as8506c_board - what the firmware describes
 * @link_speed: for AS8506C_REG_LINK_SPEED
 * @link_clock_us: one clock of the link
 * @timer: for AS8506C_REG_TIMER
 * @features: for AS8506C_REG_FEATURES, at all times
 * @reference_features: more of them, for comparing with VREF_IN
 * @pad: for AS8506C_REG_PAD
 * @hot_uv: the highest threshold for the temperature inputs
 */
struct as8506c_board {
	u8 link_speed;
	unsigned int link_clock_us;
	u8 timer;
	u8 features;
	u8 reference_features;
	u8 pad;
	u32 hot_uv;
};

/**
 * struct as8506c_chip - what is known of one chip
 * @held: a slave's settings as last read back
 * @lowest: the code of its lowest cell in the last scan
 * @highest: the code of its highest cell in the last scan
 * @sits_out: its divider on VREF_IN cannot bring its cells any closer together
 * @heat: AS8506C_REG_HEAT as last read
 * @weak: zero crossings taken from the chip that no scan has delivered yet
 * @excited_at: since when, on the monotonic clock, it has been awake to feed REF_T
 */
struct as8506c_chip {
	u16 held[AS8506C_SETTINGS];
	u16 lowest;
	u16 highest;
	bool sits_out;
	u8 heat;
	u8 weak;
	ktime_t excited_at;
};

/**
 * struct as8506c_round - a round of balancing
 * @running: TRIG is high for it
 * @may_run: nothing has shown since it began that every chip has stopped
 * @target: the code to balance towards
 * @compared_at: when its first comparison is over
 * @ends_at: when cell 7 has had its slot
 * @alarm_expected: the scan before it raised CVT_NOK, so its comparison will
 * @saw_done: BD has ended it
 * @ignore_done: BD ended the one before, perhaps wrongly
 * @flags: the master's status registers before it
 */
struct as8506c_round {
	bool running;
	bool may_run;
	u16 target;
	ktime_t compared_at;
	ktime_t ends_at;
	bool alarm_expected;
	bool saw_done;
	bool ignore_done;
	u8 flags[AS8506C_REG_HEAT + 1];
};

/**
 * struct as8506c - a chain, which only the scanner works on. Times are on the boot time clock.
 * @cm: the core's view of it
 * @spi: the master
 * @wake: WAKE_IN
 * @trigger: TRIG_IN
 * @done: BD_OUT, or NULL
 * @pulse_lock: keeps interrupts away from the timed pulse
 * @board: what the firmware describes
 * @chips: bottom first
 * @reachable: chips known to have the right address
 * @were_reset: chips that lost power, which no scan has reported yet
 * @confirmed: chips whose part of the last scan has been read twice alike
 * @disturbed: a garbled command may have changed any slave's settings
 * @purpose: what the comparators should be set up for
 * @armed: the chips may have a reference that selects cells
 * @round: the running round, or the last one
 * @alarm: CVT_NOK has pulsed since the scan or the round began
 * @test_results: a scan that the self test takes
 * @master_uv: the master's cells in the last scan that read them
 * @trigger_seen_at: when TRIG was last shown to reach the master
 * @triggered_at: the last rising edge of TRIG
 * @idle_at: when the chips are done with the last trigger
 * @awake_until: no chip falls asleep before this
 * @sent_at: when the last SPI message began
 * @frames: the SPI message being built
 * @num_frames: its frames
 * @num_bytes: its bytes
 * @tx: what it sends
 * @rx: what it receives
 */
struct as8506c {
	struct cellmon *cm;
	struct spi_device *spi;
	struct gpio_desc *wake;
	struct gpio_desc *trigger;
	struct gpio_desc *done;
	spinlock_t pulse_lock; /* see above */
	struct as8506c_board board;
	struct as8506c_chip *chips;
	unsigned int reachable;
	u64 were_reset;
	u64 confirmed;
	bool disturbed;
	enum as8506c_purpose purpose;
	bool armed;
	struct as8506c_round round;
	bool alarm;
	struct cellmon_result *test_results;
	s32 master_uv[AS8506C_MAX_CELLS];
	ktime_t trigger_seen_at;
	ktime_t triggered_at;
	ktime_t idle_at;
	ktime_t awake_until;
	ktime_t sent_at;
	struct spi_transfer frames[AS8506C_MAX_FRAMES];
	unsigned int num_frames;
	unsigned int num_bytes;
	u8 tx[2 * AS8506C_MAX_FRAME_SIZE] __aligned(IIO_DMA_MINALIGN);
	u8 rx[2 * AS8506C_MAX_FRAME_SIZE] __aligned(IIO_DMA_MINALIGN);
};

static inline u8 as8506c_cell_mask(const struct as8506c *st, unsigned int chip)
{
	return st->cm->chips[chip].inputs;
}

static inline u64 as8506c_all_chips(const struct as8506c *st)
{
	return BIT_ULL(st->cm->num_chips) - 1;
}

/* It selects no cell, so that a stretched pulse or a stuck TRIG does no harm. */
static inline u16 as8506c_idle_reference(const struct as8506c *st)
{
	return st->cm->info->charges_cells ? 0 : AS8506C_MAX_CODE;
}

/* A file calls only those that stand before it here. */

/* board.c: the description */
int as8506c_read_description(struct as8506c *st);

/* pins.c: WAKE and TRIG */
int as8506c_get_lines(struct as8506c *st);
void as8506c_sleep_until(ktime_t time);
void as8506c_drop_trigger(struct as8506c *st);
int as8506c_convert(struct as8506c *st);
int as8506c_hold_wake(struct as8506c *st, bool asserted);
void as8506c_wake(struct as8506c *st);
int as8506c_keep_awake(struct as8506c *st);

/* link.c: registers */
int as8506c_setup_spi(struct spi_device *spi);
int as8506c_bad_reply(struct as8506c *st);
int as8506c_read(struct as8506c *st, unsigned int chip, u8 reg, u8 *values, size_t len);
int as8506c_read_once(struct as8506c *st, u8 reg, u8 *values, size_t len);
int as8506c_write(struct as8506c *st, unsigned int chip, u8 reg, const u8 *values, size_t len);
int as8506c_broadcast_setting(struct as8506c *st, u8 code);
int as8506c_broadcast_register(struct as8506c *st, u8 reg, u8 value);
int as8506c_check_address(struct as8506c *st, unsigned int chip);
int as8506c_allocate(struct as8506c *st);

/* settings.c: what the chips should hold */
u16 as8506c_dac_code(s32 uv, bool round_up);
void as8506c_forget_settings(struct as8506c *st, unsigned int chip);
int as8506c_configure_master(struct as8506c *st);
int as8506c_configure(struct as8506c *st);
int as8506c_reload_reference(struct as8506c *st);

/* results.c: what a conversion left in one chip */
bool as8506c_is_selecting(const struct as8506c *st, bool sensors);
int as8506c_read_inputs(struct as8506c *st, unsigned int chip, u8 reg);
int as8506c_read_id(struct as8506c *st, unsigned int chip, u32 *id);
int as8506c_read_values(struct as8506c *st, unsigned int chip, bool sensors,
			struct cellmon_result *result);
int as8506c_read_chip(struct as8506c *st, unsigned int chip, bool sensors,
		      struct cellmon_result *result);

/* chain.c: whether the chain follows the host, and getting it back */
int as8506c_test_trigger(struct as8506c *st);
void as8506c_recover(struct as8506c *st, u64 suspects);

/* round.c: balancing */
extern const struct cellmon_round_ops as8506c_round_ops;
int as8506c_request_alarm(struct as8506c *st);
void as8506c_end_round(struct as8506c *st);

/* scan.c: the whole chain */
ktime_t as8506c_scan_time(const struct as8506c *st);
void as8506c_measure(struct as8506c *st, bool sensors, struct cellmon_result *results);
void as8506c_scan(struct cellmon *cm, const struct cellmon_scan_request *request,
		  struct cellmon_result *results);
void as8506c_reread(struct cellmon *cm, const struct cellmon_scan_request *request, u64 chips,
		    struct cellmon_result *results);

/* self-test.c */
bool as8506c_self_test(struct cellmon *cm, unsigned int step, struct cellmon_verdict *verdicts);

/* identify.c: the chain against its description */
int as8506c_find_chain(struct as8506c *st);

#endif
