// SPDX-License-Identifier: GPL-2.0-only
/* Finding the devices of the cellmon drivers, here or through iiod. */
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "device.h"
#include "json.h"

/* Enough for the self test of the longest chain. iiod is given half of it. */
#define TIMEOUT_MS 30000

static const struct model models[] = {
	{ "ltc6803", MONITOR, { -768000, 5374500 }, 1500 },
	{ "ltc6804", MONITOR, { 0, 5734400 }, 100 },
	{ "ltc6811", MONITOR, { 0, 5734400 }, 100 },
	{ "ltc6812", MONITOR, { 0, 5734400 }, 100 },
	{ "ltc6813", MONITOR, { 0, 5734400 }, 100 },
	{ "ata6870n", MONITOR, { -20000, 5020000 }, 1527 },
	{ "as8506c", MONITOR, { 0, 5000000 }, 1099 },
	{ .name = "sb202", .kind = PACK_CELLS },
	{ .name = "sbs-gauge", .kind = PACK_CELLS },
};

/* The bus device, such as spi0.0, where that is known. */
const char *device_location(const struct device *dev)
{
	return dev->parent ? basename(dev->parent) : dev->id.s;
}

void json_identity(const struct device *dev)
{
	json_string("name", dev->name.s);
	json_string("id", dev->id.s);
	json_string("location", device_location(dev));
}

/* The first line, or the first members, of a device's report. */
void show_verdict(const struct device *dev, const char *faults, bool json)
{
	if (json) {
		json_identity(dev);
		json_bool("healthy", !*faults);
		json_words("faults", faults);
		return;
	}
	print_folded(*faults ? RED : GREEN, *faults ? faults : "ok",
		     printf("%s: ", printable(dev->title.s).s), CONTINUED_INDENT);
	putchar('\n');
}

static void add_device(struct system *system, const struct device *dev)
{
	system->devices = resize(system->devices, system->num_devices + 1, sizeof(*dev));
	system->devices[system->num_devices++] = *dev;
}

static void add_iio_device(struct system *system, struct iio_device *iio, const struct model *model)
{
	struct device dev = {
		.kind = model->kind,
		.model = model,
		.name = text("%s", model->name),
		.id = text("%s", iio_device_get_id(iio)),
		.iio = iio,
	};

	if (!system->uri) {
		dev.dir = realpath(text("/sys/bus/iio/devices/%s", dev.id.s).s, NULL);
		dev.parent = realpath(text("/sys/bus/iio/devices/%s/..", dev.id.s).s, NULL);
	}
	dev.title = text("%s (%s)", dev.name.s, device_location(&dev));
	add_device(system, &dev);
}

/* A driver's supplies are known by an attribute that only it has. */
static void add_supplies(struct system *system, const char *attribute, enum device_kind kind)
{
	glob_t found;

	if (glob(text("/sys/class/power_supply/*/%s", attribute).s, 0, NULL, &found))
		return;

	for (size_t i = 0; i < found.gl_pathc; i++) {
		char *path = found.gl_pathv[i];
		struct device dev = { .kind = kind };

		*strrchr(path, '/') = '\0';
		dev.name = text("%s", basename(path));
		dev.id = dev.name;
		dev.title = dev.name;
		dev.dir = realpath(path, NULL);
		if (!dev.dir)
			continue;
		dev.parent = realpath(text("%s/device", path).s, NULL);
		add_device(system, &dev);
	}
	globfree(&found);
}

/* The kernel links a battery to its monitor, as in supplier:spi:spi0.0. */
static void find_batteries(struct system *system)
{
	for_each_device(battery, system) {
		if (battery->kind != STACK_BATTERY)
			continue;
		for_each_device(monitor, system)
			if (monitor->kind == MONITOR &&
			    attribute_exists(battery, NULL, text("device/supplier:spi:%s",
								 device_location(monitor)).s))
				monitor->battery = battery;
	}
}

static enum outcome open_context(struct system *system)
{
	int ret;

	if (!system->uri) {
		/* A plain smart battery needs no IIO. */
		if (access("/sys/bus/iio/devices", F_OK))
			return HEALTHY;
		ret = libiio_open(NULL, &system->iio);
		return ret ? fail("cannot list the IIO devices: %s", explain(ret)) : HEALTHY;
	}

	if (!strchr(system->uri, ':'))
		return fail("'%s' is not a URI; try --uri ip:%s", system->uri, system->uri);
	ret = libiio_open(system->uri, &system->iio);
	if (ret)
		return fail("cannot reach %s: %s; check the address (ip:HOST) and that iiod runs",
			    system->uri, strerror(-ret));
	iio_context_set_timeout(system->iio, TIMEOUT_MS);
	return HEALTHY;
}

enum outcome system_open(struct system *system)
{
	if (equal(system->uri, "local:"))
		system->uri = NULL;
	if (open_context(system))
		return FAILED;

	for (unsigned int i = 0; system->iio && i < iio_context_get_devices_count(system->iio);
	     i++) {
		struct iio_device *iio = iio_context_get_device(system->iio, i);

		for (size_t m = 0; m < ARRAY_SIZE(models); m++)
			if (equal(iio_device_get_name(iio), models[m].name))
				add_iio_device(system, iio, &models[m]);
	}
	if (!system->uri) {
		add_supplies(system, "learned_state", STACK_BATTERY);
		add_supplies(system, "capacity_unit", SMART_BATTERY);
		find_batteries(system);
	}
	return HEALTHY;
}

void system_close(struct system *system)
{
	for_each_device(dev, system) {
		free(dev->channels);
		free(dev->dir);
		free(dev->parent);
	}
	free(system->devices);
	if (system->iio)
		iio_context_destroy(system->iio);
}
