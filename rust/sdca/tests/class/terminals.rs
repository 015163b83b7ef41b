// SPDX-License-Identifier: GPL-2.0

//! Streaming terminals: formats, clusters, ports, clocks and bias.

use crate::{
    rig::{board, params, Rig, TONE},
    table::*,
};
use sdca::{
    class::{Error, Level, Port},
    spec::{cs, cx, it, ppu, udmpu, EntityType::*},
};

fn formats(rig: &Rig, dai: &str) -> Vec<(u32, u8)> {
    rig.dai(dai)
        .formats
        .iter()
        .map(|format| (format.rate, format.width))
        .collect()
}

fn numbers(ports: &[Port]) -> Vec<(u8, u32)> {
    ports
        .iter()
        .map(|port| (port.number, port.channel_mask))
        .collect()
}

#[test]
fn only_the_pairs_that_usage_lists_are_offered() {
    let mut rig = Rig::ready(board("default"));
    let pairs = [
        (44100, 16),
        (44100, 24),
        (44100, 32),
        (48000, 16),
        (48000, 24),
        (48000, 32),
        (88200, 24),
        (96000, 24),
    ];
    assert_eq!(formats(&rig, "IT 21"), pairs);
    assert_eq!(
        rig.create("IT 21", params(96000, 16, 2)),
        Err(Error::Invalid)
    );
    assert_eq!(
        rig.create("IT 21", params(48000, 16, 3)),
        Err(Error::Invalid)
    );
    assert_eq!(rig.commands(), 0);
}

/// Rules: TERM-H1
#[test]
fn the_widest_usage_that_fits_is_picked_and_a_wildcard_follows_the_clock() {
    let usages = [
        [1, 210, 0, 16, 0, 0, 0],
        [2, 410, 48000, 16, 0, 0, 0],
        [3, 410, 192_000, 24, 0, 0, 0],
    ];
    let terminal = stream(1, It, 1)
        .clock(6)
        .control(it::USAGE, control(RW, CLASS).range(&usages));
    let mut rig = Rig::ready(compile(&[amplifier()
        .entity(terminal)
        .entity(clock(6, &[[5, 16000], [9, 48000]]))]));
    assert_eq!(formats(&rig, "IT 1"), [(16000, 16), (48000, 16)]);
    for (rate, usage) in [(48000, 2), (16000, 1)] {
        rig.create("IT 1", params(rate, 16, 2)).unwrap();
        assert_eq!(rig.peek("IT 1", it::USAGE, 0), usage);
    }
}

/// Rules: TERM-H1, IT-H1
#[test]
fn the_cluster_and_up_to_four_ports_follow_the_channel_count() {
    let mut rig = Rig::ready(board("surround"));
    assert_eq!(
        rig.dai("IT 21")
            .channel_maps
            .iter()
            .map(|map| map.len())
            .collect::<Vec<_>>(),
        [2, 4, 6, 8]
    );
    for (channels, index, ports) in [
        (8, 4, &[(5, 3), (7, 3), (9, 3), (11, 3)][..]),
        (6, 3, &[(5, 3), (7, 3), (9, 1), (11, 1)]),
        (2, 1, &[(5, 1), (7, 1)]),
    ] {
        assert_eq!(
            numbers(&rig.create("IT 21", params(48000, 24, channels)).unwrap()),
            ports
        );
        assert_eq!(rig.peek("IT 21", it::CLUSTER_INDEX, 0), index);
        rig.run_pcm(rig.dai_id("IT 21")).unwrap();
        assert_eq!(rig.frame("IT 21", "OT 23"), vec![TONE; channels.into()]);
        rig.close("IT 21");
    }
    rig.assert_lawful();
}

#[test]
fn channel_maps_use_alsa_positions() {
    let rig = Rig::new(board("surround"));
    let mut positions = rig.dai("IT 21").channel_maps[3].to_vec();
    assert_eq!(positions[..2], [3, 4]);
    positions.sort_unstable();
    // From SNDRV_CHMAP_FL to SNDRV_CHMAP_SR.
    assert_eq!(positions, [3, 4, 5, 6, 7, 8, 9, 10]);
}

/// Rules: TERM-H1
#[test]
fn a_writable_port_selector_avoids_a_port_that_is_taken() {
    let free = terminal(1, It, 0x101).control(
        it::DATAPORT_SELECTOR,
        control(RW, CLASS).range(&port_map(&[1, 3])),
    );
    let mut rig = Rig::ready(compile(&[
        amplifier(),
        amplifier().entity(free),
        amplifier(),
    ]));
    rig.start("IT 1");
    let ports = rig.create("2 IT 1", params(48000, 16, 2)).unwrap();
    assert_eq!(
        *ports,
        [Port {
            number: 3,
            channel_mask: 3,
            lane: 1
        }]
    );
    rig.run_pcm(rig.dai_id("2 IT 1")).unwrap();
    assert!(rig.is_heard("2 IT 1", "OT 4"));
    assert_eq!(rig.create("3 IT 1", params(48000, 16, 2)), Err(Error::Busy));
    rig.assert_lawful();
}

