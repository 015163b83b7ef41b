#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Prints the Linux series to use when LINUX names none: the newest supported one that the archive
# offers, or else its newest of all.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tools/machine/archive.sh
. "$MACHINE/archive.sh"

update_lists
offered=$(offered_kernels | cut -d' ' -f1)
[ -n "$offered" ] || die "trixie-backports offers no Linux with both its headers and its source"
{ grep -xFf <(supported_series) <<<"$offered" || echo "$offered"; } | tail -n 1 | tee "$DEFAULT_SERIES"
