// SPDX-License-Identifier: GPL-2.0

//! Hosts that break one rule each. These test the checker, not the driver, so they name no rules
//! for the conformance list.

use crate::{messages::*, rig::*};

/// Declares tests that each expect exactly one rule to be reported.
macro_rules! wrong {
    ($($name:ident: $rule:literal, $start:expr, |$rig:ident| $body:block)*) => {$(
        #[test]
        fn $name() {
            let mut $rig = $start;
            $rig.assert_blameless();
            $body
            assert_eq!($rig.broken(), [$rule], "{:#?}", $rig.device.violations());
        }
    )*};
}

fn loaded() -> Rig {
    Rig::new("default")
}

fn fresh() -> Rig {
    Rig::fresh(board("default"))
}

fn volume(rig: &Rig, cn: u32) -> u32 {
    rig.at_cn(AMP, "FU 21", VOLUME, cn)
}

/// Loads a function but for the controls with the given name.
fn forgetting(function: u8, name: &str) -> Rig {
    let mut rig = fresh();
    rig.read(status(function));
    rig.write_init_table(function);
    rig.write_all(function, |entity, control, default| {
        match &*entity.spec(control.selector).to_string() {
            this if this == name => None,
            "Cluster Index" => Some(1),
            _ => default,
        }
    });
    rig.take_status(function);
    rig
}

