// SPDX-License-Identifier: GPL-2.0

//! Reads a controller's table, and puts its layout into ASoC's terms, for both of our cards.

#![forbid(unsafe_code)]

use card::{Amplifier, Layout, Part};
use disco_acpi::Acpi;
use fallible::Vec;
use kernel::{prelude::*, str::CString};
use sdca::{
    disco::{self, Namespace},
    graph::Peripheral,
};
use sound::soc::Scale;
use sound_card::card::{Combined, Component, Jack, JackPin, Member};

/// Reads the SDCA peripherals below an ACPI path. Their faults are for the class driver to report.
pub fn read_table(controller: &str) -> Result<Vec<Peripheral>> {
    let mut peripherals = Vec::new();
    for path in Acpi.children(controller)? {
        if disco::is_peripheral(&Acpi, &path)? {
            peripherals.push(disco::read(&Acpi, &path)?.peripheral)?;
        }
    }
    Ok(peripherals)
}

/// Copies text for the kernel.
pub fn c_string(text: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{text}"))
}

/// Returns the name that a card gives to something of a part.
pub fn prefixed(part: &Part, name: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{} {}", &*part.prefix, name))
}

/// Describes a part whose component is registered as `name`.
pub fn component(part: &Part, name: &CStr) -> Result<Component> {
    let mut jacks = KVec::new();
    for jack in &part.component.jacks {
        let mut pins = KVec::new();
        for pin in &jack.pins {
            let (name, mask) = (prefixed(part, &pin.name)?, pin.mask.0);
            pins.push(JackPin { name, mask }, GFP_KERNEL)?;
        }
        let (name, mask) = (prefixed(part, &jack.name)?, jack.mask.0);
        jacks.push(Jack { name, mask, pins }, GFP_KERNEL)?;
    }
    Ok(Component {
        name: name.try_into()?,
        prefix: Some(c_string(&part.prefix)?),
        jacks,
    })
}

/// Describes the switch and the volume of some amplifiers.
#[inline(never)]
pub fn controls(layout: &Layout, amplifiers: &[Amplifier]) -> Result<KVec<Combined>> {
    let mut controls = KVec::new();
    for control in &card::Combined::all(layout, amplifiers)? {
        let mut members = KVec::new();
        for member in &control.members {
            let mut values = KVec::new();
            values.extend_from_slice(&member.values, GFP_KERNEL)?;
            let member = Member {
                name: c_string(&member.name)?,
                muted: member.muted,
                values,
            };
            members.push(member, GFP_KERNEL)?;
        }
        let control = Combined {
            name: c_string(&control.name)?,
            scale: control.db.map(|db| Scale::linear(db.min, db.max)),
            members,
        };
        controls.push(control, GFP_KERNEL)?;
    }
    Ok(controls)
}
