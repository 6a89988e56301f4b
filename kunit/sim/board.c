// SPDX-License-Identifier: GPL-2.0-only
/* The life of a board, its lock and clock, and its count of broken rules. */
#include <linux/debugfs.h>
#include <linux/idr.h>
#include <linux/module.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "compat/gpio-swnode.h"
#include "compat/hrtimer.h"
#include "board-types.h"
#include "framework.h"

#define LOG_INTERVAL	(5 * HZ)
#define LOG_BURST	20

static DEFINE_IDA(board_ids);

/* Models run under their board's lock with interrupts off, so its time is all theirs. */
static atomic64_t model_ns;

static int get_model_ns(char *text, const struct kernel_param *param)
{
	return sysfs_emit(text, "%lld\n", (s64)atomic64_read(&model_ns));
}

static int refuse_model_ns(const char *text, const struct kernel_param *param)
{
	return -EPERM;
}

module_param_call(model_ns, refuse_model_ns, get_model_ns, NULL, 0444);
MODULE_PARM_DESC(model_ns, "Read-only: the processor time that the models have used");

void sim_advance(struct cellmon_sim *sim)
{
	if (sim->running && sim->type->advance)
		sim->type->advance(sim);
}

static void catch_up(struct cellmon_sim *sim, ktime_t when)
{
	if (sim->running && sim->bus_ops->catch_up)
		sim->bus_ops->catch_up(sim, when);
	sim->now = when;
	sim_advance(sim);
}

void sim_lock(struct cellmon_sim *sim)
{
	unsigned long flags;
	ktime_t now;

	spin_lock_irqsave(&sim->lock, flags);
	/* sparse cannot follow the guard() that releases it; lockdep does. */
	__release(&sim->lock);
	sim->irq_flags = flags;
	now = ktime_get();

	/* A conversion sees the current of its own moment, however late anyone looks. */
	while (sim->running && sim_pack_next_change(sim) <= now) {
		catch_up(sim, sim_pack_next_change(sim));
		sim_pack_update(sim);
	}
	catch_up(sim, now);
}

void sim_unlock(struct cellmon_sim *sim)
{
	atomic64_add(ktime_get() - sim->now, &model_ns);
	__acquire(&sim->lock);
	spin_unlock_irqrestore(&sim->lock, sim->irq_flags);
}

static enum hrtimer_restart alarm_rang(struct hrtimer *alarm)
{
	/* Taking the lock is what advances the model. */
	guard(sim)(container_of(alarm, struct cellmon_sim, alarm));

	return HRTIMER_NORESTART;
}

void sim_set_alarm(struct cellmon_sim *sim, ktime_t when)
{
	if (when == KTIME_MAX)
		hrtimer_try_to_cancel(&sim->alarm);
	else if (!hrtimer_is_queued(&sim->alarm) || hrtimer_get_expires(&sim->alarm) != when)
		hrtimer_start(&sim->alarm, when, HRTIMER_MODE_ABS);
}

void sim_sleep_until(ktime_t when)
{
	while (ktime_before(ktime_get(), when)) {
		set_current_state(TASK_UNINTERRUPTIBLE);
		schedule_hrtimeout_range(&when, 0, HRTIMER_MODE_ABS);
	}
}

void sim_violation(struct cellmon_sim *sim, const char *rule, ...)
{
	va_list args;
	struct va_format text = { .fmt = rule, .va = &args };

	if (sim_frame_damaged(sim))
		return;

	sim->violations++;
	if (!__ratelimit(&sim->log_limit))
		return;

	va_start(args, rule);
	dev_warn(sim->dev, "violation: %pV\n", &text);
	va_end(args);
}

static void log_final_state(struct cellmon_sim *sim, const char *event)
{
	guard(sim)(sim);
	dev_info(sim->dev, "%s: %lld violations, %u switches closed\n", event, sim->violations,
		 sim->stack ? sim_stack_closed_switches(sim->stack) : 0);
}

/* A parent shuts down after its children, so the driver has had its turn. */
static int board_shutdown(struct device *dev)
{
	log_final_state(dev_get_drvdata(dev), "shut down");

	return 0;
}

/*
 * A board has a class and no driver. A driver would own its GPIO chip and clock,
 * and their consumers would then keep this module from being unloaded.
 */
static struct class board_class = {
	.name = "cellmon-sim",
	.shutdown_pre = board_shutdown,
};

int sim_boards_init(void)
{
	int ret = class_register(&board_class);

	if (ret)
		return ret;

	ret = sim_pwm_init();
	if (ret)
		class_unregister(&board_class);
	else
		compat_gpio_swnode_init();

	return ret;
}

void sim_boards_exit(void)
{
	compat_gpio_swnode_exit();
	sim_pwm_exit();
	class_unregister(&board_class);
}

static const struct sim_control board_controls[] = {
	{ "violations", SIM_FIELD(struct cellmon_sim, violations) },
	{ }
};

