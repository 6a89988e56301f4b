// SPDX-License-Identifier: GPL-2.0-only
/* Presents a chip driver of the first contract, cellmon-v1.h, to the core as one of today's. */
#include <linux/pm_runtime.h>
#include <linux/rtmutex.h>
#include <linux/string.h>

#include "iio/cellmon/core/core.h"
#include "cellmon-v1-adapter.h"

/* Such a driver can only convert again, so a result that is near enough confirms another. */
#define NEAR_UV			50000
#define NEAR_MC			5000
#define MAX_CONVERSIONS		3
/* It does not say how long it takes; this many of its first scan stand in. */
#define SCANS_PER_SCAN_TIME	4

/**
 * struct cellmon_v1 - the adapter
 * @info: what the core sees
 * @ops: the operations that it sees
 * @bus: held around each operation and by cellmon_claim(). It lends the
 *	scanner's priority to a task that has claimed the chain.
 * @stopped: between suspend and resume
 * @conversions: taken for the present scan
 * @masks: scratch space, one per chip
 * @scans: scratch space, one per chip
 */
struct cellmon_v1 {
	struct cellmon_chip_info info;
	struct cellmon_chip_ops ops;
	struct rt_mutex bus;
	bool stopped;
	unsigned int conversions;
	u16 masks[CELLMON_MAX_CHIPS];
	struct cellmon_chip_scan scans[];
};

DEFINE_GUARD(cellmon_v1, struct cellmon_v1 *, rt_mutex_lock(&_T->bus), rt_mutex_unlock(&_T->bus))

static struct cellmon_v1 *to_v1(struct cellmon *cm)
{
	return to_cellmon_core(cm)->v1;
}

static int do_nothing(struct cellmon *cm, void *arg)
{
	return 0;
}

/**
 * cellmon_claim() - wake the chain and keep the core off the bus
 * @cm: the chain
 *
 * For what a driver does outside an operation. End with cellmon_release().
 *
 * Return: 0, or -EBUSY unless the chain is registered and running.
 */
int cellmon_claim(struct cellmon *cm)
{
	int ret;

	if (WARN_ON(!cm->info->ops))
		return -EBUSY;

	pm_runtime_get_noresume(cm->dev);
	/* A standby that was already under way has to end first. */
	pm_runtime_resume(cm->dev);
	ret = cellmon_call(cm, do_nothing, NULL);
	rt_mutex_lock(&to_v1(cm)->bus);
	if (!ret && !to_v1(cm)->stopped)
		return 0;

	cellmon_release(cm);
	return -EBUSY;
}
EXPORT_SYMBOL_GPL(cellmon_claim);

void cellmon_release(struct cellmon *cm)
{
	rt_mutex_unlock(&to_v1(cm)->bus);
	pm_runtime_mark_last_busy(cm->dev);
	pm_runtime_put_autosuspend(cm->dev);
}
EXPORT_SYMBOL_GPL(cellmon_release);

static void v1_wake(struct cellmon *cm)
{
	guard(cellmon_v1)(to_v1(cm));
	if (cm->info->ops->wake)
		cm->info->ops->wake(cm);
}

static void v1_sleep(struct cellmon *cm)
{
	guard(cellmon_v1)(to_v1(cm));
	if (cm->info->ops->sleep)
		cm->info->ops->sleep(cm);
}

static void v1_suspend(struct cellmon *cm, bool may_wake)
{
	guard(cellmon_v1)(to_v1(cm));
	to_v1(cm)->stopped = true;
	if (cm->info->ops->suspend)
		cm->info->ops->suspend(cm, may_wake);
}

static void v1_resume(struct cellmon *cm)
{
	guard(cellmon_v1)(to_v1(cm));
	to_v1(cm)->stopped = false;
	if (cm->info->ops->resume)
		cm->info->ops->resume(cm);
}

static void convert(struct cellmon *cm, bool sensors)
{
	struct cellmon_v1 *v1 = to_v1(cm);

	guard(cellmon_v1)(v1);
	memset(v1->scans, 0, cm->num_chips * sizeof(*v1->scans));
	cm->info->ops->scan(cm, sensors, v1->scans);
	v1->conversions++;
}

static void copy_result(struct cellmon_result *result, const struct cellmon_chip_scan *scan)
{
	*result = (struct cellmon_result){
		.err = scan->err,
		.faults = scan->faults,
		.out_of_range = scan->out_of_range,
		.open_wire = scan->open_wire,
		.below_limit = scan->below_limit,
		.above_limit = scan->above_limit,
		.weak = scan->weak,
		.switches = scan->switches,
		.die_mc = scan->die_mc,
		.die_err = scan->die_err,
	};
	memcpy(result->cell_uv, scan->cell_uv, sizeof(scan->cell_uv));
	memcpy(result->aux_uv, scan->aux_uv, sizeof(scan->aux_uv));
	memcpy(result->aux_err, scan->aux_err, sizeof(scan->aux_err));
}

static void v1_scan(struct cellmon *cm, const struct cellmon_scan_request *request,
		    struct cellmon_result *results)
{
	ktime_t start = ktime_get();

	to_v1(cm)->conversions = 0;
	convert(cm, request->sensors);
	for (unsigned int i = 0; i < cm->num_chips; i++)
		copy_result(&results[i], &to_v1(cm)->scans[i]);

	if (!cm->scan_time)
		cm->scan_time = SCANS_PER_SCAN_TIME * (ktime_get() - start);
}

