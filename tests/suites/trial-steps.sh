# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The long form of trial.sh.
#
# kernel: debian
# driver: vendor
# on virt: none
# on amd: tools/boards/vendor.asl

# shellcheck source=tools/guest/trial.sh
. "$TOP/tools/guest/trial.sh"

setup() { prepare_trial; }

test_it_can_be_interrupted_at_every_other_step test_it_plays_through_the_speakers_when_asked test_record_restarts_the_drivers_and_keeps_the_mixer

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

# Prints what the trial must leave as it was.
machine_state() {
	readlink /sys/bus/soundwire/devices/sdw:*/driver "/sys/bus/platform/devices/$MACHINE_DEVICE/driver"
	cat /sys/bus/soundwire/devices/*/power/control
	ls /sys/module/sdca_* /sys/kernel/tracing/instances /sys/kernel/tracing/events/sdcactl 2>/dev/null || true
}

setup() {
	[ -e /sys/kernel/tracing/trace ] || mount -t tracefs none /sys/kernel/tracing
	fresh_start
	hardware jack none
	unmute_all
	keep_awake on
	set_control "$(control_names 'FU05 Playback Volume')" 71
	keep_awake auto
	BEFORE=$(machine_state)
}

# The vendor's driver plays at the volume that it had: 16 steps of 0.75 dB below the top.
expect_all_is_back() {
	expect_eq "$(machine_state)" "$BEFORE"
	hardware jack none
	hardware jack headset
	expect_control 'Headphone Jack' on
	start_player headphone
	expect_stream 'OT 45' -12
	end_stream
	hardware jack none
}

# trial NAME STOP [OPTION...]: does what it asks, and sends SIGINT at the line that begins with STOP.
trial() {
	local line pid output input terminal='OT 45'
	rm -f "$1.tar.gz"
	coproc { exec sdcactl try --modules "$MODULE_DIR" -o "$1.tar.gz" "${@:3}" 2>&1; }
	pid=$COPROC_PID
	exec {output}<&"${COPROC[0]}" {input}>&"${COPROC[1]}"
	while read -r -t 120 -u "$output" line; do
		echo "$line" | tee -a "$1.txt"
		[[ $line != "$2"* ]] || { kill -INT "$pid" && continue; }
		case $line in
		'Go on?'*) echo y ;;
		'Plug in a'*) hardware jack headset && echo ;;
		'Pull the plug'*) hardware jack none && echo ;;
		Headphones:\ playing*) hardware record start ;;
		Speakers:\ playing*) hardware record start && terminal='OT 23' ;;
		# The trial's tone is 34 dB below that of the helpers.
		'Did you hear'*) if peak_is "$terminal" -34; then echo y; else echo n; fi ;;
		*'start talking'*) feed_tone >&2 && echo ;;
		'Press each'*) hardware button volume-up && sleep 1 && hardware button play && echo ;;
		esac >&"$input"
	done
	exec {output}<&- {input}>&-
	STATUS=0
	wait "$pid" || STATUS=$?
}

test_it_tests_through_our_driver_and_gives_the_parts_back() {
	trial whole never
	expect_eq $STATUS 0
	expect_eq "$(sed -n 's/: ok, .*//p' whole.txt | paste -sd,)" \
		'Plug,Headphones,Headset microphone,Buttons,Unplug,Built-in microphones'
	expect_eq "$(peak_at 'OT 23')" 0 'peak at the speakers'
	expect_all_is_back
	tar xOf whole.tar.gz sdca-bundle/trial.txt >/tmp/trial.txt
	grep 'Actual_PS: 0x00' /tmp/trial.txt
	grep -E 'Length: 0x.. 0x00 0x00 0x00' /tmp/trial.txt
	sdcactl replay whole.tar.gz
	sdcactl doctor whole.tar.gz || [ $? = 1 ]
}

interrupt_at() {
	local step
	for step; do
		trial cut "$step"
		[ -s cut.tar.gz ]
		[ "$step" = Giving ] || expect_eq "$STATUS $(tail -n 1 cut.txt)" '2 sdcactl: interrupted' "$step"
		expect_all_is_back
	done
}

test_an_interrupted_trial_gives_them_back_too() {
	interrupt_at Taking 'Headphones: playing'
}

test_it_can_be_interrupted_at_every_other_step() {
	interrupt_at Loading Waiting 'Plug in' 'Did you hear' 'Press each' 'Pull the' Built-in Giving
}

test_it_plays_through_the_speakers_when_asked() {
	trial loud never --speakers
	expect_eq $STATUS 0
	grep '^Speakers: ok' loud.txt
	expect_all_is_back
}

test_record_restarts_the_drivers_and_keeps_the_mixer() {
	sdcactl record --restart -o restart.tar.gz -- true
	expect_all_is_back
	sdcactl replay restart.tar.gz | grep -E 'no difference in [0-9]{3,} messages'
}

test_it_refuses_while_a_program_plays() {
	start_player speaker
	trial busy never
	end_stream
	expect_eq $STATUS 2
	grep 'must end first: aplay' busy.txt
	expect_eq "$(machine_state)" "$BEFORE"
}
