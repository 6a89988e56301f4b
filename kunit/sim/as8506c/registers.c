// SPDX-License-Identifier: GPL-2.0-only
/* AS8506C model: the registers, who may reach them and what resets them (figures 47 to 98). */

#include "as8506c.h"

#define EXISTS		BIT(0)
#define ON_VSUP		BIT(1)	/* outlasts SLEEP; the others reset with V5V */
#define HOST_ONLY	BIT(2)

/* Figure 76 prints X for every bit, so a host may count on no value. */
#define THRESHOLDS_AT_RESET	0x5a

/* The OTP bits above the 19 of the chip ID are trim, and arbitrary here. */
#define OTP_TRIM	0x6d3b92c47ea80000ULL

static const struct {
	u8 flags;
	u8 writable;
	u8 reset;
} layout[AMS_REGISTERS] = {
	[AMS_DETECTED ... AMS_LINK_STATUS] = { EXISTS },
	[AMS_TOP_ADDRESS]	= { EXISTS | ON_VSUP, 0x3f },
	[AMS_OWN_ADDRESS]	= { EXISTS | ON_VSUP },
	[AMS_LINK_SPEED]	= { EXISTS | ON_VSUP | HOST_ONLY, 0x03 },
	[AMS_THRESHOLDS]	= { EXISTS | ON_VSUP, 0xff, THRESHOLDS_AT_RESET },
	[AMS_TIMER]		= { EXISTS | ON_VSUP, 0xff },
	[AMS_REFERENCE]		= { EXISTS | ON_VSUP, 0xff },
	[AMS_REFERENCE + 1]	= { EXISTS | ON_VSUP, 0x0f },
	[AMS_UPPER_LIMIT]	= { EXISTS | ON_VSUP, 0xff },
	[AMS_UPPER_LIMIT + 1]	= { EXISTS | ON_VSUP, 0x0f },
	[AMS_LOWER_LIMIT]	= { EXISTS | ON_VSUP, 0xff },
	[AMS_LOWER_LIMIT + 1]	= { EXISTS | ON_VSUP, 0x0f },
	[AMS_LINK_TARGET]	= { EXISTS | HOST_ONLY, 0x3f },
	[AMS_LINK_REGISTER]	= { EXISTS | HOST_ONLY, 0x3f },
	[AMS_LINK_WRITE_DATA]	= { EXISTS | HOST_ONLY, 0xff },
	[AMS_LINK_COMMAND]	= { EXISTS | HOST_ONLY, 0x0f },
	[AMS_LINK_READ_DATA]	= { EXISTS | ON_VSUP, 0xff },
	[AMS_FEATURES]		= { EXISTS | ON_VSUP, 0x77 },
	[AMS_PAD]		= { EXISTS | HOST_ONLY, 0x03, 0x02 },
	[AMS_OTP ... AMS_OTP_END] = { EXISTS },
};

/* The loss of V5V, or with @vsup of both supplies. */
void ams_reset_registers(struct ams_chip *chip, bool vsup)
{
	unsigned int address;

	for (address = 0; address < AMS_REGISTERS; address++)
		if (vsup || !(layout[address].flags & ON_VSUP))
			chip->regs[address] = layout[address].reset;
}

void ams_load_otp(struct ams_chip *chip)
{
	u64 bits = OTP_TRIM | chip->id;
	unsigned int address;

	for (address = AMS_OTP; address <= AMS_OTP_END; address++, bits >>= 8)
		chip->regs[address] = bits & 0xff;
}

/* Why the datasheet forbids this read, or NULL. */
const char *ams_read_fault(u8 address, enum ams_port port)
{
	if (!(layout[address].flags & EXISTS))
		return "access to a reserved or factory register";
	if (port == AMS_PORT_LINK && layout[address].flags & HOST_ONLY)
		return "link access to a register that only the host can reach";
	return NULL;
}

/* Why the datasheet forbids this write, or NULL. */
const char *ams_write_fault(u8 address, u8 value, enum ams_port port)
{
	const char *fault = ams_read_fault(address, port);

	if (fault)
		return fault;
	if (!layout[address].writable)
		return "write to a read-only register";
	if (value & ~layout[address].writable)
		return "write to reserved bits";
	if ((address == AMS_LINK_SPEED && value == 3) || (address == AMS_PAD && value < 2))
		return "write of a reserved code";
	return NULL;
}

u8 ams_read(struct ams_chip *chip, u8 address, enum ams_port port)
{
	u8 value;

	if (ams_read_fault(address, port))
		return 0;
	if (address != AMS_ZERO_CROSS)
		return chip->regs[address];

	ams_watch_dead_cells(chip);
	value = chip->regs[address];
	chip->regs[address] = 0;
	return value;
}

void ams_write(struct ams_chip *chip, u8 address, u8 value, enum ams_port port)
{
	if (ams_read_fault(address, port) || !layout[address].writable)
		return;

	chip->regs[address] = value & layout[address].writable;
	if (address == AMS_REFERENCE || address == AMS_REFERENCE + 1) {
		chip->regs[AMS_ABOVE_REFERENCE] = 0;
		chip->reached = 0;
	}
}
