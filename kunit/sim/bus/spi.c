// SPDX-License-Identifier: GPL-2.0-only
/*
 * An SPI controller that takes as long as the wire would. It sleeps through a
 * transfer, and whoever takes the board's lock meanwhile first delivers the
 * bytes that are due, so a model sees bytes and other events in their true order.
 */
#include <linux/delay.h>
#include <linux/of.h>
#include <linux/spi/spi.h>

#include "sim/framework.h"
#include "spi-host.h"

#define MIN_SPEED_HZ		1000
#define MAX_SPEED_HZ		50000000
#define MAX_LENGTH		65536
/* What the SPI core leaves between frames when a transfer names no delay. */
#define DEFAULT_CS_CHANGE_NS	(10 * NSEC_PER_USEC)

struct sim_spi {
	struct cellmon_sim *sim;
	struct sim_spi_chip chip;
	struct sim_spi_host host;
	struct spi_controller *controller;
	unsigned int max_transfer;
	unsigned int max_message;

	/* The pauses since the last bit or edge of chip select, without the emulator's slowness */
	s64 quiet_ns;
	ktime_t message_end;

	/* The frame under way */
	bool selected;
	enum sim_frame_fate fate;
	struct sim_spi_wire wire;

	/* Its transfer under way */
	const struct spi_transfer *transfer;
	unsigned int sent;
	ktime_t next_byte;
	u32 byte_ns;
	u32 gap_ns;
};

static u8 byte_to_send(const struct sim_spi *bus)
{
	if (bus->transfer->tx_buf)
		return ((const u8 *)bus->transfer->tx_buf)[bus->sent];

	return bus->host.no_fill && bus->wire.mosi_idle ? 0xff : 0x00;
}

static void spi_catch_up(struct cellmon_sim *sim, ktime_t now)
{
	struct sim_spi *bus = sim->bus;
	const struct spi_transfer *transfer = bus->transfer;
	struct sim_spi_wire *wire = &bus->wire;
	bool clean;

	if (!transfer)
		return;

	clean = sim_frame_is_clean(sim);
	for (; bus->sent < transfer->len && bus->next_byte <= now; bus->sent++, wire->index++) {
		u8 mosi = byte_to_send(bus);
		u8 miso = bus->chip.idle_miso;

		sim->now = bus->next_byte;
		wire->byte_end = sim->now + bus->byte_ns;
		bus->next_byte = wire->byte_end + bus->gap_ns;
		wire->mosi_idle = bus->host.mosi_idles_high || mosi & 1;
		if (bus->fate == SIM_FRAME_DELIVERED) {
			if (!clean)
				mosi = sim_frame_byte(sim, SIM_TO_CHIP, wire->index, mosi);
			miso = bus->chip.exchange(sim, wire, mosi);
		}
		if (!clean)
			miso = sim_frame_byte(sim, SIM_TO_HOST, wire->index, miso);
		if (transfer->rx_buf)
			((u8 *)transfer->rx_buf)[bus->sent] = miso;
	}
	if (bus->sent == transfer->len)
		bus->transfer = NULL;
}

static s64 delay_ns(struct spi_delay *delay, struct spi_transfer *transfer)
{
	return max(spi_delay_to_ns(delay, transfer), 0);
}

/* The SPI core gives these delays no transfer, so one in periods of SCK comes to nothing. */
static s64 cs_delay_ns(const struct sim_spi *bus, struct spi_delay *delay)
{
	return bus->host.cs_write_ns + delay_ns(delay, NULL);
}

/* As the SPI core waits between transfers. */
static void wait_ns(s64 ns)
{
	if (ns > 10 * NSEC_PER_USEC)
		sim_sleep_until(ktime_add_ns(ktime_get(), ns));
	else if (ns)
		ndelay(ns);
}

/* The bytes from @transfer until chip select changes or the message ends. */
static unsigned int frame_length(struct spi_message *message, struct spi_transfer *transfer)
{
	unsigned int length = 0;

	list_for_each_entry_from(transfer, &message->transfers, transfer_list) {
		length += transfer->len;
		if (transfer->cs_change)
			break;
	}

	return length;
}

/* Count a pause that the driver asked for, or that the host cannot avoid. */
static s64 add_quiet(struct sim_spi *bus, s64 ns)
{
	bus->quiet_ns += ns;

	return ns;
}

