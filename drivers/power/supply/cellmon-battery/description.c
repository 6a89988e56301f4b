// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reads and checks the battery's description. tools/replay builds this too.
 *
 * power_supply_get_battery_info() will not do: it needs a registered supply,
 * checks nothing, and reads no tables from a software node.
 */
#include <linux/device.h>
#include <linux/power_supply.h>
#include <linux/sort.h>

#include "gauge.h"
#include "properties.h"

#define MAX_TABLE_POINTS	100
#define MIN_DESIGN_UAH		1000
#define MAX_RESISTANCE_PERCENT	10000

#define HYSTERESIS_UV		5000
/* A cell with two phases, such as LiFePO4, has much more. It shows by its flat curve. */
#define PLATEAU_HYSTERESIS_UV	12000
#define PLATEAU_HYSTERESIS_SOC	(3 * SOC_PERCENT)
#define PLATEAU_UV		80000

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
	s32 half_uv = cellmon_pack_ocv_at(pack, SOC_FULL / 2);
	s32 max_uv = read_cell_share(c, "voltage-max-design-microvolt", half_uv + 1, MAX_FULL_UV,
				     cellmon_pack_ocv_at(pack, SOC_FULL));

	pack->full_uv = read_cell_share(c, "constant-charge-voltage-max-microvolt", half_uv + 1,
					MAX_FULL_UV, max_uv);
	pack->empty_uv = read_cell_share(c, "voltage-min-design-microvolt", half_uv / 4,
					 half_uv - 1, cellmon_pack_ocv_at(pack, 0));
	pack->cutoff_uv = read_number(c, c->own, "cell-undervoltage-microvolt", pack->empty_uv / 2,
				      pack->full_uv - 1, pack->empty_uv);
}

static void read_chemistry(struct config *c)
{
	struct pack *pack = c->pack;
	bool plateau = fwnode_property_match_string(c->battery, "device-chemistry",
						    "lithium-ion-iron-phosphate") >= 0 ||
		       cellmon_pack_ocv_at(pack, 70 * SOC_PERCENT) -
		       cellmon_pack_ocv_at(pack, 30 * SOC_PERCENT) < PLATEAU_UV;

	pack->hysteresis_uv = plateau ? PLATEAU_HYSTERESIS_UV : HYSTERESIS_UV;
	pack->hysteresis_soc = plateau ? PLATEAU_HYSTERESIS_SOC : 0;
}

static void read_currents(struct config *c)
{
	struct pack *pack = c->pack;
	s32 term_ua = read_number(c, c->battery, "charge-term-current-microamp", 1,
				  pack->design_uah, pack->design_uah / 20);

	pack->rest_ua = read_number(c, c->own, "rest-current-microamp", 1, pack->design_uah / 10,
				    pack->design_uah / 100);
	pack->term_ua = max(term_ua, pack->rest_ua);
	pack->peak_ua = pack->design_uah;
}

void cellmon_battery_read_description(struct config *c)
{
	static const char capacity[] = "charge-full-design-microamp-hours";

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
	read_chemistry(c);
	read_currents(c);
}
