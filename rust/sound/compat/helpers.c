// SPDX-License-Identifier: GPL-2.0
/* Gives an older kernel the interfaces of the newest one. probes.mk finds out which it lacks. */

#include <linux/irqdomain.h>
#include <linux/soundwire/sdw.h>
#include <sound/control.h>
#include <sound/pcm.h>
#include <sound/soc.h>

/* Before Linux 7.3 these macros hold a cast, and bindgen passes over such macros. */
#ifdef SDCA_ALSA_CONSTANTS_ARE_CAST
#define SDCA_WITHOUT_CAST(name) const u32 SDCA_CONST_##name = (__force u32)name

SDCA_WITHOUT_CAST(SNDRV_CTL_ELEM_IFACE_CARD);
SDCA_WITHOUT_CAST(SNDRV_CTL_ELEM_IFACE_MIXER);
SDCA_WITHOUT_CAST(SNDRV_CTL_ELEM_IFACE_PCM);
SDCA_WITHOUT_CAST(SNDRV_CTL_ELEM_TYPE_BOOLEAN);
SDCA_WITHOUT_CAST(SNDRV_CTL_ELEM_TYPE_BYTES);
SDCA_WITHOUT_CAST(SNDRV_CTL_ELEM_TYPE_ENUMERATED);
SDCA_WITHOUT_CAST(SNDRV_CTL_ELEM_TYPE_IEC958);
SDCA_WITHOUT_CAST(SNDRV_CTL_ELEM_TYPE_INTEGER);
SDCA_WITHOUT_CAST(SNDRV_PCM_FORMAT_IEC958_SUBFRAME_LE);
SDCA_WITHOUT_CAST(SNDRV_PCM_FORMAT_S16_LE);
SDCA_WITHOUT_CAST(SNDRV_PCM_FORMAT_S20_LE);
SDCA_WITHOUT_CAST(SNDRV_PCM_FORMAT_S24_LE);
SDCA_WITHOUT_CAST(SNDRV_PCM_FORMAT_S32_LE);
SDCA_WITHOUT_CAST(SNDRV_PCM_FORMAT_S8);
SDCA_WITHOUT_CAST(SNDRV_PCM_STATE_DRAINING);
SDCA_WITHOUT_CAST(SNDRV_PCM_STATE_PAUSED);
SDCA_WITHOUT_CAST(SNDRV_PCM_STATE_PREPARED);
SDCA_WITHOUT_CAST(SNDRV_PCM_STATE_RUNNING);
SDCA_WITHOUT_CAST(SNDRV_PCM_STATE_XRUN);
SDCA_WITHOUT_CAST(SNDRV_PCM_SUBFMTBIT_MSBITS_20);
SDCA_WITHOUT_CAST(SNDRV_PCM_SUBFMTBIT_MSBITS_24);
SDCA_WITHOUT_CAST(SNDRV_PCM_SUBFMTBIT_MSBITS_MAX);
SDCA_WITHOUT_CAST(SNDRV_PCM_SUBFORMAT_MSBITS_20);
SDCA_WITHOUT_CAST(SNDRV_PCM_SUBFORMAT_MSBITS_24);
SDCA_WITHOUT_CAST(SNDRV_PCM_SUBFORMAT_MSBITS_MAX);
#endif

/*
 * Before Linux 7.3 the core maps the interrupt of a peripheral only after its driver has probed,
 * which no header shows. This maps it if need be, and returns whether it did.
 */
bool sdca_helper_sdw_irq_map_early(struct sdw_slave *slave)
{
	if (irq_find_mapping(slave->bus->domain, slave->index))
		return false;

	slave->irq = irq_create_mapping(slave->bus->domain, slave->index);
	return true;
}

void sdca_helper_sdw_irq_unmap(struct sdw_slave *slave)
{
	irq_dispose_mapping(xchg(&slave->irq, 0));
}

/* Before Linux 7.3 a component has no private data, and a driver embeds it in a structure of its own. */
#ifdef SDCA_LACKS_COMPONENT_ALLOC
struct sdca_component {
	struct snd_soc_component component;
	void *priv;
};

struct snd_soc_component *sdca_helper_snd_soc_component_alloc(struct device *dev)
{
	struct sdca_component *outer = devm_kzalloc(dev, sizeof(*outer), GFP_KERNEL);

	if (!outer)
		return NULL;

	outer->component.dev = dev;
	return &outer->component;
}

void sdca_helper_snd_soc_component_set_name(struct snd_soc_component *component, const char *name)
{
	component->name = name;
}

void sdca_helper_snd_soc_component_set_priv(struct snd_soc_component *component, void *priv)
{
	container_of(component, struct sdca_component, component)->priv = priv;
}

void *sdca_helper_snd_soc_component_to_priv(struct snd_soc_component *component)
{
	return container_of(component, struct sdca_component, component)->priv;
}

int sdca_helper_snd_soc_register_component_c(struct snd_soc_component *component,
					     const struct snd_soc_component_driver *driver,
					     struct snd_soc_dai_driver *dais, int count)
{
	return snd_soc_component_initialize(component, driver, component->dev) ?:
	       snd_soc_add_component(component, dais, count);
}
#endif
