# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# firmware: tools/boards/c-driver.asl
#
# The kernel's own ALSA selftests, unchanged, on a board that the C driver binds too.

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

setup() {
	cd /usr/local/lib/selftests || return
	hardware jack headset
	expect_control 'sdca0 IT 33 Headset Jack' on
}

# selftest PROGRAM LOG: runs it to its end, and shows its totals.
selftest() {
	"$1" >"$OUT/$2" || true
	grep '^# Totals: pass:[1-9]' "$OUT/$2" || fail "$(tail "$OUT/$2")"
}

failures() { grep -c '^not ok' "$OUT/$1" || true; }
mistimings() { grep -c '^# time mismatch' "$OUT/$1" || true; }

# The runner reads DRIVER too, and so leaves out the host rules that the C driver breaks.
use_driver() {
	unload_modules
	export DRIVER=$1
	load_modules
	setup
}

# mixer-test wants every writable boolean to be called a Switch. A mixer unit's inputs keep the C
# driver's names, so that saved states restore, and those break that rule. Nothing else may fail.
test_mixer_test() {
	local misnamed
	selftest mixer-test mixer-test.txt
	misnamed=$(grep -cE '^# .* MU 35 Mixer [12] is a writeable boolean but not a Switch' "$OUT/mixer-test.txt")
	expect_eq "$(failures mixer-test.txt)" "$misnamed" "$(grep -B8 '^not ok' "$OUT/mixer-test.txt")"
}

# pcm-test wants two seconds of audio to take two seconds, within 5%. An emulator on a busy host
# misses that now and then, which is excused only if the C driver misses it too.
test_pcm_test() {
	local attempt
	for attempt in 1 2 3; do
		selftest pcm-test pcm-test.txt
		expect_eq "$(failures pcm-test.txt)" "$(mistimings pcm-test.txt)" 'failures that are not of timing'
		(($(failures pcm-test.txt))) || return 0

		use_driver c
		selftest pcm-test pcm-test-c.txt
		echo "attempt $attempt: $(mistimings pcm-test.txt) mistimed, and $(mistimings pcm-test-c.txt) under the C driver"
		use_driver rust
		(($(mistimings pcm-test-c.txt) == 0)) || return 0
	done
	fail "only our driver is mistimed"
}
