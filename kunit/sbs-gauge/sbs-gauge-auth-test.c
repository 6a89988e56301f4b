// SPDX-License-Identifier: GPL-2.0-only
/* Authentication of the SB202. The end-to-end test has openssl judge the arithmetic. */
#include <linux/key.h>
#include <linux/keyctl.h>
#include <linux/module.h>

#include "sbs-gauge-rig.h"

/* Those of the vendor's firmware. */
#define HMAC_KEY	"This is a long key for HMAC-SHA2"
#define AES_KEY		"You cannot pass!"
#define ANY_SLOT	"sbs-gauge:default"

static void remove_key(void *key)
{
	key_invalidate(key);
	key_put(key);
}

static struct key *add_key(struct kunit *test, const char *name, const char *secret)
{
	key_ref_t ring = lookup_user_key(KEY_SPEC_USER_KEYRING, 1, KEY_NEED_WRITE);
	key_ref_t key;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, ring);
	key = key_create_or_update(ring, "logon", name, secret, strlen(secret), KEY_PERM_UNDEF, 0);
	key_ref_put(ring);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, key);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, remove_key, key_ref_to_ptr(key)), 0);

	return key_ref_to_ptr(key);
}

static void expect_verdict(struct rig *rig, bool pass)
{
	EXPECT_TEXT(rig, "authentication_result", pass ? "pass" : "fail");
	EXPECT_INT(rig, "authentic", pass);
}

static void expect_challenge(struct rig *rig, const char *answer, bool pass)
{
	KUNIT_ASSERT_EQ(rig->test, cellmon_sim_write(rig->sim, "auth_answer", answer), 0);
	rig_write(rig, "1", "authenticate");
	expect_verdict(rig, pass);
}

static const struct setup {
	const char *options;
	const char *key;
	const char *wrong_key;
} setups[] = {
	{ "auth=hmac-sha256", HMAC_KEY, "This is a long key for HMAC-SHA3" },
	{ "auth=aes-128", AES_KEY, "You cannot pass?" },
	{ "auth=hmac-sha256 adapter=smbus", HMAC_KEY, AES_KEY },
	{ "auth=aes-128 adapter=smbus-no-block", AES_KEY, "You cannot pass?" },
	{ "auth=aes-128 adapter=i2c-no-block", AES_KEY, HMAC_KEY },
};

KUNIT_ARRAY_PARAM_DESC(setup, setups, options);

static void only_the_right_answer_passes(struct kunit *test)
{
	const struct setup *setup = test->param_value;
	struct rig *rig;

	add_key(test, ANY_SLOT, setup->key);
	rig = pack_start_quiet(test, "sb202", setup->options);
	expect_verdict(rig, true);
	expect_challenge(rig, "replay", false);
	expect_challenge(rig, "good", true);
	expect_challenge(rig, "wrong", false);

	add_key(test, ANY_SLOT, setup->wrong_key);
	expect_challenge(rig, "good", false);
	KUNIT_EXPECT_FALSE(test, rig_logged(rig, setup->key));
}

static void a_slow_pack_passes_and_a_mute_one_fails(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", "");

	add_key(test, ANY_SLOT, HMAC_KEY);
	rig_sim_set(rig, 2000, "auth_time_ms");
	rig_sim_set(rig, 1, "auth_stalls");
	expect_challenge(rig, "good", true);

	rig_sim_set(rig, 0, "auth_stalls");
	rig_sim_set(rig, 250, "auth_time_ms");
	expect_challenge(rig, "error", false);
	expect_challenge(rig, "good", true);
	expect_challenge(rig, "busy", false);
	EXPECT_INT(rig, "voltage_now", 11430000);
}

static void with_no_usable_key_the_result_is_unknown(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", "");
	struct key *key;

	EXPECT_TEXT(rig, "authentication_result", "unknown");
	EXPECT_UNREADABLE(rig, "authentic", -ENODATA);
	EXPECT_REFUSED(rig, "1", "authenticate", -ENOKEY);
	EXPECT_REFUSED(rig, "0", "authenticate", -EINVAL);

	add_key(test, ANY_SLOT, HMAC_KEY "\n");
	EXPECT_REFUSED(rig, "1", "authenticate", -EKEYREJECTED);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "auth_challenges"), 0);

	key = add_key(test, ANY_SLOT, HMAC_KEY);
	expect_challenge(rig, "good", true);
	key_revoke(key);
	EXPECT_REFUSED(rig, "1", "authenticate", -ENOKEY);
	EXPECT_TEXT(rig, "authentication_result", "unknown");
}

