/* SPDX-License-Identifier: GPL-2.0-only */
/* What the smart battery suites share: a rig that points at the power supply. */
#ifndef SBS_GAUGE_RIG_H
#define SBS_GAUGE_RIG_H

#include <kunit/resource.h>
#include <linux/device.h>
#include <linux/notifier.h>
#include <linux/power_supply.h>
#include <linux/string.h>

#include "lib/harness.h"

#define CACHE_MS	1000
#define POLL_MS		5000

/* Macros, so that a failure names the line of the test. */
#define EXPECT_ON_RIG(which, EXPECT, actual, expected)		\
	do {							\
		struct rig *rig_ = (which);			\
								\
		EXPECT(rig_->test, actual, expected);		\
	} while (0)

#define EXPECT_TEXT(rig, name, expected) \
	EXPECT_ON_RIG(rig, KUNIT_EXPECT_STREQ, rig_read(rig_, "%s", name), expected)
#define EXPECT_INT(rig, name, expected) \
	EXPECT_ON_RIG(rig, KUNIT_EXPECT_EQ, rig_read_int(rig_, "%s", name), expected)
#define EXPECT_UNREADABLE(rig, name, error) \
	EXPECT_ON_RIG(rig, KUNIT_EXPECT_EQ, rig_try_read(rig_, "%s", name), error)
#define EXPECT_REFUSED(rig, text, name, error) \
	EXPECT_ON_RIG(rig, KUNIT_EXPECT_EQ, rig_try_write(rig_, text, "%s", name), error)

/* Binds the driver, and waits for the uevent that the class sends by itself. */
static inline void pack_plug_with(struct rig *rig, const struct property_entry *properties)
{
	KUNIT_ASSERT_TRUE(rig->test, rig_plug(rig, properties));
	snprintf(rig->dir, sizeof(rig->dir), "/sys/class/power_supply/sbs-gauge-%s",
		 dev_name(cellmon_sim_device(rig->sim)));
	sleep_ms(50);
}

static inline void pack_plug(struct rig *rig)
{
	pack_plug_with(rig, NULL);
}

static inline struct rig *pack_start(struct kunit *test, const char *board, const char *options)
{
	struct rig *rig = rig_create(test, board, options);

	pack_plug(rig);

	return rig;
}

/* With no polling, the only traffic is what the test causes. */
static inline struct rig *pack_start_quiet(struct kunit *test, const char *board,
					   const char *options)
{
	struct rig *rig = pack_start(test, board, options);

	rig_write(rig, "0", "poll_interval_ms");

	return rig;
}

static inline void outlast_cache(void)
{
	sleep_ms(CACHE_MS + 10);
}

/* @lines go to the model's "registers" control; a semicolon separates them. */
static inline void pack_fix(struct rig *rig, const char *lines)
{
	char copy[128], *rest = copy, *line;

	strscpy(copy, lines, sizeof(copy));
	while ((line = strsep(&rest, ";")))
		KUNIT_ASSERT_EQ_MSG(rig->test, cellmon_sim_write(rig->sim, "registers", line), 0,
				    "%s", line);
}

/* A pack that has been so since before the driver met it. */
static inline struct rig *pack_start_fixed(struct kunit *test, const char *board,
					   const char *options, const char *lines)
{
	struct rig *rig = rig_create(test, board, options);

	if (lines)
		pack_fix(rig, lines);
	pack_plug(rig);

	return rig;
}

/* Set a control of the model, and wait until the driver would have to notice. */
static inline void pack_set(struct rig *rig, const char *control, s64 value)
{
	rig_sim_set(rig, value, "%s", control);
	outlast_cache();
}

/* @control is "peek", "peek_reads" or "peek_writes". */
static inline s64 pack_peek(struct rig *rig, const char *control, u8 command)
{
	rig_sim_set(rig, command, "peek");

	return rig_sim_get(rig, "%s", control);
}

static inline const char *pack_uevent(struct rig *rig)
{
	const char *copy = kunit_kstrdup_const(rig->test, rig_read(rig, "uevent"), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(rig->test, copy);

	return copy;
}

static inline int is_iio_device(struct device *dev, void *unused)
{
	return strstarts(dev_name(dev), "iio:device");
}

/* The path of a file of the IIO device, which a new pack may have replaced. */
static inline const char *iio_file(struct rig *rig, const char *name)
{
	struct device *iio = device_find_child(cellmon_sim_device(rig->sim), NULL, is_iio_device);
	static char path[96];

	KUNIT_ASSERT_NOT_NULL(rig->test, iio);
	snprintf(path, sizeof(path), "/sys/bus/iio/devices/%s/%s", dev_name(iio), name);
	put_device(iio);

	return path;
}

static inline unsigned int count_lines(const char *text)
{
	unsigned int lines = 1;

	while (*text)
		lines += *text++ == '\n';

	return lines;
}

struct uevent_counter {
	struct notifier_block block;
	atomic_t count;
};

static inline int count_uevent(struct notifier_block *block, unsigned long event, void *supply)
{
	atomic_inc(&container_of(block, struct uevent_counter, block)->count);

	return NOTIFY_OK;
}

static inline void stop_counting(void *block)
{
	power_supply_unreg_notifier(block);
}

static inline struct uevent_counter *count_uevents(struct kunit *test)
{
	struct uevent_counter *counter = kunit_kzalloc(test, sizeof(*counter), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, counter);
	counter->block.notifier_call = count_uevent;
	KUNIT_ASSERT_EQ(test, power_supply_reg_notifier(&counter->block), 0);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, stop_counting, &counter->block), 0);

	return counter;
}

/* How many have come since the last call, waiting @ms for more. */
static inline int uevents_within(struct uevent_counter *counter, unsigned int ms)
{
	sleep_ms(ms);

	return atomic_xchg(&counter->count, 0);
}

/* One word or block of a pack, and what one attribute then shows; NULL for ENODATA. */
struct decoding {
	const char *registers;
	const char *attribute;
	const char *expected;
};

static inline void expect_decoding(struct rig *rig, const struct decoding *decoding)
{
	int ret = rig_try_read(rig, "%s", decoding->attribute);

	KUNIT_EXPECT_EQ_MSG(rig->test, ret, decoding->expected ? 0 : -ENODATA, "%s after '%s'",
			    decoding->attribute, decoding->registers);
	KUNIT_EXPECT_STREQ_MSG(rig->test, rig->text, decoding->expected ?: "", "%s after '%s'",
			       decoding->attribute, decoding->registers);
}

/* Each row with registers starts from a new pack; the others go on with the last. */
static inline void expect_decodings(struct rig *rig, const struct decoding *rows, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (rows[i].registers) {
			rig_sim_set(rig, 0x100 + i, "swap");
			pack_fix(rig, rows[i].registers);
			outlast_cache();
		}
		expect_decoding(rig, &rows[i]);
	}
}

#endif
