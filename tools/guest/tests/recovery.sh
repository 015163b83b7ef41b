# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2317
#
# After each kind of fault, a stream that was running sounds again with the user's settings, and
# the jack is right. Then the driver is taken away from under its users.

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

DRIVER_FOLDER=/sys/bus/soundwire/drivers/sdca_rs
PERIPHERAL=sdw:0:0:fff0:5dca:01
JACK='sdca0 IT 33 Headset Jack'

setup() {
	fresh_start
	hardware jack headset
	mixer "sset 'sdca0 FU "{41,21}" Channel' -12dB on" "sset 'sdca0 FU 113 Channel' 6dB on"
	expect_control "$JACK" on
}

# A later jack event shows that interrupts work again, too.
expect_jack_to_follow() {
	hardware jack none
	expect_control "$JACK" off
	hardware jack headset
	expect_control "$JACK" on
}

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
	start_stream speaker
	for fault in 'ignore 2' 'fail 2' 'ignore 40' 'fail 40'; do
		hardware fault "$fault"
		gain=$((gain - 3))
		# The write may be refused, but then it must not be reported as made.
		wait_until set_volume 'sdca0 FU 21' "${gain}dB"
		hardware fault clear
		expect_stream 'OT 23' "$gain"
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
	start_stream headphone
	hardware fault stuck busy function=3
	play speaker 2>/dev/null && fail "a busy function played"
	play speaker 2>/dev/null && fail "a busy function played"
	expect_logged_once 'function 3 .*Function_Busy stays set'
	expect_stream 'OT 45' -12
	end_stream
	hardware fault clear
	expect_sound speaker 'OT 23' -12
}

test_what_never_settles_fails_one_stream_and_then_recovers() {
	local stuck
	feed_tone
	start_stream headphone
	for stuck in power clock; do
		hardware fault stuck $stuck function=2
		arecord -q -D "$(pcm_name microphone)" -f dat -s 480 /dev/null 2>/dev/null && fail "captured despite $stuck"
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
	local samples fault
	feed_tone
	exec {samples}< <(arecord -q -D "$(pcm_name microphone)" -t raw -f dat --period-size 480 --buffer-size 1920 2>/dev/null || true)
	captures_tone() {
		head -c 19200 <&"$samples" >/tmp/capture.raw
		sdca-measure level /tmp/capture.raw --raw 48000:16:2 --expect -30 &>/dev/null
	}
	for fault in reset bus-reset; do
		wait_until captures_tone
		hardware fault $fault
		# What the pipe and the buffer hold is from before the fault.
		head -c 76800 <&"$samples" >/dev/null
	done
	wait_until captures_tone
	exec {samples}<&-
	wait $!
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
	alsactl monitor hw:sdca >/dev/null 2>&1 &
	monitor=$!
	aplay -q -D "$(pcm_name speaker)" -f dat /dev/zero 2>/dev/null &
	wait_until pcm_is 1p RUNNING
	echo $PERIPHERAL >$DRIVER_FOLDER/unbind
	wait $! && fail "the player was not told"
	# The monitor has let go of the card, and now waits for another.
	kill $monitor
	exec {events}<&-
	expect_status p0.f3.PDE_23_Actual_PS 0x3
	expect_status p0.interrupt-mask 0x00000000

	echo $PERIPHERAL >$DRIVER_FOLDER/bind
	wait_until pcm speaker >/dev/null
	wait_for_card
	setup
	expect_sound headphone 'OT 45' -12
}

test_the_module_stays_while_a_file_is_open_and_loads_after_the_hardware() {
	local graph
	start_stream speaker
	rmmod sdca_rs 2>/dev/null && fail "the module left a running stream"
	expect_stream 'OT 23' -12
	end_stream

	exec {graph}<"/sys/kernel/debug/sdca-rs/$PERIPHERAL/graph"
	rmmod sdca_rs 2>/dev/null && fail "the module left an open file"
	exec {graph}<&-
	rmmod sdca_rs
	wait_until has_no_card
	load_module sdca_rs
	wait_until pcm speaker >/dev/null
	wait_for_card
	setup
	expect_sound headphone 'OT 45' -12
	expect_key play 164
}
