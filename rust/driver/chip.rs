// SPDX-License-Identifier: GPL-2.0

//! One peripheral: the lock around its class logic, its power, and the delivery of its events.
//!
//! Power management calls and ALSA reports can both lead back here, so neither is made under the
//! lock. Reports come from a worker, which also loads the functions and polls.

use crate::{
    component::jack_status,
    host::{Host, System},
    ports::Ports,
};
use fallible::Vec;
use kernel::{
    device::{Bound, Device},
    new_condvar, new_mutex, new_spinlock,
    prelude::*,
    sync::{Arc, CondVar, Mutex, SpinLock},
    time::{msecs_to_jiffies, Delta, Instant, Monotonic},
};
use sdca::{
    class::{self, Event, Sleep},
    disco::Finding,
};
use sound::{
    new_work,
    pm::Awake,
    soc,
    soundwire::{Handler, Peripheral, Power},
    trace::Topic,
    work::{Job, Runner, Work},
};

/// For how long after it leaves the bus requests wait for a peripheral to return.
const ATTACH_WAIT: Delta = Delta::from_secs(5);
/// After how long a peripheral that is not on the bus is taken not to be fitted, or to be dead.
const FITTED_WAIT: Delta = Delta::from_secs(30);
/// How long a request waits for the system to resume. Time asleep does not count.
const RESUME_WAIT_MS: u32 = 10_000;
/// How soon the worker tries again when the bus will not wake, or nothing has attached.
const RETRY: Delta = Delta::from_secs(1);

/// What the bus has told us and the class logic has yet to hear.
struct Signals {
    /// Whether the peripheral is on the bus.
    present: bool,
    /// Whether it has left, perhaps to return.
    left: bool,
    /// When we began to expect it on the bus.
    expected: Instant<Monotonic>,
    /// Whether it has been resumed.
    woken: bool,
}

struct State {
    device: KBox<class::Device>,
    /// Whether the class logic takes the peripheral to be attached.
    attached: bool,
    /// Whether it has ever done so.
    seen: bool,
    /// Whether the log says why it has not.
    explained: bool,
    /// Whether the class logic is suspended.
    asleep: bool,
    /// The sleep that must last until the system says otherwise.
    halted: Option<Sleep>,
}

#[pin_data]
pub(crate) struct Chip {
    /// What each function shows to users.
    pub(crate) components: Vec<class::Component>,
    /// Each function's way to its card.
    pub(crate) cards: KVec<soc::Card>,
    pub(crate) findings: Vec<Finding>,
    #[pin]
    pub(crate) system: System,
    #[pin]
    pub(crate) ports: Ports,
    work: Work,
    #[pin]
    signals: SpinLock<Signals>,
    #[pin]
    state: Mutex<State>,
    #[pin]
    resumed: CondVar,
}

impl Chip {
    #[inline(never)]
    pub(crate) fn new(
        dev: &Device<Bound>,
        peripheral: Arc<Peripheral>,
        components: Vec<class::Component>,
        device: KBox<class::Device>,
        findings: Vec<Finding>,
    ) -> Result<Arc<Self>> {
        let mut cards = KVec::with_capacity(components.len(), GFP_KERNEL)?;
        for _ in &components {
            cards.push(soc::Card::new()?, GFP_KERNEL)?;
        }
        let state = State {
            device,
            attached: false,
            seen: false,
            explained: false,
            asleep: false,
            halted: None,
        };
        let signals = Signals {
            present: false,
            left: false,
            expected: Instant::now(),
            // A stopped bus must run once, or the peripheral might never attach.
            woken: true,
        };
        let chip = try_pin_init!(Self {
            components,
            cards,
            findings,
            ports <- Ports::new(peripheral.clone()),
            system <- System::new(dev, peripheral),
            work: new_work!("sdca_rs")?,
            signals <- new_spinlock!(signals),
            state <- new_mutex!(state),
            resumed <- new_condvar!(),
        });
        Arc::pin_init(chip, GFP_KERNEL)
    }

    /// Starts the worker.
    pub(crate) fn start(this: &Arc<Self>) -> Result<Runner> {
        let runner = this.work.start(this.clone())?;
        this.work.schedule();
        Ok(runner)
    }

    pub(crate) fn peripheral(&self) -> &Peripheral {
        &self.system.peripheral
    }

    pub(crate) fn device(&self) -> &Device {
        self.peripheral().device()
    }

    /// Brings the cards up to date.
    pub(crate) fn refresh(&self) {
        self.work.schedule();
    }

    /// Looks at the class logic.
    pub(crate) fn inspect<R>(&self, look: impl FnOnce(&class::Device) -> R) -> R {
        look(&self.state.lock().device)
    }

