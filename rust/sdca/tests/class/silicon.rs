// SPDX-License-Identifier: GPL-2.0

//! What real chips do, or may do, by the evidence of their vendors' drivers (parts.rst).

use crate::{
    rig::{board, Rig, TONE},
    table::*,
};
use sdca::{
    address::{Cn, ControlAddress, EntityId, FunctionNumber},
    class::{Error, JackState, Level},
    graph::Peripheral,
    spec::{cs, entity0, fu, mu, pde, xu, EntityType::*},
    units::Micros,
};

fn address(function: u32, entity: u32, selector: sdca::address::Selector, cn: u32) -> u32 {
    let control = ControlAddress {
        function: FunctionNumber::masked(function),
        entity: EntityId::masked(entity),
        selector,
        cn: Cn::masked(cn),
    };
    control.encode()
}

/// Does what another driver did before ours came, and leaves the chip waiting to be enumerated.
fn used_before(mut rig: Rig, writes: &[(u32, u8)]) -> Rig {
    let (chip, now) = (&mut rig.bus.chip, rig.bus.now);
    chip.enumerate(now, 1);
    for &(address, value) in writes {
        // A status bit is only cleared once it has been read.
        chip.read(now, address, &mut [0]);
        chip.write(now, address, &[value]);
    }
    assert!(rig.bus.command("fault soft-reset"));
    rig.bus.chip.clear_records();
    rig.wait_ms(1000);
    rig
}

/// Clears Function_Needs_Initialization alone, as rt722-sdca does.
fn clear_needs_init(function: u32) -> (u32, u8) {
    (address(function, 0, entity0::FUNCTION_STATUS, 0), 0x20)
}

fn rt722(lines: &str) -> Rig {
    let part = include_str!("../../../../tools/parts/rt722.part");
    let facts = part.split_once("part 0x025d 0x0722").unwrap().1;
    Rig::with_part(board("vendor"), &format!("{facts}{lines}"))
}

/// A function without Function_Status, as the tables before SDCA 1.0 have.
fn draft(function: Node) -> Peripheral {
    compile(&[function.without(entity0::FUNCTION_STATUS)])
}

/// Rules: LOAD-H2
#[test]
fn a_chip_that_the_vendors_driver_has_used_is_initialised_afresh() {
    // That driver moves the amplifier's domain to 0x23, and leaves a volume at -16 dB.
    let volume = address(4, 6, fu::VOLUME, 1);
    let writes = [
        (0x610_2029, 0x23),
        (0x610_0029, 0x23),
        (volume | ControlAddress::MBQ, 0xf0),
        (volume, 0),
        clear_needs_init(4),
    ];
    let mut rig = used_before(rt722(""), &writes);
    rig.unmute_all();
    rig.start("IT 21");
    assert_eq!(rig.frame("IT 21", "OT 23"), [TONE; 2]);
    assert_eq!(rig.count("write function 4 Function Action"), 1);
    rig.assert_lawful();
}

/// Rules: LOAD-H3
#[test]
fn a_stale_has_been_reset_does_not_pass_for_reset_values() {
    let writes = [1, 2].map(|cn| (address(1, 2, fu::MUTE, cn), 0));
    let mut rig = used_before(Rig::unattached(compile(&[amplifier()])), &writes);
    rig.start("IT 1");
    assert_eq!(rig.get("FU 2 Channel Switch"), [0, 0]);
    assert!(!rig.is_heard("IT 1", "OT 4"));
}

#[test]
fn a_jack_that_is_stuck_from_before_the_load_is_freed_by_the_table() {
    let mut rig = Rig::unattached(board("default"));
    assert!(rig.bus.command("fault stuck jack"));
    let mut rig = used_before(rig, &[clear_needs_init(1)]);
    assert_eq!(rig.jack(), JackState::EMPTY);
    // While the driver is loaded, the fault lasts until the chip next asks for its table.
    rig.hardware("fault stuck jack");
    assert_eq!(rig.jack(), JackState::HEADPHONE);
    rig.hardware("fault bus-reset");
    rig.wait_ms(600);
    assert_eq!(rig.jack(), JackState::EMPTY);
}

/// A microphone that is always on, and a mixer with no list of control numbers before FU 3.
fn draft_sidetone() -> Peripheral {
    let mixer = entity(2, Mu, "MU 2").fed_by(&[1, 6]);
    compile(&[amplifier_with(user_unit(3, 2))
        .entity(mixer.control(mu::MIXER, control(RW, CLASS)))
        .entity(user_unit(3, 2))
        .entity(terminal(6, It, 0x6d0))])
}

