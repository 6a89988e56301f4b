// SPDX-License-Identifier: GPL-2.0-only
/* The I2C adapter: its kinds, the bytes on its wire, and the devices on it. */
#include <linux/i2c-smbus.h>
#include <linux/irq.h>
#include <linux/kmod.h>
#include <linux/module.h>

#include "i2c.h"
#include "sim/providers.h"

#define BIT_NS			10000	/* 100 kHz */
#define BITS_PER_ACKED_BYTE	9
#define CLOCK_LOW_TIMEOUT_MS	35
#define ALERT_RESPONSE_ADDRESS	0x0c

#define FUNC_WORDS	(I2C_FUNC_SMBUS_QUICK | I2C_FUNC_SMBUS_BYTE | I2C_FUNC_SMBUS_BYTE_DATA | \
			 I2C_FUNC_SMBUS_WORD_DATA | I2C_FUNC_SMBUS_WRITE_BLOCK_DATA | \
			 I2C_FUNC_SMBUS_PEC)
#define FUNC_SMBUS	(FUNC_WORDS | I2C_FUNC_SMBUS_READ_BLOCK_DATA | I2C_FUNC_SMBUS_I2C_BLOCK)

enum adapter_kind {
	KIND_I2C,
	KIND_I2C_NO_BLOCK,
	KIND_SMBUS,
	KIND_SMBUS_NO_BLOCK,
	KIND_SMBUS_NO_I2C_BLOCK,
	KIND_SMBUS_WORDS,
	KIND_SMBUS_NO_PEC,
	KIND_BROKEN_PEC,
	KIND_COUNT
};

static const char * const kind_names[KIND_COUNT + 1] = {
	[KIND_I2C] = "i2c",
	[KIND_I2C_NO_BLOCK] = "i2c-no-block",
	[KIND_SMBUS] = "smbus",
	[KIND_SMBUS_NO_BLOCK] = "smbus-no-block",
	[KIND_SMBUS_NO_I2C_BLOCK] = "smbus-no-i2c-block",
	[KIND_SMBUS_WORDS] = "smbus-words",
	[KIND_SMBUS_NO_PEC] = "smbus-no-pec",
	[KIND_BROKEN_PEC] = "broken-pec",
};

static const u32 kind_functions[KIND_COUNT] = {
	[KIND_I2C] = I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL_ALL,
	[KIND_I2C_NO_BLOCK] = I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL,
	[KIND_SMBUS] = FUNC_SMBUS,
	[KIND_SMBUS_NO_BLOCK] = FUNC_SMBUS & ~I2C_FUNC_SMBUS_READ_BLOCK_DATA,
	[KIND_SMBUS_NO_I2C_BLOCK] = FUNC_SMBUS & ~I2C_FUNC_SMBUS_I2C_BLOCK,
	[KIND_SMBUS_WORDS] = FUNC_WORDS,
	[KIND_SMBUS_NO_PEC] = FUNC_SMBUS & ~I2C_FUNC_SMBUS_PEC,
	[KIND_BROKEN_PEC] = FUNC_SMBUS,
};

struct sim_i2c {
	struct i2c_adapter adapter;
	struct sim_i2c_chip chip;
	unsigned int kind;
	bool reachable;
	bool has_detect;
	bool mainline_names;
	bool has_alert;
	bool alerting;
	struct sim_pin detect;
	struct sim_pin smbalert;
	struct i2c_smbus_alert_setup alert_setup;
};

/* One transfer, from start to stop. */
struct transfer {
	struct cellmon_sim *sim;
	struct sim_i2c *bus;
	bool heard;		/* the chip is there, and the frame was not dropped */
	bool chip_started;
	unsigned int bytes;
	ktime_t end;
};

u8 sim_i2c_pec(u8 pec, u8 byte)
{
	unsigned int remainder = pec ^ byte;

	/* Long division by x^8 + x^2 + x + 1. */
	for (int bit = 0; bit < BITS_PER_BYTE; bit++) {
		remainder <<= 1;
		if (remainder & 0x100)
			remainder ^= 0x107;
	}
	return remainder;
}

