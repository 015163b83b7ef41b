// SPDX-License-Identifier: GPL-2.0

//! Looks for firmware files where the kernel would.

use super::bus;
use crate::{log, machine::Machine, root::Root};
use sdca::class::swft;
use std::collections::BTreeSet;

pub(super) fn read(root: &Root, machine: &mut Machine) {
    let kernel = machine.kernel.as_deref().unwrap_or_default();
    let mut folders = Vec::from_iter(root.text("/sys/module/firmware_class/parameters/path"));
    folders.retain(|folder| !folder.is_empty());
    for folder in ["/lib/firmware/updates", "/lib/firmware"] {
        folders.extend([format!("{folder}/{kernel}"), folder.into()]);
    }
    let find = |file: &str| {
        let names = ["", ".zst", ".xz"].map(|ending| format!("{file}{ending}"));
        let paths = names
            .iter()
            .flat_map(|name| folders.iter().map(move |f| format!("{f}/{name}")));
        { paths }.find(|path| root.path(path).is_file())
    };

    let named: BTreeSet<_> = machine
        .log
        .iter()
        .flat_map(|l| log::firmware_files(l))
        .collect();
    let installed = named.into_iter().filter(|file| find(file).is_some());
    machine.installed = installed.map(Into::into).collect();

    let table = root
        .bytes(&format!("{}/SWFT", firmware::LIVE_TABLES))
        .unwrap_or_default();
    for part in &mut machine.parts {
        let Some(device) = &part.device else {
            continue;
        };
        let models = model_folders(root, &device.name);
        for file in part.functions.iter_mut().flat_map(|f| &mut f.files) {
            if swft::find(&table, file.vendor, file.id).is_some() {
                continue;
            }
            let for_model = |model| format!("sdca/{:x}/{model}/{:x}.bin", file.vendor, file.id);
            let mut names = models.iter().map(for_model).chain([file.path()]);
            let found = names.find_map(|name| find(&name));
            file.is_missing = found.is_none();
            file.damaged = found.filter(|path| {
                let is_bad = |bytes: Vec<u8>| swft::parse(&bytes).is_err();
                path.ends_with(".bin") && root.bytes(path).is_ok_and(is_bad)
            });
        }
    }
}

/// Returns the folders that may hold the files for this model: by PCI subsystem, or else by DMI.
fn model_folders(root: &Root, device: &str) -> Vec<String> {
    let mut folder = format!("{}/{device}", bus::DEVICES);
    // The kernel resolves each `..` after the link, so this climbs through the device's parents.
    for _ in 0..8 {
        folder += "/..";
        let id = |field| root.number(&format!("{folder}/subsystem_{field}"));
        if let (Some(vendor), Some(device)) = (id("vendor"), id("device")) {
            return vec![format!("{vendor:x}/{device:x}")];
        }
    }
    let dmi = |field| root.text(&format!("/sys/class/dmi/id/{field}"));
    let mut vendors = ["sys_vendor", "board_vendor", "chassis_vendor"]
        .into_iter()
        .filter_map(dmi);
    let vendor = vendors
        .find(|name| name != "Default string")
        .unwrap_or("unknown".into());
    let products = ["product_sku", "product_name"].into_iter().filter_map(dmi);
    products
        .map(|product| format!("{vendor}/{product}"))
        .collect()
}