static bool is_near(const struct cellmon_result *result, const struct cellmon_chip_scan *scan)
{
	for (unsigned int i = 0; i < CELLMON_MAX_CHIP_CELLS; i++)
		if (abs(result->cell_uv[i] - scan->cell_uv[i]) > NEAR_UV)
			return false;
	for (unsigned int i = 0; i < CELLMON_AUX_INPUTS; i++)
		if (result->aux_err[i] != scan->aux_err[i] ||
		    abs(result->aux_uv[i] - scan->aux_uv[i]) > NEAR_UV)
			return false;
	return !scan->err && result->die_err == scan->die_err &&
	       abs(result->die_mc - scan->die_mc) <= NEAR_MC;
}

/* A result that is left as it is counts as confirmed, and so does the third. */
static void v1_reread(struct cellmon *cm, const struct cellmon_scan_request *request, u64 chips,
		      struct cellmon_result *results)
{
	const struct cellmon_chip_scan *scans = to_v1(cm)->scans;

	if (to_v1(cm)->conversions == MAX_CONVERSIONS) {
		for (unsigned int i = 0; i < cm->num_chips; i++)
			results[i].err = scans[i].err;
		return;
	}

	convert(cm, request->sensors);
	for (unsigned int i = 0; i < cm->num_chips; i++) {
		if (!is_near(&results[i], &scans[i]))
			copy_result(&results[i], &scans[i]);
		results[i].faults = scans[i].faults;
		results[i].weak = scans[i].weak;
		results[i].switches = scans[i].switches;
	}
}

static u64 v1_set_switches(struct cellmon *cm, const u32 *closed)
{
	struct cellmon_v1 *v1 = to_v1(cm);

	guard(cellmon_v1)(v1);
	for (unsigned int i = 0; i < cm->num_chips; i++)
		v1->masks[i] = closed[i];
	return cm->info->ops->set_switches(cm, v1->masks) ? U64_MAX : 0;
}

static u64 v1_check_wires(struct cellmon *cm, u32 *open_wire)
{
	struct cellmon_v1 *v1 = to_v1(cm);
	u64 untested;

	guard(cellmon_v1)(v1);
	for (unsigned int i = 0; i < cm->num_chips; i++)
		v1->masks[i] = open_wire[i];
	untested = cm->info->ops->check_wires(cm, v1->masks);
	for (unsigned int i = 0; i < cm->num_chips; i++)
		open_wire[i] = v1->masks[i];
	return untested;
}

/* The driver names one failure, which leaves the other chips in doubt. */
static bool v1_self_test(struct cellmon *cm, unsigned int step, struct cellmon_verdict *verdicts)
{
	unsigned int chip = 0;
	char text[96] = "";
	int ret, skip = 0;

	scoped_guard(cellmon_v1, to_v1(cm))
		ret = cm->info->ops->self_test(cm, text, sizeof(text));
	if (!ret)
		return false;

	for (unsigned int i = 0; i < cm->num_chips; i++)
		verdicts[i].incomplete = true;
	if (sscanf(text, "chip%u: %n", &chip, &skip) != 1 || chip < 1 || chip > cm->num_chips)
		chip = 1;

	/* Being unreachable has its own word, which goes when the chain is mended. */
	convert(cm, false);
	if (!to_v1(cm)->scans[chip - 1].err)
		strscpy(verdicts[chip - 1].failure, text[skip] ? text + skip : "failed",
			sizeof(verdicts->failure));
	return false;
}

static int v1_start_round(struct cellmon *cm, s32 target_uv)
{
	guard(cellmon_v1)(to_v1(cm));
	return cm->info->ops->start_round(cm, target_uv);
}

static int v1_stop_round(struct cellmon *cm)
{
	guard(cellmon_v1)(to_v1(cm));
	cm->info->ops->stop_round(cm);
	return 0;
}

static ktime_t v1_round_left(struct cellmon *cm)
{
	guard(cellmon_v1)(to_v1(cm));
	return cm->info->ops->round_left(cm);
}

static const struct cellmon_round_ops cellmon_v1_round_ops = {
	.start = v1_start_round,
	.stop = v1_stop_round,
	.time_left = v1_round_left,
};

/* Returns NULL if there is no memory. */
const struct cellmon_chip_info *cellmon_v1_adapt(struct cellmon *cm)
{
	const struct cellmon_chip_info *info = cm->info;
	struct cellmon_v1 *v1;

	v1 = devm_kzalloc(cm->dev, struct_size(v1, scans, info->max_chips), GFP_KERNEL);
	if (!v1)
		return NULL;

	to_cellmon_core(cm)->v1 = v1;
	rt_mutex_init(&v1->bus);
	v1->ops = (struct cellmon_chip_ops){
		.wake = v1_wake,
		.sleep = v1_sleep,
		.suspend = v1_suspend,
		.resume = v1_resume,
		.scan = v1_scan,
		.reread = v1_reread,
		.set_switches = v1_set_switches,
		.check_wires = info->ops->check_wires ? v1_check_wires : NULL,
		.self_test = v1_self_test,
	};
	v1->info = *info;
	v1->info.chip_ops = &v1->ops;
	v1->info.round_ops = info->ops->start_round ? &cellmon_v1_round_ops : NULL;
	v1->info.num_aux = CELLMON_AUX_INPUTS;
	return &v1->info;
}
