// SPDX-License-Identifier: GPL-2.0

//! The list of entities, and their labels, pins and clocks.

use crate::table::*;
use sdca::spec::EntityType::*;

fn unit(label: &str) -> Node {
    entity(Fu, label)
}

fn mixer(pins: Node) -> Outcome {
    let mixer = pins
        .with("entity-type", Mu as u64)
        .with("entity-label", "MU 4");
    read(amplifier().entity(4, mixer))
}

#[test]
fn an_entity_counts_only_if_it_is_listed_and_linked() {
    for (ids, codes) in [
        (&[1, 2, 3][..], ""),
        (&[3, 2, 1], ""),
        (&[0, 1, 2, 3], "bad-value"),
        (&[1, 2, 3, 2], "repeated-entity"),
        (&[1, 2, 2, 3, 2], "repeated-entity"),
    ] {
        let outcome = read(amplifier().with("entity-id-list", list(ids.to_vec())));
        let entities = outcome.function().graph.entities().iter();
        assert_eq!(outcome.codes(), codes);
        assert_eq!(entities.map(|e| e.id.get()).collect::<Vec<_>>(), [1, 2, 3]);
    }
    for ids in [&[][..], &[1, 2, 3, 4], &[1, 2, 3, 128]] {
        let outcome = read(amplifier().with("entity-id-list", list(ids.to_vec())));
        assert_eq!(outcome.0.rejected[0].reason.code.name(), "missing-entity");
    }
}

#[test]
fn an_entity_needs_a_type_and_a_terminal_one_more() {
    for node in [
        entity(Entity0, "A"),
        unit("A").without("entity-type"),
        entity(It, "A"),
    ] {
        let outcome = read(amplifier().entity(4, node));
        assert_eq!(outcome.codes(), "missing-property rejected");
    }
}

#[test]
fn a_label_is_made_plain_and_unique() {
    let long = "x".repeat(96);
    for (node, codes, label) in [
        (unit("Mine"), "", "Mine"),
        (unit(" Mine "), "label", "Mine"),
        (unit(""), "label", "FU 1A"),
        (unit("").without("entity-label"), "label", "FU 1A"),
        (unit("FU 2"), "label", "FU 2_1A"),
        (unit("entity0"), "label", "entity0_1A"),
        (unit("a\tb"), "label", "a\\x09b"),
        (unit(&long), "", &long),
        (unit(&"x".repeat(97)), "label", &long),
        (unit(&format!("{}\t", &long[..93])), "label", &long[..93]),
    ] {
        let outcome = read(amplifier().entity(0x1a, node));
        assert_eq!(
            (&*outcome.codes(), &*outcome.entity(0x1a).label),
            (codes, label)
        );
    }
}

#[test]
fn every_linked_pin_counts() {
    let both = Node::default().fed_by(&[1, 2]);
    let from_zero = Node::default()
        .with("input-pin-0", "E001")
        .with("input-pin-1", "E002");
    for (pins, codes) in [
        (both.clone(), ""),
        (both.clone().with("input-pin-list", 0b10), "pin-numbers"),
        (both.clone().without("input-pin-list"), "pin-numbers"),
        (both.with("input-pin-list", 0b1110), "missing-pin"),
        (from_zero.with("input-pin-list", 0b11), "pin-numbers"),
    ] {
        let outcome = mixer(pins);
        assert_eq!(
            (&*outcome.codes(), outcome.pins(4)),
            (codes, vec![(1, 1), (2, 2)])
        );
    }
}

#[test]
fn the_last_pin_is_63() {
    let last = Node::default().with("input-pin-63", "E001");
    assert_eq!(mixer(last.clone()).pins(4), [(63, 1)]);
    let moved_up = mixer(last.with("input-pin-0", "E002"));
    assert_eq!(moved_up.codes(), "limit pin-numbers rejected");
}

#[test]
fn a_link_names_its_source_by_node_or_else_by_label() {
    let speaker = terminal(Ot, "OT 3", 0x380)
        .fed_by(&[2])
        .with("input-pin-1", "COPY");
    let via = |copy: Node| amplifier().entity(3, speaker.clone()).object("COPY", copy);
    let labelled = |label| Node::default().with("entity-label", label);
    for copy in [labelled("FU 2"), unit("FU 2")] {
        let outcome = read(via(copy));
        assert_eq!((&*outcome.codes(), outcome.pins(3)), ("", vec![(1, 2)]));
    }
    let unlabelled = unit("").without("entity-label");
    for (function, fault) in [
        (
            via(labelled("FU 2")).entity(4, unit("FU 2")),
            "several entities",
        ),
        (via(labelled("FU 9")), "no listed entity"),
        (
            via(Node::default()).entity(4, unlabelled),
            "no listed entity",
        ),
    ] {
        let line = read(function).0.rejected[0].to_string();
        assert!(
            line.contains(fault) && line.ends_with("[unknown-source]"),
            "{line}"
        );
    }
}

