// SPDX-License-Identifier: GPL-2.0

//! Recording what reaches speakers, and feeding microphones.

use super::Layout;
use crate::peripheral::{Block, TerminalId, Transducers};
use core::fmt;
use fallible::{format, AllocError, String, Vec};
use sdca::class::WidgetKind;

/// The samples in one allocation of a take.
const PAGE: usize = 16 * 1024;

/// The most samples that all takes hold together: 128 MiB, or 5.8 minutes of 48 kHz stereo.
const RECORDING_LIMIT: usize = 32 << 20;

/// The most takes in a recording.
const TAKE_LIMIT: usize = 256;

/// The most channels in a feed.
const CHANNEL_LIMIT: usize = 32;

/// Why a command to the [`Air`] was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AirError {
    /// There was no memory.
    Memory,
    /// The words are no command.
    Usage,
    /// No input terminal has that in its name.
    NoSuchInput,
    /// Samples came before any `feed` command, or not whole.
    StraySamples,
    /// The feeds would pass their limit.
    FeedTooLong,
}

impl From<AllocError> for AirError {
    fn from(_: AllocError) -> Self {
        Self::Memory
    }
}

impl fmt::Display for AirError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Memory => AllocError.fmt(f),
            Self::Usage => write!(
                f,
                "expected 'record start|stop', 'feed none', or 'feed once|loop CHANNELS \
                 [TERMINAL]' with 1 to {CHANNEL_LIMIT} channels"
            ),
            Self::NoSuchInput => f.write_str("no microphone or line input has that name"),
            Self::StraySamples => f.write_str("expected whole samples, after a 'feed' command"),
            Self::FeedTooLong => {
                write!(f, "all feeds together may hold {} samples", Air::FEED_LIMIT)
            }
        }
    }
}

/// A microphone, speaker or jack terminal.
struct Transducer {
    peripheral: usize,
    terminal: TerminalId,
    /// The name of its widget, with the prefix.
    name: String,
    is_input: bool,
    /// What it picks up: a place in [`Air::feeds`].
    feed: Option<usize>,
}

/// Samples for microphones, counted from the start of each capture.
struct Feed {
    channels: usize,
    repeats: bool,
    samples: Vec<i32>,
}

/// All that one PCM sent to one terminal in one format, with no gap between streams.
pub struct Take {
    /// The PCM device.
    pub device: u8,
    /// Frames a second.
    pub rate: u32,
    /// Samples a frame.
    pub channels: usize,
    /// How many frames arrived.
    pub frames: u64,
    /// The greatest magnitude among them, aligned to bit 31.
    pub peak: u32,
    transducer: usize,
    /// How many samples were kept: all, unless memory or the limit ran out.
    kept: usize,
    pages: Vec<Vec<i32>>,
}

impl Take {
    /// Whether every frame that arrived was kept.
    pub fn is_complete(&self) -> bool {
        self.kept as u64 == self.frames.saturating_mul(self.channels as u64)
    }

    /// Copies out little-endian samples from a byte offset. Returns how many bytes.
    pub fn read(&self, offset: usize, out: &mut [u8]) -> usize {
        let pages = self.pages.iter().skip(offset / 4 / PAGE);
        let samples = pages.flat_map(|page| page.iter()).skip(offset / 4 % PAGE);
        let bytes = samples.flat_map(|sample| sample.to_le_bytes());
        let pairs = out.iter_mut().zip(bytes.skip(offset % 4));
        pairs.map(|(out, byte)| *out = byte).count()
    }

    fn keep(&mut self, mut samples: &[i32]) -> Result<(), AllocError> {
        while !samples.is_empty() {
            if self.kept % PAGE == 0 {
                self.pages.push(Vec::with_capacity(PAGE)?)?;
            }
            let (now, later) = samples.split_at(samples.len().min(PAGE - self.kept % PAGE));
            let page = self.pages.last_mut().ok_or(AllocError)?;
            page.extend_from_slice(now)?;
            self.kept += now.len();
            samples = later;
        }
        Ok(())
    }
}

