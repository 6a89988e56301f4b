// SPDX-License-Identifier: GPL-2.0-only
/* The controls of an LTC681x board, and their defaults. */
#include "ltc681x.h"

#define MAX_UV		6000000
#define ALL_GPIOS	(BIT(LTC681X_MAX_GPIOS) - 1)

enum { SLEEP, STANDBY, REFUP, MEASURE };

static s64 get_state(struct cellmon_sim *sim, void *object)
{
	const struct ltc681x_chip *chip = object;

	if (chip->busy)
		return MEASURE;

	return chip->cfga[0] & LTC681X_REFON ? REFUP : chip->asleep ? SLEEP : STANDBY;
}

static s64 get_port_ready(struct cellmon_sim *sim, void *chip)
{
	return sim_ltc681x_port_is_ready(chip, sim->now);
}

static s64 get_dcc(struct cellmon_sim *sim, void *chip)
{
	return ltc681x_dcc(chip);
}

static s64 get_pulled_down(struct cellmon_sim *sim, void *chip)
{
	return ltc681x_pulled_down(chip);
}

static s64 get_timer_ms(struct cellmon_sim *sim, void *object)
{
	const struct ltc681x_chip *chip = object;

	return chip->timer_end == KTIME_MAX ? 0 : ktime_ms_delta(chip->timer_end, sim->now);
}

static s64 get_filter_hz(struct cellmon_sim *sim, void *object)
{
	static const u16 hz[LTC681X_MODES] = { 422, 1000, 27000, 14000, 7000, 3000, 26, 2000 };
	const struct ltc681x_chip *chip = object;

	return chip->job.count ? hz[chip->mode] : 0;
}

static int set_ref2(struct cellmon_sim *sim, void *object, s64 uv)
{
	struct ltc681x_chip *chip = object;

	chip->ref2_uv = uv;
	if (chip->reference_ready <= sim->now)
		sim_chip_excite(chip->board, uv, sim->now);

	return 0;
}

static int set_stuck_low(struct cellmon_sim *sim, void *object, s64 gpios)
{
	struct ltc681x_chip *chip = object;

	chip->gpios_stuck_low = gpios;
	sim_ltc681x_update_multiplexers(chip, sim->now);

	return 0;
}

static int set_stuck_high(struct cellmon_sim *sim, void *object, s64 gpios)
{
	struct ltc681x_chip *chip = object;

	chip->gpios_stuck_high = gpios;
	sim_ltc681x_update_multiplexers(chip, sim->now);

	return 0;
}

#define CHIP(field, low, high) SIM_FIELD_RW(struct ltc681x_chip, field, low, high)

static const struct sim_control chip_controls[] = {
	{ "chip#_state", .get = get_state },
	{ "chip#_port_ready", .get = get_port_ready },
	{ "chip#_dcc", .get = get_dcc },
	{ "chip#_muted", SIM_FIELD(struct ltc681x_chip, muted) },
	{ "chip#_timer_ms", .get = get_timer_ms },
	{ "chip#_filter_hz", .get = get_filter_hz },
	{ "chip#_position", SIM_FIELD(struct ltc681x_chip, position) },
	{ "chip#_gpios_pulled_down", .get = get_pulled_down },
	{ "chip#_watchdog_resets", SIM_FIELD(struct ltc681x_chip, watchdog_resets) },
	{ "chip#_idle_us", CHIP(idle_us, LTC681X_MIN_IDLE_US, 6700) },
	{ "chip#_dten", CHIP(dten, 0, 1) },
	{ "chip#_ref2_uv", CHIP(ref2_uv, 0, MAX_UV), .set = set_ref2 },
	{ "chip#_va_uv", CHIP(va_uv, 0, MAX_UV) },
	{ "chip#_vd_uv", CHIP(vd_uv, 0, MAX_UV) },
	{ "chip#_adc1_offset_uv", CHIP(offset_uv[0], -MAX_UV, MAX_UV) },
	{ "chip#_adc2_offset_uv", CHIP(offset_uv[1], -MAX_UV, MAX_UV) },
	{ "chip#_adc3_offset_uv", CHIP(offset_uv[2], -MAX_UV, MAX_UV) },
	{ "chip#_sum_error_ppm", CHIP(sum_error_ppm, -1000000, 1000000) },
	{ "chip#_lead_drop_uv", CHIP(lead_drop_uv, 0, MAX_UV) },
	{ "chip#_cell_test_fault", CHIP(cell_test_fault, 0, 1) },
	{ "chip#_aux_test_fault", CHIP(aux_test_fault, 0, 1) },
	{ "chip#_status_test_fault", CHIP(status_test_fault, 0, 1) },
	{ "chip#_mux_fault", CHIP(mux_fault, 0, 1) },
	{ "chip#_redundancy_fault", CHIP(redundancy_fault, 0, BIT(LTC681X_MAX_CONVERTERS) - 1) },
	{ "chip#_comparison_fault", CHIP(comparison_fault, 0, 1) },
	{ "chip#_core_fault", CHIP(core_fault, 0, 1) },
	{ "chip#_gpios_open", CHIP(gpios_open, 0, ALL_GPIOS) },
	{ "chip#_gpios_stuck_low", CHIP(gpios_stuck_low, 0, ALL_GPIOS), .set = set_stuck_low },
	{ "chip#_gpios_stuck_high", CHIP(gpios_stuck_high, 0, ALL_GPIOS), .set = set_stuck_high },
	{ "chip#_i2c_absent", CHIP(i2c_absent, 0, BIT(LTC681X_MAX_I2C_MUXES) - 1) },
	{ "chip#_lose_starts", CHIP(lose_starts, 0, INT_MAX) },
	{ "chip#_lose_clears", CHIP(lose_clears, 0, INT_MAX) },
	{ "chip#_lose_writes", CHIP(lose_writes, 0, INT_MAX) },
	{ }
};

