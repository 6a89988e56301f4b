/* SPDX-License-Identifier: GPL-2.0-only */
/* The monitors as test parameters, for what they all must do alike. */
#ifndef CELLMON_BOARDS_H
#define CELLMON_BOARDS_H

#include "harness.h"

/* Three chips of different sizes. @lsb_uv and @max_chips are the datasheets'. */
struct board {
	const char *name;
	const char *options;
	int cells;
	int bottom_cells;
	int lsb_uv;
	int max_chips;
};

static const struct board boards[] = {
	{ "ltc6803", "chips=3 cells=12,7,10", 29, 12, 1500, 32 },
	{ "ltc6813", "chips=3 cells=18,7,10", 35, 18, 100, 32 },
	{ "ata6870n", "chips=3 cells=6,4,3", 13, 6, 1527, 16 },
	{ "as8506c", "chips=3 cells=7,5,3", 15, 7, 1099, 63 },
};

/* The AS8506C, last, has no switches that the host can set. */
static inline const void *next_board(const void *previous, char *desc, size_t count)
{
	const struct board *board = previous ? (const struct board *)previous + 1 : boards;

	if (board == boards + count)
		return NULL;
	strscpy(desc, board->name, KUNIT_PARAM_DESC_SIZE);
	return board;
}

static inline const void *every_board(const void *previous, char *desc)
{
	return next_board(previous, desc, ARRAY_SIZE(boards));
}

static inline const void *switch_boards(const void *previous, char *desc)
{
	return next_board(previous, desc, ARRAY_SIZE(boards) - 1);
}

static inline struct rig *board_start(struct kunit *test)
{
	const struct board *board = test->param_value;

	return rig_start(test, board->name, board->options);
}

/* Long enough for the next scan, at the default rate, to have begun and ended. */
static inline void wait_for_scan(void)
{
	sleep_ms(900);
}

/* A measurement opens a switch for a moment, so one look is not enough. */
static inline bool bleeds(struct rig *rig, int n)
{
	s64 before = rig_sim_get(rig, "cell%d_bled_ms", n);

	sleep_ms(200);
	return rig_sim_get(rig, "cell%d_bled_ms", n) > before;
}

static inline s64 conversions(struct rig *rig)
{
	return rig_sim_get(rig, "conversions");
}

#endif
