// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reads and checks the battery's description.
 *
 * power_supply_get_battery_info() will not do: it needs a registered supply,
 * checks nothing, and reads no tables from a software node.
 */
#include <linux/device.h>
#include <linux/property.h>
#include <linux/sort.h>

#include "cellmon-battery.h"

#define MAX_TABLE_POINTS	100
#define MIN_DESIGN_UAH		1000
#define MIN_CELSIUS		(-100)
#define MAX_CELSIUS		200
#define MAX_RESISTANCE_PERCENT	10000

/* From nickel to lithium, no cell is full below or above these. */
#define MIN_FULL_UV		1200000
#define MAX_FULL_UV		5000000

/* Converter error and leftover relaxation. LiFePO4 adds its hysteresis. */
#define OCV_TOLERANCE_UV	10000
#define OCV_TOLERANCE_LFP_UV	20000

#define DEFAULT_OVER_FULL_UV	50000
#define DEFAULT_RECHARGE_UV	100000
#define DEFAULT_RECOVERY_UV	200000
#define DEFAULT_RECOVERY_SOC	(20 * SOC_PERCENT)
#define DEFAULT_MIN_MC		(-20000)
#define DEFAULT_MAX_MC		60000

/* The first error sticks, so that a run of properties needs one check. */
struct config {
	struct device *dev;
	struct fwnode_handle *own;
	struct fwnode_handle *battery;
	struct pack *pack;
	int err;
};

static __printf(2, 3) void refuse(struct config *c, const char *format, ...)
{
	struct va_format vaf = { .fmt = format };
	va_list args;

	if (c->err)
		return;

	va_start(args, format);
	vaf.va = &args;
	c->err = dev_err_probe(c->dev, -EINVAL, "%pV\n", &vaf);
	va_end(args);
}

static s32 read_number(struct config *c, struct fwnode_handle *node, const char *name,
		       s32 min, s32 max, s32 fallback)
{
	u32 value;

	if (!fwnode_property_present(node, name))
		return fallback;
	if (!fwnode_property_read_u32(node, name, &value) && value >= min && value <= max)
		return value;

	refuse(c, "%s must be from %d to %d", name, min, max);
	return fallback;
}

/* The battery node speaks of the whole stack. */
static s32 read_cell_share(struct config *c, const char *name, s32 min, s32 max, s32 fallback)
{
	s64 cells = c->pack->cells;
	s32 value = read_number(c, c->battery, name, min_t(s64, min * cells, S32_MAX),
				min_t(s64, max * cells, S32_MAX), -1);

	return value < 0 ? fallback : value / (s32)cells;
}

static bool celsius_valid(s32 celsius)
{
	return celsius >= MIN_CELSIUS && celsius <= MAX_CELSIUS;
}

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

/* Returns the points of @curve, for the caller to convert, or NULL. */
static struct pack_point *read_pairs(struct config *c, const char *name, int min_points,
				     struct pack_curve *curve)
{
	int words = fwnode_property_count_u32(c->battery, name);
	struct pack_point *points;

	if (words < 2 * min_points || words > 2 * MAX_TABLE_POINTS || words % 2) {
		refuse(c, "%s must hold %d to %d pairs", name, min_points, MAX_TABLE_POINTS);
		return NULL;
	}

	points = devm_kcalloc(c->dev, words / 2, sizeof(*points), GFP_KERNEL);
	if (!points) {
		c->err = -ENOMEM;
		return NULL;
	}
	if (fwnode_property_read_u32_array(c->battery, name, (u32 *)points, words)) {
		refuse(c, "cannot read %s", name);
		return NULL;
	}
	curve->points = points;
	curve->count = words / 2;
	return points;
}

/* Points sort by x and tables by temperature: the first member of each. */
static int compare_first(const void *a, const void *b)
{
	return *(const s32 *)a - *(const s32 *)b;
}

static void read_ocv_table(struct config *c, unsigned int index, struct pack_curve *curve)
{
	s32 cells = c->pack->cells;
	struct pack_point *p;
	unsigned int i, last;
	char name[32];

	snprintf(name, sizeof(name), "ocv-capacity-table-%u", index);
	p = read_pairs(c, name, 2, curve);
	if (!p)
		return;

	last = curve->count - 1;
	if (p[0].y != 100 || p[last].y != 0 || p[last].x <= 0)
		refuse(c, "%s must run from 100 percent to 0, at a positive voltage", name);
	for (i = 0; i < last; i++)
		if (p[i + 1].x > p[i].x || p[i + 1].y >= p[i].y)
			refuse(c, "%s must fall, but does not at pair %u", name, i + 2);
	if (p[0].x / cells < MIN_FULL_UV || p[0].x / cells > MAX_FULL_UV)
		refuse(c, "%s gives %d uV for each of %d cells; it must describe the whole stack",
		       name, p[0].x / cells, cells);
	if (c->err)
		return;

	for (i = 0; i <= last; i++)
		p[i] = (struct pack_point) { p[i].x / cells, p[i].y * SOC_PERCENT };
	for (i = 0; i < last - i; i++)
		swap(p[i], p[last - i]);
}

