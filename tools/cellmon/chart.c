// SPDX-License-Identifier: GPL-2.0-only
/*
 * Bars lie on their sides, next to their numbers, while there is room for
 * that. A longer stack gets upright bars one character wide, in bands.
 */
#include <string.h>

#include "chart.h"
#include "supply.h"

#define FOOTER_ROWS	1
/* "123 3.701" and a mark, with a space after the bar. */
#define ENTRY_TEXT	11
#define MIN_BAR		4
#define AXIS_COLUMNS	6
#define RULER_STEP	10
#define EIGHTHS		8
#define LONGEST_CELL_LIST	24
/* The scale's ends are multiples of this, so that noise does not move it. */
#define SCALE_STEP_UV	10000

struct chart {
	const struct device *dev;
	struct screen screen;
	struct range scale;
	unsigned int row;
};

static void start_row(struct chart *chart)
{
	printf("\033[%u;1H\033[K", ++chart->row);
}

/* A long line goes on from a space, while the screen has rows left. */
static void print_row(struct chart *chart, enum colour colour, const char *line)
{
	while (*line && chart->row < chart->screen.rows) {
		size_t length = strnlen(line, chart->screen.columns);
		const char *space = line[length] ? memrchr(line + 1, ' ', length) : NULL;

		if (space)
			length = space - line;
		start_row(chart);
		print_coloured(colour, text("%.*s", (int)length, line).s);
		line += length + strspn(line + length, " ");
	}
}

static long long step_down(long long uv)
{
	return uv - (uv % SCALE_STEP_UV + SCALE_STEP_UV) % SCALE_STEP_UV;
}

static struct range scale_of(const struct extremes *extremes)
{
	if (!extremes->lowest)
		return (struct range){ 0, SCALE_STEP_UV };
	return (struct range){ step_down(extremes->lowest->value - SCALE_STEP_UV / 2),
			       step_down(extremes->highest->value) + SCALE_STEP_UV };
}

static char mark_of(const struct channel *cell)
{
	return cell->err ? '?' : *cell->faults.s ? '!' : cell->balancing ? '*' : ' ';
}

/* Neighbouring chips differ. */
static enum colour colour_of(const struct channel *cell)
{
	if (*cell->faults.s)
		return RED;
	return cell->balancing ? YELLOW : cell->chip % 2 ? GREEN : CYAN;
}

/* Character @position of a bar that has @length. A cell that was read always shows something. */
static void print_piece(const struct chart *chart, const struct channel *cell,
			unsigned int position, unsigned int length, bool upright)
{
	long long eighths = 0;

	if (!cell->err)
		eighths = ((cell->value - chart->scale.lowest) * length * EIGHTHS /
			   (chart->scale.highest - chart->scale.lowest)) ?: 1;
	eighths -= position * EIGHTHS;
	if (eighths > EIGHTHS)
		eighths = EIGHTHS;

	if (eighths <= 0)
		putchar(' ');
	else if (!chart->screen.unicode)
		putchar((upright ? " __..:::#" : " ---====#")[eighths]);
	else	/* U+2581 to U+2588 grow upwards, and U+258F back to U+2588 to the right. */
		printf("\xe2\x96%c", (int)(upright ? 0x80 + eighths : 0x90 - eighths));
}

static bool draw_lying(struct chart *chart, unsigned int rows)
{
	unsigned int cells = chart->dev->num_cells, columns = (cells + rows - 1) / rows;
	unsigned int width = chart->screen.columns / columns;

	if (width < ENTRY_TEXT + MIN_BAR)
		return false;

	rows = (cells + columns - 1) / columns;
	for (unsigned int row = 0; row < rows; row++) {
		start_row(chart);
		for (unsigned int i = row; i < cells; i += rows) {
			const struct channel *cell = &chart->dev->channels[i];
			int shown = cell->value < 0 ? 2 : 3;

			printf("%3u ", cell->cell);
			set_colour(colour_of(cell));
			printf("%5s%c", cell->err ? "-" : rounded(cell->value, 6, shown).s,
			       mark_of(cell));
			for (unsigned int x = 0; x < width - ENTRY_TEXT; x++)
				print_piece(chart, cell, x, width - ENTRY_TEXT, false);
			set_colour(PLAIN);
			putchar(' ');
		}
	}
	return true;
}

/* Under the bars go the marks, and every tenth number wherever it hides no mark. */
static void draw_ruler(struct chart *chart, const struct channel *cells, unsigned int count)
{
	start_row(chart);
	printf("%*s", AXIS_COLUMNS, "cell ");
	for (unsigned int i = 0; i < count; i++) {
		struct text number = text("%u", cells[i].cell);
		unsigned int length = strlen(number.s);
		bool fits = i % RULER_STEP == 0 && i + length <= count;

		for (unsigned int digit = 0; fits && digit < length; digit++)
			fits = mark_of(&cells[i + digit]) == ' ';
		if (fits) {
			fputs(number.s, stdout);
			i += length - 1;
		} else if (mark_of(&cells[i]) == ' ') {
			putchar(' ');
		} else {
			print_coloured(colour_of(&cells[i]), text("%c", mark_of(&cells[i])).s);
		}
	}
}

