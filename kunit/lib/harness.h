/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A simulated board with its real driver, seen the way a user sees it: through
 * sysfs. Everything here fails the test by itself unless it returns an errno.
 */
#ifndef CELLMON_HARNESS_H
#define CELLMON_HARNESS_H

#include <kunit/test.h>
#include <linux/delay.h>
#include <linux/math.h>
#include <linux/property.h>

#include "sim/cellmon-sim.h"

/*
 * When the test ends, the rig is unplugged, checked for @expected_violations
 * and destroyed. @dir is where relative attribute names start: the IIO device
 * once a driver has bound, or wherever the test points it.
 */
struct rig {
	struct kunit *test;
	struct cellmon_sim *sim;
	s64 expected_violations;
	char dir[256];
	char text[4096];
};

struct rig *rig_create(struct kunit *test, const char *board, const char *options);
/* Returns whether a driver bound. */
bool rig_plug(struct rig *rig, const struct property_entry *properties);
void rig_unplug(struct rig *rig);
/* Create and plug; the driver must bind. */
struct rig *rig_start(struct kunit *test, const char *board, const char *options);
/* Do now what the end of the test would, for a test that goes through many rigs. */
void rig_finish(struct rig *rig);

/* Attributes. The text, without its last newline, lasts until the next read. */
__printf(2, 3) int rig_try_read(struct rig *rig, const char *name, ...);
__printf(2, 3) const char *rig_read(struct rig *rig, const char *name, ...);
__printf(2, 3) s64 rig_read_int(struct rig *rig, const char *name, ...);
__printf(3, 4) int rig_try_write(struct rig *rig, const char *text, const char *name, ...);
__printf(3, 4) void rig_write(struct rig *rig, const char *text, const char *name, ...);
__printf(3, 4) void rig_write_int(struct rig *rig, s64 value, const char *name, ...);

/* The name of an attribute of cell @n, counted from 1, for the calls above. */
#define CELL(n, attribute) "%s_%s", rig_cell_name((char [32]) { }, n), attribute

static inline const char *rig_cell_name(char name[32], int n)
{
	snprintf(name, 32, "in_voltage%d-voltage%d", n - 1, n);
	return name;
}

/* The channel with this label, such as "in_temp3" for "chip2-die". */
const char *rig_channel(struct rig *rig, const char *label);

/* The simulator's controls. */
__printf(2, 3) s64 rig_sim_get(struct rig *rig, const char *control, ...);
__printf(3, 4) void rig_sim_set(struct rig *rig, s64 value, const char *control, ...);

/* A device with @node's name and properties, until the test ends. */
struct device *rig_add_device(struct kunit *test, const struct software_node *node);

/* Add overlay.dtso to the device tree until the test ends. */
void rig_apply_overlay(struct kunit *test);

/* Whether the kernel has logged @text since the rig was made or last plugged. */
bool rig_logged(struct rig *rig, const char *text);

/* msleep() may last an eighth longer, by when it starts, so a test would pass by chance. */
static inline void sleep_us(unsigned long us)
{
	usleep_range(us, us + 1);
}

static inline void sleep_ms(unsigned long ms)
{
	sleep_us(ms * USEC_PER_MSEC);
}

static inline void sleep_s(unsigned long s)
{
	sleep_us(s * USEC_PER_SEC);
}

#define EXPECT_NEAR(test, value, expected, tolerance)					\
	do {										\
		s64 got_ = (value), want_ = (expected);					\
											\
		KUNIT_EXPECT_LE_MSG(test, abs(got_ - want_), (s64)(tolerance),		\
				    "%s is %lld, not %lld", #value, got_, want_);	\
	} while (0)

#endif
