// SPDX-License-Identifier: GPL-2.0

//! Draws the widgets of HD Audio codecs, in Graphviz's language.

use crate::codec::title;
use hda::fields::WidgetCaps;
use model::codec::{names, Description, Widget};
use std::fmt::{self, Write};

/// Keeps a codec's name from being taken for an escape, an entity or the end of the string.
fn quoted(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
}

pub(super) fn document(codecs: &[Description]) -> Result<String, fmt::Error> {
    let mut out =
        String::from("digraph codecs {\n  rankdir=LR\n  node [fontname=sans, style=filled]\n");
    for (number, codec) in codecs.iter().enumerate() {
        writeln!(out, "  subgraph cluster_{number} {{")?;
        writeln!(
            out,
            "    label=\"{}\"\n    fontname=sans",
            quoted(&title(codec))
        )?;
        let feeds = |widget: &Widget| {
            codec
                .widgets
                .iter()
                .any(|w| w.sources.contains(&widget.node))
        };
        let matters = |w: &&Widget| w.is_wired_pin() || !w.sources.is_empty() || feeds(w);
        for widget in codec.widgets.iter().filter(matters) {
            let (node, caps) = (widget.node.0, widget.caps());
            let (shape, text) = match caps.kind() {
                WidgetCaps::PIN => ("box", names::Purpose(widget.config).to_string()),
                WidgetCaps::MIXER | WidgetCaps::SELECTOR => ("hexagon", names::kind(caps).into()),
                _ => ("ellipse", names::kind(caps).into()),
            };
            let is_unwired = caps.kind() == WidgetCaps::PIN && !widget.is_wired_pin();
            let colour = match (is_unwired, caps.digital()) {
                (true, _) => "lightgrey",
                (false, true) => "lightblue",
                (false, false) => "white",
            };
            writeln!(out, "    n{number}_{node} [label=\"{node:#04x}\\n{text}\", shape={shape}, fillcolor={colour}]")?;
            for source in widget
                .sources
                .iter()
                .filter(|&&source| codec.widget(source).is_some())
            {
                writeln!(out, "    n{number}_{} -> n{number}_{node}", source.0)?;
            }
        }
        writeln!(out, "  }}")?;
    }
    Ok(out + "}\n")
}
