// SPDX-License-Identifier: GPL-2.0

//! Work on one function for the length of one call: its health, and the sync loop.
//!
//! A caller changes what is wanted, or marks a source as pending, and then calls
//! [`Session::sync`]. This is the only place that decides that a function has failed.

mod requests;

use super::{
    algorithms,
    cached_io::CachedIo,
    control::ControlRef,
    error::Error,
    event::Sleep,
    fault::{Fault, NotReady, Result, WaitError},
    health::{Condition, Health},
    hid,
    host::{Host, Level},
    identify::Identification,
    interrupts::Interrupts,
    io::ControlIo,
    layout::{
        sources::{Request, Source},
        Layout,
    },
    power,
    stages::Stages,
    state::FunctionState,
    status::{History, StatusHandler},
    stream::Phase,
    topology::EntitySet,
    triggers,
};
use crate::{graph::Peripheral, spec::FunctionStatus};

/// How often a function may call for more work within one sync before it counts as broken.
const MAX_ROUNDS: usize = 8;

/// Why the device is not in the wanted state after a sync.
#[derive(Clone, Copy)]
enum SyncError {
    /// The peripheral is detached or asleep, or the function is out of use.
    Unavailable,
    /// The function has failed, and is out of use until it is loaded again.
    Failed(Fault),
    /// The function works, but these entities did not become ready.
    NotReady(EntitySet),
}

impl From<Fault> for SyncError {
    fn from(fault: Fault) -> Self {
        Self::Failed(fault)
    }
}

impl From<SyncError> for Error {
    fn from(error: SyncError) -> Self {
        match error {
            SyncError::Unavailable => Self::Unavailable,
            SyncError::Failed(fault) => fault.into(),
            SyncError::NotReady(_) => Self::Timeout,
        }
    }
}

/// On success, whether any source that was processed had something to report.
type SyncResult = Result<bool, SyncError>;

pub(super) struct Session<'a> {
    controls: CachedIo<'a>,
    stages: &'a mut Stages,
    pub(super) health: &'a mut Health,
    history: &'a mut History,
    identification: &'a mut Identification,
    interrupts: &'a mut Interrupts,
    peripheral: &'a Peripheral,
    /// The function's place in the peripheral.
    index: usize,
    /// Whether the bus may be used.
    is_awake: bool,
}

impl<'a> Session<'a> {
    pub(super) fn new(
        host: &'a mut dyn Host,
        peripheral: &'a Peripheral,
        index: usize,
        (layout, state): (&'a Layout, &'a mut FunctionState),
        interrupts: &'a mut Interrupts,
        is_awake: bool,
    ) -> Option<Self> {
        let function = peripheral.functions.get(index)?;
        Some(Self {
            controls: CachedIo {
                io: ControlIo::new(host, function, &mut state.limiter),
                cache: &mut state.cache,
                graph: &function.graph,
                layout,
                has_commit_register: peripheral.commit_register != Some(false),
            },
            stages: &mut state.stages,
            health: &mut state.health,
            history: &mut state.history,
            identification: &mut state.identification,
            interrupts,
            peripheral,
            index,
            is_awake,
        })
    }

    fn status(&mut self) -> StatusHandler<'_, 'a> {
        StatusHandler {
            controls: &mut self.controls,
            stages: self.stages,
            interrupts: self.interrupts,
            history: self.history,
            peripheral: self.peripheral,
        }
    }

    /// Whether the function can be reached, and is loaded.
    fn is_usable(&self) -> bool {
        self.is_awake && self.health.is_ready()
    }

    /// Takes the function out of use until it is loaded again.
    #[inline(never)]
    fn fail(&mut self, fault: Fault) -> SyncError {
        let io = &mut self.controls.io;
        if fault == Fault::ResetRequested {
            // The sync loop grants such a request, so this one came during a restore or a suspend.
            io.log(
                Level::Warning,
                format_args!("an XU asks for a reset out of turn"),
            );
        }
        self.health.note_failure(io.host.now());
        self.stages.pending.clear_all();
        // If the masks cannot be written now, the next interrupt writes them.
        let _ = self.interrupts.disable(io.host, io.function.number);
        SyncError::Failed(fault)
    }

    /// Updates the function's health with the result of some work, and passes that result on.
    fn update_health(&mut self, result: SyncResult) -> SyncResult {
        if let Err(SyncError::Failed(fault)) = result {
            return Err(self.fail(fault));
        }
        // After a failed download, only a complete one shows that the function has recovered.
        if !self.stages.fdl.is_incomplete() && core::mem::take(&mut self.health.failures) > 0 {
            let io = &mut self.controls.io;
            io.limiter.clear();
            io.log(Level::Info, format_args!("it works again"));
        }
        result
    }

    /// Brings the device in line with what is wanted. After a first failure, which is most likely
    /// the bus's, the function is loaded again at once.
    fn sync(&mut self) -> SyncResult {
        self.health.needs_sync = !self.is_usable();
        if self.health.needs_sync {
            return Err(SyncError::Unavailable);
        }
        let result = self.sync_loop();
        match self.update_health(result) {
            Err(SyncError::Failed(_)) if self.health.failures == 1 => self.load(true),
            result => result,
        }
    }

