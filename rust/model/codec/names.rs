// SPDX-License-Identifier: GPL-2.0

//! The words that a dump has for kinds of widget and for the fields of a configuration default.

use core::fmt;
use hda::fields::{ConfigDefault, WidgetCaps};

/// The name of each bit of the power capabilities.
pub(super) const POWER_STATES: [(u32, &str); 8] = [
    (0, "D0"),
    (1, "D1"),
    (2, "D2"),
    (3, "D3"),
    (4, "D3cold"),
    (29, "S3D3cold"),
    (30, "CLKSTOP"),
    (31, "EPSS"),
];

fn pick(names: &'static str, code: u8, otherwise: &'static str) -> &'static str {
    names.split(',').nth(code.into()).unwrap_or(otherwise)
}

/// What a widget is.
pub fn kind(caps: WidgetCaps) -> &'static str {
    const KINDS: &str = "Audio Output,Audio Input,Audio Mixer,Audio Selector,Pin Complex,\
        Power Widget,Volume Knob Widget,Beep Generator Widget";
    match caps.kind() {
        0xf => "Vendor Defined Widget",
        code => pick(KINDS, code, "UNKNOWN Widget"),
    }
}

/// The kind of a pin's jack.
pub fn connector(config: ConfigDefault) -> &'static str {
    const CONNECTORS: &str = "Unknown,1/8,1/4,ATAPI,RCA,Optical,Digital,Analog,DIN,XLR,RJ11,Comb";
    match config.connector() {
        0xf => "Other",
        code => pick(CONNECTORS, code, "UNKNOWN"),
    }
}

/// The colour of a pin's jack.
pub fn colour(config: ConfigDefault) -> &'static str {
    const COLOURS: &str = "Unknown,Black,Grey,Blue,Green,Red,Orange,Yellow,Purple,Pink";
    match config.colour() {
        0xe => "White",
        0xf => "Other",
        code => pick(COLOURS, code, "UNKNOWN"),
    }
}

/// Shows what a pin is for and where, as in `[Jack] SPDIF Out at Ext Rear`.
pub struct Purpose(pub ConfigDefault);

impl fmt::Display for Purpose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DEVICES: &str = "Line Out,Speaker,HP Out,CD,SPDIF Out,Digital Out,Modem Line,\
            Modem Hand,Line In,Aux,Mic,Telephony,SPDIF In,Digital In,Reserved";
        let location = self.0.location();
        let place = match location {
            0x07 => "Rear Panel",
            0x08 => "Drive Bar",
            0x17 => "Riser",
            0x18 => "HDMI",
            0x19 => "ATAPI",
            0x37 => "Mobile-In",
            0x38 => "Mobile-Out",
            _ => pick(
                "N/A,Rear,Front,Left,Right,Top,Bottom",
                location & 0xf,
                "UNKNOWN",
            ),
        };
        write!(
            f,
            "[{}] {} at {} {place}",
            pick("Jack,N/A,Fixed", self.0.connectivity(), "Both"),
            pick(DEVICES, self.0.device(), "Other"),
            pick("Ext,Int,Sep", location >> 4, "Oth"),
        )
    }
}
