// SPDX-License-Identifier: GPL-2.0

//! A stand-in for Intel's audio DSP and its driver, SOF, under Linux's own `sof_sdw` machine driver.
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

/// The name of the machine driver, and of its device.
const MACHINE_DRIVER: &CStr = c"sof_sdw";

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
    _machine: Option<Machine>,
    _component: Component,
}

impl Dsp {
    /// Registers the component and, if the machine driver knows every part, that driver's device.
    #[inline(never)]
    pub fn new(dev: &Device<Bound>, links: KVec<Arc<Link>>, wires: Arc<dyn Wires>) -> Result<Self> {
        let description = machine::Description::new(dev, &links)?;
        let component = Component::new(dev, links, wires)?;
        Ok(Self {
            _machine: description
                .map(|found| Machine::new(dev, found))
                .transpose()?,
            _component: component,
        })
    }
}