/// What every transducer of a board hears, and has said.
pub struct Air {
    transducers: Vec<Transducer>,
    feeds: Vec<Feed>,
    takes: Vec<Take>,
    recording: bool,
}

impl Air {
    /// The most samples that all feeds hold together: 32 MiB.
    pub const FEED_LIMIT: usize = 8 << 20;

    /// Starts with silence, and no recording.
    pub fn new(layout: &Layout) -> Result<Self, AllocError> {
        let mut transducers = Vec::new();
        for part in &layout.parts {
            for widget in &part.component.widgets {
                if matches!(widget.kind, WidgetKind::Input | WidgetKind::Output) {
                    transducers.push(Transducer {
                        peripheral: part.peripheral,
                        terminal: TerminalId {
                            function: part.component.number,
                            entity: widget.entity,
                        },
                        name: format!("{} {}", part.prefix, widget.name)?,
                        is_input: widget.kind == WidgetKind::Input,
                        feed: None,
                    })?;
                }
            }
        }
        Ok(Self {
            transducers,
            feeds: Vec::new(),
            takes: Vec::new(),
            recording: false,
        })
    }

    /// Whether `pattern` picks the terminal called `name`: it is empty, or whole words of the name.
    pub fn picks(pattern: &str, name: &str) -> bool {
        let edge = |character: Option<char>| character.is_none_or(|character| character == ' ');
        pattern.is_empty()
            || name.match_indices(pattern).any(|(start, _)| {
                let (before, rest) = name.split_at(start);
                let after = rest.strip_prefix(pattern).unwrap_or_default();
                edge(before.chars().next_back()) && edge(after.chars().next())
            })
    }

    /// Whether a line is for [`Air::command`].
    pub fn takes_command(line: &str) -> bool {
        matches!(line.split(' ').next(), Some("record" | "feed"))
    }

    /// Runs one of these:
    ///
    /// - `record start` forgets every take and records; `record stop` keeps them.
    /// - `feed once|loop CHANNELS [TERMINAL]` gives inputs a new feed, for [`Air::extend_feed`].
    /// - `feed none` brings back silence.
    pub fn command(&mut self, line: &str) -> Result<(), AirError> {
        let mut words = line.splitn(4, ' ');
        match [words.next(), words.next(), words.next()] {
            [Some("record"), Some("start"), None] => {
                self.takes = Vec::new();
                self.recording = true;
            }
            [Some("record"), Some("stop"), None] => self.recording = false,
            [Some("feed"), Some("none"), None] => {
                self.feeds = Vec::new();
                self.transducers.iter_mut().for_each(|t| t.feed = None);
            }
            [Some("feed"), Some(mode @ ("once" | "loop")), Some(channels)] => {
                let channels = channels.parse().ok();
                let feed = Feed {
                    channels: channels
                        .filter(|channels| (1..=CHANNEL_LIMIT).contains(channels))
                        .ok_or(AirError::Usage)?,
                    repeats: mode == "loop",
                    samples: Vec::new(),
                };
                self.add_feed(feed, words.next().unwrap_or_default())?;
            }
            _ => return Err(AirError::Usage),
        }
        Ok(())
    }

    fn add_feed(&mut self, feed: Feed, pattern: &str) -> Result<(), AirError> {
        let picked = |t: &Transducer| t.is_input && Self::picks(pattern, &t.name);
        if !self.transducers.iter().any(picked) {
            return Err(AirError::NoSuchInput);
        }
        let newest = self.feeds.len();
        self.feeds.push(feed)?;
        for transducer in self.transducers.iter_mut().filter(|t| picked(t)) {
            transducer.feed = Some(newest);
        }
        for index in (0..newest).rev() {
            if !self.transducers.iter().any(|t| t.feed == Some(index)) {
                self.feeds.remove(index);
                let places = self.transducers.iter_mut().filter_map(|t| t.feed.as_mut());
                places.for_each(|place| *place -= usize::from(*place > index));
            }
        }
        Ok(())
    }

