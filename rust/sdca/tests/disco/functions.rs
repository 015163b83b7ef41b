// SPDX-License-Identifier: GPL-2.0

//! A peripheral's address and functions, and the properties of a function itself.

use crate::table::*;
use sdca::{
    disco,
    graph::{Channel, File, FunctionType},
    spec::EntityType::*,
};

#[test]
fn a_peripheral_has_a_function_and_is_not_switched_off() {
    let is_peripheral = |table: &Table| disco::is_peripheral(table, PERIPHERAL).unwrap();
    assert!(is_peripheral(&Table::of(amplifier())));
    assert!(!is_peripheral(&Table::of(
        Node::default().with("entity-type", 1)
    )));
    let off = Table::of(amplifier()).set(PERIPHERAL, "_STA", 0);
    assert!(!is_peripheral(&off));
    assert_eq!(off.read().codes(), "disabled");
}

#[test]
fn an_address_has_52_bits_and_a_manufacturer() {
    for (adr, codes, is_kept) in [
        (0x000f_30ff_f000_0101, "", true),
        (0x0010_30ff_f000_0101, "peripheral-address", false),
        (0x0000_3000_0000_0101, "peripheral-address", false),
        (0x0000_30ff_f000_0102, "peripheral-class", true),
    ] {
        let outcome = Table::of(amplifier()).set(PERIPHERAL, "_ADR", adr).read();
        assert_eq!(outcome.codes(), codes);
        assert_eq!(
            outcome.0.peripheral.adr.map(|adr| adr.0),
            is_kept.then_some(adr)
        );
    }
}

#[test]
fn functions_come_by_rising_number_and_each_number_once() {
    let table = Table::of(amplifier())
        .device(r"\PERI.AAAA", 7, amplifier())
        .device(r"\PERI.BBBB", 0, amplifier())
        .device(r"\PERI.HIGH", 8, amplifier())
        .device(r"\PERI.NONE", 2, amplifier())
        .set(r"\PERI.NONE", "_ADR", "2")
        .device(r"\PERI.TWIN", 7, amplifier());
    let outcome = table.read();
    let numbers = outcome
        .0
        .peripheral
        .functions
        .iter()
        .map(|f| f.number.get());
    assert_eq!(numbers.collect::<Vec<_>>(), [0, 1, 7]);
    let reasons = outcome.0.rejected.iter().map(|r| &*r.reason.message);
    assert_eq!(
        reasons.collect::<Vec<_>>(),
        [
            "0x8 is not a function number (0 to 7)",
            "absent, or not an integer",
            r"\PERI.AAAA is 7 too"
        ]
    );
}

#[test]
fn the_flags_of_a_peripheral_are_read() {
    let flags = |value: Option<u64>| {
        let keys = [
            "commit-register-supported",
            "clock-stop-mode1-supported",
            "wake-up-unavailable",
        ];
        let mut node = with_port(Node::default());
        for (key, value) in keys.iter().filter_map(|key| Some((key, value?))) {
            node = node.with(&format!("mipi-sdw-{key}"), value);
        }
        let found = Table::new(node, amplifier()).read().0.peripheral;
        (
            found.commit_register,
            found.clock_stop_mode1,
            found.can_wake,
        )
    };
    assert_eq!(flags(None), (None, false, true));
    assert_eq!(flags(Some(0)), (Some(false), false, true));
    assert_eq!(flags(Some(1)), (Some(true), true, false));
}

#[test]
fn only_a_jack_buttons_or_a_trigger_need_to_wake_the_bus() {
    for (kind, unavailable, needs) in [
        (Ge, 0, true),
        (Hide, 0, true),
        (Smpu, 0, true),
        (Ge, 1, false),
        (Fu, 0, false),
    ] {
        let node = with_port(Node::default()).with("mipi-sdw-wake-up-unavailable", unavailable);
        let outcome = Table::new(node, amplifier().entity(4, entity(kind, "A"))).read();
        assert_eq!(outcome.0.peripheral.needs_wake(), needs, "{kind:?}");
    }
}

/// A function with one entity for each letter: speaker, microphone, jack or buttons. In capitals,
/// a speaker or a microphone faces the wrong way.
fn made_of(parts: &str) -> Node {
    (1..)
        .zip(parts.chars())
        .fold(Node::default(), |function, (id, part)| {
            let label = format!("Part {id}");
            function.entity(
                id,
                match part {
                    's' => terminal(Ot, &label, 0x380),
                    'S' => terminal(It, &label, 0x380),
                    'm' => terminal(It, &label, 0x201),
                    'M' => terminal(Ot, &label, 0x201),
                    'j' => terminal(Ot, &label, 0x6c0),
                    'b' => entity(Hide, &label),
                    _ => entity(Fu, &label),
                },
            )
        })
}

fn type_of(function: Node) -> (FunctionType, bool) {
    let outcome = read(function);
    (
        outcome.function().function_type,
        outcome.codes().contains("function-type"),
    )
}

#[test]
fn without_a_constant_the_entities_give_the_type() {
    use FunctionType::*;
    for (parts, expected) in [
        ("s", SmartAmp),
        ("ss", SmartAmp),
        ("m", SmartMic),
        ("mm", SmartMic),
        ("sm", SpeakerMic),
        ("jsm", Uaj),
        ("jj", Uaj),
        ("b", Hid),
        ("bb", Hid),
        ("bS", ImpDef),
        ("SM", ImpDef),
        ("-", ImpDef),
    ] {
        assert_eq!(type_of(made_of(parts)), (expected, true), "{parts}");
    }
}

