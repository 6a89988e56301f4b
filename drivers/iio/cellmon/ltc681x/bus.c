// SPDX-License-Identifier: GPL-2.0-only
/* LTC681x: frames, their packet error codes, and waking the ports that carry them. */
#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/once.h>
#include <linux/string.h>

#include "compat/unaligned.h"
#include "iio/cellmon/ltc-spi.h"
#include "ltc681x.h"

/* t5, t6 and t7 */
#define CS_GUARD_NS	1000

/* The 15-bit code is kept shifted left, as it is sent. */
#define PEC_POLYNOMIAL	(0x4599 << 1)
#define PEC_SEED	(0x0010 << 1)

#define ADDRESSED	BIT(15)
#define ADDRESS_SHIFT	11

/* A port goes idle after 4.0 to 7.5 ms. The margin is for reaching the wire. */
#define MAY_IDLE_US	3500
#define MUST_IDLE_US	7500
#define READY_US	10

static u16 pec_table[256];

static void fill_pec_table(void)
{
	for (unsigned int byte = 0; byte < ARRAY_SIZE(pec_table); byte++) {
		u16 code = byte << BITS_PER_BYTE;

		for (unsigned int bit = 0; bit < BITS_PER_BYTE; bit++)
			code = code << 1 ^ (code & BIT(15) ? PEC_POLYNOMIAL : 0);
		pec_table[byte] = code;
	}
}

static u16 pec(const u8 *bytes, size_t len)
{
	u16 code = PEC_SEED;

	while (len--)
		code = code << BITS_PER_BYTE ^ pec_table[code >> BITS_PER_BYTE ^ *bytes++];
	return code;
}

static void append_pec(u8 *bytes, size_t len)
{
	put_unaligned_be16(pec(bytes, len), bytes + len);
}

static bool packet_is_valid(const u8 *packet)
{
	return pec(packet, LTC681X_GROUP_BYTES) == get_unaligned_be16(packet + LTC681X_GROUP_BYTES);
}

static unsigned int chips_in_frame(const struct ltc681x *ltc)
{
	return ltc681x_is_addressed(ltc) ? 1 : ltc->cm->num_chips;
}

/* The bits of a command that pick @chip; none in a daisy chain. */
static u16 address(const struct ltc681x *ltc, unsigned int chip)
{
	if (!ltc681x_is_addressed(ltc))
		return 0;
	return ADDRESSED | ltc->board.addresses[chip] << ADDRESS_SHIFT;
}

/* Send the first @count transfers as one message, which takes at least @least_ns. */
static int send(struct ltc681x *ltc, unsigned int count, u64 least_ns)
{
	struct ltc681x_bus *bus = &ltc->bus;
	ktime_t start = ktime_get();
	int ret;

	/* Unlike cs_inactive, this counts the time spent on the last reply. */
	if (start - bus->quiet_since < CS_GUARD_NS)
		ndelay(CS_GUARD_NS);

	ret = spi_sync_transfer(bus->spi, bus->transfers, count);
	bus->quiet_since = ktime_get();
	if (ret)
		cellmon_count(ltc->cm, CELLMON_COUNT_BUS_ERRORS);
	else
		bus->active_until = ktime_add_ns(start, least_ns);
	return ret;
}

static bool may_be_idle(const struct ltc681x_bus *bus)
{
	return ktime_us_delta(ktime_get(), bus->active_until) > MAY_IDLE_US;
}

static void send_pulses(struct ltc681x *ltc, unsigned int count, unsigned int apart_us,
			unsigned int then_wait_us)
{
	struct ltc681x_bus *bus = &ltc->bus;
	unsigned int pulse_us = min(bus->byte_ns / 1000, apart_us - 1);

	for (unsigned int i = 0; i < count; i++)
		bus->transfers[i] = (struct spi_transfer){
			.tx_buf = &bus->pulse,
			.len = 1,
			.cs_change = i < count - 1,
			.cs_change_delay = { apart_us - pulse_us, SPI_DELAY_UNIT_USECS },
		};
	send(ltc, count, (u64)(count - 1) * apart_us * NSEC_PER_USEC);
	cellmon_sleep_until(ktime_add_us(bus->quiet_since, then_wait_us - pulse_us));
}

