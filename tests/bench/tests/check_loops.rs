// SPDX-License-Identifier: GPL-2.0

//! check-loops.sh, on the real source with faults planted in it.

#![cfg(target_arch = "x86_64")]

use std::{fs, path::Path, process::Command};

/// Checks a copy of iec958 with `old` replaced by `new` in `file`, and returns the complaints.
fn complaints(name: &str, file: &str, old: &str, new: &str) -> Vec<String> {
    let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("loops-{name}"));
    let succeeds = |command: &mut Command| assert!(command.status().unwrap().success());
    succeeds(
        Command::new("cp")
            .args(["-rT", "../../rust/iec958"])
            .arg(&copy),
    );
    let text = fs::read_to_string(copy.join(file)).unwrap();
    assert!(text.contains(old), "{file} no longer holds {old}");
    fs::write(copy.join(file), text.replacen(old, new, 1)).unwrap();
    succeeds(
        Command::new("rustc")
            .args(env!("KERNEL_FLAGS").split(' '))
            .args(["--crate-type=rlib", "--emit=obj", "-Awarnings", "iec958.rs"])
            .current_dir(&copy),
    );

    let output = Command::new("./check-loops.sh")
        .arg(copy.join("iec958.o"))
        .output()
        .unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    let failures = report
        .lines()
        .filter_map(|line| line.strip_prefix("FAIL loops: iec958::"));
    let failures: Vec<String> = failures.map(Into::into).collect();
    assert_eq!(output.status.success(), failures.is_empty(), "{report}");
    failures
}

#[track_caller]
fn assert_caught(complaints: Vec<String>, beginning: &str) {
    let all_expected = complaints.iter().all(|line| line.starts_with(beginning));
    assert!(all_expected && !complaints.is_empty(), "{complaints:?}");
}

#[test]
fn the_source_as_it_is_passes() {
    assert_eq!(complaints("clean", "iec958.rs", "", ""), [""; 0]);
}

#[test]
fn a_call_is_caught() {
    let (old, new) = ("(always)]\nconst fn place", "(never)]\nconst fn place");
    let complaints = complaints("call", "framer/scalar.rs", old, new);
    assert_caught(complaints, "framer::scalar::frame_shared_loop holds call");
}

#[test]
fn a_jump_out_of_the_assembly_is_caught() {
    let (old, new) = ("\"add rax, 8\",", "\"add rax, 8\", \"jc memcpy\",");
    let complaints = complaints("jump", "framer/x86.rs", old, new);
    assert_caught(complaints, "framer::x86::frame_avx2_loop jumps to memcpy");
}

#[test]
fn a_bounds_check_is_caught() {
    let (old, new) = (
        "out.store(frame.to_le()",
        "out.store(frame + u64::from(template[frame as usize])",
    );
    let complaints = complaints("bounds", "framer/scalar.rs", old, new);
    assert_caught(complaints, "framer::scalar::frame_shared_loop holds call");
}

#[test]
fn a_division_is_caught() {
    let (old, new) = (
        "out.store(frame.to_le()",
        "out.store(u64::MAX / (frame | 1)",
    );
    let complaints = complaints("division", "framer/scalar.rs", old, new);
    assert_caught(complaints, "framer::scalar::frame_shared_loop holds div");
}

#[test]
fn a_missing_loop_is_caught() {
    let (old, new) = ("fn frame_avx2_loop", "fn renamed");
    let new = format!("{new}() {{}}\n#[inline(always)]\nunsafe {old}");
    let complaints = complaints("missing", "framer/x86.rs", old, &new);
    assert_caught(complaints, "framer::x86::frame_avx2_loop has no loop");
}

#[test]
fn the_line_coder_is_caught() {
    let (old, new) = ("#[inline]\n    pub fn decode", "pub fn decode");
    let complaints = complaints("coder", "line.rs", old, new);
    assert_caught(complaints, "line::LineDecoder");
}
