// SPDX-License-Identifier: GPL-2.0

//! Verbs and responses.

use crate::fields::{AmpGet, AmpSet, ConverterStream, PinControl, PowerState, Unsolicited};
use crate::Error;
use core::fmt;

/// A node of a codec: its root, a function group or a widget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node(pub u8);

impl Node {
    /// The node that lists the function groups.
    pub const ROOT: Self = Self(0);
    /// The last node that can be addressed directly.
    pub const LAST: Self = Self(0x7f);
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "node {:#04x}", self.0)
    }
}

/// A constant that a node reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter(pub u8);

impl Parameter {
    /// The vendor and device.
    pub const VENDOR_ID: Self = Self(0x00);
    /// The revision.
    pub const REVISION_ID: Self = Self(0x02);
    /// The nodes below this one: [`NodeRange`](crate::fields::NodeRange).
    pub const NODES: Self = Self(0x04);
    /// [`GroupType`](crate::fields::GroupType).
    pub const GROUP_TYPE: Self = Self(0x05);
    /// [`WidgetCaps`](crate::fields::WidgetCaps).
    pub const WIDGET_CAPS: Self = Self(0x09);
    /// [`PcmCaps`](crate::fields::PcmCaps).
    pub const PCM_CAPS: Self = Self(0x0a);
    /// The kinds of stream that a converter takes.
    pub const STREAM_CAPS: Self = Self(0x0b);
    /// [`PinCaps`](crate::fields::PinCaps).
    pub const PIN_CAPS: Self = Self(0x0c);
    /// [`AmpCaps`](crate::fields::AmpCaps) of the input amplifiers.
    pub const INPUT_AMP_CAPS: Self = Self(0x0d);
    /// [`ConnectionCount`](crate::fields::ConnectionCount).
    pub const CONNECTIONS: Self = Self(0x0e);
    /// [`PowerCaps`](crate::fields::PowerCaps).
    pub const POWER_CAPS: Self = Self(0x0f);
    /// [`AmpCaps`](crate::fields::AmpCaps) of the output amplifier.
    pub const OUTPUT_AMP_CAPS: Self = Self(0x12);
    /// The coefficients of a processing widget.
    pub const PROCESSING_CAPS: Self = Self(0x10);
    /// The general-purpose pins of a function group.
    pub const GPIO_CAPS: Self = Self(0x11);
    /// The steps of a volume knob.
    pub const KNOB_CAPS: Self = Self(0x13);
}

/// A verb with its payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    /// Reads a constant.
    GetParameter(Parameter),
    /// Reads which input is selected.
    GetSelect,
    /// Selects an input by its place in the connection list.
    SetSelect(u8),
    /// Reads the connection list from the given entry.
    GetConnections(u8),
    /// Reads a [`PowerStatus`](crate::fields::PowerStatus).
    GetPower,
    /// Asks for a power state.
    SetPower(PowerState),
    /// Reads a converter's stream.
    GetStream,
    /// Gives a converter a stream.
    SetStream(ConverterStream),
    /// Reads a pin's control.
    GetPinControl,
    /// Writes a pin's control.
    SetPinControl(PinControl),
    /// Reads whether unsolicited responses are on.
    GetUnsolicited,
    /// Turns unsolicited responses on or off.
    SetUnsolicited(Unsolicited),
    /// Reads a [`PinSense`](crate::fields::PinSense).
    GetPinSense,
    /// Starts a measurement on a pin that needs telling.
    TriggerPinSense,
    /// Reads the whole [`Sic`](crate::Sic).
    GetSic,
    /// Writes the byte of the [`Sic`](crate::Sic) that the first value, modulo 4, numbers.
    SetSic(u8, u8),
    /// Reads a [`ConfigDefault`](crate::fields::ConfigDefault).
    GetConfig,
    /// Writes a byte of the configuration default, numbered as for [`Self::SetSic`].
    SetConfig(u8, u8),
    /// Reads the subsystem ID.
    GetSubsystem,
    /// Writes a byte of the subsystem ID, numbered as for [`Self::SetSic`].
    SetSubsystem(u8, u8),
    /// Reads a converter's format word.
    GetFormat,
    /// Writes a converter's format word.
    SetFormat(u16),
    /// Reads the gain and mute of one channel of an amplifier.
    GetAmp(AmpGet),
    /// Writes the gain and mute of amplifiers.
    SetAmp(AmpSet),
    /// Reads the divider of the beep generator, which is silent at 0 (COD-9).
    GetBeep,
    /// Writes the divider of the beep generator, which is silent at 0 (COD-9).
    SetBeep(u8),
    /// Reads a pin's [`Eapd`](crate::fields::Eapd).
    GetEapd,
    /// Writes a pin's [`Eapd`](crate::fields::Eapd).
    SetEapd(u8),
    /// Reads how many channels a converter sends to a sink, less one.
    GetChannelCount,
    /// Writes how many channels a converter sends to a sink, less one.
    SetChannelCount(u8),
    /// Reads the packet buffer in bits 7:5, and the byte of it in 4:0.
    GetPacketIndex,
    /// Writes the packet buffer in bits 7:5, and the byte of it in 4:0.
    SetPacketIndex(u8),
    /// Reads that byte, and moves to the next.
    GetPacketByte,
    /// Writes that byte, and moves to the next.
    SetPacketByte(u8),
    /// Reads whether that buffer is sent.
    GetPacketControl,
    /// Writes whether that buffer is sent.
    SetPacketControl(u8),
    /// Reads a pin's [`Protection`](crate::fields::Protection).
    GetProtection,
    /// Writes a pin's [`Protection`](crate::fields::Protection).
    SetProtection(u8),
    /// Reads the size of a packet buffer or, for 8, of the ELD buffer.
    GetBufferSize(u8),
    /// Reads the [`EldByte`](crate::fields::EldByte) at an offset.
    GetEld(u8),
    /// Reads which channel a slot carries.
    GetSlot(u8),
    /// Puts the channel in bits 7:4 into the slot in bits 3:0.
    SetSlot(u8),
    /// Resets a function group.
    Reset,
    /// Any other verb, as bits 19:0 of a command.
    Other(u32),
}

