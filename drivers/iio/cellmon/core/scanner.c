// SPDX-License-Identifier: GPL-2.0-only
/* The scanner: its thread, the requests that it serves, and the pace of its scans. */
#include <linux/completion.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/math64.h>
#include <linux/pm_runtime.h>
#include <linux/sched.h>
#include <linux/spinlock.h>
#include <linux/units.h>

#include "measure.h"
#include "scanner.h"
#include "test-export.h"

#define DEFAULT_UHZ	2000000

/**
 * struct cellmon_request - a function that another task waits to have run
 * @node: in the scanner's queue, or among those that wait for temperatures
 * @need: what must hold first
 * @function: the function
 * @arg: its argument
 * @ret: its result
 * @done: completed when @ret is there
 */
struct cellmon_request {
	struct list_head node;
	enum cellmon_need need;
	int (*function)(struct cellmon_core *core, void *arg);
	void *arg;
	int ret;
	struct completion done;
};

/**
 * struct cellmon_scanner - the scanner
 * @core: the chain
 * @thread: its thread, which alone touches the members from @waiting on
 * @queue_lock: guards @queue
 * @queue: requests, oldest first
 * @alerted: cellmon_scan_soon() was called
 * @waiting: requests that wait for temperatures
 * @consumers: who gets the snapshots
 * @paused_by: the consumer for which the chain is too busy to be scanned
 * @measurement: the last scan
 * @sampling_uhz: sampling_frequency
 * @sampling_period: the same as a time: for so long a snapshot serves reads
 * @sensors_started: when the last scan with sensors began
 * @sensors_ended: when it ended
 * @sensors_missed: a chip gave no result in it
 * @outdated: the snapshot serves no read, whatever its age
 * @balanced: a switch may have been closed since the last scan
 * @running: started, and neither suspended nor shut down
 * @awake: the chain has been woken
 * @holds_power: a runtime PM reference is held
 */
struct cellmon_scanner {
	struct cellmon_core *core;
	struct task_struct *thread;
	spinlock_t queue_lock; /* see above */
	struct list_head queue;
	atomic_t alerted;

	struct list_head waiting;
	struct list_head consumers;
	struct cellmon_consumer *paused_by;
	struct cellmon_measurement measurement;
	u32 sampling_uhz;
	ktime_t sampling_period;
	ktime_t sensors_started;
	ktime_t sensors_ended;
	bool sensors_missed;
	bool outdated;
	bool balanced;
	bool running;
	bool awake;
	bool holds_power;
};

const struct cellmon_snapshot *cellmon_snapshot(struct cellmon_core *core)
{
	return &core->scanner->measurement.snapshot;
}

void cellmon_add_consumer(struct cellmon_core *core, struct cellmon_consumer *consumer)
{
	list_add_tail(&consumer->node, &core->scanner->consumers);
}

/* The standing requests of all consumers as one, with KTIME_MAX for a time that none has. */
static struct cellmon_consumer demand(struct cellmon_scanner *scanner)
{
	struct cellmon_consumer all = { .period = KTIME_MAX, .due = KTIME_MAX }, *consumer;

	list_for_each_entry(consumer, &scanner->consumers, node) {
		all.period = min(all.period, consumer->period ?: KTIME_MAX);
		all.due = min(all.due, consumer->due ?: KTIME_MAX);
		all.longest_pause = max(all.longest_pause, consumer->longest_pause);
		all.awaits_temperatures |= consumer->awaits_temperatures;
		all.balancing |= consumer->balancing;
	}
	all.awaits_temperatures |= all.period != KTIME_MAX || !list_empty(&scanner->waiting);
	return all;
}

ktime_t cellmon_watch_period(struct cellmon_core *core)
{
	return demand(core->scanner).period;
}

ktime_t cellmon_longest_pause(struct cellmon_core *core)
{
	return demand(core->scanner).longest_pause;
}

ktime_t cellmon_sampling_period(struct cellmon_core *core)
{
	return core->scanner->sampling_period;
}

u32 cellmon_sampling_frequency(struct cellmon_core *core)
{
	return core->scanner->sampling_uhz;
}

void cellmon_set_sampling_frequency(struct cellmon_core *core, u32 uhz)
{
	core->scanner->sampling_uhz = uhz;
	core->scanner->sampling_period = div_u64((u64)NSEC_PER_SEC * MICRO, uhz);
}

