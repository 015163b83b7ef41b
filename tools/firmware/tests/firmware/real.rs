// SPDX-License-Identifier: GPL-2.0

//! Real tables, which the project may not ship. These tests do nothing where they are absent.

use crate::{in_checkout, invariants::contents, only};
use firmware::{Firmware, Found};
use sdca::disco::{Code, Severity};

fn open(name: &str) -> Option<Firmware> {
    let path = in_checkout("../shared/firmware").join(name);
    path.exists().then(|| Firmware::open(path).unwrap())
}

fn summary(found: &[Found]) -> String {
    let functions = found
        .iter()
        .flat_map(|found| &found.description.peripheral.functions);
    let each = functions.map(|f| {
        format!(
            "{}:{}:{}",
            f.number.get(),
            f.function_type.kind().name(),
            f.graph.entities().len()
        )
    });
    each.collect::<Vec<_>>().join(" ")
}

#[test]
fn working_tables_give_the_functions_that_their_sources_list() {
    let table = include_str!("../../../../tests/fixtures/real-tables.txt");
    for (name, expected) in table
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once(' '))
    {
        let Some(firmware) = open(name) else {
            continue;
        };
        let found = firmware.find().unwrap();
        assert_eq!(summary(&found), expected.trim(), "{name}");
        assert_eq!(firmware.warnings(), [""; 0]);
        let mut findings = found.iter().flat_map(|found| &found.description.findings);
        assert!(
            findings.all(|finding| finding.severity() < Severity::Error),
            "{name}"
        );

        let extract =
            Firmware::from_bytes(firmware.extract().unwrap().table.bytes(), name).unwrap();
        assert_eq!(
            contents(&extract.find().unwrap()),
            contents(&found),
            "{name}"
        );
    }
}

#[test]
fn the_networked_audio_table_has_no_function_number() {
    let Some(firmware) = open("intel-idp0-magicbook14.asl") else {
        return;
    };
    let description = only(&firmware).description;
    assert!(description.peripheral.functions.is_empty());
    let [rejected] = &*description.rejected else {
        panic!("{:?}", description.rejected);
    };
    assert_eq!(rejected.reason.code, Code::FunctionAddress);
    assert_eq!(rejected.function.function_type.name(), "NDAI");
    assert_eq!(rejected.function.graph.entities().len(), 31);
}

#[test]
fn the_half_deleted_table_has_26_dangling_links() {
    let Some(firmware) = open("realtek-rt711-w880-st02.asl") else {
        return;
    };
    let description = only(&firmware).description;
    assert_eq!(
        (
            description.peripheral.functions.len(),
            description.rejected.len()
        ),
        (0, 2)
    );
    assert_eq!(
        description
            .findings
            .iter()
            .filter(|f| f.code == Code::DanglingLink)
            .count(),
        26
    );
}
