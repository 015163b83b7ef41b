// SPDX-License-Identifier: GPL-2.0

//! Seeded sequences of faults, plugs, mixer writes, streams and sleeps.
//!
//! `SEQUENCES` sets how many run, and `SEED` the first. Each starts on fresh hardware, so a failing
//! seed replays alone. A fault may strike between any two messages of a call.
//!
//! Every step ends in bounded time, and every mixer write is accepted. Once the faults have been
//! cleared:
//!
//! - every function is ready, and no host rule has been broken;
//! - the jack is reported as it is;
//! - the hardware has the user's volumes, and is muted wherever the user has muted it;
//! - an output is muted unless its stream runs;
//! - every stream that is still running is heard once unmuted, and so is every new one;
//! - closing the streams leaves every domain in PS3;
//! - the log has stayed short.

use crate::{
    bus::{firmware_file, swft},
    rig::{board, Rig},
};
use sdca::{
    class::{ControlKind, JackState, Role, StreamParams},
    graph::{EntityKind, Peripheral},
    spec::{fu, pde},
    units::Q7_8,
};
use std::{collections::BTreeMap, panic};

const BOARDS: [&str; 6] = [
    "default",
    "processing",
    "surround",
    "download",
    "two-jacks",
    "polled-jack",
];
const STEPS: usize = 12;
/// No step may take longer, in microseconds. The boards allow 0.1 s for each wait.
const LONGEST_STEP: u64 = 8_000_000;

const FAULTS: [&str; 35] = [
    "reset",
    "reset function=1",
    "reset function=3",
    "soft-reset",
    "bus-reset",
    "lost-masks",
    "wake-reset",
    "status streaming-stopped",
    "status fault",
    "status ump-fault",
    "status needs-init",
    "status busy",
    "detach 300ms",
    "detach",
    "power-loss 20ms",
    "sleep-power-loss 6s",
    "storm 40",
    "bounce 5",
    "ignore 2",
    "ignore 40",
    "fail 2",
    "fail 40",
    "defer 3",
    "stuck busy",
    "stuck power",
    "stuck clock",
    "stuck algorithm",
    "stuck reset",
    "stuck ump",
    "ump-offset",
    "ump-length",
    "hid-oversize",
    "firmware-lost",
    "clear",
    "clear",
];

/// Each accessory, with what the boards report for it. They take an unknown one for headphones.
const PLUGS: [(&str, JackState); 6] = [
    ("none", JackState::EMPTY),
    ("headset", JackState::HEADSET),
    ("headphone", JackState::HEADPHONE),
    ("microphone", JackState::MICROPHONE),
    ("unknown", JackState::HEADPHONE),
    ("headphone then headset", JackState::HEADSET),
];

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % bound as u64) as usize
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}

struct Sequence {
    rig: Rig,
    random: Random,
    dais: Vec<String>,
    /// The controls that keep what is written to them, and what that was.
    mixer: BTreeMap<String, Vec<u32>>,
    jack: JackState,
    story: Vec<String>,
}

impl Sequence {
    fn new(peripheral: Peripheral, seed: u64) -> Self {
        let mut rig = Rig::unattached(peripheral);
        rig.bus.swft = swft(&[1, 2].map(|id| firmware_file(id, 1, b"firmware")));
        let dais = rig
            .components
            .iter()
            .flat_map(|c| &c.dais)
            .map(|dai| dai.name.to_string())
            .collect();
        let mut random = Random(seed);
        // Most of what can go wrong needs something to be audible.
        if random.below(4) > 0 {
            rig.unmute_all();
        }
        let mut mixer = BTreeMap::new();
        for name in rig.control_names() {
            if rig.control(&name).writable && !rig.control(&name).volatile {
                mixer.insert(name.clone(), rig.get(&name));
            }
        }
        Self {
            rig,
            random,
            dais,
            mixer,
            jack: JackState::EMPTY,
            story: Vec::new(),
        }
    }