static void set_awake(struct cellmon_scanner *scanner, bool awake)
{
	const struct cellmon_chip_ops *ops = scanner->core->info->chip_ops;

	if (awake == scanner->awake)
		return;

	scanner->awake = awake;
	if (awake && ops->wake)
		ops->wake(&scanner->core->cm);
	if (!awake && ops->sleep)
		ops->sleep(&scanner->core->cm);
}

/* Runtime PM only says when an idle chain goes to standby. The scanner never waits for it. */
void cellmon_request_power(struct cellmon_core *core)
{
	struct cellmon_scanner *scanner = core->scanner;

	if (!scanner->awake) {
		cellmon_sensors_forget(scanner->measurement.sensors);
		scanner->sensors_ended = 0;
	}
	if (!scanner->holds_power)
		pm_runtime_get(core->cm.dev);
	scanner->holds_power = true;
	set_awake(scanner, true);
}

static void release_power(struct cellmon_scanner *scanner)
{
	if (!scanner->holds_power)
		return;

	scanner->holds_power = false;
	pm_runtime_mark_last_busy(scanner->core->cm.dev);
	pm_runtime_put_autosuspend(scanner->core->cm.dev);
}

/* Runtime PM has decided on standby, or against it. */
void cellmon_scanner_idle(struct cellmon_core *core, bool standby)
{
	struct cellmon_scanner *scanner = core->scanner;

	if (standby && !scanner->holds_power)
		set_awake(scanner, false);
	else if (!standby && !scanner->awake && scanner->running)
		cellmon_request_power(core);
}

static void requeue_waiting(struct cellmon_scanner *scanner)
{
	spin_lock(&scanner->queue_lock);
	list_splice_init(&scanner->waiting, &scanner->queue);
	spin_unlock(&scanner->queue_lock);
}

static void publish(struct cellmon_scanner *scanner)
{
	struct cellmon_consumer *consumer;

	list_for_each_entry(consumer, &scanner->consumers, node)
		consumer->scanned(consumer, &scanner->measurement.snapshot);
}

/* Scan now, which ends a pause. Sensors are added if they are needed soon. */
void cellmon_request_scan(struct cellmon_core *core, bool sensors)
{
	struct cellmon_scanner *scanner = core->scanner;
	struct cellmon_snapshot *snapshot = &scanner->measurement.snapshot;
	struct cellmon_consumer all = demand(scanner);
	ktime_t now = ktime_get();

	cellmon_request_power(core);
	sensors |= scanner->sensors_missed || now - scanner->sensors_started >= all.period >> 1;
	sensors |= all.awaits_temperatures &&
		   now >= cellmon_sensors_due(scanner->measurement.sensors, snapshot->settling);

	scanner->paused_by = NULL;
	cellmon_measure(&scanner->measurement, sensors);
	snapshot->balancing = scanner->balanced || all.balancing;
	scanner->balanced = false;
	scanner->outdated = false;
	if (sensors) {
		scanner->sensors_started = snapshot->started;
		scanner->sensors_ended = snapshot->ended;
		scanner->sensors_missed = snapshot->unreachable;
	}

	publish(scanner);
	if (!snapshot->settling)
		requeue_waiting(scanner);
}

/* Scan unless the snapshot meets @need already. This does not wait for temperatures. */
void cellmon_request_fresh(struct cellmon_core *core, enum cellmon_need need)
{
	struct cellmon_scanner *scanner = core->scanner;
	ktime_t ended = need == CELLMON_NEED_CELLS ? cellmon_snapshot(core)->ended :
						     scanner->sensors_ended;
	ktime_t max_age = scanner->sampling_period;

	if (need == CELLMON_NEED_GUARDS)
		max_age = min_t(ktime_t, max_age, CELLMON_WATCH_PERIOD);

	if (scanner->running && !scanner->paused_by &&
	    (scanner->outdated || !ended || ktime_get() - ended > max_age))
		cellmon_request_scan(core, true);
}

/* Have the next read see a new setting, without a scan for each of 96 writes. */
void cellmon_settings_changed(struct cellmon_core *core)
{
	if (core->scanner->paused_by) {
		publish(core->scanner);
	} else {
		core->scanner->outdated = true;
		core->scanner->sensors_ended = 0;
	}
}

/* Returns the chips whose switches could not be confirmed. */
u64 cellmon_request_switches(struct cellmon_core *core, const u32 *closed)
{
	cellmon_request_power(core);
	core->scanner->balanced = true;
	return core->info->chip_ops->set_switches(&core->cm, closed);
}

