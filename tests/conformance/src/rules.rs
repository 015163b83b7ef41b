// SPDX-License-Identifier: GPL-2.0

//! Reads the rules from the page of the manual that defines them.

/// What an ID stands for, which its form shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// An SDCA rule that binds the host, such as `FS-H4`.
    Host,
    /// An SDCA rule that binds the device, such as `FS-D4`.
    Device,
    /// A rule of HD Audio or IEC 60958, such as `DIG-3`.
    Spdif,
    /// A choice of this project, such as `X1` or `POP`. It needs no tagged test.
    Choice,
}

impl Kind {
    /// Returns `None` if `word` does not have the form of an ID.
    pub(crate) fn of(word: &str) -> Option<Self> {
        let is_number = |text: &str| {
            text.starts_with(|c| matches!(c, '1'..='9')) && text.chars().all(|c| c.is_ascii_digit())
        };
        let Some((family, rest)) = word.split_once('-') else {
            let is_choice = word == "POP" || word.strip_prefix('X').is_some_and(is_number);
            return is_choice.then_some(Self::Choice);
        };
        let (kind, number) = match rest.split_at_checked(1)? {
            ("H", number) => (Self::Host, number),
            ("D", number) => (Self::Device, number),
            _ => (Self::Spdif, rest),
        };
        let is_family = family.starts_with(|c: char| c.is_ascii_uppercase())
            && !family.contains(|c: char| c.is_ascii_lowercase());
        (is_family && is_number(number)).then_some(kind)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Rule<'a> {
    pub(crate) id: &'a str,
    pub(crate) kind: Kind,
}

/// Returns the rules in the order of the page, or the first fault in it.
pub(crate) fn parse(page: &str) -> Result<Vec<Rule<'_>>, String> {
    let mut rules = Vec::<Rule<'_>>::new();
    for line in page.lines() {
        let item = line.strip_prefix("- ``");
        let Some((id, rest)) = item.and_then(|item| item.split_once("``")) else {
            continue;
        };
        let kind = Kind::of(id).ok_or_else(|| format!("{id} does not have the form of an ID"))?;
        let text = [" (stated): ", " (inferred): "]
            .iter()
            .find_map(|mark| rest.strip_prefix(mark));
        if text.is_none_or(|text| text.trim().is_empty()) {
            return Err(format!("{id} needs a mark, stated or inferred, and a text"));
        }
        if rules.iter().any(|rule| rule.id == id) {
            return Err(format!("{id} is defined twice"));
        }
        rules.push(Rule { id, kind });
    }
    Ok(rules)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_form_of_an_id_gives_its_kind() {
        for (word, kind) in [
            ("FS-H4", Some(Kind::Host)),
            ("E0-D3", Some(Kind::Device)),
            ("DIG-3", Some(Kind::Spdif)),
            ("X12", Some(Kind::Choice)),
            ("POP", Some(Kind::Choice)),
            ("X004", None),
            ("FS-H", None),
            ("bold-1", None),
            ("1-2", None),
        ] {
            assert_eq!(Kind::of(word), kind, "{word}");
        }
    }

    #[test]
    fn a_rule_has_one_line_with_a_mark_and_a_text() {
        let line = "- ``A-H1`` (stated): So it is.\n";
        let (id, kind) = ("A-H1", Kind::Host);
        assert_eq!(
            parse(&format!("As ``A-H2`` says:\n\n{line}- A source.")),
            Ok(vec![Rule { id, kind }])
        );
        assert!(parse(&line.repeat(2)).is_err());
        assert!(parse("- ``A-H1`` So it is.").is_err());
        assert!(parse("- ``A-H1`` (inferred): ").is_err());
        assert!(parse("- ``A-Q1`` (stated): So it is.").is_err());
    }
}
