/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_TEST_EXPORT_H
#define CELLMON_TEST_EXPORT_H

#include <linux/build_bug.h>
#include <linux/export.h>

#ifdef CELLMON_TEST_BUILD
#define EXPORT_SYMBOL_FOR_CELLMON_TESTS(symbol)	EXPORT_SYMBOL_GPL(symbol)
#else
#define EXPORT_SYMBOL_FOR_CELLMON_TESTS(symbol)	static_assert(1, #symbol)
#endif

#endif
