// SPDX-License-Identifier: GPL-2.0

//! Control access: MBQ, deferral, retries, the cache, commit groups and bounded waits.

use super::Session;
use crate::{
    address::{Cn, ControlAddress},
    class::{
        error::Result,
        register::{bit, Register},
        settings::Value,
        BusError, Error, Host, Instant,
    },
    graph::AccessMode,
    spec::{entity0, FunctionStatus},
    units::Micros,
};
use core::fmt;

/// The SoundWire Commit register.
const COMMIT: u32 = 0x4c;
/// How often an access is tried.
const ATTEMPTS: usize = 6;
/// The least time between two polls, and the grace after a limit.
const TICK: Micros = Micros(1000);
/// No wait is longer, whatever the table says.
const LONGEST_WAIT: Micros = Micros(5_000_000);
/// The limit of a wait for which the table gives none.
pub(super) const USUAL_WAIT: Micros = Micros(500_000);
/// The same for Function_Busy, which holds up everything else.
const USUAL_BUSY: Micros = Micros(100_000);

type Access<'a> = &'a mut dyn FnMut(&mut dyn Host) -> core::result::Result<(), BusError>;

/// When to look for something: first after `first`, then at doubling times up to `limit`.
#[derive(Clone, Copy)]
pub(super) struct Wait {
    /// When the device began; `None` is now.
    pub(super) since: Option<Instant>,
    pub(super) first: Micros,
    pub(super) limit: Micros,
}

impl Wait {
    /// Looks at once.
    pub(super) fn up_to(limit: Micros) -> Self {
        Self {
            since: None,
            first: Micros(0),
            limit,
        }
    }

    /// Gives the device a moment first, as it has only just been asked.
    pub(super) fn shortly(limit: Micros) -> Self {
        Self {
            first: Micros(limit.0 / 16).min(Micros(5000)),
            ..Self::up_to(limit)
        }
    }
}

/// Returns how many microseconds a wait with this limit lasts.
pub(super) fn allowed(limit: Micros) -> u32 {
    limit.min(LONGEST_WAIT).0
}

/// Returns the address of one byte of a value: the control's for the lowest, else its queue's.
fn byte_address(address: u32, index: usize) -> u32 {
    match index {
        0 => address,
        _ => address | ControlAddress::MBQ,
    }
}

impl<'a> Session<'a> {
    /// Polls `is_done`, and returns whether it held in time.
    pub(super) fn wait(
        &mut self,
        wait: Wait,
        is_done: &mut dyn FnMut(&mut Self) -> Result<bool>,
    ) -> Result<bool> {
        let since = wait.since.unwrap_or_else(|| self.host.now());
        let limit = allowed(wait.limit) + TICK.0;
        let mut due = wait.first.0.min(limit);
        loop {
            let elapsed = self.host.now().since(since).0;
            if elapsed < due {
                self.host.sleep(Micros(due - elapsed));
            }
            if is_done(self)? {
                return Ok(true);
            }
            let at = due.max(elapsed);
            if at >= limit {
                return Ok(false);
            }
            due = (2 * at).clamp(TICK.0, limit);
        }
    }

    /// Polls a control until `is_done` accepts its value, and returns whether it did in time.
    pub(super) fn wait_for(
        &mut self,
        register: Register<'_>,
        wait: Wait,
        is_done: &dyn Fn(u32) -> bool,
    ) -> Result<bool> {
        self.wait(wait, &mut |session| Ok(is_done(session.read(register)?)))
    }