    /// Syncs on behalf of no stream in particular. Returns false if there was nothing to handle.
    fn sync_or_park(&mut self) -> bool {
        let result = self.sync();
        self.park_blocked_streams(result);
        result.unwrap_or(true)
    }

    /// Parks the streams whose paths did not become ready, so that the others can go on. Each of
    /// them gets an xrun, and fails when it is prepared again.
    fn park_blocked_streams(&mut self, mut result: SyncResult) {
        let dais = &self.controls.layout.dais;
        for _ in dais {
            let Err(SyncError::NotReady(blocked)) = result else {
                return;
            };
            for (dai, path) in dais.iter().enumerate() {
                let Some(stream) = self.stages.streams.get(dai) else {
                    continue;
                };
                let needs = self.stages.planner(&self.controls).needs(dai, path, stream);
                if let Some(stream) = self.stages.streams.get_mut(dai) {
                    if needs.powered.intersects(blocked) {
                        stream.lose(Phase::Parked);
                    }
                }
            }
            result = self.sync();
        }
    }

    /// Processes the pending sources and runs the stream sequence, until nothing is pending.
    fn sync_loop(&mut self) -> SyncResult {
        let mut handled = false;
        for _ in 0..MAX_ROUNDS {
            let mut result = self.process_pending().map_err(SyncError::from);
            handled |= matches!(result, Ok(true));
            if result.is_ok() && self.stages.pending.first().is_none() {
                result = match self.stages.run_sequence(&mut self.controls) {
                    Ok(()) => Ok(handled),
                    Err(WaitError::Fault(fault)) => Err(fault.into()),
                    Err(WaitError::NotReady(error)) => Err(self.explain(&error)),
                };
            }
            match result {
                Err(SyncError::Failed(Fault::ResetRequested)) => {
                    handled = true;
                    self.stages
                        .pending
                        .mark(self.controls.layout, Request::Download);
                    self.status().reset_and_restore()?;
                }
                Err(SyncError::Failed(_)) => return result,
                _ if self.stages.pending.first().is_none() => return result,
                _ => {}
            }
        }
        Err(SyncError::Failed(self.controls.io.fault(
            Fault::Protocol,
            format_args!("it keeps resetting or asking for firmware"),
        )))
    }

    /// Logs that an entity did not become ready, unless Function_Status shows a reset or a fault
    /// that explains it. Then the status is processed, and the sequence gets another round.
    fn explain(&mut self, error: &NotReady<'_>) -> SyncError {
        match self.status().read() {
            Err(fault) => return fault.into(),
            Ok(status) if status.intersects(FunctionStatus::INTERRUPTING) => {
                self.stages
                    .pending
                    .mark(self.controls.layout, Request::Status);
            }
            Ok(_) => self.controls.io.log(Level::Error, format_args!("{error}")),
        }
        SyncError::NotReady(error.blocked)
    }

    /// Makes one pass over the pending sources, and returns whether any had something to report.
    /// The pass ends early if a source that comes earlier in the order is marked meanwhile.
    fn process_pending(&mut self) -> Result<bool> {
        let mut handled = false;
        for (index, source) in self.controls.layout.sources.iter().enumerate() {
            if self
                .stages
                .pending
                .first()
                .is_none_or(|first| first < index)
            {
                break;
            }
            if self.stages.pending.take(index) {
                handled |= self.process(source)?;
            }
        }
        Ok(handled)
    }

    fn process(&mut self, source: &Source) -> Result<bool> {
        let (controls, stages) = (&mut self.controls, &mut *self.stages);
        let Some(control) = ControlRef::at(controls.graph, source.entity, source.selector) else {
            return Ok(false);
        };
        let notifications = &mut stages.notifications;
        match source.request {
            Request::Status => self.status().process(),
            Request::Download => stages.fdl.process(&mut controls.io, control.entity),
            Request::VendorData => {
                algorithms::process_vendor_request(&mut controls.io, control).map(|()| false)
            }
            Request::Jack(jack) => {
                let pending = &mut stages.pending;
                stages
                    .jacks
                    .process(controls, pending, notifications, jack, control)
            }
            Request::Report => hid::process(&mut controls.io, self.index, control.entity),
            Request::Trigger => triggers::process(controls, notifications, control),
            Request::Control(index) => {
                notifications.notify(index);
                Ok(false)
            }
        }
    }

    /// Processes the sources that pass `test`. Returns false if there was nothing to handle.
    pub(super) fn process_sources(&mut self, test: &dyn Fn(&Source) -> bool) -> bool {
        if !self.health.is_ready() {
            return false;
        }
        self.stages.pending.mark_if(self.controls.layout, test);
        self.stages.pending.first().is_some() && self.sync_or_park()
    }

