// SPDX-License-Identifier: GPL-2.0-only
/*
 * A cell monitor in the fault campaign.
 *
 * This reaches into the core to start a scan at a chosen moment, and to see
 * what a chip driver hands over before the core has confirmed it. Values come
 * from the callback behind sysfs and from the buffer, as a user's do.
 */
#include <linux/iio/buffer.h>
#include <linux/iio/buffer_impl.h>
#include <linux/iio/trigger.h>

#include "iio/cellmon/core/balance.h"
#include "campaign-monitor.h"

#define MAX_CELLS	24

/*
 * Cells differ from each other, from scan to scan and when skewed by more than
 * a converter's step, but by too little for the core to look twice.
 */
#define FIRST_CELL_UV	3700000
#define BLED_CELL_UV	3760000
#define AUX_UV		1000000
#define SPREAD_UV	3500
#define STEP_UV		5000
#define STEPS		4
#define SKEW_UV		20000

#define NTC_MC		25000
#define DIE_MC		30000
#define TOLERANCE_MC	300

/* Cases run one at a time, and the core uses @info until the board has gone. */
static struct monitor {
	struct campaign *campaign;
	struct cellmon_core *core;
	const struct cellmon_chip_info *driver;
	struct cellmon_chip_info info;
	struct cellmon_chip_ops ops;
	struct cellmon_round_ops round_ops;
	atomic_t end_round;
	s32 cell_uv[MAX_CELLS];
	s32 aux_uv;
	s64 closures[MAX_CELLS];
	s64 bled_ms[MAX_CELLS];
} monitor;

static s32 aux_uv(unsigned int chip, unsigned int input)
{
	return monitor.aux_uv + (chip + 2 * input) * SPREAD_UV;
}

static void count_escapes(struct cellmon *cm, const struct cellmon_scan_request *request,
			  struct cellmon_result *scans)
{
	struct campaign *c = monitor.campaign;
	const s32 *truth = monitor.cell_uv;

	monitor.driver->chip_ops->scan(cm, request, scans);
	c->tally.scans++;

	for (unsigned int chip = 0; chip < cm->num_chips; chip++) {
		s32 error = 0;

		for (unsigned int i = 0; i < CELLMON_MAX_INPUTS; i++) {
			if (cm->chips[chip].inputs & BIT(i)) {
				error = max(error, abs(scans[chip].cell_uv[i] - *truth));
				truth++;
			}
		}
		if (request->sensors && !scans[chip].aux_err[1])
			error = max(error, abs(scans[chip].aux_uv[1] - aux_uv(chip, 1)));
		if (scans[chip].err || error <= cm->info->resolution_uv)
			continue;

		c->tally.escaped++;
		if (c->kind != CAMPAIGN_GARBLING)
			kunit_info(c->rig->test, "chip%u was %d uV off, with %s\n", chip + 1, error,
				   c->fault);
	}
}

static ktime_t shorten_round(struct cellmon *cm)
{
	return atomic_xchg(&monitor.end_round, 0) ? 0 : monitor.driver->round_ops->time_left(cm);
}

void monitor_set_cell(struct campaign *c, unsigned int index, s32 uv)
{
	monitor.cell_uv[index] = uv;
	rig_sim_set(c->rig, uv, "cell%u_uv", index + 1);
}
EXPORT_SYMBOL_GPL(monitor_set_cell);

static s32 resting_uv(unsigned int index)
{
	if (index + 1 == MONITOR_BLED_CELL)
		return BLED_CELL_UV;
	return FIRST_CELL_UV + index % 8 * SPREAD_UV;
}

static int move_cells(struct cellmon_core *core, void *arg)
{
	struct cellmon *cm = &core->cm;
	struct campaign *c = arg;
	s32 step_uv = c->tally.acts % STEPS * STEP_UV, total_uv = 0;
	unsigned int top = 0;

	monitor.aux_uv = AUX_UV + step_uv;
	for (unsigned int chip = 0; chip < cm->num_chips; chip++) {
		top += cm->chips[chip].num_cells;
		monitor_set_cell(c, top - 1, resting_uv(top - 1) + step_uv);
	}

	for (unsigned int i = 0; i < core->num_channels; i++) {
		const struct cellmon_channel *channel = &core->channels[i];

		if (channel->kind == CELLMON_AUX && !iio_buffer_enabled(cm->indio_dev))
			rig_sim_set(c->rig, aux_uv(channel->chip, channel->input),
				    "chip%u_aux%u_uv", channel->chip + 1, channel->input + 1);
	}

	for (unsigned int i = 0; i < top; i++)
		total_uv += monitor.cell_uv[i];
	return total_uv;
}

