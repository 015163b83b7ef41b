// SPDX-License-Identifier: GPL-2.0

//! Runs a scenario file against whichever driver is loaded.

use super::{
    audio, hardware,
    mixer::Mixer,
    streams::{default_device, Stream},
};
use crate::io;
use anyhow::{anyhow, bail, ensure, Context, Result};
use model::scenario::{Expectation, Scenario, StepKind};
use std::{
    fs::File,
    io::Read,
    path::Path,
    process::Command,
    sync::{
        atomic::{AtomicUsize, Ordering},
        Arc,
    },
    thread,
    time::{Duration, Instant},
};

/// More than any scenario may hold, so that an endless file is refused too.
const READ_LIMIT: u64 = 4 << 20;

/// More captured bytes than can be on their way to us: a buffer of 0.2 s.
const FRESH_BYTES: usize = 48000 * 4 / 5;

pub(super) fn load(path: &Path) -> Result<Scenario> {
    let mut text = Vec::new();
    File::open(path)
        .and_then(|file| file.take(READ_LIMIT).read_to_end(&mut text))
        .with_context(|| format!("cannot read {}", path.display()))?;
    if text.len() < READ_LIMIT as usize {
        text = firmware::text::normalise(&text);
    }
    Scenario::parse(&text).map_err(|error| anyhow!("{}: {error}", path.display()))
}

pub(super) fn run(path: &Path, scenario: &Scenario, timeout: Duration) -> Result<()> {
    hardware::text("card")?;
    let mut runner = Runner {
        timeout,
        log_start: log_end()?,
        mixer: Mixer::default(),
        players: Vec::new(),
        recorders: Vec::new(),
        heard: Arc::default(),
    };
    scenario.steps.iter().try_for_each(|step| {
        let done = runner.step(&step.kind);
        done.map_err(|error| anyhow!("{}: line {}: {error:#}", path.display(), step.line))
    })
}

struct Runner {
    timeout: Duration,
    /// The time stamp of the last kernel message before the scenario.
    log_start: f64,
    mixer: Mixer,
    players: Vec<Stream>,
    recorders: Vec<Stream>,
    heard: Arc<AtomicUsize>,
}

/// Whether an expectation holds and, if it does not yet, what was found.
type Verdict = Result<(), String>;

fn verdict(holds: bool, otherwise: impl FnOnce() -> String) -> Verdict {
    holds.then_some(()).ok_or_else(otherwise)
}

impl Runner {
    fn step(&mut self, step: &StepKind) -> Result<()> {
        match step {
            StepKind::Hardware(line) => io::print(hardware::send(line)?.as_bytes())?,
            StepKind::Wait(time) => thread::sleep(Duration::from_micros(time.0.into())),
            StepKind::Set { control, value } => self.mixer.set(control, value)?,
            StepKind::Play { device } => {
                let device =
                    device.map_or_else(|| default_device(&["speaker", "headphone"]), Ok)?;
                self.players.retain(|stream| stream.device != device);
                self.players.push(Stream::play(device)?);
            }
            StepKind::Record { device } => {
                let roles = ["microphone", "jack-microphone"];
                let device = device.map_or_else(|| default_device(&roles), Ok)?;
                self.recorders.retain(|stream| stream.device != device);
                self.recorders
                    .push(Stream::capture(device, self.heard.clone())?);
            }
            StepKind::Stop => self.stop()?,
            StepKind::Suspend => hardware::suspend()?,
            StepKind::Expect(expectation) => self.expect(expectation)?,
        }
        Ok(())
    }

    fn stop(&mut self) -> Result<()> {
        self.players.clear();
        if !std::mem::take(&mut self.recorders).is_empty() {
            hardware::send("feed none")?;
        }
        Ok(())
    }

