// SPDX-License-Identifier: GPL-2.0-only
/* What a command code means on each part, and the sequence that a conversion goes through. */
#include "ltc681x.h"

#define MD	GENMASK(8, 7)
#define PUP	BIT(6)
#define ST	GENMASK(6, 5)
#define DCP	BIT(4)
#define CH	GENMASK(2, 0)

#define FIRST	LTC681X_FIRST
#define SECOND	LTC681X_SECOND
#define THIRD	LTC681X_THIRD

/* The LTC6811 knows the codes of the larger parts' groups, so that chains can be mixed. */
static const struct ltc681x_command commands[] = {
	{ 0x004, FIRST, LTC681X_READ, LTC681X_CVA },
	{ 0x006, FIRST, LTC681X_READ, LTC681X_CVB },
	{ 0x008, FIRST, LTC681X_READ, LTC681X_CVC },
	{ 0x00a, FIRST, LTC681X_READ, LTC681X_CVD },
	{ 0x009, SECOND, LTC681X_READ, LTC681X_CVE },
	{ 0x00b, SECOND, LTC681X_READ, LTC681X_CVF },
	{ 0x00c, FIRST, LTC681X_READ, LTC681X_AUXA },
	{ 0x00e, FIRST, LTC681X_READ, LTC681X_AUXB },
	{ 0x00d, SECOND, LTC681X_READ, LTC681X_AUXC },
	{ 0x00f, SECOND, LTC681X_READ, LTC681X_AUXD },
	{ 0x010, FIRST, LTC681X_READ, LTC681X_STATA },
	{ 0x012, FIRST, LTC681X_READ, LTC681X_STATB },
	{ 0x001, FIRST, LTC681X_WRITE, LTC681X_CFGA },
	{ 0x002, FIRST, LTC681X_READ, LTC681X_CFGA },
	{ 0x024, SECOND, LTC681X_WRITE, LTC681X_CFGB },
	{ 0x026, SECOND, LTC681X_READ, LTC681X_CFGB },
	{ 0x014, SECOND, LTC681X_WRITE, LTC681X_SCTRL },
	{ 0x016, SECOND, LTC681X_READ, LTC681X_SCTRL },
	{ 0x020, SECOND, LTC681X_WRITE, LTC681X_PWM },
	{ 0x022, SECOND, LTC681X_READ, LTC681X_PWM },
	{ 0x01c, SECOND, LTC681X_WRITE, LTC681X_PSB },
	{ 0x01e, SECOND, LTC681X_READ, LTC681X_PSB },
	{ 0x721, FIRST, LTC681X_WRITE, LTC681X_COMM },
	{ 0x722, FIRST, LTC681X_READ, LTC681X_COMM },
	{ 0x723, FIRST, LTC681X_STCOMM },
	{ 0x711, FIRST, LTC681X_CLEAR, LTC681X_CVA },
	{ 0x712, FIRST, LTC681X_CLEAR, LTC681X_AUXA },
	{ 0x713, FIRST, LTC681X_CLEAR, LTC681X_STATA },
	{ 0x018, SECOND, LTC681X_CLEAR, LTC681X_SCTRL },
	{ 0x019, SECOND, LTC681X_STSCTRL },
	{ 0x714, FIRST, LTC681X_PLADC },
	{ 0x028, THIRD, LTC681X_MUTE },
	{ 0x029, THIRD, LTC681X_UNMUTE },
};

const struct ltc681x_command *sim_ltc681x_find_command(const struct ltc681x_part *part, u16 code)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(commands); i++)
		if (commands[i].code == code)
			return commands[i].since <= part->generation ? &commands[i] : NULL;

	return NULL;
}

static void add_reading(struct ltc681x_job *job, unsigned int converter, unsigned int source,
			unsigned int result)
{
	job->readings[job->count++] = (struct ltc681x_reading){
		.step = job->steps,
		.converter = converter,
		.source = source,
		.result = result,
	};
}

/* Everything but the cells goes through the first converter. */
static void add_singles(struct ltc681x_job *job, unsigned int first, unsigned int count)
{
	for (unsigned int source = first; source < first + count; source++, job->steps++)
		add_reading(job, 0, source, source);
}

/* In each step, every converter takes one cell of its bank. */
static void add_cells(const struct ltc681x_part *part, struct ltc681x_job *job, unsigned int first,
		      unsigned int end)
{
	for (unsigned int place = first; place < end; place++, job->steps++) {
		for (unsigned int converter = 0; converter < part->converters; converter++) {
			unsigned int input = converter * part->bank + place;

			add_reading(job, converter, input, input);
		}
	}
}

static bool plan_cells(const struct ltc681x_part *part, struct ltc681x_job *job, unsigned int ch)
{
	if (ch > part->bank)
		return false;

	job->length = ch ? LTC681X_ONE_STEP : LTC681X_ALL_CELLS;
	add_cells(part, job, ch ? ch - 1 : 0, ch ?: part->bank);

	return true;
}

