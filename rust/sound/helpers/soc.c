// SPDX-License-Identifier: GPL-2.0

#include <sound/pcm_params.h>
#include <sound/soc.h>

int sdca_helper_snd_interval_test(const struct snd_interval *interval, unsigned int value)
{
	return snd_interval_test(interval, value);
}

int sdca_helper_snd_mask_refine(struct snd_mask *mask, const struct snd_mask *allowed)
{
	return snd_mask_refine(mask, allowed);
}
