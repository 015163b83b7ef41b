// SPDX-License-Identifier: GPL-2.0

//! SoundWire commands, as the bus carries them.

/// The answer to a command. When several devices answer, the greatest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Response {
    /// Command_Ignored: nobody took it.
    Ignored,
    /// Command_OK.
    Ok,
    /// Command_Failed.
    Failed,
}

/// What a device number shows in a Ping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    /// No device has the number.
    #[default]
    Unattached,
    /// A device has it.
    Attached,
    /// A device has it, and an interrupt.
    Alert,
}

/// The bytes of a message, one command each, at rising addresses.
#[derive(Debug)]
pub enum Data<'a> {
    /// Where to put the bytes read.
    Read(&'a mut [u8]),
    /// The bytes to write.
    Write(&'a [u8]),
}

/// A run of commands, as `struct sdw_msg` holds it.
#[derive(Debug)]
pub struct Message<'a> {
    /// The device number: 0 to 11, or 15 for all.
    pub device: u8,
    /// The address; bit 15 brings in the page registers.
    pub address: u16,
    /// AddrPage1 and AddrPage2, to write first: two more commands.
    pub page: Option<[u8; 2]>,
    /// The bytes.
    pub data: Data<'a>,
}

/// Where in the frame a data port of the manager puts its samples, or looks for them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Transport {
    /// The data lane.
    pub lane: u8,
    /// The first column.
    pub hstart: u8,
    /// The last column.
    pub hstop: u8,
    /// How many bits of those columns come before the first sample.
    pub offset: u16,
    /// How many bits of the bus pass from one sample to the next.
    pub sample_interval: u16,
    /// The bits in a sample.
    pub word_length: u8,
}

pub(super) const BROADCAST: u8 = 15;
pub(super) const PAGED: u16 = 1 << 15;
pub(super) const ADDR_PAGE1: u16 = 0x48;
pub(super) const ADDR_PAGE2: u16 = 0x49;

/// One command.
#[derive(Clone, Copy)]
pub(super) struct Command {
    pub(super) device: u8,
    pub(super) address: u16,
    /// The byte to write, or `None` to read.
    pub(super) write: Option<u8>,
}

/// The byte that a command read, or why it was not done.
pub(super) type Reply = Result<u8, Response>;

pub(super) fn response(reply: Reply) -> Response {
    reply.err().unwrap_or(Response::Ok)
}

impl<'a> Message<'a> {
    /// Addresses a message as Linux does: everything from 0x8000 up is paged. The bytes must lie
    /// within one page of 32 KiB.
    pub fn at(device: u8, address: u32, data: Data<'a>) -> Self {
        let paged = address >= u32::from(PAGED);
        Self {
            device,
            address: address as u16 | if paged { PAGED } else { 0 },
            page: paged.then_some([(address >> 23) as u8, (address >> 15) as u8]),
            data,
        }
    }

    /// Sends each command in turn, stopping at the first that is not answered OK.
    pub(super) fn run(self, send: &mut dyn FnMut(Command) -> Reply) -> Response {
        let device = self.device;
        let mut send = |address, write| {
            send(Command {
                device,
                address,
                write,
            })
        };
        let addresses = core::iter::successors(Some(self.address), |at| Some(at.wrapping_add(1)));
        let all = || {
            if let Some([page1, page2]) = self.page {
                send(ADDR_PAGE1, Some(page1))?;
                send(ADDR_PAGE2, Some(page2))?;
            }
            match self.data {
                Data::Read(bytes) => {
                    for (address, byte) in addresses.zip(bytes) {
                        *byte = send(address, None)?;
                    }
                }
                Data::Write(bytes) => {
                    for (address, byte) in addresses.zip(bytes) {
                        send(address, Some(*byte))?;
                    }
                }
            }
            Ok(0)
        };
        response(all())
    }
}

/// Bus commands since the records were last cleared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Read commands.
    pub reads: u64,
    /// Write commands, those to the page registers included.
    pub writes: u64,
    /// Writes to the page registers.
    pub page_writes: u64,
    /// Writes to the page registers that changed them.
    pub page_changes: u64,
    /// Commands answered Ignored.
    pub ignored: u64,
    /// Commands answered Failed.
    pub failed: u64,
}

impl Counters {
    pub(super) fn count(&mut self, command: Command, reply: Reply) {
        let write = command.write.is_some();
        self.reads += u64::from(!write);
        self.writes += u64::from(write);
        self.page_writes += u64::from(write && matches!(command.address, ADDR_PAGE1 | ADDR_PAGE2));
        self.ignored += u64::from(reply == Err(Response::Ignored));
        self.failed += u64::from(reply == Err(Response::Failed));
    }
}
