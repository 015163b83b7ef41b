// SPDX-License-Identifier: GPL-2.0

//! An analogue pin as a user meets it: a jack, or a built-in device.

use crate::{Jack, JackKind};
use fallible::{AllocError, String, Vec};
use hda::fields::{ConfigDefault, Eapd, PinSense};
use hda::graph::{Graph, Pin, Widget};
use hda::{Error, Node, Verb, Verbs};

/// IDT, SigmaTel and Analog Devices, whose pins must not be told to measure (PIN-8).
const UNTRIGGERED_VENDORS: [u32; 3] = [0x111d, 0x8384, 0x11d4];

/// The sequence that makes a pin share the front converter, or mixes inputs (PIN-6, PIN-7).
pub(super) const LAST_SEQUENCE: u8 = 15;

/// The wired analogue pins that are `wanted`, in the order of their associations and sequences.
pub(super) fn pins<'a>(
    graph: &'a Graph,
    wanted: &dyn Fn(Pin) -> bool,
) -> Result<Vec<(&'a Widget, Pin)>, AllocError> {
    // The reserved association, 0, wraps round to come last (PIN-1).
    let rank = |pin: Pin| {
        (
            pin.config.association().wrapping_sub(1),
            pin.config.sequence(),
        )
    };
    let mut pins = Vec::<(&Widget, Pin)>::new();
    for widget in graph.widgets.iter().filter(|widget| !widget.caps.digital()) {
        if let Some(pin) = widget.pin.filter(|&pin| pin.is_wired() && wanted(pin)) {
            let at = pins.partition_point(|other| rank(other.1) <= rank(pin));
            pins.insert(at, (widget, pin))?;
        }
    }
    Ok(pins)
}

/// Whether two pins belong to one endpoint (PIN-1).
pub(super) fn are_associated(a: Pin, b: Pin) -> bool {
    let association = a.config.association();
    association == b.config.association() && (1..15).contains(&association)
}

/// What goes before the name of a jack to say where it is, if it is in a dock or at the front.
pub(super) fn place(config: ConfigDefault) -> &'static str {
    match config.location() {
        0x02 => "Front ",
        0x20..=0x2f => "Dock ",
        _ => "",
    }
}

pub(super) struct Socket {
    pub(super) node: Node,
    pub(super) pin: Pin,
    pub(super) name: String,
    pub(super) announces: bool,
    triggers: bool,
    plugged: bool,
}

impl Socket {
    pub(super) fn new(widget: &Widget, pin: Pin, name: String, identity: u32) -> Self {
        Self {
            node: widget.node,
            pin,
            name,
            announces: widget.caps.unsolicited(),
            triggers: pin.caps.needs_trigger() && !UNTRIGGERED_VENDORS.contains(&(identity >> 16)),
            plugged: false,
        }
    }

    /// Whether a plug can be sensed (PIN-8).
    pub(super) fn is_sensed(&self) -> bool {
        let Pin { caps, config } = self.pin;
        caps.presence() && !config.no_detection() && config.connectivity() != ConfigDefault::FIXED
    }

    /// Whether a plug is known to be there.
    pub(super) fn has_plug(&self) -> bool {
        self.plugged
    }

    pub(super) fn device(&self) -> u8 {
        self.pin.config.device()
    }

    pub(super) fn jack(&self) -> Jack<'_> {
        Jack {
            name: &self.name,
            kind: match self.device() {
                ConfigDefault::HEADPHONE => JackKind::Headphone,
                ConfigDefault::MICROPHONE => JackKind::Microphone,
                ConfigDefault::LINE_OUT | ConfigDefault::SPEAKER => JackKind::LineOut,
                _ => JackKind::LineIn,
            },
            sensed: self.is_sensed(),
            plugged: self.plugged || !self.is_sensed(),
        }
    }

    /// Looks for a plug, and returns whether one has come or gone.
    pub(super) fn look(&mut self, verbs: &mut dyn Verbs) -> Result<bool, Error> {
        if !self.is_sensed() {
            return Ok(false);
        }
        if self.triggers {
            verbs.set(self.node, Verb::TriggerPinSense)?;
        }
        let plugged = PinSense(verbs.get(self.node, Verb::GetPinSense)?).present();
        Ok(core::mem::replace(&mut self.plugged, plugged) != plugged)
    }

    /// Switches the external amplifier, if the pin has one (PIN-10).
    pub(super) fn power_amplifier(&self, verbs: &mut dyn Verbs, on: bool) -> Result<(), Error> {
        match self.pin.caps.eapd() {
            true => verbs.set(self.node, Verb::SetEapd(Eapd(0).with_powered(on).0 as u8)),
            false => Ok(()),
        }
    }
}
