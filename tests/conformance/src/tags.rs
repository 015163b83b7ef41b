// SPDX-License-Identifier: GPL-2.0

//! Finds the tags that tie tests to rules.

/// The two kinds of file that hold tests.
#[derive(Clone, Copy)]
pub(crate) enum Language {
    Rust,
    /// A shell script, and whether it is one of the guest suites.
    Shell {
        is_suite: bool,
    },
}

/// One tag.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Tag<'a> {
    /// Its line, from 1.
    pub(crate) line: usize,
    pub(crate) rules: Vec<&'a str>,
    /// The name of its test, or why it has none.
    pub(crate) test: Result<&'a str, &'static str>,
}

/// Returns the tags in a file.
pub(crate) fn scan(text: &str, language: Language) -> Vec<Tag<'_>> {
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let comment = match language {
        Language::Rust => "//",
        Language::Shell { .. } => "#",
    };
    let is_preamble = |line: &&&str| line.starts_with(comment) || line.starts_with("#[");
    let tags = lines.iter().enumerate().filter_map(|(at, line)| {
        let list = line
            .strip_prefix(comment)?
            .trim_start_matches(['/', '!', ' '])
            .strip_prefix("Rules:")?;
        let before = lines[..at].iter().rev().take_while(is_preamble);
        let preamble: Vec<_> = before
            .chain(lines[at..].iter().take_while(is_preamble))
            .copied()
            .collect();
        let item = lines[at..]
            .iter()
            .find(|line| !is_preamble(line))
            .copied()
            .unwrap_or("");
        let test = match language {
            Language::Rust => rust_test(&preamble, item),
            Language::Shell { is_suite } => shell_test(item).filter(|_| is_suite).ok_or(NO_TEST),
        };
        Some(Tag {
            line: at + 1,
            rules: list.split(',').map(str::trim).collect(),
            test,
        })
    });
    tags.collect()
}

const NO_TEST: &str = "the tag is not on a test";

fn rust_test<'a>(preamble: &[&str], item: &'a str) -> Result<&'a str, &'static str> {
    let name = item
        .strip_prefix("fn ")
        .and_then(|rest| rest.split_once('('));
    let (name, _) = name
        .filter(|_| preamble.contains(&"#[test]"))
        .ok_or(NO_TEST)?;
    let may_not_run = |line: &&str| {
        line.starts_with("#[ignore") || (line.starts_with("#[cfg_attr") && line.contains("ignore"))
    };
    match preamble.iter().any(may_not_run) {
        true => Err("the test is ignored"),
        false => Ok(name),
    }
}

fn shell_test(item: &str) -> Option<&str> {
    let (name, _) = item.split_once("()")?;
    (name.starts_with("test_") || name.starts_with("judge_")).then_some(name.trim_end())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tests_of(text: &str, language: Language) -> Vec<Result<&str, &'static str>> {
        scan(text, language)
            .into_iter()
            .map(|tag| tag.test)
            .collect()
    }

    #[test]
    fn a_tag_lists_its_rules_and_names_its_test() {
        let text =
            "\n    /// Rules: FS-H1, FS-D2\n    /// More.\n    #[test]\n    fn resets() {}\n";
        assert_eq!(
            scan(text, Language::Rust),
            [Tag {
                line: 2,
                rules: vec!["FS-H1", "FS-D2"],
                test: Ok("resets")
            }]
        );
    }

    #[test]
    fn only_a_rust_test_that_runs_counts() {
        for (text, complaint) in [
            ("/// Rules: A-H1\nfn helper() {}", NO_TEST),
            ("/// Rules: A-H1\n\n#[test]\nfn apart() {}", NO_TEST),
            ("//! Rules: A-H1", NO_TEST),
            (
                "/// Rules: A-H1\n#[test]\n#[ignore = \"slow\"]\nfn a() {}",
                "the test is ignored",
            ),
            (
                "#[ignore]\n/// Rules: A-H1\n#[test]\nfn a() {}",
                "the test is ignored",
            ),
        ] {
            assert_eq!(tests_of(text, Language::Rust), [Err(complaint)], "{text}");
        }
    }

    #[test]
    fn only_a_test_or_judge_in_a_suite_counts() {
        let text = &["test_a() {", "judge_b()", "setup() {"]
            .map(|f| format!("# Rules: A-H1\n{f}\n"))
            .concat();
        assert_eq!(
            tests_of(text, Language::Shell { is_suite: true }),
            [Ok("test_a"), Ok("judge_b"), Err(NO_TEST)]
        );
        assert_eq!(
            tests_of(text, Language::Shell { is_suite: false }),
            [Err(NO_TEST); 3]
        );
    }
}
