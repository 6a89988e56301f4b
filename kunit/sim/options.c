// SPDX-License-Identifier: GPL-2.0-only
/* Lists of key=value. A board asks for the keys it knows; the rest are errors. */
#define pr_fmt(fmt) "cellmon-sim: " fmt

#include <linux/ctype.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "framework.h"

#define MAX_OPTIONS 48

struct sim_option {
	const char *board;	/* NULL for every board */
	const char *key;
	const char *value;
	bool used;
};

struct sim_options {
	unsigned int count;
	struct sim_option list[MAX_OPTIONS];
	char text[];
};

static int parse_option(struct sim_option *option, char *word)
{
	char *equals = strchr(word, '=');
	char *dot;

	/* From here on, the words are safe to log. */
	for (const char *c = word; *c; c++) {
		if (!isascii(*c) || !isgraph(*c)) {
			pr_err("option \"%*pE\" is not plain text\n", (int)strlen(word), word);
			return -EINVAL;
		}
	}
	if (!equals || equals == word || !equals[1]) {
		pr_err("option \"%s\" is not key=value\n", word);
		return -EINVAL;
	}

	*equals = '\0';
	option->value = equals + 1;
	option->key = word;
	dot = strchr(word, '.');
	if (dot) {
		*dot = '\0';
		option->board = word;
		option->key = dot + 1;
	}

	return 0;
}

struct sim_options *sim_options_parse(const char *text)
{
	size_t size = strlen(text) + 1;
	struct sim_options *options __free(kfree) =
		kzalloc(struct_size(options, text, size), GFP_KERNEL);
	char *rest, *word;
	int ret;

	if (!options)
		return ERR_PTR(-ENOMEM);

	rest = memcpy(options->text, text, size);
	while ((word = strsep(&rest, " :"))) {
		if (!*word)
			continue;
		if (options->count == MAX_OPTIONS) {
			pr_err("more than %d options\n", MAX_OPTIONS);
			return ERR_PTR(-EINVAL);
		}
		ret = parse_option(&options->list[options->count++], word);
		if (ret)
			return ERR_PTR(ret);
	}

	return_ptr(options);
}

void sim_options_free(struct sim_options *options)
{
	kfree(options);
}

int sim_options_check_used(const struct sim_options *options)
{
	for (unsigned int i = 0; i < options->count; i++) {
		const struct sim_option *option = &options->list[i];

		if (option->used)
			continue;
		pr_err("no board here has the option %s%s%s\n", option->board ?: "",
		       option->board ? "." : "", option->key);
		return -EINVAL;
	}

	return 0;
}

/* An option that names the board wins over one that does not; then the last wins. */
const char *sim_option_text(struct cellmon_sim *sim, const char *key)
{
	const struct sim_option *best = NULL;

	for (unsigned int i = 0; i < sim->options->count; i++) {
		struct sim_option *option = &sim->options->list[i];

		if (strcmp(option->key, key) ||
		    (option->board && strcmp(option->board, sim->type->name)))
			continue;
		option->used = true;
		if (!best || !best->board || option->board)
			best = option;
	}

	return best ? best->value : NULL;
}

int sim_option_uint(struct cellmon_sim *sim, const char *key, unsigned int min,
		    unsigned int max, unsigned int *value)
{
	const char *text = sim_option_text(sim, key);
	unsigned int number;

	if (!text)
		return 0;

	if (kstrtouint(text, 0, &number) || number < min || number > max) {
		dev_err(sim->dev, "%s=%s is not a number from %u to %u\n", key, text, min, max);
		return -EINVAL;
	}
	*value = number;

	return 0;
}

int sim_option_bool(struct cellmon_sim *sim, const char *key, bool *value)
{
	unsigned int number = *value;
	int ret = sim_option_uint(sim, key, 0, 1, &number);

	*value = number;

	return ret;
}

int sim_option_choice(struct cellmon_sim *sim, const char *key, const char * const *choices,
		      unsigned int *value)
{
	const char *text = sim_option_text(sim, key);
	char known[128];
	int length = 0;

	if (!text)
		return 0;

	for (unsigned int i = 0; choices[i]; i++) {
		if (!strcmp(text, choices[i])) {
			*value = i;
			return 0;
		}
		length += scnprintf(known + length, sizeof(known) - length, " %s", choices[i]);
	}
	dev_err(sim->dev, "%s=%s is not one of:%s\n", key, text, known);

	return -EINVAL;
}
