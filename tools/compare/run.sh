#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs the same scenarios and workloads under our driver and Linux's C class driver, and prints one
# table. Fails if ours fails a scenario, or needs more than LIMIT times the C driver's commands.
# WORKLOADS_ONLY=1 leaves the scenarios out. Logs and bus traces go to $OUT/compare.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../machine/lib.sh"
in_tree "$@"

LIMIT=0.8
HERE=$TOP/tools/compare
RESULTS=$(realpath -m "${OUT:-out}")/compare

# boot DRIVER NAME BOARD SCRIPT
boot() {
	say "$2, with DRIVER=$1"
	mkdir -p "$RESULTS/$1/$2"
	DRIVER=$1 OUT=$RESULTS/$1/$2 FIRMWARE=$3 GUEST_ENV=WORKLOADS_ONLY \
		"$MACHINE/boot.sh" script "$HERE/$4" >"$RESULTS/$1/$2/log.txt" 2>&1
}

# unusual_table NAME TITLE FILE SED-SCRIPT: tries the board with one edit to one of its files.
unusual_table() {
	local boards=$RESULTS/boards/$1 driver folder outcome
	mkdir -p "$RESULTS/boards"
	cp -r "$TOP/tools/boards" "$boards"
	sed -i "$4" "$boards/$3"
	! cmp -s "$boards/$3" "$TOP/tools/boards/$3" || die "the edit '$4' no longer changes $3"
	for driver in rust c; do
		folder=$RESULTS/$driver/$1
		if boot $driver "$1" "$boards/c-driver.asl" table.sh; then
			outcome=$(<"$folder/outcome")
		elif grep -aqs 'Kernel panic' "$folder/console.txt"; then
			outcome='FAILS: kernel crash'
		else
			die "the guest failed; see $folder/log.txt"
		fi
		printf '%s\t%s\n' "$2" "$outcome" >>"$RESULTS/$driver/main/outcomes"
	done
}

# median DRIVER NAME
median() {
	sed -n "s/^$2\t//p" "$RESULTS/$1/main/counts" | sort -n |
		awk '{ values[NR] = $0 } END { print values[int((NR + 1) / 2)] }'
}

row() { printf '%-46s  %-8s  %-8s  %s\n' "$@" | sed 's/ *$//'; }
ratio() { awk "BEGIN { printf \"%.2f\", $1 / $2 }"; }

# figure NAME TITLE: prints its row, and leaves its values in `ours` and `theirs`.
figure() {
	ours=$(median rust "$1") theirs=$(median c "$1")
	row "$2" "$ours" "$theirs" "$(ratio "$ours" "$theirs")"
}

"$MACHINE/build.sh"
rm -rf "$RESULTS"
export WORKLOADS_ONLY=${WORKLOADS_ONLY:-}
for driver in rust c; do
	boot $driver main "$TOP/tools/boards/c-driver.asl" workloads.sh ||
		die "the guest failed; see $RESULTS/$driver/main/log.txt"
done

failed=0
if [ -z "$WORKLOADS_ONLY" ]; then
	unusual_table bias 'Table: a jack mode sets MIC_Bias' c-driver.asl '/define FIXED_BIAS/d'
	unusual_table step 'Table: a volume step of 0' parts/audio.asl 's|192, 0, 0, 0, //|0, 0, 0, 0, //|'
	unusual_table node 'Table: a stray node before the functions' c-driver.asl \
		's|Device (JACK)|Device (JUNK) { Name (_ADR, 9) }\n&|'

	row Scenario Ours C 'What went wrong'
	while IFS=$'\t' read -r title ours _ theirs; do
		why=
		[ "$ours" = ok ] || why="ours:${ours#*:} " failed=1
		[ "$theirs" = ok ] || why+="C:${theirs#*:}"
		row "$title" "${ours%%:*}" "${theirs%%:*}" "$why"
	done < <(paste "$RESULTS"/{rust,c}/main/outcomes)
	echo
fi

row "Bus commands" Ours C Ratio
our_sum=0 their_sum=0
for workload in 'probe:probe' 'stream:stream start and stop' 'volume:volume change' \
	'jack:jack event' 'resume:suspend and resume'; do
	figure "${workload%%:*}" "${workload#*:}"
	our_sum=$((our_sum + ours)) their_sum=$((their_sum + theirs))
done
row 'all five' $our_sum $their_sum "$(ratio $our_sum $their_sum)"
echo "bus_commands_vs_c=$(ratio $our_sum $their_sum)"
((!failed)) && awk "BEGIN { exit !($our_sum <= $LIMIT * $their_sum) }"
