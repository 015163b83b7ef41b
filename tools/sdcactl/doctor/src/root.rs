// SPDX-License-Identifier: GPL-2.0

//! The files and programs of the machine that is examined.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::mpsc,
    thread,
    time::Duration,
};

/// The most that is read of a file or of a program's output.
const MOST_BYTES: u64 = 16 << 20;
/// How long a program may take. A driver that hangs takes `amixer` with it.
const PROGRAM_TIME: Duration = Duration::from_secs(30);

/// The folder that stands for `/`.
pub(crate) struct Root(PathBuf);

impl Root {
    pub(crate) fn new(folder: &Path) -> Self {
        Self(folder.into())
    }

    pub(crate) fn path(&self, path: &str) -> PathBuf {
        self.0.join(path.trim_start_matches('/'))
    }

    pub(crate) fn exists(&self, path: &str) -> bool {
        self.path(path).exists()
    }

    pub(crate) fn bytes(&self, path: &str) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let file = File::open(self.path(path))?;
        file.take(MOST_BYTES).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Returns a file's text, without the space at its end.
    pub(crate) fn text(&self, path: &str) -> Option<String> {
        let bytes = self.bytes(path).ok()?;
        Some(String::from_utf8_lossy(&bytes).trim_end().into())
    }

    /// Returns a number in sysfs, which is hexadecimal after `0x`.
    pub(crate) fn number(&self, path: &str) -> Option<u64> {
        let text = self.text(path)?;
        match text.strip_prefix("0x") {
            Some(digits) => u64::from_str_radix(digits, 16).ok(),
            None => text.parse().ok(),
        }
    }

    /// Returns the last name in the target of a symbolic link.
    pub(crate) fn link(&self, path: &str) -> Option<String> {
        let target = fs::read_link(self.path(path)).ok()?;
        Some(target.file_name()?.to_string_lossy().into())
    }

    /// Returns the names in a folder, sorted.
    pub(crate) fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let names = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }

    /// Runs a program. It gives the output, or else what the program complained of.
    pub(crate) fn run(
        &self,
        program: &str,
        arguments: &[&str],
    ) -> io::Result<Result<String, String>> {
        let program = match self.0 == Path::new("/") {
            true => program.into(),
            false => self.path("/usr/bin").join(program),
        };
        let mut command = Command::new(program);
        command
            .args(arguments)
            .env("LC_ALL", "C")
            .stdin(Stdio::null());
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let (output, errors) = (collect(child.stdout.take()), collect(child.stderr.take()));
        let Ok(output) = output.recv_timeout(PROGRAM_TIME) else {
            // It may be stuck in the kernel, so there is no waiting for it.
            child.kill()?;
            let seconds = PROGRAM_TIME.as_secs();
            return Err(io::Error::other(format!("no answer in {seconds} s")));
        };
        Ok(match child.wait()?.success() {
            true => Ok(output),
            false => Err(errors.recv_timeout(PROGRAM_TIME).unwrap_or_default()),
        })
    }
}

fn collect(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe?.take(MOST_BYTES).read_to_end(&mut bytes).ok()?;
        sender.send(String::from_utf8_lossy(&bytes).into()).ok()
    });
    receiver
}