s32 monitor_move(struct campaign *c)
{
	/* Not in the middle of a background scan. */
	return cellmon_run(monitor.core, CELLMON_NEED_NOTHING, move_cells, c);
}
EXPORT_SYMBOL_GPL(monitor_move);

static int intercept_driver(struct cellmon_core *core, void *unused)
{
	core->info = &monitor.info;
	return 0;
}

void monitor_start(struct campaign *c)
{
	struct rig *rig = c->rig;
	struct cellmon_core *core;

	/* Too high to drain a cell. With none, a closed switch would skew nothing. */
	rig_sim_set(rig, 1000000, "bleed_ohms");
	rig_sim_set(rig, SKEW_UV, "skew_uv");
	KUNIT_ASSERT_TRUE(rig->test, rig_plug(rig, NULL));
	/* From here on, the scenario says when to scan. */
	rig_write(rig, "0.01", "sampling_frequency");

	core = to_cellmon_core(dev_get_drvdata(cellmon_sim_device(rig->sim)));
	KUNIT_ASSERT_LE(rig->test, core->num_cells, MAX_CELLS);
	monitor = (struct monitor){
		.campaign = c,
		.core = core,
		.driver = core->info,
		.info = *core->info,
		.ops = *core->info->chip_ops,
	};
	monitor.ops.scan = count_escapes;
	monitor.info.chip_ops = &monitor.ops;
	if (core->info->round_ops) {
		monitor.round_ops = *core->info->round_ops;
		monitor.round_ops.time_left = shorten_round;
		monitor.info.round_ops = &monitor.round_ops;
	}

	for (unsigned int i = 0; i < core->num_cells; i++)
		monitor_set_cell(c, i, resting_uv(i));
	monitor_move(c);
	cellmon_run(core, CELLMON_NEED_NOTHING, intercept_driver, NULL);
	monitor_scan(false);
}
EXPORT_SYMBOL_GPL(monitor_start);

void monitor_start_stream(struct campaign *c)
{
	monitor_start(c);
	for (unsigned int n = 1; n <= monitor.core->num_cells; n++)
		rig_write(c->rig, "1", "scan_elements/" CELL(n, "en"));
	rig_write(c->rig, "1", "buffer/enable");

	/* From here on, monitor_sample() fires the trigger; by itself it does so once in 100 s. */
	cellmon_run(monitor.core, CELLMON_NEED_NOTHING, NULL, NULL);
}
EXPORT_SYMBOL_GPL(monitor_start_stream);

void monitor_scan(bool end_round)
{
	atomic_set(&monitor.end_round, end_round);
	cellmon_scan_soon(&monitor.core->cm);
	cellmon_run(monitor.core, CELLMON_NEED_NOTHING, NULL, NULL);
	atomic_set(&monitor.end_round, 0);
}
EXPORT_SYMBOL_GPL(monitor_scan);

static int bled_cell_is_closed(struct cellmon_core *core, void *unused)
{
	return core->balance->policy.cells[MONITOR_BLED_CELL - 1].closed;
}

bool monitor_is_balancing(void)
{
	return cellmon_run(monitor.core, CELLMON_NEED_NOTHING, bled_cell_is_closed, NULL);
}
EXPORT_SYMBOL_GPL(monitor_is_balancing);

static void check(struct campaign *c, s32 value, s32 truth, s32 tolerance)
{
	campaign_check(c, abs(value - truth) <= tolerance, "%d for %d", value, truth);
}

void monitor_check_uv(struct campaign *c, s32 uv, s32 truth, unsigned int cells)
{
	check(c, uv, truth, cells * monitor.info.resolution_uv);
}
EXPORT_SYMBOL_GPL(monitor_check_uv);

