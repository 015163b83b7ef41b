// SPDX-License-Identifier: GPL-2.0

//! A recording, and its text.

use anyhow::{bail, ensure, Context, Result};
use model::peripheral::{Response, Time};
use sdca::graph::Adr;
use std::fmt;

const MAGIC: &str = "sdca-recording";
const VERSION: u32 = 1;
/// The largest text, in bytes.
const MAX_SIZE: usize = 32 << 20;
/// The most bytes that all messages together may move.
const MAX_TRAFFIC: usize = 16 << 20;
/// How many bytes of a message are kept. Only firmware comes in longer ones.
pub const KEPT_BYTES: usize = 32;

const RESPONSES: [(&str, Response); 3] = [
    ("ok", Response::Ok),
    ("ignored", Response::Ignored),
    ("failed", Response::Failed),
];

/// What passed on the SoundWire links of one machine.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Recording {
    /// The peripherals that had a device number.
    pub peripherals: Vec<Listed>,
    /// The messages and notes, by rising time.
    pub entries: Vec<Entry>,
}

/// A peripheral on the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Listed {
    /// Its address in the firmware, which includes its link.
    pub adr: Adr,
    /// Its device number.
    pub number: u8,
    /// Whether a driver had it before the recording began.
    pub was_used: bool,
}

/// One line after the list of peripherals.
#[derive(Debug, PartialEq, Eq)]
pub enum Entry {
    /// A message on the bus.
    Message(Message),
    /// A line of text about what the user did. It is a comment, so reading a recording drops it.
    Note(Time, String),
}

/// The direction of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    /// From the peripheral.
    Read,
    /// To the peripheral.
    Write,
}

/// A run of commands at rising addresses.
#[derive(Debug, PartialEq, Eq)]
pub struct Message {
    /// When it ended.
    pub time: Time,
    /// The link.
    pub link: u8,
    /// The device number, which is 0 during enumeration and 15 for all.
    pub device: u8,
    /// Its direction.
    pub access: Access,
    /// The first address, with its page.
    pub address: u32,
    /// How many bytes it moves.
    pub length: u16,
    /// The answer.
    pub response: Response,
    /// Its first bytes. A read that was refused has none.
    pub bytes: Vec<u8>,
}

impl Message {
    /// Returns how many bytes a recording has of it.
    pub fn kept_length(&self) -> usize {
        match (self.access, self.response) {
            (Access::Read, Response::Ignored | Response::Failed) => 0,
            _ => KEPT_BYTES.min(self.length.into()),
        }
    }

    fn parse<'a>(time: &str, words: &mut impl Iterator<Item = &'a str>) -> Result<Self> {
        let mut message = Self {
            time: parse_time(time).context("expected a time in seconds, such as 1.250000")?,
            link: word(words, "a link from 0 to 15", nibble)?,
            device: word(words, "a device number from 0 to 15", nibble)?,
            access: word(words, "read or write", |word| match word {
                "read" => Some(Access::Read),
                "write" => Some(Access::Write),
                _ => None,
            })?,
            address: word(words, "an address below 0x80000000", |word| {
                let address = u32::try_from(hexadecimal(word)?).ok();
                address.filter(|address| address >> 31 == 0)
            })?,
            length: word(words, "a length from 1 to 65535", |word| {
                word.parse().ok().filter(|&length| length > 0)
            })?,
            response: word(words, "ok, ignored or failed", |word| {
                Some(RESPONSES.iter().find(|(name, _)| *name == word)?.1)
            })?,
            bytes: Vec::new(),
        };
        for _ in 0..message.kept_length() {
            let byte = |word: &str| u8::from_str_radix(word, 16).ok();
            let byte = word(words, "a byte, such as 3f", byte)?;
            message.bytes.push(byte);
        }
        Ok(message)
    }
}

