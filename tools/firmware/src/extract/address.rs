// SPDX-License-Identifier: GPL-2.0

//! Gives each peripheral an address that the test machine can use.

use super::Platform;
use crate::{Error, Found};
use sdca::{
    graph::{Adr, Peripheral},
    spec::entity0,
};

/// SoundWire has device numbers for this many peripherals on a link.
const PER_LINK: usize = 11;
const LINK_SHIFT: u32 = 48;
const UNIQUE_SHIFT: u32 = 40;
/// The version field of a device that follows SoundWire 1.2.
const VERSION: u64 = 3 << 44;
/// Stands in for a manufacturer that the table does not name.
const NO_MANUFACTURER: u32 = 0xfff0;

/// Makes an address from the identity that the functions declare.
fn invent(peripheral: &Peripheral) -> Adr {
    let constant = |selectors: [_; 2]| {
        let controls = selectors.into_iter().flat_map(|selector| {
            peripheral
                .functions
                .iter()
                .filter_map(move |function| function.graph.entity0().control(selector))
        });
        controls
            .filter_map(|control| control.numbers.first()?.constant)
            .find(|&id| id != 0)
    };
    let manufacturer = constant([
        entity0::DEVICE_MANUFACTURER_ID,
        entity0::FUNCTION_MANUFACTURER_ID,
    ]);
    let part = constant([entity0::DEVICE_PART_ID, entity0::FUNCTION_ID]);
    Adr(VERSION
        | (u64::from(manufacturer.unwrap_or(NO_MANUFACTURER)) << 24)
        | (u64::from(part.unwrap_or(1)) << 8))
}

fn is_free(adr: Adr, links: u8, taken: &[Option<Adr>]) -> bool {
    // The SoundWire core tells devices apart by all but their version.
    let identity = |adr: Adr| adr.0 & !(0xf << 44);
    let neighbours = taken
        .iter()
        .flatten()
        .filter(|other| other.link() == adr.link());
    adr.link() < links
        && neighbours.clone().count() < PER_LINK
        && neighbours
            .clone()
            .all(|&other| identity(other) != identity(adr))
}

pub(super) fn assign(
    found: &[Found],
    platform: Platform,
    changes: &mut Vec<String>,
) -> Result<Vec<Adr>, Error> {
    let peripherals = || found.iter().map(|found| &found.description.peripheral);
    let links = platform.links();
    let mut waking = found
        .iter()
        .filter(|f| !f.disabled && f.description.peripheral.needs_wake());
    if let Some((limit, extra)) = platform
        .wake_limit()
        .and_then(|limit| Some((limit, waking.nth(limit)?)))
    {
        let what =
            "peripherals that wake the bus, which is what Intel's controller has numbers for";
        return Err(Error::limit(&extra.source, limit, what));
    }
    let link_for = |adr: Adr| platform.expected_link(adr).unwrap_or(adr.link());
    // Those that can keep their address choose first.
    let mut taken = Vec::new();
    for peripheral in peripherals() {
        taken.push(peripheral.adr.filter(|&adr| {
            adr.class() == Adr::CLASS_SDCA
                && link_for(adr) == adr.link()
                && is_free(adr, links, &taken)
        }));
    }
    for (index, peripheral) in peripherals().enumerate() {
        if taken[index].is_some() {
            continue;
        }
        let wanted = peripheral.adr.unwrap_or_else(|| invent(peripheral));
        let id = (wanted.0 & 0xf0ff_ffff_ff00) | u64::from(Adr::CLASS_SDCA);
        let mut candidates = (0..links).flat_map(|step| {
            let link = u64::from((link_for(wanted) + step) % links);
            let expected = platform.expected_unique_ids(wanted).iter().copied();
            let others = (0..16).map(move |step| ((wanted.0 >> UNIQUE_SHIFT) + step) & 0xf);
            (expected.chain(others))
                .map(move |unique| Adr(id | (link << LINK_SHIFT) | (unique << UNIQUE_SHIFT)))
        });
        let Some(adr) = candidates.find(|&adr| is_free(adr, links, &taken)) else {
            return Err(Error::limit(
                &found[index].source,
                usize::from(links) * PER_LINK,
                match links {
                    2 => "peripherals, which is what two links carry",
                    _ => "peripherals, which is what four links carry",
                },
            ));
        };
        let was = peripheral
            .adr
            .map_or("no usable address".into(), |adr| adr.to_string());
        changes.push(format!(
            "{}: _ADR is now {adr}, in place of {was}",
            peripheral.path
        ));
        taken[index] = Some(adr);
    }
    Ok(taken.into_iter().flatten().collect())
}
