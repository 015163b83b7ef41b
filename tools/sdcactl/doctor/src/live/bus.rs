// SPDX-License-Identifier: GPL-2.0

//! The SoundWire devices, and their drivers.

use crate::{
    drivers,
    machine::{Device, Machine, Part},
    root::Root,
};
use std::{collections::BTreeMap, thread, time::Duration};

pub(super) const DEVICES: &str = "/sys/bus/soundwire/devices";

pub(super) fn read(root: &Root, machine: &mut Machine) {
    let mut names = root.list(DEVICES);
    machine.has_manager = names.iter().any(|name| name.starts_with("sdw-master"));
    names.retain(|name| name.starts_with("sdw:"));
    let status = |name: &String| root.text(&format!("{DEVICES}/{name}/status"));
    let is_attached = |name| matches!(status(name).as_deref(), Some("Attached" | "Alert"));
    // A link that is waking has just reset its peripherals, so one that is missing gets a second.
    let mut missing: Vec<_> = names.iter().filter(|name| !is_attached(name)).collect();
    for _ in 0..if missing.is_empty() { 0 } else { 10 } {
        thread::sleep(Duration::from_millis(100));
        missing.retain(|name| !is_attached(name));
    }

    let mut is_blind = false;
    for name in &names {
        let folder = format!("{DEVICES}/{name}");
        let graph = root.text(&format!("/sys/kernel/debug/sdca-rs/{name}/graph"));
        let mut unbound = root.list(&folder);
        unbound.retain(|child| {
            child.starts_with("snd_soc_sdca.")
                && root.link(&format!("{folder}/{child}/driver")).is_none()
        });
        let driver = root.link(&format!("{folder}/driver"));
        is_blind |= driver.as_deref() == Some("sdca_rs") && graph.is_none();
        let uevent = root.text(&format!("{folder}/uevent")).unwrap_or_default();
        let modalias = drivers::modalias(&uevent).unwrap_or_default();
        let device = Some(Device {
            name: name.clone(),
            is_attached: !missing.contains(&name),
            modules: match driver {
                Some(_) => BTreeMap::new(),
                None => modules(root, machine.kernel.as_deref(), modalias),
            },
            driver,
            conditions: graph
                .iter()
                .flat_map(|g| g.lines())
                .filter_map(condition)
                .collect(),
            unbound,
        });
        let path = root.text(&format!("{folder}/firmware_node/path"));
        let mut listed = machine.parts.iter_mut().filter(|_| path.is_some());
        match listed.find(|part| part.path == path) {
            Some(part) => part.device = device,
            None => machine.parts.push(Part {
                path,
                adr: address(name).unwrap_or(0),
                device,
                ..Part::default()
            }),
        }
    }
    if is_blind {
        let what = "the health of the functions that sdca_rs drives: debugfs cannot be read";
        machine.missed.push(what.into());
    }
}

/// Reads a line such as `function 3 (SmartAmp): ready`.
fn condition(line: &str) -> Option<(u8, String)> {
    let (number, rest) = line.strip_prefix("function ")?.split_once(" (")?;
    Some((number.parse().ok()?, rest.split_once("): ")?.1.into()))
}

/// Makes an `_ADR` of a name such as `sdw:0:3:025d:0722:01`, which lacks the version.
fn address(name: &str) -> Option<u64> {
    let fields = name.split(':').skip(2).zip([48, 24, 8, 0]);
    fields
        .map(|(field, shift)| Some(u64::from(u16::from_str_radix(field, 16).ok()?) << shift))
        .try_fold(0, |adr, field| Some(adr | field?))
}

/// Returns the modules whose aliases match, and whether each is blacklisted.
fn modules(root: &Root, kernel: Option<&str>, modalias: &str) -> BTreeMap<String, bool> {
    let mut blacklist = Vec::new();
    let mut note = |names: &str| blacklist.extend(names.split(',').map(|n| n.replace('-', "_")));
    for folder in ["/etc/modprobe.d", "/run/modprobe.d", "/lib/modprobe.d"] {
        let files = root
            .list(folder)
            .into_iter()
            .filter(|f| f.ends_with(".conf"));
        for text in files.filter_map(|file| root.text(&format!("{folder}/{file}"))) {
            let names = text
                .lines()
                .filter_map(|l| l.trim().strip_prefix("blacklist"));
            names.for_each(|name| note(name.trim()));
        }
    }
    let options = root.text("/proc/cmdline").unwrap_or_default();
    let options = options
        .split(' ')
        .filter_map(|o| o.split_once("blacklist="));
    options.for_each(|(_, names)| note(names));

    let aliases = root.text(&format!(
        "/lib/modules/{}/modules.alias",
        kernel.unwrap_or("")
    ));
    let lines = aliases.iter().flat_map(|text| text.lines());
    lines
        .filter_map(|line| line.strip_prefix("alias sdw:")?.split_once(' '))
        .filter(|(pattern, _)| matches(pattern, modalias.trim_start_matches("sdw:")))
        .map(|(_, module)| (module.into(), blacklist.iter().any(|name| name == module)))
        .collect()
}

/// Matches an alias such as `m025Dp0722v*c01*`, in which a star stands for a field's digits.
fn matches(pattern: &str, modalias: &str) -> bool {
    let mut pieces = pattern.split('*');
    let rest = modalias.strip_prefix(pieces.next().unwrap_or_default());
    rest.and_then(|rest| pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)))
        .is_some()
}
