// SPDX-License-Identifier: GPL-2.0-only
/*
 * LTC6803: the search for open wires.
 *
 * The open-wire conversion pulls each pin down. One without a wire sinks a
 * little further with every pass, so the cell below it falls and the cell above
 * rises. The datasheet takes a rise of 200 mV as proof, but a step in the load
 * gives that too. So the passes go on until each wire is decided:
 *
 * - sound, once two passes have left both its cells as they were (in one, a
 *   small step in the load can cancel the pull);
 * - open, once its pin has twice running been where no load can put it.
 *
 * A large filter capacitor or a restless load can outlast the passes. They are
 * then doubled if the wire's cells have begun to move apart, and it is open if
 * they move further than the load can explain.
 *
 * Here cells count from 0 over those that are connected. Wire n is below cell n.
 */
#include <linux/math.h>
#include <linux/string.h>

#include "ltc6803.h"

/* A pass moves a pin with 1 uF by 70 mV at least. */
#define STEADY_UV	25000
#define RISE_UV		200000
#define SUSPECT_UV	400000
#define APART_UV	1000000
/* The test current moves a connected input by less than this. */
#define TEST_DROP_UV	50000
#define LOWEST_CELL_UV	-300000
#define FULL_SCALE_UV	ltc6803_microvolts(LTC6803_CODE_BLANK)

/**
 * struct ltc6803_wire_check - the check of one chip; the masks are of wires
 * @cells: how many it has
 * @untested: their voltages in the last scan, without the test current
 * @before: in the pass before the latest
 * @now: in the latest
 * @lowest: in any so far
 * @highest: likewise
 * @least_gap: for each wire, the least so far of the cell above less the cell below
 * @widening: the most that this gap has grown
 * @was_open: open by the last check
 * @steady_once: a pass has left their cells as they were
 * @undecided: neither sound nor open so far
 * @at_limit: at a limit in the latest pass
 * @open: found open
 */
struct ltc6803_wire_check {
	unsigned int cells;
	s32 untested[LTC6803_CELLS];
	s32 before[LTC6803_CELLS];
	s32 now[LTC6803_CELLS];
	s32 lowest[LTC6803_CELLS];
	s32 highest[LTC6803_CELLS];
	s32 least_gap[LTC6803_CELLS];
	s32 widening[LTC6803_CELLS];
	u16 was_open;
	u16 steady_once;
	u16 undecided;
	u16 at_limit;
	u16 open;
};

static void take_readings(struct ltc6803_wire_check *check, unsigned long inputs, const u16 *codes)
{
	unsigned int input, cell = 0;

	memcpy(check->before, check->now, sizeof(check->before));
	for_each_set_bit(input, &inputs, LTC6803_CELLS)
		check->now[cell++] = ltc6803_microvolts(codes[input]);
}

/* The same cells, as a mask of inputs. */
static u32 to_inputs(u32 cells, unsigned long inputs)
{
	unsigned int input, cell = 0;
	u32 mask = 0;

	for_each_set_bit(input, &inputs, LTC6803_CELLS)
		if (cells & BIT(cell++))
			mask |= BIT(input);
	return mask;
}

static void begin_check(struct ltc6803_wire_check *check, const struct cellmon_chip *chip,
			const u16 *codes, u32 open_inputs)
{
	*check = (struct ltc6803_wire_check){
		.cells = chip->num_cells,
		.undecided = GENMASK(chip->num_cells, 0),
	};
	take_readings(check, chip->inputs, codes);
	memcpy(check->untested, check->now, sizeof(check->untested));
	memcpy(check->lowest, check->now, sizeof(check->lowest));
	memcpy(check->highest, check->now, sizeof(check->highest));

	for (unsigned int wire = 1; wire < check->cells; wire++)
		check->least_gap[wire] = check->now[wire] - check->now[wire - 1];
	for (unsigned int wire = 0; wire <= check->cells; wire++)
		if (!(to_inputs(BIT(wire) | BIT(wire) >> 1, chip->inputs) & ~open_inputs))
			check->was_open |= BIT(wire);
}

/*
 * An open end wire reads negative, but so does a reversed cell or a
 * supercapacitor. Those read the same without the test current.
 */
static bool end_is_negative(const struct ltc6803_wire_check *check, unsigned int cell)
{
	s32 uv = check->now[cell];

	return uv < LOWEST_CELL_UV || (uv < 0 && uv < check->untested[cell] - TEST_DROP_UV);
}

/* The cell above is past full scale, or the pin has sunk to its clamp diode. */
static bool is_at_limit(const struct ltc6803_wire_check *check, unsigned int wire)
{
	if (!wire || wire == check->cells)
		return end_is_negative(check, wire ? wire - 1 : 0);

	if (check->now[wire] == FULL_SCALE_UV)
		return true;
	return check->now[wire - 1] < LOWEST_CELL_UV &&
	       (check->was_open & BIT(wire) || check->now[wire] - check->untested[wire] > RISE_UV);
}

