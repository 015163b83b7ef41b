# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# Boots the guests of a comparison, and prints what they found.

WORKLOADS=('probe:probe' 'stream:stream start and stop' 'volume:volume change' 'jack:jack event'
	'resume:suspend and resume')
failed=0
HERE=$TOP/tests/compare
RESULTS=$(realpath -m "${OUT:-out}")/compare

# boot DRIVER NAME BOARD SCRIPT
boot() {
	say "$2, with DRIVER=$1"
	mkdir -p "$RESULTS/$1/$2"
	DRIVER=$1 OUT=$RESULTS/$1/$2 FIRMWARE=$3 GUEST_ENV='WORKLOADS_ONLY TABLE' \
		"$MACHINE/boot.sh" script "$HERE/$4" >"$RESULTS/$1/$2/log.txt" 2>&1
}

# median DRIVER NAME
median() {
	sed -n "s/^$2\t//p" "$RESULTS/$1"/*/counts | sort -n |
		awk '{ values[NR] = $0 } END { print values[int((NR + 1) / 2)] }'
}

row() { printf '%-48s  %-8s  %-8s  %s\n' "$@" | sed 's/ *$//'; }
ratio() { awk "BEGIN { printf \"%.2f\", $1 / $2 }"; }

# print_outcomes DRIVER TITLE: prints a row for each scenario, and sets `failed` if ours failed one.
print_outcomes() {
	local title ours theirs why
	row Scenario Ours "$2" 'What went wrong'
	while IFS=$'\t' read -r title ours _ theirs; do
		why=
		[ "$ours" = ok ] || why="ours:${ours#*:} " failed=1
		[ "$theirs" = ok ] || why+="$2:${theirs#*:}"
		row "$title" "${ours%%:*}" "${theirs%%:*}" "$why"
	done < <(paste "$RESULTS"/{rust,"$1"}/main/outcomes)
	echo
}
