# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Sound from end to end on the default board, judged on recorded samples.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

HEADPHONE='sdca0 FU 41 Channel'
SPEAKER='sdca0 FU 21 Channel'
HEADPHONE_JACK='sdca0 OT 43 Headphone Jack'
MICROPHONE_JACK='sdca0 IT 33 Headset Jack'

setup() {
	[ -e noise.wav ] || {
		sdca-measure noise noise.wav --seconds 0.2
		sdca-measure tone tone.wav --seconds 0.2
	}
	unmute_all
}

plug() {
	sdcactl virt jack "$1"
	wait_until control_is "$HEADPHONE_JACK" "$2"
	wait_until control_is "$MICROPHONE_JACK" "$3"
}

test_card_has_its_names_and_numbers() {
	grep -q '\[sdca *\]: sdca-virt ' /proc/asound/cards
	expect_eq "$(echo /proc/asound/sdca/pcm* | sed 's|/proc/asound/sdca/pcm||g')" '0p 1p 2c 30c 30p 3c'
}

test_jack_control_follows_the_plug() {
	plug none off off
	plug headset on on
	plug none off off
	plug headphone on off
	plug none off off
	plug unknown on off
	plug none off off
}

test_playback() {
	plug headset on on
	play_and_record headphone noise.wav headset.wav 'OT 45'
	play_and_record speaker noise.wav speaker.wav 'OT 23'
	set_volume "$HEADPHONE Volume" -6dB
	play_and_record headphone tone.wav quieter.wav 'OT 45'
	set_control "$HEADPHONE Switch" off
	play_and_record headphone tone.wav muted.wav 'OT 45'
}

judge_0_db_is_bit_exact() {
	expect_eq "$(sdca-measure find noise.wav headset.wav)" 0 'first frame'
	expect_eq "$(sdca-measure find noise.wav speaker.wav)" 0 'first frame'
}

judge_minus_6_db_measures_minus_6_db() {
	sdca-measure level quieter.wav --over tone.wav --expect -6 --within 0.1
}

judge_mute_is_silence() { sdca-measure silent muted.wav; }

test_capture() {
	plug headset on on
	feed_and_capture microphone noise.wav microphones.wav
	feed_and_capture jack-microphone noise.wav headset-microphone.wav
}

judge_capture_is_bit_exact() {
	sdca-measure find noise.wav microphones.wav
	sdca-measure find noise.wav headset-microphone.wav
}

test_settings_survive_a_function_reset() {
	plug headset on on
	set_volume "$HEADPHONE Volume" -6dB
	set_control "$SPEAKER Switch" off
	sdcactl virt fault reset
	play_and_record headphone tone.wav reset-headset.wav 'OT 45'
	play_and_record speaker tone.wav reset-speaker.wav 'OT 23'
	control_is "$MICROPHONE_JACK" on
}

judge_settings_survive_a_function_reset() {
	sdca-measure level reset-headset.wav --over tone.wav --expect -6 --within 0.1
	sdca-measure silent reset-speaker.wav
}

# Rules: PDE-H3
test_both_clock_families() {
	sdca-measure noise cd.wav --rate 44100 --bits 32 --seconds 0.2
	play_and_record speaker cd.wav cd-speaker.wav
	play_and_record speaker noise.wav dat-speaker.wav
}

judge_both_clock_families() {
	sdca-measure find cd.wav cd-speaker.wav
	expect_eq "$(sdca-measure info cd-speaker.wav | cut -d' ' -f1)" 44100
	sdca-measure find noise.wav dat-speaker.wav
}

test_a_link_carries_one_clock_family_at_a_time() {
	aplay -q -D hw:sdca,1 -f dat /dev/zero &
	wait_until pcm_is 1p RUNNING
	arecord -D hw:sdca,3 -f cd -s 1 --dump-hw-params /dev/null >params.txt 2>&1 || true
	kill $!
	wait $! || true
	grep -q '^RATE: \[48000 96000\]' params.txt
}

# The buffer lasts 10 ms, and the player gets nothing for half a second.
test_a_late_player_loses_nothing() {
	sdca-measure noise late.raw --frames 9600
	sdcactl virt record start
	{ head -c 19200 late.raw && sleep 0.5 && tail -c +19201 late.raw; } |
		aplay -q -D hw:sdca,1 -f dat -t raw --period-size 120 --buffer-size 480 --fatal-errors
	sdcactl virt record save late.wav
}

judge_a_late_player_loses_nothing() {
	sdca-measure noise sent.wav --frames 9600
	expect_eq "$(sdca-measure find sent.wav late.wav)" 0 'first frame'
}

test_a_plug_wakes_a_stopped_clock() {
	plug none off off
	wait_until bus_is_idle
	plug headset on on
	wait_until bus_is_idle
}

test_sound_returns_after_system_sleep() {
	set_volume "$SPEAKER Volume" -6dB
	sdcactl virt suspend
	play_and_record speaker tone.wav woken.wav
}

judge_sound_returns_after_system_sleep() {
	sdca-measure level woken.wav --over tone.wav --expect -6 --within 0.1
}

test_a_scenario_passes_and_fails_as_it_should() {
	printf '%s\n' 'sdca-scenario 1' 'play' 'record' 'expect sound "OT 23"' 'expect capture' \
		'set "FU 21 Channel Switch" off' 'expect silence' 'expect no-violations' >true.scenario
	sdcactl virt run true.scenario
	printf '%s\n' 'sdca-scenario 1' 'play' 'expect sound' >false.scenario
	! sdcactl virt run --timeout 1 false.scenario 2>error.txt || fail 'a muted speaker was heard'
	grep -q 'false.scenario: line 3: ' error.txt
}

# refused TEXT ARGUMENT...
refused() {
	local text
	! text=$(sdcactl virt "${@:2}" 2>&1) || fail "accepted: ${*:2}"
	[[ $text == *"$1"* ]] || fail "'${*:2}' says '$text', without '$1'"
}

test_bad_commands_say_why() {
	refused banana jack banana
	refused 'no microphone' feed tone.wav --terminal 'OT 23'
	refused 'cannot use /proc/version' feed /proc/version
	sdcactl virt record start
	refused 'nothing was played' record save nothing.wav
}

judge_virt_explains_itself_outside_the_guest() { refused 'make shell' jack headset; }

# The manager mirrors a structure from a header that modules cannot include.
judge_the_manager_knows_the_layout_of_sdw_msg() {
	local linux theirs ours
	linux=$(bash -c '. "$TOP/tools/machine/lib.sh"; echo "$LINUX_DIR/source"')
	theirs=$(sed -n '/^struct sdw_msg {/,/^}/s/^\t\([a-z0-9]*\) \(\*\?\)\(.*\);/\3: \2\1/p' "$linux/drivers/soundwire/bus.h")
	ours=$(sed -n '/^struct RawMessage {/,/^}/{s/mut //;s/^ *\(.*\),$/\1/p}' "$TOP/rust/sound_virt/manager.rs")
	[ -n "$ours" ]
	expect_eq "$ours" "$theirs"
}
