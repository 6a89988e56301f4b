/* SPDX-License-Identifier: GPL-2.0-only */
/* The kinds of board. Each is defined beside its model and listed in board-types.c. */
#ifndef SIM_BOARD_TYPES_H
#define SIM_BOARD_TYPES_H

#include "board.h"

extern const struct sim_board_type sim_ltc6803_board;
extern const struct sim_board_type sim_ltc681x_boards[4];
extern const struct sim_board_type sim_ata6870n_board;
extern const struct sim_board_type sim_as8506c_board;
extern const struct sim_board_type sim_sb202_board;
extern const struct sim_board_type sim_sbs_board;

/* Logs the known names and returns NULL if there is no such type. */
const struct sim_board_type *sim_find_board_type(const char *name);

#endif
