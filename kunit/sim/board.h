/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What every simulated board has: a clock of its own, options, controls, a
 * description for its driver, bus faults and a count of broken rules.
 *
 * One spinlock covers a board. Callbacks into a model run under it, with
 * interrupts off, unless their comment says otherwise. Nothing ticks: a model
 * remembers when things began and catches up in its advance() callback.
 */
#ifndef SIM_BOARD_H
#define SIM_BOARD_H

#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/ktime.h>
#include <linux/list.h>
#include <linux/property.h>
#include <linux/ratelimit.h>
#include <linux/spinlock.h>

#include "cellmon-sim.h"

/**
 * struct sim_board_type - a kind of board; list it in board-types.c
 * @name: as given to board=
 * @create: read the options and build the board. Sleeps, without the lock.
 *	Everything devm_ on sim->dev is undone with the board.
 * @advance: optional. Play out all that happened up to sim->now, in order.
 *	Runs whenever the lock is taken, before each edge of chip select, and
 *	again after a control was set, so it must be cheap when idle.
 */
struct sim_board_type {
	const char *name;
	int (*create)(struct cellmon_sim *sim);
	void (*advance)(struct cellmon_sim *sim);
};

/**
 * struct sim_bus_ops - how the board's device comes and goes
 * @start: optional; the model is built. Sleeps, without the lock.
 * @plug: add the device with this description, and return it or an ERR_PTR().
 *	No driver may bind unless sim->bind is set. Sleeps, without the lock.
 * @unplug: remove it. Sleeps, without the lock.
 * @catch_up: optional. Deliver what was on the wire until @now.
 */
struct sim_bus_ops {
	int (*start)(struct cellmon_sim *sim);
	struct device *(*plug)(struct cellmon_sim *sim, const struct software_node *node);
	void (*unplug)(struct cellmon_sim *sim, struct device *dev);
	void (*catch_up)(struct cellmon_sim *sim, ktime_t now);
};

/**
 * struct cellmon_sim - a board
 * @type: its kind
 * @dev: parent of its providers, owner of its memory, prefix of its messages
 * @model: the model's own state
 * @now: the time of the event being handled; never goes back
 * @bind: false with the option bind=none
 * @bus_ops: set by the bus
 * @bus: the bus's own state
 * @modalias: set by the bus, such as "spi:ltc6803-1"; loads the driver
 * @stack: the cells, if sim_stack_create() was called
 * @irq: the Linux number of the pin that has an irq_type, once it is created
 */
struct cellmon_sim {
	const struct sim_board_type *type;
	struct device *dev;
	void *model;
	ktime_t now;
	bool bind;
	const struct sim_bus_ops *bus_ops;
	void *bus;
	const char *modalias;
	struct sim_stack *stack;
	int irq;

	/* private: the framework's */
	spinlock_t lock; /* everything that a model or a control touches */
	unsigned long irq_flags;
	bool running;
	struct hrtimer alarm;
	s64 violations;
	struct ratelimit_state log_limit;
	int id;
	struct sim_options *options;
	struct list_head controls;
	struct sim_description *description;
	struct sim_faults *faults;
	struct sim_gpio *gpio;
	struct sim_clock *clock;
	struct sim_supply *supply;
	struct sim_pack *pack;
	struct device_node *of_node;
	struct device *device;
	struct dentry *debugfs;
};

/* Take the lock, move sim->now to the present and let the model catch up. */
void sim_lock(struct cellmon_sim *sim);
void sim_unlock(struct cellmon_sim *sim);
DEFINE_GUARD(sim, struct cellmon_sim *, sim_lock(_T), sim_unlock(_T))

/*
 * Have advance() run at @when even if nobody looks, as it must to raise an
 * interrupt on time. There is one alarm, the last call wins, and KTIME_MAX
 * cancels. Needs the lock.
 */
void sim_set_alarm(struct cellmon_sim *sim, ktime_t when);

/*
 * Count and log a datasheet rule that the host broke. Does nothing during a
 * frame that the simulator damaged. Needs the lock.
 */
__printf(2, 3) void sim_violation(struct cellmon_sim *sim, const char *rule, ...);