/*
 * One pulse of chip select ripples up a chain of idle ports. It stops at a port
 * that is awake, and from sleep it is too slow: then each port needs its own.
 */
static void wake_ports(struct ltc681x *ltc)
{
	unsigned int ports = chips_in_frame(ltc) + ltc->board.has_bridge;
	struct ltc681x_bus *bus = &ltc->bus;
	ktime_t now = ktime_get();

	if (may_be_idle(bus) &&
	    (ltc->silent || ktime_ms_delta(now, bus->last_command) > LTC681X_WATCHDOG_MS))
		bus->link = LTC681X_LINK_ASLEEP;

	if (bus->link == LTC681X_LINK_ASLEEP)
		send_pulses(ltc, ports, LTC681X_WAKE_US, LTC681X_WAKE_US);
	else if (bus->link == LTC681X_LINK_IDLE)
		send_pulses(ltc, ports, READY_US, READY_US);
	else if (bus->ripples && ktime_us_delta(now, bus->quiet_since) > MUST_IDLE_US)
		send_pulses(ltc, 1, READY_US, ports * READY_US);
	bus->link = LTC681X_LINK_READY;

	/* This thread can be held up while it wakes them, too. */
	for (unsigned int n = 0; n < LTC681X_TRIES && may_be_idle(bus); n++)
		send_pulses(ltc, ports, READY_US, READY_US);
}

/* Send @command and the @len bytes that follow it in tx. Returns what came back with those. */
static const u8 *exchange(struct ltc681x *ltc, u16 command, size_t len, u32 speed_hz)
{
	struct ltc681x_bus *bus = &ltc->bus;
	size_t most = spi_max_transfer_size(bus->spi);
	struct spi_transfer *transfer = bus->transfers;

	put_unaligned_be16(command, bus->tx);
	append_pec(bus->tx, sizeof(command));
	len += LTC681X_COMMAND_BYTES;
	wake_ports(ltc);

	/* Chip select stays low, however small the controller's transfers. */
	for (size_t done = 0; done < len; done += transfer++->len)
		*transfer = (struct spi_transfer){
			.tx_buf = bus->tx + done,
			.rx_buf = bus->rx + done,
			.len = min(most, len - done),
			.speed_hz = speed_hz,
		};

	bus->last_command = ktime_get();
	if (send(ltc, transfer - bus->transfers, (u64)len * bus->byte_ns))
		return NULL;
	cellmon_trace_frame(ltc->cm, bus->tx, bus->rx, len);
	return bus->rx + LTC681X_COMMAND_BYTES;
}

/* Follow @command with @len bytes of clocks, at the usual speed if @speed_hz is 0. */
const u8 *ltc681x_clock_out(struct ltc681x *ltc, u16 command, size_t len, u32 speed_hz)
{
	memset(ltc->bus.tx + LTC681X_COMMAND_BYTES, 0xff, len);
	return exchange(ltc, command, len, speed_hz);
}

/* To every chip. Nothing is acknowledged: only the effect tells the outcome. */
void ltc681x_command(struct ltc681x *ltc, u16 command)
{
	if (command == LTC681X_CLRSTAT)
		ltc->thsd_forced = ltc->all;
	exchange(ltc, command, 0, 0);
}

static void pack(u8 *packet, const struct ltc681x_chip *chip)
{
	memcpy(packet, chip->data, LTC681X_GROUP_BYTES);
	append_pec(packet, LTC681X_GROUP_BYTES);
}

