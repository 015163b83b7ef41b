// SPDX-License-Identifier: GPL-2.0

//! One line for the hardware.

use super::{
    words::{expected, number, time, ParseError, Words, A_TIME},
    Accessory, Action, Assumption, Button, Fault, Stroke, Stuck, Target,
};
use crate::codec;
use fallible::Vec;
use sdca::{
    address::{EntityId, FunctionNumber},
    units::Micros,
};

/// The words for the bits of Function_Status, from bit 0.
const STATUS_BITS: [&str; 8] = [
    "newly-attached",
    "ints-disabled",
    "streaming-stopped",
    "fault",
    "ump-fault",
    "needs-init",
    "has-been-reset",
    "busy",
];

/// Every form of a [`Command`] but those of [`codec::Command::USAGE`], one a line.
pub const USAGE: &str = "\
jack headset|headphone|microphone|line-in|line-out|unknown|none [then ACCESSORY]
button play|volume-up|volume-down|voice [press|release]
report BYTE...
trigger
slow on|off
assume keeps-state|set-owner-selector|initial-parity|unplugged-while-detecting [off]
assume upper-bytes-ignored|upper-bytes-repeat|upper-bytes-stale [off]
assume no-actual-ps|no-clock-valid|late-power|prompt-power [off]
assume needs-prepare|simplified-prepare [off]
fault reset|soft-reset|bus-reset|lost-masks|clash|parity|wake-reset|sleep-unplug
fault status newly-attached|ints-disabled|streaming-stopped|fault
fault status ump-fault|needs-init|has-been-reset|busy
fault detach|power-loss|sleep-power-loss [TIME]
fault identity MANUFACTURER PART
fault storm|bounce|ignore|fail|defer [COUNT]
fault stuck busy|power|clock|algorithm|reset|ump|jack
fault ump-offset|ump-length|hid-oversize|firmware-lost
fault clear
clear
Each but the last may end with peripheral=N, function=N and entity=N.
";

/// Something to do to the virtual hardware.
#[derive(Debug, PartialEq, Eq)]
pub enum Command {
    /// For the SDCA peripherals.
    Peripheral(Target, Action),
    /// For the HD Audio codec.
    Codec(codec::Command),
    /// Empties the traces, the violations and the counters.
    ClearRecords,
}

impl Command {
    /// Parses one line, which may end in a comment.
    pub fn parse(line: &str) -> Result<Self, ParseError> {
        let mut words = Words::new(line)?;
        if let Some(command) = codec::Command::parse(words.rest()) {
            return command
                .map(Self::Codec)
                .map_err(|error| ParseError::Invalid(error.0));
        }
        let action = match words.next() {
            Some("jack") => jack(&mut words)?,
            Some("button") => button(&mut words)?,
            Some("report") => report(&mut words)?,
            Some("trigger") => Action::Trigger,
            Some("slow") => slow(&mut words)?,
            Some("assume") => assume(&mut words)?,
            Some("fault") => Action::Fault(fault(&mut words)?),
            Some("clear") => return words.finish().map(|()| Self::ClearRecords),
            word => return Err(expected(COMMANDS, word)),
        };
        Ok(Self::Peripheral(target(words)?, action))
    }
}

pub(super) const COMMANDS: &str =
    "jack, button, report, trigger, slow, assume, fault, spdif or clear";

fn target(words: Words<'_>) -> Result<Target, ParseError> {
    let mut target = Target::default();
    for word in words {
        let wrong = |what| expected(what, Some(word));
        let repeated = match word.split_once('=') {
            Some(("peripheral", n)) => {
                let n = number(n).ok_or_else(|| wrong("a peripheral's position, from 0"))?;
                target.peripheral.replace(n).is_some()
            }
            Some(("function", n)) => {
                let n = number(n).and_then(FunctionNumber::new);
                let n = n.ok_or_else(|| wrong("a function from 0 to 7"))?;
                target.function.replace(n).is_some()
            }
            Some(("entity", n)) => {
                let n = number(n).and_then(EntityId::new);
                let n = n.ok_or_else(|| wrong("an entity ID from 0 to 0x7f"))?;
                target.entity.replace(n).is_some()
            }
            _ => {
                return Err(wrong(
                    "peripheral=N, function=N, entity=N or the end of the line",
                ))
            }
        };
        if repeated {
            return Err(wrong("each part of the target once"));
        }
    }
    Ok(target)
}

fn jack(words: &mut Words<'_>) -> Result<Action, ParseError> {
    const ACCESSORIES: &str = "headset, headphone, microphone, line-in, line-out, unknown or none";
    let accessory = |word| Accessory::ALL.into_iter().find(|a| a.name() == word);
    let first = words.required(ACCESSORIES, accessory)?;
    Ok(
        match words.optional("then", |word| (word == "then").then_some(()))? {
            Some(()) => Action::Waver(first, words.required(ACCESSORIES, accessory)?),
            None => Action::Jack(first),
        },
    )
}

