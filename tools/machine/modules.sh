#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# modules.sh [check [CRATE] | doc FOLDER]: builds the modules for the guest
# kernel, only type-checks and lints them, or documents the abstractions.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"
warn_if_untested
"$MACHINE/kernel.sh"

kbuild() {
	local output=$1
	shift
	mkdir -p "$output"
	MAKEFLAGS='' flock "$output" make --no-print-directory -j"$(nproc)" -C "$KERNEL_DIR/build" \
		M="$TOP" MO="$output" "${KERNEL_FLAGS[@]}" "$@" >&2
}

if [ "${1:-}" = check ]; then
	case ${2:-} in
	'') targets=(rust/driver/sdca_rs.o rust/machine/sdca_card.o rust/virt/sdca_virt.o rust/hda_driver/sdca_hda.o) ;;
	sdca_hda) targets=(rust/hda_driver/sdca_hda.o) ;;
	sdca_rs) targets=(rust/driver/sdca_rs.o) ;;
	sdca_card) targets=(rust/machine/sdca_card.o) ;;
	sdca_virt) targets=(rust/virt/sdca_virt.o) ;;
	*) targets=("rust/$2/$2.o") ;;
	esac
	kbuild "$MODULES-check" SDCA_CHECK=1 CLIPPY=1 KRUSTFLAGS="${DENY:+-Dwarnings}" "${targets[@]}"
elif [ "${1:-}" = doc ]; then
	for crate in sound_hda sound_virt sound_card sound; do
		kbuild "$MODULES-doc" SDCA_CHECK=1 SDCA_RUSTDOC="$2" SDCA_RUSTDOC_CRATE=$crate rust/$crate/$crate.o
	done
else
	say "Building the modules in $MODULES"
	# The guest gets no debug information.
	options=(CLIPPY= KRUSTFLAGS=-Cdebuginfo=0)
	if [ -n "${SDCA_DEMO:-}" ]; then
		[ "$HDA" != virt ] || options+=(CONFIG_SND_HDA_CODEC_SDCA=)
		[ "$PLATFORM" != virt ] || options+=(CONFIG_SND_SOC_SDCA_CARD=)
		[[ $PLATFORM != amd && $HDA == virt ]] || options+=(CONFIG_SND_SOC_SDCA_VIRT=)
	fi
	if is_supported; then
		kbuild "$MODULES" "${options[@]}" modules
	elif ! kbuild "$MODULES" "${options[@]}" -k modules 2>"$KERNEL_DIR/modules.log"; then
		say "The compilers' output is in $KERNEL_DIR/modules.log"
		"$TOP/tools/kdir/lacks.sh" "$LINUX" <"$KERNEL_DIR/modules.log"
		exit 1
	fi
fi
