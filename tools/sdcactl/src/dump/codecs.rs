// SPDX-License-Identifier: GPL-2.0

//! Lists HD Audio codecs.

use crate::codec::title;
use hda::{fields::WidgetCaps, Direction, Width};
use model::codec::{names, Description, Widget};
use serde_json::{json, Value};
use std::fmt::{self, Write};

const RATES: [u32; 11] = [
    8_000, 11_025, 16_000, 22_050, 32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000,
];

/// The widths and the rates of a converter.
fn formats(codec: &Description, widget: &Widget) -> Option<(Vec<u32>, Vec<u32>)> {
    let formats = codec.formats(widget);
    let widths = Width::ALL
        .into_iter()
        .filter(|&width| formats.has_width(width));
    let rates = RATES.into_iter().filter(|&rate| formats.has_rate(rate));
    (widget.caps().kind() <= WidgetCaps::INPUT)
        .then(|| (widths.map(Width::bits).collect(), rates.collect()))
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(" ")
}

pub(super) fn text(codecs: &[Description], brief: bool) -> Result<String, fmt::Error> {
    let mut out = String::new();
    for codec in codecs {
        let Description {
            vendor,
            subsystem,
            revision,
            ..
        } = codec;
        writeln!(out, "{}", title(codec))?;
        writeln!(
            out,
            "  ID {vendor:#010x}, subsystem {subsystem:#010x}, revision {revision:#x}"
        )?;
        for (direction, name) in Direction::ALL.into_iter().zip(["output", "input"]) {
            match codec.spdif_pin(direction) {
                Some(pin) => writeln!(out, "  S/PDIF {name}: {}", pin.node)?,
                None => writeln!(out, "  S/PDIF {name}: none")?,
            }
        }
        for widget in codec.widgets.iter().filter(|_| !brief) {
            let (caps, config) = (widget.caps(), widget.config);
            let digital = if caps.digital() { ", digital" } else { "" };
            write!(
                out,
                "  {:#04x} {}{digital}",
                widget.node.0,
                names::kind(caps)
            )?;
            if let Some((widths, rates)) = formats(codec, widget) {
                write!(out, "; {} bits; {} Hz", list(widths), list(rates))?;
            }
            if caps.kind() == WidgetCaps::PIN {
                let (connector, colour) = (names::connector(config), names::colour(config));
                let (association, sequence) = (config.association(), config.sequence());
                write!(out, "; {}, {connector}, {colour}", names::Purpose(config))?;
                write!(out, "; association {association}, sequence {sequence}")?;
            }
            if !widget.sources.is_empty() {
                let sources = widget.sources.iter().map(|node| format!("{:#04x}", node.0));
                write!(out, "; from {}", list(sources))?;
            }
            writeln!(out)?;
        }
    }
    Ok(out)
}

pub(super) fn json(codecs: &[Description]) -> Value {
    let codec = |codec: &Description| {
        let widget = |widget: &Widget| {
            let (caps, config) = (widget.caps(), widget.config);
            json!({
                "node": widget.node.0,
                "kind": names::kind(caps),
                "capabilities": caps.0,
                "digital": caps.digital(),
                "formats": formats(codec, widget).map(|(bits, rates)| json!({ "bits": bits, "rates": rates })),
                "pin": (caps.kind() == WidgetCaps::PIN).then(|| json!({
                    "capabilities": widget.pin_caps().0,
                    "configuration": config.0,
                    "purpose": names::Purpose(config).to_string(),
                })),
                "sources": Value::from_iter(widget.sources.iter().map(|node| node.0)),
            })
        };
        let pin = |direction| codec.spdif_pin(direction).map(|pin| pin.node.0);
        json!({
            "name": codec.name.as_str(),
            "address": codec.address,
            "vendor_id": codec.vendor,
            "subsystem_id": codec.subsystem,
            "revision_id": codec.revision,
            "spdif_output": pin(Direction::Output),
            "spdif_input": pin(Direction::Input),
            "widgets": Value::from_iter(codec.widgets.iter().map(widget)),
        })
    };
    json!({ "codecs": Value::from_iter(codecs.iter().map(codec)) })
}