    pub(super) fn status_register(&self) -> Option<Register<'a>> {
        Register::readable(self.graph.entity0(), entity0::FUNCTION_STATUS)
    }

    /// Waits until Function_Busy is not seen to be set (BUSY-H1).
    pub(super) fn await_idle(&mut self, register: Register<'_>) -> Result {
        let address = register.address(self.function.number, Cn::MAIN).encode();
        let limit = self.function.busy_max_delay.unwrap_or(USUAL_BUSY);
        self.has_peeked = true;
        let is_idle = self.wait(Wait::shortly(limit), &mut |session| {
            let mut status = [0];
            let is_answered = session.host.read(address, &mut status).is_ok();
            Ok(!is_answered || !FunctionStatus(status[0]).contains(FunctionStatus::BUSY))
        })?;
        match is_idle {
            true => Ok(()),
            false => Err(self.fail(
                Error::Timeout,
                format_args!("Function_Busy stays set after {} us", allowed(limit)),
            )),
        }
    }

    /// Runs an access until it is answered, waiting out each deferral (BUSY-H2).
    pub(super) fn persist(
        &mut self,
        what: &dyn fmt::Display,
        is_deferrable: bool,
        access: Access<'_>,
    ) -> Result {
        let mut attempts = 0;
        loop {
            let Err(error) = access(self.host) else {
                return Ok(());
            };
            attempts += 1;
            if attempts == ATTEMPTS {
                let answer = if error == BusError::Ignored {
                    "ignored"
                } else {
                    "failed"
                };
                return Err(self.fail(
                    Error::Io,
                    format_args!("the device {answer} an access to {what}"),
                ));
            }
            match (error, self.status_register()) {
                (BusError::Ignored, Some(status)) => self.await_idle(status)?,
                (BusError::Ignored, None) if is_deferrable => {
                    let limit = self.function.busy_max_delay.unwrap_or(USUAL_BUSY);
                    self.host.sleep(limit.min(LONGEST_WAIT));
                }
                _ => self.host.sleep(TICK),
            }
        }
    }

    /// Reads the first control number of a control.
    pub(super) fn read(&mut self, register: Register<'_>) -> Result<u32> {
        self.read_number(register, register.first().cn)
    }

    /// Reads a control from the device, or from the table if it is a constant (ACC-H1).
    pub(super) fn read_number(&mut self, register: Register<'_>, cn: Cn) -> Result<u32> {
        if register.is_constant() {
            return Ok(register
                .control
                .number(cn)
                .and_then(|n| register.preset_of(n))
                .unwrap_or(0));
        }
        let address = register.address(self.function.number, cn).encode();
        let spec = register.spec();
        let mut bytes = [0; 4];
        self.persist(&register, register.control.deferrable, &mut |host| {
            // MBQ-H2: the low byte takes a snapshot, and the queue gives up the rest.
            bytes
                .chunks_mut(1)
                .take(spec.bytes())
                .enumerate()
                .try_for_each(|(index, byte)| host.read(byte_address(address, index), byte))
        })?;
        Ok(u32::from_le_bytes(bytes) & spec.mask())
    }

    /// Writes the first control number of a control, past the cache.
    pub(super) fn write(&mut self, register: Register<'_>, value: u32) -> Result {
        self.write_number(register, register.first().cn, 0, value)
    }

    /// Writes one value to a rank, past the cache. A control that cannot be written is left alone.
    pub(super) fn write_number(
        &mut self,
        register: Register<'_>,
        cn: Cn,
        rank: u32,
        value: u32,
    ) -> Result {
        if matches!(register.control.mode, AccessMode::Dc | AccessMode::Ro) {
            return Ok(());
        }
        let address = register.address(self.function.number, cn).encode() | rank;
        let width = register.spec().bytes();
        self.persist(&register, register.control.deferrable, &mut |host| {
            // MBQ-H1: the upper bytes are queued, and the low byte applies them.
            value
                .to_le_bytes()
                .chunks(1)
                .take(width)
                .enumerate()
                .rev()
                .try_for_each(|(index, byte)| host.write(byte_address(address, index), byte))
        })
    }

    /// Whether [`Self::update`] would write anything.
    pub(super) fn differs(
        &self,
        register: Register<'_>,
        wanted: &dyn Fn(&Value) -> Option<u32>,
    ) -> bool {
        let mut values = self
            .state
            .settings
            .slot(register)
            .into_iter()
            .flat_map(|slot| &slot.values);
        values.any(|value| wanted(value).is_some_and(|wanted| value.actual != Some(wanted)))
    }

    /// Gives every control number of a tracked control the same value.
    pub(super) fn set(&mut self, register: Register<'_>, value: u32) -> Result {
        self.update(register, &|_| Some(value))
    }

    /// Writes those values of a tracked control that the device is not known to hold.
    pub(super) fn update(
        &mut self,
        register: Register<'_>,
        wanted: &dyn Fn(&Value) -> Option<u32>,
    ) -> Result {
        let mut values = [0; Cn::COUNT];
        let mut dirty = 0;
        for value in self.state.settings.values_mut(register) {
            if let Some(new) = wanted(value).filter(|&new| value.actual != Some(new)) {
                values[usize::from(value.cn.get())] = new;
                dirty |= bit(value.cn);
                value.actual = None;
            }
        }
        let group = if dirty.count_ones() > 1 {
            self.commit_group(register)?
        } else {
            None
        };
        self.write_values(
            register,
            if group.is_some() {
                ControlAddress::NEXT
            } else {
                0
            },
            dirty,
            &values,
        )?;
        if let Some(group) = group {
            self.persist(&"the Commit register", false, &mut |host| {
                host.write(COMMIT, &[group])
            })?;
        }
        for value in self.state.settings.values_mut(register) {
            if dirty & bit(value.cn) != 0 {
                value.actual = Some(values[usize::from(value.cn.get())]);
            }
        }
        Ok(())
    }

    /// Writes the `dirty` control numbers. Each message costs two page writes, so neighbouring
    /// bytes share one, unless each of them may be deferred.
    fn write_values(
        &mut self,
        register: Register<'_>,
        rank: u32,
        mut dirty: u64,
        values: &[u32; Cn::COUNT],
    ) -> Result {
        while dirty != 0 {
            let first = dirty.trailing_zeros();
            let (cn, values) = (Cn::masked(first), &values[first as usize..]);
            let mut count = 1;
            if register.spec().bytes() == 1 && !register.control.deferrable {
                // Only the low three bits of a control number are low bits of the address.
                count = (dirty >> first).trailing_ones().min(8 - first % 8);
                let bytes: [u8; 8] =
                    core::array::from_fn(|i| values.get(i).map_or(0, |&v| v as u8));
                let address = register.address(self.function.number, cn).encode() | rank;
                self.persist(&register, false, &mut |host| {
                    host.write(address, &bytes[..count as usize])
                })?;
            } else {
                self.write_number(register, cn, rank, values[0])?;
            }
            dirty &= !(((1 << count) - 1) << first);
        }
        Ok(())
    }

    /// Returns the commit group through which a control's channels change together (DUAL-H1).
    fn commit_group(&mut self, register: Register<'_>) -> Result<Option<u8>> {
        let is_possible = register.control.mode == AccessMode::Dual
            && self.peripheral.commit_register != Some(false);
        let mask = Register::ours(self.graph.entity0(), entity0::COMMIT_GROUP_MASK);
        let is_needed = |mask: &Register<'_>| {
            is_possible && !self.is_restoring && mask.control.numbers.len() == 1
        };
        let Some(mask) = mask.filter(is_needed) else {
            return Ok(None);
        };
        // A group of its own keeps a commit from applying what another function left half done.
        let group = 1u8 << self.function.number.get().max(1);
        self.set(mask, group.into())?;
        Ok(Some(group))
    }
}
