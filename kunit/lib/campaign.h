/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The fault campaign: a driver does one thing over and over on a bad bus, and
 * what it delivers is held against the truth. See Documentation/development/faults.rst.
 */
#ifndef CELLMON_CAMPAIGN_H
#define CELLMON_CAMPAIGN_H

#include <linux/prandom.h>

#include "harness.h"

struct campaign;

/**
 * struct scenario - something that a driver does
 * @name: for the report
 * @board: the simulated board
 * @options: its options
 * @chips: its monitors; 0 for a smart battery
 * @start: plug the board in
 * @prepare: optional. Get ready for @act; no flip is aimed at this.
 * @act: change the truth, do the thing, and judge the outcome
 * @healed: optional. Check what a fault has left behind.
 * @bleeds: it asks for a balance switch to be closed
 * @may_stray: the protocol lets one flipped bit close a switch for a moment
 * @quick_flips: how many of its bits the quick slice flips
 * @quick_faults: whether the quick slice has the random faults too
 * @fault_acts: the length of the soak's run of random faults
 * @garbling_acts: and of its run of multi-bit errors
 */
struct scenario {
	const char *name;
	const char *board;
	const char *options;
	unsigned int chips;
	void (*start)(struct campaign *c);
	void (*prepare)(struct campaign *c);
	void (*act)(struct campaign *c);
	void (*healed)(struct campaign *c);
	bool bleeds;
	bool may_stray;
	unsigned int quick_flips;
	bool quick_faults;
	unsigned int fault_acts;
	unsigned int garbling_acts;
};

#define QUICK(flips, faults)	.quick_flips = flips, .quick_faults = faults
#define LONG(faults, garbling)	.fault_acts = faults, .garbling_acts = garbling

/**
 * struct tally - what a scenario came to
 * @acts: times that it was played
 * @scans: scans, confirmations included, or snapshots of a smart battery
 * @faults: frames that the simulator damaged, dropped or failed
 * @refused: acts in which the driver gave an error
 * @values: values delivered
 * @escaped: wrong results of a chip that its driver handed to the core
 * @wrong: wrong values delivered
 * @strays: switches that closed unasked
 * @longest_stray_ms: the longest that one stayed closed
 */
struct tally {
	unsigned int acts;
	unsigned int scans;
	unsigned int faults;
	unsigned int refused;
	unsigned int values;
	unsigned int escaped;
	unsigned int wrong;
	unsigned int strays;
	unsigned int longest_stray_ms;
};

enum campaign_kind { CAMPAIGN_FLIPS, CAMPAIGN_FAULTS, CAMPAIGN_GARBLING };

/**
 * struct campaign - a scenario under one kind of fault; the test's parameter
 * @scenario: the scenario
 * @soak: run at full length
 * @kind: the kind of fault
 * @rig: its board
 * @tally: the counts so far
 * @refused: the driver has given an error in this act
 * @fault: what is being done to the bus, for messages
 * @position: the next flip, or spell of faults
 * @unfinished: the case stopped short of KUnit's time limit, and another must go on
 * @random: seeded from @position
 */
struct campaign {
	const struct scenario *scenario;
	bool soak;
	enum campaign_kind kind;
	struct rig *rig;
	struct tally tally;
	bool refused;
	char fault[64];
	unsigned int position;
	bool unfinished;
	struct rnd_state random;
};

/* For a scenario: count a value. A wrong one fails the test. */
__printf(3, 4) void campaign_check(struct campaign *c, bool right, const char *format, ...);
void campaign_stray(struct campaign *c, unsigned int closures, unsigned int ms);

/* The generator of parameters, and the three cases that take them. */
const void *campaign_next(const struct scenario *scenarios, size_t count, bool soak,
			  const void *previous, char *description);
void campaign_flips(struct kunit *test);
void campaign_faults(struct kunit *test);
void campaign_garbling(struct kunit *test);

/* A soak unit defines SOAK and includes the quick one. */
#ifdef SOAK
#define CAMPAIGN_SOAK		true
#define CAMPAIGN_NAME(name)	name "-soak"
#else
#define CAMPAIGN_SOAK		false
#define CAMPAIGN_NAME(name)	name
#endif

#endif
