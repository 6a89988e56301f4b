/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a chain of monitors is connected to: cells, bleed resistors, sense wires
 * and thermistors. All but sim_stack_create() need the board's lock.
 *
 * A model that catches up passes the time at which each thing happened. For one
 * cell those times should not go back; one that does counts as the latest.
 */
#ifndef SIM_STACK_H
#define SIM_STACK_H

#include "sim/board.h"

/* Auxiliary inputs: of a chip whose type names no number, and at most. */
#define SIM_INPUTS_PER_CHIP	2
#define SIM_MAX_AUX		9
#define SIM_ADDRESSES		16

/**
 * struct sim_cell - a cell with its balance switch
 * @stack: the stack that it is part of
 * @input: the cell input of its chip that it is on, from 0
 * @bleeding: the switch is closed
 * @open_wire: the sense wire at its top is broken
 * @switched: when the switch last moved
 */
struct sim_cell {
	struct sim_stack *stack;
	unsigned int input;
	bool bleeding;
	bool open_wire;
	ktime_t switched;

	/* private: cell.c's */
	struct sim_chip *chip;
	ktime_t updated;
	s64 charge_nc;
	s64 capacity_uah;
	s64 paused_ns;
	int curve_uv;
	int offset_uv;
	int balancer_ua;
	s64 bled_ns;
	s64 closures;
};

enum sim_ntc_fault { SIM_NTC_GOOD, SIM_NTC_OPEN, SIM_NTC_SHORTED };

struct sim_thermistor {
	int mc;
	int fault;

	/* private: its part of the divider at @share_mc */
	int share_mc;
	u32 share;
};

/**
 * struct sim_aux - an auxiliary input: a thermistor divider, or else a plain voltage
 * @thermistors: its thermistor, or one for each position of its multiplexer; or NULL
 * @positions: of that multiplexer; 0 without one
 * @position: the one that is selected, from 1; 0 connects no thermistor
 * @plain_uv: the voltage, without @thermistors
 */
struct sim_aux {
	struct sim_thermistor *thermistors;
	unsigned int positions;
	unsigned int position;
	int plain_uv;

	/* private: how far the capacitor was from its final voltage, and when */
	int lag_uv;
	ktime_t disturbed;
};

/**
 * struct sim_chip - the surroundings of one monitor
 * @stack: the stack that it is part of
 * @index: its place, from 0 at the bottom
 * @address: what its address pins are strapped to, if it has any
 * @cells: its connected cells, lowest first
 * @cell_count: how many
 * @cell_inputs: the inputs that they are on; the others are shorted
 * @aux: its auxiliary inputs
 * @excitation_uv: what feeds their dividers; see sim_chip_excite()
 * @die_mc: its die temperature
 */
struct sim_chip {
	struct sim_stack *stack;
	unsigned int index;
	unsigned int address;
	struct sim_cell *cells;
	unsigned int cell_count;
	u32 cell_inputs;
	struct sim_aux aux[SIM_MAX_AUX];
	int excitation_uv;
	int die_mc;
};

/**
 * struct sim_stack_type - what a kind of monitor asks of its stack
 * @default_chips: the length of the chain if no option gives it
 * @default_cells: the cells of that chain, if its chips are not all full
 * @max_chips: the longest chain; allow more than the driver does
 * @min_cells: per chip
 * @max_cells: the cell inputs of a chip, at most 31
 * @default_inputs: optional. The inputs that so many cells are on without the
 *	option inputs; else the lowest.
 * @num_aux: the auxiliary inputs of a chip, if not SIM_INPUTS_PER_CHIP
 * @max_positions: of a thermistor multiplexer; 0 if the model has none
 * @thermistor_ohms: the reference circuit's thermistor and fixed resistor, if not 10 kOhm
 * @thermistor_nf: the reference circuit's capacitor on an input with a thermistor
 * @thermistor_high_side: the thermistor is between the supply and the input
 * @awake: whether chip @index is out of standby, for awake_chips
 * @reset: a power-on reset of chip @index, for chip<N>_reset
 */
struct sim_stack_type {
	unsigned int default_chips;
	unsigned int default_cells;
	unsigned int max_chips;
	unsigned int min_cells;
	unsigned int max_cells;
	u32 (*default_inputs)(unsigned int cells);
	unsigned int num_aux;
	unsigned int max_positions;
	unsigned int thermistor_ohms;
	unsigned int thermistor_nf;
	bool thermistor_high_side;
	bool (*awake)(struct cellmon_sim *sim, unsigned int index);
	void (*reset)(struct cellmon_sim *sim, unsigned int index);
};

