/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Smart battery driver. Data flows one way: the bus, a snapshot of the pack's
 * words, then the properties, attributes and channels decoded from it.
 */
#ifndef SBS_GAUGE_H
#define SBS_GAUGE_H

#include <linux/bits.h>
#include <linux/cleanup.h>
#include <linux/ktime.h>
#include <linux/mutex.h>
#include <linux/power_supply.h>
#include <linux/types.h>
#include <linux/workqueue.h>

#include "bus.h"
#include "power/supply/sbs.h"

#define SBS_MAX_THERMISTORS		2
/* No cell gets here, whatever is done to it. */
#define SBS_MAX_CELL_MV			6000
#define SBS_CACHE_MS			1000
#define SBS_POLL_MAX_MS			3600000

enum sbs_unit { SBS_UNIT_UNKNOWN, SBS_UNIT_CHARGE, SBS_UNIT_ENERGY };

/**
 * struct sbs_layout - the sensors that a pack reports one by one
 * @cells: how many, or 0 if it does not say
 * @thermistors: bit N is set if thermistor N, from 1, is fitted
 */
struct sbs_layout {
	u8 cells;
	u8 thermistors;
};

/**
 * struct sbs_identity - what is read once per insertion. Compared with memcmp().
 * @missing: the commands that gave nothing, and are asked again
 * @specification: the word, or -ENODATA
 * @design_voltage: likewise
 * @date: likewise
 * @serial: likewise
 * @serial_text: the serial number for display
 * @names: manufacturer, device and chemistry; printable, and empty if unknown
 * @layout: set by the variant
 */
struct sbs_identity {
	u64 missing;
	int specification;
	int design_voltage;
	int date;
	int serial;
	char serial_text[5];
	char names[3][I2C_SMBUS_BLOCK_MAX + 1];
	struct sbs_layout layout;
};

#define SBS_NAME(identity, command) ((identity)->names[(command) - SBS_MANUFACTURER_NAME])

struct iio_dev;
struct sbs_gauge;

/**
 * struct sbs_variant - a kind of pack, by how it departs from plain SBS 1.1
 * @name: of its IIO device
 * @rules: for the bus
 * @unadvertised_pec: replies carry a PEC whatever SpecificationInfo says
 * @always_charge: capacities are in mAh whatever BatteryMode says
 * @fixed_mode: BatteryMode cannot be written
 * @voltages_per_cell: DesignVoltage and ChargingVoltage are those of one cell
 * @standby_ma: a current below this is no current
 * @properties: beyond the standard ones
 * @num_properties: how many
 * @charge_behaviours: as in &struct power_supply_desc
 * @groups: all attributes of the supply
 * @layout_group: those of @groups that come and go with the layout
 * @get_property: for @properties
 * @set_charge_behaviour: needed with @charge_behaviours
 * @health: a fault that outranks the standard ones, or POWER_SUPPLY_HEALTH_GOOD
 * @is_shut_off: it lets no current in or out, and not because it was told so
 * @identify: add to the identity of a pack
 * @identity_holds: false for another pack that has the same constant words
 * @inserted: a pack has been identified; @same as the one before, or not
 * @correct: returns the word that the pack should have sent
 * @observe: sees each word that enters a snapshot
 * @watch: slow work, from the watch
 * @cell_microvolts: of a cell, from 1; needed if a layout can have cells
 * @balancing_cells: those that are being bled; bit 0 is cell 1
 * @millicelsius: of a thermistor, or of the chip for 0
 *
 * The callbacks are optional, and run under the lock.
 */
struct sbs_variant {
	const char *name;
	struct sbs_bus_rules rules;
	bool unadvertised_pec;
	bool always_charge;
	bool fixed_mode;
	bool voltages_per_cell;
	u8 standby_ma;
	const enum power_supply_property *properties;
	size_t num_properties;
	u8 charge_behaviours;
	const struct attribute_group **groups;
	const struct attribute_group *layout_group;

