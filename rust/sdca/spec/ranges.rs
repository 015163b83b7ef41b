// SPDX-License-Identifier: GPL-2.0

//! The rows of the range buffers that DisCo gives the standard controls.

/// One row of a range buffer, with its cells named.
pub(crate) trait Row: Copy {
    /// The kind of range that has such rows.
    const KIND: RangeKind;

    /// Returns `None` if the row has the wrong number of columns.
    fn from_cells(cells: &[u32]) -> Option<Self>;
}

/// Declares each kind of range with its number of columns, its row type and the cells' order.
macro_rules! ranges {
    ($(
        $(#[$doc:meta])*
        $kind:ident[$columns:literal] => $row:ident { $($field:ident: $type:ty),* } = $cells:tt;
    )*) => {
        /// What the rows of a control's range hold.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum RangeKind {
            $($kind,)*
        }

        impl RangeKind {
            pub(super) const fn columns(self) -> usize {
                match self {
                    $(Self::$kind => $columns,)*
                }
            }
        }

        $(
            $(#[$doc])*
            #[derive(Clone, Copy)]
            pub(crate) struct $row {
                $(pub(crate) $field: $type,)*
            }

            impl Row for $row {
                const KIND: RangeKind = RangeKind::$kind;

                fn from_cells(cells: &[u32]) -> Option<Self> {
                    let $cells: [u32; $columns] = cells.try_into().ok()?;
                    Some(Self { $($field),* })
                }
            }
        )*
    };
}

ranges! {
    /// One value that the control supports.
    Values[1] => ValueRow { value: u32 } = [value];

    /// Evenly spaced gains, in Q7.8.
    Gains[3] => GainRow { min: u32, max: u32, step: u32 } = [min, max, step];

    /// A SampleRateIndex and its rate in Hz.
    Rates[2] => RateRow { index: u32, rate: u32 } = [index, rate];

    /// A ClusterIndex and the ID of its cluster.
    Clusters[2] => ClusterRow { index: u32, cluster: u32 } = [index, cluster];

    /// A Usage, its class behaviour number and its format. A rate or width of 0 stands for any.
    Usages[7] => UsageRow { number: u32, behaviour: u32, rate: u32, width: u32 }
        = [number, behaviour, rate, width, _full_scale, _noise_floor, _tag];

    /// The data port that each value of one nibble of DataPort_Selector picks.
    Ports[16] => PortRow { ports: [u32; 16] } = ports;

    /// A Selected_Mode that stands for an accessory.
    Modes[2] => ModeRow { mode: u32 } = [mode, _terminal_type];

    /// The bit of one trigger or algorithm.
    Bits[3] => BitRow { bit: u32 } = [bit, _behaviour_set, _string];

    /// Where a message buffer lies in the device's memory. Mode 0 is direct access.
    Buffer[3] => BufferRow { address: u32, size: u32, mode: u32 } = [address, size, mode];

    /// An FDL_Set_Index and the ID of its file set.
    FileSets[2] => FileSetRow { index: u32, file_set: u32 } = [index, file_set];

    /// A PostureNumber. The first eight cells are the limits of four angles.
    Postures[11] => PostureRow { posture: u32 } = [.., _extension, posture, _cluster];
}