static s64 end_quiet(struct sim_spi *bus)
{
	s64 ns = bus->quiet_ns;

	bus->quiet_ns = 0;

	return ns;
}

static void select_chip(struct sim_spi *bus, struct spi_message *message,
			struct spi_transfer *transfer)
{
	struct cellmon_sim *sim = bus->sim;

	bus->selected = true;
	bus->wire = (struct sim_spi_wire){
		.mode = message->spi->mode,
		.speed_hz = sim_spi_host_speed(&bus->host, transfer->speed_hz),
		.byte_end = sim->now,
		.inactive_ns = end_quiet(bus),
		.mosi_idle = bus->wire.mosi_idle,
	};
	bus->fate = sim_frame_begin(sim, frame_length(message, transfer));
	if (bus->fate == SIM_FRAME_DELIVERED && bus->chip.select)
		bus->chip.select(sim, &bus->wire);
}

static void deselect_chip(struct sim_spi *bus)
{
	struct cellmon_sim *sim = bus->sim;

	bus->wire.hold_ns = end_quiet(bus);
	if (bus->fate == SIM_FRAME_DELIVERED && bus->chip.deselect)
		bus->chip.deselect(sim, &bus->wire);
	sim_frame_end(sim);
	bus->selected = false;
}

/* Returns when the controller's driver will see it end, or 0 if the controller fails. */
static ktime_t start_transfer(struct sim_spi *bus, struct spi_message *message,
			      struct spi_transfer *transfer)
{
	const struct sim_spi_host *host = &bus->host;
	u32 sck_hz = sim_spi_host_speed(host, transfer->speed_hz);
	struct cellmon_sim *sim = bus->sim;
	u64 wire_ns;

	if (!host->hides_speed)
		transfer->effective_speed_hz = sck_hz;

	guard(sim)(sim);
	bus->next_byte = sim->now;
	if (!bus->selected) {
		select_chip(bus, message, transfer);
		bus->next_byte += add_quiet(bus, cs_delay_ns(bus, &message->spi->cs_setup));
	} else if (list_is_first(&transfer->transfer_list, &message->transfers)) {
		sim_frame_extend(sim, frame_length(message, transfer));
	}
	if (bus->fate == SIM_FRAME_FAILED) {
		deselect_chip(bus);
		return 0;
	}

	if (transfer->len) {
		s64 quiet_ns = end_quiet(bus);

		if (!bus->wire.index)
			bus->wire.setup_ns = quiet_ns;
	}
	bus->wire.speed_hz = sck_hz;
	bus->byte_ns = DIV_ROUND_UP_ULL(BITS_PER_BYTE * (u64)NSEC_PER_SEC, sck_hz);
	bus->gap_ns = sim_spi_host_gap_ns(host, sck_hz, transfer->len);
	bus->transfer = transfer;
	bus->sent = 0;
	wire_ns = (u64)(bus->byte_ns + bus->gap_ns) * transfer->len;

	return bus->next_byte + wire_ns + sim_spi_host_latency_ns(host, transfer->len, wire_ns);
}

static s64 cs_change_ns(struct spi_transfer *transfer)
{
	struct spi_delay *delay = &transfer->cs_change_delay;

	if (!delay->value && delay->unit == SPI_DELAY_UNIT_USECS)
		return DEFAULT_CS_CHANGE_NS;

	return delay_ns(delay, transfer);
}

static int run_transfer(struct sim_spi *bus, struct spi_message *message,
			struct spi_transfer *transfer)
{
	bool last = list_is_last(&transfer->transfer_list, &message->transfers);
	/* On the last transfer, cs_change means the opposite: keep the chip selected. */
	bool release = last != !!transfer->cs_change;
	struct spi_device *spi = message->spi;
	ktime_t end;

	sim_stall(bus->sim, bus->selected);
	end = start_transfer(bus, message, transfer);
	if (!end)
		return -EIO;

	end += add_quiet(bus, delay_ns(&transfer->delay, transfer));
	if (release)
		end += add_quiet(bus, cs_delay_ns(bus, &spi->cs_hold));
	sim_sleep_until(end);
	if (release)
		sim_stall(bus->sim, true);

	scoped_guard(sim, bus->sim)
		if (release)
			deselect_chip(bus);
	message->actual_length += transfer->len;

