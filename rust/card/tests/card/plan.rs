// SPDX-License-Identifier: GPL-2.0

//! The links of a laptop's card, and what is left out of it.

use crate::{board, layout};
use card::{Codecs, Controller, Layout, Plan, Reason};
use sdca::graph::Adr;

const ACP63: Controller = Controller::Amd {
    has_all_pins: false,
    has_microphones: false,
};
const ACP70: Controller = Controller::Amd {
    has_all_pins: true,
    has_microphones: true,
};
const BARE_DSP: Controller = Controller::Intel {
    has_display: false,
    microphones: 0,
    bluetooth_port: None,
};

fn plan(layout: &Layout, controller: Controller) -> Plan {
    Plan::new(layout, controller, true, &|_| true).unwrap()
}

/// Returns the ID, name, CPU DAIs and codecs of each link.
fn links(layout: &Layout, plan: &Plan) -> Vec<String> {
    let lines = plan.links.iter().map(|link| {
        let cpus: Vec<_> = link.cpu_dais.iter().map(|name| name.as_str()).collect();
        let codecs = match &link.codecs {
            Codecs::SoundWire { streams, .. } => {
                let names = streams.iter().map(|&(pcm, cpu)| {
                    let (_, part, dai) = layout.stream(pcm).unwrap();
                    format!(" {} {}@{cpu}", part.prefix, dai.name)
                });
                names.collect()
            }
            Codecs::Other { component, dai } => format!(" {component} {dai}"),
            Codecs::None => String::new(),
        };
        format!("{} {}: {} >{codecs}", link.id, link.name, cpus.join(", "))
    });
    lines.collect()
}

fn omissions(layout: &Layout, plan: &Plan) -> Vec<(String, Reason)> {
    let all = plan.omissions.iter().map(|omission| {
        let (_, part, dai) = layout.stream(omission.pcm).unwrap();
        (format!("{} {}", part.prefix, dai.name), omission.reason)
    });
    all.collect()
}

#[test]
fn amd_gets_the_stock_pins_and_keeps_its_own_microphones() {
    let layout = layout("default");
    let plan = plan(&layout, ACP70);
    assert_eq!(
        links(&layout, &plan),
        [
            "0 SDW0-Playback-SimpleJack: SDW0 Pin0 > sdca0 IT 41@0",
            "1 SDW0-Capture-SimpleJack: SDW0 Pin3 > sdca0 OT 36@0",
            "2 SDW0-Playback-SmartAmp: SDW0 Pin1 > sdca0 IT 21@0",
            "4 SDW0-Capture-SmartMic: SDW0 Pin5 > sdca0 OT 113@0",
            "10 acp-dmic-codec: acp_ps_pdm_dma.0 > dmic-codec.0 dmic-hifi",
        ]
    );
    assert!(plan.components(&layout).unwrap().ends_with(" dmic:10"));

    let alone = Plan::new(&layout, ACP70, true, &|part| part != 1).unwrap();
    assert!(links(&layout, &alone)[3].starts_with("4 acp-dmic-codec"));
    assert_eq!(*alone.parts, [0, 2, 3]);
}

#[test]
fn link_1_of_acp_63_has_one_pin_each_way() {
    let mut table = board("default");
    table[0].adr = Some(Adr(0x0001_30ff_f05d_ca01));
    let layout = Layout::new(&table).unwrap();
    let plan = plan(&layout, ACP63);
    assert_eq!(
        links(&layout, &plan),
        [
            "0 SDW1-Playback-SimpleJack: SDW1 Pin0 > sdca0 IT 41@0",
            "4 SDW1-Capture-SmartMic: SDW1 Pin1 > sdca0 OT 113@0",
        ]
    );
    let lost = ["sdca0 IT 21", "sdca0 OT 36"].map(|name| (name.to_owned(), Reason::NoPin));
    assert_eq!(omissions(&layout, &plan), lost);
}

