// SPDX-License-Identifier: GPL-2.0

//! Channel status, the framer and the deframer.

use crate::{frame, random_samples, random_status, random_subframes};
use fastrand::Rng;
use iec958::{Channel, ChannelStatus, Deframer, Fault, Framer, Rate, Subframe};

/// Bit 30 of every other subframe, packed from the least significant bit of byte 0.
fn status_in(block: &[u32], channel: Channel) -> ChannelStatus {
    let mut bytes = [0; 24];
    for frame in 0..192 {
        let bit = (block[2 * frame + channel as usize] >> 30) & 1;
        bytes[frame / 8] |= (bit as u8) << (frame % 8);
    }
    ChannelStatus(bytes)
}

/// Rules: IEC-1
#[test]
fn subframes_have_their_fields_and_even_parity() {
    let mut rng = Rng::with_seed(6);
    let mut samples = random_samples(&mut rng, 2001);
    samples[..4].copy_from_slice(&[i32::MIN, i32::MAX, -1, 0xff]);
    for valid in [true, false] {
        let mut framer = Framer::new(random_status(&mut rng));
        framer.set_valid(valid);
        for (n, word) in frame(&mut framer, &samples).into_iter().enumerate() {
            let preamble = match n % 384 {
                0 => 0b1000,
                _ if n % 2 == 0 => 0b0010,
                _ => 0b0100,
            };
            assert_eq!(word & 0xf, preamble);
            assert_eq!((word >> 4) & 0xff_ffff, samples[n] as u32 >> 8);
            assert_eq!((word >> 28) & 0b11, u32::from(!valid));
            assert_eq!((word >> 4).count_ones() % 2, 0);
        }
        framer.restart();
        assert_eq!(frame(&mut framer, &[0])[0] & 0xf, 0b1000);
    }
}

/// Rules: IEC-2
#[test]
fn a_status_change_waits_for_the_next_block() {
    let mut rng = Rng::with_seed(7);
    for cut in [1, 2, 191, 383, 384] {
        let [old, left, right] = [(); 3].map(|()| random_status(&mut rng));
        let mut framer = Framer::new(old);
        let mut stream = frame(&mut framer, &vec![0; cut]);
        framer.set_channel_status(left, right);
        stream.extend(frame(&mut framer, &vec![0; 768 - cut]));
        assert_eq!(status_in(&stream, Channel::Left), old);
        assert_eq!(status_in(&stream, Channel::Right), old);
        assert_eq!(status_in(&stream[384..], Channel::Left), left);
        assert_eq!(status_in(&stream[384..], Channel::Right), right);
    }
}

#[test]
fn seeking_equals_having_framed_that_far() {
    let mut rng = Rng::with_seed(8);
    let (status, samples) = (random_status(&mut rng), random_samples(&mut rng, 1500));
    let whole = frame(&mut Framer::new(status), &samples);
    for from in [0, 1, 383, 384, 1000] {
        let mut framer = Framer::new(status);
        framer.seek(from);
        assert_eq!(frame(&mut framer, &samples[from..]), whole[from..]);
    }
}

/// Rules: IEC-6
#[test]
fn consumer_status_matches_the_xmos_words() {
    let codes = [0x3, 0x0, 0x2, 0x8, 0xa, 0xc, 0xe];
    for (rate, n) in Rate::ALL.into_iter().zip(codes) {
        for (channel, c) in [(Channel::Left, 1), (Channel::Right, 2)] {
            let status = ChannelStatus::consumer(rate)
                .with_category(0x7a)
                .with_channel(channel);
            let word: u32 = 0x7a04 | (c << 20) | (n << 24);
            assert_eq!(status.0[..4], word.to_le_bytes());
            assert_eq!(status.rate(), Some(rate));
            assert!(status.is_audio() && !status.is_professional());
        }
    }
}

#[test]
fn rates_use_the_codes_of_asoundef() {
    let with = |index: usize, byte| {
        let mut status = ChannelStatus::default();
        status.0[index] = byte;
        status
    };
    let professional = with(0, 0x01);
    assert_eq!(professional.rate(), None);
    assert_eq!(professional.with_rate(Rate::Hz44100), with(0, 0x41));
    assert_eq!(professional.with_rate(Rate::Hz48000), with(0, 0x81));
    assert_eq!(professional.with_rate(Rate::Hz32000), with(0, 0xc1));
    for rate in Rate::ALL {
        assert_eq!(with(0, 0xc1).with_rate(rate).rate(), Some(rate));
    }
    // IEC958_AES3_CON_FS_NOTID.
    assert_eq!(with(3, 0x01).rate(), None);
}

/// Rules: IEC-2
#[test]
fn the_deframer_joins_mid_block_and_finds_the_status() {
    let mut rng = Rng::with_seed(9);
    let (left, right) = (random_status(&mut rng), random_status(&mut rng));
    let mut framer = Framer::new(left);
    framer.set_channel_status(left, right);
    let samples = random_samples(&mut rng, 768);
    let mut deframer = Deframer::new();
    for (&word, sample) in frame(&mut framer, &samples).iter().zip(samples).skip(101) {
        assert_eq!(deframer.status(Channel::Left), None);
        let subframe = deframer.push(word).unwrap();
        assert_eq!(subframe.sample(), sample & !0xff);
        assert!(subframe.is_valid() && !subframe.user_bit());
    }
    assert_eq!(deframer.status(Channel::Left), Some(&left));
    assert_eq!(deframer.status(Channel::Right), Some(&right));
}

/// Rules: IEC-1
#[test]
fn bad_preambles_and_parity_are_refused() {
    for code in 0..16 {
        let fault = (![0b1000, 0b0010, 0b0100].contains(&code)).then_some(Fault::Preamble);
        assert_eq!(Subframe::new(code).err(), fault);
    }
    for bit in 4..32 {
        assert_eq!(Subframe::new(0b1000 | (1 << bit)), Err(Fault::Parity));
    }
}

#[test]
fn a_fault_is_reported_once_and_costs_one_block_of_status() {
    type Damage = fn(&mut Vec<u32>);
    let cases: [(Damage, Fault); 4] = [
        (|stream| stream[7] ^= 0x100, Fault::Parity),
        (|stream| stream[7] |= 0xf, Fault::Preamble),
        (|stream| _ = stream.remove(7), Fault::Order),
        (|stream| _ = stream.drain(100..384), Fault::Order),
    ];
    for (damage, fault) in cases {
        let mut stream = random_subframes(&mut Rng::with_seed(10), 768);
        damage(&mut stream);
        let (&last, rest) = stream.split_last().unwrap();
        let mut deframer = Deframer::new();
        let faults: Vec<_> = rest
            .iter()
            .filter_map(|&w| deframer.push(w).err())
            .collect();
        assert_eq!(faults, [fault]);
        assert_eq!(deframer.status(Channel::Left), None);
        deframer.push(last).unwrap();
        let sent = status_in(&stream[stream.len() - 384..], Channel::Left);
        assert_eq!(deframer.status(Channel::Left), Some(&sent));
    }
}
