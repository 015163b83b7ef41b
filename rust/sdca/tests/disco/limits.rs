// SPDX-License-Identifier: GPL-2.0

//! Input at each limit is read, and one more is refused.

use crate::table::*;

/// Checks that `read` gives no `limit` finding for `most`, and that it does for one more.
#[track_caller]
fn assert_limit(most: usize, read: impl Fn(usize) -> Outcome) -> Outcome {
    let has_finding = |outcome: &Outcome| outcome.codes().contains("limit");
    let (at, past) = (read(most), read(most + 1));
    assert_eq!([has_finding(&at), has_finding(&past)], [false, true]);
    assert!(at.0.rejected.is_empty());
    past
}

#[test]
fn a_peripheral_has_32_children() {
    assert_limit(32, |count| {
        let others = (1..count).map(|at| format!(r"\PERI.X{at:03}"));
        let add = |table: Table, path: String| table.device(&path, 99, Node::default());
        others.fold(Table::of(amplifier()), add).read()
    });
}

#[test]
fn a_function_has_256_clusters_of_32_channels() {
    assert_limit(256, |count| {
        read(amplifier().with("cluster-id-list", list(0..count as u64)))
    });
    assert_limit(32, |count| {
        let cluster = Node::default().with("channel-count", count as u64);
        read(
            amplifier()
                .with("cluster-id-list", 1)
                .with("cluster-id-0x1-subproperties", cluster),
        )
    });
}

#[test]
fn a_list_has_1024_items_and_a_buffer_256_kib() {
    assert_limit(1024, |count| {
        read(amplifier().with("cluster-id-list", list(vec![1; count])))
    });
    assert_limit(256 * 1024, |count| {
        read(amplifier().with("hid-descriptor", buffer(&vec![1; count])))
    });
}

#[test]
fn a_node_has_1024_properties() {
    let past = assert_limit(1024, |count| {
        let more = amplifier().entries.len()..count;
        read(more.fold(amplifier(), |node, _| node.again("vendor", 0)))
    });
    assert_eq!(
        &*past.0.rejected[0].reason.message,
        "more than 16384 objects, 16 MiB, or 1024 keys in a node"
    );
}

#[test]
fn a_function_has_16_mib_of_data_in_any_form() {
    let forms: [fn(usize) -> Value; 3] = [
        |bytes| Value::Buffer(vec![0; bytes]),
        |bytes| Value::String(vec![b'a'; bytes]),
        |bytes| Value::Package(vec![Value::Other; bytes / size_of::<sdca::disco::Object>()]),
    ];
    for form in forms {
        for (mib, codes) in [(15, ""), (17, "limit")] {
            let outcome = read(amplifier().with("vendor", form(mib << 20)));
            let reason = outcome.0.rejected.first().map(|r| r.reason.code.name());
            assert_eq!(reason.unwrap_or_default(), codes);
        }
    }
}

#[test]
fn a_function_keeps_4096_findings() {
    // Each of these lists has 1,024 IDs that name no entity.
    let domain = |id| {
        let node = entity(sdca::spec::EntityType::Pde, &name(id));
        node.with("powerdomain-managed-list", list(200..1224))
    };
    let outcome = read((4..9).fold(amplifier(), |function, id| function.entity(id, domain(id))));
    assert_eq!(outcome.0.findings.len(), 4096 + 1);
    assert_eq!(
        &*outcome.0.findings[4096].message,
        "further findings omitted"
    );
}