    /// Calls the class logic with the peripheral as it is, which may be asleep or detached.
    pub(crate) fn call<R>(&self, call: impl FnOnce(&mut class::Device, &mut Host<'_>) -> R) -> R {
        let mut state = self.state.lock();
        self.hear_of_leaving(&mut state);
        call(&mut state.device, &mut self.host())
    }

    /// Calls the class logic with the peripheral awake and, if it is only just away, attached.
    pub(crate) fn call_awake<R>(
        &self,
        call: impl FnOnce(&mut class::Device, &mut Host<'_>) -> Result<R, class::Error>,
    ) -> Result<R> {
        let _awake = Awake::new(self.device())?;
        let (present, expected) = {
            let signals = self.signals.lock();
            (signals.present, signals.expected)
        };
        if !present {
            self.peripheral()
                .wait_for_attach(ATTACH_WAIT - expected.elapsed());
        }

        let mut state = self.state.lock();
        if state.halted.is_some() {
            // Only the kernel asks at such a time, to restore a LED for one.
            let _ = self
                .resumed
                .wait_interruptible_timeout(&mut state, msecs_to_jiffies(RESUME_WAIT_MS));
        }
        if state.halted.is_none() {
            self.wake(&mut state);
        }
        let result = call(&mut state.device, &mut self.host());
        self.refresh();
        result.map_err(errno)
    }

    /// Wakes the peripheral and, if it is only just away, waits until it has attached and loaded.
    pub(crate) fn wait_until_awake(&self) -> Result {
        let _awake = Awake::new(self.device())?;
        // A peripheral that was reset while the clock was stopped is reported only some time after
        // the clock runs again.
        let present = self.signals.lock().present;
        if present {
            self.peripheral().wait_for_answer(ATTACH_WAIT);
        }
        self.call_awake(|_, _| Ok(()))
    }

    fn host(&self) -> Host<'_> {
        Host::new(&self.system, &self.components)
    }

    /// Tells the class logic if the peripheral has left, and returns whether it is present now.
    fn hear_of_leaving(&self, state: &mut State) -> bool {
        let (left, present) = {
            let mut signals = self.signals.lock();
            (core::mem::take(&mut signals.left), signals.present)
        };
        if left && core::mem::take(&mut state.attached) {
            state.device.detach(&mut self.host());
        }
        present
    }

    /// Brings the class logic up to date with a bus that is running.
    fn wake(&self, state: &mut State) {
        let present = self.hear_of_leaving(state);
        let asleep = core::mem::take(&mut state.asleep);
        if present && !state.attached {
            state.attached = true;
            if !core::mem::replace(&mut state.seen, true) {
                // A peripheral that does not take this will say so when its functions load.
                let _ = self.peripheral().report_bus_errors();
            }
            state.device.attach(&mut self.host());
        } else if asleep {
            state.device.resume(&mut self.host());
        }
    }

    fn sleep(&self, state: &mut State, sleep: Sleep) {
        self.hear_of_leaving(state);
        state.device.suspend(&mut self.host(), sleep);
        state.asleep = true;
    }

    /// Puts the peripheral into a sleep that nothing but the system ends.
    fn halt(&self, sleep: Sleep) {
        let awake = Awake::new(self.device());
        let mut state = self.state.lock();
        // One that has yet to load has nothing to put to sleep.
        self.hear_of_leaving(&mut state);
        if awake.is_ok() && state.attached {
            self.wake(&mut state);
        }
        self.sleep(&mut state, sleep);
        state.halted = Some(sleep);
    }

    /// Returns how long it is until the class logic wants to poll.
    fn until_poll(&self, state: &State) -> Option<Delta> {
        let due = state.device.next_poll()?;
        let micros = due.0.saturating_sub(self.system.now().0);
        (state.attached && state.halted.is_none())
            .then(|| Delta::from_micros(micros.try_into().unwrap_or(i64::MAX)))
    }

    /// Whether the peripheral has left and may be back soon, which it can be only if the bus runs.
    fn is_awaited(&self, state: &State) -> bool {
        let signals = self.signals.lock();
        state.seen && !signals.present && signals.expected.elapsed() < FITTED_WAIT
    }

    /// Loads, resumes and polls, as far as any of that is due.
    fn serve(&self) -> Result {
        let poll_is_due = |state: &State| self.until_poll(state).is_some_and(Delta::is_zero);
        let woken = core::mem::take(&mut self.signals.lock().woken);
        let due = {
            let mut state = self.state.lock();
            let arrived = self.hear_of_leaving(&mut state) && !state.attached;
            if poll_is_due(&state) {
                state.device.poll_firmware(&mut self.host());
            }
            let is_awaited = self.is_awaited(&state);
            state.halted.is_none() && (woken || arrived || is_awaited || poll_is_due(&state))
        };
        if due {
            let _awake = Awake::new(self.device())?;
            let mut state = self.state.lock();
            if state.halted.is_none() {
                self.wake(&mut state);
            }
            if poll_is_due(&state) {
                state.device.poll(&mut self.host());
            }
        }
        Ok(())
    }

    /// Logs why a peripheral has never attached, and returns whether it is too early to say.
    fn explain_absence(&self) -> bool {
        let mut state = self.state.lock();
        if state.seen || state.explained {
            return false;
        }
        let waited = self.signals.lock().expected.elapsed();
        let (dev, (manufacturer, part)) = (self.device(), self.peripheral().id());
        match self.peripheral().unlisted_neighbour() {
            Some((other, other_part)) if waited > ATTACH_WAIT => dev_err!(
                dev,
                "the table describes {manufacturer:04x}:{part:04x}, but {other:04x}:{other_part:04x} answers on this link\n"
            ),
            None if waited > FITTED_WAIT => dev_info!(dev, "has not attached, so may not be fitted\n"),
            _ => return true,
        }
        state.explained = true;
        false
    }

    /// Tells the cards what has changed.
    fn report(&self) {
        let next = || self.state.lock().device.take_event();
        while let Some(event) = next() {
            match event {
                Event::Jack {
                    function,
                    jack,
                    state,
                } => {
                    self.cards[function].report_jack(jack, jack_status(state));
                }
                Event::Control { function, control } => self.cards[function].notify(control),
                Event::Xrun { function, dai } => self.cards[function].xrun(dai),
            }
        }
        for (function, card) in self.cards.iter().enumerate() {
            let routes = self.components[function].routes.len();
            // The routes after these join the DAIs to their terminals.
            card.set_routes(&|route| {
                route >= routes || self.inspect(|d| d.carries(function, route))
            });
        }
    }
}

impl Job for Chip {
    fn run(&self) {
        self.ports
            .withdraw_if(&self.cards, || !self.signals.lock().present);
        let served = self.serve();
        self.report();
        let is_settled = served.is_ok() && !self.explain_absence();
        let state = self.state.lock();
        let next = match is_settled && !self.is_awaited(&state) {
            true => self.until_poll(&state),
            false => Some(RETRY),
        };
        drop(state);
        if let Some(delay) = next {
            self.work.schedule_after(delay);
        }
    }
}

impl Handler for Chip {
    fn attachment(&self, attached: bool) {
        let mut signals = self.signals.lock();
        if core::mem::replace(&mut signals.present, attached) == attached {
            return;
        }
        if !attached {
            signals.left = true;
            signals.expected = Instant::now();
        }
        drop(signals);
        let change = if attached { "joined" } else { "left" };
        Topic::Event.log(self.device(), format_args!("{change} the bus"));
        self.work.schedule();
    }

