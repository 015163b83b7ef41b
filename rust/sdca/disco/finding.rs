// SPDX-License-Identifier: GPL-2.0

//! What the reader has to say about a table.

use super::limits;
use crate::address::FunctionNumber;
use core::fmt::{self, Write};
use fallible::String;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Unusual, but harmless here.
    Note,
    /// Wrong, and repaired or left out.
    Warning,
    /// Wrong, and something that the table meant to describe is lost.
    Error,
}

impl Severity {
    /// Returns the word for it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

macro_rules! codes {
    ($($code:ident = $name:literal, $severity:ident, $effect:literal, $fix:literal;)*) => {
        /// A kind of finding.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $effect] $code,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &'static [Self] = &[$(Self::$code),*];

            /// Returns its name, which never changes.
            pub const fn name(self) -> &'static str {
                // A kernel is built without jump tables, so a `match` would be a chain of tests.
                const NAMES: &[&str] = &[$($name),*];
                match NAMES.split_at_checked(self as usize) {
                    Some((_, [name, ..])) => name,
                    _ => "",
                }
            }

            /// Returns how much it matters.
            pub const fn severity(self) -> Severity {
                match self { $(Self::$code => Severity::$severity,)* }
            }

            /// Says what will go wrong.
            pub const fn effect(self) -> &'static str {
                match self { $(Self::$code => $effect,)* }
            }

            /// Says how to correct the table.
            pub const fn fix(self) -> &'static str {
                match self { $(Self::$code => $fix,)* }
            }
        }
    };
}

codes! {
    FunctionAddress = "function-address", Error,
        "The function's controls have no bus address, so it is not used.",
        "Give each function device its own number, from 1 to 7, as _ADR.";
    DanglingLink = "dangling-link", Error,
        "What the link stands for is lost; without an entity or a pin, so is the function.",
        "Define the named object beside the link, or correct the name.";
    BadLink = "bad-link", Error,
        "What the link stands for is lost; without an entity or a pin, so is the function.",
        "Link a package of UUIDs and properties, by a name of at most four characters.";
    MissingEntity = "missing-entity", Error,
        "The topology is incomplete, so the function is not used.",
        "List each entity by an ID from 1 to 127, and link a node for each.";
    MissingProperty = "missing-property", Error,
        "The entity cannot be understood, so the function is not used.",
        "Add the property, with a value that SDCA defines.";
    UnknownSource = "unknown-source", Error,
        "The signal path is broken, so the function is not used.",
        "Link the node of one entity in the function's entity list.";
    Cycle = "cycle", Error,
        "The signal has no beginning, so the function is not used.",
        "Correct the input pin or clock connection that closes the loop.";
    BadBuffer = "bad-buffer", Error,
        "What the buffer holds beyond its last whole entry is lost.",
        "Complete the buffer, or remove the property.";
    Limit = "limit", Error,
        "The excess is not read; a function that exceeds a limit is not used.",
        "Shorten the description.";
    Address = "peripheral-address", Warning,
        "No device on the bus can match the description, unless firmware sets _ADR at boot.",
        "Set _ADR to the link number and the 48-bit device ID.";
    Class = "peripheral-class", Warning,
        "No class driver binds the device.",
        "End _ADR with class ID 01.";
    NotAFunction = "not-a-function", Warning,
        "The device is skipped.",
        "Move it out of the peripheral.";
    BadValue = "bad-value", Warning,
        "The value is ignored or cut to fit.",
        "Give a value of the type and range that SDCA defines.";
    RepeatedKey = "repeated-key", Warning,
        "Only the first value counts. A repeated link also makes Linux dump its stack at boot.",
        "Keep one entry.";
    RepeatedEntity = "repeated-entity", Warning,
        "The entity is read once.",
        "List each ID once.";
    Label = "label", Warning,
        "Control names use a label that the reader made.",
        "Give each entity a short, printable label of its own.";
    MissingControl = "missing-control", Warning,
        "The control is not used.",
        "Link a node with an access mode, or take the selector off the control list.";
    MissingPin = "missing-pin", Warning,
        "Nothing arrives at the pin.",
        "Link the pin's source, or take it off the pin list.";
    UnlistedSource = "unlisted-source", Warning,
        "The entity is never set up, so the real chip may mute the signal there.",
        "List the entity, or link the pin to the one before it.";
    PinNumbers = "pin-numbers", Warning,
        "The pins are renumbered, so a selector may choose the wrong one.",
        "Number pins from 1, and list exactly those that are linked.";
    MissingValue = "missing-value", Warning,
        "The driver works without the value, or with the one named.",
        "Add the property.";
    AccessMode = "access-mode", Warning,
        "The control is used as the message says, which the device may not expect.",
        "Declare the access mode that the device has.";
    ControlNumbers = "control-numbers", Warning,
        "The control is used at control number 0.",
        "Remove the list of control numbers.";
    BufferCount = "buffer-count", Warning,
        "The buffer's length is believed, not its count.",
        "Make the count match the contents.";
    Range = "range", Warning,
        "The driver cannot tell which values the control takes.",
        "Give the range the columns that SDCA defines for the control, and a step above 0.";
    DefaultValue = "default-value", Warning,
        "The default is not written. A gain starts at the nearer end of its range.",
        "Give a default that the control's range has, or remove it.";
    UnknownEntity = "unknown-entity", Warning,
        "The reference is ignored.",
        "Name an entity of the right type, from the function's entity list.";
    FunctionType = "function-type", Warning,
        "The type that the entities show is used.",
        "Declare Function_Type as a constant in the numbering of SDCA 1.0, with that revision.";
    JackModes = "jack-modes", Warning,
        "The jack's modes are inferred from the topology; without them it stays silent.",
        "Give Selected_Mode a range, and list the controls that each mode affects.";
    PowerDelays = "power-delays", Warning,
        "The driver waits for an assumed time.",
        "List the longest delay of every transition, to and from PS3.";
    NoFileSets = "no-file-sets", Warning,
        "If the device asks for firmware it gets none, and its streams fail to start.",
        "List the file sets that FDL_Set_Index names.";
    DataPort = "data-port", Warning,
        "Streams use the ports that are linked or that terminals name; with none, no stream.",
        "Make the port lists, the port links and the terminals agree.";
    WordLengths = "word-lengths", Warning,
        "The digits are read as decimal.",
        "Write the word lengths without 0x.";
    Disabled = "disabled", Note,
        "The device is not used.",
        "Switch it on in the firmware's set-up, if the machine has it.";
    OldSpelling = "old-spelling", Note,
        "Drivers that know only SDCA 1.0 miss these properties.",
        "Use the property names of SDCA 1.0.";
    KeySpelling = "key-spelling", Note,
        "Drivers that compare keys exactly miss the property.",
        "Remove spaces, and write hexadecimal digits in upper case without padding.";
    ValueType = "value-type", Note,
        "Drivers that check types miss the property.",
        "Give an integer.";
    Unlisted = "unlisted", Note,
        "The node is ignored.",
        "List it, or remove the link.";
    ShortEntries = "short-entries", Note,
        "Drivers that expect 32-bit values reject or misread the buffer.",
        "Give each affected control a 32-bit value.";
    UnusedStates = "unused-states", Note,
        "Those power states are never requested.",
        "Make the delay lists and the range of Requested_PS agree.";
}

