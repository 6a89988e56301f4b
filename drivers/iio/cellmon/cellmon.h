/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The contract between the cellmon core and a chip driver.
 *
 * A chip driver knows frames, registers and timing. The core owns everything
 * that a user sees. Chips count from 0 at the bottom of the chain. Within a
 * chip, arrays and bit masks count connected cells from the bottom: mapping
 * them to the chip's inputs is the driver's job.
 */
#ifndef CELLMON_H
#define CELLMON_H

#include <linux/bits.h>
#include <linux/ktime.h>
#include <linux/pm.h>
#include <linux/types.h>

struct cellmon;
struct device;
struct iio_dev;

#define CELLMON_MAX_CHIP_CELLS		12
#define CELLMON_AUX_INPUTS		2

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
 * @id: set by the driver, if the chip has a factory ID
 * @measures_wrong: set by the driver while its self test has the chip giving
 *	wrong results. Its channels are then errors.
 * @under_uv: a comparator should trip at or above this voltage
 * @over_uv: a comparator should trip at or below this voltage
 * @hot_uv: the voltage on each auxiliary input at which its thermistor is too
 *	hot for balancing, or 0 where there is no thermistor
 *
 * The limits change between operations. A driver brings the chip's
 * comparators up to date in its next scan.
 */
struct cellmon_chip {
	unsigned int num_cells;
	u32 id;
	bool measures_wrong;
	s32 under_uv;
	s32 over_uv;
	s32 hot_uv[CELLMON_AUX_INPUTS];
};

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

/**
 * struct cellmon_chip_info - a kind of chip
 * @name: the IIO device name
 * @ops: its operations
 * @max_chips: the longest chain, at most 64
 * @min_cells: the fewest cells on a chip
 * @max_cells: the most cells on a chip
 * @min_uv: the lowest cell voltage it converts
 * @max_uv: the highest cell voltage it converts
 * @resolution_uv: one step of the converter, rounded up
 * @aux_ref_uv: the reference that feeds a thermistor divider
 * @has_id: it has a factory ID
 * @has_die_temp: it measures its die temperature
 * @thermistor_high_side: its thermistors always sit between reference and input
 * @charges_cells: it balances by charging the cells below the target
 */
struct cellmon_chip_info {
	const char *name;
	const struct cellmon_ops *ops;
	unsigned int max_chips;
	unsigned int min_cells;
	unsigned int max_cells;
	s32 min_uv;
	s32 max_uv;
	s32 resolution_uv;
	s32 aux_ref_uv;
	bool has_id;
	bool has_die_temp;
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
 * @round_time: set by the driver of a chip that balances by itself: its longest round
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

int cellmon_claim(struct cellmon *cm);
void cellmon_release(struct cellmon *cm);
void cellmon_scan_soon(struct cellmon *cm);
void cellmon_sleep_until(ktime_t time);
int cellmon_parse_frequency(struct cellmon *cm, const char *text, int lowest, int highest);

void cellmon_count(struct cellmon *cm, enum cellmon_counter counter);
void cellmon_trace_frame(struct cellmon *cm, const u8 *tx, const u8 *rx, size_t len);

void cellmon_shutdown(struct device *dev);
extern const struct dev_pm_ops cellmon_pm_ops;

#endif
