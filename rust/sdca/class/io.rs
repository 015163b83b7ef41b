// SPDX-License-Identifier: GPL-2.0

//! Access to the controls of one function: addressing, MBQ, deferral and retries.
//!
//! Nothing here knows of the cache, of streams or of the function's health. An access that does not
//! get through logs why, and returns a [`Fault`].

use super::{
    control::ControlRef,
    fault::{Fault, NotReady, Result},
    host::{BusError, Host, Level},
    log::Limiter,
    poll::{capped, Poll, TICK},
    retry::{retry_access, Access},
};
use crate::{
    address::{Cn, ControlAddress},
    graph::Function,
    spec::{entity0, FunctionStatus},
    units::{Micros, Q7_8},
};
use core::{fmt, slice};

/// The SoundWire Commit register.
const COMMIT: u32 = 0x4c;
/// How long Function_Busy may last if DisCo does not say. It is short, as it holds up every access.
const DEFAULT_BUSY_LIMIT: Micros = Micros(100_000);

/// Which of the two values of a dual-ranked control a write goes to.
#[derive(Clone, Copy)]
pub(super) enum Rank {
    Current,
    /// The value takes effect at the next commit.
    Next,
}

pub(super) struct ControlIo<'a> {
    pub(super) host: &'a mut dyn Host,
    pub(super) function: &'a Function,
    pub(super) limiter: &'a mut Limiter,
    busy_waits: u32,
    /// Whether the caller knows that Device_Newly_Attached is set, or is reading it.
    knows_of_attach: bool,
}

impl<'a> ControlIo<'a> {
    pub(super) fn new(
        host: &'a mut dyn Host,
        function: &'a Function,
        limiter: &'a mut Limiter,
    ) -> Self {
        Self {
            host,
            function,
            limiter,
            busy_waits: 0,
            knows_of_attach: false,
        }
    }

    /// Logs a line about the function. Except at the debug level, a repeated line is dropped.
    #[inline(never)]
    pub(super) fn log(&mut self, level: Level, message: fmt::Arguments<'_>) {
        if level == Level::Debug || self.limiter.admits(self.host.now(), message) {
            let number = self.function.number.get();
            let name = self.function.function_type.name();
            self.host
                .log(level, format_args!("function {number} ({name}): {message}"));
        }
    }

    /// Logs the cause of a fault as an error, and returns the fault.
    pub(super) fn fault(&mut self, fault: Fault, cause: fmt::Arguments<'_>) -> Fault {
        self.log(Level::Error, cause);
        fault
    }

    /// Says that a draft function goes on without a status control that has not answered. The
    /// vendors' drivers for such chips never read those controls, so they may not work at all.
    pub(super) fn log_unanswered(&mut self, late: &NotReady<'_>) {
        self.log(Level::Warning, format_args!("{late}; going on without it"));
    }

