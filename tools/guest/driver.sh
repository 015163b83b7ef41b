# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Helpers for tests of the class driver. They judge sound by the peak that reaches a terminal.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

# 0.05 s of 1 kHz at -6 dBFS, as 16-bit stereo at 48 kHz.
TONE=/tmp/tone.raw

# The device of the first peripheral, and the folder of our driver.
first_peripheral() { (cd /sys/bus/soundwire/devices && set -- sdw:* && echo "$1"); }
DRIVER_FOLDER=/sys/bus/soundwire/drivers/sdca_rs

# Binds the first peripheral again, and waits for its card. Linux's machine drivers make their jacks
# only once for each time that they are bound, so they are bound again too.
bind_peripheral() {
	local driver=/sys/bus/platform/drivers/${MACHINE_DEVICE:-}
	! card_is_stock || echo "$MACHINE_DEVICE" >"$driver/unbind"
	first_peripheral >$DRIVER_FOLDER/bind
	if ! card_is_stock; then
		wait_until pcm headphone >/dev/null
	else
		wait_until grep -q snd_soc_sdca.HID /sys/kernel/debug/asoc/components
		echo "$MACHINE_DEVICE" >"$driver/bind"
	fi
	wait_for_card
}

# set_links on|auto: keeps the links running, or lets them sleep. A part that attaches cannot wake
# one of AMD's or Intel's.
set_links() { echo "$1" | tee /sys/bus/soundwire/devices/sdw-master-*/power/control >/dev/null; }

# fresh_start [TARGET]: gives a test healthy hardware, an empty trace and a log of its own.
fresh_start() {
	[ -e $TONE ] || sdca-measure tone $TONE -s 0.05 -l -6
	hardware fault clear "$@"
	hardware clear
	hardware feed none
	echo "start of test" >/dev/kmsg
}

# Prints the kernel's log since fresh_start.
test_log() {
	local log
	log=$(busybox dmesg)
	echo "${log##*start of test}"
}

# logged REGEX
logged() { test_log | grep -qE "$1"; }

# expect_logged_once REGEX
expect_logged_once() {
	wait_until logged "$1"
	expect_eq "$(test_log | grep -cE "$1")" 1 "lines with '$1'"
}

# expect_status KEY VALUE: waits for a line of the hardware's state.
expect_status() { wait_until status_is "$@" || fail "$(grep -F "$1 " "$VIRT/status")"; }

# expect_control NAME VALUES: waits for a control.
expect_control() { wait_until control_is "$@" || fail "$1 is $(get_control "$1")"; }

# mixer COMMAND...: runs several amixer commands in one process.
mixer() { printf '%s\n' "$@" | amixer -q -D "hw:$CARD" -s; }

