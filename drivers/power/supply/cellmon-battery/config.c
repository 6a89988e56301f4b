// SPDX-License-Identifier: GPL-2.0-only
/* Reads and checks where the battery's protection acts. */
#include <linux/device.h>
#include <linux/property.h>
#include <linux/string.h>

#include "cellmon-battery.h"
#include "properties.h"

#define DEFAULT_OVER_FULL_UV	50000
#define DEFAULT_RECHARGE_UV	100000
#define DEFAULT_RECOVERY_UV	200000
#define DEFAULT_RECOVERY_SOC	(20 * SOC_PERCENT)
#define DEFAULT_MIN_MC		(-20000)
#define DEFAULT_MAX_MC		60000
#define DEFAULT_PERIOD_MS	500

#define LITHIUM_CHARGE_MIN_MC	0
#define LITHIUM_CHARGE_MAX_MC	45000
/* Below this the anode's copper dissolves, and a charge can plate it into a short. */
#define LITHIUM_CHARGE_MIN_UV	1500000
/* No cell with water in it is full above this. */
#define AQUEOUS_MAX_UV		2500000

#define MIN_PERIOD_MS		20
#define MAX_PERIOD_MS		100000
#define MAX_DELAY_MS		60000
#define MAX_BLIND_MS		3600000
#define MAX_PRECHARGE_MS	30000
#define WELD_DELAY_MS		2000

#define LOST_DELAY		"no-readings-delay-ms"

static const char * const delay_names[PROTECT_FAULTS] = {
	[PROTECT_NO_READINGS] = LOST_DELAY,
	[PROTECT_MONITOR] = LOST_DELAY,
	[PROTECT_HOT] = "overtemperature-delay-ms",
	[PROTECT_CHARGE_HOT] = "overtemperature-delay-ms",
	[PROTECT_COLD] = "undertemperature-delay-ms",
	[PROTECT_CHARGE_COLD] = "undertemperature-delay-ms",
	[PROTECT_OVERVOLTAGE] = "overvoltage-delay-ms",
	[PROTECT_UNDERVOLTAGE] = "undervoltage-delay-ms",
	[PROTECT_DEEP_DISCHARGE] = "undervoltage-delay-ms",
	[PROTECT_CHARGE_CURRENT] = "charge-overcurrent-delay-ms",
	[PROTECT_DISCHARGE_CURRENT] = "discharge-overcurrent-delay-ms",
};

int cellmon_battery_read_timing(struct cellmon_battery *bat)
{
	struct config c = { .dev = bat->dev, .own = dev_fwnode(bat->dev) };
	struct protect_limits *limits = &bat->described;
	s32 blind_ms = 0;

	limits->period_ms = read_number(&c, c.own, "protection-period-ms", MIN_PERIOD_MS,
					MAX_PERIOD_MS, DEFAULT_PERIOD_MS);
	for (int fault = 0; fault < PROTECT_FAULTS; fault++)
		if (delay_names[fault])
			limits->delay_ms[fault] = read_number(&c, c.own, delay_names[fault], 0,
							      MAX_DELAY_MS, 0);
	limits->delay_ms[PROTECT_CHARGE_WELDED] = WELD_DELAY_MS;
	limits->delay_ms[PROTECT_DISCHARGE_WELDED] = WELD_DELAY_MS;

	/* Whoever says how long readings may be lost means a round of balancing too. */
	if (fwnode_property_present(c.own, LOST_DELAY))
		blind_ms = limits->period_ms + limits->delay_ms[PROTECT_NO_READINGS];
	blind_ms = read_number(&c, c.own, "max-blind-time-ms", 1, MAX_BLIND_MS, blind_ms);

	bat->listener.period = ms_to_ktime(limits->period_ms);
	bat->listener.max_blind = ms_to_ktime(blind_ms);
	/* Nothing is bled until the limit is known. */
	bat->listener.balance_floor_uv = MAX_FULL_UV;
	return c.err;
}

static bool is_lithium(struct config *c)
{
	const char *chemistry;

	if (fwnode_property_read_string(c->battery, "device-chemistry", &chemistry))
		return c->pack->full_uv > AQUEOUS_MAX_UV;
	return strstarts(chemistry, "lithium");
}

