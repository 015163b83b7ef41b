// SPDX-License-Identifier: GPL-2.0

//! A stand-in for Intel's audio DSP and its driver, SOF, under a machine driver.
//!
//! It does for that driver what SOF does: it describes the parts that ACPI lists, and supplies the
//! CPU DAIs of the back ends. In place of a topology, it gives each SoundWire back end one DPCM front
//! end, whose samples go straight to the manager's data port.

mod component;
mod front_end;
mod machine;
mod pins;

use crate::manager::{Link, Transport};
use component::Component;
use kernel::{
    device::{Bound, Device},
    prelude::*,
    sync::Arc,
};
use machine::Machine;
use sound::pcm::Substream;

/// A data port of a manager, as it is programmed now.
pub struct DataPort {
    /// The number of its link.
    pub link: u8,
    /// Its settings in each bank, or `None` where it is disabled.
    pub transport: [Option<Transport>; 2],
}

/// What carries samples over the links. Both methods may sleep.
pub trait Wires: Send + Sync {
    /// Sends whole frames. `position` counts those before them, since `prepare`.
    fn play(&self, port: &DataPort, substream: &Substream, position: u64, frames: &[u8]);

    /// Fills in whole frames, which start as zeros.
    fn capture(&self, port: &DataPort, substream: &Substream, position: u64, frames: &mut [u8]);
}

/// The stand-in. Dropping it removes the card, and waits until user space has closed its files.
pub struct Dsp {
    // Dropped in this order.
    _machine: Machine,
    _component: Component,
}

impl Dsp {
    /// Registers the component, and the device for a machine driver.
    #[inline(never)]
    pub fn new(dev: &Device<Bound>, links: KVec<Arc<Link>>, wires: Arc<dyn Wires>) -> Result<Self> {
        let description = machine::Description::new(dev, &links)?;
        let component = Component::new(dev, description.name, links, wires)?;
        Ok(Self {
            _machine: Machine::new(dev, description)?,
            _component: component,
        })
    }
}
