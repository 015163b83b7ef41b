# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119
#
# Linux's own driver of each part, unmodified, as the judge of the model and its part files. The
# control names and the keys are those of these drivers.
#
# driver: vendor
# on virt: none
# on amd intel: tools/boards/vendor.asl
# on amd intel: ../shared/firmware/realtek-rt722-slimboot-ptl.asl
# on amd intel: ../shared/firmware/whole-dsdt-zerobook13.aml

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

KEY_VOLUMEDOWN=114 KEY_VOLUMEUP=115 KEY_PLAYPAUSE=164

setup() {
	fresh_start
	unmute_all
	hardware jack headset
}

test_the_jack_and_its_buttons_report() {
	expect_control 'Headphone Jack' on
	expect_control 'Headset Mic Jack' on
	expect_key volume-up $KEY_VOLUMEUP
	sleep 1
	expect_key volume-down $KEY_VOLUMEDOWN
	sleep 1
	expect_key play $KEY_PLAYPAUSE
	hardware jack none
	expect_control 'Headphone Jack' off
}

# sounds ROLE TERMINAL GAIN. Some of these drivers do not wait for power, and lose a short tone.
sounds() {
	start_player "$1"
	expect_stream "$2" "$3"
	end_stream
}

# Both outputs and both inputs are at 0 dB. Our driver has a PCM only for a format that the table
# lists, and the rt722's has no 16 bits for the headset microphone, which is all that AMD carries.
all_work() {
	local role
	sounds headphone 'OT 45' 0
	sounds speaker 'OT 23' 0
	feed_tone
	for role in microphone jack-microphone; do
		[[ $DRIVER$PLATFORM$role != rustamdjack* || $FIRMWARE != *rt722* ]] || continue
		start_recorder $role
		wait_until recorder_hears -36
		end_recorder
	done
	hardware feed none
}

# vendor_volume STEP: sets the headphone volume, whose 88 steps of 0.75 dB end at 0 dB.
vendor_volume() {
	keep_awake on
	set_control "$(control_names 'FU05 Playback Volume')" "$1"
	keep_awake auto
}

test_it_plays_and_records_at_the_right_levels() {
	expect_control 'Headphone Jack' on
	all_work
	vendor_volume 71
	sounds headphone 'OT 45' -12
}

# hand_over rust|vendor: changes the driver of every part, with the links kept running.
hand_over() {
	local modules
	mapfile -t modules < <(vendor_modules)
	set_links on
	if [ "$1" = rust ]; then
		echo "$MACHINE_DEVICE" >"/sys/bus/platform/drivers/$MACHINE_DEVICE/unbind"
		remove_modules "${modules[@]}"
		: >/run/sdca-card-is-ours
	else
		remove_modules sdca_card sdca_rs
		rm /run/sdca-card-is-ours
	fi
	DRIVER=$1
	name_card
	load_driver
	[ "$1" = vendor ] || load_card
	wait_until test -e "/proc/asound/$CARD"
	wait_for_card
	set_links auto
}

test_ours_takes_the_parts_over_and_gives_them_back() {
	expect_control 'Headphone Jack' on
	vendor_volume 55
	sounds headphone 'OT 45' -24
	hand_over rust
	hardware clear
	unmute_all
	all_work
	expect_eq "$(<"$VIRT/violations")" '' 'rules that our driver broke'
	set_volume "$(control_of volume headphone)" -18dB
	sounds headphone 'OT 45' -18
	hand_over vendor
	unmute_all
	# These drivers drop the first report of the jack if it comes before their card is complete.
	hardware jack none
	hardware jack headset
	expect_control 'Headphone Jack' on
	all_work
	! grep 'power-on reset' "$VIRT/trace" || fail "a chip lost power"
}

test_no_driver_has_logged_an_error() { expect_eq "$(driver_errors)" ''; }