wrong! {
    reserved_address_bits: "ADR-H1", loaded(), |rig| { rig.read(status(AMP) | (1 << 18)); }
    missing_control: "ADR-H2", loaded(), |rig| { rig.try_write(volume(&rig, 3), 0); }
    missing_rank: "ADR-H2", loaded(), |rig| { rig.try_write(status(AMP) | NEXT, 0); }
    missing_memory: "ADR-H2", loaded(), |rig| { rig.try_write(0x4500_0000, 0); }
    constant_on_the_bus: "ACC-H1", loaded(), |rig| { _ = rig.try_read(address(AMP, 0, 5, 0)); }
    read_only_control: "ACC-H2", loaded(), |rig| { rig.try_write(rig.at(AMP, "PDE 23", ACTUAL), 0); }
    platform_gain: "FU-H2", loaded(), |rig| { rig.write_wide(rig.at(MICS, "FU 11", 0x0b), 2, 0xa00); }
    device_selector: "SU-H1", loaded(), |rig| { rig.try_write(rig.at(JACK, "SU 43", SELECTOR), 1); }
    affected_bias: "GE-H8", loaded(), |rig| { rig.try_write(rig.at(JACK, "IT 33", BIAS), 5); }
    low_byte_alone: "MBQ-H1", loaded(), |rig| { rig.write(volume(&rig, 1), 0); }
    queued_byte_first: "MBQ-H2", loaded(), |rig| { rig.read(volume(&rig, 1) | MBQ); }
    interleaved_writes: "MBQ-H3", loaded(), |rig| {
        rig.write(volume(&rig, 1) | MBQ, 0xfd);
        rig.write_wide(volume(&rig, 2), 2, 0);
    }
    interleaved_reads: "MBQ-H3", loaded(), |rig| {
        rig.read(volume(&rig, 1));
        rig.read(volume(&rig, 2));
        rig.read(volume(&rig, 1) | MBQ);
    }
    commit_without_a_group: "DUAL-H1", loaded(), |rig| { rig.write(0x4c, 2); }
    access_while_busy: "BUSY-H1", loaded(), |rig| {
        rig.run("fault defer");
        _ = rig.try_read(volume(&rig, 1));
        rig.mute(AMP, "FU 21", true);
    }
    access_during_reset: "FS-H3", loaded(), |rig| {
        rig.write(action(AMP), 1);
        rig.mute(AMP, "FU 21", true);
    }
    clearing_unread_status: "FS-H4", loaded(), |rig| {
        rig.write(action(AMP), 1);
        rig.settle();
        rig.write(status(AMP), 0x40);
    }
    streaming_past_a_reset: "FS-H1", loaded(), |rig| {
        rig.run("fault reset");
        rig.wait(11_000_000);
        rig.start(AMP, 3);
    }
    writing_before_reading_status: "LOAD-H1", fresh(), |rig| { rig.mute(AMP, "FU 21", true); }
    skipping_the_table: "LOAD-H2", fresh(), |rig| { rig.take_status(AMP); }
    power_during_load: "LOAD-H8", fresh(), |rig| {
        rig.read(status(AMP));
        rig.power(AMP, 0);
    }
    undefined_mode: "GE-H6", loaded(), |rig| { rig.set(JACK, "GE 35", SELECTED, 2); }
    mode_that_does_not_exist: "GE-H2", loaded(), |rig| { rig.set(JACK, "GE 35", SELECTED, 9); }
    mode_during_detection: "GE-H5", loaded(), |rig| {
        rig.run("jack headset");
        rig.get(JACK, "GE 35", DETECTED);
        rig.set(JACK, "GE 35", SELECTED, 3);
    }
    mode_for_an_empty_jack: "GE-H7", loaded(), |rig| {
        rig.get(JACK, "GE 35", DETECTED);
        rig.set(JACK, "GE 35", SELECTED, 3);
    }
    clock_select_zero: "CX-H1", loaded(), |rig| { rig.set(MICS, "CX 11", SELECTOR, 0); }
    unlisted_power_state: "PDE-H1", loaded(), |rig| { rig.power(AMP, 2); }
    power_without_a_bus_clock: "PDE-H3", loaded(), |rig| {
        rig.write(0x4d, 0);
        rig.power(AMP, 0);
    }
    clock_stop_while_powered: "PDE-H4", Rig::playing(), |rig| { rig.device.stop_clock(rig.now); }
    leaving_ps4: "PDE-H6", Rig::new("surround"), |rig| {
        rig.power(AMP, 4);
        rig.power(AMP, 3);
    }
    buffer_of_the_device: "UMP-H1", loaded(), |rig| { rig.read(TX_BUFFER); }
    length_of_the_device: "UMP-H1", loaded(), |rig| { rig.get(HID, HIDE, TX + 3); }
    trusting_a_length: "UMP-H2", loaded(), |rig| {
        rig.run("fault ump-length");
        rig.settle();
        rig.device.read(rig.now, TX_BUFFER, &mut [0; 65]);
    }
    message_without_a_length: "UMP-H3", loaded(), |rig| {
        rig.write(RX_BUFFER, 2);
        rig.set(HID, HIDE, RX, 1);
    }
    enabling_before_ready: "MFPU-H2", loaded(), |rig| { rig.set(MICS, "MFPU 12", ENABLE, 1); }
    unpreparing_while_enabled: "CLO-H2", loaded(), |rig| {
        rig.set(MICS, "MFPU 12", PREPARE, 1);
        rig.settle();
        rig.set(MICS, "MFPU 12", ENABLE, 1);
        rig.set(MICS, "MFPU 12", PREPARE, 0);
    }
    trigger_before_ready: "SMPU-H1", Rig::fresh(board("processing")), |rig| {
        rig.load(MICS);
        rig.set(MICS, "SMPU 17", 0x10, 1);
    }
    history_mode_while_streaming: "SMPU-H2", Rig::new("processing"), |rig| {
        rig.start(MICS, 4);
        rig.set(MICS, "SMPU 17", 0x12, 3);
    }
    channels_before_power: "CRE-H3", loaded(), |rig| {
        rig.set(AMP, "PDE 23", REQUESTED, 0);
        rig.device.set_channels(rig.now, 3, 0b11);
    }
    channels_before_the_clock: "CS-H1", loaded(), |rig| {
        rig.power(AMP, 0);
        rig.set(AMP, "CS 21", RATE, 2);
        rig.device.set_channels(rig.now, 3, 0b11);
    }
    lane_that_the_port_lacks: "CRE-H1", Rig::with(without_lane_0()), |rig| { rig.start(AMP, 3); }
    channels_unprepared: "CRE-H6", Rig::new("surround"), |rig| {
        rig.device.enable_channels(rig.now, 5, 0b11);
    }
    deprepared_while_enabled: "CLO-H1", Rig::new("surround"), |rig| {
        rig.device.set_channels(rig.now, 5, 0b11);
        rig.device.prepare_channels(rig.now, 5, 0);
    }
    port_of_no_terminal: "TERM-H1", loaded(), |rig| { rig.device.set_channels(rig.now, 7, 1); }
    usage_for_another_rate: "TERM-H1", Rig::playing(), |rig| {
        rig.set(AMP, "IT 21", USAGE, 4);
        rig.speakers();
    }
    clock_at_another_rate: "CS-H2", Rig::new("surround"), |rig| {
        rig.start(AMP, 5);
        rig.rate = 44_100;
        rig.speakers();
    }
    fewer_channels_than_the_cluster: "IT-H1", Rig::new("surround"), |rig| {
        rig.set(AMP, "IT 21", CLUSTER, 2);
        rig.start(AMP, 5);
        rig.speakers();
    }
    no_cluster_index: "CLU-H1", forgetting(AMP, "Cluster Index"), |rig| { rig.start(AMP, 3); }
    no_default_volume: "FU-H3", forgetting(AMP, "Channel Volume"), |rig| { rig.start(AMP, 3); }
    no_crosspoints: "MU-H1", forgetting(JACK, "Mixer"), |rig| {
        rig.plug("headphone");
        rig.start(JACK, 1);
    }
    no_bias: "IT-H2", forgetting(JACK, "Mic Bias"), |rig| {
        rig.plug("microphone");
        rig.start(JACK, 2);
    }
    power_down_unmuted: "POP", Rig::playing(), |rig| { rig.set(AMP, "PDE 23", REQUESTED, 3); }
    rate_change_unmuted: "POP", Rig::playing(), |rig| { rig.set(AMP, "CS 21", RATE, 2); }
    port_stop_unmuted: "POP", Rig::playing(), |rig| { rig.device.set_channels(rig.now, 3, 0); }
    unmuting_before_power_arrives: "POP", loaded(), |rig| {
        rig.set(AMP, "PDE 23", REQUESTED, 0);
        rig.unmute(AMP);
        rig.settle();
    }
}

