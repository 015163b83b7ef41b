# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# firmware: tools/boards/twelve.asl
#
# Four links with twelve peripherals on one card. Peripherals 2 to 11 are the same amplifier.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

test_every_peripheral_is_attached_and_on_the_card() {
	local link
	for link in 0 1 2 3; do
		expect_eq "$(cat /sys/bus/soundwire/devices/sdw:0:$link:*/status | grep -cvi unattached)" 3
	done
	expect_eq "$(control_names 'Channel Volume$' | cut -d' ' -f1 | sort -u | wc -l)" 12
}

test_ten_amplifiers_play_at_once_beside_a_capture() {
	local device players=()
	sdca-measure noise noise.wav --seconds 0.1
	unmute_all
	sdcactl virt record start
	for device in $(pcms speaker); do
		aplay -q -D "hw:sdca,$device" noise.wav &
		players+=($!)
	done
	feed_and_capture microphone noise.wav microphones.wav
	for device in "${players[@]}"; do wait "$device"; done
	for device in {2..11}; do
		sdcactl virt record save "speaker-$device.wav" --terminal "sdca$device"
	done
}

judge_each_is_bit_exact() {
	local file
	for file in speaker-{2..11}.wav microphones.wav; do sdca-measure find noise.wav "$file"; done
}

# Prints the bus commands from power-on until the links are idle, with so many amplifiers fitted.
probe_cost() {
	local peripheral
	rmmod sdca_virt
	load_module sdca_virt hold=1
	for peripheral in {0..11}; do
		((peripheral >= 2 && peripheral < 2 + $1)) ||
			hardware "fault detach peripheral=$peripheral"
	done
	hardware start
	wait_for_card
	wait_until bus_is_idle
	expect_eq "$(pcms speaker | wc -l)" "$1" amplifiers
	bus_commands
}

# Each link also costs a few commands of its own, which is what the margin is for.
test_probe_cost_grows_linearly() {
	local one five ten
	one=$(probe_cost 1)
	five=$(probe_cost 5)
	ten=$(probe_cost 10)
	echo "bus commands for 1, 5 and 10 amplifiers: $one $five $ten"
	((one > 0 && five > 3 * one && five <= 5 * one * 11 / 10))
	((ten > five * 3 / 2 && ten <= 2 * five * 11 / 10))
}
