// SPDX-License-Identifier: GPL-2.0

//! Which controls the driver keeps track of, and the values that they start with (LOAD-H3).

use super::{channels::Crosspoints, jacks};
use crate::{
    address::{Cn, ControlAddress},
    class::{
        register::{bit, Register},
        settings::{Policy, Settings, Slot, Value},
        topology::{between, Ends, Set},
    },
    graph::{Function, Layers, Number},
    spec::{cs, cx, entity0, fu, it, mfpu, mu, pde, ppu, sapu, smpu, su, xu, EntityType},
    units::Q7_8,
};
use fallible::{AllocError, Vec};

/// MIC_Bias codes that suit an electret microphone, best first: 2.5, 2.75, 1.8, 3.3 and 1.2 V.
const ELECTRET_BIASES: [u32; 5] = [4, 5, 3, 6, 2];

struct Defaults<'a> {
    function: &'a Function,
    crosspoints: &'a [Crosspoints],
    /// The entities on the way to or from a stream, as opposed to a sidetone.
    streamed: Set,
}

#[inline(never)]
pub(super) fn settings(
    function: &Function,
    ends: Ends,
    crosspoints: &[Crosspoints],
) -> Result<Settings, AllocError> {
    let graph = &function.graph;
    let streamed = between(graph, ends.playback, ends.outputs | ends.capture)
        | between(graph, ends.inputs, ends.capture);
    let defaults = Defaults {
        function,
        crosspoints,
        streamed,
    };
    let mut slots = Vec::new();
    for entity in graph.all() {
        for control in &entity.controls {
            let register = Register { entity, control };
            let Some(policy) = defaults.policy(register) else {
                continue;
            };
            slots.push(Slot {
                entity: entity.id,
                selector: control.selector,
                policy,
                reset: register.spec().reset,
                values: Vec::collect(control.numbers.iter().map(|number| Value {
                    cn: number.cn,
                    setting: if policy == Policy::Mirror {
                        Some(0)
                    } else {
                        defaults.value(register, number)
                    },
                    actual: None,
                }))?,
            })?;
        }
    }
    slots.sort_unstable_by_key(|slot| (slot.entity, slot.selector));
    Ok(Settings(slots))
}

