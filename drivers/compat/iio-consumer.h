/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_IIO_CONSUMER_H
#define CELLMON_COMPAT_IIO_CONSUMER_H

#include <linux/iio/consumer.h>
#include <linux/module.h>
#include <linux/version.h>

/* Namespaces became strings in 6.13. Importing one before it exists does no harm. */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 13, 0)
MODULE_IMPORT_NS("IIO_CONSUMER");
#endif

#endif
