// SPDX-License-Identifier: GPL-2.0-only
/* A board's controls, by name and as debugfs files. */
#include <linux/ctype.h>
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "framework.h"

#define MAX_TEXT 256

struct control_group {
	struct list_head link;
	const struct sim_control *table;
	void *objects;
	size_t size;
	unsigned int count;
};

/* One control of one object. */
struct control_ref {
	struct cellmon_sim *sim;
	const struct sim_control *control;
	void *object;
};

int sim_add_control_array(struct cellmon_sim *sim, const struct sim_control *table,
			  void *objects, size_t size, unsigned int count)
{
	struct control_group *group = devm_kmalloc(sim->dev, sizeof(*group), GFP_KERNEL);

	if (!group)
		return -ENOMEM;

	group->table = table;
	group->objects = objects;
	group->size = size;
	group->count = count;
	list_add_tail(&group->link, &sim->controls);

	return 0;
}

/* The number of the object that @name means, from 1, or 0 if it is another control's. */
static unsigned int match_name(const char *pattern, const char *name, unsigned int count)
{
	unsigned int number = 1;

	for (; *pattern; pattern++) {
		if (*pattern != '#') {
			if (*pattern != *name++)
				return 0;
			continue;
		}
		for (number = 0; isdigit(*name); name++) {
			number = number * 10 + *name - '0';
			if (!number || number > count)
				return 0;
		}
	}

	return *name ? 0 : number;
}

static int find_control(struct cellmon_sim *sim, const char *name, struct control_ref *ref)
{
	const struct control_group *group;

	list_for_each_entry(group, &sim->controls, link) {
		for (const struct sim_control *control = group->table; control->name; control++) {
			unsigned int number = match_name(control->name, name, group->count);

			if (!number)
				continue;
			ref->sim = sim;
			ref->control = control;
			ref->object = group->objects + (number - 1) * group->size;
			return 0;
		}
	}

	return -ENOENT;
}

static bool can_read(const struct sim_control *control)
{
	return control->get || control->size;
}

static bool can_set(const struct sim_control *control)
{
	return control->set || control->writable;
}

static int get_value(const struct control_ref *ref, s64 *value)
{
	const struct sim_control *control = ref->control;
	void *field = ref->object + control->offset;

	if (!can_read(control))
		return -EACCES;

	guard(sim)(ref->sim);
	if (control->get)
		*value = control->get(ref->sim, ref->object);
	else if (control->size == sizeof(s64))
		*value = *(s64 *)field;
	else if (control->size == sizeof(int))
		*value = *(int *)field;
	else
		*value = *(bool *)field;

	return 0;
}

static int set_value(const struct control_ref *ref, s64 value)
{
	const struct sim_control *control = ref->control;
	void *field = ref->object + control->offset;
	int ret = 0;

	if (!can_set(control))
		return -EACCES;

	if (value < control->min || value > control->max) {
		dev_err_ratelimited(ref->sim->dev, "%s takes %lld to %lld, not %lld\n",
				    control->name, control->min, control->max, value);
		return -EINVAL;
	}

	guard(sim)(ref->sim);
	if (control->set)
		ret = control->set(ref->sim, ref->object, value);
	else if (control->size == sizeof(s64))
		*(s64 *)field = value;
	else if (control->size == sizeof(int))
		*(int *)field = value;
	else
		*(bool *)field = value;
	sim_pack_update(ref->sim);
	sim_advance(ref->sim);

	return ret;
}

static int write_text(const struct control_ref *ref, const char *text)
{
	char line[MAX_TEXT];
	ssize_t length = strscpy(line, text, sizeof(line));
	s64 value;

	if (length < 0)
		return length;
	if (length && line[length - 1] == '\n')
		line[length - 1] = '\0';

	if (ref->control->write)
		return ref->control->write(ref->sim, ref->object, line);

	return kstrtos64(line, 0, &value) ? -EINVAL : set_value(ref, value);
}

int cellmon_sim_get(struct cellmon_sim *sim, const char *control, s64 *value)
{
	struct control_ref ref;

	return find_control(sim, control, &ref) ?: get_value(&ref, value);
}
EXPORT_SYMBOL_GPL(cellmon_sim_get);

int cellmon_sim_set(struct cellmon_sim *sim, const char *control, s64 value)
{
	struct control_ref ref;

	return find_control(sim, control, &ref) ?: set_value(&ref, value);
}
EXPORT_SYMBOL_GPL(cellmon_sim_set);

int cellmon_sim_write(struct cellmon_sim *sim, const char *control, const char *text)
{
	struct control_ref ref;

	return find_control(sim, control, &ref) ?: write_text(&ref, text);
}
EXPORT_SYMBOL_GPL(cellmon_sim_write);

struct open_control {
	const struct control_ref *ref;
	char text[24];
};

static int control_open(struct inode *inode, struct file *file)
{
	struct open_control *open = kzalloc(sizeof(*open), GFP_KERNEL);

	if (!open)
		return -ENOMEM;

	open->ref = inode->i_private;
	file->private_data = open;

	return 0;
}

static int control_release(struct inode *inode, struct file *file)
{
	kfree(file->private_data);

	return 0;
}

static ssize_t control_read(struct file *file, char __user *buffer, size_t size, loff_t *position)
{
	struct open_control *open = file->private_data;
	s64 value;
	int ret;

	/* A shell reads byte by byte, and must not get the digits of several values. */
	if (!*position) {
		ret = get_value(open->ref, &value);
		if (ret)
			return ret;
		snprintf(open->text, sizeof(open->text), "%lld\n", value);
	}

	return simple_read_from_buffer(buffer, size, position, open->text, strlen(open->text));
}

static ssize_t control_write(struct file *file, const char __user *buffer, size_t size,
			     loff_t *position)
{
	const struct open_control *open = file->private_data;
	char text[MAX_TEXT];
	int ret;

	if (size >= sizeof(text))
		return -E2BIG;
	if (copy_from_user(text, buffer, size))
		return -EFAULT;
	text[size] = '\0';
	if (strlen(text) != size)
		return -EINVAL;

	ret = write_text(open->ref, text);
	if (ret)
		return ret;

	return size;
}

static const struct file_operations control_fops = {
	.owner = THIS_MODULE,
	.open = control_open,
	.release = control_release,
	.read = control_read,
	.write = control_write,
	.llseek = default_llseek,
};

static int publish_control(struct cellmon_sim *sim, const struct control_group *group,
			   const struct sim_control *control, struct dentry *directory)
{
	struct control_ref *refs = devm_kcalloc(sim->dev, group->count, sizeof(*refs), GFP_KERNEL);
	umode_t mode = (can_read(control) ? 0444 : 0) |
		       (can_set(control) || control->write ? 0200 : 0);
	const char *mark = strchr(control->name, '#');
	char name[64];

	if (!refs)
		return -ENOMEM;

	for (unsigned int i = 0; i < group->count; i++) {
		refs[i] = (struct control_ref){ sim, control, group->objects + i * group->size };
		if (mark)
			snprintf(name, sizeof(name), "%.*s%u%s", (int)(mark - control->name),
				 control->name, i + 1, mark + 1);
		debugfs_create_file(mark ? name : control->name, mode, directory, &refs[i],
				    &control_fops);
	}

	return 0;
}

int sim_controls_publish(struct cellmon_sim *sim, struct dentry *directory)
{
	const struct control_group *group;
	int ret;

	list_for_each_entry(group, &sim->controls, link) {
		for (const struct sim_control *control = group->table; control->name; control++) {
			ret = publish_control(sim, group, control, directory);
			if (ret)
				return ret;
		}
	}

	return 0;
}