/* Options, for create(). An absent key leaves *value alone; errors are logged. */
int sim_option_uint(struct cellmon_sim *sim, const char *key, unsigned int min,
		    unsigned int max, unsigned int *value);
int sim_option_bool(struct cellmon_sim *sim, const char *key, bool *value);
/* @choices ends with NULL; *value becomes an index into it. */
int sim_option_choice(struct cellmon_sim *sim, const char *key, const char * const *choices,
		      unsigned int *value);
/* NULL if absent. The text lasts until create() returns. */
const char *sim_option_text(struct cellmon_sim *sim, const char *key);

/**
 * struct sim_control - a debugfs file, and a name for cellmon_sim_get() and _set()
 * @name: a '#' in it stands for the number of the object, from 1
 * @min: the least value that may be written
 * @max: the greatest
 * @offset: of the field that holds the value; see SIM_FIELD()
 * @size: of that field, a bool, an int or an s64; 0 if there is none
 * @writable: whether a write stores to the field
 * @get: gives the value, in place of a field
 * @set: takes a value within range, in place of the store; 0 or an errno
 * @write: takes text without its last newline. Sleeps, without the lock.
 */
struct sim_control {
	const char *name;
	s64 min, max;
	size_t offset, size;
	bool writable;
	s64 (*get)(struct cellmon_sim *sim, void *object);
	int (*set)(struct cellmon_sim *sim, void *object, s64 value);
	int (*write)(struct cellmon_sim *sim, void *object, const char *text);
};

/* As in { "chip#_die_mc", SIM_FIELD_RW(struct sim_chip, die_mc, -55000, 200000) } */
#define SIM_RANGE(low, high) .min = (low), .max = (high)
#define SIM_FIELD(...) .offset = offsetof(__VA_ARGS__), .size = sizeof_field(__VA_ARGS__)
#define SIM_FIELD_RW(type, field, low, high) \
	SIM_FIELD(type, field), SIM_RANGE(low, high), .writable = true

/* Add @table, which ends with { }, for each of @count objects of @size bytes. */
int sim_add_control_array(struct cellmon_sim *sim, const struct sim_control *table,
			  void *objects, size_t size, unsigned int count);

static inline int sim_add_controls(struct cellmon_sim *sim, const struct sim_control *table,
				   void *object)
{
	return sim_add_control_array(sim, table, object, 0, 1);
}

/*
 * Describe the bus device to its driver, from create(). @properties ends with
 * { } and is copied; a later property replaces an earlier one of that name.
 */
int sim_describe(struct cellmon_sim *sim, const struct property_entry *properties);
int sim_describe_child(struct cellmon_sim *sim, const char *name,
		       const struct property_entry *properties);

/* A number below @limit from the board's seeded generator. Needs the lock. */
u32 sim_random(struct cellmon_sim *sim, u32 limit);

/* For a bus: faults, and the count of transfers. All of these need the lock. */
enum sim_direction { SIM_TO_CHIP, SIM_TO_HOST };

enum sim_frame_fate {
	SIM_FRAME_DELIVERED,
	SIM_FRAME_DROPPED,	/* the chips see nothing; the host reads an idle line */
	SIM_FRAME_FAILED,	/* the controller reports an error */
};

/* Start a frame of @length bytes. End it whatever its fate. */
enum sim_frame_fate sim_frame_begin(struct cellmon_sim *sim, unsigned int length);
/* The frame turns out to be @length bytes longer. */
void sim_frame_extend(struct cellmon_sim *sim, unsigned int length);
/* What arrives when @byte is sent as byte @index of the frame. */
u8 sim_frame_byte(struct cellmon_sim *sim, enum sim_direction direction, unsigned int index,
		  u8 byte);
void sim_frame_end(struct cellmon_sim *sim);

/*
 * Whether the simulator has damaged, dropped or failed any frame since @since.
 * A model asks before it blames the host for what an earlier fault may explain.
 */
bool sim_disturbed_since(struct cellmon_sim *sim, ktime_t since);

/* Sleep until @when, with no timer slack. Without the lock. */
void sim_sleep_until(ktime_t when);

#endif