static bool is_steady(const struct ltc6803_wire_check *check, unsigned int wire)
{
	for (unsigned int cell = wire ? wire - 1 : 0; cell <= wire && cell < check->cells; cell++)
		if (abs(check->now[cell] - check->before[cell]) > STEADY_UV ||
		    check->now[cell] == FULL_SCALE_UV)
			return false;
	return true;
}

static void track_extremes(struct ltc6803_wire_check *check)
{
	for (unsigned int cell = 0; cell < check->cells; cell++) {
		check->lowest[cell] = min(check->lowest[cell], check->now[cell]);
		check->highest[cell] = max(check->highest[cell], check->now[cell]);
	}
	for (unsigned int wire = 1; wire < check->cells; wire++) {
		s32 gap = check->now[wire] - check->now[wire - 1];

		check->least_gap[wire] = min(check->least_gap[wire], gap);
		check->widening[wire] = max(check->widening[wire], gap - check->least_gap[wire]);
	}
}

static void decide_wires(struct ltc6803_wire_check *check)
{
	u16 at_limit = 0, steady = 0;

	for (unsigned int wire = 0; wire <= check->cells; wire++) {
		if (is_at_limit(check, wire))
			at_limit |= BIT(wire);
		else if (is_steady(check, wire))
			steady |= BIT(wire);
	}

	check->open |= at_limit & check->at_limit;
	check->undecided &= ~(check->open | (steady & check->steady_once));
	check->steady_once |= steady;
	check->at_limit = at_limit;
}

/* A load widens a gap by two of its steps at most, and moves the other cells by one. */
static bool load_explains(const struct ltc6803_wire_check *check, unsigned int wire)
{
	unsigned int moved = 0;

	for (unsigned int cell = 0; cell < check->cells; cell++)
		moved += cell != wire && cell != wire - 1 &&
			 3 * (check->highest[cell] - check->lowest[cell]) > check->widening[wire];
	return moved >= 2 && 2 * moved > check->cells - 2;
}

static bool needs_another_pass(const struct ltc6803_wire_check *check, unsigned int passes)
{
	u16 suspect = check->at_limit;

	if (passes < LTC6803_WIRE_PASSES)
		return check->undecided;

	for (unsigned int wire = 1; wire < check->cells; wire++)
		if (check->widening[wire] > SUSPECT_UV)
			suspect |= BIT(wire);
	return passes < 2 * LTC6803_WIRE_PASSES && check->undecided & suspect;
}

static u32 cells_at_open_wires(const struct ltc6803_wire_check *check)
{
	/* A wire that was open stays so until it has proved sound. */
	u32 wires = check->was_open;

	for (unsigned int wire = 1; wire < check->cells; wire++)
		if (check->widening[wire] > APART_UV && !load_explains(check, wire))
			wires |= BIT(wire);
	wires = (wires & check->undecided) | check->open;
	return wires | wires >> 1;
}

u64 ltc6803_check_wires(struct cellmon *cm, u32 *open_wire)
{
	struct ltc6803 *ltc = cm->priv;
	u32 tested = ltc->scanned, undecided = tested;

	for (unsigned int i = 0; i < cm->num_chips; i++)
		begin_check(&ltc->wire_checks[i], &cm->chips[i], ltc->chips[i].cells.codes,
			    open_wire[i]);

	for (unsigned int passes = 1; undecided; passes++) {
		tested &= ~undecided | ltc6803_convert(ltc, 0, LTC6803_STOWAD, undecided);
		undecided &= tested;

		for (unsigned int i = 0; i < cm->num_chips; i++) {
			struct ltc6803_wire_check *check = &ltc->wire_checks[i];

			if (!(undecided & BIT(i)))
				continue;
			take_readings(check, cm->chips[i].inputs, ltc->chips[i].cells.codes);
			track_extremes(check);
			decide_wires(check);
			if (!needs_another_pass(check, passes))
				undecided &= ~BIT(i);
		}
	}

	for (unsigned int i = 0; i < cm->num_chips; i++)
		if (tested & BIT(i))
			open_wire[i] = to_inputs(cells_at_open_wires(&ltc->wire_checks[i]),
						 cm->chips[i].inputs);
	return ltc->all & ~tested;
}

int ltc6803_wires_setup(struct ltc6803 *ltc)
{
	ltc->wire_checks = devm_kcalloc(ltc->cm->dev, ltc->cm->num_chips,
					sizeof(*ltc->wire_checks), GFP_KERNEL);
	return ltc->wire_checks ? 0 : -ENOMEM;
}
