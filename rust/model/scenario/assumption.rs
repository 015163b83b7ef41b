// SPDX-License-Identifier: GPL-2.0

//! What a real chip may do, where neither its table nor its vendor's driver says.

use super::words::{ParseError, Words};

/// Declares each assumption with its word in a command.
macro_rules! assumptions {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// One answer to a question that only a real chip can settle. Without it, the model gives
        /// the answer of the standard.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Assumption {
            $($(#[$doc])* $variant,)*
        }

        impl Assumption {
            /// Every assumption.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            const NAMES: &'static str = concat!("one of" $(, " ", $name)*);

            /// Its word in a command.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

assumptions! {
    /// A bus reset leaves the vendor registers as they are, and asks for no initialisation.
    KeepsState = "keeps-state",
    /// The HID buffer goes back through selector 0x11, and not through CurrentOwner.
    SetOwnerSelector = "set-owner-selector",
    /// The upper bytes of a HID message's offset and length are answered Ignored.
    UpperBytesIgnored = "upper-bytes-ignored",
    /// Those bytes repeat the low one.
    UpperBytesRepeat = "upper-bytes-repeat",
    /// Those bytes are left over from something else.
    UpperBytesStale = "upper-bytes-stale",
    /// Actual_PS always reads PS3, though the domain follows its requests.
    NoActualPs = "no-actual-ps",
    /// Clock_Valid always reads 0, though the clock runs.
    NoClockValid = "no-clock-valid",
    /// A domain takes a second to come up, whatever its table says.
    LatePower = "late-power",
    /// A domain changes its state within 10 ms, whatever its table says.
    PromptPower = "prompt-power",
    /// After a reset, Detected_Mode reads Jack_Unplugged for the 480 ms that detection takes.
    UnpluggedWhileDetecting = "unplugged-while-detecting",
    /// The chip comes out of each reset with a parity error that never happened.
    InitialParity = "initial-parity",
    /// Every port needs PrepareCtrl written, even if its table says that it does not.
    NeedsPrepare = "needs-prepare",
    /// No port needs PrepareCtrl written, even if its table says that it does.
    SimplifiedPrepare = "simplified-prepare",
}

impl Assumption {
    pub(crate) fn parse(words: &mut Words<'_>) -> Result<Self, ParseError> {
        words.required(Self::NAMES, |word| {
            Self::ALL.iter().copied().find(|all| all.name() == word)
        })
    }
}
