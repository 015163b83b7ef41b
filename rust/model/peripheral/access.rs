// SPDX-License-Identifier: GPL-2.0

//! Reads and writes of controls: addressing, access modes, MBQ and deferral.

use super::{
    bus::{Reply, Response},
    function::Place,
    Device,
};
use sdca::{address::ControlAddress, graph::AccessMode};

/// The one buffer for the upper bytes of all multi-byte controls.
#[derive(Default)]
pub(super) struct Holding {
    /// The address, without the MBQ bit, of the transfer under way.
    address: u32,
    writing: bool,
    bytes: u32,
    /// How many bytes were written, or are left to read.
    count: usize,
    /// Whether a command was refused meanwhile, so that the host may well give up.
    abandoned: bool,
}

impl Holding {
    pub(super) fn abandon(&mut self) {
        self.abandoned = true;
    }

    fn holds(&self, address: u32, writing: bool) -> bool {
        self.count > 0 && self.address == address && self.writing == writing
    }
}

/// One command to a control.
#[derive(Clone, Copy)]
struct Access {
    function: usize,
    place: Place,
    /// Without the MBQ bit.
    address: u32,
    queued: bool,
    write: Option<u8>,
    /// Whether it is an entry of an initialisation table.
    vendor: bool,
}

impl Device {
    pub(super) fn access_control(
        &mut self,
        control: ControlAddress,
        address: u32,
        write: Option<u8>,
        vendor: bool,
    ) -> Reply {
        if address & ControlAddress::RESERVED != 0 && !vendor {
            self.cx.report(
                "ADR-H1",
                format_args!("reserved bits are set in {address:#010x}"),
            );
        }
        let mut functions = self.functions.iter().enumerate();
        let found = functions.find_map(|(at, f)| Some((at, f.find(control)?)));
        let Some((function, place)) = found else {
            if !vendor {
                self.report_missing(control);
            }
            return Err(Response::Ignored); // ADR-D1, ADR-D2
        };
        let access = Access {
            function,
            place,
            address: address & !(ControlAddress::MBQ | ControlAddress::RESERVED),
            queued: address & ControlAddress::MBQ != 0,
            write,
            vendor,
        };
        self.admit(access)?;
        self.transfer_byte(access)
    }

    fn report_missing(&mut self, control: ControlAddress) {
        self.cx.report(
            "ADR-H2",
            format_args!(
                "function {} entity {:#04x} selector {:#04x} number {} does not exist",
                control.function.get(),
                control.entity.get(),
                control.selector.get(),
                control.cn.get()
            ),
        );
    }

    /// Answers Ignored to what the control's mode or the function's state rules out.
    fn admit(&mut self, access: Access) -> Result<(), Response> {
        let (function, cx) = (&mut self.functions[access.function], &mut self.cx);
        let (node, register, _) = function.at(access.place);
        let next = access.address & ControlAddress::NEXT != 0;
        let refusal = match register.mode {
            AccessMode::Dc => Some(("ACC-H1", "is a DisCo constant")),
            AccessMode::Ro if access.write.is_some() => Some(("ACC-H2", "is read-only")),
            mode if next && mode != AccessMode::Dual => Some(("ADR-H2", "has no next rank")),
            _ => None,
        };
        if let Some((rule, why)) = refusal {
            if !access.vendor {
                let rule = function.rule_against_steering(access.place).unwrap_or(rule);
                function.report_always(cx, rule, access.place, format_args!("{why}"));
            }
            return Err(Response::Ignored); // ACC-D1
        }
        if !access.vendor {
            use sdca::spec::EntityType::{Cru, Fu, It, Mu, Ot, Su, Udmpu};
            let is_excused = match node.kind {
                It | Ot | Fu | Mu | Su | Cru | Udmpu => function.excuses.covers_access(),
                _ => function.is_excused(),
            };
            let is_waived = access.write.is_some() || !function.answers_always(access.place);
            cx.coverage.control_accesses.count(is_waived && is_excused);
            function.check_access(cx, access.place, access.write.is_some());
        }
        let off = node.off && !node.survives_ps4();
        let deferrable = register.deferrable && !access.queued && !access.vendor;
        if off && !access.vendor {
            return Err(Response::Ignored); // PDE-D7
        }
        if !function.answers_always(access.place)
            && !function.takes_access(cx, access.address, deferrable)
        {
            if function.stuck.contains(crate::scenario::Stuck::Busy) {
                function.excuses.note_refusal(Some(access.address));
            }
            self.holding = Holding::default();
            return Err(Response::Ignored); // BUSY-D3
        }
        Ok(())
    }

    /// Moves one byte of a value. The low byte is the atomic point (MBQ-D1).
    fn transfer_byte(&mut self, access: Access) -> Reply {
        let (function, cx) = (&mut self.functions[access.function], &mut self.cx);
        let Access { place, address, .. } = access;
        let holding = &mut self.holding;
        let upper = function.at(place).1.spec.bytes() - 1;
        let next = address & ControlAddress::NEXT != 0;
        let ours = holding.holds(address, access.write.is_some());
        let broken = match (access.write, access.queued) {
            _ if upper == 0 && !access.queued => None,
            _ if !ours && holding.count > 0 && !holding.abandoned && holding.writing => {
                Some(("MBQ-H3", "came in the middle of another control's write"))
            }
            (None, true) if !ours && holding.count > 0 && holding.address != address => {
                Some(("MBQ-H3", "came in the middle of another control's read"))
            }
            (None, true) if !ours => Some(("MBQ-H2", "has no queued byte to read")),
            (Some(_), true) if upper == 0 => Some(("MBQ-H1", "has only one byte")),
            (Some(_), false) if !ours || holding.count < upper => {
                Some(("MBQ-H1", "got its low byte before the upper ones"))
            }
            _ => None,
        };
        if let Some((rule, why)) = broken.filter(|_| !access.vendor) {
            function.report_access(cx, rule, place, why);
        }
        match (access.write, access.queued) {
            (Some(byte), true) => {
                *holding = Holding {
                    address,
                    writing: true,
                    bytes: (holding.bytes << 8) | u32::from(byte),
                    count: if ours { holding.count.min(4) + 1 } else { 1 },
                    abandoned: access.vendor,
                };
            }
            (Some(byte), false) => {
                let mut value = u32::from(byte);
                if upper > 0 {
                    value |= core::mem::take(holding).bytes << 8;
                }
                let value = value & function.at(place).1.spec.mask();
                if !access.vendor {
                    function.check_write(cx, place, value);
                }
                match next {
                    true => function.write_next(place, value),
                    false => function.write(cx, &self.interface, place, value, access.vendor),
                }
            }
            (None, false) => {
                let value = function.read(place, next);
                if upper > 0 {
                    *holding = Holding {
                        address,
                        bytes: value >> 8,
                        count: upper,
                        ..Holding::default()
                    };
                }
                return Ok(value as u8);
            }
            (None, true) => {
                let byte = holding.bytes as u8;
                holding.bytes >>= 8;
                holding.count = holding.count.saturating_sub(1);
                return Ok(byte);
            }
        }
        Ok(0)
    }
}
