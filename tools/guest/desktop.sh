# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Starts the services of a desktop in the guest. It needs lib.sh.

export XDG_RUNTIME_DIR=/run/user/0

start_udev() {
	[ ! -e /run/udev/control ] || return 0
	/usr/lib/systemd/systemd-udevd --daemon 2>/dev/null
	# Sound servers ignore a card that udev has not seen.
	udevadm trigger --settle --action=change --subsystem-match=sound
}

# The logs are left in /tmp.
start_pipewire() {
	[ ! -e $XDG_RUNTIME_DIR/pipewire-0 ] || return 0
	start_udev
	mkdir -p $XDG_RUNTIME_DIR
	setsid -f pipewire &>/tmp/pipewire.log
	wait_until test -e $XDG_RUNTIME_DIR/pipewire-0
	# This profile needs no session bus.
	setsid -f wireplumber --profile main-embedded &>/tmp/wireplumber.log
	WAIT=180 wait_until default_is sink .
}

# default_is sink|source PATTERN: whether the name of the default node matches.
default_is() { pw-metadata -n default 0 "default.audio.$1" | grep -q "\"name\":\".*$2"; }
