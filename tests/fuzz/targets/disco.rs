// SPDX-License-Identifier: GPL-2.0

//! AML, through the DisCo reader and `extract`, into the class logic and the model.

#![no_main]

#[path = "../../../tools/firmware/tests/firmware/invariants.rs"]
mod invariants;

libfuzzer_sys::fuzz_target!(|aml: &[u8]| {
    invariants::check(aml);
});
