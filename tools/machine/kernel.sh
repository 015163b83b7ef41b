#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Provides the guest kernel that KERNEL names: built from unpatched source, or
# Debian's own with its Rust metadata rebuilt.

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
	say "Building the $KERNEL kernel (ten to twenty minutes on two cores, once)"
	logged "$KERNEL_DIR/configure.log" configure
	logged "$KERNEL_DIR/build.log" kmake -j"$(nproc)" bzImage modules
	kmake -s INSTALL_MOD_PATH="$KERNEL_DIR" modules_install
	cp "$KERNEL_DIR/build/arch/x86/boot/bzImage" "$KERNEL_DIR/vmlinuz"
}

unpack_stock() {
	local root=$KERNEL_DIR/root package
	say "Unpacking Debian's kernel and rebuilding its Rust metadata (about three minutes, once)"
	for package in "$LINUX"/debs/linux-{base,binary,modules,headers}-*-amd64_*.deb; do
		dpkg-deb -x "$package" "$root"
	done
	ln -sfn root/usr/lib "$KERNEL_DIR/lib"
	cp "$KERNEL_DIR"/lib/modules/*/vmlinuz "$KERNEL_DIR"
	depmod -b "$KERNEL_DIR" "$(ls "$KERNEL_DIR/lib/modules")"
	logged "$KERNEL_DIR/build.log" "$TOP/tools/kdir/metadata.sh" \
		"$root"/usr/src/linux-headers-*-amd64 "$LINUX/source" "$KERNEL_DIR/build"
}

"$MACHINE/source.sh"
if [ "$KERNEL" = debian ]; then
	once "$KERNEL_DIR" unpack_stock
else
	once "$KERNEL_DIR" build
fi