/* Write each chip's data to a register group. */
void ltc681x_write(struct ltc681x *ltc, u16 command)
{
	u8 *packets = ltc->bus.tx + LTC681X_COMMAND_BYTES;
	unsigned int count = ltc->cm->num_chips;

	if (ltc681x_is_addressed(ltc)) {
		for (unsigned int i = 0; i < count; i++) {
			pack(packets, &ltc->chips[i]);
			exchange(ltc, command | address(ltc, i), LTC681X_PACKET_BYTES, 0);
		}
		return;
	}

	/* The top chip's packet has the furthest to go. */
	for (unsigned int i = 0; i < count; i++)
		pack(packets + (count - 1 - i) * LTC681X_PACKET_BYTES, &ltc->chips[i]);
	exchange(ltc, command, count * LTC681X_PACKET_BYTES, 0);
}

/* Any read of status group B clears the flag, whatever it was meant for. */
static void note_thermal_shutdown(struct ltc681x *ltc, unsigned int chip, const u8 *packet)
{
	if (packet[5] & LTC681X_STATB5_THSD && !(ltc->thsd_forced & BIT(chip)))
		ltc->chips[chip].faults |= CELLMON_FAULT_DIE_SHUTDOWN;
	ltc->thsd_forced &= ~BIT(chip);
}

/* Returns which of @chips answered. Adds to @mute those that sent nothing at all. */
static u32 read_once(struct ltc681x *ltc, u16 command, u32 chips, u32 *mute)
{
	const u8 *packets = NULL, *packet;
	unsigned int i;
	u32 good = 0;

	if (!ltc681x_is_addressed(ltc))
		packets = ltc681x_clock_out(ltc, command, ltc->cm->num_chips * LTC681X_PACKET_BYTES,
					    0);

	ltc681x_for_each_chip(i, ltc681x_is_addressed(ltc) ? chips : ltc->all) {
		if (ltc681x_is_addressed(ltc))
			packet = ltc681x_clock_out(ltc, command | address(ltc, i),
						   LTC681X_PACKET_BYTES, 0);
		else
			packet = packets ? packets + i * LTC681X_PACKET_BYTES : NULL;

		if (packet && packet_is_valid(packet)) {
			if (command == LTC681X_RDSTATB)
				note_thermal_shutdown(ltc, i, packet);
			if (chips & BIT(i))
				memcpy(ltc->chips[i].data, packet, LTC681X_GROUP_BYTES);
			good |= BIT(i);
		} else if (!packet || !memchr_inv(packet, 0xff, LTC681X_PACKET_BYTES)) {
			*mute |= BIT(i);
		}
	}
	if (chips & ~good & ~*mute)
		cellmon_count(ltc->cm, CELLMON_COUNT_CHECKSUM_ERRORS);
	return good & chips;
}

/* Read a register group into the data of @chips. Returns those that answered. */
u32 ltc681x_read(struct ltc681x *ltc, u16 command, u32 chips)
{
	u32 good = 0;

	for (unsigned int n = 1; chips; n++) {
		u32 mute = 0;

		good |= read_once(ltc, command, chips, &mute);
		chips &= ltc681x_expected(ltc) & ~good;
		if (!chips || n == LTC681X_TRIES)
			break;

		/* A port went idle while this thread did not run, or else a chip has reset. */
		if (chips & mute) {
			ltc->bus.link = n == 1 ? LTC681X_LINK_IDLE : LTC681X_LINK_ASLEEP;
			ltc->bus.ripples = false;
		}
		cellmon_count(ltc->cm, CELLMON_COUNT_RETRIES);
	}
	return good;
}

/* The least time to read or write one register group of every chip. */
unsigned int ltc681x_group_us(const struct ltc681x *ltc)
{
	unsigned int count = ltc->cm->num_chips, commands = ltc681x_is_addressed(ltc) ? count : 1;

	return div_u64((u64)ltc->bus.byte_ns *
		       (commands * LTC681X_COMMAND_BYTES + count * LTC681X_PACKET_BYTES),
		       NSEC_PER_USEC);
}

