# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119
#
# Helpers for tests of `sdcactl try`, which play the part of its user.

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

# Prints what the trial must leave as it was.
machine_state() {
	readlink /sys/bus/soundwire/devices/sdw:*/driver "/sys/bus/platform/devices/$MACHINE_DEVICE/driver"
	cat /sys/bus/soundwire/devices/*/power/control
	ls /sys/module/sdca_* /sys/kernel/tracing/instances /sys/kernel/tracing/events/sdcactl 2>/dev/null || true
}

prepare_trial() {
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

interrupt_at() {
	local step
	for step; do
		trial cut "$step"
		[ -s cut.tar.gz ]
		[ "$step" = Giving ] || expect_eq "$STATUS $(tail -n 1 cut.txt)" '2 sdcactl: interrupted' "$step"
		expect_all_is_back
	done
}
