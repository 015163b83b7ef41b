// SPDX-License-Identifier: GPL-2.0

//! The state of a device as `key value` lines, for people, scripts and scenarios.
//!
//! A key starts `pN` for a peripheral and `pN.fM` for a function, and has no spaces.

use super::Device;
use crate::{
    peripheral::{bus::Status, function::Function, time::Pace},
    scenario::Assumption,
};
use core::fmt::{self, Write};
use sdca::graph::AccessMode;

/// Turns a name into part of a key.
struct Key<'a>(&'a mut dyn Write);

impl Write for Key<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let mut characters = text
            .chars()
            .map(|c| if c.is_whitespace() { '_' } else { c });
        characters.try_for_each(|c| self.0.write_char(c))
    }
}

fn write_bytes(out: &mut dyn Write, bytes: &[u8]) -> fmt::Result {
    if bytes.is_empty() {
        out.write_str("none")?;
    }
    bytes
        .iter()
        .try_for_each(|byte| write!(out, "{byte:02x}"))?;
    out.write_char('\n')
}

fn yes_or_no(yes: bool) -> &'static str {
    if yes {
        "yes"
    } else {
        "no"
    }
}

/// Writes the state of the device at position `at` in the table.
pub(super) fn write_device(device: &Device, at: usize, out: &mut dyn Write) -> fmt::Result {
    let (number, status) = device.status();
    let interrupts = &device.cx.interrupts;
    writeln!(out, "p{at}.adr {:#018x}", device.adr().0)?;
    writeln!(
        out,
        "p{at}.attached {}",
        yes_or_no(status != Status::Unattached)
    )?;
    writeln!(out, "p{at}.number {number}")?;
    writeln!(
        out,
        "p{at}.slow {}",
        yes_or_no(device.cx.pace == Pace::Slow)
    )?;
    writeln!(
        out,
        "p{at}.clock-stopped {}",
        yes_or_no(device.interface.clock_stopped)
    )?;
    writeln!(out, "p{at}.interrupts {:#010x}", interrupts.status.get())?;
    writeln!(out, "p{at}.interrupt-mask {:#010x}", interrupts.mask)?;
    for port in device.interface.ports() {
        let enabled = device.interface.enabled(port);
        writeln!(out, "p{at}.port{} {enabled:#04x}", port.number)?;
    }
    for assumption in Assumption::ALL.iter().filter(|&&a| device.cx.assumes(a)) {
        writeln!(out, "p{at}.assume-{} yes", assumption.name())?;
    }
    device.vendor.write_state(at, out)?;
    for function in &device.functions {
        write_function(
            function,
            &format_args!("p{at}.f{}", function.number.get()),
            out,
        )?;
    }
    Ok(())
}

fn write_function(function: &Function, key: &dyn fmt::Display, out: &mut dyn Write) -> fmt::Result {
    writeln!(
        out,
        "{key}.initialised {}",
        yes_or_no(function.init.is_done())
    )?;
    for jack in function.jacks.all() {
        write!(Key(out), "{key}.{}.jack", function.nodes[jack.node].label)?;
        writeln!(out, " {}", jack.plugged.name())?;
    }
    if function
        .nodes
        .iter()
        .any(|node| node.kind == sdca::spec::EntityType::Hide)
    {
        write!(out, "{key}.output-report ")?;
        write_bytes(out, &function.messages.hid.output)?;
    }
    let download = &function.messages.download;
    if download.is_needed() {
        writeln!(out, "{key}.firmware {}", yes_or_no(!download.is_missing()))?;
        writeln!(out, "{key}.firmware-downloads {}", download.completed)?;
        writeln!(out, "{key}.firmware-files {}", download.files.len())?;
        for (at, file) in download.files.iter().enumerate() {
            let (cksum, length) = (file.cksum, file.bytes.len());
            writeln!(out, "{key}.firmware-file{at} {cksum} {length}")?;
        }
        writeln!(out, "{key}.firmware-bytes {}", download.bytes)?;
        write!(out, "{key}.firmware-last ")?;
        write_bytes(out, &download.sample)?;
    }
    for node in &function.nodes {
        for register in node.registers.iter().filter(|r| r.mode != AccessMode::Dc) {
            for slot in &register.slots {
                write!(
                    Key(out),
                    "{key}.{}",
                    node.name(register.spec.selector, slot.cn)
                )?;
                writeln!(out, " {:#x}", slot.current)?;
            }
        }
    }
    Ok(())
}
