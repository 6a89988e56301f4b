// SPDX-License-Identifier: GPL-2.0-only
/* One scan that can be trusted: converted, confirmed, and with its wiring checked. */
#include <linux/bitops.h>
#include <linux/math.h>
#include <linux/string.h>

#include "measure.h"

/* An 8-bit checksum passes one in 256 garbled frames, so a jump this large is read again. */
#define JUMP_UV			50000
#define JUMP_MC			5000
#define MAX_REREADS		4
#define NOISY_MS		60000

/* A cell that moves this far may have lost a wire. */
#define WIRE_JUMP_UV		500000
#define WIRE_INTERVAL_MS	30000
#define OPEN_WIRE_INTERVAL_MS	2000

/* An input that is tied to its neighbour reads far less. */
#define LIVE_INPUT_UV		500000

int cellmon_measurement_init(struct cellmon_measurement *m, struct cellmon_core *core)
{
	struct cellmon_snapshot *snapshot = &m->snapshot;
	unsigned int chips = core->cm.num_chips;
	struct device *dev = core->cm.dev;

	m->core = core;
	m->sensors = cellmon_sensors_alloc(core);
	m->results = devm_kcalloc(dev, 3 * chips, sizeof(*m->results), GFP_KERNEL);
	m->open_wire = devm_kcalloc(dev, chips, sizeof(*m->open_wire), GFP_KERNEL);
	snapshot->chips = devm_kcalloc(dev, chips, sizeof(*snapshot->chips), GFP_KERNEL);
	snapshot->readings = devm_kcalloc(dev, core->num_channels, sizeof(*snapshot->readings),
					  GFP_KERNEL);
	if (!m->sensors || !m->results || !m->open_wire || !snapshot->chips || !snapshot->readings)
		return -ENOMEM;

	m->second = m->results + chips;
	m->previous = m->second + chips;
	for (unsigned int i = 0; i < chips; i++) {
		m->previous[i].err = -ENODATA;
		snapshot->chips[i].result = &m->results[i];
	}
	return 0;
}

static bool cells_differ(const struct cellmon_result *a, const struct cellmon_result *b,
			 u32 inputs, s32 by_uv)
{
	if (b->err)
		return true;

	for (unsigned int i = 0; inputs >> i; i++)
		if (inputs & BIT(i) && abs(a->cell_uv[i] - b->cell_uv[i]) > by_uv)
			return true;
	return false;
}

static bool differs(struct cellmon_measurement *m, unsigned int chip, bool sensors,
		    const struct cellmon_result *other, s32 by_uv, s32 by_mc)
{
	const struct cellmon_result *result = &m->results[chip];
	const struct cellmon_chip_info *info = m->core->info;
	u32 inputs = result->has_unused ? GENMASK(info->max_cells - 1, 0) :
					  m->core->cm.chips[chip].inputs;

	if (cells_differ(result, other, inputs, by_uv))
		return true;
	if (!sensors)
		return false;

	for (unsigned int i = 0; i < info->num_aux; i++)
		if (result->aux_err[i] != other->aux_err[i] ||
		    abs(result->aux_uv[i] - other->aux_uv[i]) > by_uv)
			return true;
	return result->die_err != other->die_err || abs(result->die_mc - other->die_mc) > by_mc;
}

static u64 doubtful_chips(struct cellmon_measurement *m, bool sensors)
{
	int errors = atomic_read(&m->core->counters[CELLMON_COUNT_CHECKSUM_ERRORS]);
	ktime_t now = ktime_get();
	u64 doubtful = 0;

	if (errors != m->checksum_errors)
		m->noisy_until = ktime_add_ms(now, NOISY_MS);
	m->checksum_errors = errors;

	for (unsigned int i = 0; i < m->core->cm.num_chips; i++)
		if (!m->results[i].err &&
		    (now < m->noisy_until ||
		     differs(m, i, sensors, &m->previous[i], JUMP_UV, JUMP_MC)))
			doubtful |= BIT_ULL(i);
	return doubtful;
}

/* The damage happens on the wire, so two equal readings of one conversion settle it. */
static void confirm(struct cellmon_measurement *m, const struct cellmon_scan_request *request)
{
	u64 doubtful = doubtful_chips(m, request->sensors);
	struct cellmon_core *core = m->core;
	unsigned int chips = core->cm.num_chips;

	for (unsigned int n = 0; doubtful && n < MAX_REREADS; n++) {
		memcpy(m->second, m->results, chips * sizeof(*m->second));
		core->info->chip_ops->reread(&core->cm, request, doubtful, m->second);
		atomic_inc(&core->counters[CELLMON_COUNT_CONFIRMATIONS]);

		for (unsigned int i = 0; i < chips; i++) {
			struct cellmon_result *second = &m->second[i];

			/* A chip reports a fault once. */
			m->results[i].faults |= second->faults;
			m->results[i].weak |= second->weak;
			if (!(doubtful & BIT_ULL(i)) || second->err)
				continue;

			if (!differs(m, i, request->sensors, second, 0, 0))
				doubtful &= ~BIT_ULL(i);
			second->faults = m->results[i].faults;
			second->weak = m->results[i].weak;
			m->results[i] = *second;
		}
	}

	for (unsigned int i = 0; i < chips; i++)
		if (doubtful & BIT_ULL(i))
			m->results[i].err = -EIO;
}

