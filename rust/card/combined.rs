// SPDX-License-Identifier: GPL-2.0

//! The one switch and the one volume that set those of every amplifier.

use crate::{amplifier::writable, Amplifier, Layout, Part, Side};
use fallible::{format, AllocError, String, Vec};
use sdca::class::{ControlKind, DbRange, MixerControl, Role};

/// The name under which ALSA's simple mixer shows both controls.
pub const SPEAKER_ELEMENT: &str = "Speaker";

/// A control that holds no value of its own, and sets others.
#[derive(Debug)]
pub struct Combined {
    /// Its name.
    pub name: String,
    /// The scale of a volume. A switch has none.
    pub db: Option<DbRange>,
    /// The controls that it sets. There is at least one, and the first has the same scale.
    pub members: Vec<Member>,
}

/// A control of one amplifier.
#[derive(Debug)]
pub struct Member {
    /// Its name, with its prefix.
    pub name: String,
    /// The channel that is kept at 0, because it belongs to the other side.
    pub muted: Option<usize>,
    /// What it is set to, for each value of the combined control.
    pub values: Vec<u32>,
}

impl Combined {
    /// Returns the switch and the volume of some amplifiers.
    ///
    /// Either is left out unless every amplifier has one, as it would leave some speaker loud.
    pub fn all(layout: &Layout, amplifiers: &[Amplifier]) -> Result<Vec<Self>, AllocError> {
        let both = [switch(layout, amplifiers)?, volume(layout, amplifiers)?];
        Vec::collect(both.into_iter().flatten())
    }
}

fn name(part: &Part, control: &MixerControl) -> Result<String, AllocError> {
    format!("{} {}", part.prefix, control.name_behind(&part.prefix)?)
}

fn switch(layout: &Layout, amplifiers: &[Amplifier]) -> Result<Option<Combined>, AllocError> {
    let mut members = Vec::new();
    for amplifier in amplifiers {
        let Some((_, part, dai)) = layout.stream(amplifier.pcm) else {
            return Ok(None);
        };
        let of_role = |role| writable(&part.component, dai, role);
        // An amplifier with no Mute is silenced by switching its terminal off.
        let mut roles = [Role::Mute, Role::Pin].into_iter();
        let Some(role) = roles.find(|&role| of_role(role).next().is_some()) else {
            return Ok(None);
        };
        let mut muted = match (amplifier.is_selectable, amplifier.side) {
            (true, Side::Left) => Some(1),
            (true, Side::Right) => Some(0),
            _ => None,
        };
        for control in of_role(role) {
            members.push(Member {
                name: name(part, control)?,
                muted: muted.take_if(|_| control.count == 2),
                values: Vec::from_slice(&[0, 1])?,
            })?;
        }
    }
    let name = format!("{SPEAKER_ELEMENT} Playback Switch")?;
    Ok((!members.is_empty()).then_some(Combined {
        name,
        db: None,
        members,
    }))
}

/// The steps of a volume.
#[derive(Clone, Copy)]
struct Scale {
    max: u32,
    db: DbRange,
}

impl Scale {
    fn of(control: &MixerControl) -> Option<Self> {
        match control.kind {
            ControlKind::Integer { max, db: Some(db) } if max > 0 && db.min < db.max => {
                Some(Self { max, db })
            }
            _ => None,
        }
    }

    /// Returns the loudest step that is no louder than a step of another scale, or else the least.
    fn step_for(self, other: Self, step: u32) -> u32 {
        // Gains have 16 bits, and so have the counts of their steps. No product passes 49 bits.
        let span = |db: DbRange| i64::from(db.max) - i64::from(db.min);
        let other_max = i64::from(other.max);
        // This is the gain over our least, times `other_max` so that nothing is rounded yet.
        let over_least = (i64::from(other.db.min) - i64::from(self.db.min)) * other_max
            + span(other.db) * i64::from(step);
        let step = over_least * i64::from(self.max) / (span(self.db) * other_max);
        step.clamp(0, self.max.into()) as u32
    }
}

fn volume(layout: &Layout, amplifiers: &[Amplifier]) -> Result<Option<Combined>, AllocError> {
    let (mut members, mut first) = (Vec::new(), None);
    for amplifier in amplifiers {
        let found = layout.stream(amplifier.pcm).and_then(|(_, part, dai)| {
            let mut volumes = writable(&part.component, dai, Role::Volume);
            volumes.find_map(|control| Some((part, control, Scale::of(control)?)))
        });
        let Some((part, control, scale)) = found else {
            return Ok(None);
        };
        let common = *first.get_or_insert(scale);
        members.push(Member {
            name: name(part, control)?,
            muted: None,
            values: Vec::collect((0..=common.max).map(|step| scale.step_for(common, step)))?,
        })?;
    }
    let name = format!("{SPEAKER_ELEMENT} Playback Volume")?;
    Ok(first.map(|scale| Combined {
        name,
        db: Some(scale.db),
        members,
    }))
}
