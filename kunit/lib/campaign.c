// SPDX-License-Identifier: GPL-2.0-only
/* The fault campaign: what is done to the bus, and when. */
#include <linux/debug_locks.h>
#include <linux/minmax.h>
#include <linux/module.h>
#include <linux/string.h>
#include <linux/workqueue.h>

#include "campaign.h"

/* KUnit ends a case after 300 s. */
#define CASE_MS		240000
#define MAX_FRAMES	1024
/* The frames of an act can differ a little from one to the next. */
#define REHEARSALS	4
#define SOAK_SPELL	32
#define QUICK_SPELL	3
#define ACTS_TO_RESUME	2
/* Past the LTC6803's watchdog and the AS8506C's sleep. */
#define LONG_OUTAGE_US	3000000

/**
 * struct fault - a spell of trouble
 * @control: the simulator's
 * @bits: flipped in each frame that is hit
 * @outage: it sets in once, at a random moment, in place of hitting random frames
 * @level: of a stuck line
 */
struct fault {
	const char *control;
	int bits;
	enum { NO_OUTAGE, STUCK, CUT, RESET } outage;
	int level;
};

static const struct fault faults[] = {
	{ "corrupt_one_in", .bits = 1 },
	{ "drop_one_in" },
	{ "error_one_in" },
	{ "stuck_miso", .outage = STUCK, .level = 0 },
	{ "stuck_miso", .outage = STUCK, .level = 1 },
	{ "stuck_mosi", .outage = STUCK, .level = 0 },
	{ "stuck_mosi", .outage = STUCK, .level = 1 },
	{ "reachable_chips", .outage = CUT },
	{ "chip%u_reset", .outage = RESET },
};

/* These CRCs catch every odd number of flips. */
static const struct fault garblings[] = {
	{ "corrupt_one_in", .bits = 4 },
	{ "garble_one_in" },
	{ "corrupt_one_in", .bits = 2 },
	{ "corrupt_one_in", .bits = 8 },
};

/* An act on a good bus. */
struct rehearsal {
	unsigned int us;
	unsigned int frames;
	unsigned int bits;
	u16 frame_bits[MAX_FRAMES];
};

struct outage {
	struct work_struct work;
	struct cellmon_sim *sim;
	char control[32];
	int on, off;
	unsigned int after_us, for_us;
	int err;
};

void campaign_check(struct campaign *c, bool right, const char *format, ...)
{
	struct va_format what = { .fmt = format };
	va_list args;

	c->tally.values++;
	if (right)
		return;

	c->tally.wrong++;
	va_start(args, format);
	what.va = &args;
	KUNIT_FAIL(c->rig->test, "%pV, with %s", &what, c->fault);
	va_end(args);
}
EXPORT_SYMBOL_GPL(campaign_check);

void campaign_stray(struct campaign *c, unsigned int closures, unsigned int ms)
{
	c->tally.strays += closures;
	c->tally.longest_stray_ms = max(c->tally.longest_stray_ms, ms);
	if (c->kind != CAMPAIGN_GARBLING && !c->scenario->may_stray)
		KUNIT_FAIL(c->rig->test, "a switch closed unasked, with %s", c->fault);
}
EXPORT_SYMBOL_GPL(campaign_stray);

static unsigned int below(struct campaign *c, unsigned int limit)
{
	return reciprocal_scale(prandom_u32_state(&c->random), limit);
}

static void prepare(struct campaign *c)
{
	if (c->scenario->prepare)
		c->scenario->prepare(c);
}

/* Returns whether the driver did all that it was asked. */
static bool act(struct campaign *c)
{
	c->refused = false;
	c->tally.acts++;
	c->scenario->act(c);
	c->tally.refused += c->refused;
	return !c->refused;
}

static void healed(struct campaign *c)
{
	if (c->scenario->healed)
		c->scenario->healed(c);
}

static void rehearse(struct campaign *c, struct rehearsal *clean)
{
	struct rig *rig = c->rig;
	unsigned int frames;
	ktime_t start;

	prepare(c);
	rig_sim_set(rig, 0, "frames");
	start = ktime_get();
	KUNIT_ASSERT_TRUE_MSG(rig->test, act(c), "an error on a good bus");
	clean->us = ktime_us_delta(ktime_get(), start);

	frames = rig_sim_get(rig, "frames");
	KUNIT_ASSERT_GT(rig->test, frames, 0);
	KUNIT_ASSERT_LE(rig->test, frames, MAX_FRAMES);
	clean->frames = max(clean->frames, frames);

	for (unsigned int i = 0; i < frames && c->kind == CAMPAIGN_FLIPS; i++) {
		unsigned int bits;

		rig_sim_set(rig, i + 1, "frame_select");
		bits = max_t(unsigned int, clean->frame_bits[i],
			     rig_sim_get(rig, "frame_length") * BITS_PER_BYTE);
		clean->bits += bits - clean->frame_bits[i];
		clean->frame_bits[i] = bits;
	}
}

