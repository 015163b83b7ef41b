// SPDX-License-Identifier: GPL-2.0

//! Attachment and sleep, with the worker and the callbacks of the module played by the test.
//!
//! The times are those that Documentation/recovery.rst promises.

use crate::{
    bus::Bus,
    rig::{board, is_slow},
};
use model::peripheral::{self as chip, Status};
use sdca::{
    class::{Device, Host, JackState, Level, PartId, Presence, Sleep, Supervisor},
    units::Micros,
};

const SECOND: Micros = Micros(1_000_000);
const LISTED: PartId = (0x01fa, 0x4245);

struct Module {
    supervisor: Supervisor,
    presence: Presence,
    bus: Bus,
    /// A peripheral on the link that firmware does not list.
    unlisted: Option<PartId>,
    /// How often the worker has asked for the bus.
    wakes: usize,
    /// How often it has given up on the peripheral.
    losses: usize,
}

impl Module {
    fn probed() -> Self {
        let peripheral = board("default");
        let mut bus = Bus::new(chip::Device::new(&peripheral).unwrap());
        bus.chip.set_slow(is_slow());
        Self {
            supervisor: Supervisor::new(Device::new(peripheral).unwrap()),
            presence: Presence::new(bus.now()),
            bus,
            unlisted: None,
            wakes: 0,
            losses: 0,
        }
    }

    fn loaded() -> Self {
        let mut module = Self::probed();
        module.join();
        module.work();
        assert!(module.is_ready());
        module
    }

    fn pass(&mut self, time: Micros) {
        self.bus.sleep(time);
        self.bus.chip.advance(self.bus.now);
    }

    fn join(&mut self) {
        self.pass(SECOND);
        self.bus.chip.enumerate(self.bus.now, 1);
        assert!(self.presence.set_present(true, self.bus.now()));
    }

    fn leave(&mut self) {
        assert!(self.bus.command("fault soft-reset"));
        assert!(self.presence.set_present(false, self.bus.now()));
    }

    /// Runs the worker once, and returns how soon it wants to run again.
    fn work(&mut self) -> Option<Micros> {
        let (bus, is_woken) = (&mut self.bus, self.presence.take_woken());
        if self.supervisor.needs_bus(bus, self.presence, is_woken) {
            self.wakes += 1;
            self.supervisor.serve(bus, self.presence);
        }
        self.supervisor
            .explain_absence(bus, self.presence, LISTED, &|| self.unlisted);
        self.losses += usize::from(self.supervisor.give_up(bus, self.presence));
        self.supervisor.next_run(bus.now(), self.presence, true)
    }

    /// Runs the worker until it rests, and returns after how many seconds that is.
    fn work_until_at_rest(&mut self) -> u32 {
        let start = self.bus.now();
        for _ in 0..100 {
            match self.work() {
                Some(delay) => self.pass(delay),
                None => return self.bus.now().since(start).0 / SECOND.0,
            }
        }
        panic!("the worker never rests");
    }

    fn idle(&mut self) {
        self.presence.set_woken(false);
        self.supervisor.idle(&mut self.bus, self.presence);
    }

    fn halt(&mut self, sleep: Sleep) {
        self.supervisor
            .halt(&mut self.bus, self.presence, sleep, true);
    }

    fn resume_system(&mut self) {
        self.supervisor.release();
        self.presence.note_system_resume(self.bus.now());
    }

    fn plug(&mut self) {
        assert!(self.bus.command("jack headphone"));
        for _ in 0..10 {
            self.pass(Micros(100_000));
            if self.bus.chip.status().1 == Status::Alert {
                self.supervisor.interrupt(&mut self.bus, self.presence);
            }
        }
    }

    fn is_ready(&self) -> bool {
        self.supervisor.device().is_ready(0)
    }

    /// Returns how many bus messages `work` sends.
    fn messages(&mut self, work: impl FnOnce(&mut Self)) -> usize {
        self.bus.addresses.clear();
        work(self);
        self.bus.addresses.len()
    }

    fn request(&mut self) {
        self.supervisor.device_awake(&mut self.bus, self.presence);
    }
}

#[test]
fn a_peripheral_is_loaded_once_however_often_the_bus_reports_it() {
    let mut module = Module::loaded();
    assert!(!module.presence.set_present(true, module.bus.now()));
    module.presence.set_woken(true);
    assert_eq!(module.messages(|module| _ = module.work()), 0);
    assert_eq!(module.bus.bus_error_requests, 1);
}

#[test]
fn one_that_leaves_and_returns_before_the_worker_runs_is_loaded_again() {
    let mut module = Module::loaded();
    module.leave();
    module.join();
    let device = module
        .supervisor
        .device_mut(&mut module.bus, module.presence);
    assert!(!device.is_ready(0));
    module.work();
    assert!(module.is_ready());
    module.plug();
    assert_eq!(module.supervisor.device().jack(0, 0), JackState::HEADPHONE);
    // The SoundWire core does this itself at each attach but the first.
    assert_eq!(module.bus.bus_error_requests, 1);
    assert!(module.bus.chip.violations().is_empty());
}

#[test]
fn the_bus_is_woken_each_second_for_30_seconds_after_a_peripheral_leaves() {
    let mut module = Module::loaded();
    module.pass(Micros(100 * SECOND.0));
    module.leave();
    module.wakes = 0;
    assert_eq!((module.work_until_at_rest(), module.wakes), (30, 30));
    assert!(!module.is_ready());
    assert_eq!((module.losses, module.bus.log.len()), (1, 1));
    // A system resume starts the wait again.
    module.halt(Sleep::System);
    module.resume_system();
    assert_eq!(module.work_until_at_rest(), 30);
}

