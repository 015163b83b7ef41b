// SPDX-License-Identifier: GPL-2.0

//! The mixer controls of a function, and what each stands for.

use super::{
    jacks,
    names::{NameSpace, Names},
    Layout,
};
use crate::{
    address::{Cn, Selector},
    class::{
        register::{bit, GainScale, Register},
        settings::{Policy, Settings},
        topology::{between, Set},
        ControlKind, DbRange, Led, MixerControl, Role,
    },
    graph::{AccessMode, Entity, EntityKind, Graph},
    spec::{entity0, fu, it, mu, smpu, su, EntityType, FIRST_ACCESSORY},
    units::Q7_8,
};
use core::fmt;
use fallible::{format, AllocError, String, Vec};

/// What a mixer control reads and writes in its entity.
pub(in crate::class) enum Binding {
    /// Some control numbers of a control, a bit each. An enumeration shows the first, and sets all.
    Values {
        selector: Selector,
        numbers: u64,
        scale: Scale,
    },
    /// Whether the terminal is in use.
    Pin,
    /// Whether this input pin of the mixer is in use.
    MixerInput(u8),
    /// The mode of this jack.
    SelectedMode(usize),
    /// What this jack has detected.
    DetectedMode(usize),
}

/// How a mixer value stands for a control value.
pub(in crate::class) enum Scale {
    Same,
    Inverted,
    Gain(GainScale),
    /// The control value of each item.
    Items(Vec<u32>),
}

impl Scale {
    pub(in crate::class) fn to_raw(&self, value: u32) -> u32 {
        match self {
            Self::Same => value,
            Self::Inverted => u32::from(value == 0),
            Self::Gain(scale) => scale.raw(value),
            Self::Items(items) => items.get(value as usize).copied().unwrap_or(0),
        }
    }

    pub(in crate::class) fn to_mixer(&self, raw: u32) -> u32 {
        match self {
            Self::Same => raw,
            Self::Inverted => u32::from(raw == 0),
            Self::Gain(scale) => scale.index(raw),
            Self::Items(items) => items.iter().position(|&item| item == raw).unwrap_or(0) as u32,
        }
    }
}

struct Builder<'a> {
    layout: &'a mut Layout,
    settings: &'a Settings,
    names: &'a mut NameSpace,
    graph: &'a Graph,
    /// The entities between a stream and a speaker.
    speaker_paths: Set,
    /// The entities between a microphone and a stream.
    microphone_paths: Set,
}

/// Adds the controls of every entity, in signal order.
#[inline(never)]
pub(super) fn add(
    layout: &mut Layout,
    graph: &Graph,
    settings: &Settings,
    names: &mut Names,
) -> Result<(), AllocError> {
    let ends = layout.ends;
    let microphones = Set::select(graph, |entity| {
        entity
            .terminal()
            .is_some_and(|t| t.terminal_type.is_microphone() || t.terminal_type.is_jack())
    });
    let mut builder = Builder {
        layout,
        settings,
        names: &mut names.controls,
        graph,
        speaker_paths: between(graph, ends.playback, ends.outputs),
        microphone_paths: between(graph, ends.inputs & microphones, ends.capture),
    };
    graph.all().try_for_each(|e| builder.add_entity(e))
}

