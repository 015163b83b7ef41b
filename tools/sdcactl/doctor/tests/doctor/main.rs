// SPDX-License-Identifier: GPL-2.0

//! Tests of the doctor, on made-up machines and on files. `tests/suites/doctor.sh` has real ones.

mod bundle;
mod files;
mod live;
mod tree;

use doctor::Examination;
use serde_json::Value;
use std::path::{Path, PathBuf};

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../..")
        .join(path)
}

fn codes<'a>(report: &'a Value, list: &str) -> Vec<&'a str> {
    let findings = report[list].as_array().unwrap().iter();
    findings
        .map(|finding| finding["code"].as_str().unwrap())
        .collect()
}

/// Checks the code of each finding, and that the first one says `words`.
#[track_caller]
fn assert_finds(examination: &Examination, expected: &[&str], words: &str) {
    let diagnosis = examination.diagnose();
    let text = diagnosis.to_string();
    assert_eq!(codes(&diagnosis.json(), "findings"), expected, "{text}");
    assert_eq!(diagnosis.is_well(), expected.is_empty());
    let first = text.split("\nAlso: ").next().unwrap();
    assert!(first.contains(words), "{text}");
}