/// One thing that was wrong, repaired or inferred. It displays as one log line.
///
/// All its text is printable ASCII.
#[derive(Debug)]
pub struct Finding {
    /// Its kind.
    pub code: Code,
    /// The ACPI object that holds the property.
    pub path: String,
    /// The function, if it concerns one that has a number.
    pub function: Option<FunctionNumber>,
    /// The entity's ID and label; empty if it concerns none.
    pub entity: String,
    /// The property, as the table spells it; empty if it concerns none.
    pub property: String,
    /// What is wrong, and what the reader did about it.
    pub message: String,
}

impl Finding {
    /// Returns how much it matters.
    pub const fn severity(&self) -> Severity {
        self.code.severity()
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.function {
            Some(number) => write!(f, "function {} ({})", number.get(), self.path)?,
            None => write!(f, "{}", self.path)?,
        }
        if !self.entity.is_empty() {
            write!(f, ", entity {}", self.entity)?;
        }
        if !self.property.is_empty() {
            write!(f, ", {}", self.property)?;
        }
        write!(f, ": {} [{}]", self.message, self.code.name())
    }
}

/// Displays firmware's bytes as printable ASCII, with `\xNN` for any other, cut to
/// [`limits::TEXT`] characters.
#[derive(Clone, Copy)]
pub struct Text<'a>(pub &'a [u8]);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut length = 0usize;
        for &byte in self.0 {
            let printable = matches!(byte, b' '..=b'~');
            length = length.saturating_add(if printable { 1 } else { 4 });
            match (length > limits::TEXT, printable) {
                (true, _) => break,
                (false, true) => f.write_char(byte.into())?,
                (false, false) => write!(f, "\\x{byte:02x}")?,
            }
        }
        Ok(())
    }
}
