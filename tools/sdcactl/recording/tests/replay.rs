// SPDX-License-Identifier: GPL-2.0

//! Replays a recording that follows the rules, and the same with one deviation at a time.

use recording::{replay, write_part_file, Recording, Report};
use sdca::graph::Peripheral;
use std::sync::LazyLock;

const LAWFUL: &str = include_str!("../../../../tests/fixtures/recording.txt");
const POWERED: &str = "0.900000 0 1 read 0x40481000 1 ok 00";
const ABSENT: &str = "0.001000 0 1 read 0x2f00 1 ignored";

static BOARD: LazyLock<Vec<Peripheral>> =
    LazyLock::new(|| firmware::load("../../boards/default.asl").unwrap());

fn edited(old: &str, new: &str) -> String {
    assert!(LAWFUL.contains(old), "{old}");
    LAWFUL.replace(old, new)
}

fn report(text: &str, part: Option<&str>) -> Report {
    let recording = Recording::parse(text.as_bytes()).unwrap();
    let parts = part.map(|text| model::part::parse(text.as_bytes()).unwrap());
    let part = parts.as_ref().map(|parts| &parts[0]);
    replay(&recording, recording.peripherals[0], &BOARD[0], part).unwrap()
}

fn differences(text: &str) -> Vec<String> {
    let all = report(text, None).differences.into_iter();
    all.map(|d| format!("{:#x} {} {}", d.address, d.chip, d.model))
        .collect()
}

/// Returns the lines that a recording adds to a part file, which must explain all of it.
fn learnt(text: &str, parts: &str) -> Vec<String> {
    let recording = Recording::parse(text.as_bytes()).unwrap();
    let file = write_part_file(&recording, recording.peripherals[0], &BOARD[0], parts).unwrap();
    assert_eq!(report(text, Some(&file)).count(), 0, "{file}");
    let lines = file.lines().skip(2);
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(Into::into).collect()
}

#[test]
fn a_chip_that_follows_the_rules_has_no_difference() {
    let report = report(LAWFUL, None);
    assert_eq!(
        report.to_string(),
        "part fff0:5dca on link 0: no difference in 16 messages\n"
    );
}

#[test]
fn each_deviation_is_the_one_difference_and_becomes_one_assumption() {
    for (old, new, difference, assumption) in [
        (
            POWERED,
            "0.900000 0 1 read 0x40481000 1 ok 03",
            "0x40481000 0x03 0x00",
            "no-actual-ps",
        ),
        (
            "0x41082098 1 ok 00",
            "0x41082098 1 ignored",
            "0x41082098 ignored 0x00",
            "upper-bytes-ignored",
        ),
        (
            "0x41082098 1 ok 00",
            "0x41082098 1 ok 02",
            "0x41082098 0x02 0x00",
            "upper-bytes-repeat",
        ),
        (
            "read 0x41080080 1 ok 01",
            "read 0x41080080 1 ok 00",
            "0x41080080 0x00 0x01",
            "set-owner-selector",
        ),
    ] {
        let text = edited(old, new);
        assert_eq!(differences(&text), [difference]);
        assert_eq!(learnt(&text, ""), [format!("assume {assumption}")]);
    }
}

#[test]
fn a_chip_may_be_two_seconds_sooner_or_later_than_the_model() {
    let early = edited(POWERED, "0.200001 0 1 read 0x40481000 1 ok 00");
    assert_eq!(differences(&early), [""; 0]);
    let unpowered = edited(POWERED, "0.900000 0 1 read 0x40481000 1 ok 03");
    let powered_at = |time| format!("{unpowered}{time} 0 1 read 0x40481000 1 ok 00\n");
    let late = report(&powered_at("2.800000"), None);
    assert_eq!((late.count(), late.late[0].delay), (0, 1_900_000));
    assert_eq!(differences(&powered_at("3.000000")).len(), 1);
}

#[test]
fn what_a_driver_may_have_left_is_set_apart_but_a_status_is_not() {
    let text = edited(
        ABSENT,
        "0.001000 0 1 read 0x4d 1 ok 03\n0.002000 0 1 read 0x41 1 ok 07",
    );
    assert_eq!(differences(&text), ["0x41 0x07 0x00"]);
    let used = text.replace("fresh", "used");
    let used = used.replace("0x40481000 1 ok 03", "0x40481000 1 ok 01");
    assert_eq!(differences(&used), ["0x40481000 0x01 0x03"]);
    assert_eq!(report(&used, None).left_over[0].address, 0x41);
}

#[test]
fn unknown_registers_join_the_part_file_that_there_is() {
    let text = edited(
        ABSENT,
        "0.001000 0 1 read 0x2f00 2 ok 00 09\n\
         0.002000 0 1 read 0x6100008 1 ok 34\n\
         0.003000 0 1 read 0x6102008 1 ok 12\n\
         0.004000 0 1 write 0x6102008 1 ok 56\n\
         0.005000 0 1 write 0x6100008 1 ok 78\n\
         0.006000 0 1 read 0x6100008 1 ok 78\n\
         0.007000 0 1 read 0x40401f88 1 ok 05",
    );
    let parts =
        "sdca-part 1\npart 1 1\nbytes 0x2000\nsdca-part 1\npart 0xfff0 0x5dca\nbytes 0x3000\n";
    assert_eq!(
        learnt(&text, parts),
        [
            "bytes 0x3000",
            "bytes 0x2f00 0x2f01",
            "words 0x6100008",
            "reset 0x2f01 0x9",
            "reset 0x6100008 0x1234",
            "control 1.0x3f.0x01.0 0x5"
        ]
    );
}

#[test]
fn a_recording_reads_back_as_it_was_written() {
    let recording = Recording::parse(LAWFUL.as_bytes()).unwrap();
    let lines = LAWFUL.lines();
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    assert_eq!(
        recording.to_string(),
        Vec::from_iter(lines).join("\n") + "\n"
    );
}

#[test]
fn an_error_names_its_line_and_its_cause() {
    let long = "0.001000 0 1 read 0x2f00 65535 ignored\n".repeat(257);
    for (old, new, error) in [
        (
            "recording 1",
            "recording 2",
            "line 5: this version of the format needs a newer sdcactl",
        ),
        (
            "1 fresh",
            "12 fresh",
            "line 6: expected a device number from 1 to 11",
        ),
        (
            ABSENT,
            "0.000001 0 1 read 0x2f00 1 ignored",
            "line 14: the time goes back",
        ),
        (
            ABSENT,
            "0.001000 0 1 read 0x2f00 2 ok 00",
            "line 14: expected a byte, such as 3f",
        ),
        (
            ABSENT,
            "0.001000 0 1 read 0x2f00 1 ignored 00",
            "line 14: expected the end of the line",
        ),
        (ABSENT, &long, "line 270: the messages may move 16 MiB"),
    ] {
        let refusal = Recording::parse(edited(old, new).as_bytes()).unwrap_err();
        assert_eq!(format!("{refusal:#}"), error);
    }
}
