// SPDX-License-Identifier: GPL-2.0

//! The driver and a virtual peripheral, with the SoundWire core and ALSA played by the test.

use crate::{bus::Bus, pcm::Pcm};
use firmware::Firmware;
use model::peripheral::{self as chip, Status, Time};
use sdca::{
    address::{Cn, ControlAddress, Selector},
    class::{
        describe, Component, ControlKind, Device, Error, Event, Format, JackState, Level,
        MixerControl, Role, Sleep, StreamParams,
    },
    graph::Peripheral,
};
use std::{cell::RefCell, collections::BTreeMap};

/// The level of what the tests play and say into microphones.
pub(crate) const TONE: i32 = 0x1000_0000;

/// Whether `SLOW` is set, which makes each delay of the hardware last almost its limit.
pub(crate) fn is_slow() -> bool {
    std::env::var_os("SLOW").is_some()
}

/// Returns the peripherals of a board in tools/boards.
pub(crate) fn boards(name: &str) -> Vec<Peripheral> {
    thread_local!(static TABLES: RefCell<BTreeMap<String, Firmware>> = RefCell::default());
    let path = format!(
        "{}/../../tools/boards/{name}.asl",
        env!("CARGO_MANIFEST_DIR")
    );
    TABLES.with_borrow_mut(|tables| {
        tables
            .entry(path)
            .or_insert_with_key(|path| Firmware::open(path).unwrap())
            .peripherals()
            .unwrap()
    })
}

pub(crate) fn board(name: &str) -> Peripheral {
    boards(name).remove(0)
}

pub(crate) fn params(rate: u32, width: u8, channels: u8) -> StreamParams {
    StreamParams {
        format: Format { rate, width },
        channels,
    }
}

pub(crate) struct Rig {
    pub(crate) driver: Device,
    pub(crate) bus: Bus,
    pub(crate) components: Vec<Component>,
    /// By function and DAI.
    pub(crate) pcms: BTreeMap<(usize, usize), Pcm>,
    pub(crate) events: Vec<Event>,
    pub(crate) is_attached: bool,
    pub(crate) is_idle: bool,
}

impl Rig {
    pub(crate) fn unattached(peripheral: Peripheral) -> Self {
        let mut chip = chip::Device::new(&peripheral).unwrap();
        chip.set_slow(is_slow());
        Self {
            bus: Bus::new(chip),
            components: describe(&peripheral).unwrap().into_iter().collect(),
            driver: Device::new(peripheral).unwrap(),
            pcms: BTreeMap::new(),
            events: Vec::new(),
            is_attached: false,
            is_idle: false,
        }
    }

    /// Gives the hardware the lines of a part file, before it attaches.
    pub(crate) fn with_part(peripheral: Peripheral, lines: &str) -> Self {
        let mut rig = Self::unattached(peripheral);
        let parts = model::part::parse(format!("sdca-part 1\npart 0 0\n{lines}").as_bytes());
        rig.bus.chip.add_part(&parts.unwrap()[0]).unwrap();
        rig
    }

    /// Returns the value of a line of the hardware's state.
    pub(crate) fn state(&self, key: &str) -> String {
        let mut text = String::new();
        self.bus.chip.write_state(0, &mut text).unwrap();
        let value = text
            .lines()
            .find_map(|line| line.strip_prefix(key)?.strip_prefix(' '));
        value.unwrap_or_else(|| panic!("no {key} in {text}")).into()
    }

    pub(crate) fn new(peripheral: Peripheral) -> Self {
        let mut rig = Self::unattached(peripheral);
        rig.wait_ms(200);
        rig
    }

    /// Returns a rig with its switches on, its volumes at 0 dB and a headset in any jack.
    pub(crate) fn ready(peripheral: Peripheral) -> Self {
        let mut rig = Self::new(peripheral);
        rig.unmute_all();
        rig.bus.command("jack headset");
        rig.wait_ms(600);
        rig.forget_trace();
        rig
    }

    /// Does to the hardware what a line of the scenario language says, and lets it settle.
    pub(crate) fn hardware(&mut self, line: &str) {
        assert!(self.bus.command(line), "the hardware cannot {line}");
        self.wait_ms(600);
    }

