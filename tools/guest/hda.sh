# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Helpers for a guest whose HD Audio controller is driven by snd-hda-intel. They need lib.sh.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

CARD=Intel

# Prints a parameter of sdca_hda for each codec.
codec_parameters() {
	if [ "$HDA" = qemu ]; then
		echo codec0=0x1af40012 codec1=0x1af40022
	else
		awk '$1 ~ /^codec.\.id$/ && !seen[$2]++ && n < 4 { print "codec" n++ "=" $2 }' "$VIRT/status"
	fi
}

# Loads the driver that DRIVER names and then the controller's, and waits for the card. Of Linux's
# drivers, c has the generic ones and Nvidia's, which needs no vendor verb.
load_hda() {
	[ "$DRIVER" != none ] || return 0
	[ -e /etc/modprobe.d/hda.conf ] || awk '$2 ~ /^hdaudio:/ && $3 !~ /_(generic|hdmi|nvhdmi)$/ && !seen[$3]++ {
		print "blacklist", $3 }' /lib/modules/*/modules.alias >/etc/modprobe.d/hda.conf
	# shellcheck disable=SC2046 # A list of parameters.
	[ "$DRIVER" != rust ] || load_module sdca_hda $(codec_parameters) || return
	load_controller
}

load_controller() { modprobe snd-hda-intel power_save=0 && wait_until test -e /dev/snd/controlC0; }

unload_hda() { remove_modules snd_hda_intel sdca_hda; }

# reload_hda rust|c [DUMP]: starts again with that driver, and with the codecs of the dump.
reload_hda() {
	unload_hda
	[ -z "${2:-}" ] || cat "$2" >"$VIRT/codecs"
	DRIVER=$1 load_hda
}

# state KEY: prints a value of `sdcactl virt status`.
state() {
	local status
	status=$'\n'$(<"$VIRT/status")
	[[ $status == *$'\n'"$1 "* ]] || return 0
	status=${status#*$'\n'"$1 "}
	echo "${status%%$'\n'*}"
}

# driver_of ADDRESS: prints the name of the codec's driver.
driver_of() { basename "$(readlink "/sys/bus/hdaudio/devices/hdaudioC0D$1/driver")"; }

# Sets every output to 0 dB, and turns it on.
open_outputs() {
	amixer -c0 scontrols | sed -En "s/.* ('(Master|Front|Surround|Center|LFE|Side|Headphone|Line Out|.*Speaker|PCM)',.*)/sset \1 0dB\nsset \1 on/p" |
		amixer -q -c0 -s 2>/dev/null || true
}

# play_whole DEVICE [APLAY-OPTION...] FILE: plays with a buffer that no stall of the emulator empties.
play_whole() { aplay -q --buffer-time=2000000 --period-time=100000 -D "$@"; }

# heard TERMINAL: saves what the terminal got as /tmp/heard.wav.
heard() { sdcactl virt record save /tmp/heard.wav --terminal "$1" >/dev/null; }
