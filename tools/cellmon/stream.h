/* SPDX-License-Identifier: GPL-2.0-only */
/* Scans from a monitor's buffer, until a signal ends them. */
#ifndef CELLMON_STREAM_H
#define CELLMON_STREAM_H

#include <pthread.h>
#include <signal.h>

#include "device.h"

/* @lock guards @buffer and @stopped against @waiter, the thread that takes the signals. */
struct stream {
	struct iio_context *context;
	struct device *dev;
	struct iio_channel *timestamp;
	struct capture *buffer;
	long long period_ns;
	pthread_t waiter;
	pthread_mutex_t lock;
	bool stopped;
};

enum stream_event {
	STREAM_SCAN,
	STREAM_STALLED,
	STREAM_NEW_RATE,
	STREAM_STOPPED,
	STREAM_FAILED,
};

sigset_t ending_signals(void);
long long sampling_period_ns(const struct device *dev);

enum outcome stream_open(struct stream *stream, struct system *system, struct device *dev);
enum stream_event stream_next(struct stream *stream, long long *time_ns);
bool stream_update_period(struct stream *stream);
void stream_close(struct stream *stream);

#endif
