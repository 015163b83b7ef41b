// SPDX-License-Identifier: GPL-2.0

#include <sound/info.h>
#include <sound/pcm_params.h>
#include <sound/soc.h>

int sdca_helper_snd_card_ro_proc_new(struct snd_card *card, const char *name, void *data,
				     void (*read)(struct snd_info_entry *, struct snd_info_buffer *))
{
	return snd_card_ro_proc_new(card, name, data, read);
}

int sdca_helper_snd_interval_test(const struct snd_interval *interval, unsigned int value)
{
	return snd_interval_test(interval, value);
}

int sdca_helper_snd_mask_refine(struct snd_mask *mask, const struct snd_mask *allowed)
{
	return snd_mask_refine(mask, allowed);
}

void sdca_helper_snd_soc_dpcm_mutex_lock(struct snd_soc_card *card)
{
	snd_soc_dpcm_mutex_lock(card);
}

void sdca_helper_snd_soc_dpcm_mutex_unlock(struct snd_soc_card *card)
{
	snd_soc_dpcm_mutex_unlock(card);
}
