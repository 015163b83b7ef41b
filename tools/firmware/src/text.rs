// SPDX-License-Identifier: GPL-2.0

//! Undoes what editors and shells do to text.

/// Returns the text without byte-order marks or colours, with UTF-16 as UTF-8 and with Unix line
/// ends.
///
/// ASL and hex dumps are ASCII outside their comments, so a code page needs no decoding.
pub fn normalise(bytes: &[u8]) -> Vec<u8> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
        char::decode_utf16(units)
            .map(|c| c.unwrap_or('?'))
            .collect::<String>()
            .into_bytes()
    };
    let decoded = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => &utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => &utf16(bytes, u16::from_be_bytes),
        _ => bytes,
    };
    let mut text = Vec::with_capacity(decoded.len());
    let mut rest = decoded;
    loop {
        while let Some(after) = after_colour(rest) {
            rest = after;
        }
        rest = match rest {
            [] => return text,
            // A byte-order mark, or the end-of-file mark of DOS.
            [0xef, 0xbb, 0xbf, rest @ ..] | [0x1a, rest @ ..] => rest,
            // CRLF, which gains a second CR if it is converted twice.
            [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..] => &rest[1..],
            // Web pages turn indentation into no-break spaces.
            [0xc2, 0xa0, rest @ ..] => {
                text.push(b' ');
                rest
            }
            [byte, rest @ ..] => {
                text.push(if *byte == b'\r' { b'\n' } else { *byte });
                rest
            }
        };
    }
}

/// Steps over a code such as `ESC [ 1;32 m`, which the log of a terminal keeps.
fn after_colour(text: &[u8]) -> Option<&[u8]> {
    let code = text.strip_prefix(b"\x1b[")?;
    let end = code
        .iter()
        .position(|byte| !matches!(byte, b'0'..=b'9' | b';'))?;
    code[end..].strip_prefix(b"m")
}

/// Whether `word` occurs, in any letter case.
pub(crate) fn contains(text: &[u8], word: &str) -> bool {
    let mut places = text.windows(word.len());
    places.any(|place| place.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether source or AML has a key of SoundWire or of SDCA.
pub(crate) fn mentions_audio(text: &[u8]) -> bool {
    contains(text, "mipi-sd")
}

/// Returns the offset of the first line that begins with `word`, in any letter case.
pub(crate) fn find_line(text: &[u8], word: &str) -> Option<usize> {
    let mut offset = 0;
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let start = line.trim_ascii_start().get(..word.len());
        if start.is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes())) {
            return Some(offset);
        }
        offset += line.len();
    }
    None
}