/* Run one step, and return whether there is another. After the last, snapshots tell the result. */
bool cellmon_request_self_test(struct cellmon_core *core, unsigned int step,
			       struct cellmon_verdict *verdicts)
{
	struct cellmon_measurement *measurement = &core->scanner->measurement;

	cellmon_request_power(core);
	if (core->info->chip_ops->self_test(&core->cm, step, verdicts))
		return true;

	for (unsigned int i = 0; i < core->cm.num_chips; i++)
		if (verdicts[i].failure[0] || !verdicts[i].incomplete)
			measurement->snapshot.chips[i].failed_self_test = verdicts[i].failure[0];
	measurement->wires_due = 0;
	cellmon_settings_changed(core);
	return false;
}

/* Scan only when @by asks, and pass alerts to its timer. NULL ends the pause. */
void cellmon_pause_scans(struct cellmon_core *core, struct cellmon_consumer *by)
{
	core->scanner->paused_by = by;
	core->scanner->balanced |= !!by;
}

bool cellmon_scans_paused(struct cellmon_core *core)
{
	return core->scanner->paused_by;
}

void cellmon_scanner_start(struct cellmon_core *core, bool resuming)
{
	struct cellmon_scanner *scanner = core->scanner;

	scanner->running = true;
	if (resuming && core->info->chip_ops->resume) {
		cellmon_request_power(core);
		core->info->chip_ops->resume(&core->cm);
	}

	/* The monotonic clock stood still, so nothing would look old by itself. */
	cellmon_settings_changed(core);
	scanner->measurement.wires_due = 0;
	if (resuming && cellmon_watch_period(core) != KTIME_MAX)
		cellmon_scan_soon(&core->cm);
}

/* End all scans and leave the chain in standby. */
void cellmon_scanner_stop(struct cellmon_core *core, bool may_wake)
{
	struct cellmon_scanner *scanner = core->scanner;
	struct cellmon_consumer *consumer;

	scanner->running = false;
	list_for_each_entry(consumer, &scanner->consumers, node)
		if (consumer->stopped)
			consumer->stopped(consumer);
	requeue_waiting(scanner);

	if (core->info->chip_ops->suspend) {
		cellmon_request_power(core);
		core->info->chip_ops->suspend(&core->cm, may_wake);
	}
	set_awake(scanner, false);
	release_power(scanner);
}

/* A faster sampling_frequency quickens these scans. A slower one cannot hold them back. */
static ktime_t background_scan_due(struct cellmon_scanner *scanner,
				   const struct cellmon_consumer *all)
{
	const struct cellmon_snapshot *snapshot = &scanner->measurement.snapshot;
	ktime_t due;

	if (scanner->paused_by || !all->awaits_temperatures)
		return KTIME_MAX;

	due = cellmon_sensors_due(scanner->measurement.sensors, snapshot->settling);
	if (all->period == KTIME_MAX)
		return due;
	return min3(due, scanner->sensors_started + all->period,
		    snapshot->started + scanner->sampling_period);
}

static void do_what_is_due(struct cellmon_scanner *scanner)
{
	bool alerted = atomic_xchg(&scanner->alerted, 0);
	ktime_t last_scan = scanner->measurement.snapshot.started;
	struct cellmon_consumer *consumer, all;

	if (!scanner->running)
		return;

	if (alerted && scanner->paused_by)
		scanner->paused_by->due = ktime_get();
	else if (alerted)
		cellmon_request_scan(scanner->core, true);

	list_for_each_entry(consumer, &scanner->consumers, node) {
		if (consumer->due && ktime_get() >= consumer->due) {
			consumer->due = 0;
			consumer->timer(consumer);
		}
	}

	/* A stream that runs late must not be slowed further by scans in between. */
	all = demand(scanner);
	if (scanner->measurement.snapshot.started == last_scan &&
	    ktime_get() >= background_scan_due(scanner, &all))
		cellmon_request_scan(scanner->core, true);
}

static void serve(struct cellmon_scanner *scanner, struct cellmon_request *request)
{
	struct cellmon_core *core = scanner->core;

	if (request->need >= CELLMON_NEED_CELLS)
		cellmon_request_fresh(core, request->need);

	if (request->need >= CELLMON_NEED_RUNNING && !scanner->running) {
		request->ret = -EBUSY;
	} else if (request->need >= CELLMON_NEED_TEMPERATURES && !scanner->paused_by &&
		   cellmon_snapshot(core)->settling) {
		list_add_tail(&request->node, &scanner->waiting);
		return;
	} else if (request->function) {
		request->ret = request->function(core, request->arg);
	}
	complete(&request->done);
}

