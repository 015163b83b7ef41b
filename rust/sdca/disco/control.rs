// SPDX-License-Identifier: GPL-2.0

//! Reads the controls of an entity.

use super::{
    property::{Key, Prop},
    view::{Set, View},
    Code,
};
use crate::{
    address::{Cn, Selector},
    graph::{AccessMode, Control, Layers, Number, Range},
    hex::Hex,
    spec::{self, ranges::RangeKind, ControlSpec, EntityType},
    units::Q7_8,
};
use fallible::{AllocError, Vec};

/// Where a row of PostureNumber's range has the posture.
const POSTURE_COLUMN: usize = 9;

#[inline(never)]
pub(super) fn read_all(entity: View<'_>, owner: EntityType) -> Result<Vec<Control>, AllocError> {
    let linked: Set = entity.index_set(Prop::Control);
    let listed = entity.set(Prop::ControlList).unwrap_or_else(|| {
        if linked != Set::default() {
            note!(
                entity,
                MissingValue,
                Prop::ControlList,
                "absent; the linked controls are used"
            );
        }
        linked
    });
    let mut controls = Vec::new();
    for selector in Set(listed.0 | linked.0).iter() {
        let key = Prop::Control.at(selector);
        if !listed.contains(selector.into()) {
            note!(entity, Unlisted, key, "not in the control list");
        } else if !entity.has(key) {
            note!(entity, MissingControl, key, "listed, but absent");
        } else if let Some(view) = entity.child(key) {
            if let Some(control) = read(view, owner, Selector::masked(selector.into()))? {
                controls.push(control)?;
            }
        }
    }
    Ok(controls)
}

#[inline(never)]
fn read(
    view: View<'_>,
    owner: EntityType,
    selector: Selector,
) -> Result<Option<Control>, AllocError> {
    let spec = owner.control(selector);
    let Some(mode) = access_mode(view, owner, &spec) else {
        return Ok(None);
    };
    let layers = view.integer(Prop::AccessLayer).map_or_else(
        || {
            note!(
                view,
                MissingValue,
                Prop::AccessLayer,
                "absent; Class is assumed"
            );
            Layers::CLASS
        },
        Layers,
    );
    let interrupt = view.integer(Prop::Interrupt).filter(|&source| {
        if source >= spec::INTERRUPT_SOURCES {
            note!(
                view,
                BadValue,
                Prop::Interrupt,
                "there is no interrupt source {source}"
            );
        }
        source < spec::INTERRUPT_SOURCES
    });
    let mut control = Control {
        selector,
        mode,
        layers,
        numbers: numbers(view, owner, &spec, mode)?,
        deferrable: view.flag(Prop::Deferrable).unwrap_or(false),
        interrupt,
        range: range(view, &spec)?,
    };
    check_defaults(view, owner, &spec, &mut control);
    Ok(Some(control))
}

/// Removes each default that the control's own range rules out.
#[inline(never)]
fn check_defaults(view: View<'_>, owner: EntityType, spec: &ControlSpec, control: &mut Control) {
    let (Some(range), Some(kind)) = (&control.range, spec.rows) else {
        return;
    };
    let rows = range.rows().filter(|row| Some(row.len()) == spec.columns());
    if rows.clone().next().is_none() || control.mode == AccessMode::Dc {
        return;
    }
    let gains = |row: &[u32]| Some((*row.first()? as i16, *row.get(1)? as i16));
    let span = rows
        .clone()
        .filter_map(gains)
        .filter(|(min, max)| min < max);
    let span = span.reduce(|all, row| (all.0.min(row.0), all.1.max(row.1)));
    for number in &mut control.numbers {
        let Some(default) = number.default else {
            continue;
        };
        let listed = |column| {
            let is_listed = rows.clone().any(|row| row.get(column) == Some(&default));
            is_listed.then_some(default)
        };
        number.default = match kind {
            // A crosspoint can always be disconnected (MU-D2).
            RangeKind::Gains if owner == EntityType::Mu && default == Q7_8::SILENCE.raw() => {
                continue
            }
            RangeKind::Gains => match span {
                Some((min, max)) => Some(Q7_8((default as i16).max(min).min(max)).raw()),
                None => continue,
            },
            // Index 0 follows the input (CLU-D2), and every terminal supports Hi-Z (IT-D2).
            RangeKind::Clusters if default == 0 && owner != EntityType::It => continue,
            RangeKind::Values if default == 0 && owner == EntityType::It => continue,
            RangeKind::Values | RangeKind::Rates | RangeKind::Clusters | RangeKind::Usages => {
                listed(0)
            }
            RangeKind::Postures => listed(POSTURE_COLUMN),
            _ => continue,
        };
        if number.default != Some(default) {
            let default = Hex(default.into());
            note!(
                view,
                DefaultValue,
                Prop::Default,
                "{default} is not in the range of \"{spec}\""
            );
        }
    }
}

fn has_constant(view: View<'_>) -> bool {
    view.has(Prop::Constant) || view.indices(Prop::CnConstant).next().is_some()
}

fn access_mode(view: View<'_>, owner: EntityType, spec: &ControlSpec) -> Option<AccessMode> {
    let is_owner = owner.umps().iter().any(|ump| ump.owner == spec.selector);
    Some(match view.u32(Prop::AccessMode) {
        Some(0) => AccessMode::Rw,
        Some(1) => AccessMode::Dual,
        Some(2) => AccessMode::Rw1c,
        Some(3) if is_owner => {
            note!(
                view,
                AccessMode,
                Prop::AccessMode,
                "a read-only owner never returns the buffer; used as RW1S"
            );
            AccessMode::Rw1s
        }
        Some(3) => AccessMode::Ro,
        Some(4) => AccessMode::Rw1s,
        Some(5) => AccessMode::Dc,
        _ if has_constant(view) => {
            note!(
                view,
                AccessMode,
                Prop::AccessMode,
                "absent or unknown; used as the constant that it gives"
            );
            AccessMode::Dc
        }
        _ => {
            note!(view, MissingControl, Prop::AccessMode, "absent or unknown");
            return None;
        }
    })
}

