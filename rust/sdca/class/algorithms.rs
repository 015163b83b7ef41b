// SPDX-License-Identifier: GPL-2.0

//! The algorithms of a multi-function processing unit (MFPU).

use super::{
    cached_io::CachedIo,
    control::{is_null_mfpu, ControlRef},
    fault::{Awaited, Result, WaitError},
    host::Level,
    io::ControlIo,
    plan::Plan,
    poll::{Poll, DEFAULT_LIMIT},
    topology::EntitySet,
};
use crate::{
    graph::{Entity, EntityKind, Graph},
    hex::HexByte,
    spec::mfpu,
    units::Micros,
};
use fallible::{AllocError, Vec};

/// An MFPU whose algorithms the host turns on, which is a Simple or a Full one (MFPU-H1).
struct Mfpu<'a> {
    enable: ControlRef<'a>,
    /// Only a Full one has this.
    prepare: Option<ControlRef<'a>>,
    ready: Option<ControlRef<'a>>,
}

impl<'a> Mfpu<'a> {
    fn all(graph: &'a Graph) -> impl Iterator<Item = Self> + 'a {
        graph.entities().iter().filter_map(Self::new)
    }

    #[inline(never)]
    fn new(unit: &'a Entity) -> Option<Self> {
        if !matches!(unit.kind, EntityKind::Mfpu) || is_null_mfpu(unit) {
            return None;
        }
        let writable = |selector| {
            ControlRef::find(unit, selector).filter(|c| c.is_stored() && c.is_in_our_layers())
        };
        Some(Self {
            enable: writable(mfpu::ALGORITHM_ENABLE)?,
            prepare: writable(mfpu::ALGORITHM_PREPARE),
            ready: ControlRef::find(unit, mfpu::ALGORITHM_READY),
        })
    }

    /// Returns the algorithms that the user wants, or none unless the unit is among `units`.
    fn wanted(&self, controls: &CachedIo<'_>, units: EntitySet) -> u32 {
        if units.contains(self.enable.entity.id) {
            controls.cache.wanted(self.enable).unwrap_or(0)
        } else {
            0
        }
    }
}

/// How far the algorithms of one unit have got, a bit each.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// Those that have been waited for.
    awaited: u32,
    /// Those that were ready.
    ready: u32,
}

/// The algorithms of a function, with one entry for each of [`Mfpu::all`].
pub(super) struct Algorithms(Vec<Progress>);

impl Algorithms {
    pub(super) fn new(graph: &Graph) -> Result<Self, AllocError> {
        Vec::collect(Mfpu::all(graph).map(|_| Progress::default())).map(Self)
    }

    /// Forgets which algorithms were ready, which a reset has undone.
    pub(super) fn note_reset(&mut self) {
        self.0.fill(Progress::default());
    }

    /// Prepares the algorithms that are needed (CRE-H2). Any other is disabled first, and only then
    /// loses its Algorithm_Prepare bit (CLO-H2).
    pub(super) fn prepare(&mut self, controls: &mut CachedIo<'_>, plan: &Plan) -> Result {
        for (unit, progress) in Mfpu::all(controls.graph).zip(&mut self.0) {
            let wanted = unit.wanted(controls, plan.active());
            let running = unit.wanted(controls, plan.running);
            match controls.cache.known(unit.enable) {
                Some(enabled) => controls.set(unit.enable, enabled & running)?,
                None if wanted == 0 => controls.set(unit.enable, 0)?,
                None => {}
            }
            if let Some(prepare) = unit.prepare {
                controls.set(prepare, wanted)?;
            }
            progress.awaited &= wanted;
            progress.ready &= wanted;
        }
        Ok(())
    }

    /// Waits for Algorithm_Ready. A timeout only fails the stream if the algorithm is required
    /// (CRE-H4), which is taken to mean that DisCo enables it by default.
    pub(super) fn wait_ready<'a>(
        &mut self,
        controls: &mut CachedIo<'a>,
        plan: &Plan,
    ) -> Result<(), WaitError<'a>> {
        for (unit, progress) in Mfpu::all(controls.graph).zip(&mut self.0) {
            let wanted = unit.wanted(controls, plan.active());
            if wanted & !progress.awaited == 0 {
                continue;
            }
            // A self-enabling algorithm changes Algorithm_Enable when it becomes ready.
            controls.cache.invalidate(unit.enable);
            let ready = match unit.ready {
                Some(control) => poll_ready(&mut controls.io, control, wanted)?,
                None => wanted,
            };
            let (entity, late) = (unit.enable.entity, wanted & !ready);
            let required = late & unit.enable.preset().unwrap_or(0);
            if required != 0 {
                let awaited = Awaited::AlgorithmReady(required);
                return Err(WaitError::not_ready(entity, awaited));
            }
            if late != 0 {
                let label = &entity.label;
                controls.io.log(
                    Level::Warning,
                    format_args!(
                        "{label}: Algorithm_Ready lacks {}; going on without",
                        HexByte(late)
                    ),
                );
            }
            (progress.awaited, progress.ready) = (wanted, ready);
        }
        Ok(())
    }

    /// Enables the algorithms of the running streams, but only those that are ready (MFPU-H2).
    pub(super) fn enable(&mut self, controls: &mut CachedIo<'_>, plan: &Plan) -> Result {
        for (unit, progress) in Mfpu::all(controls.graph).zip(&mut self.0) {
            let wanted = unit.wanted(controls, plan.running);
            if wanted == 0 {
                continue;
            }
            // An algorithm that was late when the stream was created may be ready when it starts.
            let is_starting = controls.cache.known(unit.enable).is_none();
            if is_starting && progress.ready != wanted {
                if let Some(control) = unit.ready {
                    progress.ready = controls.io.read(control)? & wanted;
                }
            }
            controls.set(unit.enable, progress.ready)?;
        }
        Ok(())
    }
}

/// Polls Algorithm_Ready until it has all of `wanted` or time is up, and returns those that it has.
fn poll_ready(io: &mut ControlIo<'_>, control: ControlRef<'_>, wanted: u32) -> Result<u32> {
    let mut poll = if control.is_constant() {
        Poll::now(Micros(0))
    } else {
        Poll::soon(DEFAULT_LIMIT)
    };
    let mut ready = 0;
    while ready != wanted && poll.wait(io.host) {
        ready = io.read(control)? & wanted;
    }
    Ok(ready)
}

/// Logs a request for algorithm extension data or an opaque set, which only a vendor's driver has.
pub(super) fn process_vendor_request(io: &mut ControlIo<'_>, request: ControlRef<'_>) -> Result {
    let number = io.read(request)?;
    if number != 0 {
        io.log(
            Level::Info,
            format_args!("{request} asks for data {number}, which needs the vendor's driver"),
        );
    }
    Ok(())
}
