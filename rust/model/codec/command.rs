// SPDX-License-Identifier: GPL-2.0

//! The commands that work the codec, as scenarios and `sdcactl virt` spell them.

use core::fmt;
use hda::{Direction, Node, Polarity};

/// A way for the codec to misbehave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It answers nothing and sends nothing until [`Command::Heal`], after which it still has its
    /// settings, or until it loses power.
    Silent,
    /// It answers nothing and sends nothing until it is reset twice.
    Hang,
    /// It resets itself and loses its settings.
    Reset,
    /// The preamble of the next subframe is damaged on the line.
    Preamble,
    /// One bit of the next subframe is flipped on the line.
    Parity,
}

impl Fault {
    /// Every fault.
    pub const ALL: [Self; 5] = [
        Self::Silent,
        Self::Hang,
        Self::Reset,
        Self::Preamble,
        Self::Parity,
    ];

    /// The word for it in a command.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Silent => "silent",
            Self::Hang => "hang",
            Self::Reset => "reset",
            Self::Preamble => "preamble",
            Self::Parity => "parity",
        }
    }
}

/// Something done to the codec from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Puts a plug in a jack, or pulls it.
    Plug(Direction, bool),
    /// Plugs a cable from the output into the input, or pulls it from the input.
    Loopback(bool),
    /// Sets the master clock to this many times the sample rate.
    Clock(u32),
    /// Sets what the codec means by its /CP bit.
    Polarity(Polarity),
    /// Moves the output's cable to another pin.
    Pin(Node),
    /// Sets whether the controller's DMA waits for a late application, as no real one does.
    DmaWaits(bool),
    /// Sends a command word over the link, behind the driver's back.
    Verb(u32),
    /// Empties the recording and zeroes the counters.
    Clear,
    /// Injects a fault.
    Fault(Fault),
    /// Ends every fault.
    Heal,
}

/// What a line should have said.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParseError(pub &'static str);

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl core::error::Error for ParseError {}

impl Command {
    /// Every form, one a line.
    pub const USAGE: &'static str = "\
spdif plug|unplug [output|input]
spdif loopback on|off
spdif clock 128|256|512
spdif polarity current|legacy
spdif pin 0xNODE
spdif dma wait|run
spdif verb 0xWORD
spdif clear
fault codec silent|hang|reset|preamble|parity|clear
";

    /// Parses a line, or returns `None` if it begins with neither `spdif` nor `fault codec`.
    pub fn parse(line: &str) -> Option<Result<Self, ParseError>> {
        let mut words = line.split_ascii_whitespace();
        let command = match (words.next()?, words.next()) {
            ("spdif", action) => Self::parse_action(action, words.next()),
            ("fault", Some("codec")) => Self::parse_fault(words.next()),
            _ => return None,
        };
        Some(match (command, words.next()) {
            (Ok(_), Some(_)) => Err(ParseError("the command has too many words")),
            (command, _) => command.map_err(ParseError),
        })
    }

    fn parse_action(action: Option<&str>, value: Option<&str>) -> Result<Self, &'static str> {
        match (action.unwrap_or_default(), value) {
            (action @ ("plug" | "unplug"), jack) => match jack {
                None | Some("output") => Ok(Self::Plug(Direction::Output, action == "plug")),
                Some("input") => Ok(Self::Plug(Direction::Input, action == "plug")),
                Some(_) => Err("the S/PDIF jacks are output and input"),
            },
            ("loopback", Some("on")) => Ok(Self::Loopback(true)),
            ("loopback", Some("off")) => Ok(Self::Loopback(false)),
            ("loopback", _) => Err("loopback is on or off"),
            ("clock", Some("128")) => Ok(Self::Clock(128)),
            ("clock", Some("256")) => Ok(Self::Clock(256)),
            ("clock", Some("512")) => Ok(Self::Clock(512)),
            ("clock", _) => Err("the master clock is 128, 256 or 512 times the sample rate"),
            ("polarity", Some("current")) => Ok(Self::Polarity(Polarity::Current)),
            ("polarity", Some("legacy")) => Ok(Self::Polarity(Polarity::Legacy)),
            ("polarity", _) => Err("the polarity is current or legacy"),
            ("pin", node) => node
                .and_then(|node| u8::from_str_radix(node.strip_prefix("0x")?, 16).ok())
                .map(|node| Self::Pin(Node(node)))
                .ok_or("a pin is a node in hexadecimal, such as 0x1e"),
            ("dma", Some("wait")) => Ok(Self::DmaWaits(true)),
            ("dma", Some("run")) => Ok(Self::DmaWaits(false)),
            ("dma", _) => Err("dma takes wait or run"),
            ("verb", word) => word
                .and_then(|word| u32::from_str_radix(word.strip_prefix("0x")?, 16).ok())
                .map(Self::Verb)
                .ok_or("a verb is 32 bits in hexadecimal, such as 0x2043b080"),
            ("clear", None) => Ok(Self::Clear),
            _ => {
                Err("spdif takes plug, unplug, loopback, clock, polarity, pin, dma, verb or clear")
            }
        }
    }

    fn parse_fault(name: Option<&str>) -> Result<Self, &'static str> {
        if name == Some("clear") {
            return Ok(Self::Heal);
        }
        Fault::ALL
            .into_iter()
            .find(|fault| Some(fault.name()) == name)
            .map(Self::Fault)
            .ok_or("fault codec takes silent, hang, reset, preamble, parity or clear")
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Plug(jack, plugged) => {
                let action = if plugged { "plug" } else { "unplug" };
                match jack {
                    Direction::Output => write!(f, "spdif {action} output"),
                    Direction::Input => write!(f, "spdif {action} input"),
                }
            }
            Self::Loopback(true) => f.write_str("spdif loopback on"),
            Self::Loopback(false) => f.write_str("spdif loopback off"),
            Self::Clock(ratio) => write!(f, "spdif clock {ratio}"),
            Self::Polarity(Polarity::Current) => f.write_str("spdif polarity current"),
            Self::Polarity(Polarity::Legacy) => f.write_str("spdif polarity legacy"),
            Self::Pin(node) => write!(f, "spdif pin {:#04x}", node.0),
            Self::DmaWaits(true) => f.write_str("spdif dma wait"),
            Self::DmaWaits(false) => f.write_str("spdif dma run"),
            Self::Verb(word) => write!(f, "spdif verb {word:#010x}"),
            Self::Clear => f.write_str("spdif clear"),
            Self::Fault(fault) => write!(f, "fault codec {}", fault.name()),
            Self::Heal => f.write_str("fault codec clear"),
        }
    }
}
