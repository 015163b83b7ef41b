// SPDX-License-Identifier: GPL-2.0

//! The bit fields of parameters, payloads and responses.

use crate::{Format, StreamTag, Width};

/// Declares a word with a getter and a `with_` builder for each flag and each number in it.
macro_rules! register {
    (
        $(#[$doc:meta])* $name:ident
        flags { $($(#[$flag_doc:meta])* $flag:ident, $with_flag:ident: $bit:literal;)* }
        numbers {
            $($(#[$number_doc:meta])* $number:ident, $with_number:ident: $high:literal : $low:literal;)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name(pub u32);

        impl $name {
            $(
                $(#[$flag_doc])*
                #[inline]
                pub const fn $flag(self) -> bool {
                    self.0 & (1 << $bit) != 0
                }

                #[doc = concat!("Replaces [`Self::", stringify!($flag), "`].")]
                #[inline]
                pub const fn $with_flag(self, value: bool) -> Self {
                    Self((self.0 & !(1 << $bit)) | ((value as u32) << $bit))
                }
            )*
            $(
                $(#[$number_doc])*
                #[inline]
                pub const fn $number(self) -> u8 {
                    ((self.0 & (u32::MAX >> (31 - $high))) >> $low) as u8
                }

                #[doc = concat!("Replaces [`Self::", stringify!($number), "`].")]
                #[inline]
                pub const fn $with_number(self, value: u8) -> Self {
                    let mask = (u32::MAX >> (31 - $high)) & (u32::MAX << $low);
                    Self((self.0 & !mask) | (((value as u32) << $low) & mask))
                }
            )*
        }
    };
}
pub(crate) use register;

register! {
    /// The nodes below the root or a function group.
    NodeRange
    flags {}
    numbers {
        /// The first one.
        first, with_first: 23:16;
        /// How many there are.
        count, with_count: 7:0;
    }
}

register! {
    /// What a function group is.
    GroupType
    flags {}
    numbers {
        /// Its kind, such as [`Self::AUDIO`].
        kind, with_kind: 7:0;
    }
}

impl GroupType {
    /// An audio function group.
    pub const AUDIO: u8 = 1;
    /// A modem function group.
    pub const MODEM: u8 = 2;
}

register! {
    /// What a widget is and has.
    WidgetCaps
    flags {
        /// It has two channels.
        stereo, with_stereo: 0;
        /// It has input amplifiers.
        input_amp, with_input_amp: 1;
        /// It has an output amplifier.
        output_amp, with_output_amp: 2;
        /// Its amplifier capabilities are its own, not the group's.
        own_amp_caps, with_own_amp_caps: 3;
        /// Its formats are its own, not the group's.
        own_formats, with_own_formats: 4;
        /// It can send unsolicited responses.
        unsolicited, with_unsolicited: 7;
        /// It has a connection list.
        connections, with_connections: 8;
        /// It carries a digital stream.
        digital, with_digital: 9;
        /// It has a power state of its own.
        power, with_power: 10;
        /// It has content protection (CP-1).
        protection, with_protection: 12;
    }
    numbers {
        /// How many pairs of channels it has beyond the first (HDMI-2).
        more_pairs, with_more_pairs: 15:13;
        /// Its kind, such as [`Self::PIN`].
        kind, with_kind: 23:20;
    }
}

impl WidgetCaps {
    /// An output converter.
    pub const OUTPUT: u8 = 0;
    /// An input converter.
    pub const INPUT: u8 = 1;
    /// A mixer.
    pub const MIXER: u8 = 2;
    /// A selector.
    pub const SELECTOR: u8 = 3;
    /// A pin.
    pub const PIN: u8 = 4;
    /// A volume knob.
    pub const KNOB: u8 = 6;
    /// A beep generator.
    pub const BEEP: u8 = 7;
}

/// The rates and widths that a converter takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PcmCaps(pub u32);

impl PcmCaps {
    /// The rate that each bit stands for, from bit 0.
    pub const RATES: [u32; 11] = [
        8_000, 11_025, 16_000, 22_050, 32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000,
    ];

    /// Whether this is what a converter answers that has its group's formats after all (DIG-8).
    pub const fn is_blank(self) -> bool {
        matches!(self.0, 0 | u32::MAX)
    }

    /// Whether the converter takes `hz` sample blocks a second.
    pub fn has_rate(self, hz: u32) -> bool {
        (0..)
            .zip(Self::RATES)
            .any(|(bit, rate)| rate == hz && self.0 & (1u32 << bit) != 0)
    }

    /// Whether the converter takes samples of `width`.
    pub const fn has_width(self, width: Width) -> bool {
        self.0 & (1 << (16 + width as u32)) != 0
    }

    /// Whether a stereo converter takes `format`.
    pub fn takes(self, format: Format) -> bool {
        format.channels() == 2 && self.has_rate(format.rate()) && self.has_width(format.width())
    }
}

register! {
    /// What a pin can do.
    PinCaps
    flags {
        /// It measures only when told to.
        needs_trigger, with_needs_trigger: 1;
        /// It senses presence.
        presence, with_presence: 2;
        /// It can drive headphones.
        headphone, with_headphone: 3;
        /// It can be an output.
        output, with_output: 4;
        /// It can be an input.
        input, with_input: 5;
        /// It is an HDMI pin.
        hdmi, with_hdmi: 7;
        /// It is a DisplayPort pin.
        display_port, with_display_port: 24;
        /// It powers an external amplifier (PIN-10).
        eapd, with_eapd: 16;
        /// It carries high bit rate streams (HDMI-8).
        high_bit_rate, with_high_bit_rate: 27;
    }
    numbers {
        /// A bit for each code of [`PinControl::vref`] that it has (PIN-10).
        vrefs, with_vrefs: 15:8;
    }
}

register! {
    /// The range of an amplifier (COD-1).
    AmpCaps
    flags {
        /// It can mute.
        mute, with_mute: 31;
    }
    numbers {
        /// The size of a step in quarters of a decibel, less one.
        step_size, with_step_size: 22:16;
        /// The highest step.
        last_step, with_last_step: 14:8;
        /// The step that gives 0 dB.
        offset, with_offset: 6:0;
    }
}

impl AmpCaps {
    /// The gain at `step`, in hundredths of a decibel.
    pub fn gain(self, step: u8) -> i32 {
        (i32::from(step) - i32::from(self.offset())) * (i32::from(self.step_size()) + 1) * 25
    }

    /// The step nearest to 0 dB.
    pub fn unity(self) -> u8 {
        self.offset().min(self.last_step())
    }
}

register! {
    /// The payload of Set Amplifier (COD-2). Its low byte is also the response to Get Amplifier.
    AmpSet
    flags {
        /// It applies to the output amplifier.
        output, with_output: 15;
        /// It applies to an input amplifier.
        input, with_input: 14;
        /// It applies to the left channel.
        left, with_left: 13;
        /// It applies to the right channel.
        right, with_right: 12;
        /// The amplifier is muted.
        mute, with_mute: 7;
    }
    numbers {
        /// Which input amplifier.
        index, with_index: 11:8;
        /// The gain step.
        step, with_step: 6:0;
    }
}

register! {
    /// The payload of Get Amplifier.
    AmpGet
    flags {
        /// It asks about the output amplifier, not an input one.
        output, with_output: 15;
        /// It asks about the left channel, not the right.
        left, with_left: 13;
    }
    numbers {
        /// Which input amplifier.
        index, with_index: 3:0;
    }
}

register! {
    /// The size of a connection list.
    ConnectionCount
    flags {
        /// Entries have 16 bits, not 8.
        long, with_long: 7;
    }
    numbers {
        /// How many entries there are.
        count, with_count: 6:0;
    }
}

/// A power state, from the most awake.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum PowerState {
    /// Fully on.
    #[default]
    D0 = 0,
    /// Light sleep.
    D1 = 1,
    /// Deeper sleep.
    D2 = 2,
    /// Off, but for verbs, presence and keep-alive.
    D3 = 3,
    /// Off, and deaf to everything but a reset (COD-7).
    D3Cold = 4,
}

impl PowerState {
    /// Returns the state with this code, unless the code is reserved.
    pub const fn from_code(code: u32) -> Option<Self> {
        match code {
            0 => Some(Self::D0),
            1 => Some(Self::D1),
            2 => Some(Self::D2),
            3 => Some(Self::D3),
            4 => Some(Self::D3Cold),
            _ => None,
        }
    }
}

register! {
    /// The power states that a node has.
    PowerCaps
    flags {
        /// It has D3cold.
        d3_cold, with_d3_cold: 4;
        /// It works in D3 without the link's clock.
        clock_stop, with_clock_stop: 30;
        /// It has extended power states: presence and keep-alive work in D3.
        epss, with_epss: 31;
    }
    numbers {}
}

register! {
    /// The response to Get Power State.
    PowerStatus
    flags {
        /// The node cannot enter the state that was asked for (COD-10).
        error, with_error: 8;
        /// The link's clock may stop (COD-10).
        clock_stop_ok, with_clock_stop_ok: 9;
        /// The node has been reset since this was last read.
        settings_reset, with_settings_reset: 10;
    }
    numbers {
        /// The code of the state that the node is in.
        actual, with_actual: 7:4;
        /// The code of the state that was asked for.
        setting, with_setting: 3:0;
    }
}

register! {
    /// The stream that a converter works on.
    ConverterStream
    flags {}
    numbers {
        /// Its tag, or 0 for none.
        number, with_number: 7:4;
        /// The first of its channels that the converter uses.
        channel, with_channel: 3:0;
    }
}

impl ConverterStream {
    /// Selects a stream from its first channel, or none.
    pub fn new(tag: Option<StreamTag>) -> Self {
        Self(0).with_number(tag.map_or(0, StreamTag::get))
    }

    /// The stream, if one is selected.
    pub const fn tag(self) -> Option<StreamTag> {
        StreamTag::new(self.number())
    }
}

register! {
    /// What a pin is set to do (COD-3).
    PinControl
    flags {
        /// It drives headphones.
        headphone, with_headphone: 7;
        /// Its output is on.
        output, with_output: 6;
        /// Its input is on.
        input, with_input: 5;
    }
    numbers {
        /// The code of its bias voltage.
        vref, with_vref: 2:0;
        /// On a display pin, the kind of packet: 0, or 3 for high bit rate (HDMI-8).
        packet_type, with_packet_type: 1:0;
    }
}

register! {
    /// What a pin does beside carrying the signal.
    Eapd
    flags {
        /// Its external amplifier is powered (PIN-10).
        powered, with_powered: 1;
    }
    numbers {}
}

register! {
    /// The response to Get ELD.
    EldByte
    flags {
        /// The ELD is not being written (ELD-3).
        valid, with_valid: 31;
    }
    numbers {
        /// The byte.
        byte, with_byte: 7:0;
    }
}

register! {
    /// The content protection of a display pin (CP-1). Only the low byte can be written.
    Protection
    flags {
        /// The link is encrypted.
        encrypted, with_encrypted: 9;
        /// The pin takes a request.
        ready, with_ready: 8;
    }
    numbers {
        /// What marks the unsolicited response that follows a request.
        subtag, with_subtag: 7:3;
        /// The request: 0 for no preference, 2 for off and 3 for on (CP-2).
        request, with_request: 1:0;
    }
}

register! {
    /// An unsolicited response.
    Event
    flags {}
    numbers {
        /// The tag of the node that sent it.
        tag, with_tag: 31:26;
        /// On a display pin, 0 for a plug or an ELD, or else that of a request (HDMI-4).
        subtag, with_subtag: 25:21;
    }
}

register! {
    /// Whether a widget sends unsolicited responses.
    Unsolicited
    flags {
        /// It does.
        enabled, with_enabled: 7;
    }
    numbers {
        /// What it marks them with.
        tag, with_tag: 5:0;
    }
}

register! {
    /// The response to Get Pin Sense.
    PinSense
    flags {
        /// Something is plugged in or, on a digital input, the receiver is locked.
        present, with_present: 31;
        /// A display pin has a valid ELD.
        eld_valid, with_eld_valid: 30;
    }
    numbers {}
}

register! {
    /// What the maker of the machine has wired a pin to (COD-4).
    ConfigDefault
    flags {
        /// The jack cannot sense presence, whatever the pin can.
        no_detection, with_no_detection: 8;
    }
    numbers {
        /// Whether it is wired at all: see [`Self::UNCONNECTED`].
        connectivity, with_connectivity: 31:30;
        /// Where the jack is.
        location, with_location: 29:24;
        /// What it is for, such as [`Self::SPDIF_OUT`].
        device, with_device: 23:20;
        /// The kind of jack, such as [`Self::COMBINED`].
        connector, with_connector: 19:16;
        /// The colour of the jack.
        colour, with_colour: 15:12;
        /// The group of pins that it belongs to. Lower comes first, and 0 is reserved.
        association, with_association: 7:4;
        /// Its place in that group.
        sequence, with_sequence: 3:0;
    }
}

impl ConfigDefault {
    /// The connectivity of a pin that leads nowhere.
    pub const UNCONNECTED: u8 = 1;
    /// The connectivity of a built-in device.
    pub const FIXED: u8 = 2;
    /// The device of a line output.
    pub const LINE_OUT: u8 = 0x0;
    /// The device of a speaker.
    pub const SPEAKER: u8 = 0x1;
    /// The device of a headphone output.
    pub const HEADPHONE: u8 = 0x2;
    /// The device of an input from a CD drive.
    pub const CD: u8 = 0x3;
    /// The device of a line input.
    pub const LINE_IN: u8 = 0x8;
    /// The device of an auxiliary input.
    pub const AUX: u8 = 0x9;
    /// The device of a microphone.
    pub const MICROPHONE: u8 = 0xa;
    /// The device of an S/PDIF output.
    pub const SPDIF_OUT: u8 = 0x4;
    /// The device of another digital output.
    pub const DIGITAL_OUT: u8 = 0x5;
    /// The device of an S/PDIF input.
    pub const SPDIF_IN: u8 = 0xc;
    /// The device of another digital input.
    pub const DIGITAL_IN: u8 = 0xd;
    /// The connector that is both optical and 3.5 mm.
    pub const COMBINED: u8 = 0xb;
    /// The location of a pin that feeds an HDMI encoder on the board (DIG-11).
    pub const HDMI_FEED: u8 = 0x18;
}
