# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2317
#
# How the driver comes and goes beside Linux's own drivers.
#
# on virt amd intel: tools/boards/c-driver.asl
# not on virt: test_the_card_comes_back_to_a_driver_that_was_unbound: lifecycle.sh has this case
# not on virt amd: test_a_driver_that_loads_late_leaves_the_device_number_alone: only Intel numbers by wake_capable
# not on virt amd: test_removing_the_controller_waits_for_one_transfer_at_most: only Intel stops its transfers first

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

COMPONENTS=/sys/kernel/debug/asoc/components
JACK="$PREFIX IT 33 Headset Jack"

setup() { fresh_start; }

# Leaves the machine as it booted.
restart() {
	unload_modules
	load_modules
}

test_rmmod_says_in_use_while_a_mixer_is_open() {
	local mixer
	exec {mixer}</dev/snd/controlC0
	command rmmod sdca_rs >/tmp/rmmod.log 2>&1 {mixer}<&- &
	WAIT=10 wait_until grep -q 'in use' /tmp/rmmod.log
	exec {mixer}<&-
}

# A vendor's driver leaves the interrupt masks set when it goes. The core's debugfs stands in for it.
test_an_alert_with_no_driver_bound_does_no_harm() {
	local peripheral
	peripheral=$(first_peripheral)
	echo on >/sys/bus/soundwire/devices/sdw-master-0-0/power/control
	echo "$peripheral" >$DRIVER_FOLDER/unbind
	printf '\xff\xff\xff\x7f' >/lib/firmware/masks.bin
	(
		cd "/sys/kernel/debug/soundwire/master-0-0/$peripheral" || exit
		echo 0 >./command && echo 0x5c >start_address && echo 4 >num_bytes
		printf masks.bin >firmware_file && echo 1 >go
	)
	expect_status p0.interrupt-mask 0x7fffffff
	hardware jack headset
	wait_until logged 'MAX_RETRY on alert read'
	restart
}

# The machine driver keeps the name of the HID component, and looks for it at each registration.
test_the_card_comes_back_to_a_driver_that_was_unbound() {
	first_peripheral >$DRIVER_FOLDER/unbind
	has_no_card
	first_peripheral >$DRIVER_FOLDER/bind
	wait_for_card
	restart
}

test_a_part_gets_components_only_when_it_attaches() {
	unload_hardware
	load_hardware hold
	[ -e "$DRIVER_FOLDER/$(first_peripheral)" ]
	sleep 1
	! grep snd_soc_sdca $COMPONENTS || fail "a part that has not attached has components"
	sdcactl virt start
	wait_until grep -q snd_soc_sdca.UAJ $COMPONENTS
	wait_for_card
}

test_a_part_that_appears_later_goes_to_its_own_driver() {
	unload_modules
	mv /etc/modprobe.d/codecs.conf /tmp
	trap 'mv /tmp/codecs.conf /etc/modprobe.d; restart' EXIT
	load_driver
	load_hardware
	[ -e "/sys/bus/soundwire/drivers/sdca_class/$(first_peripheral)" ]
}

test_a_driver_that_loads_late_leaves_the_device_number_alone() {
	unload_modules
	load_hardware
	wait_until bus_is_idle
	expect_eq "$(<"/sys/bus/soundwire/devices/$(first_peripheral)/device_number")" 1
	load_driver
	wait_until test -e "/proc/asound/$CARD"
	sdcactl virt suspend
	expect_status p0.f1.initialised yes
	# By now a link that could sleep would have.
	sleep 2
	hardware jack headset
	expect_control "$JACK" on
	! logged 'invalid dev_num' || fail "the manager has refused the device number"
	logged 'cannot wake the bus'
	restart
	expect_eq "$(<"/sys/bus/soundwire/devices/$(first_peripheral)/device_number")" 6
}

test_removing_the_controller_waits_for_one_transfer_at_most() {
	echo on >"/sys/bus/soundwire/devices/$(first_peripheral)/power/control"
	expect_status p0.f1.initialised yes
	unload_hardware
	expect_eq "$(test_log | grep -c 'IO transfer timed out')" 1 'transfers that timed out'
	restart
}
