// SPDX-License-Identifier: GPL-2.0

//! Reads the length of an input report from a USB HID report descriptor.

/// Returns the length of the input report that starts with `first`, or 0 if there is no such one.
pub(super) fn input_length(mut descriptor: &[u8], first: u8) -> usize {
    const INPUT: u8 = 0x80;
    const REPORT_SIZE: u8 = 0x74;
    const REPORT_ID: u8 = 0x84;
    const REPORT_COUNT: u8 = 0x94;
    const PUSH: u8 = 0xa4;
    const POP: u8 = 0xb4;
    const LONG_ITEM: u8 = 0xfe;

    #[derive(Clone, Copy, Default)]
    struct Globals {
        size: u32,
        count: u32,
        id: Option<u32>,
    }

    let mut now = Globals::default();
    let mut stack = [now; 4];
    let (mut bits, mut has_id) = (0u32, false);
    while let Some((&prefix, rest)) = descriptor.split_first() {
        let length = match (prefix, prefix & 3) {
            (LONG_ITEM, _) => rest
                .first()
                .map_or(2, |&length| usize::from(length).saturating_add(2)),
            (_, 3) => 4,
            (_, length) => length.into(),
        };
        let Some((data, rest)) = rest.split_at_checked(length) else {
            break;
        };
        descriptor = rest;
        let value = data
            .iter()
            .rev()
            .fold(0, |value, &byte| (value << 8) | u32::from(byte));
        match prefix & !3 {
            REPORT_SIZE => now.size = value,
            REPORT_COUNT => now.count = value,
            REPORT_ID => now.id = Some(value),
            PUSH => {
                let [a, b, c, _] = stack;
                stack = [now, a, b, c];
            }
            POP => {
                let [a, b, c, d] = stack;
                (now, stack) = (a, [b, c, d, a]);
            }
            INPUT if now.id.is_none_or(|id| id == u32::from(first)) => {
                bits = bits.saturating_add(now.size.saturating_mul(now.count));
                has_id |= now.id.is_some();
            }
            _ => {}
        }
    }
    (bits.div_ceil(8) as usize).saturating_add(has_id.into())
}
