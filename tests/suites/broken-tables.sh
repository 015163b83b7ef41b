# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The real tables that describe no working device get their diagnosis, and do no harm.
#
# firmware: ../shared/firmware/intel-idp0-magicbook14.asl ../shared/firmware/realtek-rt711-w880-st02.asl

# shellcheck source=tools/guest/tables.sh
. "$TOP/tools/guest/tables.sh"

test_each_function_gets_one_line() {
	busybox dmesg | grep -a 'unusable ' >/tmp/lines
	case $FIRMWARE in
	*idp0*)
		expect_eq "$(wc -l </tmp/lines)" 1
		grep -q 'IDPN, _ADR: 0xd011010500 is not a function number' /tmp/lines
		;;
	*)
		expect_eq "$(wc -l </tmp/lines)" 2
		grep -q 'function 1 .*entity 0x1, mipi-sdca-entity-id-0x1-subproperties: links "E001", which does not exist' /tmp/lines
		grep -q 'function 3 .*entity 0x2, mipi-sdca-entity-id-0x2-subproperties: listed, but absent' /tmp/lines
		;;
	esac
}

test_the_driver_reads_what_the_tool_reads() {
	unload_modules
	load_module sdca_rs 'dyndbg="format table: +p"'
	load_module sdca_virt
	case $FIRMWARE in
	*idp0*) wait_until logged 1 'other (NDAI), 31 entities' ;;
	*) wait_until logged 26 'table: .*\[dangling-link\]' ;;
	esac
	unload_modules
}

logged() { [ "$(busybox dmesg | grep -ac "$2")" = "$1" ]; }

judge_lint_predicts_what_linux_finds() { expect_linux_as_predicted "$TOP/$FIRMWARE"; }
