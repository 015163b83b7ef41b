// SPDX-License-Identifier: GPL-2.0

//! The analogue pins of a codec, grouped as its pin configuration says.

pub(crate) mod inputs;
pub(crate) mod outputs;
mod route;
mod socket;

use crate::{Error, Jack};
use hda::{fields::WidgetCaps, graph::Graph, Node, Parameter, Verb, Verbs};
use inputs::Inputs;
use outputs::Outputs;
use socket::Socket;

pub(crate) struct Analogue {
    pub(crate) outputs: Outputs,
    pub(crate) inputs: Inputs,
    beep: Option<Node>,
}

impl Analogue {
    pub(crate) fn new(verbs: &mut dyn Verbs, graph: &Graph) -> Result<Self, Error> {
        let identity = verbs.parameter(Node::ROOT, Parameter::VENDOR_ID)?;
        let outputs = Outputs::new(verbs, graph, identity)?;
        let beep = graph
            .widgets
            .iter()
            .find(|w| w.caps.kind() == WidgetCaps::BEEP);
        Ok(Self {
            inputs: Inputs::new(verbs, graph, identity, outputs.nodes())?,
            outputs,
            beep: beep.map(|widget| widget.node),
        })
    }

    fn sockets(&self) -> impl Iterator<Item = &Socket> {
        self.outputs.sockets().chain(self.inputs.sockets())
    }

    pub(crate) fn jacks(&self) -> impl Iterator<Item = Jack<'_>> {
        self.sockets().map(Socket::jack)
    }

    /// The pins that announce their plugs.
    pub(crate) fn announcers(&self) -> impl Iterator<Item = Node> + '_ {
        let sockets = self.sockets().filter(|s| s.is_sensed() && s.announces);
        sockets.map(|socket| socket.node)
    }

    /// Whether a jack senses its plug but cannot announce it (PIN-8).
    pub(crate) fn has_silent_pin(&self) -> bool {
        self.sockets().any(|s| s.is_sensed() && !s.announces)
    }

    pub(crate) fn look(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.outputs.look(verbs)?;
        self.inputs.look(verbs)
    }

    /// Programs a codec that may have lost everything.
    pub(crate) fn restore(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        // A beep that firmware has left on would sound on every output (COD-9).
        if let Some(beep) = self.beep {
            verbs.set(beep, Verb::SetBeep(0))?;
        }
        self.outputs.restore(verbs)?;
        self.inputs.restore(verbs)
    }
}
