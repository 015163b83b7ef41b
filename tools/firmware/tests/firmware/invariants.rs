// SPDX-License-Identifier: GPL-2.0

//! What must hold for any table at all. The fuzz target shares this file.

use firmware::{Firmware, Found, Table};
use sdca::{
    address::EntityId,
    disco::Severity,
    graph::{EntityKind, Function},
};

fn assert_plain(text: &str) {
    assert!(
        text.bytes().all(|byte| matches!(byte, b' '..=b'~')),
        "{text:?}"
    );
}

fn check_graph(function: &Function) {
    let graph = &function.graph;
    let exists = |id: &EntityId| graph.get(*id).is_some();
    for (at, entity) in graph.entities().iter().enumerate() {
        let earlier = &graph.entities()[..at];
        assert_plain(&entity.label);
        assert!(!entity.label.is_empty());
        assert!(earlier
            .iter()
            .all(|other| other.id != entity.id && other.label != entity.label));
        let sources = entity.pins.iter().map(|pin| pin.source);
        for source in sources.chain(entity.terminal().and_then(|terminal| terminal.clock)) {
            assert!(earlier.iter().any(|other| other.id == source));
        }
        assert!(entity.pins.iter().all(|pin| pin.number > 0));
        assert!(entity
            .controls
            .iter()
            .all(|control| !control.numbers.is_empty()));
        match &entity.kind {
            EntityKind::Pde(domain) => assert!(domain.managed.iter().all(exists)),
            EntityKind::Ge(group) => {
                assert!(group.terminals.iter().all(exists));
                for affected in group.modes.iter().flat_map(|mode| &mode.affected) {
                    let control = graph
                        .get(affected.entity)
                        .unwrap()
                        .control(affected.selector);
                    assert!(control.unwrap().number(affected.cn).is_some());
                }
            }
            _ => {}
        }
    }
}

/// Returns all that was read of the usable functions, apart from where they lie.
pub(crate) fn contents(found: &[Found]) -> String {
    let functions = found
        .iter()
        .flat_map(|found| &found.description.peripheral.functions);
    functions
        .map(|f| format!("{f:?}\n").replace(&format!("{:?}", f.path), ""))
        .collect::<Vec<_>>()
        .concat()
}

/// Reads `aml` as the body of a table, and returns how many usable functions it has.
pub(crate) fn check(aml: &[u8]) -> usize {
    let Ok(firmware) = Firmware::from_bytes(Table::ssdt(aml).bytes(), "input") else {
        return 0;
    };
    let Ok(found) = firmware.find() else {
        return 0;
    };
    let mut usable = 0;
    for description in found.iter().map(|found| &found.description) {
        description
            .findings
            .iter()
            .for_each(|finding| assert_plain(&finding.to_string()));
        for rejected in &description.rejected {
            assert_eq!(rejected.reason.severity(), Severity::Error);
            assert_plain(&rejected.to_string());
            check_graph(&rejected.function);
        }
        let peripheral = &description.peripheral;
        assert!(peripheral
            .functions
            .windows(2)
            .all(|pair| pair[0].number < pair[1].number));
        peripheral.functions.iter().for_each(check_graph);
        usable += peripheral.functions.len();
        // Both modules build on whatever the reader accepts.
        sdca::class::describe(peripheral).unwrap();
        model::peripheral::Device::new(peripheral).unwrap();
    }
    if let Ok(extract) = firmware.extract() {
        let again = Firmware::from_bytes(extract.table.bytes(), "extract").unwrap();
        assert_eq!(again.warnings(), [""; 0]);
        let listed = firmware.listed().unwrap();
        let ghosts = listed.iter().filter(|listed| listed.ghost_of.is_some());
        let mut found = found;
        for ghost in ghosts {
            found.retain(|found| found.description.peripheral.path.as_str() != ghost.path);
        }
        assert_eq!(contents(&again.find().unwrap()), contents(&found));
    }
    usable
}
