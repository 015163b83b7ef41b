# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# firmware: tools/boards/c-driver.asl
#
# The kernel's own ALSA selftests, unchanged, on a board that the C driver binds too.

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

setup() { cd /usr/local/lib/selftests || return; }

plug_in() {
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
}

misnamed() { sed -n 's/^# [0-9.]* \(.*\) is a writeable boolean but not a Switch$/\1/p' "$OUT/$1" | sort | paste -sd,; }

# mixer-test wants every writable boolean to be called a Switch. A mixer unit's inputs keep the C
# driver's names, so that saved states restore, and both drivers break that rule. Nothing else may
# fail. The jack is empty: choosing a mode would move its controls, which mixer-test takes for noise.
test_mixer_test() {
	selftest mixer-test mixer-test.txt
	expect_eq "$(misnamed mixer-test.txt)" 'sdca0 MU 35 Mixer 1,sdca0 MU 35 Mixer 2'
	expect_eq "$(failures mixer-test.txt)" 2 "$(grep -B8 '^not ok' "$OUT/mixer-test.txt")"

	use_driver c
	selftest mixer-test mixer-test-c.txt
	use_driver rust
	expect_eq "$(misnamed mixer-test-c.txt)" "$(misnamed mixer-test.txt)" "the C driver's names"
}

# pcm-test wants two seconds of audio to take two seconds, within 5%. An emulator on a busy host
# misses that now and then. A case is excused if the C driver misses the time too, or if it is on
# time in another run.
test_pcm_test() {
	local attempt late
	for attempt in 1 2 3; do
		plug_in
		selftest pcm-test pcm-test.txt
		expect_eq "$(failures pcm-test.txt)" "$(mistimings pcm-test.txt)" 'failures that are not of timing'
		late=$(sed -n 's/^not ok [0-9]* //p' "$OUT/pcm-test.txt" | grep -F "${late:-.}") || return 0

		use_driver c
		plug_in
		selftest pcm-test pcm-test-c.txt
		echo "attempt $attempt: $(mistimings pcm-test.txt) mistimed, and $(mistimings pcm-test-c.txt) under the C driver"
		use_driver rust
		(($(mistimings pcm-test-c.txt) == 0)) || return 0
	done
	fail "only our driver is mistimed, every time: $late"
}
