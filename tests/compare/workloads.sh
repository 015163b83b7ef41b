#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs in the guest, under either driver: counts the bus commands of each workload, then runs each
# scenario on fresh hardware. Leaves `counts` and `outcomes` in $OUT, as lines of NAME<tab>VALUE.

set -e
# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"
# shellcheck source=tests/compare/outcome.sh
. "$TOP/tests/compare/outcome.sh"

ROUNDS=3
JACK="$PREFIX OT 45 Headset Jack"
# Linux's own cards have no speaker PCM for this part, so there a headset stands in.
OUTPUT=speaker UNIT="$PREFIX FU 21"
[ "$PLATFORM" = virt ] || OUTPUT=headphone UNIT="$PREFIX FU 41"

power_cycle() {
	unload_hardware
	# shellcheck disable=SC2119 # Its argument is optional.
	load_hardware
	wait_for_card
	# With the sidetone connected, the C driver keeps a plugged headset powered, and never idles.
	set_control "$PREFIX MU 35 Mixer 2" off
	wait_until bus_is_idle
}

# cost COMMAND...: prints the commands sent from an idle bus until it is idle again.
cost() {
	wait_until bus_is_idle
	hardware clear
	"$@" >&2
	wait_until bus_is_idle
	bus_commands
}

# A count is worth nothing unless the sound was right.
stream() {
	play_and_record $OUTPUT /tmp/tone.wav /tmp/heard.wav
	sdca-measure level /tmp/heard.wav --over /tmp/tone.wav --expect "$1" --within 0.1 >/dev/null
}

plug() {
	sdcactl virt jack headset
	wait_until control_is "$JACK" on
}

volume_while_playing() {
	aplay -q -D "$(pcm_name $OUTPUT)" -f dat /dev/zero &
	wait_until pcm_is "$(pcm $OUTPUT)p" RUNNING
	hardware clear
	# -6 dB. Unlike sset, cset reads no other control, which would wake the other functions.
	set_control "$UNIT Channel Volume" 76
	bus_commands
	kill $!
	wait $! || true
}

note() {
	printf '%s\t%s\n' "$1" "$2" >>counts
	cat "$VIRT/trace" >"trace-$1.txt"
}

round() {
	local count warm asleep
	power_cycle
	note probe "$(bus_commands)"
	set_control "$UNIT Channel Switch" on
	[ $OUTPUT = speaker ] || plug
	count=$(cost stream 0)
	note stream "$count"
	count=$(volume_while_playing)
	note volume "$count"
	sdcactl virt jack none
	wait_until control_is "$JACK" off
	count=$(cost plug)
	note jack "$count"
	# What a driver puts off until the next stream is a cost of resuming too.
	warm=$(cost stream -6)
	asleep=$(cost sdcactl virt suspend)
	cat "$VIRT/trace" >trace-sleep.txt
	count=$(cost stream -6)
	note resume $((asleep + count - warm))
}

shopt -s inherit_errexit
sdca-measure tone /tmp/tone.wav --seconds 0.1
for ((i = 0; i < ROUNDS; i++)); do round; done

[ -z "${WORKLOADS_ONLY:-}" ] || exit 0
for file in "$TOP"/tests/compare/scenarios/*.scenario; do
	power_cycle
	printf '%s\t%s\n' "$(sed -n '2s/^# //p' "$file")" "$(outcome "$file")" >>outcomes
done
