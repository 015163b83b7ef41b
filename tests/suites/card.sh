# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2317
#
# sdca_card, beside Linux's own machine drivers.
#
# on virt: none
# on amd intel: tools/boards/default.asl
# on amd intel: tools/boards/c-driver.asl test_a_stock_card_that_works_is_left_alone
# on amd intel: tools/boards/stock-waits.asl test_a_stock_card_that_waits_is_replaced_and_gets_its_device_back test_a_part_of_another_driver_is_named_and_can_be_handed_over test_a_part_that_is_absent_or_late_costs_only_its_own_pcm

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

setup() { fresh_start; }

card_is() { [ "$(head -n 1 /sys/kernel/debug/sdca-card/card)" = "card $1" ]; }

# Prints the name of the driver that has a platform device.
driver_of() { basename "$(readlink "/sys/bus/platform/devices/$1/driver")"; }

devices() { (cd /dev/snd && echo pcmC0D[0-4][pc]); }

expect_headset() {
	hardware jack headset
	expect_control 'sdca0 IT 33 Headset Jack' on
	unmute_all
	expect_sound headphone 'OT 45' 0
}

# Linux's soc_sdw_utils.h has these IDs: the jack 0 and 1, the amplifier 2, the microphones 4.
test_an_unknown_part_gets_the_pcms_of_a_stock_card() {
	grep ': sdca-card ' /proc/asound/cards
	expect_eq "$(devices)" 'pcmC0D0p pcmC0D1c pcmC0D2p pcmC0D4c'
	[ "$PLATFORM" != intel ] || expect_eq "$(driver_of skl_hda_dsp_generic)" sdca_card
	expect_headset
	expect_sound 2 'OT 23' 0
	feed_tone
	expect_capture 1 0
	expect_capture 4 0
	start_player headphone
	expect_key play 164
	end_stream
}

test_the_profile_has_each_device() {
	expect_eq "$(alsaucm -c hw:0 set _verb HiFi list _devices | sed -n 's/^ *[0-9]*: //p' | sort | xargs)" \
		'Headphones Headset Mic Speaker'
}

test_the_package_writes_the_profile_of_the_running_machine() {
	mv /usr/share/alsa/ucm2/conf.d/sdca-card /tmp/profile
	ln -s /var/lib/sdca-rs/ucm2/conf.d/sdca-card /usr/share/alsa/ucm2/conf.d/
	alsaucm -c hw:0 list _verbs 2>/dev/null && fail "there is a profile already"
	sh "$TOP/debian/sdca-rs-alsa.postinst" configure
	test_the_profile_has_each_device
}

test_the_mute_led_follows_the_switches() {
	local led=(/sys/class/leds/input*::mute)
	modprobe snd-ctl-led
	unmute_all
	echo audio-mute >"${led[0]}/trigger"
	expect_status p0.f4.output-report 0200
	mixer "sset 'sdca0 FU "{41,21}" Channel' off"
	expect_status p0.f4.output-report 0201
	echo none >"${led[0]}/trigger"
}

test_speakers_are_left_out_unless_they_are_asked_for() {
	rmmod sdca_card
	load_module sdca_card
	wait_for_card
	expect_logged_once 'built-in speakers need speakers=1'
	! control_names 'FU 21' || fail "the amplifier has controls"
	aplay -q -D hw:sdca,2 -f dat $TONE 2>/dev/null && fail "the speakers played"
	! alsaucm -c hw:0 set _verb HiFi list _devices | grep Speaker || fail "the profile has them"
	expect_headset
	rmmod sdca_card
	load_card
	wait_for_card
}

ORDERS=('card driver hardware' 'card hardware driver' 'driver card hardware'
	'driver hardware card' 'hardware card driver' 'hardware driver card')

# The six orders of loading each meet another order of unloading in every sixth round.
test_the_modules_come_and_go_in_every_order() {
	local round step
	for ((round = 0; round < ${ROUNDS:-6}; round++)); do
		echo "round $round"
		for step in ${ORDERS[(round + round / 6) % 6]}; do
			case $step in
			card) rmmod sdca_card ;;
			hardware) unload_hardware ;;
			# It is in use for as long as there is a card.
			driver) rmmod sdca_rs 2>/dev/null || [ -e /proc/asound/sdca ] ;;
			esac
		done
		remove_modules sdca_rs
		has_no_card
		for step in ${ORDERS[round % 6]}; do "load_$step"; done
		WAIT=600 wait_until card_is complete
		unmute_all
		expect_sound speaker 'OT 23' 0
	done
}

test_a_stock_card_that_works_is_left_alone() {
	local monitor
	alsactl monitor "hw:$CARD" >/dev/null 2>&1 &
	monitor=$!
	load_card
	wait_until card_is stock
	kill $monitor
	# It also waits for a stock driver that comes after the hardware and itself.
	unload_hardware
	case $PLATFORM in
	amd) hardware power-cycle && modprobe snd-pci-ps ;;
	intel) load_module sdca_virt intel=1 ;;
	esac
	wait_until test -e "/proc/asound/$CARD"
	wait_until card_is stock
	expect_eq "$(driver_of "$MACHINE_DEVICE")" "$MACHINE_DEVICE"
	expect_eq "$(grep -c '^ *[0-9]* \[' /proc/asound/cards)" 1 cards
	! logged 'sdca_card: ' || fail "it has something to say: $(test_log)"
	wait_for_card
	hardware jack headset
	expect_control "$PREFIX IT 33 Headset Jack" on
	unmute_all
	expect_sound headphone 'OT 45' 0
}

test_a_stock_card_that_waits_is_replaced_and_gets_its_device_back() {
	expect_eq "$(driver_of "$MACHINE_DEVICE")" sdca_card
	expect_headset
	rmmod sdca_card
	has_no_card
	expect_eq "$(driver_of "$MACHINE_DEVICE")" "$MACHINE_DEVICE"
	load_card
	wait_for_card
	expect_headset
}

test_a_part_that_is_absent_or_late_costs_only_its_own_pcm() {
	unload_hardware
	load_hardware hold
	hardware fault detach peripheral=1
	set_links on
	hardware start
	wait_until card_is partial
	expect_logged_once '01fa:4245:01 is left out: it has not attached'
	! pcm microphone || fail "the missing part has a PCM"
	expect_headset
	start_player headphone
	hardware fault clear peripheral=1
	wait_until card_is pending
	expect_stream 'OT 45' 0
	end_stream
	wait_until card_is complete
	set_links auto
	unmute_all
	feed_tone
	expect_capture microphone 0
}

test_a_part_of_another_driver_is_named_and_can_be_handed_over() {
	unload_modules
	modprobe -a snd-soc-sdca-class-function snd-soc-sdca-class
	load_modules
	expect_logged_once '01fa:4245:01 is left out: sdca_class drives it'
	expect_headset
	# From here on, only the manual's step keeps that driver from loading by itself.
	rm /etc/modprobe.d/codecs.conf
	run_example installing 'grep -ho'
	unload_modules
	load_modules
	wait_until card_is complete
}