fn button(words: &mut Words<'_>) -> Result<Action, ParseError> {
    let button = words.required("play, volume-up, volume-down or voice", |word| match word {
        "play" => Some(Button::Play),
        "volume-up" => Some(Button::VolumeUp),
        "volume-down" => Some(Button::VolumeDown),
        "voice" => Some(Button::Voice),
        _ => None,
    })?;
    let stroke = words.optional("press or release", |word| match word {
        "press" => Some(Stroke::Press),
        "release" => Some(Stroke::Release),
        _ => None,
    })?;
    Ok(Action::Button(button, stroke.unwrap_or(Stroke::Click)))
}

fn slow(words: &mut Words<'_>) -> Result<Action, ParseError> {
    words.required("on or off", |word| match word {
        "on" => Some(Action::Slow(true)),
        "off" => Some(Action::Slow(false)),
        _ => None,
    })
}

fn assume(words: &mut Words<'_>) -> Result<Action, ParseError> {
    let assumption = Assumption::parse(words)?;
    let off = words.optional("off", |word| (word == "off").then_some(()))?;
    Ok(Action::Assume(assumption, off.is_none()))
}

fn report(words: &mut Words<'_>) -> Result<Action, ParseError> {
    const A_BYTE: &str = "a byte, such as 17 or 0x11";
    let mut bytes = Vec::from_slice(&[words.required(A_BYTE, number)?])?;
    while let Some(byte) = words.optional(A_BYTE, number)? {
        bytes.push(byte)?;
    }
    Ok(Action::Report(bytes))
}

fn fault(words: &mut Words<'_>) -> Result<Fault, ParseError> {
    const FAULTS: &str = "reset, soft-reset, bus-reset, power-loss, detach, identity, status, \
        lost-masks, storm, bounce, stuck, ignore, fail, defer, clash, parity, ump-offset, \
        ump-length, hid-oversize, firmware-lost, sleep-power-loss, sleep-unplug, wake-reset, \
        codec or clear";
    const AN_ID: &str = "a 16-bit ID, such as 0x025d";
    let count = |words: &mut Words<'_>, usual| {
        let count = words.optional("a count", number);
        count.map(|count| count.unwrap_or(usual))
    };
    let delay = |words: &mut Words<'_>| words.optional(A_TIME, time);
    Ok(match words.next() {
        Some("status") => Fault::Status(status_bit(words)?),
        Some("reset") => Fault::Reset,
        Some("soft-reset") => Fault::SoftReset,
        Some("bus-reset") => Fault::BusReset,
        Some("power-loss") => Fault::PowerLoss(delay(words)?.unwrap_or(Micros(10_000))),
        Some("detach") => Fault::Detach(delay(words)?),
        Some("identity") => Fault::Identity(
            words.required(AN_ID, number)?,
            words.required(AN_ID, number)?,
        ),
        Some("lost-masks") => Fault::LostMasks,
        Some("storm") => Fault::Storm(count(words, 100)?),
        Some("bounce") => Fault::Bounce(count(words, 5)?),
        Some("stuck") => Fault::Stuck(stuck(words)?),
        Some("ignore") => Fault::Ignore(count(words, 1)?),
        Some("fail") => Fault::Fail(count(words, 1)?),
        Some("defer") => Fault::Defer(count(words, 1)?),
        Some("clash") => Fault::Clash,
        Some("parity") => Fault::Parity,
        Some("ump-offset") => Fault::UmpOffset,
        Some("ump-length") => Fault::UmpLength,
        Some("hid-oversize") => Fault::HidOversize,
        Some("firmware-lost") => Fault::FirmwareLost,
        Some("sleep-power-loss") => Fault::SleepPowerLoss(delay(words)?.unwrap_or_default()),
        Some("sleep-unplug") => Fault::SleepUnplug,
        Some("wake-reset") => Fault::WakeReset,
        Some("clear") => Fault::Clear,
        word => return Err(expected(FAULTS, word)),
    })
}

fn status_bit(words: &mut Words<'_>) -> Result<u8, ParseError> {
    const BITS: &str = "newly-attached, ints-disabled, streaming-stopped, fault, ump-fault, \
        needs-init, has-been-reset, busy or a bit from 0 to 7";
    words.required(BITS, |word| {
        let named = STATUS_BITS.iter().position(|name| *name == word);
        let bit = named
            .or(number(word))
            .filter(|&bit| bit < STATUS_BITS.len());
        bit.map(|bit| bit as u8)
    })
}

fn stuck(words: &mut Words<'_>) -> Result<Stuck, ParseError> {
    words.required(
        "busy, power, clock, algorithm, reset, ump or jack",
        |word| match word {
            "busy" => Some(Stuck::Busy),
            "power" => Some(Stuck::Power),
            "clock" => Some(Stuck::Clock),
            "algorithm" => Some(Stuck::Algorithm),
            "reset" => Some(Stuck::Reset),
            "ump" => Some(Stuck::Ump),
            "jack" => Some(Stuck::Jack),
            _ => None,
        },
    )
}
