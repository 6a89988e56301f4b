// SPDX-License-Identifier: GPL-2.0-only
/* Smart battery: whether a pack is there, which one, and a snapshot of its words. */

#include <linux/bitfield.h>
#include <linux/ctype.h>
#include <linux/gpio/consumer.h>
#include <linux/kernel.h>
#include <linux/lockdep.h>
#include <linux/string.h>

#include "sbs-gauge.h"

/* A jump is more than this part of a word, or this many steps of a current. */
#define SBS_JUMP_DIVISOR	64
#define SBS_JUMP_CURRENT	50
#define SBS_JUMP_READS		3

/* Any one of these shows a pack, so that no single unsupported command hides it. */
static const u8 sbs_vital_signs[] = { SBS_VOLTAGE, SBS_TEMPERATURE, SBS_RELATIVE_CHARGE };

static const u8 sbs_capacities[] = {
	SBS_REMAINING_CAPACITY, SBS_FULL_CAPACITY, SBS_DESIGN_CAPACITY,
};

/* The rest of a uevent. The mode comes after the capacities, to vouch for their unit. */
static const u8 sbs_readings[] = {
	SBS_CURRENT, SBS_AVERAGE_CURRENT, SBS_MAX_ERROR, SBS_RUN_TIME_TO_EMPTY,
	SBS_AVERAGE_TIME_TO_EMPTY, SBS_AVERAGE_TIME_TO_FULL, SBS_CHARGING_CURRENT,
	SBS_CHARGING_VOLTAGE, SBS_STATUS, SBS_CYCLE_COUNT, SBS_MODE,
};

/* A stuck data line reads as all zeros or all ones. */
static bool sbs_is_alive(int word)
{
	return word > 0 && word < U16_MAX;
}

bool sbs_gauge_answers(struct sbs_gauge *gauge)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(sbs_vital_signs); i++)
		if (sbs_is_alive(sbs_gauge_bus_read_word(&gauge->bus, sbs_vital_signs[i])))
			return true;

	return false;
}

bool sbs_gauge_slot_empty(struct sbs_gauge *gauge)
{
	return gauge->detect && !gpiod_get_value_cansleep(gauge->detect);
}

int sbs_gauge_identity_word(struct sbs_gauge *gauge, struct sbs_identity *identity, u8 command)
{
	int word = sbs_gauge_bus_read_confirmed(&gauge->bus, command);

	if (word >= 0)
		return word;

	identity->missing |= BIT_ULL(command);

	return -ENODATA;
}

/* A name ends at its first NUL, and holds only printable ASCII. */
void sbs_gauge_read_name(struct sbs_gauge *gauge, struct sbs_identity *identity, u8 command)
{
	char text[I2C_SMBUS_BLOCK_MAX + 1] = "";
	struct sbs_block block;
	unsigned int i;

	if (sbs_gauge_bus_read_block(&gauge->bus, command, &block)) {
		identity->missing |= BIT_ULL(command);
		return;
	}

	for (i = 0; i < block.length && block.data[i]; i++)
		text[i] = isascii(block.data[i]) && isprint(block.data[i]) ? block.data[i] : '?';

	if (i < block.length || !block.cut_short)
		strscpy(SBS_NAME(identity, command), strim(text), sizeof(text));
}

/* SpecificationInfo tells whether there is a PEC, so it is first read without one. */
static int sbs_start_link(struct sbs_gauge *gauge, int *specification)
{
	struct sbs_bus *bus = &gauge->bus;
	int word;

	bus->pec = SBS_PEC_OFF;
	if (!sbs_gauge_answers(gauge))
		return -ENODEV;

	bus->refused = 0;
	word = sbs_gauge_bus_read_confirmed(bus, SBS_SPECIFICATION);
	if (word == -EBADMSG)
		return word;

	*specification = word < 0 ? -ENODATA : word;
	if (gauge->variant->unadvertised_pec ||
	    (word >= 0 && FIELD_GET(SBS_SPECIFICATION_VERSION, word) == SBS_VERSION_WITH_PEC))
		return sbs_gauge_bus_start_pec(bus, word < 0 ? SBS_DESIGN_VOLTAGE :
							       SBS_SPECIFICATION);

	return 0;
}

