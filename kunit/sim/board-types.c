// SPDX-License-Identifier: GPL-2.0-only
/* The list of the kinds of board. */
#define pr_fmt(fmt) "cellmon-sim: " fmt

#include <linux/string.h>

#include "board-types.h"

static const struct sim_board_type * const board_types[] = {
	&sim_ltc6803_board,
	&sim_ata6870n_board,
	&sim_sb202_board,
	&sim_sbs_board,
	&sim_as8506c_board,
	&sim_ltc681x_boards[0],
	&sim_ltc681x_boards[1],
	&sim_ltc681x_boards[2],
	&sim_ltc681x_boards[3],
};

const struct sim_board_type *sim_find_board_type(const char *name)
{
	char known[128];
	int length = 0;

	for (unsigned int i = 0; i < ARRAY_SIZE(board_types); i++) {
		if (!strcmp(name, board_types[i]->name))
			return board_types[i];
		length += scnprintf(known + length, sizeof(known) - length, " %s",
				    board_types[i]->name);
	}
	pr_err("no board is called \"%*pE\"; there are:%s\n", (int)strlen(name), name, known);

	return NULL;
}