    fn expect(&mut self, expectation: &Expectation) -> Result<()> {
        match expectation {
            Expectation::Control { control, value } => self.wait(|this| {
                let found = this.mixer.get(control)?;
                let all = found.iter().all(|channel| channel == &**value);
                let found = found.join(",");
                Ok(verdict(all || found == **value, || {
                    format!("'{control}' is {found}")
                }))
            }),
            Expectation::Sound { terminal } => self.listen(terminal.as_deref(), true),
            Expectation::Silence { terminal } => self.listen(terminal.as_deref(), false),
            Expectation::Capture => {
                let before = self.heard.load(Ordering::Relaxed);
                self.wait(|this| {
                    check_running(&mut this.recorders, "capture")?;
                    let fresh = this.heard.load(Ordering::Relaxed) - before > FRESH_BYTES;
                    Ok(verdict(fresh, || "the capture is silent".into()))
                })
            }
            Expectation::State { key, value } => self.wait(|_| {
                let status = hardware::text("status")?;
                let mut lines = status.lines();
                let found = lines.find_map(|line| line.strip_prefix(&**key)?.strip_prefix(' '));
                let found = found.with_context(|| format!("the status has no '{key}'"))?;
                Ok(verdict(found == &**value, || format!("{key} is {found}")))
            }),
            Expectation::Log(text) => self.wait(|this| {
                let log = kernel_log()?;
                let mut fresh = log.iter().filter(|(time, _)| *time > this.log_start);
                let found = fresh.any(|(_, message)| message.contains(&**text));
                Ok(verdict(found, || format!("the kernel log lacks '{text}'")))
            }),
            Expectation::NoViolations => {
                let violations = hardware::text("violations")?;
                ensure!(
                    violations.is_empty(),
                    "host rules were broken:\n{}",
                    violations.trim_end()
                );
                Ok(())
            }
        }
    }

    /// Waits for sound, or for 50 ms of silence, among frames played from now on.
    fn listen(&mut self, terminal: Option<&str>, want_sound: bool) -> Result<()> {
        hardware::send("record start")?;
        let outcome = self.wait(|this| {
            check_running(&mut this.players, "playback")?;
            let takes = audio::takes(terminal)?;
            let long = takes
                .iter()
                .any(|take| take.frames >= u64::from(take.rate) / 20);
            Ok(match takes.iter().find(|take| take.peak > 0) {
                Some(_) if want_sound => Ok(()),
                Some(take) => {
                    hardware::send("record start")?;
                    Err(format!("{} has sound", take.terminal))
                }
                None if !long => Err("no frames arrive".into()),
                None => verdict(!want_sound, || "there is only silence".into()),
            })
        });
        hardware::send("record stop")?;
        outcome
    }

    fn wait(&mut self, mut check: impl FnMut(&mut Self) -> Result<Verdict>) -> Result<()> {
        let start = Instant::now();
        while let Err(found) = check(self)? {
            if start.elapsed() > self.timeout {
                bail!("{found}");
            }
            thread::sleep(Duration::from_millis(100));
        }
        Ok(())
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        // The scenario's own outcome matters more.
        let _ = self.stop();
    }
}

fn check_running(streams: &mut [Stream], kind: &str) -> Result<()> {
    let running = streams.iter_mut().any(|stream| !stream.has_ended());
    ensure!(running, "no {kind} stream is running");
    Ok(())
}

/// Returns each kernel message with its time stamp.
fn kernel_log() -> Result<Vec<(f64, String)>> {
    let output = Command::new("dmesg").output().context("cannot run dmesg")?;
    let parse = |line: &str| {
        let (time, message) = line.strip_prefix('[')?.split_once(']')?;
        Some((time.trim().parse().ok()?, message.to_owned()))
    };
    let text = String::from_utf8_lossy(&output.stdout);
    Ok(text.lines().filter_map(parse).collect())
}

/// Returns the time stamp of the newest kernel message.
fn log_end() -> Result<f64> {
    Ok(kernel_log()?.last().map_or(0.0, |(time, _)| *time))
}
