// SPDX-License-Identifier: GPL-2.0

//! Makes nodes from a function's description, and chooses what the standard leaves to the vendor.
//!
//! Where the table tells the host what to write, the reset value is a silent one, so that a host
//! which forgets is heard to. Where it does not, the reset value is one that works.

use super::node::{Node, Pin, Register, Slot, Terminal, HOST_LAYERS};
use fallible::{AllocError, String, Vec};
use sdca::{
    address::{Cn, ControlAddress, EntityId, Selector},
    graph::{self, AccessMode, Adr, Affected, EntityKind, Layers},
    spec::{cs, entity0, fu, it, mfpu, mu, su, EntityType},
    units::Q7_8,
};

/// The lowest MIC_Bias code that is a voltage.
pub(super) const LOWEST_BIAS: u32 = 2;
const BIAS_2V75: u32 = 5;
const SDCA_1_0: u32 = 0x10;

/// The entities of a function in the order of its nodes.
pub(super) fn entities(function: &graph::Function) -> impl Iterator<Item = &graph::Entity> {
    core::iter::once(function.graph.entity0()).chain(function.graph.entities())
}

/// The node of an entity.
pub(super) fn position(function: &graph::Function, id: EntityId) -> Option<usize> {
    entities(function).position(|entity| entity.id == id)
}

#[inline(never)]
pub(super) fn nodes(function: &graph::Function, adr: Adr) -> Result<Vec<Node>, AllocError> {
    let builder = Builder { function, adr };
    Vec::try_collect(entities(function).map(|entity| builder.node(entity)))
}

struct Builder<'a> {
    function: &'a graph::Function,
    adr: Adr,
}

