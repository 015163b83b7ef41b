// SPDX-License-Identifier: GPL-2.0

//! Each table in tools/boards/quirks reads as its author meant it.

use crate::{codes, entity, only, quirk};
use sdca::{
    graph::{
        AccessMode, EntityKind, Function, FunctionType, InitWrite, Layers, PortDirection,
        TerminalType,
    },
    spec::{cs, fu, hide, mu, su},
    units::{Micros, PowerState},
};

/// Each mode of the GE: its number, its accessory, and the positions of selectors 3, 5 and 9.
fn modes(jack: &Function) -> Vec<(u8, Option<TerminalType>, [u32; 3])> {
    let EntityKind::Ge(group) = &entity(jack, 0xc).kind else {
        panic!("not a GE");
    };
    let modes = group.modes.iter().map(|mode| {
        let position = |id| {
            mode.affected
                .iter()
                .find(|a| a.entity.get() == id)
                .unwrap()
                .value
        };
        (mode.number, mode.terminal_type, [3, 5, 9].map(position))
    });
    modes.collect()
}

#[test]
fn the_old_spelling_gives_a_jack_and_its_buttons() {
    let found = only(&quirk("old-spelling"));
    assert_eq!(
        codes(&found),
        [
            "access-mode",
            "buffer-count",
            "control-numbers",
            "jack-modes",
            "key-spelling",
            "label",
            "old-spelling",
            "short-entries",
            "word-lengths"
        ]
    );
    let peripheral = &found.description.peripheral;
    assert_eq!(*peripheral.ports[0].word_lengths, [16, 24]);
    assert_eq!(peripheral.ports[0].max_channels, Some(2));

    let [jack, keys] = &*peripheral.functions else {
        panic!("{:?}", found.description.rejected);
    };
    // X12: the drafts number UAJ 4 and HID 6.
    assert_eq!(jack.function_type, FunctionType::Uaj);
    assert_eq!(keys.function_type, FunctionType::Hid);
    assert_eq!(jack.graph.entities().len(), 12);
    assert_eq!(
        *jack.init_table,
        [InitWrite {
            address: 0x0200_1234,
            value: 0x56
        }]
    );
    assert_eq!(
        modes(jack),
        [
            (0, None, [0, 0, 0]),
            (3, Some(TerminalType::HEADPHONE), [1, 0, 0]),
            (4, Some(TerminalType::HEADSET), [0, 1, 2])
        ]
    );
    let selector = entity(jack, 9).control(su::SELECTOR).unwrap();
    assert!(matches!(*selector.numbers, [number] if number.cn.get() == 0));
    assert_eq!(
        entity(jack, 2).control(mu::MIXER).unwrap().numbers[0].default,
        Some(0)
    );

    let buttons = entity(keys, 1);
    assert_eq!(&*buttons.label, "HIDE 1");
    let owner = buttons.control(hide::TX.owner).unwrap();
    assert_eq!((owner.mode, owner.interrupt), (AccessMode::Rw1s, Some(8)));
    let buffer = buttons
        .control(hide::TX.offset)
        .unwrap()
        .range
        .as_ref()
        .unwrap();
    assert_eq!(buffer.rows_of().collect::<Vec<_>>(), [[0x4400_0000, 16, 0]]);
}

#[test]
fn the_oldest_spelling_gives_an_amplifier() {
    let found = only(&quirk("oldest-spelling"));
    assert_eq!(
        codes(&found),
        [
            "bad-buffer",
            "data-port",
            "key-spelling",
            "label",
            "old-spelling",
            "pin-numbers",
            "power-delays",
            "value-type"
        ]
    );
    let peripheral = &found.description.peripheral;
    assert!(
        matches!(&*peripheral.ports, [port] if (port.number, port.direction) == (3, PortDirection::Sink))
    );
    let amplifier = &peripheral.functions[0];
    assert_eq!(amplifier.function_type, FunctionType::SmartAmp);

    let input = entity(amplifier, 1).terminal().unwrap();
    assert_eq!(
        (input.terminal_type.0, input.clock.unwrap().get()),
        (0x101, 4)
    );
    assert!(
        matches!(*entity(amplifier, 3).pins, [pin] if (pin.number, pin.source.get()) == (1, 2))
    );
    let mute = &entity(amplifier, 2).control(fu::MUTE).unwrap().numbers;
    assert_eq!(
        mute.iter()
            .map(|n| (n.cn.get(), n.constant))
            .collect::<Vec<_>>(),
        [(1, Some(0)), (2, Some(0))]
    );
    assert!(
        matches!(&entity(amplifier, 4).kind, EntityKind::Cs(clock) if clock.valid_max_delay == Some(Micros(700)))
    );

    let EntityKind::Pde(domain) = &entity(amplifier, 5).kind else {
        panic!("not a PDE");
    };
    assert!(matches!(*domain.managed, [id] if id.get() == 3));
    let transitions: Vec<_> = domain.transitions.iter().map(|t| (t.to, t.max.0)).collect();
    assert_eq!(
        transitions,
        [(PowerState::Ps0, 90_000), (PowerState::Ps3, 1_000_000)]
    );
}

