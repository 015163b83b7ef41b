// SPDX-License-Identifier: GPL-2.0

//! Kernel logs, `alsa-info` reports and the facts in a bundle, through the rules of `doctor`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(examination) = doctor::Examination::of_text(bytes) else {
        return;
    };
    let diagnosis = examination.diagnose();
    for text in [diagnosis.to_string(), diagnosis.json().to_string()] {
        assert!(
            !text.contains(|c: char| c.is_control() && c != '\n'),
            "{text:?}"
        );
    }
    let _ = examination.override_table();
});
