// SPDX-License-Identifier: GPL-2.0

//! Sets the tags against the rules.

use crate::{rules::RuleSet, tags::Tag};
use std::{collections::BTreeMap, fmt::Write};

/// The tests of each rule, and all that is wrong.
pub(crate) struct Report<'a> {
    sets: &'a [RuleSet],
    tests: BTreeMap<String, Vec<String>>,
    pub(crate) problems: Vec<String>,
}

impl<'a> Report<'a> {
    pub(crate) fn new(sets: &'a [RuleSet]) -> Self {
        let tests = sets
            .iter()
            .flat_map(|set| &set.ids)
            .map(|id| (id.clone(), Vec::new()))
            .collect();
        Self {
            sets,
            tests,
            problems: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, path: &str, tag: &Tag<'_>) {
        let mut complain = |problem: &str| {
            self.problems
                .push(format!("{path}:{}: {problem}", tag.line))
        };
        let name = match tag.test {
            Ok(name) => name,
            Err(problem) => return complain(problem),
        };
        for rule in &tag.rules {
            match self.tests.get_mut(*rule) {
                Some(tests) => tests.push(format!("{path}: {name}")),
                None => complain(&format!("there is no rule {rule:?}")),
            }
        }
    }

    /// Lists each rule with its tests, or else its reason in the `manual`, and then the counts.
    pub(crate) fn finish(&mut self, manual: &str) -> String {
        let (mut text, mut counts) = (String::new(), String::new());
        for set in self.sets {
            for id in &set.ids {
                let tests = &self.tests[id];
                let lines = match (tests.is_empty(), reason(manual, id)) {
                    (false, _) => tests.join("\n          "),
                    (true, Some(reason)) => format!("not covered: {reason}"),
                    (true, None) => {
                        self.problems
                            .push(format!("{id} has no test, and no reason in the manual"));
                        "not covered".into()
                    }
                };
                _ = writeln!(text, "{id:<9} {lines}");
            }
            let covered = set
                .ids
                .iter()
                .filter(|&id| !self.tests[id].is_empty())
                .count();
            if covered < set.minimum {
                self.problems
                    .push(format!("{} is below {}", set.counter, set.minimum));
            }
            _ = writeln!(counts, "{}={covered}/{}", set.counter, set.ids.len());
        }
        text + &counts
    }
}

/// Returns the definition of a rule's ID, as a term in a reStructuredText definition list.
fn reason(manual: &str, id: &str) -> Option<String> {
    let term = format!("``{id}``");
    let after = manual.lines().skip_while(|line| *line != term).skip(1);
    let lines: Vec<_> = after
        .take_while(|line| line.starts_with(' '))
        .map(str::trim)
        .collect();
    Some(lines.join(" ")).filter(|reason| !reason.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(rules: &[&str], minimum: usize, manual: &str) -> (String, Vec<String>) {
        let sets = [RuleSet {
            counter: "covered",
            reference: "",
            minimum,
            ids: vec!["A-H1".into(), "A-H2".into()],
        }];
        let mut report = Report::new(&sets);
        report.add(
            "a.rs",
            &Tag {
                line: 7,
                rules: rules.to_vec(),
                test: Ok("works"),
            },
        );
        (report.finish(manual), report.problems)
    }

    #[test]
    fn a_rule_without_a_test_needs_a_reason() {
        let listing = "A-H1      a.rs: works\nA-H2      not covered: Out of reach.\ncovered=1/2\n";
        assert_eq!(
            run(&["A-H1"], 1, "``A-H2``\n  Out of\n  reach.\n\nMore."),
            (listing.into(), vec![])
        );
        assert_eq!(
            run(&["A-H1"], 1, "``A-H2``\n\nMore.").1,
            ["A-H2 has no test, and no reason in the manual"]
        );
    }

    #[test]
    fn an_unknown_rule_and_a_low_count_are_problems() {
        let (_, problems) = run(&["A-H1", "A-H3"], 2, "``A-H2``\n  Out of reach.");
        assert_eq!(
            problems,
            ["a.rs:7: there is no rule \"A-H3\"", "covered is below 2"]
        );
    }
}
