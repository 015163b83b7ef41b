// SPDX-License-Identifier: GPL-2.0

//! The SoundWire side of a device: its control port and its data ports.

use super::{
    bus::{Reply, Response, Transport, ADDR_PAGE1, ADDR_PAGE2, PAGED},
    node::Node,
};
use core::fmt;
use fallible::{AllocError, Vec};
use sdca::graph::{self, Adr, PortDirection};

pub(super) const DP0_INT: u32 = 0x00;
pub(super) const INT1: u32 = 0x40;
const INT_MASK1: u32 = 0x41;
const INT2: u32 = 0x42;
const INT3: u32 = 0x43;
pub(super) const CTRL: u32 = 0x44;
const SYSTEM_CTRL: u32 = 0x45;
pub(super) const DEV_NUMBER: u32 = 0x46;
const PAGE1: u32 = ADDR_PAGE1 as u32;
const PAGE2: u32 = ADDR_PAGE2 as u32;
pub(super) const COMMIT: u32 = 0x4c;
pub(super) const CLOCK_BASE: u32 = 0x4d;
pub(super) const DEV_ID: u32 = 0x50;
const DEV_ID_LAST: u32 = 0x55;
pub(super) const SDCA_INT: u32 = 0x58;
pub(super) const SDCA_INT_LAST: u32 = 0x5b;
pub(super) const SDCA_MASK: u32 = 0x5c;
pub(super) const SDCA_MASK_LAST: u32 = 0x5f;
pub(super) const FRAME_CTRL: [u32; 2] = [0x60, 0x70];
pub(super) const CLOCK_SCALE: [u32; 2] = [0x62, 0x72];

/// In DP0_INT.
pub(super) const SDCA_CASCADE: u8 = 1 << 3;
/// In INT1.
pub(super) const PARITY: u8 = 1 << 0;
pub(super) const BUS_CLASH: u8 = 1 << 1;
/// In CTRL, when written.
pub(super) const CLOCK_STOP_NOW: u8 = 1 << 1;
pub(super) const FORCE_RESET: u8 = 1 << 7;
/// In CTRL, when read.
const CURRENT_BANK_SHIFT: u32 = 6;

/// Each data port has this much address space, and the control port too.
pub(super) const PORT_SIZE: u32 = 0x100;
/// The end of the standard registers. Vendors have the rest of the unpaged space.
pub(super) const STANDARD_END: u32 = 15 * PORT_SIZE;
const BLOCK_CTRL1: usize = 0x03;
const PREPARE_STATUS: usize = 0x04;
pub(super) const PREPARE_CTRL: usize = 0x05;
pub(super) const CHANNEL_EN: [usize; 2] = [0x20, 0x30];
/// These follow ChannelEn in each bank.
const SAMPLE_CTRL1: usize = 2;
const SAMPLE_CTRL2: usize = 3;
const OFFSET_CTRL1: usize = 4;
const OFFSET_CTRL2: usize = 5;
const H_CTRL: usize = 6;
const LANE_CTRL: usize = 8;

/// One data port, which may serve either direction.
pub(super) struct Port {
    pub(super) number: u8,
    sink: bool,
    source: bool,
    pub(super) needs_prepare: bool,
    /// Whether its table says that it needs that.
    declares_prepare: bool,
    /// Whether it is a full data port. The other types lack some transport registers.
    is_full: bool,
    /// The lanes that it is wired to, a bit each.
    lanes: u8,
    registers: [u8; 0x40],
}

impl Port {
    pub(super) fn serves(&self, direction: PortDirection) -> bool {
        match direction {
            PortDirection::Sink => self.sink,
            PortDirection::Source => self.source,
        }
    }

    pub(super) fn prepared(&self) -> u8 {
        match self.needs_prepare {
            true => self.registers[PREPARE_CTRL],
            false => u8::MAX,
        }
    }

    /// Whether either bank enables a channel.
    pub(super) fn is_in_use(&self) -> bool {
        CHANNEL_EN.iter().any(|&at| self.registers[at] != 0)
    }