static void draw_band(struct chart *chart, const struct channel *cells, unsigned int count,
		      unsigned int height)
{
	for (unsigned int y = height; y--;) {
		enum colour colour = PLAIN;

		start_row(chart);
		printf("%*s ", AXIS_COLUMNS - 1, !y ? rounded(chart->scale.lowest, 6, 2).s :
		       y == height - 1 ? rounded(chart->scale.highest, 6, 2).s : "");
		for (unsigned int i = 0; i < count; i++) {
			if (colour != colour_of(&cells[i]))
				set_colour(colour_of(&cells[i]));
			colour = colour_of(&cells[i]);
			print_piece(chart, &cells[i], y, height, true);
		}
		set_colour(PLAIN);
	}
	draw_ruler(chart, cells, count);
}

static bool draw_upright(struct chart *chart, unsigned int rows)
{
	unsigned int cells = chart->dev->num_cells, width, bands;

	if (chart->screen.columns < AXIS_COLUMNS + RULER_STEP)
		return false;
	width = (chart->screen.columns - AXIS_COLUMNS) / RULER_STEP * RULER_STEP;
	bands = (cells + width - 1) / width;
	if (rows / bands < 2)
		return false;

	for (unsigned int first = 0; first < cells; first += width)
		draw_band(chart, &chart->dev->channels[first],
			  cells - first < width ? cells - first : width, rows / bands - 1);
	return true;
}

static void draw_header(struct chart *chart, const struct reading *reading)
{
	const struct extremes *extremes = &reading->extremes;
	const struct device *dev = chart->dev;
	struct text line = { "" }, balancing = balancing_summary(dev, reading);
	char *cells = strstr(balancing.s, ", cells ");

	/* The bars mark those cells too. */
	if (cells && strlen(cells) > LONGEST_CELL_LIST)
		*cells = '\0';
	print_row(chart, *reading->faults.s ? RED : GREEN,
		  text("%s: %s   balancing: %s", dev->title.s,
		       *reading->faults.s ? reading->faults.s : "ok", balancing.s).s);

	if (reading->stack && !reading->stack->err)
		line = text("%s V", rounded(reading->stack->value, 6, 2).s);
	if (extremes->lowest)
		append(&line, "  ", "low %s (%u)  high %s (%u)  spread %s mV",
		       rounded(extremes->lowest->value, 6, 3).s, extremes->lowest->cell,
		       rounded(extremes->highest->value, 6, 3).s, extremes->highest->cell,
		       rounded(extremes->highest->value - extremes->lowest->value, 3, 0).s);
	if (extremes->hottest)
		append(&line, "  ", "hottest %s C", channel_value(extremes->hottest).s);
	print_row(chart, PLAIN, line.s);
}

static void draw_battery(struct chart *chart, const struct device *battery)
{
	struct text faults = supply_faults(battery), status;
	struct text line = text("battery: %s", *faults.s ? faults.s : "ok");
	long long value;

	if (!attribute_read_integer(battery, NULL, "capacity", &value))
		append(&line, "  ", "%lld%%", value);
	if (!attribute_read_integer(battery, NULL, "current_now", &value))
		append(&line, "  ", "%s A", rounded(value, 6, 2).s);
	if (!attribute_read(battery, NULL, "status", &status))
		append(&line, "  ", "%s", status.s);
	print_row(chart, *faults.s ? RED : GREEN, line.s);
}

void chart_draw(const struct device *dev, const struct reading *reading,
		const struct device *battery, struct screen screen, bool has_next)
{
	struct chart chart = { dev, screen, scale_of(&reading->extremes), 0 };
	int rows;

	draw_header(&chart, reading);
	if (battery)
		draw_battery(&chart, battery);
	rows = (int)screen.rows - (int)chart.row - FOOTER_ROWS;
	if (rows < 1 || (!draw_lying(&chart, rows) && !draw_upright(&chart, rows)))
		print_row(&chart, PLAIN, "Enlarge the window to see the cells.");
	while (chart.row + FOOTER_ROWS < screen.rows)
		start_row(&chart);
	print_row(&chart, PLAIN,
		  text("bars %s to %s V   * balancing  ! fault  ? no reading   q quit%s",
		       rounded(chart.scale.lowest, 6, 2).s, rounded(chart.scale.highest, 6, 2).s,
		       has_next ? "  n next" : "").s);
}
