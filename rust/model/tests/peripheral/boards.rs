// SPDX-License-Identifier: GPL-2.0

//! The boards obey the rules that bind a description, and real tables make working hardware.

use crate::rig::*;
use model::scenario::{Accessory, Action, Button, Stroke, Target};
use sdca::{
    graph::{AccessMode, Control, Entity, EntityKind, Function, Layers, Peripheral},
    spec::{cs, entity0, fu, hide, it, mu, pde, EntityType},
};
use std::{collections::BTreeSet, fs};

fn peripherals() -> Vec<&'static Peripheral> {
    let files = fs::read_dir(folder())
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files = files.filter(|path| path.extension().is_some_and(|e| e == "asl"));
    files
        .flat_map(|path| board(path.file_stem().unwrap().to_str().unwrap()))
        .collect()
}

fn entities(kind: EntityType) -> Vec<&'static Entity> {
    let functions = peripherals().into_iter().flat_map(|p| p.functions.iter());
    let entities = functions.flat_map(|function| function.graph.entities());
    let entities: Vec<_> = entities
        .filter(|entity| entity.entity_type() == kind)
        .collect();
    assert!(!entities.is_empty());
    entities
}

fn is_main_or_per_channel(control: &Control) -> bool {
    control.numbers.len() == 1 || control.numbers[0].cn.get() == 1
}

#[test]
fn the_default_board_has_all_twelve_entity_types() {
    let functions = board("default")[0].functions.iter();
    let all = functions.flat_map(|f| f.graph.entities().iter().chain([f.graph.entity0()]));
    let names: BTreeSet<_> = all.map(|entity| entity.entity_type().name()).collect();
    let wanted = "CS CX Entity0 FU GE HIDE IT MFPU MU OT PDE SU";
    assert_eq!(Vec::from_iter(names).join(" "), wanted);
}

/// Rules: TERM-D2, IT-D1
#[test]
fn terminals_are_described_in_full() {
    for entity in [EntityType::It, EntityType::Ot]
        .into_iter()
        .flat_map(entities)
    {
        assert!(entity
            .control(it::MIC_BIAS)
            .is_none_or(is_main_or_per_channel));
    }
    // The one stream with no Usage takes every pair of rate and width.
    let mut rig = Rig::new("surround");
    assert!(rig.entity(AMP, "IT 21").control(it::USAGE).is_none());
    rig.start(AMP, 5);
    for (index, rate) in [(1, 48_000), (2, 44_100), (9, 96_000), (10, 88_200)] {
        for bits in [16, 24, 32] {
            rig.set(AMP, "CS 21", RATE, index);
            rig.write(0x503, bits - 1);
            rig.rate = rate;
            assert_eq!(
                rig.speakers(),
                CLIP.map(|s| s >> (32 - bits) << (32 - bits))
            );
        }
    }
    assert!(Rig::new("default")
        .entity(AMP, "IT 21")
        .control(it::USAGE)
        .is_some());
}

/// Rules: FU-D3, FU-D4, MU-D3
#[test]
fn platform_units_and_mixers_have_the_right_shape() {
    let is_platform = |e: &&Entity| {
        e.controls
            .iter()
            .any(|c| c.layers.intersects(Layers::PLATFORM))
    };
    let platform: Vec<_> = entities(EntityType::Fu)
        .into_iter()
        .filter(is_platform)
        .collect();
    assert!(!platform.is_empty());
    for unit in platform {
        assert!(unit.control(fu::VOLUME).is_none());
        assert!(unit.controls.iter().all(|c| c.mode != AccessMode::Dual));
        assert!(unit.control(fu::GAIN).is_none_or(is_main_or_per_channel));
    }
    for mixer in entities(EntityType::Mu) {
        let control = mixer.control(mu::MIXER).unwrap();
        assert_eq!(control.layers, Layers::CLASS);
        assert!(control
            .numbers
            .iter()
            .all(|n| matches!(n.default, Some(0 | 0x8000))));
    }
}

