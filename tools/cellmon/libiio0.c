// SPDX-License-Identifier: GPL-2.0-only
/* For libiio 0.x, and for the layer by which 1.0 stands in for it. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "iiod-xml.h"
#include "libiio.h"
#include "report.h"

#if LIBIIO_MAJOR == 0
struct capture {
	struct iio_buffer *buffer;
};

static const char *opened_uri;

/* It has no other way to be told not to warn. Returns what unmute() needs. */
static int mute(void)
{
	int saved = dup(STDERR_FILENO), null = open("/dev/null", O_WRONLY | O_CLOEXEC);

	if (saved >= 0)
		dup2(null, STDERR_FILENO);
	close(null);
	return saved;
}

static void unmute(int saved)
{
	dup2(saved, STDERR_FILENO);
	close(saved);
}

int libiio_open(const char *uri, struct iio_context **context)
{
	int saved = mute(), ret;

	opened_uri = uri;
	*context = uri ? iio_create_context_from_uri(uri) : iio_create_local_context();
	ret = *context ? 0 : -errno ?: -EINVAL;
	unmute(saved);
	return ret;
}

bool libiio_has(const struct iio_device *dev, const struct iio_channel *channel, const char *name)
{
	return channel ? iio_channel_find_attr(channel, name) : iio_device_find_attr(dev, name);
}

ssize_t libiio_read(const struct iio_device *dev, const struct iio_channel *channel,
		    const char *name, struct text *value)
{
	return channel ? iio_channel_attr_read(channel, name, value->s, sizeof(value->s) - 1) :
			 iio_device_attr_read(dev, name, value->s, sizeof(value->s) - 1);
}

ssize_t libiio_write(const struct iio_device *dev, const struct iio_channel *channel,
		     const char *name, const char *value)
{
	return channel ? iio_channel_attr_write(channel, name, value) :
			 iio_device_attr_write(dev, name, value);
}

static const char *xml_with_labels(const struct iio_context *context)
{
	const char *address = iio_context_get_attr_value(context, "ip,ip-addr");
	static const char *xml;

	if (!xml && address && opened_uri)
		xml = iiod_xml(address, opened_uri);
	if (!xml)
		xml = iio_context_get_xml(context);
	return xml;
}

/* In 1.0 a label is no attribute, and shows only in the XML. */
static int label_from_xml(const struct iio_channel *channel, struct text *label)
{
	const struct iio_device *dev = iio_channel_get_device(channel);
	const char *at = xml_with_labels(iio_device_get_context(dev));
	struct text element;

	at = at ? strstr(at, text("<device id=\"%s\"", iio_device_get_id(dev)).s) : NULL;
	at = at ? strstr(at, text("<channel id=\"%s\"", iio_channel_get_id(channel)).s) : NULL;
	if (!at)
		return -ENOENT;

	element = text("%.*s", (int)strcspn(at, ">"), at);
	at = strstr(element.s, " label=\"");
	if (!at)
		return -ENOENT;
	at = strchr(at, '"') + 1;
	*label = text("%.*s", (int)strcspn(at, "\""), at);
	return 0;
}

int libiio_label(const struct iio_channel *channel, struct text *label)
{
	ssize_t ret;

	if (!iio_channel_find_attr(channel, "label"))
		return label_from_xml(channel, label);

	*label = (struct text){ };
	ret = libiio_read(NULL, channel, "label", label);
	return ret < 0 ? ret : 0;
}

int capture_open(struct iio_device *dev, struct iio_channel **channels, unsigned int queued_scans,
		 struct capture **capture)
{
	struct iio_buffer *buffer;
	int saved, ret;

	for (; *channels; channels++)
		iio_channel_enable(*channels);
	iio_device_set_kernel_buffers_count(dev, queued_scans);

	/* It warns that it has no DMA buffers, which is as it should be. */
	saved = mute();
	buffer = iio_device_create_buffer(dev, 1, false);
	ret = buffer ? 0 : -errno;
	unmute(saved);
	if (!buffer)
		return ret;

	*capture = resize(NULL, 1, sizeof(**capture));
	(*capture)->buffer = buffer;
	return 0;
}

int capture_next(struct capture *capture)
{
	ssize_t ret = iio_buffer_refill(capture->buffer);

	return ret < 0 ? ret : 0;
}

bool capture_value(struct capture *capture, const struct iio_channel *channel, void *value,
		   size_t size)
{
	/* The layer of 1.0 has no iio_channel_read(). */
	const char *raw = iio_buffer_first(capture->buffer, channel);

	if (raw + size > (char *)iio_buffer_end(capture->buffer))
		return false;
	iio_channel_convert(channel, value, raw);
	return true;
}

void capture_cancel(struct capture *capture)
{
	iio_buffer_cancel(capture->buffer);
}

void capture_close(struct capture *capture)
{
	iio_buffer_destroy(capture->buffer);
	free(capture);
}
#endif
