// SPDX-License-Identifier: GPL-2.0

//! Archives and compressed files.

#![no_main]

use firmware::archive::{Contents, Unpacker};
use std::path::{Component, Path};

const LIMIT: usize = 1 << 20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Unpacker::new(LIMIT).unpack(bytes, Path::new("input")) {
        Ok(Contents::File(file)) => assert!(file.len() <= LIMIT),
        Ok(Contents::Members(members)) => {
            assert!(members.iter().map(|m| m.bytes.len()).sum::<usize>() <= LIMIT);
            let mut parts = members.iter().flat_map(|member| member.path.components());
            assert!(parts.all(|part| matches!(part, Component::Normal(_))));
        }
        Err(error) => assert!(!error
            .to_string()
            .contains(|c: char| c.is_control() && c != '\n')),
    }
});