	int (*get_property)(struct sbs_gauge *gauge, enum power_supply_property property,
			    int *value);
	int (*set_charge_behaviour)(struct sbs_gauge *gauge, int behaviour);
	int (*health)(struct sbs_gauge *gauge);
	bool (*is_shut_off)(struct sbs_gauge *gauge);
	void (*identify)(struct sbs_gauge *gauge, struct sbs_identity *identity);
	bool (*identity_holds)(struct sbs_gauge *gauge, const struct sbs_identity *identity);
	void (*inserted)(struct sbs_gauge *gauge, bool same);
	u16 (*correct)(u8 command, u16 word);
	void (*observe)(struct sbs_gauge *gauge, u8 command, u16 word);
	void (*watch)(struct sbs_gauge *gauge);
	int (*cell_microvolts)(struct sbs_gauge *gauge, unsigned int cell);
	int (*balancing_cells)(struct sbs_gauge *gauge);
	int (*millicelsius)(struct sbs_gauge *gauge, unsigned int thermistor, int *value);
};

/**
 * struct sb202_state - the SB202's extensions
 * @protection_events: how many trips have been seen
 * @regulator_events: how often that clear-on-read bit was found set
 * @trip_flagged: BatteryStatus has shown a trip since BatteryMode was last read
 * @flag_expected: until then, such a flag is for a trip that has been counted
 * @mode: the last BatteryMode, to notice a change
 * @fets_known: the FETs for which we know whether they are forced off
 * @fets_forced: those among them that are
 * @in_storage: we have put it there, and no FET has been on since
 * @challenge_due: the watch is to authenticate the pack
 * @verdict: 1 if it passed, 0 if it failed, or why it was not challenged
 */
struct sb202_state {
	u32 protection_events;
	u32 regulator_events;
	bool trip_flagged;
	ktime_t flag_expected;
	u16 mode;
	u8 fets_known;
	u8 fets_forced;
	bool in_storage;
	bool challenge_due;
	int verdict;
};

/**
 * struct sbs_summary - what is worth a uevent when it changes; no padding
 * @packs: as in &struct sbs_gauge
 * @changes: likewise
 * @present: likewise
 * @authentic: that property, or -ENODATA
 * @alarms: the alarm bits of BatteryStatus
 * @properties: those that the watch follows
 */
struct sbs_summary {
	u32 packs;
	u32 changes;
	int present;
	int authentic;
	int alarms;
	int properties[5];
};

/**
 * struct sbs_slot - what the description says
 * @current_multiplier: in place of IPScale, for a pack that declares none
 * @poll_retries: further looks, a second apart, after a charger has changed
 * @no_charger_broadcasts: each pack is to be told to send none
 */
struct sbs_slot {
	u32 current_multiplier;
	u32 poll_retries;
	bool no_charger_broadcasts;
};

/**
 * struct sbs_gauge - a battery slot
 * @dev: the I2C device
 * @variant: the kind of pack it takes
 * @slot: its description
 * @detect: the optional GPIO
 * @desc: of @supply
 * @supply: the class device
 * @watch: the work that polls, authenticates and announces
 * @published: the layout that the files and @iio show
 * @iio: the cells and temperatures, or NULL
 * @lock: guards all that follows, and keeps transactions together
 * @bus: the link
 * @watching: @watch may be queued
 * @suspended: the bus must not be used
 * @poll_ms: 0 for no polling
 * @short_poll_ms: if not 0, @watch runs this often instead, for the variant
 * @charger_settled: until then, the pack may not have noticed what its charger did
 * @settled: until then, a pack that @detect sees may still be starting
 * @present: a pack answers, and @identity is its own
 * @garbled: a pack answers, but too badly to count as @present
 * @packs: counts changes of @identity
 * @changes: counts changes that only the variant sees
 * @identity: of the pack, or of the last one
 * @unit: what its capacities count
 * @expires: when the snapshot does, in boot time
 * @cached: the commands that are in the snapshot
 * @words: their values, or -ENODATA
 * @manufacturer_data: the one block of the snapshot
 * @announced: what the last uevent told
 * @sb202: unused for other packs
 */
struct sbs_gauge {
	struct device *dev;
	const struct sbs_variant *variant;
	struct sbs_slot slot;
	struct gpio_desc *detect;
	struct power_supply_desc desc;
	struct power_supply *supply;
	struct delayed_work watch;
	struct sbs_layout published;
	struct iio_dev *iio;

