// SPDX-License-Identifier: GPL-2.0-only
/* What a panic does to the switches that have no watchdog. */
#include <linux/irqflags.h>
#include <linux/module.h>
#include <linux/notifier.h>
#include <linux/panic_notifier.h>

#include "lib/harness.h"

/* Only the core's notifiers, since the kernel's own would spoil later tests. Returns how many. */
static int feign_panic(void)
{
	struct notifier_block *notifier;
	unsigned long flags;
	int called = 0;
	char name[32];

	local_irq_save(flags);
	for (notifier = rcu_dereference_raw(panic_notifier_list.head); notifier;
	     notifier = rcu_dereference_raw(notifier->next)) {
		snprintf(name, sizeof(name), "%ps", notifier->notifier_call);
		if (strstarts(name, "cellmon_panic")) {
			notifier->notifier_call(notifier, 0, NULL);
			called++;
		}
	}
	local_irq_restore(flags);

	return called;
}

static const char * const boards[] = { "ata6870n", "as8506c" };

static void opens_every_switch(struct kunit *test)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(boards); i++) {
		struct rig *rig = rig_create(test, boards[i], "chips=2 cells=3,3");

		rig_sim_set(rig, 3800000, "cell1_uv");
		rig_sim_set(rig, 3800000, "cell4_uv");
		KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
		rig_write(rig, "auto", "balance_mode");
		sleep_ms(100);
		KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "closed_switches"), 2);

		/* The ATA6870N takes 10 ms to power down. */
		KUNIT_EXPECT_EQ(test, feign_panic(), 1);
		usleep_range(10100, 10200);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);

		/* No driver outlives a real panic, to talk to a chain that is off. */
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "violations"), 0);
		rig_unplug(rig);
		rig->expected_violations = rig_sim_get(rig, "violations");
		KUNIT_EXPECT_EQ(test, feign_panic(), 0);
	}
}

static void cuts_a_battery_off(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ltc6803", "chips=1 cells=4 battery=1");

	/* The switches close once the thermistor has settled. */
	sleep_ms(1000);
	KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "pin_charge_enable"), 1);
	KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "pin_discharge_enable"), 1);

	KUNIT_EXPECT_EQ(test, feign_panic(), 2);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "pin_charge_enable"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "pin_discharge_enable"), 0);
}

static void leaves_a_sleeping_gpio_alone(struct kunit *test)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(boards); i++)
		rig_start(test, boards[i], "chips=1 cells=3 gpio-sleeps=1");

	KUNIT_EXPECT_EQ(test, feign_panic(), 0);
}

static struct kunit_case panic_cases[] = {
	KUNIT_CASE(opens_every_switch),
	KUNIT_CASE(cuts_a_battery_off),
	KUNIT_CASE(leaves_a_sleeping_gpio_alone),
	{ }
};

static struct kunit_suite panic_suite = {
	.name = "panic",
	.test_cases = panic_cases,
};

kunit_test_suite(panic_suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the drivers in a panic");
MODULE_LICENSE("GPL");
