# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Every table in tools/boards/quirks, on one card.
#
# firmware: tools/boards/quirks

# shellcheck source=tools/guest/tables.sh
. "$TOP/tools/guest/tables.sh"

test_the_driver_takes_every_sound_function() {
	expect_eq "$(driver_functions)" \
		"1:amplifier:5 1:amplifier:5 1:amplifier:5 1:jack:12 2:amplifier:5 2:microphone:5 3:hid:1 3:jack:12 4:amplifier:5"
}

test_each_unusable_function_gets_one_line() {
	busybox dmesg | grep -a 'unusable ' >/tmp/lines
	expect_eq "$(sed 's/.*\[\(.*\)\]$/\1/' /tmp/lines | xargs)" "dangling-link cycle function-address missing-entity"
	grep -qF 'function 1 (\_SB_.SDW0.BADN.DANG.E002), entity 0x2 (FU 2), mipi-sdca-input-pin-1' /tmp/lines
}

test_streams_run() { exercise_card; }

test_a_label_stays_text() {
	cat /sys/kernel/debug/sdca-rs/*/{findings,graph} >/tmp/text
	control_names >>/tmp/text
	busybox dmesg >>/tmp/text
	grep -qF 'A"<b>&amp;\N\x1b[2J\x0a%s' /tmp/text
	if grep -aq $'\e' /tmp/text; then fail "an escape character got through"; fi
}

judge_every_function_carries_the_tone() {
	expect_tones headphone 2
	expect_tones jack-microphone 2
	expect_tones speaker 5
	expect_tones microphone 1
}

judge_lint_predicts_what_linux_finds() {
	expect_linux_as_predicted "$TOP/$FIRMWARE"
	# This is the jack of no-modes.asl.
	grep -q 'SDCA function HID (type 10) at 0x3' dmesg.txt
}
