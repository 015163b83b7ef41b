// SPDX-License-Identifier: GPL-2.0

#include <sound/soc.h>

int sdca_helper_snd_soc_dai_set_stream(struct snd_soc_dai *dai, void *stream, int direction)
{
	return snd_soc_dai_set_stream(dai, stream, direction);
}
