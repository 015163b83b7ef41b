// SPDX-License-Identifier: GPL-2.0

#include <linux/dmi.h>
#include <linux/pci.h>

bool sdca_helper_dev_is_pci(const struct device *dev)
{
	return dev_is_pci(dev);
}

const char *sdca_helper_dmi_system_info(int field)
{
	return dmi_get_system_info(field);
}
