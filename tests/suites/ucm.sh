# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# alsaucm on the profile that `sdcactl ucm` makes of a table.
#
# firmware: tools/boards/default.asl ../shared/firmware/realtek-rt722-slimboot-ptl.asl

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

ucm() { alsaucm -c hw:sdca set _verb HiFi "$@"; }

test_alsaucm_lists_the_devices() {
	expect_eq "$(ucm list _devices | sed -n 's/^ *[0-9]*: //p' | sort | xargs)" "Headphones Headset Mic SPDIF Speaker"
}

test_every_device_can_be_enabled() {
	ucm set _enadev Headphones set _enadev Headset set _enadev Mic set _enadev SPDIF set _enadev Speaker
}

test_enabling_the_speaker_is_enough_to_play() {
	local device
	sdca-measure tone /tmp/tone.wav --seconds 0.1
	set_control "$(control_of mute speaker)" off
	device=$(ucm set _enadev Speaker get PlaybackPCM/Speaker)
	sdcactl virt record start
	aplay -q -D "plughw:${device##*hw:}" /tmp/tone.wav
	sdcactl virt record save speaker.wav
	sdca-measure audible speaker.wav
}

test_the_jack_controls_exist() {
	local name
	for device in Headphones Headset SPDIF; do
		name=$(ucm get "JackControl/$device")
		get_control "${name#*=}" | grep -xE 'on|off'
	done
}
