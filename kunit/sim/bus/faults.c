// SPDX-License-Identifier: GPL-2.0-only
/* What can happen to a frame on its way, on any bus, and the seed behind it. */
#include <linux/jhash.h>
#include <linux/prandom.h>

#include "sim/framework.h"

#define MAX_CORRUPT_BITS	32
#define RECORDED_FRAMES		4096
#define DEFAULT_STALL_US	10000
#define LINE_FREE		(-1)

/* Bits count from the first on the wire: bit 0 is the top bit of byte 0. */
struct flip {
	enum sim_direction direction;
	unsigned int bit;
};

struct sim_faults {
	struct rnd_state random;
	s64 seed;
	s64 transfers;
	s64 injected;
	ktime_t last_injected;

	int corrupt_one_in;
	int corrupt_bits;
	int garble_one_in;
	int drop_one_in;
	int error_one_in;
	int stuck[SIM_TO_HOST + 1];
	int flip_frame;
	int flip_bit;
	bool flip_to_host;
	int stall_one_in;
	int stall_frame;
	int stall_us;
	bool stall_in_frames;
	s64 stalls;

	/* The frame under way */
	struct flip flips[MAX_CORRUPT_BITS + 1];
	unsigned int flip_count;
	unsigned int length;
	u32 garble_key;
	bool damaged;

	s64 frames;
	int frame_select;
	u16 lengths[RECORDED_FRAMES];
};

u32 sim_random(struct cellmon_sim *sim, u32 limit)
{
	return reciprocal_scale(prandom_u32_state(&sim->faults->random), limit);
}

static bool happens(struct cellmon_sim *sim, int one_in)
{
	return one_in && !sim_random(sim, one_in);
}

static void mark_damaged(struct cellmon_sim *sim)
{
	struct sim_faults *faults = sim->faults;

	faults->injected += !faults->damaged;
	faults->damaged = true;
	faults->last_injected = sim->now;
}

/* Returns false if that bit flips already, since twice would undo it. */
static bool add_flip(struct sim_faults *faults, enum sim_direction direction, unsigned int bit)
{
	for (unsigned int i = 0; i < faults->flip_count; i++)
		if (faults->flips[i].direction == direction && faults->flips[i].bit == bit)
			return false;

	faults->flips[faults->flip_count++] = (struct flip){ direction, bit };

	return true;
}

void sim_frame_extend(struct cellmon_sim *sim, unsigned int length)
{
	struct sim_faults *faults = sim->faults;
	unsigned int first_bit = faults->length * BITS_PER_BYTE;
	unsigned int bits = length * BITS_PER_BYTE;
	enum sim_direction direction;

	faults->length += length;

	/* One hit per frame, however many parts it comes in. */
	if (!length || faults->flip_count || !happens(sim, faults->corrupt_one_in))
		return;

	direction = sim_random(sim, 2) ? SIM_TO_HOST : SIM_TO_CHIP;
	while (faults->flip_count < min_t(unsigned int, faults->corrupt_bits, bits))
		add_flip(faults, direction, first_bit + sim_random(sim, bits));
}

enum sim_frame_fate sim_frame_begin(struct cellmon_sim *sim, unsigned int length)
{
	struct sim_faults *faults = sim->faults;
	enum sim_frame_fate fate = SIM_FRAME_DELIVERED;

	faults->transfers++;
	faults->length = 0;
	sim_frame_extend(sim, length);

	if (faults->flip_frame && !--faults->flip_frame)
		add_flip(faults, faults->flip_to_host ? SIM_TO_HOST : SIM_TO_CHIP,
			 faults->flip_bit);

	faults->garble_key = happens(sim, faults->garble_one_in) ? 1 + sim_random(sim, U32_MAX) : 0;

	if (happens(sim, faults->error_one_in))
		fate = SIM_FRAME_FAILED;
	else if (happens(sim, faults->drop_one_in))
		fate = SIM_FRAME_DROPPED;
	if (fate != SIM_FRAME_DELIVERED)
		mark_damaged(sim);

	return fate;
}

bool sim_frame_is_clean(struct cellmon_sim *sim)
{
	const struct sim_faults *faults = sim->faults;

	return !faults->flip_count && !faults->garble_key &&
	       faults->stuck[SIM_TO_CHIP] == LINE_FREE && faults->stuck[SIM_TO_HOST] == LINE_FREE;
}

u8 sim_frame_byte(struct cellmon_sim *sim, enum sim_direction direction, unsigned int index,
		  u8 byte)
{
	const struct sim_faults *faults = sim->faults;
	u8 arrived = byte;

	for (unsigned int i = 0; i < faults->flip_count; i++) {
		const struct flip *flip = &faults->flips[i];

		if (flip->direction == direction && flip->bit / BITS_PER_BYTE == index)
			arrived ^= 0x80 >> flip->bit % BITS_PER_BYTE;
	}
	/* Not from the generator: a bus may ask about one byte more than once. */
	if (faults->garble_key && direction == SIM_TO_HOST)
		arrived = jhash_1word(index, faults->garble_key);
	if (faults->stuck[direction] != LINE_FREE)
		arrived = faults->stuck[direction] ? 0xff : 0x00;
	if (arrived != byte)
		mark_damaged(sim);

	return arrived;
}