#[test]
fn a_writable_port_selector_with_no_port_left_is_busy() {
    let free = terminal(1, It, 0x101).control(
        it::DATAPORT_SELECTOR,
        control(RW, CLASS).range(&port_map(&[1])),
    );
    let mut rig = Rig::ready(compile(&[amplifier(), amplifier().entity(free)]));
    rig.start("IT 1");
    assert_eq!(rig.try_start("2 IT 1"), Err(Error::Busy));
    rig.close("IT 1");
    assert_eq!(rig.try_start("2 IT 1"), Ok(()));
}

/// Rules: CLU-H1, CRE-H1
#[test]
fn a_path_is_set_up_before_it_is_powered() {
    let mut rig = Rig::new(board("processing"));
    rig.try_start_with("IT 21", params(44100, 24, 2)).unwrap();
    for setting in [
        "CS 21 Sample Rate Index = 0x02",
        "IT 21 Usage = 0x05",
        "IT 21 Cluster Index = 0x01",
        "IT 21 Dataport Selector = 0x03",
        "MFPU 4 Cluster Index = 0x00",
        "UDMPU 23 Cluster Index = 0x01",
        "PPU 21 Posture Number = 0x00",
    ] {
        rig.assert_order(&[setting, "PDE 23 Requested PS = 0x00"]);
    }
}

/// Rules: CRE-H1
#[test]
fn a_microphone_takes_the_rate_and_channels_of_its_stream() {
    let microphone = terminal(1, It, 0x205)
        .clock(6)
        .control(
            it::USAGE,
            control(RW, CLASS).range(&[[1, 410, 48000, 0, 0, 0, 0], [2, 220, 16000, 0, 0, 0, 0]]),
        )
        .control(
            it::CLUSTER_INDEX,
            control(RW, CLASS).range(&[[1, 2], [2, 4]]),
        );
    let mixer = entity(2, Udmpu, "UDMPU 2").fed_by(&[1]).control(
        udmpu::CLUSTER_INDEX,
        control(RW, CLASS).range(&[[0, 0], [7, 1]]),
    );
    let posture = entity(3, Ppu, "PPU 3")
        .fed_by(&[2])
        .control(ppu::POSTURE_NUMBER, control(RW, CLASS).default_value(2));
    let function = function(3)
        .entity(microphone)
        .entity(mixer)
        .entity(posture)
        .entity(stream(4, Ot, 2).fed_by(&[3]));
    let mut rig = Rig::ready(compile(&[
        function.entity(clock(6, &[[1, 48000], [4, 16000]]))
    ]));
    assert_eq!(
        rig.dai("OT 4")
            .channel_maps
            .iter()
            .map(|map| map.len())
            .collect::<Vec<_>>(),
        [1, 2, 4]
    );

    rig.create("OT 4", params(16000, 16, 4)).unwrap();
    let settings = [
        ("CS 6", cs::SAMPLE_RATE_INDEX),
        ("IT 1", it::USAGE),
        ("IT 1", it::CLUSTER_INDEX),
        ("UDMPU 2", udmpu::CLUSTER_INDEX),
        ("PPU 3", ppu::POSTURE_NUMBER),
    ];
    assert_eq!(
        settings.map(|(label, selector)| rig.peek(label, selector, 0)),
        [4, 2, 2, 0, 2]
    );
    rig.create("OT 4", params(48000, 16, 1)).unwrap();
    assert_eq!(
        settings.map(|(label, selector)| rig.peek(label, selector, 0)),
        [1, 1, 1, 7, 2]
    );
}

/// Rules: CS-H1
#[test]
fn channels_are_enabled_only_after_clock_valid_even_when_only_the_rate_changes() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 21");
    rig.assert_order(&["CS 21 Clock Valid = 0x01", "DP3_ChannelEn*= 0x03"]);
    rig.stop_pcm(rig.dai_id("IT 21"));
    rig.forget_trace();
    rig.try_start_with("IT 21", params(44100, 16, 2)).unwrap();
    assert_eq!(rig.count("Requested PS"), 0);
    rig.assert_order(&[
        "Sample Rate Index = 0x02",
        "CS 21 Clock Valid = 0x01",
        "DP3_ChannelEn*= 0x03",
    ]);
}

/// Rules: CS-H1
#[test]
fn a_clock_that_is_never_valid_fails_the_start() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("fault stuck clock");
    assert_eq!(rig.try_start("IT 21"), Err(Error::Timeout));
    assert_eq!(rig.count("ChannelEn*= 0x03"), 0);
    rig.assert_one_line(Level::Error, &["CS 21: Clock_Valid"]);
}

