/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_TEST_EXPORT_H
#define CELLMON_TEST_EXPORT_H

#include <linux/export.h>

#ifdef CELLMON_TEST_BUILD
#define CELLMON_EXPORT_FOR_TESTS(symbol)	EXPORT_SYMBOL_GPL(symbol)
#else
#define CELLMON_EXPORT_FOR_TESTS(symbol)
#endif

#endif
