#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs the same scenarios and workloads under our driver and Linux's C class driver, and prints one
# table. Fails if ours fails a scenario, or needs more commands than a limit allows.
# WORKLOADS_ONLY=1 leaves the scenarios out. Logs and bus traces go to $OUT/compare.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../../tools/machine/lib.sh"
in_tree "$@"
[ "${DRIVER:-}" != vendor ] || exec "$TOP/tests/compare/vendor.sh"
# shellcheck source=tests/compare/lib.sh
. "$TOP/tests/compare/lib.sh"

# Percentages of the C driver's commands: for each workload, their sum, and ten minutes' playback.
WORKLOAD_LIMIT=110 SUM_LIMIT=80 PLAYBACK_LIMIT=150

# edit_boards SCENARIO FOLDER: copies the boards, and applies each "# edit: FILE SED-SCRIPT" to the copy.
edit_boards() {
	local file script before
	mkdir -p "$2"
	cp -r "$TOP"/tools/boards/* "$2"
	while read -r file script; do
		before=$(digest <"$2/$file")
		sed -i "$script" "$2/$file"
		[ "$(digest <"$2/$file")" != "$before" ] || die "$1: '$script' no longer changes $file"
	done < <(sed -n 's/^# edit: //p' "$1")
}

# table_outcome DRIVER NAME BOARD: harm to the kernel outweighs whatever the scenario found.
table_outcome() {
	local folder=$RESULTS/$1/$2
	if boot "$@" table.sh; then
		cat "$folder/outcome"
	elif grep -aqsE 'rcu.*stall|blocked for more than' "$folder/console.txt"; then
		echo 'FAILS: kernel hang'
	elif grep -aqs 'Kernel panic' "$folder/console.txt"; then
		echo 'FAILS: kernel crash'
	elif grep -aqs 'Redzone overwritten' "$folder/console.txt"; then
		echo 'FAILS: heap overflow'
	else
		die "the guest failed; see $folder/log.txt"
	fi
}

# try_table SCENARIO: runs it under each driver, on the board that its header describes.
try_table() (
	export TABLE CMDLINE ACPI_TABLES
	TABLE=$(basename "$1" .scenario)
	reason=$(suite_header "$1" virt-only)
	if [[ $PLATFORM != virt && -n $reason ]]; then
		echo "Not on $PLATFORM: $(sed -n '2s/^# //p' "$1"). $reason."
		exit
	fi
	boards=$RESULTS/boards/$TABLE
	board=$(suite_header "$1" board)
	# A driver that hangs would keep the guest from powering off.
	CMDLINE="sysctl.kernel.hung_task_panic=1 sysctl.kernel.hung_task_timeout_secs=30 $(suite_header "$1" cmdline)"
	ACPI_TABLES=$(suite_header "$1" acpi-table)
	ACPI_TABLES=${ACPI_TABLES:+$boards/$ACPI_TABLES}
	edit_boards "$1" "$boards"
	for driver in rust c; do
		outcome=$(table_outcome $driver "$TABLE" "$boards/${board:-c-driver.asl}")
		printf 'Table: %s\t%s\n' "$(sed -n '2s/^# //p' "$1")" "$outcome" >>"$RESULTS/$driver/main/outcomes"
	done
)

# judge TITLE OURS THEIRS LIMIT: prints a row, and sets `failed` if it is above the limit.
judge() {
	local why=
	((100 * $2 <= $4 * $3)) || why="  above the limit of $(ratio "$4" 100)" failed=1
	row "$1" "$2" "$3" "$(ratio "$2" "$3")$why"
}

# figure NAME TITLE LIMIT: judges a workload, and leaves its values in `ours` and `theirs`.
figure() {
	ours=$(median rust "$1") theirs=$(median c "$1")
	[[ $ours && $theirs ]] || die "there is no count for $2; see $RESULTS"
	judge "$2" "$ours" "$theirs" "$3"
}

"$MACHINE/build.sh"
rm -rf "$RESULTS"
export WORKLOADS_ONLY=${WORKLOADS_ONLY:-}
# These two mostly wait, so they run beside the rest.
players=()
if [ "$PLATFORM" = virt ]; then
	for driver in rust c; do
		TIMEOUT=1500 boot $driver playback "$TOP/tools/boards/c-driver.asl" playback.sh &
		players+=($!)
	done
fi
for driver in rust c; do
	boot $driver main "$TOP/tools/boards/c-driver.asl" workloads.sh ||
		die "the guest failed; see $RESULTS/$driver/main/log.txt"
done

for player in "${players[@]}"; do
	wait "$player" || die "a guest failed; see $RESULTS/*/playback/log.txt"
done

if [ -z "$WORKLOADS_ONLY" ]; then
	for scenario in "$HERE"/tables/*.scenario; do try_table "$scenario"; done

	print_outcomes c C
fi

row "Bus commands on $PLATFORM" Ours C Ratio
our_sum=0 their_sum=0
for workload in "${WORKLOADS[@]}"; do
	figure "${workload%%:*}" "${workload#*:}" $WORKLOAD_LIMIT
	our_sum=$((our_sum + ours)) their_sum=$((their_sum + theirs))
done
judge 'all five' $our_sum $their_sum $SUM_LIMIT
[ "$PLATFORM" != virt ] || figure playback "ten minutes' playback" $PLAYBACK_LIMIT
echo "bus_commands_vs_c=$(ratio $our_sum $their_sum)"
((!failed))