#[inline(never)]
fn numbers(
    view: View<'_>,
    owner: EntityType,
    spec: &ControlSpec,
    mode: AccessMode,
) -> Result<Vec<Number>, AllocError> {
    const MAIN: Set = Set(1);
    // Some tables give a value for each control number in place of the list.
    let valued = || {
        let props = [Prop::CnConstant, Prop::CnDefault, Prop::CnFixed];
        Set(props
            .iter()
            .fold(0, |all, &prop| all | view.index_set(prop).0))
    };
    let mut listed = view.set(Prop::CnList).unwrap_or_else(valued);
    if listed == Set::default() {
        listed = MAIN;
    }
    if listed != MAIN && (owner, spec.selector) == (EntityType::Su, spec::su::SELECTOR) {
        note!(
            view,
            ControlNumbers,
            Prop::CnList,
            "a selector switches all channels at once"
        );
        listed = MAIN;
    }
    if mode != AccessMode::Dc && has_constant(view) {
        note!(
            view,
            AccessMode,
            Prop::Constant,
            "the control is not a constant; used as its default"
        );
    }

    let mask = if spec.is_standard() || mode != AccessMode::Dc {
        spec.mask()
    } else {
        u32::MAX
    };
    let value = |key| value(view, key, spec, mask);
    let [constant, default, fixed] =
        [Prop::Constant, Prop::Default, Prop::Fixed].map(|prop| value(prop.into()));
    let numbers = Vec::collect(listed.iter().map(|cn| {
        let constant = value(Prop::CnConstant.at(cn)).or(constant);
        let default = value(Prop::CnDefault.at(cn)).or(default);
        let is_constant = mode == AccessMode::Dc;
        Number {
            cn: Cn::masked(cn.into()),
            constant: constant.filter(|_| is_constant),
            default: default.or(constant.filter(|_| !is_constant)),
            fixed: value(Prop::CnFixed.at(cn)).or(fixed),
        }
    }))?;
    if mode == AccessMode::Dc && numbers.iter().any(|n| n.constant.is_none()) {
        note!(
            view,
            MissingValue,
            Prop::Constant,
            "the constant \"{spec}\" has no value"
        );
    }
    Ok(numbers)
}

/// Reads a value of a control, cut to the bits in `mask`.
#[inline(never)]
fn value(view: View<'_>, key: Key, spec: &ControlSpec, mask: u32) -> Option<u32> {
    let value = view.integer::<u64>(key)?;
    // A negative gain may come sign-extended.
    if value > mask.into() && !spec.is_gain() {
        let (value, bits) = (Hex(value), mask.count_ones());
        note!(view, BadValue, key, "{value} does not fit {bits} bits");
    }
    Some(value as u32 & mask)
}

#[inline(never)]
fn range(view: View<'_>, spec: &ControlSpec) -> Result<Option<Range>, AllocError> {
    let key = match view.indices(Prop::CnRange).next() {
        Some(cn) if !view.has(Prop::Range) => Prop::CnRange.at(cn),
        _ => Prop::Range.into(),
    };
    let Some(bytes) = view.bytes(key).filter(|bytes| !bytes.is_empty()) else {
        return Ok(None);
    };
    let Some((&[c0, c1, r0, r1], body)) = bytes.split_first_chunk() else {
        note!(
            view,
            BadBuffer,
            key,
            "{} of the 4 bytes of a range's header",
            bytes.len()
        );
        return Ok(None);
    };
    let columns = usize::from(u16::from_le_bytes([c0, c1]));
    let rows = usize::from(u16::from_le_bytes([r0, r1]));
    let row_bytes = columns.saturating_mul(4);
    let (declared, length) = (rows.saturating_mul(row_bytes), body.len());
    let whole_rows = length.checked_div(row_bytes).unwrap_or(0);
    if length != declared {
        let is_cut =
            length < declared && (whole_rows == 0 || length.checked_rem(row_bytes) != Some(0));
        let code = if is_cut {
            Code::BadBuffer
        } else {
            Code::BufferCount
        };
        view.note(
            code,
            key,
            format_args!("{rows} rows of {columns} columns take {declared} bytes, not {length}"),
        );
    }
    // A buffer declared longer than its contents is padded with zeros, which are no rows.
    let is_padded = body
        .get(declared..)
        .is_some_and(|rest| rest.iter().all(|&byte| byte == 0));
    let rows = if is_padded { rows } else { whole_rows };
    let cells = body.chunks_exact(4).filter_map(|cell| cell.try_into().ok());
    let cells = Vec::collect(
        cells
            .map(u32::from_le_bytes)
            .take(rows.saturating_mul(columns)),
    )?;
    let Some(range) = Range::new(columns, cells) else {
        return Ok(None);
    };

    if let Some(expected) = spec.columns().filter(|&expected| expected != columns) {
        note!(
            view,
            Range,
            key,
            "\"{spec}\" has {expected} columns, not {columns}"
        );
    } else if spec.is_gain() {
        let is_bad = |[min, max, step]: [u32; 3]| {
            min as i16 > max as i16 || (step as u16 == 0 && min != max)
        };
        if range.rows_of().any(is_bad) {
            note!(
                view,
                Range,
                key,
                "a step of 0, or a minimum above the maximum"
            );
        }
    }
    Ok(Some(range))
}