impl Builder<'_> {
    fn node(&self, entity: &graph::Entity) -> Result<Node, AllocError> {
        let pins = entity.pins.iter().filter_map(|pin| {
            Some(Pin {
                number: pin.number,
                source: position(self.function, pin.source)?,
            })
        });
        let terminal = entity.terminal().map(|t| self.terminal(entity, t));
        Ok(Node {
            id: entity.id,
            label: String::copy(&entity.label)?,
            kind: entity.entity_type(),
            terminal: terminal.transpose()?,
            pins: Vec::collect(pins)?,
            registers: Vec::try_collect(entity.controls.iter().map(|c| self.register(entity, c)))?,
            power: None,
            off: false,
        })
    }

    fn terminal(
        &self,
        entity: &graph::Entity,
        t: &graph::Terminal,
    ) -> Result<Terminal, AllocError> {
        Ok(Terminal {
            terminal_type: t.terminal_type,
            transducers: t.transducers,
            clock: t.clock.and_then(|id| position(self.function, id)),
            ports: Vec::from_slice(&t.ports)?,
            moved_to: None,
            needs_bias: self.needs_bias(entity),
        })
    }

    /// The values that the modes of any GE give a control.
    fn set_by_modes(&self, entity: EntityId, selector: Selector) -> impl Iterator<Item = u32> + '_ {
        let mut modes = entities(self.function).flat_map(|entity| match &entity.kind {
            EntityKind::Ge(group) => &group.modes[..],
            _ => &[],
        });
        // A closure keeps the adapters out of symbol names, which a kernel limits to 512 bytes.
        core::iter::from_fn(move || modes.next())
            .flat_map(|mode| mode.affected.iter())
            .filter(move |a: &&Affected| a.entity == entity && a.selector == selector)
            .map(|affected| affected.value)
    }

    fn needs_bias(&self, entity: &graph::Entity) -> bool {
        let (EntityType::It, Some(bias)) = (entity.entity_type(), entity.control(it::MIC_BIAS))
        else {
            return false;
        };
        let mut by_modes = self.set_by_modes(entity.id, it::MIC_BIAS).peekable();
        match by_modes.peek() {
            _ if bias.mode == AccessMode::Dc => false,
            Some(_) => by_modes.any(|value| value >= LOWEST_BIAS),
            None => (bias.numbers.iter()).any(|n| host_default(bias, n) >= Some(LOWEST_BIAS)),
        }
    }

    fn register(
        &self,
        entity: &graph::Entity,
        control: &graph::Control,
    ) -> Result<Register, AllocError> {
        let rows = || control.range.iter().flat_map(|range| range.rows());
        let mut register = Register {
            spec: entity.spec(control.selector),
            mode: control.mode,
            layers: control.layers,
            is_fixed: control.numbers.iter().any(|n| n.fixed.is_some()),
            deferrable: control.deferrable,
            interrupt: control.interrupt.map_or(0, |source| 1 << (source & 31)),
            columns: rows().next().map_or(0, <[u32]>::len),
            cells: Vec::collect(rows().flatten().copied())?,
            slots: Vec::with_capacity(control.numbers.len())?,
        };
        for number in &control.numbers {
            let default = host_default(control, number).map(|v| v & register.spec.mask());
            // What the host cannot write, the device must have by itself.
            let given = number.constant.or(number.fixed).or(number.default);
            let reset = match (given, default) {
                (Some(value), None) if control.mode == AccessMode::Dc || !is_live(&register) => {
                    value
                }
                _ => self.reset_value(entity, control, &register, number, default),
            } & register.spec.mask();
            register.slots.push(Slot {
                cn: number.cn,
                current: reset,
                next: reset,
                reset,
                default,
                known: false,
            })?;
        }
        if (entity.entity_type(), control.selector) == (EntityType::Mu, mu::MIXER) {
            add_unlisted_crosspoints(&mut register, entity.pins.len())?;
        }
        Ok(register)
    }

    fn reset_value(
        &self,
        entity: &graph::Entity,
        control: &graph::Control,
        register: &Register,
        number: &graph::Number,
        default: Option<u32>,
    ) -> u32 {
        let hosted =
            register.is_writable() && (control.layers.intersects(HOST_LAYERS) || default.is_some());
        let first_cell = register.rows(1).next().map(|row| row[0]);
        let listed = default.or(first_cell).unwrap_or(0);
        match (entity.entity_type(), control.selector) {
            (EntityType::Entity0, entity0::FUNCTION_TYPE) => {
                self.function.function_type.code().into()
            }
            (EntityType::Entity0, selector) => identity(self.adr, selector).unwrap_or(0),
            // A Platform FU is as the platform's own initialisation left it (FU-H2).
            (EntityType::Fu, fu::MUTE) => hosted.into(),
            (EntityType::Fu, fu::VOLUME) if hosted => first_cell.unwrap_or(Q7_8(-64 * 256).raw()),
            (EntityType::Mu, mu::MIXER) => {
                // Without defaults, stereo pins go left to left and right to right.
                let cn = number.cn.get();
                let straight = control.numbers.len() <= 2 || cn / 2 % 2 == cn % 2;
                match straight && default.is_none() {
                    true => Q7_8::UNITY.raw(),
                    false => Q7_8::SILENCE.raw(),
                }
            }
            (EntityType::Su, su::SELECTOR) if control.layers == Layers::DEVICE => {
                let steered = self.set_by_modes(entity.id, su::SELECTOR).next().is_some();
                (!steered).into()
            }
            (EntityType::It, it::MIC_BIAS) if self.needs_bias(entity) => 0,
            (EntityType::It, it::MIC_BIAS) => BIAS_2V75,
            (EntityType::It | EntityType::Ot, it::DATAPORT_SELECTOR) => {
                default.unwrap_or_else(|| first_port(register))
            }
            (EntityType::Cs, cs::CLOCK_VALID) | (EntityType::Mfpu, mfpu::ALGORITHM_READY) => {
                (control.mode == AccessMode::Dc).into()
            }
            (EntityType::Mfpu, mfpu::ALGORITHM_ENABLE) if !register.is_writable() => {
                register.named_bits().unwrap_or(1)
            }
            (EntityType::Cs, cs::SAMPLE_RATE_INDEX) => {
                let usual = register.rows(2).find(|row| row[1] == 48_000);
                usual.map_or(listed, |row| row[0])
            }
            (EntityType::It | EntityType::Ot, it::USAGE) => listed,
            (kind, selector) if is_cluster_index(kind, selector) => listed,
            _ => register.spec.reset.unwrap_or(0),
        }
    }
}