	struct mutex lock; /* see above */
	struct sbs_bus bus;
	bool watching;
	bool suspended;
	unsigned int poll_ms;
	unsigned int short_poll_ms;
	ktime_t charger_settled;
	ktime_t settled;

	bool present;
	bool garbled;
	u32 packs;
	u32 changes;
	struct sbs_identity identity;
	enum sbs_unit unit;
	ktime_t expires;
	u64 cached;
	int words[SBS_COMMANDS];
	struct sbs_block manufacturer_data;
	struct sbs_summary announced;

	struct sb202_state sb202;
};

/* From the device of the supply, for its attributes. */
static inline struct sbs_gauge *to_sbs_gauge(struct device *dev)
{
	return power_supply_get_drvdata(dev_get_drvdata(dev));
}

/* Have the watch run after @delay_ms. Needs the lock. */
static inline void sbs_gauge_wake(struct sbs_gauge *gauge, unsigned int delay_ms)
{
	if (gauge->watching)
		mod_delayed_work(system_freezable_wq, &gauge->watch, msecs_to_jiffies(delay_ms));
}

/* pack.c. All of these need the lock. */
bool sbs_gauge_slot_empty(struct sbs_gauge *gauge);
void sbs_gauge_refresh(struct sbs_gauge *gauge);
void sbs_gauge_expire(struct sbs_gauge *gauge);
void sbs_gauge_forget(struct sbs_gauge *gauge);
bool sbs_gauge_answers(struct sbs_gauge *gauge);
int sbs_gauge_identity_word(struct sbs_gauge *gauge, struct sbs_identity *identity, u8 command);
void sbs_gauge_read_name(struct sbs_gauge *gauge, struct sbs_identity *identity, u8 command);
int sbs_gauge_fetch(struct sbs_gauge *gauge, u8 command);
int sbs_gauge_word(struct sbs_gauge *gauge, u8 command);
int sbs_gauge_quantity(struct sbs_gauge *gauge, u8 command);
const struct sbs_block *sbs_gauge_manufacturer_data(struct sbs_gauge *gauge);
int sbs_gauge_begin_write(struct sbs_gauge *gauge);
int sbs_gauge_write(struct sbs_gauge *gauge, u8 command, u16 word, u16 checked_bits);

/* Hold the lock, with a snapshot that is no older than the cache time. */
DEFINE_GUARD(sbs_snapshot, struct sbs_gauge *,
	     mutex_lock(&_T->lock); sbs_gauge_refresh(_T), mutex_unlock(&_T->lock))

/* condition.c and decode.c. From the snapshot, under the lock. The only error is -ENODATA. */
int sbs_gauge_status(struct sbs_gauge *gauge, u8 command, int *value);
int sbs_gauge_health(struct sbs_gauge *gauge, u8 command, int *value);
int sbs_gauge_capacity_level(struct sbs_gauge *gauge, u8 command, int *value);

int sbs_gauge_capacity_step(struct sbs_gauge *gauge);
s64 sbs_gauge_rate_step(struct sbs_gauge *gauge);
int sbs_gauge_seconds(struct sbs_gauge *gauge, u8 command, int *value);
int sbs_gauge_millicelsius(struct sbs_gauge *gauge, u8 command, int *value);
int sbs_gauge_decicelsius(struct sbs_gauge *gauge, u8 command, int *value);
int sbs_gauge_percent(struct sbs_gauge *gauge, u8 command, int *value);
int sbs_gauge_property(struct sbs_gauge *gauge, enum power_supply_property property, int *value);
/* Fills in the properties of gauge->desc, and their callbacks. */
int sbs_gauge_describe(struct sbs_gauge *gauge);

/* iio.c. Replaces the IIO device; a layout with no cells has none. Without the lock. */
int sbs_gauge_publish_iio(struct sbs_gauge *gauge, struct sbs_layout layout);

/* sysfs.c */
extern const struct attribute_group sbs_gauge_group;
ssize_t sbs_gauge_emit_set(char *buf, unsigned long bits, const char * const *names, size_t count);

/* plain.c and sb202.c */
extern const struct sbs_variant sbs_gauge_plain_variant;
extern const struct sbs_variant sbs_gauge_sb202_variant;

#endif