impl Verb {
    const SET_SIC: [u32; 4] = [0x70d, 0x70e, 0x73e, 0x73f];

    /// Returns bits 19:0 of a command (LNK-4).
    pub fn encode(self) -> u32 {
        let short = |verb: u32, payload: u32| (verb << 8) | (payload & 0xff);
        let long = |verb: u32, payload: u32| (verb << 16) | (payload & 0xffff);
        match self {
            Self::GetParameter(parameter) => short(0xf00, parameter.0.into()),
            Self::GetSelect => short(0xf01, 0),
            Self::SetSelect(index) => short(0x701, index.into()),
            Self::GetConnections(first) => short(0xf02, first.into()),
            Self::GetPower => short(0xf05, 0),
            Self::SetPower(state) => short(0x705, state as u32),
            Self::GetStream => short(0xf06, 0),
            Self::SetStream(stream) => short(0x706, stream.0),
            Self::GetPinControl => short(0xf07, 0),
            Self::SetPinControl(control) => short(0x707, control.0),
            Self::GetUnsolicited => short(0xf08, 0),
            Self::SetUnsolicited(control) => short(0x708, control.0),
            Self::GetPinSense => short(0xf09, 0),
            Self::TriggerPinSense => short(0x709, 0),
            Self::GetSic => short(0xf0d, 0),
            Self::SetSic(n, byte) => short(Self::SET_SIC[usize::from(n % 4)], byte.into()),
            Self::GetConfig => short(0xf1c, 0),
            Self::SetConfig(n, byte) => short(0x71c + u32::from(n % 4), byte.into()),
            Self::GetSubsystem => short(0xf20, 0),
            Self::SetSubsystem(n, byte) => short(0x720 + u32::from(n % 4), byte.into()),
            Self::GetFormat => long(0xa, 0),
            Self::SetFormat(word) => long(0x2, word.into()),
            Self::GetAmp(which) => long(0xb, which.0),
            Self::SetAmp(setting) => long(0x3, setting.0),
            Self::GetBeep => short(0xf0a, 0),
            Self::SetBeep(byte) => short(0x70a, byte.into()),
            Self::GetEapd => short(0xf0c, 0),
            Self::SetEapd(byte) => short(0x70c, byte.into()),
            Self::GetChannelCount => short(0xf2d, 0),
            Self::SetChannelCount(byte) => short(0x72d, byte.into()),
            Self::GetPacketIndex => short(0xf30, 0),
            Self::SetPacketIndex(byte) => short(0x730, byte.into()),
            Self::GetPacketByte => short(0xf31, 0),
            Self::SetPacketByte(byte) => short(0x731, byte.into()),
            Self::GetPacketControl => short(0xf32, 0),
            Self::SetPacketControl(byte) => short(0x732, byte.into()),
            Self::GetProtection => short(0xf33, 0),
            Self::SetProtection(byte) => short(0x733, byte.into()),
            Self::GetBufferSize(byte) => short(0xf2e, byte.into()),
            Self::GetEld(byte) => short(0xf2f, byte.into()),
            Self::GetSlot(byte) => short(0xf34, byte.into()),
            Self::SetSlot(byte) => short(0x734, byte.into()),
            Self::Reset => short(0x7ff, 0),
            Self::Other(bits) => bits & 0xf_ffff,
        }
    }

