/* SPDX-License-Identifier: GPL-2.0-only */
/* The Atmel SB202's extensions to the smart battery commands. */
#ifndef SBS_GAUGE_SB202_H
#define SBS_GAUGE_SB202_H

#include "sbs-gauge.h"

enum sb202_command {
	SB202_AUTHENTICATION	= 0x24,
	SB202_SHUNT		= 0x2a,
	SB202_FET_DISABLE	= 0x2b,
	SB202_STORAGE_MODE	= 0x2c,
	SB202_UNUSED		= 0x2f,
};

/* Both count from 1, and downwards through the command codes. */
#define SB202_THERMISTOR(n)		(0x2f - (n))
#define SB202_CELL(n)			(0x40 - (n))
#define SB202_THERMISTORS		2
#define SB202_MIN_CELLS			2
#define SB202_MAX_CELLS			4

#define SB202_MODE_BALANCING_1_TO_3	GENMASK(12, 10)
#define SB202_MODE_BALANCING_4		BIT(6)
#define SB202_MODE_NO_RECOVERY		BIT(5)
#define SB202_MODE_CURRENT_PROTECTION	BIT(4)
/* The FETs that are on, in the order of the two bits below. */
#define SB202_MODE_FETS			GENMASK(3, 2)

#define SB202_CHARGE_FET		BIT(0)
#define SB202_DISCHARGE_FET		BIT(1)

/* These clear when read. */
#define SB202_STATUS_REGULATOR		BIT(13)
#define SB202_STATUS_PROTECTION		BIT(10)

/* sbs-gauge-sb202.c. From the snapshot, under the lock. */
int sb202_cell_microvolts(struct sbs_gauge *gauge, unsigned int cell);
/* Bit 0 is cell 1. */
int sb202_balancing_cells(struct sbs_gauge *gauge);

/* sbs-gauge-sb202-control.c. The functions need the lock. */
extern const struct attribute_group sb202_control_group;
void sb202_observe_fets(struct sbs_gauge *gauge, u16 mode);
int sb202_fet_forced(struct sbs_gauge *gauge, u8 fet);
int sb202_force_fet(struct sbs_gauge *gauge, u8 fet, bool off);

/* sbs-gauge-sb202-auth.c */
extern const struct attribute_group sb202_auth_group;
void sb202_authenticate_if_due(struct sbs_gauge *gauge);

/* sbs-gauge-sb202-iio.c. Replaces the IIO device; a layout with no cells has none. */
int sb202_publish_iio(struct sbs_gauge *gauge, struct sbs_layout layout);

#endif
