/* SPDX-License-Identifier: GPL-2.0-only */
/* As much of the kernel as the gauge and the reading of its description use. */
#ifndef REPLAY_KERNEL_H
#define REPLAY_KERNEL_H

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define s32	int
#define u32	unsigned int
#define s64	long long
#define u64	unsigned long long

#define S32_MAX	INT_MAX
#define S32_MIN	INT_MIN
#define S64_MAX	LLONG_MAX
#define MICRO	1000000UL
#define NANO	1000000000UL

#define __printf(text, first)	__attribute__((format(printf, text, first)))
#define __noreturn		__attribute__((noreturn))
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define BIT(n)			(1UL << (n))
#define DIV_ROUND_UP(n, d)	(((n) + (d) - 1) / (d))
#define DIV_ROUND_CLOSEST(n, d)	(((n) + ((n) < 0 ? -(d) : (d)) / 2) / (d))

#define min(a, b)		({ __auto_type _a = (a); __auto_type _b = (b); _a < _b ? _a : _b; })
#define max(a, b)		({ __auto_type _c = (a); __auto_type _d = (b); _c > _d ? _c : _d; })
#define max3(a, b, c)		max(max(a, b), c)
#define clamp(v, low, high)	min(max(v, low), high)
#define min_t(type, a, b)	min((type)(a), (type)(b))
#define max_t(type, a, b)	max((type)(a), (type)(b))
#define clamp_t(type, v, l, h)	min_t(type, max_t(type, v, l), h)
#define abs(v)			({ __auto_type _v = (v); _v < 0 ? -_v : _v; })
#define swap(a, b)		({ __auto_type _s = (a); (a) = (b); (b) = _s; })

#define div_s64(n, d)		((s64)(n) / (s32)(d))
#define div_u64(n, d)		((u64)(n) / (u32)(d))
#define div64_u64(n, d)		((u64)(n) / (u64)(d))

static inline u64 mul_u64_u64_div_u64(u64 a, u64 b, u64 c)
{
#ifdef __SIZEOF_INT128__
	__uint128_t result = (__uint128_t)a * b / c;
#else
	long double result = (long double)a * b / c;
#endif

	/* The kernel would oops. */
	if (result > S64_MAX)
		abort();
	return result;
}

static inline u32 int_sqrt64(u64 square)
{
	u64 root = sqrt(square);

	return root - (root * root > square);
}

#define scnprintf(to, size, ...) min_t(int, snprintf(to, size, __VA_ARGS__), (size) - 1)
#define skip_spaces(text)	((text) + strspn(text, " \t\n\v\f\r"))

#define GFP_KERNEL 0

struct device;
struct fwnode_handle;

struct va_format {
	const char *fmt;
	va_list *va;
};

static inline void *devm_kcalloc(struct device *dev, size_t count, size_t size, int flags)
{
	return calloc(count, size);
}

static inline void sort(void *base, size_t count, size_t size,
			int (*compare)(const void *, const void *), void *swapper)
{
	qsort(base, count, size, compare);
}

/* node.c. There is one node, with the properties of both. */
int dev_err_probe(struct device *dev, int error, const char *format,
		  const struct va_format *message);
bool fwnode_property_present(struct fwnode_handle *node, const char *name);
int fwnode_property_count_u32(struct fwnode_handle *node, const char *name);
int fwnode_property_read_u32_array(struct fwnode_handle *node, const char *name, u32 *to,
				   size_t count);
int fwnode_property_read_u32(struct fwnode_handle *node, const char *name, u32 *to);
int fwnode_property_match_string(struct fwnode_handle *node, const char *name, const char *text);

#define POWER_SUPPLY_OCV_TEMP_MAX 20

enum {
	POWER_SUPPLY_STATUS_UNKNOWN,
	POWER_SUPPLY_STATUS_CHARGING,
	POWER_SUPPLY_STATUS_DISCHARGING,
	POWER_SUPPLY_STATUS_NOT_CHARGING,
	POWER_SUPPLY_STATUS_FULL,
};

enum {
	POWER_SUPPLY_CAPACITY_LEVEL_CRITICAL,
	POWER_SUPPLY_CAPACITY_LEVEL_LOW,
	POWER_SUPPLY_CAPACITY_LEVEL_NORMAL,
	POWER_SUPPLY_CAPACITY_LEVEL_FULL,
};

#endif
