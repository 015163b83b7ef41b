// SPDX-License-Identifier: GPL-2.0

//! The controller's end of the HD Audio core.

use crate::{bindings, raw_device};
use core::{cell::Cell, ptr::NonNull};
use kernel::{
    container_of,
    device::{Bound, Device},
    error::to_result,
    prelude::*,
    sync::{aref::ARef, Arc},
    types::Opaque,
};
use sound::{
    hdac::{locked, Dma},
    pcm::{Direction, Substream},
};

const RIRB_ENTRIES: usize = bindings::AZX_MAX_RIRB_ENTRIES as usize;
/// The place of the response ring's write pointer, in 16-bit registers.
const RIRBWP: usize = bindings::AZX_REG_RIRBWP as usize / 2;
/// The flag beside the codec's address in the second word of a ring entry.
const UNSOLICITED: u32 = 1 << 4;

/// What carries verbs to codecs.
pub trait Controller: Send + Sync {
    /// Sends a command word and returns its response, if one comes. It may sleep.
    fn verb(&self, command: u32) -> Option<u32>;
}

/// A bus with no codec yet.
///
/// # Invariants
///
/// `raw` is initialised with [`OPERATIONS`], and lists `streams`. Its register window is
/// `registers` and its response ring is `ring`, which are used only under its lock.
#[pin_data(PinnedDrop)]
struct Inner {
    #[pin]
    raw: Opaque<bindings::hdac_bus>,
    #[pin]
    streams: Opaque<[bindings::hdac_stream; 2]>,
    #[pin]
    registers: Opaque<[u16; RIRBWP + 1]>,
    #[pin]
    ring: Opaque<[[u32; 2]; RIRB_ENTRIES]>,
    /// The response to the last verb, guarded by the bus's command mutex.
    response: Cell<Option<u32>>,
    controller: Arc<dyn Controller>,
    _parent: ARef<Device>,
}

static OPERATIONS: bindings::hdac_bus_ops = bindings::hdac_bus_ops {
    command: Some(Inner::command),
    get_response: Some(Inner::get_response),
    link_power: Some(Inner::link_power),
};

impl Inner {
    fn new(parent: &Device, controller: Arc<dyn Controller>) -> Result<Pin<KBox<Self>>> {
        let inner = pin_init!(Self {
            raw <- Opaque::ffi_init(|slot| {
                // SAFETY: `slot` is pinned, the operations are static, and `_parent` keeps the
                // device. The function cannot fail.
                unsafe { bindings::snd_hdac_bus_init(slot, raw_device(parent), &OPERATIONS) };
            }),
            streams <- Opaque::init_zeroed(),
            registers <- Opaque::init_zeroed(),
            ring <- Opaque::init_zeroed(),
            response: Cell::new(None),
            controller,
            _parent: parent.into(),
        });
        let inner = KBox::pin_init(inner, GFP_KERNEL)?;

        let raw = inner.raw.get();
        // SAFETY: Nothing else knows the bus yet, and all that it is given is pinned beside it. The
        // core only computes the addresses of the streams' registers, since nothing starts them.
        // INVARIANT: This completes the bus.
        unsafe {
            (*raw).remap_addr = inner.registers.get().cast();
            (*raw).rirb.buf = inner.ring.get().cast();
            for direction in 0..2 {
                let stream = &raw mut (*inner.streams.get())[direction as usize];
                bindings::snd_hdac_stream_init(raw, stream, direction, direction, direction + 1);
            }
        }
        Ok(inner)
    }

    /// # Safety
    ///
    /// `raw` must be the bus of an [`Inner`] that lives for `'a`.
    unsafe fn of<'a>(raw: *mut bindings::hdac_bus) -> &'a Self {
        // SAFETY: Guaranteed by the caller.
        unsafe { &*container_of!(Opaque::cast_from(raw), Self, raw) }
    }

    /// # Safety
    ///
    /// Only the core may call this, with the command mutex held.
    unsafe extern "C" fn command(raw: *mut bindings::hdac_bus, command: c_uint) -> c_int {
        // SAFETY: Only an `Inner` has these operations.
        let this = unsafe { Self::of(raw) };
        this.response.set(this.controller.verb(command));
        0
    }

