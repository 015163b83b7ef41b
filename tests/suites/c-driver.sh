# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# driver: c
#
# Linux's C class driver on the virtual hardware, then ours in its place on the same board.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

JACK='sdca0 OT 45 Headset Jack'
# Saved by `alsactl store` under the C driver, after `choose_settings`. Never regenerate it: every
# later release must restore it.
SAVED_STATE=$TOP/tests/fixtures/c-driver.state

# Prints the interface, name, type, count and range or items of each control, one control a line.
shapes() {
	amixer -D hw:sdca contents |
		sed -e '/^  [:|] values=/d' -e 's/^numid=[0-9]*,/@/' -e 's/access=[^,]*,//' |
		tr -d '\n' | tr @ '\n' | grep . | sort
}

choose_settings() {
	set_control 'sdca0 FU 21 Channel Switch' on,on
	set_control 'sdca0 FU 21 Channel Volume' 76,68
	set_control 'sdca0 FU 21 Loudness Switch' off
	set_control 'sdca0 FU 41 Channel Switch' on,off
	set_control 'sdca0 FU 113 Channel Volume' 16,8
	set_control 'sdca0 SU 12' 2
}

has_those_settings() {
	expect_eq "$(get_control 'sdca0 FU 21 Channel Volume')" 76,68
	expect_eq "$(get_control 'sdca0 FU 41 Channel Switch')" on,off
	expect_eq "$(get_control 'sdca0 FU 113 Channel Volume')" 16,8
	expect_eq "$(get_control 'sdca0 SU 12')" 2
}

# restore_under_ours FILE
restore_under_ours() {
	unload_modules
	DRIVER=rust load_modules
	expect_eq "$(alsactl --no-init-fallback --no-ucm --file "$1" restore sdca 2>&1; echo $?)" 0
	has_those_settings
}

test_the_c_driver_makes_the_card() {
	expect_eq "$(basename "$(realpath /sys/bus/soundwire/devices/sdw:0:0:01fa:4245:01/driver)")" sdca_class
	[ ! -e /sys/module/sdca_rs ]
	expect_eq "$(echo /proc/asound/sdca/pcm* | sed 's|/proc/asound/sdca/pcm||g')" '0p 1p 2c 3c'
	shapes >c-controls.txt
}

test_it_reports_the_jack() {
	control_is "$JACK" off
	sdcactl virt jack headset
	wait_until control_is "$JACK" on
	sdcactl virt jack none
	wait_until control_is "$JACK" off
}

test_it_plays_and_captures() {
	sdca-measure noise noise.wav --seconds 0.2
	sdca-measure tone tone.wav --seconds 0.2
	sdcactl virt jack headset
	wait_until control_is "$JACK" on
	unmute_all
	play_and_record headphone noise.wav headset.wav 'OT 45'
	play_and_record speaker noise.wav speaker.wav
	feed_and_capture microphone noise.wav microphones.wav
	set_volume 'sdca0 FU 21' -6dB
	play_and_record speaker tone.wav quieter.wav
	sdcactl virt jack none
	wait_until control_is "$JACK" off
}

judge_it_is_bit_exact_and_changes_volume() {
	sdca-measure find noise.wav headset.wav
	sdca-measure find noise.wav speaker.wav
	sdca-measure find noise.wav microphones.wav
	sdca-measure level quieter.wav --over tone.wav --expect -6 --within 0.1
}

test_its_saved_state_restores_under_ours() {
	choose_settings
	has_those_settings
	alsactl --file c-driver.state store sdca
	restore_under_ours c-driver.state
	shapes >our-controls.txt
	play_and_record speaker tone.wav restored.wav
}

judge_the_restored_volumes_are_heard() {
	sdca-measure level restored.wav --over tone.wav --expect -6,-12 --within 0.1
}

judge_ours_has_every_c_control() {
	(($(wc -l <c-controls.txt) > 20))
	[ -s our-controls.txt ]
	expect_eq "$(grep -vxFf our-controls.txt c-controls.txt)" '' 'controls that differ'
}

test_a_state_from_the_first_release_restores() {
	restore_under_ours "$SAVED_STATE"
	expect_eq "$(sdcactl virt violations)" ''
}