void sim_frame_end(struct cellmon_sim *sim)
{
	struct sim_faults *faults = sim->faults;

	if (faults->frames < RECORDED_FRAMES)
		faults->lengths[faults->frames] = min_t(unsigned int, faults->length, U16_MAX);
	faults->frames++;
	faults->flip_count = 0;
	faults->damaged = false;
}

void sim_stall(struct cellmon_sim *sim, bool in_frame)
{
	struct sim_faults *faults = sim->faults;
	unsigned int us = 0;

	/* The usual case costs no lock. */
	if (!READ_ONCE(faults->stall_one_in) && !READ_ONCE(faults->stall_frame))
		return;

	scoped_guard(sim, sim) {
		if (!in_frame && faults->stall_frame && !--faults->stall_frame)
			us = faults->stall_us;
		else if ((!in_frame || faults->stall_in_frames) &&
			 happens(sim, faults->stall_one_in))
			us = 1 + sim_random(sim, faults->stall_us);
		faults->stalls += !!us;
	}
	sim_sleep_until(ktime_add_us(ktime_get(), us));
}

bool sim_frame_damaged(struct cellmon_sim *sim)
{
	return sim->faults->damaged;
}

bool sim_disturbed_since(struct cellmon_sim *sim, ktime_t since)
{
	return sim->faults->injected && !ktime_before(sim->faults->last_injected, since);
}

static int set_seed(struct cellmon_sim *sim, void *object, s64 seed)
{
	struct sim_faults *faults = object;

	faults->seed = seed;
	prandom_seed_state(&faults->random, seed);

	return 0;
}

static s64 get_frame_length(struct cellmon_sim *sim, void *object)
{
	const struct sim_faults *faults = object;

	if (faults->frame_select > faults->frames)
		return 0;

	return faults->lengths[faults->frame_select - 1];
}

#define FAULT(field, low, high) SIM_FIELD_RW(struct sim_faults, field, low, high)

static const struct sim_control fault_controls[] = {
	{ "bus_transfers", SIM_FIELD(struct sim_faults, transfers) },
	{ "faults_injected", SIM_FIELD(struct sim_faults, injected) },
	{ "seed", FAULT(seed, 0, S64_MAX), .set = set_seed },
	{ "corrupt_one_in", FAULT(corrupt_one_in, 0, INT_MAX) },
	{ "corrupt_bits", FAULT(corrupt_bits, 1, MAX_CORRUPT_BITS) },
	{ "garble_one_in", FAULT(garble_one_in, 0, INT_MAX) },
	{ "drop_one_in", FAULT(drop_one_in, 0, INT_MAX) },
	{ "error_one_in", FAULT(error_one_in, 0, INT_MAX) },
	{ "stuck_mosi", FAULT(stuck[SIM_TO_CHIP], LINE_FREE, 1) },
	{ "stuck_miso", FAULT(stuck[SIM_TO_HOST], LINE_FREE, 1) },
	{ "flip_frame", FAULT(flip_frame, 0, INT_MAX) },
	{ "flip_bit", FAULT(flip_bit, 0, INT_MAX) },
	{ "flip_to_host", FAULT(flip_to_host, 0, 1) },
	{ "stall_one_in", FAULT(stall_one_in, 0, INT_MAX) },
	{ "stall_frame", FAULT(stall_frame, 0, INT_MAX) },
	{ "stall_us", FAULT(stall_us, 1, 10000000) },
	{ "stall_in_frames", FAULT(stall_in_frames, 0, 1) },
	{ "stalls", SIM_FIELD(struct sim_faults, stalls) },
	{ "frames", FAULT(frames, 0, 0) },
	{ "frame_select", FAULT(frame_select, 1, RECORDED_FRAMES) },
	{ "frame_length", .get = get_frame_length },
	{ }
};

int sim_faults_create(struct cellmon_sim *sim)
{
	struct sim_faults *faults = devm_kzalloc(sim->dev, sizeof(*faults), GFP_KERNEL);

	if (!faults)
		return -ENOMEM;

	faults->corrupt_bits = 1;
	faults->stall_us = DEFAULT_STALL_US;
	faults->stuck[SIM_TO_CHIP] = LINE_FREE;
	faults->stuck[SIM_TO_HOST] = LINE_FREE;
	faults->frame_select = 1;
	set_seed(sim, faults, 1);
	sim->faults = faults;

	return sim_add_controls(sim, fault_controls, faults);
}