static int board_build(struct cellmon_sim *sim)
{
	static const char * const bind_choices[] = { "none", "auto", NULL };
	unsigned int bind = 1;
	int ret;

	ret = sim_option_choice(sim, "bind", bind_choices, &bind);
	if (ret)
		return ret;
	sim->bind = bind;

	ret = sim_add_controls(sim, board_controls, sim) ?:
	      sim_description_create(sim) ?:
	      sim_faults_create(sim) ?:
	      sim->type->create(sim) ?:
	      sim_pack_create(sim) ?:
	      sim_i2c_target_create(sim);
	if (ret)
		return ret;

	scoped_guard(sim, sim)
		sim->running = true;

	ret = sim_gpio_start(sim);
	if (ret)
		return ret;

	return sim->bus_ops->start ? sim->bus_ops->start(sim) : 0;
}

static void board_free(struct cellmon_sim *sim)
{
	scoped_guard(sim, sim)
		sim->running = false;
	hrtimer_cancel(&sim->alarm);
	devres_release_group(sim->dev, sim);
	device_unregister(sim->dev);
	ida_free(&board_ids, sim->id);
	kfree(sim);
}

static struct cellmon_sim *board_alloc(const struct sim_board_type *type)
{
	struct cellmon_sim *sim __free(kfree) = kzalloc(sizeof(*sim), GFP_KERNEL);

	if (!sim)
		return ERR_PTR(-ENOMEM);

	sim->type = type;
	sim->now = ktime_get();
	spin_lock_init(&sim->lock);
	INIT_LIST_HEAD(&sim->controls);
	ratelimit_state_init(&sim->log_limit, LOG_INTERVAL, LOG_BURST);
	hrtimer_setup(&sim->alarm, alarm_rang, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);

	sim->id = ida_alloc(&board_ids, GFP_KERNEL);
	if (sim->id < 0)
		return ERR_PTR(sim->id);

	sim->dev = device_create(&board_class, NULL, 0, sim, "%s.%d", type->name, sim->id);
	if (!IS_ERR(sim->dev) && !devres_open_group(sim->dev, sim, GFP_KERNEL)) {
		device_unregister(sim->dev);
		sim->dev = ERR_PTR(-ENOMEM);
	}
	if (IS_ERR(sim->dev)) {
		ida_free(&board_ids, sim->id);
		return ERR_CAST(sim->dev);
	}

	return_ptr(sim);
}

struct cellmon_sim *sim_board_create(const char *name, struct sim_options *options)
{
	const struct sim_board_type *type = sim_find_board_type(name);
	struct cellmon_sim *sim;
	int ret;

	if (!type)
		return ERR_PTR(-EINVAL);

	sim = board_alloc(type);
	if (IS_ERR(sim))
		return sim;

	sim->options = options;
	ret = board_build(sim);
	sim->options = NULL;
	if (ret) {
		board_free(sim);
		return ERR_PTR(ret);
	}

	return sim;
}

struct cellmon_sim *cellmon_sim_create(const char *board, const char *text)
{
	struct sim_options *options = sim_options_parse(text ?: "");
	struct cellmon_sim *sim;

	if (IS_ERR(options))
		return ERR_CAST(options);

	sim = sim_board_create(board, options);
	if (!IS_ERR(sim) && sim_options_check_used(options)) {
		board_free(sim);
		sim = ERR_PTR(-EINVAL);
	}
	sim_options_free(options);

	return sim;
}
EXPORT_SYMBOL_GPL(cellmon_sim_create);

void cellmon_sim_destroy(struct cellmon_sim *sim)
{
	debugfs_remove(sim->debugfs);
	cellmon_sim_unplug(sim);
	log_final_state(sim, "removed");
	board_free(sim);
}
EXPORT_SYMBOL_GPL(cellmon_sim_destroy);

int cellmon_sim_plug(struct cellmon_sim *sim, const struct property_entry *properties)
{
	const struct software_node *node;
	struct device *device;
	int ret;

	if (sim->device)
		return -EBUSY;

	node = sim_description_register(sim, properties);
	if (IS_ERR(node))
		return PTR_ERR(node);

	device = sim->bus_ops->plug(sim, node);
	if (IS_ERR(device)) {
		sim_description_unregister(sim);
		return PTR_ERR(device);
	}
	sim->device = device;

	ret = sim_pack_plug(sim, node);
	if (ret)
		cellmon_sim_unplug(sim);

	return ret;
}
EXPORT_SYMBOL_GPL(cellmon_sim_plug);

void cellmon_sim_unplug(struct cellmon_sim *sim)
{
	if (!sim->device)
		return;

	sim_pack_unplug(sim);
	sim->bus_ops->unplug(sim, sim->device);
	sim->device = NULL;
	sim_description_unregister(sim);
}
EXPORT_SYMBOL_GPL(cellmon_sim_unplug);

struct device *cellmon_sim_device(struct cellmon_sim *sim)
{
	return sim->device;
}
EXPORT_SYMBOL_GPL(cellmon_sim_device);
