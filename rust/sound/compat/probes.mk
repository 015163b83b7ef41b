# SPDX-License-Identifier: GPL-2.0
#
# Finds out how this kernel differs from the newest one supported, for helpers.c in this folder
# and for compat.rs.

# $(call header-has,HEADER,PATTERN)
header-has = $(shell grep -qs '$2' $(srctree)/include/$1 && echo y)

compat-cflags := \
	$(if $(call header-has,sound/soc-component.h,snd_soc_component_alloc),,-DSDCA_LACKS_COMPONENT_ALLOC) \
	$(if $(call header-has,uapi/sound/asound.h,SNDRV_PCM_FORMAT_S8.*__force),-DSDCA_ALSA_CONSTANTS_ARE_CAST)

# A headers package has only the crate's metadata, and a tree that is being built only its source.
kernel-crate-has = $(shell grep -qs '$2' $(srctree)/rust/kernel/$1 $(objtree)/rust/libkernel.rmeta && echo y)

compat-rustflags := \
	$(if $(call kernel-crate-has,module_param.rs,PARAM_OPS_BOOL),,--cfg lacks_bool_parameters) \
	$(if $(call kernel-crate-has,acpi.rs,module_table_name),--cfg device_tables_have_two_names)
