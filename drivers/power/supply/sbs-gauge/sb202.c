// SPDX-License-Identifier: GPL-2.0-only
/* The Atmel SB202: how it differs from a plain smart battery, and what more it reports. */

#include <linux/bitfield.h>
#include <linux/device.h>
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/sysfs.h>
#include <linux/units.h>

#include "sb202.h"

/* Beyond these, a word is not a count that has run past its end. */
#define SB202_MAX_PERCENT	200
#define SB202_MIN_REMAINING	(-1000)

#define SB202_MODE_ANNOUNCED	(SB202_MODE_FETS | SB202_MODE_CURRENT_PROTECTION | \
				 SB202_MODE_NO_RECOVERY)

static int sb202_cell_microvolts(struct sbs_gauge *gauge, unsigned int cell)
{
	int millivolts;

	if (cell > gauge->identity.layout.cells)
		return -ENODATA;

	millivolts = sbs_gauge_word(gauge, SBS_CELL(cell));

	return millivolts < 0 || millivolts > SBS_MAX_CELL_MV ? -ENODATA : millivolts * MILLI;
}

static int sb202_balancing_cells(struct sbs_gauge *gauge)
{
	int mode = sbs_gauge_word(gauge, SBS_MODE);

	if (mode < 0)
		return mode;

	return FIELD_GET(SB202_MODE_BALANCING_1_TO_3, mode) |
	       FIELD_GET(SB202_MODE_BALANCING_4, mode) << 3;
}

static int sb202_millicelsius(struct sbs_gauge *gauge, unsigned int thermistor, int *value)
{
	u8 command = thermistor ? SB202_THERMISTOR(thermistor) : SBS_TEMPERATURE;

	return sbs_gauge_millicelsius(gauge, command, value);
}

/* An attribute that shares its show() with others, and the number that tells them apart. */
struct sb202_attribute {
	struct device_attribute attr;
	unsigned int which;
};

#define SB202_ATTR(_name, _show, _which) \
	struct sb202_attribute sb202_##_name = { __ATTR(_name, 0444, _show, NULL), _which }

static unsigned int sb202_which(struct attribute *attr)
{
	return container_of(attr, struct sb202_attribute, attr.attr)->which;
}

static ssize_t sb202_cell_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int microvolts;

	guard(sbs_snapshot)(gauge);
	microvolts = sb202_cell_microvolts(gauge, sb202_which(&attr->attr));

	return microvolts < 0 ? microvolts : sysfs_emit(buf, "%d\n", microvolts);
}

static ssize_t sb202_ntc_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int value;

	guard(sbs_snapshot)(gauge);

	return sbs_gauge_decicelsius(gauge, SB202_THERMISTOR(sb202_which(&attr->attr)), &value) ?:
	       sysfs_emit(buf, "%d\n", value);
}

static SB202_ATTR(cell1_voltage, sb202_cell_show, 1);
static SB202_ATTR(cell2_voltage, sb202_cell_show, 2);
static SB202_ATTR(cell3_voltage, sb202_cell_show, 3);
static SB202_ATTR(cell4_voltage, sb202_cell_show, 4);
static SB202_ATTR(ntc1_temp, sb202_ntc_show, 1);
static SB202_ATTR(ntc2_temp, sb202_ntc_show, 2);

static struct attribute *sb202_layout_attrs[] = {
	&sb202_cell1_voltage.attr.attr,
	&sb202_cell2_voltage.attr.attr,
	&sb202_cell3_voltage.attr.attr,
	&sb202_cell4_voltage.attr.attr,
	&sb202_ntc1_temp.attr.attr,
	&sb202_ntc2_temp.attr.attr,
	NULL
};

static umode_t sb202_layout_attr_mode(struct kobject *kobj, struct attribute *attr, int index)
{
	struct sbs_layout layout = to_sbs_gauge(kobj_to_dev(kobj))->published;

	if (index < SBS_MAX_CELLS)
		return sb202_which(attr) <= layout.cells ? attr->mode : 0;

	return layout.thermistors & BIT(sb202_which(attr)) ? attr->mode : 0;
}

static const struct attribute_group sb202_layout_group = {
	.attrs = sb202_layout_attrs,
	.is_visible = sb202_layout_attr_mode,
};

static ssize_t sb202_mode_bit_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int mode;

	guard(sbs_snapshot)(gauge);
	mode = sbs_gauge_word(gauge, SBS_MODE);
	if (mode < 0)
		return mode;

	/* The pack tells when recovery is off; users ask whether it is on. */
	mode ^= SB202_MODE_NO_RECOVERY;

	return sysfs_emit(buf, "%d\n", !!(mode & sb202_which(&attr->attr)));
}

