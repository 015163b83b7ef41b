// SPDX-License-Identifier: GPL-2.0

#include <linux/device.h>

void sdca_helper_trace_register(struct device *dev, const void *message)
{
	dev_dbg(dev, "register: %pA\n", message);
}

void sdca_helper_trace_event(struct device *dev, const void *message)
{
	dev_dbg(dev, "event: %pA\n", message);
}

void sdca_helper_trace_table(struct device *dev, const void *message)
{
	dev_dbg(dev, "table: %pA\n", message);
}
