// SPDX-License-Identifier: GPL-2.0

//! Addresses, codes and names. The numbers are those of Linux's `sdw_registers.h` and
//! `sdca_function.h`.

use sdca::{
    address::{Cn, ControlAddress, EntityId, FunctionNumber, Selector},
    disco::Severity,
    graph::{AccessMode, Adr, Layers},
    spec::{EntityType::*, FunctionKind, FunctionStatus, FunctionType, TerminalType},
    units::{PowerState, Q7_8},
};

fn control([function, entity, selector, cn]: [u32; 4]) -> ControlAddress {
    ControlAddress {
        function: FunctionNumber::masked(function),
        entity: EntityId::masked(entity),
        selector: Selector::masked(selector),
        cn: Cn::masked(cn),
    }
}

#[test]
fn each_bit_of_each_field_has_its_place_in_an_address() {
    let places: [&[u32]; 4] = [
        &[22, 23, 24],
        &[7, 8, 9, 10, 11, 12, 21],
        &[3, 4, 5, 6, 19, 20],
        &[0, 1, 2, 15, 16, 17],
    ];
    for (field, places) in places.into_iter().enumerate() {
        for (bit, place) in places.iter().enumerate() {
            let mut fields = [0; 4];
            fields[field] = 1 << bit;
            let address = 0x4000_0000 | (1 << place);
            assert_eq!(control(fields).encode(), address);
            assert_eq!(ControlAddress::decode(address), Some(control(fields)));
        }
    }
    assert_eq!(control([1, 5, 2, 1]).encode(), 0x4040_0291);
}

#[test]
fn the_other_bits_of_an_address_name_no_control() {
    let others = [
        ControlAddress::MBQ,
        ControlAddress::NEXT,
        ControlAddress::RESERVED,
    ];
    assert_eq!(others, [0x2000, 0x4000, 0x0204_0000]);
    assert_eq!(ControlAddress::decode(0x4204_6000), Some(control([0; 4])));
    assert_eq!(control([7, 127, 63, 63]).encode(), 0x41fb_9fff);
    assert_eq!(
        [0x3fff_ffff, 0x4400_0000].map(ControlAddress::decode),
        [None; 2]
    );
    assert_eq!([0, 127].map(|id| EntityId::masked(id).bit()), [1, 1 << 127]);
}

#[test]
fn an_adr_is_a_link_and_a_device_id() {
    let adr = Adr(0x0013_3002_5d07_1101);
    assert_eq!(
        (adr.link(), adr.manufacturer(), adr.part(), adr.class()),
        (3, 0x25d, 0x711, 1)
    );
    assert_eq!(adr.to_string(), "0x001330025d071101");
}

#[test]
fn each_bit_of_function_status_has_its_name() {
    use FunctionStatus as S;
    let bits = [
        (S::NEWLY_ATTACHED, "Device_Newly_Attached"),
        (S::INTS_DISABLED, "Ints_Disabled_Abnormally"),
        (S::STREAMING_STOPPED, "Streaming_Stopped_Abnormally"),
        (S::FAULT, "Function_Fault"),
        (S::UMP_FAULT, "UMP_Sequence_Fault"),
        (S::NEEDS_INIT, "Function_Needs_Initialization"),
        (S::HAS_BEEN_RESET, "Function_Has_Been_Reset"),
        (S::BUSY, "Function_Busy"),
    ];
    for (bit, (status, name)) in bits.into_iter().enumerate() {
        assert_eq!((status.0, &*status.to_string()), (1 << bit, name));
    }
    assert_eq!(S(0x88).to_string(), "Function_Fault|Function_Busy");
    assert_eq!(S::NONE.to_string(), "none");
}

#[test]
fn status_bits_and_layers_are_sets() {
    use FunctionStatus as S;
    let (mut left, right) = (S(0b0011), S(0b0110));
    assert_eq!(
        [left | right, left & right, left.without(right)],
        [S(7), S(2), S(1)]
    );
    assert!(left.intersects(right) && !left.intersects(S(4)));
    assert!(left.contains(S(1)) && !left.contains(right));
    left |= right;
    assert_eq!(left, S(7));
    assert_eq!(Layers(3).union(Layers(6)), Layers(7));
    assert!(Layers(3).intersects(Layers(6)) && !Layers(3).intersects(Layers(4)));
}

#[test]
fn each_function_type_has_its_code_name_and_kind() {
    let types = [
        (0x01, "SmartAmp", "amplifier"),
        (0x02, "SimpleAmp", "amplifier"),
        (0x03, "SmartMic", "microphone"),
        (0x04, "SimpleMic", "microphone"),
        (0x05, "SpeakerMic", "other"),
        (0x06, "UAJ", "jack"),
        (0x07, "RJ", "jack"),
        (0x08, "SimpleJack", "jack"),
        (0x09, "NDAI", "other"),
        (0x0a, "HID", "hid"),
        (0x0b, "CompanionAmp", "amplifier"),
        (0x1f, "ImplementationDefined", "other"),
    ];
    let known = (0..256).filter_map(FunctionType::from_code);
    let facts = known.map(|t| (t.code(), t.name(), FunctionKind::name(t.kind())));
    assert_eq!(facts.collect::<Vec<_>>(), types);
    // As `patch_sdca_function_type` in Linux renumbers them.
    let drafts =
        (0..256).filter_map(|code| Some((code, FunctionType::from_draft_code(code)?.code())));
    assert_eq!(
        drafts.collect::<Vec<_>>(),
        [(1, 1), (2, 3), (3, 5), (4, 6), (5, 7), (6, 0xa)]
    );
}

