// SPDX-License-Identifier: GPL-2.0-only
/*
 * AS8506C model: the three-wire link from the master to the slaves. The host
 * never sees its bits, so an operation is a duration and then an outcome.
 */

#include <linux/bitfield.h>

#include "as8506c.h"

#define COMMAND_START		BIT(0)
#define COMMAND_CODE		GENMASK(3, 1)
#define COMMAND_CODES		8

#define STATUS_REQUEST_CRC	BIT(0)
#define STATUS_REPLY_CRC	BIT(1)
#define STATUS_ALLOCATION	BIT(2)

/* Figure 7 gives 68 clocks for the two bytes of a channel, and page 47 gives 35. */
#define SLAVE_CLOCKS		34
#define BROADCAST_CLOCKS	35

#define BROADCAST_ADDRESS	0

enum link_command {
	LINK_READ = 1,
	LINK_WRITE,
	LINK_ALLOCATE,
	LINK_BROADCAST_SETTING,
	LINK_BROADCAST_REGISTER,
};

/* By the code in AMS_LINK_SPEED; the reserved code runs as the slowest. */
static const u32 clock_ns[] = { 200000, 50000, 25000, 200000 };

/* By the code in AMS_LINK_TARGET; 0 sends nothing. */
static const struct {
	u8 address;
	u8 length;
} settings[] = {
	[1] = { AMS_TIMER, 1 },
	[2] = { AMS_REFERENCE, 2 },
	[3] = { AMS_LOWER_LIMIT, 2 },
	[4] = { AMS_UPPER_LIMIT, 2 },
};

static enum link_command command(const struct ams_chain *chain)
{
	return FIELD_GET(COMMAND_CODE, chain->chips->regs[AMS_LINK_COMMAND]);
}

/*
 * A damaged frame can have started an operation, or changed its operands,
 * unasked. Nor is the host to blame for a TRIG that is stuck.
 */
void ams_link_violation(struct ams_chain *chain, const char *rule)
{
	if (rule && chain->stuck_trig != 1 && !sim_disturbed_since(chain->sim, chain->wake_fell))
		sim_violation(chain->sim, "%s", rule);
}

static u8 broadcast_value(const struct ams_chain *chain)
{
	const u8 *regs = chain->chips->regs;

	return regs[chain->broadcast_wrop ? AMS_LINK_WRITE_DATA : regs[AMS_LINK_REGISTER]];
}

static const char *operand_fault(const struct ams_chain *chain)
{
	const u8 *regs = chain->chips->regs;
	u8 target = regs[AMS_LINK_TARGET], address = regs[AMS_LINK_REGISTER];

	switch (command(chain)) {
	case LINK_READ:
		if (target == BROADCAST_ADDRESS)
			return "slave read from the broadcast address";
		return ams_read_fault(address, AMS_PORT_LINK);
	case LINK_WRITE:
		return ams_write_fault(address, regs[AMS_LINK_WRITE_DATA], AMS_PORT_LINK);
	case LINK_ALLOCATE:
		if (regs[AMS_TOP_ADDRESS] == BROADCAST_ADDRESS)
			return "allocation of the broadcast address";
		return NULL;
	case LINK_BROADCAST_SETTING:
		return target < ARRAY_SIZE(settings) ? NULL : "reserved broadcast code";
	case LINK_BROADCAST_REGISTER:
		return ams_write_fault(address, broadcast_value(chain), AMS_PORT_LINK);
	}
	return "reserved link command";
}

static unsigned int clocks(const struct ams_chain *chain)
{
	switch (command(chain)) {
	case LINK_READ:
	case LINK_WRITE:
		return SLAVE_CLOCKS;
	case LINK_ALLOCATE:
		return BROADCAST_CLOCKS + ams_linked_chips(chain);
	default:
		return BROADCAST_CLOCKS;
	}
}

static void inject_errors(struct ams_chain *chain)
{
	struct ams_link *link = &chain->link;
	bool has_reply = command(chain) == LINK_READ;

	if (link->errors_after) {
		link->errors_after--;
	} else if (link->errors) {
		link->errors--;
		link->request_damaged = true;
	} else if (link->reply_errors && has_reply) {
		link->reply_errors--;
		link->reply_damaged = true;
	} else if (link->error_one_in && !sim_random(chain->sim, link->error_one_in)) {
		link->reply_damaged = has_reply && sim_random(chain->sim, 2);
		link->request_damaged = !link->reply_damaged;
	}
}

/* The host has written the command register, with the last bit at @when. */
void ams_link_start(struct ams_chain *chain, ktime_t when)
{
	struct ams_chip *master = chain->chips;
	struct ams_link *link = &chain->link;
	u32 period_ns = clock_ns[master->regs[AMS_LINK_SPEED]];
	const char *fault = NULL;

	if (!(master->regs[AMS_LINK_COMMAND] & COMMAND_START))
		return;

	/* The link's data and clock wires are TRIG and the scan clock. */
	if (chain->trig_level || master->state != AMS_WAIT)
		fault = "link operation while TRIG is high or a conversion runs";
	else if (period_ns < clock_ns[chain->link_speed])
		fault = "link faster than the board allows";
	ams_link_violation(chain, fault ?: operand_fault(chain));

	link->request_damaged = fault;
	link->reply_damaged = false;
	inject_errors(chain);

	link->operations++;
	link->end = when + ams_oscillator_ns(chain, (s64)clocks(chain) * period_ns);
	chain->next_event = min(chain->next_event, link->end);
	if (ams_link_will_alert(chain))
		ams_reschedule(chain);
}