static void convert(struct cellmon_measurement *m, bool sensors)
{
	struct cellmon_scan_request request = {
		.sensors = sensors,
		.next_position = sensors ? cellmon_sensors_next_position(m->sensors) : 0,
	};
	struct cellmon_core *core = m->core;

	memset(m->results, 0, core->cm.num_chips * sizeof(*m->results));
	m->snapshot.started = ktime_get();
	m->snapshot.timestamp = iio_get_time_ns(core->cm.indio_dev);
	core->info->chip_ops->scan(&core->cm, &request, m->results);
	atomic_inc(&core->counters[CELLMON_COUNT_SCANS]);

	if (core->info->chip_ops->reread)
		confirm(m, &request);
	if (sensors)
		cellmon_sensors_record(m->sensors, m->results, m->snapshot.started,
				       request.next_position);
}

static void convert_again(struct cellmon_measurement *m, bool sensors)
{
	u32 faults[CELLMON_MAX_CHIPS], weak[CELLMON_MAX_CHIPS];
	unsigned int chips = m->core->cm.num_chips;

	for (unsigned int i = 0; i < chips; i++) {
		faults[i] = m->results[i].faults;
		weak[i] = m->results[i].weak;
	}
	convert(m, sensors);
	for (unsigned int i = 0; i < chips; i++) {
		m->results[i].faults |= faults[i];
		m->results[i].weak |= weak[i];
	}
}

static bool wires_due(struct cellmon_measurement *m)
{
	const struct cellmon *cm = &m->core->cm;
	bool due = ktime_get() >= m->wires_due;

	for (unsigned int i = 0; i < cm->num_chips; i++)
		if (!m->results[i].err &&
		    (due || cells_differ(&m->results[i], &m->previous[i], cm->chips[i].inputs,
					 WIRE_JUMP_UV)))
			return true;
	return false;
}

static void check_wires(struct cellmon_measurement *m, bool sensors)
{
	struct cellmon_core *core = m->core;
	u64 untested = core->info->chip_ops->check_wires(&core->cm, m->open_wire);
	bool any_open = false, mended = false;

	for (unsigned int i = 0; i < core->cm.num_chips; i++) {
		any_open |= m->open_wire[i];
		mended |= m->snapshot.chips[i].open_wire & ~m->open_wire[i];
		m->snapshot.chips[i].open_wire = m->open_wire[i];
	}
	m->wires_due = ktime_add_ms(ktime_get(),
				    any_open ? OPEN_WIRE_INTERVAL_MS : WIRE_INTERVAL_MS);

	/* The scan may have been taken before the wire came back. */
	if (mended)
		convert_again(m, sensors);

	for (unsigned int i = 0; i < core->cm.num_chips; i++)
		if (untested & BIT_ULL(i))
			m->results[i].err = -EIO;
}

static void check_unused_inputs(struct cellmon_core *core, unsigned int chip,
				struct cellmon_chip_state *state)
{
	const struct cellmon_result *result = state->result;
	u32 live = 0;

	if (result->err || !result->has_unused || core->cm.chips[chip].measures_wrong)
		return;

	for (unsigned int i = 0; i < core->info->max_cells; i++)
		if (result->cell_uv[i] > max(LIVE_INPUT_UV, core->info->min_uv))
			live |= BIT(i);
	if (!(live & ~core->cm.chips[chip].inputs))
		live = 0;
	/* An open wire leaves any voltage on the inputs beside it. */
	else if (state->open_wire)
		return;

	if (live && live != state->live_inputs)
		dev_err_ratelimited(core->cm.dev,
				    "chip%u has a cell on an unused input: give it %u in cells-per-chip and 0x%x in cell-input-masks\n",
				    chip + 1, hweight32(live), live);
	state->live_inputs = live;
}

static void remember(struct cellmon_result *previous, const struct cellmon_result *result,
		     u32 inputs, bool sensors)
{
	previous->err = result->err;
	if (result->err)
		return;

	if (sensors)
		*previous = *result;
	for (unsigned int i = 0; inputs >> i; i++)
		if (inputs & BIT(i))
			previous->cell_uv[i] = result->cell_uv[i];
}

static void log_reach(struct cellmon_core *core, u64 unreachable)
{
	if (unreachable)
		dev_warn_ratelimited(core->cm.dev,
				     "%u of %u chips give no valid reading, from chip%u\n",
				     (unsigned int)hweight64(unreachable), core->cm.num_chips,
				     (unsigned int)__ffs64(unreachable) + 1);
	else
		dev_info_ratelimited(core->cm.dev, "all chips are back\n");
}

/* Scan the chain, which is awake, and replace the snapshot. */
void cellmon_measure(struct cellmon_measurement *m, bool sensors)
{
	struct cellmon_snapshot *snapshot = &m->snapshot;
	u64 unreachable_before = snapshot->unreachable;
	struct cellmon_core *core = m->core;

	convert(m, sensors);
	if (core->info->chip_ops->check_wires && wires_due(m))
		check_wires(m, sensors);

	for (unsigned int i = 0; i < core->cm.num_chips; i++) {
		check_unused_inputs(core, i, &snapshot->chips[i]);
		remember(&m->previous[i], &m->results[i], core->cm.chips[i].inputs, sensors);
		if (m->results[i].faults & CELLMON_FAULT_RESET)
			atomic_inc(&core->counters[CELLMON_COUNT_CHIP_RESETS]);
	}

	cellmon_fill_snapshot(core, snapshot, cellmon_sensors_readings(m->sensors));
	snapshot->has_sensors = sensors;
	snapshot->ended = ktime_get();

	if (snapshot->unreachable)
		atomic_inc(&core->counters[CELLMON_COUNT_FAILED_SCANS]);
	if (snapshot->unreachable != unreachable_before)
		log_reach(core, snapshot->unreachable);
}