static void drive_pins(struct cellmon_sim *sim, struct sim_i2c *bus)
{
	if (bus->has_detect)
		sim_pin_drive(sim, &bus->detect, bus->reachable);
	if (bus->has_alert)
		sim_pin_drive(sim, &bus->smbalert, !(bus->reachable && bus->alerting));
}

/*
 * Both directions share SDA, so a flip meant for either hits the byte that is on
 * it. A stuck line keeps to its direction, or no reply would ever be asked for.
 */
static u8 cross_wire(struct transfer *transfer, enum sim_direction direction, u8 byte)
{
	enum sim_direction other = direction == SIM_TO_HOST ? SIM_TO_CHIP : SIM_TO_HOST;
	struct cellmon_sim *sim = transfer->sim;
	unsigned int index = transfer->bytes++;
	u8 flips = sim_frame_byte(sim, other, index, 0x00);
	bool other_stuck = flips == sim_frame_byte(sim, other, index, 0xff);

	transfer->end = ktime_add_ns(transfer->end, BITS_PER_ACKED_BYTE * BIT_NS);
	return sim_frame_byte(sim, direction, index, other_stuck ? byte : byte ^ flips);
}

static int answer_alert(struct transfer *transfer, struct i2c_msg *msg)
{
	struct sim_i2c *bus = transfer->bus;

	for (int i = 0; i < msg->len; i++)
		msg->buf[i] = cross_wire(transfer, SIM_TO_HOST, i ? 0xff : bus->chip.address << 1);
	bus->alerting = false;
	drive_pins(transfer->sim, bus);
	return 0;
}

static int read_message(struct transfer *transfer, struct i2c_msg *msg)
{
	for (int i = 0; i < msg->len; i++) {
		int byte = transfer->bus->chip.send(transfer->sim);

		if (byte < 0) {
			transfer->end = ktime_add_ms(transfer->end, CLOCK_LOW_TIMEOUT_MS);
			return byte;
		}
		msg->buf[i] = cross_wire(transfer, SIM_TO_HOST, byte);
		if (i || !(msg->flags & I2C_M_RECV_LEN))
			continue;
		if (!msg->buf[0] || msg->buf[0] > I2C_SMBUS_BLOCK_MAX)
			return -EPROTO;
		msg->len += msg->buf[0];
		sim_frame_extend(transfer->sim, msg->buf[0]);
	}
	return 0;
}

static int run_message(struct transfer *transfer, struct i2c_msg *msg)
{
	struct sim_i2c *bus = transfer->bus;
	bool reading = msg->flags & I2C_M_RD;
	u8 address_byte = cross_wire(transfer, SIM_TO_CHIP, i2c_8bit_addr_from_msg(msg));

	/* The start condition takes about one bit. */
	transfer->end = ktime_add_ns(transfer->end, BIT_NS);
	if (!transfer->heard || (address_byte & 1) != reading)
		return -ENXIO;
	if (address_byte >> 1 == ALERT_RESPONSE_ADDRESS && reading && bus->alerting)
		return answer_alert(transfer, msg);
	if (address_byte >> 1 != bus->chip.address)
		return -ENXIO;

	transfer->chip_started = true;
	if (!bus->chip.start(transfer->sim, address_byte))
		return -ENXIO;
	if (reading)
		return read_message(transfer, msg);
	for (int i = 0; i < msg->len; i++)
		if (!bus->chip.receive(transfer->sim,
				       cross_wire(transfer, SIM_TO_CHIP, msg->buf[i])))
			return -EIO;
	return 0;
}

static unsigned int wire_length(const struct i2c_msg *msgs, int count)
{
	unsigned int length = 0;

	for (int i = 0; i < count; i++)
		length += 1 + msgs[i].len;
	return length;
}

