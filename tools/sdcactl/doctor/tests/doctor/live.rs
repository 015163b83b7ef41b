// SPDX-License-Identifier: GPL-2.0

//! Each cause on a running machine, and what looks like it but is harmless.

use crate::tree::{board, firmware_file, Tree, GRAPH, PART, PATH};
use doctor::Examination;

const FAILED: &str = "function 1 (UAJ): ready\nfunction 3 (SmartAmp): failed\n";
const CARDS: &str = "proc/asound/cards";
const OTHER: &str = r"\_SB_.SDW0.PER1";
const RT722: &str = "sdw:0:3:025d:0722:01";

fn with_rt722(status: &str, driver: Option<&str>) -> Tree {
    let tree = Tree::healthy();
    tree.list(OTHER, 0x3_3002_5d07_2201, None);
    tree.add_device(RT722, Some(OTHER), status, driver);
    tree
}

#[test]
fn a_healthy_machine_is_well_whatever_its_log_once_said() {
    let tree = Tree::healthy();
    tree.finds(&[], "No fault found.\n");
    tree.log(&[
        "sof_sdw sof_sdw: ASoC: CODEC DAI x not registered",
        "sdca_rs sdw:0:0:fff0:5dca:01: function 3 (SmartAmp): firmware sdca/fff0/1.bin is not installed",
    ]);
    tree.finds(&[], "No fault found.\n");
}

#[test]
fn a_machine_with_no_sysfs_cannot_be_examined() {
    let folder = tempfile::tempdir().unwrap();
    assert!(Examination::of_machine(folder.path()).is_err());
}

/// The places are those of Linux's `sdca_fdl.c` and of its firmware loader.
#[test]
fn a_firmware_file_is_sought_wherever_the_kernel_would_find_it() {
    let tree = Tree::healthy();
    tree.remove("lib/firmware/sdca/fff0/2.bin");
    tree.finds(&[], "Note: A firmware file is missing");
    tree.write(GRAPH, FAILED);
    tree.finds(
        &["firmware-missing"],
        "missing: /lib/firmware/sdca/fff0/2.bin.",
    );
    let swft = [b"SWFT\x31\0\0\0", &[0; 28][..], &firmware_file(2)].concat();
    for (place, bytes) in [
        (
            "lib/firmware/sdca/fff0/1028/c1a/2.bin",
            &firmware_file(2)[..],
        ),
        ("lib/firmware/updates/7.3.0/sdca/fff0/2.bin.zst", b"packed"),
        ("sys/firmware/acpi/tables/SWFT", &swft),
    ] {
        tree.write(place, bytes);
        tree.finds(&["function-failed"], "3 (amplifier)");
        tree.remove(place);
    }
    tree.write("lib/firmware/sdca/fff0/2.bin", &firmware_file(2)[..12]);
    tree.finds(
        &["firmware-missing"],
        "damaged: /lib/firmware/sdca/fff0/2.bin",
    );
}

#[test]
fn under_a_vendors_driver_the_log_names_the_file() {
    let tree = Tree::healthy();
    tree.remove("lib/firmware");
    tree.remove(GRAPH);
    tree.add_device(PART, Some(PATH), "Attached", Some("rt1320-sdca"));
    tree.finds(&[], "No fault found.\n");
    tree.log(&[&format!(
        "rt1320-sdca {PART}: Direct firmware load for realtek/a.bin failed with error -2"
    )]);
    tree.finds(&["firmware-missing"], "/lib/firmware/realtek/a.bin");
    tree.write("lib/firmware/realtek/a.bin.xz", "");
    tree.finds(&[], "");
}

#[test]
fn a_part_that_does_not_answer_comes_before_the_card_that_waits_for_it() {
    assert!(Tree::healthy().examine().override_table().is_err());
    let tree = with_rt722("UNATTACHED", Some("rt722-sdca"));
    tree.write(CARDS, "--- no soundcards ---\n");
    let examination = tree.examine();
    crate::assert_finds(&examination, &["not-fitted", "card-waits"], OTHER);
    let text = examination.diagnose().to_string();
    assert!(
        text.contains("waits for part 025d:0722 on link 3."),
        "{text}"
    );
    let table = examination.override_table().unwrap();
    let has = |name: &[u8]| table.bytes().windows(4).any(|word| word == name);
    assert!(has(b"PER1") && !has(b"PER0"));
}

#[test]
fn another_chip_in_its_place_is_not_an_empty_place() {
    let tree = with_rt722("UNATTACHED", Some("rt722-sdca"));
    tree.add_device("sdw:0:3:025d:0711:01:0", None, "Attached", None);
    tree.finds(&["wrong-part"], "025d:0711 on link 3 answers");
}

#[test]
fn a_part_with_no_driver_gets_the_step_that_fits() {
    let tree = with_rt722("Attached", None);
    tree.finds(&["no-driver"], "a kernel that has snd-soc-rt722-sdca");
    let aliases =
        "alias sdw:m025Dp0722v03c00* other\nalias sdw:m025Dp0722v*c01* snd_soc_rt722_sdca\n";
    tree.write("lib/modules/7.3.0/modules.alias", aliases);
    tree.finds(&["no-driver"], "Run `sudo modprobe snd_soc_rt722_sdca`");
    tree.write("etc/modprobe.d/old.conf", "blacklist snd-soc-rt722-sdca\n");
    tree.finds(&["no-driver"], "is blacklisted");
    tree.log(&[&format!(
        "rt722-sdca {RT722}: probe with driver rt722-sdca failed with error -5"
    )]);
    tree.finds(&["no-driver"], "failed to start");
}

