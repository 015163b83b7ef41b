#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds the guest kernel that KERNEL names, from unpatched source.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"

kmake() { make -C "$LINUX/source" O="$KERNEL_DIR/build" "${KERNEL_FLAGS[@]}" "$@"; }

configure() {
	local config=$KERNEL_DIR/build/.config dropped
	kmake tinyconfig
	"$LINUX/source/scripts/kconfig/merge_config.sh" -m -O "$KERNEL_DIR/build" \
		"$config" "${KERNEL_CONFIGS[@]}"
	kmake olddefconfig
	# Kconfig silently drops an option whose dependencies are not met.
	dropped=$(grep -h ^CONFIG_ "${KERNEL_CONFIGS[@]}" | grep -vxFf "$config" || true)
	[ -z "$dropped" ] || die "Kconfig did not accept: $dropped"
}

build() {
	say "Building the $KERNEL kernel (10 to 15 minutes on two cores, once)"
	logged "$KERNEL_DIR/configure.log" configure
	logged "$KERNEL_DIR/build.log" kmake -j"$(nproc)" bzImage modules
	kmake -s INSTALL_MOD_PATH="$KERNEL_DIR" modules_install
	cp "$KERNEL_DIR/build/arch/x86/boot/bzImage" "$KERNEL_DIR/vmlinuz"
}

"$MACHINE/source.sh"
once "$KERNEL_DIR" build