static void read_temp_range(struct config *c, struct fwnode_handle *node, const char *name,
			    s32 *min_mc, s32 *max_mc)
{
	s32 celsius[2];

	if (!fwnode_property_present(node, name))
		return;
	if (fwnode_property_count_u32(node, name) != ARRAY_SIZE(celsius) ||
	    fwnode_property_read_u32_array(node, name, (u32 *)celsius, ARRAY_SIZE(celsius)) ||
	    !celsius_valid(celsius[0]) || !celsius_valid(celsius[1]) ||
	    (celsius[1] - celsius[0]) * 1000 <= 2 * PROTECT_HYSTERESIS_MC) {
		refuse(c, "%s must be a minimum and a maximum from %d to %d, more than %d apart",
		       name, MIN_CELSIUS, MAX_CELSIUS, 2 * PROTECT_HYSTERESIS_MC / 1000);
		return;
	}
	if (!c->pack->has_temp)
		dev_warn(c->dev, "%s is not enforced: the monitor has no thermistor\n", name);

	*min_mc = celsius[0] * 1000;
	*max_mc = celsius[1] * 1000;
}

static void read_voltage_limits(struct config *c, const struct cellmon_stack *stack,
				struct protect_limits *limits)
{
	const struct pack *pack = c->pack;
	s32 over_uv, under_uv = pack->cutoff_uv, recovery_uv, deep_uv;

	over_uv = read_cell_share(c, "over-voltage-threshold-microvolt", pack->full_uv, MAX_FULL_UV,
				  pack->full_uv + DEFAULT_OVER_FULL_UV);
	/* Without a sensor no discharge is ever seen, so a voltage has to do. */
	limits->over_release_uv =
		read_cell_share(c, "re-charge-voltage-microvolt", pack->empty_uv, pack->full_uv - 1,
				pack->has_current ? S32_MIN : pack->full_uv - DEFAULT_RECHARGE_UV);

	recovery_uv = max(cellmon_pack_ocv_at(pack, DEFAULT_RECOVERY_SOC),
			  under_uv + DEFAULT_RECOVERY_UV);
	limits->under_release_uv = read_number(c, c->own, "cell-undervoltage-release-microvolt",
					       under_uv + 1, pack->full_uv,
					       min(recovery_uv, pack->full_uv));

	deep_uv = read_number(c, c->own, "cell-deep-discharge-microvolt", 0, under_uv,
			      is_lithium(c) ? min(LITHIUM_CHARGE_MIN_UV, under_uv) : 0);

	/* A cell beyond the converter's range reads as the end of it, and must still trip. */
	if (over_uv >= stack->max_uv)
		refuse(c, "over-voltage-threshold-microvolt is %d a cell; the monitor ends at %d",
		       over_uv, stack->max_uv);
	if (under_uv <= stack->min_uv)
		refuse(c, "cell-undervoltage-microvolt is %d; the monitor starts at %d", under_uv,
		       stack->min_uv);

	limits->cutoff[PROTECT_OVERVOLTAGE] = over_uv;
	limits->cutoff[PROTECT_UNDERVOLTAGE] = under_uv;
	limits->cutoff[PROTECT_DEEP_DISCHARGE] = deep_uv ? max(deep_uv, stack->min_uv + 1) : 0;
}

static s32 read_current_limit(struct config *c, const char *name, s32 fallback)
{
	if (!c->pack->has_current && fwnode_property_present(c->own, name))
		refuse(c, "%s needs a current channel in io-channels", name);
	return read_number(c, c->own, name, c->pack->rest_ua + 1, S32_MAX, fallback);
}

static void read_currents(struct config *c, s32 *cutoff, struct derate *derate)
{
	struct pack *pack = c->pack;
	s64 charger_ua = read_number(c, c->battery, "constant-charge-current-max-microamp", 1,
				     S32_MAX, 0);

	derate->charger_ua = charger_ua;
	cutoff[PROTECT_CHARGE_CURRENT] =
		read_current_limit(c, "charge-overcurrent-microamp",
				   min_t(s64, charger_ua + (charger_ua >> 2), S32_MAX));
	cutoff[PROTECT_DISCHARGE_CURRENT] =
		read_current_limit(c, "discharge-overcurrent-microamp", 0);
	pack->peak_ua = max3(pack->design_uah, cutoff[PROTECT_CHARGE_CURRENT],
			     cutoff[PROTECT_DISCHARGE_CURRENT]);

	cutoff[PROTECT_CHARGE_WELDED] =
		read_current_limit(c, "switch-leakage-microamp",
				   max(pack->design_uah / 20, 2 * pack->rest_ua));
	cutoff[PROTECT_DISCHARGE_WELDED] = cutoff[PROTECT_CHARGE_WELDED];
}

