// SPDX-License-Identifier: GPL-2.0

//! DMA that reads a ring of the codec driver's making, in place of the application's buffer.

use core::sync::atomic::AtomicU64;
use iec958::{SharedFrame, BLOCK_FRAMES};
use kernel::{prelude::*, sync::Arc};

/// What a controller shares with a codec driver that makes subframes itself.
///
/// The controller offers it as the platform data of the codec's device. It then fetches every
/// playback stream of 32 bits from the ring, and calls the PCM's `ack` on each interrupt, as the
/// drivers that use [`pcm-indirect.h`](srctree/include/sound/pcm-indirect.h) do.
#[repr(C, align(64))]
pub struct Dma {
    /// Written by the driver, and read round and round by the controller.
    pub ring: [SharedFrame; 8 * BLOCK_FRAMES],
    /// The frames that the controller has fetched since the stream was prepared.
    pub position: AtomicU64,
}

// SAFETY: It holds only atomic integers.
unsafe impl Zeroable for Dma {}

impl Dma {
    /// Allocates one.
    pub fn new() -> Result<Arc<Self>> {
        Arc::init(pin_init::init_zeroed(), GFP_KERNEL)
    }
}
