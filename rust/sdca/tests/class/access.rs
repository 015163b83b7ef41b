// SPDX-License-Identifier: GPL-2.0

//! Addressing, multi-byte values, ranks, layers and deferral.

use crate::{
    rig::{board, Rig},
    table::*,
};
use sdca::{
    address::{ControlAddress, Selector},
    class::Error,
    graph::AccessMode,
    spec::{entity0, fu, it, EntityType},
};

/// Returns a rig on which every kind of access has been made.
fn after_a_day_of_use() -> Rig {
    let mut rig = Rig::ready(board("default"));
    for dai in ["IT 41", "OT 36", "OT 113", "IT 21"] {
        rig.start(dai);
    }
    for name in rig.control_names() {
        let values = rig.get(&name);
        _ = rig.try_put(&name, &vec![values[0] ^ 1; values.len()]);
    }
    rig.hardware("button play");
    rig.hardware("fault reset");
    rig.assert_lawful();
    rig
}

/// Rules: ADR-H1, ADR-H2, ACC-H1
#[test]
fn only_controls_that_are_on_the_bus_are_addressed() {
    let rig = after_a_day_of_use();
    let mut seen = 0;
    for (&address, target) in rig
        .bus
        .addresses
        .iter()
        .filter_map(|a| Some((a, ControlAddress::decode(*a)?)))
    {
        assert_eq!(address & ((1 << 25) | (1 << 18)), 0, "{address:#x}");
        let function = rig
            .driver
            .peripheral()
            .functions
            .iter()
            .find(|f| f.number == target.function)
            .unwrap();
        let control = function
            .graph
            .get(target.entity)
            .unwrap()
            .control(target.selector)
            .unwrap();
        assert!(control.number(target.cn).is_some(), "{address:#x}");
        assert_ne!(control.mode, AccessMode::Dc, "{address:#x}");
        assert!(
            address & (1 << 14) == 0 || control.mode == AccessMode::Dual,
            "{address:#x}"
        );
        seen += 1;
    }
    assert!(seen > 200);
    // Function_Status of function 1.
    assert!(rig.bus.addresses.contains(&0x4048_0000));
}

/// Rules: MBQ-H1, MBQ-H3
#[test]
fn a_gain_is_written_high_byte_first_and_one_channel_at_a_time() {
    let mut rig = Rig::ready(board("default"));
    // Step 80 of 0.75 dB from -63 dB is -3 dB, or 0xfd00; step 79 is 0xfc40.
    rig.try_put("FU 21 Channel Volume", &[80, 79]).unwrap();
    let writes: Vec<_> = rig
        .trace()
        .into_iter()
        .filter(|line| line.contains("Volume"))
        .collect();
    let tails = [
        "[1] next MBQ = 0xfd",
        "[1] next = 0x00",
        "[2] next MBQ = 0xfc",
        "[2] next = 0x40",
    ];
    assert_eq!(
        writes,
        tails.map(|tail| format!("write function 3 FU 21 Channel Volume{tail}"))
    );
    assert_eq!(
        [1, 2].map(|cn| rig.peek("FU 21", fu::VOLUME, cn)),
        [0xfd00, 0xfc40]
    );
}

/// Rules: MBQ-H2
#[test]
fn a_long_value_is_read_low_byte_first() {
    let mut rig = Rig::ready(compile(&[buttons(1 << 24, false)]));
    rig.hardware("button play press");
    let reads: Vec<_> = rig
        .trace()
        .into_iter()
        .filter(|line| line.contains("Message Length"))
        .collect();
    let tails = ["= 0x02", "MBQ = 0x00", "MBQ = 0x00", "MBQ = 0x00"];
    assert_eq!(
        reads,
        tails.map(|tail| format!("read function 1 HIDE 1 HIDTX Message Length {tail}"))
    );
}

