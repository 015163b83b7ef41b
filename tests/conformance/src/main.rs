// SPDX-License-Identifier: GPL-2.0

//! Lists each rule with the tests that cover it, from the tags in the checkout's tests, and checks
//! that the manual defines every ID that the checkout cites.

mod citations;
mod manual;
mod report;
mod rules;
mod tags;

use manual::Manual;
use report::Report;
use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};
use tags::Language;

const RULES: &str = "Documentation/rules.rst";
const MANUAL: &str = "Documentation/conformance.rst";
const GUEST_SUITES: &str = "tests/suites";
/// The folders that hold no source, and this program's own, whose tests make up IDs.
const SKIPPED: [&str; 4] = [".git", "out", "target", "conformance"];

fn read(path: &Path) -> Result<String, String> {
    let bytes = fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    // A file that is not text cites nothing.
    Ok(String::from_utf8(bytes).unwrap_or_default())
}

/// Returns the files under `folder`, in order. It and they are relative to `top`.
fn files(top: &Path, folder: &Path) -> Result<Vec<PathBuf>, String> {
    let entries = fs::read_dir(top.join(folder)).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|error| format!("{}: {error}", folder.display()))?;
    entries.retain(|entry| !SKIPPED.iter().any(|&name| entry.file_name() == name));
    entries.sort_by_key(fs::DirEntry::file_name);
    let mut found = Vec::new();
    for entry in entries {
        let path = folder.join(entry.file_name());
        match entry.file_type() {
            Ok(kind) if kind.is_dir() => found.extend(files(top, &path)?),
            Ok(kind) if kind.is_file() => found.push(path),
            _ => {}
        }
    }
    Ok(found)
}

/// Returns the language of a file that may hold tests.
fn language(path: &Path) -> Option<Language> {
    match path.extension()?.to_str()? {
        "rs" => Some(Language::Rust),
        "sh" => Some(Language::Shell {
            is_suite: path.parent()?.ends_with(GUEST_SUITES),
        }),
        _ => None,
    }
}

/// Returns the listing and the problems.
fn run() -> Result<(String, Vec<String>), String> {
    let top = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let (rules, manual) = (read(&top.join(RULES))?, read(&top.join(MANUAL))?);
    let rules = rules::parse(&rules).map_err(|fault| format!("{RULES}: {fault}"))?;
    let manual = Manual::parse(&manual).map_err(|fault| format!("{MANUAL}: {fault}"))?;
    let mut report = Report::new(&rules);
    for path in files(&top, Path::new(""))? {
        let (name, text) = (path.to_string_lossy(), read(&top.join(&path))?);
        if let Some(language) = language(&path) {
            for tag in tags::scan(&text, language) {
                report.add(&name, &tag);
            }
        }
        for (line, id) in citations::undefined(&text, &rules) {
            let problem = format!("{name}:{line}: {id} is not in {RULES}");
            report.problems.push(problem);
        }
    }
    let listing = report.finish(&manual);
    Ok((listing, report.problems))
}

fn main() -> ExitCode {
    let (listing, problems) = run().unwrap_or_else(|problem| (String::new(), vec![problem]));
    // A reader such as `head` may leave early.
    _ = io::stdout().write_all(listing.as_bytes());
    for problem in &problems {
        eprintln!("conformance: {problem}");
    }
    ExitCode::from(u8::from(!problems.is_empty()))
}
