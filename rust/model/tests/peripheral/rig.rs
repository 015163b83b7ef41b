// SPDX-License-Identifier: GPL-2.0

//! A host that does exactly what a test tells it, with addresses worked out here from the standard.

use model::{
    peripheral::{Block, Device, Response, TerminalId, Time, Transducers},
    scenario::Command,
};
use sdca::{
    address::{EntityId, FunctionNumber},
    graph::{AccessMode, Entity, Function, Peripheral},
};
use std::{
    collections::{BTreeMap, HashMap},
    fs,
    path::PathBuf,
    sync::{Mutex, PoisonError},
};

/// Functions of the boards.
pub(crate) const JACK: u8 = 1;
pub(crate) const MICS: u8 = 2;
pub(crate) const AMP: u8 = 3;
pub(crate) const HID: u8 = 4;

pub(crate) const MBQ: u32 = 1 << 13;
pub(crate) const NEXT: u32 = 1 << 14;

/// Selectors.
pub(crate) const MUTE: u32 = 0x01;
pub(crate) const VOLUME: u32 = 0x02;
pub(crate) const SELECTOR: u32 = 0x01;
pub(crate) const SELECTED: u32 = 0x01;
pub(crate) const DETECTED: u32 = 0x02;
pub(crate) const REQUESTED: u32 = 0x01;
pub(crate) const ACTUAL: u32 = 0x10;
pub(crate) const VALID: u32 = 0x02;
pub(crate) const RATE: u32 = 0x10;
pub(crate) const BIAS: u32 = 0x03;
pub(crate) const USAGE: u32 = 0x04;
pub(crate) const CLUSTER: u32 = 0x10;
pub(crate) const READY: u32 = 0x04;
pub(crate) const ENABLE: u32 = 0x05;
pub(crate) const PREPARE: u32 = 0x09;

/// Stereo frames with all 32 bits in use.
pub(crate) const CLIP: [i32; 6] = [0x1234_5678, -0x0765_4321, 1, -1, 0x0100_0001, 0x2000_0003];

pub(crate) fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../tools/boards")
}

/// Returns a board with each text replaced in its parts. Every table is compiled once.
pub(crate) fn variant(name: &str, edits: &[(&str, &str)]) -> &'static [Peripheral] {
    static TABLES: Mutex<BTreeMap<String, &[Peripheral]>> = Mutex::new(BTreeMap::new());
    let compile = || {
        let copy = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("peripheral-board");
        fs::create_dir_all(copy.join("parts")).unwrap();
        let mut unused = edits.to_vec();
        for part in fs::read_dir(folder().join("parts")).unwrap() {
            let part = part.unwrap();
            let text = fs::read_to_string(part.path()).unwrap();
            unused.retain(|(old, _)| !text.contains(old));
            let text = edits
                .iter()
                .fold(text, |text, (old, new)| text.replace(old, new));
            fs::write(copy.join("parts").join(part.file_name()), text).unwrap();
        }
        assert_eq!(unused, []);
        let file = format!("{name}.asl");
        fs::copy(folder().join(&file), copy.join(&file)).unwrap();
        &*firmware::load(copy.join(file)).unwrap().leak()
    };
    let mut tables = TABLES.lock().unwrap_or_else(PoisonError::into_inner);
    tables
        .entry(format!("{name} {edits:?}"))
        .or_insert_with(compile)
}

