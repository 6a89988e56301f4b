/* SPDX-License-Identifier: GPL-2.0-only */
/* How consumers are set up, and what each offers to those listed after it. */
#ifndef CELLMON_CONSUMERS_H
#define CELLMON_CONSUMERS_H

#include "scanner.h"

/* All but the set-up functions run in the scanner. */

/* buffer.c */
int cellmon_buffer_init(struct cellmon_core *core);
void cellmon_buffer_follow_frequency(struct cellmon_core *core);

/* sampling.c */
void cellmon_keep_filter_fast_enough(struct cellmon_core *core);

/* events.c */
int cellmon_events_init(struct cellmon_core *core);
unsigned long cellmon_tripped_limits(struct cellmon_core *core, unsigned int address);
s32 cellmon_described_undervoltage(struct cellmon_core *core);

/* status.c */
int cellmon_status_init(struct cellmon_core *core);
void cellmon_status_find_files(struct cellmon_core *core);
void cellmon_notify_balance_status(struct cellmon_core *core);

/**
 * struct cellmon_balance_terms - what the listeners together ask of balancing
 * @hold: no automatic balancing
 * @floor_uv: no cell under this is bled
 * @max_blind: no pause in the scans is longer than this
 */
struct cellmon_balance_terms {
	bool hold;
	s32 floor_uv;
	ktime_t max_blind;
};

/* listener.c */
int cellmon_listeners_init(struct cellmon_core *core);
int cellmon_listeners_admit(struct cellmon_core *core);
struct cellmon_balance_terms cellmon_listeners_terms(struct cellmon_core *core);

/* balance-switches.c or balance-rounds.c, and balance.c */
int cellmon_balance_switches_init(struct cellmon_core *core);
int cellmon_balance_rounds_init(struct cellmon_core *core);
int cellmon_balance_stop(struct cellmon_core *core);
int cellmon_balance_set_testing(struct cellmon_core *core, bool testing);

/* self-test.c */
int cellmon_self_test_init(struct cellmon_core *core);

/* channels.c */
int cellmon_channels_init(struct cellmon_core *core);

#endif