    /// Appends interleaved 32-bit little-endian samples to the newest feed.
    pub fn extend_feed(&mut self, bytes: &[u8]) -> Result<(), AirError> {
        let held: usize = self.feeds.iter().map(|feed| feed.samples.len()).sum();
        if bytes.len() / 4 > Self::FEED_LIMIT - held {
            return Err(AirError::FeedTooLong);
        }
        let feed = self.feeds.last_mut().filter(|_| bytes.len() % 4 == 0);
        let words = bytes
            .chunks_exact(4)
            .filter_map(|word| word.try_into().ok());
        let samples = &mut feed.ok_or(AirError::StraySamples)?.samples;
        Ok(samples.extend(words.map(i32::from_le_bytes))?)
    }

    /// Returns the takes, oldest first, each with the name of its terminal.
    pub fn takes(&self) -> impl Iterator<Item = (&Take, &str)> {
        self.takes.iter().map(|take| {
            let transducer = self.transducers.get(take.transducer);
            (take, transducer.map_or("", |t| t.name.as_str()))
        })
    }

    /// Returns the air as one peripheral meets it, while it serves one PCM.
    pub fn around(&mut self, peripheral: usize, device: u8) -> Around<'_> {
        Around {
            air: self,
            peripheral,
            device,
        }
    }
}

/// See [`Air::around`].
pub struct Around<'a> {
    air: &'a mut Air,
    peripheral: usize,
    device: u8,
}

impl Around<'_> {
    fn transducer(&self, block: &Block) -> Option<usize> {
        let mut all = self.air.transducers.iter();
        all.position(|t| t.peripheral == self.peripheral && t.terminal == block.terminal)
    }

    fn feed(&self, block: &Block) -> Option<&Feed> {
        let transducer = self.air.transducers.get(self.transducer(block)?)?;
        self.air.feeds.get(transducer.feed?)
    }

    fn take(&mut self, block: &Block) -> Option<&mut Take> {
        let key = (
            self.transducer(block)?,
            self.device,
            block.rate,
            block.channels,
        );
        let takes = &mut self.air.takes;
        let found = takes
            .iter()
            .position(|take| (take.transducer, take.device, take.rate, take.channels) == key);
        if found.is_none() && takes.len() < TAKE_LIMIT {
            let take = Take {
                device: self.device,
                rate: block.rate,
                channels: block.channels,
                frames: 0,
                peak: 0,
                transducer: key.0,
                kept: 0,
                pages: Vec::new(),
            };
            takes.push(take).ok()?;
            return takes.last_mut();
        }
        takes.get_mut(found?)
    }
}

impl Transducers for Around<'_> {
    fn listen(&mut self, block: &Block, samples: &mut [i32]) {
        let Some(feed) = self.feed(block).filter(|_| block.channels > 0) else {
            return;
        };
        let source = feed.samples.chunks_exact(feed.channels);
        let length = source.len() as u64;
        let (start, again) = match feed.repeats && length > 0 {
            true => (block.position % length, source.clone()),
            false => (block.position.min(length), [].chunks_exact(1)),
        };
        let source = source.skip(start as usize).chain(again.cycle());
        for (frame, fed) in samples.chunks_exact_mut(block.channels).zip(source) {
            for (sample, &fed) in frame.iter_mut().zip(fed.iter().cycle()) {
                *sample = fed;
            }
        }
    }

    fn emit(&mut self, block: &Block, samples: &[i32]) {
        if !self.air.recording || block.channels == 0 {
            return;
        }
        let held: usize = self.air.takes.iter().map(|take| take.kept).sum();
        let Some(take) = self.take(block) else {
            return;
        };
        if take.is_complete() && samples.len() <= RECORDING_LIMIT - held {
            // A failure shows as an incomplete take.
            let _ = take.keep(samples);
        }
        take.frames += (samples.len() / block.channels) as u64;
        let magnitudes = samples.iter().map(|sample| sample.unsigned_abs());
        take.peak = magnitudes.fold(take.peak, u32::max);
    }
}
