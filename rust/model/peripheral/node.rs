// SPDX-License-Identifier: GPL-2.0

//! An entity as the hardware holds it: its wiring and the values of its controls.

use core::fmt;
use fallible::{String, Vec};
use sdca::{
    address::{Cn, ControlAddress, EntityId, Selector},
    graph::{AccessMode, Layers, PortDirection, TerminalType},
    spec::{cx, fu, it, su, ControlSpec, EntityType},
    units::PowerState,
};

/// The layers that a class driver speaks for.
pub(super) const HOST_LAYERS: Layers = Layers::USER.union(Layers::APPLICATION).union(Layers::CLASS);

/// The node of Entity0.
pub(super) const ENTITY0: usize = 0;

/// The value of one control number.
pub(super) struct Slot {
    pub(super) cn: Cn,
    pub(super) current: u32,
    pub(super) next: u32,
    pub(super) reset: u32,
    /// What DisCo tells the host to write.
    pub(super) default: Option<u32>,
    /// Whether the host has read or written it since the last reset.
    pub(super) known: bool,
}

/// One control.
pub(super) struct Register {
    pub(super) spec: ControlSpec,
    pub(super) mode: AccessMode,
    pub(super) layers: Layers,
    /// Whether the table tells the host to write one value, and leave it.
    pub(super) is_fixed: bool,
    pub(super) deferrable: bool,
    /// Its interrupt source as a mask, or 0.
    pub(super) interrupt: u32,
    pub(super) columns: usize,
    pub(super) cells: Vec<u32>,
    pub(super) slots: Vec<Slot>,
}

impl Register {
    pub(super) fn slot(&self, cn: Cn) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.cn == cn)
    }

    /// The rows of its range, if they have at least `columns` cells.
    pub(super) fn rows(&self, columns: usize) -> impl Iterator<Item = &[u32]> + Clone {
        let cells = if self.columns >= columns {
            &self.cells[..]
        } else {
            &[]
        };
        cells.chunks_exact(self.columns.max(1))
    }

    pub(super) fn is_writable(&self) -> bool {
        matches!(self.mode, AccessMode::Rw | AccessMode::Dual)
    }

    /// The bits that its range names in the first column, if it has one.
    pub(super) fn named_bits(&self) -> Option<u32> {
        let bits = self.rows(3).map(|row| 1 << (row[0] & 7));
        bits.reduce(|all, bit| all | bit)
    }
}

/// What only a terminal has.
pub(super) struct Terminal {
    pub(super) terminal_type: TerminalType,
    pub(super) transducers: Option<u8>,
    pub(super) clock: Option<usize>,
    /// Its ports, if the table lists them outside DataPort_Selector.
    pub(super) ports: Vec<u8>,
    /// The port that a vendor register gives it in place of those of the table.
    pub(super) moved_to: Option<u8>,
    /// Whether the table shows a way to bias its microphone, which is then silent without.
    pub(super) needs_bias: bool,
}

/// An input pin.
pub(super) struct Pin {
    pub(super) number: u8,
    pub(super) source: usize,
}

/// One entity. Nodes refer to each other by position in their function, where Entity0 is first and
/// each comes after those that feed it.
pub(super) struct Node {
    pub(super) id: EntityId,
    pub(super) label: String,
    pub(super) kind: EntityType,
    pub(super) terminal: Option<Terminal>,
    pub(super) pins: Vec<Pin>,
    pub(super) registers: Vec<Register>,
    /// Its effective state, or `None` if no power domain reaches it.
    pub(super) power: Option<PowerState>,
    /// Whether a domain that lists it is in PS4.
    pub(super) off: bool,
}

impl Node {
    pub(super) fn register(&self, selector: Selector) -> Option<&Register> {
        self.registers.iter().find(|r| r.spec.selector == selector)
    }

    /// The value of a control that has one number.
    pub(super) fn value(&self, selector: Selector) -> Option<u32> {
        Some(self.register(selector)?.slots.first()?.current)
    }

    pub(super) fn value_at(&self, selector: Selector, cn: usize) -> Option<u32> {
        Some(self.register(selector)?.slot(Cn::new(cn as u64)?)?.current)
    }

    /// The row of a control's range whose first cell is the control's value.
    pub(super) fn selected_row(&self, selector: Selector, columns: usize) -> Option<&[u32]> {
        let value = self.value(selector)?;
        let mut rows = self.register(selector)?.rows(columns);
        rows.find(|row| row[0] == value)
    }

    /// Whether it has the control, other than as a constant.
    pub(super) fn can_set(&self, selector: Selector) -> bool {
        self.register(selector)
            .is_some_and(|r| r.mode != AccessMode::Dc)
    }

