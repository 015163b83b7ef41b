// SPDX-License-Identifier: GPL-2.0

//! Reads what the driver needs of a USB HID report descriptor.

const INPUT: u8 = 0x80;
const OUTPUT: u8 = 0x90;
const LED_PAGE: u32 = 0x08;

/// The global items in force.
#[derive(Clone, Copy, Default)]
struct Globals {
    page: u32,
    size: u32,
    count: u32,
    id: Option<u32>,
}

/// Returns the length of the input report that starts with `first`, or 0 if there is no such one.
pub(super) fn input_length(descriptor: &[u8], first: u8) -> usize {
    let (mut bits, mut has_id) = (0u32, false);
    visit_fields(descriptor, INPUT, first, &mut |field| {
        bits = bits.saturating_add(field.size.saturating_mul(field.count));
        has_id |= field.id.is_some();
    });
    (bits.div_ceil(8) as usize).saturating_add(has_id.into())
}

/// The ID of an output report, if the descriptor numbers its reports.
pub(super) type ReportId = Option<u32>;

/// Returns the ID of the output report that starts with `first`, if that report sets LEDs.
pub(super) fn led_report(descriptor: &[u8], first: u8) -> Option<ReportId> {
    let mut found = None;
    visit_fields(descriptor, OUTPUT, first, &mut |field| {
        if field.page == LED_PAGE {
            found = Some(field.id);
        }
    });
    found
}

/// Calls `visit` for each main item of one kind in the report that starts with `first`.
fn visit_fields(mut descriptor: &[u8], kind: u8, first: u8, visit: &mut dyn FnMut(Globals)) {
    const USAGE_PAGE: u8 = 0x04;
    const REPORT_SIZE: u8 = 0x74;
    const REPORT_ID: u8 = 0x84;
    const REPORT_COUNT: u8 = 0x94;
    const PUSH: u8 = 0xa4;
    const POP: u8 = 0xb4;
    const LONG_ITEM: u8 = 0xfe;

    let mut now = Globals::default();
    let mut stack = [now; 4];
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
        // Only a long item has more than four bytes, and none of those is used.
        let value = u32::from_le_bytes([0, 1, 2, 3].map(|at| data.get(at).copied().unwrap_or(0)));
        match prefix & !3 {
            USAGE_PAGE => now.page = value,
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
            tag if tag == kind && now.id.is_none_or(|id| id == u32::from(first)) => visit(now),
            _ => {}
        }
    }
}