#[test]
fn each_jack_terminal_has_the_name_that_linux_gives_it() {
    let places = ["Stereo", "Front-LR", "Center-LFE", "Surround-LR", "Rear-LR"];
    let mut names = vec![
        (0x6a0, "Microphone".into()),
        (0x6c0, "Headphone".into()),
        (0x6d0, "Headset".into()),
    ];
    for (first, kind) in [(0x680, "LineIn"), (0x690, "LineOut"), (0x6b0, "Speaker")] {
        names.extend((first..).zip(places.map(|place| format!("{kind} {place}"))));
    }
    names.sort_unstable();
    let found =
        (0..0x1000).filter_map(|code| Some((code, TerminalType(code).jack_name()?.to_string())));
    assert_eq!(found.collect::<Vec<_>>(), names);
}

#[test]
fn each_terminal_type_is_described() {
    for (code, text) in [
        (0x101, "Stream"),
        (0x188, "Reference stream"),
        (0x189, "Sense stream"),
        (0x201, "Built-in microphone"),
        (0x205, "Microphone array"),
        (0x280, "Sense data"),
        (0x380, "Speaker"),
        (0x605, "S/PDIF"),
        (0x612, "Networked audio"),
        (0x6d0, "Headset"),
        (0x741, "Privacy signal"),
        (0x999, "Unknown"),
    ] {
        assert_eq!(TerminalType(code).description(), text);
        assert_eq!(TerminalType(code).is_jack(), code == 0x6d0);
    }
}

#[test]
fn each_control_has_its_name_width_and_reset_value() {
    for (kind, selector, name, bits, reset, columns) in [
        (Fu, 0x01, "Channel", 1u32, Some(1), None),
        (Fu, 0x02, "Channel Volume", 16, None, Some(3)),
        (Fu, 0x10, "Latency", 32, None, None),
        (It, 0x11, "Dataport Selector", 16, None, Some(16)),
        (Pde, 0x01, "Requested PS", 8, Some(3), Some(1)),
        (Udmpu, 0x18, "Opaqueset 0", 8, None, None),
        (Udmpu, 0x2f, "Opaqueset 23", 8, None, None),
        (Udmpu, 0x30, "Imp-Def 0x30", 8, None, None),
    ] {
        let spec = kind.control(Selector::masked(selector));
        assert_eq!(
            (&*spec.to_string(), spec.reset, spec.columns()),
            (name, reset, columns)
        );
        assert_eq!(
            (spec.bits(), spec.bytes()),
            (bits, bits.div_ceil(8) as usize)
        );
        assert_eq!(u64::from(spec.mask()), (1 << bits) - 1);
        assert_eq!(
            (spec.is_standard(), spec.is_gain()),
            (selector < 0x30, selector == 2)
        );
    }
    let indices = [It, Mfpu, Ot].map(|kind| kind.cluster_index().map(Selector::get));
    assert_eq!(indices, [Some(0x10), Some(0x10), None]);
}

#[test]
fn a_control_is_volatile_by_its_mode_or_by_its_nature() {
    use AccessMode::*;
    let modes = [Rw, Dual, Rw1c, Ro, Rw1s, Dc];
    let volatile = |kind: sdca::spec::EntityType| {
        modes.map(|mode| u8::from(kind.control(Selector::masked(1)).is_volatile(mode)))
    };
    assert_eq!(
        [Fu, Ge].map(volatile),
        [[0, 0, 1, 1, 1, 0], [1, 1, 1, 1, 1, 0]]
    );
}

#[test]
fn each_message_buffer_has_its_owner() {
    for (kind, owners) in [
        (Xu, &[0x10][..]),
        (Spe, &[0x10, 0x14]),
        (Mfpu, &[0x14]),
        (Smpu, &[0x18, 0x1c, 0x20]),
        (Sapu, &[0x14, 0x18]),
        (Hide, &[0x10, 0x14]),
        (Fu, &[]),
    ] {
        let found: Vec<_> = kind.umps().iter().map(|ump| ump.owner.get()).collect();
        assert_eq!(found, owners);
    }
}

#[test]
fn units_convert_to_control_values_and_back() {
    assert_eq!(
        (Q7_8::from_raw(0xffff_fd00), Q7_8(-768).raw()),
        (Q7_8(-768), 0xfd00)
    );
    let states = (0..6).map(|raw| PowerState::from_raw(raw).map(PowerState::raw));
    assert_eq!(
        states.collect::<Vec<_>>(),
        [Some(0), Some(1), Some(2), Some(3), Some(4), None]
    );
    let severities = [Severity::Note, Severity::Warning, Severity::Error];
    assert_eq!(severities.map(Severity::name), ["note", "warning", "error"]);
}
