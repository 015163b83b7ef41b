// SPDX-License-Identifier: GPL-2.0

//! Rules about message buffers.

use super::report;
use crate::peripheral::{context::Context, download::Download, function::Function, ump::Buffer};
use sdca::spec::EntityType;

/// Checks that the host owns a buffer whose memory it reads or writes.
pub(in crate::peripheral) fn check_owner(function: &Function, cx: &mut Context, buffer: &Buffer) {
    if !buffer.host_owns(&function.nodes) {
        let label = &function.nodes[buffer.node].label;
        report(
            function,
            cx,
            "UMP-H1",
            format_args!("{label}: buffer used while the device owns it"),
        );
    }
}

/// Checks the message in a buffer that the host is about to hand over.
pub(super) fn check_message(function: &Function, cx: &mut Context, buffer: &Buffer) {
    let node = &function.nodes[buffer.node];
    let has_message = match node.kind {
        EntityType::Xu => Download::announces_data(node),
        _ => !buffer.ump.to_host,
    };
    if !has_message {
        return;
    }
    let label = &node.label;
    let mut report = |detail: core::fmt::Arguments<'_>| report(function, cx, "UMP-H3", detail);
    let Some(mut message) = buffer.message(&function.nodes).filter(|m| !m.is_empty()) else {
        return report(format_args!(
            "{label}: the message is empty, or outside its buffer"
        ));
    };
    if let Some(offset) = message.find(|&offset| !buffer.is_written(offset)) {
        report(format_args!(
            "{label}: the message's byte at +{offset:#x} was not written"
        ));
    }
}
