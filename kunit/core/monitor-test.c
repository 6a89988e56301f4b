// SPDX-License-Identifier: GPL-2.0-only
/* Reading a stack, and describing one: the same on every monitor. */
#include <linux/device.h>
#include <linux/iio/iio.h>
#include <linux/module.h>

#include "lib/boards.h"

static void every_cell_reads_its_own_voltage(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = board_start(test);
	s64 sum = 0;

	for (int n = 1; n <= board->cells; n++)
		rig_sim_set(rig, 2900000 + 41000 * n, "cell%d_uv", n);
	wait_for_scan();

	KUNIT_EXPECT_STREQ(test, rig_read(rig, "name"), board->name);
	strreplace((char *)rig_read(rig, "cells_per_chip"), ' ', ',');
	KUNIT_EXPECT_STREQ(test, rig->text, strrchr(board->options, '=') + 1);
	for (int n = 1; n <= board->cells; n++) {
		s64 uv = rig_read_int(rig, CELL(n, "raw"));
		char label[16];

		snprintf(label, sizeof(label), "cell%d", n);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(n, "label")), label);
		EXPECT_NEAR(test, uv, 2900000 + 41000 * n, board->lsb_uv);
		sum += uv;
	}
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, "in_voltage0-voltage%d_raw", board->cells), sum);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "in_voltage0-voltage%d_label", board->cells),
			   "stack");
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(board->cells + 1, "raw")), -ENOENT);
}

static void thermistors_and_plain_inputs(struct kunit *test)
{
	struct rig *rig = board_start(test);
	const char *cold = rig_channel(rig, "chip1-ntc1"), *hot = rig_channel(rig, "chip3-ntc1");
	const char *aux = rig_channel(rig, "chip2-aux2");

	rig_sim_set(rig, -5000, "chip1_ntc1_mc");
	rig_sim_set(rig, 55000, "chip3_ntc1_mc");
	rig_sim_set(rig, 700000, "chip2_aux2_uv");
	wait_for_scan();
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", cold), -5000, 200);
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", hot), 55000, 200);
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", aux), 700000, 1500);

	for (int fault = 1; fault <= 2; fault++) {
		rig_sim_set(rig, fault, "chip3_ntc1_fault");
		wait_for_scan();
		KUNIT_EXPECT_EQ(test, rig_try_read(rig, "%s_raw", hot), -ERANGE);
		KUNIT_EXPECT_EQ(test, rig_try_read(rig, "%s_raw", cold), 0);
		KUNIT_EXPECT_NOT_NULL(test, strstr(rig_read(rig, "status"), "sensor-fault"));
	}
}

static void reads_share_a_scan_for_one_period(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = board_start(test);
	s64 transfers;

	rig_write(rig, "0.5", "sampling_frequency");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "sampling_frequency"), "0.500000");
	sleep_ms(2100);
	rig_read(rig, CELL(1, "raw"));
	transfers = rig_sim_get(rig, "bus_transfers");
	rig_sim_set(rig, 3333000, "cell1_uv");

	sleep_ms(400);
	for (int n = 1; n <= board->cells; n++)
		KUNIT_EXPECT_GT(test, rig_read_int(rig, CELL(n, "raw")), 3600000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "bus_transfers"), transfers);
	EXPECT_NEAR(test, rig_read_int(rig, "scan_age_ms"), 470, 70);

	sleep_ms(1600);
	EXPECT_NEAR(test, rig_read_int(rig, CELL(1, "raw")), 3333000, board->lsb_uv);
	KUNIT_EXPECT_LT(test, rig_read_int(rig, "scan_age_ms"), 50);
}

static void idle_chain_is_silent_and_asleep(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = board_start(test);
	s64 transfers;

	sleep_ms(4000);
	transfers = rig_sim_get(rig, "bus_transfers");
	sleep_ms(60000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "bus_transfers"), transfers);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);

	rig_sim_set(rig, 4000000, "cell2_uv");
	EXPECT_NEAR(test, rig_read_int(rig, CELL(2, "raw")), 4000000, board->lsb_uv);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
}

static void cut_chain_fails_only_what_is_lost(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = board_start(test);
	int last = board->bottom_cells;

	rig_sim_set(rig, 1, "reachable_chips");
	wait_for_scan();
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(last + 1, "raw")), -EIO);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "in_voltage0-voltage%d_raw", board->cells), -EIO);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "%s_raw", rig_channel(rig, "chip2-ntc1")), -EIO);
	EXPECT_NEAR(test, rig_read_int(rig, CELL(last, "raw")),
		    rig_sim_get(rig, "cell%d_uv", last), board->lsb_uv);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(last, "status")), "ok");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(last + 1, "status")), "unreachable");
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "from chip2"));

	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_TRUE(test, strstarts(rig_read(rig, "self_test_result"), "chip2: "));

	rig_sim_set(rig, 3, "reachable_chips");
	rig_sim_set(rig, 3456000, "cell%d_uv", board->cells);
	sleep_ms(3000);
	EXPECT_NEAR(test, rig_read_int(rig, CELL(board->cells, "raw")), 3456000, board->lsb_uv);
	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "pass");
}

struct early_user {
	struct notifier_block notifier;
	struct rig *rig;
	int ret;
};

/* Called just before the uevent that udev acts on. */
static int write_at_once(struct notifier_block *notifier, unsigned long action, void *dev)
{
	struct early_user *user = container_of(notifier, struct early_user, notifier);

	if (action == BUS_NOTIFY_ADD_DEVICE && strstarts(dev_name(dev), "iio:device"))
		user->ret = rig_try_write(user->rig, "auto", "/sys/bus/iio/devices/%s/balance_mode",
					  dev_name(dev));
	return NOTIFY_DONE;
}

