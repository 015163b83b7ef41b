// SPDX-License-Identifier: GPL-2.0

//! The SoundWire side: enumeration, paging, banks, interrupts and the trace.

use crate::rig::*;
use model::{
    peripheral::{Board, Data, Message, Response, Status, Time},
    scenario::Command,
};

fn read(board: &mut Board, link: u8, device: u8, address: u32, data: &mut [u8]) -> Response {
    board.transfer(
        Time(0),
        link,
        Message::at(device, address, Data::Read(data)),
    )
}

fn write(board: &mut Board, link: u8, device: u8, address: u32, value: u8) -> Response {
    board.transfer(
        Time(0),
        link,
        Message::at(device, address, Data::Write(&[value])),
    )
}

/// Numbers the devices of a link as the core does, and returns their IDs in that order.
fn enumerate(board: &mut Board, link: u8) -> Vec<u64> {
    let (mut ids, mut id) = (Vec::new(), [0; 8]);
    while read(board, link, 0, 0x50, &mut id[2..]) == Response::Ok {
        ids.push(u64::from_be_bytes(id));
        assert_eq!(write(board, link, 0, 0x46, ids.len() as u8), Response::Ok);
    }
    ids
}

#[test]
fn devices_on_a_link_enumerate_one_at_a_time_from_the_highest_id() {
    let mut board = Board::new(board("twelve")).unwrap();
    for link in 0..4 {
        assert_eq!(
            board.ping(link)[..2],
            [Status::Attached, Status::Unattached]
        );
        let ids = enumerate(&mut board, link);
        assert_eq!(ids, [0x32ff_f05d_ca01, 0x31ff_f05d_ca01, 0x30ff_f05d_ca01]);
        let attached = board.ping(link).map(|status| status == Status::Attached);
        assert_eq!(attached[..5], [false, true, true, true, false]);
    }
    assert_eq!(read(&mut board, 0, 4, 0x50, &mut [0]), Response::Ignored);
}

#[test]
fn a_bus_reset_hits_every_device_on_its_link_once_and_no_other() {
    for (target, expected) in [("peripheral=4", [0, 3, 0, 0]), ("function=1", [3, 0, 0, 0])] {
        let mut board = Board::new(board("twelve")).unwrap();
        (0..4).for_each(|link| drop(enumerate(&mut board, link)));
        board.clear_records();
        let line = format!("fault bus-reset {target}");
        let Ok(Command::Peripheral(target, action)) = Command::parse(&line) else {
            panic!("{line} is not for a peripheral");
        };
        board.apply(Time(0), target, &action).unwrap();

        let mut trace = String::new();
        board.write_trace(&mut trace).unwrap();
        assert_eq!(trace.matches("event bus reset").count(), 3, "{line}");
        let again = [0, 1, 2, 3].map(|link| enumerate(&mut board, link).len());
        assert_eq!(again, expected, "{line}");
    }
}

#[test]
fn the_page_registers_extend_an_address_and_are_counted() {
    let mut board = Board::new(board("default")).unwrap();
    enumerate(&mut board, 0);
    board.clear_records();
    // Function_Status of function 1 is 0x40480000: page 0x80, 0x90.
    write(&mut board, 0, 1, 0x48, 0x80);
    write(&mut board, 0, 1, 0x49, 0x90);
    let mut bits = [0];
    let message = Message {
        device: 1,
        address: 0x8000,
        page: None,
        data: Data::Read(&mut bits),
    };
    assert_eq!(board.transfer(Time(0), 0, message), Response::Ok);
    assert_eq!(bits, [0x63]);
    read(&mut board, 0, 1, 0x4048_0000, &mut bits);
    let counters = board.counters();
    assert_eq!((counters.reads, counters.writes), (2, 4));
    assert_eq!((counters.page_writes, counters.page_changes), (4, 2));
}

#[test]
fn only_the_current_bank_passes_audio() {
    let mut rig = Rig::new("default");
    rig.power(AMP, 0);
    rig.unmute(AMP);
    rig.write(0x330, 0b11);
    assert_eq!(rig.speakers(), [0; 6]);
    rig.write(0x70, 0);
    assert_eq!(rig.read(0x44), 1 << 6);
    assert_eq!(rig.speakers(), CLIP);
}

/// Rules: INT-D1
#[test]
fn status_latches_while_masked_and_alerts_once_enabled() {
    let mut rig = Rig::new("default");
    rig.plug("headset");
    assert_eq!((rig.device.status().1, rig.read(0)), (Status::Attached, 0));
    assert_eq!(rig.interrupts(), 1 << 1);
    rig.write(0x5c, 1 << 1);
    assert_eq!(
        (rig.device.status().1, rig.read(0)),
        (Status::Alert, 1 << 3)
    );
    rig.write(0x58, 1 << 1);
    assert_eq!((rig.device.status().1, rig.read(0)), (Status::Attached, 0));
}

