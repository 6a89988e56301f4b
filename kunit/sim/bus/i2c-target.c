// SPDX-License-Identifier: GPL-2.0-only
/*
 * An I2C bus with both ends in this kernel: what is sent through the host's
 * adapter comes out as the events of a target controller.
 */
#include <linux/i2c.h>
#include <linux/kmod.h>
#include <linux/module.h>
#include <linux/mutex.h>

#include "sim/framework.h"
#include "sim/pack/pack.h"

#if IS_ENABLED(CONFIG_I2C_SLAVE)

#define BYTE_NS		90000	/* nine bits at 100 kHz */
#define ADDRESSES	128
#define BATTERY_ADDRESS	0x0b

/* As their drivers in Linux 6.12 behave. */
enum { CONTROLLER_STM32F7, CONTROLLER_DESIGNWARE, CONTROLLER_IMX };
static const char * const controller_names[] = { "stm32f7", "designware", "imx", NULL };

static const struct controller {
	bool can_refuse;
	bool fetches_ahead;
	bool addresses_twice;
	bool stops_at_restart;
} controllers[] = {
	[CONTROLLER_STM32F7] = { .can_refuse = true, .fetches_ahead = true },
	[CONTROLLER_DESIGNWARE] = { .addresses_twice = true },
	[CONTROLLER_IMX] = { .fetches_ahead = true, .stops_at_restart = true },
};

struct target_bus {
	struct i2c_adapter host_side;
	struct i2c_adapter target_side;
	const struct controller *controller;
	struct mutex lock; /* @targets, for a whole transfer */
	struct i2c_client *targets[ADDRESSES];
};

/* As from an interrupt, so that a backend that sleeps is reported. */
static int deliver(struct i2c_client *target, enum i2c_slave_event event, u8 *byte)
{
	unsigned long flags;
	int ret;

	local_irq_save(flags);
	ret = i2c_slave_event(target, event, byte);
	local_irq_restore(flags);

	return ret;
}

static int write_to(const struct controller *controller, struct i2c_client *target,
		    const struct i2c_msg *msg)
{
	u8 byte = 0;

	deliver(target, I2C_SLAVE_WRITE_REQUESTED, &byte);
	if (controller->addresses_twice)
		deliver(target, I2C_SLAVE_WRITE_REQUESTED, &byte);

	for (int i = 0; i < msg->len; i++) {
		byte = msg->buf[i];
		if (deliver(target, I2C_SLAVE_WRITE_RECEIVED, &byte) && controller->can_refuse)
			return -EIO;
	}

	return 0;
}

static int read_from(const struct controller *controller, struct i2c_client *target,
		     struct i2c_msg *msg)
{
	u8 byte;

	deliver(target, I2C_SLAVE_READ_REQUESTED, &byte);
	for (int i = 0; i < msg->len; i++) {
		msg->buf[i] = byte;
		if (!i && msg->flags & I2C_M_RECV_LEN) {
			if (!byte || byte > I2C_SMBUS_BLOCK_MAX)
				return -EPROTO;
			msg->len += byte;
		}
		if (i + 1 < msg->len || controller->fetches_ahead)
			deliver(target, I2C_SLAVE_READ_PROCESSED, &byte);
	}

	return 0;
}

static int host_xfer(struct i2c_adapter *adapter, struct i2c_msg *msgs, int count)
{
	struct target_bus *bus = i2c_get_adapdata(adapter);
	struct i2c_client *target = NULL, *next;
	ktime_t end = ktime_get();
	u8 unused = 0;
	int ret = 0;

	guard(mutex)(&bus->lock);
	for (struct i2c_msg *msg = msgs; msg < msgs + count && !ret; msg++) {
		next = msg->addr < ADDRESSES && !(msg->flags & I2C_M_TEN) ?
		       bus->targets[msg->addr] : NULL;
		if (target && (next != target || bus->controller->stops_at_restart))
			deliver(target, I2C_SLAVE_STOP, &unused);

		target = next;
		if (!target)
			ret = -ENXIO;
		else if (msg->flags & I2C_M_RD)
			ret = read_from(bus->controller, target, msg);
		else
			ret = write_to(bus->controller, target, msg);

		/* The battery may change between a command and its reply. */
		end = ktime_add_ns(end, (1 + msg->len) * (u64)BYTE_NS);
		sim_sleep_until(end);
	}
	if (target)
		deliver(target, I2C_SLAVE_STOP, &unused);

	return ret ?: count;
}