/* Play the messages, and sleep for as long as they take. Returns 0 or an errno. */
int sim_i2c_run(struct cellmon_sim *sim, struct i2c_msg *msgs, int count)
{
	struct transfer transfer = { .sim = sim, .bus = sim->bus };
	enum sim_frame_fate fate;
	int ret;

	sim_lock(sim);
	fate = sim_frame_begin(sim, wire_length(msgs, count));
	transfer.heard = transfer.bus->reachable && fate == SIM_FRAME_DELIVERED;
	transfer.end = ktime_add_ns(sim->now, BIT_NS);	/* the stop condition */
	ret = fate == SIM_FRAME_FAILED ? -EIO : 0;
	for (int i = 0; i < count && !ret; i++)
		ret = run_message(&transfer, &msgs[i]);
	if (transfer.chip_started)
		transfer.bus->chip.stop(sim, transfer.end);
	sim_frame_end(sim);
	sim_unlock(sim);

	sim_sleep_until(transfer.end);
	return ret;
}

int sim_i2c_refuse(struct cellmon_sim *sim, const char *what)
{
	guard(sim)(sim);
	sim_violation(sim, "the adapter does not offer %s", what);
	return -EOPNOTSUPP;
}

static int plain_xfer(struct i2c_adapter *adapter, struct i2c_msg *msgs, int count)
{
	struct cellmon_sim *sim = i2c_get_adapdata(adapter);

	for (int i = 0; i < count; i++) {
		if (msgs[i].flags & I2C_M_TEN)
			return sim_i2c_refuse(sim, "10-bit addresses");
		if (msgs[i].flags & I2C_M_RECV_LEN &&
		    !i2c_check_functionality(adapter, I2C_FUNC_SMBUS_READ_BLOCK_DATA))
			return sim_i2c_refuse(sim, "SMBus block reads");
	}
	return sim_i2c_run(sim, msgs, count) ?: count;
}

/* The transfer reaches the chip; it is the controller's own check that is wrong. */
static int broken_pec_xfer(struct i2c_adapter *adapter, u16 address, unsigned short flags,
			   char read_write, u8 command, int protocol, union i2c_smbus_data *data)
{
	int ret = sim_smbus_xfer(adapter, address, flags, read_write, command, protocol, data);

	return !ret && flags & I2C_CLIENT_PEC ? -EBADMSG : ret;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	struct cellmon_sim *sim = i2c_get_adapdata(adapter);
	struct sim_i2c *bus = sim->bus;

	return kind_functions[bus->kind];
}

static const struct i2c_algorithm plain_algorithm = {
	.master_xfer = plain_xfer,
	.functionality = functionality,
};

static const struct i2c_algorithm smbus_algorithm = {
	.smbus_xfer = sim_smbus_xfer,
	.functionality = functionality,
};

static const struct i2c_algorithm broken_pec_algorithm = {
	.smbus_xfer = broken_pec_xfer,
	.functionality = functionality,
};

static struct device *plug(struct cellmon_sim *sim, const struct software_node *node)
{
	struct sim_i2c *bus = sim->bus;
	struct i2c_board_info info = { .addr = bus->chip.address, .swnode = node };
	struct i2c_client *client;

	/* No client at all: its address must stay free for new_device. */
	if (!sim->bind)
		return &bus->adapter.dev;

	strscpy(info.type, bus->chip.id, sizeof(info.type));
	client = i2c_new_client_device(&bus->adapter, &info);
	return IS_ERR(client) ? ERR_CAST(client) : &client->dev;
}

static void unplug(struct cellmon_sim *sim, struct device *dev)
{
	i2c_unregister_device(i2c_verify_client(dev));
}

static const struct sim_bus_ops bus_ops = { .plug = plug, .unplug = unplug };

static int set_reachable(struct cellmon_sim *sim, void *object, s64 value)
{
	struct sim_i2c *bus = object;

	bus->reachable = value;
	drive_pins(sim, bus);
	return 0;
}

