// SPDX-License-Identifier: GPL-2.0

//! Reads part files.

use super::{Bits, Condition, Effect, Fact, Part, Progress};
use crate::scenario::{
    words::{expected, number, time, Words, A_TIME},
    Assumption, ParseError, ScenarioError,
};
use fallible::Vec;
use sdca::address::{Cn, ControlAddress, EntityId, FunctionNumber, Selector};

/// The largest file, in bytes.
pub const MAX_SIZE: usize = 256 << 10;
/// The most facts of one part. Each bus command to a vendor register looks through them.
const MAX_FACTS: usize = 1024;

const MAGIC: &str = "sdca-part";
const VERSION: u32 = 1;
/// The standard registers lie below this address.
const FIRST_VENDOR_REGISTER: u32 = 0x1000;

const A_REGISTER: &str = "a register from 0x1000 up, or FUNCTION.ENTITY.SELECTOR.NUMBER";
const A_VALUE: &str = "a value of up to 16 bits";

/// Reads the parts in a file. Each begins with the line `sdca-part 1`, so files can be joined.
pub fn parse(file: &[u8]) -> Result<Vec<Part>, ScenarioError> {
    let refuse = |line, why| ScenarioError {
        line,
        error: ParseError::Invalid(why),
    };
    if file.len() > MAX_SIZE {
        return Err(refuse(None, "the file is larger than 256 KiB"));
    }
    let mut parts = Vec::new();
    for (line, text) in (1..).zip(file.split(|&byte| byte == b'\n')) {
        add_line(&mut parts, text).map_err(|error| ScenarioError {
            line: Some(line),
            error,
        })?;
    }
    match parts.last() {
        None => Err(refuse(
            None,
            "the file is empty; it must begin \"sdca-part 1\"",
        )),
        Some(part) if part.ids.is_empty() => Err(refuse(None, "there is no \"part\" line")),
        Some(_) => Ok(parts),
    }
}

fn add_line(parts: &mut Vec<Part>, text: &[u8]) -> Result<(), ParseError> {
    let text = core::str::from_utf8(text).map_err(|_| ParseError::Invalid("this is not UTF-8"))?;
    let mut words = Words::new(text)?;
    match (words.next(), parts.last_mut()) {
        (None, _) => {}
        (Some("part"), Some(part)) => {
            const AN_ID: &str = "a 16-bit ID, such as 0x025d";
            let manufacturer = words.required(AN_ID, number)?;
            part.ids
                .push((manufacturer, words.required(AN_ID, number)?))?;
        }
        (word, Some(part)) if part.ids.is_empty() => {
            return Err(expected("\"part MANUFACTURER PART\"", word))
        }
        (Some(MAGIC), _) => {
            if words.required("a version", |word| number::<u32>(word).filter(|&v| v > 0))? > VERSION
            {
                return Err(ParseError::Invalid(
                    "this version of the format needs a newer sdcactl",
                ));
            }
            parts.push(Part {
                ids: Vec::new(),
                facts: Vec::new(),
            })?;
        }
        (word, None) => return Err(expected("\"sdca-part 1\" first", word)),
        (Some(keyword), Some(part)) => add_facts(&mut part.facts, keyword, &mut words)?,
    }
    words.finish()
}

fn add_facts(
    facts: &mut Vec<Fact>,
    keyword: &str,
    words: &mut Words<'_>,
) -> Result<(), ParseError> {
    if keyword == "control" {
        let (first, last) = words.required("FUNCTION.ENTITY.SELECTOR.NUMBER[-NUMBER]", controls)?;
        let value = words.required(A_VALUE, number)?;
        for cn in first.cn.get()..=last.get() {
            let cn = Cn::masked(cn.into());
            let address = ControlAddress { cn, ..first };
            facts.push(Fact::Control { address, value })?;
        }
    } else {
        let fact = Line { words, facts }.fact(keyword)?;
        facts.push(fact)?;
    }
    match facts.len() {
        ..=MAX_FACTS => Ok(()),
        _ => Err(ParseError::Invalid("a part has at most 1024 facts")),
    }
}

/// Reads a control's address, and the last control number if it ends in a range of them.
fn controls(word: &str) -> Option<(ControlAddress, Cn)> {
    let mut fields = word.splitn(4, '.');
    let function = FunctionNumber::new(number(fields.next()?)?)?;
    let entity = EntityId::new(number(fields.next()?)?)?;
    let selector = Selector::new(number(fields.next()?)?)?;
    let numbers = fields.next()?;
    let (first, last) = numbers.split_once('-').unwrap_or((numbers, numbers));
    let (cn, last) = (Cn::new(number(first)?)?, Cn::new(number(last)?)?);
    let address = ControlAddress {
        function,
        entity,
        selector,
        cn,
    };
    (cn <= last).then_some((address, last))
}

