/* SPDX-License-Identifier: GPL-2.0-only */
/* The simulator's own battery, with its switches in view. */
#ifndef BATTERY_STACK_H
#define BATTERY_STACK_H

#include "battery-rig.h"

#define SHORT_STACK "chips=1 cells=4 battery=1"

enum switches { NEITHER, CHARGE, DISCHARGE, BOTH };

#define EXPECT_SWITCHES(test, expected) expect_switches(test, expected, __LINE__)

struct fixture {
	struct rig *rig;
	struct device *battery;
	char monitor[256];
};

static inline void expect_switches(struct kunit *test, enum switches expected, int line)
{
	struct fixture *f = test->priv;
	enum switches closed = rig_sim_get(f->rig, "pin_charge_enable") * CHARGE +
			       rig_sim_get(f->rig, "pin_discharge_enable") * DISCHARGE;

	KUNIT_EXPECT_EQ_MSG(test, closed, expected, "from line %d", line);
}

static inline struct fixture *plug_with(struct rig *rig, const struct property_entry *monitor)
{
	struct fixture *f = kunit_kzalloc(rig->test, sizeof(*f), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(rig->test, f);
	KUNIT_ASSERT_TRUE(rig->test, rig_plug(rig, monitor));
	rig->test->priv = f;
	f->rig = rig;
	f->battery = rig_platform_device(rig, "cellmon-battery.");
	strscpy(f->monitor, rig->dir, sizeof(f->monitor));
	rig_point_at_supply(rig, f->battery);
	await_readings(rig);
	return f;
}

static inline struct fixture *plug(struct rig *rig)
{
	return plug_with(rig, NULL);
}

static inline struct fixture *start(struct kunit *test, const char *options)
{
	return plug(rig_create(test, "ltc6803", options));
}

static inline void set(struct rig *rig, const char *control, s64 value)
{
	rig_sim_set(rig, value, "%s", control);
	two_periods();
}

#endif