static void check_channel(struct campaign *c, const struct iio_chan_spec *spec)
{
	const struct cellmon_channel *channel = &monitor.core->channels[spec->address];
	struct iio_dev *indio_dev = monitor.core->cm.indio_dev;
	int value, unused;

	if (channel->kind == CELLMON_STACK)
		return;

	if (indio_dev->info->read_raw(indio_dev, spec, &value, &unused, IIO_CHAN_INFO_RAW) < 0)
		c->refused = true;
	else if (channel->kind == CELLMON_CELL)
		monitor_check_uv(c, value, monitor.cell_uv[spec->address], 1);
	else if (channel->kind == CELLMON_AUX)
		monitor_check_uv(c, value, aux_uv(channel->chip, channel->input), 1);
	else
		check(c, value, channel->kind == CELLMON_DIE ? DIE_MC : NTC_MC, TOLERANCE_MC);
}

void monitor_read(struct campaign *c)
{
	const struct iio_chan_spec *spec = monitor.core->cm.indio_dev->channels;
	const char *status;

	monitor_move(c);
	monitor_scan(true);
	for (; spec->type != IIO_TIMESTAMP; spec++)
		check_channel(c, spec);

	if (c->kind != CAMPAIGN_FLIPS)
		return;

	/* Reading clears an AS8506C master's weak cells, so a flip there cannot be undone. */
	status = rig_read(c->rig, "status");
	if (strcmp(status, "ok") &&
	    (strcmp(status, "weak") || strcmp(monitor.info.name, "as8506c")))
		KUNIT_FAIL(c->rig->test, "the status is '%s', with %s", status, c->fault);
}
EXPORT_SYMBOL_GPL(monitor_read);

void monitor_sample(struct campaign *c)
{
	struct iio_buffer *buffer = monitor.core->cm.indio_dev->buffer;
	s32 sample[MAX_CELLS];

	monitor_move(c);
	while (!iio_pop_from_buffer(buffer, sample))
		;
	iio_trigger_poll_nested(monitor.core->cm.indio_dev->trig);

	c->refused = iio_pop_from_buffer(buffer, sample);
	for (unsigned int i = 0; i < monitor.core->num_cells && !c->refused; i++)
		monitor_check_uv(c, sample[i], monitor.cell_uv[i], 1);
}
EXPORT_SYMBOL_GPL(monitor_sample);

unsigned int monitor_count_strays(struct campaign *c)
{
	unsigned int closed = 0;

	for (unsigned int i = 0; i < monitor.core->num_cells; i++) {
		s64 closures = rig_sim_get(c->rig, "cell%u_closures", i + 1), bled_ms;

		if (closures == monitor.closures[i] ||
		    (i + 1 == MONITOR_BLED_CELL && c->scenario->bleeds))
			continue;

		/* It is counted once it has opened. */
		if (rig_sim_get(c->rig, "cell%u_bleeding", i + 1)) {
			closed++;
			continue;
		}
		bled_ms = rig_sim_get(c->rig, "cell%u_bled_ms", i + 1);
		campaign_stray(c, closures - monitor.closures[i], bled_ms - monitor.bled_ms[i]);
		monitor.closures[i] = closures;
		monitor.bled_ms[i] = bled_ms;
	}
	return closed;
}
EXPORT_SYMBOL_GPL(monitor_count_strays);

/* Once the bus is good again, a switch that nobody wants opens by itself. */
void monitor_healed(struct campaign *c)
{
	if (c->refused && c->scenario->bleeds)
		sleep_us(2 * CELLMON_WATCH_PERIOD / NSEC_PER_USEC + 100000);

	KUNIT_EXPECT_EQ_MSG(c->rig->test, monitor_count_strays(c), 0, "after %s", c->fault);
	if (!monitor_is_balancing())
		KUNIT_EXPECT_EQ_MSG(c->rig->test, rig_sim_get(c->rig, "closed_switches"), 0,
				    "after %s", c->fault);
}
EXPORT_SYMBOL_GPL(monitor_healed);
