// SPDX-License-Identifier: GPL-2.0

//! The DisCo reader: from ACPI objects to a checked [`Peripheral`].
//!
//! It takes every known spelling, repairs what has only one sensible reading, and records a
//! [`Finding`] each time. A function that cannot be repaired is set aside, and the others stand.
//!
//! The stages are `#[inline(never)]`, so that their frames are not all on the kernel's stack at
//! once, least of all while ACPICA runs.
//!
//! Nothing here may compile to a call that panics, which `tests/ceilings.sh` checks. The
//! kernel builds `core` with overflow checks, so that also rules out a few of its methods, such as
//! `count`, `rposition` and `rsplit_once`.

#![warn(clippy::arithmetic_side_effects, clippy::indexing_slicing)]

/// Records a finding about a property: `note!(view, Code, key, "format", arguments)`.
macro_rules! note {
    ($view:expr, $code:ident, $key:expr, $($message:tt)+) => {
        $view.note($crate::disco::Code::$code, $key, format_args!($($message)+))
    };
}

/// Like `note!`, and rules the function out.
macro_rules! reject {
    ($view:expr, $code:ident, $key:expr, $($message:tt)+) => {
        $view.reject($crate::disco::Code::$code, $key, format_args!($($message)+))
    };
}

mod control;
mod entity;
mod finding;
mod function;
mod function_type;
mod group;
mod inferred_modes;
pub mod limits;
mod namespace;
mod nodes;
mod ports;
mod power;
mod property;
mod report;
mod roster;
mod view;

pub use finding::{Code, Finding, Severity, Text};
pub use namespace::{candidates, resolve, sections, Namespace, Object, Section};

use crate::{
    address::FunctionNumber,
    graph::{Adr, Function, Peripheral},
};
use core::fmt;
use fallible::{format, AllocError, String, Vec};
use nodes::Nodes;
use property::Prop;
use report::Report;
use view::View;

/// All that a table says about one peripheral.
#[derive(Debug)]
pub struct Description {
    /// The peripheral, with the functions that can be used.
    pub peripheral: Peripheral,
    /// The functions that cannot.
    pub rejected: Vec<Rejected>,
    /// Everything that was wrong, repaired or inferred.
    pub findings: Vec<Finding>,
}

/// A function that cannot be used. It displays as one log line that says why.
#[derive(Debug)]
pub struct Rejected {
    /// Its number, if its `_ADR` is one.
    pub number: Option<FunctionNumber>,
    /// As much of it as could be read, for diagnosis only.
    pub function: Function,
    /// The first fault that ruled it out.
    pub reason: Finding,
}

impl fmt::Display for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unusable {}", self.reason)
    }
}

/// Whether the device at `path` describes SDCA functions, and its `_STA` does not switch it off.
#[inline]
pub fn is_peripheral(namespace: &dyn Namespace, path: &str) -> Result<bool, AllocError> {
    Ok(has_functions(namespace, path)? && !is_absent(namespace, path)?)
}

