// SPDX-License-Identifier: GPL-2.0-only
/* From the chips' results to a value or an error for every channel. */
#include "snapshot.h"

static unsigned long chip_flags(const struct cellmon_chip_state *chip)
{
	u32 faults = chip->result->faults;

	return (faults & CELLMON_FAULT_RESET ? BIT(CELLMON_CHIP_RESET) : 0) |
	       (faults & CELLMON_FAULT_DIE_WARNING ? BIT(CELLMON_DIE_WARNING) : 0) |
	       (faults & CELLMON_FAULT_DIE_SHUTDOWN ? BIT(CELLMON_DIE_SHUTDOWN) : 0) |
	       (faults & CELLMON_FAULT_AUX_WARNING ? BIT(CELLMON_INPUT_WARNING) : 0) |
	       (faults & CELLMON_FAULT_AUX_SHUTDOWN ? BIT(CELLMON_INPUT_SHUTDOWN) : 0) |
	       (chip->failed_self_test ? BIT(CELLMON_SELF_TEST_FAILED) : 0) |
	       (chip->live_inputs ? BIT(CELLMON_UNWATCHED_CELL) : 0);
}

static void read_cell(struct cellmon_reading *reading, unsigned int input, u32 described,
		      const struct cellmon_chip_state *chip)
{
	const struct cellmon_result *result = chip->result;
	u32 bit = BIT(input);

	reading->value = result->cell_uv[input];

	/* From the first input that is described wrongly, a label names another cell. */
	if (chip->live_inputs && (chip->live_inputs ^ described) & GENMASK(input, 0)) {
		reading->flags = BIT(CELLMON_UNWATCHED_CELL);
		reading->err = -EIO;
	} else if ((result->open_wire | chip->open_wire) & bit) {
		reading->flags = BIT(CELLMON_OPEN_WIRE);
		reading->err = -EIO;
	} else if (result->out_of_range & bit) {
		reading->flags = BIT(CELLMON_OUT_OF_RANGE);
		reading->err = -ERANGE;
	} else {
		reading->flags = (result->below_limit & bit ? BIT(CELLMON_UNDERVOLTAGE) : 0) |
				 (result->above_limit & bit ? BIT(CELLMON_OVERVOLTAGE) : 0);
	}
	if (result->weak & bit)
		reading->flags |= BIT(CELLMON_WEAK);
}

static void add_up_stack(struct cellmon_core *core, struct cellmon_snapshot *snapshot)
{
	struct cellmon_reading *stack = &snapshot->readings[core->num_cells];

	for (unsigned int i = 0; i < core->num_cells; i++) {
		stack->value += snapshot->readings[i].value;
		stack->err = snapshot->readings[i].err ?: stack->err;
	}
	if (snapshot->flags & BIT(CELLMON_UNWATCHED_CELL))
		stack->err = -EIO;
}

/* Derive the readings and flags from @snapshot's chips, and the latest of @sensors. */
void cellmon_fill_snapshot(struct cellmon_core *core, struct cellmon_snapshot *snapshot,
			   const struct cellmon_reading *sensors)
{
	snapshot->flags = 0;
	snapshot->unreachable = 0;
	snapshot->settling = false;

	for (unsigned int i = 0; i < core->cm.num_chips; i++) {
		snapshot->flags |= chip_flags(&snapshot->chips[i]);
		if (snapshot->chips[i].result->err)
			snapshot->unreachable |= BIT_ULL(i);
	}

	for (unsigned int i = 0; i < core->num_channels; i++) {
		const struct cellmon_channel *channel = &core->channels[i];
		const struct cellmon_chip *described = &core->cm.chips[channel->chip];
		const struct cellmon_chip_state *chip = &snapshot->chips[channel->chip];
		struct cellmon_reading *reading = &snapshot->readings[i];

		*reading = (struct cellmon_reading){ .time = snapshot->started };
		if (channel->kind == CELLMON_STACK)
			continue;

		if (chip->result->err)
			reading->flags |= BIT(CELLMON_UNREACHABLE);
		if (described->measures_wrong)
			reading->flags |= BIT(CELLMON_SELF_TEST_FAILED);

		if (reading->flags)
			reading->err = -EIO;
		else if (channel->kind == CELLMON_CELL)
			read_cell(reading, channel->input, described->inputs, chip);
		else
			*reading = sensors[i];

		snapshot->flags |= reading->flags;
		snapshot->settling |= channel->kind == CELLMON_NTC &&
				      reading->err == CELLMON_UNSETTLED;
	}
	add_up_stack(core, snapshot);
}
