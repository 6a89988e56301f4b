/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The contract between the cellmon core and a chip driver.
 *
 * A chip driver knows frames, registers and timing. The core owns everything
 * that a user sees. Chips count from 0 at the bottom of the chain. Within a
 * chip, arrays and bit masks count the chip's inputs from 0, whether or not
 * they have a cell.
 */
#ifndef CELLMON_H
#define CELLMON_H

#include <linux/bits.h>
#include <linux/ktime.h>
#include <linux/pm.h>
#include <linux/types.h>

#include "compat/cellmon-v1.h"

struct cellmon;
struct device;
struct iio_dev;

#define CELLMON_MAX_CHIPS		64
#define CELLMON_MAX_INPUTS		18
#define CELLMON_MAX_AUX			9
#define CELLMON_MAX_MUX_POSITIONS	64

/* The chip lost its configuration, and the driver has restored it. */
#define CELLMON_FAULT_RESET		BIT(0)
/*
 * The chip's own temperature comparators. A shutdown stops balancing, and so
 * does the warning of the first auxiliary input if that has a thermistor.
 */
#define CELLMON_FAULT_DIE_WARNING	BIT(1)
#define CELLMON_FAULT_DIE_SHUTDOWN	BIT(2)
#define CELLMON_FAULT_AUX_WARNING	BIT(3)
#define CELLMON_FAULT_AUX_SHUTDOWN	BIT(4)

/**
 * struct cellmon_chip - what the core asks of one chip
 * @num_cells: connected cells
 * @inputs: the cell inputs that have them
 * @thermistors: the auxiliary inputs that have a thermistor
 * @multiplexed: those of them that have several, behind a multiplexer
 * @id: set by the driver, if the chip has a factory ID
 * @measures_wrong: set by the driver while its self test has the chip giving
 *	wrong results. Its channels are then errors.
 * @under_uv: a comparator should trip at or above this voltage
 * @over_uv: a comparator should trip at or below this voltage
 * @hot_uv: the voltage on each auxiliary input at which its thermistor is too
 *	hot for balancing, or 0 where there is not exactly one thermistor
 *
 * The limits change between operations. A driver brings the chip's
 * comparators up to date in its next scan.
 */
struct cellmon_chip {
	unsigned int num_cells;
	u32 inputs;
	u32 thermistors;
	u32 multiplexed;
	u32 id;
	bool measures_wrong;
	s32 under_uv;
	s32 over_uv;
	s32 hot_uv[CELLMON_MAX_AUX];
};

/**
 * struct cellmon_scan_request - what a scan must cover
 * @sensors: the auxiliary inputs, the die temperature and the cell inputs that
 *	are described as unused, as well as the cells
 * @next_position: with @sensors and multiplexers, the position to select on
 *	every chip once the conversion is over, counted from 1
 */
struct cellmon_scan_request {
	bool sensors;
	unsigned int next_position;
};

/**
 * struct cellmon_result - one chip's part of a scan, zeroed by the core
 * @err: negative if the chip gave no verified, fresh result; then only @faults
 *	counts
 * @faults: CELLMON_FAULT_* seen since the last scan
 * @cell_uv: the cell inputs, not skewed by a closed switch
 * @has_unused: @cell_uv covers the inputs that are described as unused
 * @out_of_range: inputs beyond the converter's range; @cell_uv holds the end
 *	of the range that they passed
 * @open_wire: cells that the chip finds disconnected
 * @below_limit: cells below a threshold that the board sets on a pin
 * @above_limit: cells above such a threshold
 * @weak: cells that collapsed under load since the last scan
 * @switches: switches that the chip reports closed as the scan ends; for a
 *	chip that balances in rounds, the cells that its comparators select
 * @aux_uv: auxiliary inputs; a ratiometric chip scales to its nominal reference
 * @aux_err: negative for an auxiliary input with no result
 * @excited_at: since when, on the monotonic clock, the thermistors' dividers
 *	have been fed without a break; 0 if the chip never stops feeding them.
 *	The core drops a temperature that had not settled.
 * @position: the multiplexer position that the chip confirms was selected
 *	during the conversion, or 0 if that is not known
 * @selected_at: since when @position has been selected
 * @die_mc: die temperature in millidegrees Celsius
 * @die_err: negative if there is none
 */
