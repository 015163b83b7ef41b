// SPDX-License-Identifier: GPL-2.0

//! What the trial tests while `sdca_rs` has the parts.

use super::{
    card::{Card, Stream, TONE_LEVEL},
    reads, Part,
};
use crate::live::{
    self,
    recorder::Recorder,
    user::{say, User},
    PATIENCE,
};
use anyhow::{ensure, Context, Result};
use model::card::Role;
use std::{
    fs::{File, OpenOptions},
    io::Read,
    os::unix::fs::OpenOptionsExt,
    path::Path,
    thread,
    time::Duration,
};

const STREAM_LENGTH: Duration = Duration::from_secs(3);
/// How long a plug or a button may take to show.
const EVENT_TIME: Duration = Duration::from_secs(5);
/// A microphone that stays below this level in dBFS has heard nobody.
const QUIET: f64 = -60.0;

/// The text of `trial.txt`.
pub(super) struct Results<'a> {
    recorder: Option<&'a Recorder>,
    text: String,
    has_failed: bool,
}

impl<'a> Results<'a> {
    pub(super) fn new(recorder: Option<&'a Recorder>) -> Self {
        Self {
            recorder,
            text: String::new(),
            has_failed: false,
        }
    }

    /// Shows a line, and keeps it in the text and in the recording.
    pub(super) fn note(&mut self, line: &str) {
        say(line);
        self.recorder.inspect(|recorder| recorder.note(line));
        self.text += &format!("{line}\n");
    }

    /// Notes the outcome of a test, which is `None` if it was skipped.
    fn add(&mut self, test: &str, outcome: Option<Result<String>>) {
        self.has_failed |= matches!(outcome, Some(Err(_)));
        self.note(&match outcome {
            None => format!("{test}: skipped"),
            Some(Ok(detail)) => format!("{test}: ok, {detail}"),
            Some(Err(error)) => format!("{test}: FAILED, {error:#}"),
        });
    }

    /// Returns the text, and whether any test has failed.
    pub(super) fn finish(self) -> (String, bool) {
        (self.text, self.has_failed)
    }
}

pub(super) struct Checks<'a, 'r> {
    card: &'a Card,
    parts: &'a [Part],
    user: &'a User,
    results: &'a mut Results<'r>,
}

impl<'a, 'r> Checks<'a, 'r> {
    pub(super) fn new(
        card: &'a Card,
        parts: &'a [Part],
        user: &'a User,
        results: &'a mut Results<'r>,
    ) -> Self {
        Self {
            card,
            parts,
            user,
            results,
        }
    }

    /// Runs every test. It fails only if the user interrupts it.
    pub(super) fn run(mut self, speakers: bool) -> Result<()> {
        let plug = "Plug in a headset or headphones, and keep them off your ears.";
        let is_plugged = self.card.stream(Role::Headphone).is_some() && self.user.request(plug)?;
        let outcome = is_plugged.then(|| self.jack(true));
        self.results.add("Plug", outcome);
        self.output("Headphones", Role::Headphone, is_plugged)?;
        self.input("Headset microphone", Role::JackMicrophone, is_plugged)?;
        self.buttons(is_plugged)?;
        let is_pulled = is_plugged && self.user.request("Pull the plug.")?;
        let outcome = is_pulled.then(|| self.jack(false));
        self.results.add("Unplug", outcome);
        self.input("Built-in microphones", Role::Microphone, true)?;
        self.output("Speakers", Role::Speaker, speakers)?;
        self.user.check()
    }

    fn jack(&self, is_in: bool) -> Result<String> {
        let has_changed = || self.card.plugged().is_ok_and(|on| on.is_empty() != is_in);
        live::wait(EVENT_TIME, has_changed);
        let plugged = self.card.plugged()?;
        let state = match plugged.is_empty() {
            true => "every jack is off".into(),
            false => format!("on: {}", plugged.join(", ").escape_debug()),
        };
        ensure!(plugged.is_empty() != is_in, "{state}");
        Ok(state)
    }

