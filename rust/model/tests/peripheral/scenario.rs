// SPDX-License-Identifier: GPL-2.0

//! The grammar of commands and scenario files.

use model::scenario::*;
use sdca::{
    address::{EntityId, FunctionNumber},
    units::Micros,
};

fn text(text: &str) -> fallible::String {
    fallible::String::copy(text).unwrap()
}

#[test]
fn commands_parse_with_arguments_and_targets() {
    let cases = [
        ("jack none # out", Action::Jack(Accessory::None)),
        (
            " jack headphone then unknown\r\n",
            Action::Waver(Accessory::Headphone, Accessory::Unknown),
        ),
        (
            "button play release",
            Action::Button(Button::Play, Stroke::Release),
        ),
        ("fault status needs-init", Action::Fault(Fault::Status(5))),
        ("fault detach", Action::Fault(Fault::Detach(None))),
        (
            "fault detach 1.5s",
            Action::Fault(Fault::Detach(Some(Micros(1_500_000)))),
        ),
        (
            "fault identity 0x025D 1809",
            Action::Fault(Fault::Identity(0x25d, 0x711)),
        ),
    ];
    for (line, action) in cases {
        assert_eq!(
            Command::parse(line),
            Ok(Command::Peripheral(Target::default(), action))
        );
    }
    let target = Target {
        peripheral: Some(11),
        function: FunctionNumber::new(2),
        entity: EntityId::new(0x49),
    };
    let command = Command::parse("fault bounce entity=0x49 peripheral=11 function=2");
    assert_eq!(
        command,
        Ok(Command::Peripheral(target, Action::Fault(Fault::Bounce(5))))
    );
    assert!(matches!(
        Command::parse("fault codec reset"),
        Ok(Command::Codec(_))
    ));
}

#[test]
fn every_form_in_the_usage_parses() {
    for form in USAGE
        .lines()
        .filter(|line| !line.ends_with('.') || line.ends_with("..."))
    {
        let required = form.split(" [").next().unwrap();
        let required = required
            .replace("MANUFACTURER PART", "1 2")
            .replace("BYTE...", "1");
        let (start, choices) = required.rsplit_once(' ').unwrap_or(("", &required));
        for choice in choices.split('|') {
            let line = format!("{start} {choice}");
            match Command::parse(&line).expect(&line) {
                Command::Peripheral(_, Action::Fault(f)) => assert!(line.starts_with(f.name())),
                _ => assert!(!line.starts_with("fault")),
            }
        }
    }
}

#[test]
fn a_file_reads_the_same_with_crlf_and_a_byte_order_mark() {
    let file = "# A comment.\nsdca-scenario 1\n\nfault reset # why\nwait 200ms\n\
        set \"FU #1 Switch\" on,off\nplay 1\nexpect sound \"OT 43\"\nexpect log \"a=b\"";
    let windows = format!("\u{feff}{}\r\n", file.replace('\n', "\r\n"));
    for file in [file, &windows] {
        let steps = Scenario::parse(file.as_bytes()).unwrap().steps;
        let expected = [
            StepKind::Hardware(text("fault reset")),
            StepKind::Wait(Micros(200_000)),
            StepKind::Set {
                control: text("FU #1 Switch"),
                value: text("on,off"),
            },
            StepKind::Play { device: Some(1) },
            StepKind::Expect(Expectation::Sound {
                terminal: Some(text("OT 43")),
            }),
            StepKind::Expect(Expectation::Log(text("a=b"))),
        ];
        let expected = (4..).zip(expected).map(|(line, kind)| Step { line, kind });
        assert_eq!(*steps, *expected.collect::<Vec<_>>());
    }
}

#[test]
fn the_line_end_does_not_count_towards_the_longest_line() {
    for end in ["\n", "\r\n"] {
        let file = format!("sdca-scenario 1{end}{:1024}{end}", "stop");
        assert_eq!(Scenario::parse(file.as_bytes()).unwrap().steps.len(), 1);
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let long = format!("sdca-scenario 1\n{}", "x".repeat(1025));
    let large = vec![b'\n'; Scenario::MAX_SIZE + 1];
    let cases: [(&[u8], &str); 13] = [
        (b"", "the file is empty"),
        (&large, "the file is larger than 1 MiB"),
        (b"\xff\xfes\0", "the file is UTF-16"),
        (
            b"jack none",
            "line 1: expected \"sdca-scenario 1\" first, found \"jack\"",
        ),
        (
            b"sdca-scenario 2",
            "line 1: this version of the format needs a newer sdcactl",
        ),
        (
            long.as_bytes(),
            "line 2: the line is longer than 1024 bytes",
        ),
        (b"sdca-scenario 1\n\xc3", "line 2: this is not UTF-8"),
        (
            b"sdca-scenario 1\n\nset \"a",
            "line 3: a quote is not closed",
        ),
        (
            b"sdca-scenario 1\nwait 3601s",
            "line 2: expected a time of up to an hour",
        ),
        (b"sdca-scenario 1\nwiat", "line 2: expected wait, set,"),
        (
            b"sdca-scenario 1\nstop \x1b[2J",
            "line 2: expected the end of the line, found \"\\u{1b}[2J\"",
        ),
        (
            b"sdca-scenario 1\nfault reset function=8",
            "line 2: expected a function from 0 to 7",
        ),
        (
            b"sdca-scenario 1\nfault status 8",
            "line 2: expected newly-attached,",
        ),
    ];
    for (file, message) in cases {
        let error = Scenario::parse(file).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn any_line_is_a_step_or_an_error_on_that_line() {
    let words = "jack fault wait set expect control then stuck detach report spdif # \" \"é\" = \
        function= entity=0x 0x 1 99999999999999999999 4294.967296s .s 1.99999999999s \u{a0} headset";
    let words: Vec<_> = words.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..20_000 {
        let mut file = String::from("sdca-scenario 1\n");
        for _ in 0..random.usize(..5) {
            file += words[random.usize(..words.len())];
            file += [" ", " ", " ", ""][random.usize(..4)];
        }
        match Scenario::parse(file.as_bytes()) {
            Ok(scenario) => assert!(scenario.steps.iter().all(|step| step.line == 2)),
            Err(error) => assert_eq!(error.line, Some(2), "{file}"),
        }
    }
}