static void device_works_as_soon_as_it_appears(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct early_user user = {
		.notifier.notifier_call = write_at_once,
		.rig = rig_create(test, board->name, board->options),
		.ret = -ENODEV,
	};
	int ret;

	KUNIT_ASSERT_EQ(test, bus_register_notifier(&iio_bus_type, &user.notifier), 0);
	ret = cellmon_sim_plug(user.rig->sim, NULL);
	bus_unregister_notifier(&iio_bus_type, &user.notifier);
	KUNIT_EXPECT_EQ(test, ret, 0);
	KUNIT_EXPECT_EQ(test, user.ret, 0);
}

static void bad_writes_change_nothing(struct kunit *test)
{
	static const struct {
		const char *name;
		const char *text;
	} writes[] = {
		{ "sampling_frequency", "0" }, { "sampling_frequency", "0.009" },
		{ "sampling_frequency", "1000.1" }, { "sampling_frequency", "-2" },
		{ "sampling_frequency", "4294967301" }, { "sampling_frequency", "2 Hz" },
		{ "balance_mode", "automatic" }, { "balance_mode", "1" },
		{ "balance_start_delta", "9999" }, { "balance_start_delta", "1000001" },
		{ "balance_stop_delta", "30001" }, { "balance_stop_delta", "-1" },
		{ "balance_min_voltage", "3.2" }, { "balance_min_voltage", "4298167296" },
		{ "balance_max_temp", "150001" }, { "balance_max_temp", "\n" },
		{ "balance_max_switches", "19" }, { "balance_max_switches", "0x2" },
		{ "events/in_voltage0-voltage1_thresh_rising_value", "2499999" },
		{ "events/in_voltage0-voltage1_thresh_rising_value", "4200000.5" },
		{ "events/in_voltage0-voltage1_thresh_rising_value", "6000000" },
		{ "events/in_voltage0-voltage1_thresh_falling_value", "4250001" },
		{ "events/in_voltage0-voltage1_thresh_rising_hysteresis", "-1" },
		{ "events/in_temp0_thresh_falling_value", "90000" },
	};
	struct rig *rig = board_start(test);
	char before[32];

	for (unsigned int i = 0; i < ARRAY_SIZE(writes); i++) {
		strscpy(before, rig_read(rig, "%s", writes[i].name), sizeof(before));
		KUNIT_EXPECT_EQ_MSG(test, rig_try_write(rig, writes[i].text, "%s", writes[i].name),
				    -EINVAL, "%s took %s", writes[i].name, writes[i].text);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "%s", writes[i].name), before);
	}
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "0", "self_test"), -EINVAL);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "not-run");
}

static void expect_refusal(struct rig *rig, struct property_entry property, const char *message)
{
	struct property_entry properties[] = { property, { } };

	KUNIT_EXPECT_FALSE_MSG(rig->test, rig_plug(rig, properties), "%s", message);
	KUNIT_EXPECT_TRUE_MSG(rig->test, rig_logged(rig, message), "%s", message);
	rig_unplug(rig);
}

static void impossible_descriptions_name_the_property(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = rig_create(test, board->name, board->options);
	u32 cells[64];

	memset32(cells, 4, ARRAY_SIZE(cells));
	expect_refusal(rig, PROPERTY_ENTRY_U32_ARRAY_LEN("cells-per-chip", cells,
							 board->max_chips + 1),
		       "cells-per-chip lists");
	cells[1] = board->bottom_cells + 1;
	expect_refusal(rig, PROPERTY_ENTRY_U32_ARRAY_LEN("cells-per-chip", cells, 3),
		       "cells-per-chip gives chip2");
	cells[0] = 0;
	expect_refusal(rig, PROPERTY_ENTRY_U32_ARRAY_LEN("cells-per-chip", cells, 3),
		       "cells-per-chip gives chip1");
	expect_refusal(rig, PROPERTY_ENTRY_BOOL("cells-per-chip"), "cells-per-chip is missing");
	/* The board's thermistors on chips 2 and 3 now lead nowhere. */
	expect_refusal(rig, PROPERTY_ENTRY_U32("cells-per-chip", 4), "reg must be a chip (1 to 1)");
	expect_refusal(rig, PROPERTY_ENTRY_U32("cell-overvoltage-microvolt", 42000000),
		       "cell-overvoltage-microvolt must be");
	expect_refusal(rig, PROPERTY_ENTRY_U32("cell-undervoltage-microvolt", 4300000),
		       "cell-undervoltage-microvolt (4300000) is above");
	expect_refusal(rig, PROPERTY_ENTRY_U32("temperature-hysteresis-millicelsius", -1),
		       "temperature-hysteresis-millicelsius must be");
}

static struct kunit_case monitor_cases[] = {
	KUNIT_CASE_PARAM(every_cell_reads_its_own_voltage, every_board),
	KUNIT_CASE_PARAM(thermistors_and_plain_inputs, every_board),
	KUNIT_CASE_PARAM(reads_share_a_scan_for_one_period, every_board),
	KUNIT_CASE_PARAM(idle_chain_is_silent_and_asleep, every_board),
	KUNIT_CASE_PARAM(cut_chain_fails_only_what_is_lost, every_board),
	KUNIT_CASE_PARAM(device_works_as_soon_as_it_appears, every_board),
	KUNIT_CASE_PARAM(bad_writes_change_nothing, every_board),
	KUNIT_CASE_PARAM(impossible_descriptions_name_the_property, every_board),
	{ }
};

static struct kunit_suite monitor_suite = {
	.name = "monitor",
	.test_cases = monitor_cases,
};

kunit_test_suite(monitor_suite);

MODULE_DESCRIPTION("Tests of what every cell monitor reads");
MODULE_LICENSE("GPL");