	if (release)
		wait_ns(add_quiet(bus, cs_delay_ns(bus, &spi->cs_inactive) +
				  (last ? 0 : cs_change_ns(transfer))));

	return 0;
}

static int run_message(struct sim_spi *bus, struct spi_message *message)
{
	struct spi_transfer *transfer;
	int ret;

	if (message->frame_length > bus->max_message)
		return -EMSGSIZE;

	list_for_each_entry(transfer, &message->transfers, transfer_list) {
		if (transfer->len > bus->max_transfer)
			return -EMSGSIZE;
		if (transfer->cs_off || transfer->word_delay.value)
			return -EOPNOTSUPP;
	}

	wait_ns(bus->host.message_ns);
	add_quiet(bus, ktime_get() - bus->message_end);
	list_for_each_entry(transfer, &message->transfers, transfer_list) {
		ret = run_transfer(bus, message, transfer);
		if (ret)
			return ret;
	}

	return 0;
}

static int transfer_one_message(struct spi_controller *controller, struct spi_message *message)
{
	struct sim_spi *bus = spi_controller_get_devdata(controller);

	message->status = run_message(bus, message);
	bus->message_end = ktime_get();
	spi_finalize_current_message(controller);

	return 0;
}

static size_t max_transfer_size(struct spi_device *spi)
{
	const struct sim_spi *bus = spi_controller_get_devdata(spi->controller);

	return bus->max_transfer;
}

static size_t max_message_size(struct spi_device *spi)
{
	const struct sim_spi *bus = spi_controller_get_devdata(spi->controller);

	return bus->max_message;
}

/*
 * Some kernels name a device after its software node. Give it the name that it
 * has on a real board, by which users, its clock and its supply know it.
 */
static int setup_device(struct spi_device *spi)
{
	if (device_is_registered(&spi->dev))
		return 0;

	return dev_set_name(&spi->dev, "%s.0", dev_name(&spi->controller->dev));
}

static void unregister_controller(void *controller)
{
	spi_unregister_controller(controller);
}

static int register_controller(struct sim_spi *bus)
{
	struct cellmon_sim *sim = bus->sim;
	const struct sim_spi_host *host = &bus->host;
	struct spi_controller *controller = devm_spi_alloc_host(sim->dev, 0);

	if (!controller)
		return -ENOMEM;

	spi_controller_set_devdata(controller, bus);
	if (sim->of_node)
		device_set_node(&controller->dev, of_fwnode_handle(sim->of_node));
	controller->mode_bits = SPI_MODE_X_MASK | SPI_CS_HIGH;
	if (host->lsb_first)
		controller->mode_bits |= SPI_LSB_FIRST;
	controller->bits_per_word_mask = SPI_BPW_MASK(8);
	controller->min_speed_hz = host->max_divider ? host->clock_hz / host->max_divider :
						       MIN_SPEED_HZ;
	controller->max_speed_hz = MAX_SPEED_HZ;
	controller->max_transfer_size = max_transfer_size;
	controller->max_message_size = max_message_size;
	controller->setup = setup_device;
	controller->transfer_one_message = transfer_one_message;
	bus->controller = controller;

	return spi_register_controller(controller);
}

static int spi_start(struct cellmon_sim *sim)
{
	struct sim_spi *bus = sim->bus;
	const char *consumer;
	int ret;

	/* A controller with a node adds its children at once, so it waits for the plug. */
	if (sim->of_node)
		return sim_clock_start(sim, NULL) ?: sim_supply_start(sim, NULL);

	ret = register_controller(bus) ?:
	      devm_add_action_or_reset(sim->dev, unregister_controller, bus->controller);
	if (ret)
		return ret;

	consumer = devm_kasprintf(sim->dev, GFP_KERNEL, "%s.0", dev_name(&bus->controller->dev));
	if (!consumer)
		return -ENOMEM;

	return sim_clock_start(sim, consumer) ?: sim_supply_start(sim, consumer);
}

static struct device *plug_from_device_tree(struct sim_spi *bus)
{
	struct device *child;
	int ret;

	ret = register_controller(bus);
	if (ret)
		return ERR_PTR(ret);

	child = device_find_any_child(&bus->controller->dev);
	if (!child) {
		dev_err(bus->sim->dev, "%pOF has no usable child\n", bus->sim->of_node);
		spi_unregister_controller(bus->controller);
		return ERR_PTR(-ENODEV);
	}

