# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Judges a scenario in the guest.

shopt -s extglob

# Whether the board has the rt722's ID, and so its entities.
is_rt722() { [[ $(<"$VIRT/status") == *'.adr 0x'????'30025d0722'* ]]; }

# Gives a scenario the rt722's names, and those of its vendor's driver. That driver has its switches
# on by now, and offers no way to name an accessory.
for_rt722() {
	sed 's/f4\.HIDE_101/f3.HIDE_1/' "$1" | if [ "$DRIVER" = vendor ]; then
		sed -e '/^set .* Channel Switch" on/d' -e 's/FU 21 Channel/FU06 Playback/' \
			-e 's/OT 45 Headset/Headphone/' -e 's/IT 33 Headset/Headset Mic/'
	else
		cat
	fi
}

# outcome FILE: prints "ok", or "FAILS: " and the reason, on one line.
outcome() {
	local error file=$1
	if is_rt722; then
		file=/tmp/rt722.scenario
		for_rt722 "$1" >$file
	elif [ "$PLATFORM" != virt ] && grep -q 'FU 21' "$1"; then
		# Linux's own cards have no speaker PCM for this part, so there a headset stands in.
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
