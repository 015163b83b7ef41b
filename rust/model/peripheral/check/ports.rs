// SPDX-License-Identifier: GPL-2.0

//! Rules about data ports, which the SoundWire core works by itself.

use crate::peripheral::{
    context::Context,
    function::Function,
    interface::{Channels, Interface, CHANNEL_EN, PORT_SIZE, PREPARE_CTRL},
    node::Node,
};

/// Whether a fault or a sleep has crossed a terminal's stream, and the host has yet to stop it.
pub(super) fn is_crossed(cx: &Context, bus: &Interface, terminal: &Node) -> bool {
    bus.ports_of(terminal)
        .any(|port| cx.port_excuses.is_crossed(port.number))
}

/// Checks every port after a change to its prepared or enabled channels.
pub(in crate::peripheral) fn check_ports(
    functions: &[Function],
    cx: &mut Context,
    bus: &Interface,
    before: &Channels,
) {
    for port in bus.ports() {
        let (number, enabled) = (port.number, bus.enabled(port));
        let selects = |f: &&Function| f.nodes.iter().any(|n| n.ports().any(|p| p == number));
        let is_excused = |function: &Function| function.watch.excuses.covers_controls();
        let owner = functions.iter().find(selects);
        // A port that no terminal selects may have belonged to any function before its reset.
        if cx.port_excuses.is_deprepared(number)
            || owner.map_or(functions.iter().any(is_excused), is_excused)
        {
            continue;
        }
        let has_started = enabled & !before[usize::from(number)] != 0;
        if enabled & !port.prepared() != 0 {
            let (rule, what) = match has_started {
                true => ("CRE-H6", "enabled before they were prepared"),
                false => ("CLO-H1", "de-prepared while enabled"),
            };
            cx.report(rule, format_args!("port {number}: channels {what}"));
        }
        if has_started && !port.has_lane(bus.bank) {
            cx.report(
                "CRE-H1",
                format_args!("port {number} is enabled on a lane that it does not have"),
            );
        }
        if has_started && owner.is_none() && !cx.port_excuses.is_crossed(number) {
            cx.report(
                "TERM-H1",
                format_args!("port {number} is enabled, but no terminal selects it"),
            );
        }
    }
}

/// Ends the excuses that last until the host prepares or disables a port.
pub(in crate::peripheral) fn note_write(
    functions: &mut [Function],
    cx: &mut Context,
    bus: &Interface,
    address: u32,
) {
    let (number, offset) = ((address / PORT_SIZE) as u8, (address % PORT_SIZE) as usize);
    let Some(port) = bus.port(number) else { return };
    if offset == PREPARE_CTRL {
        cx.port_excuses.note_prepare(number);
    }
    if !CHANNEL_EN.contains(&offset) || port.is_in_use() {
        return;
    }
    cx.port_excuses.note_disable(number);
    for function in functions {
        for at in 0..function.nodes.len() {
            if bus
                .ports_of(&function.nodes[at])
                .any(|port| port.number == number)
            {
                function.note_fresh_start();
                function.watch.unmuted.remove(at);
                if !function.watch.excuses.covers_controls() {
                    function.watch.unready.remove(at);
                }
            }
        }
    }
}
