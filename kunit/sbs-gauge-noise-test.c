// SPDX-License-Identifier: GPL-2.0-only
/* A smart battery on a bad bus, and one that talks nonsense. */
#include <linux/ctype.h>
#include <linux/module.h>
#include <linux/prandom.h>

#include "sbs-gauge-rig.h"

/* A case flips one bit in STRIDE. The soak has a case for each offset, and so flips all. */
#ifdef SOAK
#define SUITE	"sbs-gauge-noise-soak"
#define STRIDE	8
#define SLICES	8
#define ROUNDS	60
#else
#define SUITE	"sbs-gauge-noise"
#define STRIDE	149
#define SLICES	1
#define ROUNDS	12
#endif

#define MAX_FRAMES	64

static const struct link {
	const char *board;
	const char *options;
} links[] = {
	{ "sbs", "detect=1 adapter=i2c ipscale=1" },
	{ "sbs", "detect=1 adapter=smbus capacity_mode=1" },
	{ "sb202", "detect=1 adapter=i2c-no-block" },
	{ "sb202", "detect=1 adapter=smbus-no-block" },
};

/* The parameter is a number from 1, which picks a link and a slice. */
static const void *run_gen_params(const void *previous, char *description)
{
	uintptr_t run = (uintptr_t)previous;
	const struct link *link = &links[run % ARRAY_SIZE(links)];

	snprintf(description, KUNIT_PARAM_DESC_SIZE, "%s %s, slice %lu", link->board, link->options,
		 run / ARRAY_SIZE(links));

	return run < ARRAY_SIZE(links) * SLICES ? (const void *)(run + 1) : NULL;
}

static struct rig *start_run(struct kunit *test, unsigned int *slice)
{
	uintptr_t run = (uintptr_t)test->param_value - 1;
	const struct link *link = &links[run % ARRAY_SIZE(links)];
	struct rig *rig = pack_start_quiet(test, link->board, link->options);

	*slice = run / ARRAY_SIZE(links);
	rig_sim_set(rig, run + 1, "seed");

	return rig;
}

/* The next read identifies the pack anew, and takes a snapshot. */
static void reinsert(struct rig *rig)
{
	rig_sim_set(rig, 0, "reachable_chips");
	rig_sim_set(rig, 1, "reachable_chips");
	usleep_range(1000, 2000);
}

static void no_flipped_bit_changes_the_uevent(struct kunit *test)
{
	unsigned int slice, frames, position = 0, lengths[MAX_FRAMES];
	struct rig *rig = start_run(test, &slice);
	const char *truth;

	reinsert(rig);
	rig_sim_set(rig, 0, "frames");
	truth = pack_uevent(rig);
	frames = rig_sim_get(rig, "frames");
	KUNIT_ASSERT_LE(test, frames, MAX_FRAMES);
	for (unsigned int frame = 0; frame < frames; frame++) {
		rig_sim_set(rig, frame + 1, "frame_select");
		lengths[frame] = rig_sim_get(rig, "frame_length");
	}

	for (unsigned int frame = 0; frame < frames; frame++) {
		/* Every bit, and then every bit in the other direction. */
		for (unsigned int i = 0, bits = 8 * lengths[frame]; i < 2 * bits; i++) {
			if (position++ % STRIDE != slice)
				continue;
			reinsert(rig);
			rig_sim_set(rig, i / bits, "flip_to_host");
			rig_sim_set(rig, i % bits, "flip_bit");
			rig_sim_set(rig, frame + 1, "flip_frame");
			KUNIT_ASSERT_STREQ_MSG(test, rig_read(rig, "uevent"), truth,
					       "frame %u, bit %u of %u", frame + 1, i, bits);
		}
	}
	KUNIT_EXPECT_GT(test, rig_sim_get(rig, "faults_injected"), 0);
}

/* Lines may be missing, and the pack may seem gone, but no line may be false. */
static void expect_nothing_false(struct rig *rig, const char *truth, const char *fault)
{
	char *rest = (char *)rig_read(rig, "uevent"), *line;
	const char *found;

	while ((line = strsep(&rest, "\n"))) {
		if (!strcmp(line, "POWER_SUPPLY_PRESENT=0"))
			continue;
		found = strstr(truth, line);
		KUNIT_EXPECT_TRUE_MSG(rig->test,
				      found && found + strlen(line) == strchrnul(found, '\n'),
				      "%s with %s", line, fault);
	}
}

static void faults_give_no_false_value_and_then_heal(struct kunit *test)
{
	static const struct {
		const char *control;
		int on, off, rounds;
	} faults[] = {
		{ "corrupt_one_in", 4, 0, ROUNDS },
		{ "drop_one_in", 4, 0, ROUNDS / 4 },
		{ "error_one_in", 4, 0, ROUNDS / 4 },
		{ "stuck_miso", 0, -1, 1 },
		{ "stuck_miso", 1, -1, 1 },
		{ "stuck_mosi", 0, -1, 1 },
		{ "stuck_mosi", 1, -1, 1 },
	};
	unsigned int slice;
	struct rig *rig = start_run(test, &slice);
	const char *truth = pack_uevent(rig);

	for (unsigned int i = 0; i < ARRAY_SIZE(faults); i++) {
		rig_sim_set(rig, faults[i].on, "%s", faults[i].control);
		for (int round = 0; round < faults[i].rounds; round++) {
			if (round % 3 == 2)
				reinsert(rig);
			else
				outlast_cache();
			expect_nothing_false(rig, truth, faults[i].control);
		}
		pack_set(rig, faults[i].control, faults[i].off);
		KUNIT_EXPECT_STREQ_MSG(test, rig_read(rig, "uevent"), truth, faults[i].control);
	}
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

static void random_replies_leave_the_uevent_well_formed(struct kunit *test)
{
	unsigned int slice;
	struct rig *rig = start_run(test, &slice);
	struct rnd_state random;
	char *rest, *line;

	prandom_seed_state(&random, (uintptr_t)test->param_value);
	for (int round = 0; round < ROUNDS / 2; round++) {
		rig_sim_set(rig, round, "swap");
		for (u8 command = 0x01; command <= 0x23; command++)
			if (command <= 0x1c || command >= 0x20)
				fix_at_random(rig, &random, command);
		reinsert(rig);

		rest = (char *)rig_read(rig, "uevent");
		while ((line = strsep(&rest, "\n"))) {
			KUNIT_EXPECT_TRUE_MSG(test, strstarts(line, "POWER_SUPPLY_") ||
					      strstarts(line, "DEVTYPE="), "%s", line);
			for (; *line; line++)
				KUNIT_ASSERT_TRUE(test, isascii(*line) && isprint(*line));
		}
		KUNIT_EXPECT_EQ(test, rig_try_read(rig, "at_rate") ?: -ENODATA, -ENODATA);
		KUNIT_EXPECT_EQ(test, rig_try_read(rig, "manufacturer_data") ?: -ENODATA, -ENODATA);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(no_flipped_bit_changes_the_uevent, run_gen_params),
	KUNIT_CASE_PARAM(faults_give_no_false_value_and_then_heal, run_gen_params),
	KUNIT_CASE(a_stuck_line_is_no_pack_even_without_pec),
	KUNIT_CASE_PARAM(random_replies_leave_the_uevent_well_formed, run_gen_params),
	{ }
};

static struct kunit_suite suite = { .name = SUITE, .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the smart battery on a bad bus");
MODULE_LICENSE("GPL");