/// Rules: MU-D1
#[test]
fn a_sidetone_with_no_mute_is_off_until_the_user_asks() {
    let mut rig = Rig::ready(draft_sidetone());
    rig.start("IT 1");
    assert_eq!(rig.frame("IT 1", "OT 4"), [TONE; 2]);
    rig.hardware("fault reset");
    assert!(!rig.has_sidetone("IT 1"));
    rig.set("MU 2 Mixer 2", 1);
    assert!(rig.has_sidetone("IT 1"));
    rig.set("MU 2 Mixer 2", 0);
    assert!(!rig.has_sidetone("IT 1"));
    rig.assert_lawful();
}

#[test]
fn a_chip_that_lacks_the_unlisted_crosspoints_plays_all_the_same() {
    let mut rig = Rig::unattached(draft_sidetone());
    let unlisted = (1..8).map(|cn| address(1, 2, mu::MIXER, cn));
    rig.bus.absent = unlisted
        .flat_map(|low| [low, low | ControlAddress::MBQ])
        .collect();
    rig.wait_ms(200);
    rig.unmute_all();
    rig.start("IT 1");
    assert!(rig.is_heard("IT 1", "OT 4") && rig.bus.log.is_empty());
    assert!(rig
        .bus
        .addresses
        .iter()
        .any(|at| rig.bus.absent.contains(at)));
}

#[test]
fn a_sidetone_starts_muted_whatever_its_default() {
    let crosspoints = control(DC, CLASS).numbers(0xff).with("control-dc-value", 0);
    let mixer = entity(3, Mu, "MU 3").fed_by(&[2, 7]);
    let mute = control(RW, USER).default_value(0);
    let mut rig = Rig::ready(compile(&[amplifier()
        .entity(mixer.control(mu::MIXER, crosspoints))
        .entity(terminal(6, It, 0x201))
        .entity(entity(7, Fu, "FU 7").fed_by(&[6]).control(fu::MUTE, mute))]));
    rig.start("IT 1");
    assert!(!rig.has_sidetone("IT 1"));
    rig.set("FU 7 Channel Switch", 1);
    assert!(rig.has_sidetone("IT 1"));
}

fn reports_of_three_clicks(is_draft: bool, assumption: &str) -> usize {
    let mut rig = Rig::with_part(compile(&[buttons(24, is_draft)]), assumption);
    rig.wait_ms(200);
    (0..3).for_each(|_| rig.hardware("button play"));
    rig.assert_lawful();
    rig.bus.reports.len()
}

/// Rules: HID-H1
#[test]
fn every_report_arrives_whichever_control_returns_the_buffer() {
    for assumption in ["", "assume set-owner-selector"] {
        assert_eq!(reports_of_three_clicks(true, assumption), 6, "{assumption}");
    }
}

/// Rules: UMP-H2
#[test]
fn every_report_arrives_whatever_the_upper_bytes_of_its_place_read_as() {
    for answer in ["ignored", "repeat", "stale"] {
        let assumption = format!("assume upper-bytes-{answer}");
        assert_eq!(reports_of_three_clicks(false, &assumption), 6, "{answer}");
    }
}

#[test]
fn a_domain_that_the_table_omits_rises_with_each_stream_if_the_user_names_it() {
    let part = "bytes 1.0x32.1.0\nreset 1.0x32.1.0 3\nrequires 1 1.0x32.1.0 0xff 0";
    let key = format!("p0.register-{:#x}", address(1, 0x32, pde::REQUESTED_PS, 0));
    for named in [None, EntityId::new(0x32)] {
        let mut rig = Rig::with_part(compile(&[amplifier()]), part);
        rig.bus.extra_domain = named;
        rig.wait_ms(200);
        rig.unmute_all();
        rig.start("IT 1");
        assert_eq!(rig.is_heard("IT 1", "OT 4"), named.is_some());
        rig.hardware("fault power-loss");
        assert_eq!(rig.is_heard("IT 1", "OT 4"), named.is_some());
        rig.close("IT 1");
        assert!(named.is_none() || rig.state(&key) == "0x3");
    }
}

fn clocked_amplifier() -> Node {
    // The rt1316's tables call Clock_Valid read-write.
    let source = clock(6, &[[1, 48000]]).control(cs::CLOCK_VALID, control(RW, CLASS));
    amplifier().entity(source).entity(stream(1, It, 1).clock(6))
}

