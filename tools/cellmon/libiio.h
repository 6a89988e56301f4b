/* SPDX-License-Identifier: GPL-2.0-only */
/* What differs between libiio 0.x and 1.0. Errors are negative, and @channel may be NULL. */
#ifndef CELLMON_LIBIIO_H
#define CELLMON_LIBIIO_H

#ifndef LIBIIO_MAJOR
#if __has_include("iio/iio.h")
#define LIBIIO_MAJOR 1
#else
#define LIBIIO_MAJOR 0
#endif
#endif

#if LIBIIO_MAJOR
#include <iio/iio.h>
#else
#include <iio.h>
#endif

#include "text.h"

/* A NULL @uri is this machine. */
int libiio_open(const char *uri, struct iio_context **context);
bool libiio_has(const struct iio_device *dev, const struct iio_channel *channel, const char *name);
ssize_t libiio_read(const struct iio_device *dev, const struct iio_channel *channel,
		    const char *name, struct text *value);
ssize_t libiio_write(const struct iio_device *dev, const struct iio_channel *channel,
		     const char *name, const char *value);
/* -ENOENT if it has none. */
int libiio_label(const struct iio_channel *channel, struct text *label);

/* A running buffer, one scan at a time. @channels ends with NULL. */
struct capture;

int capture_open(struct iio_device *dev, struct iio_channel **channels, unsigned int queued_scans,
		 struct capture **capture);
int capture_next(struct capture *capture);
bool capture_value(struct capture *capture, const struct iio_channel *channel, void *value,
		   size_t size);
/* From another thread, to end a wait in capture_next(). */
void capture_cancel(struct capture *capture);
void capture_close(struct capture *capture);

#endif