static struct cellmon_request *take_request(struct cellmon_scanner *scanner)
{
	struct cellmon_request *request;

	spin_lock(&scanner->queue_lock);
	request = list_first_entry_or_null(&scanner->queue, struct cellmon_request, node);
	if (request)
		list_del(&request->node);
	spin_unlock(&scanner->queue_lock);
	return request;
}

static void wait_for_work(struct cellmon_scanner *scanner)
{
	ktime_t due = KTIME_MAX;

	/* While the chain is stopped, probe may still be adding consumers. */
	if (scanner->running) {
		struct cellmon_consumer all = demand(scanner);

		due = min(all.due, background_scan_due(scanner, &all));
		if (!all.awaits_temperatures && !all.balancing)
			release_power(scanner);
	} else {
		release_power(scanner);
	}

	set_current_state(TASK_IDLE);
	if (list_empty(&scanner->queue) && !atomic_read(&scanner->alerted) &&
	    !kthread_should_stop() && ktime_get() < due)
		schedule_hrtimeout(due == KTIME_MAX ? NULL : &due, HRTIMER_MODE_ABS);
	__set_current_state(TASK_RUNNING);
}

/* What is due comes before each request, so no number of requests can delay it. */
static int cellmon_scanner_thread(void *data)
{
	struct cellmon_scanner *scanner = data;

	while (!kthread_should_stop()) {
		struct cellmon_request *request = take_request(scanner);

		do_what_is_due(scanner);
		if (request)
			serve(scanner, request);
		wait_for_work(scanner);
	}
	return 0;
}

/* Run @function, if any, in the scanner once @need is met, and return its result. */
int cellmon_run(struct cellmon_core *core, enum cellmon_need need,
		int (*function)(struct cellmon_core *core, void *arg), void *arg)
{
	struct cellmon_request request = { .need = need, .function = function, .arg = arg };
	struct cellmon_scanner *scanner = core->scanner;

	if (WARN_ON_ONCE(current == scanner->thread))
		return -EDEADLK;

	init_completion(&request.done);
	scoped_guard(spinlock, &scanner->queue_lock) {
		list_add_tail(&request.node, &scanner->queue);
		wake_up_process(scanner->thread);
	}
	wait_for_completion(&request.done);
	return request.ret;
}
EXPORT_SYMBOL_FOR_CELLMON_TESTS(cellmon_run);

/**
 * cellmon_scan_soon() - scan without waiting for the period
 * @cm: the chain
 *
 * For a chip's alarm line. During a round, it asks &cellmon_round_ops.time_left first.
 *
 * Context: any.
 */
void cellmon_scan_soon(struct cellmon *cm)
{
	struct cellmon_scanner *scanner = to_cellmon_core(cm)->scanner;

	atomic_set(&scanner->alerted, 1);
	wake_up_process(scanner->thread);
}
EXPORT_SYMBOL_GPL(cellmon_scan_soon);

static void end_thread(void *thread)
{
	kthread_stop(thread);
}

int cellmon_scanner_init(struct cellmon_core *core)
{
	struct device *dev = core->cm.dev;
	struct cellmon_scanner *scanner;
	int ret;

	scanner = devm_kzalloc(dev, sizeof(*scanner), GFP_KERNEL);
	if (!scanner)
		return -ENOMEM;

	core->scanner = scanner;
	scanner->core = core;
	cellmon_set_sampling_frequency(core, DEFAULT_UHZ);
	spin_lock_init(&scanner->queue_lock);
	INIT_LIST_HEAD(&scanner->queue);
	INIT_LIST_HEAD(&scanner->waiting);
	INIT_LIST_HEAD(&scanner->consumers);
	ret = cellmon_measurement_init(&scanner->measurement, core);
	if (ret)
		return ret;

	scanner->thread = kthread_run(cellmon_scanner_thread, scanner, "cellmon-%s", dev_name(dev));
	if (IS_ERR(scanner->thread))
		return PTR_ERR(scanner->thread);
	sched_set_fifo(scanner->thread);
	return devm_add_action_or_reset(dev, end_thread, scanner->thread);
}
