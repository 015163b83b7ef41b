// SPDX-License-Identifier: GPL-2.0

//! The checker: the host rules that a device can see being broken.
//!
//! A check of a control runs just before the function acts on it. A rule about what the host should
//! have known is not held against it while it has an excuse.

pub(super) mod controls;
pub(super) mod messages;
pub(super) mod pops;
pub(super) mod ports;
pub(super) mod streams;

use super::{context::Context, function::Function};
use core::fmt;

/// Reports a rule that depends on a function's state, unless the host cannot know that state.
fn report(function: &Function, cx: &mut Context, rule: &'static str, detail: fmt::Arguments<'_>) {
    if !function.watch.excuses.covers_controls() {
        report_always(function, cx, rule, detail);
    }
}

/// Reports a rule about a function, whatever else has happened.
fn report_always(
    function: &Function,
    cx: &mut Context,
    rule: &'static str,
    detail: fmt::Arguments<'_>,
) {
    cx.report(
        rule,
        format_args!("function {} {detail}", function.number.get()),
    );
}
