// SPDX-License-Identifier: GPL-2.0

//! Finds the IDs that a file cites and that no rule has.

use crate::rules::{Kind, Rule};

/// Returns each undefined ID in `text`, after the number of its line.
pub(crate) fn undefined<'a>(text: &'a str, rules: &[Rule<'_>]) -> Vec<(usize, &'a str)> {
    let is_undefined = |word: &&str| match Kind::of(word) {
        None => false,
        // Names such as UTF-8 have this form too, so only the family tells them apart.
        Some(Kind::Spdif) if !rules.iter().any(|rule| family(rule.id) == family(word)) => false,
        Some(_) => !rules.iter().any(|rule| rule.id == *word),
    };
    let mut found = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let words = line.split(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_');
        let words = words.map(|word| word.trim_matches('-'));
        found.extend(words.filter(is_undefined).map(|word| (number, word)));
    }
    found
}

fn family(id: &str) -> &str {
    id.split_once('-').map_or(id, |(family, _)| family)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_of_any_kind_is_found_and_other_names_are_not() {
        let page = "- ``FS-H1`` (stated): A.\n- ``DIG-1`` (stated): B.\n- ``X1`` (inferred): C.";
        let text = "FS-H1, DIG-1 and X1 in UTF-8, X004, CX11 or MAX_X2.\n\
                    (FS-H2, NEW-D1), ``DIG-2``, X2's \"POP\"";
        assert_eq!(
            undefined(text, &crate::rules::parse(page).unwrap()),
            ["FS-H2", "NEW-D1", "DIG-2", "X2", "POP"].map(|id| (2, id))
        );
    }
}
