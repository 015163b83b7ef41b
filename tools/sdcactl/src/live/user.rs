// SPDX-License-Identifier: GPL-2.0

//! The person at the terminal, who may press Ctrl-C or close it at any time.

use anyhow::{ensure, Result};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use std::{
    io::{self, Write},
    sync::{
        atomic::{AtomicBool, Ordering},
        mpsc::{self, RecvTimeoutError},
        Arc,
    },
    thread,
    time::Duration,
};

/// Prints a line. A terminal that has gone must not keep the parts from going back.
pub(crate) fn say(line: &str) {
    let _ = writeln!(io::stdout(), "{line}");
}

pub(crate) struct User {
    has_interrupted: Arc<AtomicBool>,
}

impl User {
    /// From now on, a signal to stop only shows in [`Self::check`].
    pub(crate) fn new() -> Result<Self> {
        let has_interrupted = Arc::default();
        for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT] {
            signal_hook::flag::register(signal, Arc::clone(&has_interrupted))?;
        }
        Ok(Self { has_interrupted })
    }

    /// Fails if the user wants to stop.
    pub(crate) fn check(&self) -> Result<()> {
        ensure!(!self.has_interrupted.load(Ordering::Relaxed), "interrupted");
        Ok(())
    }

    /// Waits for a line, and returns `None` at the end of the input.
    pub(crate) fn line(&self) -> Result<Option<String>> {
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(io::stdin().lines().next().and_then(Result::ok)));
        loop {
            self.check()?;
            match receiver.recv_timeout(Duration::from_millis(100)) {
                Err(RecvTimeoutError::Timeout) => {}
                line => return Ok(line.ok().flatten()),
            }
        }
    }

    /// Asks for something to be done. Returns false if the user skips it.
    pub(crate) fn request(&self, what: &str) -> Result<bool> {
        say(&format!("{what} Then press Enter, or type s to skip this."));
        Ok(self.line()?.is_some_and(|line| line.trim().is_empty()))
    }

    /// Asks a question, and returns `None` if the input ends first.
    pub(crate) fn ask(&self, question: &str) -> Result<Option<bool>> {
        loop {
            say(&format!("{question} [y/n]"));
            match self.line()?.map(|l| l.trim().to_lowercase()).as_deref() {
                None => return Ok(None),
                Some("y" | "yes") => return Ok(Some(true)),
                Some("n" | "no") => return Ok(Some(false)),
                Some(_) => {}
            }
        }
    }
}
