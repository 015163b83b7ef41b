// SPDX-License-Identifier: GPL-2.0

//! The identities of functions, entities and controls, and the bus addresses made from them.

macro_rules! identity {
    ($(#[$doc:meta])* $name:ident, $bits:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u8);

        impl $name {
            /// How many values there are.
            pub const COUNT: usize = 1 << $bits;

            /// Returns `None` if `value` does not fit the address field.
            pub const fn new(value: u64) -> Option<Self> {
                if value < 1 << $bits {
                    Some(Self(value as u8))
                } else {
                    None
                }
            }

            /// Takes the low bits of `value`, for constants and decoded fields.
            pub const fn masked(value: u32) -> Self {
                Self((value & ((1 << $bits) - 1)) as u8)
            }

            /// Returns the number.
            pub const fn get(self) -> u8 {
                self.0
            }
        }
    };
}

identity!(
    /// A function within its peripheral.
    FunctionNumber, 3
);
identity!(
    /// An entity within its function.
    EntityId, 7
);
identity!(
    /// A control within its entity.
    Selector, 6
);
identity!(
    /// A control number: a channel, a crosspoint, or one byte of a long value.
    Cn, 6
);

impl EntityId {
    /// Entity0, which holds the controls of the function itself.
    pub const FUNCTION: Self = Self(0);

    /// Returns its bit in a set of entities.
    pub const fn bit(self) -> u128 {
        // Every ID is below 128, which the mask shows the compiler.
        1 << (self.0 & 0x7f)
    }
}

impl Cn {
    /// The main control, or the only one.
    pub const MAIN: Self = Self(0);
}

/// One control value in a peripheral.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ControlAddress {
    /// The function.
    pub function: FunctionNumber,
    /// The entity.
    pub entity: EntityId,
    /// The control.
    pub selector: Selector,
    /// The control number.
    pub cn: Cn,
}

impl ControlAddress {
    /// The address bit that selects the queued bytes of a multi-byte value.
    pub const MBQ: u32 = 1 << 13;
    /// The address bit that selects the next rank of a dual-ranked control.
    pub const NEXT: u32 = 1 << 14;
    /// The address bits that the host sends as 0 (ADR-H1).
    pub const RESERVED: u32 = (1 << 25) | (1 << 18);
    const BASE: u32 = 0x4000_0000;

    /// Returns the bus address of the low byte of the current rank.
    pub const fn encode(self) -> u32 {
        let (entity, selector) = (self.entity.0 as u32, self.selector.0 as u32);
        let cn = self.cn.0 as u32;
        Self::BASE
            | ((self.function.0 as u32) << 22)
            | ((entity >> 6) << 21)
            | ((selector >> 4) << 19)
            | ((cn >> 3) << 15)
            | ((entity & 0x3f) << 7)
            | ((selector & 0xf) << 3)
            | (cn & 7)
    }

    /// Decodes an address in the control space, disregarding rank, MBQ and reserved bits.
    pub const fn decode(address: u32) -> Option<Self> {
        if address >> 26 != Self::BASE >> 26 {
            return None;
        }
        Some(Self {
            function: FunctionNumber::masked(address >> 22),
            entity: EntityId::masked((((address >> 21) & 1) << 6) | ((address >> 7) & 0x3f)),
            selector: Selector::masked((((address >> 19) & 3) << 4) | ((address >> 3) & 0xf)),
            cn: Cn::masked((((address >> 15) & 7) << 3) | (address & 7)),
        })
    }
}