impl Recording {
    /// Whether a text begins as a recording does.
    pub fn is_one(text: &[u8]) -> bool {
        let mut lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(b"#"));
        first.is_some_and(|line| line.starts_with(MAGIC.as_bytes()))
    }

    /// Reads a recording. An error names its line.
    pub fn parse(text: &[u8]) -> Result<Self> {
        ensure!(text.len() <= MAX_SIZE, "a recording may have 32 MiB");
        ensure!(Self::is_one(text), "it must begin \"{MAGIC} {VERSION}\"");
        let (mut recording, mut traffic) = (Self::default(), 0);
        let (text, mut has_begun) = (String::from_utf8_lossy(text), false);
        for (number, line) in (1..).zip(text.lines()) {
            let line = line.split('#').next().unwrap_or_default();
            let mut words = line.split_ascii_whitespace();
            let Some(first) = words.next() else { continue };
            let mut add = || {
                match first {
                    _ if !std::mem::replace(&mut has_begun, true) => {
                        check_version(first, &mut words)?
                    }
                    "peripheral" => recording.add_peripheral(&mut words)?,
                    time => traffic += recording.add_message(time, &mut words)?,
                }
                ensure!(words.next().is_none(), "expected the end of the line");
                ensure!(traffic <= MAX_TRAFFIC, "the messages may move 16 MiB");
                Ok(())
            };
            add().with_context(|| format!("line {number}"))?;
        }
        Ok(recording)
    }

    fn add_peripheral<'a>(&mut self, words: &mut impl Iterator<Item = &'a str>) -> Result<()> {
        let new = Listed {
            adr: Adr(word(words, "an _ADR in hexadecimal", hexadecimal)?),
            number: word(words, "a device number from 1 to 11", |word| {
                nibble(word).filter(|number| (1..=11).contains(number))
            })?,
            was_used: word(words, "used or fresh", |word| match word {
                "used" => Some(true),
                "fresh" => Some(false),
                _ => None,
            })?,
        };
        // With 11 numbers on each of 16 links, this also limits the length of the list.
        let place = |listed: &Listed| (listed.adr.link(), listed.number);
        let mut others = self.peripherals.iter();
        ensure!(
            others.all(|old| place(old) != place(&new) && old.adr != new.adr),
            "another peripheral has this address, or this number on the link"
        );
        self.peripherals.push(new);
        Ok(())
    }

    /// Returns the length of the message.
    fn add_message<'a>(
        &mut self,
        time: &str,
        words: &mut impl Iterator<Item = &'a str>,
    ) -> Result<usize> {
        let message = Message::parse(time, words)?;
        if let Some(Entry::Message(last)) = self.entries.last() {
            ensure!(last.time <= message.time, "the time goes back");
        }
        let length = message.length.into();
        self.entries.push(Entry::Message(message));
        Ok(length)
    }

    /// Returns the messages without the notes.
    pub fn messages(&self) -> impl Iterator<Item = &Message> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Message(message) => Some(message),
            Entry::Note(..) => None,
        })
    }
}

fn check_version<'a>(first: &str, words: &mut impl Iterator<Item = &'a str>) -> Result<()> {
    match (first, words.next().map(str::parse::<u32>)) {
        (MAGIC, Some(Ok(1..=VERSION))) => Ok(()),
        (MAGIC, Some(Ok(1..))) => bail!("this version of the format needs a newer sdcactl"),
        _ => bail!("expected \"{MAGIC} {VERSION}\""),
    }
}

fn word<'a, T>(
    words: &mut impl Iterator<Item = &'a str>,
    what: &str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Result<T> {
    (words.next().and_then(parse)).with_context(|| format!("expected {what}"))
}

fn nibble(word: &str) -> Option<u8> {
    word.parse().ok().filter(|&number| number < 16)
}

fn hexadecimal(word: &str) -> Option<u64> {
    u64::from_str_radix(word.strip_prefix("0x")?, 16).ok()
}

/// Reads seconds with six decimal places.
pub fn parse_time(word: &str) -> Option<Time> {
    let (seconds, micros) = word.split_once('.').filter(|(_, m)| m.len() == 6)?;
    let (seconds, micros) = (seconds.parse::<u32>().ok()?, micros.parse::<u32>().ok()?);
    Some(Time(u64::from(seconds) * 1_000_000 + u64::from(micros)))
}

pub(crate) fn response_name(response: Response) -> &'static str {
    let found = RESPONSES.iter().find(|(_, other)| *other == response);
    found.map_or("", |(name, _)| name)
}

impl fmt::Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Read => "read",
            Self::Write => "write",
        })
    }
}

impl fmt::Display for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{MAGIC} {VERSION}")?;
        for listed in &self.peripherals {
            let state = if listed.was_used { "used" } else { "fresh" };
            let (adr, number) = (listed.adr.0, listed.number);
            writeln!(f, "peripheral {adr:#018x} {number} {state}")?;
        }
        for entry in &self.entries {
            match entry {
                Entry::Note(time, text) => {
                    write!(f, "# {time} {}", text.replace(char::is_control, " "))?
                }
                Entry::Message(m) => {
                    write!(f, "{} {} {} {} ", m.time, m.link, m.device, m.access)?;
                    let response = response_name(m.response);
                    write!(f, "{:#x} {} {response}", m.address, m.length)?;
                    m.bytes.iter().try_for_each(|b| write!(f, " {b:02x}"))?;
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
