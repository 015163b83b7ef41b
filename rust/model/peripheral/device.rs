// SPDX-License-Identifier: GPL-2.0

//! One peripheral: attachment, resets and the passing of time.

use super::{
    access::Holding,
    bus::{Counters, Response, Status},
    context::Context,
    function::Function,
    interface::Interface,
    interrupts::Interrupts,
    trace::Trace,
    Coverage, Pace, Time, Timer, Violation,
};
use crate::scenario::{Accessory, Action, Target};
use fallible::{AllocError, Vec};
use sdca::{
    address::{ControlAddress, FunctionNumber},
    graph::{self, Adr},
    spec::FunctionStatus,
    units::Micros,
};

/// The resets that reach the whole device, from the mildest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reset {
    /// Only the bus interface starts again.
    Soft,
    /// An SDCA_Reset, which also loses what the initialisation table wrote.
    Bus,
    /// As that, and memory is lost.
    PowerOn,
}

/// The faults of the device as a whole that wait for their moment.
#[derive(Default)]
pub(super) struct Faults {
    /// How many more SDCA commands to refuse, how, and to which function.
    pub(super) refusals: Option<(u32, Response, Option<FunctionNumber>)>,
    pub(super) sleep_power_loss: Option<Micros>,
    pub(super) sleep_unplug: bool,
    pub(super) wake_reset: bool,
}

/// One peripheral.
pub struct Device {
    adr: Adr,
    can_wake: bool,
    pub(super) has_commit: bool,
    pub(super) interface: Interface,
    pub(super) functions: Vec<Function>,
    pub(super) cx: Context,
    pub(super) holding: Holding,
    pub(super) counters: Counters,
    pub(super) faults: Faults,
    /// While it is detached, when it comes back and what it will have lost.
    attach: Timer,
    lost: Reset,
    unpowered_in_sleep: bool,
}

impl Device {
    /// Powers on the device that a table describes. It is attached, as device 0.
    pub fn new(peripheral: &graph::Peripheral) -> Result<Self, AllocError> {
        let adr = peripheral.adr.unwrap_or(Adr(0));
        let mut device = Self {
            adr,
            can_wake: peripheral.can_wake,
            has_commit: peripheral.commit_register != Some(false),
            interface: Interface::new(Self::id_in(adr), &peripheral.ports)?,
            functions: Function::all(&peripheral.functions, adr)?,
            cx: Context {
                now: Time(0),
                pace: Pace::Usual,
                ports: Default::default(),
                coverage: Coverage::default(),
                interrupts: Interrupts::default(),
                trace: Trace::new()?,
                violations: Vec::new(),
            },
            holding: Holding::default(),
            counters: Counters::default(),
            faults: Faults::default(),
            attach: Timer::default(),
            lost: Reset::Soft,
            unpowered_in_sleep: false,
        };
        device.reset(Reset::PowerOn);
        for function in &mut device.functions {
            function.excuses = Default::default();
        }
        Ok(device)
    }

    pub(super) fn id_in(adr: Adr) -> u64 {
        adr.0 & ((1 << 48) - 1)
    }

    /// The address that its table gives it.
    pub fn adr(&self) -> Adr {
        self.adr
    }

    pub(super) fn is_on(&self, link: u8) -> bool {
        self.adr.link() == link
    }

    /// Its device number, 0 until enumerated, and its Ping status.
    pub fn status(&self) -> (u8, Status) {
        let Interface {
            attached, number, ..
        } = self.interface;
        let alert = self.cx.interrupts.cascade() || self.interface.has_unmasked_error();
        match (attached, alert && number != 0) {
            (false, _) => (0, Status::Unattached),
            (true, false) => (number, Status::Attached),
            (true, true) => (number, Status::Alert),
        }
    }

    /// Whether it asks for the stopped clock to run again: to interrupt, or to be enumerated.
    pub fn wants_wake(&self) -> bool {
        self.interface.clock_stopped
            && match self.status() {
                (_, Status::Alert) => self.can_wake,
                (number, status) => number == 0 && status == Status::Attached,
            }
    }

    /// Restarts a clock that a write of ClockStopNow stopped.
    pub fn start_clock(&mut self, now: Time) {
        self.advance(now);
        if core::mem::take(&mut self.interface.clock_stopped) {
            self.cx.trace.event(self.cx.now, None, "clock restarts");
            if self.faults.wake_reset {
                self.reset(Reset::Bus);
            }
        }
    }

    /// Tells the device that the machine sleeps, or has woken.
    pub fn set_asleep(&mut self, now: Time, asleep: bool) {
        self.advance(now);
        if asleep {
            for function in &mut self.functions {
                function.note_sleep(&mut self.cx, &self.interface);
            }
        }
        if asleep && self.faults.sleep_power_loss.is_some() && self.interface.attached {
            self.unpowered_in_sleep = true;
            self.detach(Reset::PowerOn, None);
        } else if !asleep && core::mem::take(&mut self.unpowered_in_sleep) {
            let delay = self.faults.sleep_power_loss.unwrap_or_default();
            self.attach.start(self.cx.now, delay);
            self.advance(now);
        }
        if asleep && core::mem::take(&mut self.faults.sleep_unplug) {
            // A device with no jack has nothing to pull.
            let _ = self.apply(now, Target::default(), &Action::Jack(Accessory::None));
        }
    }

