# SPDX-License-Identifier: GPL-2.0

ifdef KBUILD_EXTMOD
CONFIG_SND_SOC_SDCA_RS ?= m
CONFIG_SND_SOC_SDCA_CARD ?= m
CONFIG_SND_SOC_SDCA_VIRT ?= m
CONFIG_SND_HDA_CODEC_SDCA ?= $(if $(CONFIG_SND_HDA),m)
# Cleaning reads this file without the configuration.
ifeq ($(CONFIG_MODULES)$(CONFIG_RUST),y)
$(error this kernel has no Rust support (CONFIG_RUST is not set))
endif
endif

obj-$(CONFIG_SND_SOC_SDCA_RS) += sdca_rs.o
obj-$(CONFIG_SND_SOC_SDCA_CARD) += sdca_card.o
obj-$(CONFIG_SND_SOC_SDCA_VIRT) += sdca_virt.o
obj-$(CONFIG_SND_HDA_CODEC_SDCA) += sdca_hda.o

# Each crate, and the crates that it may use.
uses-fallible :=
uses-iec958 :=
uses-sdca := fallible
uses-hda := fallible iec958
uses-card := fallible sdca
uses-model := card fallible hda iec958 sdca
uses-sound := iec958
uses-disco_acpi := fallible sdca sound
uses-sdca_rs := disco_acpi fallible hda iec958 sdca sound
uses-sound_card := sound
uses-card_asoc := card disco_acpi fallible sdca sound sound_card
uses-sdca_card := $(uses-card_asoc) card_asoc iec958
uses-sound_virt := sound sound_card
uses-sdca_virt := $(uses-sdca_rs) card card_asoc model sound_card sound_virt
uses-hda_codec := fallible hda iec958
uses-sound_hda := sound
uses-sdca_hda := $(uses-hda_codec) hda_codec sound sound_hda
libraries := $(uses-sdca_virt) hda_codec sound_hda
crates := $(libraries) sdca_rs sdca_card sdca_virt sdca_hda

dir-sdca_rs := driver
dir-sdca_card := machine
dir-sdca_virt := virt
dir-sdca_hda := hda_driver
crate-dir = rust/$(or $(dir-$1),$1)
crate-objs = $(foreach c,$1,$(call crate-dir,$c)/$c.o)
crate-meta = $(obj)/$(call crate-dir,$1)/lib$1.rmeta

sdca_rs-y := $(call crate-objs,sdca_rs $(uses-sdca_rs)) rust/sound/helpers.o
sdca_card-y := $(call crate-objs,sdca_card $(uses-sdca_card)) rust/sound/helpers.o
sdca_virt-y := $(call crate-objs,sdca_virt $(uses-sdca_virt)) rust/sound/helpers.o
sdca_hda-y := $(call crate-objs,sdca_hda $(uses-sdca_hda)) rust/sound/helpers.o

rustflags-y += --cfg kbuild $(foreach c,$(libraries),-Ldependency=$(obj)/rust/$c)

define crate-rules
$(obj)/$(call crate-objs,$1): $(addprefix $(obj)/,$(call crate-objs,$(uses-$1)))
RUSTFLAGS_$(call crate-objs,$1) += --emit=metadata=$(call crate-meta,$1) \
	$(foreach c,$(uses-$1),--extern $c=$(call crate-meta,$c))
clean-files += $(call crate-dir,$1)/lib$1.rmeta
endef
$(foreach c,$(crates),$(eval $(call crate-rules,$c)))

# The kernel's C neither aligns nor unrolls its loops. Nor need these crates, which handle no sample.
small-loops := $(call rustc-option,-Cllvm-args=-align-loops=1 -Cllvm-args=-unroll-runtime=false)
$(foreach c,$(call crate-objs,disco_acpi fallible hda sdca),$(eval RUSTFLAGS_$c += $(small-loops)))

# Kbuild would name several modules here, which its Rust rule cannot take.
$(addprefix $(obj)/,$(call crate-objs,$(sort $(uses-sdca_rs) $(uses-sdca_card)))): \
	private modfile = $(basename $@)

# The names of generic functions can outgrow KSYM_NAME_LEN, and the kernel corrupts its stack when
# it prints such a name in a backtrace. Once a module is linked nothing refers to them by name.
$(obj)/sdca_rs.o $(obj)/sdca_card.o $(obj)/sdca_virt.o $(obj)/sdca_hda.o: private cmd_ld_multi_m += ; \
	$(NM) -j --defined-only $@ | \
	awk 'length > 500 && !seen[$$0]++ { print $$0, substr($$0, 1, 490) "." NR }' >$(tmp-target); \
	[ ! -s $(tmp-target) ] || $(OBJCOPY) --redefine-syms=$(tmp-target) $@; rm $(tmp-target)

# Type-checks and lints without generating code.
ifdef SDCA_CHECK
$(addprefix $(obj)/,$(call crate-objs,$(crates))): private cmd_rustc_o_rs = \
	$(rust_common_cmd) $<; touch $@
endif

# The reference of the crate in SDCA_RUSTDOC_CRATE, written to the folder in SDCA_RUSTDOC.
ifdef SDCA_RUSTDOC
$(obj)/rust/$(SDCA_RUSTDOC_CRATE)/$(SDCA_RUSTDOC_CRATE).o: private cmd_rustc_o_rs = \
	$(subst $(RUSTC_OR_CLIPPY) ,$(RUSTDOC) -Dwarnings ,$(filter-out --emit=% --remap-path-% \
		--out-dir $(dir $@),$(rust_common_cmd))) -o $(SDCA_RUSTDOC) $<; echo '$@: $<' >$(depfile)
endif

include $(src)/rust/sound/compat/probes.mk
RUSTFLAGS_rust/sound/sound.o += $(compat-rustflags)

# Only Rust calls the helpers, and bindgen reads their definitions.
CFLAGS_rust/sound/helpers.o := -I$(src)/include $(compat-cflags) -Wno-missing-prototypes -Wno-missing-declarations

# libclang rejects many of GCC's options, so it gets only those that shape declarations.
bindgen-cflags = -Wp,-MMD,$(depfile) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) $(modname_flags) \
	-include $(srctree)/include/linux/compiler_types.h -I$(src)/include $(compat-cflags) \
	$(filter -D% -O% -std=% -fms-% -fshort-wchar -funsigned-char,$(KBUILD_CPPFLAGS) $(KBUILD_CFLAGS)) \
	--target=x86_64-linux-gnu -w -fno-builtin -DMODULE -D__BINDGEN__

# A default that is not inline would be compiled for every type, used or not.
quiet_cmd_sound_bindgen = BINDGEN $@
      cmd_sound_bindgen = \
	$(BINDGEN) $< $(shell grep -v '^$(pound)' $(src)/include/bindgen_parameters) -o $@ \
		-- $(bindgen-cflags); \
	sed -Ei 's/pub fn sdca_helper_(\w+)/$(pound)[link_name = "sdca_helper_\1"] pub fn \1/g; \
		s/pub const SDCA_CONST_/pub const /g; \
		s/impl Default for \w+ *\{/& $(pound)[inline]/g' $@

bindings := rust/sound/bindings_generated.rs
targets += $(bindings)
$(obj)/$(bindings): $(src)/rust/sound/helpers.c $(src)/include/bindgen_parameters FORCE
	$(call if_changed_dep,sound_bindgen)

$(obj)/rust/sound/sound.o: $(obj)/$(bindings)
export SDCA_BINDINGS := $(abspath $(obj)/$(bindings))