static int sbs_identify(struct sbs_gauge *gauge, struct sbs_identity *identity)
{
	int specification, ret;
	u8 command;

	ret = sbs_start_link(gauge, &specification);
	if (ret)
		return ret;

	/* These two come first, so that a swap during the rest is noticed. */
	memset(identity, 0, sizeof(*identity));
	identity->serial = sbs_gauge_identity_word(gauge, identity, SBS_SERIAL_NUMBER);
	identity->date = sbs_gauge_identity_word(gauge, identity, SBS_MANUFACTURE_DATE);
	if (identity->serial >= 0)
		snprintf(identity->serial_text, sizeof(identity->serial_text), "%04x",
			 (u16)identity->serial);

	/* Every value hangs on the scales and the PEC, so the two reads must agree. */
	identity->specification = sbs_gauge_identity_word(gauge, identity, SBS_SPECIFICATION);
	if (identity->specification != specification)
		return -EBADMSG;

	identity->design_voltage = sbs_gauge_identity_word(gauge, identity, SBS_DESIGN_VOLTAGE);
	for (command = SBS_MANUFACTURER_NAME; command <= SBS_DEVICE_CHEMISTRY; command++)
		sbs_gauge_read_name(gauge, identity, command);
	if (gauge->variant->identify)
		gauge->variant->identify(gauge, identity);

	return 0;
}

static bool sbs_word_unchanged(struct sbs_gauge *gauge, u8 command, int known)
{
	return known < 0 || sbs_gauge_bus_read_word(&gauge->bus, command) == known ||
	       sbs_gauge_bus_read_confirmed(&gauge->bus, command) == known;
}

/* False for another pack, and for one that now tells more about itself. */
static bool sbs_identity_holds(struct sbs_gauge *gauge, const struct sbs_identity *identity)
{
	struct sbs_block block;
	u8 command;

	if (!sbs_word_unchanged(gauge, SBS_SERIAL_NUMBER, identity->serial) ||
	    !sbs_word_unchanged(gauge, SBS_MANUFACTURE_DATE, identity->date) ||
	    !sbs_word_unchanged(gauge, SBS_DESIGN_VOLTAGE, identity->design_voltage) ||
	    !sbs_word_unchanged(gauge, SBS_SPECIFICATION, identity->specification))
		return false;

	for (command = 0; command < SBS_COMMANDS; command++) {
		if (!(identity->missing & BIT_ULL(command)))
			continue;

		if (command >= SBS_MANUFACTURER_NAME && command <= SBS_DEVICE_CHEMISTRY) {
			if (!sbs_gauge_bus_read_block(&gauge->bus, command, &block))
				return false;
		} else if (sbs_gauge_bus_read_confirmed(&gauge->bus, command) >= 0) {
			return false;
		}
	}

	return !gauge->variant->identity_holds || gauge->variant->identity_holds(gauge, identity);
}

/* Packs of one make may differ in nothing else. To take one pack for two does no harm. */
static bool sbs_cycles_follow(int before, int now)
{
	return before < 0 || now < 0 || now == before || now == before + 1;
}

/* Whether a word has moved by too little for a damaged one to do harm. */
static bool sbs_is_near(u8 command, u16 word, int before)
{
	if (before < 0)
		return false;

	switch (command) {
	case SBS_MODE:
	case SBS_STATUS:
		return word == before;
	case SBS_CURRENT:
	case SBS_AVERAGE_CURRENT:
		return abs((s16)word - (s16)before) <= SBS_JUMP_CURRENT;
	default:
		return abs(word - before) <= max(before / SBS_JUMP_DIVISOR, 1);
	}
}

/*
 * A PEC passes one in 256 garbled words, and a false 0% shuts a system down, so
 * a word that has jumped is read again. One that keeps moving gets its last
 * reading through. What ManufacturerAccess does when read twice is unknown.
 */
static int sbs_read_plausible(struct sbs_gauge *gauge, u8 command)
{
	int word, suspect = -ENODATA;

	for (unsigned int reads = 1; ; reads++, suspect = word) {
		word = sbs_gauge_bus_read_word(&gauge->bus, command);
		if (word < 0 || reads == SBS_JUMP_READS || command == SBS_MANUFACTURER_ACCESS ||
		    sbs_is_near(command, word, gauge->words[command]) ||
		    sbs_is_near(command, word, suspect))
			return word;

		/* Reading has cleared its events. */
		if (command == SBS_STATUS && gauge->variant->observe)
			gauge->variant->observe(gauge, command, word);
	}
}

