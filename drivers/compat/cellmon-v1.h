/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The first contract with chip drivers, for those that still use it. cellmon.h
 * includes this file, and cellmon-v1.c adapts such a driver to the core.
 *
 * Here arrays and bit masks count a chip's connected cells from the bottom,
 * and the driver maps them to the chip's inputs.
 */
#ifndef CELLMON_COMPAT_V1_H
#define CELLMON_COMPAT_V1_H

#include <linux/ktime.h>
#include <linux/types.h>

struct cellmon;

#define CELLMON_MAX_CHIP_CELLS		12
#define CELLMON_AUX_INPUTS		2

/**
 * struct cellmon_chip_scan - one chip's part of a scan, zeroed by the core
 * @err: negative if the chip gave no verified, fresh result; then only @faults
 *	counts
 * @faults: CELLMON_FAULT_* seen since the last scan
 * @cell_uv: cell voltages, not skewed by a closed switch
 * @out_of_range: cells beyond the converter's range; @cell_uv holds the end
 *	of the range that they passed
 * @open_wire: cells that the chip finds disconnected
 * @below_limit: cells below a threshold that the board sets on a pin
 * @above_limit: cells above such a threshold
 * @weak: cells that collapsed under load since the last scan
 * @switches: switches that the chip reports closed as the scan ends; for a
 *	chip that balances by itself, the cells that its comparators select
 * @aux_uv: auxiliary inputs; a ratiometric chip scales to its nominal reference
 * @aux_err: negative for an auxiliary input with no result
 * @die_mc: die temperature in millidegrees Celsius
 * @die_err: negative if there is none
 */
struct cellmon_chip_scan {
	int err;
	u32 faults;
	s32 cell_uv[CELLMON_MAX_CHIP_CELLS];
	u16 out_of_range;
	u16 open_wire;
	u16 below_limit;
	u16 above_limit;
	u16 weak;
	u16 switches;
	s32 aux_uv[CELLMON_AUX_INPUTS];
	int aux_err[CELLMON_AUX_INPUTS];
	s32 die_mc;
	int die_err;
};

/**
 * struct cellmon_ops - what a chip driver does for the core
 * @wake: optional. Leave standby. It cannot fail: a scan has to cope with
 *	chips in any state anyway.
 * @sleep: optional. Enter the lowest power state, every switch open.
 * @suspend: optional. The core is about to stop, for system sleep, shutdown or
 *	unbind, and @sleep follows. Stop whatever the driver runs by itself. If
 *	@may_wake is set, have the chain wake the system, which @sleep must then
 *	allow for.
 * @resume: optional. Undo @suspend after system sleep.
 * @scan: convert and read every chip, with bounded retries. The auxiliary
 *	inputs and the die temperature may be left out unless @sensors is set.
 *	Restores the configuration of a chip that lost it, with its switches
 *	open: the core closes them again if the guards allow. Ends a round of
 *	@start_round.
 * @set_switches: close the switches in @closed, a mask per chip, open all
 *	others, and read them back. Sets every chip it can reach even if it
 *	fails, and never goes back to an earlier request.
 * @start_round: in place of @set_switches, for a chip that balances by itself.
 *	Balance towards @target_uv until the next @scan or @stop_round.
 * @stop_round: stop balancing at once, and drop the target. Also follows the
 *	@scan that ends the last round.
 * @round_left: the time until the running round is whole, or 0 if it is or if
 *	the chain shows a fault. The core scans as soon as this gives 0, and
 *	asks at least once per sampling period.
 * @check_wires: optional. Set the cells next to an open wire in @open_wire, a
 *	mask per chip. Leaves the mask of a chip it cannot test alone, and
 *	returns the set of those chips.
 * @self_test: test the chain, with every switch open. Returns 0, or a negative
 *	error after naming chip and test in @failure, as in "chip3: multiplexer".
 *
 * The core never runs two operations at once, and wakes the chain first.
 */
struct cellmon_ops {
	void (*wake)(struct cellmon *cm);
	void (*sleep)(struct cellmon *cm);
	void (*suspend)(struct cellmon *cm, bool may_wake);
	void (*resume)(struct cellmon *cm);
	void (*scan)(struct cellmon *cm, bool sensors, struct cellmon_chip_scan *chips);
	int (*set_switches)(struct cellmon *cm, const u16 *closed);
	int (*start_round)(struct cellmon *cm, s32 target_uv);
	void (*stop_round)(struct cellmon *cm);
	ktime_t (*round_left)(struct cellmon *cm);
	u64 (*check_wires)(struct cellmon *cm, u16 *open_wire);
	int (*self_test)(struct cellmon *cm, char *failure, size_t size);
};

int cellmon_claim(struct cellmon *cm);
void cellmon_release(struct cellmon *cm);

#endif
