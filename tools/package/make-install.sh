#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds in the Debian 13 tree, then installs on the host under DESTDIR.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../machine/lib.sh"

stage=$BUILD/install target=x86_64-unknown-linux-gnu
build() { "$MACHINE/enter" cargo rustc --manifest-path "$TOP/Cargo.toml" --locked --release --target $target "$@"; }

# The host's C library may be older than the tree's.
build -p sdcactl --bin sdcactl -- -C target-feature=+crt-static
build -p sdca-measure --bin sdca-measure
build -p sdca-acp --bin sdca-acp
build -p sdca-hda-controller --bin sdca-hda-controller
rm -rf "$stage"
DESTDIR=$stage "$MACHINE/enter" "$TOP/tools/package/install.sh" "$BUILD/cargo/$target/release"
mkdir -p "${DESTDIR:-/}"
tar -c -C "$stage" . | tar -x -C "${DESTDIR:-/}" --no-same-owner --no-overwrite-dir --keep-directory-symlink
say "Installed under ${DESTDIR:-}${PREFIX:-/usr}"