/* Renew one word of the snapshot. */
int sbs_gauge_fetch(struct sbs_gauge *gauge, u8 command)
{
	int word = sbs_read_plausible(gauge, command);

	if (word >= 0 && gauge->variant->correct)
		word = gauge->variant->correct(command, word);

	gauge->cached |= BIT_ULL(command);
	gauge->words[command] = word < 0 ? -ENODATA : word;
	if (word >= 0 && gauge->variant->observe)
		gauge->variant->observe(gauge, command, word);

	return word;
}

/* Gives up at once, and returns false, if the pack has gone. */
static bool sbs_fetch_all(struct sbs_gauge *gauge, const u8 *commands, size_t count)
{
	unsigned int i;

	for (i = 0; i < count; i++) {
		bool no_surprise = gauge->bus.refused & BIT_ULL(commands[i]);
		int word = sbs_gauge_fetch(gauge, commands[i]);

		if (word < 0 && word != -EOPNOTSUPP && !no_surprise && !sbs_gauge_answers(gauge))
			return false;
	}

	return true;
}

static enum sbs_unit sbs_unit_of(struct sbs_gauge *gauge, int mode)
{
	if (gauge->variant->always_charge)
		return SBS_UNIT_CHARGE;
	if (mode < 0)
		return SBS_UNIT_UNKNOWN;

	return mode & SBS_MODE_ENERGY ? SBS_UNIT_ENERGY : SBS_UNIT_CHARGE;
}

/* Returns whether all of it came from the pack that @identity describes. */
static bool sbs_take_snapshot(struct sbs_gauge *gauge, const struct sbs_identity *identity)
{
	enum sbs_unit unit_before = gauge->unit;
	bool alive = false;
	unsigned int i;

	gauge->cached = 0;
	if (!sbs_fetch_all(gauge, sbs_vital_signs, ARRAY_SIZE(sbs_vital_signs)))
		return false;

	for (i = 0; i < ARRAY_SIZE(sbs_vital_signs); i++)
		alive |= sbs_is_alive(gauge->words[sbs_vital_signs[i]]);

	if (!alive || !sbs_fetch_all(gauge, sbs_capacities, ARRAY_SIZE(sbs_capacities)) ||
	    !sbs_fetch_all(gauge, sbs_readings, ARRAY_SIZE(sbs_readings)))
		return false;

	/* Another bus master may have switched the unit since the capacities were read. */
	gauge->unit = sbs_unit_of(gauge, gauge->words[SBS_MODE]);
	if (gauge->unit != unit_before &&
	    !sbs_fetch_all(gauge, sbs_capacities, ARRAY_SIZE(sbs_capacities)))
		return false;

	return sbs_identity_holds(gauge, identity);
}

static void sbs_stop_charger_broadcasts(struct sbs_gauge *gauge)
{
	for (unsigned int writes = 0; ; writes++) {
		int mode = sbs_gauge_bus_read_confirmed(&gauge->bus, SBS_MODE);

		if (mode >= 0 && (mode & SBS_MODE_NO_CHARGER_BROADCASTS))
			return;
		if (mode < 0 || writes == SBS_ATTEMPTS)
			break;
		sbs_gauge_bus_write_word(&gauge->bus, SBS_MODE,
					 mode | SBS_MODE_NO_CHARGER_BROADCASTS);
	}

	dev_warn_ratelimited(gauge->dev, "cannot stop the pack's broadcasts to the charger\n");
}

/* Returns 0 for a pack, -ENODEV for none, or -EBADMSG for one that makes no sense. */
static int sbs_look(struct sbs_gauge *gauge)
{
	int cycles = gauge->words[SBS_CYCLE_COUNT];
	struct sbs_identity identity;
	unsigned int attempt;
	bool same;
	int ret;

	if (sbs_gauge_slot_empty(gauge))
		return -ENODEV;
	if (gauge->present && sbs_take_snapshot(gauge, &gauge->identity) &&
	    sbs_cycles_follow(cycles, gauge->words[SBS_CYCLE_COUNT]))
		return 0;

	for (attempt = 0; attempt < SBS_ATTEMPTS; attempt++) {
		ret = sbs_identify(gauge, &identity);
		if (ret == -ENODEV)
			return ret;
		if (ret)
			continue;

		same = !memcmp(&identity, &gauge->identity, sizeof(identity));
		if (!same) {
			memcpy(&gauge->identity, &identity, sizeof(identity));
			gauge->packs++;
		}
		if (gauge->variant->inserted)
			gauge->variant->inserted(gauge, same);
		if (gauge->slot.no_charger_broadcasts)
			sbs_stop_charger_broadcasts(gauge);
		if (sbs_take_snapshot(gauge, &identity))
			return 0;
	}

	return -EBADMSG;
}

