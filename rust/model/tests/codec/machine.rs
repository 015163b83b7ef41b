// SPDX-License-Identifier: GPL-2.0

//! The logic of `sdca_hda` on a codec of a panel.

use super::TAG;
use hda::{Command, Direction, Format, Node, Polarity, Verb, Verbs, Width};
use hda_codec::{Codec, Error, Limits, PcmKind, Value};
use model::codec::panel::Panel;

const CODECS: &str = include_str!("../../../../tools/boards/codecs.txt");

/// The built-in analogue codec or display codec, with some text replaced.
pub(crate) fn built_in(display: bool, changes: &[(&str, &str)]) -> String {
    let (analogue, rest) = CODECS.split_at(CODECS.rfind("Codec:").unwrap());
    let text = String::from(if display { rest } else { analogue });
    changes.iter().fold(text, |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    })
}

pub(crate) struct Bus(pub(crate) Panel);

impl Verbs for Bus {
    fn send(&mut self, node: Node, verb: Verb) -> Option<u32> {
        let codec = self.0.link().codecs().next()?.address;
        self.0.verb(Command { codec, node, verb }.encode())
    }

    fn sleep(&mut self, _millis: u32) {}
}

pub(crate) struct Machine {
    pub(crate) bus: Bus,
    pub(crate) codec: Codec,
}

impl Machine {
    pub(crate) fn new(dump: &str) -> Self {
        let mut bus = Bus(Panel::from_dump(dump.as_bytes()).unwrap());
        let mut codec = Codec::new(&mut bus, Node(1), Polarity::Current).unwrap();
        codec.restore(&mut bus).unwrap();
        Self { bus, codec }
    }

    /// Gives the hardware a command, and the driver what follows from it.
    pub(crate) fn apply(&mut self, line: &str) {
        self.bus.0.command(line).unwrap();
        while let Some((_, event)) = self.bus.0.unsolicited() {
            self.codec.unsolicited(&mut self.bus, event).unwrap();
        }
    }

    pub(crate) fn state(&self, name: &str) -> String {
        let mut text = String::new();
        self.bus.0.write_state(&mut text).unwrap();
        let value = text
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        value.unwrap_or_default().into()
    }

    pub(crate) fn control(&self, name: &str) -> usize {
        self.codec
            .controls()
            .position(|control| &*control.name == name)
            .expect(name)
    }

    pub(crate) fn put(&mut self, name: &str, value: Value<'_>) -> Result<bool, Error> {
        let control = self.control(name);
        self.codec.put(&mut self.bus, control, value)
    }

    pub(crate) fn set(&mut self, name: &str, numbers: &[u8]) {
        let value = std::array::from_fn(|at| numbers.get(at).copied().unwrap_or(0));
        self.put(name, Value::Numbers(value)).unwrap();
        self.apply("record stop");
    }

    pub(crate) fn open(&mut self, kind: PcmKind) -> Result<Limits, Error> {
        let pcm = self.codec.pcms().iter().position(|pcm| pcm.kind == kind);
        self.codec.open(pcm.unwrap(), Direction::Output)
    }

    /// Starts 16 bits at 48 kHz on the first PCM.
    pub(crate) fn start(&mut self, direction: Direction, channels: u32) -> Result<Format, Error> {
        let format = Format::new(48_000, Width::Bits16, channels).unwrap();
        self.codec
            .start(&mut self.bus, 0, direction, TAG, format)
            .map(|_| format)
    }

    /// Plays a block in which channel n is n + 1. Returns what each terminal got, as in `0x09:1,2`.
    pub(crate) fn hear(&mut self, format: Format) -> String {
        self.apply("record start");
        let block = Vec::from_iter((1..=format.channels() as i32).map(|n| n << 24));
        self.bus.0.play(TAG, format, &block);
        let mut takes = String::new();
        self.bus.0.write_takes(&mut takes).unwrap();
        let describe = |(index, line): (usize, &str)| {
            let mut bytes = [0; 32];
            let len = self
                .bus
                .0
                .read_samples((index as u64) << 32, &mut bytes)
                .unwrap();
            let samples =
                Vec::from_iter(bytes[..len].chunks(4).map(|sample| sample[3].to_string()));
            let name = line
                .split(' ')
                .skip(6)
                .find(|word| !word.starts_with("hdmi"));
            format!("{}:{}", name.unwrap(), samples.join(","))
        };
        Vec::from_iter(takes.lines().enumerate().map(describe)).join(" ")
    }

    pub(crate) fn plugged(&self) -> Vec<&str> {
        self.codec
            .jacks()
            .filter(|jack| jack.plugged)
            .map(|jack| jack.name)
            .collect()
    }
}