/// Draft tables list no control numbers for a mixer. One that can be written still has a crosspoint
/// for each pair of channels (MU-D1), and its inputs are taken to be stereo and open.
fn add_unlisted_crosspoints(mixer: &mut Register, pins: usize) -> Result<(), AllocError> {
    let is_draft = matches!(&*mixer.slots, [only] if only.cn == Cn::MAIN);
    if !is_draft || !mixer.is_writable() || pins < 2 {
        return Ok(());
    }
    for cn in 1..(4 * pins).min(Cn::COUNT) as u32 {
        let is_straight = cn / 2 % 2 == cn % 2;
        let reset = if is_straight {
            Q7_8::UNITY
        } else {
            Q7_8::SILENCE
        };
        mixer.slots.push(vendor_slot(Cn::masked(cn), reset.raw()))?;
    }
    Ok(())
}

/// A control number of which the table says nothing.
fn vendor_slot(cn: Cn, reset: u32) -> Slot {
    Slot {
        cn,
        current: reset,
        next: reset,
        reset,
        default: None,
        known: false,
    }
}

/// Gives a control the reset value in a part file, and adds the control if the table lacks it.
pub(super) fn add_control(
    node: &mut Node,
    control: ControlAddress,
    reset: u32,
) -> Result<(), AllocError> {
    let spec = node.kind.control(control.selector);
    let mut registers = node.registers.iter();
    let at = registers.position(|register| register.spec.selector == control.selector);
    let at = at.unwrap_or(node.registers.len());
    if at == node.registers.len() {
        node.registers.push(Register {
            spec,
            mode: AccessMode::Rw,
            layers: Layers(0),
            is_fixed: false,
            deferrable: false,
            interrupt: 0,
            columns: 0,
            cells: Vec::new(),
            slots: Vec::new(),
        })?;
    }
    let (register, reset) = (&mut node.registers[at], reset & spec.mask());
    // If the table has a control for each channel here, the line is meant for some other entity.
    if control.cn == Cn::MAIN && register.slots.first().is_some_and(|s| s.cn != Cn::MAIN) {
        return Ok(());
    }
    if register.mode == AccessMode::Dc {
        register.mode = AccessMode::Rw;
    }
    match register.slots.binary_search_by_key(&control.cn, |s| s.cn) {
        Ok(at) => register.slots[at].reset = reset,
        Err(at) => register.slots.insert(at, vendor_slot(control.cn, reset))?,
    }
    Ok(())
}

/// Whether the device keeps the control up to date, whatever the table says that it starts from.
fn is_live(register: &Register) -> bool {
    register.spec.is_volatile(AccessMode::Rw)
}

/// What the host is to write to a control after a reset (X14).
fn host_default(control: &graph::Control, number: &graph::Number) -> Option<u32> {
    let writable = matches!(control.mode, AccessMode::Rw | AccessMode::Dual);
    let hosted =
        control.layers.intersects(HOST_LAYERS) || !control.layers.intersects(Layers::DEVICE);
    if writable && hosted {
        number.fixed.or(number.default)
    } else {
        None
    }
}

pub(super) fn is_cluster_index(kind: EntityType, selector: Selector) -> bool {
    use EntityType::{Cru, It, Mfpu, Udmpu};
    matches!(kind, It | Cru | Udmpu | Mfpu) && selector == it::CLUSTER_INDEX
}

/// The value of an Entity0 control that identifies the chip.
pub(super) fn identity(adr: Adr, selector: Selector) -> Option<u32> {
    Some(match selector {
        entity0::FUNCTION_SDCA_VERSION | entity0::DEVICE_SDCA_VERSION => SDCA_1_0,
        entity0::FUNCTION_MANUFACTURER_ID | entity0::DEVICE_MANUFACTURER_ID => {
            adr.manufacturer().into()
        }
        entity0::FUNCTION_ID | entity0::DEVICE_PART_ID => adr.part().into(),
        _ => return None,
    })
}

/// A DataPort_Selector value that picks the first port of row A and, where it can, no other.
fn first_port(map: &Register) -> u32 {
    let indices = map.rows(16).take(4).enumerate().map(|(row, cells)| {
        let mut cells = cells.iter().take(16);
        let column = cells.position(|port| (1..15).contains(port) == (row == 0));
        (column.unwrap_or(0) as u32) << (4 * row)
    });
    indices.sum()
}
