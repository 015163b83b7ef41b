// SPDX-License-Identifier: GPL-2.0

//! Writes small DisCo tables for the cases that no board has.

use sdca::{
    address::Selector,
    graph::Peripheral,
    spec::{cs, entity0, fu, hide, it, pde, EntityType},
};
use std::fmt::Write;

pub(crate) const RW: u32 = 0;
pub(crate) const DUAL: u32 = 1;
pub(crate) const RW1C: u32 = 2;
pub(crate) const RO: u32 = 3;
pub(crate) const RW1S: u32 = 4;
pub(crate) const DC: u32 = 5;

pub(crate) const USER: u32 = 0x01;
pub(crate) const APPLICATION: u32 = 0x02;
pub(crate) const CLASS: u32 = 0x04;
pub(crate) const PLATFORM: u32 = 0x08;
pub(crate) const DEVICE: u32 = 0x10;
pub(crate) const EXTENSION: u32 = 0x20;

/// -60 to 0 dB by 1.
pub(crate) const VOLUMES: [u32; 3] = [0xc400, 0, 0x100];

/// A node of `_DSD`. Keys leave out `mipi-sdca-`.
#[derive(Clone, Default)]
pub(crate) struct Node {
    properties: Vec<(String, String)>,
    buffers: Vec<(String, Vec<u8>)>,
    children: Vec<(String, Node)>,
    /// Links to entities, by ID.
    links: Vec<(String, u8)>,
    selectors: u64,
    id: u8,
}

impl Node {
    fn text(mut self, key: &str, value: String) -> Self {
        self.properties.retain(|(other, _)| other != key);
        self.properties.push((key.into(), value));
        self
    }

    pub(crate) fn with(self, key: &str, value: u32) -> Self {
        self.text(key, value.to_string())
    }

    pub(crate) fn list(self, key: &str, values: &[u32]) -> Self {
        self.text(key, format!("Package () {{ {} }}", join(values)))
    }

    pub(crate) fn buffer(mut self, key: &str, bytes: &[u8]) -> Self {
        self.buffers.push((key.into(), bytes.to_vec()));
        self
    }

    fn child(mut self, key: String, node: Node) -> Self {
        self.children.retain(|(other, _)| *other != key);
        self.children.push((key, node));
        self
    }

    /// Adds or replaces a control.
    pub(crate) fn control(mut self, selector: Selector, control: Node) -> Self {
        self.selectors |= 1 << selector.get();
        let mask = self.selectors.to_string();
        self.text("control-list", mask).child(
            format!("control-{:#X}-subproperties", selector.get()),
            control,
        )
    }

    /// Takes a control off the list, so that the reader passes over it.
    pub(crate) fn without(mut self, selector: Selector) -> Self {
        self.selectors &= !(1 << selector.get());
        let mask = self.selectors.to_string();
        self.text("control-list", mask)
    }

    pub(crate) fn default_value(self, value: u32) -> Self {
        self.with("control-default-value", value)
    }

    pub(crate) fn numbers(self, mask: u32) -> Self {
        self.with("control-cn-list", mask)
    }

    pub(crate) fn interrupt(self, position: u32) -> Self {
        self.with("control-interrupt-position", position)
    }

    pub(crate) fn range<const N: usize>(self, rows: &[[u32; N]]) -> Self {
        let header = [N as u8, 0, rows.len() as u8, 0];
        let cells = rows.iter().flatten().flat_map(|cell| cell.to_le_bytes());
        self.buffer(
            "control-range",
            &header.into_iter().chain(cells).collect::<Vec<_>>(),
        )
    }

    pub(crate) fn fed_by(mut self, sources: &[u8]) -> Self {
        self.links.extend(
            (1..)
                .zip(sources)
                .map(|(pin, &id)| (format!("input-pin-{pin}"), id)),
        );
        self.with("input-pin-list", (2 << sources.len()) - 2)
    }

    pub(crate) fn clock(mut self, id: u8) -> Self {
        self.links.push(("terminal-clock-connection".into(), id));
        self
    }

    /// Adds an entity to a function, or replaces the one with its ID.
    pub(crate) fn entity(self, entity: Node) -> Self {
        let function = self.child(format!("entity-id-{:#X}-subproperties", entity.id), entity);
        let ids: Vec<_> = function
            .children
            .iter()
            .map(|(_, node)| u32::from(node.id))
            .filter(|&id| id != 0)
            .collect();
        function.list("entity-id-list", &ids)
    }

    /// Gives a function a cluster whose channels have these relationships. It must be listed too.
    pub(crate) fn cluster(self, id: u32, relationships: &[u32]) -> Self {
        let mut cluster = Node::default().with("channel-count", relationships.len() as u32);
        for (number, &relationship) in (1..).zip(relationships) {
            let channel = Node::default()
                .with("cluster-channel-id", 1)
                .with("cluster-channel-purpose", 1)
                .with("cluster-channel-relationship", relationship);
            cluster = cluster.child(format!("channel-{number}-subproperties"), channel);
        }
        self.child(format!("cluster-id-{id:#X}-subproperties"), cluster)
    }

