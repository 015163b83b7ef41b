// SPDX-License-Identifier: GPL-2.0

//! The SoundWire side of a virtual machine, as every platform has it.
//!
//! A controller sends commands to [`Hardware::board`] and moves samples with [`Hardware::play`] and
//! [`Hardware::capture`]. The other methods are what the files behind `sdcactl virt` do.

use crate::{
    card::{Air, Layout},
    codec,
    peripheral::{ActionError, Block, Board, Counters, Status, TerminalId, Time, Transport},
    scenario::{Action, Command, Fault, Target},
};
use core::fmt::{self, Display, Write};
use fallible::{AllocError, Vec};
use sdca::graph::{Peripheral, PortDirection};

/// The peripherals of a machine, and the air around them.
pub struct Hardware {
    /// The peripherals.
    pub board: Board,
    /// What their transducers hear and say.
    pub air: Air,
    /// Whether the peripherals are kept from showing in a Ping, until the command `start`.
    pub held: bool,
    /// The PCM device number that a stock card gives each streaming terminal of each peripheral.
    devices: Vec<(usize, TerminalId, u8)>,
}

/// A block of a stream, at a data port of a manager.
#[derive(Clone, Copy, Debug)]
pub struct PortBlock {
    /// The manager's link.
    pub link: u8,
    /// The port's settings in each bank, or `None` where it is disabled.
    pub transport: [Option<Transport>; 2],
    /// Frames a second.
    pub rate: u32,
    /// Samples a frame.
    pub channels: usize,
    /// How many frames of the stream came before.
    pub position: u64,
}

/// A command was refused. The reason has been written as its reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refused;

fn refuse(reply: &mut dyn Write, reason: impl Display) -> Refused {
    // The refusal stands even if there is no memory for its reason.
    let _ = write!(reply, "{reason}");
    Refused
}

/// Deals with what [`Hardware::command`] returns, on a machine that has no S/PDIF codec.
pub fn without_codec(
    command: Option<codec::Command>,
    reply: &mut dyn Write,
) -> Result<(), Refused> {
    match command {
        None | Some(codec::Command::Heal) => Ok(()),
        Some(_) => Err(refuse(reply, "only PLATFORM=virt has an S/PDIF codec")),
    }
}

/// Writes the line of the status that says whether a link's clock runs.
pub fn write_clock(out: &mut dyn Write, link: u8, is_stopped: bool) -> fmt::Result {
    let clock = if is_stopped { "stopped" } else { "running" };
    writeln!(out, "link{link}.clock {clock}")
}

/// Describes the card of a machine that leaves making it to Linux. Only user space can see which of
/// the table's PCMs that card has, and under which numbers and names.
pub fn write_stock_card(out: &mut dyn Write, layout: &Layout) -> fmt::Result {
    writeln!(out, "card stock")?;
    layout.describe(out, &|_| false)
}

impl Hardware {
    /// Powers on the peripherals that `layout` was made from.
    #[inline(never)]
    pub fn new(
        peripherals: &[Peripheral],
        layout: &Layout,
        held: bool,
    ) -> Result<Self, AllocError> {
        let devices = layout.streams().map(|(pcm, part, dai)| {
            let terminal = TerminalId {
                function: part.component.number,
                entity: dai.entity,
            };
            (part.peripheral, terminal, pcm.role.stock_device())
        });
        Ok(Self {
            board: Board::new(peripherals)?,
            air: Air::new(layout)?,
            held,
            devices: Vec::collect(devices)?,
        })
    }

    /// Returns the Ping of a link, and whether a peripheral wants its clock back.
    pub fn lines(&self, link: u8) -> ([Status; 12], bool) {
        match self.held {
            true => Default::default(),
            false => (self.board.ping(link), self.board.wants_wake(link)),
        }
    }

    /// Returns the block as a peripheral meets it and its PCM device, if one of its ports faces it.
    fn facing(
        &self,
        peripheral: usize,
        port: &PortBlock,
        direction: PortDirection,
    ) -> Option<(Block, u8)> {
        let device = self.board.devices().get(peripheral)?;
        if device.adr().link() != port.link {
            return None;
        }
        let terminal = device.terminal_facing(&port.transport, direction)?;
        let mut devices = self.devices.iter();
        let &(_, _, pcm) = devices.find(|&&(at, id, _)| (at, id) == (peripheral, terminal))?;
        let block = Block {
            terminal,
            rate: port.rate,
            channels: port.channels,
            position: port.position,
        };
        Some((block, pcm))
    }