/// The default board, with data ports that are wired only to lanes 1 and 2.
pub(crate) fn without_lane_0() -> &'static [Peripheral] {
    let lanes = r#""mipi-sdw-lane-list", Package () { 1, 2 }"#;
    variant("default", &[(r#""mipi-sdw-modes-supported", 0x1"#, lanes)])
}

pub(crate) fn board(name: &str) -> &'static [Peripheral] {
    variant(name, &[])
}

pub(crate) fn address(function: u8, entity: u8, selector: u32, cn: u32) -> u32 {
    let (function, entity) = (u32::from(function), u32::from(entity));
    0x4000_0000
        | (function << 22)
        | ((entity >> 6) << 21)
        | ((selector >> 4) << 19)
        | ((cn >> 3) << 15)
        | ((entity & 0x3f) << 7)
        | ((selector & 0xf) << 3)
        | (cn & 7)
}

pub(crate) fn status(function: u8) -> u32 {
    address(function, 0, 0x10, 0)
}

pub(crate) fn action(function: u8) -> u32 {
    address(function, 0, 0x11, 0)
}

/// What the microphones hear, and what the speakers last gave, by entity ID.
#[derive(Default)]
pub(crate) struct Air {
    pub(crate) heard: HashMap<u8, Vec<i32>>,
    pub(crate) given: HashMap<u8, Vec<i32>>,
}

impl Transducers for Air {
    fn listen(&mut self, block: &Block, samples: &mut [i32]) {
        if let Some(heard) = self.heard.get(&block.terminal.entity.get()) {
            (samples.iter_mut().zip(heard.iter().cycle())).for_each(|(to, from)| *to = *from);
        }
    }

    fn emit(&mut self, block: &Block, samples: &[i32]) {
        self.given
            .insert(block.terminal.entity.get(), samples.to_vec());
    }
}

pub(crate) struct Rig {
    pub(crate) table: &'static Peripheral,
    pub(crate) device: Device,
    pub(crate) now: Time,
    pub(crate) air: Air,
    pub(crate) rate: u32,
    pub(crate) channels: usize,
}

impl Rig {
    /// A device that has only been enumerated.
    pub(crate) fn fresh(tables: &'static [Peripheral]) -> Self {
        let mut device = Device::new(&tables[0]).unwrap();
        device.enumerate(Time(0), 1);
        Self {
            table: &tables[0],
            device,
            now: Time(0),
            air: Air::default(),
            rate: 48_000,
            channels: 2,
        }
    }

    /// A device after the load sequence, with no interrupt pending.
    pub(crate) fn with(tables: &'static [Peripheral]) -> Self {
        let mut rig = Self::fresh(tables);
        for function in &rig.table.functions {
            rig.load(function.number.get());
        }
        rig.settle();
        rig.take_interrupts();
        rig
    }

    pub(crate) fn new(name: &str) -> Self {
        Self::with(board(name))
    }

    /// The default board with its speakers playing at 0 dB.
    pub(crate) fn playing() -> Self {
        let mut rig = Self::new("default");
        rig.start(AMP, 3);
        rig
    }

    pub(crate) fn function(&self, number: u8) -> &'static Function {
        let mut functions = self.table.functions.iter();
        functions.find(|f| f.number.get() == number).unwrap()
    }

    pub(crate) fn entity(&self, function: u8, label: &str) -> &'static Entity {
        let mut entities = self.function(function).graph.entities().iter();
        entities.find(|e| &*e.label == label).expect(label)
    }

    pub(crate) fn at(&self, function: u8, label: &str, selector: u32) -> u32 {
        self.at_cn(function, label, selector, 0)
    }

    pub(crate) fn at_cn(&self, function: u8, label: &str, selector: u32, cn: u32) -> u32 {
        address(
            function,
            self.entity(function, label).id.get(),
            selector,
            cn,
        )
    }

    pub(crate) fn try_read(&mut self, address: u32) -> Result<u32, Response> {
        let mut byte = [0];
        match self.device.read(self.now, address, &mut byte) {
            Response::Ok => Ok(byte[0].into()),
            other => Err(other),
        }
    }

    pub(crate) fn try_write(&mut self, address: u32, value: u32) -> Response {
        self.device.write(self.now, address, &[value as u8])
    }

    #[track_caller]
    pub(crate) fn read(&mut self, address: u32) -> u32 {
        self.try_read(address).unwrap()
    }

    #[track_caller]
    pub(crate) fn write(&mut self, address: u32, value: u32) {
        assert_eq!(self.try_write(address, value), Response::Ok);
    }

    #[track_caller]
    pub(crate) fn read_wide(&mut self, address: u32, bytes: usize) -> u32 {
        let low = self.read(address);
        (1..bytes).fold(low, |value, byte| {
            value | (self.read(address | MBQ) << (8 * byte))
        })
    }

    #[track_caller]
    pub(crate) fn write_wide(&mut self, address: u32, bytes: usize, value: u32) {
        for byte in (1..bytes).rev() {
            self.write(address | MBQ, value >> (8 * byte));
        }
        self.write(address, value);
    }

    /// Reads number 0 of a one-byte control.
    #[track_caller]
    pub(crate) fn get(&mut self, function: u8, label: &str, selector: u32) -> u32 {
        self.read(self.at(function, label, selector))
    }

    #[track_caller]
    pub(crate) fn set(&mut self, function: u8, label: &str, selector: u32, value: u32) {
        self.write(self.at(function, label, selector), value);
    }

    pub(crate) fn set_db(&mut self, function: u8, label: &str, cn: u32, db: f64) {
        let address = self.at_cn(function, label, VOLUME, cn);
        self.write_wide(address, 2, (db * 256.0) as i16 as u32);
    }

    pub(crate) fn mute(&mut self, function: u8, label: &str, muted: bool) {
        for cn in [1, 2] {
            self.write(self.at_cn(function, label, MUTE, cn), muted.into());
        }
    }

    pub(crate) fn wait(&mut self, micros: u64) {
        self.now.0 += micros;
        self.device.advance(self.now);
    }

    /// Lets every delay of the boards pass.
    pub(crate) fn settle(&mut self) {
        self.wait(200_000);
    }

    #[track_caller]
    pub(crate) fn run(&mut self, line: &str) {
        let Command::Peripheral(target, action) = Command::parse(line).unwrap() else {
            panic!("{line} is not for a peripheral");
        };
        self.device.apply(self.now, target, &action).unwrap();
    }

    pub(crate) fn plug(&mut self, accessory: &str) {
        self.run(&format!("jack {accessory}"));
        self.settle();
    }

    pub(crate) fn interrupts(&mut self) -> u32 {
        (0..4)
            .map(|byte| self.read(0x58 + byte) << (8 * byte))
            .sum()
    }

    pub(crate) fn take_interrupts(&mut self) -> u32 {
        let pending = self.interrupts();
        (0..4).for_each(|byte| self.write(0x58 + byte, pending >> (8 * byte)));
        pending
    }

    pub(crate) fn take_status(&mut self, function: u8) -> u32 {
        let bits = self.read(status(function));
        self.write(status(function), bits & 0x7f);
        bits
    }

    pub(crate) fn write_init_table(&mut self, function: u8) {
        for entry in &self.function(function).init_table {
            self.write(entry.address, entry.value.into());
        }
    }

    /// Calls `value` with the type, selector and default of every writable control value, and
    /// writes what it returns.
    pub(crate) fn write_all(
        &mut self,
        function: u8,
        value: impl Fn(&Entity, &sdca::graph::Control, Option<u32>) -> Option<u32>,
    ) {
        for entity in self.function(function).graph.entities() {
            for control in &entity.controls {
                for number in &control.numbers {
                    let writable = matches!(control.mode, AccessMode::Rw | AccessMode::Dual);
                    let value = value(entity, control, number.fixed.or(number.default));
                    if let Some(value) = value.filter(|_| writable) {
                        let (selector, cn) = (control.selector.get(), number.cn.get());
                        let at = address(function, entity.id.get(), selector.into(), cn.into());
                        self.write_wide(at, entity.spec(control.selector).bytes(), value);
                    }
                }
            }
        }
    }

    /// The load sequence, and a ClusterIndex for every entity that takes one.
    pub(crate) fn load(&mut self, function: u8) {
        let has_status = (self.function(function).graph.entity0().controls.iter())
            .any(|control| control.selector.get() == 0x10);
        let bits = has_status.then(|| self.read(status(function)));
        self.write_init_table(function);
        self.write_all(function, |entity, control, default| {
            let name = entity.spec(control.selector).to_string();
            let first = control.range.as_ref().and_then(|range| range.rows().next());
            match &*name {
                "Cluster Index" => default.or(first.map(|row| row[0])),
                "Channel" | "Selected Mode" | "Requested PS" => None,
                _ if name.contains("Message") || control.layers.0 == 0x10 => None,
                _ => default,
            }
        });
        if let Some(bits) = bits {
            self.write(status(function), bits & 0x7f);
        }
    }

    pub(crate) fn power(&mut self, function: u8, state: u32) {
        self.write_all(function, |entity, control, _| {
            (entity.entity_type().name() == "PDE" && control.selector.get() == 1).then_some(state)
        });
        self.settle();
    }

    /// Unmutes every FU of the host's, but for the sidetone's.
    pub(crate) fn unmute(&mut self, function: u8) {
        self.write_all(function, |entity, control, _| {
            let is_mute = entity.entity_type().name() == "FU" && control.selector.get() == 1;
            (is_mute && control.layers.0 & 7 != 0 && &*entity.label != "FU 35").then_some(0)
        });
    }

    /// Powers a function, enables two channels of a port, and unmutes.
    pub(crate) fn start(&mut self, function: u8, port: u8) {
        self.power(function, 0);
        self.device.set_channels(self.now, port, 0b11);
        self.unmute(function);
    }

    pub(crate) fn block(&self, function: u8, entity: EntityId) -> Block {
        Block {
            terminal: TerminalId {
                function: FunctionNumber::masked(function.into()),
                entity,
            },
            rate: self.rate,
            channels: self.channels,
            position: 0,
        }
    }

    /// Plays into one terminal, and returns what comes out of another.
    pub(crate) fn play(&mut self, function: u8, from: &str, samples: &[i32], to: &str) -> Vec<i32> {
        let block = self.block(function, self.entity(function, from).id);
        self.device.play(&block, samples, &mut self.air).unwrap();
        self.air
            .given
            .remove(&self.entity(function, to).id.get())
            .unwrap()
    }

    pub(crate) fn speakers(&mut self) -> Vec<i32> {
        self.play(AMP, "IT 21", &CLIP, "OT 23")
    }

    pub(crate) fn feed(&mut self, function: u8, label: &str, samples: &[i32]) {
        self.air
            .heard
            .insert(self.entity(function, label).id.get(), samples.to_vec());
    }

    pub(crate) fn capture(&mut self, function: u8, label: &str) -> Vec<i32> {
        let block = self.block(function, self.entity(function, label).id);
        let mut samples = vec![7; 3 * self.channels];
        self.device
            .capture(&block, &mut samples, &mut self.air)
            .unwrap();
        samples
    }

    /// The rules that were broken, each once.
    pub(crate) fn broken(&self) -> Vec<&'static str> {
        let mut rules: Vec<_> = self.device.violations().iter().map(|v| v.rule).collect();
        rules.sort_unstable();
        rules.dedup();
        rules
    }

    #[track_caller]
    pub(crate) fn assert_blameless(&self) {
        assert!(self.broken().is_empty(), "{:#?}", self.device.violations());
    }
}
