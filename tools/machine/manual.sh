#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds the manual and the API reference in OUT/manual. A warning fails it.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"

manual=$(realpath -m "${OUT:-out}/manual")
cd "$TOP"
rm -rf "$manual"
sphinx-build -q -W --keep-going -C -D project=sdca-rs -D highlight_language=none -D html_show_copyright=0 \
	-d "$BUILD/doctrees" -E Documentation "$manual"
RUSTDOCFLAGS=-Dwarnings cargo doc -q --no-deps -p card -p fallible -p sdca -p iec958 -p hda -p hda_codec -p model
cp -r "$CARGO_TARGET_DIR/doc" "$manual/api"
"$MACHINE/modules.sh" doc "$manual/api"
say "The manual is in $manual/index.html, and the crates in $manual/api"