    /// # Safety
    ///
    /// Only the core may call this, with the command mutex held.
    unsafe extern "C" fn get_response(
        raw: *mut bindings::hdac_bus,
        _address: c_uint,
        out: *mut c_uint,
    ) -> c_int {
        // SAFETY: Only an `Inner` has these operations.
        let Some(response) = unsafe { Self::of(raw) }.response.take() else {
            return EIO.to_errno();
        };
        // SAFETY: The core passes null or a place for the response.
        if let Some(out) = unsafe { out.as_mut() } {
            *out = response;
        }
        0
    }

    /// Stands in for the core's own, which would look for registers.
    extern "C" fn link_power(_codec: *mut bindings::hdac_device, _on: bool) {}
}

#[pinned_drop]
impl PinnedDrop for Inner {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: The bus lists both streams, and has no codec any more that could use them.
        unsafe {
            for direction in 0..2 {
                bindings::hdac_stream_unlist(&raw mut (*self.streams.get())[direction]);
            }
            bindings::snd_hdac_bus_exit(self.raw.get());
        }
    }
}

/// A codec's device. Dropping it removes the codec.
///
/// # Invariants
///
/// One of the device's references is ours.
struct Codec(NonNull<bindings::hdac_device>);

impl Drop for Codec {
    fn drop(&mut self) {
        let codec = self.0.as_ptr();
        // SAFETY: We own a reference. A registered codec leaves the bus in the first call, and any
        // other has no reference but ours, so it leaves in the second.
        unsafe {
            bindings::snd_hdac_device_unregister(codec);
            bindings::put_device(&raw mut (*codec).dev);
        }
    }
}

/// An HD Audio link with one stream in each direction. Dropping it removes its codecs.
///
/// Every method may sleep.
///
/// # Invariants
///
/// `codecs` are on the bus of `inner`, and have `dma` as their platform data. They are dropped first.
pub struct Bus {
    codecs: KVec<Codec>,
    inner: Pin<KBox<Inner>>,
    dma: Arc<Dma>,
}

// SAFETY: Any thread may remove a codec and a bus, and the controller is `Send`.
unsafe impl Send for Bus {}
// SAFETY: Everything that a shared reference reaches is guarded by one of the bus's locks.
unsafe impl Sync for Bus {}

impl Bus {
    /// Makes a bus below `parent`.
    pub fn new(parent: &Device<Bound>, controller: Arc<dyn Controller>) -> Result<Self> {
        Ok(Self {
            codecs: KVec::new(),
            inner: Inner::new(parent, controller)?,
            dma: Dma::new()?,
        })
    }

    /// The ring that the codec's driver fills.
    pub fn dma(&self) -> &Dma {
        &self.dma
    }

    /// Registers the codec at `address` as the device `name`.
    pub fn add_codec(&mut self, name: &CStr, address: u8) -> Result {
        if u32::from(address) >= bindings::HDA_MAX_CODECS {
            return Err(EINVAL);
        }
        let mut memory = KBox::<bindings::hdac_device>::new_uninit(GFP_KERNEL | __GFP_ZERO)?;
        let (bus, name) = (self.inner.raw.get(), name.as_char_ptr());
        // SAFETY: The memory is zeroed and does not move. If the function fails it has let go of the
        // device, and leaves the memory to us.
        to_result(unsafe {
            bindings::snd_hdac_device_init(memory.as_mut_ptr(), bus, name, address.into())
        })?;

        let raw = KBox::into_raw(memory).cast::<bindings::hdac_device>();
        // SAFETY: Nothing else knows the device yet. From here on its last reference frees it.
        unsafe {
            (*raw).dev.release = Some(release);
            (*raw).dev.platform_data = Arc::as_ptr(&self.dma).cast_mut().cast();
        }
        // SAFETY: `raw` comes from a box.
        // INVARIANT: A new device has one reference.
        let codec = Codec(unsafe { NonNull::new_unchecked(raw) });
        // SAFETY: The device is initialised.
        to_result(unsafe { bindings::snd_hdac_device_register(raw) })?;
        Ok(self.codecs.push(codec, GFP_KERNEL)?)
    }