static bool plan_gpios(const struct ltc681x_part *part, struct ltc681x_job *job, unsigned int chg)
{
	if (chg == 7)
		return false;

	if (!chg) {
		job->length = LTC681X_ALL_GPIOS;
		add_singles(job, LTC681X_GPIO1, part->gpios + 1);
		return true;
	}

	add_singles(job, LTC681X_GPIO1 + chg - 1, 1);
	if (chg + 5 <= part->gpios)
		add_singles(job, LTC681X_GPIO6 + chg - 1, 1);
	job->length = job->steps == 1 ? LTC681X_ONE_STEP : LTC681X_TWO_STEPS;

	return true;
}

static bool plan_status(const struct ltc681x_part *part, struct ltc681x_job *job, unsigned int chst)
{
	if (chst > 4)
		return false;

	job->length = chst ? LTC681X_ONE_STEP : LTC681X_ALL_STATUS;
	add_singles(job, LTC681X_SUM + (chst ? chst - 1 : 0), chst ? 1 : 4);

	return true;
}

/* The lowest cell of a bank, by its own converter and the one below, into 7 and 8 or 13 and 14 */
static bool plan_overlap(const struct ltc681x_part *part, struct ltc681x_job *job, unsigned int ch)
{
	for (unsigned int upper = 1; upper < part->converters; upper++, job->steps++) {
		add_reading(job, upper, upper * part->bank, 6 * upper);
		add_reading(job, upper - 1, upper * part->bank, 6 * upper + 1);
	}
	job->length = job->steps == 1 ? LTC681X_ONE_STEP : LTC681X_TWO_STEPS;

	return true;
}

static bool plan_cells_and_gpios(const struct ltc681x_part *part, struct ltc681x_job *job,
				 unsigned int ch)
{
	job->length = LTC681X_CELLS_AND_GPIOS;
	add_cells(part, job, 0, 3);
	add_singles(job, LTC681X_GPIO1, 2);
	add_cells(part, job, 3, part->bank);

	return true;
}

static bool plan_cells_and_sum(const struct ltc681x_part *part, struct ltc681x_job *job,
			       unsigned int ch)
{
	job->length = LTC681X_CELLS_AND_SUM;
	add_cells(part, job, 0, 3);
	add_singles(job, LTC681X_SUM, 1);
	add_cells(part, job, 3, part->bank);

	return true;
}

#define NEVER (THIRD + 1)

/**
 * struct start_command - a row of the datasheets' table of command codes
 * @code: with its @fields and MD clear
 * @fields: its options besides MD
 * @since: the first generation that has it
 * @redundant_since: the first that compares its results with a second digital filter's
 * @plan: fills in the sequence, or refuses the value of CH
 */
struct start_command {
	u16 code;
	u16 fields;
	u8 since;
	u8 redundant_since;
	bool (*plan)(const struct ltc681x_part *part, struct ltc681x_job *job, unsigned int ch);
};

static const struct start_command start_commands[] = {
	{ 0x260, DCP | CH, FIRST, THIRD, plan_cells },		/* ADCV */
	{ 0x467, DCP, SECOND, THIRD, plan_cells_and_sum },	/* ADCVSC */
	{ 0x46f, DCP, FIRST, THIRD, plan_cells_and_gpios },	/* ADCVAX */
	{ 0x228, PUP | DCP | CH, FIRST, THIRD, plan_cells },	/* ADOW */
	{ 0x201, DCP, SECOND, THIRD, plan_overlap },		/* ADOL */
	{ 0x207, ST, FIRST, THIRD, plan_cells },		/* CVST */
	{ 0x407, ST, FIRST, THIRD, plan_gpios },		/* AXST */
	{ 0x40f, ST, FIRST, THIRD, plan_status },		/* STATST */
	{ 0x460, CH, FIRST, NEVER, plan_gpios },		/* ADAX */
	{ 0x400, CH, SECOND, SECOND, plan_gpios },		/* ADAXD */
	{ 0x410, PUP | CH, THIRD, THIRD, plan_gpios },		/* AXOW */
	{ 0x468, CH, FIRST, NEVER, plan_status },		/* ADSTAT */
	{ 0x408, CH, SECOND, SECOND, plan_status },		/* ADSTATD */
};

static bool plan(const struct ltc681x_part *part, const struct start_command *command, u16 code,
		 struct ltc681x_job *job)
{
	u16 options = code & command->fields;

	*job = (struct ltc681x_job){
		.md = FIELD_GET(MD, code),
		.keep_discharging = options & DCP,
		.redundant = part->generation >= command->redundant_since,
	};
	if (command->since > part->generation || (!job->md && part->generation == FIRST))
		return false;

	if (command->fields == ST) {
		job->self_test = FIELD_GET(ST, code);
		if (job->self_test != 1 && job->self_test != 2)
			return false;
	} else if (command->fields & PUP) {
		job->pull = options & PUP ? 1 : -1;
	}

	return command->plan(part, job, options & CH);
}

bool sim_ltc681x_plan_job(const struct ltc681x_part *part, u16 code, struct ltc681x_job *job)
{
	if (code == 0x715) {
		*job = (struct ltc681x_job){ .diagnose = true };
		return true;
	}

	for (unsigned int i = 0; i < ARRAY_SIZE(start_commands); i++) {
		const struct start_command *command = &start_commands[i];

		if ((code & ~(MD | command->fields)) == command->code)
			return plan(part, command, code, job);
	}

	return false;
}