    /// Lets time pass, with the bus enumerating, interrupting and polling as the kernel would.
    pub(crate) fn wait_ms(&mut self, millis: u64) {
        let end = Time(self.bus.now.0 + 1000 * millis);
        for _ in 0..100_000 {
            self.bus.chip.advance(self.bus.now);
            if self.react() {
                continue;
            }
            if self.bus.now >= end {
                return;
            }
            let poll = self.driver.next_poll().map(|at| Time(at.0));
            let next = [poll, self.bus.chip.next_event()]
                .into_iter()
                .flatten()
                .fold(end, Time::min);
            self.bus.now = self.bus.now.max(next);
        }
        panic!("the driver never comes to rest");
    }

    /// Takes one thing that is due, and returns whether there was one.
    fn react(&mut self) -> bool {
        let is_poll_due = self
            .driver
            .next_poll()
            .is_some_and(|at| at.0 <= self.bus.now.0);
        if self.is_idle {
            let wakes = is_poll_due || self.bus.chip.wants_wake();
            if wakes {
                self.wake();
            }
            return wakes;
        }
        match self.bus.chip.status() {
            (0, _) if self.is_attached => {
                self.is_attached = false;
                self.driver.detach(&mut self.bus);
            }
            (0, Status::Attached) => {
                self.bus.chip.enumerate(self.bus.now, 1);
                self.is_attached = self.bus.chip.status().0 != 0;
                if self.is_attached {
                    self.driver.attach(&mut self.bus);
                }
            }
            (_, Status::Alert) => self.driver.interrupt(&mut self.bus),
            _ if is_poll_due => self.driver.poll(&mut self.bus),
            _ => {
                let Some(event) = self.driver.take_event() else {
                    return false;
                };
                self.events.push(event);
                if let Event::Xrun { function, dai } = event {
                    self.recover_xrun((function, dai));
                }
            }
        }
        true
    }

    /// Does what an application does after an xrun. If that fails it gives up, as aplay would.
    fn recover_xrun(&mut self, id: (usize, usize)) {
        if self.pcms.get(&id).is_some_and(|pcm| pcm.is_running) {
            self.stop_pcm(id);
            if self.run_pcm(id).is_err() {
                self.close_pcm(id);
            }
        }
    }

    /// Suspends at run time, and stops the bus clock.
    pub(crate) fn idle(&mut self) {
        self.driver.suspend(&mut self.bus, Sleep::Idle);
        self.bus.chip.stop_clock(self.bus.now);
        self.is_idle = true;
    }

    pub(crate) fn wake(&mut self) {
        if std::mem::take(&mut self.is_idle) {
            self.bus.chip.start_clock(self.bus.now);
            self.driver.resume(&mut self.bus);
            self.wait_ms(0);
        }
    }

    /// Sleeps and wakes the system, with `meanwhile` done to the hardware.
    pub(crate) fn system_sleep(&mut self, meanwhile: &[&str]) {
        self.wake();
        let running: Vec<_> = self
            .pcms
            .iter()
            .filter(|(_, pcm)| pcm.is_running)
            .map(|(&id, _)| id)
            .collect();
        running.iter().for_each(|&id| self.stop_pcm(id));
        self.driver.suspend(&mut self.bus, Sleep::System);
        self.bus.chip.stop_clock(self.bus.now);
        self.bus.chip.set_asleep(self.bus.now, true);
        meanwhile
            .iter()
            .for_each(|line| assert!(self.bus.command(line)));
        self.bus.now.0 += 5_000_000;
        self.bus.chip.set_asleep(self.bus.now, false);
        self.bus.chip.start_clock(self.bus.now);
        self.driver.resume(&mut self.bus);
        self.wait_ms(50);
        for id in running {
            if self.run_pcm(id).is_err() {
                self.close_pcm(id);
            }
        }
    }

