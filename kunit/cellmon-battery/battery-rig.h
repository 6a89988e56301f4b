/* SPDX-License-Identifier: GPL-2.0-only */
/* A simulated stack with cellmon-battery on it. Attribute names start at the supply. */
#ifndef BATTERY_RIG_H
#define BATTERY_RIG_H

#include <linux/device.h>
#include <linux/platform_device.h>

#include "lib/harness.h"

#define PERIOD_MS 500

#define EXPECT_TEXT(rig, attribute, text) expect_text(rig, attribute, text, __LINE__)

static inline void expect_text(struct rig *rig, const char *attribute, const char *text, int line)
{
	rig_read(rig, "%s", attribute);
	KUNIT_EXPECT_STREQ_MSG(rig->test, (const char *)rig->text, text, "%s, from line %d",
			       attribute, line);
}

static inline void two_periods(void)
{
	sleep_ms(2 * PERIOD_MS);
}

/* The thermistors have to settle first. Returns anyway if no readings come. */
static inline void await_readings(struct rig *rig)
{
	for (int i = 0; i < 20 && rig_try_read(rig, "capacity"); i++)
		sleep_ms(100);
}

static inline int name_starts(struct device *dev, const void *prefix)
{
	return strstarts(dev_name(dev), prefix);
}

/* The board's platform device of this kind; it lasts until the board is unplugged. */
static inline struct device *rig_platform_device(struct rig *rig, const char *prefix)
{
	struct device *dev = bus_find_device(&platform_bus_type, NULL, prefix, name_starts);

	KUNIT_ASSERT_NOT_NULL_MSG(rig->test, dev, "no device %s", prefix);
	put_device(dev);
	return dev;
}

static inline void rig_point_at_supply(struct rig *rig, struct device *battery)
{
	snprintf(rig->dir, sizeof(rig->dir), "/sys/class/power_supply/%s", dev_name(battery));
}

#endif