static void read_ocv_tables(struct config *c)
{
	static const char name[] = "ocv-capacity-celsius";
	int count = fwnode_property_count_u32(c->battery, name);
	s32 celsius[POWER_SUPPLY_OCV_TEMP_MAX];
	struct pack_ocv_table *tables;

	if (count < 1 || count > POWER_SUPPLY_OCV_TEMP_MAX ||
	    fwnode_property_read_u32_array(c->battery, name, (u32 *)celsius, count)) {
		refuse(c, "%s must hold 1 to %d temperatures", name, POWER_SUPPLY_OCV_TEMP_MAX);
		return;
	}

	tables = devm_kcalloc(c->dev, count, sizeof(*tables), GFP_KERNEL);
	if (!tables) {
		c->err = -ENOMEM;
		return;
	}
	for (int i = 0; i < count; i++) {
		if (!celsius_valid(celsius[i]))
			refuse(c, "%s must be from %d to %d", name, MIN_CELSIUS, MAX_CELSIUS);
		read_ocv_table(c, i, &tables[i].curve);
		if (c->err)
			return;
		tables[i].mc = celsius[i] * 1000;
	}
	sort(tables, count, sizeof(*tables), compare_first, NULL);
	c->pack->ocv = tables;
	c->pack->ocv_count = count;
}

static void read_resistance(struct config *c)
{
	static const char name[] = "resistance-temp-table";
	struct pack_curve *curve = &c->pack->resistance_percent;
	struct pack_point *p;

	c->pack->resistance_uohm = read_cell_share(c, "factory-internal-resistance-micro-ohms",
						   0, S32_MAX, 0);
	if (!fwnode_property_present(c->battery, name))
		return;

	p = read_pairs(c, name, 1, curve);
	if (!p)
		return;

	for (unsigned int i = 0; i < curve->count; i++) {
		if (!celsius_valid(p[i].x) || p[i].y < 1 || p[i].y > MAX_RESISTANCE_PERCENT) {
			refuse(c, "%s must pair %d to %d degrees with 1 to %d percent", name,
			       MIN_CELSIUS, MAX_CELSIUS, MAX_RESISTANCE_PERCENT);
			return;
		}
		p[i].x *= 1000;
	}
	sort(p, curve->count, sizeof(*p), compare_first, NULL);
}

static void read_ends(struct config *c)
{
	struct pack *pack = c->pack;
	s32 half_uv = pack_ocv_at(pack, SOC_FULL / 2);
	s32 max_uv = read_cell_share(c, "voltage-max-design-microvolt", half_uv + 1, MAX_FULL_UV,
				     pack_ocv_at(pack, SOC_FULL));

	pack->full_uv = read_cell_share(c, "constant-charge-voltage-max-microvolt", half_uv + 1,
					MAX_FULL_UV, max_uv);
	pack->empty_uv = read_cell_share(c, "voltage-min-design-microvolt", half_uv / 4,
					 half_uv - 1, pack_ocv_at(pack, 0));

	if (fwnode_property_match_string(c->battery, "device-chemistry",
					 "lithium-ion-iron-phosphate") >= 0)
		pack->ocv_tolerance_uv = OCV_TOLERANCE_LFP_UV;
	else
		pack->ocv_tolerance_uv = OCV_TOLERANCE_UV;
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

	limits->under_uv = read_number(c, c->own, "cell-undervoltage-microvolt", pack->empty_uv / 2,
				       pack->full_uv - 1, pack->empty_uv);
	recovery_uv = max(pack_ocv_at(pack, DEFAULT_RECOVERY_SOC),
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
	s32 term_ua = read_number(c, c->battery, "charge-term-current-microamp", 1,
				  pack->design_uah, pack->design_uah / 20);

	pack->rest_ua = read_number(c, c->own, "rest-current-microamp", 1, pack->design_uah / 10,
				    pack->design_uah / 100);
	pack->term_ua = max(term_ua, pack->rest_ua);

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
	static const char capacity[] = "charge-full-design-microamp-hours";
	u32 uwh;

	if (fwnode_property_match_string(c->battery, "compatible", "simple-battery") < 0)
		refuse(c, "monitored-battery must be a simple-battery");

	c->pack->design_uah = read_number(c, c->battery, capacity, MIN_DESIGN_UAH,
					  GAUGE_MAX_DESIGN_UAH, 0);
	if (!c->pack->design_uah)
		refuse(c, "the battery needs %s", capacity);

	read_ocv_tables(c);
	if (c->err)
		return;

	read_resistance(c);
	read_ends(c);
	read_voltage_limits(c, &bat->listener.stack, &bat->limits);
	read_currents(c, &bat->limits);
	read_temp_limits(c, &bat->limits);

	if (fwnode_property_read_u32(c->battery, "energy-full-design-microwatt-hours", &uwh))
		bat->design_uwh = pack_energy_uwh(c->pack, c->pack->design_uah, SOC_FULL);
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
