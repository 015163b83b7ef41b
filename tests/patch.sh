#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Checks that the patch for SOF applies to the kernel's source exactly, and that the file then
# compiles without a warning. It works on a copy.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../tools/machine/lib.sh"
in_tree "$@"

folder=sound/soc/sof/intel
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
install -D -t "$work/$folder" "$LINUX_DIR/source/$folder/hda.c"
patch -d "$work" -p1 --fuzz=0 <"$TOP/patches/sof-unknown-sdca-parts.patch"
printf 'obj-m := hda.o\nccflags-y := -Werror -I%s\n' "$LINUX_DIR/source/$folder" >"$work/$folder/Kbuild"
MAKEFLAGS='' make -s -C "$KERNEL_DIR/build" M="$work/$folder" "${KERNEL_FLAGS[@]}" hda.o
# The changed function is compiled only in a kernel that has SoundWire for SOF.
nm "$work/$folder/hda.o" | grep -w sdw_unknown_parts
