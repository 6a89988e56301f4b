/* SPDX-License-Identifier: GPL-2.0-only */
/* The model of an AS8506C chain. Figure numbers are those of datasheet v1-02. */
#ifndef SIM_AS8506C_H
#define SIM_AS8506C_H

#include <linux/bits.h>

#include "sim/providers.h"
#include "sim/pack/stack.h"

#define AMS_CELLS		7
#define AMS_CHANNELS		(AMS_CELLS + SIM_INPUTS_PER_CHIP)
#define AMS_ADDRESS_MASK	GENMASK(5, 0)	/* of a register or of a chip */

#define AMS_REF_T_UV		4500000

/* Figures 7 and 46 */
#define AMS_WAKE_UP_NS		(75 * NSEC_PER_MSEC)
#define AMS_SHORT_TRIG_MIN_NS	(500 * NSEC_PER_USEC)
#define AMS_SHORT_TRIG_MAX_NS	(1000 * NSEC_PER_USEC)

enum ams_register {
	AMS_DETECTED		= 0x00,
	AMS_DIAGNOSTIC		= 0x01,
	AMS_TOO_LOW		= 0x02,
	AMS_TOO_HIGH		= 0x03,
	AMS_ABOVE_REFERENCE	= 0x04,
	AMS_TEMPERATURE		= 0x05,
	AMS_ZERO_CROSS		= 0x06,
	AMS_RESULTS		= 0x07,
	AMS_RESULTS_END		= 0x18,
	AMS_LINK_STATUS		= 0x19,
	AMS_TOP_ADDRESS		= 0x1a,
	AMS_OWN_ADDRESS		= 0x1b,
	AMS_LINK_SPEED		= 0x1c,
	AMS_THRESHOLDS		= 0x1d,
	AMS_TIMER		= 0x1e,
	AMS_REFERENCE		= 0x1f,
	AMS_UPPER_LIMIT		= 0x21,
	AMS_LOWER_LIMIT		= 0x23,
	AMS_LINK_TARGET		= 0x25,
	AMS_LINK_REGISTER	= 0x26,
	AMS_LINK_WRITE_DATA	= 0x27,
	AMS_LINK_COMMAND	= 0x28,
	AMS_LINK_READ_DATA	= 0x29,
	AMS_FEATURES		= 0x2a,
	AMS_PAD			= 0x2b,
	AMS_OTP			= 0x30,
	AMS_OTP_END		= 0x37,
	AMS_REGISTERS		= 0x40,
};

#define AMS_DIAG_LOW		BIT(0)
#define AMS_DIAG_HIGH		BIT(1)
#define AMS_DIAG_HOT		BIT(2)
#define AMS_DIAG_ALLOCATION	BIT(3)
#define AMS_DIAG_READ		BIT(4)
#define AMS_DIAG_WRITE		BIT(5)
#define AMS_DIAG_BROADCAST	BIT(6)
#define AMS_DIAG_LINK		GENMASK(6, 3)

#define AMS_TIMER_SLOT		GENMASK(4, 3)
#define AMS_TIMER_SLOW_COMPARE	BIT(7)

#define AMS_FEATURE_ZERO_CROSS	BIT(0)
#define AMS_FEATURE_FILTER	GENMASK(2, 1)
#define AMS_FEATURE_DIVIDER	BIT(4)
#define AMS_FEATURE_VREF_PIN	BIT(5)
#define AMS_FEATURE_LIMIT_PINS	BIT(6)

/* The order matters: a chip is powered from AMS_WAIT on, and in NORMAL after it. */
enum ams_state {
	AMS_INIT,
	AMS_SLEEP,
	AMS_WAKE,
	AMS_WAIT,
	AMS_TRIGGERED,	/* TRIG is high, and may yet be a short pulse */
	AMS_DIAGNOSE,	/* the compare of a short pulse */
	AMS_CONVERT,
	AMS_COMPARE,	/* the compare that opens a round */
	AMS_SLOT,
};

/* One input of a chip with a cell on it. */
struct ams_cell {
	struct ams_chip *chip;
	unsigned int input;
	bool missing;
};

struct ams_chip {
	struct ams_chain *chain;
	struct sim_chip *wiring;
	struct ams_cell *cells;
	u8 regs[AMS_REGISTERS];
	int id;

	enum ams_state state;
	ktime_t deadline;	/* when the state ends by itself */
	ktime_t timeout;	/* when the latest WAIT would have ended */
	unsigned int channel;
	unsigned int slot;

	u16 codes[AMS_CHANNELS];	/* sampled, on their way to the result registers */
	u8 reached;			/* cells that have met the reference */
	u8 to_balance;			/* cells that get their slot in this round */
	bool done;
};