static struct ams_chip *addressed_slave(const struct ams_chain *chain)
{
	u8 target = chain->chips->regs[AMS_LINK_TARGET];
	unsigned int i, linked = ams_linked_chips(chain);

	for (i = 1; i < linked && target != BROADCAST_ADDRESS; i++)
		if (chain->chips[i].regs[AMS_OWN_ADDRESS] == target)
			return &chain->chips[i];
	return NULL;
}

/* Whether the running operation will end with a pulse on CVT_NOK. */
bool ams_link_will_alert(const struct ams_chain *chain)
{
	return chain->link.request_damaged || chain->link.reply_damaged ||
	       command(chain) == LINK_ALLOCATE ||
	       (command(chain) == LINK_READ && !addressed_slave(chain));
}

/* Only a slave can report a bad request, so one that nobody hears seems to pass. */
static u8 request_status(const struct ams_chain *chain)
{
	return chain->link.request_damaged && ams_linked_chips(chain) > 1 ? STATUS_REQUEST_CRC : 0;
}

static u8 read_slave(struct ams_chain *chain)
{
	struct ams_chip *slave = addressed_slave(chain);
	u8 *regs = chain->chips->regs;

	if (request_status(chain))
		return STATUS_REQUEST_CRC;
	if (!slave)
		return STATUS_REPLY_CRC;

	regs[AMS_LINK_READ_DATA] = ams_read(slave, regs[AMS_LINK_REGISTER], AMS_PORT_LINK);
	if (!chain->link.reply_damaged)
		return 0;

	regs[AMS_LINK_READ_DATA] ^= BIT(sim_random(chain->sim, 8));
	return STATUS_REPLY_CRC;
}

/* Damage strikes half way up the chain: the slaves below have taken the value. */
static void write_slaves(struct ams_chain *chain, u8 address, u8 value)
{
	unsigned int i, end = ams_linked_chips(chain);

	if (chain->link.request_damaged)
		end = DIV_ROUND_UP(end, 2);
	for (i = 1; i < end; i++)
		ams_write(&chain->chips[i], address, value, AMS_PORT_LINK);
}

static u8 write_slave(struct ams_chain *chain)
{
	struct ams_chip *slave = addressed_slave(chain);
	const u8 *regs = chain->chips->regs;

	if (regs[AMS_LINK_TARGET] == BROADCAST_ADDRESS)
		write_slaves(chain, regs[AMS_LINK_REGISTER], regs[AMS_LINK_WRITE_DATA]);
	else if (slave && !chain->link.request_damaged)
		ams_write(slave, regs[AMS_LINK_REGISTER], regs[AMS_LINK_WRITE_DATA], AMS_PORT_LINK);
	return request_status(chain);
}

/* The top chip keeps the address that was sent, and each one below counts down. */
static u8 allocate(struct ams_chain *chain)
{
	u8 address = chain->chips->regs[AMS_TOP_ADDRESS];
	unsigned int i = ams_linked_chips(chain);

	if (request_status(chain))
		return STATUS_REQUEST_CRC | STATUS_ALLOCATION;

	while (i--)
		chain->chips[i].regs[AMS_OWN_ADDRESS] = address-- & AMS_ADDRESS_MASK;
	ams_alert(chain->chips);
	return 0;
}

static u8 broadcast_setting(struct ams_chain *chain)
{
	const u8 *regs = chain->chips->regs;
	u8 code = regs[AMS_LINK_TARGET];
	unsigned int i;

	for (i = 0; code < ARRAY_SIZE(settings) && i < settings[code].length; i++)
		write_slaves(chain, settings[code].address + i, regs[settings[code].address + i]);
	return request_status(chain);
}

static u8 broadcast_register(struct ams_chain *chain)
{
	struct ams_chip *master = chain->chips;
	u8 address = master->regs[AMS_LINK_REGISTER], value = broadcast_value(chain);

	/* Figure 84 defines this command for a target of 0 alone, and for all chips. */
	if (chain->broadcast_wrop) {
		if (master->regs[AMS_LINK_TARGET] != BROADCAST_ADDRESS)
			return request_status(chain);
		ams_write(master, address, value, AMS_PORT_LINK);
	}

	write_slaves(chain, address, value);
	return request_status(chain);
}

void ams_link_finish(struct ams_chain *chain)
{
	static const struct {
		u8 (*run)(struct ams_chain *chain);
		u8 failure;
	} operations[COMMAND_CODES] = {
		[LINK_READ]		  = { read_slave, AMS_DIAG_READ },
		[LINK_WRITE]		  = { write_slave, AMS_DIAG_WRITE },
		[LINK_ALLOCATE]		  = { allocate, AMS_DIAG_ALLOCATION },
		[LINK_BROADCAST_SETTING]  = { broadcast_setting, AMS_DIAG_BROADCAST },
		[LINK_BROADCAST_REGISTER] = { broadcast_register, AMS_DIAG_BROADCAST },
	};
	enum link_command code = command(chain);
	u8 *regs = chain->chips->regs;

	chain->link.end = KTIME_MAX;
	regs[AMS_LINK_STATUS] = operations[code].run ? operations[code].run(chain) : 0;
	regs[AMS_LINK_COMMAND] = 0;
	regs[AMS_DIAGNOSTIC] &= ~AMS_DIAG_LINK;
	if (regs[AMS_LINK_STATUS]) {
		regs[AMS_DIAGNOSTIC] |= operations[code].failure;
		ams_alert(chain->chips);
	}
}
