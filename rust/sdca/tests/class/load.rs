// SPDX-License-Identifier: GPL-2.0

//! The load sequence, the handling of Function_Status, and identity.

use crate::{
    bus::{firmware_file, swft},
    rig::{board, Rig},
    table::*,
};
use sdca::{
    class::{Device, Error, JackState, Level, Sleep},
    spec::{entity0, fu, it, EntityType::*},
};

/// Rules: LOAD-H2, LOAD-H3, LOAD-H4, LOAD-H5, LOAD-H7, LOAD-H8
#[test]
fn a_function_is_loaded_in_order() {
    let rig = Rig::new(board("default"));
    rig.assert_order(&[
        "read function 1 Function Status = 0x63",
        "vendor register 0x00002100, 2 bytes",
        "FU 41 Channel Volume",
        "write function 1 Function Status = 0x63",
        "IntMask1 = 0x03",
        "IT 31 Mic Bias = 0x05",
    ]);
    assert_eq!(
        rig.count("Requested PS = 0x00") + rig.count("Function Action"),
        0
    );
}

/// Rules: LOAD-H5, LOAD-H6
#[test]
fn firmware_comes_after_the_unmask() {
    let mut rig = Rig::unattached(board("download"));
    rig.bus.swft = swft(&[1, 2].map(|id| firmware_file(id, 1, b"firmware")));
    rig.wait_ms(200);
    rig.assert_order(&[
        "write function 3 Function Status",
        "+IntMask2",
        "+FDL Status = 0x80",
        "FDL Status = 0xc6",
        "FDL Status = 0x00",
    ]);
    assert!(rig.driver.is_ready(1));
}

/// Replaces the driver, as reloading its module does.
fn rebind(mut rig: Rig) -> Rig {
    rig.forget_trace();
    let mut driver = Device::new(rig.driver.into_peripheral()).unwrap();
    driver.attach(&mut rig.bus);
    Rig { driver, ..rig }
}

/// Rules: LOAD-H1, FS-H3
#[test]
fn a_function_that_was_not_reset_is_reset_and_its_status_read_again() {
    let mut rig = Rig::ready(compile(&[amplifier()]));
    rig.set("FU 2 Channel Volume", 1);
    let mut rig = rebind(rig);
    rig.assert_order(&[
        "Function Status = 0x00",
        "write*Function Action = 0x01",
        "read*Function Action = 0x00",
        "read*Function Status = 0x4",
        "Channel Volume",
        "write*Function Status",
    ]);
    assert_eq!(rig.peek("FU 2", fu::VOLUME, 1), 0);
}

#[test]
fn a_function_that_cannot_be_reset_has_every_control_written() {
    let function = bare_function(3)
        .entity(terminal(1, It, 0x201))
        .entity(user_unit(2, 1))
        .entity(stream(3, Ot, 2).fed_by(&[2]));
    let mut rig = Rig::ready(compile(&[function]));
    assert_eq!(rig.peek("FU 2", fu::MUTE, 1), 0);
    let mut rig = rebind(rig);
    assert_eq!(
        (
            rig.get("FU 2 Channel Switch"),
            rig.peek("FU 2", fu::MUTE, 1)
        ),
        (vec![0, 0], 1)
    );
}

/// Rules: LOAD-H3, FS-H1, FS-H2
#[test]
fn a_reset_restores_the_users_values_over_the_defaults_and_no_more() {
    let mut rig = Rig::ready(board("default"));
    rig.set("FU 113 Channel Volume", 16);
    rig.set("FU 113 AGC Switch", 1);
    rig.forget_trace();
    rig.hardware("fault reset function=2");
    rig.assert_order(&[
        "event function 2 resets",
        "read function 2 Function Status",
        "FU 113",
        "write function 2 Function Status",
    ]);
    // Step 16 of 1.5 dB from -18 dB is 6 dB.
    assert_eq!(
        [(fu::VOLUME, 2), (fu::AGC, 0), (fu::MUTE, 1)].map(|(s, cn)| rig.peek("FU 113", s, cn)),
        [0x600, 1, 0]
    );
    for untouched in [
        "vendor register",
        "SU 12 Selector",
        "Requested PS",
        "function 1",
        "function 3",
    ] {
        assert_eq!(rig.count(untouched), 0, "{untouched}");
    }
}

