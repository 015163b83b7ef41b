# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Runs in the guest, under either driver: counts the bus commands of a stream that runs for ten
# minutes, from an idle bus until it is idle again. Leaves the count in $OUT/counts.

set -e
# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

[ -e $TONE ] || sdca-measure tone $TONE -s 0.05 -l -6
set_control "$PREFIX FU 21 Channel Switch" on
wait_until bus_is_idle
hardware clear
start_stream speaker
sleep 600
# A count is worth nothing unless the stream still sounds.
expect_stream 'OT 23' 0
end_stream
wait_until bus_is_idle
printf 'playback\t%s\n' "$(bus_commands)" >"$OUT/counts"