#[test]
fn each_reason_for_no_card_is_told_apart() {
    let tree = Tree::healthy();
    tree.write(
        CARDS,
        " 0 [Generic        ]: HDA-Intel - HD-Audio Generic\n",
    );
    tree.write("sys/kernel/debug/asoc/components", "snd-soc-dummy\n");
    tree.finds(&["card-waits"], "has registered no component");
    tree.write(
        "sys/kernel/debug/asoc/components",
        format!("snd_soc_sdca.UAJ.{PART}.1\n"),
    );
    tree.bind("sys/bus/platform/devices/sof_sdw", None);
    tree.finds(&["no-card"], "modprobe platform:sof_sdw");
    tree.remove("sys/bus/platform/devices/sof_sdw");
    tree.finds(&["unknown-part"], "(fff0:5dca)");
    tree.remove("sys/bus/soundwire");
    tree.finds(&["no-controller"], "has started the SoundWire controller");
    tree.write(
        "proc/asound/pcm",
        "00-00: ALC256 Analog : ALC256 Analog : playback 1\n",
    );
    tree.finds(&[], "plays through HD Audio");
}

#[test]
fn an_unusable_function_matters_only_to_a_class_driver() {
    let tree = Tree::healthy();
    tree.write(
        "sys/firmware/acpi/tables/SSDT2",
        board("quirks/bad-neighbours"),
    );
    let (name, path) = ("sdw:0:2:fff0:0006:01", r"\_SB_.SDW0.BADN");
    tree.list(path, 0x2_30ff_f000_0601, None);
    tree.add_device(name, Some(path), "Attached", Some("sdca_class"));
    tree.finds(&["function-unusable"; 4], "BADN.DANG");
    tree.add_device(name, Some(path), "Attached", Some("vendor"));
    tree.finds(&[], "Note: The firmware's description");
}

#[test]
fn the_c_drivers_failed_function_is_quoted() {
    let tree = Tree::healthy();
    tree.add_device(PART, Some(PATH), "Attached", Some("sdca_class"));
    tree.bind(
        &format!("sys/bus/soundwire/devices/{PART}/snd_soc_sdca.UAJ.0"),
        Some("f"),
    );
    tree.bind(
        &format!("sys/bus/soundwire/devices/{PART}/snd_soc_sdca.SmartAmp.1"),
        None,
    );
    tree.log(&["snd_soc_sdca_class_function snd_soc_sdca.SmartAmp.1: too many FDL requests"]);
    tree.finds(&["function-failed"], "too many FDL requests");
}

#[test]
fn what_is_switched_off_counts_unless_something_stands_in_for_it() {
    let tree = Tree::healthy();
    tree.list(OTHER, 0x3_3002_5d07_2201, Some(0));
    tree.finds(&[], "Note: Part 025d:0722 on link 3 is switched off");
    tree.list(&format!("{PATH}.SPKR"), 3, Some(0));
    tree.finds(&["switched-off"], "3 (amplifier)");

    let tree = Tree::healthy();
    tree.remove("sys/bus/soundwire");
    tree.remove("sys/bus/platform");
    tree.remove(CARDS);
    tree.list(r"\_SB_.SDW0", 0x4000_0000, Some(0));
    tree.finds(&["switched-off"], r"The _STA of \_SB_.SDW0 says");
}

#[test]
fn a_profile_must_exist_and_open() {
    let tree = Tree::healthy();
    tree.program("alsaucm", "echo could not open rt722.conf >&2; exit 1");
    tree.finds(&["no-profile"], "could not open rt722.conf");
    tree.remove("usr/share/alsa");
    tree.finds(&["no-profile"], "conf.d/sof-soundwire/sof-soundwire.conf");
}

#[test]
fn only_the_output_in_use_counts_as_muted() {
    let tree = Tree::healthy();
    let (speakers, headphones) = ("x FU 21 Channel Switch", "x FU 41 Channel Switch");
    let jack = "x OT 43 Headphone Jack";
    for (controls, culprit) in [
        (
            [(speakers, "on,off"), (headphones, "off,off"), (jack, "off")],
            None,
        ),
        (
            [(speakers, "off,off"), (headphones, "on,on"), (jack, "on")],
            None,
        ),
        (
            [(speakers, "off,off"), (headphones, "on,on"), (jack, "off")],
            Some(speakers),
        ),
        (
            [(speakers, "on,on"), (headphones, "off,off"), (jack, "on")],
            Some(headphones),
        ),
        (
            [
                (speakers, "on,on"),
                ("x FU 21 Channel Volume", "0,0"),
                (jack, "off"),
            ],
            Some("Volume\" is at its lowest"),
        ),
    ] {
        tree.set_controls(&controls);
        tree.finds(culprit.map(|_| "muted").as_slice(), culprit.unwrap_or(""));
    }
}

#[test]
fn what_cannot_be_read_is_named_and_the_rest_is_examined() {
    let tree = with_rt722("Attached", None);
    for path in ["sys/firmware", "sys/kernel", "dev/kmsg", "usr/bin/amixer"] {
        tree.remove(path);
    }
    for words in ["the ACPI tables", "debugfs", "the kernel log", "alsa-utils"] {
        tree.finds(&["no-driver"], words);
    }
}