    /// Marks each jack that is still detecting, in case the interrupt for its result was lost.
    pub(super) fn mark_detecting_jacks(&mut self) {
        let jacks = &self.stages.jacks;
        self.stages.pending.mark_if(
            self.controls.layout,
            &|source| matches!(source.request, Request::Jack(jack) if jacks.is_detecting(jack)),
        );
    }

    /// Reads the function's identity, and returns whether DisCo describes another chip.
    pub(super) fn is_wrong_chip(&mut self) -> bool {
        matches!(self.confirm_identity(), Err(SyncError::Unavailable))
    }

    fn confirm_identity(&mut self) -> Result<(), SyncError> {
        let (io, layout) = (&mut self.controls.io, self.controls.layout);
        match self.identification.confirm(io, self.peripheral, layout) {
            Ok(true) => Ok(()),
            Ok(false) => {
                self.health.condition = Condition::WrongChip;
                Err(SyncError::Unavailable)
            }
            Err(fault) => Err(self.fail(fault)),
        }
    }

    /// Puts off the next load if the firmware file that the last one lacked is still missing, and
    /// returns whether it did.
    pub(super) fn defer_for_firmware(&mut self) -> bool {
        let is_missing = self.stages.fdl.is_file_missing(self.controls.io.host);
        if is_missing {
            self.fail(Fault::NoFirmware);
        }
        is_missing
    }

    /// Runs the load sequence, and then syncs. `is_unreported` says that the peripheral may have
    /// left and returned during this call, of which the bus has had no chance to tell.
    fn load(&mut self, is_unreported: bool) -> SyncResult {
        if self.defer_for_firmware() {
            return Err(SyncError::Unavailable);
        }
        self.health.condition = Condition::Ready;
        self.confirm_identity()?;
        // A reset stops the running streams, so a first failure is retried without one.
        let (is_first, failures) = (!self.history.was_loaded, self.health.failures);
        let reset = is_first || failures > 1 || self.stages.fdl.is_incomplete();
        let loaded = match self.status().read() {
            // The bus sets the clock registers, which power needs (PDE-H3), before it reports the
            // peripheral. The function is loaded then.
            Ok(status) if is_unreported && status.contains(FunctionStatus::NEWLY_ATTACHED) => {
                Err(Fault::NoAnswer)
            }
            Ok(status) => self.status().load(status, reset),
            Err(fault) => Err(fault),
        };
        let result = match loaded {
            Ok(()) => {
                self.health.is_attach_reported = false;
                self.sync_loop().map(|_| true)
            }
            Err(fault) => Err(fault.into()),
        };
        self.update_health(result)
    }

    /// Loads the function after the peripheral has attached, or when a retry is due.
    pub(super) fn load_or_park(&mut self) {
        let result = self.load(false);
        self.park_blocked_streams(result);
    }

    /// Loads a function that has failed, without waiting for its retry to be due.
    fn load_if_failed(&mut self) {
        if self.is_awake && matches!(self.health.condition, Condition::Failed(_)) {
            let result = self.load(!self.health.is_attach_reported);
            self.park_blocked_streams(result);
        }
    }

    /// Takes the function out of use if the peripheral has attached again, which the bus has yet to
    /// report. A read that fails is left for the next access to deal with.
    pub(super) fn check_attach(&mut self) {
        let is_new = |status: FunctionStatus| status.contains(FunctionStatus::NEWLY_ATTACHED);
        if self.health.is_ready() && self.status().read().is_ok_and(is_new) {
            self.fail(Fault::NoAnswer);
        }
    }

    /// Parks the streams and powers down, so that the bus clock may stop.
    pub(super) fn suspend(&mut self, sleep: Sleep) {
        self.stages.streams.park_all();
        // A function that failed with its power on would otherwise stay on throughout the sleep.
        if power::may_be_on(&self.controls) {
            self.load_if_failed();
        }
        // A function that fails here is loaded again when the peripheral wakes.
        if self.sync().is_ok() {
            let Stages {
                power, clocks, fdl, ..
            } = self.stages;
            if let Err(fault) = power.suspend(&mut self.controls, clocks, fdl, sleep) {
                self.fail(fault);
            }
        }
    }

    /// Catches up after a sleep.
    ///
    /// Function_Status must be read after a wake (FS-H1). That is done now if an interrupt
    /// `may_be_lost` or the function has none, and otherwise before the function is next used.
    pub(super) fn resume(&mut self, may_be_lost: bool) {
        self.history.has_slept = true;
        let (pending, layout) = (&mut self.stages.pending, self.controls.layout);
        let is_urgent = pending.mark_if(layout, &|source| match source.request {
            Request::Status => may_be_lost || source.interrupt == 0,
            Request::Jack(_) => may_be_lost,
            _ => false,
        });
        if is_urgent || self.health.needs_sync {
            self.mark_status_after_sleep();
            self.sync_or_park();
        }
    }

    fn mark_status_after_sleep(&mut self) {
        if self.is_awake && core::mem::take(&mut self.history.has_slept) {
            self.stages
                .pending
                .mark(self.controls.layout, Request::Status);
        }
    }
}
