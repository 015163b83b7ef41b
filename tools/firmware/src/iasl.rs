// SPDX-License-Identifier: GPL-2.0

//! Has ACPICA's compiler turn ASL into tables, and reads its complaints.

use crate::{acpica, limits, prune, text, Error};
use std::{fs, io, path::Path, process::Command};

/// What `iasl` is told that the source is called.
const COPY: &str = "source.asl";
/// How many lines of its complaints are passed on.
const SHOWN: usize = 5;

/// What `iasl` made of a source file.
pub(crate) struct Compiled {
    /// One table for each definition block.
    pub(crate) aml: Vec<u8>,
    /// What had to be overlooked or left out.
    pub(crate) warning: Option<String>,
}

/// Why `iasl` made nothing that can be used.
struct Failure {
    errors: String,
    /// Whether the source was understood, and only a file that it includes is missing.
    is_understood: bool,
}

/// Compiles `source`, whose includes are in the folder `home`. Messages call it `path`.
pub(crate) fn compile(source: &[u8], path: &Path, home: &Path) -> Result<Compiled, Error> {
    let attempt =
        |source: &[u8]| run(source, path, home).map_err(|error| Error::new(path.display(), error));
    let mut failure = match attempt(source)? {
        Ok(compiled) => return Ok(compiled),
        Err(failure) => failure,
    };
    // A shell prompt or a covering note may stand above the source.
    let start = text::find_line(source, "DefinitionBlock").unwrap_or(0);
    let (above, block) = source.split_at(start);
    let source = [&directives(above), block].concat();
    if !failure.is_understood && start > 0 {
        failure = match attempt(&source)? {
            Ok(compiled) => return Ok(compiled),
            Err(failure) => failure,
        };
    }
    let is_firmware = text::contains(above, "Disassembl") || text::mentions_audio(block);
    if let Some(pruned) = is_firmware.then(|| prune::to_audio(&source)).flatten() {
        failure = match attempt(&pruned)? {
            Ok(Compiled { aml, .. }) => {
                let warning = format!(
                    "only its devices and their audio descriptions are read, \
                     because iasl cannot compile the rest:\n{}",
                    failure.errors
                );
                let warning = Some(warning);
                return Ok(Compiled { aml, warning });
            }
            Err(failure) => failure,
        };
    }
    Err(Error::new(
        path.display(),
        format_args!("iasl cannot compile it:\n{}", failure.errors),
    ))
}

/// Keeps the preprocessor's lines. The others become blank, so that line numbers stay true.
fn directives(text: &[u8]) -> Vec<u8> {
    let words = [
        "#define", "#undef", "#include", "#if", "#elif", "#else", "#endif",
    ];
    let mut kept = Vec::new();
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let start = line.trim_ascii_start();
        let is_kept =
            kept.ends_with(b"\\\n") || words.iter().any(|word| start.starts_with(word.as_bytes()));
        kept.extend(if is_kept { line } else { b"\n" });
    }
    kept
}

/// Whether the line is like `source.asl(7) : error    6126 - syntax error`. The word's case
/// depends on the style of message.
fn is_error(line: &str) -> bool {
    let words = line.split_whitespace();
    let mut pairs = words.clone().zip(words.skip(1));
    line.starts_with("Could not")
        || pairs
            .any(|(word, code)| word.eq_ignore_ascii_case("error") && code.parse::<u16>().is_ok())
}

fn run(source: &[u8], path: &Path, home: &Path) -> io::Result<Result<Compiled, Failure>> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join(COPY), source)?;
    let mut command = Command::new("iasl");
    // Disassembled firmware seldom compiles cleanly, so errors are overlooked with -f.
    command.args(["-f", "-vs", "-ve", "-vi", "-p", "out", "-I"]);
    command
        .arg(std::path::absolute(Path::new(".").join(home))?)
        .arg(COPY);
    let log = acpica::run(&mut command, folder.path(), limits::COMPILE_TIME)?;

    let mut errors: Vec<_> = log.lines().filter(|line| is_error(line)).collect();
    let mentions = |words| errors.iter().any(|line| line.contains(words));
    // With -f, iasl writes a table even if part of the source could not be included.
    let (is_syntax, is_partial) = (mentions("syntax error"), mentions("Could not open"));
    errors.retain(|line| !line.contains("Compiler aborting"));
    errors.dedup();
    let errors = (!errors.is_empty()).then(|| quote(errors, path));
    Ok(match fs::read(folder.path().join("out.aml")) {
        Ok(aml) if !is_syntax && !is_partial && !aml.is_empty() => Ok(Compiled {
            aml,
            warning: errors.map(|errors| format!("read in spite of errors from iasl:\n{errors}")),
        }),
        _ => Err(Failure {
            errors: errors.unwrap_or_else(|| quote(log.lines(), path)),
            is_understood: is_partial && !is_syntax,
        }),
    })
}

/// Indents the first of `lines`, and gives the source its own name in them.
fn quote<'a>(lines: impl IntoIterator<Item = &'a str>, path: &Path) -> String {
    let lines = lines
        .into_iter()
        .map(str::trim)
        .filter(|line| !line.is_empty());
    let quoted = lines.take(SHOWN).map(|line| match line.strip_prefix(COPY) {
        Some(rest) => format!("  {}{rest}", path.display()),
        None => format!("  {line}"),
    });
    quoted.collect::<Vec<_>>().join("\n")
}
