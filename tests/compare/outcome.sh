# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Judges a scenario in the guest.

shopt -s extglob

# outcome FILE: prints "ok", or "FAILS: " and the reason, on one line.
outcome() {
	local error file=$1
	# Linux's own cards have no speaker PCM for this part, so there a headset stands in.
	if [ "$PLATFORM" != virt ] && grep -q 'FU 21' "$1"; then
		file=/tmp/headset.scenario
		sed -e 's/FU 21/FU 41/' -e '/^sdca-scenario/a jack headset\nexpect control "OT 45 Headset Jack" on' "$1" >$file
	fi
	if error=$(sdcactl virt run --timeout 10 "$file" 2>&1); then
		echo ok
	else
		error=${error##*line *([0-9]): }
		error=${error##*error: }
		echo "FAILS: ${error//$'\n'/ }"
	fi
}