/// X12: code 3 is SpeakerMic in the drafts before revision 0x0801, and SmartMic since.
#[test]
fn if_both_numberings_fit_the_revision_decides() {
    use FunctionType::*;
    let function = made_of("sm").controls([(5, constant(3))]);
    for (revision, expected) in [(0x0800, SpeakerMic), (0x0801, SmartMic), (0x1000, SmartMic)] {
        let function = function
            .clone()
            .with("mipi-sdw-sdca-interface-revision", revision);
        assert_eq!(type_of(function), (expected, false), "{revision:#x}");
    }
    for (version, expected) in [(7, SpeakerMic), (8, SmartMic), (0x10, SmartMic)] {
        let function = function
            .clone()
            .controls([(4, constant(version)), (5, constant(3))]);
        assert_eq!(type_of(function), (expected, false), "{version}");
    }
}

#[test]
fn a_declared_type_stands_unless_the_entities_contradict_it() {
    use FunctionType::*;
    for (parts, code, expected) in [
        ("j", 4, (Uaj, true)),
        ("j", 5, (Rj, true)),
        ("s", 5, (SmartAmp, true)),
        ("m", 5, (SmartMic, true)),
        ("sm", 5, (SpeakerMic, false)),
        ("b", 6, (Hid, true)),
        ("m", 9, (Ndai, false)),
        ("-", 1, (SmartAmp, false)),
        ("-", 0x1e, (ImpDef, true)),
    ] {
        let function = made_of(parts).controls([(5, constant(code))]);
        assert_eq!(type_of(function), expected, "{parts} {code}");
    }
}

#[test]
fn a_cluster_has_the_channels_that_it_counts_or_else_links() {
    let channel = |id| {
        let node = Node::default().with("cluster-channel-id", id);
        node.with("cluster-channel-purpose", 2)
            .with("cluster-channel-relationship", 3)
    };
    let linked = Node::default()
        .with("channel-1-subproperties", channel(7))
        .with("channel-2-subproperties", channel(8));
    for (cluster, codes, ids) in [
        (linked.clone(), "", &[7, 8][..]),
        (linked.clone().with("channel-count", 1), "", &[7]),
        (linked.with("channel-count", 3), "missing-value", &[7, 8, 0]),
    ] {
        let function = amplifier().with("cluster-id-list", list([0xa, 0xa]));
        let outcome = read(function.with("cluster-id-0xA-subproperties", cluster));
        let [cluster] = &*outcome.function().clusters else {
            panic!("not one cluster");
        };
        let found: Vec<_> = cluster.channels.iter().map(|channel| channel.id).collect();
        assert_eq!((&*outcome.codes(), cluster.id, &*found), (codes, 0xa, ids));
        assert_eq!(
            cluster.channels[0],
            Channel {
                id: 7,
                purpose: 2,
                relationship: 3
            }
        );
    }
    assert_eq!(
        read(amplifier().with("cluster-id-list", 1)).codes(),
        "missing-value"
    );
}

#[test]
fn a_file_set_is_whole_triples_or_nothing() {
    let file = |id| File {
        vendor: 0x1fa,
        id,
        offset: 16,
    };
    for (cells, files) in [
        (&[0x1fa, 1, 16, 0x1fa, 2, 16][..], &[file(1), file(2)][..]),
        (&[0x1fa, 1, 16, 0x1fa, 2], &[]),
        (&[0x1fa, 1, 16, 0x1_0000, 2, 16], &[]),
        (&[], &[]),
    ] {
        let function = amplifier().with("file-set-id-list", 9);
        let outcome = read(function.with("file-set-id-0x9", list(cells.to_vec())));
        let sets = outcome.function().file_sets.iter();
        assert_eq!(
            sets.flat_map(|set| set.files.to_vec()).collect::<Vec<_>>(),
            files
        );
        assert_eq!(
            outcome.codes(),
            if files.is_empty() { "no-file-sets" } else { "" }
        );
    }
}

#[test]
fn a_download_needs_files_and_buttons_need_a_descriptor() {
    let downloader = entity(Xu, "XU 4").controls([(0x10, control(4))]);
    let with_files = amplifier()
        .with("file-set-id-list", 1)
        .with("file-set-id-0x1", list([1, 2, 0]));
    let with_descriptor = amplifier().with("report-descriptor", buffer(&[0x81, 2]));
    for (function, entity, codes) in [
        (amplifier(), entity(Xu, "XU 4"), ""),
        (amplifier(), downloader.clone(), "no-file-sets"),
        (with_files, downloader, ""),
        (amplifier(), entity(Hide, "HIDE 4"), "missing-value"),
        (with_descriptor, entity(Hide, "HIDE 4"), ""),
    ] {
        assert_eq!(read(function.entity(4, entity)).codes(), codes);
    }
}

#[test]
fn the_initialisation_table_keeps_its_whole_entries() {
    let bytes = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];
    for (length, codes) in [(10, ""), (11, "bad-buffer")] {
        let table = buffer(&bytes[..length]);
        let outcome = read(amplifier().with("function-initialization-table", table));
        let writes = outcome
            .function()
            .init_table
            .iter()
            .map(|w| (w.address, w.value));
        assert_eq!(
            writes.collect::<Vec<_>>(),
            [(0x0403_0201, 5), (0x0908_0706, 10)]
        );
        assert_eq!(outcome.codes(), codes);
    }
}

#[test]
fn the_clock_stop_timeout_is_in_milliseconds() {
    let node = with_port(Node::default()).with("mipi-sdw-clockstopprepare-timeout", 1500);
    let found = Table::new(node, amplifier()).read().0.peripheral;
    assert_eq!(found.clock_stop_timeout.map(|time| time.0), Some(1_500_000));
}