    fn step(&mut self) {
        let (rig, random) = (&mut self.rig, &mut self.random);
        let told = match random.below(14) {
            0..=2 => {
                let line = format!("fault {}", random.pick(&FAULTS));
                let delay = random.below(2) * random.below(60);
                match delay {
                    0 => _ = rig.bus.command(&line),
                    _ => rig.bus.ambush = Some((delay, line.clone())),
                }
                format!("{line} after {delay} messages")
            }
            3 => {
                let &(plug, state) = random.pick(&PLUGS);
                if rig.bus.command(&format!("jack {plug} entity=0x49")) {
                    self.jack = state;
                }
                format!("jack {plug}")
            }
            4..=6 => {
                let chosen = random.below(self.mixer.len());
                let (name, values) = self.mixer.iter_mut().nth(chosen).unwrap();
                let count = match &rig.control(name).kind {
                    ControlKind::Switch => 2,
                    ControlKind::Integer { max, .. } => *max as usize + 1,
                    ControlKind::Enumerated(items) => items.len(),
                };
                let new: Vec<_> = values.iter().map(|_| random.below(count) as u32).collect();
                assert_eq!(rig.try_put(name, &new), Ok(new != *values), "{name}");
                *values = new;
                format!("set {name} {values:?}")
            }
            7..=9 | 12 => {
                let name = random.pick(&self.dais);
                let (id, dai) = (rig.dai_id(name), rig.dai(name));
                let params = StreamParams {
                    format: *random.pick(&dai.formats),
                    channels: random.pick(&dai.channel_maps).len() as u8,
                };
                match rig
                    .pcms
                    .get(&id)
                    .map(|pcm| (pcm.is_running, random.below(2)))
                {
                    None => format!(
                        "start {name} {params:?}: {:?}",
                        rig.try_start_with(name, params)
                    ),
                    Some((true, 0)) => {
                        rig.pause(name);
                        format!("pause {name}")
                    }
                    Some((false, 0)) => format!(
                        "resume {name}: {:?}",
                        rig.run_pcm(id).inspect_err(|_| rig.close(name))
                    ),
                    Some(_) => {
                        rig.close(name);
                        format!("close {name}")
                    }
                }
            }
            11 => {
                let line = *random.pick(&["jack line-out entity=0x4a", "jack none entity=0x4a"]);
                format!("{line}: {}", rig.bus.command(line))
            }
            10 if rig.pcms.is_empty() && !rig.is_idle => {
                rig.idle();
                "idle".into()
            }
            10 => format!("button: {}", rig.bus.command("button play")),
            _ => {
                rig.system_sleep(&[]);
                "sleep".into()
            }
        };
        let pause = *random.pick(&[0, 0, 1, 30, 700]);
        self.story
            .push(format!("{} {told}, then {pause} ms", rig.bus.now));
        rig.wait_ms(pause);
    }

    fn run(&mut self) {
        if self.random.below(4) > 0 {
            if self.rig.bus.command("jack headset entity=0x49") {
                self.jack = JackState::HEADSET;
            }
            self.rig.wait_ms(300);
        }
        for _ in 0..STEPS {
            let start = self.rig.bus.now.0;
            self.step();
            let slept = if self.story.last().unwrap().contains(" sleep,") {
                5_000_000
            } else {
                0
            };
            assert!(self.rig.bus.now.0 - start - slept < LONGEST_STEP);
        }
        self.story.push("the end".into());
        self.rig.bus.ambush = None;
        self.rig.bus.command("fault clear");
        self.rig.wake();
        self.rig.wait_ms(33_000);
        self.check_settings();
        self.check_rest();
        self.check_sound();
        self.rig.assert_lawful();
        assert!(self.rig.bus.log.len() <= 40, "{:#?}", self.rig.bus.log);
    }

    fn check_settings(&mut self) {
        let rig = &mut self.rig;
        assert!(
            (0..rig.components.len()).all(|function| rig.driver.is_ready(function)),
            "a function is down"
        );
        assert_eq!(rig.jack(), self.jack);
        for (name, values) in &self.mixer {
            assert_eq!(rig.get(name), *values, "{name}");
            let label = name.split(' ').take(2).collect::<Vec<_>>().join(" ");
            let first = u32::from(!name.contains("Main"));
            for (cn, &value) in (first..).zip(values) {
                match (rig.control(name).role, &rig.control(name).kind) {
                    (Role::Mute, _) if value == 0 => {
                        assert_eq!(rig.peek(&label, fu::MUTE, cn), 1, "{name}")
                    }
                    (Role::Volume, &ControlKind::Integer { max, db: Some(db) }) => {
                        let held = i32::from(Q7_8::from_raw(rig.peek(&label, fu::VOLUME, cn)).0);
                        assert_eq!(
                            held * 100 / 256,
                            db.min + (db.max - db.min) * value as i32 / max as i32,
                            "{name}"
                        );
                    }
                    _ => {}
                }
            }
        }
    }

