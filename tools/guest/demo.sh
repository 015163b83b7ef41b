#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What `make run` shows, on any table: the graph, the controls, a jack, a volume, playback, capture
# and a function reset. It uses what the table has, and leaves its recordings and findings in $OUT.

set -e
# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"
# shellcheck source=tools/guest/findings.sh
. "$TOP/tools/guest/findings.sh"
# A table need not offer the tone's format.
PCM_TYPE=plughw
TONE=/tmp/tone.wav
saved=() turned_down=

heading() { printf '\n== %s\n' "$*"; }

# Runs a command after showing it.
show() {
	echo "\$ $*"
	"$@"
}

card_log() { busybox dmesg | sed -n 's/^.*] sdca_card: //p'; }

a_jack_is_on() {
	local jack
	for jack in "${jacks[@]}"; do
		if control_is "$jack" on; then return; fi
	done
	return 1
}

# keep NAME WHAT: lists a recording, and fails if it is silent.
keep() {
	finding recording "$1.wav $2"
	sdca-measure audible "$OUT/$1.wav" 2>/dev/null || return
	saved+=("$1.wav")
}

# play DEVICE NAME: plays the tone, and fails unless it is heard.
play() {
	local take gain=''
	hardware record start
	show aplay -q -D "$(pcm_name "$1")" $TONE
	take=$(sdcactl virt record save "$OUT/$2.wav") || return
	echo "$take"
	[ "$1" != "$turned_down" ] || gain=" at -6 dB"
	keep "$2" "PCM $1$gain to ${take% from PCM *}"
}

# capture DEVICE NAME
capture() {
	echo "\$ sdcactl virt feed $TONE; arecord -D $(pcm_name "$1")"
	feed_and_capture "$1" $TONE "$OUT/$2.wav" && keep "$2" "captured from PCM $1" || return
	echo "Captured, level in dBFS: $(sdca-measure level "$OUT/$2.wav")"
}

# silent WHAT: fails, unless a function only waits for firmware, which no table holds.
silent() {
	local missing
	missing=$(sdcactl doctor --json | jq -r '[.findings[] | select(.code == "firmware-missing").files[]][0] // empty')
	[ -n "$missing" ] || fail "$1 is silent" || return
	remark "${1^} is silent; the chip lacks $missing."
}

# Adds each peripheral and function of a dump.
table_findings() {
	sed -nE -e 's/^Peripheral [^ ]*: (.* on link [0-9]+), _ADR.*/part \1/p' \
		-e 's/^Peripheral [^ ]*: the SDCA part (.* on link [0-9]+) describes no function.*/part \1/p' \
		-e 's/^Peripheral /part /p' \
		-e 's/^  Function [^:]*: ([^(]*) \(.*/function \1/p' \
		-e 's/^    Unusable: /detail A function is unusable: /p' "$1" >>"$FINDINGS"
}

case $DRIVER in
rust) begin_findings sdca_rs ;;
c) begin_findings "Linux's class driver" ;;
vendor) begin_findings "the parts' own drivers" ;;
none) begin_findings "no driver" ;;
esac
finding board "$FIRMWARE"
# The tones are made on one CPU while the other reads the tables.
{ sdca-measure tone $TONE --seconds 0.5 && sdca-measure tone /tmp/tone32.wav --seconds 0.5 --bits 32; } &
tones=$!

heading "Modules"
grep -E '^(sdca_|snd_soc_sdca_class|snd_soc_rt[0-9]|snd_soc_sof_sdw|snd_p(ci_ps|s_sdw)|snd_acp_sdw_legacy|soundwire_amd)' /proc/modules | cut -d' ' -f1

heading "The graph, from this machine's ACPI tables"
sdcactl dump >/tmp/dump.txt
cat /tmp/dump.txt
table_findings /tmp/dump.txt

if [ "$DRIVER" = none ] || ! wait_for_card; then
	remark "No driver has made a sound card, so there is nothing to play."
	card_log | findings detail
	[ "$DRIVER" = none ]
	exit
fi

heading "PCM devices"
cat /proc/asound/cards
grep -E '^(pcm|side)' "$CARD_FILE"
card_log
card_finding
while read -r kind device _ role present _; do
	[[ $kind != pcm || $present != present ]] || finding pcm "$device $role"
done <"$CARD_FILE"

heading "Controls"
controls=$(control_names)
echo "$controls"

wait $tones
unmute_all
mapfile -t jacks < <(grep -E '( [IO]T .*|^Headphone|^Headset Mic) Jack$' <<<"$controls")

if ((${#jacks[@]})); then
	heading "Plugging in a headset"
	show sdcactl virt jack headset
	wait_until a_jack_is_on
	for jack in "${jacks[@]}"; do
		state=$(get_control "$jack")
		echo "$jack: $state"
		if [ "$state" = on ]; then finding plugged "${jack% Jack}"; else finding jack "${jack% Jack}"; fi
	done
	unmute_all
	if [ "$DRIVER" = vendor ] && grep -q output-report "$VIRT/status"; then
		expect_key volume-up 115
		remark "The volume-up button arrives as KEY_VOLUMEUP."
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
	turned_down=$output
fi

for role in headphone speaker; do
	if device=$(pcm ${role}s || pcm $role); then
		heading "Playing to the $role"
		play "$device" $role || silent "the $role"
	fi
done

if device=$(pcm spdif); then
	heading "Playing to S/PDIF"
	# The driver makes the subframes of 32-bit samples itself, where the codec lets it.
	show aplay -q -D "$(pcm_name "$device")" /tmp/tone32.wav
	sdcactl virt spdif save "$OUT/spdif.wav"
	keep spdif "PCM $device to the S/PDIF line" || fail "S/PDIF is silent"
fi

if [ -n "$input" ]; then
	heading "Capturing"
	capture "$input" microphone || silent "the microphone"
fi

[ -n "$output$input" ] || remark "No function of this table plays or records. 'sdcactl lint' says why."
[[ ${saved[*]} =~ headphone|speaker ]] || output=
[[ ${saved[*]} =~ microphone ]] || input=
if [ -n "$output$input" ]; then
	heading "Resetting every function, and trying again"
	show sdcactl virt fault reset
	if [ -n "$output" ]; then again=(play "$output"); else again=(capture "$input"); fi
	if ! "${again[@]}" after-reset; then
		[ "$DRIVER" != rust ] || fail "there is only silence after the reset"
		remark "This driver does not restore a function after a reset."
	fi
fi

((${#saved[@]} == 0)) || finding played "a 1 kHz tone at -6 dBFS, for 0.5 s"

heading "Host rules that the driver broke"
violations=$(<"$VIRT/violations")
echo "${violations:-None.}"
if [ -z "$violations" ]; then
	finding detail "The driver broke no host rule."
else
	finding note "Host rules were broken, first: ${violations%%$'\n'*}"
fi

if [ "$DRIVER" = vendor ]; then
	heading "Errors that the driver logged"
	! driver_errors | grep . || fail "the virtual chip is not as its driver expects"
	echo None.
fi

heading "Recordings"
printf '%s\n' "${saved[@]}"
