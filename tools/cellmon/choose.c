// SPDX-License-Identifier: GPL-2.0-only
/* Which devices a command works on. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "device.h"

/* The directory in sysfs that a path, a device node or a link to either stands for. */
static char *resolve(const char *name)
{
	struct stat node;

	if (!strchr(name, '/') || stat(name, &node))
		return NULL;
	if (!S_ISCHR(node.st_mode))
		return realpath(name, NULL);
	return realpath(text("/sys/dev/char/%u:%u", major(node.st_rdev), minor(node.st_rdev)).s,
			NULL);
}

static bool is_called(const struct device *dev, const char *name, const char *path)
{
	return equal(name, dev->name.s) || equal(name, dev->id.s) ||
	       equal(name, device_location(dev)) || equal(path, dev->dir) ||
	       equal(path, dev->parent) ||
	       (dev->iio && equal(name, iio_device_get_label(dev->iio)));
}

/* A smart battery's supply and its IIO device answer to each other's names. */
static bool answers_to(struct system *system, const struct device *dev, const char *name)
{
	char *path = resolve(name);
	bool answers = false;

	for_each_device(other, system)
		if (other == dev || equal(other->parent, dev->parent))
			answers |= is_called(other, name, path);
	free(path);
	return answers;
}

static enum outcome explain_no_devices(const struct system *system)
{
	if (system->uri)
		return fail("%s has no cell monitor; load the driver there, then restart iiod",
			    system->uri);
	if (explain_unbound(system))
		return fail("no devices are ready; see troubleshooting.rst");
	if (access("/sys/module/cellmon", F_OK) && access("/sys/module/sbs_gauge", F_OK))
		return fail("no devices: the driver's module is not loaded. %s, or try '%s'",
			    "Apply the board's device tree overlay",
			    "modprobe cellmon-sim board=ltc6803");
	return fail("no devices: a driver is loaded but has none. %s",
		    "Check the device tree overlay, and look in dmesg for a failed probe");
}

static enum outcome explain_no_match(struct system *system, const char *name, unsigned int kinds)
{
	const char *wanted = kinds == ANY_DEVICE ? "device" :
			     kinds & MONITOR ? "cell monitor" : "battery";
	struct text others = { "" };

	if (system->uri && !(kinds & HAS_CELLS))
		return fail("iiod does not offer batteries; run cellmon on that machine");
	if (!system->num_devices)
		return explain_no_devices(system);

	explain_unbound(system);
	for_each_device(dev, system)
		if (dev->kind & kinds)
			append(&others, ", ", "%s", dev->title.s);
	if (!*others.s)
		return fail("this command needs a %s, and 'cellmon list' shows none", wanted);
	return fail("no %s is called '%.64s'; choose from %s", wanted, name, others.s);
}

/* Marks the devices of @kinds that are called @name, or all of them, and finds their channels. */
enum outcome choose_devices(struct system *system, const char *name, unsigned int kinds)
{
	bool any = false;

	for_each_device(dev, system) {
		int ret;

		if (!(dev->kind & kinds) || (name && !answers_to(system, dev, name)))
			continue;
		ret = dev->iio ? channels_load(dev) : 0;
		if (ret)
			return fail("%s: cannot list the channels: %s", dev->title.s, explain(ret));
		dev->chosen = true;
		any = true;
	}
	return any ? HEALTHY : explain_no_match(system, name, kinds);
}

/* The first one if @previous is NULL, and NULL after the last. */
struct device *chosen_after(struct system *system, const struct device *previous)
{
	for_each_device(dev, system)
		if (dev->chosen && (!previous || dev > previous))
			return dev;
	return NULL;
}

/* For a command that must not guess. Says why, if it returns NULL. */
struct device *only_chosen(struct system *system)
{
	struct text names = { "" };
	struct device *only = NULL;
	unsigned int count = 0;

	for_each_chosen(dev, system) {
		append(&names, ", ", "%s", dev->title.s);
		only = dev;
		count++;
	}
	if (count == 1)
		return only;
	notice("name one device after the command: %s", names.s);
	return NULL;
}
