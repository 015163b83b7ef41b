# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The short form of `make soak`.
#
# firmware: tools/boards/soak.asl
# on amd intel: tools/boards/stock-soak.asl

test_the_card_comes_through_random_faults() {
	SEED=1 FIRST=1 FAULTS=100 bash "$TOP/tests/soak/run.sh"
	load_modules
}
