# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Prints for how much of IDLE_SECONDS (300) link 0 is awake, on a board whose amplifier lacks its
# firmware and with the bus reset at each wake. The link's own delay is the SoundWire core's default.

set -e
# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

power=/sys/bus/soundwire/devices/sdw-master-0-0/power
echo 3000 >$power/autosuspend_delay_ms
hardware fault wake-reset
wait_until logged 'firmware .* is not installed'
# One wake, so that the reset has had its chance to restart the retries.
wait_until bus_is_idle
hardware jack headset
expect_control "$PREFIX IT 33 Headset Jack" on
wait_until bus_is_idle

awake=$(<$power/runtime_active_time) asleep=$(<$power/runtime_suspended_time)
sleep "${IDLE_SECONDS:-300}"
awake=$(($(<$power/runtime_active_time) - awake)) asleep=$(($(<$power/runtime_suspended_time) - asleep))
echo "link_awake_percent=$((100 * awake / (awake + asleep)))"
((100 * awake < 5 * (awake + asleep)))
