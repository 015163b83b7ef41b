// SPDX-License-Identifier: GPL-2.0

//! The installed alsa-lib as a judge.

use crate::{random_samples, random_status};
use fastrand::Rng;
use iec958::{ChannelStatus, Framer, Process, Rate};
use std::io::Write;
use std::process::{Command, Stdio};
use std::{fs, path::Path};

/// What the `iec958` plugin makes of `samples`.
fn plugin(rate: Rate, status: ChannelStatus, samples: &[i32]) -> Vec<u32> {
    let base = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}", std::process::id()));
    let (config, output) = (base.with_extension("conf"), base.with_extension("raw"));
    let status = status.0.map(|byte| byte.to_string()).join(" ");
    let text = format!(
        "pcm.judge {{ type iec958 status [ {status} ] slave {{ format IEC958_SUBFRAME_LE \
         pcm {{ type file format raw file {output:?} slave.pcm {{ type null }} }} }} }}"
    );
    fs::write(&config, text).unwrap();

    let mut aplay = Command::new("aplay")
        .args(["-q", "-Djudge", "-traw", "-fS32_LE", "-c2"])
        .arg(format!("-r{}", rate.hz()))
        .env("ALSA_CONFIG_PATH", &config)
        .stdin(Stdio::piped())
        .spawn()
        .expect("aplay, from alsa-utils");
    let bytes: Vec<u8> = samples.iter().flat_map(|s| s.to_le_bytes()).collect();
    aplay.stdin.take().unwrap().write_all(&bytes).unwrap();
    assert!(aplay.wait().unwrap().success());

    let bytes = fs::read(&output).unwrap();
    fs::remove_file(config).unwrap();
    fs::remove_file(output).unwrap();
    // aplay pads the last period with silence.
    bytes[..4 * samples.len()]
        .chunks(4)
        .map(|word| u32::from_le_bytes(word.try_into().unwrap()))
        .collect()
}

/// Rules: IEC-1, IEC-2
#[test]
fn every_form_equals_the_plugin() {
    let mut rng = Rng::with_seed(1);
    for rate in Rate::ALL {
        // The plugin fills in a rate or a word length that a consumer block leaves open.
        let mut status = random_status(&mut rng);
        status.0[4] = (status.0[4] & 0xf0) | 0x0b;
        let status = status.with_rate(rate);
        let samples = random_samples(&mut rng, 10_000);
        let expected = plugin(rate, status, &samples);
        for unit in Process::all() {
            let mut subframes = vec![0; samples.len()];
            Framer::new(status).frame(&unit, &samples, &mut subframes);
            assert!(subframes == expected, "{unit:?} at {rate:?}");
        }
    }
}
