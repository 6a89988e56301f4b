// SPDX-License-Identifier: GPL-2.0-only
/* For libiio 1.0. */
#include <errno.h>
#include <stdlib.h>

#include "libiio.h"
#include "report.h"

#if LIBIIO_MAJOR == 1
struct capture {
	struct iio_stream *stream;
	const struct iio_block *block;
};

int libiio_open(const char *uri, struct iio_context **context)
{
	static const struct iio_context_params params = { .log_level = LEVEL_NOLOG };
	struct iio_context *created = iio_create_context(&params, uri ?: "local:");

	*context = iio_err(created) ? NULL : created;
	return iio_err(created);
}

static const struct iio_attr *find(const struct iio_device *dev, const struct iio_channel *channel,
				   const char *name)
{
	return channel ? iio_channel_find_attr(channel, name) : iio_device_find_attr(dev, name);
}

bool libiio_has(const struct iio_device *dev, const struct iio_channel *channel, const char *name)
{
	return find(dev, channel, name);
}

ssize_t libiio_read(const struct iio_device *dev, const struct iio_channel *channel,
		    const char *name, struct text *value)
{
	const struct iio_attr *attr = find(dev, channel, name);

	return attr ? iio_attr_read_raw(attr, value->s, sizeof(value->s) - 1) : -ENOENT;
}

ssize_t libiio_write(const struct iio_device *dev, const struct iio_channel *channel,
		     const char *name, const char *value)
{
	const struct iio_attr *attr = find(dev, channel, name);

	return attr ? iio_attr_write_string(attr, value) : -ENOENT;
}

int libiio_label(const struct iio_channel *channel, struct text *label)
{
	ssize_t ret;

	*label = text("%s", iio_channel_get_label(channel) ?: "");
	if (*label->s)
		return 0;

	/* An iiod of 0.x has it as an attribute. */
	ret = libiio_read(NULL, channel, "label", label);
	return ret < 0 ? ret : 0;
}

int capture_open(struct iio_device *dev, struct iio_channel **channels, unsigned int queued_scans,
		 struct capture **capture)
{
	struct iio_buffer *buffer = iio_device_get_buffer(dev, 0);
	struct iio_channels_mask *mask;
	struct iio_stream *stream;

	if (!buffer)
		return -EBADMSG;
	mask = iio_create_channels_mask(iio_device_get_channels_count(dev));
	if (!mask)
		return -ENOMEM;

	for (; *channels; channels++)
		iio_channel_enable(*channels, mask);
	stream = iio_buffer_create_stream(buffer, queued_scans, 1, mask);
	iio_channels_mask_destroy(mask);
	if (iio_err(stream))
		return iio_err(stream);

	*capture = resize(NULL, 1, sizeof(**capture));
	(*capture)->stream = stream;
	return 0;
}

int capture_next(struct capture *capture)
{
	capture->block = iio_stream_get_next_block(capture->stream);
	return iio_err(capture->block);
}

bool capture_value(struct capture *capture, const struct iio_channel *channel, void *value,
		   size_t size)
{
	return iio_channel_read(channel, capture->block, value, size, false) == size;
}

void capture_cancel(struct capture *capture)
{
	iio_stream_cancel(capture->stream);
}

void capture_close(struct capture *capture)
{
	/* Or it would wait for a scan to fill each block that is queued. */
	iio_stream_cancel(capture->stream);
	iio_stream_destroy(capture->stream);
	free(capture);
}
#endif
