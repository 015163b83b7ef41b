#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Provides the guest kernel that KERNEL names: built from unpatched source, or
# Debian's own with its Rust metadata rebuilt.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"

kmake() { make -C "$LINUX_DIR/source" O="$KERNEL_DIR/build" RUSTC="$TOP/tools/kdir/rustc.sh" "${KERNEL_FLAGS[@]}" "$@"; }

configure() {
	local config=$KERNEL_DIR/build/.config dropped
	kmake tinyconfig
	"$LINUX_DIR/source/scripts/kconfig/merge_config.sh" -m -O "$KERNEL_DIR/build" \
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

# The guest has none of these devices, and depmod would unpack each of their modules.
unpack_package() {
	dpkg-deb --fsys-tarfile "$1" | tar -x -C "$2" --no-same-owner \
		--exclude='*/kernel/drivers/'{net,gpu,media,scsi,infiniband,iio,staging,hwmon,usb,comedi}
}

unpack_stock() {
	local root=$KERNEL_DIR/root package headers
	say "Unpacking Debian's kernel and rebuilding its Rust metadata (about two minutes, once)"
	mkdir -p "$root"
	for package in "$LINUX_DIR"/debs/linux-{{base,binary-unsigned,modules,headers}-*-amd64,kbuild-*}_*.deb; do
		unpack_package "$package" "$root"
	done
	headers=$(echo "$root"/usr/src/linux-headers-*-amd64)
	"$TOP/tools/kdir/check.sh" "$headers"
	ln -sfn root/usr/lib "$KERNEL_DIR/lib"
	cp "$KERNEL_DIR"/lib/modules/*/vmlinuz.unsigned "$KERNEL_DIR/vmlinuz"
	depmod -b "$KERNEL_DIR" "$(ls "$KERNEL_DIR/lib/modules")"
	logged "$KERNEL_DIR/build.log" "$TOP/tools/kdir/metadata.sh" "$headers" "$LINUX_DIR/rust-source" "$KERNEL_DIR/build"
}

if [ "$KERNEL" = debian ]; then
	"$MACHINE/source.sh" rust
	once "$KERNEL_DIR" unpack_stock
else
	"$MACHINE/source.sh"
	once "$KERNEL_DIR" build
fi