static struct rehearsal *begin(struct kunit *test, enum campaign_kind kind)
{
	struct rehearsal *clean = kunit_kzalloc(test, sizeof(*clean), GFP_KERNEL);
	struct campaign *c = (struct campaign *)test->param_value;
	struct tally so_far = c->tally;

	KUNIT_ASSERT_NOT_NULL(test, clean);
	/* Lockdep learns nothing from repetition, and makes the soak half as long again. */
	if (c->soak)
		debug_locks_off();

	c->kind = kind;
	c->unfinished = false;
	c->tally = (struct tally){ };
	strscpy(c->fault, "no fault", sizeof(c->fault));
	c->rig = rig_create(test, c->scenario->board, c->scenario->options);
	c->scenario->start(c);

	/* The first act still has work of the probe to finish. */
	prepare(c);
	act(c);
	for (int i = 0; i < (c->soak ? REHEARSALS : 1); i++)
		rehearse(c, clean);
	c->tally = so_far;
	return clean;
}

/* Whether the case may take another step. */
static bool goes_on(struct campaign *c, ktime_t started)
{
	if (c->rig->test->status == KUNIT_FAILURE)
		return false;

	c->unfinished = ktime_ms_delta(ktime_get(), started) > CASE_MS;
	return !c->unfinished;
}

static void end(struct campaign *c)
{
	struct kunit *test = c->rig->test;
	struct tally *t = &c->tally;

	t->faults += rig_sim_get(c->rig, "faults_injected");
	/* A garbled command that passes its checksum breaks rules through no fault of the host. */
	if (c->kind == CAMPAIGN_GARBLING)
		c->rig->expected_violations = rig_sim_get(c->rig, "violations");
	if (c->unfinished)
		return;

	kunit_info(test, "%s %s: acts=%u scans=%u faults=%u refused=%u values=%u escaped=%u wrong=%u strays=%u longest_stray_ms=%u\n",
		   c->scenario->board, c->scenario->name, t->acts, t->scans, t->faults, t->refused,
		   t->values, t->escaped, t->wrong, t->strays, t->longest_stray_ms);
	KUNIT_EXPECT_GT(test, t->faults, 0);
	KUNIT_EXPECT_GT(test, t->values, 0);
}

static void flip(struct campaign *c, unsigned int frame, unsigned int bit, bool to_host)
{
	struct rig *rig = c->rig;

	snprintf(c->fault, sizeof(c->fault), "bit %u of frame %u to the %s flipped", bit, frame + 1,
		 to_host ? "host" : "chips");

	/* A frame that only some acts have is waited for. */
	for (int i = 0; i < REHEARSALS; i++) {
		s64 injected = rig_sim_get(rig, "faults_injected");

		prepare(c);
		rig_sim_set(rig, to_host, "flip_to_host");
		rig_sim_set(rig, bit, "flip_bit");
		rig_sim_set(rig, frame + 1, "flip_frame");
		KUNIT_EXPECT_TRUE_MSG(rig->test, act(c), "an error, with %s", c->fault);
		rig_sim_set(rig, 0, "flip_frame");
		healed(c);
		if (rig_sim_get(rig, "faults_injected") > injected)
			return;
	}
}

/* Odd, to reach both directions and every place in a byte. */
static unsigned int quick_stride(struct campaign *c, unsigned int places)
{
	return (2 * places / c->scenario->quick_flips) | 1;
}

/* Each bit of each frame, in each direction. One flip must not even cause an error. */
void campaign_flips(struct kunit *test)
{
	struct campaign *c = (struct campaign *)test->param_value;
	unsigned int stride, header_stride, headers = 0;
	ktime_t started = ktime_get();
	struct rehearsal *clean;

	clean = begin(test, CAMPAIGN_FLIPS);
	stride = c->soak ? 1 : quick_stride(c, 2 * clean->bits);
	header_stride = c->soak ? 1 : quick_stride(c, BITS_PER_BYTE * clean->frames);

	for (; c->position < 2 * clean->bits && goes_on(c, started); c->position++) {
		unsigned int bit = c->position / 2, frame = 0;
		bool to_host = c->position % 2;

		while (bit >= clean->frame_bits[frame])
			bit -= clean->frame_bits[frame++];

		/* A command on its way to the chips can do the most harm. */
		if (bit < BITS_PER_BYTE && !to_host ? !(headers++ % header_stride) :
						      !(c->position % stride))
			flip(c, frame, bit, to_host);
	}
	end(c);
}
EXPORT_SYMBOL_GPL(campaign_flips);

static void hit_frames(struct campaign *c, const struct fault *fault, unsigned int frames)
{
	/* From one fault in an act to eight, but never most of its frames. */
	unsigned int one_in = max(frames >> below(c, 4), c->kind == CAMPAIGN_GARBLING ? 2U : 3U);

	snprintf(c->fault, sizeof(c->fault), "%s=%u in spell %u", fault->control, one_in,
		 c->position);
	rig_sim_set(c->rig, fault->bits ?: 1, "corrupt_bits");
	rig_sim_set(c->rig, one_in, "%s", fault->control);
	for (int i = 0; i < (c->soak ? SOAK_SPELL : QUICK_SPELL); i++) {
		prepare(c);
		act(c);
	}
	rig_sim_set(c->rig, 0, "%s", fault->control);
}

