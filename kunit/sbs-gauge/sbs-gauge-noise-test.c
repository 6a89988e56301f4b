// SPDX-License-Identifier: GPL-2.0-only
/* The fault campaign on a smart battery, and a pack that talks nonsense. */
#include <linux/ctype.h>
#include <linux/module.h>

#include "lib/campaign.h"
#include "sbs-gauge-rig.h"

#define STATES		3
#define RANDOM_PACKS	(CAMPAIGN_SOAK ? 150 : 3)

/* The uevent of each state of the pack on a good bus. Other suites check its decoding. */
static const char *truths[STATES];
static unsigned int state;

static void next_state(struct rig *rig)
{
	state = (state + 1) % STATES;
	rig_sim_set(rig, 3800000 + state * 7000, "cell1_uv");
	rig_sim_set(rig, -1200 - (int)state * 9, "current_ma");
	rig_sim_set(rig, 3000 - state * 3, "remaining_mah");
	rig_sim_set(rig, 2982 + state, "temperature_dk");
}

static void let_time_pass(struct campaign *c)
{
	next_state(c->rig);
	outlast_cache();
}

/* The next read identifies the pack anew, and takes a snapshot. */
static void reinsert(struct rig *rig)
{
	rig_sim_set(rig, 0, "reachable_chips");
	rig_sim_set(rig, 1, "reachable_chips");
	usleep_range(1000, 2000);
}

static void insert_again(struct campaign *c)
{
	next_state(c->rig);
	reinsert(c->rig);
}

static void start(struct campaign *c)
{
	pack_plug(c->rig);
	rig_write(c->rig, "0", "poll_interval_ms");
	for (int i = 0; i < STATES; i++) {
		let_time_pass(c);
		truths[state] = pack_uevent(c->rig);
	}
}

static bool has_line(const char *text, const char *line)
{
	const char *found = strstr(text, line);

	return found && found + strlen(line) == strchrnul(found, '\n');
}

/* Lines may be missing, and the pack may seem gone, but no line may be false. */
static void read_uevent(struct campaign *c)
{
	char *rest = (char *)rig_read(c->rig, "uevent"), *line;

	c->tally.scans++;
	if (!strcmp(rest, truths[state])) {
		c->tally.values += count_lines(rest);
		return;
	}

	c->refused = true;
	while ((line = strsep(&rest, "\n")))
		if (strcmp(line, "POWER_SUPPLY_PRESENT=0"))
			campaign_check(c, has_line(truths[state], line), "%s", line);
}

#define PACK(pack, what, link, ready) \
	.name = what, .board = pack, .options = link, .start = start, .prepare = ready, \
	.act = read_uevent

static const struct scenario scenarios[] = {
	{ PACK("sbs", "reading", "adapter=i2c", let_time_pass),
	  QUICK(10, true), LONG(1500, 3000) },
	{ PACK("sb202", "reading", "adapter=i2c", let_time_pass),
	  QUICK(10, false), LONG(500, 500) },
	{ PACK("sbs", "inserted, SMBus", "detect=1 adapter=smbus capacity_mode=1 ipscale=1",
	       insert_again),
	  QUICK(15, false), LONG(200, 200) },
	{ PACK("sb202", "inserted, I2C", "detect=1 adapter=i2c-no-block", insert_again),
	  QUICK(15, true), LONG(200, 200) },
	{ PACK("sb202", "inserted, SMBus", "detect=1 adapter=smbus-no-block", insert_again),
	  QUICK(15, false), LONG(200, 200) },
};

static const void *each_scenario(const void *previous, char *text)
{
	return campaign_next(scenarios, ARRAY_SIZE(scenarios), CAMPAIGN_SOAK, previous, text);
}

static void a_stuck_line_is_no_pack_even_without_pec(struct kunit *test)
{
	struct rig *rig = pack_start_fixed(test, "sbs", "pec=0", "0x1b 0x0000;0x1c 0x0000");

	for (int level = 0; level <= 1; level++) {
		pack_set(rig, "stuck_miso", level);
		EXPECT_INT(rig, "present", 0);
		pack_set(rig, "stuck_miso", -1);
		EXPECT_INT(rig, "present", 1);
	}
}