    fn banked(&self, bank: usize, register: usize) -> u8 {
        self.registers[CHANNEL_EN[bank] + register]
    }

    /// Whether its lane in a bank is one that it is wired to.
    pub(super) fn has_lane(&self, bank: usize) -> bool {
        self.lanes & (1 << (self.banked(bank, LANE_CTRL) & 7)) != 0
    }

    /// Whether a bank puts its samples in the same bits of the frame as a port of the manager.
    fn matches(&self, bank: usize, manager: &Transport) -> bool {
        let register = |register| self.banked(bank, register);
        let interval = manager.sample_interval.wrapping_sub(1).to_le_bytes();
        let offset = manager.offset.to_le_bytes();
        let upper = [
            interval[1],
            offset[1],
            (manager.hstart << 4) | manager.hstop,
        ];
        [SAMPLE_CTRL1, OFFSET_CTRL1, LANE_CTRL].map(register)
            == [interval[0], offset[0], manager.lane]
            && (self.registers[BLOCK_CTRL1] & 0x3f) + 1 == manager.word_length
            && (!self.is_full || [SAMPLE_CTRL2, OFFSET_CTRL2, H_CTRL].map(register) == upper)
    }

    /// The bits of a sample that the port carries.
    pub(super) fn word_mask(&self) -> i32 {
        match self.registers[BLOCK_CTRL1] & 0x3f {
            last_bit @ 1..=30 => i32::MIN >> last_bit,
            _ => -1,
        }
    }
}

/// The enabled channels of each port, by port number.
pub(super) type Channels = [u8; 16];

/// The 48-bit device ID within an address from the table.
pub(super) fn device_id(adr: Adr) -> u64 {
    adr.0 & ((1 << 48) - 1)
}

pub(super) struct Interface {
    /// The 48-bit device ID.
    pub(super) id: u64,
    pub(super) number: u8,
    pub(super) attached: bool,
    pub(super) clock_stopped: bool,
    pub(super) bank: usize,
    /// Parity and bus clash.
    pub(super) errors: u8,
    pub(super) page_changes: u64,
    /// The control port.
    registers: Vec<u8>,
    ports: Vec<Port>,
}

impl Interface {
    pub(super) fn new(id: u64, described: &[graph::DataPort]) -> Result<Self, AllocError> {
        let mut ports = Vec::new();
        for number in 1..15 {
            let sides = described.iter().filter(|port| port.number == number);
            let has = |direction| sides.clone().any(|port| port.direction == direction);
            if sides.clone().next().is_some() {
                let needs_prepare = sides.clone().all(|port| !port.simplified_prepare);
                ports.push(Port {
                    number,
                    sink: has(PortDirection::Sink),
                    source: has(PortDirection::Source),
                    needs_prepare,
                    declares_prepare: needs_prepare,
                    is_full: sides.clone().all(|port| port.port_type == 0),
                    lanes: sides.clone().fold(0, |all, port| all | port.lane_mask()),
                    registers: [0; 0x40],
                })?;
            }
        }
        Ok(Self {
            id,
            number: 0,
            attached: true,
            clock_stopped: false,
            bank: 0,
            errors: 0,
            page_changes: 0,
            registers: Vec::filled(0, PORT_SIZE as usize)?,
            ports,
        })
    }

    /// Any reset of the bus interface. The bank and the clock belong to the link, and stay.
    pub(super) fn reset(&mut self) {
        self.number = 0;
        self.errors = 0;
        self.registers.fill(0);
        for port in &mut self.ports {
            port.registers.fill(0);
        }
    }

    /// Makes every port need preparing, or none, or with `None` those whose table says so.
    pub(super) fn set_needs_prepare(&mut self, needs_prepare: Option<bool>) {
        for port in &mut self.ports {
            port.needs_prepare = needs_prepare.unwrap_or(port.declares_prepare);
        }
    }

    fn register(&self, address: u32) -> u8 {
        self.registers.get(address as usize).copied().unwrap_or(0)
    }