impl Builder<'_> {
    /// Adds a writable control of one value, named after its entity, for the caller to adjust.
    fn push(
        &mut self,
        entity: &Entity,
        suffix: fmt::Arguments<'_>,
        role: Role,
        kind: ControlKind,
        binding: Binding,
    ) -> Result<&mut MixerControl, AllocError> {
        let component = &mut self.layout.component;
        let name = match component.name_of(entity.id) {
            Some(name) => format!("{name}{suffix}")?,
            None => format!("Function {}{suffix}", component.number.get())?,
        };
        self.layout.bindings.push(binding)?;
        component.controls.push(MixerControl {
            name: self.names.claim(component.number, &name)?,
            entity: entity.id,
            role,
            kind,
            count: 1,
            writable: true,
            volatile: false,
            led: None,
            tag: (component.number, component.controls.len()),
        })?;
        component.controls.last_mut().ok_or(AllocError)
    }

    fn push_values(
        &mut self,
        register: Register<'_>,
        suffix: fmt::Arguments<'_>,
        numbers: u64,
        (kind, scale): (ControlKind, Scale),
    ) -> Result<(), AllocError> {
        let (entity, selector) = (register.entity, register.control.selector);
        let role = match (entity.entity_type(), selector, &kind) {
            (EntityType::Fu, fu::MUTE, _) => Role::Mute,
            (EntityType::Fu, fu::VOLUME, _) => Role::Volume,
            (EntityType::Su, su::SELECTOR, ControlKind::Enumerated(_)) => Role::Selector,
            _ => Role::Other,
        };
        let policy = self.settings.slot(register).map(|slot| slot.policy);
        let writable = match policy {
            Some(policy) => register.is_ours() && policy != Policy::Mirror,
            None => {
                !register.is_fixed()
                    && !matches!(register.control.mode, AccessMode::Ro | AccessMode::Dc)
            }
        };
        let led = [
            (self.speaker_paths, Led::Speaker),
            (self.microphone_paths, Led::Microphone),
        ]
        .into_iter()
        .find(|(paths, _)| role == Role::Mute && writable && paths.contains(entity.id));
        let count = match kind {
            ControlKind::Enumerated(_) => 1,
            _ => numbers.count_ones() as usize,
        };
        let control = self.push(
            entity,
            suffix,
            role,
            kind,
            Binding::Values {
                selector,
                numbers,
                scale,
            },
        )?;
        control.count = count;
        control.writable = writable;
        control.volatile = policy.is_none() && !register.is_constant();
        control.led = led.map(|(_, led)| led);
        Ok(())
    }

    fn add_entity(&mut self, entity: &Entity) -> Result<(), AllocError> {
        match &entity.kind {
            EntityKind::It(terminal) | EntityKind::Ot(terminal)
                if !terminal.terminal_type.is_streaming() =>
            {
                self.push(
                    entity,
                    format_args!(" Switch"),
                    Role::Pin,
                    ControlKind::Switch,
                    Binding::Pin,
                )?;
            }
            EntityKind::Su => self.add_selector(entity)?,
            EntityKind::Mu => self.add_mixer(entity)?,
            EntityKind::Ge(_) => return self.add_group(entity),
            _ => {}
        }
        for control in &entity.controls {
            let register = Register { entity, control };
            if register.is_constant() && register.constant().is_none() {
                continue;
            }
            let is_wanted = match (entity.entity_type(), control.selector) {
                (EntityType::Entity0, entity0::MATCHING_GUID) => register.is_in_our_layers(),
                // The rest of Entity0 is the driver's own means of keeping order.
                (EntityType::Entity0, _) => {
                    register.is_exported() && !register.spec().is_standard()
                }
                _ if register.is_exported() => true,
                (EntityType::It | EntityType::Ot, it::MATCHING_GUID) => register.is_in_our_layers(),
                (EntityType::Smpu, smpu::TRIGGER_ENABLE | smpu::TRIGGER_STATUS) => {
                    has_triggers(entity)
                }
                (EntityType::It, it::MIC_BIAS) => {
                    self.add_bias(register)?;
                    false
                }
                _ => false,
            };
            if is_wanted {
                self.add_register(register)?;
            }
        }
        Ok(())
    }

    /// Adds a control as the C driver shows it, but for a feature unit's main control number.
    #[inline(never)]
    fn add_register(&mut self, register: Register<'_>) -> Result<(), AllocError> {
        let spec = register.spec();
        let is_unit = matches!(register.entity.kind, EntityKind::Fu);
        let switch = if spec.bits() == 1 { " Switch" } else { "" };
        let mut numbers = register.numbers();
        if is_unit && numbers & bit(Cn::MAIN) != 0 && numbers != bit(Cn::MAIN) {
            numbers &= !bit(Cn::MAIN);
            let name = match spec.selector {
                fu::MUTE => format!("Switch")?,
                fu::VOLUME => format!("Volume")?,
                _ => format!("{spec}{switch}")?,
            };
            if let Some(values) = values_of(register) {
                self.push_values(
                    register,
                    format_args!(" Main {name}"),
                    bit(Cn::MAIN),
                    values,
                )?;
            }
        }
        match values_of(register) {
            Some(values) => {
                self.push_values(register, format_args!(" {spec}{switch}"), numbers, values)
            }
            None => Ok(()),
        }
    }

    #[inline(never)]
    fn add_selector(&mut self, entity: &Entity) -> Result<(), AllocError> {
        let register = Register::find(entity, su::SELECTOR).filter(|r| r.is_in_our_layers());
        let Some(register) = register.filter(|_| !entity.pins.is_empty()) else {
            return Ok(());
        };
        let sources = entity.pins.iter().map(|pin| {
            self.layout
                .component
                .name_of(pin.source)
                .unwrap_or_default()
        });
        let names = Vec::try_collect(["No Signal"].into_iter().chain(sources).map(String::copy))?;
        let items = Vec::collect(
            [0].into_iter()
                .chain(entity.pins.iter().map(|pin| u32::from(pin.number))),
        )?;
        let values = (ControlKind::Enumerated(names), Scale::Items(items));
        self.push_values(register, format_args!(""), bit(register.first().cn), values)
    }

    /// Adds a switch for each input, and a volume where the driver decides the gains.
    #[inline(never)]
    fn add_mixer(&mut self, entity: &Entity) -> Result<(), AllocError> {
        for (number, pin) in (1..).zip(&entity.pins) {
            let binding = Binding::MixerInput(pin.number);
            self.push(
                entity,
                format_args!(" Mixer {number}"),
                Role::MixerInput,
                ControlKind::Switch,
                binding,
            )?;

            let Some(register) = Register::ours(entity, mu::MIXER).filter(|r| !r.is_exported())
            else {
                continue;
            };
            let values = self
                .settings
                .slot(register)
                .into_iter()
                .flat_map(|slot| &slot.values);
            let connected = values.filter(|value| value.setting != Some(Q7_8::SILENCE.raw()));
            let numbers = connected.fold(0, |mask, v| mask | bit(v.cn))
                & self.layout.crosspoints_of(entity.id, pin.number);
            if let Some(values) = values_of(register).filter(|_| numbers != 0) {
                self.push_values(
                    register,
                    format_args!(" Mixer {number} Volume"),
                    numbers,
                    values,
                )?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn add_group(&mut self, entity: &Entity) -> Result<(), AllocError> {
        let sockets = &self.layout.jacks;
        let Some((jack, socket)) = sockets
            .iter()
            .enumerate()
            .find(|(_, s)| s.entity == entity.id)
        else {
            return Ok(());
        };
        let states: [_; FIRST_ACCESSORY as usize] =
            ["Jack Unplugged", "Jack Unknown", "Detection in Progress"];
        let accessories = socket
            .accessories
            .iter()
            .map(|accessory| match accessory.name {
                Some(name) => String::copy(name),
                None => format!("Mode {}", accessory.mode),
            });
        let kind = ControlKind::Enumerated(Vec::try_collect(
            states.into_iter().map(String::copy).chain(accessories),
        )?);
        let binding = Binding::SelectedMode(jack);
        self.push(
            entity,
            format_args!(" Selected Mode"),
            Role::SelectedMode,
            kind,
            binding,
        )?
        .volatile = true;
        let (kind, binding) = (
            ControlKind::Integer {
                max: 0xff,
                db: None,
            },
            Binding::DetectedMode(jack),
        );
        self.push(
            entity,
            format_args!(" Detected Mode"),
            Role::DetectedMode,
            kind,
            binding,
        )?
        .writable = false;
        Ok(())
    }

    /// Adds MIC_Bias with only the voltages that the table mentions, as others could do harm.
    #[inline(never)]
    fn add_bias(&mut self, register: Register<'_>) -> Result<(), AllocError> {
        let steered = jacks::steering(self.graph, register);
        let presets = register
            .control
            .numbers
            .iter()
            .filter_map(|number| register.preset_of(number));
        let mentioned = register
            .rows()
            .map(|[code]| code)
            .chain(presets)
            .chain(steered.map(|a| a.value));
        let mut codes = Vec::from_slice(&[0])?;
        for code in mentioned.filter(|&code| code <= 0xff) {
            if let Err(place) = codes.binary_search(&code) {
                codes.insert(place, code)?;
            }
        }
        if codes.len() == 1
            || (self.settings.slot(register).is_none() && !register.is_in_our_layers())
        {
            return Ok(());
        }
        let kind =
            ControlKind::Enumerated(Vec::try_collect(codes.iter().map(|&code| bias_name(code)))?);
        let values = (kind, Scale::Items(codes));
        self.push_values(
            register,
            format_args!(" {}", register.spec()),
            register.numbers(),
            values,
        )
    }
}

/// Returns how a control's values show in ALSA. A gain without a range has no safe scale.
fn values_of(register: Register<'_>) -> Option<(ControlKind, Scale)> {
    let spec = register.spec();
    if spec.is_gain() {
        let scale = register.gain_scale()?;
        let db = DbRange {
            min: (scale.min * 100) >> 8,
            max: (scale.max() * 100) >> 8,
        };
        return Some((
            ControlKind::Integer {
                max: scale.steps,
                db: Some(db),
            },
            Scale::Gain(scale),
        ));
    }
    Some(match (register.entity.entity_type(), spec.selector) {
        (EntityType::Fu, fu::MUTE) => (ControlKind::Switch, Scale::Inverted),
        _ if spec.bits() == 1 => (ControlKind::Switch, Scale::Same),
        _ => (
            ControlKind::Integer {
                max: spec.mask().min(i32::MAX.unsigned_abs()),
                db: None,
            },
            Scale::Same,
        ),
    })
}

fn has_triggers(entity: &Entity) -> bool {
    let ready = Register::find(entity, smpu::TRIGGER_READY).and_then(Register::constant);
    Register::ours(entity, smpu::TRIGGER_ENABLE).is_some() && ready != Some(0)
}

fn bias_name(code: u32) -> Result<String, AllocError> {
    let volts = match code {
        0x0 => return String::copy("Hi-Z"),
        0x1 => "0",
        0x2 => "1.2",
        0x3 => "1.8",
        0x4 => "2.5",
        0x5 => "2.75",
        0x6 => "3.3",
        0x7 => "4.2",
        0x9 => "9",
        0xa => "12",
        0xb => "15",
        0xc => "18",
        0xd => "24",
        0xe => "48",
        _ => return format!("Vendor {code:#x}"),
    };
    format!("{volts} V")
}