static ssize_t balancing_cells_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	static const char * const names[SBS_MAX_CELLS] = { "1", "2", "3", "4" };
	struct sbs_gauge *gauge = to_sbs_gauge(dev);
	int cells;

	guard(sbs_snapshot)(gauge);
	cells = sb202_balancing_cells(gauge);

	return cells < 0 ? cells : sbs_gauge_emit_set(buf, cells, names, ARRAY_SIZE(names));
}

static SB202_ATTR(charge_fet, sb202_mode_bit_show, SB202_CHARGE_FET << 2);
static SB202_ATTR(discharge_fet, sb202_mode_bit_show, SB202_DISCHARGE_FET << 2);
static SB202_ATTR(current_protection, sb202_mode_bit_show, SB202_MODE_CURRENT_PROTECTION);
static SB202_ATTR(deep_undervoltage, sb202_mode_bit_show, SB202_MODE_NO_RECOVERY);
static DEVICE_ATTR_RO(balancing_cells);

static struct attribute *sb202_state_attrs[] = {
	&sb202_charge_fet.attr.attr,
	&sb202_discharge_fet.attr.attr,
	&sb202_current_protection.attr.attr,
	&sb202_deep_undervoltage.attr.attr,
	&dev_attr_balancing_cells.attr,
	NULL
};

static const struct attribute_group sb202_state_group = {
	.attrs = sb202_state_attrs,
};

static int sb202_get_property(struct sbs_gauge *gauge, enum power_supply_property property,
			      int *value)
{
	int ret;

	switch (property) {
	case POWER_SUPPLY_PROP_AUTHENTIC:
		ret = gauge->sb202.verdict;
		*value = ret;
		break;
	case POWER_SUPPLY_PROP_CHARGE_BEHAVIOUR:
		ret = sbs_gauge_sb202_fet_forced(gauge, SB202_CHARGE_FET);
		*value = ret ? POWER_SUPPLY_CHARGE_BEHAVIOUR_INHIBIT_CHARGE :
			       POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO;
		break;
	default:
		return -ENODATA;
	}

	return ret < 0 ? -ENODATA : 0;
}

static int sb202_set_charge_behaviour(struct sbs_gauge *gauge, int behaviour)
{
	bool off = behaviour == POWER_SUPPLY_CHARGE_BEHAVIOUR_INHIBIT_CHARGE;

	if (!off && behaviour != POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO)
		return -EINVAL;

	return sbs_gauge_sb202_force_fet(gauge, SB202_CHARGE_FET, off);
}

static int sb202_health(struct sbs_gauge *gauge)
{
	int mode = sbs_gauge_word(gauge, SBS_MODE);

	/* Here the flag is clear only if the chip has failed its own start-up checks. */
	if (!(sbs_gauge_word(gauge, SBS_STATUS) & SBS_STATUS_INITIALIZED))
		return POWER_SUPPLY_HEALTH_UNSPEC_FAILURE;
	if (mode < 0)
		return mode;
	if (mode & SB202_MODE_CURRENT_PROTECTION)
		return POWER_SUPPLY_HEALTH_OVERCURRENT;
	if (!(mode & SB202_MODE_NO_RECOVERY))
		return POWER_SUPPLY_HEALTH_DEAD;

	return POWER_SUPPLY_HEALTH_GOOD;
}

static bool sb202_is_shut_off(struct sbs_gauge *gauge)
{
	return !(sbs_gauge_word(gauge, SBS_MODE) & SB202_MODE_FETS) &&
	       (gauge->sb202.in_storage || gauge->sb202.fets_forced != SB202_BOTH_FETS);
}

static void sb202_identify(struct sbs_gauge *gauge, struct sbs_identity *identity)
{
	const char *name = SBS_NAME(identity, SBS_DEVICE_NAME);
	size_t prefix = str_has_prefix(name, "SB202-");
	struct sbs_layout *layout = &identity->layout;
	int n, word;

	for (n = 1; n <= SBS_MAX_THERMISTORS; n++)
		if (sbs_gauge_identity_word(gauge, identity, SB202_THERMISTOR(n)) > 0)
			layout->thermistors |= BIT(n);

	/* An absent cell reads 0, but so does a dead one: the name knows better. */
	n = prefix ? name[prefix] - '0' : 0;
	layout->cells = n >= SB202_MIN_CELLS && n <= SBS_MAX_CELLS ? n : 0;

	for (n = SBS_MAX_CELLS; n > max_t(int, layout->cells, SB202_MIN_CELLS); n--) {
		word = sbs_gauge_identity_word(gauge, identity, SBS_CELL(n));
		if (word < 0 && !layout->cells)
			return;
		if (word > 0 && word <= SBS_MAX_CELL_MV)
			break;
	}
	layout->cells = n;
}

