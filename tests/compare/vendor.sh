#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs the same scenarios and workloads under our driver and Linux's rt722-sdca, on the rt722's real
# table if it is at hand. Fails if ours fails a scenario, starts a stream too late, or leaves a
# control at another value for a reason that vendor-reasons.txt does not give.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../../tools/machine/lib.sh"
in_tree "$@"
# shellcheck source=tests/compare/lib.sh
. "$TOP/tests/compare/lib.sh"

# A percentage of the time that the vendor's driver takes.
DELAY_LIMIT=110
[ "$PLATFORM" != virt ] || PLATFORM=amd
board=${FIRMWARE:-$TOP/../shared/firmware/realtek-rt722-slimboot-ptl.asl}
[[ -e $board || -n ${FIRMWARE:-} ]] || board=$TOP/tools/boards/vendor.asl

"$MACHINE/build.sh"
rm -rf "$RESULTS"
export WORKLOADS_ONLY=${WORKLOADS_ONLY:-}
for driver in rust vendor; do
	boot $driver main "$board" workloads.sh || die "the guest failed; see $RESULTS/$driver/main/log.txt"
done

[ -n "$WORKLOADS_ONLY" ] || print_outcomes vendor Vendor

row "Bus commands on $PLATFORM, $(basename "$board")" Ours Vendor Ratio
for workload in "${WORKLOADS[@]}"; do
	ours=$(median rust "${workload%%:*}") theirs=$(median vendor "${workload%%:*}")
	row "${workload#*:}" "$ours" "$theirs" "$(ratio "$ours" "$theirs")"
done

echo
row 'Control, while playing and recording' Ours Vendor 'Our reason'
while read -r control ours theirs; do
	[ "$ours" != "$theirs" ] || continue
	reason=$(awk -v control="$control" '/^[^#]/ && control ~ $1 { $1 = ""; print substr($0, 2); exit }' \
		"$HERE/vendor-reasons.txt")
	[ -n "$reason" ] || reason='NONE IS KNOWN' failed=1
	row "${control#p0.}" "$ours" "$theirs" "$reason"
done < <(join <(sort "$RESULTS/rust/main/controls") <(sort "$RESULTS/vendor/main/controls"))

echo
row 'Microseconds from open to the first sample' Ours Vendor Ratio
worst=0
for output in speaker headphone; do
	ours=$(median rust "delay-$output") theirs=$(median vendor "delay-$output")
	row $output "$ours" "$theirs" "$(ratio "$ours" "$theirs")"
	((100 * ours <= DELAY_LIMIT * theirs)) || failed=1
	worst=$(printf '%s\n' "$worst" "$(ratio "$ours" "$theirs")" | sort -n | tail -n 1)
done
echo "start_delay_vs_vendor=$worst"
((!failed))
