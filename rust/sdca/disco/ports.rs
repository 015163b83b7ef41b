// SPDX-License-Identifier: GPL-2.0

//! Reads the data ports of a peripheral.

use super::{
    property::Prop,
    view::{Set, View},
};
use crate::{
    graph::{DataPort, Entity, EntityKind, Peripheral, PortDirection},
    hex::Hex,
    spec::it,
    units::Micros,
};
use fallible::{AllocError, Vec};

/// Ports 1 to 14 carry audio.
const AUDIO_PORTS: u64 = 0x7ffe;

const fn properties(direction: PortDirection) -> (Prop, Prop) {
    match direction {
        PortDirection::Sink => (Prop::SinkList, Prop::Sink),
        PortDirection::Source => (Prop::SourceList, Prop::Source),
    }
}

#[inline(never)]
pub(super) fn read(peripheral: View<'_>) -> Result<Vec<DataPort>, AllocError> {
    let mut ports = Vec::new();
    for direction in [PortDirection::Sink, PortDirection::Source] {
        let (list, link) = properties(direction);
        let listed = peripheral.set(list).unwrap_or_default().0 & AUDIO_PORTS;
        let linked = peripheral.index_set(link).0 & AUDIO_PORTS;
        if listed != linked {
            note!(
                peripheral,
                DataPort,
                list,
                "lists ports {}, but {} are linked",
                Hex(listed),
                Hex(linked)
            );
        }
        for number in Set(if linked == 0 { listed } else { linked }).iter() {
            let mut port = plain(peripheral, number, direction);
            if let Some(view) = peripheral.child(link.at(number)) {
                describe(view, &mut port)?;
            }
            ports.push(port)?;
        }
    }
    Ok(ports)
}

/// SoundWire gives its timeouts in milliseconds.
#[inline(never)]
pub(super) fn timeout(view: View<'_>, prop: Prop) -> Option<Micros> {
    let millis = view.u32(prop).filter(|&millis| millis != 0)?;
    let micros = millis.checked_mul(1000);
    if micros.is_none() {
        note!(view, BadValue, prop, "{millis} ms is too long");
    }
    micros.map(Micros)
}

#[inline(never)]
fn plain(peripheral: View<'_>, number: u8, direction: PortDirection) -> DataPort {
    DataPort {
        number,
        direction,
        port_type: 0,
        simplified_prepare: false,
        prepare_timeout: timeout(peripheral, Prop::PrepareTimeout),
        max_channels: None,
        word_lengths: Vec::new(),
        lanes: Vec::new(),
    }
}

fn describe(view: View<'_>, port: &mut DataPort) -> Result<(), AllocError> {
    port.port_type = view
        .integer(Prop::PortType)
        .filter(|&code| code <= 2)
        .unwrap_or(0);
    port.simplified_prepare = view.flag(Prop::SimplifiedPrepare).unwrap_or(false);
    port.prepare_timeout = timeout(view, Prop::PortPrepareTimeout).or(port.prepare_timeout);
    port.lanes = view.list(Prop::Lanes).unwrap_or_default();
    // Some tables count channels from 1, and others number them from 0.
    let from_zero = view.integer(Prop::MinChannel) == Some(0u8);
    let last = view.integer::<u8>(Prop::MaxChannel);
    port.max_channels = last.map(|last| last.saturating_add(from_zero.into()).clamp(1, 8));

    let (min, max) = (
        view.integer::<u8>(Prop::MinWordLength),
        view.integer::<u8>(Prop::MaxWordLength),
    );
    let allowed = min.unwrap_or(1).max(1)..=max.unwrap_or(64).min(64);
    let mut lengths = view.list::<u8>(Prop::WordLengths).unwrap_or_default();
    let decimal = |n: &u8| (n >> 4).saturating_mul(10).saturating_add(n & 0xf);
    if lengths.is_empty() && max.is_some() {
        lengths.extend(allowed)?;
    } else if !lengths.iter().all(|n| allowed.contains(n))
        && lengths
            .iter()
            .all(|n| n & 0xf < 10 && allowed.contains(&decimal(n)))
    {
        note!(
            view,
            WordLengths,
            Prop::WordLengths,
            "{:?} pass the port's own maximum",
            &*lengths
        );
        lengths.iter_mut().for_each(|n| *n = decimal(n));
    }
    port.word_lengths = lengths;
    Ok(())
}

/// Returns the ports that a terminal can use.
fn ports_of(entity: &Entity) -> Set {
    let selector = entity.spec(it::DATAPORT_SELECTOR);
    let control = entity.control(selector.selector);
    let map = control.and_then(|control| control.range.as_ref());
    let mut ports = entity.terminal().map_or_else(Set::default, |terminal| {
        terminal.ports.iter().map(|&port| port.into()).collect()
    });
    for row in map.into_iter().flat_map(|map| map.rows()) {
        if Some(row.len()) == selector.columns() {
            ports.0 |= row.iter().copied().collect::<Set>().0;
        }
    }
    Set(ports.0 & AUDIO_PORTS)
}

/// Gives each streaming terminal a port, where it names some but the peripheral declares none.
#[inline(never)]
pub(super) fn add_undeclared(
    view: View<'_>,
    peripheral: &mut Peripheral,
) -> Result<(), AllocError> {
    for function in &peripheral.functions {
        for entity in function.graph.entities() {
            let direction = match &entity.kind {
                EntityKind::It(t) if t.terminal_type.is_streaming() => PortDirection::Sink,
                EntityKind::Ot(t) if t.terminal_type.is_streaming() => PortDirection::Source,
                _ => continue,
            };
            let (wanted, (list, _)) = (ports_of(entity), properties(direction));
            let (label, function) = (&entity.label, function.number.get());
            if peripheral
                .ports
                .iter()
                .any(|p| p.direction == direction && wanted.contains(p.number.into()))
            {
                continue;
            }
            if wanted == Set::default() {
                note!(
                    view,
                    DataPort,
                    list,
                    "{label} of function {function} names no port"
                );
            }
            for number in wanted.iter() {
                note!(
                    view,
                    DataPort,
                    list,
                    "lacks port {number}, which {label} of function {function} uses"
                );
                peripheral.ports.push(plain(view, number, direction))?;
            }
        }
    }
    Ok(())
}