static void play_outage(struct work_struct *work)
{
	struct outage *outage = container_of(work, struct outage, work);

	sleep_us(outage->after_us);
	outage->err = cellmon_sim_set(outage->sim, outage->control, outage->on);
	if (outage->off == outage->on)
		return;

	sleep_us(outage->for_us);
	outage->err = cellmon_sim_set(outage->sim, outage->control, outage->off) ?: outage->err;
}

KUNIT_DEFINE_ACTION_WRAPPER(await_outage, flush_work, struct work_struct *);

static void interrupt_act(struct campaign *c, const struct fault *fault, unsigned int act_us)
{
	/* Not on the stack, which a failed assertion would take from under the work. */
	static struct outage outage;
	unsigned int chips = c->scenario->chips ?: 1;
	unsigned int chip = below(c, chips);
	bool lasts = !below(c, 8);
	int err;

	outage = (struct outage){
		.sim = c->rig->sim,
		.on = fault->outage == STUCK ? fault->level : fault->outage == CUT ? chip : 1,
		.off = fault->outage == STUCK ? -1 : fault->outage == CUT ? chips : 1,
		.after_us = below(c, act_us),
	};
	outage.for_us = lasts ? LONG_OUTAGE_US : below(c, 2 * act_us) >> below(c, 6);
	snprintf(outage.control, sizeof(outage.control), fault->control, chip + 1);
	snprintf(c->fault, sizeof(c->fault), "%.16s=%d at %u us for %u, spell %u", outage.control,
		 outage.on, outage.after_us, outage.for_us, c->position);

	prepare(c);
	INIT_WORK(&outage.work, play_outage);
	/* A failed assertion must not take the board from under the work either. */
	err = kunit_add_action(c->rig->test, await_outage, &outage.work);
	KUNIT_ASSERT_EQ(c->rig->test, err, 0);
	queue_work(system_highpri_wq, &outage.work);
	act(c);
	while (lasts && work_busy(&outage.work)) {
		sleep_us(LONG_OUTAGE_US / 3);
		prepare(c);
		act(c);
	}
	kunit_release_action(c->rig->test, await_outage, &outage.work);
	KUNIT_ASSERT_EQ(c->rig->test, outage.err, 0);
}

static void expect_resumption(struct campaign *c)
{
	healed(c);
	for (int i = 0; i < ACTS_TO_RESUME; i++) {
		prepare(c);
		if (act(c))
			return;
	}
	KUNIT_FAIL(c->rig->test, "no recovery after %s", c->fault);
}

static void run_spells(struct kunit *test, enum campaign_kind kind, const struct fault *table,
		       size_t count, unsigned int soak_acts)
{
	struct campaign *c = (struct campaign *)test->param_value;
	ktime_t started = ktime_get();
	struct rehearsal *clean;

	if (!c->soak && !c->scenario->quick_faults)
		kunit_skip(test, "left to the soak");

	clean = begin(test, kind);
	for (; c->position < count || (c->soak && c->tally.acts < soak_acts); c->position++) {
		const struct fault *fault = &table[c->position % count];

		if (!goes_on(c, started))
			break;
		if (fault->outage == RESET && !c->scenario->chips)
			continue;

		prandom_seed_state(&c->random, c->position);
		rig_sim_set(c->rig, c->position, "seed");
		if (fault->outage)
			interrupt_act(c, fault, clean->us);
		else
			hit_frames(c, fault, clean->frames);
		expect_resumption(c);
	}
	end(c);
}

/* Faults that a driver can always detect: errors are allowed, wrong values are not. */
void campaign_faults(struct kunit *test)
{
	const struct campaign *c = test->param_value;

	run_spells(test, CAMPAIGN_FAULTS, faults, ARRAY_SIZE(faults), c->scenario->fault_acts);
}
EXPORT_SYMBOL_GPL(campaign_faults);

/* Faults that a checksum can miss, and a second reading must catch. */
void campaign_garbling(struct kunit *test)
{
	const struct campaign *c = test->param_value;

	run_spells(test, CAMPAIGN_GARBLING, garblings, ARRAY_SIZE(garblings),
		   c->scenario->garbling_acts);
}
EXPORT_SYMBOL_GPL(campaign_garbling);

const void *campaign_next(const struct scenario *scenarios, size_t count, bool soak,
			  const void *previous, char *description)
{
	/* Cases run one at a time. */
	static struct campaign c;

	if (!previous || !c.unfinished)
		c = (struct campaign){ .scenario = previous ? c.scenario + 1 : scenarios, soak };
	if (c.scenario == scenarios + count)
		return NULL;

	snprintf(description, KUNIT_PARAM_DESC_SIZE, "%s %s%s", c.scenario->board, c.scenario->name,
		 c.unfinished ? ", continued" : "");
	return &c;
}
EXPORT_SYMBOL_GPL(campaign_next);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("The fault campaign of the cellmon KUnit suites");
MODULE_LICENSE("GPL");
