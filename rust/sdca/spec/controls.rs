// SPDX-License-Identifier: GPL-2.0

//! The standard controls of each entity type, and all that the class logic knows of each.
//!
//! A row gives a control's selector, its name in ALSA and its format. Any of these may follow:
//!
//! - `.reset(n)`: its value after SDCA_Reset.
//! - `.volatile()`: the device changes it too, so it is not cached.
//! - `.rows(kind)`: what the rows of its range hold. A gain's are implied.
//! - `.write(policy)`: when the driver writes it, if not simply whenever it differs.
//! - `.mixer(role)`: how it appears in the mixer, if not as a plain switch or number.

use super::{ControlSpec, EntityType, Format, MixerRole, Name, RangeKind, Ump, WritePolicy};
use crate::address::Selector;

/// Gives the argument of a row's modifier its type.
macro_rules! argument {
    (reset $value:literal) => {
        $value
    };
    (rows $kind:ident) => {
        RangeKind::$kind
    };
    (write $policy:ident) => {
        WritePolicy::$policy
    };
    (mixer $role:ident) => {
        MixerRole::$role
    };
}

/// Declares, for each entity type, a module of selector constants and the table behind them.
///
/// A UMP's offset and length always lie two and three selectors after its owner.
macro_rules! controls {
    ($($type:ident $module:ident {
        $($id:ident = $at:literal, $name:literal, $format:ident $(.$more:ident($($arg:tt)?))*;)*
        $(@ $ump:ident = $owner:literal, $prefix:literal, to_host: $to_host:literal;)*
    })*) => {
        $(
            #[doc = concat!("The selectors of [`EntityType::", stringify!($type), "`].")]
            pub mod $module {
                use super::*;

                $(
                    #[doc = concat!("The \"", $name, "\" control.")]
                    pub const $id: Selector = Selector::masked($at);
                )*
                $(
                    #[doc = concat!("The ", $prefix, " message buffer.")]
                    pub const $ump: Ump = Ump {
                        owner: Selector::masked($owner),
                        offset: Selector::masked($owner + 2),
                        length: Selector::masked($owner + 3),
                        to_host: $to_host,
                    };
                )*

                pub(super) const ALL: &[ControlSpec] = &[
                    $(standard($id, $name, Format::$format)$(.$more($(argument!($more $arg))?))*,)*
                    $(
                        standard($ump.owner, concat!($prefix, " Current Owner"), Format::U8)
                            .reset(Ump::DEVICE)
                            .volatile(),
                        standard($ump.offset, concat!($prefix, " Message Offset"), Format::U32)
                            .volatile()
                            .rows(RangeKind::Buffer),
                        standard($ump.length, concat!($prefix, " Message Length"), Format::U32)
                            .volatile(),
                    )*
                ];
            }
        )*

        impl EntityType {
            pub(super) const fn controls(self) -> &'static [ControlSpec] {
                match self {
                    $(Self::$type => $module::ALL,)*
                }
            }
        }
    };
}

const fn standard(selector: Selector, name: &'static str, format: Format) -> ControlSpec {
    ControlSpec::new(selector, Name::Standard(name), format)
}

