// SPDX-License-Identifier: GPL-2.0-only
/* One chip's core: its switches, and the watchdog, timer and heat that reset them. */
#include <linux/string.h>

#include "ltc681x.h"

#define SHUTDOWN_MC		150000
#define PWM_SLOT_MS		2000
#define PWM_SLOTS		15

/* By DCTO */
static const u16 timer_seconds[] = {
	0, 30, 60, 120, 180, 240, 300, 600, 900, 1200, 1800, 2400, 3600, 4500, 5400, 7200,
};

/* Once the watchdog has run out, each switch is closed for its share of 30 s. */
static u32 pwm_allows(const struct ltc681x_chip *chip)
{
	u32 allowed = 0;

	if (chip->next_slot == KTIME_MAX)
		return U32_MAX;

	for (unsigned int input = 0; input < LTC681X_MAX_CELLS; input++)
		if (ltc681x_nibble(chip->pwm, input) > chip->slot)
			allowed |= BIT(input);

	return allowed;
}

void sim_ltc681x_apply(struct ltc681x_chip *chip, ktime_t when)
{
	struct sim_chip *board = chip->board;
	u32 closed = (ltc681x_dcc(chip) & pwm_allows(chip)) | chip->held_switches;

	closed = chip->muted ? 0 : closed & board->cell_inputs;
	if (closed != chip->closed_switches)
		for (struct sim_cell *cell = board->cells; cell < board->cells + board->cell_count;
		     cell++)
			sim_cell_set_switch(cell, closed & BIT(cell->input), when);
	chip->closed_switches = closed;

	sim_ltc681x_update_reference(chip, when);
	sim_ltc681x_update_multiplexers(chip, when);
}

/* RST2 in the figure of the watchdog. Returns whether anything was lost. */
static bool reset_settings(struct ltc681x_chip *chip)
{
	static const u8 defaults[] = { LTC681X_GPIOS_A, 0, 0, 0 };
	bool lost = memcmp(chip->cfga, defaults, sizeof(defaults)) ||
		    ~chip->cfgb[0] & LTC681X_GPIOS_B;

	memcpy(chip->cfga, defaults, sizeof(defaults));
	chip->cfgb[0] |= LTC681X_GPIOS_B;
	chip->i2c_state = LTC681X_I2C_IDLE;

	return lost;
}

/* RST1 in the same figure */
static bool reset_discharge(struct ltc681x_chip *chip)
{
	bool lost = ltc681x_dcc(chip) || chip->held_switches;

	chip->cfga[4] = 0;
	chip->cfga[5] = 0;
	chip->cfgb[0] &= LTC681X_GPIOS_B;
	chip->cfgb[1] = 0;
	chip->muted = false;
	memset(chip->sctrl, 0, sizeof(chip->sctrl));
	chip->held_switches = 0;
	chip->timer_end = KTIME_MAX;
	chip->next_slot = KTIME_MAX;

	return lost;
}

/* VREG goes off, and with it the multiplexers on the I2C port. */
static void fall_asleep(struct ltc681x_chip *chip)
{
	chip->asleep = true;
	chip->port_waking = false;
	chip->watchdog_end = KTIME_MAX;
	memset(chip->pwm, 0xff, sizeof(chip->pwm));
	memset(chip->i2c_switches, 0, sizeof(chip->i2c_switches));
}

void sim_ltc681x_power_on(struct ltc681x_chip *chip, ktime_t when)
{
	reset_settings(chip);
	reset_discharge(chip);
	fall_asleep(chip);
	memset16(chip->results, LTC681X_BLANK, LTC681X_RESULTS);
	memset(chip->comm, 0xff, sizeof(chip->comm));
	chip->flags = U64_MAX;
	chip->muxfail = true;
	chip->thsd = false;
	chip->busy = false;
	chip->multiplexer_high = false;
	chip->surprised = true;
	sim_ltc681x_apply(chip, when);
}

void sim_ltc681x_feed_watchdog(struct ltc681x_chip *chip, ktime_t when)
{
	chip->watchdog_end = ktime_add_ms(when, chip->chain->watchdog_ms);
	if (chip->next_slot != KTIME_MAX) {
		chip->next_slot = KTIME_MAX;
		sim_ltc681x_apply(chip, when);
	}
}

