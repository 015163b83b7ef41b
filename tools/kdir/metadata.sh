#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# metadata.sh HEADERS SOURCE OUTPUT: makes a tree that Rust modules can be built
# against, for a kernel whose headers package has no Rust metadata.
#
# Rust symbol names depend on the source, the configuration and the compiler.
# With all three the same, the rebuilt crates describe the installed kernel.

set -euo pipefail

headers=$(realpath "$1") source=$(realpath "$2") output=$(realpath -m "$3")
rustc=$(dirname "$(realpath "$0")")/rustc.sh
release=$(cut -d'"' -f2 "$headers/include/generated/utsrelease.h")

refuse() {
	echo "sdca-rs: Linux $release: $*" >&2
	exit 1
}

kmake() { MAKEFLAGS='' make --no-print-directory -C "$source" O="$output" KERNELRELEASE="$release" RUSTC="$rustc" "$@"; }

wanted=$(sed -n 's/^CONFIG_RUSTC_VERSION_TEXT="\(.*\)"/\1/p' "$headers/.config")
found=$(rustc --version 2>/dev/null || echo none)
[ "$found" = "$wanted" ] || refuse "it was built with '$wanted', but the compiler here is '$found'"
version=$(MAKEFLAGS='' make -s --no-print-directory -C "$source" kernelversion)
[[ $release == "$version"[!0-9]* ]] || refuse "the source package holds $version"

mkdir -p "$output"
cp "$headers/.config" "$output"
kmake olddefconfig
grep -qx CONFIG_RUST=y "$output/.config" || refuse "rust-src or bindgen is missing"
# Kconfig drops the options whose tools are missing, such as pahole, and structures would lose members.
dropped=$(grep -E '=[ym]$' "$headers/.config" | grep -vxFf "$output/.config" | cut -d= -f1 | xargs || true)
[ -z "$dropped" ] || refuse "the tools here cannot build with $dropped"
# Only the metadata is kept, so the objects need no debug information and no BTF. Debian ships the
# objtool that the modules need.
SDCA_METADATA_ONLY=1 kmake -j"$(nproc)" KRUSTFLAGS=-Cdebuginfo=0 CONFIG_DEBUG_INFO_BTF= CONFIG_OBJTOOL= modules_prepare
mkdir -p "$output/tools"
cp -rL "$headers/tools/objtool" "$output/tools"

# A mismatch would otherwise show as unknown symbols, or as wrong structure layouts.
exported() { grep -ohE '\b_R\w+_(4core|6kernel|8bindings)\w+' "$@" | sort -u; }
unknown=$(comm -23 <(exported "$output"/rust/exports_*_generated.h) <(exported "$headers/Module.symvers") | wc -l)
[ -s "$output/rust/exports_kernel_generated.h" ] || refuse "the rebuild listed no Rust symbols"
((unknown == 0)) || refuse "$unknown rebuilt Rust symbols are not in the installed kernel"
cp "$headers/Module.symvers" "$output"
