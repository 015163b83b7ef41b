// SPDX-License-Identifier: GPL-2.0

//! Scenario files.

use super::{
    command::COMMANDS,
    words::{expected, number, time, ParseError, Words, A_TIME},
    Command,
};
use core::fmt;
use fallible::{String, Vec};
use sdca::units::Micros;

/// The first word of a file, and the newest version of the format that can follow it.
const MAGIC: &str = "sdca-scenario";
const VERSION: u32 = 1;

/// A checked scenario file.
#[derive(Debug)]
pub struct Scenario {
    /// What to do, in order.
    pub steps: Vec<Step>,
}

/// One line of a scenario.
#[derive(Debug, PartialEq, Eq)]
pub struct Step {
    /// Its number, from 1.
    pub line: usize,
    /// What it says.
    pub kind: StepKind,
}

/// What a line of a scenario says.
#[derive(Debug, PartialEq, Eq)]
pub enum StepKind {
    /// Text that [`Command::parse`] accepts.
    Hardware(String),
    /// Lets time pass.
    Wait(Micros),
    /// Sets a mixer control.
    Set {
        /// Its name.
        control: String,
        /// Its value, as `amixer cset` takes it.
        value: String,
    },
    /// Starts playing in the background.
    Play {
        /// The PCM device.
        device: Option<u8>,
    },
    /// Starts capturing in the background.
    Record {
        /// The PCM device.
        device: Option<u8>,
    },
    /// Ends the background streams.
    Stop,
    /// Puts the machine to sleep, and wakes it.
    Suspend,
    /// Waits, for a bounded time, for something to be so.
    Expect(Expectation),
}

/// Something that a scenario requires.
#[derive(Debug, PartialEq, Eq)]
pub enum Expectation {
    /// A mixer control has a value.
    Control {
        /// Its name.
        control: String,
        /// Its value.
        value: String,
    },
    /// Sound comes out.
    Sound {
        /// The label of the terminal that it comes out of.
        terminal: Option<String>,
    },
    /// No sound comes out.
    Silence {
        /// The label of the terminal that is silent.
        terminal: Option<String>,
    },
    /// The background capture gets what the microphones hear.
    Capture,
    /// The hardware's state has a line.
    State {
        /// Its key.
        key: String,
        /// Its value.
        value: String,
    },
    /// The kernel has logged a text since the scenario began.
    Log(String),
    /// The driver has broken no host rule.
    NoViolations,
}

/// What is wrong with a scenario file.
#[derive(Debug, PartialEq, Eq)]
pub struct ScenarioError {
    /// The line, from 1, unless the fault is the whole file's.
    pub line: Option<usize>,
    /// The fault.
    pub error: ParseError,
}

impl fmt::Display for ScenarioError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.error),
            None => self.error.fmt(f),
        }
    }
}

impl core::error::Error for ScenarioError {}

impl Scenario {
    /// The largest file, in bytes.
    pub const MAX_SIZE: usize = 1 << 20;

    /// Checks a whole file: UTF-8, with or without a byte-order mark, and LF or CRLF line ends.
    pub fn parse(file: &[u8]) -> Result<Self, ScenarioError> {
        let refuse = |why| ScenarioError {
            line: None,
            error: ParseError::Invalid(why),
        };
        if file.len() > Self::MAX_SIZE {
            return Err(refuse("the file is larger than 1 MiB"));
        }
        if file.starts_with(b"\xff\xfe") || file.starts_with(b"\xfe\xff") {
            return Err(refuse("the file is UTF-16; save it as UTF-8"));
        }
        let file = file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file);
        let mut steps = None;
        for (line, text) in (1..).zip(file.split(|&byte| byte == b'\n')) {
            add_line(&mut steps, line, text).map_err(|error| ScenarioError {
                line: Some(line),
                error,
            })?;
        }
        let steps = steps.ok_or(refuse(
            "the file is empty; it must begin \"sdca-scenario 1\"",
        ))?;
        Ok(Self { steps })
    }
}

/// `steps` is `None` until the header has been seen.
fn add_line(steps: &mut Option<Vec<Step>>, line: usize, text: &[u8]) -> Result<(), ParseError> {
    let text = text.strip_suffix(b"\r").unwrap_or(text);
    let text = core::str::from_utf8(text).map_err(|_| ParseError::Invalid("this is not UTF-8"))?;
    let words = Words::new(text)?;
    match steps {
        _ if words.rest().is_empty() => {}
        None => *steps = Some(header(words).map(|()| Vec::new())?),
        Some(steps) => {
            let kind = step(words)?;
            steps.push(Step { line, kind })?;
        }
    }
    Ok(())
}

fn header(mut words: Words<'_>) -> Result<(), ParseError> {
    words.required("\"sdca-scenario 1\" first", |word| {
        (word == MAGIC).then_some(())
    })?;
    match words.required("a version", |word| number::<u32>(word).filter(|&v| v > 0))? {
        ..=VERSION => words.finish(),
        _ => Err(ParseError::Invalid(
            "this version of the format needs a newer sdcactl",
        )),
    }
}

fn text(words: &mut Words<'_>, what: &'static str) -> Result<String, ParseError> {
    Ok(String::copy(words.required(what, |word| {
        Some(word).filter(|w| !w.is_empty())
    })?)?)
}

const A_CONTROL: &str = "a control's name, in quotes";
const A_VALUE: &str = "a value";

fn step(mut words: Words<'_>) -> Result<StepKind, ParseError> {
    const STEPS: &str = "wait, set, play, record, stop, suspend, expect, \
        jack, button, report, trigger, slow, assume, fault, spdif or clear";
    const A_PCM: &str = "a PCM device number";
    let line = words.rest();
    let step = match words.next() {
        Some("wait") => StepKind::Wait(words.required(A_TIME, time)?),
        Some("set") => StepKind::Set {
            control: text(&mut words, A_CONTROL)?,
            value: text(&mut words, A_VALUE)?,
        },
        Some("play") => StepKind::Play {
            device: words.optional(A_PCM, number)?,
        },
        Some("record") => StepKind::Record {
            device: words.optional(A_PCM, number)?,
        },
        Some("stop") => StepKind::Stop,
        Some("suspend") => StepKind::Suspend,
        Some("expect") => StepKind::Expect(expectation(&mut words)?),
        word => {
            return match Command::parse(line) {
                Ok(_) => Ok(StepKind::Hardware(String::copy(line)?)),
                Err(ParseError::Expected { what: COMMANDS, .. }) => Err(expected(STEPS, word)),
                Err(error) => Err(error),
            }
        }
    };
    words.finish().map(|()| step)
}

fn expectation(words: &mut Words<'_>) -> Result<Expectation, ParseError> {
    const EXPECTATIONS: &str = "control, sound, silence, capture, state, log or no-violations";
    Ok(match words.next() {
        Some("control") => Expectation::Control {
            control: text(words, A_CONTROL)?,
            value: text(words, A_VALUE)?,
        },
        Some("sound") => Expectation::Sound {
            terminal: words.next().map(String::copy).transpose()?,
        },
        Some("silence") => Expectation::Silence {
            terminal: words.next().map(String::copy).transpose()?,
        },
        Some("capture") => Expectation::Capture,
        Some("state") => Expectation::State {
            key: text(words, "a key")?,
            value: text(words, A_VALUE)?,
        },
        Some("log") => Expectation::Log(text(words, "a text, in quotes")?),
        Some("no-violations") => Expectation::NoViolations,
        word => return Err(expected(EXPECTATIONS, word)),
    })
}
