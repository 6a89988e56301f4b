/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_HRTIMER_H
#define CELLMON_COMPAT_HRTIMER_H

#include <linux/hrtimer.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
static inline void compat_hrtimer_setup(struct hrtimer *timer,
					enum hrtimer_restart (*expired)(struct hrtimer *),
					clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = expired;
}

/* A macro, in case a stable kernel gains the real one. */
#define hrtimer_setup compat_hrtimer_setup
#endif

#endif
