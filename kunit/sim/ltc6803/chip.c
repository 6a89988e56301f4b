// SPDX-License-Identifier: GPL-2.0-only
/* One LTC6803: its modes, its switches, and what resets them. */
#include <linux/math64.h>
#include <linux/string.h>

#include "ltc6803.h"

/* What it took a real LTC6802, the same design, to convert rightly after standby. */
#define REFERENCE_SETTLE_US	10000
/* The last page's 1 MOhm pull-up, with a guess of 100 pF. */
#define GPIO_RISE_US		100
#define DEAF_WINDOW_NS		5000
#define SHUTDOWN_MC		145000
#define SHUTDOWN_HYSTERESIS_MC	5000

/* Table 13, by CDC; 0 with the comparator off. */
static const u16 comparator_period_ms[] = { 0, 0, 13, 130, 500, 130, 500, 2000 };

static const u8 default_config[LTC_CONFIG_BYTES] = { LTC_GPIO2 | LTC_GPIO1 };

static u32 comparator_period_ns(const struct ltc_chip *chip)
{
	return comparator_period_ms[ltc_cdc(chip)] * NSEC_PER_MSEC;
}

/* Figure 18: GPIO1 and GPIO2 are the two address bits of both multiplexers. */
static void drive_multiplexers(struct ltc_chip *chip, ktime_t when)
{
	unsigned int position = 1 + FIELD_GET(LTC_GPIO2 | LTC_GPIO1, ltc_gpio_levels(chip));

	if (!chip->board->stack->positions)
		return;

	sim_chip_select(chip->board, 0, position, when);
	sim_chip_select(chip->board, 1, position, when);
}

static void apply_config(struct ltc_chip *chip, const u8 *config, ktime_t when)
{
	bool reference_slept = ltc_reference_sleeps(chip);
	unsigned int old_cdc = ltc_cdc(chip);
	u8 released = config[0] & ~chip->config[0] & (LTC_GPIO2 | LTC_GPIO1);
	u16 discharge;

	if (released) {
		chip->rising |= released;
		chip->risen = ktime_add_us(when, GPIO_RISE_US);
	}
	memcpy(chip->config, config, LTC_CONFIG_BYTES);
	if (reference_slept)
		chip->reference_ready = ktime_add_us(when, REFERENCE_SETTLE_US);
	if (ltc_cdc(chip) != old_cdc)
		chip->next_comparison = when + comparator_period_ns(chip);
	ltc_mask_flags(chip);
	sim_chip_excite(chip->board, ltc_reference_sleeps(chip) ? 0 : LTC_VREF_UV, when);
	drive_multiplexers(chip, when);

	/* Standby disables the switches, whatever the DCC bits say. */
	discharge = ltc_cdc(chip) ? config[1] | (config[2] & 0x0f) << 8 : 0;
	for (unsigned int i = 0; i < chip->board->cell_count; i++) {
		struct sim_cell *cell = &chip->board->cells[i];

		sim_cell_set_switch(cell, discharge & BIT(cell->input), when);
	}
}

static void lose_config(struct ltc_chip *chip, ktime_t when)
{
	ltc_adc_abort(chip);
	apply_config(chip, default_config, when);
	chip->surprised = true;
}

void ltc_power_on(struct ltc_chip *chip)
{
	lose_config(chip, chip->chain->sim->now);
	memset16(chip->results, LTC_BLANK, LTC_RESULTS);
	chip->flags = 0;
	chip->muxfail = false;
	chip->thsd = false;
	chip->wdt_driven = false;
	chip->overheated = false;
	chip->unsettled = 0;
	chip->interrupted = 0;
}

/* The sensor works outside standby, and while the serial port is busy. */
static void check_temperature(struct ltc_chip *chip, bool sensing, ktime_t when)
{
	if (chip->board->die_mc <= SHUTDOWN_MC - SHUTDOWN_HYSTERESIS_MC)
		chip->overheated = false;
	if (!sensing || (!chip->overheated && chip->board->die_mc <= SHUTDOWN_MC))
		return;

	chip->overheated = true;
	chip->thsd = true;
	lose_config(chip, when);
}

static void run_comparator(struct ltc_chip *chip, ktime_t now)
{
	u32 period_ns = comparator_period_ns(chip);
	s64 cycles;

	if (!period_ns || now < chip->next_comparison)
		return;

	cycles = div_u64(now - chip->next_comparison, period_ns) + 1;
	chip->next_comparison += cycles * period_ns;
	if (chip->next_comparison - period_ns > chip->job_end)
		ltc_compare_all(chip, chip->next_comparison - period_ns, cycles);
}

void ltc_advance(struct ltc_chip *chip, ktime_t now)
{
	ktime_t timeout = ktime_add_ms(chip->last_command, chip->chain->watchdog_ms);

	if (chip->rising && now >= chip->risen) {
		chip->rising = 0;
		drive_multiplexers(chip, chip->risen);
	}
	if (ltc_cdc(chip)) {
		ltc_adc_advance(chip, min(now, timeout));
		run_comparator(chip, min(now, timeout));
		if (now >= timeout) {
			lose_config(chip, timeout);
			chip->wdt_driven = true;
			chip->watchdog_resets++;
		}
	}
	check_temperature(chip, ltc_cdc(chip), now);
	drive_multiplexers(chip, now);
	ltc_follow_open_wires(chip, now);
}

void ltc_command_heard(struct ltc_chip *chip, ktime_t when)
{
	ltc_advance(chip, when);
	check_temperature(chip, true, when);
	chip->last_command = when;
	chip->wdt_driven = false;
}

void ltc_configure(struct ltc_chip *chip, const u8 *config)
{
	struct cellmon_sim *sim = chip->chain->sim;
	u32 unmasked;

	if (chip->overheated)
		return;

	apply_config(chip, config, sim->now);
	chip->configured = sim->now;
	chip->surprised = false;

	unmasked = ~ltc_mask(chip) & (BIT(ltc_inputs(chip)) - 1) & ~chip->board->cell_inputs;
	if (!ltc_cdc(chip))
		chip->interrupted |= ltc_adc_abort(chip);
	else if (unmasked && !sim->stack->inputs_undescribed)
		sim_violation(sim, "chip %u: inputs %#x are unused but not masked",
			      chip->board->index + 1, unmasked);
}

static bool comparator_is_deaf(const struct ltc_chip *chip, ktime_t when)
{
	return comparator_period_ns(chip) && chip->next_comparison - when <= DEAF_WINDOW_NS;
}

void ltc_start(struct ltc_chip *chip, const struct ltc_job *job, ktime_t when)
{
	struct cellmon_sim *sim = chip->chain->sim;
	unsigned int number = chip->board->index + 1;

	if (!ltc_cdc(chip)) {
		if (!chip->surprised && !sim_disturbed_since(sim, chip->configured))
			sim_violation(sim, "chip %u: start command in standby", number);
		return;
	}

	/* The datasheet is silent on what a busy chip does; losing the command is the worst. */
	if (chip->job.kind != LTC_IDLE) {
		if (!sim_disturbed_since(sim, chip->job_start))
			sim_violation(sim, "chip %u: start command %lld us before the %s ends",
				      number, ktime_us_delta(chip->job_end, when),
				      chip->job.kind == LTC_CLEAR ? "clear" : "conversion");
		return;
	}

	if (job->kind != LTC_CLEAR && chip->lose_starts) {
		chip->lose_starts--;
		return;
	}
	if (comparator_is_deaf(chip, when))
		return;

	ltc_adc_start(chip, job, when);
	if (job->kind != LTC_CLEAR && !chip->board->index)
		sim->stack->conversions++;
}