    /// Offers the first codec to the drivers again, if none has it.
    pub fn rescan(&self) -> Result {
        let codec = self.codecs.first().ok_or(ENODEV)?.0.as_ptr();
        // SAFETY: The device is registered.
        to_result(unsafe { bindings::device_attach(&raw mut (*codec).dev) })
    }

    /// Passes an unsolicited response to the first codec's driver, which gets it from a workqueue.
    pub fn unsolicited(&self, event: u32) {
        let (inner, bus) = (&self.inner, self.inner.raw.get());
        let Some(codec) = self.codecs.first() else {
            return;
        };
        // SAFETY: The codec is valid, and its address never changes.
        let flags = unsafe { (*codec.0.as_ptr()).addr } | UNSOLICITED;
        // The core takes events from nowhere but the response ring.
        // SAFETY: The bus is initialised, and its lock guards the register and the ring.
        unsafe {
            locked(bus, || {
                let pointer = &mut (*inner.registers.get())[RIRBWP];
                *pointer = (*pointer + 1) % RIRB_ENTRIES as u16;
                (*inner.ring.get())[usize::from(*pointer)] = [event.to_le(), flags.to_le()];
                bindings::snd_hdac_bus_update_rirb(bus);
            });
        }
    }

    /// Gives `substream` a stream until [`Self::release`], and returns its tag.
    ///
    /// Fails with [`EBUSY`] if the stream in that direction is taken.
    pub fn assign(&self, substream: &Substream) -> Result<u8> {
        // SAFETY: Both are valid. The stream keeps the pointer, but it is only ever compared.
        let stream =
            unsafe { bindings::snd_hdac_stream_assign(self.inner.raw.get(), substream.as_raw()) };
        let stream = NonNull::new(stream).ok_or(EBUSY)?;
        // SAFETY: The stream is one of ours, and its tag never changes.
        Ok(unsafe { (*stream.as_ptr()).stream_tag })
    }

    /// Takes back the stream in the direction of `substream`.
    pub fn release(&self, substream: &Substream) {
        let direction = substream.direction() as usize;
        // SAFETY: The stream is initialised, and the function takes the bus's lock.
        unsafe {
            bindings::snd_hdac_stream_release(&raw mut (*self.inner.streams.get())[direction]);
        }
    }
}

/// Returns the most bits of a sample that the codec of an ASoC link carries, if it says.
pub fn codec_bits(substream: &Substream) -> Option<u32> {
    // SAFETY: Every substream here is ASoC's, and its private data is its link. That lists its CPU
    // DAIs and then at least one codec DAI, whose drivers outlive the card.
    let bits = unsafe {
        let link = (*substream.as_raw())
            .private_data
            .cast::<bindings::snd_soc_pcm_runtime>();
        let driver = (**(*link).dais.add((*(*link).dai_link).num_cpus as usize)).driver;
        match substream.direction() {
            Direction::Playback => (*driver).playback.sig_bits,
            Direction::Capture => (*driver).capture.sig_bits,
        }
    };
    (bits != 0).then_some(bits)
}

/// Tells the codec's driver that DMA has moved on in the ring. This is for [`Port::play`] to call.
///
/// [`Port::play`]: crate::card::Port::play
pub fn interrupt(substream: &Substream) {
    let raw = substream.as_raw();
    // SAFETY: An open substream has operations, and the engine holds its lock as ALSA would. If the
    // driver is busy, it has missed an interrupt, and catches up at the next.
    unsafe {
        if let Some(ack) = (*(*raw).ops).ack {
            ack(raw);
        }
    }
}

/// # Safety
///
/// Only the driver core may call this, for the codec of a [`Bus`].
unsafe extern "C" fn release(dev: *mut bindings::device) {
    // SAFETY: The device is part of a codec from a box, and its last reference has gone. The core
    // follows the pointer to the bus only while the codec is on it, and so while the bus exists.
    unsafe {
        let codec = container_of!(dev, bindings::hdac_device, dev);
        bindings::snd_hdac_device_exit(codec);
        drop(KBox::from_raw(codec));
    }
}