/* All have the same serial number and date, and a design voltage that is one cell's. */
static bool sb202_identity_holds(struct sbs_gauge *gauge, const struct sbs_identity *identity)
{
	unsigned int cells = identity->layout.cells;
	struct sbs_identity now = { };
	int above;

	sbs_gauge_read_name(gauge, &now, SBS_DEVICE_NAME);
	if (!now.missing &&
	    strcmp(SBS_NAME(&now, SBS_DEVICE_NAME), SBS_NAME(identity, SBS_DEVICE_NAME)))
		return false;
	if (!cells || cells == SBS_MAX_CELLS)
		return true;

	/* A maker may have given every size the same name. */
	above = sbs_gauge_bus_read_confirmed(&gauge->bus, SBS_CELL(cells + 1));

	return above <= 0 || above > SBS_MAX_CELL_MV;
}

static void sb202_inserted(struct sbs_gauge *gauge, bool same)
{
	struct sb202_state *state = &gauge->sb202;

	state->verdict = -ENODATA;
	state->challenge_due = true;
	if (!same) {
		state->fets_known = 0;
		state->fets_forced = 0;
		state->in_storage = false;
	}
}

/* The firmware lets its count run past both ends. */
static u16 sb202_correct(u8 command, u16 word)
{
	bool is_charge = command == SBS_REMAINING_CAPACITY || command == SBS_RELATIVE_CHARGE ||
			 command == SBS_ABSOLUTE_CHARGE;

	if (is_charge && (s16)word < 0 && (s16)word >= SB202_MIN_REMAINING)
		return 0;
	if (command == SBS_RELATIVE_CHARGE && word <= SB202_MAX_PERCENT)
		return min_t(u16, word, 100);

	return word;
}

/* BatteryStatus is read for snapshots alone, so every flag passes through here. */
static void sb202_observe(struct sbs_gauge *gauge, u8 command, u16 word)
{
	struct sb202_state *state = &gauge->sb202;

	sbs_gauge_sb202_count_trips(gauge, command, word);
	if (command == SBS_MODE) {
		sbs_gauge_sb202_observe_fets(gauge, word);
		if ((word ^ state->mode) & SB202_MODE_ANNOUNCED)
			gauge->changes++;
		state->mode = word;
	}
}

static void sb202_watch(struct sbs_gauge *gauge)
{
	sbs_gauge_sb202_poll_trips(gauge);
	sbs_gauge_sb202_authenticate_if_due(gauge);
}

static const enum power_supply_property sb202_properties[] = {
	POWER_SUPPLY_PROP_AUTHENTIC,
	POWER_SUPPLY_PROP_CHARGE_BEHAVIOUR,
};

static const struct attribute_group *sb202_groups[] = {
	&sbs_gauge_group,
	&sb202_layout_group,
	&sb202_state_group,
	&sbs_gauge_sb202_control_group,
	&sbs_gauge_sb202_storage_group,
	&sbs_gauge_sb202_trips_group,
	&sbs_gauge_sb202_auth_group,
	NULL
};

const struct sbs_variant sbs_gauge_sb202_variant = {
	.name = "sb202",
	.rules = {
		/* MaxError cancels storage mode; the others hold the clock low. */
		.never_read = BIT_ULL(SBS_MAX_ERROR) | BIT_ULL(SB202_FET_DISABLE) |
			      BIT_ULL(SB202_STORAGE_MODE) | BIT_ULL(SB202_UNUSED),
		.block_length = I2C_SMBUS_BLOCK_MAX,
		/* It would take the PEC for data, and store the wrong value. */
		.no_write_pec = true,
	},
	.unadvertised_pec = true,
	.always_charge = true,
	.fixed_mode = true,
	.voltages_per_cell = true,
	.standby_ma = 10,
	.properties = sb202_properties,
	.num_properties = ARRAY_SIZE(sb202_properties),
	.charge_behaviours = BIT(POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO) |
			     BIT(POWER_SUPPLY_CHARGE_BEHAVIOUR_INHIBIT_CHARGE),
	.groups = sb202_groups,
	.layout_group = &sb202_layout_group,
	.get_property = sb202_get_property,
	.set_charge_behaviour = sb202_set_charge_behaviour,
	.health = sb202_health,
	.is_shut_off = sb202_is_shut_off,
	.identify = sb202_identify,
	.identity_holds = sb202_identity_holds,
	.inserted = sb202_inserted,
	.correct = sb202_correct,
	.observe = sb202_observe,
	.watch = sb202_watch,
	.cell_microvolts = sb202_cell_microvolts,
	.balancing_cells = sb202_balancing_cells,
	.millicelsius = sb202_millicelsius,
};
