# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119
# firmware: tools/boards/lanes.asl
#
# Data lanes. Linux's SoundWire core chooses them, from those that the driver has told it of.

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

setup() { fresh_start; }

# Each stream takes 4.6 Mbit/s, and lane 0 carries 21.5. For the fifth, the core moves the oldest.
# Rules: CRE-H1
test_a_stream_that_lane_0_has_no_room_for_takes_lane_1() {
	local device format=(-q -t raw -r 96000 -c 2)
	unmute_all
	trap 'kill $(jobs -p); wait' EXIT
	sdca-measure tone /tmp/fast.raw -s 0.5 -l -6 --rate 96000 --bits 32
	device=$(pcm_of 'sdca1 IT 21')
	aplay "${format[@]}" -f S32_LE -D "plughw:sdca,$device" < <(while cat /tmp/fast.raw; do :; done) &
	wait_until pcm_is "${device}p" RUNNING
	for device in "$(pcm_of 'sdca0 IT 41')p" "$(pcm_of 'sdca0 IT 21')p" "$(pcm_of 'sdca0 OT 36')c" "$(pcm_of 'sdca0 OT 113')c"; do
		hardware clear
		case $device in
		*p) aplay "${format[@]}" -f S24_LE -D "hw:sdca,${device%p}" /dev/zero & ;;
		*c) arecord "${format[@]}" -f S24_LE -D "hw:sdca,${device%c}" /dev/null & ;;
		esac
		wait_until pcm_is "$device" RUNNING
	done
	expect_trace 'write DP3_LaneCtrl.* = 0x01'
	hardware record start
	wait_until peak_is 'sdca1 OT 23' 0
}

test_a_port_without_lane_0_is_refused_with_the_reason() {
	play "$(pcm_of 'sdca2 IT 21')" 2>/dev/null && fail "it played to a lane that the port lacks"
	logged 'port 3 lacks lane 0'
}