controls! {
    Entity0 entity0 {
        COMMIT_GROUP_MASK = 0x01, "Commit Group Mask", U8.reset(0).write(Sequence).mixer(Hidden);
        FUNCTION_SDCA_VERSION = 0x04, "Function SDCA Version", U8.mixer(Hidden);
        FUNCTION_TYPE = 0x05, "Function Type", U8.mixer(Hidden);
        FUNCTION_MANUFACTURER_ID = 0x06, "Function Manufacturer ID", U16.mixer(Hidden);
        FUNCTION_ID = 0x07, "Function ID", U16.mixer(Hidden);
        FUNCTION_VERSION = 0x08, "Function Version", U8.mixer(Hidden);
        FUNCTION_EXTENSION_ID = 0x09, "Function Extension ID", U16.mixer(Hidden);
        FUNCTION_EXTENSION_VERSION = 0x0a, "Function Extension Version", U8.mixer(Hidden);
        FUNCTION_STATUS = 0x10, "Function Status", U8.volatile().mixer(Hidden);
        FUNCTION_ACTION = 0x11, "Function Action", U8.volatile().mixer(Hidden);
        MATCHING_GUID = 0x12, "Matching GUID", U8.mixer(Guid);
        DEVICE_MANUFACTURER_ID = 0x2c, "Device Manufacturer ID", U16.mixer(Hidden);
        DEVICE_PART_ID = 0x2d, "Device Part ID", U16.mixer(Hidden);
        DEVICE_VERSION = 0x2e, "Device Version", U8.mixer(Hidden);
        DEVICE_SDCA_VERSION = 0x2f, "Device SDCA Version", U8.mixer(Hidden);
    }
    It it {
        MIC_BIAS = 0x03, "Mic Bias", U8.rows(Values).write(Bias).mixer(Bias);
        USAGE = 0x04, "Usage", U8.rows(Usages).write(Path);
        LATENCY = 0x08, "Latency", U32;
        CLUSTER_INDEX = 0x10, "Cluster Index", U8.rows(Clusters).write(Path);
        DATAPORT_SELECTOR = 0x11, "Dataport Selector", U16.rows(Ports).write(Path);
        MATCHING_GUID = 0x12, "Matching GUID", U8.mixer(Guid);
        KEEP_ALIVE = 0x13, "Keep Alive", U8;
        NDAI_STREAM = 0x14, "NDAI Stream", U8;
        NDAI_CATEGORY = 0x15, "NDAI Category", U8;
        NDAI_CODING_TYPE = 0x16, "NDAI Coding Type", U8;
        NDAI_PACKET_TYPE = 0x17, "NDAI Packet Type", U8;
    }
    Ot ot {
        USAGE = 0x04, "Usage", U8.rows(Usages).write(Path);
        LATENCY = 0x08, "Latency", U32;
        DATAPORT_SELECTOR = 0x11, "Dataport Selector", U16.rows(Ports).write(Path);
        MATCHING_GUID = 0x12, "Matching GUID", U8.mixer(Guid);
        KEEP_ALIVE = 0x13, "Keep Alive", U8;
        NDAI_STREAM = 0x14, "NDAI Stream", U8;
        NDAI_CATEGORY = 0x15, "NDAI Category", U8;
        NDAI_CODING_TYPE = 0x16, "NDAI Coding Type", U8;
        NDAI_PACKET_TYPE = 0x17, "NDAI Packet Type", U8;
    }
    Mu mu {
        MIXER = 0x01, "Mixer", Gain.write(Crosspoints);
        LATENCY = 0x06, "Latency", U32;
    }
    Su su {
        SELECTOR = 0x01, "Selector", U8.reset(1).write(Selector).mixer(Selector);
        LATENCY = 0x02, "Latency", U32;
    }
    Fu fu {
        MUTE = 0x01, "Channel", Bit.reset(1).write(Mute).mixer(Mute);
        VOLUME = 0x02, "Channel Volume", Gain.mixer(Volume);
        AGC = 0x07, "AGC", Bit.reset(0);
        BASS_BOOST = 0x09, "Bass Boost", Bit.reset(0);
        LOUDNESS = 0x0a, "Loudness", Bit.reset(0);
        GAIN = 0x0b, "Gain", Gain;
        LATENCY = 0x10, "Latency", U32;
    }
    Xu xu {
        BYPASS = 0x01, "Bypass", Bit.reset(1).mixer(Bypass);
        LATENCY = 0x06, "Latency", U32;
        XU_ID = 0x07, "XU ID", U16;
        XU_VERSION = 0x08, "XU Version", U8;
        FDL_STATUS = 0x14, "FDL Status", U8.volatile();
        FDL_SET_INDEX = 0x15, "FDL Set Index", U8.rows(FileSets).write(FirmwareRequest);
        FDL_HOST_REQUEST = 0x16, "FDL Host Request", U8.volatile();
        @FDL = 0x10, "FDL", to_host: false;
    }
    Cs cs {
        CLOCK_VALID = 0x02, "Clock Valid", U8.volatile();
        SAMPLE_RATE_INDEX = 0x10, "Sample Rate Index", U8.rows(Rates).write(Path);
    }
    Cx cx {
        CLOCK_SELECT = 0x01, "Clock Select", U8.reset(1).write(Path);
    }
    Pde pde {
        REQUESTED_PS = 0x01, "Requested PS", U8.reset(3).rows(Values).write(Sequence);
        ACTUAL_PS = 0x10, "Actual PS", U8.reset(3).volatile();
    }
    Ge ge {
        SELECTED_MODE = 0x01, "Selected Mode", U8.volatile().rows(Modes);
        DETECTED_MODE = 0x02, "Detected Mode", U8.volatile();
    }
    Spe spe {
        PRIVATE = 0x01, "Private", U8;
        PRIVACY_POLICY = 0x02, "Privacy Policy", U8;
        PRIVACY_LOCK_STATE = 0x03, "Privacy Lockstate", U8;
        PRIVACY_OWNER = 0x04, "Privacy Owner", U8;
        @AUTH_TX = 0x10, "AuthTX", to_host: true;
        @AUTH_RX = 0x14, "AuthRX", to_host: false;
    }
    Cru cru {
        LATENCY = 0x06, "Latency", U32;
        CLUSTER_INDEX = 0x10, "Cluster Index", U8.rows(Clusters).write(Path);
    }
    Udmpu udmpu {
        LATENCY = 0x06, "Latency", U32;
        CLUSTER_INDEX = 0x10, "Cluster Index", U8.rows(Clusters).write(Path);
        ACOUSTIC_ENERGY_LEVEL_MONITOR = 0x11, "Acoustic Energy Level Monitor", Gain;
        ULTRASOUND_LOOP_GAIN = 0x12, "Ultrasound Loop Gain", Gain;
    }
    Mfpu mfpu {
        BYPASS = 0x01, "Bypass", Bit.reset(1);
        ALGORITHM_READY = 0x04, "Algorithm Ready", U8.volatile().rows(Bits);
        ALGORITHM_ENABLE = 0x05, "Algorithm Enable", U8.reset(0).rows(Bits).write(Sequence);
        LATENCY = 0x08, "Latency", U32;
        ALGORITHM_PREPARE = 0x09, "Algorithm Prepare", U8.reset(0).rows(Bits).write(Sequence);
        CLUSTER_INDEX = 0x10, "Cluster Index", U8.rows(Clusters).write(Path);
        CENTER_FREQUENCY_INDEX = 0x11, "Center Frequency Index", U8;
        ULTRASOUND_LEVEL = 0x12, "Ultrasound Level", Gain;
        AE_NUMBER = 0x13, "AE Number", U8.write(VendorRequest);
        @AE = 0x14, "AE", to_host: false;
    }
    Smpu smpu {
        LATENCY = 0x06, "Latency", U32;
        TRIGGER_ENABLE = 0x10, "Trigger Enable", U8.reset(0)
            .rows(Bits).write(Sequence).mixer(Trigger);
        TRIGGER_STATUS = 0x11, "Trigger Status", U8.volatile()
            .rows(Bits).write(Mirror).mixer(Trigger);
        HIST_BUFFER_MODE = 0x12, "Hist Buffer Mode", U8.reset(0).rows(Values);
        HIST_BUFFER_PREAMBLE = 0x13, "Hist Buffer Preamble", U8;
        HIST_ERROR = 0x14, "Hist Error", U8;
        TRIGGER_EXTENSION = 0x15, "Trigger Extension", U8;
        TRIGGER_READY = 0x16, "Trigger Ready", U8.volatile().rows(Bits);
        @HIST = 0x18, "Hist", to_host: true;
        @DTOD_TX = 0x1c, "DTODTX", to_host: true;
        @DTOD_RX = 0x20, "DTODRX", to_host: false;
    }
    Sapu sapu {
        LATENCY = 0x05, "Latency", U32;
        PROTECTION_MODE = 0x10, "Protection Mode", U8;
        PROTECTION_STATUS = 0x11, "Protection Status", U8;
        OPAQUE_SET_REQ_INDEX = 0x12, "Opaqueset Req Index", U8.write(VendorRequest);
        @DTOD_TX = 0x14, "DTODTX", to_host: true;
        @DTOD_RX = 0x18, "DTODRX", to_host: false;
    }
    Ppu ppu {
        LATENCY = 0x06, "Latency", U32;
        POSTURE_NUMBER = 0x10, "Posture Number", U8.rows(Postures);
        POSTURE_EXTENSION = 0x11, "Posture Extension", U8;
        HORIZONTAL_BALANCE = 0x12, "Horizontal Balance", Gain;
        VERTICAL_BALANCE = 0x13, "Vertical Balance", Gain;
    }
    Tg tg {
        TONE_DIVIDER = 0x10, "Tone Divider", U8.reset(0);
    }
    Hide hide {
        @TX = 0x10, "HIDTX", to_host: true;
        @RX = 0x14, "HIDRX", to_host: false;
    }
}
