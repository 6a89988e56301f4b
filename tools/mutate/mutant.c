// SPDX-License-Identifier: GPL-2.0-only
/* The switch for the faults that tools/mutate/run plants in its copy of the tree. */
#include <linux/module.h>

int mutant;
EXPORT_SYMBOL_GPL(mutant);
module_param(mutant, int, 0644);
MODULE_PARM_DESC(mutant, "The number of the fault that is in effect, or 0");

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Chooses a planted fault");
MODULE_LICENSE("GPL");
