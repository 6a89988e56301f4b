/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Prometheus's node_exporter reads every file of every supply, and drops them all
 * if one cannot be opened or fails with other than EOPNOTSUPP. No property can
 * return that: the class would log it, and drop the uevent. And other programs
 * rely on ENODATA. So each file is replaced with one that anybody may open, and
 * that tells the exporter by its name. Include this in one file of a module.
 */
#ifndef CELLMON_NODE_EXPORTER_H
#define CELLMON_NODE_EXPORTER_H

#include <linux/cred.h>
#include <linux/device.h>
#include <linux/moduleparam.h>
#include <linux/power_supply.h>
#include <linux/sched.h>
#include <linux/string.h>
#include <linux/sysfs.h>

static char *node_exporter_names[4] = { "node_exporter", "prometheus-node" };
static unsigned int node_exporter_count = 2;
module_param_array_named(node_exporter, node_exporter_names, charp, &node_exporter_count, 0444);
MODULE_PARM_DESC(node_exporter, "Names of programs that get EOPNOTSUPP for a missing value");

struct node_exporter_file {
	struct device_attribute attr;
	struct device_attribute *original;
};

static inline struct device_attribute *node_exporter_original(struct device_attribute *attr)
{
	return container_of(attr, struct node_exporter_file, attr)->original;
}

static inline bool node_exporter_is_reading(void)
{
	for (unsigned int i = 0; i < node_exporter_count; i++) {
		const char *name = node_exporter_names[i];

		if (*name && !strncmp(current->comm, name, min(strlen(name), TASK_COMM_LEN - 1)))
			return true;
	}
	return false;
}

static inline ssize_t node_exporter_show(struct device *dev, struct device_attribute *attr,
					 char *buf)
{
	struct device_attribute *original = node_exporter_original(attr);
	/* The class's own attributes have no mode until they become files. */
	bool restricted = original->attr.mode && !(original->attr.mode & 0004);
	ssize_t ret;

	if (restricted && node_exporter_is_reading())
		return -EOPNOTSUPP;
	if (restricted && (!original->show || !uid_eq(current_fsuid(), GLOBAL_ROOT_UID)))
		return -EACCES;

	ret = original->show(dev, original, buf);

	return ret == -ENODATA && node_exporter_is_reading() ? -EOPNOTSUPP : ret;
}

static inline ssize_t node_exporter_store(struct device *dev, struct device_attribute *attr,
					  const char *buf, size_t count)
{
	struct device_attribute *original = node_exporter_original(attr);

	return original->store(dev, original, buf, count);
}

static inline int node_exporter_is_for(struct device *dev, void *file, void *original)
{
	return ((struct node_exporter_file *)file)->original == original;
}

static inline void node_exporter_release(struct device *dev, void *file)
{
}

/* The group still removes the file, by name. Its memory goes with the device. */
static inline int node_exporter_adapt_file(struct device *dev, struct attribute *attr)
{
	struct kernfs_node *node = attr->name ? sysfs_get_dirent(dev->kobj.sd, attr->name) : NULL;
	struct device_attribute *original = container_of(attr, struct device_attribute, attr);
	struct node_exporter_file *file;
	umode_t mode;

	if (!node)
		return 0;
	mode = (node->mode & 0777) | 0444;
	sysfs_put(node);

	file = devres_alloc(node_exporter_release, sizeof(*file), GFP_KERNEL);
	if (!file)
		return -ENOMEM;
	file->original = original;
	file = devres_get(dev, file, node_exporter_is_for, original);

#ifdef CONFIG_DEBUG_LOCK_ALLOC
	/* In one class, a file that waits for a work would seem to block its removing another. */
	file->attr.attr.key = attr->key ?: (struct lock_class_key *)&attr->skey;
#endif
	file->attr.attr.name = attr->name;
	file->attr.attr.mode = mode;
	file->attr.show = node_exporter_show;
	file->attr.store = original->store ? node_exporter_store : NULL;
	device_remove_file(dev, original);

	return device_create_file(dev, &file->attr);
}

/* Again after each sysfs_update_group(), and with no lock that a reader takes. */
static inline int node_exporter_adapt_group(struct power_supply *supply,
					    const struct attribute_group *group)
{
	int ret = 0;

	for (size_t i = 0; !ret && !group->name && group->attrs && group->attrs[i]; i++)
		ret = node_exporter_adapt_file(&supply->dev, group->attrs[i]);

	return ret;
}

/* In probe, before the uevent that lets udev set permissions. */
static inline int node_exporter_adapt(struct power_supply *supply)
{
	int ret = node_exporter_adapt_group(supply, supply->dev.type->groups[0]);

	for (size_t i = 0; !ret && supply->dev.groups[i]; i++)
		ret = node_exporter_adapt_group(supply, supply->dev.groups[i]);

	return ret;
}

#endif