/// Rules: CS-H2, CX-H1
#[test]
fn each_rate_family_gets_its_clock_and_its_index() {
    let mut rig = Rig::ready(board("processing"));
    for (rate, pin, source, index) in [
        (44100, 2, "CS 44", 1),
        (96000, 1, "CS 48", 2),
        (88200, 2, "CS 44", 2),
        (48000, 1, "CS 48", 1),
    ] {
        rig.try_start_with("OT 113", params(rate, 24, 2)).unwrap();
        assert_eq!(rig.peek("CX 113", cx::CLOCK_SELECT, 0), pin);
        assert_eq!(rig.peek(source, cs::SAMPLE_RATE_INDEX, 0), index);
        assert!(rig.is_heard("OT 113", "OT 113"));
        rig.close("OT 113");
    }
    rig.assert_lawful();
}

#[test]
fn streams_on_one_clock_share_a_rate() {
    let mut rig = Rig::ready(board("surround"));
    let (function, reference) = rig.dai_id("OT 25");
    assert_eq!(rig.driver.rate_in_use(function, reference), None);
    rig.try_start_with("IT 21", params(44100, 16, 2)).unwrap();
    assert_eq!(rig.driver.rate_in_use(function, reference), Some(44100));
    assert_eq!(
        rig.try_start_with("OT 25", params(48000, 16, 2)),
        Err(Error::Busy)
    );
    rig.try_start_with("OT 25", params(44100, 16, 2)).unwrap();
    assert!(rig.is_heard("IT 21", "OT 23") && rig.is_heard("OT 25", "OT 25"));
    rig.assert_lawful();
}

/// Rules: IT-H2
#[test]
fn mic_bias_has_its_default_after_each_reset_until_the_user_changes_it() {
    let mut rig = Rig::ready(board("default"));
    assert_eq!(rig.items("IT 31 Microphone Mic Bias"), ["Hi-Z", "2.75 V"]);
    rig.hardware("fault reset function=1");
    assert_eq!(
        (
            rig.count("IT 31 Mic Bias = 0x05"),
            rig.peek("IT 31", it::MIC_BIAS, 0)
        ),
        (1, 5)
    );
    rig.choose("IT 31 Microphone Mic Bias", "Hi-Z");
    rig.hardware("fault reset function=1");
    assert_eq!(rig.peek("IT 31", it::MIC_BIAS, 0), 0);
}

/// IT-D1 allows a control number for each channel, and an ALSA enumeration has one value.
#[test]
fn a_bias_for_each_channel_is_one_choice_for_them_all() {
    let bias = control(RW, CLASS).numbers(0b110).range(&[[0], [3], [4]]);
    let bias = bias.with("control-cn-2-default-value", 0);
    let microphone = terminal(1, It, 0x201).control(it::MIC_BIAS, bias);
    let mut rig = Rig::ready(compile(&[function(3).entity(microphone)]));
    assert_eq!(rig.control("IT 1 Mic Bias").count, 1);
    for (item, held) in [("2.5 V", [4, 0]), ("1.8 V", [3, 3])] {
        rig.choose("IT 1 Mic Bias", item);
        assert_eq!([1, 2].map(|cn| rig.peek("IT 1", it::MIC_BIAS, cn)), held);
    }
}

#[test]
fn a_bias_without_a_default_is_never_a_phantom_voltage() {
    let bias = control(RW, CLASS).range(&[[0], [0xe], [3], [7]]);
    let microphone = terminal(1, It, 0x201).control(it::MIC_BIAS, bias);
    let mut rig = Rig::ready(compile(&[function(3)
        .entity(microphone)
        .entity(stream(2, Ot, 2).fed_by(&[1]))]));
    assert_eq!(
        (
            rig.chosen("IT 1 Mic Bias").as_str(),
            rig.peek("IT 1", it::MIC_BIAS, 0)
        ),
        ("1.8 V", 3)
    );
}

#[test]
fn a_terminal_without_a_usable_rate_gets_no_dai_and_one_line() {
    let function = amplifier()
        .entity(stream(1, It, 1).clock(6))
        .entity(clock(6, &[[3, 0x0100_7700]]));
    let rig = Rig::new(compile(&[function]));
    assert!(rig.components[0].dais.is_empty());
    rig.assert_one_line(Level::Info, &["IT 1", "no PCM"]);
}

#[test]
fn streams_that_depend_on_one_cluster_index_share_a_channel_count() {
    let index = control(RW, CLASS).range(&[[1, 1], [2, 2]]);
    let function = function(3)
        .entity(terminal(1, It, 0x201).control(it::CLUSTER_INDEX, index))
        .entity(stream(2, Ot, 2).fed_by(&[1]))
        .entity(stream(3, Ot, 4).fed_by(&[1]));
    let mut rig = Rig::ready(compile(&[function]));
    rig.try_start_with("OT 2", params(48000, 16, 2)).unwrap();
    assert_eq!(rig.create("OT 3", params(48000, 16, 1)), Err(Error::Busy));
    assert_eq!(rig.peek("IT 1", it::CLUSTER_INDEX, 0), 2);
    rig.try_start_with("OT 3", params(48000, 16, 2)).unwrap();
    rig.assert_lawful();
}
