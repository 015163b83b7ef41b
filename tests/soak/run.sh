# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Runs the soak on tools/boards/soak.asl or stock-soak.asl, then looks for kernel warnings and leaks.
# SEED, FAULTS and FIRST choose the faults; see Documentation/soak.rst.

# shellcheck source=tools/guest/lib.sh
. "$TOP/tools/guest/lib.sh"

KMEMLEAK=/sys/kernel/debug/kmemleak
seed=${SEED:-1}

# Prints how many objects are lost. The detector needs them to be 5 s old, and seen twice.
count_leaks() {
	[ -e $KMEMLEAK ] || { echo unchecked && return; }
	sleep 6
	echo scan >$KMEMLEAK && echo scan >$KMEMLEAK || return
	cat $KMEMLEAK >"$OUT/leaks.txt" || return
	grep -c '^unreferenced object' "$OUT/leaks.txt" || true
}

# The kernel's own log is too short for a whole run.
cat /dev/kmsg >/tmp/kmsg &
logger=$!
echo on >/proc/sys/kernel/printk_devkmsg

sdca-soak install-firmware || fail "cannot install the firmware"
unload_modules || fail "cannot unload the modules"
load_modules || fail "cannot start the card"
echo "seed=$seed"
sdca-soak "$seed" "${FIRST:-1}" "${FAULTS:-1000}" | tee /tmp/soak
pattern='injected=([0-9]+) unrecovered=([0-9]+) violations=([0-9]+)'
[[ $(</tmp/soak) =~ $pattern ]] || fail "the soak did not finish"
faults=${BASH_REMATCH[1]} unrecovered=${BASH_REMATCH[2]} violations=${BASH_REMATCH[3]}

# The greater of the shares of channel changes and of control accesses that the checker let pass.
awk '{ count[$1] = $2 } END {
	for (key in count) if (sub(/-excused$/, "", key)) {
		all = count[key "-checked"] + count[key "-excused"]
		if (all && count[key "-excused"] / all > most) most = count[key "-excused"] / all
	}
	printf "excused_percent=%.1f\n", 100 * most }' "$VIRT/counters"

# Whatever the modules still hold is lost once they are gone.
unload_modules || fail "cannot unload the modules"
leaks=$(count_leaks) || fail "cannot scan for leaks"
kill $logger
cp /tmp/kmsg "$OUT/kmsg.txt"
warnings=$(($(grep -cE "$KERNEL_WARNING" /tmp/kmsg) + violations))

echo "faults=$faults unrecovered=$unrecovered warnings=$warnings leaks=$leaks"
((unrecovered == 0 && warnings == 0)) && [[ $leaks == 0 || $leaks == unchecked ]]