    fn write(&self, name: &str, count: &mut usize, out: &mut String) {
        let entry = |key: &str, value: &str| {
            let prefix = if key.starts_with("mipi-") {
                ""
            } else {
                "mipi-sdca-"
            };
            format!("Package () {{ \"{prefix}{key}\", {value} }},\n")
        };
        let properties: String = self
            .properties
            .iter()
            .map(|(key, value)| entry(key, value))
            .collect();
        let mut nodes: String = self
            .links
            .iter()
            .map(|(key, id)| entry(key, &format!("\"E{id:03X}\"")))
            .collect();
        for (key, child) in &self.children {
            *count += 1;
            let name = if child.id == 0 {
                format!("N{count:03X}")
            } else {
                format!("E{:03X}", child.id)
            };
            nodes += &entry(key, &format!("\"{name}\""));
            child.write(&name, count, out);
        }
        let mut buffers = String::new();
        for (key, bytes) in &self.buffers {
            *count += 1;
            buffers += &entry(key, &format!("\"B{count:03X}\""));
            writeln!(out, "Name (B{count:03X}, Buffer () {{ {} }})", join(bytes)).unwrap();
        }
        writeln!(out, "Name ({name}, Package () {{").unwrap();
        for (uuid, entries) in [
            ("daffd814-6eba-4d8c-8a91-bc9bbf4aa301", properties),
            ("dbb8e3e6-5886-4ba6-8795-1319f52a966b", nodes),
            ("edb12dd0-363d-4085-a3d2-49522ca160c4", buffers),
        ] {
            if !entries.is_empty() {
                writeln!(out, "ToUUID (\"{uuid}\"), Package () {{\n{entries}}},").unwrap();
            }
        }
        out.push_str("})\n");
    }
}

fn join(values: &[impl ToString]) -> String {
    values
        .iter()
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}

pub(crate) fn control(mode: u32, layers: u32) -> Node {
    Node::default()
        .with("control-access-mode", mode)
        .with("control-access-layer", layers)
}

pub(crate) fn constant(value: u32) -> Node {
    control(DC, CLASS).with("control-dc-value", value)
}

pub(crate) fn entity(id: u8, kind: EntityType, label: &str) -> Node {
    let node = Node {
        id,
        ..Node::default()
    };
    node.with("entity-type", kind as u32)
        .text("entity-label", format!("{label:?}"))
}

/// An IT or OT, labelled with its type and ID.
pub(crate) fn terminal(id: u8, kind: EntityType, terminal_type: u32) -> Node {
    entity(id, kind, &format!("{} {id}", kind.name())).with("terminal-type", terminal_type)
}

/// A DataPort_Selector range whose first row has `ports` from column 0.
pub(crate) fn port_map(ports: &[u32]) -> [[u32; 16]; 4] {
    let mut rows = [[0xff; 16]; 4];
    rows[0][..ports.len()].copy_from_slice(ports);
    rows
}

pub(crate) fn stream(id: u8, kind: EntityType, port: u32) -> Node {
    terminal(id, kind, 0x101).control(it::DATAPORT_SELECTOR, constant(0).range(&port_map(&[port])))
}

/// A stereo User FU.
pub(crate) fn user_unit(id: u8, source: u8) -> Node {
    let stereo = control(DUAL, USER | CLASS).numbers(0b110);
    let unit = entity(id, EntityType::Fu, &format!("FU {id}")).fed_by(&[source]);
    unit.control(fu::MUTE, stereo.clone())
        .control(fu::VOLUME, stereo.range(&[VOLUMES]))
}

/// A PDE that goes between any two of `states`, within `delay` microseconds.
pub(crate) fn domain(id: u8, managed: &[u32], states: &[u32], delay: u32) -> Node {
    let pairs = states.iter().flat_map(|&from| {
        states
            .iter()
            .filter(move |&&to| to != from)
            .map(move |&to| [from, to, delay])
    });
    entity(id, EntityType::Pde, &format!("PDE {id}"))
        .list("powerdomain-managed-list", managed)
        .list(
            "powerdomain-transition-max-delay",
            &pairs.flatten().collect::<Vec<_>>(),
        )
        .control(
            pde::REQUESTED_PS,
            control(RW, CLASS).range(&states.iter().map(|&state| [state]).collect::<Vec<_>>()),
        )
        .control(pde::ACTUAL_PS, control(RO, CLASS))
}

/// A CS on the bus clock, with these pairs of index and rate.
pub(crate) fn clock(id: u8, rates: &[[u32; 2]]) -> Node {
    let source = entity(id, EntityType::Cs, &format!("CS {id}")).with("cs-type", 0);
    source.control(cs::SAMPLE_RATE_INDEX, control(RW, CLASS).range(rates))
}