/* Its resistance and time constant at 25 degrees, and its voltage when the current last changed. */
struct sim_rc_pair {
	int uohm;
	int ms;
	int uv;
};

/**
 * struct sim_stack - the cells and chips of a board
 * @sim: the board
 * @type: the kind of monitor
 * @chips: bottom first
 * @chip_count: how many
 * @cells: bottom first
 * @cell_count: how many
 * @reachable_chips: the chain is cut above this many; the model honours it
 * @conversions: the model adds one for each conversion that the host starts
 *	and the bottom chip runs
 * @bleed_ohms: each bleed resistor; 0 if a closed switch draws nothing
 * @had_open_wire: a wire has been opened or closed since the board was built
 * @inputs_undescribed: the host has not been told which inputs have cells
 * @positions: of the thermistor multiplexers; 0 without any
 * @thermistor_ohms: each thermistor at 25 degrees, and each fixed resistor
 */
struct sim_stack {
	struct cellmon_sim *sim;
	const struct sim_stack_type *type;
	struct sim_chip *chips;
	unsigned int chip_count;
	struct sim_cell *cells;
	unsigned int cell_count;
	int reachable_chips;
	s64 conversions;
	int bleed_ohms;
	bool had_open_wire;
	bool inputs_undescribed;
	unsigned int positions;
	unsigned int thermistor_ohms;

	/* private: the framework's */
	unsigned int thermistor_nf;
	const struct sim_chemistry *chemistry;
	bool bottom_wire_open;
	int noise_uv;
	int current_ua;
	int resistance_uohm;
	struct sim_rc_pair relaxation;
	struct sim_rc_pair diffusion;
	int hysteresis_uv;
	int hysteresis_now_uv;
	int core_mc;
	ktime_t current_since;
	int skew_uv;
	int settle_us;
	s64 capacity_uah;
	int capacity_spread_ppm;
};

/*
 * Set sim->stack from the options for cells and thermistors, add its controls,
 * and describe both to the driver. How a multiplexer's position is selected is
 * for the model to describe.
 */
int sim_stack_create(struct cellmon_sim *sim, const struct sim_stack_type *type);

/* Strap the chips as the option addresses says, and describe that; else from 0 up. */
int sim_stack_strap_addresses(struct sim_stack *stack);

/* The cell on cell input @input, from 0, or NULL if that input is unused. */
struct sim_cell *sim_chip_cell(const struct sim_chip *chip, unsigned int input);

/* The true voltage at the cell's terminals. */
int sim_cell_true_uv(struct sim_cell *cell, ktime_t when);
/* What the chip's pins see: noise, and the skew of its own and its neighbours' switches. */
int sim_cell_sense_uv(struct sim_cell *cell, ktime_t when);
/* The same for a chip that takes the switches out of the way while it measures. */
int sim_cell_sense_unloaded_uv(struct sim_cell *cell, ktime_t when);
void sim_cell_set_switch(struct sim_cell *cell, bool closed, ktime_t when);
/* The chip has held a closed switch open for @ns, too briefly to count as a move. */
void sim_cell_pause_bleeding(struct sim_cell *cell, s64 ns);
/* The current that an active balancer drives into the cell from @when on. */
void sim_cell_set_balancer_ua(struct sim_cell *cell, int ua, ktime_t when);

/*
 * Whether a sense wire is broken: @tap 0 is below the chip's first cell and
 * @tap n above its nth. What the chip then reads is for the model to say.
 */
bool sim_chip_wire_open(const struct sim_chip *chip, unsigned int tap);

/* The settled voltage at auxiliary input @input, from 0, if @excitation_uv feeds its divider. */
int sim_chip_input_uv(struct sim_chip *chip, unsigned int input, int excitation_uv);

/*
 * The same with the input's capacitor, which follows two things: what feeds the
 * chip's dividers, 0 V at first, and the position of the input's multiplexer,
 * none at first. Both may be set again to what they are, at no cost.
 */
int sim_chip_aux_uv(struct sim_chip *chip, unsigned int input, ktime_t when);
void sim_chip_excite(struct sim_chip *chip, int uv, ktime_t when);
/* @position counts from 1; any other connects nothing. No effect without a multiplexer. */
void sim_chip_select(struct sim_chip *chip, unsigned int input, unsigned int position,
		     ktime_t when);

#endif
