// SPDX-License-Identifier: GPL-2.0

//! Finds the machine's audio controller, and the device that its card belongs on.

use card::Controller;
use sound_card::{
    card::{has_component, has_dai, Display},
    driver::Place,
    platform::{self, MachineDevice},
};

/// The bit of the display codec among SOF's HD Audio codecs.
const DISPLAY_CODEC: u32 = 1 << 2;

/// The controller as it is now.
pub(crate) struct Found {
    /// What it has, counting only the components that are registered.
    pub(crate) controller: Controller,
    /// Whether none is still to come.
    pub(crate) is_complete: bool,
    pub(crate) place: Place,
}

pub(crate) fn find() -> Option<Found> {
    // This comes first, because AMD's driver makes its machine device at the end of its probe.
    let acp = platform::acp();
    let machine = MachineDevice::find();
    let mut is_complete = true;
    let mut has = |is_expected: bool, is_registered: &dyn Fn() -> bool| {
        let is_there = is_expected && is_registered();
        is_complete &= is_there == is_expected;
        is_there
    };
    let has_dmic_codec = || has_dai(None, c"dmic-hifi");
    let controller = match machine.as_ref().and_then(MachineDevice::sof) {
        Some(sof) => Controller::Intel {
            has_display: has(sof.codec_mask & DISPLAY_CODEC != 0, &|| {
                Display::new().is_some() && has_component(Display::COMPONENT)
            }),
            microphones: match has(sof.dmic_num > 0, &has_dmic_codec) {
                true => sof.dmic_num,
                false => 0,
            },
            bluetooth_port: sof.bt_link_mask.checked_ilog2(),
        },
        None if acp.is_some() => {
            let pdm = c"acp_ps_pdm_dma.0";
            Controller::Amd {
                has_all_pins: has_dai(None, c"SDW1 Pin5"),
                has_microphones: has(platform::find(pdm).is_some(), &|| {
                    has_component(pdm) && has_dmic_codec()
                }),
            }
        }
        None => return None,
    };
    Some(Found {
        controller,
        is_complete,
        place: machine.map(Place::Instead).or(acp.map(Place::Below))?,
    })
}