static u32 host_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL_ALL;
}

static const struct i2c_algorithm host_algorithm = {
	.master_xfer = host_xfer,
	.functionality = host_functionality,
};

static u32 target_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_SLAVE;
}

static int add_target(struct i2c_client *client)
{
	struct target_bus *bus = i2c_get_adapdata(client->adapter);

	guard(mutex)(&bus->lock);
	if (client->flags & I2C_CLIENT_TEN)
		return -EAFNOSUPPORT;
	if (bus->targets[client->addr])
		return -EBUSY;

	bus->targets[client->addr] = client;

	return 0;
}

static int remove_target(struct i2c_client *client)
{
	struct target_bus *bus = i2c_get_adapdata(client->adapter);

	guard(mutex)(&bus->lock);
	bus->targets[client->addr] = NULL;

	return 0;
}

static const struct i2c_algorithm target_algorithm = {
	.functionality = target_functionality,
	.reg_slave = add_target,
	.unreg_slave = remove_target,
};

static int add_adapter(struct cellmon_sim *sim, struct target_bus *bus, struct i2c_adapter *adapter,
		       const struct i2c_algorithm *algorithm, const char *name)
{
	adapter->algo = algorithm;
	adapter->owner = THIS_MODULE;
	adapter->dev.parent = sim->dev;
	strscpy(adapter->name, name, sizeof(adapter->name));
	i2c_set_adapdata(adapter, bus);

	return devm_i2c_add_adapter(sim->dev, adapter);
}

/* The client goes with the adapter. */
static int create_bus(struct cellmon_sim *sim)
{
	struct target_bus *bus = devm_kzalloc(sim->dev, sizeof(*bus), GFP_KERNEL);
	struct i2c_board_info info = {
		I2C_BOARD_INFO("sbs-target", BATTERY_ADDRESS),
		.flags = I2C_CLIENT_SLAVE,
		.platform_data = devm_kasprintf(sim->dev, GFP_KERNEL, SIM_BATTERY_DEVICE ".%d",
						sim->id),
	};
	unsigned int controller = CONTROLLER_STM32F7;
	int ret;

	if (!bus || !info.platform_data)
		return -ENOMEM;

	ret = sim_option_choice(sim, "target-controller", controller_names, &controller);
	if (ret)
		return ret;

	bus->controller = &controllers[controller];
	mutex_init(&bus->lock);
	ret = add_adapter(sim, bus, &bus->host_side, &host_algorithm, "cellmon-sim sbs-target") ?:
	      add_adapter(sim, bus, &bus->target_side, &target_algorithm, "simulated target side");
	if (ret || !sim->bind)
		return ret;

	request_module(I2C_MODULE_PREFIX "%s", info.type);

	return PTR_ERR_OR_ZERO(i2c_new_client_device(&bus->target_side, &info));
}

#else

static int create_bus(struct cellmon_sim *sim)
{
	return dev_err_probe(sim->dev, -EOPNOTSUPP,
			     "sbs-target=1 needs a kernel with CONFIG_I2C_SLAVE\n");
}

#endif

int sim_i2c_target_create(struct cellmon_sim *sim)
{
	bool wanted = false;
	int ret;

	if (!sim->stack)
		return 0;

	ret = sim_option_bool(sim, "sbs-target", &wanted);
	if (ret || !wanted)
		return ret;
	if (!sim_pack_has_battery(sim))
		return dev_err_probe(sim->dev, -EINVAL, "sbs-target=1 needs battery=1\n");

	return create_bus(sim);
}
