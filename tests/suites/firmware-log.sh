# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Debian's kernel logs each firmware file that it fails to load, three times.
#
# kernel: debian
# firmware: tools/boards/download.asl

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

test_a_missing_file_is_named_once_and_its_retries_add_nothing() {
	local before
	lines() { busybox dmesg | grep 'sdca_rs.*firmware'; }
	wait_until lines
	before=$(lines)
	# The first five retries come within 7 s.
	sleep 8
	expect_eq "$(lines)" "$before"
	expect_eq "$(lines | grep -c 'firmware sdca/fff0/1.bin is not installed')" 1
	! lines | grep // || fail "a path has an empty part"
}

test_the_demonstration_names_the_file_and_goes_on() {
	bash "$TOP/tools/guest/demo.sh" >demo.txt 2>&1
	grep '^note The speaker is silent.*/sdca/fff0/1.bin' findings.txt
	grep -x after-reset.wav demo.txt
}

test_a_file_that_arrives_later_is_found() {
	install_firmware . 1 1 disk-one
	install_firmware . 2 1 disk-two
	wait_until grep -q '^function 3 (.*): ready' /sys/kernel/debug/sdca-rs/*/graph
}
