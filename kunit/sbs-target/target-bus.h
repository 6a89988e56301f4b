/* SPDX-License-Identifier: GPL-2.0-only */
/* The two adapters that the option sbs-target=1 adds. */
#ifndef TARGET_BUS_H
#define TARGET_BUS_H

#include <kunit/test.h>
#include <linux/i2c.h>

static inline int is_adapter(struct device *dev, const void *name)
{
	struct i2c_adapter *adapter = i2c_verify_adapter(dev);

	return adapter && !strcmp(adapter->name, name);
}

static inline struct i2c_adapter *find_adapter(struct kunit *test, const char *name)
{
	struct device *dev = bus_find_device(&i2c_bus_type, NULL, name, is_adapter);

	KUNIT_ASSERT_NOT_NULL(test, dev);
	put_device(dev);

	return to_i2c_adapter(dev);
}

static inline struct i2c_adapter *target_side(struct kunit *test)
{
	return find_adapter(test, "simulated target side");
}

static inline struct i2c_adapter *host_side(struct kunit *test)
{
	return find_adapter(test, "cellmon-sim sbs-target");
}

#endif
