// SPDX-License-Identifier: GPL-2.0

//! Runs a round, and checks what it leaves.

use crate::{
    board::{Accessory, Path, Setting, SIGNAL},
    card::{Mixer, Stream},
    hardware::{self, Buttons},
    plan::{Activity, Files, Round},
    platform::PLATFORM,
};
use anyhow::{anyhow, ensure, Context, Result};
use std::{
    collections::BTreeMap,
    thread,
    time::{Duration, Instant},
};

/// How long anything may take, on a slow and busy host.
const PATIENCE: Duration = Duration::from_secs(60);
const NAP: Duration = Duration::from_millis(10);

/// Repeats `attempt` until it succeeds, and returns its last error if it never does.
fn eventually<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    let start = Instant::now();
    loop {
        match attempt() {
            Err(_) if start.elapsed() < PATIENCE => thread::sleep(NAP + start.elapsed() / 8),
            outcome => return outcome,
        }
    }
}

/// Within a step of 16 bits, which at the lowest level is 0.06 dB.
fn expect_level(got: [f64; 2], wanted: [f64; 2], place: &str) -> Result<()> {
    let close = |channel: usize| (got[channel] - wanted[channel]).abs() <= 1.0;
    ensure!(
        close(0) && close(1),
        "{place} has {got:.0?}, not {wanted:.0?}"
    );
    Ok(())
}

/// What the user has asked for, and the files that are open.
pub(crate) struct Session {
    settings: BTreeMap<Path, Setting>,
    accessory: Accessory,
    mixer: Option<Mixer>,
    streams: BTreeMap<Path, Stream>,
    pub(crate) xruns: u32,
    /// For each round, how long it took from the end of the fault until the checks passed.
    pub(crate) recoveries: Vec<Duration>,
}

impl Session {
    pub(crate) fn new() -> Self {
        let setting = |path: Path| Setting {
            steps: [path.steps().end() - 1, path.steps().end() - 2],
            on: [true; 2],
        };
        let mut settings = BTreeMap::from(Path::SDCA.map(|path| (path, setting(path))));
        if PLATFORM.machine.is_some() {
            settings.remove(&Path::Speaker);
        }
        Self {
            settings,
            accessory: Accessory::Headset,
            mixer: None,
            streams: BTreeMap::new(),
            xruns: 0,
            recoveries: Vec::new(),
        }
    }

    /// Notes what a round would have changed, without running it.
    pub(crate) fn skip(&mut self, round: &Round) {
        match round.activity {
            Activity::Mix(path, setting) => _ = self.settings.insert(path, setting),
            Activity::Plug(accessory) => self.accessory = accessory,
            _ => {}
        }
    }

    /// Opens a new card and restores the settings, as `alsactl` would.
    pub(crate) fn attach(&mut self) -> Result<()> {
        hardware::send(&self.accessory.command())?;
        self.mixer = Some(eventually(|| {
            ensure!(hardware::has_whole_card()?, "there is no whole card");
            let mixer = Mixer::open()?;
            let mut settings = self.settings.iter();
            settings.try_for_each(|(&path, &setting)| mixer.set(path, setting))?;
            Ok(mixer)
        })?);
        Ok(())
    }

    fn mixer(&self) -> Result<&Mixer> {
        self.mixer.as_ref().context("there is no mixer")
    }

    /// Opens a stream unless it is open, and serves it. One that is open is never opened again:
    /// it must carry on, or recover from an xrun.
    fn serve(&mut self, path: Path) -> Result<&mut Stream> {
        let stream = match self.streams.remove(&path) {
            Some(stream) => stream,
            None => Stream::open(path).with_context(|| format!("cannot open {path:?}"))?,
        };
        let stream = self.streams.entry(path).or_insert(stream);
        let recovered = stream
            .serve()
            .with_context(|| format!("{path:?} does not run"))?;
        self.xruns += u32::from(recovered);
        Ok(stream)
    }

    pub(crate) fn rebind(&mut self) -> Result<()> {
        let unbinding = thread::spawn(hardware::unbind);
        // The files stay open, and in use, until the card is gone from under them.
        let gone = eventually(|| {
            self.streams
                .values_mut()
                .for_each(|stream| _ = stream.serve());
            let is_gone = self.mixer().and_then(|m| m.get(Path::Headphone)).is_err();
            ensure!(
                is_gone || unbinding.is_finished(),
                "the card outlives its driver"
            );
            Ok(())
        });
        self.streams.clear();
        self.mixer = None;
        unbinding
            .join()
            .map_err(|_| anyhow!("unbinding panicked"))??;
        hardware::bind()?;
        eventually(|| {
            ensure!(hardware::has_whole_card()?, "the card does not come back");
            Ok(())
        })?;
        hardware::rebind_machine()?;
        gone
    }

