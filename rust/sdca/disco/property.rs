// SPDX-License-Identifier: GPL-2.0

//! The properties that the reader knows, in every spelling.

use super::Section;
use core::fmt;

/// What a property's value is, which decides whether a string in it is a link.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// An integer, a label or a list.
    Plain,
    /// A buffer or another node.
    Linked,
}

/// The first spelling is the current one. `#` is a decimal number and `%` a hexadecimal one.
/// A leading `-` stands for `mipi-sdca-`.
macro_rules! properties {
    ($($prop:ident, $shape:ident: $($spelling:literal),+;)*) => {
        /// A property, whatever its spelling.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(super) enum Prop { $($prop,)* }

        const SPELLINGS: &[(Prop, Shape, &[&str])] =
            &[$((Prop::$prop, Shape::$shape, &[$($spelling),+]),)*];
    };
}

properties! {
    AccessLayer, Plain: "-control-access-layer", "-control-selector-access-layer";
    AccessMode, Plain: "-control-access-mode", "-control-selector-access-mode";
    Control, Linked: "-control-%-subproperties", "-controlselector-%-subproperties",
        "-control-selector-%-subproperties";
    Constant, Plain: "-control-dc-value", "-control-number-dc-value", "-control-selector-dc-value";
    CnConstant, Plain: "-control-cn-#-dc-value", "-control-number-#-dc-value";
    Default, Plain: "-control-default-value", "-control-selector-default-value",
        "-control-number-default-value";
    CnDefault, Plain: "-control-cn-#-default-value", "-control-number-#-default-value";
    Fixed, Plain: "-control-fixed-value", "-control-selector-fixed-value",
        "-control-number-fixed-value";
    CnFixed, Plain: "-control-cn-#-fixed-value", "-control-number-#-fixed-value";
    CnList, Plain: "-control-cn-list", "-control-number-list";
    Range, Linked: "-control-range", "-control-number-range", "-control-selector-range";
    CnRange, Linked: "-control-cn-#-range", "-control-number-#-range";
    Deferrable, Plain: "-control-deferrable", "-control-selector-deferrable";
    Interrupt, Plain: "-control-interrupt-position", "-control-selector-interrupt-position",
        "-control-selector-interruptposition";

    EntityType, Plain: "-entity-type";
    Label, Plain: "-entity-label";
    ControlList, Plain: "-control-list", "-control-selector-list";
    PinList, Plain: "-input-pin-list";
    Pin, Linked: "-input-pin-#";
    TerminalType, Plain: "-terminal-type";
    Reference, Plain: "-terminal-reference-number", "-reference-number";
    Connector, Plain: "-terminal-connector-type";
    Transducers, Plain: "-terminal-transducer-count";
    Clock, Linked: "-terminal-clock-connection", "-clock-origin";
    TerminalPorts, Linked: "-terminal-dp-numbers";
    ClockType, Plain: "-cs-type";
    ClockDelay, Plain: "-clock-valid-max-delay", "-cs-clock-valid-max-delay";
    Managed, Plain: "-powerdomain-managed-list";
    Domain, Linked: "-powerdomain-entity";
    States, Plain: "-powerdomain-state-list";
    TypicalDelays, Plain: "-powerdomain-transition-typical-delay";
    MaxDelays, Plain: "-powerdomain-transition-max-delay";
    Affected, Linked: "-ge-selectedmode-controls-affected", "-geselectedmode-controls-affected";
    DefaultMode, Plain: "-ge-default-selectedmode";
    GroupReference, Plain: "-ge-managed-terminal-reference-number", "-ge-managed-reference-number";
    ModeTypes, Plain: "msft-ge-mode-terminaltype-list";
    GroupTerminals, Plain: "msft-ge-managed-list";
    UmpDelay, Plain: "-RxUMP-ownership-transition-max-delay";
    ResetMechanism, Plain: "-FDL-reset-mechanism";
    TriggerDelay, Plain: "-smpu-trigger-ready-max-delay", "-trigger-ready-max-delay";
    RelatedFunctions, Plain: "-hide-related-audio-function-list", "-hide-related-audio-function";
    TxReports, Plain: "-HIDTx-supported-report-ids";
    RxReports, Plain: "-HIDRx-supported-report-ids";

    EntityList, Plain: "-entity-id-list";
    Entity, Linked: "-entity-id-%-subproperties";
    InitTable, Linked: "-function-initialization-table";
    BusyDelay, Plain: "-function-busy-max-delay";
    ResetDelay, Plain: "-function-reset-max-delay";
    HidDescriptor, Linked: "-hid-descriptor";
    ReportDescriptor, Linked: "-report-descriptor";
    FileSetList, Plain: "-file-set-id-list";
    FileSet, Plain: "-file-set-id-%";
    ClusterList, Plain: "-cluster-id-list";
    Cluster, Linked: "-cluster-id-%-subproperties";
    ChannelCount, Plain: "-channel-count";
    Channel, Linked: "-channel-#-subproperties";
    ChannelId, Plain: "-cluster-channel-id";
    Purpose, Plain: "-cluster-channel-purpose";
    Relationship, Plain: "-cluster-channel-relationship";

    Revision, Plain: "mipi-sdw-sdca-interface-revision", "-interface-revision";
    CommitRegister, Plain: "mipi-sdw-commit-register-supported";
    ClockStopTimeout, Plain: "mipi-sdw-clockstopprepare-timeout";
    ClockStopMode1, Plain: "mipi-sdw-clock-stop-mode1-supported";
    WakeUnavailable, Plain: "mipi-sdw-wake-up-unavailable";
    PrepareTimeout, Plain: "mipi-sdw-peripheral-channelprepare-timeout",
        "mipi-sdw-slave-channelprepare-timeout";
    SinkList, Plain: "mipi-sdw-sink-port-list";
    SourceList, Plain: "mipi-sdw-source-port-list";
    Sink, Linked: "mipi-sdw-dp-#-sink-subproperties";
    Source, Linked: "mipi-sdw-dp-#-source-subproperties";
    PortType, Plain: "mipi-sdw-data-port-type";
    SimplifiedPrepare, Plain: "mipi-sdw-simplified-channelprepare-sm";
    PortPrepareTimeout, Plain: "mipi-sdw-port-channelprepare-timeout";
    MinChannel, Plain: "mipi-sdw-min-channel-number";
    MaxChannel, Plain: "mipi-sdw-max-channel-number";
    WordLengths, Plain: "mipi-sdw-port-wordlength-configs";
    MinWordLength, Plain: "mipi-sdw-port-min-wordlength";
    MaxWordLength, Plain: "mipi-sdw-port-max-wordlength";
    Lanes, Plain: "mipi-sdw-lane-list";
}

