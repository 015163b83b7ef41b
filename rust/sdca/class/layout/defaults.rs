// SPDX-License-Identifier: GPL-2.0

//! Which controls the driver caches, and the values that they start with (LOAD-H3).

use super::{channels::Crosspoints, jacks};
use crate::{
    address::{Cn, ControlAddress},
    class::{
        cache::{ControlCache, Entry, Value},
        control::{cn_bit, ControlRef},
        topology::{between, Ends, EntitySet, ANY_PIN},
    },
    graph::{EntityKind, Function, Graph, Number, Peripheral},
    spec::{
        fu, it, mfpu, mu, ppu,
        ranges::{ClusterRow, PostureRow, RangeKind, ValueRow},
        EntityType, WritePolicy,
    },
    units::Q7_8,
};
use fallible::{AllocError, Vec};

/// MIC_Bias codes that suit an electret microphone, best first: 2.5, 2.75, 1.8, 3.3 and 1.2 V.
const ELECTRET_BIASES: [u32; 5] = [4, 5, 3, 6, 2];

struct Defaults<'a> {
    peripheral: &'a Peripheral,
    function: &'a Function,
    crosspoints: &'a [Crosspoints],
    /// The entities on the way to or from a stream, as opposed to a sidetone.
    streamed: EntitySet,
    /// The entities that are only on the way from a microphone to an output.
    sidetones: EntitySet,
}

#[inline(never)]
pub(super) fn cache(
    peripheral: &Peripheral,
    function: &Function,
    ends: Ends,
    crosspoints: &[Crosspoints],
) -> Result<ControlCache, AllocError> {
    let graph = &function.graph;
    let streamed = between(graph, ends.playback, ends.outputs | ends.capture)
        | between(graph, ends.inputs, ends.capture);
    let defaults = Defaults {
        peripheral,
        function,
        crosspoints,
        streamed,
        sidetones: between(graph, ends.microphones(graph), ends.outputs) - streamed,
    };
    let mut cache = ControlCache::new()?;
    for entity in graph.all() {
        for control in ControlRef::all(entity) {
            let Some(policy) = defaults.policy(control) else {
                continue;
            };
            cache.insert(Entry {
                entity: entity.id,
                selector: control.selector,
                policy,
                reset: control.spec().reset,
                values: Vec::collect(control.numbers.iter().map(|number| Value {
                    cn: number.cn,
                    wanted: if policy == WritePolicy::Mirror {
                        Some(0)
                    } else {
                        defaults.value(control, number)
                    },
                    initial: defaults.initial_value(control, number.cn),
                    known: None,
                }))?,
            })?;
        }
    }
    switch_sidetones_off(&mut cache, graph, ends);
    Ok(cache)
}

/// Switches off each input of a mixer through which a microphone would be heard at an output.
#[inline(never)]
fn switch_sidetones_off(cache: &mut ControlCache, graph: &Graph, ends: Ends) {
    let is_open = |id| !cache.wants_muted(id);
    let heard = (ends.microphones(graph)).downstream(graph, &|entity, _| is_open(entity.id));
    let sidetones = heard - ends.playback.downstream(graph, ANY_PIN);
    for mixer in ends.outputs.upstream(graph, ANY_PIN).members(graph) {
        for pin in &mixer.pins {
            if matches!(mixer.kind, EntityKind::Mu) && sidetones.contains(pin.source) {
                cache.switch_input(mixer.id, pin.number, false);
            }
        }
    }
}

