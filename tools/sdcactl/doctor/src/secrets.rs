// SPDX-License-Identifier: GPL-2.0

//! What identifies a machine or its owner, and must stay out of a bundle.
//!
//! A bundle holds only audio facts, so none of this belongs there. A driver, a path or a table may
//! repeat it all the same.

use crate::root::Root;

const MARK: &str = "[removed]";

/// A user may be called jack. Removing these words would spoil the facts, and so give the name away.
const OWN_WORDS: [&str; 20] = [
    "amd",
    "amplifier",
    "audio",
    "card",
    "debian",
    "failed",
    "firmware",
    "headphones",
    "hid",
    "intel",
    "jack",
    "lib",
    "linux",
    "microphone",
    "microphones",
    "ready",
    "sdca",
    "sdw",
    "sof",
    "speakers",
];

pub(crate) struct Secrets {
    /// Serial numbers and keys, which are removed wherever they occur.
    serials: Vec<String>,
    /// Names, which are removed where they are whole words.
    names: Vec<String>,
}

impl Secrets {
    pub(crate) fn of(root: &Root) -> Self {
        let mut files = vec!["/etc/machine-id".to_owned()];
        let dmi = root.list("/sys/class/dmi/id").into_iter();
        let dmi = dmi.filter(|name| {
            ["_serial", "_uuid", "_asset_tag"]
                .iter()
                .any(|e| name.ends_with(e))
        });
        files.extend(dmi.map(|name| format!("/sys/class/dmi/id/{name}")));
        let mut serials: Vec<_> = files.iter().filter_map(|file| root.text(file)).collect();
        // The Windows key is what follows the two headers of the MSDM table.
        let table = root
            .bytes(&format!("{}/MSDM", firmware::LIVE_TABLES))
            .unwrap_or_default();
        serials.extend(
            table
                .get(56..)
                .map(|key| String::from_utf8_lossy(key).into()),
        );
        // Firmware is full of placeholders such as "0" and "Default string".
        serials.retain(|s| s.len() >= 5 && s.contains(|c: char| c.is_ascii_digit() && c != '0'));

        let hosts = ["/proc/sys/kernel/hostname", "/etc/hostname"].map(|file| root.text(file));
        let mut names = Vec::new();
        for host in hosts.iter().flatten() {
            names.extend([host, host.split('.').next().unwrap_or_default()].map(String::from));
        }
        for account in root.text("/etc/passwd").unwrap_or_default().lines() {
            let fields: Vec<_> = account.split(':').collect();
            if let [login, _, id, _, about, ..] = fields[..] {
                if id.parse().is_ok_and(|id: u32| id >= 1000 && id != 65534) {
                    names.extend(about.split([',', ' ']).chain([login]).map(String::from));
                }
            }
        }
        names.extend(root.list("/home"));
        names.retain(|name| name.len() > 1 && !OWN_WORDS.contains(&&*name.to_lowercase()));
        names.sort_by_key(|name| std::cmp::Reverse(name.len()));
        Self { serials, names }
    }

    pub(crate) fn remove_from_text(&self, text: &str) -> String {
        let mut text = text.to_owned();
        let serials = self.serials.iter().map(|serial| (serial, false));
        for (secret, is_word) in serials.chain(self.names.iter().map(|name| (name, true))) {
            let (lower, secret) = (text.to_ascii_lowercase(), secret.to_ascii_lowercase());
            for (start, _) in lower.rmatch_indices(&secret) {
                let end = start + secret.len();
                let is_within = lower[..start].ends_with(char::is_alphanumeric)
                    || lower[end..].starts_with(char::is_alphanumeric);
                if !(is_word && is_within) {
                    text.replace_range(start..end, MARK);
                }
            }
        }
        // An account may come from the network, or have one of our own words for its name.
        let mut pieces = text.split("/home/");
        let start = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(start, |all, piece| {
            format!(
                "{all}/home/{MARK}{}",
                piece.trim_start_matches(|c| c != '/' && c != ' ')
            )
        })
    }

    /// Overwrites the serial numbers in AML, which keeps its length.
    pub(crate) fn remove_from_aml(&self, aml: &mut [u8]) {
        for serial in self.serials.iter().map(String::as_bytes) {
            for start in 0..(aml.len() + 1).saturating_sub(serial.len()) {
                let place = &mut aml[start..start + serial.len()];
                if place.eq_ignore_ascii_case(serial) {
                    place.fill(b'X');
                }
            }
        }
    }
}
