// SPDX-License-Identifier: GPL-2.0-only
/* Showing settings: for people, with channels that agree on one line; in JSON, each one. */
#include <stdlib.h>
#include <string.h>

#include "json.h"
#include "settings.h"

/* The cells that follow get a line of their own, so that each fits 80 columns. */
#define FULL_CELL_LIST 24

static void json_value(const char *key, const struct setting *setting, const char *value)
{
	if (setting->unit)
		json_literal(key,
			     decimal(setting_number(setting, value), setting->unit->decimals).s);
	else
		json_string(key, setting_spelt(setting, value).s);
}

static void print_setting(const char *where, const struct setting *setting, const char *value)
{
	struct text key = text("%s%s%s", where, *where ? "." : "", setting->name);

	printf("  %-32s %s\n", printable(key.s).s, printable(setting_spelt(setting, value).s).s);
}

/* The lines are in the form that sets them. @values has an entry for each channel. */
static void print_kind(const struct device *dev, const struct setting *setting,
		       enum channel_kind kind, struct text *values)
{
	const struct text *first = NULL;
	bool all_agree = true;

	for (unsigned int i = 0; i < dev->num_channels; i++) {
		if (dev->channels[i].kind != kind || !*values[i].s)
			continue;
		first = first ?: &values[i];
		all_agree &= equal(values[i].s, first->s);
	}
	if (first && all_agree) {
		print_setting(kind == DIE ? "die" : "", setting, first->s);
		return;
	}

	for (unsigned int i = 0; i < dev->num_channels; i++) {
		struct text value = values[i], where = text("%s", dev->channels[i].label);
		bool cells[MAX_CELLS] = { };

		if (dev->channels[i].kind != kind || !*value.s)
			continue;
		for (unsigned int cell = i; cell < dev->num_cells; cell++) {
			cells[cell] = equal(values[cell].s, value.s);
			if (cells[cell])
				values[cell].s[0] = '\0';
			else if (strlen(cell_list(cells, cell).s) > FULL_CELL_LIST)
				break;
		}
		if (kind == CELL)
			where = text("cell%s", cell_list(cells, dev->num_cells).s);
		print_setting(where.s, setting, value.s);
	}
}

static int show_of_channels(const struct device *dev, const struct setting *setting, bool json)
{
	struct text *values = resize(NULL, dev->num_channels, sizeof(*values));
	int ret = setting_read_channels(setting, dev, values);

	if (!ret && json) {
		json_open(setting->name, '{');
		for (unsigned int i = 0; i < dev->num_channels; i++)
			if (*values[i].s)
				json_value(dev->channels[i].label, setting, values[i].s);
		json_close('}');
	} else if (!ret) {
		print_kind(dev, setting, CELL, values);
		print_kind(dev, setting, THERMISTOR, values);
		print_kind(dev, setting, DIE, values);
	}
	free(values);
	return ret;
}

static int show_setting(const struct device *dev, const struct setting *setting, bool json)
{
	struct text value;
	int ret;

	if (setting->scope != OF_DEVICE)
		return show_of_channels(dev, setting, json);
	if (!setting_applies(setting, dev, NULL))
		return 0;

	ret = setting_read(setting, dev, NULL, &value);
	if (!ret && json)
		json_value(setting->name, setting, value.s);
	else if (!ret)
		print_setting("", setting, value.s);
	return ret;
}

enum outcome settings_show(const struct device *dev, unsigned int groups, bool json)
{
	int ret = 0;

	if (json)
		json_open("settings", '{');
	for (const struct setting *setting = settings; setting->name && !ret; setting++)
		if (setting->group & groups && (dev->dir || !after(setting->attribute, "events/")))
			ret = show_setting(dev, setting, json);
	if (!ret && groups & BALANCING)
		ret = show_setting(dev, &target_setting, json);
	if (json)
		json_close('}');

	return ret ? fail("%s: cannot read the settings: %s", dev->title.s, explain(ret)) : HEALTHY;
}
