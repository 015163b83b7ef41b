#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What `make run` shows, on any table: the graph, the controls, a jack, a volume, playback, capture
# and a function reset. It uses what the table has, and leaves its recordings in $OUT.

set -e
# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"
# A table need not offer the tone's format.
PCM_TYPE=plughw
TONE=/tmp/tone.wav
saved=()

heading() { printf '\n== %s\n' "$*"; }

# Runs a command after showing it.
show() {
	echo "\$ $*"
	"$@"
}

a_jack_is_on() {
	local jack
	for jack in "${jacks[@]}"; do
		if control_is "$jack" on; then return; fi
	done
	return 1
}

# play DEVICE NAME: plays the tone, and fails unless it is heard.
play() {
	sdcactl virt record start
	show aplay -q -D "$(pcm_name "$1")" $TONE
	sdcactl virt record save "$OUT/$2.wav"
	sdca-measure audible "$OUT/$2.wav" 2>/dev/null || return
	saved+=("$2.wav")
}

# capture DEVICE NAME
capture() {
	echo "\$ sdcactl virt feed $TONE; arecord -D $(pcm_name "$1")"
	feed_and_capture "$1" $TONE "$OUT/$2.wav"
	sdca-measure audible "$OUT/$2.wav" 2>/dev/null || return
	echo "Captured, level in dBFS: $(sdca-measure level "$OUT/$2.wav")"
	saved+=("$2.wav")
}

heading "Modules"
grep -E '^(sdca_|snd_soc_sdca_class|snd_soc_rt[0-9]|snd_soc_sof_sdw|snd_p(ci_ps|s_sdw)|snd_acp_sdw_legacy|soundwire_amd)' /proc/modules | cut -d' ' -f1

heading "The graph, from this machine's ACPI tables"
sdcactl dump

if [ "$DRIVER" = none ] || ! wait_for_card; then
	echo "No driver has made a sound card, so there is nothing to play."
	[ "$DRIVER" = none ]
	exit
fi

heading "PCM devices"
cat /proc/asound/cards
grep -E '^(pcm|side)' "$CARD_FILE"
busybox dmesg | sed -n 's/^.*] sdca_card: //p'

heading "Controls"
control_names

sdca-measure tone $TONE --seconds 0.5
unmute_all
mapfile -t jacks < <(control_names '( [IO]T .*|^Headphone|^Headset Mic) Jack$')

if ((${#jacks[@]})); then
	heading "Plugging in a headset"
	show sdcactl virt jack headset
	wait_until a_jack_is_on
	for jack in "${jacks[@]}"; do echo "$jack: $(get_control "$jack")"; done
	unmute_all
	if [ "$DRIVER" = vendor ] && grep -q output-report "$VIRT/status"; then
		expect_key volume-up 115
		echo "The volume-up button arrives as KEY_VOLUMEUP."
	fi
fi

output=$(pcm headphone || pcm speakers || pcm speaker || true)
input=$(pcm microphone || pcm jack-microphone || true)
# A table may fix a volume.
if [ -n "$output" ] && volume=$(control_of volume "$output") &&
	[[ $(amixer -D "hw:$CARD" cget "name='$volume'") == *access=rw* ]]; then
	volume=${volume% Volume}
	heading "Changing the volume"
	show amixer -D "hw:$CARD" -- sset "${volume% Playback}" -6dB
fi

for role in headphone speaker; do
	if device=$(pcm ${role}s || pcm $role); then
		heading "Playing to the $role"
		play "$device" $role || fail "the $role is silent"
	fi
done

if device=$(pcm spdif); then
	heading "Playing to S/PDIF"
	# The driver makes the subframes of 32-bit samples itself, where the codec lets it.
	sdca-measure tone /tmp/tone32.wav --seconds 0.5 --bits 32
	show aplay -q -D "$(pcm_name "$device")" /tmp/tone32.wav
	sdcactl virt spdif save "$OUT/spdif.wav"
	sdca-measure audible "$OUT/spdif.wav"
	saved+=(spdif.wav)
fi

if [ -n "$input" ]; then
	heading "Capturing"
	capture "$input" microphone || fail "the microphone is silent"
fi

if [ -n "$output$input" ]; then
	heading "Resetting every function, and trying again"
	show sdcactl virt fault reset
	if [ -n "$output" ]; then again=(play "$output"); else again=(capture "$input"); fi
	if ! "${again[@]}" after-reset; then
		[ "$DRIVER" != rust ] || fail "there is only silence after the reset"
		echo "This driver does not restore a function after a reset."
	fi
else
	echo "No function of this table plays or records. 'sdcactl lint' says why."
fi

heading "Host rules that the driver broke"
sdcactl virt violations | grep . || echo None.

if [ "$DRIVER" = vendor ]; then
	heading "Errors that the driver logged"
	! driver_errors | grep . || fail "the virtual chip is not as its driver expects"
	echo None.
fi

heading "Recordings"
printf '%s\n' "${saved[@]}"