/// Rules: FS-H2
#[test]
fn each_status_bit_is_acted_on() {
    for (bit, action, xruns) in [
        ("newly-attached", "IntMask2", 1),
        ("streaming-stopped", "DP3_ChannelEn*= 0x03", 1),
        ("fault", "function 3 Function Action = 0x01", 1),
        ("needs-init", "vendor register", 0),
        ("has-been-reset", "FU 21 Channel Volume", 1),
    ] {
        let mut rig = Rig::ready(board("default"));
        rig.start("IT 21");
        rig.forget_trace();
        rig.hardware(&format!("fault status {bit} function=3"));
        rig.assert_order(&["read function 3 Function Status", action]);
        assert_eq!(
            (rig.xruns(), rig.is_heard("IT 21", "OT 23")),
            (xruns, true),
            "{bit}"
        );
    }
    let mut rig = Rig::ready(board("default"));
    rig.hardware("fault status ump-fault function=4");
    rig.assert_order(&["function 4 Function Status = 0x10", "HIDTX Current Owner"]);
}

/// Rules: FS-H4, FS-H6
#[test]
fn only_the_bits_read_are_cleared_and_one_raised_meanwhile_is_served() {
    let mut rig = Rig::ready(board("default"));
    rig.bus.ambush = Some((5, "fault status needs-init function=3".into()));
    rig.hardware("fault reset function=3");
    let trace = rig.trace();
    let status = trace
        .iter()
        .filter(|line| line.contains("Function Status"))
        .map(|line| line.replace(" function 3 Function Status", ""));
    assert_eq!(
        status.take(5).collect::<Vec<_>>(),
        [
            "read = 0x40",
            "write = 0x40",
            "read = 0x20",
            "write = 0x20",
            "read = 0x00"
        ]
    );
}

/// Rules: FS-H1, FS-H5
#[test]
fn lost_masks_come_back_at_the_next_resume_or_check() {
    let mut rig = Rig::ready(board("default"));
    rig.idle();
    rig.hardware("fault lost-masks function=1");
    rig.wake();
    rig.assert_order(&[
        "read function 1 Function Status = 0x02",
        "write function 1 Function Status = 0x02",
        "+write SCP_SDCA_IntMask1",
        "+read function 1 Function Status = 0x00",
    ]);
    rig.hardware("fault lost-masks");
    rig.hardware("jack headphone");
    rig.wait_ms(8000);
    assert_eq!(rig.jack(), JackState::HEADPHONE);
}

#[test]
fn a_function_type_that_is_not_in_the_table_is_read() {
    let rig = Rig::new(board("type-in-hardware"));
    assert_eq!(
        (
            rig.driver.identity(0).function_type,
            rig.count("read*Function Type")
        ),
        (Some(1), 1)
    );
    assert!(rig
        .driver
        .identity(0)
        .to_string()
        .starts_with("sdca=0x10 type=0x01 manufacturer=0xfff0 id=0x5dca"));
}

#[test]
fn a_table_for_another_vendors_chip_gets_one_message_and_no_write() {
    let foreign = amplifier()
        .control(entity0::DEVICE_MANUFACTURER_ID, constant(0x25d))
        .control(entity0::DEVICE_PART_ID, constant(0x711));
    let microphone = function(3)
        .entity(terminal(1, It, 0x201).control(it::MIC_BIAS, control(RW, CLASS).default_value(4)));
    let mut rig = Rig::new(compile(&[microphone, foreign.clone(), foreign]));
    rig.set("FU 2 Channel Volume", 3);
    rig.wait_ms(60_000);
    assert_eq!(rig.try_start("2 IT 1"), Err(Error::Unavailable));
    rig.assert_one_line(Level::Error, &["025d:0711", "fff0:5dca"]);
    assert_eq!(rig.bus.addresses, []);
}

/// Rules: FS-H1
#[test]
fn after_a_sleep_the_status_is_read_before_a_function_is_used() {
    let mut rig = Rig::ready(board("default"));
    rig.idle();
    rig.set("FU 113 Channel Volume", 3);
    rig.forget_trace();
    rig.start("IT 21");
    rig.assert_order(&[
        "read function 2 Function Status",
        "write function 2",
        "read function 3 Function Status",
        "write function 3",
    ]);
}

/// Rules: FS-H3
#[test]
fn a_slow_reset_is_polled_until_it_is_over() {
    let function = amplifier().with("function-reset-max-delay", 100_000);
    let mut rig = Rig::ready(compile(&[function]));
    rig.bus.chip.set_slow(true);
    let rig = rebind(rig);
    rig.assert_order(&[
        "write*Function Action = 0x01",
        "read*Function Action = 0x01",
        "read*Function Action = 0x00",
        "Channel Volume",
    ]);
}