    /// Sends samples from a port of a manager to every peripheral that listens in its bit slots.
    pub fn play(&mut self, port: &PortBlock, samples: &[i32]) -> Result<(), AllocError> {
        for at in 0..self.board.devices().len() {
            if let Some((block, pcm)) = self.facing(at, port, PortDirection::Sink) {
                let air = &mut self.air.around(at, pcm);
                self.board.devices_mut()[at].play(&block, samples, air)?;
            }
        }
        Ok(())
    }

    /// Takes what a peripheral sends in the bit slots of a port of a manager, or else silence.
    pub fn capture(&mut self, port: &PortBlock, samples: &mut [i32]) -> Result<(), AllocError> {
        samples.fill(0);
        for at in 0..self.board.devices().len() {
            if let Some((block, pcm)) = self.facing(at, port, PortDirection::Source) {
                let air = &mut self.air.around(at, pcm);
                return self.board.devices_mut()[at].capture(&block, samples, air);
            }
        }
        Ok(())
    }

    /// Runs one command, and returns what the machine's S/PDIF codec has to do for it.
    pub fn command(
        &mut self,
        now: Time,
        line: &[u8],
        reply: &mut dyn Write,
    ) -> Result<Option<codec::Command>, Refused> {
        let line = core::str::from_utf8(line).map_err(|_| refuse(reply, "a command must be UTF-8"));
        let line = line?.trim();
        if line == "start" {
            self.held = false;
            return Ok(None);
        }
        if Air::takes_command(line) {
            self.air
                .command(line)
                .map_err(|error| refuse(reply, error))?;
            return Ok(None);
        }
        match Command::parse(line).map_err(|error| refuse(reply, error))? {
            Command::Peripheral(target, action) => {
                let clears_all =
                    action == Action::Fault(Fault::Clear) && target == Target::default();
                match self.board.apply(now, target, &action) {
                    Ok(()) => {}
                    // A machine with no peripheral still has its codec to clear.
                    Err(ActionError::NoPeripheral) if clears_all => {}
                    Err(error) => return Err(refuse(reply, error)),
                }
                Ok(clears_all.then_some(codec::Command::Heal))
            }
            Command::Codec(command) => Ok(Some(command)),
            Command::ClearRecords => {
                self.board.clear_records();
                Ok(None)
            }
        }
    }

    /// Appends samples to the feed that the last `feed` command began.
    pub fn feed(&mut self, bytes: &[u8], reply: &mut dyn Write) -> Result<(), Refused> {
        let done = self.air.extend_feed(bytes);
        done.map_err(|error| refuse(reply, error))
    }

    /// Writes how many bus commands were sent, and how much of them the checker has judged.
    pub fn write_counters(&self, out: &mut dyn Write) -> fmt::Result {
        let Counters {
            reads,
            writes,
            page_writes,
            page_changes,
            ignored,
            failed,
        } = self.board.counters();
        writeln!(out, "commands {}", reads.saturating_add(writes))?;
        writeln!(out, "reads {reads}\nwrites {writes}")?;
        writeln!(
            out,
            "page-writes {page_writes}\npage-changes {page_changes}"
        )?;
        writeln!(out, "ignored {ignored}\nfailed {failed}")?;
        let coverage = self.board.coverage();
        let tallies = [
            ("channel-changes", coverage.channel_changes),
            ("control-accesses", coverage.control_accesses),
        ];
        tallies.iter().try_for_each(|(name, tally)| {
            writeln!(
                out,
                "{name}-checked {}\n{name}-excused {}",
                tally.checked, tally.excused
            )
        })
    }

    /// Lists the takes of the recording, one a line.
    pub fn write_takes(&self, out: &mut dyn Write) -> fmt::Result {
        self.air.takes().try_for_each(|(take, terminal)| {
            let extent = if take.is_complete() { "whole" } else { "cut" };
            write!(out, "{} {} {} ", take.device, take.rate, take.channels)?;
            writeln!(out, "{} {} {extent} {terminal}", take.frames, take.peak)
        })
    }

    /// Reads the samples of a take, whose place in the list is the upper half of the offset.
    ///
    /// Returns how many bytes it stored, or `None` if there is no such take.
    pub fn read_samples(&self, offset: u64, out: &mut [u8]) -> Option<usize> {
        let (take, _) = self.air.takes().nth((offset >> 32) as usize)?;
        Some(take.read(offset as u32 as usize, out))
    }
}
