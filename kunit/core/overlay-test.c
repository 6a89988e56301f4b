// SPDX-License-Identifier: GPL-2.0-only
/* A monitor probed from a real device tree overlay, and used through io-channels. */
#include <linux/iio/consumer.h>
#include <linux/module.h>
#include <linux/of.h>

#include "lib/boards.h"

/* Returns millivolts, as IIO's consumers get them, or an error. */
static int consume(const char *name)
{
	struct device_node *node = of_find_node_by_path("/cellmon-test-consumer");
	struct iio_channel *channel = fwnode_iio_channel_get_by_name(of_fwnode_handle(node), name);
	int ret, mv;

	of_node_put(node);
	if (IS_ERR(channel))
		return PTR_ERR(channel);
	ret = iio_read_channel_processed(channel, &mv);
	iio_channel_release(channel);
	return ret < 0 ? ret : mv;
}

static void overlay_describes_a_stack(struct kunit *test)
{
	const char *ntc;
	struct rig *rig;

	rig_apply_overlay(test);
	rig = rig_create(test, "ltc6803", "chips=2 cells=12,8 of-node=/cellmon-test-spi");
	rig_sim_set(rig, 3999000, "cell20_uv");
	rig_sim_set(rig, 1500000, "chip1_aux2_uv");
	rig_sim_set(rig, 50000, "chip2_ntc1_mc");
	/* 4.5 V x 4700 / (4700 + 10000): the high-side divider at 25 degrees */
	rig_sim_set(rig, 1438776, "chip2_aux2_uv");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));

	ntc = rig_channel(rig, "chip2-ntc1");
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", ntc), 50000, 100);
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", rig_channel(rig, "chip2-ntc2")), 25000, 100);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, "events/%s_thresh_falling_value", ntc), -5000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "overtemperature");
	KUNIT_EXPECT_STREQ(test, rig_channel(rig, "chip1-aux2"), "in_voltage23");

	KUNIT_EXPECT_EQ(test, consume("top-cell"), 3999);
	KUNIT_EXPECT_EQ(test, consume("chip1-aux2"), 1500);
	KUNIT_EXPECT_LT(test, consume("none"), 0);
}

static struct kunit_case overlay_cases[] = {
	KUNIT_CASE(overlay_describes_a_stack),
	{ }
};

static struct kunit_suite overlay_suite = {
	.name = "overlay",
	.test_cases = overlay_cases,
};

kunit_test_suite(overlay_suite);

MODULE_DESCRIPTION("Test of a cell monitor in a device tree");
MODULE_LICENSE("GPL");