/// recovery.rst promises that the table is written with the outputs muted.
#[test]
fn a_running_stream_is_muted_for_the_initialisation_table() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 21");
    rig.forget_trace();
    rig.hardware("fault status needs-init function=3");
    rig.assert_order(&[
        "write*FU 21 Mute[1]*= 0x01",
        "vendor register",
        "write*FU 21 Mute[1]*= 0x00",
    ]);
    assert!(rig.is_heard("IT 21", "OT 23"));
}

/// Rules: FS-H1
#[test]
fn status_and_jacks_are_read_at_once_after_a_system_sleep_but_not_after_a_clock_stop() {
    for (sleep, reads) in [(Sleep::System, 1), (Sleep::Idle, 0)] {
        let mut rig = Rig::ready(board("default"));
        rig.driver.suspend(&mut rig.bus, sleep);
        rig.forget_trace();
        rig.driver.resume(&mut rig.bus);
        for control in [
            "function 1 Function Status",
            "function 2 Function Status",
            "function 3 Function Status",
            "Detected Mode",
        ] {
            assert_eq!(rig.count(&format!("read*{control}")), reads, "{control}");
        }
    }
}

#[test]
fn a_function_type_that_fits_neither_numbering_is_logged() {
    for (code, lines) in [(3, 0), (2, 0), (1, 1)] {
        let function = function(code).entity(terminal(1, It, 0x201));
        let rig = Rig::new(compile(&[function]));
        assert_eq!(rig.logged(Level::Info).len(), lines, "{code}");
    }
}

/// Rules: LOAD-H2, LOAD-H3
#[test]
fn a_function_without_a_status_gets_its_table_and_every_control_at_each_attach() {
    for function in [function(1), bare_function(1)] {
        let function = function
            .entity(stream(1, It, 1))
            .entity(user_unit(2, 1))
            .without(entity0::FUNCTION_STATUS)
            .buffer("function-initialization-table", &[0x00, 0x21, 0, 0, 7]);
        let mut rig = Rig::ready(compile(&[function]));
        rig.hardware("fault soft-reset");
        rig.assert_order(&["vendor register", "FU 2 Channel Volume"]);
    }
}

/// Rules: LOAD-H2
#[test]
fn a_control_that_the_initialisation_table_changes_is_put_back() {
    // Function 1, entity 3, selector 7 is at 0x404001b8.
    let unit = entity(3, Fu, "FU 3").control(fu::AGC, control(RW, USER));
    let function = amplifier_with(unit).buffer(
        "function-initialization-table",
        &[0xb8, 0x01, 0x40, 0x40, 1],
    );
    let mut rig = Rig::ready(compile(&[function]));
    rig.set("FU 3 AGC Switch", 0);
    rig.hardware("fault status needs-init");
    assert_eq!(
        (rig.peek("FU 3", fu::AGC, 0), rig.count("Channel Volume")),
        (0, 0)
    );
}

/// Rules: FS-H3
#[test]
fn a_reset_that_never_ends_fails_the_function() {
    let mut rig = Rig::ready(compile(&[
        amplifier().with("function-reset-max-delay", 30_000)
    ]));
    rig.hardware("fault stuck reset");
    rig.hardware("fault status fault");
    assert!(!rig.driver.is_ready(0));
    rig.assert_one_line(
        Level::Error,
        &["Reset_Function_Now stays set after 30000 us"],
    );
}

/// Rules: FS-H2
#[test]
fn a_fault_that_comes_with_a_reset_needs_no_other() {
    let mut rig = Rig::ready(compile(&[amplifier()]));
    assert!(rig.bus.command("fault status fault"));
    rig.hardware("fault reset");
    assert_eq!((rig.count("Function Action"), rig.bus.log.len()), (0, 0));
}

#[test]
fn a_reset_rewrites_no_control_that_holds_its_reset_value() {
    let mut rig = Rig::new(compile(&[amplifier()]));
    rig.forget_trace();
    rig.hardware("fault reset");
    assert!(rig.count("Channel Volume") > 0);
    assert_eq!(rig.count("Mute") + rig.count("Requested PS"), 0);
}

#[test]
fn a_source_that_no_function_has_is_masked_again() {
    let mut rig = Rig::ready(compile(&[amplifier()]));
    rig.bus.chip.write(rig.bus.now, 0x5f, &[0x40]);
    assert!(rig.bus.command("fault storm 0"));
    rig.wait_ms(100);
    assert_eq!(rig.count("write SCP_SDCA_IntMask4 = 0x00"), 1);
}