/// A function with a status interrupt and no Function_Action. Cluster `n` has `n` channels.
pub(crate) fn bare_function(function_type: u32) -> Node {
    let mut function = Node::default()
        .control(entity0::COMMIT_GROUP_MASK, control(RW, CLASS))
        .control(entity0::FUNCTION_SDCA_VERSION, constant(0x10))
        .control(entity0::FUNCTION_TYPE, constant(function_type))
        .control(
            entity0::FUNCTION_STATUS,
            control(RW1C, CLASS).interrupt(function_type),
        )
        .list("cluster-id-list", &[1, 2, 4]);
    for count in [1, 2, 4] {
        function = function.cluster(count, &vec![0; count as usize]);
    }
    function
}

pub(crate) fn function(function_type: u32) -> Node {
    bare_function(function_type).control(entity0::FUNCTION_ACTION, control(RW1S, CLASS))
}

/// Port 1 > IT 1 > FU 2 > entity 3 > OT 4, with PDE 5 for the speaker.
pub(crate) fn amplifier_with(unit: Node) -> Node {
    function(1)
        .entity(stream(1, EntityType::It, 1))
        .entity(user_unit(2, 1))
        .entity(unit.fed_by(&[2]))
        .entity(terminal(4, EntityType::Ot, 0x380).fed_by(&[3]))
        .entity(domain(5, &[4], &[0, 3], 10_000))
}

/// IT 1 > entity 2 > OT 3 > port 2.
pub(crate) fn microphone_with(input: Node, unit: Node) -> Node {
    let output = stream(3, EntityType::Ot, 2).fed_by(&[2]);
    function(3)
        .entity(input)
        .entity(unit.fed_by(&[1]))
        .entity(output)
}

pub(crate) fn amplifier() -> Node {
    amplifier_with(entity(3, EntityType::Fu, "FU 3"))
}

/// A play button in report 1, whose buffer has `size` bytes. A draft table has selector 0x11 too.
pub(crate) fn buttons(size: u32, is_draft: bool) -> Node {
    let descriptor = [
        0x05, 0x0c, 0x09, 0x01, 0xa1, 0x01, 0x85, 0x01, 0x75, 0x01, 0x95, 0x08, 0x09, 0xcd, 0x81,
        0x02, 0xc0,
    ];
    let mut unit = entity(1, EntityType::Hide, "HIDE 1")
        .control(hide::TX.owner, control(RW1S, CLASS).interrupt(8))
        .control(
            hide::TX.offset,
            control(RO, CLASS).range(&[[0x4400_0000, size, 0]]),
        )
        .control(hide::TX.length, control(RO, CLASS));
    if is_draft {
        unit = unit.control(Selector::masked(0x11), control(RW1S, CLASS));
    }
    function(0xa)
        .entity(unit)
        .buffer("report-descriptor", &descriptor)
}

/// Compiles a peripheral with these functions, from number 1. Odd ports are sinks, and even ones
/// sources; port 3 has lanes 1 and 2 only.
pub(crate) fn compile(functions: &[Node]) -> Peripheral {
    compile_with_ports(functions, Node::default())
}

/// Does the same, and gives every port the properties of `port`.
pub(crate) fn compile_with_ports(functions: &[Node], port: Node) -> Peripheral {
    let mut peripheral = Node::default()
        .with("mipi-sdw-sdca-interface-revision", 0x1000)
        .with("mipi-sdw-paging-supported", 1)
        .with("mipi-sdw-commit-register-supported", 1)
        .with("mipi-sdw-sink-port-list", 0b1010)
        .with("mipi-sdw-source-port-list", 0b10100);
    for number in 1..=4 {
        let port = port
            .clone()
            .with("mipi-sdw-data-port-type", 0)
            .with("mipi-sdw-port-channelprepare-timeout", 10);
        let port = if number == 3 {
            port.list("mipi-sdw-lane-list", &[2, 1])
        } else {
            port
        };
        let direction = if number % 2 == 1 { "sink" } else { "source" };
        peripheral = peripheral.child(
            format!("mipi-sdw-dp-{number}-{direction}-subproperties"),
            port,
        );
    }
    let mut asl = String::from(
        "DefinitionBlock (\"\", \"SSDT\", 2, \"SDCARS\", \"TEST\", 1) {\n\
         External (\\_SB.SDW0, DeviceObj)\n\
         Scope (\\_SB.SDW0) { Device (PER0) { Name (_ADR, 0x000030FFF05DCA01)\n",
    );
    peripheral.write("_DSD", &mut 0, &mut asl);
    for (number, function) in (1..).zip(functions) {
        writeln!(asl, "Device (FUN{number}) {{ Name (_ADR, {number})").unwrap();
        function.write("_DSD", &mut 0, &mut asl);
        asl.push_str("}\n");
    }
    let peripheral = firmware::from_asl(&(asl + "} } }\n")).unwrap().remove(0);
    assert_eq!(
        peripheral.functions.len(),
        functions.len(),
        "a function was rejected"
    );
    peripheral
}
