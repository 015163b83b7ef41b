// SPDX-License-Identifier: GPL-2.0

#include <linux/acpi.h>
#include <sound/soc.h>

int sdca_helper_snd_soc_dai_set_stream(struct snd_soc_dai *dai, void *stream, int direction)
{
	return snd_soc_dai_set_stream(dai, stream, direction);
}

struct acpi_device *sdca_helper_acpi_companion(struct device *dev)
{
	return ACPI_COMPANION(dev);
}
