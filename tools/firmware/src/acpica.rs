// SPDX-License-Identifier: GPL-2.0

//! Runs ACPICA's programs.

use crate::{limits, text, Error};
use std::{
    fs::{self, File},
    io::{self, ErrorKind},
    path::Path,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

/// Runs `command` in `folder`, and returns all that it printed.
pub(crate) fn run(command: &mut Command, folder: &Path, time: Duration) -> io::Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let log = folder.join("log");
    let output = File::create(&log)?;
    command
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(output);
    let mut child = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => io::Error::other(format!(
            "{program} is needed but not installed; it is in the package acpica-tools (acpica on Arch Linux and openSUSE)"
        )),
        _ => io::Error::other(format!("cannot run {program}: {error}")),
    })?;
    let deadline = Instant::now() + time;
    loop {
        if child.try_wait()?.is_some() {
            return Ok(String::from_utf8_lossy(&fs::read(log)?).into_owned());
        }
        if Instant::now() > deadline {
            child.kill()?;
            child.wait()?;
            let seconds = time.as_secs();
            return Err(io::Error::other(format!(
                "{program} did not finish in {seconds} s"
            )));
        }
        thread::sleep(Duration::from_millis(3));
    }
}

/// What `iasl` made of a source file.
pub(crate) struct Compiled {
    /// One table for each definition block.
    pub(crate) aml: Vec<u8>,
    /// The errors that it was told to overlook.
    pub(crate) errors: Option<String>,
}

/// Compiles `source`, which was read from `path`.
pub(crate) fn compile(source: &[u8], path: &Path) -> Result<Compiled, Error> {
    let attempt =
        |source: &[u8]| iasl(source, path).map_err(|error| Error::new(path.display(), error));
    let mut outcome = attempt(source)?;
    // A shell prompt or a covering note may stand above the source. Blank lines in their place
    // keep the line numbers.
    if let (Err(_), Some(start @ 1..)) = (&outcome, text::find_line(source, "DefinitionBlock")) {
        let lines = source[..start].split_inclusive(|&byte| byte == b'\n');
        let mut trimmed = Vec::new();
        for line in lines {
            let is_directive = [&b"#define"[..], b"#include"]
                .iter()
                .any(|word| line.starts_with(word));
            trimmed.extend(if is_directive { line } else { b"\n" });
        }
        trimmed.extend(&source[start..]);
        outcome = attempt(&trimmed)?;
    }
    outcome.map_err(|errors| {
        Error::new(
            path.display(),
            format_args!("iasl cannot compile it:\n{errors}"),
        )
    })
}

fn iasl(source: &[u8], path: &Path) -> io::Result<Result<Compiled, String>> {
    const COPY: &str = "source.asl";
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join(COPY), source)?;
    let home = std::path::absolute(path)?;
    let mut command = Command::new("iasl");
    // Disassembled firmware seldom compiles cleanly, so errors are overlooked with -f.
    command.args(["-f", "-vs", "-ve", "-vi", "-p", "out", "-I"]);
    command.arg(home.parent().unwrap_or(&home)).arg(COPY);
    let log = run(&mut command, folder.path(), limits::COMPILE_TIME)?;

    let errors: Vec<_> = log
        .lines()
        .filter(|line| line.contains("Error ") || line.starts_with("Could not"))
        .collect();
    let is_broken = errors
        .iter()
        .any(|line| line.contains("syntax error") || line.contains("Could not open"));
    let shown = errors
        .iter()
        .take(5)
        .map(|line| format!("  {}", line.trim().replace(COPY, &path.to_string_lossy())));
    let shown = shown.collect::<Vec<_>>().join("\n");
    Ok(match fs::read(folder.path().join("out.aml")) {
        Ok(aml) if !is_broken && !aml.is_empty() => Ok(Compiled {
            aml,
            errors: (!errors.is_empty()).then_some(shown),
        }),
        _ if errors.is_empty() => Err(log.lines().take(5).collect::<Vec<_>>().join("\n")),
        _ => Err(shown),
    })
}