    /// Changes every number of a control, as the device itself does. A constant stays.
    pub(super) fn set(&mut self, selector: Selector, value: u32) {
        self.set_where(selector, &|_| true, value);
    }

    pub(super) fn set_where(&mut self, selector: Selector, cn: &dyn Fn(Cn) -> bool, value: u32) {
        for register in &mut self.registers {
            if register.spec.selector == selector && register.mode != AccessMode::Dc {
                for slot in register.slots.iter_mut().filter(|slot| cn(slot.cn)) {
                    slot.current = value & register.spec.mask();
                    slot.next = slot.current;
                }
            }
        }
    }

    pub(super) fn interrupt(&self, selector: Selector) -> u32 {
        self.register(selector).map_or(0, |r| r.interrupt)
    }

    /// Whether its controls keep their values, and answer, in PS4.
    pub(super) fn survives_ps4(&self) -> bool {
        matches!(self.kind, EntityType::Pde | EntityType::Spe)
    }

    /// Whether its effective state is `state` or a higher-powered one.
    pub(super) fn is_powered(&self, state: PowerState) -> bool {
        self.power.is_none_or(|power| power <= state)
    }

    /// Restores the reset values, as an SDCA_Reset does (E0-D3).
    pub(super) fn reset(&mut self) {
        for slot in self.registers.iter_mut().flat_map(|r| r.slots.iter_mut()) {
            (slot.current, slot.next, slot.known) = (slot.reset, slot.reset, false);
        }
    }

    /// Which way its stream crosses the bus, if it is a streaming terminal.
    pub(super) fn direction(&self) -> Option<PortDirection> {
        let streaming = self.terminal.as_ref()?.terminal_type.is_streaming();
        streaming.then_some(match self.kind {
            EntityType::It => PortDirection::Sink,
            _ => PortDirection::Source,
        })
    }

    pub(super) fn is_transducer(&self, kind: EntityType) -> bool {
        self.kind == kind && self.direction().is_none()
    }

    /// The ports that DataPort_Selector picks, from A to D (TERM-D1).
    pub(super) fn ports(&self) -> impl Iterator<Item = u8> {
        // Each port once, in order, and then zeros.
        fn add(ports: &mut [u8; 14], port: u32) {
            let place = ports
                .iter_mut()
                .find(|p| **p == 0 || u32::from(**p) == port);
            if let (Some(place), 1..15) = (place, port) {
                *place = port as u8;
            }
        }

        let selector = self.value(it::DATAPORT_SELECTOR).unwrap_or(0);
        let mut ports = [0; 14];
        if let Some(port) = self.terminal.as_ref().and_then(|t| t.moved_to) {
            add(&mut ports, port.into());
        } else if let Some(map) = self.register(it::DATAPORT_SELECTOR) {
            for (row, cells) in map.rows(16).take(4).enumerate() {
                add(&mut ports, cells[(selector >> (4 * row)) as usize & 0xf]);
            }
        }
        if let (0, Some(terminal)) = (ports[0], &self.terminal) {
            for &port in &terminal.ports {
                add(&mut ports, port.into());
            }
        }
        ports.into_iter().filter(|&port| port != 0)
    }

    /// The nodes whose signal or clock it takes now (SU-D1, CX-D1).
    pub(super) fn selected_sources(&self) -> impl Iterator<Item = usize> + '_ {
        let only = match self.kind {
            EntityType::Su => Some(self.value(su::SELECTOR).unwrap_or(1)),
            EntityType::Cx => Some(self.value(cx::CLOCK_SELECT).unwrap_or(1)),
            EntityType::Mu => None,
            // The further pins of a processing unit are references, and are not heard.
            _ => self.pins.first().map(|pin| pin.number.into()),
        };
        let selected = move |pin: &&Pin| only.is_none_or(|only| only == u32::from(pin.number));
        self.pins.iter().filter(selected).map(|pin| pin.source)
    }

    /// Whether it is an FU that mutes every channel.
    pub(super) fn is_muted(&self) -> bool {
        let (EntityType::Fu, Some(mute)) = (self.kind, self.register(fu::MUTE)) else {
            return false;
        };
        let mut channels = mute.slots.iter().filter(|s| s.cn != Cn::MAIN).peekable();
        mute.slot(Cn::MAIN).is_some_and(|main| main.current != 0)
            || (channels.peek().is_some() && channels.all(|slot| slot.current != 0))
    }

    /// Names one of its control values, as in `FU 41 Mute[2]`.
    pub(super) fn name(&self, selector: Selector, cn: Cn) -> ControlName<'_> {
        ControlName {
            node: self,
            selector,
            cn,
        }
    }
}

/// Where a function's nodes hold one control value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) node: usize,
    register: usize,
    slot: usize,
}

