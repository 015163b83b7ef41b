// SPDX-License-Identifier: GPL-2.0

//! The codes and names of entity, function and terminal types.

macro_rules! entity_types {
    ($($(#[$doc:meta])* $variant:ident = $code:literal, $name:literal;)*) => {
        /// The type of an entity. The discriminant is its `mipi-sdca-entity-type`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum EntityType {
            $($(#[$doc])* $variant = $code,)*
        }

        impl EntityType {
            /// Decodes `mipi-sdca-entity-type`.
            pub const fn from_code(code: u64) -> Option<Self> {
                match code {
                    $($code => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// Returns the standard's abbreviation.
            #[inline(never)]
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

entity_types! {
    /// The function itself.
    Entity0 = 0x00, "Entity0";
    /// Input terminal.
    It = 0x02, "IT";
    /// Output terminal.
    Ot = 0x03, "OT";
    /// Mixer unit.
    Mu = 0x05, "MU";
    /// Selector unit.
    Su = 0x06, "SU";
    /// Feature unit.
    Fu = 0x07, "FU";
    /// Extension unit.
    Xu = 0x0a, "XU";
    /// Clock source.
    Cs = 0x0b, "CS";
    /// Clock selector.
    Cx = 0x0c, "CX";
    /// Power domain.
    Pde = 0x11, "PDE";
    /// Group.
    Ge = 0x12, "GE";
    /// Security and privacy entity.
    Spe = 0x13, "SPE";
    /// Channel remapping unit.
    Cru = 0x20, "CRU";
    /// Up-down mixer processing unit.
    Udmpu = 0x21, "UDMPU";
    /// Multi-function processing unit.
    Mfpu = 0x22, "MFPU";
    /// Smart microphone processing unit.
    Smpu = 0x23, "SMPU";
    /// Smart amplifier processing unit.
    Sapu = 0x24, "SAPU";
    /// Posture processing unit.
    Ppu = 0x25, "PPU";
    /// Tone generator.
    Tg = 0x30, "TG";
    /// HID entity.
    Hide = 0x31, "HIDE";
}

/// What a function is for, as a user would put it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    /// One or more sockets.
    Jack,
    /// Built-in microphones.
    Microphone,
    /// Built-in speakers.
    Amplifier,
    /// Buttons and LEDs.
    Hid,
    /// Anything else.
    Other,
}

impl FunctionKind {
    /// Returns the word that logs and `sdcactl` use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Jack => "jack",
            Self::Microphone => "microphone",
            Self::Amplifier => "amplifier",
            Self::Hid => "hid",
            Self::Other => "other",
        }
    }
}

/// Function_Type, in the numbering of SDCA 1.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionType {
    /// An amplifier with processing.
    SmartAmp,
    /// An amplifier.
    SimpleAmp,
    /// Microphones with processing.
    SmartMic,
    /// Microphones.
    SimpleMic,
    /// A speaker that is also a microphone.
    SpeakerMic,
    /// A universal audio jack.
    Uaj,
    /// Retaskable jacks.
    Rj,
    /// A jack.
    SimpleJack,
    /// Networked audio.
    Ndai,
    /// Buttons and LEDs.
    Hid,
    /// An amplifier fed by another.
    CompanionAmp,
    /// A vendor's own.
    ImpDef,
}

impl FunctionType {
    /// Decodes Function_Type in the numbering of SDCA 1.0.
    pub const fn from_code(code: u32) -> Option<Self> {
        Some(match code {
            0x01 => Self::SmartAmp,
            0x02 => Self::SimpleAmp,
            0x03 => Self::SmartMic,
            0x04 => Self::SimpleMic,
            0x05 => Self::SpeakerMic,
            0x06 => Self::Uaj,
            0x07 => Self::Rj,
            0x08 => Self::SimpleJack,
            0x09 => Self::Ndai,
            0x0a => Self::Hid,
            0x0b => Self::CompanionAmp,
            0x1f => Self::ImpDef,
            _ => return None,
        })
    }

    /// Decodes Function_Type in the numbering of the drafts before 0.8r01.
    pub const fn from_draft_code(code: u32) -> Option<Self> {
        Some(match code {
            1 => Self::SmartAmp,
            2 => Self::SmartMic,
            3 => Self::SpeakerMic,
            4 => Self::Uaj,
            5 => Self::Rj,
            6 => Self::Hid,
            _ => return None,
        })
    }

    /// Returns Function_Type in the numbering of SDCA 1.0.
    pub const fn code(self) -> u8 {
        self.facts().0
    }

    /// Returns the name that Linux uses.
    pub const fn name(self) -> &'static str {
        self.facts().1
    }

    /// Returns what the function is for.
    pub const fn kind(self) -> FunctionKind {
        self.facts().2
    }

    #[inline(never)]
    const fn facts(self) -> (u8, &'static str, FunctionKind) {
        match self {
            Self::SmartAmp => (0x01, "SmartAmp", FunctionKind::Amplifier),
            Self::SimpleAmp => (0x02, "SimpleAmp", FunctionKind::Amplifier),
            Self::SmartMic => (0x03, "SmartMic", FunctionKind::Microphone),
            Self::SimpleMic => (0x04, "SimpleMic", FunctionKind::Microphone),
            Self::SpeakerMic => (0x05, "SpeakerMic", FunctionKind::Other),
            Self::Uaj => (0x06, "UAJ", FunctionKind::Jack),
            Self::Rj => (0x07, "RJ", FunctionKind::Jack),
            Self::SimpleJack => (0x08, "SimpleJack", FunctionKind::Jack),
            Self::Ndai => (0x09, "NDAI", FunctionKind::Other),
            Self::Hid => (0x0a, "HID", FunctionKind::Hid),
            Self::CompanionAmp => (0x0b, "CompanionAmp", FunctionKind::Amplifier),
            Self::ImpDef => (0x1f, "ImplementationDefined", FunctionKind::Other),
        }
    }
}

/// What a terminal connects to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TerminalType(pub u16);

impl TerminalType {
    /// A stream with no special purpose.
    pub const STREAM: Self = Self(0x101);
    /// A built-in microphone.
    pub const MICROPHONE: Self = Self(0x201);
    /// A built-in microphone array.
    pub const MICROPHONE_ARRAY: Self = Self(0x205);
    /// A built-in full-range speaker.
    pub const SPEAKER: Self = Self(0x380);
    /// A stereo line input.
    pub const LINE_IN: Self = Self(0x680);
    /// A stereo line output.
    pub const LINE_OUT: Self = Self(0x690);
    /// A microphone in a jack.
    pub const MIC_JACK: Self = Self(0x6a0);
    /// Headphones.
    pub const HEADPHONE: Self = Self(0x6c0);
    /// A headset.
    pub const HEADSET: Self = Self(0x6d0);

    /// Whether the terminal is tied to a data port.
    pub const fn is_streaming(self) -> bool {
        matches!(self.0, 0x101 | 0x180..=0x18a | 0x190..=0x192)
    }

    /// Whether the terminal is a built-in microphone or array.
    pub const fn is_microphone(self) -> bool {
        matches!(self.0, 0x200..=0x27f)
    }

    /// Whether the terminal is a built-in speaker.
    pub const fn is_speaker(self) -> bool {
        matches!(self.0, 0x300..=0x3ff)
    }

    /// Whether the terminal is something plugged into an analogue jack.
    pub const fn is_jack(self) -> bool {
        matches!(self.0, 0x680..=0x6df)
    }

    /// Returns the name that Linux appends to the label of a jack terminal and gives a GE mode.
    pub const fn jack_name(self) -> Option<&'static str> {
        Some(match self.0 {
            0x680 => "LineIn Stereo",
            0x681 => "LineIn Front-LR",
            0x682 => "LineIn Center-LFE",
            0x683 => "LineIn Surround-LR",
            0x684 => "LineIn Rear-LR",
            0x690 => "LineOut Stereo",
            0x691 => "LineOut Front-LR",
            0x692 => "LineOut Center-LFE",
            0x693 => "LineOut Surround-LR",
            0x694 => "LineOut Rear-LR",
            0x6a0 => "Microphone",
            0x6b0 => "Speaker Stereo",
            0x6b1 => "Speaker Front-LR",
            0x6b2 => "Speaker Center-LFE",
            0x6b3 => "Speaker Surround-LR",
            0x6b4 => "Speaker Rear-LR",
            0x6c0 => "Headphone",
            0x6d0 => "Headset",
            _ => return None,
        })
    }

    /// Says what the terminal is, for people to read.
    pub const fn description(self) -> &'static str {
        if let Some(name) = self.jack_name() {
            return name;
        }
        match self.0 {
            0x188 => "Reference stream",
            0x189 => "Sense stream",
            0x205 => "Microphone array",
            0x280 => "Sense data",
            0x605 => "S/PDIF",
            0x610..=0x616 => "Networked audio",
            0x741 | 0x747 => "Privacy signal",
            _ if self.is_streaming() => "Stream",
            _ if self.is_microphone() => "Built-in microphone",
            _ if self.is_speaker() => "Speaker",
            _ => "Unknown",
        }
    }
}
