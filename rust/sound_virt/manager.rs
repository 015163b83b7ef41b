// SPDX-License-Identifier: GPL-2.0

//! The manager's side of a SoundWire link.
//!
//! A [`Link`] registers a bus with the SoundWire core, which finds the peripherals in ACPI,
//! enumerates them and binds their drivers. The [`Hardware`] carries the commands. As on Intel and
//! AMD machines, the clock stops when the link is idle, and system sleep resets the bus. A link of
//! [`Kind::Intel`] also has the habits of Intel's manager.
//!
//! C header: [`include/linux/soundwire/sdw.h`](srctree/include/linux/soundwire/sdw.h).

mod numbers;
mod peripheral;
mod ports;
mod power;
mod status;
mod stream;

pub use numbers::WakeNumbers;
pub use peripheral::Peripheral;
pub use ports::Transport;
pub(crate) use stream::Stream;
pub use stream::RATES;

use crate::{bindings, child::Child, list, raw_device};
use core::{
    mem, ptr, slice,
    sync::atomic::{AtomicBool, AtomicU16, Ordering},
};
use kernel::{
    container_of,
    device::Device,
    error::to_result,
    new_mutex,
    prelude::*,
    sync::{Arc, Mutex},
    time::{delay::fsleep, Delta},
    types::{Opaque, ScopeGuard},
};
use sound::work::{Job, Runner, Work};

/// How many device numbers a Ping reports on: 0, and 1 to 11.
pub const SLOTS: usize = bindings::SDW_MAX_DEVICES as usize + 1;

/// How long a link stays clocked after its last use, in milliseconds.
const IDLE_DELAY_MS: c_int = 300;

/// How long Intel's manager waits for the interrupt that ends a transfer.
const TRANSFER_TIMEOUT: Delta = Delta::from_millis(500);

/// Whose habits a manager has.
#[derive(Clone)]
pub enum Kind {
    /// It holds back alerts while the system goes to sleep, and repeats those that nobody serves.
    Patient,
    /// It does neither. It resets the bus at each wake, can be woken only by the peripherals that
    /// have one of these numbers, and carries no commands while it is being removed.
    Intel(Arc<WakeNumbers>),
}

/// The answer to a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    /// Command_OK.
    Ok,
    /// Command_Ignored.
    Ignored,
    /// Command_Failed.
    Failed,
}

/// What a device number shows in a Ping.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Nothing answers.
    Unattached,
    /// A peripheral answers.
    Attached,
    /// A peripheral has an interrupt pending.
    Alert,
}

/// The bytes of a message, one command each, at rising addresses.
pub enum Data<'a> {
    /// Where to put what is read.
    Read(&'a mut [u8]),
    /// What to write.
    Write(&'a [u8]),
}

/// A run of commands to one device number.
pub struct Message<'a> {
    /// The device number; 15 is a broadcast.
    pub device: u8,
    /// The first address.
    pub address: u16,
    /// AddrPage1 and AddrPage2, if they must be written first.
    pub page: Option<[u8; 2]>,
    /// The bytes.
    pub data: Data<'a>,
}

/// What drives the wires of some links. Every method may sleep, and none may call the core.
pub trait Hardware: Send + Sync {
    /// Sends a message.
    fn transfer(&self, link: u8, message: Message<'_>) -> Response;

    /// Returns the status of each device number.
    fn ping(&self, link: u8) -> [Status; SLOTS];

    /// Whether a peripheral asks for the stopped clock to run.
    fn wants_wake(&self, link: u8) -> bool;

    /// Restarts the clock, which a broadcast of ClockStopNow stopped.
    fn start_clock(&self, link: u8);

    /// Resets every peripheral on the link.
    fn reset(&self, link: u8);
}

/// A SoundWire link. Dropping it removes its peripherals.
///
/// # Invariants
///
/// The bus is registered, as a child of `device`, whose driver data is `bus`.
pub struct Link {
    runner: Option<Runner>,
    device: Child,
    bus: Arc<Bus>,
}

/// What the callbacks of a link share.
#[pin_data]
struct Bus {
    #[pin]
    raw: Opaque<bindings::sdw_bus>,
    number: u8,
    kind: Kind,
    hardware: Arc<dyn Hardware>,
    interrupt: Work,
    #[pin]
    state: Mutex<State>,
    #[pin]
    ports: Mutex<ports::Registers>,
    /// The device numbers that can wake the stopped clock of an Intel link, a bit each.
    wake_sources: AtomicU16,
    /// Whether transfers time out.
    is_stopped: AtomicBool,
}

// SAFETY: The core guards a bus with its own locks, and lets any thread use or delete it.
unsafe impl Send for Bus {}
// SAFETY: As above.
unsafe impl Sync for Bus {}

#[derive(Clone, Copy, Default)]
struct State {
    clock_stopped: bool,
    /// The machine is on its way to sleep, so drivers cannot serve interrupts.
    alerts_held: bool,
    asleep: bool,
    /// How many reports in a row have left something undone.
    retries: u32,
}

impl Link {
    /// Registers link `number` of the controller `parent`, whose ACPI children are the peripherals.
    ///
    /// Schedule `interrupt` whenever [`Hardware::ping`] or [`Hardware::wants_wake`] changes.
    pub fn new(
        parent: &Device,
        number: u8,
        kind: Kind,
        hardware: Arc<dyn Hardware>,
        interrupt: Work,
    ) -> Result<Self> {
        let bus = Bus::new(number, kind, hardware, interrupt)?;
        let data = Arc::as_ptr(&bus).cast();
        // SAFETY: The callbacks expect a `Bus`, which outlives the device. They use the C bus only
        // while it is registered: runtime PM is enabled no sooner, and the device is not probed.
        let device = unsafe { Child::new(parent, c"sdca-virt-link", number, power::ops(), data) }?;
        // SAFETY: `parent` and `device` are valid, and the bus is new.
        unsafe { Bus::register(&bus, device.as_raw(), (*raw_device(parent)).fwnode) }?;

        // INVARIANT: The bus was just registered.
        let mut link = Self {
            runner: None,
            device,
            bus,
        };
        let (device, manager) = (link.device.as_raw(), link.bus.device());
        // SAFETY: Both devices are registered, and no stream exists yet. `drop` balances the enable.
        unsafe {
            // A stream may span links. Their banks switch in turn, before any sample moves.
            (*link.bus.as_raw()).multi_link = true;
            (*link.bus.as_raw()).hw_sync_min_links = c_int::MAX;
            bindings::__pm_runtime_set_status(device, bindings::rpm_status_RPM_ACTIVE as c_uint);
            bindings::pm_runtime_enable(device);
            bindings::pm_runtime_set_autosuspend_delay(manager, IDLE_DELAY_MS);
        }
        let job: Arc<dyn Job> = link.bus.clone();
        link.runner = Some(link.bus.interrupt.start(job)?);
        link.bus.interrupt.schedule();
        Ok(link)
    }