/// Rules: DUAL-H1
#[test]
fn dual_ranked_channels_change_at_one_commit() {
    let mut rig = Rig::new(board("default"));
    rig.assert_order(&["function 3 Commit Group Mask = 0x08"]);
    rig.forget_trace();
    rig.set("FU 21 Channel Volume", 10);
    rig.assert_order(&["Volume[1] next", "Volume[2] next", "SCP_Commit = 0x08"]);
    assert_eq!(rig.count("Commit"), 1);

    rig.forget_trace();
    rig.try_put("FU 21 Channel Volume", &[10, 11]).unwrap();
    assert_eq!(
        (
            rig.count("Volume[2]"),
            rig.count("next"),
            rig.count("Commit")
        ),
        (2, 0, 0)
    );
}

#[test]
fn without_a_commit_group_the_current_rank_is_written() {
    let mut rig = Rig::ready(compile(&[
        amplifier().control(entity0::COMMIT_GROUP_MASK, constant(0))
    ]));
    rig.set("FU 2 Channel Volume", 54);
    assert_eq!(
        (rig.count("next"), rig.peek("FU 2", fu::VOLUME, 2)),
        (0, 0xfa00)
    );
}

/// Rules: ACC-H2
#[test]
fn controls_of_other_layers_are_left_alone() {
    let unit = entity(3, EntityType::Fu, "FU 3")
        .control(fu::AGC, control(RW, EXTENSION))
        .control(fu::GAIN, control(RW, PLATFORM).range(&[VOLUMES]))
        .control(Selector::masked(0x30), control(RW, DEVICE).default_value(7));
    let terminal = stream(1, EntityType::It, 1).control(it::KEEP_ALIVE, control(RW, EXTENSION));
    let mut rig = Rig::new(compile(&[amplifier_with(unit).entity(terminal)]));
    rig.unmute_all();
    rig.start("IT 1");
    assert!(rig.is_heard("IT 1", "OT 4"));
    assert_eq!(rig.count("FU 3") + rig.count("Keep Alive"), 0);
    assert_eq!(
        rig.control_names(),
        ["FU 2 Channel Switch", "FU 2 Channel Volume", "OT 4 Switch"]
    );
}

/// Rules: BUSY-H1, BUSY-H2
#[test]
fn a_deferred_write_is_repeated_whole_once_busy_has_cleared() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("fault defer 1 function=3");
    rig.forget_trace();
    rig.try_put("FU 21 Channel Volume", &[80, 84]).unwrap();
    rig.assert_order(&[
        "Volume[1]*(Ignored)",
        "function 3 Function Status = 0x00",
        "+Volume[1] MBQ = 0xfd",
        "+Volume[1] = 0x00",
    ]);
    let trace = rig.trace();
    let meanwhile = trace
        .iter()
        .skip_while(|line| !line.contains("Ignored"))
        .skip(1);
    assert!(meanwhile
        .take_while(|line| !line.ends_with("= 0x00"))
        .all(|line| line.contains("Function Status")));
    assert_eq!(rig.peek("FU 21", fu::VOLUME, 1), 0xfd00);
}

#[test]
fn without_a_commit_register_the_current_rank_is_written() {
    let mut peripheral = compile(&[amplifier()]);
    peripheral.commit_register = Some(false);
    let mut rig = Rig::ready(peripheral);
    rig.set("FU 2 Channel Volume", 59);
    assert_eq!((rig.count("next"), rig.count("Commit")), (0, 0));
    // One step of 1 dB below 0 dB.
    assert_eq!(
        [1, 2].map(|cn| rig.peek("FU 2", fu::VOLUME, cn)),
        [0xff00; 2]
    );
}

/// recovery.rst promises that no wait lasts longer than 5 s, whatever the table says.
#[test]
fn a_delay_of_a_minute_in_the_table_is_waited_for_five_seconds() {
    let function = amplifier().entity(domain(5, &[4], &[0, 3], 60_000_000));
    let mut rig = Rig::ready(compile(&[function]));
    rig.hardware("fault stuck power");
    let start = rig.bus.now.0;
    assert_eq!(rig.try_start("IT 1"), Err(Error::Timeout));
    let waited = rig.bus.now.0 - start;
    assert!((5_000_000..5_010_000).contains(&waited), "{waited} us");
}
