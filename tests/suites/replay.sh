# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119
#
# `sdcactl record` under Linux's vendor drivers, and `sdcactl replay` of what it gives. Only Debian's
# kernel has the probes. The planted deviation is in Actual_PS, which the ZeroBook's drivers never read.
#
# kernel: debian
# driver: none
# on virt: none
# on amd intel: tools/boards/vendor.asl test_doctor_names_the_vendors_module_while_none_is_loaded test_the_vendors_driver_replays_with_no_difference test_a_planted_deviation_is_reported_and_goes_into_a_part_file
# on amd: ../shared/firmware/realtek-rt722-slimboot-ptl.asl test_doctor_names_the_vendors_module_while_none_is_loaded test_the_vendors_driver_replays_with_no_difference test_a_planted_deviation_is_reported_and_goes_into_a_part_file
# on amd: ../shared/firmware/whole-dsdt-zerobook13.aml test_doctor_names_the_vendors_module_while_none_is_loaded test_the_vendors_driver_replays_with_no_difference

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

DRIVER=vendor

use_the_card() {
	unmute_all
	hardware jack headset
	expect_control 'Headphone Jack' on
	expect_key volume-up 115
	start_player headphone
	expect_stream 'OT 45' 0
	end_stream
	hardware jack none
	expect_control 'Headphone Jack' off
}

# record NAME [COMMAND...]: records from a cold start, with a command for the hardware at first.
record() {
	local recorder notes
	unload_modules
	load_hardware
	set_links on
	fresh_start
	[ -z "${2:-}" ] || hardware "${@:2}"
	mkfifo "/tmp/$1.notes"
	sdcactl record -o "$1.tar.gz" <"/tmp/$1.notes" >"/tmp/$1.log" &
	recorder=$!
	exec {notes}>"/tmp/$1.notes"
	wait_until grep -q Recording "/tmp/$1.log"
	load_driver
	wait_for_card
	set_links auto
	echo "a note on $(hostname)" >&"$notes"
	use_the_card
	echo >&"$notes"
	wait $recorder
}

test_doctor_names_the_vendors_module_while_none_is_loaded() {
	{ sdcactl doctor --json || true; } | jq '.findings[] | select(.code == "no-driver")' | grep 'snd_soc_rt7.* lists it'
}

test_the_vendors_driver_replays_with_no_difference() {
	busybox hostname marked-host
	record plain
	sdcactl replay plain.tar.gz | tee /tmp/report
	grep -qE 'no difference in [0-9]{3,} messages' /tmp/report
	! grep -v 'no difference\|later than' /tmp/report || fail "more was reported"
	tar xOf plain.tar.gz sdca-bundle/recording.txt | grep -F 'a note on [removed]'
}

test_a_planted_deviation_is_reported_and_goes_into_a_part_file() {
	record planted assume no-actual-ps
	! sdcactl replay planted.tar.gz --json -o planted.part >planted.json || fail "no difference"
	jq -r '.peripherals[].differences[] | "\(.name) \(.chip) \(.model)"' planted.json | tee /tmp/report
	! grep -v ' Actual.PS 0x03 0x00$' /tmp/report || fail "more was reported"
	expect_eq "$(sed -n '/From a recording/{n;p}' planted.part | sort -u)" 'assume no-actual-ps'
	sdcactl replay planted.tar.gz --parts planted.part
}
