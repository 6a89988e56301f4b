/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Atmel ATA6870N: registers, and what the parts of the driver share.
 * Section and table numbers are those of datasheet 9317B-AUTO-06/14.
 *
 * A set of chips is a bit mask, with the bottom chip in bit 0.
 */
#ifndef ATA6870N_H
#define ATA6870N_H

#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/bits.h>
#include <linux/device.h>
#include <linux/iio/iio.h>
#include <linux/irq_work.h>
#include <linux/ktime.h>
#include <linux/types.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "iio/cellmon/cellmon.h"

struct clk;
struct gpio_desc;
struct pwm_device;
struct spi_device;

#define ATA6870N_MAX_CHIPS		16
#define ATA6870N_CELL_INPUTS		6
#define ATA6870N_ALL_INPUTS		GENMASK(5, 0)

/* Table 7-24, less the factory's registers. */
#define ATA6870N_REVID			0x00
#define   ATA6870N_REVID_REVISION	GENMASK(2, 0)
#define   ATA6870N_REVISION_B		2
#define   ATA6870N_REVID_MFIRST		BIT(3)
#define ATA6870N_CTRL			0x01
#define   ATA6870N_CTRL_TIMER		BIT(3)
#define   ATA6870N_CTRL_CHECKSUM	BIT(4)
#define ATA6870N_OPERATION		0x02
#define   ATA6870N_OP_START		BIT(0)
#define   ATA6870N_OP_CELLS		BIT(1)	/* if clear, the inputs are shorted */
#define   ATA6870N_OP_TEMP2		BIT(3)
#define   ATA6870N_OP_TEMP_ONLY		BIT(5)
#define ATA6870N_OP_STATUS		0x03
#define   ATA6870N_OP_ONGOING		1
#define ATA6870N_RSTR			0x04
#define   ATA6870N_RSTR_TIMER		BIT(1)
#define ATA6870N_IRQ_MASK		0x05	/* bits as in Status */
#define ATA6870N_STATUS			0x06
#define   ATA6870N_STATUS_DATA_READY	BIT(0)
#define   ATA6870N_STATUS_TIMER		BIT(1)
#define   ATA6870N_STATUS_COMM_ERROR	BIT(2)
#define   ATA6870N_STATUS_UNDERVOLTAGE	BIT(3)
#define   ATA6870N_STATUS_CHECK_ERROR	BIT(4)
#define   ATA6870N_STATUS_POWER_ON	BIT(5)
#define   ATA6870N_STATUS_TEST_MODE	BIT(6)
#define ATA6870N_UDV_STATUS		0x08
#define ATA6870N_DISCHARGE		0x09
#define ATA6870N_READ_SELECT		0x0a
#define ATA6870N_TIMER			0x0b
#define   ATA6870N_TIMER_DELAY		GENMASK(6, 0)
#define   ATA6870N_TIMER_PRESCALE	BIT(7)
#define ATA6870N_UDV_THRESHOLD		0x10
#define ATA6870N_DATA			0x11
#define ATA6870N_BURST			0x7f

/* Values of the Operation register. Measuring the cells includes TEMP1. */
#define ATA6870N_ABORT			ATA6870N_OP_CELLS
#define ATA6870N_MEASURE_OFFSETS	ATA6870N_OP_START
#define ATA6870N_MEASURE_CELLS		(ATA6870N_OP_START | ATA6870N_OP_CELLS)
#define ATA6870N_MEASURE_TEMP2		(ATA6870N_MEASURE_CELLS | ATA6870N_OP_TEMP2 | \
					 ATA6870N_OP_TEMP_ONLY)

#define ATA6870N_CODE_MASK		GENMASK(11, 0)

/* Results are indexed as ChannelReadSel counts: the cell inputs, then this. */
#define ATA6870N_TEMP_CHANNEL		6
#define ATA6870N_CHANNELS		7

/* Indices of the temperature inputs among the core's auxiliary ones. */
#define ATA6870N_TEMP1			0
#define ATA6870N_TEMP2			1

/* Identification, control, a burst and the checksum. */
#define ATA6870N_MAX_FRAME		(2 + 1 + 2 * ATA6870N_CHANNELS + 1)

/* How often anything is tried before it counts as failed. */
#define ATA6870N_ATTEMPTS		4

/* For the input filters to recover from the drop that bleeding causes. */
#define ATA6870N_SETTLE_MS		10

/* Table 7-7: 0 to 5 V, which may read 20 mV off. */
#define ATA6870N_MIN_UV			(-20000)
#define ATA6870N_MAX_UV			5020000
#define ATA6870N_TEMPREF_UV		1200000