    /// Extends a command's address with the page registers.
    pub(super) fn flatten(&self, address: u16) -> u32 {
        let low = u32::from(address & !PAGED);
        if address & PAGED == 0 {
            return low;
        }
        (u32::from(self.register(PAGE1)) << 23) | (u32::from(self.register(PAGE2)) << 15) | low
    }

    pub(super) fn has_unmasked_error(&self) -> bool {
        self.errors & self.register(INT_MASK1) != 0
    }

    /// Whether the host has said how fast the bus clock runs (PDE-H3).
    pub(super) fn knows_clock(&self) -> bool {
        self.register(CLOCK_BASE) != 0 && self.register(CLOCK_SCALE[self.bank]) != 0
    }

    pub(super) fn port(&self, number: u8) -> Option<&Port> {
        self.ports.iter().find(|port| port.number == number)
    }

    pub(super) fn ports(&self) -> &[Port] {
        &self.ports
    }

    /// The ports that serve a node, if it is a streaming terminal.
    pub(super) fn ports_of<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = &'a Port> {
        node.direction().into_iter().flat_map(move |direction| {
            let ports = node.ports().filter_map(|number| self.port(number));
            ports.filter(move |port| port.serves(direction))
        })
    }

    /// How many channels of a streaming terminal are prepared and enabled.
    pub(super) fn enabled_channels(&self, node: &Node) -> usize {
        // With `sum`, a symbol's name would be longer than the kernel allows.
        let mut channels = 0;
        for port in self.ports_of(node) {
            if port.has_lane(self.bank) {
                channels += (self.enabled(port) & port.prepared()).count_ones() as usize;
            }
        }
        channels
    }

    /// Follows a bank switch or a clock stop. Those belong to the link, so a device finds them done
    /// even if it was detached at the time.
    pub(super) fn follow_link(&mut self, address: u32, write: Option<u8>) {
        let Some(value) = write else { return };
        if let Some(bank) = FRAME_CTRL.iter().position(|&at| at == address) {
            self.bank = bank;
        }
        if address == CTRL && value & CLOCK_STOP_NOW != 0 {
            self.clock_stopped = true;
        }
    }

    /// The channels that the current bank enables.
    pub(super) fn enabled(&self, port: &Port) -> u8 {
        port.registers[CHANNEL_EN[self.bank]]
    }

    /// Returns the enabled port that exchanges samples with a port of the manager.
    pub(super) fn port_facing(&self, manager: &Transport, direction: PortDirection) -> Option<u8> {
        let mut ports = self.ports.iter().filter(|port| port.serves(direction));
        let port = ports.find(|port| self.enabled(port) != 0 && port.matches(self.bank, manager));
        port.map(|port| port.number)
    }

    /// The ports that are on a lane which they have, a bit each.
    pub(super) fn wired_ports(&self) -> u16 {
        let wired = self.ports.iter().filter(|port| port.has_lane(self.bank));
        wired.fold(0, |mask, port| mask | (1 << port.number))
    }

    pub(super) fn channels(&self) -> Channels {
        let mut channels = Channels::default();
        for port in &self.ports {
            channels[usize::from(port.number)] = self.enabled(port);
        }
        channels
    }

    /// Disables the channels of a port in both banks, as a fault does.
    pub(super) fn stop_port(&mut self, number: u8) {
        for port in self.ports.iter_mut().filter(|p| p.number == number) {
            for at in CHANNEL_EN {
                port.registers[at] = 0;
            }
        }
    }

    /// Reads or writes a register that holds a value and does little else.
    pub(super) fn access(&mut self, address: u32, write: Option<u8>) -> Reply {
        if address >= PORT_SIZE {
            return self.access_port(address, write);
        }
        match (address, write) {
            (INT1, None) => return Ok(self.errors),
            (INT1, Some(bits)) => self.errors &= !bits,
            (CTRL, None) => return Ok((self.bank as u8) << CURRENT_BANK_SHIFT),
            (DEV_NUMBER, None) => return Ok(self.number),
            (DEV_NUMBER, Some(number)) => self.number = number & 0xf,
            (DEV_ID..=DEV_ID_LAST, None) => {
                return Ok((self.id >> (8 * (DEV_ID_LAST - address))) as u8)
            }
            (DEV_ID..=DEV_ID_LAST, Some(_)) => return Err(Response::Ignored),
            (DP0_INT | INT2 | INT3 | CTRL, _) => {}
            (_, None) => return Ok(self.register(address)),
            (_, Some(value)) => {
                let old = core::mem::replace(&mut self.registers[address as usize], value);
                self.page_changes += u64::from(matches!(address, PAGE1 | PAGE2) && old != value);
            }
        }
        Ok(0)
    }

    fn access_port(&mut self, address: u32, write: Option<u8>) -> Reply {
        let (number, offset) = (address / PORT_SIZE, (address % PORT_SIZE) as usize);
        let mut ports = self.ports.iter_mut();
        let port = ports.find(|port| u32::from(port.number) == number);
        let register = port.and_then(|port| port.registers.get_mut(offset));
        match (register.ok_or(Response::Ignored)?, write) {
            // A port never interrupts, and its channels are ready as soon as they are asked for.
            (_, _) if matches!(offset, 0 | PREPARE_STATUS) => Ok(0),
            (register, None) => Ok(*register),
            (register, Some(value)) => {
                *register = value;
                Ok(0)
            }
        }
    }
}

