// SPDX-License-Identifier: GPL-2.0

//! The devices that the firmware chose, as the kernel's ACPI core shows them.

use crate::{
    machine::{Function, Part},
    root::Root,
};
use std::collections::BTreeMap;

pub(super) const DEVICES: &str = "/sys/bus/acpi/devices";

fn parent(path: &str) -> Option<&str> {
    Some(path.rsplit_once('.')?.0)
}

/// Returns the SoundWire peripherals, each with what `described` says of it.
pub(super) fn parts(root: &Root, mut described: Vec<Part>) -> Vec<Part> {
    let folders = root.list(DEVICES).into_iter();
    let folders: BTreeMap<_, _> = folders
        .map(|name| format!("{DEVICES}/{name}"))
        .filter_map(|folder| Some((root.text(&format!("{folder}/path"))?, folder)))
        .collect();
    let number = |path: &str, file| root.number(&format!("{}/{file}", folders.get(path)?));
    // Reading this runs the device's _STA, so it is asked only of those that matter.
    let is_off = |path: &str| number(path, "status").is_some_and(|status| status & 1 == 0);

    let mut parts = Vec::new();
    for path in folders.keys() {
        let Some(adr) = number(path, "adr").filter(|&adr| firmware::is_soundwire(adr)) else {
            continue;
        };
        // Some firmware gives a function an address of this kind.
        if parts
            .iter()
            .any(|part: &Part| part.path.as_deref() == parent(path))
        {
            continue;
        }
        // A name that the tables declare several times has another name in all but the first.
        let alike = (0..described.len()).filter(|&at| described[at].adr == adr);
        let best = alike.min_by_key(|&at| described[at].path.as_ref() != Some(path));
        let mut functions = best.map_or(Vec::new(), |at| described.remove(at).functions);
        for function in &mut functions {
            let name = function.path.rsplit('.').next().unwrap_or_default();
            function.path = format!("{path}.{name}");
        }
        for child in folders.keys().filter(|child| parent(child) == Some(path)) {
            match functions
                .iter_mut()
                .find(|function| function.path == *child)
            {
                Some(function) => function.is_off = is_off(child),
                None if best.is_none() && is_off(child) => functions.push(Function {
                    path: child.clone(),
                    number: number(child, "adr").and_then(|adr| adr.try_into().ok()),
                    is_off: true,
                    ..Function::default()
                }),
                None => {}
            }
        }
        let lineage = std::iter::successors(Some(&**path), |path| parent(path));
        parts.push(Part {
            path: Some(path.clone()),
            adr,
            switched_off_by: lineage.filter(|path| is_off(path)).last().map(Into::into),
            is_described: best.is_some(),
            functions,
            ..Part::default()
        });
    }
    parts
}
