// SPDX-License-Identifier: GPL-2.0

//! Which speaker each of a sink's eight slots feeds, and the InfoFrame that says so.

// The positions, as `SNDRV_CHMAP_*`.
const FL: u8 = 3;
const FR: u8 = 4;
const RL: u8 = 5;
const RR: u8 = 6;
const FC: u8 = 7;
const LFE: u8 = 8;
const RC: u8 = 11;
const FLC: u8 = 12;
const FRC: u8 = 13;
const RLC: u8 = 14;
const RRC: u8 = 15;

/// The first speaker of each bit of an ELD's byte 7.
const ELD_SPEAKERS: [u8; 7] = [FL, LFE, FC, RL, RC, FLC, RLC];

/// The position of each channel or slot, or 0 where there is none.
pub(crate) type Map = [u8; 8];

/// The code of a set of speakers (MAP-1).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Allocation(u8);

impl Allocation {
    /// Every allocation, with the usual ones first (MAP-2).
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        const USUAL: [u8; 9] = [0x00, 0x01, 0x02, 0x08, 0x09, 0x0a, 0x0b, 0x0f, 0x13];
        let rest = (0..0x20).filter(|code| !USUAL.contains(code));
        USUAL.into_iter().chain(rest).map(Self)
    }

    /// The allocation for so many channels, on a sink with these bits for its speakers (MAP-2).
    pub(crate) fn choose(channels: usize, speakers: u8) -> Self {
        let fitting = || Self::all().filter(|all| all.channels() == channels);
        let best = fitting().find(|allocation| allocation.fits(speakers));
        best.or_else(|| fitting().next()).unwrap_or(Self(0))
    }

    /// The allocation that has just the speakers of `map`, each once (MAP-4).
    pub(crate) fn of(map: Map) -> Option<Self> {
        let count = map.iter().filter(|&&position| position != 0).count();
        Self::all().find(|all| all.channels() == count && all.speakers().all(|s| map.contains(&s)))
    }

    /// The speaker of each slot.
    fn slots(self) -> Map {
        let [a, b, c, d] = match self.0 >> 2 {
            0 => [0; 4],
            1 => [RC, 0, 0, 0],
            2 => [RL, RR, 0, 0],
            3 => [RL, RR, RC, 0],
            4 => [RL, RR, RLC, RRC],
            5 => [0, 0, FLC, FRC],
            6 => [RC, 0, FLC, FRC],
            _ => [RL, RR, FLC, FRC],
        };
        let when = |bit: u8, speaker| if self.0 & bit != 0 { speaker } else { 0 };
        [FL, FR, when(1, LFE), when(2, FC), a, b, c, d]
    }

    /// Its speakers, in the order of their slots.
    pub(crate) fn speakers(self) -> impl Iterator<Item = u8> {
        self.slots().into_iter().filter(|&speaker| speaker != 0)
    }

    pub(crate) fn channels(self) -> usize {
        self.speakers().count()
    }

    /// Whether a sink has all of its speakers. Every sink has the front pair.
    pub(crate) fn fits(self, speakers: u8) -> bool {
        let mut bits = (0..8).zip(ELD_SPEAKERS).skip(1);
        bits.all(|(bit, speaker)| speakers & (1 << bit) != 0 || !self.slots().contains(&speaker))
    }

    /// The order of its speakers in a stream, unless the user chooses another (MAP-3).
    pub(crate) fn map(self) -> Map {
        match self.0 {
            0x03 => [FL, FR, FC, LFE, 0, 0, 0, 0],
            0x0b => [FL, FR, RL, RR, FC, LFE, 0, 0],
            0x13 => [FL, FR, RLC, RRC, FC, LFE, RL, RR],
            _ => {
                let mut map = Map::default();
                (map.iter_mut().zip(self.speakers())).for_each(|(place, speaker)| *place = speaker);
                map
            }
        }
    }

    /// The channel of `map` that each slot carries, if any.
    pub(crate) fn channels_of_slots(self, map: Map) -> [Option<usize>; 8] {
        (self.slots()).map(|speaker| map.iter().position(|&p| p == speaker && speaker != 0))
    }

    /// The audio InfoFrame, which leaves all but the channels to the stream (DIP-3, DIP-4, DIP-5).
    pub(crate) fn info_frame(self, display_port: bool, with_checksum: bool) -> [u8; 14] {
        let mut packet = [0; 14];
        packet[..3].copy_from_slice(match display_port {
            true => &[0x84, 0x1b, 0x44],
            false => &[0x84, 0x01, 0x0a],
        });
        let data = 3 + usize::from(with_checksum);
        (packet[data], packet[data + 3]) = (self.channels() as u8 - 1, self.0);
        if with_checksum {
            packet[3] = packet.iter().fold(0, |sum, &byte| sum.wrapping_sub(byte));
        }
        packet
    }
}
