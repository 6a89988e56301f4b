/* SPDX-License-Identifier: GPL-2.0-only */
/* The settings that people type and that files keep, and changing several as one. */
#ifndef CELLMON_SETTINGS_H
#define CELLMON_SETTINGS_H

#include "device.h"

enum setting_group {
	LIMITS = 1,
	BALANCING = 2,
	GAUGE = 4,
	/* Saved, but neither shown nor typed. */
	LEARNED = 8,
	CUTOFFS = 16,
	OF_BATTERY = GAUGE | LEARNED | CUTOFFS,
	SAVED = LIMITS | BALANCING | OF_BATTERY,
};

enum setting_scope {
	OF_DEVICE,
	OF_CELLS,
	OF_TEMPERATURES,
};

/* What decides a setting's turn to be written. */
enum setting_role {
	INDEPENDENT,
	/* Must not pass the UPPER_BOUND, which is the next entry of the table. */
	LOWER_BOUND,
	UPPER_BOUND,
	EVENT,
	MODE,
	/* Starts something or cannot be taken back, so it is last, and written even if equal. */
	ACTION,
};

/* Where a range depends on the chip, or on the battery's description. */
enum setting_span {
	FIXED,
	CELL_LIMITS,
	UP_TO_CELL_LIMIT,
	FROM_ONE_STEP,
	FROM_DESCRIBED,
	UP_TO_DESCRIBED,
};

/* One with a @unit is a number, one with @words a choice, and any other is opaque. */
struct setting {
	const char *name;
	const char *attribute;
	enum setting_group group;
	enum setting_scope scope;
	enum setting_role role;
	const struct unit *unit;
	struct range range;
	enum setting_span span;
	const char *words;
};

/* @channel is NULL for a setting OF_DEVICE. Both values are spelt as the driver takes them. */
struct change {
	const struct setting *setting;
	const struct channel *channel;
	struct text value;
	struct text old;
	unsigned int line;
};

/**
 * struct plan - changes that are made all together or not at all
 * @dev: the device
 * @origin: what messages start with
 * @line: that of the file being read; 0 for the command line
 * @groups: the settings that may be named
 * @cells: those that a bare name sets; NULL for all
 * @changes: to be freed by the owner
 * @count: their number
 */
struct plan {
	struct device *dev;
	struct text origin;
	unsigned int line;
	unsigned int groups;
	const bool *cells;
	struct change *changes;
	unsigned int count;
};

/* Stands for the cut-off that the battery's description gives. */
#define DESCRIBED "described"

/* settings.c; the table ends with an empty entry. */
extern const struct setting settings[];
extern const struct setting switch_setting, target_setting;

bool setting_applies(const struct setting *setting, const struct device *dev,
		     const struct channel *channel);
int setting_read(const struct setting *setting, const struct device *dev,
		 const struct channel *channel, struct text *value);
int setting_read_channels(const struct setting *setting, const struct device *dev,
			  struct text *values);
struct text setting_spelt(const struct setting *setting, const char *value);
struct text setting_key(const struct setting *setting, const struct channel *channel);
bool setting_parse(const struct setting *setting, const struct device *dev, const char *typed,
		   struct text *value, struct text *problem);
bool setting_is_as_described(const struct setting *setting, const struct device *dev,
			     const char *value);
long long setting_number(const struct setting *setting, const char *value);

/* settings-show.c */
enum outcome settings_show(const struct device *dev, unsigned int groups, bool json);

/* plan.c */
void plan_put(struct plan *plan, const struct setting *setting, const struct channel *channel,
	      const char *value);
struct change *plan_find(const struct plan *plan, const struct setting *setting,
			 const struct channel *channel);
enum outcome plan_assign(struct plan *plan, const char *assignment);
enum outcome plan_assign_all(struct plan *plan, char **assignments);

/* apply.c */
enum outcome plan_check(struct plan *plan);
enum outcome plan_apply(struct plan *plan);
enum outcome apply_assignments(struct system *system, unsigned int groups, char **assignments);

#endif
