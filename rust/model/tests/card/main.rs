// SPDX-License-Identifier: GPL-2.0

//! The card's layout, sample codings, recordings and feeds.

use model::{
    card::{Air, AirError, Coding, Layout, Role, SPDIF_DEVICE},
    peripheral::{Block, TerminalId, Transducers},
};
use sdca::graph::Peripheral;
use std::path::Path;

fn board(name: &str) -> Vec<Peripheral> {
    let boards = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tools/boards");
    firmware::load(boards.join(name)).unwrap()
}

fn layout(name: &str) -> Layout {
    Layout::new(&board(name)).unwrap()
}

/// A stereo block at the terminal whose widget is called `name`.
fn block(layout: &Layout, name: &str, position: u64) -> Block {
    let terminal = layout.parts.iter().find_map(|part| {
        let widget = part.component.widgets.iter().find(|w| &*w.name == name)?;
        Some(TerminalId {
            function: part.component.number,
            entity: widget.entity,
        })
    });
    Block {
        terminal: terminal.unwrap(),
        rate: 48000,
        channels: 2,
        position,
    }
}

fn bytes(samples: &[i32]) -> Vec<u8> {
    samples.iter().flat_map(|s| s.to_le_bytes()).collect()
}

#[test]
fn the_default_board_keeps_its_device_numbers() {
    let layout = layout("default.asl");
    let streams = layout.streams();
    let streams = streams.map(|(pcm, part, dai)| (pcm.device, pcm.role, &*part.prefix, &*dai.name));
    assert_eq!(
        streams.collect::<Vec<_>>(),
        [
            (0, Role::Headphone, "sdca0", "IT 41"),
            (1, Role::Speaker, "sdca0", "IT 21"),
            (2, Role::JackMicrophone, "sdca0", "OT 36"),
            (3, Role::Microphone, "sdca0", "OT 113"),
        ]
    );
}

#[test]
fn numbers_skip_the_spdif_device_and_prefixes_follow_the_table() {
    let table: Vec<_> = (0..3).flat_map(|_| board("twelve.asl")).collect();
    let layout = Layout::new(&table).unwrap();
    let devices: Vec<_> = layout.pcms.iter().map(|pcm| pcm.device).collect();
    let expected: Vec<_> = (0..=39).filter(|&device| device != SPDIF_DEVICE).collect();
    assert_eq!(devices, expected);
    assert_eq!(&*layout.parts.last().unwrap().prefix, "sdca35");
}

#[test]
fn codings_align_to_bit_31_and_back() {
    type Case = (usize, u32, &'static [u8], i32, &'static [u8]);
    let cases: [Case; 4] = [
        (1, 8, &[0x80], i32::MIN, &[0x80]),
        (2, 16, &[0x34, 0x12], 0x1234_0000, &[0x34, 0x12]),
        // ALSA leaves the top byte of S24_LE undefined on the way in.
        (4, 24, &[0xff, 0xff, 0xff, 0x55], -0x100, &[0xff; 4]),
        (4, 32, &[1, 2, 3, 4], 0x0403_0201, &[1, 2, 3, 4]),
    ];
    for (size, width, memory, aligned, written) in cases {
        let coding = Coding::new(size, width).unwrap();
        let (mut sample, mut out) = ([0], vec![0; size]);
        coding.decode(memory, &mut sample);
        coding.encode(&sample, &mut out);
        assert_eq!((sample[0], &out[..]), (aligned, written));
    }
    assert_eq!(Coding::new(2, 17), None);
    assert_eq!(Coding::new(0, 0), None);
}

#[test]
fn a_take_holds_every_sample_and_reads_from_any_offset() {
    let layout = layout("default.asl");
    let mut air = Air::new(&layout).unwrap();
    let speaker = block(&layout, "OT 23", 0);
    air.around(0, 1).emit(&speaker, &[9, 9]);
    air.command("record start").unwrap();
    let played: Vec<i32> = (-20_000..20_000).collect();
    for chunk in played.chunks(998) {
        air.around(0, 1).emit(&speaker, chunk);
    }
    air.command("record stop").unwrap();
    air.around(0, 1).emit(&speaker, &[9, 9]);

    let takes: Vec<_> = air.takes().collect();
    let [(take, "sdca0 OT 23")] = takes[..] else {
        panic!("expected one take");
    };
    assert_eq!(
        (take.frames, take.peak, take.is_complete()),
        (20_000, 20_000, true)
    );
    for offset in [0, 3, 65_535, 65_536, 159_999, 160_000] {
        let mut out = vec![0; 200_000];
        let count = take.read(offset, &mut out);
        assert_eq!(out[..count], bytes(&played)[offset..]);
    }
}

#[test]
fn a_take_past_the_limit_says_that_it_is_cut() {
    let layout = layout("default.asl");
    let mut air = Air::new(&layout).unwrap();
    air.command("record start").unwrap();
    let mebibyte = vec![1; 1 << 18];
    for count in 1..=129 {
        air.around(0, 1)
            .emit(&block(&layout, "OT 23", 0), &mebibyte);
        assert_eq!(air.takes().next().unwrap().0.is_complete(), count <= 128);
    }
}

#[test]
fn feeds_repeat_or_end_and_fill_every_channel() {
    let layout = layout("default.asl");
    let mut air = Air::new(&layout).unwrap();
    air.command("feed loop 1").unwrap();
    air.extend_feed(&bytes(&[1, 2, 3])).unwrap();
    air.command("feed once 2 IT 12").unwrap();
    air.extend_feed(&bytes(&[4, 5, 6, 7])).unwrap();
    let hear = |air: &mut Air, name, position| {
        let mut samples = [0; 6];
        air.around(0, 3)
            .listen(&block(&layout, name, position), &mut samples);
        samples
    };
    assert_eq!(hear(&mut air, "IT 11", 5), [3, 3, 1, 1, 2, 2]);
    assert_eq!(hear(&mut air, "IT 12", 1), [6, 7, 0, 0, 0, 0]);
    air.command("feed loop 1").unwrap();
    assert_eq!(hear(&mut air, "IT 12", 0), [0; 6]);
}

#[test]
fn bad_feeds_are_refused() {
    let mut air = Air::new(&layout("default.asl")).unwrap();
    assert_eq!(air.extend_feed(&[0; 4]), Err(AirError::StraySamples));
    assert_eq!(air.command("feed loop 0"), Err(AirError::Usage));
    assert_eq!(air.command("feed loop 2 IT 1"), Err(AirError::NoSuchInput));
    air.command("feed loop 2").unwrap();
    assert_eq!(air.extend_feed(&[0; 3]), Err(AirError::StraySamples));
    let too_long = vec![0; 4 * Air::FEED_LIMIT + 4];
    assert_eq!(air.extend_feed(&too_long), Err(AirError::FeedTooLong));
}
