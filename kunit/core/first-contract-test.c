// SPDX-License-Identifier: GPL-2.0-only
/* A chip driver that uses only what the first cellmon.h had, on a chain that is two arrays. */
#include <linux/iio/iio.h>
#include <linux/module.h>

#include "iio/cellmon/cellmon.h"
#include "lib/harness.h"

#define CHIPS		2
#define ROUND_MS	3000

static struct chain {
	s32 cell_uv[CHIPS][CELLMON_MAX_CHIP_CELLS];
	u16 switches[CHIPS];
	u16 open_wire[CHIPS];
	s32 glitch_uv;
	const char *failure;
	bool awake;
	unsigned int scans;
	s32 target_uv;
	ktime_t round_ends;
} chain;

static void chain_wake(struct cellmon *cm)
{
	chain.awake = true;
}

static void chain_sleep(struct cellmon *cm)
{
	chain.awake = false;
}

static void chain_scan(struct cellmon *cm, bool sensors, struct cellmon_chip_scan *chips)
{
	for (unsigned int i = 0; i < cm->num_chips; i++) {
		chips[i].err = chain.awake ? 0 : -EIO;
		memcpy(chips[i].cell_uv, chain.cell_uv[i], sizeof(chips[i].cell_uv));
		chips[i].switches = chain.target_uv ? BIT(0) : chain.switches[i];
		for (unsigned int k = 0; k < CELLMON_AUX_INPUTS; k++)
			chips[i].aux_uv[k] = 1000000 * (k + 1) + i;
	}
	chips[0].cell_uv[0] += chain.glitch_uv;
	chain.glitch_uv = 0;
	chain.scans++;
}

static int chain_set_switches(struct cellmon *cm, const u16 *closed)
{
	memcpy(chain.switches, closed, sizeof(chain.switches));
	return 0;
}

static u64 chain_check_wires(struct cellmon *cm, u16 *open_wire)
{
	memcpy(open_wire, chain.open_wire, sizeof(chain.open_wire));
	return 0;
}

static int chain_self_test(struct cellmon *cm, char *failure, size_t size)
{
	if (!chain.failure)
		return 0;
	strscpy(failure, chain.failure, size);
	return -EIO;
}

static int chain_start_round(struct cellmon *cm, s32 target_uv)
{
	chain.target_uv = target_uv;
	chain.round_ends = ktime_add_ms(ktime_get(), ROUND_MS);
	return 0;
}

static void chain_stop_round(struct cellmon *cm)
{
	chain.target_uv = 0;
}

static ktime_t chain_round_left(struct cellmon *cm)
{
	return max(chain.round_ends - ktime_get(), 0LL);
}

static const struct cellmon_ops switch_ops = {
	.wake = chain_wake,
	.sleep = chain_sleep,
	.scan = chain_scan,
	.set_switches = chain_set_switches,
	.check_wires = chain_check_wires,
	.self_test = chain_self_test,
};

static const struct cellmon_ops round_ops = {
	.wake = chain_wake,
	.scan = chain_scan,
	.start_round = chain_start_round,
	.stop_round = chain_stop_round,
	.round_left = chain_round_left,
	.self_test = chain_self_test,
};

static struct cellmon *bind_driver(struct rig *rig, const struct cellmon_ops *ops)
{
	static const u32 cells[CHIPS] = { 3, 4 };
	static const struct property_entry properties[] = {
		PROPERTY_ENTRY_U32_ARRAY("cells-per-chip", cells), { }
	};
	static struct cellmon_chip_info info = {
		.name = "first",
		.max_chips = 4,
		.min_cells = 1,
		.max_cells = CELLMON_MAX_CHIP_CELLS,
		.max_uv = 5000000,
		.resolution_uv = 1000,
	};
	static const struct software_node node = { "first-contract", .properties = properties };
	struct device *dev = rig_add_device(rig->test, &node);
	struct cellmon *cm;

