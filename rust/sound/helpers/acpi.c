// SPDX-License-Identifier: GPL-2.0

#include <linux/acpi.h>

const acpi_status SDCA_CONST_AE_OK = AE_OK;
const acpi_status SDCA_CONST_AE_NO_MEMORY = AE_NO_MEMORY;
const acpi_status SDCA_CONST_AE_NOT_FOUND = AE_NOT_FOUND;

void *sdca_helper_acpi_handle_of(struct device *dev)
{
	return ACPI_HANDLE(dev);
}

struct acpi_device *sdca_helper_acpi_companion(struct device *dev)
{
	return ACPI_COMPANION(dev);
}
