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
        cache::ControlCache,
        control::{cn_bit, ControlRef, GainScale},
        topology::{between, EntitySet},
        ControlKind, DbRange, Led, MixerControl, Role,
    },
    graph::{Entity, EntityKind, Graph},
    hex::Hex,
    spec::{mu, ranges::ValueRow, smpu, su, MixerRole, WritePolicy, FIRST_ACCESSORY},
    units::Q7_8,
};
use core::fmt;
use fallible::{format, AllocError, String, Vec};

/// What a mixer control reads and writes in its entity.
pub(in crate::class) enum Binding {
    Values(Values),
    /// Whether the terminal is in use.
    Pin,
    /// Whether this input pin of the mixer is in use.
    MixerInput(u8),
    /// The mode of this jack.
    SelectedMode(usize),
    /// What this jack has detected.
    DetectedMode(usize),
}

/// Some control numbers of a control. An enumeration shows the first, and sets them all.
pub(in crate::class) struct Values {
    pub(in crate::class) selector: Selector,
    /// A bit for each.
    numbers: u64,
    pub(in crate::class) scale: Scale,
}

impl Values {
    pub(in crate::class) fn contains(&self, cn: Cn) -> bool {
        self.numbers & cn_bit(cn) != 0
    }
}

/// How a mixer value stands for a control value.
pub(in crate::class) enum Scale {
    Same,
    Inverted,
    Gain(GainScale),
    /// The control value of each item, or [`UNUSED`].
    Items(Vec<u32>),
}

/// Stands for an item that only keeps the later ones in their places.
const UNUSED: u32 = u32::MAX;

impl Scale {
    pub(in crate::class) fn offers(&self, value: u32) -> bool {
        !matches!(self, Self::Items(items) if items.get(value as usize) == Some(&UNUSED))
    }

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
    cache: &'a ControlCache,
    names: &'a mut NameSpace,
    graph: &'a Graph,
    /// The entities between a stream and a speaker.
    speaker_paths: EntitySet,
    /// The entities between a microphone and a stream.
    microphone_paths: EntitySet,
}