    /// Returns its number.
    pub fn number(&self) -> u8 {
        self.bus.number
    }

    /// Whether the clock is stopped.
    pub fn is_clock_stopped(&self) -> bool {
        self.bus.state().clock_stopped
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        // Drivers talk to their peripherals as they are removed, so the clock must stay on.
        // SAFETY: The device is registered. The count that this takes goes with it.
        unsafe {
            bindings::__pm_runtime_resume(self.device.as_raw(), bindings::RPM_GET_PUT as c_int);
            bindings::__pm_runtime_disable(self.device.as_raw(), true);
        }
        self.runner = None;
        self.bus
            .is_stopped
            .store(self.bus.is_intel(), Ordering::Relaxed);
        // SAFETY: The bus is registered. The worker has stopped, runtime PM is off, and no stream
        // is left because each holds a reference to its link.
        unsafe { bindings::sdw_bus_master_delete(self.bus.as_raw()) };
    }
}

impl Bus {
    // Drivers probe below `Link::new`, so its frame must not hold the C bus.
    #[inline(never)]
    fn new(
        number: u8,
        kind: Kind,
        hardware: Arc<dyn Hardware>,
        interrupt: Work,
    ) -> Result<Arc<Self>> {
        let bus = pin_init!(Self {
            raw: Opaque::zeroed(),
            number,
            kind,
            hardware,
            interrupt,
            state <- new_mutex!(State::default()),
            ports <- new_mutex!(ports::Registers::default()),
            wake_sources: AtomicU16::new(0),
            is_stopped: AtomicBool::new(false),
        });
        Arc::pin_init(bus, GFP_KERNEL)
    }

    fn as_raw(&self) -> *mut bindings::sdw_bus {
        self.raw.get()
    }

    /// # Safety
    ///
    /// `raw` must come from the core, for a bus that [`Bus::register`] added, and be valid for `'a`.
    unsafe fn from_raw<'a>(raw: *mut bindings::sdw_bus) -> &'a Self {
        // SAFETY: The C bus is the `raw` field of a `Bus`.
        unsafe { &*container_of!(Opaque::cast_from(raw), Self, raw) }
    }

    fn is_intel(&self) -> bool {
        matches!(self.kind, Kind::Intel(_))
    }

    fn state(&self) -> State {
        *self.state.lock()
    }

    /// Returns the core's device for the manager, which is valid while the bus is registered.
    fn device(&self) -> *mut bindings::device {
        // SAFETY: The field is written only during registration.
        unsafe { (*self.as_raw()).dev }
    }

    /// Takes the lock that guards the core's peripheral list, parameters and streams.
    ///
    /// # Safety
    ///
    /// The bus must be registered for as long as the guard lives.
    unsafe fn lock(&self) -> impl Drop + '_ {
        // SAFETY: Registration initialised the mutex.
        let mutex = unsafe {
            let mutex = &raw mut (*self.as_raw()).bus_lock;
            bindings::mutex_lock(mutex);
            mutex
        };
        // SAFETY: This thread took the mutex above; the pointer keeps the guard from being sent.
        ScopeGuard::new(move || unsafe { bindings::mutex_unlock(mutex) })
    }

