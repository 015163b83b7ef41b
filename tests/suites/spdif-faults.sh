# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# S/PDIF comes through a codec that stops answering, sleep, unbinding and reloading.

# shellcheck source=tools/guest/spdif.sh
. "$TOP/tools/guest/spdif.sh"

CODEC=sdca-virt-hda
CODEC_DRIVER=/sys/bus/hdaudio/drivers/sdca_rs

setup() {
	make_clip
	hardware fault codec clear
	hardware spdif plug
	busybox dmesg | wc -l >/tmp/log-start
}

# logged TEXT: prints how many lines of this test's log hold it.
logged() { busybox dmesg | tail -n +"$(</tmp/log-start)" | grep -c "$1" || true; }
logged_once() { [ "$(logged "$1")" = 1 ]; }

# Plays the clip in a codec-formatted stream, and checks that all of it arrives.
expect_sound() {
	spdif_play S24_LE "$OUT/clip.raw"
	keep heard
	(cd /tmp && expect_samples "$OUT/heard.raw" S24_LE "$OUT/clip.raw")
}

# Starts an endless S32 stream, and sets $player.
start_player() {
	hardware spdif clear
	spdif_play S32_LE --period-size=4800 --buffer-size=19200 /dev/zero 2>/dev/null &
	player=$!
	wait_until codec_reaches recorded_subframes 1
}

# The job is a subshell, so its aplay is found through the PCM.
stop_player() {
	[[ $(</proc/asound/sdca/pcm30p/sub0/status) =~ owner_pid\ +:\ ([0-9]+) ]]
	kill "${BASH_REMATCH[1]}"
	wait "$player" || true
}

test_a_silent_codec_fails_alone_and_comes_back_with_the_settings() {
	sdcactl virt fault codec silent
	spdif_play S16_LE "$OUT/clip.raw" 2>/dev/null && fail "a dead codec played"
	iecset -D hw:sdca category 25 >/dev/null
	set_control 'IEC958 Keep Alive Switch' on
	hardware spdif unplug
	aplay -q -D "$(pcm_name speaker)" -f dat -s 4800 /dev/zero
	hardware spdif clear
	wait_until codec_reaches unanswered 6
	expect_eq "$(logged 'S/PDIF is down: the codec does not answer')" 1

	sdcactl virt fault codec clear
	wait_until logged_once 'S/PDIF is back'
	wait_until control_is 'SPDIF Jack' off
	hardware spdif plug
	wait_until codec_is output_sic 0x00801991
	set_control 'IEC958 Keep Alive Switch' off
	expect_sound
}

test_a_running_stream_carries_on_after_a_hang_or_a_reset() {
	local fault
	start_player
	for fault in hang reset; do
		hardware fault codec $fault
		hardware spdif clear
		wait_until codec_reaches recorded_subframes 1000
		expect_eq "$(codec line) $(codec bad_subframes)" 'software-formatted 0'
	done
	stop_player
	expect_sound
}

# Rules: COD-5
test_a_stream_and_the_settings_survive_sleep() {
	iecset -D hw:sdca category 9 >/dev/null
	start_player
	sdcactl virt suspend
	hardware spdif clear
	wait_until codec_reaches recorded_subframes 1000
	expect_eq "$(codec output_sic) $(codec bad_subframes)" '0x00000991 0'
	stop_player
	hardware spdif unplug
	wait_until control_is 'SPDIF Jack' off
	expect_sound
}

# Rules: COD-7
test_unbinding_with_a_stream_open() {
	start_player
	echo $CODEC >$CODEC_DRIVER/unbind
	wait "$player" || true
	expect_eq "$(codec power)" D3Cold
	echo $CODEC >$CODEC_DRIVER/bind
	wait_until has_spdif
	expect_sound
}

test_a_codec_that_is_dead_at_probe_is_taken_when_it_answers() {
	echo $CODEC >$CODEC_DRIVER/unbind
	hardware fault codec silent
	echo $CODEC 2>/dev/null >$CODEC_DRIVER/bind && fail "a dead codec was bound"
	expect_eq "$(logged 'no S/PDIF: the codec does not answer')" 1
	wait_for_card
	hardware fault codec clear
	wait_until has_spdif
	expect_sound
}

test_twenty_bindings_amid_plug_events() {
	for _ in {1..20}; do
		hardware spdif unplug
		echo $CODEC >$CODEC_DRIVER/unbind
		hardware spdif plug
		echo $CODEC >$CODEC_DRIVER/bind
	done
	wait_until has_spdif
	wait_until control_is 'SPDIF Jack' on
	expect_sound
}

# Rules: DIG-3
test_the_legacy_copyright_polarity_is_a_module_parameter() {
	unload_modules
	load_module sdca_rs spdif_legacy_copyright=1
	load_hardware
	wait_for_card
	hardware spdif polarity legacy
	wait_until has_spdif
	expect_sound
	expect_eq "$(codec output_sic) $(statuses "$OUT/heard.raw" | sort -u)" '0x00000281 04820002'
}
