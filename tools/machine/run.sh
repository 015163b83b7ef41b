#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The demonstration behind `make run` and `sdcactl run`.

# Nothing of Debian's kernel has to be compiled but its Rust crates, so it is ready soonest.
export KERNEL=${KERNEL:-debian}
# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"

[ -z "${FIRMWARE:-}" ] || [ -e "$FIRMWARE" ] || die "FIRMWARE: no such file: $FIRMWARE"
[ -z "${CODEC:-}" ] || [ -e "$CODEC" ] || die "CODEC: no such file: $CODEC"
"$MACHINE/build.sh"
"$MACHINE/boot.sh" script "$TOP/tools/guest/demo$([ "$HDA" = virt ] || echo -hda).sh"
say "The recordings and the kernel log are in $(realpath "${OUT:-out}")"