#[test]
fn intel_gets_the_back_ends_of_sof_sdw() {
    let layout = layout("default");
    let controller = Controller::Intel {
        has_display: true,
        microphones: 2,
        bluetooth_port: Some(2),
    };
    assert_eq!(
        links(&layout, &plan(&layout, controller)),
        [
            "0 SDW0-Playback-SimpleJack: SDW0 Pin2 > sdca0 IT 41@0",
            "1 SDW0-Capture-SimpleJack: SDW0 Pin3 > sdca0 OT 36@0",
            "2 SDW0-Playback-SmartAmp: SDW0 Pin4 > sdca0 IT 21@0",
            "4 SDW0-Capture-SmartMic: SDW0 Pin5 > sdca0 OT 113@0",
            "5 dmic01: DMIC01 Pin > dmic-codec dmic-hifi",
            "6 dmic16k: DMIC16k Pin > dmic-codec dmic-hifi",
            "7 iDisp1: iDisp1 Pin > ehdaudio0D2 intel-hdmi-hifi1",
            "8 iDisp2: iDisp2 Pin > ehdaudio0D2 intel-hdmi-hifi2",
            "9 iDisp3: iDisp3 Pin > ehdaudio0D2 intel-hdmi-hifi3",
            "10 SSP2-BT: SSP2 Pin >",
            "11 Loopback_Virtual: Loopback Virtual Pin >",
        ]
    );
}

/// SOF refuses a topology that names a back end which the card lacks.
#[test]
fn intel_keeps_the_back_end_of_a_part_that_is_left_out() {
    let layout = layout("default");
    let plan = Plan::new(&layout, BARE_DSP, false, &|part| part != 1).unwrap();
    assert_eq!(
        links(&layout, &plan)[2..5],
        [
            "2 SDW0-Playback-SmartAmp: SDW0 Pin4 >",
            "4 SDW0-Capture-SmartMic: SDW0 Pin5 >",
            "5 iDisp1: iDisp1 Pin >",
        ]
    );
}

#[test]
fn without_leave_the_amplifier_has_neither_pcm_nor_controls() {
    let layout = layout("default");
    let plan = Plan::new(&layout, ACP63, false, &|_| true).unwrap();
    assert_eq!(
        plan.streams().map(|(device, _)| device).collect::<Vec<_>>(),
        [0, 1, 4]
    );
    assert_eq!(*plan.parts, [0, 1, 3]);
    assert_eq!(
        omissions(&layout, &plan),
        [("sdca0 IT 21".into(), Reason::Speakers)]
    );
}

#[test]
fn a_stream_with_no_mode_of_the_controller_costs_only_its_own_pcm() {
    let mut layout = layout("default");
    let formats = &mut layout.parts[1].component.dais[0].formats;
    formats.retain(|format| format.width != 16);
    let plan = plan(&layout, ACP63);
    let [(name, reason)] = &omissions(&layout, &plan)[..] else {
        panic!("{:?}", plan.omissions);
    };
    assert_eq!(name, "sdca0 OT 113");
    assert!(reason.to_string().contains("16 bits at 48000 Hz"));
    assert_eq!(plan.links.len(), 3);
}

#[test]
fn the_first_codec_that_is_fitted_gets_the_jack_pcms() {
    let layout = layout("second-codec");
    let both = plan(&layout, ACP70);
    assert!(omissions(&layout, &both).contains(&("sdca1 IT 41".into(), Reason::Taken)));
    let is_second = |part: usize| layout.parts[part].peripheral == 1;
    let second = Plan::new(&layout, ACP70, true, &is_second).unwrap();
    assert!(links(&layout, &second)[0].ends_with("sdca1 IT 41@0"));
    assert!(second.components(&layout).unwrap().contains(" hp:sdca1.1."));
}

#[test]
fn amplifiers_share_a_stream_across_links_only_on_intel() {
    let layout = layout("amplifiers-two-links");
    assert_eq!(
        links(&layout, &plan(&layout, BARE_DSP))[0],
        "2 SDW0-Playback-SmartAmp: SDW0 Pin2, SDW1 Pin2 > sdca0 IT 21@0 sdca1 IT 21@1 \
         sdca2 IT 21@0 sdca3 IT 21@1 sdca4 IT 21@0 sdca5 IT 21@1"
    );
    let amd = Plan::new(&layout, ACP63, true, &|part| part != 0).unwrap();
    assert_eq!(
        links(&layout, &amd),
        ["2 SDW1-Playback-SmartAmp: SDW1 Pin0 > sdca1 IT 21@0 sdca3 IT 21@0 sdca5 IT 21@0"]
    );
    let lost = ["sdca2 IT 21", "sdca4 IT 21"].map(|name| (name.to_owned(), Reason::OtherLink));
    assert_eq!(omissions(&layout, &amd), lost);
    assert_eq!(&*amd.components(&layout).unwrap(), "sdca-card:1 spk:all");
}
