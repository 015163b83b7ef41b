// SPDX-License-Identifier: GPL-2.0

//! When the driver polls, retries and logs. The times are those of recovery.rst, on the rig's clock.

use crate::{
    rig::{board, Rig},
    table::*,
};
use sdca::{
    address::Selector,
    class::{Error, Level},
    spec::{entity0, fu, pde, EntityType::*},
};

/// The gaps between the lines of the trace that match a pattern, in whole milliseconds.
fn gaps(rig: &Rig, pattern: &str) -> Vec<u32> {
    let times = rig.times(pattern);
    times
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).round() as u32)
        .collect()
}

#[test]
fn a_domain_is_read_each_millisecond_and_later_at_times_three_percent_apart() {
    let supply = domain(5, &[4], &[0, 3], 500_000)
        .list("powerdomain-transition-typical-delay", &[3, 0, 384_000]);
    let mut rig = Rig::ready(compile(&[amplifier().entity(supply)]));
    rig.hardware("fault stuck power");
    assert_eq!(rig.try_start("IT 1"), Err(Error::Timeout));
    assert_eq!(gaps(&rig, "PDE 5 *PS = ")[..32], [1; 32]);
    let times = rig.times("PDE 5 *PS = ");
    for pair in times[33..].windows(2) {
        assert!(pair[1] - pair[0] < (pair[0] - times[0]) / 31.0, "{pair:?}");
    }
}

/// Rules: CRE-H3
#[test]
fn a_domain_without_actual_ps_is_given_its_longest_delay() {
    let supply = domain(5, &[4], &[0, 3], 40_000).control(pde::ACTUAL_PS, constant(0));
    let mut rig = Rig::ready(compile(&[amplifier().entity(supply)]));
    rig.start("IT 1");
    let waited = rig.times("PrepareCtrl")[0] - rig.times("Requested PS")[0];
    assert_eq!(waited.round(), 40.0);
}

#[test]
fn a_power_down_is_waited_for_only_while_it_may_still_be_under_way() {
    for (pause, reads) in [(0, true), (11, false)] {
        let mut rig = Rig::ready(compile(&[amplifier()]));
        rig.start("IT 1");
        rig.close("IT 1");
        rig.wait_ms(pause);
        rig.forget_trace();
        rig.start("IT 1");
        assert_eq!(
            rig.times("Actual PS")[0] < rig.times("Requested PS")[0],
            reads
        );
    }
}

#[test]
fn a_domain_that_does_not_go_down_is_a_warning() {
    let mut rig = Rig::ready(compile(&[amplifier()]));
    rig.start("IT 1");
    rig.hardware("fault stuck power");
    rig.close("IT 1");
    rig.idle();
    rig.assert_one_line(Level::Warning, &["PDE 5 did not reach PS3 within 10000 us"]);
}

#[test]
fn an_access_has_six_tries() {
    for (refusal, answer) in [("fail", "failed"), ("ignore", "ignored")] {
        for count in [5, 6] {
            let unit = entity(3, Xu, "XU 3").control(Selector::masked(0x30), control(RW1S, USER));
            let function = amplifier_with(unit).without(entity0::FUNCTION_STATUS);
            let mut rig = Rig::ready(compile(&[function]));
            assert!(rig.bus.command(&format!("fault {refusal} {count}")));
            let outcome = rig.try_put("XU 3 Imp-Def 0x30", &[1]);
            assert_eq!(outcome, if count == 5 { Ok(true) } else { Err(Error::Io) });
            assert_eq!(gaps(&rig, "Imp-Def"), [1; 5]);
            if count == 6 {
                rig.assert_one_line(
                    Level::Error,
                    &[&format!(
                        "the device {answer} an access to XU 3 Imp-Def 0x30"
                    )],
                );
            }
        }
    }
}

/// Rules: BUSY-H2
#[test]
fn without_function_status_a_deferred_access_waits_out_the_limit() {
    let deferrable = control(RW, USER).with("control-deferrable", 1);
    let function = amplifier_with(entity(3, Fu, "FU 3").control(fu::AGC, deferrable))
        .with("function-busy-max-delay", 30_000)
        .without(entity0::FUNCTION_STATUS);
    let mut rig = Rig::ready(compile(&[function]));
    assert!(rig.bus.command("fault defer 1"));
    rig.set("FU 3 AGC Switch", 1);
    assert_eq!(
        (gaps(&rig, "AGC"), rig.peek("FU 3", fu::AGC, 0)),
        (vec![30], 1)
    );
}

/// Rules: BUSY-H1
#[test]
fn a_function_that_is_busy_as_it_attaches_is_loaded_once_it_is_not() {
    let mut rig = Rig::unattached(board("type-in-hardware"));
    assert!(rig.bus.command("fault status busy"));
    rig.wait_ms(1000);
    rig.assert_order(&[
        "Function Status = 0xe",
        "+Function Status = 0x6",
        "Function Type",
    ]);
    assert_eq!((rig.driver.is_ready(0), &*rig.bus.log), (true, &[][..]));
    rig.hardware("fault soft-reset");
    assert_eq!(rig.count("Function Type"), 1);
}

/// Fails the function of an amplifier for good.
fn failed() -> Rig {
    let mut rig = Rig::ready(compile(&[amplifier()]));
    assert!(rig.bus.command("fault fail 1000000"));
    rig.set("FU 2 Channel Volume", 3);
    rig
}