#[test]
fn a_request_waits_until_5_seconds_after_the_peripheral_left() {
    let mut module = Module::loaded();
    assert_eq!(module.presence.attach_wait(module.bus.now()), None);
    module.leave();
    for left in [3, 1, 0] {
        module.pass(Micros(2 * SECOND.0));
        let wait = module.presence.attach_wait(module.bus.now());
        assert_eq!(wait, Some(Micros(left * SECOND.0)));
    }
}

#[test]
fn one_that_never_attaches_wakes_the_bus_once_and_is_explained_once() {
    let absent = "has not attached, so may not be fitted";
    let other = "the table describes 01fa:4245, but 025d:0711 answers on this link";
    for (unlisted, seconds, level, line) in [
        (None, 31, Level::Info, absent),
        (Some((0x025d, 0x0711)), 6, Level::Error, other),
    ] {
        let mut module = Module::probed();
        module.unlisted = unlisted;
        assert_eq!((module.work_until_at_rest(), module.wakes), (seconds, 1));
        module.work();
        assert_eq!(module.bus.log, [(level, line.to_string())]);
        module.join();
        module.work();
        assert!(module.is_ready());
    }
}

#[test]
fn the_worker_polls_when_that_is_due_and_tries_again_if_the_bus_will_not_wake() {
    let mut module = Module::loaded();
    let delay = module.work().unwrap();
    assert!(delay > SECOND);
    let unserved = module
        .supervisor
        .next_run(module.bus.now(), module.presence, false);
    assert_eq!((unserved, module.wakes), (Some(SECOND), 1));
    module.pass(delay);
    assert!(module.messages(|module| _ = module.work()) > 0);
}

#[test]
fn an_idle_peripheral_is_left_alone_until_the_bus_wakes_or_a_request_comes() {
    let wakes: [fn(&mut Module); 2] = [Module::request, |module| {
        module.presence.set_woken(true);
        module.work();
    }];
    for wake in wakes {
        let mut module = Module::loaded();
        assert!(module.messages(Module::idle) > 0);
        assert_eq!(module.messages(Module::idle), 0);
        assert_eq!((module.work(), module.wakes), (None, 1));
        assert!(module.messages(wake) > 0);
        assert_eq!(module.messages(wake), 0);
        assert!(module.work().is_some());
    }
}

#[test]
fn a_resume_that_gets_no_answer_is_repeated_on_its_timer_and_ended_by_a_suspend() {
    let mut module = Module::loaded();
    module.idle();
    // It has dropped off the bus, which has yet to say so.
    assert!(module.bus.command("fault soft-reset"));
    module.request();
    assert_eq!(module.messages(Module::request), 0);
    let delay = module.work().unwrap();
    assert!(delay < SECOND);
    module.pass(delay);
    assert!(module.messages(|module| _ = module.work()) > 0);
    module.idle();
    assert_eq!(module.work(), None);
}

#[test]
fn only_the_system_ends_a_system_sleep() {
    let mut module = Module::loaded();
    module.halt(Sleep::System);
    module.presence.set_woken(true);
    assert_eq!((module.work(), module.wakes), (None, 1));
    assert_eq!(module.messages(Module::request), 0);
    module.plug();
    assert_eq!(module.supervisor.device().jack(0, 0), JackState::HEADPHONE);
    assert_eq!(module.supervisor.device().next_poll(), None);
    module.resume_system();
    assert!(module.messages(|module| _ = module.work()) > 0);
    assert!(module.supervisor.device().next_poll().is_some());
}

#[test]
fn an_idle_peripheral_is_woken_for_a_deeper_sleep_only_if_its_bus_runs() {
    for is_bus_awake in [false, true] {
        let mut module = Module::loaded();
        module.idle();
        let messages = module.messages(|module| {
            let (bus, presence) = (&mut module.bus, module.presence);
            module
                .supervisor
                .halt(bus, presence, Sleep::Unbind, is_bus_awake);
        });
        assert_eq!(messages > 0, is_bus_awake);
    }
}

#[test]
fn one_that_has_yet_to_load_is_not_loaded_to_be_put_to_sleep() {
    let mut module = Module::probed();
    module.join();
    assert_eq!(module.messages(|module| module.halt(Sleep::System)), 0);
}

#[test]
fn an_interrupt_does_not_load_a_peripheral_that_the_driver_has_given_up() {
    for sleep in [Sleep::Unbind, Sleep::PowerOff] {
        let mut module = Module::loaded();
        module.halt(sleep);
        module.bus.addresses.clear();
        module
            .supervisor
            .interrupt(&mut module.bus, module.presence);
        // Only the four mask registers are written.
        assert_eq!(module.bus.addresses, [0x5c, 0x5d, 0x5e, 0x5f]);
    }
}

#[test]
fn a_peripheral_that_stays_away_is_given_up_on_once_for_each_departure() {
    let mut module = Module::loaded();
    module.leave();
    module.pass(Micros(29 * SECOND.0));
    module.work();
    module.join();
    module.work();
    assert_eq!(module.losses, 0);
    for losses in [1, 2] {
        module.leave();
        assert_eq!(module.work_until_at_rest(), 30);
        module.work();
        assert_eq!(module.losses, losses);
        module.join();
        module.work();
        assert!(module.is_ready());
    }
}
