// SPDX-License-Identifier: GPL-2.0

#include <sound/soc.h>

int sdca_helper_snd_soc_dai_set_stream(struct snd_soc_dai *dai, void *stream, int direction)
{
	return snd_soc_dai_set_stream(dai, stream, direction);
}

void *sdca_helper_snd_soc_dai_get_stream(struct snd_soc_dai *dai, int direction)
{
	return snd_soc_dai_get_stream(dai, direction);
}

bool sdca_helper_snd_soc_card_is_instantiated(struct snd_soc_card *card)
{
	return snd_soc_card_is_instantiated(card);
}

int sdca_helper_platform_driver_register(struct platform_driver *driver, struct module *owner)
{
	return __platform_driver_register(driver, owner, driver->driver.name);
}

/* Linux exports this, and declares it in a header that modules cannot reach. */
int hda_dsp_hdmi_build_controls(struct snd_soc_card *card, struct snd_soc_component *component);