/// Rules: INT-D2
#[test]
fn resets_of_the_bus_interface_clear_the_masks() {
    for (fault, mask) in [("reset", 3), ("soft-reset", 0), ("bus-reset", 0)] {
        let mut rig = Rig::new("default");
        rig.write(0x5c, 3);
        rig.run(&format!("fault {fault}"));
        rig.device.enumerate(rig.now, 1);
        assert_eq!(rig.read(0x5c), mask, "{fault}");
    }
}

#[test]
fn a_plug_wakes_a_stopped_bus() {
    let mut rig = Rig::new("default");
    rig.write(0x5c, 1 << 1);
    rig.device.stop_clock(rig.now);
    assert!(!rig.device.wants_wake());
    assert_eq!(rig.try_read(0x5c), Err(Response::Ignored));
    rig.plug("headset");
    assert!(rig.device.wants_wake());
    rig.device.start_clock(rig.now);
    assert_eq!(rig.interrupts(), 1 << 1);
}

#[test]
fn the_trace_names_things_and_is_bounded() {
    let mut rig = Rig::new("default");
    let trace = |rig: &Rig| {
        let mut text = String::new();
        rig.device.write_trace(&mut text).unwrap();
        text
    };
    rig.device.clear_records();
    rig.write(rig.at_cn(JACK, "FU 41", MUTE, 2) | NEXT, 0);
    rig.write(0x130, 3);
    rig.device.write(rig.now, 0x4400_0100, &[1; 8]);
    for line in [
        "0.200000 write function 1 FU 41 Mute[2] next = 0x00",
        "0.200000 write DP1_ChannelEn bank 1 = 0x03",
        "0.200000 write function 4 HIDE 101 Rx buffer +0x0, 8 bytes",
    ] {
        assert!(trace(&rig).lines().any(|l| l == line), "{}", trace(&rig));
    }
    (0..10_000).for_each(|value| rig.write(0x5d, value));
    let text = trace(&rig);
    assert_eq!(text.lines().count(), 4097);
    assert!(text.ends_with("write SCP_SDCA_IntMask2 = 0x0f\n"));
}

#[test]
fn no_sequence_of_commands_and_faults_makes_it_panic() {
    let faults = [
        "fault reset",
        "fault soft-reset",
        "fault power-loss 1ms",
        "fault status 4",
        "fault defer 3",
        "fault stuck reset",
        "fault stuck ump",
        "fault clear",
        "fault storm 3",
        "fault status 2",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for name in ["default", "download", "processing", "surround"] {
        let mut rig = Rig::new(name);
        let mut controls = Vec::new();
        for function in &rig.table.functions {
            for entity in function
                .graph
                .entities()
                .iter()
                .chain([function.graph.entity0()])
            {
                for control in &entity.controls {
                    let selector = control.selector.get().into();
                    controls.push(address(function.number.get(), entity.id.get(), selector, 0));
                }
            }
        }
        for _ in 0..30_000 {
            let at = match random.u8(..10) {
                0 => random.u32(..0x1000),
                1 => 0x4400_0000 + (random.u32(..4) << 16) + random.u32(..0x200),
                _ => {
                    controls[random.usize(..controls.len())]
                        | (random.u32(..) & (MBQ | NEXT | 3) & random.u32(..))
                }
            };
            match random.u8(..100) {
                0 => rig.run(faults[random.usize(..faults.len())]),
                1..=4 => {
                    rig.device.start_clock(rig.now);
                    rig.device.enumerate(rig.now, 1);
                    rig.wait(random.u64(..3000));
                }
                5 => rig.start_without_checks(),
                6..=9 => assert_eq!(rig.speakers().len() % 3, 0),
                10..=30 => _ = rig.try_read(at),
                _ => _ = rig.try_write(at, random.u32(..) >> random.u32(..32)),
            }
        }
    }
}

impl Rig {
    fn start_without_checks(&mut self) {
        for entry in &self.function(AMP).init_table {
            self.try_write(entry.address, entry.value.into());
        }
        self.try_write(self.at(AMP, "PDE 23", REQUESTED), 0);
        self.try_write(self.at_cn(AMP, "FU 21", MUTE, 1), 0);
        for port in [3, 5] {
            self.device.set_channels(self.now, port, 3);
        }
    }
}
