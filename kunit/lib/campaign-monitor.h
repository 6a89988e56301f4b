/* SPDX-License-Identifier: GPL-2.0-only */
/* A cell monitor in the fault campaign: the parts that scenarios are made of. */
#ifndef CELLMON_CAMPAIGN_MONITOR_H
#define CELLMON_CAMPAIGN_MONITOR_H

#include "campaign.h"

/* The one cell that may be bled. It stands above MONITOR_TARGET_UV, and the others below. */
#define MONITOR_BLED_CELL	1
#define MONITOR_TARGET_UV	3745000

void monitor_start(struct campaign *c);
void monitor_start_stream(struct campaign *c);

void monitor_set_cell(struct campaign *c, unsigned int index, s32 uv);
/* Move the top cell of each chip, and its second input. Returns the stack's voltage. */
s32 monitor_move(struct campaign *c);
/* Have the core scan now; during a round of balancing, look at the round unless @end_round. */
void monitor_scan(bool end_round);
bool monitor_is_balancing(void);

/* Acts: a scan with every channel read, and a sample of the cells through the buffer. */
void monitor_read(struct campaign *c);
void monitor_sample(struct campaign *c);

/* Check a voltage that has @cells cells in it. */
void monitor_check_uv(struct campaign *c, s32 uv, s32 truth, unsigned int cells);
/* Count the switches that have closed unasked. Returns how many are closed still. */
unsigned int monitor_count_strays(struct campaign *c);
void monitor_healed(struct campaign *c);

#endif
