# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# firmware: tools/boards/processing.asl
#
# The kernel's mixer-test on a card with no mixer unit, where no name is excused (see selftests.sh).

test_mixer_test_finds_nothing() {
	mixer-test >mixer-test.txt || fail "$(grep -B8 '^not ok' mixer-test.txt)"
	grep -E '^# Totals: pass:[1-9][0-9]+ fail:0 ' mixer-test.txt
}
