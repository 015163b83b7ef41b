// SPDX-License-Identifier: GPL-2.0

//! The tables of real machines, where the folder `../shared/firmware` lies beside the checkout.

use crate::rig::Rig;
use sdca::{
    class::{ControlKind, Direction, Level, Role},
    graph::{Peripheral, TerminalType},
    spec::{ppu, FunctionKind},
};
use std::path::Path;

/// The tables that describe no working device.
const BROKEN: [&str; 2] = ["intel-idp0-magicbook14.asl", "realtek-rt711-w880-st02.asl"];

/// Plays or records on every DAI that leads to a transducer, and returns how many did.
fn exercise(rig: &mut Rig, table: &str) -> usize {
    let mut working = 0;
    for function in 0..rig.components.len() {
        let kind = rig.components[function].function_type.kind();
        let mut directions = Vec::new();
        for dai in 0..rig.components[function].dais.len() {
            let dai = &rig.components[function].dais[dai];
            let (name, direction) = (dai.name.to_string(), dai.direction);
            let is_sense = [0x188, 0x189]
                .map(TerminalType)
                .contains(&dai.terminal_type);
            rig.start(&name);
            let flow = rig.flow(&name);
            let sounding = flow
                .values()
                .filter(|frame| frame.iter().all(|&sample| sample != 0))
                .count();
            if !is_sense {
                assert_eq!(sounding, 1, "{table}: {name}: {flow:?}");
                directions.push(direction);
                working += 1;
            }
            rig.close(&name);
        }
        let (plays, records) = (
            directions.contains(&Direction::Playback),
            directions.contains(&Direction::Capture),
        );
        match kind {
            FunctionKind::Jack => assert!(plays && records, "{table}"),
            FunctionKind::Amplifier => assert!(plays, "{table}"),
            FunctionKind::Microphone => assert!(records, "{table}"),
            FunctionKind::Hid => assert!(rig.components[function].hid.is_some(), "{table}"),
            FunctionKind::Other => {}
        }
    }
    working
}

#[test]
fn every_real_peripheral_plays_and_records_before_and_after_a_reset() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/firmware");
    let Ok(entries) = folder.read_dir() else {
        return eprintln!("skipped: there is no {}", folder.display());
    };
    let mut peripherals = 0;
    for path in entries.map(|entry| entry.unwrap().path()) {
        let table = path.file_name().unwrap().to_str().unwrap();
        if !table.ends_with(".asl") {
            continue;
        }
        for peripheral in firmware::load(&path).unwrap() {
            let mut rig = Rig::ready(peripheral);
            if BROKEN.contains(&table) {
                continue;
            }
            for control in rig.control_names() {
                let described = rig.control(&control);
                if let (Role::Volume, true, &ControlKind::Integer { max, db: Some(db) }) =
                    (described.role, described.writable, &described.kind)
                {
                    let gain =
                        db.min + (db.max - db.min) * rig.get(&control)[0] as i32 / max as i32;
                    assert!(gain <= 0, "{table}: {control} starts at {gain}");
                }
            }
            let working = exercise(&mut rig, table);
            rig.idle();
            for fault in ["fault reset", "fault power-loss 10ms"] {
                rig.hardware(fault);
                assert_eq!(exercise(&mut rig, table), working, "{table}: after {fault}");
            }
            if rig
                .components
                .iter()
                .any(|component| component.hid.is_some())
            {
                rig.hardware("button volume-up");
                assert_eq!(rig.bus.reports.len(), 2, "{table}");
            }
            rig.assert_lawful();
            assert!(
                rig.bus.log.iter().all(|line| line.0 > Level::Warning),
                "{table}: {:?}",
                rig.bus.log
            );
            peripherals += 1;
        }
    }
    assert!(peripherals >= 10);
}

/// Returns the peripherals of each table whose name has `text`, in a folder of `../shared`.
fn shared(folder: &str, text: &str) -> Vec<(String, Peripheral)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../../shared")
        .join(folder);
    let mut found = Vec::new();
    for path in folder
        .read_dir()
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_name().unwrap().to_str().unwrap();
        if name.ends_with(".asl") && name.contains(text) && !BROKEN.contains(&name) {
            let peripherals = firmware::load(&path).unwrap().into_iter();
            found.extend(peripherals.map(|peripheral| (name.to_string(), peripheral)));
        }
    }
    found
}

#[test]
fn no_real_table_lets_a_microphone_reach_an_output_with_every_stream_running() {
    for (table, peripheral) in shared("firmware", "")
        .into_iter()
        .chain(shared("cases", "sidetone"))
    {
        let mut rig = Rig::ready(peripheral);
        let dais = rig.components.iter().flat_map(|component| &component.dais);
        let dais: Vec<_> = dais
            .map(|dai| (dai.name.to_string(), dai.direction))
            .collect();
        // Some streams share a port, and cannot all run.
        let running: Vec<_> = dais
            .iter()
            .filter(|dai| rig.try_start(&dai.0).is_ok())
            .collect();
        for (name, _) in running.iter().filter(|dai| dai.1 == Direction::Playback) {
            assert!(!rig.has_sidetone(name), "{table}: {name}");
        }
    }
}

#[test]
fn the_two_amplifiers_that_ship_play_with_no_rule_broken_and_keep_their_postures() {
    for (table, peripheral) in shared("cases", "tas2783")
        .into_iter()
        .chain(shared("cases", "rt1320"))
    {
        let mut rig = Rig::ready(peripheral);
        // The RT1320's table allows a domain longer than the 5 s after which the driver gives up.
        if table.contains("rt1320") {
            rig.hardware("slow off");
        }
        for fault in ["fault clear", "fault reset", "fault power-loss"] {
            rig.hardware(fault);
            rig.start("IT 21");
            assert!(rig.is_heard("IT 21", "OT 23"), "{table}: {fault}");
            // TI's initialisation table chooses posture 4.
            assert!(!table.contains("tas2783") || rig.peek("PPU 21", ppu::POSTURE_NUMBER, 0) == 4);
            let mute = rig
                .control_names()
                .into_iter()
                .find(|n| n.ends_with("21 Channel Switch"));
            rig.set(mute.as_ref().unwrap(), 0);
            assert!(!rig.is_heard("IT 21", "OT 23"), "{table}: {fault}");
            rig.unmute_all();
            rig.close("IT 21");
        }
        rig.assert_lawful();
        assert_eq!(rig.bus.log, [], "{table}");
    }
}
