// SPDX-License-Identifier: GPL-2.0-only
/* The software nodes that stand in for a board's device tree. */
#include <linux/slab.h>

#include "framework.h"

#define MAX_PROPERTIES 48

struct child_node {
	struct list_head link;
	struct software_node node;
};

/*
 * A lookup takes the first property of a name, so the list grows towards its
 * front. It starts at @first, and its last entry is the empty one.
 */
struct sim_description {
	struct property_entry properties[MAX_PROPERTIES + 1];
	unsigned int first;
	struct property_entry *overrides;
	struct software_node node;
	struct list_head children;
};

int sim_description_create(struct cellmon_sim *sim)
{
	struct sim_description *description;

	description = devm_kzalloc(sim->dev, sizeof(*description), GFP_KERNEL);
	if (!description)
		return -ENOMEM;

	description->first = MAX_PROPERTIES;
	description->node.name = dev_name(sim->dev);
	INIT_LIST_HEAD(&description->children);
	sim->description = description;

	return 0;
}

static void free_properties(void *properties)
{
	property_entries_free(properties);
}

static struct property_entry *keep_properties(struct cellmon_sim *sim,
					      const struct property_entry *properties)
{
	struct property_entry *copy = property_entries_dup(properties);

	if (!IS_ERR(copy) && devm_add_action_or_reset(sim->dev, free_properties, copy))
		return ERR_PTR(-ENOMEM);

	return copy;
}

/* Returns where the list starts with @properties put before entry @first. */
static int prepend(struct cellmon_sim *sim, unsigned int first,
		   const struct property_entry *properties)
{
	for (; properties && properties->name; properties++) {
		if (!first) {
			dev_err(sim->dev, "more than %d properties\n", MAX_PROPERTIES);
			return -E2BIG;
		}
		sim->description->properties[--first] = *properties;
	}

	return first;
}

int sim_describe(struct cellmon_sim *sim, const struct property_entry *properties)
{
	const struct property_entry *copy = keep_properties(sim, properties);
	int first;

	if (IS_ERR(copy))
		return PTR_ERR(copy);

	first = prepend(sim, sim->description->first, copy);
	if (first < 0)
		return first;
	sim->description->first = first;

	return 0;
}

int sim_describe_child(struct cellmon_sim *sim, const char *name,
		       const struct property_entry *properties)
{
	struct child_node *child = devm_kzalloc(sim->dev, sizeof(*child), GFP_KERNEL);

	if (!child)
		return -ENOMEM;

	child->node.parent = &sim->description->node;
	child->node.name = devm_kstrdup(sim->dev, name, GFP_KERNEL);
	if (!child->node.name)
		return -ENOMEM;

	child->node.properties = keep_properties(sim, properties);
	if (IS_ERR(child->node.properties))
		return PTR_ERR(child->node.properties);
	list_add_tail(&child->link, &sim->description->children);

	return 0;
}

static int register_nodes(struct cellmon_sim *sim)
{
	struct sim_description *description = sim->description;
	int first = prepend(sim, description->first, description->overrides);
	const struct child_node *child;
	int ret;

	if (first < 0)
		return first;

	description->node.properties = &description->properties[first];
	ret = software_node_register(&description->node);
	if (ret)
		return ret;

	list_for_each_entry(child, &description->children, link) {
		ret = software_node_register(&child->node);
		if (ret)
			return ret;
	}

	return 0;
}

const struct software_node *sim_description_register(struct cellmon_sim *sim,
						     const struct property_entry *overrides)
{
	struct property_entry *copy = property_entries_dup(overrides);
	int ret;

	if (IS_ERR(copy))
		return ERR_CAST(copy);

	sim->description->overrides = copy;
	ret = register_nodes(sim);
	if (ret) {
		sim_description_unregister(sim);
		return ERR_PTR(ret);
	}

	return &sim->description->node;
}

void sim_description_unregister(struct cellmon_sim *sim)
{
	struct sim_description *description = sim->description;
	const struct child_node *child;

	list_for_each_entry_reverse(child, &description->children, link)
		software_node_unregister(&child->node);
	software_node_unregister(&description->node);
	property_entries_free(description->overrides);
	description->overrides = NULL;
}

static void remove_software_node(void *node)
{
	software_node_unregister(node);
}

int sim_register_node(struct cellmon_sim *sim, const struct software_node *node)
{
	return software_node_register(node) ?:
	       devm_add_action_or_reset(sim->dev, remove_software_node, (void *)node);
}
