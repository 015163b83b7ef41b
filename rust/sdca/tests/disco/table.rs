// SPDX-License-Identifier: GPL-2.0

//! A namespace with one peripheral and one function, and a builder for their nodes.

use sdca::{
    address::EntityId,
    disco::{self, Description, Namespace, Object, Section},
    graph::{Entity, Function},
    spec::EntityType,
};
use std::collections::BTreeMap;

pub(crate) const PERIPHERAL: &str = "\\PERI";
pub(crate) const FUNCTION: &str = "\\PERI.FUNC";

pub(crate) const RW: u64 = 0;
pub(crate) const RO: u64 = 3;
pub(crate) const DC: u64 = 5;

#[derive(Clone)]
pub(crate) enum Value {
    Integer(u64),
    String(Vec<u8>),
    Buffer(Vec<u8>),
    Package(Vec<Value>),
    Other,
}

impl Value {
    pub(crate) fn object(&self) -> Object {
        let copy = |bytes| fallible::Vec::from_slice(bytes).unwrap();
        match self {
            Self::Integer(value) => Object::Integer(*value),
            Self::String(bytes) => Object::String(copy(bytes)),
            Self::Buffer(bytes) => Object::Buffer(copy(bytes)),
            Self::Package(items) => {
                Object::Package(fallible::Vec::collect(items.iter().map(Self::object)).unwrap())
            }
            Self::Other => Object::Other,
        }
    }
}

impl From<u64> for Value {
    fn from(value: u64) -> Self {
        Self::Integer(value)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}

impl From<Node> for Value {
    fn from(node: Node) -> Self {
        let uuid = Self::Buffer(Section::Properties.uuid().into());
        Self::Package(vec![uuid, Self::Package(node.entries)])
    }
}

pub(crate) fn list(values: impl IntoIterator<Item = u64>) -> Value {
    Value::Package(values.into_iter().map(Value::Integer).collect())
}

pub(crate) fn buffer(bytes: &[u8]) -> Value {
    Value::Buffer(bytes.into())
}

/// A range buffer whose header says `columns` and `rows`, whatever the number of `cells`.
pub(crate) fn range(columns: u8, rows: u8, cells: &[u32]) -> Value {
    let cells = cells.iter().flat_map(|cell| cell.to_le_bytes());
    Value::Buffer([columns, 0, rows, 0].into_iter().chain(cells).collect())
}

/// A package of properties. A key gets `mipi-sdca-` in front, unless it has a prefix.
#[derive(Clone, Default)]
pub(crate) struct Node {
    pub(crate) entries: Vec<Value>,
    /// The named objects beside it.
    objects: BTreeMap<String, Value>,
}

fn whole(key: &str) -> String {
    let lower = key.to_lowercase();
    match lower.contains("mipi-") || lower.starts_with("msft-") {
        true => key.into(),
        false => format!("mipi-sdca-{key}"),
    }
}

impl Node {
    /// Adds a property, even if the node has its key.
    pub(crate) fn again(mut self, key: &str, value: impl Into<Value>) -> Self {
        let pair = vec![whole(key).as_str().into(), value.into()];
        self.entries.push(Value::Package(pair));
        self
    }

    pub(crate) fn without(mut self, key: &str) -> Self {
        let key = whole(key).into_bytes();
        self.entries.retain(|entry| {
            !matches!(entry, Value::Package(pair) if matches!(&pair[0], Value::String(k) if *k == key))
        });
        self
    }

    pub(crate) fn with(self, key: &str, value: impl Into<Value>) -> Self {
        self.without(key).again(key, value)
    }

    pub(crate) fn object(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.objects.insert(name.into(), value.into());
        self
    }

    /// Gives it these controls, by selector.
    pub(crate) fn controls<const N: usize>(self, controls: [(u64, Node); N]) -> Self {
        let node = self.with("control-list", list(controls.iter().map(|c| c.0)));
        controls
            .into_iter()
            .fold(node, |node, (selector, control)| {
                node.with(&format!("control-{selector:#X}-subproperties"), control)
            })
    }

    pub(crate) fn fed_by(self, sources: &[u64]) -> Self {
        let node = self.with("input-pin-list", list(1..=sources.len() as u64));
        (1..).zip(sources).fold(node, |node, (pin, &id)| {
            node.with(&format!("input-pin-{pin}"), name(id).as_str())
        })
    }

