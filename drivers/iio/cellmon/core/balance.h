/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of balancing share. It all belongs to the scanner's thread. */
#ifndef CELLMON_BALANCE_H
#define CELLMON_BALANCE_H

#include "balance-policy.h"
#include "consumers.h"

struct cellmon_balance;

/**
 * struct cellmon_balance_method - how a kind of chip is made to balance
 * @scanned: optional. Learn from a snapshot, before @apply.
 * @apply: bring the chips to what the policy and the block now allow, and set
 *	the consumer's @balancing and @due. Returns an error unless they confirm it.
 * @cancel: optional. Forget what the user asked for by hand.
 */
struct cellmon_balance_method {
	void (*scanned)(struct cellmon_balance *balance, const struct cellmon_snapshot *snapshot);
	int (*apply)(struct cellmon_balance *balance);
	void (*cancel)(struct cellmon_balance *balance);
};

/**
 * struct cellmon_balance - balancing, whatever the method
 * @consumer: has a period while a switch is closed, or may close unasked
 * @core: the chain
 * @method: the method
 * @policy: settings and decisions
 * @min_uv: balance_min_voltage; the policy's own may be higher
 * @block: the guard that holds
 * @testing: a self test is under way
 * @armed: the method will close switches as soon as the guards allow
 * @unconfirmed: the chips whose switches may not be as the policy says
 * @last_status: the text of balance_status when pollers were last woken
 */
struct cellmon_balance {
	struct cellmon_consumer consumer;
	struct cellmon_core *core;
	const struct cellmon_balance_method *method;
	struct cellmon_policy policy;
	s32 min_uv;
	enum cellmon_block block;
	bool testing;
	bool armed;
	u64 unconfirmed;
	const char *last_status;
};

int cellmon_balance_init(struct cellmon_core *core, struct cellmon_balance *balance,
			 const struct cellmon_balance_method *method);
int cellmon_balance_update(struct cellmon_balance *balance);
int cellmon_balance_reset(struct cellmon_balance *balance);
void cellmon_balance_request_scans(struct cellmon_balance *balance);
void cellmon_balance_set_max_temp(struct cellmon_balance *balance, s32 mc);
const char *cellmon_balance_status(struct cellmon_balance *balance);
int cellmon_balance_refuse(struct cellmon_balance *balance, int err, const char *reason);
int cellmon_balance_check_manual(struct cellmon_balance *balance);
int cellmon_balance_check_guards(struct cellmon_balance *balance);

#endif
