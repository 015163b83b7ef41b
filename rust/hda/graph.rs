// SPDX-License-Identifier: GPL-2.0

//! The widgets of an audio function group, as the codec describes them.
//!
//! A codec may say anything. Node numbers stop at 127 and connection lists at 255 entries, and a
//! search visits each widget once, so no answer can make the walk run long.

use crate::fields::{
    ConfigDefault, ConnectionCount, GroupType, NodeRange, PcmCaps, PinCaps, WidgetCaps,
};
use crate::{Error, Node, Parameter, Verb, Verbs};
use fallible::Vec;

/// Set Connection Select has eight bits for an index.
const MAX_CONNECTIONS: usize = 255;

/// A node of the group.
pub struct Widget {
    /// Its number.
    pub node: Node,
    /// What it is and has.
    pub caps: WidgetCaps,
    /// The widgets that can feed this one.
    pub sources: Vec<Node>,
    /// What it has as a pin, if it is one.
    pub pin: Option<Pin>,
}

/// What a pin has beyond any widget.
#[derive(Clone, Copy)]
pub struct Pin {
    /// What it can do.
    pub caps: PinCaps,
    /// What it is wired to.
    pub config: ConfigDefault,
}

impl Pin {
    /// Whether it leads anywhere.
    #[inline]
    pub fn is_wired(self) -> bool {
        self.config.connectivity() != ConfigDefault::UNCONNECTED
    }

    /// Whether it is for HDMI or DisplayPort, given that it is digital (HDMI-1).
    #[inline]
    pub fn is_display(self) -> bool {
        self.caps.hdmi() || self.caps.display_port()
    }
}

/// A widget on a route, with the index of the source that the route continues to.
pub type Step<'a> = (&'a Widget, u8);

/// An audio function group.
pub struct Graph {
    /// Its node.
    pub group: Node,
    /// Its widgets, in the order of their nodes.
    pub widgets: Vec<Widget>,
}

impl Graph {
    /// Asks the codec about the audio function `group`.
    pub fn read(verbs: &mut dyn Verbs, group: Node) -> Result<Self, Error> {
        if GroupType(verbs.parameter(group, Parameter::GROUP_TYPE)?).kind() != GroupType::AUDIO {
            return Err(Error::Malformed(group, "is not an audio function"));
        }
        let nodes = children(verbs, group)?;
        let widgets = Vec::try_collect(nodes.map(|node| Widget::read(verbs, node)))?;
        Ok(Self { group, widgets })
    }

    /// Whether the group has analogue or display paths, which a reset or D3 would stop (CTL-4).
    pub(crate) fn is_shared(&self) -> bool {
        self.widgets.iter().any(|widget| match widget.pin {
            Some(pin) => widget.caps.digital() && pin.is_wired() && pin.is_display(),
            None => widget.caps.kind() <= WidgetCaps::INPUT && !widget.caps.digital(),
        })
    }

    /// Returns the formats of a converter (DIG-8).
    pub fn formats(&self, verbs: &mut dyn Verbs, converter: &Widget) -> Result<PcmCaps, Error> {
        let mut formats = PcmCaps(0);
        if converter.caps.own_formats() {
            formats = PcmCaps(verbs.parameter(converter.node, Parameter::PCM_CAPS)?);
        }
        if formats.is_blank() {
            formats = PcmCaps(verbs.parameter(self.group, Parameter::PCM_CAPS)?);
        }
        Ok(formats)
    }

    /// Returns the widget at `node`.
    #[inline]
    pub fn widget(&self, node: Node) -> Option<&Widget> {
        let first = self.widgets.first()?.node;
        self.widgets.get(usize::from(node.0.checked_sub(first.0)?))
    }

