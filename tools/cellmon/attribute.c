// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading and writing attributes. libiio 0.24 knows neither power supplies nor
 * an IIO device's subdirectories, so those go straight to sysfs and are local.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "device.h"

static bool needs_sysfs(const struct device *dev, const char *name)
{
	return !dev->iio || strchr(name, '/');
}

static const struct iio_channel *holder(const struct device *dev, const struct channel *channel,
					const char *name)
{
	if (equal(name, FILTER_ATTRIBUTE))
		channel = dev->channels;
	return channel ? channel->iio : NULL;
}

/* A channel's "events/x" is the file events/in_ID_x. */
static void sysfs_path(const struct device *dev, const struct channel *channel, const char *name,
		       char path[PATH_MAX])
{
	if (channel)
		snprintf(path, PATH_MAX, "%s/events/in_%s_%s", dev->dir,
			 iio_channel_get_id(channel->iio), after(name, "events/"));
	else
		snprintf(path, PATH_MAX, "%s/%s", dev->dir, name);
}

/* Writes @out if there is one, else reads into @in. */
static ssize_t sysfs_transfer(const struct device *dev, const struct channel *channel,
			      const char *name, const char *out, struct text *in)
{
	char path[PATH_MAX];
	ssize_t ret;
	int fd;

	if (!dev->dir)
		return -EREMOTE;

	sysfs_path(dev, channel, name, path);
	fd = open(path, (out ? O_WRONLY : O_RDONLY) | O_CLOEXEC);
	if (fd < 0)
		return -errno;

	ret = out ? write(fd, out, strlen(out)) : read(fd, in->s, sizeof(in->s) - 1);
	if (ret < 0)
		ret = -errno;
	else if (!out && ret && in->s[ret - 1] == '\n')
		in->s[ret - 1] = '\0';
	close(fd);
	return ret;
}

/* From 6.9 on, the kernel lists all the choices and puts the present one in brackets. */
static void keep_choice(struct text *value)
{
	const char *bracket = strchr(value->s, '[');

	if (bracket)
		*value = text("%.*s", (int)strcspn(bracket + 1, "]"), bracket + 1);
}

int attribute_read(const struct device *dev, const struct channel *channel, const char *name,
		   struct text *value)
{
	ssize_t ret;

	memset(value, 0, sizeof(*value));
	if (needs_sysfs(dev, name))
		ret = sysfs_transfer(dev, channel, name, NULL, value);
	else
		ret = libiio_read(dev->iio, holder(dev, channel, name), name, value);

	if (ret >= 0) {
		if (equal(name, "charge_behaviour"))
			keep_choice(value);
		return 0;
	}
	value->s[0] = '\0';
	return ret;
}

/* The drivers' numbers have 32 bits; holding to that keeps sums and products safe. */
int attribute_read_integer(const struct device *dev, const struct channel *channel,
			   const char *name, long long *value)
{
	struct text string;
	int ret = attribute_read(dev, channel, name, &string);

	if (ret)
		return ret;
	if (!parse_integer(string.s, value) || *value < INT_MIN || *value > UINT_MAX)
		return -EBADMSG;
	return 0;
}

int attribute_write(const struct device *dev, const struct channel *channel, const char *name,
		    const char *value)
{
	ssize_t ret;

	if (needs_sysfs(dev, name))
		ret = sysfs_transfer(dev, channel, name, value, NULL);
	else
		ret = libiio_write(dev->iio, holder(dev, channel, name), name, value);
	return ret < 0 ? ret : 0;
}

bool attribute_exists(const struct device *dev, const struct channel *channel, const char *name)
{
	char path[PATH_MAX];

	if (!needs_sysfs(dev, name))
		return libiio_has(dev->iio, holder(dev, channel, name), name);
	if (!dev->dir)
		return false;

	sysfs_path(dev, channel, name, path);
	return !access(path, F_OK);
}
