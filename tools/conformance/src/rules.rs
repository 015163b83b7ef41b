// SPDX-License-Identifier: GPL-2.0

//! The IDs of the rules.

use std::collections::BTreeSet;

/// Each SDCA family, with how many device rules and how many host rules it has.
const SDCA: [(&str, u8, u8); 28] = [
    ("ADR", 3, 2),
    ("MBQ", 1, 3),
    ("DUAL", 2, 1),
    ("ACC", 1, 2),
    ("BUSY", 3, 2),
    ("INT", 2, 0),
    ("TERM", 2, 1),
    ("IT", 3, 2),
    ("CLU", 3, 1),
    ("FU", 4, 3),
    ("MU", 3, 1),
    ("SU", 2, 1),
    ("MFPU", 2, 2),
    ("GE", 9, 9),
    ("CS", 4, 2),
    ("CX", 1, 1),
    ("PDE", 8, 6),
    ("UMP", 4, 3),
    ("HID", 1, 1),
    ("SMPU", 1, 2),
    ("FS", 11, 6),
    ("E0", 3, 0),
    ("LOAD", 0, 8),
    ("CRE", 0, 6),
    ("RUN", 0, 3),
    ("PAU", 0, 2),
    ("RES", 0, 2),
    ("CLO", 0, 3),
];

/// Each HD Audio and IEC 60958 family, with how many rules it has.
const SPDIF: [(&str, u8); 5] = [("FMT", 3), ("LNK", 5), ("COD", 7), ("DIG", 7), ("IEC", 6)];

/// Rules that are counted together.
pub(crate) struct RuleSet {
    /// The name of the count in the report.
    pub(crate) counter: &'static str,
    /// The file in the reference folder that states them.
    pub(crate) reference: &'static str,
    /// The fewest that must have a test.
    pub(crate) minimum: usize,
    pub(crate) ids: Vec<String>,
}

/// Returns the sets, in the order of the report.
pub(crate) fn sets() -> [RuleSet; 2] {
    let numbered = |stem: String, count| (1..=count).map(move |number| format!("{stem}{number}"));
    let spdif: Vec<_> = SPDIF
        .iter()
        .flat_map(|&(family, count)| numbered(format!("{family}-"), count))
        .collect();
    let sdca = SDCA.iter().flat_map(|&(family, device, host)| {
        numbered(format!("{family}-D"), device).chain(numbered(format!("{family}-H"), host))
    });
    [
        RuleSet {
            counter: "spdif_rules_covered",
            reference: "hda-spdif.md",
            minimum: spdif.len(),
            ids: spdif,
        },
        RuleSet {
            counter: "rules_covered",
            reference: "sdca.md",
            minimum: 140,
            ids: sdca.collect(),
        },
    ]
}

impl RuleSet {
    /// Returns the IDs that are in only one of this set and its reference, which has them in bold.
    pub(crate) fn differences(&self, reference: &str) -> Vec<String> {
        let is_id = |word: &&str| {
            word.split_once('-').is_some_and(|(family, number)| {
                let is_family = family
                    .chars()
                    .all(|c| c.is_ascii_uppercase() || c.is_ascii_digit());
                is_family && number.trim_start_matches(['D', 'H']).parse::<u8>().is_ok()
            })
        };
        let stated: BTreeSet<_> = reference.split("**").filter(is_id).collect();
        let ours: BTreeSet<_> = self.ids.iter().map(String::as_str).collect();
        stated
            .symmetric_difference(&ours)
            .map(|id| id.to_string())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_are_73_device_rules_and_75_host_rules() {
        let [_, sdca] = sets();
        let count = |side| sdca.ids.iter().filter(|id| id.contains(side)).count();
        assert_eq!((count("-D"), count("-H")), (73, 75));
    }

    #[test]
    fn a_rule_that_either_side_lacks_is_a_difference() {
        let ids = vec!["A-H1".into(), "A-H2".into()];
        let set = RuleSet {
            counter: "",
            reference: "",
            minimum: 0,
            ids,
        };
        assert_eq!(
            set.differences("**A-H1** as B-H1 says, **bold-1**, **E0-D3**"),
            ["A-H2", "E0-D3"]
        );
    }
}