/* Descriptions that have these two were once taken unread, so no value fails the probe. */
static void read_depleted_charge(struct config *c, struct derate *derate)
{
	const struct pack *pack = c->pack;
	u32 uv = is_lithium(c) ? pack->empty_uv * pack->cells : 0, ua = 0;

	fwnode_property_read_u32(c->battery, "precharge-upper-limit-microvolt", &uv);
	fwnode_property_read_u32(c->battery, "precharge-current-microamp", &ua);
	derate->depleted_uv = min_t(u32, uv / pack->cells, pack->full_uv);
	derate->depleted_ua = min_t(u32, ua, S32_MAX) ?: pack->design_uah / 10;
}

static void read_temp_limits(struct config *c, s32 *cutoff)
{
	bool lithium = is_lithium(c);

	cutoff[PROTECT_COLD] = DEFAULT_MIN_MC;
	cutoff[PROTECT_HOT] = DEFAULT_MAX_MC;
	read_temp_range(c, c->battery, "operating-range-celsius", &cutoff[PROTECT_COLD],
			&cutoff[PROTECT_HOT]);

	cutoff[PROTECT_CHARGE_COLD] = lithium ? LITHIUM_CHARGE_MIN_MC : MIN_CELSIUS * 1000;
	cutoff[PROTECT_CHARGE_HOT] = lithium ? LITHIUM_CHARGE_MAX_MC : MAX_CELSIUS * 1000;
	read_temp_range(c, c->own, "charge-range-celsius", &cutoff[PROTECT_CHARGE_COLD],
			&cutoff[PROTECT_CHARGE_HOT]);
}

static void read_precharge(struct config *c, struct switches *switches, s32 period_ms)
{
	static const char timeout[] = "precharge-timeout-ms", done[] = "precharge-done-microamp";
	bool has_current = c->pack->has_current;
	/* There must be time to measure the current. */
	s32 least_ms = has_current ? max(2 * period_ms, 200) : 1;

	if (!switches->lines[SWITCH_PRECHARGE])
		return;

	switches->precharge_timeout_ms =
		read_number(c, c->own, timeout, least_ms, max(least_ms, MAX_PRECHARGE_MS), 0);
	switches->precharge_done_ua = read_number(c, c->own, done, 1, S32_MAX, 0);

	if (!switches->lines[SWITCH_DISCHARGE])
		refuse(c, "precharge-gpios needs discharge-enable-gpios");
	if (!switches->precharge_timeout_ms)
		refuse(c, "precharge-gpios needs %s", timeout);
	if (has_current && !switches->precharge_done_ua)
		refuse(c, "precharge-gpios with a current channel needs %s", done);
	if (!has_current && switches->precharge_done_ua)
		refuse(c, "%s needs a current channel in io-channels", done);
}

static void read_all(struct config *c, struct cellmon_battery *bat)
{
	u32 uwh;

	cellmon_battery_read_description(c);
	if (c->err)
		return;

	read_voltage_limits(c, &bat->listener.stack, &bat->described);
	read_currents(c, bat->described.cutoff, &bat->derate);
	read_depleted_charge(c, &bat->derate);
	read_temp_limits(c, bat->described.cutoff);
	read_precharge(c, &bat->switches, bat->described.period_ms);
	bat->limits = bat->described;

	if (fwnode_property_read_u32(c->battery, "energy-full-design-microwatt-hours", &uwh))
		bat->design_uwh = cellmon_pack_energy_uwh(c->pack, c->pack->design_uah, SOC_FULL);
	else
		bat->design_uwh = uwh;
}

int cellmon_battery_read_config(struct cellmon_battery *bat)
{
	struct config c = { .dev = bat->dev, .own = dev_fwnode(bat->dev), .pack = &bat->pack };

	bat->pack.cells = bat->listener.stack.num_cells;
	bat->pack.has_temp = bat->listener.stack.num_thermistors;
	bat->pack.has_current = bat->sensor;

	c.battery = fwnode_find_reference(c.own, "monitored-battery", 0);
	if (IS_ERR(c.battery))
		return dev_err_probe(c.dev, -EINVAL, "monitored-battery must refer to a battery\n");

	read_all(&c, bat);
	fwnode_handle_put(c.battery);
	return c.err;
}
