#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# build.sh KDIR OUTPUT [MAKE-ARGUMENT...]: builds the modules for somebody's own
# kernel, with their own toolchain. `make KDIR=...` and DKMS both come here.

set -euo pipefail

here=$(dirname "$(realpath "$0")")
kdir=$(realpath -m "$1") output=$(realpath -m "$2")
shift 2

refuse() {
	echo "sdca-rs: $kdir: $*" >&2
	exit 1
}

[ -f "$kdir/.config" ] || refuse "not a configured kernel tree"
grep -qx CONFIG_RUST=y "$kdir/.config" || refuse "this kernel has no Rust support (CONFIG_RUST is not set)"
for option in ACPI PM SND_SOC SOUNDWIRE SOUNDWIRE_GENERIC_ALLOCATION SND_HDA_CORE HID FW_LOADER DEBUG_FS; do
	grep -q "^CONFIG_$option=" "$kdir/.config" || refuse "this kernel lacks CONFIG_$option"
done

mkdir -p "$output"
if [ ! -e "$kdir/rust/libkernel.rmeta" ]; then
	release=$(cut -d'"' -f2 "$kdir/include/generated/utsrelease.h")
	series=$(cut -d. -f1,2 <<<"$release")
	tarball=/usr/src/linux-source-$series.tar.xz
	[ -f "$tarball" ] || refuse "no Rust metadata; install linux-source-$series to have it rebuilt"
	work=$output/metadata-$release
	if [ ! -e "$work/build/Module.symvers" ]; then
		mkdir -p "$work/source"
		tar -xf "$tarball" -C "$work/source" --no-same-owner --strip-components=1
		"$here/metadata.sh" "$kdir" "$work/source" "$work/build"
	fi
	kdir=$work/build
fi

make -C "$kdir" M="$(realpath "$here/../..")" MO="$output" "$@" modules
echo "The modules are in $output"
