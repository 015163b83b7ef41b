// SPDX-License-Identifier: GPL-2.0

//! The sides of amplifiers, and their combined controls.

use crate::layout;
use card::{
    Combined, Layout,
    Side::{self, Both, Left, Right},
};
use sdca::class::{ControlKind, DbRange, Role};

fn sides(layout: &Layout) -> Vec<Side> {
    layout.amplifiers.iter().map(|a| a.side).collect()
}

#[test]
fn postures_give_the_sides_and_single_speakers_without_one_alternate() {
    assert_eq!(
        sides(&layout("amplifiers")),
        [Right, Left, Left, Right, Left, Right]
    );
    assert_eq!(sides(&layout("twelve")), [Both; 10]);
}

#[test]
fn the_user_names_only_the_sides_that_the_table_does_not() {
    let mut layout = layout("amplifiers");
    layout.set_sides(0b11_0001, 0b01_0010);
    assert_eq!(sides(&layout), [Right, Left, Left, Right, Both, Left]);
}

#[test]
fn the_virtual_card_adds_their_pcm_after_all_others() {
    assert!(layout("default").speakers().unwrap().is_none());
    let twelve = layout("twelve");
    let (device, format, amplifiers) = twelve.speakers().unwrap().unwrap();
    // The board has a jack with two streams, microphones and ten amplifiers.
    assert_eq!((device, format.rate, amplifiers.len()), (13, 48_000, 10));
}

#[test]
fn the_switch_keeps_the_other_side_muted_where_the_card_chooses() {
    let layout = layout("amplifiers");
    let controls = Combined::all(&layout, &layout.amplifiers).unwrap();
    assert_eq!(&*controls[0].name, "Speaker Playback Switch");
    let muted: Vec<_> = controls[0].members.iter().map(|m| m.muted).collect();
    assert_eq!(muted, [None, None, None, None, Some(1), Some(0)]);
    assert_eq!(&*controls[0].members[5].name, "sdca5 FU 21 Channel Switch");
}

fn set_scale(layout: &mut Layout, part: usize, max: u32, db: Option<DbRange>) {
    let mut controls = layout.parts[part].component.controls.iter_mut();
    let volume = controls.find(|control| control.role == Role::Volume);
    volume.unwrap().kind = ControlKind::Integer { max, db };
}

#[test]
fn the_volume_makes_no_amplifier_louder_than_it_shows_unless_its_scale_ends() {
    let mut layout = layout("amplifiers");
    set_scale(&mut layout, 0, 4, Some(DbRange { min: -1200, max: 0 }));
    set_scale(
        &mut layout,
        1,
        3,
        Some(DbRange {
            min: -800,
            max: -200,
        }),
    );
    let controls = Combined::all(&layout, &layout.amplifiers[..2]).unwrap();
    assert_eq!(*controls[1].members[0].values, [0, 1, 2, 3, 4]);
    // These are -8, -8, -6, -4 and -2 dB, for -12, -9, -6, -3 and 0 dB.
    assert_eq!(*controls[1].members[1].values, [0, 0, 1, 2, 3]);

    set_scale(&mut layout, 1, 3, None);
    assert_eq!(Combined::all(&layout, &layout.amplifiers).unwrap().len(), 1);
}
