// SPDX-License-Identifier: GPL-2.0

//! What Linux's `sdca_parse_function()` insists on.

use super::{fwnode::Fwnode, Findings, MISREADS, REJECTS};
use sdca::{
    disco::{limits, Text},
    graph::FunctionType,
    spec::EntityType,
};

const LABEL: &str = "mipi-sdca-entity-label";

fn bits(mask: u64) -> impl Iterator<Item = u32> {
    (0..u64::BITS).filter(move |bit| (mask >> bit) & 1 != 0)
}

impl Findings {
    fn reject(&mut self, node: &Fwnode<'_>, key: &str, message: impl Into<String>) {
        self.add(REJECTS, node.path(), key, message);
    }

    fn require<T>(&mut self, node: &Fwnode<'_>, key: &str, value: Option<T>) -> Option<T> {
        if value.is_none() {
            self.reject(
                node,
                key,
                "Linux needs it, under exactly this name and type",
            );
        }
        value
    }

    fn integer(&mut self, node: &Fwnode<'_>, key: &str) -> Option<u64> {
        self.require(node, key, node.integer(key))
    }

    fn list(&mut self, node: &Fwnode<'_>, key: &str, group: usize) -> Vec<u64> {
        let list = node.list(key).filter(|list| !list.is_empty());
        let mut list = self.require(node, key, list).unwrap_or_default();
        if list.len() % group != 0 {
            self.reject(node, key, format!("not a multiple of {group} values"));
        }
        list.truncate(limits::LIST);
        list
    }

    fn child<'a>(&mut self, node: &Fwnode<'a>, key: &str) -> Option<Fwnode<'a>> {
        let child = self.require(node, key, node.child(key))?;
        self.check_packages(&child);
        Some(child)
    }
}

pub(super) fn check(findings: &mut Findings, function: &Fwnode<'_>, function_type: FunctionType) {
    const INIT: &str = "mipi-sdca-function-initialization-table";
    if function
        .bytes(INIT)
        .is_some_and(|bytes| bytes.len() % 5 != 0)
    {
        findings.reject(function, INIT, "not a multiple of 5 bytes");
    }
    let ids = findings.list(function, "mipi-sdca-entity-id-list", 1);
    let entities = ids.iter().take(128).filter_map(|&id| {
        Some((
            id,
            findings.child(
                function,
                &format!("mipi-sdca-entity-id-0x{id:X}-subproperties"),
            )?,
        ))
    });
    let entities: Vec<_> = entities.collect();
    let labels: Vec<_> = entities
        .iter()
        .filter_map(|(_, node)| node.string(LABEL))
        .collect();
    for (id, node) in &entities {
        findings.entity = match node.string(LABEL) {
            Some(label) => format!("{id:#x} ({})", Text(&label)),
            None => format!("{id:#x}"),
        };
        entity(findings, node, &ids);
        connections(findings, node, &labels);
        controls(findings, node);
    }
    findings.entity.clear();
    controls(findings, function);
    clusters(findings, function);
    for id in function
        .list("mipi-sdca-file-set-id-list")
        .unwrap_or_default()
        .iter()
        .take(limits::CLUSTERS)
    {
        findings.list(function, &format!("mipi-sdca-file-set-id-0x{id:X}"), 3);
    }
    if function_type == FunctionType::Hid {
        const HID: &str = "mipi-sdca-hid-descriptor";
        const REPORT: &str = "mipi-sdca-report-descriptor";
        if findings
            .require(function, HID, function.bytes(HID))
            .is_some_and(|bytes| bytes.len() > 9)
        {
            findings.reject(function, HID, "longer than 9 bytes");
        }
        findings.require(function, REPORT, function.bytes(REPORT));
    }
}

fn entity(findings: &mut Findings, node: &Fwnode<'_>, ids: &[u64]) {
    const MANAGED: &str = "mipi-sdca-powerdomain-managed-list";
    findings.require(node, LABEL, node.string(LABEL));
    match findings
        .integer(node, "mipi-sdca-entity-type")
        .and_then(EntityType::from_code)
    {
        Some(EntityType::It | EntityType::Ot) => {
            findings.integer(node, "mipi-sdca-terminal-type");
        }
        Some(EntityType::Cs) => {
            findings.integer(node, "mipi-sdca-cs-type");
        }
        Some(EntityType::Hide) => {
            findings.list(node, "mipi-sdca-hide-related-audio-function-list", 1);
        }
        Some(EntityType::Ge) => modes(findings, node, ids),
        Some(EntityType::Pde) => {
            findings.list(node, "mipi-sdca-powerdomain-transition-max-delay", 3);
            let managed = findings
                .require(node, MANAGED, node.list(MANAGED))
                .unwrap_or_default();
            if let Some(id) = managed.iter().find(|id| !ids.contains(id)) {
                findings.reject(node, MANAGED, format!("{id:#x} is not a listed entity"));
            }
        }
        _ => {}
    }
}