    /// Returns the stream for a test, or notes why there is none.
    fn stream(&mut self, test: &str, role: Role, is_wanted: bool) -> Result<Option<Stream<'a>>> {
        self.user.check()?;
        let stream = self.card.stream(role).filter(|_| is_wanted);
        match (&stream, is_wanted) {
            (Some(_), _) => {}
            (None, true) => self
                .results
                .note(&format!("{test}: the card has no such PCM")),
            (None, false) => self.results.add(test, None),
        }
        Ok(stream)
    }

    fn output(&mut self, test: &str, role: Role, is_wanted: bool) -> Result<()> {
        let Some(stream) = self.stream(test, role, is_wanted)? else {
            return Ok(());
        };
        let line = format!("{test}: playing a quiet tone, at {TONE_LEVEL} dBFS.");
        self.results.note(&line);
        let outcome = match self.while_running(&stream, || stream.play_tone(STREAM_LENGTH)) {
            Err(error) => Some(Err(error)),
            Ok(()) => self.user.ask("Did you hear it?")?.map(|was_heard| {
                ensure!(was_heard, "the tone was not heard");
                Ok("the tone was heard".into())
            }),
        };
        self.results.add(test, outcome);
        Ok(())
    }

    fn input(&mut self, test: &str, role: Role, is_wanted: bool) -> Result<()> {
        let Some(stream) = self.stream(test, role, is_wanted)? else {
            return Ok(());
        };
        let request = format!("{test}: start talking, and go on for five seconds.");
        let outcome = self.user.request(&request)?.then(|| {
            let level = self.while_running(&stream, || stream.measure(STREAM_LENGTH))?;
            ensure!(level > QUIET, "the peak is only {level:.0} dBFS");
            Ok(format!("the peak is {level:.0} dBFS"))
        });
        self.results.add(test, outcome);
        Ok(())
    }

    /// Unmutes a stream, runs it with `transfer`, and makes the deliberate reads meanwhile.
    fn while_running<T: Send>(
        &mut self,
        stream: &Stream<'_>,
        transfer: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        stream.unmute()?;
        thread::scope(|scope| {
            let transfer = scope.spawn(transfer);
            live::wait(PATIENCE, || stream.is_running() || transfer.is_finished());
            if !transfer.is_finished() {
                self.read(reads::WHILE_STREAMING);
            }
            transfer
                .join()
                .ok()
                .context("the stream's thread has failed")?
        })
    }

    /// Makes some deliberate reads. Their answers are for the bundle, and are not shown.
    fn read(&mut self, wanted: &[reads::Wanted]) {
        for part in self.parts {
            let lines = reads::read(part, wanted);
            for line in lines.unwrap_or_else(|error| vec![format!("not read: {error:#}")]) {
                self.results.text += &format!("  {} {line}\n", live::name(&part.device.path));
            }
        }
    }

    fn buttons(&mut self, is_plugged: bool) -> Result<()> {
        let mut devices = button_devices();
        let request = "Press each button of the headset twice.";
        let is_wanted = is_plugged && !devices.is_empty() && self.user.request(request)?;
        let outcome = is_wanted.then(|| {
            let mut keys = Vec::new();
            live::wait(EVENT_TIME, || {
                keys.extend(devices.iter_mut().flat_map(pressed_keys));
                keys.len() > 1
            });
            // The driver must have read the release, or it would come between the upper bytes.
            thread::sleep(Duration::from_secs(1));
            self.read(reads::AFTER_A_BUTTON);
            // If the buffer does not go back to the chip, only the first report arrives.
            ensure!(keys.len() > 1, "these key codes arrived: {keys:?}");
            Ok(format!("these key codes arrived: {keys:?}"))
        });
        self.results.add("Buttons", outcome);
        Ok(())
    }
}

/// Opens the event devices of our driver's HID entities.
fn button_devices() -> Vec<File> {
    let open = |event: &Path| {
        let name = live::read(event.join("device/name")).ok();
        name.filter(|name| name.contains("SDCA HID"))?;
        let mut options = OpenOptions::new();
        options.read(true).custom_flags(libc::O_NONBLOCK);
        (options.open(Path::new("/dev/input").join(live::name(event)))).ok()
    };
    let events = live::list("/sys/class/input", "event");
    events.iter().filter_map(|event| open(event)).collect()
}

/// Returns the code of each key that has gone down since the last call.
fn pressed_keys(device: &mut File) -> Vec<u16> {
    const EV_KEY: u16 = 1;
    let (mut keys, mut event) = (Vec::new(), [0; size_of::<libc::input_event>()]);
    while device.read_exact(&mut event).is_ok() {
        // An event ends with its type, its code and its value.
        let [.., t0, t1, c0, c1, v0, v1, v2, v3] = event;
        if u16::from_ne_bytes([t0, t1]) == EV_KEY && i32::from_ne_bytes([v0, v1, v2, v3]) == 1 {
            keys.push(u16::from_ne_bytes([c0, c1]));
        }
    }
    keys
}
