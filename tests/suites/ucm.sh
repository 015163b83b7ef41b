# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# alsaucm on the profile that `sdcactl ucm` makes of a table.
#
# on amd intel:
# firmware: tools/boards/default.asl ../shared/firmware/realtek-rt722-slimboot-ptl.asl

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

DEVICES=(Headphones Headset Mic Speaker)
[ "${PLATFORM:-virt}" != virt ] || DEVICES=(Headphones Headset Mic SPDIF Speaker)
# The headset microphone of this table has only 24 bits, and AMD's controller only 16.
[[ ${PLATFORM:-}${FIRMWARE:-} != amd*rt722* ]] || DEVICES=(Headphones Mic Speaker)

ucm() { alsaucm -c hw:sdca set _verb HiFi "$@"; }

test_alsaucm_lists_the_devices() {
	expect_eq "$(ucm list _devices | sed -n 's/^ *[0-9]*: //p' | sort | xargs)" "${DEVICES[*]}"
}

test_every_device_can_be_enabled() {
	local device commands=()
	for device in "${DEVICES[@]}"; do commands+=(set _enadev "$device"); done
	ucm "${commands[@]}"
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
	for device in "${DEVICES[@]}"; do
		[[ $device != @(Mic|Speaker) ]] || continue
		name=$(ucm get "JackControl/$device")
		get_control "${name#*=}" | grep -xE 'on|off'
	done
}
