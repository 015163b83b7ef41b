# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# firmware: tools/boards/download.asl
# on amd intel: tools/boards/stock-soak.asl
#
# A missing firmware file must not keep the link awake.

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

test_the_link_sleeps_until_the_file_is_installed() {
	IDLE_SECONDS=22 bash "$TOP/tools/guest/idle.sh"
	install_firmware . 1 1 disk-one
	install_firmware . 2 1 disk-two
	wait_until logged 'function 3 .*it works again'
}