    pub(crate) fn run(&mut self, round: &Round) -> Result<()> {
        self.streams.retain(|path, _| round.streams.contains(path));
        for &path in &round.streams {
            eventually(|| self.serve(path).map(drop))?;
        }
        if round.asleep {
            eventually(|| {
                let running = hardware::text("status")?.contains("link0.clock running");
                ensure!(!running, "the bus clock does not stop");
                Ok(())
            })?;
        }
        if round.files != Files::Whole {
            hardware::install(round.files)?;
        }
        hardware::send(&round.fault)?;
        self.act(round.activity)?;
        if round.files != Files::Whole || round.asleep {
            // Gives the driver the time to run into the fault before it is cured.
            thread::sleep(10 * NAP);
            hardware::install(Files::Whole)?;
        }
        round.cure.into_iter().try_for_each(hardware::send)?;
        let cured = Instant::now();
        if self.mixer.is_none() {
            self.attach()?;
        }
        self.verify(round)?;
        self.recoveries.push(cured.elapsed());
        Ok(())
    }

    fn act(&mut self, activity: Activity) -> Result<()> {
        match activity {
            Activity::Nothing => {}
            // A write may fail under a fault. What the mixer then shows is what must be heard.
            Activity::Mix(path, setting) => {
                let mixer = self.mixer()?;
                let now = mixer
                    .set(path, setting)
                    .map_or_else(|_| mixer.get(path), |()| Ok(setting));
                self.settings.insert(path, now?);
            }
            Activity::Plug(accessory) => {
                self.accessory = accessory;
                hardware::send(&accessory.command())?;
            }
            // So may the start of a stream.
            Activity::Restart(path) => {
                self.streams.remove(&path);
                _ = self.serve(path);
            }
            Activity::Suspend => hardware::suspend()?,
            Activity::Rebind => self.rebind()?,
        }
        Ok(())
    }

    fn verify(&mut self, round: &Round) -> Result<()> {
        let mut paths: Vec<_> = self
            .streams
            .keys()
            .copied()
            .chain([round.witness])
            .collect();
        paths.sort_unstable();
        paths.dedup();
        eventually(|| {
            self.verify_sound(&paths)?;
            // On Linux's own cards, no stream can show that the amplifier is back.
            ensure!(
                PLATFORM.machine.is_none() || hardware::is_amplifier_ready()?,
                "the amplifier is not ready"
            );
            self.verify_mixer()
        })?;
        if round.check_buttons {
            let mut buttons = eventually(Buttons::open)?;
            eventually(|| {
                hardware::send("button volume-up")?;
                thread::sleep(3 * NAP);
                ensure!(buttons.saw_volume_up(), "the buttons do not work");
                Ok(())
            })?;
        }
        Ok(())
    }

    fn verify_mixer(&self) -> Result<()> {
        let mixer = self.mixer()?;
        for (&path, wanted) in &self.settings {
            let got = mixer.get(path)?;
            ensure!(
                got == *wanted,
                "the mixer has {got:?} for {path:?}, not {wanted:?}"
            );
        }
        for (name, on) in self.accessory.jacks() {
            ensure!(
                mixer.jack(name)? == on,
                "'{name}' is wrong for {:?}",
                self.accessory
            );
        }
        Ok(())
    }

    /// Checks samples that flow from now on.
    fn verify_sound(&mut self, paths: &[Path]) -> Result<()> {
        hardware::send("record start")?;
        if paths.contains(&Path::Spdif) {
            hardware::send("spdif clear")?;
        }
        for &path in paths {
            self.serve(path)?.mark()?;
        }
        let mut outcome = Ok(());
        for _ in 0..3 {
            thread::sleep(2 * NAP);
            let takes = hardware::text("takes")?;
            outcome = paths
                .iter()
                .try_for_each(|&path| self.verify_path(path, &takes));
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    fn verify_path(&mut self, path: Path, takes: &str) -> Result<()> {
        let captured = self.serve(path)?.captured();
        let Some(&setting) = self.settings.get(&path) else {
            // Bits 27:12 of a subframe are a 16-bit sample.
            let frame = hardware::frame("spdif/subframes", 0)?;
            let got = frame.map(|subframe| f64::from((subframe >> 12) as i16));
            return expect_level(got, SIGNAL.map(f64::from), "S/PDIF");
        };
        let level = |connected| {
            if connected {
                path.level(setting)
            } else {
                [0.0; 2]
            }
        };
        if path.direction() == alsa::Direction::Capture {
            let got = captured.with_context(|| format!("{path:?} captures nothing"))?;
            let connected = path == Path::Microphone || self.accessory == Accessory::Headset;
            return expect_level(got.map(f64::from), level(connected), &format!("{path:?}"));
        }
        let mut heard = false;
        for (index, take) in (0u64..).zip(takes.lines()) {
            let fields: Vec<_> = take.splitn(7, ' ').collect();
            let [device, _, _, frames, _, _, terminal] = fields[..] else {
                return Err(anyhow!("cannot understand the take '{take}'"));
            };
            if device.parse() == Ok(path.device()) {
                let last = frames.parse::<u64>()?.saturating_sub(1);
                let got = hardware::frame("samples", (index << 32) + 8 * last)?;
                let plugged = self
                    .accessory
                    .output()
                    .is_some_and(|label| terminal.contains(label));
                let wanted = level(path == Path::Speaker || plugged);
                expect_level(
                    got.map(|sample| f64::from(sample) / 65536.0),
                    wanted,
                    terminal,
                )?;
                heard = true;
            }
        }
        ensure!(heard, "{path:?} plays nothing");
        Ok(())
    }
}
