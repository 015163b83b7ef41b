// SPDX-License-Identifier: GPL-2.0

#include <linux/pm_runtime.h>

int sdca_helper_pm_runtime_resume_and_get(struct device *dev)
{
	return pm_runtime_resume_and_get(dev);
}

int sdca_helper_pm_runtime_put_autosuspend(struct device *dev)
{
	return pm_runtime_put_autosuspend(dev);
}

void sdca_helper_device_enable_async_suspend(struct device *dev)
{
	device_enable_async_suspend(dev);
}

void sdca_helper_pm_runtime_get_noresume(struct device *dev)
{
	pm_runtime_get_noresume(dev);
}

void sdca_helper_pm_runtime_put_noidle(struct device *dev)
{
	pm_runtime_put_noidle(dev);
}