/* The operation on the three-wire link. */
struct ams_link {
	ktime_t end;		/* KTIME_MAX while idle */
	bool request_damaged;
	bool reply_damaged;

	s64 operations;
	int errors;
	int reply_errors;
	int errors_after;
	int error_one_in;
};

/* The frame on the four-wire link. */
struct ams_frame {
	bool ignored;
	bool read;
	bool blamed;
	u8 address;
};

struct ams_chain {
	struct cellmon_sim *sim;
	struct ams_chip *chips;
	unsigned int count;
	struct ams_link link;
	struct ams_frame frame;

	/* How the board is built */
	bool active;
	unsigned int link_speed;	/* the fastest code that the wiring carries */
	bool has_irq;
	bool has_done;
	bool wake_inverter;

	/* The readings of what the datasheet leaves open */
	bool broadcast_wrop;
	bool round_resumes;
	bool reference_latches;
	bool thresholds_swapped;

	ktime_t now;		/* behind sim->now while the chain catches up */
	ktime_t next_event;
	bool balancing;
	int drain_ua;

	struct sim_pin wake, trig, done, alert;
	bool trig_level;	/* outlasts the pin's during a stretched pulse */
	ktime_t wake_fell;
	ktime_t wake_spreads;
	ktime_t trig_rose;
	ktime_t alert_ends;

	/* Controls */
	int clock_percent;
	int stuck_trig;
	int stretch_pulses;
	int stretch_us;
	int upper_pin_uv;
	int lower_pin_uv;
	int reference_pin_uv;
	int peek_address;
	bool balance_done;
	s64 rounds;
	s64 alerts;
};

static inline bool ams_powered(const struct ams_chip *chip)
{
	return chip->state >= AMS_WAIT;
}

static inline bool ams_balancing(const struct ams_chip *chip)
{
	return chip->state >= AMS_COMPARE;
}

/* Figure 100 has a transistor between the host's line and WAKE_IN. */
static inline bool ams_wake_is_low(const struct ams_chain *chain)
{
	return chain->wake.level == chain->wake_inverter;
}

/* chain.c: time, and the pins that run from chip to chip */
void ams_advance(struct cellmon_sim *sim);
void ams_reschedule(struct ams_chain *chain);
s64 ams_oscillator_ns(const struct ams_chain *chain, s64 nominal_ns);
unsigned int ams_linked_chips(const struct ams_chain *chain);
void ams_alert(struct ams_chip *chip);
void ams_wake_changed(struct cellmon_sim *sim, struct sim_pin *pin);
int ams_set_stuck_trig(struct cellmon_sim *sim, void *object, s64 value);
void ams_trig_changed(struct cellmon_sim *sim, struct sim_pin *pin);

/* state.c: the state machine of one chip */
void ams_power_on(struct ams_chip *chip);
void ams_sleep(struct ams_chip *chip);
void ams_wake(struct ams_chip *chip);
void ams_trig_rises(struct ams_chip *chip);
void ams_trig_falls(struct ams_chip *chip);
void ams_step(struct ams_chip *chip);
ktime_t ams_next_compare(const struct ams_chip *chip);

/* analog.c: comparators, converter and shuttle switches */
void ams_compare(struct ams_chip *chip);
void ams_watch_temperatures(struct ams_chip *chip);
void ams_watch_dead_cells(struct ams_chip *chip);
void ams_dip(struct ams_cell *cell, unsigned int us);
void ams_drive_switches(struct ams_chip *chip);
void ams_drive_flyback(struct ams_chain *chain);

/* registers.c */
enum ams_port { AMS_PORT_HOST, AMS_PORT_LINK };

void ams_reset_registers(struct ams_chip *chip, bool vsup);
void ams_load_otp(struct ams_chip *chip);
const char *ams_read_fault(u8 address, enum ams_port port);
const char *ams_write_fault(u8 address, u8 value, enum ams_port port);
u8 ams_read(struct ams_chip *chip, u8 address, enum ams_port port);
void ams_write(struct ams_chip *chip, u8 address, u8 value, enum ams_port port);

/* spi.c */
int ams_spi_create(struct ams_chain *chain);

/* link.c */
static inline bool ams_link_busy(const struct ams_chain *chain)
{
	return chain->link.end != KTIME_MAX;
}

void ams_link_violation(struct ams_chain *chain, const char *rule);
void ams_link_start(struct ams_chain *chain, ktime_t when);
bool ams_link_will_alert(const struct ams_chain *chain);
void ams_link_finish(struct ams_chain *chain);

#endif
