#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs `make run` on Debian's kernel of the series LINUX, once that is built, and checks what the
# user sees.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../tools/machine/lib.sh"
in_tree "$@"

export OUT=$TOP/out/tests/demo-$LINUX
rm -rf "$OUT"
mkdir -p "$OUT"
KERNEL=debian "$MACHINE/run.sh" 2>&1 | tee "$OUT/screen.txt"
status=0

check() {
	if "${@:2}"; then
		echo "ok demo-$LINUX: $1"
	else
		echo "FAIL demo-$LINUX: $1"
		status=1
	fi
}

# sox measures the recording, and the screen must agree with it to 0.2 dB.
level_is_shown() {
	local peak
	peak=$(sox "$OUT/$1" -n stats 2>&1 | awk '/^Pk lev dB/ { print $4 }')
	grep -F "$1" "$OUT/screen.txt" | grep -oE -- '-[0-9]+\.[0-9]+' |
		awk -v peak="$peak" '($1 - peak) ^ 2 < 0.04 && peak > -40 { found = 1 } END { exit !found }'
}

check "it boots that series" grep -qF "Linux version $LINUX." "$OUT/dmesg.txt"
check "it prints at most 40 lines" test "$(wc -l <"$OUT/screen.txt")" -le 40
for file in headphone speaker microphone spdif; do check "it shows the level of $file.wav" level_is_shown $file.wav; done
check "the log has the rest" grep -q '^== Controls' "$OUT/run.log"
check "the page has the graph and the recordings" grep -qzE '(svg.*){2}headphone\.wav' "$OUT/index.html"
exit $status