struct cellmon_result {
	int err;
	u32 faults;
	s32 cell_uv[CELLMON_MAX_INPUTS];
	bool has_unused;
	u32 out_of_range;
	u32 open_wire;
	u32 below_limit;
	u32 above_limit;
	u32 weak;
	u32 switches;
	s32 aux_uv[CELLMON_MAX_AUX];
	int aux_err[CELLMON_MAX_AUX];
	ktime_t excited_at;
	unsigned int position;
	ktime_t selected_at;
	s32 die_mc;
	int die_err;
};

/**
 * struct cellmon_verdict - one chip's part of a self test, zeroed by the core
 * @failure: the first test that the chip failed, as in "multiplexer"
 * @incomplete: a test could not reach the chip, so an earlier failure stands
 */
struct cellmon_verdict {
	char failure[80];
	bool incomplete;
};

/**
 * struct cellmon_chip_ops - what a chip driver does for the core
 * @wake: optional. Leave standby. It cannot fail: a scan has to cope with
 *	chips in any state anyway.
 * @sleep: optional. Enter the lowest power state, every switch open.
 * @suspend: optional. The core is about to stop, for system sleep, shutdown or
 *	unbind, and @sleep follows. Stop whatever the driver runs by itself. If
 *	@may_wake is set, have the chain wake the system, which @sleep must then
 *	allow for.
 * @resume: optional. Undo @suspend after system sleep.
 * @scan: convert and read every chip, with bounded retries. Restores the
 *	configuration of a chip that lost it, with its switches open: the core
 *	closes them again if the guards allow. Ends a round.
 * @reread: optional. Read the registers of the last @scan again, without
 *	converting, for at least the set of @chips. @results holds what @scan
 *	gave: overwrite the values, or set the error. The core asks when a value
 *	has jumped or the bus has shown checksum errors lately, and accepts two
 *	readings that are equal.
 * @set_switches: close the switches in @closed, a mask per chip, open all
 *	others, and read them back. Sets every chip it can reach, and never goes
 *	back to an earlier request. Returns the set of chips whose switches it
 *	could not confirm. NULL for a chip that balances in rounds.
 * @check_wires: optional. Set the cells next to an open wire in @open_wire, a
 *	mask per chip. Leaves the mask of a chip it cannot test alone, and
 *	returns the set of those chips.
 * @self_test: run step number @step of the chain's tests, counted from 0, with
 *	every switch open, and add to @verdicts. Returns whether there is a
 *	further step. The core may scan between steps, so that protection goes
 *	on: keep each within &cellmon.scan_time.
 *
 * All of them run in the core's scanner thread, which wakes the chain first.
 */
struct cellmon_chip_ops {
	void (*wake)(struct cellmon *cm);
	void (*sleep)(struct cellmon *cm);
	void (*suspend)(struct cellmon *cm, bool may_wake);
	void (*resume)(struct cellmon *cm);
	void (*scan)(struct cellmon *cm, const struct cellmon_scan_request *request,
		     struct cellmon_result *results);
	void (*reread)(struct cellmon *cm, const struct cellmon_scan_request *request, u64 chips,
		       struct cellmon_result *results);
	u64 (*set_switches)(struct cellmon *cm, const u32 *closed);
	u64 (*check_wires)(struct cellmon *cm, u32 *open_wire);
	bool (*self_test)(struct cellmon *cm, unsigned int step, struct cellmon_verdict *verdicts);
};

/**
 * struct cellmon_round_ops - for a chip that balances by itself, and cannot measure meanwhile
 * @start: balance towards @target_uv until the next scan or @stop
 * @stop: stop at once and drop the target, or return an error if that cannot
 *	be confirmed. Also follows the scan that ends the last round.
 * @time_left: the time until the running round is whole, or 0 if it is or if
 *	the chain shows a fault. The core scans as soon as this gives 0, and
 *	asks at least twice a second.
 */
struct cellmon_round_ops {
	int (*start)(struct cellmon *cm, s32 target_uv);
	int (*stop)(struct cellmon *cm);
	ktime_t (*time_left)(struct cellmon *cm);
};

/**
 * struct cellmon_filters - the modes of a converter that has several
 * @count: how many
 * @initial: the one to start with
 * @hz: the frequency of each, as filter_low_pass_3db_frequency shows it
 * @conversion_us: how long each takes to convert all cells
 */
struct cellmon_filters {
	unsigned int count;
	unsigned int initial;
	const int *hz;
	const unsigned int *conversion_us;
};

