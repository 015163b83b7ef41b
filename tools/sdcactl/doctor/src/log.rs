// SPDX-License-Identifier: GPL-2.0

//! Reads a kernel log as `dmesg`, `journalctl` or a syslog file shows it.

/// How many lines about audio are kept, and how many characters of each.
const MOST_LINES: usize = 4096;
const LINE_LENGTH: usize = 400;

/// Returns a line without its quotation marks, level, time and host name, and whether it had a time.
fn strip(line: &str) -> (&str, bool) {
    let mut line = line.trim_start_matches(['>', ' ', '\t']).trim_end();
    let mut is_stamped = false;
    // `dmesg -r` and `dmesg -x` put the level first.
    if let Some((level, rest)) = line.strip_prefix('<').and_then(|l| l.split_once('>')) {
        line = if level.parse::<u8>().is_ok() {
            rest
        } else {
            line
        };
    } else if line.starts_with("kern  :") {
        line = line.get(15..).unwrap_or_default();
    }
    if let Some((before, rest)) = line.split_once(" kernel: ") {
        if !before.contains(": ") {
            (line, is_stamped) = (rest.trim_start(), true);
        }
    }
    // `dmesg --time-format iso`.
    if let Some((time, rest)) = line.split_once(' ') {
        if matches!(
            time.as_bytes(),
            [b'0'..=b'9', _, _, _, b'-', _, _, b'-', _, _, b'T', ..]
        ) {
            (line, is_stamped) = (rest.trim_start(), true);
        }
    }
    // The time may be followed by the number of the task.
    while let Some((time, rest)) = line.strip_prefix('[').and_then(|l| l.split_once(']')) {
        if !time.contains(|c: char| c.is_ascii_digit()) {
            break;
        }
        is_stamped |= time.contains(['.', ':']);
        line = rest.trim_start();
    }
    (line, is_stamped)
}

/// Splits a line into the driver and device that wrote it, and their message.
pub(crate) fn split(line: &str) -> (&str, &str) {
    line.split_once(": ").unwrap_or(("", line))
}

/// Returns the device that wrote a line, or the driver if it names no device.
pub(crate) fn device(line: &str) -> &str {
    split(line).0.rsplit(' ').next().unwrap_or_default()
}

/// Whether a line comes from SoundWire, its controllers, its codecs or their cards.
fn is_audio(line: &str) -> bool {
    const SOURCES: [&str; 8] = [
        "sdw",
        "soundwire",
        "sdca",
        "sof",
        "acp",
        "pci_ps",
        "cs42l43",
        "cs35l56",
    ];
    let (source, message) = split(line);
    let has = |word: &str| {
        let is_edge = |c: Option<char>| !c.is_some_and(char::is_alphanumeric);
        source.match_indices(word).any(|(at, _)| {
            is_edge(source[..at].chars().last())
                && is_edge(source[at + word.len()..].chars().next())
        })
    };
    let is_card = |name| source == "input" && message.starts_with(name);
    // A source is a driver and a device. Anything longer is prose, or another program's line.
    source.split(' ').count() <= 2 && SOURCES.into_iter().any(has)
        || message.starts_with("SDCA function")
        || ["sof-soundwire ", "amd-soundwire ", "sdca "]
            .into_iter()
            .any(is_card)
}

/// Returns the lines about audio, or `None` if the text is no kernel log.
///
/// Of a long log it keeps the beginning, where drivers probe, and the end.
pub(crate) fn parse(text: &str) -> Option<Vec<String>> {
    let (mut lines, mut is_log) = (Vec::new(), false);
    for (line, is_stamped) in text.lines().map(strip) {
        is_log |= is_stamped;
        if line.starts_with("Linux version ") {
            // A journal may hold several boots, of which the last counts.
            lines.clear();
        } else if is_audio(line) {
            is_log |= split(line).0.contains(' ');
            lines.push(line);
        }
    }
    if lines.len() > MOST_LINES {
        lines.drain(MOST_LINES / 2..lines.len() - MOST_LINES / 2);
    }
    let cut = |line: &str| line.chars().take(LINE_LENGTH).collect();
    is_log.then(|| lines.into_iter().map(cut).collect())
}

/// Returns the path below `/lib/firmware` of each firmware file that a line names.
pub(crate) fn firmware_files(line: &str) -> impl Iterator<Item = &str> {
    const ENDINGS: [&str; 5] = [".bin", ".ri", ".tplg", ".wmfw", ".dat"];
    let is_in_path = |c: char| c.is_ascii_alphanumeric() || "/._-+".contains(c);
    let words = split(line).1.split(move |c| !is_in_path(c));
    words
        .map(|word| {
            word.trim_end_matches('.')
                .trim_start_matches("/lib/firmware/")
        })
        .filter(|word| ENDINGS.iter().any(|ending| word.ends_with(ending)))
        .filter(|word| !word.starts_with('/') && !word.contains(".."))
}