void sim_ltc681x_restart_timer(struct ltc681x_chip *chip, ktime_t when)
{
	unsigned int seconds = timer_seconds[FIELD_GET(LTC681X_DCTO, chip->cfga[5])];

	chip->timer_end = chip->dten && seconds ? when + ktime_set(seconds, 0) : KTIME_MAX;
}

unsigned int sim_ltc681x_timer_code(const struct ltc681x_chip *chip, ktime_t when)
{
	unsigned int code = 0;

	if (chip->timer_end == KTIME_MAX)
		return 0;

	while (code + 1 < ARRAY_SIZE(timer_seconds) &&
	       ktime_set(timer_seconds[code], 0) < chip->timer_end - when)
		code++;

	return code;
}

static void watchdog_ran_out(struct ltc681x_chip *chip, ktime_t when)
{
	bool lost = reset_settings(chip);

	chip->watchdog_end = KTIME_MAX;
	if (chip->timer_end == KTIME_MAX) {
		lost |= reset_discharge(chip);
		fall_asleep(chip);
	} else {
		chip->slot = 0;
		chip->next_slot = ktime_add_ms(when, PWM_SLOT_MS);
	}
	chip->watchdog_resets += lost;
	chip->surprised |= lost;
}

static void timer_ran_out(struct ltc681x_chip *chip)
{
	reset_discharge(chip);
	if (chip->watchdog_end == KTIME_MAX)
		fall_asleep(chip);
}

static ktime_t next_timeout(const struct ltc681x_chip *chip)
{
	return min3(chip->watchdog_end, chip->timer_end, chip->next_slot);
}

static noinline void time_out(struct ltc681x_chip *chip)
{
	ktime_t when = next_timeout(chip);

	sim_ltc681x_adc_advance(chip, when);
	if (when == chip->timer_end) {
		timer_ran_out(chip);
	} else if (when == chip->watchdog_end) {
		watchdog_ran_out(chip, when);
	} else {
		chip->slot = (chip->slot + 1) % PWM_SLOTS;
		chip->next_slot = ktime_add_ms(when, PWM_SLOT_MS);
	}
	sim_ltc681x_apply(chip, when);
}

static noinline void shut_down(struct ltc681x_chip *chip, ktime_t when)
{
	reset_settings(chip);
	timer_ran_out(chip);
	chip->thsd = true;
	chip->surprised = true;
	sim_ltc681x_apply(chip, when);
}

void sim_ltc681x_advance_chip(struct ltc681x_chip *chip, ktime_t now)
{
	while (next_timeout(chip) <= now)
		time_out(chip);
	if (chip->busy || chip->reference_starting)
		sim_ltc681x_adc_advance(chip, now);
	if (chip->board->die_mc > SHUTDOWN_MC && !chip->asleep)
		shut_down(chip, now);
}

/* An LTC6804 can reset if it converts VD alone while its multiplexer is still at the top cell. */
static bool browns_out(struct ltc681x_chip *chip, const struct ltc681x_job *job)
{
	unsigned int first = job->readings[0].source;

	if (chip->chain->part->generation != LTC681X_FIRST || job->diagnose || job->self_test)
		return false;
	if (first < LTC681X_GPIO1)
		chip->multiplexer_high = first || job->steps > 1;

	return first == LTC681X_VD && chip->multiplexer_high;
}

void sim_ltc681x_start(struct ltc681x_chip *chip, const struct ltc681x_job *job, ktime_t when)
{
	struct cellmon_sim *sim = chip->chain->sim;
	bool excused = chip->job_surprises || sim_disturbed_since(sim, chip->job_start);
	unsigned int number = chip->board->index + 1;

	if (chip->lose_starts) {
		chip->lose_starts--;
		chip->job_surprises = true;
		return;
	}

	if (chip->busy) {
		if (!excused)
			sim_violation(sim, "chip %u: start command %lld us before the end",
				      number, ktime_us_delta(chip->job_end, when));
		if (!chip->chain->busy_restarts)
			return;
	}

	if (browns_out(chip, job)) {
		if (!excused)
			sim_violation(sim, "chip %u: VD alone after all cells resets an LTC6804",
				      number);
		sim_ltc681x_power_on(chip, when);
		return;
	}

	/* A host that does not know the chip's settings cannot know how long this takes. */
	chip->job_surprises = chip->surprised || sim_disturbed_since(sim, chip->configured);
	chip->job_start = when;
	sim_ltc681x_adc_start(chip, job, when);
	if (number == 1)
		sim->stack->conversions++;
}
