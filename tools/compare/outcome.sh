# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Judges a scenario in the guest.

shopt -s extglob

# outcome FILE: prints "ok", or "FAILS: " and the reason, on one line.
outcome() {
	local error
	if error=$(sdcactl virt run --timeout 10 "$1" 2>&1); then
		echo ok
	else
		error=${error##*line *([0-9]): }
		error=${error##*error: }
		echo "FAILS: ${error//$'\n'/ }"
	fi
}
