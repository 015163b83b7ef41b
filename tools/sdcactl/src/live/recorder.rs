// SPDX-License-Identifier: GPL-2.0

//! Records the bus, with return probes on the SoundWire core.

use super::{bus, list, read, write};
use anyhow::{ensure, Context, Result};
use model::peripheral::{Response, Time};
use recording::{parse_time, Access, Entry, Listed, Message, Recording, KEPT_BYTES};
use std::{fs, path::PathBuf};

const TRACEFS: [&str; 2] = ["/sys/kernel/tracing", "/sys/kernel/debug/tracing"];
/// The name of the trace instance, and of the group of probes.
const NAME: &str = "sdcactl";
/// Every message passes through the first, but for a bank switch on several links.
const FUNCTIONS: [&str; 2] = ["sdw_transfer_unlocked", "sdw_transfer_defer"];
/// The trace buffer of each CPU, in KiB. It holds some 50,000 messages.
const BUFFER: &str = "4096";
/// The kernel finds these fields through its BTF.
const FIELDS: &str = "link=bus->link_id:u32 device=msg->dev_num:u8 flags=msg->flags:u8 \
    paged=msg->page:u8 page1=msg->addr_page1:u8 page2=msg->addr_page2:u8 \
    address=msg->addr:u16 length=msg->len:u16 status=$retval:s32";

/// A recording that is under way. Dropping it removes the probes.
pub(crate) struct Recorder {
    tracefs: PathBuf,
    instance: PathBuf,
    /// Each peripheral at the start, with its number if it had one, and whether it had a driver.
    before: Vec<(bus::Peripheral, Option<u8>, bool)>,
}

impl Recorder {
    pub(crate) fn start() -> Result<Self> {
        let mut folders = TRACEFS.iter().map(PathBuf::from);
        let tracefs = (folders.find(|folder| folder.join("kprobe_events").exists()))
            .context("the kernel has no kprobe events, or tracefs is not mounted")?;
        let instance = tracefs.join("instances").join(NAME);
        ensure!(
            !instance.exists(),
            "another recording is under way; if it was killed, remove {instance:?} with rmdir"
        );
        fs::create_dir(&instance).with_context(|| format!("cannot make {instance:?}"))?;
        let before = bus::peripherals().into_iter().map(|peripheral| {
            let (number, driver) = (peripheral.number(), bus::driver_of(&peripheral.path));
            (peripheral, number, driver.is_some())
        });
        let recorder = Self {
            tracefs,
            instance,
            before: before.collect(),
        };
        recorder.remove_probes();
        for function in FUNCTIONS {
            let bytes = format!("bytes=+0(msg->buf):x8[{KEPT_BYTES}]");
            let probe = format!("r:{NAME}/{function} {function} {FIELDS} {bytes}\n");
            write(recorder.tracefs.join("kprobe_events"), &probe).map_err(|error| {
                let context = format!("cannot probe {function}; that needs soundwire_bus with BTF");
                anyhow::anyhow!("{context}: {}", error.root_cause())
            })?;
        }
        for (file, value) in [
            ("buffer_size_kb", BUFFER),
            ("trace_clock", "mono"),
            ("options/overwrite", "0"),
            (&format!("events/{NAME}/enable"), "1"),
        ] {
            write(recorder.instance.join(file), value)?;
        }
        recorder.note("start");
        Ok(recorder)
    }

    /// Adds a note. A full buffer loses it, and [`Self::finish`] says so.
    pub(crate) fn note(&self, text: &str) {
        let _ = write(self.instance.join("trace_marker"), text);
    }

    fn remove_probes(&self) {
        // This fails if there are none.
        let _ = write(self.tracefs.join("kprobe_events"), &format!("-:{NAME}/\n"));
    }

    pub(crate) fn finish(self) -> Result<Recording> {
        write(self.instance.join("tracing_on"), "0")?;
        let mut entries = entries(&read(self.instance.join("trace"))?);
        let cpus = list(self.instance.join("per_cpu"), "cpu").into_iter();
        let mut statistics = cpus.filter_map(|cpu| read(cpu.join("stats")).ok());
        if statistics.any(|text| !text.lines().any(|line| line == "dropped events: 0")) {
            let warning = "the trace buffer filled up, so the later messages are incomplete";
            eprintln!("sdcactl: warning: {warning}");
            entries.insert(0, Entry::Note(Time(0), warning.into()));
        }
        let listed = bus::peripherals().into_iter().filter_map(|peripheral| {
            let before = self.before.iter().find(|(p, ..)| p.adr == peripheral.adr);
            Some(Listed {
                adr: peripheral.adr,
                number: peripheral.number().or_else(|| before?.1)?,
                was_used: before.is_some_and(|&(.., had_driver)| had_driver),
            })
        });
        Ok(Recording {
            peripherals: listed.collect(),
            entries,
        })
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let _ = fs::remove_dir(&self.instance);
        self.remove_probes();
    }
}

/// Reads lines such as `modprobe-61 [000] ..... 12.500000: event: text`. Time starts at the first.
fn entries(trace: &str) -> Vec<Entry> {
    let mut start = None;
    let entry = |line: &str| {
        // The name of the task may hold anything, but has at most 16 bytes.
        let (head, rest) = line.get(16..)?.split_once(": ")?;
        let time = parse_time(head.rsplit(' ').next()?)?.0;
        let time = Time(time.saturating_sub(*start.get_or_insert(time)));
        match rest.split_once(": ")? {
            ("tracing_mark_write", text) => Some(Entry::Note(time, text.into())),
            (_, fields) => message(time, fields).map(Entry::Message),
        }
    };
    trace.lines().filter_map(entry).collect()
}

fn message(time: Time, fields: &str) -> Option<Message> {
    let text = |key: &str| {
        let mut words = fields.split(' ');
        words.find_map(|word| word.strip_prefix(key)?.strip_prefix('='))
    };
    let field = |key| text(key)?.parse::<u16>().ok();
    let mut address = u32::from(field("address")?);
    if field("paged")? != 0 {
        address &= 0x7fff;
        address |= (u32::from(field("page1")?) << 23) | (u32::from(field("page2")?) << 15);
    }
    let mut message = Message {
        time,
        link: field("link")?.try_into().ok()?,
        device: field("device")?.try_into().ok()?,
        access: [Access::Read, Access::Write][usize::from(field("flags")? & 1)],
        address,
        length: field("length")?,
        response: match -text("status")?.parse::<i32>().ok()? {
            0 => Response::Ok,
            libc::ENODATA => Response::Ignored,
            _ => Response::Failed,
        },
        bytes: Vec::new(),
    };
    // The probe also copies whatever follows a short message in the kernel's memory.
    let bytes = text("bytes")?.trim_matches(['{', '}']).split(',');
    let bytes = bytes.take(message.kept_length());
    let bytes = bytes.map(|byte| u8::from_str_radix(byte.strip_prefix("0x")?, 16).ok());
    message.bytes = bytes.collect::<Option<_>>()?;
    Some(message)
}
