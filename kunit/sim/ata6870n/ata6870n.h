/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of the ATA6870N model share. Section numbers are the datasheet's. */
#ifndef SIM_ATA6870N_H
#define SIM_ATA6870N_H

#include <linux/bits.h>

#include "sim/providers.h"
#include "sim/pack/stack.h"

#define ATA_CELL_INPUTS		6
#define ATA_TEMP_CHANNEL	ATA_CELL_INPUTS
#define ATA_CHANNELS		(ATA_CELL_INPUTS + 1)
#define ATA_MAX_DATA_BYTES	(2 * ATA_CHANNELS)
#define ATA_TEMPREF_UV		1200000

enum ata_address {
	ATA_REV_ID = 0x00,
	ATA_CTRL = 0x01,
	ATA_OPERATION = 0x02,
	ATA_OP_STATUS = 0x03,
	ATA_RSTR = 0x04,
	ATA_IRQ_MASK = 0x05,
	ATA_STATUS = 0x06,
	ATA_UDV_STATUS = 0x08,
	ATA_DISCH_SEL = 0x09,
	ATA_READ_SEL = 0x0a,
	ATA_LF_TIMER = 0x0b,
	ATA_TEST_1 = 0x0c,
	ATA_TEST_2 = 0x0d,
	ATA_UDV_THRESH = 0x10,
	ATA_DATA = 0x11,
	ATA_TEST_3 = 0x12,
	ATA_STORED_REGISTERS,
	ATA_BURST = 0x7f,
};

#define ATA_CTRL_TEST_MODE	BIT(2)
#define ATA_CTRL_TIMER		BIT(3)
#define ATA_CTRL_CHECKSUM	BIT(4)

#define ATA_OP_REQUEST		BIT(0)
#define ATA_OP_CELLS		BIT(1)
#define ATA_OP_FORBIDDEN	BIT(2)
#define ATA_OP_TEMP2		BIT(3)
#define ATA_OP_NO_TEMP		BIT(4)
#define ATA_OP_TEMP_ONLY	BIT(5)

enum ata_op_status { ATA_IDLE, ATA_ONGOING, ATA_FINISHED, ATA_CANCELLED };

#define ATA_DATA_READY		BIT(0)
#define ATA_TIMER_DONE		BIT(1)
#define ATA_COMM_ERROR		BIT(2)
#define ATA_UNDERVOLTAGE	BIT(3)
#define ATA_CHK_ERROR		BIT(4)
#define ATA_POWER_ON		BIT(5)
#define ATA_TEST_MODE_ON	BIT(6)
#define ATA_IRQ_SOURCES		GENMASK(4, 0)

/* @bits are those of each byte or word that the datasheet defines. */
struct ata_register {
	u8 bytes;
	bool readable;
	bool writable;
	bool factory;
	u16 bits;
	u16 reset;
};

enum ata_fault { ATA_HEALTHY, ATA_FAULT_LASTING, ATA_FAULT_UNTIL_RESET };

struct ata_chip {
	struct ata_board *board;
	struct ata_chip *above;
	struct sim_chip *wiring;
	u16 regs[ATA_STORED_REGISTERS];

	u16 offsets[ATA_CHANNELS];
	u16 results[ATA_CHANNELS];
	/* The conversion under way: its inputs, and when it ends if CLK goes on. */
	int sampled_uv[ATA_CHANNELS];
	ktime_t conversion_end;
	/* A fault may have hidden from the host what became of the last request. */
	ktime_t requested;
	bool host_misled;

	/* The count is the time since @timer_zero while it runs, else @timer_held. */
	ktime_t timer_zero;
	s64 timer_held;
	ktime_t timer_writable;

	/* What this chip answers in the current frame. */
	u8 reply[ATA_MAX_DATA_BYTES + 1];

	int revision;
	bool mfirst;
	bool pow_ena;
	int stuck_ready;
	int never_ready;
	int burst_flips;
};

struct ata_frame {
	ktime_t start;
	/* The chips are off or have no CLK. */
	bool unheard;
	/* The chips cannot follow its timing. */
	bool garbled;
	u16 irq_word;
	u16 identification;
	/* MOSI from the control field on. */
	u8 body[1 + ATA_MAX_DATA_BYTES + 1];
};

enum ata_checksum_sender { ATA_CHIP_SENDS, ATA_HOST_SENDS };

struct ata_board {
	struct cellmon_sim *sim;
	struct ata_chip *chips;

	struct sim_clock clock;
	ktime_t clock_changed;
	struct sim_pin irq;
	bool has_irq;
	struct sim_pin pd_n;
	/* Counted from the bottom. The highest of them loses its supply at @power_ends. */
	unsigned int powered_chips;
	ktime_t power_ends;
	ktime_t accessible;

	struct ata_frame frame;
	bool selected;
	ktime_t last_frame_end;

	unsigned int read_checksum;
	bool enable_has_checksum;
	bool pull_ups;
	bool power_down_ripples;
	unsigned int oscillator_hz;
	int offset_drift;
	int temp_gain_error;
	bool undefined_bits;
	bool irq_lost;
	s64 checksum_errors;
};

static inline bool ata_reachable(const struct ata_chip *chip)
{
	return chip->wiring->index < chip->wiring->stack->reachable_chips;
}

/* board.c */
void ata_advance(struct cellmon_sim *sim);
s64 ata_clock_ns(const struct ata_board *board, unsigned int periods);
u16 ata_irq_word(struct ata_board *board);
bool ata_outputs_float_high(const struct ata_board *board);

/* spi.c: frames */
extern const struct sim_spi_chip ata_spi_chip;
void ata_spi_clock_stopped(struct ata_board *board);

/* registers.c. An access returns the rule that it breaks, or NULL. */
const struct ata_register *ata_find_register(unsigned int address);
const char *ata_check_value(unsigned int address, u16 value);
const char *ata_read(struct ata_chip *chip, unsigned int address, u8 *data);
const char *ata_write(struct ata_chip *chip, unsigned int address, u16 value);
void ata_reset(struct ata_chip *chip, ktime_t when);
s64 ata_timer_period_ns(const struct ata_chip *chip);
/* Catch up with @until, and return when the chip may next interrupt. */
ktime_t ata_chip_advance(struct ata_chip *chip, ktime_t until);

/* adc.c: the analogue side */
void ata_start_conversion(struct ata_chip *chip);
void ata_finish_conversion(struct ata_chip *chip);
void ata_set_discharge(struct ata_chip *chip, u8 inputs, ktime_t when);

#endif