/// Rules: CRE-H3, CS-H1
#[test]
fn a_draft_function_plays_whether_or_not_its_status_controls_answer() {
    for (assumption, control) in [("no-actual-ps", "PDE 5"), ("no-clock-valid", "CS 6")] {
        let mut rig = Rig::ready(draft(clocked_amplifier()));
        rig.hardware(&format!("assume {assumption}"));
        rig.start("IT 1");
        assert!(rig.is_heard("IT 1", "OT 4"), "{assumption}");
        rig.close("IT 1");
        rig.wait_ms(100);
        // The second stream does not wait in vain again.
        let start = rig.bus.now.0;
        rig.start("IT 1");
        assert!(rig.is_heard("IT 1", "OT 4") && rig.bus.now.0 - start < 100_000);
        rig.assert_one_line(Level::Warning, &[control, "going on without it"]);
        rig.assert_lawful();
    }
}

/// Rules: PDE-H5
#[test]
fn a_function_of_sdca_1_0_must_answer_but_may_take_a_second() {
    let mut rig = Rig::ready(compile(&[clocked_amplifier()]));
    rig.hardware("assume late-power");
    rig.start("IT 1");
    assert!(rig.is_heard("IT 1", "OT 4") && rig.bus.log.is_empty());
    rig.close("IT 1");
    rig.hardware("assume no-actual-ps");
    assert_eq!(rig.try_start("IT 1"), Err(Error::Timeout));
}

#[test]
fn the_user_can_leave_the_bypass_of_an_extension_unit_for_good() {
    let unit = entity(3, Xu, "XU 3").control(xu::BYPASS, control(RW, CLASS));
    let mut rig = Rig::ready(compile(&[amplifier_with(unit)]));
    assert_eq!(rig.peek("XU 3", xu::BYPASS, 0), 1);
    rig.set("XU 3 Bypass Switch", 0);
    rig.hardware("fault power-loss");
    assert_eq!(rig.peek("XU 3", xu::BYPASS, 0), 0);
}

#[test]
fn a_delay_after_each_table_lets_its_calibration_end_before_the_next_table() {
    let table = |value| [0x00, 0x20, 0, 0, value];
    let functions = [
        amplifier().buffer("function-initialization-table", &table(0x80)),
        buttons(24, false).buffer("function-initialization-table", &table(0x01)),
    ];
    let part = "bytes 0x2000\ncalibration 0x2000 0x80 300ms busy 0x2000 0x40";
    for (delay, outcome) in [(0, "interrupted"), (300_000, "done")] {
        let mut rig = Rig::with_part(compile(&functions), part);
        rig.bus.init_delay = Micros(delay);
        rig.wait_ms(1000);
        assert_eq!(rig.state("p0.calibration-0x2000"), outcome);
    }
}

/// Rules: GE-D9
#[test]
fn a_jack_that_detects_again_after_a_reset_gives_no_unplug_but_a_true_one_is_told() {
    for assumption in [
        "assume unplugged-while-detecting off",
        "assume unplugged-while-detecting",
    ] {
        let mut rig = Rig::ready(board("default"));
        rig.hardware(assumption);
        let before = rig.jack_reports(0);
        rig.hardware("fault bus-reset");
        rig.wait_ms(600);
        assert_eq!(rig.jack_reports(0), before, "{assumption}");
        assert!(rig.bus.command("jack none") && rig.bus.command("fault bus-reset"));
        rig.wait_ms(1000);
        assert_eq!(rig.jack(), JackState::EMPTY);
        rig.assert_lawful();
    }
}

/// The vendor's driver reads Actual_PS each millisecond.
#[test]
fn a_stream_starts_as_soon_as_its_domain_is_up_also_straight_after_another() {
    // The board's typical delay is 200 ms, and a prompt chip takes 10 ms.
    for (assumption, delay) in [("assume prompt-power", 10_000), ("", 200_000)] {
        let mut rig = rt722(assumption);
        rig.bus.chip.set_slow(false);
        rig.wait_ms(1000);
        for transitions in [1, 2] {
            let start = rig.bus.now.0;
            rig.start("IT 21");
            let taken = rig.bus.now.0 - start;
            assert!(taken <= transitions * (delay * 105 / 100 + 1500), "{taken}");
            rig.close("IT 21");
        }
    }
}

/// The rt711's driver uses only PS0 and PS3, though its tables list delays for PS2.
/// Rules: PDE-H1
#[test]
fn a_domain_rests_in_ps2_only_if_the_range_of_requested_ps_has_it() {
    let listed = domain(5, &[4], &[0, 2, 3], 500_000);
    let unlisted = listed
        .clone()
        .control(pde::REQUESTED_PS, control(RW, CLASS));
    for (supply, state) in [(listed, 2), (unlisted, 3)] {
        let mut rig = Rig::ready(compile(&[amplifier().entity(supply)]));
        rig.start("IT 1");
        rig.set("OT 4 Switch", 0);
        assert_eq!(rig.peek("PDE 5", pde::REQUESTED_PS, 0), state);
    }
}
