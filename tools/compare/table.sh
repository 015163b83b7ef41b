#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs in the guest: says in $OUT/outcome whether a board with an unusual table plays and captures.

if [ ! -e /proc/asound/sdca ]; then
	echo 'FAILS: no card'
elif sdcactl virt run --timeout 10 "$TOP/tools/compare/scenarios/01-play.scenario" >&2; then
	echo ok
else
	echo 'FAILS: no sound'
fi >"$OUT/outcome"