    /// Reads bits 19:0 of a command.
    // Only a codec does that, so this is compiled into its crate and not into a driver.
    #[inline]
    pub fn decode(command: u32) -> Self {
        let (byte, word) = (command as u8, command as u16);
        let other = Self::Other(command & 0xf_ffff);
        match (command >> 8) & 0xfff {
            0xf00 => Self::GetParameter(Parameter(byte)),
            0xf01 => Self::GetSelect,
            0x701 => Self::SetSelect(byte),
            0xf02 => Self::GetConnections(byte),
            0xf05 => Self::GetPower,
            0x705 => PowerState::from_code(byte.into()).map_or(other, Self::SetPower),
            0xf06 => Self::GetStream,
            0x706 => Self::SetStream(ConverterStream(byte.into())),
            0xf07 => Self::GetPinControl,
            0x707 => Self::SetPinControl(PinControl(byte.into())),
            0xf08 => Self::GetUnsolicited,
            0x708 => Self::SetUnsolicited(Unsolicited(byte.into())),
            0xf09 => Self::GetPinSense,
            0x709 => Self::TriggerPinSense,
            0xf0d => Self::GetSic,
            0x70d => Self::SetSic(0, byte),
            0x70e => Self::SetSic(1, byte),
            0x73e => Self::SetSic(2, byte),
            0x73f => Self::SetSic(3, byte),
            0xf1c => Self::GetConfig,
            verb @ 0x71c..=0x71f => Self::SetConfig(verb as u8 % 4, byte),
            0xf20 => Self::GetSubsystem,
            verb @ 0x720..=0x723 => Self::SetSubsystem(verb as u8 % 4, byte),
            0xa00..=0xaff => Self::GetFormat,
            0x200..=0x2ff => Self::SetFormat(word),
            0xb00..=0xbff => Self::GetAmp(AmpGet(word.into())),
            0x300..=0x3ff => Self::SetAmp(AmpSet(word.into())),
            0xf0a => Self::GetBeep,
            0x70a => Self::SetBeep(byte),
            0xf0c => Self::GetEapd,
            0x70c => Self::SetEapd(byte),
            0xf2d => Self::GetChannelCount,
            0x72d => Self::SetChannelCount(byte),
            0xf30 => Self::GetPacketIndex,
            0x730 => Self::SetPacketIndex(byte),
            0xf31 => Self::GetPacketByte,
            0x731 => Self::SetPacketByte(byte),
            0xf32 => Self::GetPacketControl,
            0x732 => Self::SetPacketControl(byte),
            0xf33 => Self::GetProtection,
            0x733 => Self::SetProtection(byte),
            0xf2e => Self::GetBufferSize(byte),
            0xf2f => Self::GetEld(byte),
            0xf34 => Self::GetSlot(byte),
            0x734 => Self::SetSlot(byte),
            0x7ff => Self::Reset,
            _ => other,
        }
    }
}

impl fmt::Display for Verb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#07x}", self.encode())
    }
}

/// A verb with its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Command {
    /// The codec's address on the link, from 0 to 14.
    pub codec: u8,
    /// The node.
    pub node: Node,
    /// The verb.
    pub verb: Verb,
}

impl Command {
    /// Returns the 32 bits that cross the link (LNK-4).
    pub fn encode(self) -> u32 {
        (u32::from(self.codec & 0xf) << 28) | (u32::from(self.node.0) << 20) | self.verb.encode()
    }

    /// Reads the 32 bits that cross the link.
    #[inline]
    pub fn decode(word: u32) -> Self {
        Self {
            codec: (word >> 28) as u8,
            node: Node((word >> 20) as u8),
            verb: Verb::decode(word),
        }
    }
}

/// What a codec sends at the start of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    /// The answer to the verb in the frame before.
    Solicited(u32),
    /// News of an event, with the tag that was set for it in bits 31:26.
    Unsolicited(u32),
}

impl Response {
    const VALID: u64 = 1 << 35;
    const UNSOLICITED: u64 = 1 << 34;

    /// Returns the 36 bits that cross the link (LNK-5).
    pub fn encode(self) -> u64 {
        match self {
            Self::Solicited(data) => Self::VALID | u64::from(data),
            Self::Unsolicited(data) => Self::VALID | Self::UNSOLICITED | u64::from(data),
        }
    }

    /// Reads the 36 bits that cross the link, if they are marked valid.
    pub fn decode(bits: u64) -> Option<Self> {
        (bits & Self::VALID != 0).then_some(if bits & Self::UNSOLICITED != 0 {
            Self::Unsolicited(bits as u32)
        } else {
            Self::Solicited(bits as u32)
        })
    }
}

/// The way to one codec.
pub trait Verbs {
    /// Sends a verb and returns its response, or `None` if none came in time.
    fn send(&mut self, node: Node, verb: Verb) -> Option<u32>;

    /// Waits for at least `millis` milliseconds.
    fn sleep(&mut self, millis: u32);
}

impl dyn Verbs + '_ {
    /// Sends a verb and returns its response.
    pub fn get(&mut self, node: Node, verb: Verb) -> Result<u32, Error> {
        self.send(node, verb).ok_or(Error::NoAnswer(node, verb))
    }

    /// Sends a verb and waits until it is answered.
    pub fn set(&mut self, node: Node, verb: Verb) -> Result<(), Error> {
        self.get(node, verb).map(drop)
    }

    /// Reads a constant.
    pub fn parameter(&mut self, node: Node, parameter: Parameter) -> Result<u32, Error> {
        self.get(node, Verb::GetParameter(parameter))
    }
}
