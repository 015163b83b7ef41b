// SPDX-License-Identifier: GPL-2.0

//! Every parser of text: encodings, listings, ASL, ACPICA's output, scenarios and commands.

#![no_main]

use firmware::{acpidump, acpiexec, prune, text};
use model::{codec, scenario};

/// Messages go to terminals and to the kernel log.
fn assert_harmless(error: impl ToString) {
    let message = error.to_string();
    assert!(
        !message.chars().any(|c| c.is_control() && c != '\n'),
        "{message:?}"
    );
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let normal = text::normalise(bytes);
    assert!(!normal.contains(&b'\r'));
    match acpidump::parse(&normal, "input") {
        Ok(tables) => assert!(tables
            .iter()
            .all(|table| table.bytes().len() < normal.len())),
        Err(error) => assert_harmless(error),
    }
    if let Some(pruned) = prune::to_audio(&normal) {
        let lines = |text: &[u8]| text.iter().filter(|&&byte| byte == b'\n').count();
        assert!(lines(&pruned) <= lines(&normal) + 1);
    }
    if let Err(error) = scenario::Scenario::parse(bytes) {
        assert_harmless(error);
    }

    let text = String::from_utf8_lossy(bytes);
    acpiexec::parse(&text);
    for line in text.lines().take(4) {
        if let Err(error) = scenario::Command::parse(line) {
            assert_harmless(error);
        }
        if let Some(Err(error)) = codec::Command::parse(line) {
            assert_harmless(error);
        }
    }
});
