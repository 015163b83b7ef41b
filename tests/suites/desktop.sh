# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# PipeWire and WirePlumber on the default board, with the profile from `sdcactl ucm`.
#
# on amd intel:

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"
# shellcheck source=tools/guest/desktop.sh
. "$TOP/tools/guest/desktop.sh"

# heard_at TERMINAL: plays to the default sink, and saves what reaches the terminal.
heard_at() {
	sdcactl virt record start
	pw-play /tmp/tone.wav
	sdcactl virt record save "$OUT/heard.wav" --terminal "$1"
	sdca-measure audible "$OUT/heard.wav"
}

test_pipewire_shows_every_device() {
	sdcactl virt jack none
	start_pipewire
	pw-cli ls Node | tee nodes.txt | grep node.name
	for node in Speaker__sink Headphones__sink SPDIF__sink Mic__source Headset__source; do
		[[ $PLATFORM == virt || $node != SPDIF* ]] || continue
		grep -q "HiFi__$node" nodes.txt || fail "there is no $node node"
	done
}

test_playback_follows_the_headset() {
	sdca-measure tone /tmp/tone.wav --seconds 0.3
	start_pipewire
	wait_until default_is sink Speaker
	wait_until default_is source Mic
	heard_at 'OT 23'

	sdcactl virt jack headset
	wait_until default_is sink Headphones
	wait_until default_is source Headset
	heard_at 'OT 45'

	sdcactl virt jack none
	wait_until default_is sink Speaker
}

test_the_desktop_volume_moves_the_hardware() {
	start_pipewire
	wait_until default_is sink Speaker
	wpctl set-volume @DEFAULT_AUDIO_SINK@ 1.0
	wait_until control_is 'sdca0 FU 21 Channel Volume' 84,84
	# The scale is cubic: a half is -18.06 dB, which is 24 steps of 0.75 dB and a rest in software.
	wpctl set-volume @DEFAULT_AUDIO_SINK@ 0.5
	wait_until control_is 'sdca0 FU 21 Channel Volume' 60,60
}

test_the_example_in_the_manual() { run_example desktop '. /src'; }
