// SPDX-License-Identifier: GPL-2.0

//! The manager's end of a stream, and the bus clock that its rate needs.

use super::Link;
use crate::bindings;
use core::ptr::NonNull;
use kernel::{error::to_result, prelude::*, sync::Arc};
use sound::pcm::{Direction, HwParams, Rates};

/// Every rate that a link can carry, though only one family at a time.
pub static RATES: Rates = Rates::new(&[
    8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000, 128000,
    176400, 192000, 352800, 384000,
]);
static RATES_48K: Rates = Rates::new(&[
    8000, 12000, 16000, 24000, 32000, 48000, 64000, 96000, 128000, 192000, 384000,
]);
static RATES_44K1: Rates = Rates::new(&[11025, 22050, 44100, 88200, 176400, 352800]);

/// A bus clock. The core carries only rates that divide it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Clock {
    frame_rate: u32,
    /// The value of BusClock_Base.
    base: u8,
}

impl Clock {
    pub(super) const FOR_48K: Self = Self {
        frame_rate: 48000,
        base: bindings::SDW_SCP_BASE_CLOCK_24576000_HZ as u8,
    };
    const FOR_44K1: Self = Self {
        frame_rate: 44100,
        base: bindings::SDW_SCP_BASE_CLOCK_22579200_HZ as u8,
    };
    const ROWS: u32 = 64;
    const COLUMNS: u32 = 8;

    fn for_rate(rate: u32) -> Self {
        match rate % 11025 {
            0 => Self::FOR_44K1,
            _ => Self::FOR_48K,
        }
    }

    /// The bits a second, which is twice the clock, and the frequency of its source.
    fn bit_rate(self) -> u32 {
        self.frame_rate * Self::ROWS * Self::COLUMNS
    }

    pub(super) fn describe(self, properties: &mut bindings::sdw_master_prop) {
        properties.mclk_freq = self.bit_rate();
        properties.max_clk_freq = self.bit_rate() / 2;
        properties.default_frame_rate = self.frame_rate;
        properties.default_row = Self::ROWS;
        properties.default_col = Self::COLUMNS;
    }
}

impl Link {
    /// Returns the clock, and whether any stream depends on it.
    fn clock(&self) -> (Clock, bool) {
        let bus = self.bus.as_raw();
        // SAFETY: A link's bus is registered, and its lock guards both fields.
        unsafe {
            let _guard = self.bus.lock();
            let clock = Clock::for_rate((*bus).prop.default_frame_rate);
            (clock, (*bus).stream_refcount > 0)
        }
    }

    /// Moves the link to the clock family of `rate`, and tells the peripherals (PDE-H3).
    fn select_clock(&self, rate: u32) -> Result {
        let clock = Clock::for_rate(rate);
        match self.clock() {
            (current, _) if current == clock => return Ok(()),
            (_, true) => return Err(EBUSY),
            (_, false) => {}
        }
        let bus = &self.bus;
        let raw = bus.as_raw();
        // SAFETY: A link's bus is registered, and its lock guards these fields.
        unsafe {
            let _guard = bus.lock();
            clock.describe(&mut (*raw).prop);
            (*raw).params.max_dr_freq = clock.bit_rate();
            (*raw).params.curr_dr_freq = clock.bit_rate();
        }
        // A peripheral that misses the write gets it from the core when it attaches again.
        // SAFETY: Each peripheral is valid while the bus lock is held, which a write does not take.
        let tell = |peripheral: *mut bindings::sdw_slave| unsafe {
            if (*peripheral).status != bindings::sdw_slave_status_SDW_SLAVE_UNATTACHED {
                bindings::sdw_write_no_pm(peripheral, bindings::SDW_SCP_BUS_CLOCK_BASE, clock.base);
            }
        };
        // SAFETY: A link's bus is registered.
        unsafe { bus.for_each_peripheral(tell) };
        Ok(())
    }

    /// Adds a port of the manager to a stream.
    ///
    /// # Safety
    ///
    /// `stream` must be valid, and the port must be removed from it before the link is dropped.
    pub(crate) unsafe fn add_port(
        &self,
        stream: *mut bindings::sdw_stream_runtime,
        port: u8,
        direction: Direction,
        params: &HwParams,
    ) -> Result {
        let mut config = bindings::sdw_stream_config {
            frame_rate: params.rate(),
            ch_count: params.channels(),
            bps: params.width(),
            direction: match direction {
                Direction::Playback => bindings::sdw_data_direction_SDW_DATA_DIR_TX,
                Direction::Capture => bindings::sdw_data_direction_SDW_DATA_DIR_RX,
            },
            type_: bindings::sdw_stream_type_SDW_STREAM_PCM,
        };
        let port = bindings::sdw_port_config {
            num: port.into(),
            ch_mask: u32::MAX >> (32 - params.channels().clamp(1, 32)),
        };
        // SAFETY: The bus is registered, the stream valid, and there is one port.
        to_result(unsafe {
            bindings::sdw_stream_add_master(self.bus.as_raw(), &mut config, &port, 1, stream)
        })
    }