#[test]
fn a_failed_function_is_tried_ever_more_seldom() {
    let mut rig = failed();
    let mut delays = Vec::new();
    for _ in 0..34 {
        let delay = (rig.driver.next_poll().unwrap().0 - rig.bus.now.0).div_ceil(1000);
        delays.push(delay);
        rig.wait_ms(delay);
    }
    // The first retry came at once.
    assert_eq!(
        delays,
        [&[80, 320, 1280, 5120][..], &[10_000; 28], &[60_000; 2]].concat()
    );
    assert!(rig.dump().starts_with("function 1 (SmartAmp): failed\n"));
}

#[test]
fn only_a_later_retry_resets_the_function_and_its_return_is_logged() {
    let mut rig = Rig::ready(compile(&[amplifier()]));
    assert!(rig.bus.command("fault fail 6"));
    rig.set("FU 2 Channel Volume", 3);
    assert_eq!(
        (rig.driver.is_ready(0), rig.count("Function Action")),
        (true, 0)
    );

    let mut rig = failed();
    rig.forget_trace();
    rig.hardware("fault clear");
    assert_eq!(rig.count("write*Function Action = 0x01"), 1);
    rig.set("FU 2 Channel Volume", 4);
    assert_eq!(
        rig.logged(Level::Info),
        ["function 1 (SmartAmp): it works again"]
    );
}

#[test]
fn a_failed_function_has_its_interrupts_masked() {
    let rig = failed();
    assert_eq!(rig.count("write SCP_SDCA_IntMask1 = 0x00"), 1);
}

#[test]
fn an_xrun_is_held_back_until_a_function_has_failed_four_times() {
    let mut rig = Rig::ready(compile(&[amplifier()]));
    rig.start("IT 1");
    assert!(rig.bus.command("fault fail 1000000") && rig.bus.command("fault soft-reset"));
    // The failures come at once, and after 20, 100 and 420 ms.
    rig.wait_ms(400);
    assert_eq!(rig.xruns(), 0);
    rig.wait_ms(100);
    assert_eq!(rig.xruns(), 1);
}

#[test]
fn a_cause_is_logged_again_once_things_have_worked_but_only_ten_times_in_ten_seconds() {
    let mut rig = Rig::ready(compile(&[amplifier()]));
    let fail_once = |rig: &mut Rig| {
        assert!(rig.bus.command("fault status fault"));
        rig.wait_ms(20);
        rig.start("IT 1");
        rig.close("IT 1");
        rig.wait_ms(20);
    };
    rig.wait_ms(10_000);
    (0..12).for_each(|_| fail_once(&mut rig));
    assert_eq!(rig.bus.log.len(), 10);
    rig.wait_ms(10_000);
    fail_once(&mut rig);
    assert_eq!(rig.bus.log.len(), 11);
}

#[test]
fn eight_interrupts_in_a_row_that_change_nothing_are_masked_for_a_second() {
    let idle_interrupt = |rig: &mut Rig| {
        assert!(rig.bus.command("fault storm 0"));
        rig.wait_ms(0);
    };
    for (pause, is_storm) in [(900, true), (1100, false)] {
        let mut rig = Rig::ready(compile(&[amplifier()]));
        (0..7).for_each(|_| idle_interrupt(&mut rig));
        assert_eq!(rig.bus.log, []);
        rig.wait_ms(pause);
        rig.forget_trace();
        idle_interrupt(&mut rig);
        rig.wait_ms(2000);
        assert_eq!(rig.logged(Level::Warning).len(), usize::from(is_storm));
        if is_storm {
            rig.assert_order(&["write*IntMask1 = 0x00", "write*IntMask1 = 0x02"]);
            assert!(matches!(gaps(&rig, "write*IntMask1")[..], [1000..1300]));
        }
    }
}

#[test]
fn interrupts_that_bring_news_are_no_storm() {
    let mut rig = Rig::ready(board("default"));
    for line in ["report 0x01 0x05", "fault status ump-fault function=2"] {
        for _ in 0..20 {
            assert!(rig.bus.command(line));
            rig.wait_ms(20);
        }
    }
    for line in ["jack none", "jack headset"].repeat(10) {
        rig.hardware(line);
    }
    assert_eq!(rig.bus.log, []);
}

#[test]
fn a_jack_without_an_interrupt_is_read_four_times_a_second_even_while_idle() {
    let mut rig = Rig::ready(board("polled-jack"));
    rig.wait_ms(1000);
    assert_eq!(gaps(&rig, "Detected Mode"), [250; 3]);
    assert_eq!(rig.count("Selected Mode"), 0);
    rig.idle();
    assert!(rig.driver.next_poll().unwrap().0 <= rig.bus.now.0 + 250_000);
}

/// Rules: FS-H1
#[test]
fn a_status_without_an_interrupt_is_read_every_two_seconds_at_a_wake_and_before_a_stream() {
    let function = amplifier().control(entity0::FUNCTION_STATUS, control(RW1C, CLASS));
    let mut rig = Rig::ready(compile(&[function]));
    rig.wait_ms(6000);
    assert_eq!(gaps(&rig, "Function Status"), [2000; 2]);
    rig.idle();
    assert_eq!(rig.driver.next_poll(), None);
    rig.forget_trace();
    rig.wake();
    assert_eq!(rig.count("Function Status"), 1);
    rig.forget_trace();
    rig.start("IT 1");
    rig.assert_order(&["Function Status", "Requested PS"]);
}
