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
if [[ $PROGRAMS == *-demo ]]; then
	# The kernel's crates take longer, and this fits into the time in which they use one core.
	renice -n 19 -p $$ >/dev/null
	wanted=(--profile demo -p sdcactl -p sdca-measure)
	[ "$PLATFORM" != amd ] || wanted+=(-p sdca-acp)
	[ "$HDA" != pci ] || wanted+=(-p sdca-hda-controller)
else
	wanted=(--workspace --examples --exclude sdca-conformance --exclude sdca-bench)
fi
cargo build "${wanted[@]}" --bins --message-format=json-render-diagnostics |
	jq -r '.executable // empty' | xargs -d '\n' ln -sf -t "$PROGRAMS"
