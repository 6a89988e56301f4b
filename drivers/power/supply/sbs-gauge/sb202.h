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

/* From 1, and downwards through the command codes. */
#define SB202_THERMISTOR(n)		(0x2f - (n))
#define SB202_MIN_CELLS			2

#define SB202_MODE_BALANCING_1_TO_3	GENMASK(12, 10)
#define SB202_MODE_BALANCING_4		BIT(6)
#define SB202_MODE_NO_RECOVERY		BIT(5)
#define SB202_MODE_CURRENT_PROTECTION	BIT(4)
/* The FETs that are on, in the order of the two bits below. */
#define SB202_MODE_FETS			GENMASK(3, 2)

#define SB202_BOTH_FETS			(SB202_CHARGE_FET | SB202_DISCHARGE_FET)
#define SB202_CHARGE_FET		BIT(0)
#define SB202_DISCHARGE_FET		BIT(1)

/* The firmware acts in its main loop, which runs once a second. */
#define SB202_LOOP_MS			1100

/* These clear when read, and the second also at each turn of the main loop. */
#define SB202_STATUS_REGULATOR		BIT(13)
#define SB202_STATUS_PROTECTION		BIT(10)

/* sb202-control.c. The functions need the lock. */
extern const struct attribute_group sbs_gauge_sb202_control_group;
void sbs_gauge_sb202_observe_fets(struct sbs_gauge *gauge, u16 mode);
int sbs_gauge_sb202_fet_forced(struct sbs_gauge *gauge, u8 fet);
int sbs_gauge_sb202_force_fet(struct sbs_gauge *gauge, u8 fet, bool off);

/* sb202-storage.c */
extern const struct attribute_group sbs_gauge_sb202_storage_group;

/* sb202-trips.c. The functions need the lock. */
extern const struct attribute_group sbs_gauge_sb202_trips_group;
void sbs_gauge_sb202_count_trips(struct sbs_gauge *gauge, u8 command, u16 word);
void sbs_gauge_sb202_poll_trips(struct sbs_gauge *gauge);

/* sb202-auth.c */
extern const struct attribute_group sbs_gauge_sb202_auth_group;
void sbs_gauge_sb202_authenticate_if_due(struct sbs_gauge *gauge);

#endif