/// Rules: CS-D1, CS-D3, PDE-D6
#[test]
fn clocks_and_domains_are_described_in_full() {
    for entity in entities(EntityType::Cs) {
        let EntityKind::Cs(clock) = &entity.kind else {
            unreachable!()
        };
        match entity.control(cs::CLOCK_VALID) {
            Some(valid) => assert!(valid.interrupt.is_some() && clock.valid_max_delay.is_some()),
            None => assert!(clock.clock_type < 2),
        }
    }
    for entity in entities(EntityType::Pde) {
        let EntityKind::Pde(domain) = &entity.kind else {
            unreachable!()
        };
        let range = entity.control(pde::REQUESTED_PS).unwrap().range.as_ref();
        let offered: BTreeSet<_> = range.unwrap().rows().map(|row| row[0]).collect();
        assert!(offered.contains(&0));
        assert_eq!(
            offered,
            domain.transitions.iter().map(|t| t.to.raw()).collect()
        );
    }
}

/// Rules: E0-D1, HID-D1
#[test]
fn dual_controls_can_be_committed_and_hid_buffers_are_whole() {
    for peripheral in peripherals() {
        assert_eq!(peripheral.commit_register, Some(true));
        for function in &peripheral.functions {
            assert!(function
                .graph
                .entity0()
                .control(entity0::COMMIT_GROUP_MASK)
                .is_some());
        }
    }
    for entity in entities(EntityType::Hide) {
        // A board need not have LEDs.
        let rx = entity.control(hide::RX.owner).map(|_| hide::RX);
        for ump in [hide::TX].into_iter().chain(rx) {
            assert!(entity.control(ump.owner).unwrap().interrupt.is_some());
            assert!(entity
                .control(ump.offset)
                .and(entity.control(ump.length))
                .is_some());
        }
    }
}

/// Whether some stream of a function plays, and whether some stream records.
fn works(table: &'static Peripheral, function: &'static Function) -> (bool, bool) {
    let number = function.number.get();
    let (mut plays, mut records) = (false, false);
    for entity in function.graph.entities() {
        if !entity
            .terminal()
            .is_some_and(|t| t.terminal_type.is_streaming())
        {
            continue;
        }
        let mut rig = Rig::with(std::slice::from_ref(table));
        _ = rig.device.apply(
            rig.now,
            Target::default(),
            &Action::Jack(Accessory::Headset),
        );
        rig.write_all(number, |entity, control, _| {
            let rates = control
                .range
                .as_ref()
                .filter(|_| entity.entity_type() == EntityType::Cs);
            Some(rates?.rows_of::<2>().find(|row| row[1] == 48_000)?[0])
        });
        rig.power(number, 0);
        rig.wait(60_000_000);
        let block = rig.block(number, entity.id);
        for port in &table.ports {
            if rig.device.terminal_on_port(port.number, port.direction) == Some(block.terminal) {
                rig.device.set_channels(rig.now, port.number, 0b11);
            }
        }
        rig.unmute(number);
        let mut samples = [0; 2];
        rig.device
            .play(&block, &[1 << 24; 2], &mut rig.air)
            .unwrap();
        plays |= rig.air.given.values().flatten().any(|&sample| sample != 0);
        rig.air.heard.extend((0..128).map(|id| (id, vec![1 << 20])));
        rig.device
            .capture(&block, &mut samples, &mut rig.air)
            .unwrap();
        records |= samples[0] != 0;
    }
    (plays, records)
}

#[test]
fn every_working_real_table_plays_and_records() {
    let Ok(files) = fs::read_dir(folder().join("../../../shared/firmware")) else {
        return;
    };
    for path in files.map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        if !name.ends_with(".asl") || name.contains("idp0") || name.contains("st02") {
            continue;
        }
        let table = &firmware::load(&path).unwrap().leak()[0];
        for function in &table.functions {
            let (plays, records) = works(table, function);
            let fine = match function.function_type.kind().name() {
                "jack" => plays && records,
                "amplifier" => plays,
                "microphone" => records,
                _ => {
                    let press = Action::Button(Button::VolumeUp, Stroke::Click);
                    let mut rig = Rig::with(std::slice::from_ref(table));
                    function.report_descriptor.is_empty()
                        || rig.device.apply(rig.now, Target::default(), &press).is_ok()
                }
            };
            assert!(
                fine,
                "{name} {:?}: plays {plays}, records {records}",
                function.number
            );
        }
    }
}