    /// Returns Function_Status, if the function has it.
    pub(super) fn status_control(&self) -> Option<ControlRef<'a>> {
        ControlRef::readable(self.function.graph.entity0(), entity0::FUNCTION_STATUS)
    }

    /// Whether the function is older than SDCA 1.0, which requires Function_Status.
    pub(super) fn is_draft(&self) -> bool {
        self.status_control().is_none()
    }

    /// Returns how often Function_Status has been polled for Function_Busy alone.
    pub(super) fn busy_waits(&self) -> u32 {
        self.busy_waits
    }

    /// Returns the clearable bits of Function_Status, read while the function is not busy.
    pub(super) fn read_status(&mut self) -> Result<FunctionStatus> {
        let Some(control) = self.status_control() else {
            return Ok(FunctionStatus::NONE);
        };
        self.knows_of_attach = true;
        let mut status = FunctionStatus(self.read(control)? as u8);
        if status.contains(FunctionStatus::BUSY) {
            self.busy_waits = self.busy_waits.saturating_add(1);
            if wait_while_busy(self.host, self.function, control).is_none() {
                return Err(self.busy_fault());
            }
            status = FunctionStatus(self.read(control)? as u8);
        }
        self.knows_of_attach = status.contains(FunctionStatus::NEWLY_ATTACHED);
        Ok(status & FunctionStatus::CLEARABLE)
    }

    fn busy_fault(&mut self) -> Fault {
        let limit = capped(busy_limit(self.function)).0;
        self.fault(
            Fault::Stuck,
            format_args!("Function_Busy stays set after {limit} us"),
        )
    }

    /// Runs an access to `target` until it is answered.
    ///
    /// A device defers an access by ignoring it and setting Function_Busy. The host must wait for
    /// that bit to clear, and then repeat the whole access (BUSY-H2).
    ///
    /// A peripheral that has lost its number ignores an access too, and may have the number back
    /// when that bit is read. It has then lost what was written before, so the access is given up.
    #[inline(never)]
    pub(super) fn transfer(
        &mut self,
        target: &dyn fmt::Display,
        is_deferrable: bool,
        access: Access<'_>,
    ) -> Result {
        let (function, status) = (self.function, self.status_control());
        let (mut is_stuck, mut has_reattached) = (false, false);
        let result = retry_access(self.host, access, &mut |host, error| {
            match (error, status) {
                (BusError::Ignored, Some(status)) => {
                    self.busy_waits = self.busy_waits.saturating_add(1);
                    let bits = wait_while_busy(host, function, status);
                    is_stuck = bits.is_none();
                    has_reattached = !self.knows_of_attach
                        && bits.is_some_and(|bits| bits.contains(FunctionStatus::NEWLY_ATTACHED));
                }
                // Without Function_Status, only the limit says when the device is done.
                (BusError::Ignored, None) if is_deferrable => {
                    host.sleep(capped(busy_limit(function)));
                }
                _ => host.sleep(TICK),
            }
            !is_stuck && !has_reattached
        });
        let answer = match result {
            Ok(()) => return Ok(()),
            Err(_) if is_stuck => return Err(self.busy_fault()),
            Err(_) if has_reattached => {
                self.log(Level::Info, format_args!("it was reset within a request"));
                return Err(Fault::NoAnswer);
            }
            Err(BusError::Ignored) => "ignored",
            Err(BusError::Failed) => "failed",
        };
        Err(self.fault(
            Fault::NoAnswer,
            format_args!("the device {answer} an access to {target}"),
        ))
    }

    fn address(&self, control: ControlRef<'_>, cn: Cn, rank: Rank) -> u32 {
        let address = control.address(self.function.number, cn).encode();
        match rank {
            Rank::Current => address,
            Rank::Next => address | ControlAddress::NEXT,
        }
    }

    /// Reads the first control number of a control.
    #[inline(never)]
    pub(super) fn read(&mut self, control: ControlRef<'_>) -> Result<u32> {
        self.read_cn(control, control.first().cn)
    }

    /// Reads one control number. A DisCo constant is not on the bus, so its value comes from the
    /// table (ACC-H1).
    pub(super) fn read_cn(&mut self, control: ControlRef<'_>, cn: Cn) -> Result<u32> {
        if control.is_constant() {
            let value = control.number(cn).and_then(|n| control.preset_of(n));
            return Ok(value.unwrap_or(0));
        }
        self.read_bytes(control, cn, control.spec().bytes())
    }

    /// Reads a control whose value cannot rightly be above `most`, and only the bytes that this takes.
    pub(super) fn read_up_to(&mut self, control: ControlRef<'_>, most: u32) -> Result<u32> {
        if control.is_constant() {
            return self.read(control);
        }
        let count = most.checked_ilog2().unwrap_or(0) / 8;
        self.read_bytes(
            control,
            control.first().cn,
            (count as usize).saturating_add(1),
        )
    }

    fn read_bytes(&mut self, control: ControlRef<'_>, cn: Cn, count: usize) -> Result<u32> {
        let (address, spec) = (self.address(control, cn, Rank::Current), control.spec());
        let mut bytes = [0; 4];
        self.transfer(&control, control.deferrable, &mut |host| {
            // Reading the low byte latches the whole value, and the multi-byte queue then gives
            // the other bytes in rising order (MBQ-H2).
            let [low, upper @ ..] = &mut bytes;
            host.read(address, slice::from_mut(low))?;
            for byte in upper.iter_mut().take(count.saturating_sub(1)) {
                host.read(address | ControlAddress::MBQ, slice::from_mut(byte))?;
            }
            Ok(())
        })?;
        Ok(u32::from_le_bytes(bytes) & spec.mask())
    }

    /// Polls a control until its bits under `mask` equal `value`. Returns false on a timeout.
    pub(super) fn wait_for(
        &mut self,
        control: ControlRef<'_>,
        mask: u32,
        value: u32,
        mut poll: Poll,
    ) -> Result<bool> {
        while poll.wait(self.host) {
            if self.read(control)? & mask == value {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Writes the first control number of a control.
    #[inline(never)]
    pub(super) fn write(&mut self, control: ControlRef<'_>, value: u32) -> Result {
        self.write_cn(control, control.first().cn, Rank::Current, value)
    }

    /// Writes one control number. A control that cannot be written is left alone.
    pub(super) fn write_cn(
        &mut self,
        control: ControlRef<'_>,
        cn: Cn,
        rank: Rank,
        value: u32,
    ) -> Result {
        if control.is_read_only() {
            return Ok(());
        }
        let address = self.address(control, cn, rank);
        let [low, upper @ ..] = value.to_le_bytes();
        let queued = control.spec().bytes().saturating_sub(1);
        self.transfer(&control, control.deferrable, &mut |host| {
            // The upper bytes go to the multi-byte queue, highest first, and writing the low byte
            // then applies the whole value (MBQ-H1).
            for &byte in upper.get(..queued).unwrap_or_default().iter().rev() {
                host.write(address | ControlAddress::MBQ, &[byte])?;
            }
            host.write(address, &[low])
        })
    }

    /// Writes a gain at a control number that the table does not list, and the device may lack.
    pub(super) fn try_write_gain(&mut self, control: ControlRef<'_>, cn: Cn, gain: Q7_8) {
        let (address, [low, high]) = (
            self.address(control, cn, Rank::Current),
            gain.0.to_le_bytes(),
        );
        if self
            .host
            .write(address | ControlAddress::MBQ, &[high])
            .is_ok()
        {
            let _ = self.host.write(address, &[low]);
        }
    }

    /// Writes several control numbers, which come in rising order.
    ///
    /// Each message costs two writes of the page registers, so one-byte values at consecutive
    /// addresses share a message, unless the device may defer each of them.
    pub(super) fn write_cns(
        &mut self,
        control: ControlRef<'_>,
        rank: Rank,
        values: &mut dyn Iterator<Item = (Cn, u32)>,
    ) -> Result {
        let can_share = control.spec().bytes() == 1 && !control.deferrable;
        let mut values = values.peekable();
        while let Some((first, value)) = values.next() {
            if !can_share {
                self.write_cn(control, first, rank, value)?;
                continue;
            }
            let mut bytes = [value as u8; 8];
            let (mut last, mut length) = (first.get(), 1usize);
            for byte in bytes.iter_mut().skip(1) {
                // Only the low three bits of a control number are low bits of the address.
                let follows = |cn: u8| cn % 8 != 0 && last.checked_add(1) == Some(cn);
                let Some((cn, value)) = values.next_if(|(cn, _)| follows(cn.get())) else {
                    break;
                };
                (*byte, last, length) = (value as u8, cn.get(), length.saturating_add(1));
            }
            let address = self.address(control, first, rank);
            let message = bytes.get(..length).unwrap_or_default();
            self.transfer(&control, false, &mut |host| host.write(address, message))?;
        }
        Ok(())
    }

    /// Applies the next-rank values of every function whose Commit_Group_Mask has one of `groups`.
    pub(super) fn commit(&mut self, groups: u8) -> Result {
        self.transfer(&"the Commit register", false, &mut |host| {
            host.write(COMMIT, &[groups])
        })
    }
}

fn busy_limit(function: &Function) -> Micros {
    function.busy_max_delay.unwrap_or(DEFAULT_BUSY_LIMIT)
}

/// Polls Function_Busy, because no other control may be touched while it is set (BUSY-H1).
///
/// Returns the bits that were read last, or `None` on a timeout. A read that fails ends the wait
/// with no bits, and leaves the next access to find out whether the device is still there.
fn wait_while_busy(
    host: &mut dyn Host,
    function: &Function,
    status: ControlRef<'_>,
) -> Option<FunctionStatus> {
    let address = status.address(function.number, Cn::MAIN).encode();
    let mut poll = Poll::soon(busy_limit(function));
    while poll.wait(host) {
        let mut bits = 0;
        if host.read(address, slice::from_mut(&mut bits)).is_err() {
            return Some(FunctionStatus::NONE);
        }
        if !FunctionStatus(bits).contains(FunctionStatus::BUSY) {
            return Some(FunctionStatus(bits));
        }
    }
    None
}
