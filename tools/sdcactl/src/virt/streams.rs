// SPDX-License-Identifier: GPL-2.0

//! Streams that run in the background of a scenario, through `aplay` and `arecord`.

use super::{audio, card};
use anyhow::{bail, Context, Result};
use std::{
    f64::consts::TAU,
    io::{Read, Write},
    process::{Child, Command, Stdio},
    sync::{
        atomic::{AtomicUsize, Ordering},
        Arc,
    },
    thread,
};

/// One cycle of 1 kHz at 48 kHz and -12 dBFS.
fn cycle() -> impl Iterator<Item = i16> + Clone {
    (0..48).map(|frame| ((TAU * f64::from(frame) / 48.0).sin() * 8192.0) as i16)
}

/// A running `aplay` or `arecord`. Dropping it ends the process.
pub(super) struct Stream {
    pub(super) device: u8,
    process: Child,
}

impl Stream {
    fn start(program: &str, device: u8, stdin: Stdio, stdout: Stdio) -> Result<Self> {
        let process = Command::new(program)
            .args(["-q", "-t", "raw", "-f", "dat", "-B", "200000", "-D"])
            .arg(format!("plughw:{},{device}", card::id()))
            .stdin(stdin)
            .stdout(stdout)
            .spawn()
            .with_context(|| format!("cannot run {program}, which is in the package alsa-utils"))?;
        Ok(Self { device, process })
    }

    /// Plays a tone until dropped.
    pub(super) fn play(device: u8) -> Result<Self> {
        let mut stream = Self::start("aplay", device, Stdio::piped(), Stdio::null())?;
        let mut input = stream.process.stdin.take().context("aplay has no input")?;
        let frames = cycle().cycle().take(4800);
        let tone: Vec<u8> = frames
            .flat_map(|s| [s.to_le_bytes(); 2])
            .flatten()
            .collect();
        thread::spawn(move || while input.write_all(&tone).is_ok() {});
        Ok(stream)
    }

    /// Feeds the microphones a tone, and captures until dropped, counting the bytes that are not 0.
    pub(super) fn capture(device: u8, heard: Arc<AtomicUsize>) -> Result<Self> {
        let tone: Vec<i32> = cycle().map(|sample| i32::from(sample) << 16).collect();
        audio::send_feed(&tone, 1, false, None)?;
        let mut stream = Self::start("arecord", device, Stdio::null(), Stdio::piped())?;
        let mut output = stream
            .process
            .stdout
            .take()
            .context("arecord has no output")?;
        thread::spawn(move || {
            let mut bytes = vec![0; 64 * 1024];
            while let Ok(count @ 1..) = output.read(&mut bytes) {
                let sound = bytes[..count].iter().filter(|&&byte| byte != 0).count();
                heard.fetch_add(sound, Ordering::Relaxed);
            }
        });
        Ok(stream)
    }

    pub(super) fn has_ended(&mut self) -> bool {
        !matches!(self.process.try_wait(), Ok(None))
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // Either fails only if the process has gone already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Returns the first PCM that is present, of the first of `roles` that has one.
pub(super) fn default_device(roles: &[&str]) -> Result<u8> {
    let card = card::describe()?;
    for role in roles {
        for line in card.lines() {
            if let ["pcm", device, _, found, "present", ..] =
                line.split(' ').collect::<Vec<_>>()[..]
            {
                if found == *role {
                    return Ok(device.parse()?);
                }
            }
        }
    }
    bail!("the card has no {} PCM", roles.join(" or "))
}