#[test]
fn a_jack_without_affected_controls_gets_them_from_its_wiring() {
    let found = only(&quirk("no-modes"));
    assert_eq!(
        codes(&found),
        ["data-port", "function-type", "jack-modes", "missing-value"]
    );
    let peripheral = &found.description.peripheral;
    let ports: Vec<_> = peripheral
        .ports
        .iter()
        .map(|p| (p.number, p.max_channels))
        .collect();
    assert_eq!(ports, [(1, Some(2)), (2, Some(2))]);
    let jack = &peripheral.functions[0];
    assert_eq!(jack.function_type, FunctionType::Uaj);
    assert_eq!(
        modes(jack),
        [
            (0, None, [0, 0, 0]),
            (3, Some(TerminalType::HEADPHONE), [1, 0, 0]),
            (4, Some(TerminalType::HEADSET), [0, 1, 2]),
            (5, Some(TerminalType::MIC_JACK), [0, 0, 1]),
        ]
    );
    assert_eq!(
        entity(jack, 9).control(su::SELECTOR).unwrap().layers,
        Layers::DEVICE
    );
    assert_eq!(
        entity(jack, 2).control(mu::MIXER).unwrap().numbers[0].constant,
        None
    );
}

#[test]
fn lists_that_disagree_with_their_nodes_keep_what_both_have() {
    let found = only(&quirk("wrong-lists"));
    assert_eq!(
        codes(&found),
        [
            "buffer-count",
            "data-port",
            "function-type",
            "missing-control",
            "missing-pin",
            "power-delays",
            "repeated-entity",
            "repeated-key",
            "unknown-entity",
            "unlisted"
        ]
    );
    let microphones = &found.description.peripheral.functions[0];
    assert_eq!(microphones.function_type, FunctionType::SmartMic);
    assert_eq!(microphones.graph.entities().len(), 5);
    let unit = entity(microphones, 2);
    assert_eq!(
        unit.controls.iter().map(|c| c.selector).collect::<Vec<_>>(),
        [fu::MUTE, fu::VOLUME]
    );
    assert_eq!(unit.pins.len(), 1);
    assert_eq!(entity(microphones, 3).pins[0].source, unit.id);
    let rates = entity(microphones, 4)
        .control(cs::SAMPLE_RATE_INDEX)
        .unwrap();
    assert_eq!(
        rates.range.as_ref().unwrap().rows_of().collect::<Vec<_>>(),
        [[1, 48_000]]
    );
}

#[test]
fn each_unusable_function_gets_one_line_and_spares_the_next() {
    let description = only(&quirk("bad-neighbours")).description;
    assert!(matches!(&*description.peripheral.functions, [f] if f.number.get() == 4));
    let lines: Vec<_> = description
        .rejected
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(
        lines,
        [
            r#"unusable function 1 (\_SB_.SDW0.BADN.DANG.E002), entity 0x2 (FU 2), mipi-sdca-input-pin-1: links "GONE", which does not exist [dangling-link]"#,
            r"unusable function 2 (\_SB_.SDW0.BADN.LOOP.E003), entity 0x3 (OT 3), mipi-sdca-input-pin-1: closes a loop [cycle]",
            r"unusable \_SB_.SDW0.BADN.ADDR, _ADR: 0xfff0000601 is not a function number (0 to 7) [function-address]",
            r"unusable function 3 (\_SB_.SDW0.BADN.BARE), entity 0x9, mipi-sdca-entity-id-0x9-subproperties: listed, but absent [missing-entity]",
        ]
    );
}

#[test]
fn both_branches_of_an_if_are_read_and_methods_give_values() {
    let found = quirk("guarded").find().unwrap();
    let summary = found.iter().map(|found| {
        let peripheral = &found.description.peripheral;
        assert!(found.conditional && !found.assumptions.is_empty());
        let function = &peripheral.functions[0];
        (
            peripheral.adr.map(|adr| adr.0),
            function.number.get(),
            function.graph.entities().len(),
            peripheral.ports[0].max_channels,
        )
    });
    assert_eq!(
        summary.collect::<Vec<_>>(),
        [
            (Some(0x0006_30ff_f000_0501), 1, 5, Some(2)),
            (None, 2, 5, Some(2))
        ]
    );
}

#[test]
fn control_characters_in_a_label_become_text() {
    let found = only(&quirk("hostile-label"));
    let unit = entity(&found.description.peripheral.functions[0], 2);
    assert_eq!(&*unit.label, r#"A"<b>&amp;\N\x1b[2J\x0a%s"#);
}

#[test]
fn the_default_board_has_no_findings() {
    let board = firmware::Firmware::open(crate::in_checkout("tools/boards/default.asl")).unwrap();
    assert_eq!(codes(&only(&board)), [""; 0]);
}
