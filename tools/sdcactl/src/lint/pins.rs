// SPDX-License-Identifier: GPL-2.0

//! Checks the configuration defaults of an HD Audio codec's wired pins (PIN-9).

use super::{report, Code};
use crate::codec::title;
use hda::fields::ConfigDefault;
use model::codec::{names, Description, Widget};
use sdca::disco::Severity;
use serde_json::{json, Value};
use std::fmt::{self, Write};

const fn warning(name: &'static str, effect: &'static str, fix: &'static str) -> Code {
    Code {
        name,
        severity: Severity::Warning,
        effect,
        fix,
    }
}

const ASSOCIATION: Code = warning(
    "pin-association",
    "Association 0 is reserved, so a driver ranks the pin last or leaves it out.",
    "Give the pin an association from 1 to 15.",
);
const REPEATED: Code = warning(
    "pin-repeated-sequence",
    "A driver cannot tell which of the pins has which channels.",
    "Give each pin of an association its own sequence.",
);
const LONE: Code = warning(
    "pin-lone-sequence",
    "A driver may take the pin for part of an endpoint whose other pins are missing.",
    "Give a pin that is alone in its association sequence 0.",
);
const SURROUND: Code = warning(
    "pin-surround",
    "Channels may come out of the wrong jacks.",
    "Use sequence 0 for front, 1 for centre and LFE, 2 for back and 4 for side.",
);
const CONNECTIVITY: Code = warning(
    "pin-connectivity",
    "A driver cannot switch between the jack and the built-in device.",
    "Describe the pin as one or the other.",
);
const COLOUR: Code = warning(
    "pin-colour",
    "A user cannot be told which jack to use.",
    "Give the jacks the colours that they have.",
);
const DETECTION: Code = warning(
    "pin-no-detection",
    "Plugging in does not switch to the jack.",
    "Clear bit 8 of the configuration default if the jack has a switch.",
);
const DIRECTION: Code = warning(
    "pin-direction",
    "The device cannot work on this pin.",
    "Correct the device, or mark the pin as not wired.",
);

pub(super) const CODES: [Code; 8] = [
    ASSOCIATION,
    REPEATED,
    LONE,
    SURROUND,
    CONNECTIVITY,
    COLOUR,
    DETECTION,
    DIRECTION,
];

/// The connectivity of a pin with both a jack and a built-in device.
const BOTH: u8 = 3;
/// The connector of 3.5 mm.
const MINI_JACK: u8 = 1;
/// The association in which each pin is an endpoint, and the sequence that shares the front pair.
const LAST: u8 = 15;

fn is_jack(pin: &Widget) -> bool {
    matches!(pin.config.connectivity(), 0 | BOTH)
}

/// Whether two pins make one endpoint (PIN-1).
fn are_associated(a: &Widget, b: &Widget) -> bool {
    let association = a.config.association();
    association == b.config.association() && (1..LAST).contains(&association)
}

fn look_alike(a: &Widget, b: &Widget) -> bool {
    let has_colour = !matches!(a.config.colour(), 0 | 0xf);
    let together = a.config.location() == b.config.location();
    // The analogue and the digital half of a combined jack are one jack.
    let combined = [a, b]
        .iter()
        .all(|pin| pin.config.connector() == ConfigDefault::COMBINED);
    let halves = combined && together && a.caps().digital() != b.caps().digital();
    let same = has_colour && a.config.colour() == b.config.colour();
    same && is_jack(a) && is_jack(b) && !halves && (together || are_associated(a, b))
}

/// Whether the sequences of an analogue output's pins name a set of speakers (PIN-4).
fn is_surround(endpoint: &[&Widget]) -> bool {
    let mut pairs = Vec::from_iter(endpoint.iter().map(|pin| pin.config.sequence()));
    pairs.retain(|&sequence| sequence != LAST);
    pairs.sort_unstable();
    pairs.dedup();
    matches!(
        pairs[..],
        [] | [_] | [0, 1 | 2 | 4] | [0, 1, 2 | 4] | [0, 1, 2, 4]
    )
}

