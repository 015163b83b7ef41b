// SPDX-License-Identifier: GPL-2.0

//! What each round does. It follows from the seed alone, never from what happened.

use crate::board::{Accessory, Path, Setting};
use fastrand::Rng;

/// What the user does while the fault is in force.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Activity {
    Nothing,
    Mix(Path, Setting),
    Plug(Accessory),
    /// Closes the stream if it is open, and opens it.
    Restart(Path),
    Suspend,
    /// Unbinds the driver with the streams and the mixer open, and binds it again.
    Rebind,
}

/// The state of the firmware files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Files {
    Whole,
    Missing,
    Cut,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Round {
    /// The streams that run when the fault strikes.
    pub(crate) streams: Vec<Path>,
    /// Whether to wait for the bus clock to stop first.
    pub(crate) asleep: bool,
    pub(crate) files: Files,
    pub(crate) fault: String,
    pub(crate) activity: Activity,
    /// The command that ends the fault, if it does not end by itself.
    pub(crate) cure: Option<&'static str>,
    /// A path that the fault touched, to be checked whether or not it was running.
    pub(crate) witness: Path,
    pub(crate) check_buttons: bool,
}

impl Round {
    /// Fits the round to one of Linux's own cards, which have no PCM for the amplifier and no S/PDIF.
    /// The amplifier still gets its faults, while the headphones play in its place.
    pub(crate) fn for_stock_card(mut self) -> Option<Self> {
        let mut paths: Vec<_> = self.streams.iter_mut().chain([&mut self.witness]).collect();
        if let Activity::Mix(path, _) | Activity::Restart(path) = &mut self.activity {
            paths.push(path);
        }
        for path in paths.into_iter().filter(|path| **path == Path::Speaker) {
            *path = Path::Headphone;
        }
        (self.witness != Path::Spdif).then_some(self)
    }
}

const CLEAR: Option<&str> = Some("fault clear peripheral=0");

pub(crate) struct Plan {
    random: Rng,
    streams: Vec<Path>,
}

impl Plan {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            streams: vec![Path::Speaker],
        }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    fn mix(&mut self, path: Path) -> Activity {
        let setting = Setting {
            steps: [(); 2].map(|()| self.random.i32(path.steps())),
            on: [(); 2].map(|()| self.random.u8(..8) > 0),
        };
        Activity::Mix(path, setting)
    }

    fn plug(&mut self) -> Activity {
        use Accessory::*;
        Activity::Plug(self.pick(&[Headset, Headset, Headset, Headphone, Unknown, None]))
    }

    fn activity(&mut self, path: Path) -> Activity {
        match self.random.u8(..100) {
            0..=39 => self.mix(path),
            40..=59 => self.plug(),
            60..=74 => Activity::Restart(path),
            75..=78 => Activity::Suspend,
            79..=80 => Activity::Rebind,
            _ => Activity::Nothing,
        }
    }

    /// Opens or closes a stream now and then, so that every combination comes up.
    fn vary_streams(&mut self) {
        if self.random.u8(..3) == 0 {
            let path = self.pick(&Path::SDCA);
            match self.streams.iter().position(|&open| open == path) {
                Some(at) => _ = self.streams.remove(at),
                None => self.streams.push(path),
            }
        }
    }

    /// Picks the fault, and the activity if only one would meet it.
    fn fault(&mut self, round: &mut Round) {
        let path = round.witness;
        let function = format!("function={}", path.function());
        let fault = match self.random.u8(..100) {
            0..=21 => format!("status {} {function}", self.random.u8(..8)),
            22..=31 => format!("reset {function}"),
            32..=34 => "reset".into(),
            35..=38 => "soft-reset".into(),
            39..=42 => "bus-reset".into(),
            43..=45 => format!("power-loss {}ms", self.random.u8(..50)),
            46..=48 => format!("detach {}ms", self.random.u16(..300)),
            49..=50 => {
                round.activity = self.plug();
                "lost-masks".into()
            }
            51..=53 => format!("storm {}", self.random.u8(1..40)),
            54..=58 => {
                round.witness = Path::Headphone;
                format!("bounce {}", self.random.u8(1..6))
            }
            59..=65 => {
                let (what, path) = match self.random.u8(..4) {
                    0 => ("busy", path),
                    1 => ("power", path),
                    2 => ("clock", self.pick(&[Path::Speaker, Path::Microphone])),
                    _ => ("algorithm", Path::Microphone),
                };
                (round.witness, round.activity, round.cure) =
                    (path, Activity::Restart(path), CLEAR);
                format!("stuck {what} function={}", path.function())
            }
            66..=79 => {
                if round.activity == Activity::Nothing {
                    round.activity = self.mix(path);
                }
                round.cure = CLEAR;
                let refusal = self.pick(&["ignore", "ignore", "fail", "fail", "defer"]);
                format!("{refusal} {}", self.random.u8(1..6))
            }
            80..=83 => self.pick(&["clash", "parity"]).into(),
            84..=89 => {
                round.check_buttons = true;
                let faults = [
                    "ump-offset",
                    "ump-length",
                    "hid-oversize",
                    "status 4 function=4",
                    "reset function=4",
                ];
                self.pick(&faults).into()
            }
            90..=92 => {
                round.files = self.pick(&[Files::Whole, Files::Missing, Files::Cut]);
                round.witness = Path::Speaker;
                "firmware-lost".into()
            }
            93..=95 => {
                (round.activity, round.cure) = (Activity::Suspend, CLEAR);
                format!("sleep-power-loss {}ms", self.random.u16(..300))
            }
            96 => {
                (round.asleep, round.activity, round.cure) = (true, self.plug(), CLEAR);
                "wake-reset".into()
            }
            _ => {
                round.witness = Path::Spdif;
                let fault = self.pick(&["silent", "hang", "reset"]);
                round.cure = (fault == "silent").then_some("fault codec clear");
                format!("codec {fault}")
            }
        };
        round.fault = format!("fault {fault}");
    }
}

impl Iterator for Plan {
    type Item = Round;

    fn next(&mut self) -> Option<Round> {
        self.vary_streams();
        let witness = self.pick(&Path::SDCA);
        let mut round = Round {
            streams: Vec::new(),
            asleep: self.random.u8(..50) == 0,
            files: Files::Whole,
            fault: String::new(),
            activity: self.activity(witness),
            cure: None,
            witness,
            check_buttons: false,
        };
        self.fault(&mut round);
        if !round.asleep {
            round.streams.clone_from(&self.streams);
            if round.witness == Path::Spdif && self.random.bool() {
                round.streams.push(Path::Spdif);
            }
        }
        Some(round)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_gives_the_same_rounds_every_time() {
        assert!(Plan::new(7).take(200).eq(Plan::new(7).take(200)));
        assert!(Plan::new(7).take(200).ne(Plan::new(8).take(200)));
    }
}
