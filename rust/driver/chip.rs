// SPDX-License-Identifier: GPL-2.0

//! One peripheral: the lock around its class logic, its power, and the delivery of its events.
//!
//! Power management calls and ALSA reports can both lead back here, so neither is made under the
//! lock. Reports come from a worker, which also loads the functions and polls. The class logic's
//! [`Supervisor`] decides when each of those is due.

use crate::{
    component::jack_status,
    host::{delta, Host, System},
    ports::Ports,
};
use fallible::Vec;
use kernel::{
    device::{Bound, Device},
    new_condvar, new_mutex, new_spinlock,
    prelude::*,
    sync::{Arc, CondVar, Mutex, MutexGuard, SpinLock},
    time::msecs_to_jiffies,
};
use sdca::{
    class::{self, Event, Presence, Sleep, Supervisor, ATTACH_WAIT},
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

/// How long a request waits for the system to resume. Time asleep does not count.
const RESUME_WAIT_MS: u32 = 10_000;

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
    presence: SpinLock<Presence>,
    #[pin]
    supervisor: Mutex<KBox<Supervisor>>,
    #[pin]
    resumed: CondVar,
}

impl Chip {
    #[inline(never)]
    pub(crate) fn new(
        dev: &Device<Bound>,
        peripheral: Arc<Peripheral>,
        components: Vec<class::Component>,
        supervisor: KBox<Supervisor>,
        findings: Vec<Finding>,
    ) -> Result<Arc<Self>> {
        let mut cards = KVec::with_capacity(components.len(), GFP_KERNEL)?;
        for _ in &components {
            cards.push_within_capacity(soc::Card::new()?)?;
        }
        let chip = try_pin_init!(Self {
            components,
            cards,
            findings,
            ports <- Ports::new(peripheral.clone()),
            system <- System::new(dev, peripheral),
            work: new_work!("sdca_rs")?,
            // The time of the host counts from here.
            presence <- new_spinlock!(Presence::new(class::Instant::default())),
            supervisor <- new_mutex!(supervisor),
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
        look(self.supervisor.lock().device())
    }

    /// Calls the class logic with the peripheral as it is, which may be asleep or detached.
    pub(crate) fn call<R>(&self, call: impl FnOnce(&mut class::Device, &mut Host<'_>) -> R) -> R {
        let (mut supervisor, host) = (self.supervisor.lock(), &mut self.host());
        call(supervisor.device_mut(host, self.presence()), host)
    }

    /// Calls the class logic with the peripheral awake and, if it is only just away, attached.
    pub(crate) fn call_awake<R>(
        &self,
        call: impl FnOnce(&mut class::Device, &mut Host<'_>) -> Result<R, class::Error>,
    ) -> Result<R> {
        let _awake = Awake::new(self.device())?;
        let (mut supervisor, host) = (self.lock_when_ready(), &mut self.host());
        let result = call(supervisor.device_awake(host, self.presence()), host);
        self.refresh();
        result.map_err(errno)
    }

    /// Takes the lock, once a peripheral that is only just away is back and the system has resumed.
    #[inline(never)]
    fn lock_when_ready(&self) -> MutexGuard<'_, KBox<Supervisor>> {
        if let Some(wait) = self.presence().attach_wait(self.system.now()) {
            self.peripheral().wait_for_attach(delta(wait));
        }
        let mut supervisor = self.supervisor.lock();
        if supervisor.is_halted() {
            // Only the kernel asks at such a time, to restore a LED for one.
            let _ = self
                .resumed
                .wait_interruptible_timeout(&mut supervisor, msecs_to_jiffies(RESUME_WAIT_MS));
        }
        supervisor
    }

    /// Wakes the peripheral and, if it is only just away, waits until it has attached and loaded.
    pub(crate) fn wait_until_awake(&self) -> Result {
        let _awake = Awake::new(self.device())?;
        // A peripheral that was reset while the clock was stopped is reported only some time after
        // the clock runs again.
        if self.presence().is_present() {
            self.peripheral().wait_for_answer(delta(ATTACH_WAIT));
        }
        self.call_awake(|_, _| Ok(()))
    }

    #[inline(never)]
    fn host(&self) -> Host<'_> {
        Host::new(&self.system, &self.components)
    }

    /// Returns what the bus has said so far. A copy for the supervisor is taken under its lock, so
    /// that it never gets an older one after a newer.
    #[inline(never)]
    fn presence(&self) -> Presence {
        *self.presence.lock()
    }

    /// Puts the peripheral into a sleep that nothing but the system ends.
    fn halt(&self, sleep: Sleep) {
        let awake = Awake::new(self.device());
        let mut supervisor = self.supervisor.lock();
        supervisor.halt(&mut self.host(), self.presence(), sleep, awake.is_ok());
    }

    /// Loads, resumes and polls, and wakes the bus only if any of that is due.
    fn serve(&self) -> Result {
        let (host, is_woken) = (&mut self.host(), self.presence.lock().take_woken());
        let mut supervisor = self.supervisor.lock();
        let needs_bus = supervisor.needs_bus(host, self.presence(), is_woken);
        drop(supervisor);
        if needs_bus {
            let _awake = Awake::new(self.device())?;
            self.supervisor.lock().serve(host, self.presence());
        }
        Ok(())
    }

    /// Tells the cards what has changed.
    fn report(&self) {
        let next = || self.call(|device, _| device.take_event());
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
            .withdraw_if(&self.cards, &|| !self.presence().is_present());
        let is_served = self.serve().is_ok();
        self.report();
        let mut supervisor = self.supervisor.lock();
        let (peripheral, presence) = (self.peripheral(), self.presence());
        if is_served {
            let unlisted = &|| peripheral.unlisted_neighbour();
            supervisor.explain_absence(&mut self.host(), presence, peripheral.id(), unlisted);
        }
        let is_lost = supervisor.give_up(&mut self.host(), presence);
        let next = supervisor.next_run(self.system.now(), presence, is_served);
        drop(supervisor);
        if is_lost {
            self.cards.iter().for_each(soc::Card::xrun_unshared);
        }
        if let Some(delay) = next {
            self.work.schedule_after(delta(delay));
        }
    }
}

impl Handler for Chip {
    fn attachment(&self, attached: bool) {
        let now = self.system.now();
        if !self.presence.lock().set_present(attached, now) {
            return;
        }
        let change = if attached { "joined" } else { "left" };
        Topic::Event.log(self.device(), format_args!("{change} the bus"));
        self.work.schedule();
    }

    fn interrupt(&self) {
        // One can come during the probe, before the core says where the peripheral is.
        self.attachment(true);
        let mut supervisor = self.supervisor.lock();
        supervisor.interrupt(&mut self.host(), self.presence());
        self.work.schedule();
    }

    fn power(&self, change: Power) {
        Topic::Event.log(self.device(), format_args!("power: {change:?}"));
        match change {
            Power::RuntimeSuspend => {
                self.presence.lock().set_woken(false);
                let mut supervisor = self.supervisor.lock();
                supervisor.idle(&mut self.host(), self.presence());
            }
            // Waiting here for the peripheral to attach would block the worker that attaches it.
            Power::RuntimeResume => self.presence.lock().set_woken(true),
            Power::Resume => {
                self.supervisor.lock().release();
                self.resumed.notify_all();
                let now = self.system.now();
                self.presence.lock().note_system_resume(now);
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
