// SPDX-License-Identifier: GPL-2.0

//! Data ports.

use crate::table::*;
use sdca::{
    graph::PortDirection::{self, *},
    spec::EntityType::*,
};

fn ports(outcome: &Outcome) -> Vec<(u8, PortDirection)> {
    let ports = outcome.0.peripheral.ports.iter();
    ports.map(|port| (port.number, port.direction)).collect()
}

/// Reads a peripheral whose one port has these properties.
fn described<const N: usize>(properties: [(&str, Value); N]) -> Outcome {
    let add = |node: Node, (key, value)| node.with(&format!("mipi-sdw-{key}"), value);
    let port = properties.into_iter().fold(Node::default(), add);
    Table::new(with_port(port), amplifier()).read()
}

#[test]
fn the_linked_ports_count_unless_there_are_none() {
    for (listed, linked, codes, numbers) in [
        (0x4002, &[1, 14][..], "", &[1, 14][..]),
        (0x8003, &[0, 1, 15], "", &[1]),
        (0x0006, &[1, 3], "data-port", &[1, 3]),
        (0x0006, &[], "data-port", &[1, 2]),
    ] {
        let node = Node::default().with("mipi-sdw-sink-port-list", listed);
        let node = linked.iter().fold(node, |node, number| {
            node.with(
                &format!("mipi-sdw-dp-{number}-sink-subproperties"),
                Node::default(),
            )
        });
        let outcome = Table::new(node, amplifier()).read();
        let expected: Vec<_> = numbers.iter().map(|&number| (number, Sink)).collect();
        assert_eq!((&*outcome.codes(), ports(&outcome)), (codes, expected));
    }
}

#[test]
fn a_port_that_only_a_terminal_names_is_added() {
    let mut cells = [0xff; 16];
    cells[..3].copy_from_slice(&[0, 5, 15]);
    let mapped = [(
        0x11,
        constant(1).with("control-range", range(16, 1, &cells)),
    )];
    let named = |kind, terminal_type, port| {
        terminal(kind, "Other", terminal_type).with("terminal-dp-numbers", list([0, port]))
    };
    for (node, codes, added) in [
        (named(It, 0x101, 1), "", None),
        (named(It, 0x101, 2), "data-port", Some((2, Sink))),
        (named(Ot, 0x101, 1), "data-port", Some((1, Source))),
        (named(It, 0x201, 2), "", None),
        (named(Ot, 0x380, 2), "", None),
        (terminal(It, "Other", 0x101), "data-port", None),
        (
            terminal(It, "Other", 0x101).controls(mapped),
            "data-port",
            Some((5, Sink)),
        ),
    ] {
        let outcome = read(amplifier().entity(4, node));
        let expected: Vec<_> = [(1, Sink)].into_iter().chain(added).collect();
        assert_eq!((&*outcome.codes(), ports(&outcome)), (codes, expected));
        assert!(outcome.lines().len() <= 1);
    }
}

#[test]
fn a_port_has_one_of_three_types() {
    for (code, kept) in [(1, 1), (2, 2), (3, 0)] {
        let outcome = described([("data-port-type", code.into())]);
        assert_eq!(outcome.0.peripheral.ports[0].port_type, kept);
    }
}

#[test]
fn channels_may_be_counted_from_0_or_from_1() {
    for (min, max, count) in [(1, 2, 2), (0, 1, 2), (1, 0, 1), (0, 8, 8)] {
        let outcome = described([
            ("min-channel-number", min.into()),
            ("max-channel-number", max.into()),
        ]);
        assert_eq!(outcome.0.peripheral.ports[0].max_channels, Some(count));
    }
}

#[test]
fn word_lengths_are_hexadecimal_digits_only_if_nothing_else_fits() {
    for (given, max, codes, lengths) in [
        (&[][..], 18, "", &[16, 17, 18][..]),
        (&[0x16, 0x20], 32, "", &[22, 32]),
        (&[0x16, 0x24], 32, "word-lengths", &[16, 24]),
        (&[0x19, 0x24], 32, "word-lengths", &[19, 24]),
        (&[0x1a, 0x24], 32, "", &[26, 36]),
        (&[0x16, 0x40], 32, "", &[22, 64]),
    ] {
        let outcome = described([
            ("port-wordlength-configs", list(given.to_vec())),
            ("port-min-wordlength", 16.into()),
            ("port-max-wordlength", max.into()),
        ]);
        assert_eq!(
            (
                &*outcome.codes(),
                &*outcome.0.peripheral.ports[0].word_lengths
            ),
            (codes, lengths)
        );
    }
    assert!(described([]).0.peripheral.ports[0].word_lengths.is_empty());
}

#[test]
fn a_port_without_a_list_of_lanes_can_use_any() {
    let lanes = |lanes: &[u64]| Node::default().with("mipi-sdw-lane-list", list(lanes.to_vec()));
    let node = with_port(lanes(&[0, 1, 2, 1, 9]))
        .with("mipi-sdw-dp-2-sink-subproperties", lanes(&[1, 2, 3]))
        .with("mipi-sdw-dp-3-sink-subproperties", Node::default());
    let peripheral = Table::new(node, amplifier()).read().0.peripheral;
    let masks: Vec<_> = peripheral
        .ports
        .iter()
        .map(|port| port.lane_mask())
        .collect();
    assert_eq!(
        (&*masks, peripheral.common_lanes()),
        (&[0b0111, 0b1110, 0xff][..], 0b0110)
    );
}