fn modes(findings: &mut Findings, node: &Fwnode<'_>, ids: &[u64]) {
    const AFFECTED: &str = "mipi-sdca-ge-selectedmode-controls-affected";
    let bytes = findings
        .require(node, AFFECTED, node.bytes(AFFECTED))
        .unwrap_or_default();
    let Some((&count, mut rest)) = bytes.split_first() else {
        return;
    };
    for _ in 0..count {
        let mode = rest
            .split_first_chunk()
            .and_then(|(&[_, entries], rest)| rest.split_at_checked(usize::from(entries) * 7));
        let Some((entries, after)) = mode else {
            return findings.reject(
                node,
                AFFECTED,
                "too short for the 7-byte entries that Linux reads",
            );
        };
        if let Some(entry) = entries
            .chunks(7)
            .find(|entry| !ids.contains(&entry[0].into()))
        {
            let message = format!(
                "read as 7-byte entries, it names {:#x}, which is not a listed entity",
                entry[0]
            );
            return findings.reject(node, AFFECTED, message);
        }
        rest = after;
    }
    if rest.iter().any(|&byte| byte != 0) {
        findings.add(
            MISREADS,
            node.path(),
            AFFECTED,
            format!("Linux leaves the last {} bytes unread", rest.len()),
        );
    }
}

/// Linux joins entities by label, and settles for one that merely begins with it.
fn connections(findings: &mut Findings, node: &Fwnode<'_>, labels: &[Vec<u8>]) {
    const PINS: &str = "mipi-sdca-input-pin-list";
    const CLOCK: &str = "mipi-sdca-terminal-clock-connection";
    let pins = node.integer(PINS).unwrap_or(0);
    if pins & 1 != 0 {
        return findings.reject(node, PINS, "Linux allows no pin 0");
    }
    let pins = bits(pins).map(|pin| format!("mipi-sdca-input-pin-{pin}"));
    for key in pins.chain(node.child(CLOCK).map(|_| CLOCK.into())) {
        let Some(source) = findings.require(node, &key, node.child(&key)) else {
            continue;
        };
        match source.string(LABEL) {
            Some(label) if labels.iter().filter(|&other| *other == label).count() > 1 => {
                let message = format!("Linux takes the first entity labelled \"{}\"", Text(&label));
                findings.add(MISREADS, node.path(), &key, message);
            }
            Some(label) if labels.iter().any(|other| other.starts_with(&label)) => {}
            _ => findings.reject(node, &key, "leads to no label of a listed entity"),
        }
    }
}

fn controls(findings: &mut Findings, entity: &Fwnode<'_>) {
    const CONSTANT: &str = "mipi-sdca-control-dc-value";
    const RANGE: &str = "mipi-sdca-control-range";
    const DC: u64 = 5;
    for selector in bits(entity.integer("mipi-sdca-control-list").unwrap_or(0)) {
        let Some(node) = findings.child(
            entity,
            &format!("mipi-sdca-control-0x{selector:X}-subproperties"),
        ) else {
            continue;
        };
        findings.integer(&node, "mipi-sdca-control-access-layer");
        if findings.integer(&node, "mipi-sdca-control-access-mode") == Some(DC) {
            let mut numbers = bits(node.integer("mipi-sdca-control-cn-list").unwrap_or(1));
            let has_each =
                numbers.all(|cn| node.has(&format!("mipi-sdca-control-cn-{cn}-dc-value")));
            findings.require(
                &node,
                CONSTANT,
                node.integer(CONSTANT).or(has_each.then_some(0)),
            );
        }
        let is_whole = match node.bytes(RANGE).as_deref() {
            None | Some([]) => true,
            Some([c0, c1, r0, r1, cells @ ..]) => {
                usize::from(u16::from_le_bytes([*c0, *c1]))
                    * usize::from(u16::from_le_bytes([*r0, *r1]))
                    == cells.len() / 4
            }
            Some(_) => false,
        };
        if !is_whole {
            findings.reject(&node, RANGE, "its length does not match its header");
        }
    }
}

fn clusters(findings: &mut Findings, function: &Fwnode<'_>) {
    for id in function
        .list("mipi-sdca-cluster-id-list")
        .unwrap_or_default()
        .iter()
        .take(limits::CLUSTERS)
    {
        let Some(cluster) = findings.child(
            function,
            &format!("mipi-sdca-cluster-id-0x{id:X}-subproperties"),
        ) else {
            continue;
        };
        let count = findings
            .integer(&cluster, "mipi-sdca-channel-count")
            .unwrap_or(0);
        for number in 1..=count.min(limits::CHANNELS as u64) {
            if let Some(channel) = findings.child(
                &cluster,
                &format!("mipi-sdca-channel-{number}-subproperties"),
            ) {
                for field in ["id", "purpose", "relationship"] {
                    findings.integer(&channel, &format!("mipi-sdca-cluster-channel-{field}"));
                }
            }
        }
    }
}
