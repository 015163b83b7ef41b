// SPDX-License-Identifier: GPL-2.0

#include <linux/workqueue.h>

struct workqueue_struct *sdca_helper_alloc_ordered_workqueue(const char *name, unsigned int flags)
{
	return alloc_ordered_workqueue("%s", flags, name);
}

bool sdca_helper_queue_delayed_work(struct workqueue_struct *wq, struct delayed_work *work,
				    unsigned long delay)
{
	return queue_delayed_work(wq, work, delay);
}

bool sdca_helper_mod_delayed_work(struct workqueue_struct *wq, struct delayed_work *work,
				  unsigned long delay)
{
	return mod_delayed_work(wq, work, delay);
}

long sdca_helper_work_on_any_cpu(long (*function)(void *), void *data)
{
	return work_on_cpu(WORK_CPU_UNBOUND, function, data);
}
