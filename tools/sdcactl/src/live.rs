// SPDX-License-Identifier: GPL-2.0

//! What `sdcactl try` and `sdcactl record` do to the running machine.

pub(crate) mod bus;
pub(crate) mod drivers;
pub(crate) mod recorder;
pub(crate) mod user;

use anyhow::{ensure, Context, Result};
use doctor::Examination;
use recording::{Entry, Recording};
use std::{
    fs::{self, File, OpenOptions},
    io::Write,
    os::unix::{fs::MetadataExt, process::CommandExt},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

/// How long a program, a card or a chip may take.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

/// Fails unless the user is root, and the output can be written.
pub(crate) fn check_start(output: &Path) -> Result<()> {
    let is_root = fs::metadata("/proc/self").is_ok_and(|own| own.uid() == 0);
    ensure!(is_root, "this needs root; run it with sudo");
    crate::io::check_new(output)?;
    File::create_new(output)
        .and_then(|_| fs::remove_file(output))
        .with_context(|| format!("cannot write {output:?}"))
}

/// Writes a bundle, with a recording and the results of a trial if there are any.
pub(crate) fn write_bundle(
    output: &Path,
    mut recording: Option<Recording>,
    results: Option<&str>,
) -> Result<()> {
    let root = Path::new("/");
    let bundle = Examination::of_machine(root)?.bundle_with(root, &mut |scrub| {
        // Only the notes can hold a name. Elsewhere a short one would match some bytes.
        for entry in recording.iter_mut().flat_map(|r| &mut r.entries) {
            if let Entry::Note(_, text) = entry {
                *text = scrub(text);
            }
        }
        let recording = recording.iter().map(|r| ("recording.txt", r.to_string()));
        let results = results.map(|results| ("trial.txt", scrub(results)));
        recording.chain(results).collect()
    })?;
    crate::io::write_beside(&[], Some(output), &bundle)
}

/// Returns the text of one of the kernel's files, without its last line end.
pub(crate) fn read(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let bytes = fs::read(path).with_context(|| format!("cannot read {path:?}"))?;
    Ok(String::from_utf8_lossy(&bytes).trim_end().into())
}

/// Writes to one of the kernel's files. Truncating `kprobe_events` would delete others' probes.
pub(crate) fn write(path: impl AsRef<Path>, text: &str) -> Result<()> {
    let path = path.as_ref();
    (OpenOptions::new().append(true).open(path))
        .and_then(|mut file| file.write_all(text.as_bytes()))
        .with_context(|| format!("cannot write {text:?} to {path:?}"))
}

/// Returns the entries of a folder whose names begin with `prefix`, sorted.
pub(crate) fn list(folder: impl AsRef<Path>, prefix: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| name(path).starts_with(prefix));
    paths.sort();
    paths
}

/// Returns the last name in a path.
pub(crate) fn name(path: &Path) -> &str {
    (path.file_name().and_then(|name| name.to_str())).unwrap_or_default()
}

/// Asks `is_done` until it says yes, and returns false if that takes longer than `limit`.
pub(crate) fn wait(limit: Duration, mut is_done: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !is_done() {
        if start.elapsed() > limit {
            return false;
        }
        thread::sleep(Duration::from_millis(50));
    }
    true
}

/// Runs a program out of the reach of Ctrl-C, and returns its output.
pub(crate) fn run(program: &str, arguments: &[&str]) -> Result<Vec<u8>> {
    let limit = PATIENCE.as_secs().to_string();
    let mut command = Command::new("timeout");
    command.args(["-k", "5", &limit, program]).args(arguments);
    command.env("LC_ALL", "C").stdin(Stdio::null());
    let output = command.process_group(0).output();
    let output = output.context("cannot run timeout")?;
    let errors = String::from_utf8_lossy(&output.stderr);
    let cause = match errors.lines().last() {
        _ if output.status.code() == Some(124) => "it did not end",
        line => line.unwrap_or("it failed"),
    };
    ensure!(
        output.status.success(),
        "{program}: {}",
        cause.escape_debug()
    );
    Ok(output.stdout)
}