    /// Finds the shortest route upstream from `sink`, through mixers and selectors that are not
    /// among the bits of `taken`, to a widget that is `wanted`. That widget comes first in the
    /// route, and `sink` last.
    pub fn route<'a>(
        &'a self,
        sink: &'a Widget,
        taken: u128,
        wanted: &dyn Fn(&Widget) -> bool,
    ) -> Result<Option<Vec<Step<'a>>>, Error> {
        // Each widget found, with the entry here of the one it feeds, and its index in that one.
        let mut found: Vec<(&Widget, Option<(usize, u8)>)> = Vec::collect([(sink, None)])?;
        let bit = |node: Node| 1u128 << (node.0 & Node::LAST.0);
        let mut seen = bit(sink.node) | taken;
        let mut next = 0;
        while let Some(&(widget, mut feeds)) = found.get(next) {
            if wanted(widget) {
                let mut route = Vec::collect([(widget, 0)])?;
                while let Some((entry, index)) = feeds {
                    let Some(&(fed, further)) = found.get(entry) else {
                        return Ok(None);
                    };
                    route.push((fed, index))?;
                    feeds = further;
                }
                return Ok(Some(route));
            }
            if next == 0 || matches!(widget.caps.kind(), WidgetCaps::MIXER | WidgetCaps::SELECTOR) {
                for (index, &node) in (0..=u8::MAX).zip(&widget.sources) {
                    let Some(source) = self.widget(node) else {
                        continue;
                    };
                    if seen & bit(node) == 0 {
                        seen |= bit(node);
                        found.push((source, Some((next, index))))?;
                    }
                }
            }
            next = next.saturating_add(1);
        }
        Ok(None)
    }
}

impl Widget {
    fn read(verbs: &mut dyn Verbs, node: Node) -> Result<Self, Error> {
        let caps = WidgetCaps(verbs.parameter(node, Parameter::WIDGET_CAPS)?);
        let mut widget = Self {
            node,
            caps,
            sources: Vec::new(),
            pin: None,
        };
        if caps.connections() {
            widget.read_sources(verbs)?;
        }
        if caps.kind() == WidgetCaps::PIN {
            widget.pin = Some(Pin {
                caps: PinCaps(verbs.parameter(node, Parameter::PIN_CAPS)?),
                config: ConfigDefault(verbs.get(node, Verb::GetConfig)?),
            });
        }
        Ok(widget)
    }

    fn read_sources(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        let malformed = |what| Err(Error::Malformed(self.node, what));
        let list = ConnectionCount(verbs.parameter(self.node, Parameter::CONNECTIONS)?);
        let bits: u8 = if list.long() { 16 } else { 8 };
        // An entry with its top bit set ends a range that the entry before it begins.
        let range_flag = 1u32 << (bits - 1);
        let mut response = 0;
        for entry in 0..list.count() {
            if entry % (32 / bits) == 0 {
                response = verbs.get(self.node, Verb::GetConnections(entry))?;
            }
            let last = response & (range_flag - 1);
            if last > Node::LAST.0.into() {
                return malformed("is connected to a node past 0x7f");
            }
            let last = last as u8;
            let first = match self.sources.last() {
                _ if response & range_flag == 0 => last,
                Some(before) if before.0 < last => before.0 + 1,
                _ => return malformed("has a connection range that does not rise"),
            };
            self.sources.extend((first..=last).map(Node))?;
            if self.sources.len() > MAX_CONNECTIONS {
                return malformed("has more than 255 connections");
            }
            response >>= bits;
        }
        Ok(())
    }
}

fn children(verbs: &mut dyn Verbs, parent: Node) -> Result<impl Iterator<Item = Node>, Error> {
    let range = NodeRange(verbs.parameter(parent, Parameter::NODES)?);
    match range.first().checked_add(range.count()) {
        Some(end) if range.first() > parent.0 && end - 1 <= Node::LAST.0 => {
            Ok((range.first()..end).map(Node))
        }
        _ => Err(Error::Malformed(parent, "lists nodes that cannot exist")),
    }
}
