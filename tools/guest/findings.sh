# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# How a demonstration tells tools/machine/summary.sh what happened. `sdca-measure summary --help`
# lists the kinds of finding.

FINDINGS=$OUT/findings.txt

# finding KIND TEXT...: adds a finding for each TEXT.
finding() {
	local kind=$1 text
	shift
	for text; do echo "$kind ${text//$'\n'/ }"; done >>"$FINDINGS"
}

# findings KIND: adds a finding for each line of standard input.
findings() {
	local lines
	mapfile -t lines
	finding "$1" "${lines[@]}"
}

# remark TEXT: prints something that the user should know, and has the summary repeat it.
remark() {
	echo "$1"
	finding note "$1"
}

# begin_findings DRIVER: forgets those of any earlier run.
begin_findings() {
	: >"$FINDINGS"
	finding kernel "$(</proc/sys/kernel/osrelease)"
	finding driver "$1"
	trap '(($? == 0)) || finding note "The demonstration failed; the end of its log says why."' EXIT
}

# Adds the ID and the name of the card.
card_finding() {
	local line
	read -r line </proc/asound/cards
	[[ ! $line =~ \[([^ ]*)\ *\]:\ .*\ -\ (.*) ]] || finding card "${BASH_REMATCH[1]} (${BASH_REMATCH[2]})"
}
