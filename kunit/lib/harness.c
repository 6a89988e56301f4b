// SPDX-License-Identifier: GPL-2.0-only
/* A simulated board with its real driver, for the KUnit suites. */
#include <kunit/device.h>
#include <kunit/of.h>
#include <kunit/resource.h>
#include <linux/device.h>
#include <linux/file.h>
#include <linux/fs.h>
#include <linux/kmsg_dump.h>
#include <linux/module.h>
#include <linux/string.h>

#include "harness.h"

#define NAME_SIZE	96
#define MAX_CHANNELS	1024

/* Within a function whose arguments end in "format, ...". */
#define FORMAT_NAME(buffer)						\
	do {								\
		va_list args;						\
									\
		va_start(args, format);					\
		vsnprintf(buffer, NAME_SIZE, format, args);		\
		va_end(args);						\
	} while (0)

/* Suites run one at a time, so one mark in the log serves them all. */
static struct kmsg_dump_iter log_mark;

static void mark_log(void)
{
	kmsg_dump_rewind(&log_mark);
	log_mark.cur_seq = log_mark.next_seq;
}

bool rig_logged(struct rig *rig, const char *text)
{
	struct kmsg_dump_iter iter = log_mark;
	size_t len;

	while (kmsg_dump_get_line(&iter, false, rig->text, sizeof(rig->text) - 1, &len)) {
		rig->text[len] = '\0';
		if (strstr(rig->text, text))
			return true;
	}
	return false;
}
EXPORT_SYMBOL_GPL(rig_logged);

void rig_unplug(struct rig *rig)
{
	if (cellmon_sim_device(rig->sim))
		cellmon_sim_unplug(rig->sim);
}
EXPORT_SYMBOL_GPL(rig_unplug);

static void rig_destroy(void *data)
{
	struct rig *rig = data;
	s64 violations = -1;

	rig_unplug(rig);
	cellmon_sim_get(rig->sim, "violations", &violations);
	KUNIT_EXPECT_EQ(rig->test, violations, rig->expected_violations);
	cellmon_sim_destroy(rig->sim);
}

struct rig *rig_create(struct kunit *test, const char *board, const char *options)
{
	struct rig *rig = kunit_kzalloc(test, sizeof(*rig), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, rig);
	mark_log();
	rig->test = test;
	rig->sim = cellmon_sim_create(board, options);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, rig->sim);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, rig_destroy, rig), 0);
	return rig;
}
EXPORT_SYMBOL_GPL(rig_create);

void rig_finish(struct rig *rig)
{
	kunit_release_action(rig->test, rig_destroy, rig);
}
EXPORT_SYMBOL_GPL(rig_finish);

static int is_iio_device(struct device *dev, void *unused)
{
	return strstarts(dev_name(dev), "iio:device");
}

bool rig_plug(struct rig *rig, const struct property_entry *properties)
{
	struct device *dev, *iio;

	mark_log();
	KUNIT_ASSERT_EQ(rig->test, cellmon_sim_plug(rig->sim, properties), 0);
	dev = cellmon_sim_device(rig->sim);
	iio = device_find_child(dev, NULL, is_iio_device);
	if (iio)
		snprintf(rig->dir, sizeof(rig->dir), "/sys/bus/iio/devices/%s", dev_name(iio));
	put_device(iio);
	return dev->driver;
}
EXPORT_SYMBOL_GPL(rig_plug);

struct rig *rig_start(struct kunit *test, const char *board, const char *options)
{
	struct rig *rig = rig_create(test, board, options);

	KUNIT_ASSERT_TRUE_MSG(test, rig_plug(rig, NULL), "no driver bound to %s", board);
	return rig;
}
EXPORT_SYMBOL_GPL(rig_start);

static struct file *open_attribute(struct rig *rig, const char *name, int flags)
{
	char path[sizeof(rig->dir) + NAME_SIZE];

	snprintf(path, sizeof(path), "%s/%s", name[0] == '/' ? "" : rig->dir, name);
	return filp_open(path, flags, 0);
}

/* A kernel thread's fput() is deferred, and an open file pins its device. */
static void close_attribute(struct file *file)
{
	__fput_sync(file);
}

static int read_attribute(struct rig *rig, const char *name)
{
	struct file *file = open_attribute(rig, name, O_RDONLY);
	loff_t pos = 0;
	ssize_t len;

	rig->text[0] = '\0';
	if (IS_ERR(file))
		return PTR_ERR(file);
	len = kernel_read(file, rig->text, sizeof(rig->text) - 1, &pos);
	close_attribute(file);
	if (len < 0)
		return len;
	if (len && rig->text[len - 1] == '\n')
		len--;
	rig->text[len] = '\0';
	return 0;
}