    pub(crate) fn find<'a, T: 'a>(
        &'a self,
        items: impl Fn(&'a Component) -> &'a [T],
        test: impl Fn(&T) -> bool,
    ) -> Option<(usize, usize)> {
        let mut components = self.components.iter().enumerate();
        components.find_map(|(function, component)| {
            Some((function, items(component).iter().position(&test)?))
        })
    }

    pub(crate) fn control_id(&self, name: &str) -> (usize, usize) {
        let found = self.find(
            |component| &component.controls,
            |control| *control.name == *name,
        );
        found.unwrap_or_else(|| panic!("no control {name} among {:#?}", self.control_names()))
    }

    pub(crate) fn control(&self, name: &str) -> &MixerControl {
        let (function, control) = self.control_id(name);
        &self.components[function].controls[control]
    }

    pub(crate) fn control_names(&self) -> Vec<String> {
        self.components
            .iter()
            .flat_map(|c| &c.controls)
            .map(|control| control.name.to_string())
            .collect()
    }

    pub(crate) fn get(&mut self, name: &str) -> Vec<u32> {
        let ((function, control), mut values) =
            (self.control_id(name), vec![0; self.control(name).count]);
        self.driver
            .get(&mut self.bus, function, control, &mut values)
            .unwrap();
        values
    }

    pub(crate) fn try_put(&mut self, name: &str, values: &[u32]) -> Result<bool, Error> {
        let (function, control) = self.control_id(name);
        self.driver.put(&mut self.bus, function, control, values)
    }

    /// Gives every value of a control the same number.
    pub(crate) fn set(&mut self, name: &str, value: u32) {
        self.try_put(name, &vec![value; self.control(name).count])
            .unwrap();
    }

    pub(crate) fn items(&self, name: &str) -> Vec<String> {
        let ControlKind::Enumerated(items) = &self.control(name).kind else {
            panic!("{name} has no items")
        };
        items.iter().map(|item| item.to_string()).collect()
    }

    pub(crate) fn choose(&mut self, name: &str, item: &str) {
        self.set(
            name,
            self.items(name).iter().position(|i| i == item).unwrap() as u32,
        );
    }

    pub(crate) fn chosen(&mut self, name: &str) -> String {
        let item = self.get(name)[0];
        self.items(name).remove(item as usize)
    }

    /// Turns on the mute switches of the DAIs. Volumes start at 0 dB where the tables allow it.
    pub(crate) fn unmute_all(&mut self) {
        let on_paths = self.components.iter().flat_map(|component| {
            component
                .dais
                .iter()
                .flat_map(|dai| &dai.controls)
                .map(|&control| &component.controls[control])
        });
        let mutes = on_paths.filter(|control| control.role == Role::Mute && control.writable);
        for name in mutes
            .map(|control| control.name.to_string())
            .collect::<Vec<_>>()
        {
            self.set(&name, 1);
        }
    }

    /// Returns what the hardware holds in a control of the entity with this label.
    pub(crate) fn peek(&mut self, label: &str, selector: Selector, cn: u32) -> u32 {
        self.bus.chip.advance(self.bus.now);
        let found = self
            .driver
            .peripheral()
            .functions
            .iter()
            .find_map(|function| {
                let entity = function
                    .graph
                    .entities()
                    .iter()
                    .find(|entity| *entity.label == *label)?;
                self.bus.chip.peek(ControlAddress {
                    function: function.number,
                    entity: entity.id,
                    selector,
                    cn: Cn::masked(cn),
                })
            });
        found.unwrap_or_else(|| panic!("no control {selector:?} in {label}"))
    }

    /// Makes the next read of a control give `byte`, whatever the hardware holds.
    pub(crate) fn forge(&mut self, label: &str, selector: Selector, byte: u8) {
        let mut functions = self.driver.peripheral().functions.iter();
        let address = functions.find_map(|function| {
            let mut entities = function.graph.entities().iter();
            Some(ControlAddress {
                function: function.number,
                entity: entities.find(|entity| *entity.label == *label)?.id,
                selector,
                cn: Cn::MAIN,
            })
        });
        self.bus.forged = Some((address.unwrap().encode(), byte));
    }

    /// Returns the controls that users were told of since the last call.
    pub(crate) fn take_notified(&mut self) -> Vec<String> {
        self.wait_ms(0);
        let events = std::mem::take(&mut self.events).into_iter();
        let names = events.filter_map(|event| match event {
            Event::Control { function, control } => {
                Some(self.components[function].controls[control].name.to_string())
            }
            _ => None,
        });
        names.collect()
    }

    pub(crate) fn dump(&self) -> String {
        let mut text = String::new();
        self.driver.dump(&mut text).unwrap();
        text
    }

    /// Returns the time of each line of the trace that matches a pattern, in milliseconds.
    pub(crate) fn times(&self, pattern: &str) -> Vec<f64> {
        let mut text = String::new();
        self.bus.chip.write_trace(&mut text).unwrap();
        let lines = text.lines().filter(|line| matches(line, pattern));
        let seconds = lines.map(|line| line.split(' ').next().unwrap().parse::<f64>().unwrap());
        seconds.map(|seconds| 1000.0 * seconds).collect()
    }

    /// Returns the state of the first jack that users were last told.
    pub(crate) fn jack(&self) -> JackState {
        self.jack_reports(0).pop().unwrap_or_default()
    }

    pub(crate) fn jack_reports(&self, wanted: usize) -> Vec<JackState> {
        let states = self.events.iter().filter_map(|event| match *event {
            Event::Jack { jack, state, .. } if jack == wanted => Some(state),
            _ => None,
        });
        states.collect()
    }

    pub(crate) fn xruns(&self) -> usize {
        self.events
            .iter()
            .filter(|event| matches!(event, Event::Xrun { .. }))
            .count()
    }

    pub(crate) fn logged(&self, level: Level) -> Vec<&str> {
        self.bus
            .log
            .iter()
            .filter(|line| line.0 == level)
            .map(|line| line.1.as_str())
            .collect()
    }

    /// Checks that the log has one line at `level`, and that it holds each of `words`.
    #[track_caller]
    pub(crate) fn assert_one_line(&self, level: Level, words: &[&str]) {
        let has_words = |line: &str| words.iter().all(|word| line.contains(word));
        assert!(
            matches!(self.logged(level)[..], [line] if has_words(line)),
            "{:?}",
            self.bus.log
        );
    }

    /// Returns the commands since [`Self::forget_trace`], page writes included.
    pub(crate) fn commands(&self) -> u64 {
        let counters = self.bus.chip.counters();
        counters.reads + counters.writes
    }

    pub(crate) fn forget_trace(&mut self) {
        self.assert_lawful();
        self.bus.chip.clear_records();
    }

    /// Returns the peripheral's trace, without times and page writes.
    pub(crate) fn trace(&self) -> Vec<String> {
        let mut text = String::new();
        self.bus.chip.write_trace(&mut text).unwrap();
        let lines = text.lines().filter(|line| !line.contains("AddrPage"));
        lines
            .map(|line| {
                line.split_whitespace()
                    .skip(1)
                    .collect::<Vec<_>>()
                    .join(" ")
            })
            .collect()
    }

    #[track_caller]
    pub(crate) fn assert_lawful(&self) {
        let broken: Vec<_> = self
            .bus
            .chip
            .violations()
            .iter()
            .map(ToString::to_string)
            .collect();
        assert!(broken.is_empty(), "{broken:#?}");
    }

    /// Returns how many lines of the trace match a pattern, in which `*` stands for any text.
    pub(crate) fn count(&self, pattern: &str) -> usize {
        self.trace()
            .iter()
            .filter(|line| matches(line, pattern))
            .count()
    }

    /// Checks that the first line to match each pattern comes after that of the one before, and
    /// that no rule was broken. A pattern that starts with `+` may have matched earlier too.
    #[track_caller]
    pub(crate) fn assert_order(&self, patterns: &[&str]) {
        self.assert_lawful();
        let (trace, mut next) = (self.trace(), 0);
        for pattern in patterns {
            let (from, text) = pattern
                .strip_prefix('+')
                .map_or((0, *pattern), |text| (next, text));
            let found = (from..trace.len())
                .find(|&at| matches(&trace[at], text))
                .filter(|&at| at >= next);
            next = 1 + found.unwrap_or_else(|| {
                panic!("{pattern} is not in its place in\n{}", trace.join("\n"))
            });
        }
    }
}

fn matches(mut line: &str, pattern: &str) -> bool {
    pattern
        .split('*')
        .all(|part| line.split_once(part).map(|(_, rest)| line = rest).is_some())
}