/**
 * struct ata6870n_chip - what the driver knows of one chip
 * @codes: its result registers, as last read
 * @offsets: the codes for 0 V
 * @temp2: the code of TEMP2 in the last scan that measured it
 * @threshold: its undervoltage threshold register, or 0 if that is yet to be set
 * @requested: the inputs that the core wants discharged
 * @closed: its discharge register, as last read back
 * @err: why it last failed
 * @excited_at: since when it has had the supply that TEMPREF comes from
 */
struct ata6870n_chip {
	u16 codes[ATA6870N_CHANNELS];
	u16 offsets[ATA6870N_CHANNELS];
	u16 temp2;
	u16 threshold;
	u8 requested;
	u8 closed;
	int err;
	ktime_t excited_at;
};

/**
 * struct ata6870n_timer - the low-frequency timer of the bottom chip
 * @trigger: its IIO trigger; NULL without an interrupt line
 * @tick: fires @trigger, which takes interrupt context
 * @service: acknowledges the timer between scans, and notices if it stops
 * @serviced: when @service last ran, in jiffies
 * @started: when the present period began
 * @period: the LFTimer register
 * @triggering: @trigger has a consumer
 * @running: the timer should run, for @trigger or to wake the system
 * @waking: the interrupt is set to wake the system
 */
struct ata6870n_timer {
	struct iio_trigger *trigger;
	struct irq_work tick;
	struct delayed_work service;
	unsigned long serviced;
	ktime_t started;
	u8 period;
	bool triggering;
	bool running;
	bool waking;
};

/**
 * struct ata6870n - a chain; once it is registered, only the scanner works on it
 * @cm: the core's view of it
 * @spi: the bus device
 * @clk: CLK, unless that is @pwm
 * @pwm: CLK, unless that is @clk
 * @powerdown: optional; powers the whole chain down
 * @sck_hz: the SPI clock
 * @effective_sck_hz: what the controller makes of it
 * @gap_ns: the pause that CLK needs around each frame
 * @conversion_ns: the length of a conversion
 * @clocked: CLK is running
 * @powered: @powerdown is released
 * @checksum: the chips are run with their checksum on
 * @toggle_differs: a write that turns the checksum on or off is framed for the
 *	new setting, and not for the old one
 * @length: the chips in the chain, described or not; the most possible until they are counted
 * @all: every described chip
 * @trusted: chips whose configuration is verified and not since put in doubt
 * @configured: chips that were configured after the chain was last powered up
 * @checksummed: chips thought to have their checksum on
 * @calibrated: chips with usable offsets
 * @was_reset: chips whose reset the core has yet to hear of
 * @holding: chips whose result registers hold what the last scan reported
 * @may_bleed: chips that were told to close a switch and not since seen with none closed
 * @test_passed: chips that have passed the part of the self test that is running
 * @bus_free: when the next frame may start
 * @settled: when the inputs will have settled from the last switching
 * @power_on_allowed: when the last power-down has lasted for long enough
 * @calibration_due: when to measure the offsets again, on the boot time clock
 * @power_cycle_allowed: the earliest time for another power cycle
 * @power_cycle_due: the next scan starts with one
 * @failed_scans: scans in a row in which a chip failed
 * @next_switch_check: the chip whose switches the next scan checks
 * @irq_armed: bit 0 is set while the interrupt is enabled
 * @irq_lost: the last conversion ended without an interrupt
 * @converting: the interrupt is for @irq_wait and not for @timer
 * @irq_wait: woken by the interrupt
 * @timer: the low-frequency timer
 * @chips: the chips, bottom first
 * @tx: the frame to send
 * @rx: its reply
 */
struct ata6870n {
	struct cellmon *cm;
	struct spi_device *spi;
	struct clk *clk;
	struct pwm_device *pwm;
	struct gpio_desc *powerdown;
	u32 sck_hz;
	u32 effective_sck_hz;
	u32 gap_ns;
	u32 conversion_ns;
	bool clocked;
	bool powered;
	bool checksum;
	bool toggle_differs;

	unsigned int length;
	unsigned long all;
	unsigned long trusted;
	unsigned long configured;
	unsigned long checksummed;
	unsigned long calibrated;
	unsigned long was_reset;
	unsigned long holding;
	unsigned long may_bleed;
	unsigned long test_passed;

	ktime_t bus_free;
	ktime_t settled;
	ktime_t power_on_allowed;
	ktime_t calibration_due;
	ktime_t power_cycle_allowed;
	bool power_cycle_due;
	unsigned int failed_scans;
	unsigned int next_switch_check;

	unsigned long irq_armed;
	bool irq_lost;
	bool converting;
	wait_queue_head_t irq_wait;
	struct ata6870n_timer timer;

	struct ata6870n_chip chips[ATA6870N_MAX_CHIPS];

	u8 tx[ATA6870N_MAX_FRAME] __aligned(IIO_DMA_MINALIGN);
	u8 rx[ATA6870N_MAX_FRAME];
};

#define ata6870n_for_each(chip, set) for_each_set_bit(chip, &(set), ATA6870N_MAX_CHIPS)

