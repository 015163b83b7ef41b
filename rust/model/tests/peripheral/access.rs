// SPDX-License-Identifier: GPL-2.0

//! Addressing, access modes, MBQ, ranks and deferral.

use crate::rig::*;
use model::peripheral::Response;

/// Rules: ADR-D1, ADR-D2, ADR-D3
#[test]
fn what_does_not_exist_is_ignored_and_changes_nothing() {
    let mut rig = Rig::playing();
    let unit = rig.entity(AMP, "FU 21").id.get();
    let missing = [
        address(7, unit, MUTE, 1),
        address(AMP, 0x7f, MUTE, 1),
        address(AMP, unit, 0x2f, 1),
        address(AMP, unit, MUTE, 0),
        address(AMP, unit, MUTE, 3),
        rig.at(AMP, "PDE 23", REQUESTED) | NEXT,
        0x4500_0000,
    ];
    for at in missing {
        assert_eq!(rig.try_write(at, 3), Response::Ignored, "{at:#x}");
        assert_eq!(rig.try_read(at), Err(Response::Ignored), "{at:#x}");
    }
    rig.settle();
    assert_eq!(rig.speakers(), CLIP);
}

/// Rules: ACC-D1
#[test]
fn constants_and_writes_to_read_only_controls_are_ignored() {
    let mut rig = Rig::new("default");
    let (constant, read_only) = (address(AMP, 0, 0x05, 0), rig.at(AMP, "PDE 23", ACTUAL));
    assert_eq!(rig.try_read(constant), Err(Response::Ignored));
    assert_eq!(rig.try_write(constant, 1), Response::Ignored);
    assert_eq!(rig.try_write(read_only, 0), Response::Ignored);
    assert_eq!(rig.try_read(read_only), Ok(3));
}

/// Rules: MBQ-D1
#[test]
fn the_low_byte_is_the_atomic_point() {
    let mut rig = Rig::playing();
    let volume = rig.at_cn(AMP, "FU 21", VOLUME, 1);
    rig.write(volume | MBQ, 0xfa);
    assert_eq!(rig.speakers(), CLIP);
    rig.write(volume, 0x40);
    assert_ne!(rig.speakers(), CLIP);

    assert_eq!(rig.read(volume), 0x40);
    rig.run("fault reset");
    assert_eq!(rig.read(volume | MBQ), 0xfa);
    assert_eq!(rig.read_wide(volume, 2), 0xc100);
}

/// Rules: DUAL-D1, DUAL-D2
#[test]
fn a_commit_applies_the_next_rank_in_the_functions_of_its_groups() {
    let mut rig = Rig::new("default");
    let speaker = rig.at_cn(AMP, "FU 21", VOLUME, 1);
    let headphone = rig.at_cn(JACK, "FU 41", VOLUME, 1);
    rig.write(address(AMP, 0, 0x01, 0), 0b0110);
    rig.write(address(JACK, 0, 0x01, 0), 0b1000);
    rig.write_wide(speaker | NEXT, 2, 0xfd00);
    rig.write_wide(headphone | NEXT, 2, 0xfa00);
    assert_eq!(rig.read_wide(speaker, 2), 0);

    rig.write(0x4c, 0b0100);
    assert_eq!(rig.read_wide(speaker, 2), 0xfd00);
    assert_eq!(rig.read_wide(speaker | NEXT, 2), 0xfd00);
    assert_eq!(rig.read_wide(headphone, 2), 0);

    rig.write_wide(headphone, 2, 0xf400);
    assert_eq!(rig.read_wide(headphone | NEXT, 2), 0xf400);
    rig.assert_blameless();
}

/// Rules: BUSY-D1, BUSY-D2, BUSY-D3, FS-D8
#[test]
fn a_deferred_access_raises_busy_and_completes_when_repeated() {
    let mut rig = Rig::new("default");
    let volume = rig.at_cn(AMP, "FU 21", VOLUME, 1);
    rig.run("fault defer function=3");
    rig.write(volume | MBQ, 0xfd);
    assert_eq!(rig.try_write(volume, 0), Response::Ignored);
    assert_eq!(rig.read(status(AMP)), 0x80);
    rig.write(status(AMP), 0x80);
    assert_eq!(rig.read(status(AMP)), 0x80);
    assert_eq!(rig.read(status(JACK)), 0);

    rig.wait(rig.function(AMP).busy_max_delay.unwrap().0.into());
    assert_eq!(rig.read(status(AMP)), 0);
    rig.write_wide(volume, 2, 0xfd00);
    assert_eq!(rig.read_wide(volume, 2), 0xfd00);
    rig.assert_blameless();
}

#[test]
fn a_function_type_that_the_table_leaves_out_is_read_from_the_device() {
    let mut rig = Rig::new("type-in-hardware");
    assert_eq!(rig.read(address(AMP, 0, 0x05, 0)), 0x01);
}