static void warn_of_extra_chip(struct ltc681x *ltc)
{
	size_t described = ltc->cm->num_chips * LTC681X_PACKET_BYTES;
	const u8 *packets;

	if (ltc681x_is_addressed(ltc) ||
	    LTC681X_COMMAND_BYTES + described + LTC681X_PACKET_BYTES >
	    spi_max_message_size(ltc->bus.spi))
		return;

	send_pulses(ltc, 1, LTC681X_WAKE_US, LTC681X_WAKE_US);
	packets = ltc681x_clock_out(ltc, LTC681X_RDCFGA, described + LTC681X_PACKET_BYTES, 0);
	if (packets && packet_is_valid(packets + described))
		dev_warn(ltc->cm->dev,
			 "the chain is longer than cells-per-chip says: its top is not watched\n");
}

static int explain_silence(struct ltc681x *ltc)
{
	const u8 *packet = ltc681x_clock_out(ltc, LTC681X_RDCFGA | address(ltc, 0),
					     LTC681X_PACKET_BYTES, 0);
	struct device *dev = ltc->cm->dev;

	if (!packet)
		return dev_err_probe(dev, -EIO, "the SPI controller fails\n");
	if (!memchr_inv(packet, 0xff, LTC681X_PACKET_BYTES))
		return dev_err_probe(dev, -ENODEV,
				     "every byte reads FF: check the supply, the wiring, chip select, the ISOMD strap, the SPI mode and whether the part is a -1 or a -2\n");
	if (!memchr_inv(packet, 0, LTC681X_PACKET_BYTES))
		return dev_err_probe(dev, -ENODEV,
				     "every byte reads 00: SDO needs a pull-up resistor\n");
	return dev_err_probe(dev, -ENODEV,
			     "no reply has a valid PEC: check for noise, or lower spi-max-frequency\n");
}

/* At probe: every described chip answers, or the likely reason why not. */
int ltc681x_check_chain(struct ltc681x *ltc)
{
	u32 good = ltc681x_read(ltc, LTC681X_RDCFGA, ltc->all);
	unsigned int missing;

	if (good == ltc->all) {
		warn_of_extra_chip(ltc);
		return 0;
	}
	if (!good)
		return explain_silence(ltc);

	missing = ffz(good);
	if (ltc681x_is_addressed(ltc))
		return dev_err_probe(ltc->cm->dev, -ENODEV,
				     "chip%u does not answer at address %u: check its supply, its straps and adi,addresses\n",
				     missing + 1, ltc->board.addresses[missing]);
	return dev_err_probe(ltc->cm->dev, -ENODEV,
			     "chip%u of %u does not answer: check its supply, its ISOMD strap, the link below it and cells-per-chip\n",
			     missing + 1, ltc->cm->num_chips);
}

int ltc681x_bus_setup(struct ltc681x *ltc)
{
	size_t longest = LTC681X_COMMAND_BYTES + chips_in_frame(ltc) * LTC681X_PACKET_BYTES;
	struct ltc681x_bus *bus = &ltc->bus;
	struct spi_device *spi = bus->spi;
	size_t transfers;
	int ret;

	DO_ONCE_SLEEPABLE(fill_pec_table);

	ret = ltc_spi_check_limits(ltc->cm, spi, longest);
	if (ret)
		return ret;

	/* An LTC6820 has pins for its mode. */
	if (!ltc->board.has_bridge)
		spi->mode |= SPI_MODE_3;
	ltc_spi_lengthen_delay(&spi->cs_setup, CS_GUARD_NS);
	ltc_spi_lengthen_delay(&spi->cs_hold, CS_GUARD_NS);
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(&spi->dev, ret, "the SPI controller cannot do mode %lu\n",
				     spi->mode & SPI_MODE_X_MASK);

	bus->byte_ns = BITS_PER_BYTE * (NSEC_PER_SEC / spi->max_speed_hz);
	bus->link = LTC681X_LINK_ASLEEP;
	bus->ripples = true;
	bus->pulse = 0xff;
	transfers = max_t(size_t, LTC681X_FRAME_BYTES / spi_max_transfer_size(spi),
			  ltc->cm->num_chips) + 1;
	bus->transfers = devm_kcalloc(&spi->dev, transfers, sizeof(*bus->transfers), GFP_KERNEL);
	return bus->transfers ? 0 : -ENOMEM;
}
