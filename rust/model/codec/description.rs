// SPDX-License-Identifier: GPL-2.0

//! What a codec says of itself, and what firmware says of its pins.

use fallible::{String, Vec};
use hda::fields::{AmpCaps, ConfigDefault, PcmCaps, PinCaps, WidgetCaps};
use hda::{Direction, Node, Parameter};

/// A widget, or a function group.
#[derive(Debug, PartialEq, Eq)]
pub struct Widget {
    /// Its number.
    pub node: Node,
    /// The configuration default of a pin.
    pub config: ConfigDefault,
    /// The widgets that can feed it.
    pub sources: Vec<Node>,
    parameters: [u32; Parameter::KNOB_CAPS.0 as usize + 1],
}

impl Widget {
    pub(super) fn new(node: Node) -> Self {
        Self {
            node,
            config: ConfigDefault(0),
            sources: Vec::new(),
            parameters: Default::default(),
        }
    }

    /// Its answer to Get Parameter, which is 0 for one that it lacks.
    pub fn parameter(&self, parameter: Parameter) -> u32 {
        let value = self.parameters.get(usize::from(parameter.0));
        value.copied().unwrap_or(0)
    }

    /// Sets more bits of a parameter.
    pub(super) fn add(&mut self, parameter: Parameter, bits: u32) {
        if let Some(value) = self.parameters.get_mut(usize::from(parameter.0)) {
            *value |= bits;
        }
    }

    /// What it is and has.
    pub fn caps(&self) -> WidgetCaps {
        WidgetCaps(self.parameter(Parameter::WIDGET_CAPS))
    }

    /// What it can do as a pin.
    pub fn pin_caps(&self) -> PinCaps {
        PinCaps(self.parameter(Parameter::PIN_CAPS))
    }

    /// Whether it is a pin that leads somewhere.
    pub fn is_wired_pin(&self) -> bool {
        let wired = self.config.connectivity() != ConfigDefault::UNCONNECTED;
        wired && self.caps().kind() == WidgetCaps::PIN
    }

    /// Whether it is a digital widget of this kind.
    pub(super) fn is_digital(&self, kind: u8) -> bool {
        self.caps().digital() && self.caps().kind() == kind
    }

    /// Whether a cable for S/PDIF in that direction can be attached to it.
    pub(super) fn is_spdif_pin(&self, direction: Direction) -> bool {
        let (caps, device) = (self.pin_caps(), self.config.device());
        let fits = match direction {
            Direction::Output => caps.output() && device < ConfigDefault::SPDIF_IN,
            Direction::Input => caps.input() && device >= ConfigDefault::SPDIF_IN,
        };
        let is_display = caps.hdmi() || caps.display_port();
        fits && !is_display && self.is_wired_pin() && self.caps().digital()
    }
}

/// One codec.
#[derive(Debug, PartialEq, Eq)]
pub struct Description {
    /// Its name, in printable ASCII.
    pub name: String,
    /// Its address on the link.
    pub address: u8,
    /// Its vendor and device.
    pub vendor: u32,
    /// The subsystem ID that firmware gives it.
    pub subsystem: u32,
    /// Its revision.
    pub revision: u32,
    /// Its audio function group or, if it has none, its modem group.
    pub group: Widget,
    /// Its modem group.
    pub modem: Option<Node>,
    /// The widgets of the audio group, in consecutive nodes.
    pub widgets: Vec<Widget>,
}

impl Description {
    pub(super) fn index(&self, node: Node) -> Option<usize> {
        let index = usize::from(node.0.checked_sub(self.widgets.first()?.node.0)?);
        (index < self.widgets.len()).then_some(index)
    }

    /// The widget at `node`.
    pub fn widget(&self, node: Node) -> Option<&Widget> {
        self.widgets.get(self.index(node)?)
    }

    /// The formats that a converter takes, whatever it answers (DIG-8).
    pub fn formats(&self, converter: &Widget) -> PcmCaps {
        match PcmCaps(converter.parameter(Parameter::PCM_CAPS)) {
            own if converter.caps().own_formats() && !own.is_blank() => own,
            _ => PcmCaps(self.group.parameter(Parameter::PCM_CAPS)),
        }
    }

    /// The range of a widget's input or output amplifiers.
    pub(super) fn amp(&self, widget: &Widget, which: Parameter) -> AmpCaps {
        match widget.caps().own_amp_caps() {
            true => AmpCaps(widget.parameter(which)),
            false => AmpCaps(self.group.parameter(which)),
        }
    }

    /// The pin that a user would put an S/PDIF cable in: one that is a jack, if there is one.
    pub fn spdif_pin(&self, direction: Direction) -> Option<&Widget> {
        let pins = self.widgets.iter().filter(|w| w.is_spdif_pin(direction));
        pins.min_by_key(|pin| {
            let config = pin.config;
            let is_feed = config.location() == ConfigDefault::HDMI_FEED;
            (
                is_feed,
                config.connectivity(),
                config.association(),
                config.sequence(),
            )
        })
    }
}
