// SPDX-License-Identifier: GPL-2.0

//! Splits a line into words, and reads numbers and times.

use core::fmt::{self, Write};
use fallible::{AllocError, String};
use sdca::units::Micros;

/// The longest line, in bytes.
pub(crate) const MAX_LINE: usize = 1024;
/// The longest time, which keeps every wait bounded.
const MAX_TIME: u32 = 3_600_000_000;
/// How much of a wrong word an error repeats.
const MAX_QUOTED: usize = 40;

/// What is wrong with a line.
#[derive(Debug, PartialEq, Eq)]
pub enum ParseError {
    /// Something else had to come here.
    Expected {
        /// What would have been right.
        what: &'static str,
        /// The word found, or `None` at the end of the line.
        found: Option<String>,
    },
    /// Any other mistake.
    Invalid(&'static str),
    /// There was no memory.
    Memory,
}

impl From<AllocError> for ParseError {
    fn from(_: AllocError) -> Self {
        Self::Memory
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Expected { what, found: None } => write!(f, "expected {what}"),
            Self::Expected {
                what,
                found: Some(word),
            } => {
                write!(f, "expected {what}, found \"")?;
                let mut quoted = word.chars().take(MAX_QUOTED).flat_map(char::escape_debug);
                quoted.try_for_each(|c| f.write_char(c))?;
                f.write_char('"')
            }
            Self::Invalid(why) => f.write_str(why),
            Self::Memory => f.write_str("out of memory"),
        }
    }
}

impl core::error::Error for ParseError {}

pub(crate) fn expected(what: &'static str, found: Option<&str>) -> ParseError {
    match found.map(String::copy).transpose() {
        Ok(found) => ParseError::Expected { what, found },
        Err(AllocError) => ParseError::Memory,
    }
}

/// Reads a decimal number, or a hexadecimal one after `0x`.
pub(crate) fn number<T: TryFrom<u64>>(word: &str) -> Option<T> {
    let hex = word.strip_prefix("0x").or(word.strip_prefix("0X"));
    let (digits, radix) = hex.map_or((word, 10), |digits| (digits, 16));
    let value = u64::from_str_radix(digits, radix).ok()?;
    (!digits.starts_with('+')).then(|| value.try_into().ok())?
}

/// Reads a time such as `200ms` or `1.5s`.
pub(crate) fn time(word: &str) -> Option<Micros> {
    let mut units = [("us", 1), ("ms", 1000), ("s", 1_000_000)].into_iter();
    let (amount, mut unit) =
        units.find_map(|(name, unit)| Some((word.strip_suffix(name)?, unit)))?;
    let (whole, fraction) = amount.split_once('.').unwrap_or((amount, ""));
    let mut micros = number::<u32>(whole)?.checked_mul(unit)?;
    for digit in fraction.chars() {
        unit /= 10;
        micros = micros.checked_add(digit.to_digit(10)? * unit)?;
    }
    (micros <= MAX_TIME).then_some(Micros(micros))
}

/// What [`time`] takes.
pub(crate) const A_TIME: &str = "a time of up to an hour, such as 200ms or 1.5s";

/// The words of a line. Double quotes keep spaces in a word, and `#` starts a comment.
#[derive(Clone)]
pub(crate) struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    pub(crate) fn new(line: &'a str) -> Result<Self, ParseError> {
        if line.len() > MAX_LINE {
            return Err(ParseError::Invalid("the line is longer than 1024 bytes"));
        }
        let (mut quoted, mut after_space, mut text) = (false, true, line);
        for (at, c) in line.char_indices() {
            if c == '#' && after_space && !quoted {
                text = &line[..at];
                break;
            }
            quoted ^= c == '"';
            after_space = c.is_whitespace();
        }
        match quoted {
            true => Err(ParseError::Invalid("a quote is not closed")),
            false => Ok(Self(text.trim())),
        }
    }

    /// What is left of the line, without its comment.
    pub(crate) fn rest(&self) -> &'a str {
        self.0
    }

    /// Reads the next word with `parse`.
    pub(crate) fn required<T>(
        &mut self,
        what: &'static str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<T, ParseError> {
        let word = self.next();
        word.and_then(parse).ok_or_else(|| expected(what, word))
    }

    /// Reads the next word with `parse`, unless the line ends or its target begins.
    pub(crate) fn optional<T>(
        &mut self,
        what: &'static str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<Option<T>, ParseError> {
        match self.clone().next() {
            Some(word) if self.0.starts_with('"') || !word.contains('=') => {
                self.required(what, parse).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub(crate) fn finish(mut self) -> Result<(), ParseError> {
        match self.next() {
            None => Ok(()),
            word => Err(expected("the end of the line", word)),
        }
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let (word, rest) = match self.0.strip_prefix('"') {
            None if self.0.is_empty() => return None,
            None => self
                .0
                .split_once(char::is_whitespace)
                .unwrap_or((self.0, "")),
            Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
        };
        self.0 = rest.trim_start();
        Some(word)
    }
}