static int set_alert(struct cellmon_sim *sim, void *object, s64 value)
{
	struct sim_i2c *bus = object;

	bus->alerting = value;
	drive_pins(sim, bus);
	return 0;
}

static const struct sim_control controls[] = {
	{ "reachable_chips", SIM_FIELD(struct sim_i2c, reachable), SIM_RANGE(0, 1),
	  .set = set_reachable },
	{ "alert", SIM_FIELD(struct sim_i2c, alerting), SIM_RANGE(0, 1), .set = set_alert },
	{ }
};

static int read_options(struct cellmon_sim *sim, struct sim_i2c *bus)
{
	int ret;

	ret = sim_option_choice(sim, "adapter", kind_names, &bus->kind) ?:
	      sim_option_uint(sim, "address", 0x08, 0x77, &bus->chip.address) ?:
	      sim_option_bool(sim, "detect", &bus->has_detect) ?:
	      sim_option_bool(sim, "mainline-names", &bus->mainline_names) ?:
	      sim_option_bool(sim, "alert", &bus->has_alert);
	if (ret)
		return ret;
	if (bus->chip.address == ALERT_RESPONSE_ADDRESS)
		return dev_err_probe(sim->dev, -EINVAL,
				     "address 0x0c is the SMBus alert response address\n");
	return 0;
}

static int create_pins(struct cellmon_sim *sim, struct sim_i2c *bus)
{
	int ret = 0;

	bus->detect = (struct sim_pin) {
		.name = "detect", .level = true,
		.property = bus->mainline_names ? "sbs,battery-detect-gpios" :
						  "battery-detect-gpios",
	};
	bus->smbalert = (struct sim_pin) {
		.name = "smbalert", .irq_type = IRQ_TYPE_LEVEL_LOW, .level = true,
	};
	if (bus->has_detect)
		ret = sim_pin_create(sim, &bus->detect);
	if (!ret && bus->has_alert)
		ret = sim_pin_create(sim, &bus->smbalert);
	return ret;
}

/* The device goes with the adapter. */
static int add_alert_device(struct cellmon_sim *sim, struct sim_i2c *bus)
{
	bus->alert_setup.irq = sim->irq;
	request_module("i2c:smbus_alert");
	return PTR_ERR_OR_ZERO(i2c_new_smbus_alert_device(&bus->adapter, &bus->alert_setup));
}

int sim_i2c_create(struct cellmon_sim *sim, const struct sim_i2c_chip *chip)
{
	struct sim_i2c *bus = devm_kzalloc(sim->dev, sizeof(*bus), GFP_KERNEL);
	int ret;

	sim->modalias = devm_kasprintf(sim->dev, GFP_KERNEL, I2C_MODULE_PREFIX "%s", chip->id);
	if (!bus || !sim->modalias)
		return -ENOMEM;

	bus->chip = *chip;
	bus->reachable = true;
	sim->bus = bus;
	sim->bus_ops = &bus_ops;
	ret = read_options(sim, bus) ?: create_pins(sim, bus) ?:
	      sim_add_controls(sim, controls, bus);
	if (ret)
		return ret;

	if (kind_functions[bus->kind] & I2C_FUNC_I2C)
		bus->adapter.algo = &plain_algorithm;
	else if (bus->kind == KIND_BROKEN_PEC)
		bus->adapter.algo = &broken_pec_algorithm;
	else
		bus->adapter.algo = &smbus_algorithm;
	bus->adapter.owner = THIS_MODULE;
	bus->adapter.dev.parent = sim->dev;
	snprintf(bus->adapter.name, sizeof(bus->adapter.name), "cellmon-sim %s", sim->type->name);
	i2c_set_adapdata(&bus->adapter, sim);
	ret = devm_i2c_add_adapter(sim->dev, &bus->adapter);
	if (ret)
		return ret;

	return bus->has_alert ? add_alert_device(sim, bus) : 0;
}
