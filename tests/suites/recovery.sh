# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2317
#
# After each kind of fault, a stream that was running sounds again with the user's settings, and
# the jack is right. Then the driver is taken away from under its users.
#
# on amd intel: tools/boards/c-driver.asl
# on amd intel: tools/boards/default.asl

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

JACK="$PREFIX IT 33 Headset Jack"
# Linux's own cards have no speaker PCM for this part, so there the headset stands in.
if ! card_is_stock; then
	OUTPUT=speaker UNIT='FU 21' TERMINAL='OT 23' DOMAIN=p0.f3.PDE_23
else
	OUTPUT=headphone UNIT='FU 41' TERMINAL='OT 45' DOMAIN=p0.f1.PDE_47
fi

setup() {
	fresh_start
	hardware jack headset
	mixer "sset '$PREFIX "{'FU 41',"$UNIT"}" Channel' -12dB on" "sset '$PREFIX FU 113 Channel' 6dB on"
	expect_control "$JACK" on
}

# A later jack event shows that interrupts work again, too.
expect_jack_to_follow() {
	hardware jack none
	expect_control "$JACK" off
	hardware jack headset
	expect_control "$JACK" on
}

captures() { arecord -q -D "$(pcm_name microphone)" -f dat -s 480 /dev/null; }

# survives FAULT...: injects each into one stream.
survives() {
	local fault
	start_stream headphone
	for fault; do
		echo "fault $fault"
		hardware fault "$fault"
		expect_stream 'OT 45' -12
	done
	expect_control "$JACK" on
	expect_jack_to_follow
	expect_stream 'OT 45' -12
	end_stream
}

# Rules: FS-H1, FS-H2, FS-H4, FS-H5, FS-H6
test_each_function_status_bit() {
	survives 'status '{newly-attached,ints-disabled,streaming-stopped,fault,ump-fault,needs-init,has-been-reset,busy}
	expect_status p0.f1.Function_Status 0x0
}

# Rules: LOAD-H2, LOAD-H3, LOAD-H5
test_resets() { survives reset soft-reset bus-reset; }

test_detach_and_power_loss() { survives 'detach 300ms' 'power-loss 300ms'; }

test_lost_interrupt_masks() { survives lost-masks; }

test_interrupt_storm_and_jack_bounce() { survives 'storm 200' 'bounce 10'; }

test_bus_clash_and_parity_error() { survives clash parity; }

test_ignored_and_failed_commands() {
	local fault gain=-12
	start_stream $OUTPUT
	for fault in 'ignore 2' 'fail 2' 'ignore 40' 'fail 40'; do
		hardware fault "$fault"
		gain=$((gain - 3))
		# The write may be refused, but then it must not be reported as made.
		wait_until set_volume "$PREFIX $UNIT" "${gain}dB"
		hardware fault clear
		expect_stream "$TERMINAL" "$gain"
	done
	end_stream
}

# Rules: UMP-H2
test_bad_hid_messages_do_not_stop_the_buttons() {
	local fault
	start_stream headphone
	for fault in ump-offset ump-length hid-oversize; do
		hardware fault "$fault"
		expect_status p0.f4.HIDE_101_HIDTX_Current_Owner 0x1
		expect_key play 164
	done
	logged 'HIDE 101: dropped'
	expect_stream 'OT 45' -12
	end_stream
}

# Rules: BUSY-H1
test_a_function_that_stays_busy_fails_alone_and_comes_back() {
	feed_tone
	start_stream headphone
	hardware fault stuck busy function=2
	captures 2>/dev/null && fail "a busy function captured"
	captures 2>/dev/null && fail "a busy function captured"
	expect_logged_once 'function 2 .*Function_Busy stays set'
	expect_stream 'OT 45' -12
	end_stream
	hardware fault clear
	expect_capture microphone 6
}

test_what_never_settles_fails_one_stream_and_then_recovers() {
	local stuck
	feed_tone
	start_stream headphone
	for stuck in power clock; do
		hardware fault stuck $stuck function=2
		captures 2>/dev/null && fail "captured despite $stuck"
		hardware fault clear
		expect_capture microphone 6
	done
	# Rule CRE-H4 lets a stream go on without an optional algorithm.
	hardware fault stuck algorithm function=2
	expect_capture microphone 6
	expect_logged_once 'MFPU 12: Algorithm_Ready lacks'
	expect_stream 'OT 45' -12
	end_stream
}

test_capture_comes_through_a_reset() {
	local fault
	feed_tone
	start_recorder microphone
	for fault in reset bus-reset; do
		wait_until recorder_hears -30
		hardware fault $fault
	done
	wait_until recorder_hears -30
	end_recorder
}

test_power_loss_in_sleep() {
	hardware fault sleep-power-loss 100ms
	start_stream headphone
	sdcactl virt suspend
	expect_stream 'OT 45' -12
	expect_jack_to_follow
	end_stream
}

test_unbinding_with_files_open() {
	local events monitor
	exec {events}<"$(input_event 'SDCA HID')"
	alsactl monitor "hw:$CARD" >/dev/null 2>&1 &
	monitor=$!
	aplay -q -D "$(pcm_name $OUTPUT)" -f dat /dev/zero 2>/dev/null &
	wait_until pcm_is "$(pcm $OUTPUT)p" RUNNING
	first_peripheral >$DRIVER_FOLDER/unbind
	wait $! && fail "the player was not told"
	# The monitor has let go of the card, and now waits for another.
	kill $monitor
	exec {events}<&-
	expect_status ${DOMAIN}_Actual_PS 0x3
	expect_status p0.interrupt-mask 0x00000000

	bind_peripheral
	setup
	expect_sound headphone 'OT 45' -12
}

test_the_module_stays_while_a_file_is_open_and_loads_after_the_hardware() {
	local graph
	start_stream $OUTPUT
	rmmod sdca_rs 2>/dev/null && fail "the module left a running stream"
	expect_stream "$TERMINAL" -12
	end_stream

	exec {graph}<"/sys/kernel/debug/sdca-rs/$(first_peripheral)/graph"
	unload_hardware
	rmmod sdca_rs 2>/dev/null && fail "the module left an open file"
	exec {graph}<&-
	rmmod sdca_rs
	load_hardware
	expect_status p0.attached yes
	load_driver
	wait_until test -e "/proc/asound/$CARD"
	wait_for_card
	setup
	expect_sound headphone 'OT 45' -12
	expect_key play 164
}

# Vendors' drivers allow 700 to 1380 ms, where the core's default is 300.
test_the_bus_waits_long_enough_for_a_clock_stop() {
	expect_eq "$(<"/sys/bus/soundwire/devices/$(first_peripheral)/dev-properties/clk_stop_timeout")" 1500
}

# Linux's tas2783 driver writes PrepareCtrl for ports that claim to need no preparing.
test_a_port_that_needs_preparing_against_its_table_plays() {
	trap 'hardware assume needs-prepare off' EXIT
	hardware assume needs-prepare
	expect_sound $OUTPUT "$TERMINAL" -12
}

# Five vendors' drivers tell the core to pass over the first parity error.
test_a_false_parity_error_at_the_first_attach_is_not_logged() {
	unload_hardware
	load_hardware hold
	hardware assume initial-parity
	hardware fault soft-reset
	set_links on
	hardware start
	wait_for_card
	set_links auto
	hardware assume initial-parity off
	! logged 'Parity error' || fail "$(test_log)"
}