    /// Calls `visit` for each peripheral that the core knows, under the bus lock.
    ///
    /// # Safety
    ///
    /// The bus must be registered.
    unsafe fn for_each_peripheral(&self, mut visit: impl FnMut(*mut bindings::sdw_slave)) {
        // SAFETY: The bus is registered, so its list is valid under its lock and links
        // `sdw_slave`s by their `node`.
        unsafe {
            let _guard = self.lock();
            for node in list::nodes(&raw mut (*self.as_raw()).slaves) {
                visit(container_of!(node, bindings::sdw_slave, node));
            }
        }
    }

    /// Fills in the C bus and adds it.
    ///
    /// # Safety
    ///
    /// `parent` must be a registered device, `node` null or valid, and the bus not yet registered.
    unsafe fn register(
        this: &Arc<Self>,
        parent: *mut bindings::device,
        node: *mut bindings::fwnode_handle,
    ) -> Result {
        let raw = this.as_raw();
        // SAFETY: Nothing else knows the bus yet. It is pinned, and the tables are static.
        let result = to_result(unsafe {
            (*raw).ops = if this.is_intel() { &INTEL_OPS } else { &OPS };
            (*raw).port_ops = &ports::OPS;
            (*raw).compute_params = Some(bindings::sdw_compute_params);
            (*raw).link_id = this.number.into();
            (*raw).clk_stop_timeout = 1;
            stream::Clock::FOR_48K.describe(&mut (*raw).prop);
            bindings::sdw_bus_master_add(raw, parent, node)
        });
        if result.is_err() && !this.device().is_null() {
            // The core leaves its devices and lock classes behind when it fails half way, and
            // `sdw_bus_master_delete` would free its IRQ domain twice.
            // SAFETY: The manager's device is registered, as are its children.
            unsafe {
                bindings::device_for_each_child(this.device(), ptr::null_mut(), Some(unregister));
                bindings::device_unregister(this.device());
            }
            mem::forget(this.clone());
        }
        result
    }
}

/// # Safety
///
/// `device` must be registered, and nothing else may unregister it.
unsafe extern "C" fn unregister(device: *mut bindings::device, _: *mut c_void) -> c_int {
    // SAFETY: By the function's requirements.
    unsafe { bindings::device_unregister(device) };
    0
}

/// `struct sdw_msg`, which the core keeps in `drivers/soundwire/bus.h`, out of a module's reach.
#[repr(C)]
struct RawMessage {
    addr: u16,
    len: u16,
    dev_num: u8,
    addr_page1: u8,
    addr_page2: u8,
    flags: u8,
    buf: *mut u8,
    ssp_sync: bool,
    page: bool,
}

/// `SDW_MSG_FLAG_READ`, from the same header.
const FLAG_READ: u8 = 0;

/// # Safety
///
/// Only the core may call this, for a bus that [`Bus::register`] added.
unsafe extern "C" fn xfer_msg(
    bus: *mut bindings::sdw_bus,
    message: *mut bindings::sdw_msg,
) -> bindings::sdw_command_response {
    // SAFETY: The bus is ours. The message is valid for the call, and its
    // buffer holds `len` bytes, which are ours to write if it is a read.
    let (bus, raw, data) = unsafe {
        let raw = &*message.cast::<RawMessage>();
        let data = match (usize::from(raw.len), raw.flags) {
            (0, _) => return bindings::sdw_command_response_SDW_CMD_OK,
            (len, FLAG_READ) => {
                raw.buf.write_bytes(0, len);
                Data::Read(slice::from_raw_parts_mut(raw.buf, len))
            }
            (len, _) => Data::Write(slice::from_raw_parts(raw.buf, len)),
        };
        (Bus::from_raw(bus), raw, data)
    };
    if bus.is_stopped.load(Ordering::Relaxed) {
        fsleep(TRANSFER_TIMEOUT);
        // SAFETY: The manager's device is valid while the core sends messages.
        let dev: &Device = unsafe { Device::from_raw(bus.device()) };
        dev_err!(dev, "IO transfer timed out\n");
        return bindings::sdw_command_response_SDW_CMD_TIMEOUT;
    }
    let message = Message {
        device: raw.dev_num,
        address: raw.addr,
        page: raw.page.then_some([raw.addr_page1, raw.addr_page2]),
        data,
    };
    match bus.hardware.transfer(bus.number, message) {
        Response::Ok => bindings::sdw_command_response_SDW_CMD_OK,
        Response::Ignored => bindings::sdw_command_response_SDW_CMD_IGNORED,
        Response::Failed => bindings::sdw_command_response_SDW_CMD_FAIL,
    }
}

static OPS: bindings::sdw_master_ops = bindings::sdw_master_ops {
    xfer_msg: Some(xfer_msg),
    // SAFETY: The other fields are optional function pointers, for which zero is `None`.
    ..unsafe { mem::zeroed() }
};

static INTEL_OPS: bindings::sdw_master_ops = bindings::sdw_master_ops {
    xfer_msg: Some(xfer_msg),
    get_device_num: Some(numbers::get),
    put_device_num: Some(numbers::put),
    new_peripheral_assigned: Some(numbers::assigned),
    // SAFETY: The other fields are optional function pointers, for which zero is `None`.
    ..unsafe { mem::zeroed() }
};