/* Renew the snapshot if it has expired, and have the watch look it over. */
void sbs_gauge_refresh(struct sbs_gauge *gauge)
{
	int ret;

	lockdep_assert_held(&gauge->lock);

	if (gauge->suspended || ktime_before(ktime_get_boottime(), gauge->expires))
		return;

	ret = sbs_look(gauge);
	if (ret == -EBADMSG && !gauge->garbled)
		dev_warn_ratelimited(gauge->dev, "a pack answers, but its replies are damaged\n");
	gauge->garbled = ret == -EBADMSG;
	gauge->present = !ret;
	gauge->expires = ktime_add_ms(ktime_get_boottime(), SBS_CACHE_MS);
	sbs_gauge_wake(gauge, 0);
}

void sbs_gauge_expire(struct sbs_gauge *gauge)
{
	gauge->expires = 0;
}

/* Take whatever answers next for a newly inserted pack. */
void sbs_gauge_forget(struct sbs_gauge *gauge)
{
	gauge->present = false;
	sbs_gauge_expire(gauge);
}

/* A word of the snapshot, or -ENODATA. One that no uevent needs is read on first use. */
int sbs_gauge_word(struct sbs_gauge *gauge, u8 command)
{
	lockdep_assert_held(&gauge->lock);

	if (!gauge->present)
		return -ENODATA;

	switch (command) {
	case SBS_DESIGN_VOLTAGE:
		return gauge->identity.design_voltage;
	case SBS_SPECIFICATION:
		return gauge->identity.specification;
	case SBS_MANUFACTURE_DATE:
		return gauge->identity.date;
	}

	if (!(gauge->cached & BIT_ULL(command))) {
		if (gauge->suspended)
			return -ENODATA;
		sbs_gauge_fetch(gauge, command);
	}

	return gauge->words[command];
}

/* A word for which all ones means "does not apply", or is impossible. */
int sbs_gauge_quantity(struct sbs_gauge *gauge, u8 command)
{
	int word = sbs_gauge_word(gauge, command);

	return word == SBS_NOT_APPLICABLE ? -ENODATA : word;
}

/* NULL if there is none. */
const struct sbs_block *sbs_gauge_manufacturer_data(struct sbs_gauge *gauge)
{
	struct sbs_block *block = &gauge->manufacturer_data;
	int *result = &gauge->words[SBS_MANUFACTURER_DATA];

	if (!gauge->present)
		return NULL;

	if (!(gauge->cached & BIT_ULL(SBS_MANUFACTURER_DATA))) {
		if (gauge->suspended)
			return NULL;
		*result = sbs_gauge_bus_read_block(&gauge->bus, SBS_MANUFACTURER_DATA, block);
		gauge->cached |= BIT_ULL(SBS_MANUFACTURER_DATA);
	}

	return *result || block->cut_short ? NULL : block;
}

/* Check that there is a pack to write to. Any word may change as a result. */
int sbs_gauge_begin_write(struct sbs_gauge *gauge)
{
	if (gauge->suspended)
		return -EBUSY;
	if (!gauge->present)
		return -ENODEV;

	sbs_gauge_expire(gauge);

	return 0;
}

/* Write until @checked_bits read back. Returns how many writes were lost, or an error. */
int sbs_gauge_write(struct sbs_gauge *gauge, u8 command, u16 word, u16 checked_bits)
{
	int lost, ret;

	ret = sbs_gauge_begin_write(gauge);
	if (ret)
		return ret;

	for (lost = 0; lost < SBS_ATTEMPTS; lost++) {
		if (sbs_gauge_bus_write_word(&gauge->bus, command, word))
			continue;

		ret = sbs_gauge_bus_read_confirmed(&gauge->bus, command);
		if (ret >= 0 && !((ret ^ word) & checked_bits))
			return lost;
	}

	return -EIO;
}