/// Whether the device at `path` has a child that describes an SDCA function.
#[inline]
pub fn has_functions(namespace: &dyn Namespace, path: &str) -> Result<bool, AllocError> {
    for child in namespace.children(path)?.iter().take(limits::CHILDREN) {
        if is_function(namespace, child)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the reader takes a string under `key`, in `section`, for the name of another object.
pub fn is_link(section: Section, key: &[u8]) -> bool {
    property::is_link(section, property::parse(key))
}

#[inline(never)]
fn is_function(namespace: &dyn Namespace, path: &str) -> Result<bool, AllocError> {
    let Some(dsd) = namespace.evaluate(&format!("{path}._DSD")?)? else {
        return Ok(false);
    };
    let mut keys = sections(&dsd).flat_map(|(_, entries)| entries);
    Ok(keys.any(|entry| {
        let prop = entry
            .as_property()
            .and_then(|(key, _)| property::parse(key));
        prop.is_some_and(|found| {
            matches!(
                found.key.prop,
                Prop::EntityList | Prop::Entity | Prop::ControlList | Prop::Control
            )
        })
    }))
}

#[inline(never)]
fn address(namespace: &dyn Namespace, path: &str) -> Result<Option<u64>, AllocError> {
    Ok(match namespace.evaluate(&format!("{path}._ADR")?)? {
        Some(Object::Integer(adr)) => Some(adr),
        _ => None,
    })
}

#[inline(never)]
fn is_absent(namespace: &dyn Namespace, path: &str) -> Result<bool, AllocError> {
    let status = namespace.evaluate(&format!("{path}._STA")?)?;
    Ok(matches!(status, Some(Object::Integer(status)) if status & 1 == 0))
}

/// Reads the peripheral whose device is at `path`. Only a lack of memory makes it fail.
pub fn read(namespace: &dyn Namespace, path: &str) -> Result<Description, AllocError> {
    let report = Report::new(None);
    let nodes = Nodes::load(namespace, path, path)?;
    let root = View::open(&nodes, &report);
    let adr = address(namespace, path)?;
    let mut description = Description::new(root, path, adr)?;

    if is_absent(namespace, path)? {
        root.note_at(
            Code::Disabled,
            &"_STA",
            format_args!("the peripheral is switched off"),
        );
    }
    let revision = root.u32(Prop::Revision);
    let children = namespace.children(path)?;
    if children.len() > limits::CHILDREN {
        root.note_at(
            Code::Limit,
            &"",
            format_args!("only {} child devices are read", limits::CHILDREN),
        );
    }
    for child in children.iter().take(limits::CHILDREN) {
        let adr = address(namespace, child)?;
        if is_absent(namespace, child)? {
            root.note_at(
                Code::Disabled,
                &"_STA",
                format_args!("{child} is switched off"),
            );
        } else if adr.and_then(FunctionNumber::new).is_some() || is_function(namespace, child)? {
            description.add_function(
                &Nodes::load(namespace, child, path)?,
                child,
                adr,
                revision,
            )?;
        } else {
            root.note_at(
                Code::NotAFunction,
                &"",
                format_args!("{child} describes no function"),
            );
        }
    }

    ports::add_undeclared(root, &mut description.peripheral)?;
    let (mut findings, _) = report.finish()?;
    findings.extend(description.findings)?;
    description.findings = findings;
    Ok(description)
}

impl Description {
    #[inline(never)]
    fn new(root: View<'_>, path: &str, adr: Option<u64>) -> Result<Self, AllocError> {
        Ok(Self {
            peripheral: Peripheral {
                path: String::copy(path)?,
                adr: check_address(root, adr),
                commit_register: root.flag(Prop::CommitRegister),
                clock_stop_mode1: root.flag(Prop::ClockStopMode1).unwrap_or(false),
                clock_stop_timeout: ports::timeout(root, Prop::ClockStopTimeout),
                can_wake: !root.flag(Prop::WakeUnavailable).unwrap_or(false),
                ports: ports::read(root)?,
                functions: Vec::new(),
            },
            rejected: Vec::new(),
            findings: Vec::new(),
        })
    }

    #[inline(never)]
    fn add_function(
        &mut self,
        nodes: &Nodes,
        path: &str,
        adr: Option<u64>,
        revision: Option<u32>,
    ) -> Result<(), AllocError> {
        let number = adr.and_then(FunctionNumber::new);
        let report = Report::new(number);
        let root = View::open(nodes, &report);

        let functions = &self.peripheral.functions;
        let reject = |message: fmt::Arguments<'_>| {
            root.reject_at(Code::FunctionAddress, &"_ADR", message);
        };
        match (adr, functions.iter().find(|f| Some(f.number) == number)) {
            (None, _) => reject(format_args!("absent, or not an integer")),
            (Some(adr), _) if number.is_none() => {
                reject(format_args!("{adr:#x} is not a function number (0 to 7)"));
            }
            (Some(adr), Some(other)) => reject(format_args!("{} is {adr} too", other.path)),
            _ => {}
        }

        let function = function::read(root, path, number.unwrap_or_default(), revision)?;
        self.keep(number, function, report)
    }

    /// Keeps a function's findings, and the function itself as usable or as rejected.
    #[inline(never)]
    fn keep(
        &mut self,
        number: Option<FunctionNumber>,
        function: Function,
        report: Report,
    ) -> Result<(), AllocError> {
        let (findings, reason) = report.finish()?;
        self.findings.extend(findings)?;
        match reason {
            None => {
                let functions = &mut self.peripheral.functions;
                let at = functions.partition_point(|other| other.number < function.number);
                functions.insert(at, function)
            }
            Some(reason) => self.rejected.push(Rejected {
                number,
                function,
                reason,
            }),
        }
    }
}

#[inline(never)]
fn check_address(root: View<'_>, adr: Option<u64>) -> Option<Adr> {
    let note = |code, message: fmt::Arguments<'_>| root.note_at(code, &"_ADR", message);
    let Some(adr) = adr.map(Adr) else {
        note(Code::Address, format_args!("absent, or not an integer"));
        return None;
    };
    if adr.0 >> 52 != 0 || adr.manufacturer() == 0 {
        note(Code::Address, format_args!("{adr} is no SoundWire address"));
        return None;
    }
    if adr.class() != Adr::CLASS_SDCA {
        let class = adr.class();
        note(Code::Class, format_args!("{adr} has class {class}, not 1"));
    }
    Some(adr)
}