static void an_answer_cut_short_does_not_pass(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", "adapter=smbus-no-block");

	add_key(test, ANY_SLOT, HMAC_KEY);
	EXPECT_REFUSED(rig, "1", "authenticate", -EOPNOTSUPP);
	EXPECT_TEXT(rig, "authentication_result", "unknown");
}

static void the_key_of_the_slot_comes_first(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", "");
	char name[32];

	add_key(test, ANY_SLOT, AES_KEY);
	snprintf(name, sizeof(name), "sbs-gauge:%s", dev_name(cellmon_sim_device(rig->sim)));
	add_key(test, name, HMAC_KEY);
	expect_challenge(rig, "good", true);
}

static void each_insertion_is_challenged_once(struct kunit *test)
{
	struct uevent_counter *counter;
	struct rig *rig;

	add_key(test, ANY_SLOT, HMAC_KEY);
	rig = pack_start(test, "sb202", "");
	sleep_ms(3 * POLL_MS);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "auth_challenges"), 1);

	/* A copy that shows the same identity does not inherit the verdict. */
	pack_set(rig, "reachable_chips", 0);
	EXPECT_TEXT(rig, "authentication_result", "unknown");
	EXPECT_REFUSED(rig, "1", "authenticate", -ENODEV);
	sleep_ms(100);
	counter = count_uevents(test);
	KUNIT_ASSERT_EQ(test, cellmon_sim_write(rig->sim, "auth_answer", "wrong"), 0);
	rig_sim_set(rig, 1, "reachable_chips");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 2 * POLL_MS), 1);
	expect_verdict(rig, false);
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "failed authentication"));

	rig_sim_set(rig, 2, "swap");
	KUNIT_ASSERT_EQ(test, cellmon_sim_write(rig->sim, "auth_answer", "good"), 0);
	sleep_ms(2 * POLL_MS);
	expect_verdict(rig, true);

	/* A fake of another size, with the same serial number. */
	rig_sim_set(rig, 4, "cells");
	KUNIT_ASSERT_EQ(test, cellmon_sim_write(rig->sim, "auth_answer", "wrong"), 0);
	sleep_ms(2 * POLL_MS);
	expect_verdict(rig, false);
}

static void a_damaged_challenge_is_no_failure(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", "");

	add_key(test, ANY_SLOT, HMAC_KEY);
	rig_sim_set(rig, 100, "flip_bit");
	rig_sim_set(rig, 1, "flip_frame");
	expect_challenge(rig, "good", true);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "auth_challenges"), 2);
}

static void an_old_pass_does_not_answer_a_new_challenge(struct kunit *test)
{
	struct device *dev;
	struct rig *rig;

	add_key(test, ANY_SLOT, HMAC_KEY);
	rig = pack_start_quiet(test, "sb202", "");
	expect_verdict(rig, true);
	dev = cellmon_sim_device(rig->sim);
	dev->bus->shutdown(dev);
	EXPECT_REFUSED(rig, "1", "authenticate", -EBUSY);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(only_the_right_answer_passes, setup_gen_params),
	KUNIT_CASE(a_slow_pack_passes_and_a_mute_one_fails),
	KUNIT_CASE(with_no_usable_key_the_result_is_unknown),
	KUNIT_CASE(an_answer_cut_short_does_not_pass),
	KUNIT_CASE(the_key_of_the_slot_comes_first),
	KUNIT_CASE(each_insertion_is_challenged_once),
	KUNIT_CASE(a_damaged_challenge_is_no_failure),
	KUNIT_CASE(an_old_pass_does_not_answer_a_new_challenge),
	{ }
};

static struct kunit_suite suite = { .name = "sbs-gauge-auth", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the SB202's authentication");
MODULE_LICENSE("GPL");