/**
 * struct cellmon_chip_info - a kind of chip
 * @name: the IIO device name
 * @chip_ops: its operations
 * @round_ops: further operations, if it balances in rounds
 * @ops: in place of both, for a driver written to compat/cellmon-v1.h
 * @filters: optional. Its converter's modes.
 * @default_inputs: optional. The inputs that so many cells are on where the
 *	description has no cell-input-masks; else the lowest.
 * @max_chips: the longest chain, at most CELLMON_MAX_CHIPS
 * @min_cells: the fewest cells on a chip
 * @max_cells: the cell inputs of a chip
 * @num_aux: its auxiliary inputs
 * @max_positions: the most multiplexer positions that it can select, or 0
 * @min_uv: the lowest cell voltage it converts
 * @max_uv: the highest cell voltage it converts
 * @resolution_uv: one step of the converter, rounded up
 * @aux_ref_uv: the reference that feeds a thermistor divider
 * @has_id: it has a factory ID
 * @has_die_temp: it measures its die temperature
 * @has_watchdog: it opens its switches by itself when the host falls silent
 * @thermistor_high_side: its thermistors always sit between reference and input
 * @charges_cells: it balances by charging the cells below the target
 */
struct cellmon_chip_info {
	const char *name;
	const struct cellmon_chip_ops *chip_ops;
	const struct cellmon_round_ops *round_ops;
	const struct cellmon_ops *ops;
	const struct cellmon_filters *filters;
	u32 (*default_inputs)(unsigned int num_cells);
	unsigned int max_chips;
	unsigned int min_cells;
	unsigned int max_cells;
	unsigned int num_aux;
	unsigned int max_positions;
	s32 min_uv;
	s32 max_uv;
	s32 resolution_uv;
	s32 aux_ref_uv;
	bool has_id;
	bool has_die_temp;
	bool has_watchdog;
	bool thermistor_high_side;
	bool charges_cells;
};

/**
 * struct cellmon - a chain of chips, as its driver sees it
 * @dev: the bus device; the core owns its driver data, which points here
 * @indio_dev: the IIO device, for a driver that adds a trigger
 * @info: the kind of chip
 * @num_chips: the length of the chain
 * @chips: the chips, bottom first
 * @num_positions: the highest multiplexer position that has a thermistor, or 0
 * @filter: which of &cellmon_chip_info.filters the cells are converted with;
 *	it changes between operations
 * @scan_time: set by the driver before it registers: the longest that a scan
 *	with sensors and a check of the wires take together on a sound bus, with
 *	the initial filter. Protection's deadline rests on it.
 * @round_time: set by the driver of a chip that balances in rounds: its longest round
 * @external_target: set by such a driver if a pin gives the target. Every scan
 *	with sensors then tells which cells the pin selects.
 * @priv: the driver's own
 */
struct cellmon {
	struct device *dev;
	struct iio_dev *indio_dev;
	const struct cellmon_chip_info *info;
	unsigned int num_chips;
	struct cellmon_chip *chips;
	unsigned int num_positions;
	unsigned int filter;
	ktime_t scan_time;
	ktime_t round_time;
	bool external_target;
	void *priv;
};

/* Counters in debugfs that a chip driver adds to. */
enum cellmon_counter {
	CELLMON_COUNT_BUS_ERRORS,
	CELLMON_COUNT_CHECKSUM_ERRORS,
	CELLMON_COUNT_STALE_RESULTS,
	CELLMON_COUNT_RETRIES,
	CELLMON_DRIVER_COUNTERS
};

struct cellmon *devm_cellmon_alloc(struct device *dev, const struct cellmon_chip_info *info);
int devm_cellmon_register(struct cellmon *cm);

int cellmon_call(struct cellmon *cm, int (*function)(struct cellmon *cm, void *arg), void *arg);
void cellmon_scan_soon(struct cellmon *cm);
void cellmon_sleep_until(ktime_t time);
int cellmon_parse_frequency(struct cellmon *cm, const char *text, int lowest, int highest);

void cellmon_count(struct cellmon *cm, enum cellmon_counter counter);
void cellmon_trace_frame(struct cellmon *cm, const u8 *tx, const u8 *rx, size_t len);

void cellmon_shutdown(struct device *dev);
extern const struct dev_pm_ops cellmon_pm_ops;

#endif
