/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_IIO_H
#define CELLMON_COMPAT_IIO_H

#include <linux/iio/events.h>
#include <linux/iio/iio.h>
#include <linux/iio/trigger.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 4, 0)
#define iio_trigger_poll_nested iio_trigger_poll_chained
#endif

#ifndef IIO_EVENT_CODE
#define IIO_EVENT_CODE _IIO_EVENT_CODE
#endif

/* The type of the last argument of write_event_config(). */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 13, 0)
#define compat_event_state bool
#else
#define compat_event_state int
#endif

#endif