static inline bool ata6870n_is_revision_b(int revid)
{
	return FIELD_GET(ATA6870N_REVID_REVISION, revid) == ATA6870N_REVISION_B;
}

static inline bool ata6870n_is_strapped(unsigned int chip, int revid)
{
	return !!(revid & ATA6870N_REVID_MFIRST) == !chip;
}

/* A file calls only those that stand before it here. */

/* bus.c: frames */
void ata6870n_bus_init(void);
unsigned long ata6870n_last_irq_word(struct ata6870n *ata);
int ata6870n_poll_irq_word(struct ata6870n *ata);
int ata6870n_write_framed(struct ata6870n *ata, unsigned long chips, u8 reg, u16 value,
			  bool checksum);
int ata6870n_write(struct ata6870n *ata, unsigned long chips, u8 reg, u16 value);
int ata6870n_read_steady(struct ata6870n *ata, unsigned int chip, u8 reg);
int ata6870n_read_once(struct ata6870n *ata, unsigned int chip, u8 reg);
int ata6870n_read(struct ata6870n *ata, unsigned int chip, u8 reg);
int ata6870n_read_codes(struct ata6870n *ata, unsigned int chip, bool twice);
int ata6870n_setup_spi(struct ata6870n *ata, u32 clk_hz);

/* clock.c: CLK */
int ata6870n_get_clock(struct ata6870n *ata);
int ata6870n_start_clock(struct ata6870n *ata);
void ata6870n_stop_clock(struct ata6870n *ata);

/* power.c: the power-down line */
int ata6870n_get_powerdown(struct ata6870n *ata);
unsigned int ata6870n_power_up_us(const struct ata6870n *ata);
int ata6870n_power_up(struct ata6870n *ata);
void ata6870n_power_down(struct ata6870n *ata);
void ata6870n_cycle_power(struct ata6870n *ata);
void ata6870n_count_scan(struct ata6870n *ata, bool failed);

/* timer.c: the periods and ticks of the low-frequency timer */
u32 ata6870n_timer_period_us(u8 period);
u8 ata6870n_timer_period_for(u32 microhertz);
bool ata6870n_timer_is_due(struct ata6870n *ata);
bool ata6870n_timer_is_late(struct ata6870n *ata);
void ata6870n_timer_elapsed(struct ata6870n *ata);
void ata6870n_timer_interrupt(struct ata6870n *ata);
void ata6870n_timer_set_timeout(struct ata6870n *ata);

/* irq.c: the interrupt line */
int ata6870n_request_irq(struct ata6870n *ata);
void ata6870n_arm_irq(struct ata6870n *ata);
bool ata6870n_wait_for_irq(struct ata6870n *ata, ktime_t deadline);

/* config.c: keeping the chips' registers as they should be */
void ata6870n_distrust(struct ata6870n *ata, unsigned long chips, int err);
void ata6870n_update(struct ata6870n *ata, unsigned long chips, u8 reg, const u16 *values);
void ata6870n_update_alike(struct ata6870n *ata, unsigned long chips, u8 reg, u16 value);
void ata6870n_drive_switches(struct ata6870n *ata, unsigned long bleeding, bool verify);
int ata6870n_read_status(struct ata6870n *ata, unsigned int chip);
int ata6870n_set_checksum(struct ata6870n *ata, unsigned int chip);
void ata6870n_configure_timer(struct ata6870n *ata);
void ata6870n_configure(struct ata6870n *ata);

/* identify.c: the chain against its description */
int ata6870n_find_chain(struct ata6870n *ata);

/* switches.c: the core's requests */
u64 ata6870n_set_switches(struct cellmon *cm, const u32 *closed);
void ata6870n_open_switches(struct ata6870n *ata);

/* convert.c: one conversion */
unsigned long ata6870n_convert(struct ata6870n *ata, unsigned long chips, u8 operation);
unsigned long ata6870n_collect(struct ata6870n *ata, unsigned long chips, u8 operation);

/* scan.c: conversions to microvolts */
ktime_t ata6870n_scan_time(const struct ata6870n *ata);
void ata6870n_calibrate(struct ata6870n *ata, unsigned long chips);
void ata6870n_scan(struct cellmon *cm, const struct cellmon_scan_request *request,
		   struct cellmon_result *results);
void ata6870n_reread(struct cellmon *cm, const struct cellmon_scan_request *request, u64 chips,
		     struct cellmon_result *results);

/* self-test.c */
bool ata6870n_self_test(struct cellmon *cm, unsigned int step, struct cellmon_verdict *verdicts);

/* trigger.c: the timer's users */
void ata6870n_timer_suspend(struct cellmon *cm, bool may_wake);
void ata6870n_timer_resume(struct cellmon *cm);
int ata6870n_register_trigger(struct ata6870n *ata);

#endif