#[test]
fn a_pin_passes_through_up_to_eight_unlisted_entities() {
    for (count, pins) in [(1, &[(1, 2)][..]), (8, &[(1, 2)]), (9, &[])] {
        let link = |node: Node, to: u64| match to {
            0 => node.fed_by(&[2]),
            _ => node
                .fed_by(&[2])
                .with("input-pin-1", format!("U00{to}").as_str()),
        };
        // They have no labels, and neither has entity 4, which does not make them the same.
        let bare = unit("").without("entity-label");
        let function = (1..=count).fold(amplifier(), |function, at| {
            function.object(&format!("U00{at}"), link(bare.clone(), at - 1))
        });
        let speaker = link(terminal(Ot, "OT 3", 0x380), count);
        let outcome = read(function.entity(3, speaker).entity(4, bare));
        assert_eq!(outcome.codes(), "label unlisted-source");
        assert_eq!(outcome.pins(3), pins, "{count}");
    }
}

#[test]
fn a_clock_is_a_link_or_an_id() {
    for (value, codes, clock) in [
        (Value::from("E004"), "", Some(4)),
        (4.into(), "", Some(4)),
        (5.into(), "", Some(5)),
        (0.into(), "", None),
        (2.into(), "unknown-entity", None),
        (9.into(), "unknown-entity", None),
    ] {
        let speaker = terminal(Ot, "OT 3", 0x380).with("terminal-clock-connection", value);
        let function = amplifier()
            .entity(3, speaker)
            .entity(4, entity(Cs, "CS 4").with("cs-type", 0))
            .entity(5, entity(Cx, "CX 5"));
        let outcome = read(function);
        let found = outcome.entity(3).terminal().unwrap().clock;
        assert_eq!(
            (&*outcome.codes(), found.map(|id| id.get())),
            (codes, clock)
        );
    }
}

#[test]
fn a_loop_is_cut_where_it_closes_and_nowhere_else() {
    let looped = entity(Mu, "MU 4").fed_by(&[1, 4]);
    let outcome = read(amplifier().entity(4, looped));
    assert_eq!(outcome.codes(), "cycle rejected");
    let entities = outcome.0.rejected[0].function.graph.entities();
    assert!(matches!(*entities[3].pins, [pin] if pin.number == 1));

    let clocked = terminal(Ot, "OT 5", 0x380).with("terminal-clock-connection", 4);
    let function = amplifier().entity(4, entity(Cx, "CX 4").fed_by(&[5]));
    let outcome = read(function.entity(5, clocked));
    let reason = &outcome.0.rejected[0].reason;
    assert_eq!(&*reason.property, "mipi-sdca-terminal-clock-connection");
}

#[test]
fn a_terminal_names_up_to_four_audio_ports() {
    let pairs = list([9, 0, 9, 1, 9, 15, 9, 14, 9, 2, 9, 3, 9, 4]);
    let stream = terminal(It, "IT 1", 0x101).with("terminal-dp-numbers", pairs);
    let outcome = read(amplifier().entity(1, stream));
    assert_eq!(*outcome.entity(1).terminal().unwrap().ports, [1, 14, 2, 3]);
}

#[test]
fn a_finding_names_its_function_entity_and_property() {
    let mute = control(RW).with("control-interrupt-position", 40);
    let mut unit = unit("FU 4").controls([(1, mute)]).again("entity-type", 5);
    unit.entries.extend([7.into(), list([1, 2])]);
    let outcome = read(amplifier().entity(4, unit));
    let place = r"function 1 (\PERI.FUNC.E004), entity 0x4 (FU 4)";
    assert_eq!(
        outcome.lines(),
        [
            ": 2 entries are not a key and a value [bad-value]",
            ", mipi-sdca-entity-type: given more than once [repeated-key]",
            ", mipi-sdca-control-interrupt-position: there is no interrupt source 40 [bad-value]",
        ]
        .map(|rest| format!("{place}{rest}"))
    );
    assert_eq!(outcome.entity(4).entity_type(), Fu);
}

#[test]
fn a_fault_outside_any_entity_is_placed_in_none() {
    let function = amplifier().with("cluster-id-0x1-subproperties", "CLUS");
    let cluster = Node::default()
        .with("channel-count", 0)
        .again("channel-count", 0);
    let outcome = read(function.object("CLUS", cluster));
    assert!(matches!(&*outcome.0.findings, [finding] if finding.entity.is_empty()));
}
