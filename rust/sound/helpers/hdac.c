// SPDX-License-Identifier: GPL-2.0

#include <sound/hda_register.h>
#include <sound/hdaudio.h>

void sdca_helper_hdac_bus_lock(struct hdac_bus *bus)
{
	spin_lock_irq(&bus->reg_lock);
}

void sdca_helper_hdac_bus_unlock(struct hdac_bus *bus)
{
	spin_unlock_irq(&bus->reg_lock);
}

void sdca_helper_hdac_stream_unlist(struct hdac_stream *stream)
{
	list_del(&stream->list);
}
