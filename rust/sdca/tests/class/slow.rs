// SPDX-License-Identifier: GPL-2.0

//! Runs the suite a second time, on hardware whose every delay lasts almost its limit.
//!
//! Prompt hardware is done before the driver first looks, so a wait that never repeats would pass.

use crate::rig::is_slow;
use std::{env, process::Command};

#[test]
fn every_test_passes_on_slow_hardware_too() {
    if is_slow() {
        return;
    }
    let mut suite = Command::new(env::current_exe().unwrap());
    let output = suite.arg("-q").env("SLOW", "1").output().unwrap();
    assert!(
        output.status.success(),
        "with SLOW=1:\n{}",
        String::from_utf8_lossy(&output.stdout)
    );
}
