// SPDX-License-Identifier: GPL-2.0

//! What a display's sink says of itself.

#![no_main]

use hda::fields::PcmCaps;
use hda_codec::{Eld, Limits};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(eld) = Eld::parse(bytes) else {
        return;
    };
    let is_plain = |c: char| c.is_ascii_graphic() || matches!(c, ' ' | '\t' | '\n');
    assert!(eld.to_string().chars().all(is_plain));
    let (formats, channels) = (PcmCaps(u32::MAX), 8);
    let limits = eld.narrow(Limits { formats, channels });
    assert!(limits.formats.has_rate(48_000) && limits.channels >= 2);
});
