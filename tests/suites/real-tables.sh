# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Each working real table gives its functions, and a card that plays and records.
#
# firmware: ../shared/firmware/cirrus-*.asl ../shared/firmware/realtek-rt1316-*.asl ../shared/firmware/realtek-rt711-[lz]*.asl ../shared/firmware/realtek-rt711-w880-st01.asl ../shared/firmware/realtek-rt714-*.asl ../shared/firmware/realtek-rt722-*.asl ../shared/firmware/whole-*.aml

# shellcheck source=tools/guest/tables.sh
. "$TOP/tools/guest/tables.sh"

# Prints the functions that the table should give, one to a line.
expected() { sed -n "s/^${FIRMWARE##*/} //p" "$TOP/tests/fixtures/real-tables.txt" | xargs -n 1 | sort; }

test_driver_and_tool_find_the_listed_functions() {
	local functions
	functions=$(expected | xargs)
	[ -n "$functions" ]
	expect_eq "$(driver_functions)" "$functions" driver
	expect_eq "$(tool_functions)" "$functions" sdcactl
}

test_streams_run() { exercise_card; }

judge_every_function_carries_the_tone() {
	expect_tones headphone "$(expected | grep -c jack)"
	expect_tones jack-microphone "$(expected | grep -c jack)"
	expect_tones speaker "$(expected | grep -c amplifier)"
	expect_tones microphone "$(expected | grep -c microphone)"
}

judge_lint_predicts_what_linux_finds() { expect_linux_as_predicted "$TOP/$FIRMWARE"; }
