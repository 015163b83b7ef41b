#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs in the guest: leaves in $OUT/outcome how the scenario named by TABLE fares on its board.

# shellcheck source=tests/compare/outcome.sh
. "$TOP/tests/compare/outcome.sh"

if [ -e "/proc/asound/$CARD" ]; then
	outcome "$TOP/tests/compare/tables/$TABLE.scenario"
else
	echo 'FAILS: no card'
fi >"$OUT/outcome"
# The allocator finds a write past the end of an object only as it is freed.
[[ $(</proc/cmdline) != *slab_debug* ]] || unload_modules