impl Defaults<'_> {
    /// Whether a GE sets the control. Writing it would undo the mode (GE-D8, GE-H8, SU-H1).
    fn is_steered(&self, register: Register<'_>) -> bool {
        let mut steering = jacks::steering(&self.function.graph, register);
        steering.next().is_some()
    }

    /// Returns the last byte that the initialisation table writes to a control (FU-H2).
    fn initial_byte(&self, register: Register<'_>, cn: Cn) -> Option<u32> {
        let address = Some(register.address(self.function.number, cn));
        let mut writes = self.function.init_table.iter();
        let last = writes.rfind(|write| ControlAddress::decode(write.address) == address)?;
        Some(u32::from(last.value) & register.spec().mask())
    }

    fn policy(&self, register: Register<'_>) -> Option<Policy> {
        use EntityType as T;
        let control = (register.entity.entity_type(), register.control.selector);
        if register.is_constant() {
            return None;
        }
        if control == (T::Smpu, smpu::TRIGGER_STATUS) || self.is_steered(register) {
            return Some(Policy::Mirror);
        }
        let is_devices =
            !register.is_in_our_layers() && register.control.layers.intersects(Layers::DEVICE);
        if !register.is_stored() || register.spec().is_volatile(register.control.mode) || is_devices
        {
            return None;
        }
        Some(match control {
            (T::Xu, xu::FDL_SET_INDEX)
            | (T::Mfpu, mfpu::AE_NUMBER)
            | (T::Sapu, sapu::OPAQUE_SET_REQ_INDEX) => return None,
            // Only a sequence writes these, even when the table fixes their value.
            (T::Entity0, entity0::COMMIT_GROUP_MASK)
            | (T::Pde, pde::REQUESTED_PS)
            | (T::Mfpu, mfpu::ALGORITHM_ENABLE | mfpu::ALGORITHM_PREPARE)
            | (T::Smpu, smpu::TRIGGER_ENABLE) => Policy::Sequence,
            _ if !register.is_ours() => Policy::Plain,
            (T::Fu, fu::MUTE) => Policy::Mute,
            (T::Mu, mu::MIXER) => Policy::Mixer,
            (T::Su, su::SELECTOR) => Policy::Selector,
            (T::It, it::MIC_BIAS) => Policy::Bias,
            (T::It | T::Ot, it::USAGE | it::DATAPORT_SELECTOR)
            | (T::It | T::Cru | T::Udmpu | T::Mfpu, it::CLUSTER_INDEX)
            | (T::Cs, cs::SAMPLE_RATE_INDEX)
            | (T::Cx, cx::CLOCK_SELECT) => Policy::Sequence,
            _ => Policy::Plain,
        })
    }

    fn value(&self, register: Register<'_>, number: &Number) -> Option<u32> {
        use EntityType as T;
        let (entity, preset) = (register.entity, register.preset_of(number));
        let is_streamed = self.streamed.contains(entity.id);
        let is_ours = register.is_ours();
        let initial_byte = || self.initial_byte(register, number.cn);
        let first_row = || register.rows::<2>().next().map(|row| row[0]);
        match (entity.entity_type(), register.control.selector) {
            (T::Fu, fu::VOLUME) if is_ours => Some(no_louder_than_unity(register, preset)),
            (T::Fu, fu::GAIN)
                if is_ours && (preset.is_some() || register.gain_scale().is_some()) =>
            {
                Some(no_louder_than_unity(register, preset))
            }
            (T::Mfpu, mfpu::ALGORITHM_ENABLE)
                if is_ours && !(register.is_exported() && preset.is_some()) =>
            {
                let ready =
                    Register::find(entity, mfpu::ALGORITHM_READY).map_or(0, Register::listed_bits);
                Some((register.listed_bits() | ready | preset.unwrap_or(0)).max(1))
            }
            _ if preset.is_some() => preset,
            // What the initialisation table sets is the platform's word, and is not undone.
            _ if !register.is_exported() && initial_byte().is_some() => {
                initial_byte().filter(|_| is_ours && register.spec().bytes() == 1)
            }
            // A user starts muted, once. Where there is no user, the path has to be opened here, as
            // real tables leave even Platform units to reset to muted.
            (T::Fu, fu::MUTE) if register.is_exported() => Some(u32::from(
                number.cn != Cn::MAIN || register.control.numbers.len() == 1,
            )),
            (T::Fu, fu::MUTE) if is_streamed => Some(0),
            (T::It | T::Cru | T::Udmpu | T::Mfpu, it::CLUSTER_INDEX) => {
                // Index 0 follows the input, which a terminal does not have (CLU-H1).
                first_row().or(Some(u32::from(entity.terminal().is_some())))
            }
            (T::Mu, mu::MIXER) => {
                let pins = self.crosspoints.iter().filter(|pin| pin.mixer == entity.id);
                let is_straight = pins.fold(0, |all, pin| all | pin.straight) & bit(number.cn) != 0;
                Some(if is_straight {
                    no_louder_than_unity(register, None)
                } else {
                    Q7_8::SILENCE.raw()
                })
            }
            _ if !is_ours => None,
            (T::Mfpu, mfpu::BYPASS) => Some(0),
            (T::It, it::MIC_BIAS) => {
                let is_line = entity
                    .terminal()
                    .is_some_and(|t| t.terminal_type.0 & !0xf == 0x680);
                let offered = |code: &u32| register.rows().any(|[offered]| offered == *code);
                // Hi-Z is the one code that every terminal has (IT-D2).
                Some(
                    ELECTRET_BIASES
                        .into_iter()
                        .find(offered)
                        .filter(|_| !is_line)
                        .unwrap_or(0),
                )
            }
            (T::Ppu, ppu::POSTURE_NUMBER) => {
                // A row is the limits of four angles, an extension, the posture and its cluster.
                Some(register.rows::<11>().next().map_or(0, |row| row[9]))
            }
            _ => register.spec().reset,
        }
    }
}

/// Returns the step at or below both `wanted` and 0 dB.
fn no_louder_than_unity(register: Register<'_>, wanted: Option<u32>) -> u32 {
    let gain = wanted
        .map_or(Q7_8::UNITY, Q7_8::from_raw)
        .min(Q7_8::UNITY)
        .raw();
    register
        .gain_scale()
        .map_or(gain, |scale| scale.raw(scale.index(gain)))
}