# expect_trace REGEX...: the bus trace has lines that match, in this order.
expect_trace() {
	local line
	while (($#)) && read -r line; do
		[[ ! $line =~ $1 ]] || shift
	done <<<"$(<"$VIRT/trace")"
	(($# == 0)) || fail "the trace lacks '$1' in its place"
}

# expect_not_traced REGEX
expect_not_traced() { ! grep -E "$1" "$VIRT/trace" || fail "the trace has '$1'"; }

# pcm_of 'sdca0 IT 41': prints the device number of a streaming terminal.
pcm_of() {
	local kind device name
	while read -r kind device _ _ _ name; do
		[[ $kind != pcm || $name != "$1" ]] || { echo "$device" && return; }
	done <"$CARD_FILE"
	fail "no PCM for $1"
}

# peak_at TERMINAL: prints the peak since `record start`, as a 32-bit sample.
peak_at() {
	local peak terminal most=0
	while read -r _ _ _ _ peak _ terminal; do
		[[ $terminal != *"$1"* ]] || ((peak < most)) || most=$peak
	done <"$VIRT/takes"
	echo "$most"
}

# peak_is TERMINAL GAIN: whether the tone arrived with that gain in dB, within 0.1 dB.
peak_is() {
	awk -v peak="$(peak_at "$1")" -v gain="$2" 'BEGIN {
		exit !(peak > 0 && (20 * log(peak / 2^31) / log(10) + 6 - gain)^2 < 0.01) }'
}

# play ROLE [APLAY-OPTION...]: records the tone as a stream of its own.
play() {
	hardware record start
	aplay -q -D "$(pcm_name "$1")" -f dat "${@:2}" $TONE
}

# expect_sound ROLE TERMINAL GAIN
expect_sound() {
	play "$1"
	peak_is "$2" "$3" || fail "expected $3 dB at $2: $(<"$VIRT/takes")"
}

# expect_silence ROLE TERMINAL
expect_silence() {
	play "$1"
	expect_eq "$(peak_at "$2")" 0 "peak at $2"
}

# expect_capture ROLE GAIN: the tone that microphones pick up is captured with that gain in dB.
expect_capture() {
	arecord -q -D "$(pcm_name "$1")" -f dat -s 2400 /tmp/capture.wav
	sdca-measure level /tmp/capture.wav --expect "$2" --over /tmp/tone.wav >/dev/null
}

# feed_tone [TERMINAL]: lets one microphone or all pick up the tone, and the others nothing.
feed_tone() {
	[ -e /tmp/tone.wav ] || sdca-measure tone /tmp/tone.wav -s 0.05 -l -36
	hardware feed none
	sdcactl virt feed /tmp/tone.wav ${1:+--terminal "$1"}
}

# Waits until the stream has moved most of a tone since `record start`.
stream_has_moved() {
	local frames
	while read -r _ _ _ frames _; do
		((frames < 1200)) || return 0
	done <"$VIRT/takes"
	return 1
}

# start_player ROLE: plays the tone without a break until end_stream, as a music player would.
start_player() {
	local device
	device=$(pcm "$1")
	[ -e /tmp/long.raw ] || sdca-measure tone /tmp/long.raw -s 4 -l -6
	aplay -D "hw:$CARD,$device" -t raw -f dat --period-size 2048 --buffer-size 16384 \
		< <(while cat /tmp/long.raw; do :; done) 2>/tmp/player.log &
	PLAYER=$! STREAM=
	trap 'kill -KILL $PLAYER ${RECORDER:-} 2>/dev/null' EXIT
	wait_until pcm_is "${device}p" RUNNING
}

# start_stream ROLE: keeps a stream running until end_stream. On the virtual card it costs nothing
# while it waits for samples, because that card then waits too.
start_stream() {
	local device
	[ "$PLATFORM" = virt ] || { start_player "$1" && return; } || return
	device=$(pcm "$1")
	[ -p /tmp/stream ] || mkfifo /tmp/stream
	aplay -q -D "hw:$CARD,$device" -t raw -f dat --period-size 240 --buffer-size 960 \
		</tmp/stream 2>/tmp/player.log &
	PLAYER=$!
	exec {STREAM}>/tmp/stream
	trap 'kill -KILL $PLAYER 2>/dev/null; wait' EXIT
	cat $TONE >&"$STREAM"
	wait_until pcm_is "${device}p" RUNNING
}

# stream_sounds TERMINAL GAIN: listens to the running stream, for wait_until.
stream_sounds() {
	hardware record start
	if [ -n "$STREAM" ]; then cat $TONE >&"$STREAM"; else kill -0 "$PLAYER"; fi ||
		fail "the player has given up: $(</tmp/player.log)"
	WAIT=2 wait_until stream_has_moved 2>/dev/null && peak_is "$@"
}

# expect_stream TERMINAL GAIN
expect_stream() { wait_until stream_sounds "$@" || fail "expected $2 dB at $1: $(<"$VIRT/takes")"; }

# Fails unless the player has come through everything.
end_stream() {
	if [ -n "$STREAM" ]; then
		exec {STREAM}>&-
		wait "$PLAYER"
	else
		kill "$PLAYER" && { wait "$PLAYER" || true; }
	fi || fail "the player has given up: $(</tmp/player.log)"
	trap - EXIT
}

# start_recorder ROLE: captures without a break until end_recorder.
start_recorder() {
	: >/tmp/recorded.raw
	arecord -D "$(pcm_name "$1")" -t raw -f dat --period-size 2048 --buffer-size 16384 \
		>/tmp/recorded.raw 2>/tmp/recorder.log &
	RECORDER=$!
}

# has_recorded BYTES, for wait_until.
has_recorded() {
	kill -0 "$RECORDER" || fail "the recorder has given up: $(</tmp/recorder.log)"
	(($(stat -c %s /tmp/recorded.raw) >= $1))
}

# recorder_hears LEVEL: whether what is captured from now on has that level in dBFS, for wait_until.
recorder_hears() {
	# The buffer may still hold 64 KiB from before.
	wait_until has_recorded $(($(stat -c %s /tmp/recorded.raw) + 65536 + 9600)) || return
	tail -c 9600 /tmp/recorded.raw >/tmp/capture.raw
	sdca-measure level /tmp/capture.raw --raw 48000:16:2 --expect "$1" &>/dev/null
}

end_recorder() {
	has_recorded 1
	kill "$RECORDER"
	wait "$RECORDER" || true
}

# input_event NAME: prints the path of the event device whose name holds NAME.
input_event() {
	local event
	for event in /sys/class/input/event*; do
		[[ $(<"$event/device/name") != *"$1"* ]] || { echo "/dev/input/${event##*/}" && return; }
	done
	fail "no input device '$1'"
}

# expect_key BUTTON CODE: a click of the button is a press and a release of the key.
expect_key() {
	local events keys='' device='SDCA HID'
	[ "$DRIVER" != vendor ] || device='Headset Jack'
	exec {events}<"$(input_event "$device")"
	hardware button "$1"
	# An event has 24 bytes, and ends with its type, code and value. Type 1 is a key.
	until [[ $keys == *=0* ]]; do
		timeout "${WAIT:-60}" dd bs=2400 count=1 status=none <&"$events" >/tmp/events || break
		keys+=$(od -An -tu2 -w24 -v /tmp/events | awk '$9 == 1 { printf "%s=%s ", $10, $11 }')
	done
	exec {events}<&-
	expect_eq "$keys" "$2=1 $2=0 " "$1"
}

# Prints each error that the kernel has logged for a peripheral, or from within a codec's driver.
driver_errors() { busybox dmesg -r | grep -E '^<[0-3]>.*( sdw:|IO error in)' || true; }

FIRMWARE_FOLDER=sdca/fff0
! card_is_stock || FIRMWARE_FOLDER=sdca/1fa

# install_firmware FOLDER ID VERSION TEXT: writes a file for the amplifier of download.asl or of
# a stock board. The numbers are below 10, and TEXT has eight characters.
install_firmware() {
	local vendor='\xf0\xff'
	! card_is_stock || vendor='\xfa\x01'
	mkdir -p "/lib/firmware/$FIRMWARE_FOLDER/$1"
	printf '%b%b\0\0\0%b\0\x14\0\0\0%s' "$vendor" "\\x0$2" "\\x0$3" "$4" >"/lib/firmware/$FIRMWARE_FOLDER/$1/$2.bin"
}
