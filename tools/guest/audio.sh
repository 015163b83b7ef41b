# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Audio helpers for guest scripts and tests. They need lib.sh. A ROLE is headphone, speaker,
# speakers, jack-microphone, microphone or spdif, or a PCM device number. Starting a process is slow
# under emulation, so they read the hardware's files themselves where they can.

# hardware WORD...: sends a command, as `sdcactl virt send` does.
hardware() { echo "$*" >"$VIRT/control"; }

has_no_card() { [ ! -e "/proc/asound/$CARD" ]; }

# Linux's machine drivers do not say that they have given up, so this waits only while the bus is busy.
wait_for_stock_card() {
	local before now quiet=0 deadline=$((SECONDS + ${WAIT:-120}))
	while has_no_card && ((SECONDS < deadline && quiet < 20)); do
		[ -e "/sys/bus/platform/devices/$MACHINE_DEVICE" ] || break
		before=${now:-} now=$(bus_commands)
		if [ "$now" = "$before" ]; then quiet=$((quiet + 1)); else quiet=0; fi
		sleep 0.25
	done
	has_no_card || wait_until test -e /dev/snd/controlC0
	sdcactl virt card >"$CARD_FILE" || return
	! has_no_card || { echo "Linux's machine driver has made no sound card" >&2 && return 1; }
}

# Waits until the card holds everything that has a driver. Fails if there is nothing to hold.
wait_for_card() {
	local state before now absent=0 deadline=$((SECONDS + ${WAIT:-120}))
	! card_is_stock || { wait_for_stock_card; return; }
	while ((SECONDS < deadline && absent < 10)); do
		read -r _ state <"$CARD_FILE" || return
		case $state in
		complete | partial) [ ! -e "/proc/asound/$CARD" ] || return 0 ;;
		none | failed)
			# sdca_card cannot see that a part is still being loaded.
			before=${now:-} now=$(bus_commands)
			if [[ $PLATFORM == virt || $now == "$before" ]]; then absent=$((absent + 1)); else absent=0; fi
			;;
		esac
		sleep 0.1
	done
	busybox dmesg | sed -n 's/^.*] sdca_card: //p' >&2
	echo "there is no sound card" >&2
	return 1
}

# pcms ROLE: prints the number of each PCM device with that role.
pcms() {
	local kind device role present
	while read -r kind device _ role present _; do
		[[ $kind != pcm || $present != present || ($role != "$1" && $device != "$1") ]] || echo "$device"
	done <"$CARD_FILE"
}

# pcm ROLE: prints the number of the first such device, and fails if there is none.
pcm() {
	local all
	all=$(pcms "$1")
	[ -n "$all" ] && echo "${all%%$'\n'*}"
}

# pcm_name ROLE: prints the name to give aplay -D. Set PCM_TYPE=plughw to allow conversion.
pcm_name() {
	local device
	device=$(pcm "$1") || { echo "the card has no $1 PCM" >&2 && return 1; }
	echo "${PCM_TYPE:-hw}:$CARD,$device"
}

# pcm_is DEVICE STATE, as in: pcm_is 0p RUNNING
pcm_is() { [[ $(<"/proc/asound/$CARD/pcm$1/sub0/status") == "state: $2"* ]]; }

# control_of volume|mute ROLE: prints the name of that control, the nearest to the stream.
control_of() {
	local kind device name wanted
	wanted=$(pcm "$2") || return
	while read -r kind device name; do
		[[ $kind != "$1" || $device != "$wanted" ]] || { echo "$name" && return; }
	done <"$CARD_FILE"
	return 1
}

# control_names [PATTERN]: prints the name of each control that matches an extended regex.
control_names() {
	amixer -D "hw:$CARD" controls | sed -n "s/.*name='\(.*\)'.*/\1/p" | grep -E "${1:-.}"
}

# control_id NAME: prints the identifier that amixer wants.
control_id() {
	case $1 in
	*' Jack') echo "iface=CARD,name='$1'" ;;
	*) echo "name='$1'" ;;
	esac
}

# get_control NAME: prints its values, such as on,on. An enumeration gives the item's number.
get_control() {
	local text
	text=$(amixer -D "hw:$CARD" cget "$(control_id "$1")") || return
	text=${text##*: values=}
	echo "${text%%$'\n'*}"
}

# control_is NAME VALUES, for wait_until.
control_is() { [ "$(get_control "$1")" = "$2" ]; }

# set_control NAME VALUES
set_control() { amixer -q -D "hw:$CARD" -- cset "$(control_id "$1")" "$2"; }

# set_volume NAME -6dB: the name may end in " Channel Volume", or stop before that.
set_volume() { amixer -q -D "hw:$CARD" -- sset "${1% Channel Volume} Channel" "$2"; }

# Unmutes every feature unit, at 0 dB. The volumes go first, because sset writes back the switch
# that it read at the start. A vendor's driver has other names, and starts its volumes at 0 dB.
unmute_all() {
	[ "$DRIVER" != vendor ] || keep_awake on
	amixer -D "hw:$CARD" controls | sed -n \
		-e "s/^\(numid=[0-9]*\),.* \(FU.. Playback\|FU.. Capture\|DAC\) Switch'$/cset \1 on/p" \
		-e "s/^\(numid=[0-9]*\),.* Channel Switch'$/cset \1 on/p" \
		-e "s/.*name='\(.* Channel\) Volume'$/sset '\1' 0dB/p" | sort -r | amixer -q -D "hw:$CARD" -s
	[ "$DRIVER" != vendor ] || keep_awake auto
}

# keep_awake on|auto: keeps the peripherals from suspending, or lets them. Linux's rt722-sdca fails
# its next resume if a control is set while it is suspended (own-driver.rst).
keep_awake() { echo "$1" | tee /sys/bus/soundwire/devices/sdw:*/power/control >/dev/null; }

# status_is KEY VALUE: tests a line of `sdcactl virt status`, for wait_until.
status_is() { [[ $'\n'$(<"$VIRT/status")$'\n' == *$'\n'"$1 $2"$'\n'* ]]; }

# Whether every link has stopped its clock, for wait_until.
bus_is_idle() { [[ $(<"$VIRT/status") != *'.clock running'* ]]; }

# Prints how many bus commands were sent since `sdcactl virt clear`.
bus_commands() {
	local count
	read -r _ count <"$VIRT/counters" && echo "$count"
}

# play_and_record ROLE CLIP.wav RECORDING.wav [TERMINAL]: saves what reaches the terminal, by
# default the one that has sound. The recording is the clip, then silence to the end of a period.
play_and_record() {
	local device
	device=$(pcm_name "$1") || return
	hardware record start &&
		aplay -q -D "$device" "$2" &&
		sdcactl virt record save "$3" ${4:+--terminal "$4"} >/dev/null
}

# feed_and_capture ROLE CLIP.wav RECORDING.wav [ARECORD-OPTION...]: feeds every microphone the clip,
# repeated, and captures it: by default 0.2 s of 16-bit stereo at 48 kHz.
feed_and_capture() {
	local device status=0
	device=$(pcm_name "$1") && sdcactl virt feed "$2" || return
	arecord -q -D "$device" -f dat -s 9600 "${@:4}" "$3" || status=$?
	hardware feed none
	return $status
}
