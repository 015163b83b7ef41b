// SPDX-License-Identifier: GPL-2.0

//! Runs ACPICA's programs.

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
