#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds the programs that the guest runs.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"
[ -e "$TOP/Cargo.toml" ] || exit 0

say "Building sdcactl and the test programs"
mkdir -p "$PROGRAMS"
cd "$TOP"
cargo build --workspace --bins --examples --exclude sdca-conformance --exclude sdca-bench \
	--message-format=json-render-diagnostics |
	jq -r '.executable // empty' | xargs -d '\n' ln -sf -t "$PROGRAMS"
