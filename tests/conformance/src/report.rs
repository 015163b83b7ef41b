// SPDX-License-Identifier: GPL-2.0

//! Sets the tags against the rules.

use crate::{
    manual::Manual,
    rules::{Kind, Rule},
    tags::Tag,
};
use std::{collections::BTreeMap, fmt::Write};

/// The fewest SDCA rules that must have a test. Every S/PDIF rule must have one.
const SDCA_MINIMUM: usize = 140;
const SDCA: &[Kind] = &[Kind::Host, Kind::Device];
const SPDIF: &[Kind] = &[Kind::Spdif];

/// The tests of each rule, and all that is wrong.
pub(crate) struct Report<'a> {
    rules: &'a [Rule<'a>],
    tests: BTreeMap<&'a str, Vec<String>>,
    pub(crate) problems: Vec<String>,
}

impl<'a> Report<'a> {
    pub(crate) fn new(rules: &'a [Rule<'a>]) -> Self {
        Self {
            rules,
            tests: rules.iter().map(|rule| (rule.id, Vec::new())).collect(),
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
            match self.tests.iter_mut().find(|(id, _)| *id == rule) {
                Some((_, tests)) => tests.push(format!("{path}: {name}")),
                None => complain(&format!("there is no rule {rule:?}")),
            }
        }
    }

    /// Lists each rule with its tests and what the `manual` admits about it, and then the counts.
    pub(crate) fn finish(&mut self, manual: &Manual<'_>) -> String {
        for id in manual.met_in_part.keys().chain(manual.exceptions.keys()) {
            if !self.tests.contains_key(id) {
                self.problems
                    .push(format!("the manual lists {id:?}, which is no rule"));
            }
        }
        self.list(manual) + &self.counts(manual)
    }

    fn ids(&self, kinds: &'a [Kind]) -> impl Iterator<Item = &'a str> {
        let rules = self.rules.iter().filter(|rule| kinds.contains(&rule.kind));
        rules.map(|rule| rule.id)
    }

    fn list(&mut self, manual: &Manual<'_>) -> String {
        let mut text = String::new();
        for id in self.ids(SPDIF).chain(self.ids(SDCA)) {
            let mut lines = self.tests[id].clone();
            match (lines.is_empty(), manual.exceptions.get(id)) {
                (false, _) => {}
                (true, Some(reason)) => lines.push(format!("not covered: {reason}")),
                (true, None) => {
                    self.problems
                        .push(format!("{id} has no test, and no reason in the manual"));
                    lines.push("not covered".into());
                }
            }
            if let Some(reason) = manual.met_in_part.get(id) {
                lines.push(format!("met in part: {reason}"));
            }
            _ = writeln!(text, "{id:<9} {}", lines.join("\n          "));
        }
        text
    }

    fn counts(&mut self, manual: &Manual<'_>) -> String {
        let mut text = String::new();
        for (side, kinds) in [("host", &[Kind::Host]), ("device", &[Kind::Device])] {
            let (covered, total) = self.coverage(kinds);
            let ids = self.ids(kinds);
            let in_part = ids.filter(|id| manual.met_in_part.contains_key(id)).count();
            _ = writeln!(text, "{side}_rules_covered={covered}/{total}");
            _ = writeln!(text, "{side}_rules_met_in_part={in_part}");
        }
        for (counter, kinds, minimum) in [
            ("spdif_rules_covered", SPDIF, self.ids(SPDIF).count()),
            ("rules_covered", SDCA, SDCA_MINIMUM),
        ] {
            let (covered, total) = self.coverage(kinds);
            if covered < minimum {
                self.problems.push(format!("{counter} is below {minimum}"));
            }
            _ = writeln!(text, "{counter}={covered}/{total}");
        }
        text
    }

    /// Returns how many rules of these kinds have a test, and how many there are.
    fn coverage(&self, kinds: &'a [Kind]) -> (usize, usize) {
        let covered = self.ids(kinds).filter(|id| !self.tests[id].is_empty());
        (covered.count(), self.ids(kinds).count())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::manual::Reasons;

    const TOO_FEW: &str = "rules_covered is below 140";

    fn run(tagged: &[&str], in_part: &[&str], exceptions: &[&str]) -> (String, Vec<String>) {
        fn reasons<'a>(ids: &[&'a str]) -> Reasons<'a> {
            ids.iter().map(|&id| (id, "Hard.".into())).collect()
        }
        let rules = ["A-H1", "A-H2", "A-D1", "B-1", "X1"].map(|id| Rule {
            id,
            kind: Kind::of(id).unwrap(),
        });
        let mut report = Report::new(&rules);
        let tag = Tag {
            line: 7,
            rules: tagged.to_vec(),
            test: Ok("works"),
        };
        report.add("a.rs", &tag);
        let listing = report.finish(&Manual {
            met_in_part: reasons(in_part),
            exceptions: reasons(exceptions),
        });
        (listing, report.problems)
    }

    #[test]
    fn host_and_device_rules_are_counted_apart() {
        let (listing, problems) = run(&["A-H1", "A-D1", "B-1"], &["A-H1"], &["A-H2"]);
        assert_eq!(
            listing.lines().collect::<Vec<_>>(),
            [
                "B-1       a.rs: works",
                "A-H1      a.rs: works",
                "          met in part: Hard.",
                "A-H2      not covered: Hard.",
                "A-D1      a.rs: works",
                "host_rules_covered=1/2",
                "host_rules_met_in_part=1",
                "device_rules_covered=1/1",
                "device_rules_met_in_part=0",
                "spdif_rules_covered=1/1",
                "rules_covered=2/3",
            ]
        );
        assert_eq!(problems, [TOO_FEW]);
    }

    #[test]
    fn a_rule_without_a_test_needs_a_reason() {
        assert_eq!(
            run(&["A-H1", "A-D1", "B-1"], &["A-H2"], &[]).1,
            ["A-H2 has no test, and no reason in the manual", TOO_FEW]
        );
    }

    #[test]
    fn an_unknown_rule_and_a_low_count_are_problems() {
        assert_eq!(
            run(&["A-H1", "A-H2", "A-H3", "A-D1"], &["A-H4"], &["B-1"]).1,
            [
                "a.rs:7: there is no rule \"A-H3\"",
                "the manual lists \"A-H4\", which is no rule",
                "spdif_rules_covered is below 1",
                TOO_FEW
            ]
        );
    }
}