    /// Drops off the bus, for the time given or until [`Self::reattach`].
    pub(super) fn detach(&mut self, lost: Reset, time: Option<Micros>) {
        self.cx.trace.event(self.cx.now, None, "detaches");
        self.reset(lost);
        self.interface.attached = false;
        self.lost = self.lost.max(lost);
        self.attach = Timer(time.map(|time| self.cx.now.after(time)));
    }

    pub(super) fn reattach(&mut self) {
        if !self.interface.attached && !self.unpowered_in_sleep {
            self.cx.trace.event(self.cx.now, None, "attaches");
            self.attach.stop();
            self.interface.attached = true;
            let lost = core::mem::replace(&mut self.lost, Reset::Soft);
            self.reset(lost);
        }
    }

    pub(super) fn reset(&mut self, reset: Reset) {
        let cx = &mut self.cx;
        let event = match reset {
            Reset::Soft => "soft reset",
            Reset::Bus => "bus reset",
            Reset::PowerOn => "power-on reset",
        };
        cx.trace.event(cx.now, None, event);
        let masks = core::mem::take(&mut cx.interrupts.mask); // INT-D2
        if reset > Reset::Soft {
            cx.interrupts.status = Default::default();
        }
        for function in &mut self.functions {
            let mut status = FunctionStatus::NEWLY_ATTACHED;
            if reset == Reset::PowerOn || masks & function.sources != 0 {
                status |= FunctionStatus::INTS_DISABLED;
            }
            if reset != Reset::PowerOn && function.is_streaming(&self.interface) {
                status |= FunctionStatus::STREAMING_STOPPED;
            }
            function.cross_streams(cx, &self.interface);
            match reset {
                Reset::Soft => {}
                Reset::Bus => function.lose_setup(cx),
                Reset::PowerOn => function.lose_power(cx),
            }
            function.raise(cx, status);
            function.disturb(cx.now);
            function.must_reattach = false;
            function.settle(cx);
        }
        for port in (1..15).filter_map(|number| self.interface.port(number)) {
            if port.needs_prepare && port.prepared() != 0 {
                cx.ports.note_deprepared(port.number);
            }
        }
        self.interface.reset();
        self.holding = Holding::default();
    }

    /// A function with no status interrupt gets attention by attaching again (FS-D11).
    pub(super) fn reattach_if_asked(&mut self) {
        if self.functions.iter().any(|f| f.must_reattach) {
            self.reset(Reset::Soft);
        }
    }

    /// Runs every event that is due.
    pub fn advance(&mut self, now: Time) {
        while let Some(due) = self.next_event().filter(|due| *due <= now) {
            self.cx.now = self.cx.now.max(due);
            for function in &mut self.functions {
                function.tick(&mut self.cx, &self.interface);
            }
            if self.attach.expire(self.cx.now) {
                self.reattach();
            }
            self.reattach_if_asked();
        }
        self.cx.now = self.cx.now.max(now);
    }

    /// When the next event is due.
    pub fn next_event(&self) -> Option<Time> {
        let functions = self.functions.iter().filter_map(|f| f.next_event);
        functions.chain(self.attach.0).min()
    }

    pub(super) fn function(&self, number: FunctionNumber) -> Option<&Function> {
        self.functions.iter().find(|f| f.number == number)
    }

    /// A control's current value, with no bus command and no side effect.
    pub fn peek(&self, control: ControlAddress) -> Option<u32> {
        let function = self.function(control.function)?;
        let node = &function.nodes[function.node(control.entity)?];
        node.value_at(control.selector, control.cn.get().into())
    }

    /// The last output report (LEDs) that a function took.
    pub fn output_report(&self, function: FunctionNumber) -> &[u8] {
        self.function(function).map_or(&[], |f| &f.hid.output)
    }

    /// The bytes of each file that a function has taken in its latest firmware download, in order.
    pub fn firmware_files(&self, function: FunctionNumber) -> impl Iterator<Item = &[u8]> {
        let files = self.function(function).map(|f| &f.download.files);
        files.into_iter().flatten().map(|file| &file.bytes[..])
    }

    /// Makes each delay that starts from now on last almost its limit in the table, or as long as
    /// usual again. No reset and no [`crate::scenario::Fault::Clear`] changes this.
    pub fn set_slow(&mut self, slow: bool) {
        self.cx.pace = if slow { Pace::Slow } else { Pace::Usual };
    }

    /// How much of the host's work the checker has judged.
    pub fn coverage(&self) -> Coverage {
        self.cx.coverage
    }

    /// The host rules that were broken.
    pub fn violations(&self) -> &[Violation] {
        &self.cx.violations
    }

    /// The commands that reached this device.
    pub fn counters(&self) -> Counters {
        Counters {
            page_changes: self.interface.page_changes,
            ..self.counters
        }
    }

    /// Empties the trace, the violations, the counters and the coverage.
    pub fn clear_records(&mut self) {
        self.cx.trace.clear();
        self.cx.violations.clear();
        self.cx.coverage = Coverage::default();
        self.counters = Counters::default();
        self.interface.page_changes = 0;
    }
}
