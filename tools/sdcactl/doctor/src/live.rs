// SPDX-License-Identifier: GPL-2.0

//! Gathers the facts from a running machine. Nothing here writes to it.

mod acpi;
mod bus;
mod cards;
mod installed;

use crate::{log, machine::Machine, root::Root, tables};
use anyhow::{ensure, Result};
use firmware::{Firmware, LIVE_TABLES};
use std::{
    fs::OpenOptions,
    io::{self, ErrorKind, Read},
    os::unix::fs::OpenOptionsExt,
};

/// The most reads of the kernel's log, which a driver may be filling meanwhile.
const MOST_RECORDS: usize = 1 << 20;

pub(crate) fn read(root: &Root) -> Result<(Machine, Option<Firmware>)> {
    ensure!(
        root.exists(acpi::DEVICES),
        "this machine shows no ACPI devices in /sys, so it cannot be examined; \
         name a kernel log, an alsa-info report or tables instead"
    );
    let dmi = |field| root.text(&format!("/sys/class/dmi/id/{field}"));
    let model = ["sys_vendor", "product_name", "bios_version"].map(dmi);
    let mut machine = Machine {
        is_live: true,
        model: model
            .into_iter()
            .flatten()
            .reduce(|all, more| all + ", " + &more),
        kernel: root.text("/proc/sys/kernel/osrelease"),
        ..Machine::default()
    };

    let opened = Firmware::open(root.path(LIVE_TABLES)).map_err(anyhow::Error::from);
    let (described, firmware) = match opened.and_then(|f| Ok((tables::parts(&f)?, Some(f)))) {
        Ok(both) => both,
        Err(error) => {
            let what = "the ACPI tables, and so the functions and their firmware files";
            machine.missed.push(format!("{what}: {error}"));
            (Vec::new(), None)
        }
    };
    machine.parts = acpi::parts(root, described);
    // The bus comes before the mixer, whose use may wake it and so reset it.
    bus::read(root, &mut machine);
    match kernel_log(root) {
        Ok(text) => machine.log = log::parse(&text).unwrap_or_default(),
        Err(error) => machine
            .missed
            .push(format!("the kernel log: /dev/kmsg: {error}")),
    }
    installed::read(root, &mut machine);
    cards::read(root, &mut machine);
    Ok((machine, firmware))
}

/// Returns the messages in `/dev/kmsg`, whose records are like `6,339,5140900,-;text`.
fn kernel_log(root: &Root) -> io::Result<String> {
    let mut options = OpenOptions::new();
    options.read(true).custom_flags(libc::O_NONBLOCK);
    let mut file = options.open(root.path("/dev/kmsg"))?;
    let (mut records, mut buffer) = (Vec::new(), [0; 8192]);
    for _ in 0..MOST_RECORDS {
        match file.read(&mut buffer) {
            Ok(0) => break,
            Ok(length) => records.extend(&buffer[..length]),
            Err(error) if error.kind() == ErrorKind::WouldBlock => break,
            // The next record has been overwritten.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {}
            Err(error) => return Err(error),
        }
    }
    let mut text = String::new();
    for record in String::from_utf8_lossy(&records).lines() {
        let Some((fields, message)) = record.split_once(';') else {
            continue;
        };
        // Priorities from 8 on are those of programs that write to the log.
        let priority = fields.split(',').next().and_then(|p| p.parse::<u16>().ok());
        if priority.is_some_and(|priority| priority < 8) {
            text += &format!("[0.0] {}\n", message.replace("\\x5c", "\\"));
        }
    }
    Ok(text)
}