    fn interrupt(&self) {
        // One can come during the probe, before the core says where the peripheral is.
        self.attachment(true);
        let mut state = self.state.lock();
        self.wake(&mut state);
        state.device.interrupt(&mut self.host());
        if let Some(sleep) = state.halted {
            self.sleep(&mut state, sleep);
        }
        self.work.schedule();
    }

    fn power(&self, change: Power) {
        Topic::Event.log(self.device(), format_args!("power: {change:?}"));
        match change {
            Power::RuntimeSuspend => {
                self.signals.lock().woken = false;
                let mut state = self.state.lock();
                if !state.asleep {
                    self.sleep(&mut state, Sleep::Idle);
                }
            }
            // Waiting here for the peripheral to attach would block the worker that attaches it.
            Power::RuntimeResume => self.signals.lock().woken = true,
            Power::Resume => {
                self.state.lock().halted = None;
                self.resumed.notify_all();
                let mut signals = self.signals.lock();
                signals.woken = true;
                signals.expected = Instant::now();
            }
            Power::Suspend => self.halt(Sleep::System),
            Power::Shutdown => self.halt(Sleep::PowerOff),
            Power::Unbind => self.halt(Sleep::Unbind),
        }
        self.work.schedule();
    }
}

pub(crate) fn errno(error: class::Error) -> Error {
    match error {
        class::Error::NoMemory => ENOMEM,
        class::Error::Invalid => EINVAL,
        class::Error::ReadOnly => EPERM,
        class::Error::Busy => EBUSY,
        class::Error::Unavailable => ENODEV,
        class::Error::Timeout => ETIMEDOUT,
        class::Error::Io => EIO,
    }
}
