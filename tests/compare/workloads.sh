#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs in the guest, under either driver: counts the bus commands of each workload, then runs each
# scenario on fresh hardware. Leaves `counts` and `outcomes` in $OUT, as lines of NAME<tab>VALUE.
# On the rt722 it also times the start of a stream, and leaves the value of each control in `controls`.

set -e
# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"
# shellcheck source=tests/compare/outcome.sh
. "$TOP/tests/compare/outcome.sh"

ROUNDS=3
JACK="$PREFIX OT 45 Headset Jack"
# Linux's own cards have no speaker PCM for this part, so there a headset stands in.
OUTPUT=speaker UNIT="$PREFIX FU 21"
[ "$PLATFORM" = virt ] || OUTPUT=headphone UNIT="$PREFIX FU 41"
# The step of the volume that is -6 dB.
STEP=76
! is_rt722 || OUTPUT=speaker UNIT="$PREFIX FU 21" STEP=79
VOLUME="$UNIT Channel Volume"
[ "$DRIVER" != vendor ] || JACK='Headphone Jack' VOLUME='rt722 FU06 Playback Volume'

power_cycle() {
	unload_hardware
	# shellcheck disable=SC2119 # Its argument is optional.
	load_hardware
	wait_for_card
	if [ "$DRIVER" = vendor ]; then
		unmute_all
	elif ! is_rt722; then
		# With the sidetone connected, the C driver keeps a plugged headset powered, and never idles.
		set_control "$PREFIX MU 35 Mixer 2" off
	fi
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
	# Unlike sset, cset reads no other control, which would wake the other functions.
	set_control "$VOLUME" $STEP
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
	[ "$DRIVER" = vendor ] || set_control "$UNIT Channel Switch" on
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

# start_delay OUTPUT: prints the microseconds on the model's clock from the restart of the bus clock,
# which is the first thing that opening a stream does, to the first sample that is heard.
start_delay() {
	cost aplay -q -D "$(pcm_name "$1")" /tmp/tone.wav >/dev/null
	awk '/clock restarts/ && !start { start = $1 } /first sounds/ { heard = $1 }
		END { printf "%d\n", (heard - start) * 1e6; exit !start || !heard }' "$VIRT/trace"
}

compare_with_vendor() {
	local output delay
	power_cycle
	plug
	unmute_all
	for output in speaker{,,,,} headphone{,,,,}; do
		delay=$(start_delay "$output")
		note "delay-$output" "$delay"
	done
	for output in headphone speaker; do aplay -q -D "$(pcm_name $output)" -f dat /dev/zero & done
	arecord -q -D "$(pcm_name microphone)" -f dat /dev/null &
	for output in 0p 2p 4c; do wait_until pcm_is $output RUNNING; done
	sleep 1
	grep -E '^p0\.f[0-9]\.[A-Z].* 0x' "$VIRT/status" >controls
	jobs -p | xargs kill
	wait
}

shopt -s inherit_errexit
sdca-measure tone /tmp/tone.wav --seconds 0.1
for ((i = 0; i < ROUNDS; i++)); do round; done
! is_rt722 || compare_with_vendor

[ -z "${WORKLOADS_ONLY:-}" ] || exit 0
for file in "$TOP"/tests/compare/scenarios/*.scenario; do
	power_cycle
	printf '%s\t%s\n' "$(sed -n '2s/^# //p' "$file")" "$(outcome "$file")" >>outcomes
done
