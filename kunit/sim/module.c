// SPDX-License-Identifier: GPL-2.0-only
/* The boards that the module's parameters ask for. */
#define pr_fmt(fmt) "cellmon-sim: " fmt

#include <linux/debugfs.h>
#include <linux/kmod.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "framework.h"
#include "sim/pack/pack.h"

#define MAX_BOARDS 16

static char *board_names;
module_param_named(board, board_names, charp, 0444);
MODULE_PARM_DESC(board, "Boards to create, such as ltc6803,sbs");

static char *chips;
module_param(chips, charp, 0444);
MODULE_PARM_DESC(chips, "Chips in each chain of monitors");

static char *bind;
module_param(bind, charp, 0444);
MODULE_PARM_DESC(bind, "none to leave the devices without a driver");

static char *option_text;
module_param_named(options, option_text, charp, 0444);
MODULE_PARM_DESC(options, "[board.]key=value, separated by colons or spaces");

static struct cellmon_sim *boards[MAX_BOARDS];
static unsigned int board_count;
static struct dentry *debugfs_root;

static struct sim_options *parse_parameters(void)
{
	char *text __free(kfree) = kasprintf(GFP_KERNEL, "%s%s %s%s %s",
					     chips ? "chips=" : "", chips ?: "",
					     bind ? "bind=" : "", bind ?: "", option_text ?: "");

	return text ? sim_options_parse(text) : ERR_PTR(-ENOMEM);
}

static int create_boards(struct sim_options *options)
{
	char *names __free(kfree) = kstrdup(board_names ?: "", GFP_KERNEL);
	char *rest, *name;

	if (!names)
		return -ENOMEM;

	rest = *names ? names : NULL;
	while ((name = strsep(&rest, ","))) {
		struct cellmon_sim *sim;

		if (board_count == MAX_BOARDS) {
			pr_err("more than %d boards\n", MAX_BOARDS);
			return -EINVAL;
		}
		sim = sim_board_create(name, options);
		if (IS_ERR(sim))
			return PTR_ERR(sim);
		boards[board_count++] = sim;
	}

	return sim_options_check_used(options);
}

/* The second board of a kind gets a directory such as ltc6803.2. */
static struct dentry *create_directory(unsigned int index)
{
	const struct sim_board_type *type = boards[index]->type;
	unsigned int nth = 1;
	char name[48];

	for (unsigned int i = 0; i < index; i++)
		nth += boards[i]->type == type;
	snprintf(name, sizeof(name), "%s.%u", type->name, nth);

	return debugfs_create_dir(nth > 1 ? name : type->name, debugfs_root);
}

static int start_board(unsigned int index)
{
	struct cellmon_sim *sim = boards[index];

	/* udev would do this too, but a minimal system has none. */
	if (sim->bind && sim->modalias)
		request_module("%s", sim->modalias);
	if (sim->bind && sim_pack_has_battery(sim))
		request_module("platform:" SIM_BATTERY_DEVICE);

	sim->debugfs = create_directory(index);

	return sim_controls_publish(sim, sim->debugfs) ?: cellmon_sim_plug(sim, NULL);
}

static void destroy_boards(void)
{
	while (board_count)
		cellmon_sim_destroy(boards[--board_count]);
	debugfs_remove(debugfs_root);
}

static int start_boards(void)
{
	struct sim_options *options = parse_parameters();
	int ret;

	if (IS_ERR(options))
		return PTR_ERR(options);

	debugfs_root = debugfs_create_dir("cellmon-sim", NULL);
	ret = create_boards(options);
	sim_options_free(options);
	for (unsigned int i = 0; !ret && i < board_count; i++)
		ret = start_board(i);
	if (ret)
		destroy_boards();

	return ret;
}

static int __init cellmon_sim_init(void)
{
	int ret;

	ret = sim_boards_init();
	if (ret)
		return ret;

	ret = sim_sensor_driver_register();
	if (ret)
		goto exit_boards;

	ret = start_boards();
	if (ret)
		goto unregister_sensor;

	return 0;

unregister_sensor:
	sim_sensor_driver_unregister();
exit_boards:
	sim_boards_exit();

	return ret;
}
module_init(cellmon_sim_init);

static void __exit cellmon_sim_exit(void)
{
	destroy_boards();
	sim_sensor_driver_unregister();
	sim_boards_exit();
}
module_exit(cellmon_sim_exit);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Simulated cell monitors and smart batteries");
MODULE_LICENSE("GPL");