#define CHAIN(field, low, high) SIM_FIELD_RW(struct ltc681x_chain, field, low, high)

static const struct sim_control chain_controls[] = {
	{ "conversion_permille", CHAIN(conversion_permille, 865, 1062) },
	{ "watchdog_ms", CHAIN(watchdog_ms, 1800, 2200) },
	{ "wake_us", CHAIN(wake_us, 100, 4000) },
	{ "reference_us", CHAIN(reference_us, 2700, 4400) },
	{ "wake_ripple", CHAIN(wake_ripple, 0, 1) },
	{ "busy_restarts", CHAIN(busy_restarts, 0, 1) },
	{ "check_cs_timing", CHAIN(check_cs_timing, 0, 1) },
	{ "ltc6820_en", CHAIN(bridge_enabled, 0, 1) },
	{ "ltc6820_idle_us", CHAIN(bridge_idle_us, 4000, 7500) },
	{ "revision", CHAIN(revision, 0, 15) },
	{ "filter_nf", CHAIN(filter_nf, 1, 10000) },
	{ "open_wire_ua", CHAIN(open_wire_ua, 0, 130) },
	{ "clamp_uv", CHAIN(clamp_uv, 5000000, 12000000) },
	{ "full_scale_uv", CHAIN(full_scale_uv, 5000000, 5734400) },
	{ "pull_up_drop_uv", CHAIN(pull_up_drop_uv, 0, MAX_UV) },
	{ "pull_down_drop_uv", CHAIN(pull_down_drop_uv, 0, MAX_UV) },
	{ "unused_top_uv", CHAIN(unused_top_uv, 0, MAX_UV) },
	{ "missed_commands", SIM_FIELD(struct ltc681x_chain, missed_commands) },
	{ }
};

int sim_ltc681x_add_controls(struct ltc681x_chain *chain)
{
	struct cellmon_sim *sim = chain->sim;

	chain->conversion_permille = 1000;
	chain->watchdog_ms = 1800;
	chain->wake_us = chain->part->wake_us;
	chain->reference_us = 4400;
	chain->wake_ripple = true;
	chain->bridge_idle_us = 4000;
	chain->full_scale_uv = 5734400;
	/* Just enough for the datasheets' count of conversions; the source itself gives 100. */
	chain->open_wire_ua = 17;

	/* As on real boards: see the captures in the model's tests. */
	chain->revision = 3;
	chain->clamp_uv = 6459000;
	chain->pull_up_drop_uv = 283000;
	chain->pull_down_drop_uv = 81000;
	chain->unused_top_uv = 1100;

	for (unsigned int i = 0; i < sim->stack->chip_count; i++) {
		struct ltc681x_chip *chip = &chain->chips[i];

		chip->idle_us = LTC681X_MIN_IDLE_US;
		chip->dten = true;
		chip->ref2_uv = 3000000;
		chip->va_uv = 5000000;
		chip->vd_uv = 3000000;
		chip->sum_error_ppm = -800;
	}

	return sim_add_control_array(sim, chip_controls, chain->chips, sizeof(*chain->chips),
				     sim->stack->chip_count) ?:
	       sim_add_controls(sim, chain_controls, chain);
}