static int write_attribute(struct rig *rig, const char *name, const char *text)
{
	struct file *file = open_attribute(rig, name, O_WRONLY);
	loff_t pos = 0;
	ssize_t len;

	if (IS_ERR(file))
		return PTR_ERR(file);
	len = kernel_write(file, text, strlen(text), &pos);
	close_attribute(file);
	return min_t(ssize_t, len, 0);
}

int rig_try_read(struct rig *rig, const char *format, ...)
{
	char name[NAME_SIZE];

	FORMAT_NAME(name);
	return read_attribute(rig, name);
}
EXPORT_SYMBOL_GPL(rig_try_read);

const char *rig_read(struct rig *rig, const char *format, ...)
{
	char name[NAME_SIZE];

	FORMAT_NAME(name);
	KUNIT_ASSERT_EQ_MSG(rig->test, read_attribute(rig, name), 0, "reading %s", name);
	return rig->text;
}
EXPORT_SYMBOL_GPL(rig_read);

s64 rig_read_int(struct rig *rig, const char *format, ...)
{
	char name[NAME_SIZE];
	s64 value;

	FORMAT_NAME(name);
	KUNIT_ASSERT_EQ_MSG(rig->test, kstrtos64(rig_read(rig, "%s", name), 10, &value), 0,
			    "%s holds '%s'", name, rig->text);
	return value;
}
EXPORT_SYMBOL_GPL(rig_read_int);

int rig_try_write(struct rig *rig, const char *text, const char *format, ...)
{
	char name[NAME_SIZE];

	FORMAT_NAME(name);
	return write_attribute(rig, name, text);
}
EXPORT_SYMBOL_GPL(rig_try_write);

void rig_write(struct rig *rig, const char *text, const char *format, ...)
{
	char name[NAME_SIZE];

	FORMAT_NAME(name);
	KUNIT_ASSERT_EQ_MSG(rig->test, write_attribute(rig, name, text), 0,
			    "writing '%s' to %s", text, name);
}
EXPORT_SYMBOL_GPL(rig_write);

void rig_write_int(struct rig *rig, s64 value, const char *format, ...)
{
	char name[NAME_SIZE], text[24];

	FORMAT_NAME(name);
	snprintf(text, sizeof(text), "%lld", value);
	rig_write(rig, text, "%s", name);
}
EXPORT_SYMBOL_GPL(rig_write_int);

const char *rig_channel(struct rig *rig, const char *label)
{
	const char *type = strstr(label, "aux") ? "voltage" : "temp";
	char *name = kunit_kzalloc(rig->test, NAME_SIZE, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(rig->test, name);
	for (unsigned int i = 0; i < MAX_CHANNELS; i++) {
		snprintf(name, NAME_SIZE, "in_%s%u", type, i);
		if (!rig_try_read(rig, "%s_label", name) && !strcmp(rig->text, label))
			return name;
	}
	KUNIT_FAIL_AND_ABORT(rig->test, "no channel is labelled %s", label);
	return NULL;
}
EXPORT_SYMBOL_GPL(rig_channel);

s64 rig_sim_get(struct rig *rig, const char *format, ...)
{
	char name[NAME_SIZE];
	s64 value;

	FORMAT_NAME(name);
	KUNIT_ASSERT_EQ_MSG(rig->test, cellmon_sim_get(rig->sim, name, &value), 0,
			    "reading the simulator's %s", name);
	return value;
}
EXPORT_SYMBOL_GPL(rig_sim_get);

void rig_sim_set(struct rig *rig, s64 value, const char *format, ...)
{
	char name[NAME_SIZE];

	FORMAT_NAME(name);
	KUNIT_ASSERT_EQ_MSG(rig->test, cellmon_sim_set(rig->sim, name, value), 0,
			    "setting the simulator's %s to %lld", name, value);
}
EXPORT_SYMBOL_GPL(rig_sim_set);

KUNIT_DEFINE_ACTION_WRAPPER(unregister_node, software_node_unregister, struct software_node *);
KUNIT_DEFINE_ACTION_WRAPPER(remove_node, device_remove_software_node, struct device *);

/* The node must outlive the IIO device that shares it. Some kernels free a managed one twice. */
struct device *rig_add_device(struct kunit *test, const struct software_node *node)
{
	struct device *dev;

	KUNIT_ASSERT_EQ(test, software_node_register(node), 0);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, unregister_node, (void *)node), 0);
	dev = kunit_device_register(test, node->name);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, dev);
	KUNIT_ASSERT_EQ(test, device_add_software_node(dev, node), 0);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, remove_node, dev), 0);
	return dev;
}
EXPORT_SYMBOL_GPL(rig_add_device);

void rig_apply_overlay(struct kunit *test)
{
	KUNIT_ASSERT_EQ(test, of_overlay_apply_kunit(test, overlay), 0);
}
EXPORT_SYMBOL_GPL(rig_apply_overlay);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Simulated boards for the cellmon KUnit suites");
MODULE_LICENSE("GPL");
