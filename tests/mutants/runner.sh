#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# runner.sh PROGRAM: runs a test program for Cargo, and stops it at its first failure.
#
# The first run of each program is timed, and later ones get three times as much processor time and
# 5 s more. A limit on the time of day would stop a sound program on a busy machine.

set -euo pipefail

# These take most of the time, so they go last.
LONG=(memory:: mutations:: sequences:: slow::)

program=$1
record=$MUTANTS_TIMES/$(basename "${program%-*}")

run() {
	local status=0
	"$program" --test-threads 1 "$@" | sed -u '/ \.\.\. FAILED$/q' || status=$?
	((status != 128 + $(kill -l XCPU))) || echo 'out of processor time'
	return $status
}

run_all() { run "${LONG[@]/#/--skip=}" && run "${LONG[@]}"; }

# A mutant may also allocate without end.
ulimit -c 0 -d $((2 << 20))
if [ -s "$record" ]; then
	read -r user system <"$record"
	ulimit -S -t $((3 * (user + system + 1) + 5))
	run_all
else
	TIMEFORMAT='%0U %0S'
	{ time run_all 2>&3; } 3>&2 2>"$record"
fi
