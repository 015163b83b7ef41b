// SPDX-License-Identifier: GPL-2.0

//! DAPM widgets and routes.
//!
//! The widgets have no registers and no events. They show the card where audio flows, so that it
//! can power what it connects to them.
//!
//! C header: [`include/sound/soc-dapm.h`](srctree/include/sound/soc-dapm.h)

use crate::bindings;
use kernel::{error::to_result, prelude::*, str::CString};

/// The part that a widget plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WidgetKind {
    /// Audio arrives from a DAI.
    InterfaceIn,
    /// Audio leaves for a DAI.
    InterfaceOut,
    /// Audio arrives from the world.
    Microphone,
    /// Audio leaves for the world.
    Speaker,
    /// Audio is made here.
    Generator,
    /// Audio passes through.
    Stage,
    /// Other widgets depend on it. Only another supply may feed it.
    Supply,
}

/// A node of the audio graph.
pub struct Widget {
    /// Its name, without the card's prefix.
    pub name: CString,
    /// The part that it plays.
    pub kind: WidgetKind,
}

impl Widget {
    /// # Safety
    ///
    /// `component` must be joining a card.
    pub(super) unsafe fn add(&self, component: *mut bindings::snd_soc_component) -> Result {
        let template = bindings::snd_soc_dapm_widget {
            id: match self.kind {
                WidgetKind::InterfaceIn => bindings::snd_soc_dapm_type_snd_soc_dapm_aif_in,
                WidgetKind::InterfaceOut => bindings::snd_soc_dapm_type_snd_soc_dapm_aif_out,
                WidgetKind::Microphone => bindings::snd_soc_dapm_type_snd_soc_dapm_mic,
                WidgetKind::Speaker => bindings::snd_soc_dapm_type_snd_soc_dapm_spk,
                WidgetKind::Generator => bindings::snd_soc_dapm_type_snd_soc_dapm_siggen,
                WidgetKind::Stage => bindings::snd_soc_dapm_type_snd_soc_dapm_pga,
                WidgetKind::Supply => bindings::snd_soc_dapm_type_snd_soc_dapm_supply,
            },
            name: self.name.as_char_ptr(),
            reg: bindings::SND_SOC_NOPM,
            ..Default::default()
        };
        // SAFETY: The component's DAPM context is set up. DAPM copies the template and its name.
        to_result(unsafe { bindings::snd_soc_dapm_new_controls((*component).dapm, &template, 1) })
    }
}

/// An edge of the audio graph.
pub struct Route {
    source: CString,
    sink: CString,
    pub(super) connected: bool,
    /// Whether the present card has the route.
    pub(super) added: bool,
}

impl Route {
    /// Joins two widgets, or a widget and the stream of a DAI, by name.
    ///
    /// [`Card::set_routes`](super::Card::set_routes) can change `connected` later.
    pub fn new(source: CString, sink: CString, connected: bool) -> Self {
        Self {
            source,
            sink,
            connected,
            added: false,
        }
    }

    /// Adds the route to the card or removes it, and returns whether that was a change.
    ///
    /// # Safety
    ///
    /// `component` must be in a card that is not being taken apart.
    pub(super) unsafe fn apply(&mut self, component: *mut bindings::snd_soc_component) -> bool {
        if self.added == self.connected {
            return false;
        }
        let route = bindings::snd_soc_dapm_route {
            source: self.source.as_char_ptr(),
            sink: self.sink.as_char_ptr(),
            ..Default::default()
        };
        // SAFETY: The DAPM context is valid, and keeps no pointer to a route without a control.
        let result = unsafe {
            if self.connected {
                bindings::snd_soc_dapm_add_routes((*component).dapm, &route, 1)
            } else {
                bindings::snd_soc_dapm_del_routes((*component).dapm, &route, 1)
            }
        };
        // DAPM logs a failure, and one route is not worth the whole card.
        self.added = self.connected && result == 0;
        true
    }
}