const PREFIX: &str = "mipi-sdca";

/// A property, with the number in its name (0 if it has none). It displays in today's spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    pub(super) prop: Prop,
    pub(super) index: u32,
}

impl Prop {
    pub(super) fn at(self, index: impl Into<u32>) -> Key {
        Key {
            prop: self,
            index: index.into(),
        }
    }
}

impl From<Prop> for Key {
    fn from(prop: Prop) -> Self {
        Self { prop, index: 0 }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = SPELLINGS.get(self.prop as usize);
        let spelling = row.and_then(|row| row.2.first()).unwrap_or(&"");
        if spelling.starts_with('-') {
            f.write_str(PREFIX)?;
        }
        spelling.chars().try_for_each(|c| match c {
            '#' => write!(f, "{}", self.index),
            '%' => write!(f, "{:#X}", self.index),
            _ => write!(f, "{c}"),
        })
    }
}

/// A key as a table spells it.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    pub(super) key: Key,
    shape: Shape,
    /// Whether it is a draft's name for the property.
    pub(super) is_old: bool,
}

/// Whether a string under this key names another object.
pub(super) fn is_link(section: Section, spelling: Option<Spelling>) -> bool {
    section != Section::Properties || spelling.is_some_and(|s| s.shape == Shape::Linked)
}

/// Recognises a key, whatever its letter case and the spaces around it.
pub(super) fn parse(name: &[u8]) -> Option<Spelling> {
    let name = name.trim_ascii();
    let name = match name.split_at_checked(PREFIX.len()) {
        Some((prefix, rest)) if prefix.eq_ignore_ascii_case(PREFIX.as_bytes()) => rest,
        _ if name.starts_with(b"-") => return None,
        _ => name,
    };
    SPELLINGS.iter().find_map(|&(prop, shape, spellings)| {
        spellings.iter().enumerate().find_map(|(age, spelling)| {
            Some(Spelling {
                key: prop.at(index_in(name, spelling.as_bytes())?),
                shape,
                is_old: age > 0,
            })
        })
    })
}

/// Matches `name` against `pattern`, and returns the number in it.
fn index_in(mut name: &[u8], pattern: &[u8]) -> Option<u32> {
    let mut index = 0;
    for want in pattern {
        let length = if matches!(want, b'#' | b'%') {
            let digits = name.split(|&byte| byte == b'-').next()?;
            index = number(digits, if *want == b'%' { 16 } else { 10 })?;
            digits.len()
        } else if name.first()?.eq_ignore_ascii_case(want) {
            1
        } else {
            return None;
        };
        name = name.get(length..)?;
    }
    name.is_empty().then_some(u32::try_from(index).ok()?)
}

/// Parses digits in `radix`, which is 10 or 16, or in hexadecimal after `0x`.
pub(super) fn number(text: &[u8], radix: u32) -> Option<u64> {
    let (digits, radix) = match text.trim_ascii() {
        [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
        digits => (digits, radix),
    };
    let digits = digits.strip_prefix(b"+").unwrap_or(digits);
    if digits.is_empty() {
        return None;
    }
    digits.iter().try_fold(0u64, |value, &digit| {
        let digit = match digit.to_ascii_lowercase() {
            digit @ b'0'..=b'9' => digit.checked_sub(b'0')?,
            letter @ b'a'..=b'f' if radix == 16 => letter.checked_sub(b'a' - 10)?,
            _ => return None,
        };
        value.checked_mul(radix.into())?.checked_add(digit.into())
    })
}
