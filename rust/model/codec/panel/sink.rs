// SPDX-License-Identifier: GPL-2.0

//! A display pin's own registers, and the monitor or receiver behind it.
//!
//! It reads ELDs and InfoFrames by itself, so that it shares no mistake with the driver.

use crate::codec::{nodes::Nodes, route::Route};
use alloc::{format, string::String, vec, vec::Vec};
use core::fmt::{self, Write};
use hda::fields::{EldByte, Event, PinSense, PowerState, Protection};
use hda::{Format, Node, StreamTag, Verb};

/// The sizes of the ELD buffer of a built-in sink, and of each packet buffer.
const ELD_BYTES: usize = 95;
const PACKET_BYTES: usize = 32;
const BUFFERS: usize = 4;
const SEND_ONCE: u8 = 0x80;
const KEEP_SENDING: u8 = 0xc0;

/// What one speaker or decoder gets: its name, its channels and their samples.
type Sound = (&'static str, usize, Vec<i32>);

/// What a reset clears.
#[derive(Default)]
struct Registers {
    index: u8,
    buffers: [[u8; PACKET_BYTES]; BUFFERS],
    controls: [u8; BUFFERS],
    /// The channel of each slot, if one has been set. Until then it is the slot's own number.
    slots: [Option<u8>; 8],
    /// The low byte of the content protection, and whether the video side has yet to decide.
    request: u8,
    deciding: bool,
    encrypted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Policy {
    Grant,
    Refuse,
    Wait,
}

pub(super) struct Sink {
    pub(super) address: u8,
    pub(super) pin: Node,
    /// Unsolicited responses to send, without their tag.
    pub(super) news: Vec<u32>,
    registers: Registers,
    /// The ELD, while something is plugged in.
    eld: Option<Vec<u8>>,
    /// How many more reads find the ELD being written (ELD-3).
    stalls: u32,
    policy: Policy,
    /// What the sink made of the last samples, and the frames and requests that it has refused.
    verdict: &'static str,
    refused: u64,
}

/// Makes the ELD of a built-in sink (ELD-6).
fn built_in(name: &str, speakers: u8, descriptors: &[[u8; 3]], display_port: bool) -> Vec<u8> {
    let mut eld = vec![0; 20];
    eld.extend(name.bytes().chain(descriptors.iter().flatten().copied()));
    (eld[0], eld[2], eld[4]) = (
        2 << 3,
        (eld.len() - 4).div_ceil(4) as u8,
        0x60 | name.len() as u8,
    );
    (eld[5], eld[7]) = (
        ((descriptors.len() as u8) << 4) | (u8::from(display_port) << 2) | 1,
        speakers,
    );
    eld.resize(ELD_BYTES, 0);
    eld
}

/// The speaker of each slot, with its bit in an ELD (MAP-1).
fn speakers(allocation: u8) -> [Option<(&'static str, u8)>; 8] {
    let (group, on) = (allocation >> 2, |is: bool, name, bit: u8| {
        is.then_some((name, bit))
    });
    let rear = matches!(group, 2..=4 | 7);
    [
        on(true, "FL", 0),
        on(true, "FR", 0),
        on(allocation & 1 != 0, "LFE", 1),
        on(allocation & 2 != 0, "FC", 2),
        on(rear, "RL", 3).or(on(matches!(group, 1 | 6), "RC", 4)),
        on(rear, "RR", 3),
        on(group == 3, "RC", 4)
            .or(on(group == 4, "RLC", 6))
            .or(on(group > 4, "FLC", 5)),
        on(group == 4, "RRC", 6).or(on(group > 4, "FRC", 5)),
    ]
}

fn require(condition: bool, otherwise: &'static str) -> Result<(), &'static str> {
    condition.then_some(()).ok_or(otherwise)
}

impl Sink {
    pub(super) fn new(address: u8, pin: Node) -> Self {
        let registers = Registers::default();
        Self {
            address,
            pin,
            news: Vec::new(),
            registers,
            eld: None,
            stalls: 0,
            policy: Policy::Grant,
            verdict: "nothing has come",
            refused: 0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.registers = Registers::default();
    }

    fn eld(&self, at: usize) -> u8 {
        self.eld
            .as_ref()
            .and_then(|eld| eld.get(at).copied())
            .unwrap_or(0)
    }

    /// Runs the words after `hdmi OUTPUT`, if they are a command.
    pub(super) fn command(&mut self, words: &[&str]) -> Option<()> {
        const RECEIVER: [[u8; 3]; 3] = [[0x0f, 0x7f, 0x07], [0x15, 0x07, 0x50], [0x67, 0x54, 0x00]];
        match *words {
            ["plug", kind, ref rest @ ..] if matches!(rest, [] | ["displayport"]) => {
                let digits = (0..kind.len())
                    .step_by(2)
                    .map(|at| u8::from_str_radix(kind.get(at..at + 2)?, 16).ok());
                self.eld = Some(match kind {
                    "monitor" => built_in("Monitor", 0x01, &[[0x09, 0x07, 0x01]], !rest.is_empty()),
                    "receiver" => built_in("Receiver", 0x4f, &RECEIVER, !rest.is_empty()),
                    _ if rest.is_empty() && kind.len() <= 512 => digits.collect::<Option<_>>()?,
                    _ => return None,
                });
                self.news.push(0b11);
                self.refused = 0;
            }
            ["unplug"] => self.news.extend(self.eld.take().map(|_| 0)),
            ["stall", reads] => self.stalls = reads.parse().ok()?,
            ["protection", "grant"] => self.policy = Policy::Grant,
            ["protection", "refuse"] => self.policy = Policy::Refuse,
            ["protection", "wait"] => self.policy = Policy::Wait,
            _ => return None,
        }
        self.decide();
        Some(())
    }

    /// Lets the video side answer a request, or change its mind (CP-3, CP-4).
    fn decide(&mut self) {
        let (request, has_hdcp) = (
            Protection(self.registers.request.into()),
            self.eld(5) & 1 != 0,
        );
        let encrypted = request.request() == 3 && has_hdcp && self.policy == Policy::Grant;
        let registers = &mut self.registers;
        if self.policy != Policy::Wait && (registers.deciding || registers.encrypted != encrypted) {
            (registers.deciding, registers.encrypted) = (false, encrypted);
            self.news.push(
                Event(1 | (u32::from(encrypted) << 1))
                    .with_subtag(request.subtag())
                    .0,
            );
        }
    }

    /// Answers a verb to the pin, with 0 if it is none of a display pin's own.
    pub(super) fn execute(&mut self, nodes: &Nodes, verb: Verb) -> u32 {
        let protects = nodes
            .description
            .widget(self.pin)
            .is_some_and(|pin| pin.caps().protection());
        let (present, registers) = (self.eld.is_some(), &mut self.registers);
        let (buffer, byte) = (
            usize::from(registers.index >> 5),
            usize::from(registers.index & 0x1f),
        );
        match verb {
            Verb::GetPinSense => {
                return PinSense(0).with_present(present).with_eld_valid(present).0
            }
            Verb::GetBufferSize(8) => return self.eld.as_ref().map_or(ELD_BYTES, Vec::len) as u32,
            Verb::GetBufferSize(buffer) if usize::from(buffer) < BUFFERS => {
                return PACKET_BYTES as u32 - 1
            }
            Verb::GetEld(_) if self.stalls > 0 => self.stalls -= 1,
            Verb::GetEld(at) => {
                return EldByte(0)
                    .with_valid(present)
                    .with_byte(self.eld(at.into()))
                    .0
            }
            Verb::GetPacketIndex => return registers.index.into(),
            Verb::SetPacketIndex(index) => registers.index = index,
            Verb::GetPacketByte | Verb::SetPacketByte(_) if buffer < BUFFERS => {
                registers.index =
                    (registers.index & 0xe0) | (registers.index.wrapping_add(1) & 0x1f);
                match verb {
                    Verb::SetPacketByte(new) => registers.buffers[buffer][byte] = new,
                    _ => return registers.buffers[buffer][byte].into(),
                }
                // A packet that changes while it is being sent goes out torn (DIP-2).
                self.refused += u64::from(registers.controls[buffer] != 0);
            }
            Verb::GetPacketControl if buffer < BUFFERS => return registers.controls[buffer].into(),
            Verb::SetPacketControl(control) if buffer < BUFFERS => {
                let control = control & KEEP_SENDING;
                registers.controls[buffer] = if control == SEND_ONCE { 0 } else { control };
            }
            Verb::GetSlot(slot) => {
                return ((registers.slots[usize::from(slot & 7)].unwrap_or(slot & 7) << 4)
                    | (slot & 7))
                    .into()
            }
            Verb::SetSlot(payload) => {
                registers.slots[usize::from(payload & 7)] = Some(payload >> 4)
            }
            Verb::GetProtection if protects => {
                return Protection(registers.request.into())
                    .with_ready(!registers.deciding)
                    .with_encrypted(registers.encrypted)
                    .0;
            }
            Verb::SetProtection(request) if protects => {
                if registers.deciding || Protection(request.into()).subtag() == 0 {
                    self.refused += 1;
                } else {
                    (registers.request, registers.deciding) = (request, true);
                    self.decide();
                }
            }
            _ => {}
        }
        0
    }

    /// Takes sample blocks, if the pin sends their stream, and returns what each speaker gets.
    pub(super) fn play(
        &mut self,
        nodes: &Nodes,
        tag: StreamTag,
        format: Format,
        samples: &[i32],
    ) -> Vec<Sound> {
        let is_sent = |route: &Route| {
            let converter = nodes.get(route.source);
            converter.stream.tag() == Some(tag)
                && converter.sic.enabled()
                && route.power == PowerState::D0
                && route.factors() != [0; 2]
        };
        let route = Route::to(nodes, self.pin).filter(is_sent);
        let Some(route) =
            route.filter(|_| self.eld.is_some() && nodes.get(self.pin).control.output())
        else {
            return Vec::new();
        };
        let outcome = self.receive(nodes, route.source, format, samples);
        self.verdict = outcome.as_ref().map_or_else(|&why| why, |_| "ok");
        self.refused += outcome
            .as_ref()
            .map_or(samples.len() as u64 / u64::from(format.channels()), |_| 0);
        outcome.unwrap_or_default()
    }

    /// Returns the channel count and the allocation in the audio InfoFrame (DIP-3 to DIP-5).
    fn info_frame(&self, vendor: u32) -> Result<(u32, u8), &'static str> {
        let (packet, display_port) = (&self.registers.buffers[0], (self.eld(5) >> 2) & 3 == 1);
        require(
            self.registers.controls[0] == KEEP_SENDING,
            "no InfoFrame is sent",
        )?;
        let header = if display_port {
            [0x84, 0x1b, 0x44]
        } else {
            [0x84, 0x01, 0x0a]
        };
        require(packet[..3] == header, "the InfoFrame has the wrong header")?;
        let has_checksum = !display_port || vendor >> 16 == 0x10de;
        let sum = packet[..14]
            .iter()
            .fold(0u8, |sum, &byte| sum.wrapping_add(byte));
        require(
            !has_checksum || sum == 0,
            "the InfoFrame has a bad checksum",
        )?;
        let data = &packet[3 + usize::from(has_checksum)..];
        require(data[3] < 0x20, "the allocation is not known")?;
        Ok((u32::from(data[0] & 7) + 1, data[3]))
    }

    /// Whether a descriptor has the rate, and for PCM the width and the channels (ELD-1, ELD-5).
    fn takes(&self, format: Format) -> bool {
        const RATES: [u32; 7] = [32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
        let start = 20 + usize::from(self.eld(4) & 0x1f);
        let own = (0..usize::from(self.eld(5) >> 4))
            .map(|n| [0, 1, 2].map(|at| self.eld(start + 3 * n + at)));
        let rate = RATES.iter().position(|&rate| rate == format.rate());
        own.chain([[0x09, 0x07, 0x01]])
            .any(|[first, rates, widths]| {
                let is_pcm = (first >> 3) & 0xf == 1;
                let fits = (widths << 1) & (1 << format.width() as u8) != 0
                    && format.channels() <= u32::from(first & 7) + 1;
                rate.is_some_and(|rate| rates & (1 << rate) != 0)
                    && is_pcm == format.is_pcm()
                    && (fits || !is_pcm)
            })
    }

    fn receive(
        &self,
        nodes: &Nodes,
        converter: Node,
        format: Format,
        samples: &[i32],
    ) -> Result<Vec<Sound>, &'static str> {
        let (registers, vendor) = (nodes.get(converter), nodes.description.vendor);
        let format = format.with_pcm(!registers.sic.non_audio());
        require(
            registers.format == format.word(),
            "the converter has another format",
        )?;
        require(self.takes(format), "the sink does not take the format")?;
        let (count, allocation) = self.info_frame(vendor)?;
        let speakers = speakers(allocation);
        require(
            count as usize == speakers.iter().flatten().count(),
            "the InfoFrame's count is not its allocation's",
        )?;
        require(
            count == nodes.answer(converter, Verb::GetChannelCount) + 1,
            "the converter sends another count of channels",
        )?;
        let high_bit_rate = !format.is_pcm() && format.channels() == 8;
        require(
            nodes.get(self.pin).control.packet_type() == 3 * u8::from(high_bit_rate),
            "the packets are of the wrong type",
        )?;
        let is_haswell = (0x8086_2807..0x8086_2880).contains(&vendor);
        require(
            !is_haswell || registers.sic.coding_type() == high_bit_rate.into(),
            "the coding type is wrong",
        )?;

        let channels = format.channels() as usize;
        let channel = |slot: usize| self.registers.slots[slot].map_or(slot, usize::from);
        if !format.is_pcm() {
            require(
                (0..channels).all(|slot| slot < 8 && channel(slot) == slot),
                "the bitstream is out of order",
            )?;
            return Ok(vec![("bitstream", channels, samples.into())]);
        }
        let has = |bit: u8| bit == 0 || self.eld(7) == 0 || self.eld(7) & (1 << bit) != 0;
        let sounds = speakers
            .into_iter()
            .enumerate()
            .filter_map(|(slot, speaker)| {
                let ((name, _), channel) =
                    (speaker.filter(|speaker| has(speaker.1))?, channel(slot));
                let own = samples
                    .chunks_exact(channels)
                    .map(|block| block.get(channel).copied().unwrap_or(0));
                Some((name, 1, own.collect()))
            });
        Ok(sounds.collect())
    }

    pub(super) fn write_state(&self, number: usize, out: &mut dyn Write) -> fmt::Result {
        let hex =
            |bytes: &[u8]| Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).join(" ");
        let yes = |condition| String::from(if condition { "yes" } else { "no" });
        let slots = [0, 1, 2, 3, 4, 5, 6, 7]
            .map(|slot| (self.registers.slots[usize::from(slot)].unwrap_or(slot) << 4) | slot);
        let values = [
            ("pin", format!("{:#04x}", self.pin.0)),
            ("plugged", yes(self.eld.is_some())),
            ("infoframe", hex(&self.registers.buffers[0][..14])),
            ("slots", hex(&slots)),
            ("encrypted", yes(self.registers.encrypted)),
            ("verdict", self.verdict.into()),
            ("refused", format!("{}", self.refused)),
        ];
        values
            .iter()
            .try_for_each(|(name, value)| writeln!(out, "hdmi{number}.{name} {value}"))
    }
}
