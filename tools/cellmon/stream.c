// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <linux/iio/buffer.h>

#include "stream.h"

/* Scans that the kernel keeps while the reader of our output is slow. */
#define QUEUED_SCANS	256
#define MIN_TIMEOUT_MS	4000
#define TIMEOUT_PERIODS	6
/* After a signal, for an output that nobody reads. */
#define LAST_LINE_S	10

#define BUSY "its buffer is busy; stop the other reader ('fuser /dev/%s' there may name it)"

sigset_t ending_signals(void)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGHUP);
	return signals;
}

/* A thread, as capture_cancel() is not for handlers. So no signal cuts a line short either. */
static void *await_signal(void *data)
{
	sigset_t signals = ending_signals();
	struct stream *stream = data;
	int number;

	sigwait(&signals, &number);
	pthread_mutex_lock(&stream->lock);
	stream->stopped = true;
	if (stream->buffer)
		capture_cancel(stream->buffer);
	pthread_mutex_unlock(&stream->lock);
	/* Only now, since libiio 1.0 cancels once the scan that it waits for has come. */
	alarm(LAST_LINE_S);
	return NULL;
}

/* 0 if it is not known. */
long long sampling_period_ns(const struct device *dev)
{
	struct text value, problem;
	long long microhertz;

	if (attribute_read(dev, NULL, "sampling_frequency", &value) ||
	    !parse_quantity(value.s, &hertz, (struct range){ 1000, 1000000000000 }, &microhertz,
			    &problem))
		return 0;
	return 1000000000000000 / microhertz;
}

/* Returns whether it has changed. */
bool stream_update_period(struct stream *stream)
{
	long long before = stream->period_ns;

	stream->period_ns = sampling_period_ns(stream->dev) ?: before;
	if (stream->period_ns == before)
		return false;

	iio_context_set_timeout(stream->context,
				MIN_TIMEOUT_MS + TIMEOUT_PERIODS * stream->period_ns / 1000000);
	return true;
}

/* libiio stops a running buffer before it finds out that the buffer is another's. */
static int check_free(const struct device *dev)
{
	int fd, buffer = 0, ret = 0;

	if (!dev->dir)
		return 0;
	fd = open(text("/dev/%s", dev->id.s).s, O_RDWR | O_CLOEXEC);
	if (fd < 0)
		return -errno;

	/* A reader on libiio 1.0 holds the buffer's own file, and not the device's. */
	if (!ioctl(fd, IIO_BUFFER_GET_FD_IOCTL, &buffer))
		close(buffer);
	else if (errno == EBUSY)
		ret = -EBUSY;
	close(fd);
	return ret;
}

static int open_capture(struct stream *stream)
{
	struct iio_channel **wanted = resize(NULL, stream->dev->num_channels + 2, sizeof(*wanted));
	unsigned int count = 0;
	int ret;

	for_each_channel(channel, stream->dev)
		if (channel->logged)
			wanted[count++] = channel->iio;
	wanted[count++] = stream->timestamp;
	wanted[count] = NULL;
	ret = capture_open(stream->dev->iio, wanted, QUEUED_SCANS, &stream->buffer);
	free(wanted);
	return ret;
}

static enum outcome start_buffer(struct stream *stream)
{
	struct device *dev = stream->dev;
	int ret = check_free(dev);

	pthread_mutex_lock(&stream->lock);
	if (!ret && !stream->stopped)
		ret = open_capture(stream);
	pthread_mutex_unlock(&stream->lock);

	if (ret == -EBUSY)
		return fail("cannot log %s: " BUSY, dev->title.s, dev->id.s);
	return ret ? fail("cannot log %s: %s", dev->title.s, explain(ret)) : HEALTHY;
}

/* Returns whether a signal has come. */
static bool stop_buffer(struct stream *stream)
{
	bool stopped;

	pthread_mutex_lock(&stream->lock);
	if (stream->buffer)
		capture_close(stream->buffer);
	stream->buffer = NULL;
	stopped = stream->stopped;
	pthread_mutex_unlock(&stream->lock);
	return stopped;
}

static bool has_size(const struct iio_channel *channel, unsigned int bits)
{
	return channel && iio_channel_is_scan_element(channel) &&
	       iio_channel_get_data_format(channel)->length == bits &&
	       iio_channel_get_data_format(channel)->repeat <= 1;
}

/* The caller has marked the channels that it wants. */
enum outcome stream_open(struct stream *stream, struct system *system, struct device *dev)
{
	sigset_t signals = ending_signals();
	bool sound;

	*stream = (struct stream){
		.context = system->iio,
		.dev = dev,
		.timestamp = iio_device_find_channel(dev->iio, "timestamp", false),
		.lock = PTHREAD_MUTEX_INITIALIZER,
	};
	sound = has_size(stream->timestamp, 64) && stream_update_period(stream);
	for_each_channel(channel, dev)
		sound &= has_size(channel->iio, 32);
	if (!sound)
		return fail("cannot log %s: %s", dev->title.s, explain(-EBADMSG));

	/* Dying of a signal would leave the buffer, and so the chips, running. */
	pthread_sigmask(SIG_BLOCK, &signals, NULL);
	if (pthread_create(&stream->waiter, NULL, await_signal, stream))
		return fail("cannot start a thread");
	if (!start_buffer(stream))
		return HEALTHY;
	stream_close(stream);
	return FAILED;
}

/* A timeout ends iiod's side of the buffer, and another libiio program may have stopped ours. */
static enum stream_event recover(struct stream *stream, int err)
{
	bool new_rate;

	if (stop_buffer(stream))
		return STREAM_STOPPED;
	if (err != -ETIMEDOUT) {
		notice("the log of %s has ended: %s", stream->dev->title.s, explain(err));
		return STREAM_FAILED;
	}

	new_rate = stream_update_period(stream);
	if (start_buffer(stream))
		return STREAM_FAILED;
	return new_rate ? STREAM_NEW_RATE : STREAM_STALLED;
}

static bool is_stopped(struct stream *stream)
{
	bool stopped;

	pthread_mutex_lock(&stream->lock);
	stopped = stream->stopped;
	pthread_mutex_unlock(&stream->lock);
	return stopped;
}

/* After STREAM_SCAN, the logged channels hold its values. */
enum stream_event stream_next(struct stream *stream, long long *time_ns)
{
	int64_t timestamp;
	int ret;

	if (is_stopped(stream))
		return STREAM_STOPPED;
	ret = capture_next(stream->buffer);
	if (ret < 0)
		return recover(stream, ret);

	for_each_channel(channel, stream->dev) {
		int32_t value;

		if (!channel->logged)
			continue;
		if (!capture_value(stream->buffer, channel->iio, &value, sizeof(value)))
			return recover(stream, -EBADMSG);
		channel->value = value;
		channel->err = 0;
	}
	if (!capture_value(stream->buffer, stream->timestamp, &timestamp, sizeof(timestamp)) ||
	    timestamp < 0)
		return recover(stream, -EBADMSG);
	*time_ns = timestamp;
	return STREAM_SCAN;
}

void stream_close(struct stream *stream)
{
	if (!stop_buffer(stream))
		pthread_kill(stream->waiter, SIGTERM);
	pthread_join(stream->waiter, NULL);
	alarm(0);
}
