# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The framer's vector forms, in the kernel. An emulated processor has AVX2 only.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

FORM=/sys/kernel/debug/sdca-spdif/form
FRAMES=12000

setup() {
	[ -e "$OUT/clip.raw" ] || sdca-measure noise "$OUT/clip.raw" --bits 32 --level 0 --frames $FRAMES
}

# frame_with FORM: plays the clip from a process that checks its own vector
# registers, and keeps the subframes that reach the codec.
frame_with() {
	echo "$1" >"${FORM}_limit"
	expect_eq "$(<"$FORM")" "$1" "the form in use"
	vector-canary "$(pcm_name spdif)" "$OUT/clip.raw"
	head -c $((8 * FRAMES)) "$VIRT/spdif/subframes" >"$OUT/$1.raw"
	expect_eq "$(wc -c <"$OUT/$1.raw")" $((8 * FRAMES)) "bytes of subframes"
}

test_a_vector_form_is_the_default() {
	[[ $(<"$FORM") == avx* ]] || fail "the driver chose $(<"$FORM")"
}

test_vector_forms_equal_scalar_and_spare_the_callers_registers() {
	local form
	echo avx512 >"${FORM}_limit"
	for form in $(printf '%s\n' avx2 "$(<"$FORM")" | uniq); do
		[ -e "$OUT/scalar.raw" ] || frame_with scalar
		frame_with "$form"
		cmp "$OUT/scalar.raw" "$OUT/$form.raw"
	done
}

# Shows that the test above can fail, with a copy of the driver whose calls to
# the guard go to functions that only read the time.
test_the_canary_notices_a_missing_guard() {
	local report
	objcopy --redefine-sym kernel_fpu_begin_mask=ktime_get_seconds \
		--redefine-sym kernel_fpu_end=ktime_get_real_seconds "$MODULE_DIR/sdca_rs.ko" /tmp/unguarded.ko
	unload_modules
	insmod /tmp/unguarded.ko
	load_module sdca_virt
	wait_for_card
	report=$(vector-canary "$(pcm_name spdif)" "$OUT/clip.raw" 2>&1) || true
	[[ $report == *"changed ymm"* ]] || fail "$report"
}

# Two forms could agree on the wrong thing, so read the samples back out.
judge_the_subframes_hold_the_clip() {
	words() { od -An -v -tx4 -w4 "$1"; }
	cmp <(words clip.raw | cut -c2-7) <(words avx2.raw | cut -c3-8)
}