	chain = (struct chain){ .cell_uv = { { 3610000, 3620000, 3630000 },
					     { 3640000, 3650000, 3660000, 3670000 } } };
	info.ops = ops;
	cm = devm_cellmon_alloc(dev, &info);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(rig->test, cm);
	KUNIT_EXPECT_PTR_EQ(rig->test, cm->info, &info);
	KUNIT_EXPECT_EQ(rig->test, cellmon_claim(cm), -EBUSY);
	KUNIT_ASSERT_EQ(rig->test, devm_cellmon_register(cm), 0);

	snprintf(rig->dir, sizeof(rig->dir), "/sys/bus/iio/devices/%s",
		 dev_name(&cm->indio_dev->dev));
	return cm;
}

static void reads_and_confirms(struct kunit *test)
{
	struct rig *rig = test->priv;

	bind_driver(rig, &switch_ops);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL(5, "raw")), 3650000);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, "%s_raw", rig_channel(rig, "chip2-aux2")), 2000001);

	chain.glitch_uv = 200000;
	sleep_ms(600);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL(1, "raw")), 3610000);
	KUNIT_EXPECT_EQ(test, chain.glitch_uv, 0);
}

static void balances_and_tests_itself(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct cellmon *cm = bind_driver(rig, &switch_ops);

	rig_write(rig, "1", CELL(6, "balance_switch_en"));
	KUNIT_EXPECT_EQ(test, chain.switches[1], BIT(2));

	chain.failure = "chip2: multiplexer";
	chain.open_wire[0] = BIT(1);
	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_EQ(test, chain.switches[1], 0);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), chain.failure);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "open-wire self-test-failed");

	cellmon_shutdown(cm->dev);
	KUNIT_EXPECT_FALSE(test, chain.awake);
	KUNIT_EXPECT_EQ(test, cellmon_claim(cm), -EBUSY);
}

static void claim_keeps_the_core_off_the_bus(struct kunit *test)
{
	struct cellmon *cm = bind_driver(test->priv, &switch_ops);
	unsigned int scans = chain.scans;

	KUNIT_ASSERT_EQ(test, cellmon_claim(cm), 0);
	cellmon_scan_soon(cm);
	sleep_ms(100);
	KUNIT_EXPECT_EQ(test, chain.scans, scans);
	cellmon_release(cm);
	sleep_ms(100);
	KUNIT_EXPECT_EQ(test, chain.scans, scans + 1);
}

static void runs_rounds(struct kunit *test)
{
	struct rig *rig = test->priv;
	unsigned int scans;

	bind_driver(rig, &round_ops);
	rig_write(rig, "3615000", "balance_target_voltage");
	KUNIT_EXPECT_EQ(test, chain.target_uv, 3615000);
	scans = chain.scans;
	sleep_ms(ROUND_MS * 3 / 2);
	KUNIT_EXPECT_EQ(test, chain.scans, scans + 1);
	rig_write(rig, "0", "balance_target_voltage");
	KUNIT_EXPECT_EQ(test, chain.target_uv, 0);
}

/* A rig with no simulated board serves for the attributes alone. */
static int make_rig(struct kunit *test)
{
	struct rig *rig = kunit_kzalloc(test, sizeof(*rig), GFP_KERNEL);

	if (!rig)
		return -ENOMEM;
	rig->test = test;
	test->priv = rig;
	return 0;
}

static struct kunit_case first_contract_cases[] = {
	KUNIT_CASE(reads_and_confirms),
	KUNIT_CASE(balances_and_tests_itself),
	KUNIT_CASE(claim_keeps_the_core_off_the_bus),
	KUNIT_CASE(runs_rounds),
	{ }
};

static struct kunit_suite first_contract_suite = {
	.name = "first-contract",
	.init = make_rig,
	.test_cases = first_contract_cases,
};

kunit_test_suite(first_contract_suite);

MODULE_DESCRIPTION("Tests of the adapter for chip drivers of the first contract");
MODULE_LICENSE("GPL");
