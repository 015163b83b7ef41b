// SPDX-License-Identifier: GPL-2.0

//! What has reached the outputs, and what the inputs pick up.

use crate::card::{Air, AirError};
use alloc::{string::String, string::ToString, vec::Vec};
use core::fmt::{self, Write};

/// The most samples that all takes hold together, and the most takes and feeds.
const SAMPLE_LIMIT: usize = 32 << 20;
const LIST_LIMIT: usize = 256;

/// All that one terminal got in one format.
struct Take {
    terminal: String,
    rate: u32,
    channels: usize,
    samples: Vec<i32>,
    is_whole: bool,
}

/// Samples for the inputs whose names a pattern picks, counted from the start of each capture.
pub(super) struct Feed {
    pattern: String,
    channels: usize,
    repeats: bool,
    samples: Vec<i32>,
}

impl Feed {
    pub(super) fn sample(&self, frame: u64, channel: usize) -> i32 {
        let frames = (self.samples.len() / self.channels).max(1) as u64;
        let frame = if self.repeats {
            frame % frames
        } else {
            frame.min(frames)
        };
        let at = frame as usize * self.channels + channel % self.channels;
        self.samples.get(at).copied().unwrap_or(0)
    }
}

#[derive(Default)]
pub(super) struct Tape {
    recording: bool,
    takes: Vec<Take>,
    /// The places in `takes` of those that have had sound, in the order that it began.
    sounded: Vec<usize>,
    feeds: Vec<Feed>,
}

impl Tape {
    /// Runs a command of [`Air::command`], for inputs with these names.
    pub(super) fn command(&mut self, line: &str, inputs: &[String]) -> Result<(), String> {
        match Vec::from_iter(line.trim().splitn(4, ' '))[..] {
            ["record", "start"] => {
                (self.recording, self.takes, self.sounded) = (true, Vec::new(), Vec::new())
            }
            ["record", "stop"] => self.recording = false,
            ["feed", "none"] => self.feeds.clear(),
            ["feed", mode @ ("once" | "loop"), channels, ref pattern @ ..] => {
                let channels = channels
                    .parse()
                    .ok()
                    .filter(|count| (1..=32).contains(count));
                let (channels, pattern) = (
                    channels.ok_or(AirError::Usage.to_string())?,
                    pattern.concat(),
                );
                if !inputs.iter().any(|name| Air::picks(&pattern, name)) {
                    return Err(AirError::NoSuchInput.to_string());
                }
                self.feeds.retain(|feed| feed.pattern != pattern);
                self.feeds.push(Feed {
                    pattern,
                    channels,
                    repeats: mode == "loop",
                    samples: Vec::new(),
                });
            }
            _ => return Err(AirError::Usage.to_string()),
        }
        Ok(())
    }

    pub(super) fn extend_feed(&mut self, bytes: &[u8]) -> Result<(), AirError> {
        let held: usize = self.feeds.iter().map(|feed| feed.samples.len()).sum();
        if held + bytes.len() / 4 > Air::FEED_LIMIT {
            return Err(AirError::FeedTooLong);
        }
        let feed = self.feeds.last_mut().filter(|_| bytes.len() % 4 == 0);
        let words = bytes
            .chunks_exact(4)
            .filter_map(|word| word.try_into().ok());
        feed.ok_or(AirError::StraySamples)?
            .samples
            .extend(words.map(i32::from_le_bytes));
        Ok(())
    }

    /// The newest feed for an input.
    pub(super) fn feed(&self, terminal: &str) -> Option<&Feed> {
        self.feeds
            .iter()
            .rfind(|feed| Air::picks(&feed.pattern, terminal))
    }

    pub(super) fn record(&mut self, terminal: &str, rate: u32, channels: usize, samples: &[i32]) {
        let is_it =
            |take: &Take| (&*take.terminal, take.rate, take.channels) == (terminal, rate, channels);
        let at = self
            .takes
            .iter()
            .position(is_it)
            .unwrap_or(self.takes.len());
        if !self.recording || at == LIST_LIMIT || samples.is_empty() {
            return;
        }
        if at == self.takes.len() {
            self.takes.push(Take {
                terminal: terminal.into(),
                rate,
                channels,
                samples: Vec::new(),
                is_whole: true,
            });
        }
        if !self.sounded.contains(&at) && samples.iter().any(|&sample| sample != 0) {
            self.sounded.push(at);
        }
        let held: usize = self.takes.iter().map(|take| take.samples.len()).sum();
        let take = &mut self.takes[at];
        take.is_whole &= held + samples.len() <= SAMPLE_LIMIT;
        if take.is_whole {
            take.samples.extend_from_slice(samples);
        }
    }

    /// The terminals that have had sound, in the order that it began.
    pub(super) fn in_order_of_sound(&self) -> Vec<&str> {
        self.sounded
            .iter()
            .map(|&at| &*self.takes[at].terminal)
            .collect()
    }

    /// The link does not know which PCM a stream is of, so each take claims device 0.
    pub(super) fn write_takes(&self, out: &mut dyn Write) -> fmt::Result {
        self.takes.iter().try_for_each(|take| {
            let Take {
                terminal,
                rate,
                channels,
                samples,
                ..
            } = take;
            let peak = samples
                .iter()
                .map(|sample| sample.unsigned_abs())
                .max()
                .unwrap_or(0);
            let (frames, extent) = (
                samples.len() / channels,
                if take.is_whole { "whole" } else { "cut" },
            );
            writeln!(
                out,
                "0 {rate} {channels} {frames} {peak} {extent} {terminal}"
            )
        })
    }

    pub(super) fn read(&self, take: usize, offset: usize, out: &mut [u8]) -> Option<usize> {
        let samples = self
            .takes
            .get(take)?
            .samples
            .get(offset / 4..)
            .unwrap_or_default();
        let bytes = samples
            .iter()
            .flat_map(|sample| sample.to_le_bytes())
            .skip(offset % 4);
        Some(
            out.iter_mut()
                .zip(bytes)
                .map(|(out, byte)| *out = byte)
                .count(),
        )
    }
}
