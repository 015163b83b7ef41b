// SPDX-License-Identifier: GPL-2.0

//! Lists each rule with the tests that cover it, from the tags in the checkout's tests.

mod report;
mod rules;
mod tags;

use report::Report;
use std::{
    fs,
    io::{self, Write},
    path::Path,
    process::ExitCode,
};
use tags::Language;

const MANUAL: &str = "Documentation/conformance.rst";
const GUEST_SUITES: &str = "tools/guest/tests";
/// Where the rules are stated, for those who have that beside their checkout.
const REFERENCES: &str = "../shared/reference";

fn read(path: &Path) -> Result<String, String> {
    fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))
}

/// Adds the tags of every file under `folder`, which is relative to `top`.
fn gather(top: &Path, folder: &Path, report: &mut Report<'_>) -> Result<(), String> {
    let entries = fs::read_dir(top.join(folder)).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|error| format!("{}: {error}", folder.display()))?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = folder.join(entry.file_name());
        let language = match path.extension().and_then(|extension| extension.to_str()) {
            Some("rs") => Language::Rust,
            Some("sh") => Language::Shell {
                is_suite: folder == Path::new(GUEST_SUITES),
            },
            _ if entry.file_type().is_ok_and(|kind| kind.is_dir())
                && entry.file_name() != "target" =>
            {
                gather(top, &path, report)?;
                continue;
            }
            _ => continue,
        };
        for tag in tags::scan(&read(&entry.path())?, language) {
            report.add(&path.to_string_lossy(), &tag);
        }
    }
    Ok(())
}

/// Returns the listing and the problems.
fn run() -> Result<(String, Vec<String>), String> {
    let top = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let sets = rules::sets();
    let mut report = Report::new(&sets);
    for folder in ["rust", "tools"] {
        gather(&top, Path::new(folder), &mut report)?;
    }
    for set in &sets {
        let path = top.join(REFERENCES).join(set.reference);
        if path.exists() {
            let differences = set.differences(&read(&path)?).into_iter();
            report
                .problems
                .extend(differences.map(|id| {
                    format!("{id} is in only one of {} and this program", set.reference)
                }));
        }
    }
    let listing = report.finish(&read(&top.join(MANUAL))?);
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