    /// Checks that no output is unmuted without its stream, and no domain up without any.
    fn check_rest(&mut self) {
        let rig = &mut self.rig;
        for (dai, unit) in [("IT 41", "FU 41"), ("IT 21", "FU 21")] {
            if self.dais.iter().any(|name| name == dai)
                && !rig
                    .pcms
                    .get(&rig.dai_id(dai))
                    .is_some_and(|pcm| pcm.is_running)
            {
                assert_eq!(rig.peek(unit, fu::MUTE, 1), 1, "{unit} is open");
            }
        }
        let functions = rig.driver.peripheral().functions.iter().enumerate();
        let unused = functions.filter(|(index, _)| rig.pcms.keys().all(|id| id.0 != *index));
        let entities = unused.flat_map(|(_, function)| function.graph.entities());
        let domains = entities.filter(|entity| matches!(entity.kind, EntityKind::Pde(_)));
        for label in domains
            .map(|entity| entity.label.to_string())
            .collect::<Vec<_>>()
        {
            assert_eq!(rig.peek(&label, pde::ACTUAL_PS, 0), 3, "{label}");
        }
    }

    fn check_sound(&mut self) {
        let rig = &mut self.rig;
        for name in self.mixer.keys() {
            match (rig.control(name).role, &rig.control(name).kind) {
                (Role::Mute | Role::Pin | Role::MixerInput | Role::Selector, _) => rig.set(name, 1),
                (_, &ControlKind::Integer { max, db: Some(_) }) => rig.set(name, max),
                _ => {}
            }
        }
        rig.bus.command("jack headset entity=0x49");
        rig.wait_ms(600);
        // A reference stream, which is last, carries sound only beside playback.
        for name in self.dais.iter().filter(|name| *name != "OT 25") {
            let id = rig.dai_id(name);
            match rig.pcms.get(&id).map(|pcm| pcm.is_running) {
                Some(true) => {}
                Some(false) => rig.run_pcm(id).unwrap(),
                None => {
                    if let Some(rate) = rig.driver.rate_in_use(id.0, id.1) {
                        let format = *rig
                            .dai(name)
                            .formats
                            .iter()
                            .find(|format| format.rate == rate)
                            .unwrap();
                        rig.try_start_with(
                            name,
                            StreamParams {
                                format,
                                channels: 2,
                            },
                        )
                        .unwrap();
                    } else {
                        rig.start(name);
                    }
                }
            }
            rig.wait_ms(1);
            assert!(
                rig.flow(name)
                    .values()
                    .any(|frame| frame.iter().all(|&sample| sample != 0)),
                "{name} is silent"
            );
        }
        while let Some(&id) = rig.pcms.keys().next() {
            rig.close_pcm(id);
        }
        rig.idle();
        self.check_rest();
    }
}

#[test]
fn seeded_sequences_keep_every_invariant() {
    let number =
        |name, usual| std::env::var(name).map_or(usual, |text| text.parse::<u64>().unwrap());
    let (first, count) = (number("SEED", 0), number("SEQUENCES", 300));
    let mut peripherals = BOARDS.map(|name| Some(board(name)));
    let mut failed = Vec::new();
    for seed in first..first + count {
        let which = (seed % BOARDS.len() as u64) as usize;
        let mut sequence = Sequence::new(peripherals[which].take().unwrap(), seed);
        if panic::catch_unwind(panic::AssertUnwindSafe(|| sequence.run())).is_err() {
            let (story, log) = (&sequence.story, &sequence.rig.bus.log);
            eprintln!(
                "SEED={seed} on the {} board: {story:#?}\n{log:#?}",
                BOARDS[which]
            );
            if count == 1 {
                sequence.rig.bus.chip.write_trace(&mut Stderr).unwrap();
            }
            failed.push(seed);
        }
        peripherals[which] = Some(sequence.rig.driver.into_peripheral());
    }
    println!("sequences={count} failed={}", failed.len());
    assert_eq!(failed, []);
}

struct Stderr;

impl std::fmt::Write for Stderr {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        eprint!("{text}");
        Ok(())
    }
}