/// Names a standard register.
pub(super) fn write_name(out: &mut dyn fmt::Write, address: u32) -> fmt::Result {
    let (port, offset) = (address / PORT_SIZE, address % PORT_SIZE);
    if port > 0 || offset < INT1 {
        const PLAIN: [&str; 6] = [
            "IntStat",
            "IntMask",
            "PortCtrl",
            "BlockCtrl1",
            "PrepareStatus",
            "PrepareCtrl",
        ];
        const BANKED: [&str; 9] = [
            "ChannelEn",
            "BlockCtrl2",
            "SampleCtrl1",
            "SampleCtrl2",
            "OffsetCtrl1",
            "OffsetCtrl2",
            "HCtrl",
            "BlockCtrl3",
            "LaneCtrl",
        ];
        let at = (offset % 0x10) as usize;
        return match (offset / 0x10, PLAIN.get(at), BANKED.get(at)) {
            (0, Some(name), _) => write!(out, "DP{port}_{name}"),
            (bank @ 2..=3, _, Some(name)) => write!(out, "DP{port}_{name} bank {}", bank - 2),
            _ => write!(out, "DP{port} register {offset:#04x}"),
        };
    }
    let name = match address {
        INT1 => "IntStat1",
        INT_MASK1 => "IntMask1",
        INT2 => "IntStat2",
        INT3 => "IntStat3",
        CTRL => "Ctrl",
        SYSTEM_CTRL => "SystemCtrl",
        DEV_NUMBER => "DevNumber",
        PAGE1 => "AddrPage1",
        PAGE2 => "AddrPage2",
        COMMIT => "Commit",
        CLOCK_BASE => "BusClock_Base",
        DEV_ID..=DEV_ID_LAST => return write!(out, "SCP_DevId_{}", address - DEV_ID),
        SDCA_INT..=SDCA_INT_LAST => {
            return write!(out, "SCP_SDCA_IntStat{}", address - SDCA_INT + 1)
        }
        SDCA_MASK..=SDCA_MASK_LAST => {
            return write!(out, "SCP_SDCA_IntMask{}", address - SDCA_MASK + 1)
        }
        _ if address == FRAME_CTRL[0] => "FrameCtrl bank 0",
        _ if address == FRAME_CTRL[1] => "FrameCtrl bank 1",
        _ if address == CLOCK_SCALE[0] => "BusClock_Scale bank 0",
        _ if address == CLOCK_SCALE[1] => "BusClock_Scale bank 1",
        _ => return write!(out, "SCP register {address:#04x}"),
    };
    write!(out, "SCP_{name}")
}
