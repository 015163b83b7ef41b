# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `sdcactl try` on a laptop that works under its vendor's drivers. Only Debian's kernel has the
# probes with which it records.
#
# kernel: debian
# driver: vendor
# on virt: none
# on intel: none
# on amd: tools/boards/vendor.asl

# shellcheck source=tools/guest/trial.sh
. "$TOP/tools/guest/trial.sh"

setup() { prepare_trial; }

test_it_tests_through_our_driver_and_gives_the_parts_back() {
	trial whole never
	expect_eq $STATUS 0
	expect_eq "$(sed -n 's/: ok, .*//p' whole.txt | paste -sd,)" \
		'Plug,Headphones,Headset microphone,Buttons,Unplug,Built-in microphones'
	expect_eq "$(peak_at 'OT 23')" 0 'peak at the speakers'
	expect_all_is_back
	tar xOf whole.tar.gz sdca-bundle/trial.txt >/tmp/trial.txt
	grep 'Actual_PS: 0x00' /tmp/trial.txt
	grep -E 'Length: 0x.. 0x00 0x00 0x00' /tmp/trial.txt
	sdcactl replay whole.tar.gz
	sdcactl doctor whole.tar.gz || [ $? = 1 ]
}
