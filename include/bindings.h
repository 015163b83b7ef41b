/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel headers that the sound crate has bindings for. */

#include <linux/acpi.h>
#include <linux/debugfs.h>
#include <linux/dmi.h>
#include <linux/firmware.h>
#include <linux/kernel_read_file.h>
#include <linux/hid.h>
#include <linux/input.h>
#include <linux/pci.h>
#include <linux/pm_runtime.h>
#include <linux/soundwire/sdw.h>
#include <linux/soundwire/sdw_intel.h>
#include <linux/soundwire/sdw_registers.h>
#include <linux/soundwire/sdw_type.h>
#include <linux/workqueue.h>
#include <sound/control.h>
#include <sound/core.h>
#include <sound/hda_codec.h>
#include <sound/hdaudio.h>
#include <sound/info.h>
#include <sound/jack.h>
#include <sound/pcm.h>
#include <sound/pcm_params.h>
#include <sound/soc.h>
#include <sound/soc-acpi.h>
#include <sound/soc-dapm.h>
#include <sound/soc_sdw_utils.h>
#include <sound/tlv.h>
#include <asm/fpu/api.h>
