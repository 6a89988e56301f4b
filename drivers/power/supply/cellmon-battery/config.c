// SPDX-License-Identifier: GPL-2.0-only
/* Reads and checks where the battery's protection acts. */
#include <linux/device.h>
#include <linux/property.h>

#include "cellmon-battery.h"
#include "properties.h"

#define DEFAULT_OVER_FULL_UV	50000
#define DEFAULT_RECHARGE_UV	100000
#define DEFAULT_RECOVERY_UV	200000
#define DEFAULT_RECOVERY_SOC	(20 * SOC_PERCENT)
#define DEFAULT_MIN_MC		(-20000)
#define DEFAULT_MAX_MC		60000

static void read_temp_range(struct config *c, struct fwnode_handle *node, const char *name,
			    struct protect_temp_range *range)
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

	range->min_mc = celsius[0] * 1000;
	range->max_mc = celsius[1] * 1000;
}

static void read_voltage_limits(struct config *c, const struct cellmon_stack *stack,
				struct protect_limits *limits)
{
	const struct pack *pack = c->pack;
	s32 recovery_uv;

	limits->over_uv = read_cell_share(c, "over-voltage-threshold-microvolt", pack->full_uv,
					  MAX_FULL_UV, pack->full_uv + DEFAULT_OVER_FULL_UV);
	/* Without a sensor no discharge is ever seen, so a voltage has to do. */
	limits->over_release_uv =
		read_cell_share(c, "re-charge-voltage-microvolt", pack->empty_uv, pack->full_uv - 1,
				pack->has_current ? S32_MIN : pack->full_uv - DEFAULT_RECHARGE_UV);

	limits->under_uv = pack->cutoff_uv;
	recovery_uv = max(cellmon_pack_ocv_at(pack, DEFAULT_RECOVERY_SOC),
			  limits->under_uv + DEFAULT_RECOVERY_UV);
	limits->under_release_uv = read_number(c, c->own, "cell-undervoltage-release-microvolt",
					       limits->under_uv + 1, pack->full_uv,
					       min(recovery_uv, pack->full_uv));

	/* A cell beyond the converter's range reads as the end of it, and must still trip. */
	if (limits->over_uv >= stack->max_uv)
		refuse(c, "over-voltage-threshold-microvolt is %d a cell; the monitor ends at %d",
		       limits->over_uv, stack->max_uv);
	if (limits->under_uv <= stack->min_uv)
		refuse(c, "cell-undervoltage-microvolt is %d; the monitor starts at %d",
		       limits->under_uv, stack->min_uv);
}

static s32 read_current_limit(struct config *c, const char *name, s32 fallback)
{
	if (!c->pack->has_current && fwnode_property_present(c->own, name))
		refuse(c, "%s needs a current channel in io-channels", name);
	return read_number(c, c->own, name, c->pack->rest_ua + 1, S32_MAX, fallback);
}

static void read_currents(struct config *c, struct protect_limits *limits)
{
	struct pack *pack = c->pack;
	s64 charger_ua = read_number(c, c->battery, "constant-charge-current-max-microamp", 1,
				     S32_MAX, 0);

	limits->max_ua[PROTECT_CHARGE] =
		read_current_limit(c, "charge-overcurrent-microamp",
				   min_t(s64, charger_ua + (charger_ua >> 2), S32_MAX));
	limits->max_ua[PROTECT_DISCHARGE] =
		read_current_limit(c, "discharge-overcurrent-microamp", 0);
	pack->peak_ua = max3(pack->design_uah, limits->max_ua[PROTECT_CHARGE],
			     limits->max_ua[PROTECT_DISCHARGE]);
}

static void read_temp_limits(struct config *c, struct protect_limits *limits)
{
	limits->operating = (struct protect_temp_range) { DEFAULT_MIN_MC, DEFAULT_MAX_MC };
	read_temp_range(c, c->battery, "operating-range-celsius", &limits->operating);

	limits->charging = (struct protect_temp_range) { S32_MIN, S32_MAX };
	read_temp_range(c, c->own, "charge-range-celsius", &limits->charging);
}

static void read_all(struct config *c, struct cellmon_battery *bat)
{
	u32 uwh;

	cellmon_battery_read_description(c);
	if (c->err)
		return;

	read_voltage_limits(c, &bat->listener.stack, &bat->limits);
	read_currents(c, &bat->limits);
	read_temp_limits(c, &bat->limits);

	if (fwnode_property_read_u32(c->battery, "energy-full-design-microwatt-hours", &uwh))
		bat->design_uwh = cellmon_pack_energy_uwh(c->pack, c->pack->design_uah, SOC_FULL);
	else
		bat->design_uwh = uwh;
}

int battery_read_config(struct cellmon_battery *bat)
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
