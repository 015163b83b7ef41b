// SPDX-License-Identifier: GPL-2.0

#include <sound/pcm_params.h>

unsigned int sdca_helper_params_rate(const struct snd_pcm_hw_params *params)
{
	return params_rate(params);
}

unsigned int sdca_helper_params_channels(const struct snd_pcm_hw_params *params)
{
	return params_channels(params);
}

snd_pcm_format_t sdca_helper_params_format(const struct snd_pcm_hw_params *params)
{
	return params_format(params);
}
