// SPDX-License-Identifier: GPL-2.0

//! Function_Status.

use core::{fmt, ops};

/// A set of Function_Status bits. It displays as their names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FunctionStatus(pub u8);

impl FunctionStatus {
    /// No bit.
    pub const NONE: Self = Self(0);
    /// Device_Newly_Attached (FS-D1).
    pub const NEWLY_ATTACHED: Self = Self(1 << 0);
    /// Ints_Disabled_Abnormally (FS-D2).
    pub const INTS_DISABLED: Self = Self(1 << 1);
    /// Streaming_Stopped_Abnormally (FS-D3).
    pub const STREAMING_STOPPED: Self = Self(1 << 2);
    /// Function_Fault (FS-D4).
    pub const FAULT: Self = Self(1 << 3);
    /// UMP_Sequence_Fault (FS-D5).
    pub const UMP_FAULT: Self = Self(1 << 4);
    /// Function_Needs_Initialization (FS-D6).
    pub const NEEDS_INIT: Self = Self(1 << 5);
    /// Function_Has_Been_Reset (FS-D7).
    pub const HAS_BEEN_RESET: Self = Self(1 << 6);
    /// Function_Busy (FS-D8).
    pub const BUSY: Self = Self(1 << 7);
    /// The bits that raise the interrupt (FS-D9).
    pub const INTERRUPTING: Self = Self(0x7c);
    /// The bits that a write of 1 clears (FS-H4).
    pub const CLEARABLE: Self = Self(0x7f);

    /// Whether every bit of `other` is set.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether any bit of `other` is set.
    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether no bit is set.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Returns the bits that `other` lacks.
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl ops::BitOr for FunctionStatus {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl ops::BitOrAssign for FunctionStatus {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl ops::BitAnd for FunctionStatus {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl fmt::Display for FunctionStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 8] = [
            "Device_Newly_Attached",
            "Ints_Disabled_Abnormally",
            "Streaming_Stopped_Abnormally",
            "Function_Fault",
            "UMP_Sequence_Fault",
            "Function_Needs_Initialization",
            "Function_Has_Been_Reset",
            "Function_Busy",
        ];
        if self.is_empty() {
            return f.write_str("none");
        }
        let mut separator = "";
        for (bit, name) in (0..u8::BITS).zip(NAMES) {
            if self.0.checked_shr(bit).is_some_and(|bits| bits & 1 != 0) {
                write!(f, "{separator}{name}")?;
                separator = "|";
            }
        }
        Ok(())
    }
}
