#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# check.sh KDIR [source]: fails with one line that names what the kernel's configuration lacks. With
# `source`, it also checks that this machine has what rebuilding the kernel's Rust metadata needs.

set -euo pipefail

refuse() {
	echo "sdca-rs: $kdir: $*" >&2
	exit 1
}

kdir=$1 missing=()
[ -f "$kdir/.config" ] || refuse "not a configured kernel tree"
grep -qx CONFIG_RUST=y "$kdir/.config" || refuse "this kernel has no Rust support (CONFIG_RUST is not set)"
for option in ACPI PM SND_SOC SOUNDWIRE SOUNDWIRE_GENERIC_ALLOCATION SND_HDA_CORE HID FW_LOADER DEBUG_FS; do
	grep -q "^CONFIG_$option=" "$kdir/.config" || missing+=("CONFIG_$option")
done
((${#missing[@]} == 0)) || refuse "this kernel lacks ${missing[*]}"

[ "${2:-}" = source ] || exit 0
[ ! -e "$kdir/rust/libkernel.rmeta" ] || exit 0
release=$(cut -d'"' -f2 "$kdir/include/generated/utsrelease.h")
package=linux-source-$(cut -d. -f1,2 <<<"$release")
[ -f "/usr/src/$package.tar.xz" ] || refuse "no Rust metadata; install $package to have it rebuilt"
version=$(dpkg-query -Wf '${source:Upstream-Version}' "$package" 2>/dev/null || true)
[[ -z $version || $release == "$version"[!0-9]* ]] || refuse "no Rust metadata, and $package holds $version"
wanted=$(sed -n 's/^CONFIG_RUSTC_VERSION_TEXT="\(.*\)"/\1/p' "$kdir/.config")
found=$(rustc --version 2>/dev/null || echo none)
[ "$found" = "$wanted" ] || refuse "it was built with '$wanted', but the compiler here is '$found'"