fn address(word: &str) -> Option<u32> {
    match controls(word) {
        Some((control, last)) => (control.cn == last).then(|| control.encode()),
        None => number(word).filter(|&address| address >= FIRST_VENDOR_REGISTER),
    }
}

/// The rest of a line, with the facts that came before it.
struct Line<'a, 'text> {
    words: &'a mut Words<'text>,
    facts: &'a [Fact],
}

impl Line<'_, '_> {
    fn fact(&mut self, keyword: &str) -> Result<Fact, ParseError> {
        const KEYWORDS: &str =
            "part, assume, bytes, words, reset, control, self-clearing, detect, \
            calibration, entity-id, initialised, requires, port or shift-buttons";
        Ok(match keyword {
            "assume" => Fact::Assume(Assumption::parse(self.words)?),
            "bytes" | "words" => {
                let first = self.words.required(A_REGISTER, address)?;
                let last = self.words.optional("a later register", |word| {
                    address(word).filter(|&last| last >= first)
                })?;
                Fact::Registers {
                    first,
                    last: last.unwrap_or(first),
                    are_words: keyword == "words",
                }
            }
            "reset" => {
                let all = self.register()?;
                Fact::Reset {
                    register: all.register,
                    value: self.value(all)?,
                }
            }
            "self-clearing" => Fact::SelfClearing(self.bits()?, self.effect()?),
            "detect" => Fact::Detect(self.bits()?),
            "calibration" => Fact::Calibration {
                start: self.bits()?,
                time: self.words.required(A_TIME, time)?,
                progress: match self.words.next() {
                    Some("busy") => Progress::Busy(self.bits()?),
                    Some("done") => Progress::Done(self.bits()?),
                    word => return Err(expected("busy or done", word)),
                },
            },
            "entity-id" => Fact::EntityId {
                function: self.function()?,
                entity: self.entity()?,
                register: self.register()?.register,
            },
            "initialised" => Fact::Initialised(self.function()?, self.condition()?),
            "requires" => Fact::Requires(self.function()?, self.condition()?),
            "port" => Fact::Port {
                function: self.function()?,
                entity: self.entity()?,
                port: self.words.required("a data port from 1 to 14", |word| {
                    number(word).filter(|port| (1..=14).contains(port))
                })?,
                condition: self.condition()?,
            },
            "shift-buttons" => Fact::ShiftButtons(
                self.function()?,
                self.words.required("a number of bits", number)?,
                self.condition()?,
            ),
            _ => return Err(expected(KEYWORDS, Some(keyword))),
        })
    }

    fn function(&mut self) -> Result<FunctionNumber, ParseError> {
        self.words.required("a function from 0 to 7", |word| {
            FunctionNumber::new(number(word)?)
        })
    }

    fn entity(&mut self) -> Result<EntityId, ParseError> {
        self.words.required("an entity ID from 1 to 0x7f", |word| {
            EntityId::new(number(word)?).filter(|&id| id != EntityId::FUNCTION)
        })
    }

    /// Reads a register that an earlier line has declared, and returns all its bits.
    fn register(&mut self) -> Result<Bits, ParseError> {
        let register = self.words.required(A_REGISTER, address)?;
        let mask = self.facts.iter().find_map(|fact| fact.mask_of(register));
        let mask = mask.ok_or(ParseError::Invalid(
            "no earlier \"bytes\" or \"words\" line has that register",
        ))?;
        Ok(Bits { register, mask })
    }

    /// Reads a value that has no bit outside `bits`.
    fn value(&mut self, bits: Bits) -> Result<u16, ParseError> {
        self.words.required("a value that fits those bits", |word| {
            number::<u16>(word).filter(|value| value & !bits.mask == 0)
        })
    }

    fn bits(&mut self) -> Result<Bits, ParseError> {
        let all = self.register()?;
        let mask = self
            .words
            .required("a mask that fits the register", |word| {
                number::<u16>(word).filter(|&mask| mask != 0 && mask & !all.mask == 0)
            })?;
        Ok(Bits { mask, ..all })
    }

    fn condition(&mut self) -> Result<Condition, ParseError> {
        let bits = self.bits()?;
        let value = self.value(bits)?;
        Ok(Condition { bits, value })
    }

    fn effect(&mut self) -> Result<Effect, ParseError> {
        const EFFECTS: &str = "reset-registers or reset-controls";
        let effect = self.words.optional(EFFECTS, |word| match word {
            "reset-registers" => Some(Effect::ResetRegisters),
            "reset-controls" => Some(Effect::ResetControls),
            _ => None,
        })?;
        Ok(effect.unwrap_or(Effect::Nothing))
    }
}