	return child;
}

static struct device *spi_plug(struct cellmon_sim *sim, const struct software_node *node)
{
	struct sim_spi *bus = sim->bus;
	struct spi_board_info info = {
		.swnode = node,
		.irq = sim->irq,
		.mode = bus->chip.mode,
		.max_speed_hz = bus->chip.speed_hz,
	};
	struct spi_device *spi;

	if (sim->of_node)
		return plug_from_device_tree(bus);

	/* No driver matches the stand-in name. One bound by hand needs the real one. */
	strscpy(info.modalias, sim->bind ? bus->chip.id : "cellmon-unbound", sizeof(info.modalias));
	spi = spi_new_device(bus->controller, &info);
	if (!spi)
		return ERR_PTR(-ENODEV);
	if (!sim->bind)
		strscpy(spi->modalias, bus->chip.id, sizeof(spi->modalias));

	return &spi->dev;
}

static void spi_unplug(struct cellmon_sim *sim, struct device *dev)
{
	struct sim_spi *bus = sim->bus;

	if (sim->of_node) {
		spi_unregister_controller(bus->controller);
		put_device(dev);
	} else {
		spi_unregister_device(to_spi_device(dev));
	}

	guard(sim)(sim);
	if (bus->selected)
		deselect_chip(bus);
}

static const struct sim_bus_ops spi_ops = {
	.start = spi_start,
	.plug = spi_plug,
	.unplug = spi_unplug,
	.catch_up = spi_catch_up,
};

static void put_of_node(void *node)
{
	of_node_put(node);
}

static int find_of_node(struct cellmon_sim *sim)
{
	const char *path = sim_option_text(sim, "of-node");

	if (!path)
		return 0;

	if (!sim->bind) {
		dev_err(sim->dev, "of-node leaves binding to the device tree: drop bind=none\n");
		return -EINVAL;
	}
	sim->of_node = of_find_node_by_path(path);
	if (!sim->of_node) {
		dev_err(sim->dev, "of-node=%s is not in the device tree\n", path);
		return -EINVAL;
	}

	return devm_add_action_or_reset(sim->dev, put_of_node, sim->of_node);
}

static int describe_device(struct cellmon_sim *sim, const struct sim_spi_chip *chip)
{
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_STRING("compatible", chip->compatible),
		PROPERTY_ENTRY_U32("spi-max-frequency", chip->speed_hz),
		{ }
	};

	return sim_describe(sim, properties);
}

static const struct sim_control spi_controls[] = {
	{ "spi_sck_hz", SIM_FIELD(struct sim_spi, wire.speed_hz) },
	{ "spi_mosi_level", SIM_FIELD(struct sim_spi, wire.mosi_idle) },
	{ "spi_cs_inactive_ns", SIM_FIELD(struct sim_spi, wire.inactive_ns) },
	{ "spi_cs_setup_ns", SIM_FIELD(struct sim_spi, wire.setup_ns) },
	{ "spi_cs_hold_ns", SIM_FIELD(struct sim_spi, wire.hold_ns) },
	{ }
};

int sim_spi_create(struct cellmon_sim *sim, const struct sim_spi_chip *chip)
{
	struct sim_spi *bus = devm_kzalloc(sim->dev, sizeof(*bus), GFP_KERNEL);

	sim->modalias = devm_kasprintf(sim->dev, GFP_KERNEL, SPI_MODULE_PREFIX "%s", chip->id);
	if (!bus || !sim->modalias)
		return -ENOMEM;

	bus->sim = sim;
	bus->chip = *chip;
	bus->max_transfer = MAX_LENGTH;
	bus->max_message = MAX_LENGTH;
	sim->bus = bus;
	sim->bus_ops = &spi_ops;

	return sim_spi_host_choose(sim, &bus->host) ?:
	       sim_option_uint(sim, "spi-hz", MIN_SPEED_HZ, MAX_SPEED_HZ, &bus->chip.speed_hz) ?:
	       sim_option_uint(sim, "max-transfer", 1, MAX_LENGTH, &bus->max_transfer) ?:
	       sim_option_uint(sim, "max-message", 1, MAX_LENGTH, &bus->max_message) ?:
	       sim_add_controls(sim, spi_controls, bus) ?:
	       find_of_node(sim) ?:
	       describe_device(sim, &bus->chip);
}