    /// Adds an entity to a function, or replaces the one with its ID.
    pub(crate) fn entity(self, id: u64, entity: Node) -> Self {
        let key = format!("entity-id-{id:#X}-subproperties");
        let node = self.object(&name(id), entity).with(&key, name(id).as_str());
        let names = node
            .objects
            .keys()
            .filter_map(|name| name.strip_prefix('E'));
        let ids = list(names.map(|digits| u64::from_str_radix(digits, 16).unwrap()));
        node.with("entity-id-list", ids)
    }
}

/// The name of an entity's node.
pub(crate) fn name(id: u64) -> String {
    format!("E{id:03X}")
}

pub(crate) fn control(mode: u64) -> Node {
    let node = Node::default().with("control-access-mode", mode);
    node.with("control-access-layer", 4)
}

pub(crate) fn constant(value: u64) -> Node {
    control(DC).with("control-dc-value", value)
}

pub(crate) fn entity(kind: EntityType, label: &str) -> Node {
    let node = Node::default().with("entity-type", kind as u64);
    node.with("entity-label", label)
}

pub(crate) fn terminal(kind: EntityType, label: &str, terminal_type: u64) -> Node {
    entity(kind, label).with("terminal-type", terminal_type)
}

/// Port 1 > IT 1 > FU 2 > OT 3, which has no findings.
pub(crate) fn amplifier() -> Node {
    let stream = terminal(EntityType::It, "IT 1", 0x101).with("terminal-dp-numbers", list([0, 1]));
    Node::default()
        .controls([(5, constant(1))])
        .entity(1, stream)
        .entity(2, entity(EntityType::Fu, "FU 2").fed_by(&[1]))
        .entity(3, terminal(EntityType::Ot, "OT 3", 0x380).fed_by(&[2]))
}

/// A peripheral whose only port is sink 1, with these properties.
pub(crate) fn with_port(port: Node) -> Node {
    let node = Node::default().with("mipi-sdw-sink-port-list", 0b10);
    node.with("mipi-sdw-dp-1-sink-subproperties", port)
}

/// Objects by path.
pub(crate) struct Table(BTreeMap<String, Value>);

impl Table {
    pub(crate) fn new(peripheral: Node, function: Node) -> Self {
        Self(BTreeMap::new())
            .device(PERIPHERAL, 0x30ff_f000_0101, peripheral)
            .device(FUNCTION, 1, function)
    }

    pub(crate) fn of(function: Node) -> Self {
        Self::new(with_port(Node::default()), function)
    }

    pub(crate) fn device(mut self, path: &str, adr: u64, node: Node) -> Self {
        for (name, value) in &node.objects {
            self.0.insert(format!("{path}.{name}"), value.clone());
        }
        self.set(path, "_ADR", adr).set(path, "_DSD", node)
    }

    pub(crate) fn set(mut self, device: &str, name: &str, value: impl Into<Value>) -> Self {
        self.0.insert(format!("{device}.{name}"), value.into());
        self
    }

    pub(crate) fn read(&self) -> Outcome {
        Outcome(disco::read(self, PERIPHERAL).unwrap())
    }
}

impl Namespace for Table {
    fn children(
        &self,
        path: &str,
    ) -> Result<fallible::Vec<fallible::String>, fallible::AllocError> {
        let devices = self.0.keys().filter_map(|key| key.strip_suffix("._ADR"));
        let below = devices.filter(|device| device.rsplit_once('.').is_some_and(|d| d.0 == path));
        fallible::Vec::try_collect(below.map(fallible::String::copy))
    }

    fn evaluate(&self, path: &str) -> Result<Option<Object>, fallible::AllocError> {
        Ok(self.0.get(path).map(Value::object))
    }
}

pub(crate) fn read(function: Node) -> Outcome {
    Table::of(function).read()
}

pub(crate) struct Outcome(pub(crate) Description);

impl Outcome {
    /// The codes of the findings, sorted and once each, and then `rejected` if a function is.
    pub(crate) fn codes(&self) -> String {
        let mut codes: Vec<_> = self.0.findings.iter().map(|f| f.code.name()).collect();
        codes.sort_unstable();
        codes.dedup();
        codes.extend(self.0.rejected.first().map(|_| "rejected"));
        codes.join(" ")
    }

    pub(crate) fn lines(&self) -> Vec<String> {
        self.0.findings.iter().map(ToString::to_string).collect()
    }

    #[track_caller]
    pub(crate) fn function(&self) -> &Function {
        let function = self.0.peripheral.functions.first();
        function.unwrap_or_else(|| panic!("{:#?}", self.lines()))
    }

    #[track_caller]
    pub(crate) fn entity(&self, id: u32) -> &Entity {
        self.function().graph.get(EntityId::masked(id)).unwrap()
    }

    /// The number and the source of each pin of an entity.
    pub(crate) fn pins(&self, id: u32) -> Vec<(u8, u8)> {
        let pins = self.entity(id).pins.iter();
        pins.map(|pin| (pin.number, pin.source.get())).collect()
    }
}