#[test]
fn an_orderly_stream_breaks_nothing() {
    let mut rig = Rig::playing();
    rig.speakers();
    rig.mute(AMP, "FU 21", true);
    rig.device.set_channels(rig.now, 3, 0);
    rig.power(AMP, 3);
    rig.device.stop_clock(rig.now);
    rig.assert_blameless();
}

#[test]
fn a_fault_at_any_point_of_a_sequence_raises_no_alarm() {
    const START: usize = 3;
    let steps: [fn(&mut Rig); 11] = [
        |rig| _ = rig.try_write(rig.at(AMP, "CS 21", RATE), 1),
        |rig| _ = rig.try_write(rig.at(AMP, "PDE 23", REQUESTED), 0),
        |rig| {
            rig.settle();
            _ = rig.try_read(rig.at(AMP, "CS 21", VALID));
        },
        |rig| rig.device.set_channels(rig.now, 3, 0b11),
        |rig| _ = rig.try_write(volume(rig, 1) | MBQ, 0xfd),
        |rig| _ = rig.try_write(volume(rig, 1), 0),
        |rig| _ = rig.try_write(rig.at_cn(AMP, "FU 21", MUTE, 1), 0),
        |rig| _ = rig.speakers(),
        |rig| _ = rig.try_write(rig.at_cn(AMP, "FU 21", MUTE, 1), 1),
        |rig| rig.device.set_channels(rig.now, 3, 0),
        |rig| _ = rig.try_write(rig.at(AMP, "PDE 23", REQUESTED), 3),
    ];
    let faults = [
        "reset",
        "soft-reset",
        "bus-reset",
        "ignore",
        "fail",
        "stuck power",
        "stuck clock",
        "status busy",
    ];
    for fault in faults {
        for strike in 0..steps.len() {
            let mut rig = loaded();
            for (at, step) in steps.iter().enumerate() {
                if at == strike {
                    rig.run(&format!("fault {fault}"));
                    rig.device.enumerate(rig.now, 1);
                }
                // A host that has waited in vain for power or a clock goes no further.
                if at == START && strike < START && fault.starts_with("stuck") {
                    break;
                }
                step(&mut rig);
            }
            assert_eq!(rig.broken(), [""; 0], "{fault} before step {strike}");
        }
    }
}

#[test]
fn the_checker_wakes_again_once_the_host_knows_of_a_fault() {
    let mut rig = loaded();
    rig.run("fault reset");
    rig.load(AMP);
    rig.unmute(AMP);
    rig.power(AMP, 0);
    assert_eq!(rig.broken(), ["POP"]);
}

#[test]
fn a_violation_says_what_happened_and_how_often() {
    let mut rig = loaded();
    (0..3).for_each(|_| rig.set(MICS, "CX 11", SELECTOR, 0));
    let line = rig.device.violations()[0].to_string();
    assert_eq!(
        line,
        "CX-H1: function 2 CX 11 Clock Select set to 0 (at 0.200000, 3 times)"
    );
}

#[test]
fn polling_busy_does_not_count_as_learning_of_a_reset() {
    let mut rig = loaded();
    rig.run("fault defer");
    _ = rig.try_read(volume(&rig, 1));
    rig.run("fault reset function=3");
    rig.read(status(AMP));
    rig.unmute(AMP);
    rig.power(AMP, 0);
    rig.assert_blameless();
}

#[test]
fn a_device_that_refuses_commands_may_be_left_powered() {
    let mut rig = Rig::playing();
    rig.run("fault fail 9");
    rig.device.stop_clock(rig.now);
    rig.assert_blameless();
}
