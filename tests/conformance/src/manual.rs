// SPDX-License-Identifier: GPL-2.0

//! Reads what the manual admits: the rules that are met in part, and those that have no test.

use std::collections::BTreeMap;

/// The manual's explanation for each of some rules, by ID.
pub(crate) type Reasons<'a> = BTreeMap<&'a str, String>;

pub(crate) struct Manual<'a> {
    pub(crate) met_in_part: Reasons<'a>,
    pub(crate) exceptions: Reasons<'a>,
}

impl<'a> Manual<'a> {
    pub(crate) fn parse(page: &'a str) -> Result<Self, String> {
        Ok(Self {
            met_in_part: definitions(page, "Rules that are met in part")?,
            exceptions: definitions(page, "Exceptions")?,
        })
    }
}

/// Reads the definition list in one section. A term is one ID, or several with commas between.
fn definitions<'a>(page: &'a str, title: &str) -> Result<Reasons<'a>, String> {
    let mut lines = page.lines().skip_while(|line| *line != title).peekable();
    lines
        .nth(1)
        .ok_or_else(|| format!("there is no section {title:?}"))?;
    let mut reasons = Reasons::new();
    while let Some(term) = lines.next_if(|line| !line.starts_with("===")) {
        let mut reason = Vec::new();
        while let Some(line) = lines.next_if(|line| line.starts_with(' ')) {
            reason.push(line.trim());
        }
        if !term.is_empty() && !reason.is_empty() {
            let ids = term.split(',').map(|id| id.trim_matches([' ', '`']));
            reasons.extend(ids.map(|id| (id, reason.join(" "))));
        }
    }
    Ok(reasons)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_gives_only_its_own_terms() {
        let page = "One\n===\n\nText.\n\nA-H1, ``A-H2``\n  Out of\n  reach.\n\nA-H3\n\n\
                    Two\n===\n\nA-H4\n  Later.";
        let expected = ["A-H1", "A-H2"].map(|id| (id, "Out of reach.".to_string()));
        assert_eq!(definitions(page, "One"), Ok(expected.into()));
        assert!(definitions(page, "Three").is_err());
    }
}