/// Adds the controls of every entity, in signal order.
#[inline(never)]
pub(super) fn add(
    layout: &mut Layout,
    graph: &Graph,
    cache: &ControlCache,
    names: &mut Names,
) -> Result<(), AllocError> {
    let ends = layout.ends;
    let mut builder = Builder {
        layout,
        cache,
        names: &mut names.controls,
        graph,
        speaker_paths: between(graph, ends.playback, ends.outputs),
        microphone_paths: between(graph, ends.microphones(graph), ends.capture),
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
        control: ControlRef<'_>,
        suffix: fmt::Arguments<'_>,
        numbers: u64,
        (kind, scale): (ControlKind, Scale),
    ) -> Result<(), AllocError> {
        let (entity, selector) = (control.entity, control.selector);
        let role = match (control.spec().role, &kind) {
            (MixerRole::Mute, _) => Role::Mute,
            (MixerRole::Volume, _) => Role::Volume,
            (MixerRole::Selector, ControlKind::Enumerated(_)) => Role::Selector,
            _ => Role::Other,
        };
        let policy = self.cache.policy(control);
        let writable = match policy {
            Some(policy) => control.is_settable() && policy != WritePolicy::Mirror,
            None => !control.is_fixed() && !control.is_read_only(),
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
        let kcontrol = self.push(
            entity,
            suffix,
            role,
            kind,
            Binding::Values(Values {
                selector,
                numbers,
                scale,
            }),
        )?;
        kcontrol.count = count;
        kcontrol.writable = writable;
        kcontrol.volatile = policy.is_none() && !control.is_constant();
        kcontrol.led = led.map(|(_, led)| led);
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
        for control in ControlRef::all(entity) {
            if control.is_constant() && control.constant().is_none() {
                continue;
            }
            match control.spec().role {
                MixerRole::Hidden => {}
                MixerRole::Bias => self.add_bias(control)?,
                _ if control.is_exported() => self.add_control(control)?,
                MixerRole::Guid if control.is_in_our_layers() => self.add_control(control)?,
                MixerRole::Trigger if has_triggers(entity) => self.add_control(control)?,
                MixerRole::Bypass if control.is_settable() => self.add_control(control)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds a control as the C driver shows it. If a feature unit has a main control number beside
    /// those of its channels, that gets a mixer control of its own.
    #[inline(never)]
    fn add_control(&mut self, control: ControlRef<'_>) -> Result<(), AllocError> {
        let spec = control.spec();
        let is_unit = matches!(control.entity.kind, EntityKind::Fu);
        let switch = if spec.bits() == 1 { " Switch" } else { "" };
        let mut numbers = control.cn_mask();
        if is_unit && numbers & cn_bit(Cn::MAIN) != 0 && numbers != cn_bit(Cn::MAIN) {
            numbers &= !cn_bit(Cn::MAIN);
            let name = match spec.role {
                MixerRole::Mute => format!("Switch")?,
                MixerRole::Volume => format!("Volume")?,
                _ => format!("{spec}{switch}")?,
            };
            if let Some(values) = values_of(control) {
                self.push_values(
                    control,
                    format_args!(" Main {name}"),
                    cn_bit(Cn::MAIN),
                    values,
                )?;
            }
        }
        match values_of(control) {
            Some(values) => {
                self.push_values(control, format_args!(" {spec}{switch}"), numbers, values)
            }
            None => Ok(()),
        }
    }

    #[inline(never)]
    fn add_selector(&mut self, entity: &Entity) -> Result<(), AllocError> {
        let control = ControlRef::find(entity, su::SELECTOR).filter(|r| r.is_in_our_layers());
        let (Some(control), false) = (control, entity.pins.is_empty()) else {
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
        self.push_values(
            control,
            format_args!(""),
            cn_bit(control.first().cn),
            values,
        )
    }

    /// Adds a switch for each input, and a volume where the driver decides the gains.
    #[inline(never)]
    fn add_mixer(&mut self, entity: &Entity) -> Result<(), AllocError> {
        for (number, pin) in (1..u32::MAX).zip(&entity.pins) {
            let binding = Binding::MixerInput(pin.number);
            self.push(
                entity,
                format_args!(" Mixer {number}"),
                Role::MixerInput,
                ControlKind::Switch,
                binding,
            )?;

            let Some(control) =
                ControlRef::settable(entity, mu::MIXER).filter(|r| !r.is_exported())
            else {
                continue;
            };
            let values = self.cache.values(control).iter();
            let connected = values.filter(|value| value.wanted != Some(Q7_8::SILENCE.raw()));
            let numbers = connected.fold(0, |mask, v| mask | cn_bit(v.cn))
                & self.layout.crosspoints_of(entity.id, pin.number);
            if numbers == 0 {
                continue;
            }
            if let Some(values) = values_of(control) {
                self.push_values(
                    control,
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
        let jacks = &self.layout.jacks;
        let Some((jack, details)) = jacks
            .iter()
            .enumerate()
            .find(|(_, s)| s.entity == entity.id)
        else {
            return Ok(());
        };
        let states: [_; FIRST_ACCESSORY as usize] =
            ["Jack Unplugged", "Jack Unknown", "Detection in Progress"];
        let accessories = details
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
    fn add_bias(&mut self, control: ControlRef<'_>) -> Result<(), AllocError> {
        let mut is_mentioned = [false; 256];
        let mut mention = |code: u32| {
            if let Some(place) = is_mentioned.get_mut(code as usize) {
                *place = true;
            }
        };
        // Hi-Z is always safe.
        mention(0);
        for row in control.rows::<ValueRow>() {
            mention(row.value);
        }
        for number in &control.numbers {
            mention(control.preset_of(number).unwrap_or(0));
        }
        jacks::set_by_modes(self.graph, control, &mut mention);
        let (mut codes, mut names) = (Vec::new(), Vec::new());
        let last = is_mentioned.iter().rposition(|&is_mentioned| is_mentioned);
        for (code, &is_mentioned) in (0..=last.unwrap_or(0) as u32).zip(&is_mentioned) {
            if is_mentioned {
                codes.push(code)?;
                names.push(bias_name(code)?)?;
            } else if control.is_exported() {
                // Saved states have such a control as a bare code, so each item is at its code.
                codes.push(UNUSED)?;
                names.push(format!("Unused {code}")?)?;
            }
        }
        let is_foreign = self.cache.policy(control).is_none() && !control.is_in_our_layers();
        if !control.is_exported() && (codes.len() == 1 || is_foreign) {
            return Ok(());
        }
        let kind = ControlKind::Enumerated(names);
        let values = (kind, Scale::Items(codes));
        self.push_values(
            control,
            format_args!(" {}", control.spec()),
            control.cn_mask(),
            values,
        )
    }
}

/// Returns how a control's values show in ALSA. A gain without a range has no safe scale.
#[inline(never)]
fn values_of(control: ControlRef<'_>) -> Option<(ControlKind, Scale)> {
    let spec = control.spec();
    if spec.is_gain() {
        let scale = control.gain_scale()?;
        let db = DbRange {
            min: (i32::from(scale.min) * 100) >> 8,
            max: (i32::from(scale.max()) * 100) >> 8,
        };
        return Some((
            ControlKind::Integer {
                max: scale.steps.into(),
                db: Some(db),
            },
            Scale::Gain(scale),
        ));
    }
    Some(match spec.role {
        MixerRole::Mute => (ControlKind::Switch, Scale::Inverted),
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
    let ready = ControlRef::find(entity, smpu::TRIGGER_READY).and_then(ControlRef::constant);
    ControlRef::settable(entity, smpu::TRIGGER_ENABLE).is_some() && ready != Some(0)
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
        _ => return format!("Vendor {}", Hex(code.into())),
    };
    format!("{volts} V")
}