impl Place {
    /// Finds a control in the nodes of the function that it addresses.
    pub(super) fn find(nodes: &[Node], control: ControlAddress) -> Option<Self> {
        let node = nodes.iter().position(|node| node.id == control.entity)?;
        let registers = &nodes[node].registers;
        let register = (registers.iter()).position(|r| r.spec.selector == control.selector)?;
        let slot = (registers[register].slots.iter()).position(|s| s.cn == control.cn)?;
        Some(Self {
            node,
            register,
            slot,
        })
    }

    /// Finds the first value beyond `after` whose next rank differs from its current one.
    pub(super) fn find_uncommitted(nodes: &[Node], after: Option<Self>) -> Option<Self> {
        for (node, Node { registers, .. }) in nodes.iter().enumerate() {
            for (register, Register { mode, slots, .. }) in registers.iter().enumerate() {
                for (slot, Slot { current, next, .. }) in slots.iter().enumerate() {
                    let place = Some(Self {
                        node,
                        register,
                        slot,
                    });
                    if *mode == AccessMode::Dual && next != current && place > after {
                        return place;
                    }
                }
            }
        }
        None
    }

    pub(super) fn get(self, nodes: &[Node]) -> (&Node, &Register, &Slot) {
        let node = &nodes[self.node];
        let register = &node.registers[self.register];
        (node, register, &register.slots[self.slot])
    }

    pub(super) fn slot_mut(self, nodes: &mut [Node]) -> &mut Slot {
        &mut nodes[self.node].registers[self.register].slots[self.slot]
    }
}

pub(super) struct ControlName<'a> {
    node: &'a Node,
    selector: Selector,
    cn: Cn,
}

impl fmt::Display for ControlName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { node, selector, cn } = *self;
        if node.kind != EntityType::Entity0 {
            write!(f, "{} ", node.label)?;
        }
        match (node.kind, selector) {
            (EntityType::Fu, fu::MUTE) => f.write_str("Mute")?,
            _ => write!(f, "{}", node.kind.control(selector))?,
        }
        if cn != Cn::MAIN || node.register(selector).is_some_and(|r| r.slots.len() > 1) {
            write!(f, "[{}]", cn.get())?;
        }
        Ok(())
    }
}

/// A set of the nodes of one function, of which there are at most 128.
#[derive(Clone, Copy, Default)]
pub(super) struct NodeSet([u64; 2]);

impl NodeSet {
    pub(super) fn insert(&mut self, node: usize) {
        if let Some(word) = self.0.get_mut(node / 64) {
            *word |= 1 << (node % 64);
        }
    }

    pub(super) fn remove(&mut self, node: usize) {
        if let Some(word) = self.0.get_mut(node / 64) {
            *word &= !(1 << (node % 64));
        }
    }

    pub(super) fn contains(self, node: usize) -> bool {
        let word = self.0.get(node / 64);
        word.is_some_and(|word| word & (1 << (node % 64)) != 0)
    }

    pub(super) fn iter(self) -> impl Iterator<Item = usize> + Clone {
        (0..EntityId::COUNT).filter(move |&node| self.contains(node))
    }

    /// The nodes on the selected paths that lead from `start` to `end` without meeting `closed`.
    pub(super) fn between(
        nodes: &[Node],
        start: &dyn Fn(usize) -> bool,
        end: &dyn Fn(usize) -> bool,
        closed: &dyn Fn(&Node) -> bool,
    ) -> Self {
        let mut fed = Self::default();
        for (at, node) in nodes.iter().enumerate() {
            if !closed(node) && (start(at) || node.selected_sources().any(|s| fed.contains(s))) {
                fed.insert(at);
            }
        }
        let mut path = Self::default();
        for (at, node) in nodes.iter().enumerate().rev() {
            if fed.contains(at) && (end(at) || path.contains(at)) {
                path.insert(at);
                for source in node.selected_sources().filter(|&s| fed.contains(s)) {
                    path.insert(source);
                }
            }
        }
        path
    }

    /// The nodes between a playback stream and a transducer that the host could mute, and has not.
    pub(super) fn audible(nodes: &[Node]) -> Self {
        let is_stream = |at: usize| nodes[at].direction() == Some(PortDirection::Sink);
        let is_output = |at: usize| nodes[at].is_transducer(EntityType::Ot);
        let has_mute = |node: &Node| {
            let mute = node.register(fu::MUTE);
            node.kind == EntityType::Fu
                && mute
                    .is_some_and(|mute| mute.is_writable() && mute.layers.intersects(HOST_LAYERS))
        };
        let mut audible = Self::between(nodes, &is_stream, &is_output, &Node::is_muted);
        let unavoidable = Self::between(nodes, &is_stream, &is_output, &has_mute);
        unavoidable.iter().for_each(|at| audible.remove(at));
        audible
    }
}