impl Defaults<'_> {
    /// Whether a GE sets the control. Writing it would undo the mode (GE-D8, GE-H8, SU-H1).
    fn is_set_by_group(&self, control: ControlRef<'_>) -> bool {
        let mut is_set = false;
        jacks::set_by_modes(&self.function.graph, control, &mut |_| is_set = true);
        is_set
    }

    /// Returns the last value that any initialisation table writes to a control (FU-H2).
    #[inline(never)]
    fn initial_value(&self, control: ControlRef<'_>, cn: Cn) -> Option<u32> {
        let address = control.address(self.function.number, cn).encode();
        let (mut value, mut upper) = (None, 0u32);
        for function in &self.peripheral.functions {
            for write in &function.init_table {
                let bytes = upper.wrapping_shl(8) | u32::from(write.value);
                if write.address == address | ControlAddress::MBQ {
                    upper = bytes;
                } else if write.address == address {
                    (value, upper) = (Some(bytes & control.spec().mask()), 0);
                }
            }
        }
        value
    }

    /// Narrows the policy in the table of controls by what DisCo says of this one. Returns `None`
    /// if the control is not cached.
    fn policy(&self, control: ControlRef<'_>) -> Option<WritePolicy> {
        let spec = control.spec();
        if control.is_constant() {
            return None;
        }
        if spec.policy == WritePolicy::Mirror || self.is_set_by_group(control) {
            return Some(WritePolicy::Mirror);
        }
        if !control.is_stored() || spec.is_volatile(control.mode) || control.belongs_to_device() {
            return None;
        }
        match spec.policy {
            WritePolicy::FirmwareRequest | WritePolicy::VendorRequest => None,
            policy if policy == WritePolicy::Sequence || control.is_settable() => Some(policy),
            // A fixed value, or the default of another layer, is written after a reset and then
            // left alone.
            _ => Some(WritePolicy::Plain),
        }
    }

    /// Returns the value that a control number starts with, or `None` to leave it to the device.
    fn value(&self, control: ControlRef<'_>, number: &Number) -> Option<u32> {
        use EntityType as T;
        let (entity, preset) = (control.entity, control.preset_of(number));
        let is_streamed = self.streamed.contains(entity.id);
        let is_settable = control.is_settable();
        // The platform chose what its initialisation table sets, so only a fixed value replaces that.
        let initial = self.initial_value(control, number.cn);
        if let (Some(initial), None) = (initial, number.fixed) {
            return Some(initial);
        }

        match (entity.entity_type(), control.selector) {
            (T::Fu, fu::MUTE)
                if is_settable && self.sidetones.contains(entity.id) && preset == Some(0) =>
            {
                Some(1)
            }
            (T::Fu, fu::VOLUME) if is_settable => Some(no_louder_than_unity(control, preset)),
            (T::Fu, fu::GAIN)
                if is_settable && (preset.is_some() || control.gain_scale().is_some()) =>
            {
                Some(no_louder_than_unity(control, preset))
            }
            (T::Mfpu, mfpu::ALGORITHM_ENABLE)
                if is_settable && !(control.is_exported() && preset.is_some()) =>
            {
                let ready = ControlRef::find(entity, mfpu::ALGORITHM_READY)
                    .map_or(0, ControlRef::listed_bits);
                Some((control.listed_bits() | ready | preset.unwrap_or(0)).max(1))
            }
            _ if preset.is_some() => preset,
            // A Mute in the mixer starts muted: on its channels if it has any, so that one switch
            // unmutes it. Any other Mute on a stream's path is opened here, because real tables let
            // even Platform units reset to muted.
            (T::Fu, fu::MUTE) if control.is_exported() => Some(u32::from(
                number.cn != Cn::MAIN || control.numbers.len() == 1,
            )),
            (T::Fu, fu::MUTE) if is_streamed => Some(0),
            _ if control.spec().rows == Some(RangeKind::Clusters) => {
                // Index 0 follows the input, which a terminal does not have (CLU-H1).
                let first = control.rows::<ClusterRow>().next();
                Some(first.map_or(entity.terminal().is_some().into(), |row| row.index))
            }
            (T::Mu, mu::MIXER) => {
                let pins = self.crosspoints.iter().filter(|pin| pin.mixer == entity.id);
                let is_straight =
                    pins.fold(0, |all, pin| all | pin.straight) & cn_bit(number.cn) != 0;
                Some(if is_straight {
                    no_louder_than_unity(control, None)
                } else {
                    Q7_8::SILENCE.raw()
                })
            }
            _ if !is_settable => None,
            (T::Mfpu, mfpu::BYPASS) => Some(0),
            (T::It, it::MIC_BIAS) => {
                let is_line = entity
                    .terminal()
                    .is_some_and(|t| t.terminal_type.0 & !0xf == 0x680);
                let offered = |code: &u32| control.rows::<ValueRow>().any(|row| row.value == *code);
                // A line input needs no bias, and every terminal supports Hi-Z (IT-D2).
                match ELECTRET_BIASES.into_iter().find(offered) {
                    Some(code) if !is_line => Some(code),
                    _ => Some(0),
                }
            }
            (T::Ppu, ppu::POSTURE_NUMBER) => Some(
                control
                    .rows::<PostureRow>()
                    .next()
                    .map_or(0, |row| row.posture),
            ),
            _ => control.spec().reset,
        }
    }
}

/// Returns the step at or below both `wanted` and 0 dB.
fn no_louder_than_unity(control: ControlRef<'_>, wanted: Option<u32>) -> u32 {
    let gain = wanted
        .map_or(Q7_8::UNITY, Q7_8::from_raw)
        .min(Q7_8::UNITY)
        .raw();
    control
        .gain_scale()
        .map_or(gain, |scale| scale.raw(scale.index(gain)))
}
