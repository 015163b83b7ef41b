// SPDX-License-Identifier: GPL-2.0

//! The card that `sdca_card` makes, through ALSA's own programs.

use crate::live::{self, run, user::User, PATIENCE};
use anyhow::{bail, Context, Result};
use model::card::Role;
use std::{f64::consts::TAU, fs, path::Path, time::Duration};

/// Where `sdca_card` gives its state, and each PCM with its volumes and mutes.
const DESCRIPTION: &str = "/sys/kernel/debug/sdca-card/card";
const DEVICE: &str = "hw:sdca";
const RATE: u32 = 48000;
/// The level of the tone in dBFS. It is set in the samples, because a part may have no volume.
pub(super) const TONE_LEVEL: f64 = -40.0;

pub(super) struct Card {
    description: String,
}

/// One PCM.
pub(super) struct Stream<'a> {
    card: &'a Card,
    number: &'a str,
}

fn amixer(arguments: &[&str]) -> Result<String> {
    let text = run("amixer", &[&["-D", DEVICE, "--"], arguments].concat())?;
    Ok(String::from_utf8_lossy(&text).into())
}

impl Card {
    pub(super) fn wait(user: &User) -> Result<Self> {
        let mut description = String::new();
        let mut look = || {
            description = live::read(DESCRIPTION).unwrap_or_default();
            let mut states = ["card complete", "card partial"].iter();
            states.any(|state| description.starts_with(state))
                && Path::new("/proc/asound/sdca").exists()
                && amixer(&["info"]).is_ok()
        };
        let is_there = live::wait(PATIENCE, || user.check().is_err() || look());
        user.check()?;
        if !is_there {
            let state = description
                .lines()
                .next()
                .unwrap_or("debugfs does not show it");
            bail!("sdca_card has made no card ({state}); the kernel's log says why");
        }
        Ok(Self { description })
    }

    pub(super) fn stream(&self, wanted: Role) -> Option<Stream<'_>> {
        self.description.lines().find_map(|line| {
            let words = Vec::from_iter(line.split(' '));
            let ["pcm", number, _, role, "present", ..] = words[..] else {
                return None;
            };
            (role == wanted.to_string()).then_some(Stream { card: self, number })
        })
    }

    /// Returns the name of each jack that reports a plug.
    pub(super) fn plugged(&self) -> Result<Vec<String>> {
        let contents = amixer(&["contents"])?;
        let jacks = contents.split("numid=").filter_map(|control| {
            let (name, rest) = control
                .split_once("iface=CARD,name='")?
                .1
                .split_once("'\n")?;
            (name.ends_with(" Jack") && rest.contains(": values=on")).then(|| name.into())
        });
        Ok(jacks.collect())
    }
}

impl Stream<'_> {
    fn controls<'a>(&'a self, kind: &str) -> impl Iterator<Item = &'a str> {
        let start = format!("{kind} {} ", self.number);
        let lines = self.card.description.lines();
        lines.filter_map(move |line| line.strip_prefix(&start))
    }

    /// Sets its volumes to 0 dB, and then unmutes it.
    pub(super) fn unmute(&self) -> Result<()> {
        for volume in self.controls("volume") {
            amixer(&["sset", volume.trim_end_matches(" Volume"), "0dB"])?;
        }
        let mut mutes = self.controls("mute");
        mutes.try_for_each(|mute| amixer(&["cset", &format!("name='{mute}'"), "on"]).map(drop))
    }

    fn transfer(&self, program: &str, arguments: &[&str]) -> Result<Vec<u8>> {
        let device = format!("plug{DEVICE},{}", self.number);
        let common = ["-q", "-D", &device, "-t", "raw", "-f", "dat"];
        run(program, &[&common, arguments].concat())
    }

    /// Plays 440 Hz on both channels.
    pub(super) fn play_tone(&self, length: Duration) -> Result<()> {
        let amplitude = 32768.0 * 10f64.powf(TONE_LEVEL / 20.0);
        let frames = 0..length.as_secs() as u32 * RATE;
        let phases = frames.map(|frame| TAU * 440.0 * f64::from(frame) / f64::from(RATE));
        let samples = phases.flat_map(|phase| [(amplitude * phase.sin()).round() as i16; 2]);
        let file = tempfile::NamedTempFile::new()?;
        fs::write(&file, Vec::from_iter(samples.flat_map(i16::to_le_bytes)))?;
        let played = self.transfer("aplay", &[&file.path().to_string_lossy()]);
        played.map(drop)
    }

    /// Returns half the span of what is captured in dBFS, so that a constant counts as silence.
    pub(super) fn measure(&self, length: Duration) -> Result<f64> {
        let bytes = self.transfer("arecord", &["-d", &length.as_secs().to_string()])?;
        // A microphone may click as it gets power, so the first second does not count.
        let frames = bytes.chunks_exact(4).skip(RATE as usize);
        let span = |channel: usize| {
            let sample = |f: &[u8]| i16::from_le_bytes([f[2 * channel], f[2 * channel + 1]]);
            let samples = frames.clone().map(sample).map(i32::from);
            Some(samples.clone().max()? - samples.min()?)
        };
        let span = span(0).max(span(1)).context("nothing was captured")?;
        Ok(20.0 * (f64::from(span) / 65536.0).log10())
    }

    /// Whether it is moving samples.
    pub(super) fn is_running(&self) -> bool {
        let pcms = ["p", "c"].map(|way| format!("/proc/asound/sdca/pcm{}{way}", self.number));
        let mut states = pcms
            .iter()
            .filter_map(|pcm| live::read(format!("{pcm}/sub0/status")).ok());
        states.any(|state| state.starts_with("state: RUNNING"))
    }
}