/// Returns what is wrong with one of `pins`. What concerns several is told of the later or the first.
fn check(pin: &Widget, pins: &[&Widget]) -> Vec<(Code, String)> {
    let (config, caps, mut found) = (pin.config, pin.pin_caps(), Vec::new());
    let (association, sequence) = (config.association(), config.sequence());
    let endpoint = Vec::from_iter(
        pins.iter()
            .copied()
            .filter(|other| are_associated(pin, other)),
    );
    let earlier = || pins.iter().filter(|other| other.node < pin.node);
    let is_analogue = !pin.caps().digital();
    let mut report = |code, wrong: bool, message: fmt::Arguments<'_>| {
        found.extend(wrong.then(|| (code, message.to_string())));
    };

    report(
        ASSOCIATION,
        association == 0,
        format_args!("the association is 0"),
    );
    if let Some(twin) =
        earlier().find(|o| are_associated(pin, o) && o.config.sequence() == sequence)
    {
        report(
            REPEATED,
            true,
            format_args!("{} has sequence {sequence} too", twin.node),
        );
    }
    let alone = endpoint.len() == 1 && sequence != 0;
    report(
        LONE,
        alone,
        format_args!("it is alone in association {association}, with sequence {sequence}"),
    );
    let leads = endpoint.first().is_some_and(|first| first.node == pin.node);
    let sequences = Vec::from_iter(endpoint.iter().map(|pin| pin.config.sequence()));
    let is_odd = leads && is_analogue && config.device() <= 2 && !is_surround(&endpoint);
    report(
        SURROUND,
        is_odd,
        format_args!("association {association} has sequences {sequences:?}"),
    );
    let is_both = config.connectivity() == BOTH;
    report(
        CONNECTIVITY,
        is_both,
        format_args!("it is both a jack and a built-in device"),
    );
    if let Some(twin) = earlier().find(|other| look_alike(pin, other)) {
        let colour = names::colour(config).to_lowercase();
        report(COLOUR, true, format_args!("{} is {colour} too", twin.node));
    }
    // PIN-8.
    let senses = caps.presence() && !config.no_detection();
    let is_mini_jack = is_analogue && is_jack(pin) && config.connector() == MINI_JACK;
    report(
        DETECTION,
        is_mini_jack && !senses,
        format_args!("the jack cannot be sensed"),
    );
    match config.device() {
        0..=2 | 4 | 5 => report(
            DIRECTION,
            !caps.output(),
            format_args!("the pin is no output"),
        ),
        3 | 8..=0xa | 0xc | 0xd => report(
            DIRECTION,
            !caps.input(),
            format_args!("the pin is no input"),
        ),
        _ => {}
    }
    found
}

/// Returns the findings of a codec in the order of [`CODES`], each with its pin.
fn findings(codec: &Description) -> Vec<(Code, &Widget, String)> {
    let pins = Vec::from_iter(codec.widgets.iter().filter(|widget| widget.is_wired_pin()));
    let of_pin = |&pin| {
        check(pin, &pins)
            .into_iter()
            .map(move |(code, text)| (code, pin, text))
    };
    let mut found = Vec::from_iter(pins.iter().flat_map(of_pin));
    found.sort_by_key(|finding| CODES.iter().position(|&code| code == finding.0));
    found
}

pub(super) fn text(codecs: &[Description]) -> Result<String, fmt::Error> {
    let (mut out, mut warnings) = (String::new(), 0);
    for codec in codecs {
        writeln!(out, "{}\n", title(codec))?;
        for alike in findings(codec).chunk_by(|a, b| a.0 == b.0) {
            report::explain(&mut out, alike[0].0)?;
            for (_, pin, message) in alike {
                writeln!(
                    out,
                    "  - {}, {}: {message}",
                    pin.node,
                    names::Purpose(pin.config)
                )?;
            }
            writeln!(out)?;
            warnings += alike.len();
        }
    }
    writeln!(out, "errors: 0, warnings: {warnings}, notes: 0")?;
    Ok(out)
}

pub(super) fn json(codecs: &[Description]) -> Value {
    let findings = Vec::from_iter(codecs.iter().flat_map(|codec| {
        findings(codec).into_iter().map(|(code, pin, message)| {
            json!({
                "code": code.name,
                "severity": code.severity.name(),
                "codec": codec.address,
                "node": pin.node.0,
                "message": message,
                "effect": code.effect,
                "fix": code.fix,
            })
        })
    }));
    json!({ "errors": 0, "warnings": findings.len(), "notes": 0, "findings": findings })
}
