/* SPDX-License-Identifier: GPL-2.0-only */
/* The SB202's challenge and response (AVR474, section 16.3). */
#ifndef SIM_SB202_AUTH_H
#define SIM_SB202_AUTH_H

#include "sim/board.h"

#define SB202_BLOCK_SIZE	32

struct sim_sb202_auth {
	unsigned int cipher;
	int answer;
	int time_ms;
	bool stalls;
	int challenges;
	u8 key[SB202_BLOCK_SIZE];
	u8 challenge[SB202_BLOCK_SIZE];
	u8 right_reply[SB202_BLOCK_SIZE];
	u8 reply[SB202_BLOCK_SIZE];
	bool reply_seen;
	ktime_t done;
};

int sim_sb202_auth_create(struct cellmon_sim *sim, struct sim_sb202_auth *auth);
void sim_sb202_auth_reset(struct sim_sb202_auth *auth);
/* The host has written a block, of at most SB202_BLOCK_SIZE bytes. */
void sim_sb202_auth_challenge(struct cellmon_sim *sim, struct sim_sb202_auth *auth,
			      const u8 *block, unsigned int length);
/* Make the reply an error, as after a block that could not be taken. */
void sim_sb202_auth_fail(struct sim_sb202_auth *auth);
bool sim_sb202_auth_busy(struct cellmon_sim *sim, const struct sim_sb202_auth *auth);
void sim_sb202_auth_reply(struct cellmon_sim *sim, const struct sim_sb202_auth *auth, u8 *block);

#endif
