# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What `make run` shows, on each real table under sdca_card. A table that gets no card must get a line
# that says why.
#
# on virt: none
# on amd intel:
# firmware: ../shared/firmware/cirrus-*.asl ../shared/firmware/realtek-rt1316-*.asl ../shared/firmware/realtek-rt711-[lz]*.asl ../shared/firmware/realtek-rt711-w880-st01.asl ../shared/firmware/realtek-rt714-*.asl ../shared/firmware/realtek-rt722-*.asl ../shared/firmware/whole-*.aml ../shared/cases/[agprst]*.asl

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

test_it_plays_or_says_why_not() {
	if has_no_card; then
		busybox dmesg | grep -E 'sdca_card: .*(no stereo mode of|no function has a stream)'
	else
		bash "$TOP/tools/guest/demo.sh" >demo.txt
		grep -x after-reset.wav demo.txt
	fi
}