    /// Takes the manager, and with it every port on this link, out of a stream.
    ///
    /// # Safety
    ///
    /// `stream` must be valid.
    pub(crate) unsafe fn remove_ports(&self, stream: *mut bindings::sdw_stream_runtime) {
        // SAFETY: The bus is registered and the stream valid.
        unsafe { bindings::sdw_stream_remove_master(self.bus.as_raw(), stream) };
    }
}

/// A stream between the managers and some peripherals. It can be set up any number of times.
///
/// The card calls its methods from PCM callbacks, so never two at once; and never `select_clock` or
/// `connect` at once for two streams.
///
/// # Invariants
///
/// `raw` came from `sdw_alloc_stream`, and no bus but those of `links` is part of it.
pub(crate) struct Stream {
    raw: NonNull<bindings::sdw_stream_runtime>,
    links: KVec<Arc<Link>>,
}

// SAFETY: The core changes a stream only under the lock of its bus, from any thread.
unsafe impl Send for Stream {}
// SAFETY: As above.
unsafe impl Sync for Stream {}

impl Stream {
    /// Makes a stream on one link and any others, which may repeat.
    pub(crate) fn new<'a>(
        first: &'a Arc<Link>,
        others: impl Iterator<Item = &'a Arc<Link>>,
    ) -> Result<Self> {
        let mut links = KVec::<Arc<Link>>::new();
        for link in Iterator::chain(core::iter::once(first), others) {
            if links.iter().all(|known| !Arc::ptr_eq(known, link)) {
                links.push(link.clone(), GFP_KERNEL)?;
            }
        }
        let kind = bindings::sdw_stream_type_SDW_STREAM_PCM;
        // SAFETY: The name is static.
        let raw = unsafe { bindings::sdw_alloc_stream(c"sdca-virt".as_char_ptr(), kind) };
        let raw = NonNull::new(raw).ok_or(ENOMEM)?;
        // INVARIANT: The stream is new.
        Ok(Self { raw, links })
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::sdw_stream_runtime {
        self.raw.as_ptr()
    }

    fn state(&self) -> bindings::sdw_stream_state {
        // SAFETY: The stream is valid, and its state changes only in our own calls and the codec's.
        unsafe { (*self.as_raw()).state }
    }

    /// Returns the rates that the other streams on its links leave possible.
    pub(crate) fn rates(&self) -> &'static Rates {
        let mut clocks = self.links.iter().map(|link| link.clock());
        match clocks.find(|&(_, is_used)| is_used) {
            None => &RATES,
            Some((Clock::FOR_44K1, _)) => &RATES_44K1,
            Some(_) => &RATES_48K,
        }
    }

    /// Moves its links to the clock family of `rate`.
    pub(crate) fn select_clock(&self, rate: u32) -> Result {
        self.links
            .iter()
            .try_for_each(|link| link.select_clock(rate))
    }

    /// Adds a port of each manager. This comes after the codecs have added their own.
    pub(crate) fn connect(&self, direction: Direction, params: &HwParams) -> Result {
        self.links.iter().try_for_each(|link| {
            // SAFETY: The stream is valid, holds the link, and is disconnected when it is dropped.
            unsafe { link.add_port(self.as_raw(), 1, direction, params) }
        })
    }

    /// Programs and prepares every port, afresh if the stream has run before.
    pub(crate) fn prepare(&self) -> Result {
        // Stopping fails while the peripheral is detached, and then leaves the stream enabled.
        self.disable()?;
        // SAFETY: The stream is valid by the type invariants.
        to_result(unsafe { bindings::sdw_prepare_stream(self.as_raw()) })
    }

    pub(crate) fn enable(&self) -> Result {
        // SAFETY: The stream is valid by the type invariants.
        to_result(unsafe { bindings::sdw_enable_stream(self.as_raw()) })
    }

    pub(crate) fn disable(&self) -> Result {
        if self.state() != bindings::sdw_stream_state_SDW_STREAM_ENABLED {
            return Ok(());
        }
        // SAFETY: The stream is valid by the type invariants.
        to_result(unsafe { bindings::sdw_disable_stream(self.as_raw()) })
    }

    /// Takes every port off the stream, whatever its state and whether or not they answer.
    pub(crate) fn disconnect(&self) {
        let raw = self.as_raw();
        let _ = self.disable();
        let prepared = matches!(
            self.state(),
            bindings::sdw_stream_state_SDW_STREAM_PREPARED
                | bindings::sdw_stream_state_SDW_STREAM_DISABLED
        );
        // SAFETY: Each bus is registered and the stream valid. The lock guards the fields.
        unsafe {
            if prepared {
                bindings::sdw_deprepare_stream(raw);
            }
            for link in &self.links {
                link.remove_ports(raw);
                let (bus, _guard) = (link.bus.as_raw(), link.bus.lock());
                // The core keeps the bandwidth of a stream that it failed to de-prepare.
                if (*bus).stream_refcount == 0 {
                    (*bus).params.bandwidth = 0;
                }
            }
            // It would also hold the next set-up to the old rate and width.
            (*raw).params = Default::default();
        }
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.disconnect();
        // SAFETY: The stream came from `sdw_alloc_stream`, and no bus refers to it any more.
        unsafe { bindings::sdw_release_stream(self.as_raw()) };
    }
}
