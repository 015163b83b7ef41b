// SPDX-License-Identifier: GPL-2.0

//! Everything about a function that changes.

use super::{
    layout::{jacks::Socket, Layout},
    log::Limiter,
    register::Register,
    settings::Settings,
    stream::{Phase, Stream},
    topology::Set,
    Event, Identity, Instant, JackState,
};
use crate::{
    address::EntityId,
    graph::{File, Function},
    units::{Micros, PowerState},
};
use fallible::{AllocError, Vec};

/// After so many failed attempts to recover, a stream is no longer kept waiting for its function.
const PATIENCE: u32 = 4;

/// Whether a function can be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Health {
    /// The peripheral is not on the bus.
    Absent,
    Ready,
    /// It is loaded again at this time, or when a stream needs it.
    Failed(Instant),
    /// The chip is not the one that the table describes.
    Foreign,
}

/// What is known of a jack.
#[derive(Clone, Copy, Default)]
pub(super) struct Plug {
    /// Detected_Mode, as last read.
    pub(super) detected: u8,
    /// The result of the last detection that finished.
    pub(super) result: u8,
    /// The mode that the user has put in the place of that result.
    pub(super) choice: Option<u8>,
    /// The mode in force.
    pub(super) mode: u8,
    /// Whether Selected_Mode is known to hold that mode.
    pub(super) is_selected: bool,
    /// What users were last told.
    reported: JackState,
}

impl Plug {
    pub(super) fn state(&self, socket: &Socket) -> JackState {
        socket
            .accessory(self.mode)
            .map_or(JackState::EMPTY, |accessory| accessory.state)
    }
}

/// A change of power state that has been requested, but not yet seen to end.
#[derive(Clone, Copy)]
pub(super) struct Transition {
    pub(super) to: PowerState,
    pub(super) since: Instant,
    pub(super) typical: Micros,
    pub(super) max: Micros,
}

/// The state of one entity, beyond its controls.
#[derive(Clone, Copy, Default)]
pub(super) struct Unit {
    /// In a mixer, the input pins that are switched off, a bit each.
    pub(super) pins_off: u64,
    /// In a power domain.
    pub(super) transition: Option<Transition>,
    /// In an MFPU, the algorithms that have been waited for, and those that were ready.
    pub(super) awaited: u32,
    pub(super) ready: u32,
}

/// The progress of firmware download.
#[derive(Clone, Copy, Default)]
pub(super) struct Download {
    /// Whether the device has asked for a set and not had all of it.
    pub(super) is_owed: bool,
    /// The file that the set lacks.
    pub(super) missing: Option<File>,
}

pub(super) struct State {
    pub(super) health: Health,
    /// How often in a row it has failed.
    pub(super) failures: u32,
    /// Whether it has ever been loaded.
    pub(super) was_loaded: bool,
    /// Whether it has slept since Function_Status was last read.
    pub(super) has_slept: bool,
    /// Whether a change had to wait because the function could not be reached.
    pub(super) is_behind: bool,
    pub(super) identity: Identity,
    pub(super) is_identified: bool,
    pub(super) settings: Settings,
    /// The terminals whose switches are off.
    pub(super) terminals_off: Set,
    /// The entities that carried a stream when the device was last brought in line.
    pub(super) carrying: Set,
    /// The clock sources that have been seen to be valid.
    pub(super) valid_clocks: Set,
    /// One for each entity ID.
    units: Vec<Unit>,
    /// One for each DAI.
    pub(super) streams: Vec<Option<Stream>>,
    /// One for each jack.
    pub(super) plugs: Vec<Plug>,
    /// For each source, whether it has to be served.
    pub(super) due: Vec<bool>,
    /// For each mixer control, whether users have to be told of a change.
    pub(super) changed: Vec<bool>,
    pub(super) download: Download,
    pub(super) log: Limiter,
}

impl State {
    /// Returns the first state of each function.
    #[inline(never)]
    pub(super) fn all(
        functions: &[Function],
        layouts: &[Layout],
        settings: Vec<Settings>,
    ) -> Result<Vec<Self>, AllocError> {
        let mut states = Vec::new();
        for ((function, layout), settings) in functions.iter().zip(layouts).zip(settings) {
            states.push(Self::new(function, layout, settings)?)?;
        }
        Ok(states)
    }

    #[inline(never)]
    fn new(function: &Function, layout: &Layout, settings: Settings) -> Result<Self, AllocError> {
        let mut identity = Identity::default();
        for (selector, _, field) in identity.fields() {
            *field =
                Register::find(function.graph.entity0(), selector).and_then(Register::constant);
        }
        Ok(Self {
            health: Health::Absent,
            failures: 0,
            was_loaded: false,
            has_slept: false,
            is_behind: false,
            identity,
            is_identified: false,
            settings,
            terminals_off: Set::EMPTY,
            carrying: Set::EMPTY,
            valid_clocks: Set::EMPTY,
            units: Vec::filled(Unit::default(), EntityId::COUNT)?,
            streams: Vec::filled(None, layout.dais.len())?,
            plugs: Vec::filled(Plug::default(), layout.jacks.len())?,
            due: Vec::filled(false, layout.sources.len())?,
            changed: Vec::filled(false, layout.bindings.len())?,
            download: Download::default(),
            log: Limiter::default(),
        })
    }

    pub(super) fn unit(&self, id: EntityId) -> &Unit {
        &self.units[usize::from(id.get())]
    }

    pub(super) fn unit_mut(&mut self, id: EntityId) -> &mut Unit {
        &mut self.units[usize::from(id.get())]
    }

    pub(super) fn is_ready(&self) -> bool {
        self.health == Health::Ready
    }

    pub(super) fn stream_mut(&mut self, dai: usize) -> Option<&mut Stream> {
        self.streams.get_mut(dai)?.as_mut()
    }

    /// Notes that the device has dropped the channels of every stream.
    pub(super) fn lose_streams(&mut self) {
        self.streams
            .iter_mut()
            .flatten()
            .for_each(|stream| stream.lose(Phase::Created));
    }

    /// Forgets what a reset undoes, apart from the values of controls.
    pub(super) fn forget_progress(&mut self) {
        self.lose_streams();
        self.valid_clocks = Set::EMPTY;
        self.plugs
            .iter_mut()
            .for_each(|plug| plug.is_selected = false);
        for unit in &mut self.units {
            *unit = Unit {
                pins_off: unit.pins_off,
                ..Unit::default()
            };
        }
    }

    pub(super) fn take_event(&mut self, function: usize, layout: &Layout) -> Option<Event> {
        for (jack, (plug, socket)) in self.plugs.iter_mut().zip(&layout.jacks).enumerate() {
            let state = plug.state(socket);
            if core::mem::replace(&mut plug.reported, state) != state {
                return Some(Event::Jack {
                    function,
                    jack,
                    state,
                });
            }
        }
        if let Some(control) = self.changed.iter_mut().position(core::mem::take) {
            return Some(Event::Control { function, control });
        }
        // An application prepares again at once, which only works when the function is back.
        let is_decided = match self.health {
            Health::Absent => false,
            Health::Failed(_) => self.failures >= PATIENCE,
            Health::Ready | Health::Foreign => true,
        };
        let mut streams = self.streams.iter_mut().filter(|_| is_decided);
        let dai = streams.position(|stream| {
            stream
                .as_mut()
                .is_some_and(|s| core::mem::take(&mut s.xrun))
        })?;
        Some(Event::Xrun { function, dai })
    }
}