/* With no PEC, one flipped bit stands for a garbled word that passes it. */
static void a_word_that_jumps_is_read_again(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "pec=0");

	/* Voltage comes first in a snapshot, and its high byte is the fifth on the wire. */
	outlast_cache();
	rig_sim_set(rig, 1, "flip_to_host");
	rig_sim_set(rig, 4 * BITS_PER_BYTE + 7, "flip_bit");
	rig_sim_set(rig, 1, "flip_frame");
	EXPECT_INT(rig, "voltage_now", 11430000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "faults_injected"), 1);

	pack_set(rig, "cell1_uv", 3000000);
	EXPECT_INT(rig, "voltage_now", 10630000);
}

static void fix_at_random(struct rig *rig, struct rnd_state *random, u8 command)
{
	u32 choice = prandom_u32_state(random);
	u8 bytes[32];
	char line[96];

	prandom_bytes_state(random, bytes, sizeof(bytes));
	if (command < 0x20 || command > 0x23)
		snprintf(line, sizeof(line), "0x%02x 0x%04x", command,
			 (u16)choice >> bytes[0] % 16);
	else if (choice % 4)
		snprintf(line, sizeof(line), "0x%02x hex %*phN", command,
			 1 + (int)(choice >> 8) % 32, bytes);
	else
		snprintf(line, sizeof(line), "0x%02x length %u", command, bytes[0]);
	pack_fix(rig, line);
}

static void expect_text(struct rig *rig, const char *text)
{
	for (; *text; text++)
		KUNIT_ASSERT_TRUE(rig->test, isascii(*text) && isprint(*text));
}

static void expect_well_formed(struct rig *rig)
{
	static const char * const attributes[] = {
		"alarms", "at_rate", "balancing_cells", "capacity_absolute", "cell1_voltage",
		"device_chemistry", "manufacturer_data", "ntc1_temp", "remaining_capacity_alarm",
		"remaining_time_alarm", "shunt_resistance",
	};
	char *rest = (char *)rig_read(rig, "uevent"), *line;

	while ((line = strsep(&rest, "\n"))) {
		KUNIT_EXPECT_TRUE_MSG(rig->test, strstarts(line, "POWER_SUPPLY_") ||
				      strstarts(line, "DEVTYPE="), "%s", line);
		expect_text(rig, line);
	}

	for (size_t i = 0; i < ARRAY_SIZE(attributes); i++) {
		int ret = rig_try_read(rig, "%s", attributes[i]);

		KUNIT_EXPECT_TRUE_MSG(rig->test, !ret || ret == -ENODATA || ret == -ENOENT,
				      "%s gives %d", attributes[i], ret);
		expect_text(rig, rig->text);
	}
}

static const struct link {
	const char *name, *board, *options;
} links[] = {
	{ "blocks by the driver", "sbs", "detect=1 adapter=i2c" },
	{ "blocks by the adapter", "sbs", "detect=1 adapter=smbus" },
	{ "sb202", "sb202", "detect=1 adapter=i2c-no-block thermistors=2" },
	{ "sb202, short reads", "sb202", "detect=1 adapter=smbus-no-block" },
};

KUNIT_ARRAY_PARAM_DESC(link, links, name);

/* With a right PEC, so that every reply is decoded. */
static void random_replies_leave_the_attributes_well_formed(struct kunit *test)
{
	const struct link *link = test->param_value;
	struct rig *rig = pack_start_quiet(test, link->board, link->options);
	struct rnd_state random;

	prandom_seed_state(&random, link - links);
	for (int pack = 0; pack < RANDOM_PACKS; pack++) {
		rig_sim_set(rig, pack, "swap");
		for (u8 command = 0x01; command <= 0x3f; command++)
			fix_at_random(rig, &random, command);
		reinsert(rig);
		expect_well_formed(rig);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(campaign_flips, each_scenario),
	KUNIT_CASE_PARAM(campaign_faults, each_scenario),
	KUNIT_CASE_PARAM(campaign_garbling, each_scenario),
	KUNIT_CASE(a_stuck_line_is_no_pack_even_without_pec),
	KUNIT_CASE(a_word_that_jumps_is_read_again),
	KUNIT_CASE_PARAM(random_replies_leave_the_attributes_well_formed, link_gen_params),
	{ }
};

static struct kunit_suite suite = { .name = CAMPAIGN_NAME("sbs-gauge-noise"), .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the smart battery on a bad bus");
MODULE_LICENSE("GPL");
