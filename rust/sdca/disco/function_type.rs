// SPDX-License-Identifier: GPL-2.0

//! Settles a function's type.
//!
//! The drafts and SDCA 1.0 give the same numbers to different types, and a table's revision does
//! not say which numbering it uses. The entities do.

use super::{property::Prop, view::View};
use crate::{
    graph::{EntityKind, FunctionType, Graph},
    spec::{entity0, FunctionKind},
};

/// The first interface revision with the numbering of SDCA 1.0.
const RENUMBERED: u32 = 0x0801;

/// What a function has to be heard or handled through.
#[derive(Default)]
struct Evidence {
    jack: bool,
    speaker: bool,
    microphone: bool,
    buttons: bool,
    terminals: bool,
}

impl Evidence {
    fn gather(graph: &Graph) -> Self {
        let mut found = Self::default();
        for entity in graph.entities() {
            found.buttons |= matches!(entity.kind, EntityKind::Hide(_));
            if let Some(terminal) = entity.terminal() {
                let is_input = matches!(entity.kind, EntityKind::It(_));
                found.terminals = true;
                found.jack |= terminal.terminal_type.is_jack();
                found.speaker |= !is_input && terminal.terminal_type.is_speaker();
                found.microphone |= is_input && terminal.terminal_type.is_microphone();
            }
        }
        found
    }

    fn supports(&self, function_type: FunctionType) -> bool {
        match function_type.kind() {
            FunctionKind::Jack => self.jack,
            FunctionKind::Amplifier => self.speaker,
            FunctionKind::Microphone => self.microphone,
            FunctionKind::Hid => self.buttons && !self.terminals,
            FunctionKind::Other => {
                function_type != FunctionType::SpeakerMic || (self.speaker && self.microphone)
            }
        }
    }

    fn suggests(&self) -> Option<FunctionType> {
        use FunctionType::{Hid, SmartAmp, SmartMic, SpeakerMic, Uaj};
        [Uaj, SpeakerMic, SmartAmp, SmartMic, Hid]
            .into_iter()
            .find(|&t| self.supports(t))
    }
}

#[inline(never)]
pub(super) fn settle(function: View<'_>, graph: &Graph, revision: Option<u32>) -> FunctionType {
    let key = Prop::Control.at(entity0::FUNCTION_TYPE.get());
    let evidence = Evidence::gather(graph);
    let constant = |selector| {
        graph
            .entity0()
            .control(selector)?
            .numbers
            .first()
            .and_then(|n| n.constant.or(n.default))
    };
    // The node may be linked without being in the control list.
    let declared =
        constant(entity0::FUNCTION_TYPE).or_else(|| function.child(key)?.u32(Prop::Constant));
    let Some(code) = declared else {
        let inferred = evidence.suggests().unwrap_or(FunctionType::ImpDef);
        note!(
            function,
            FunctionType,
            key,
            "no constant gives the type; the entities suggest {}",
            inferred.name()
        );
        return inferred;
    };

    let is_draft = match function.u32(Prop::Revision).or(revision) {
        Some(revision) => revision < RENUMBERED,
        None => constant(entity0::FUNCTION_SDCA_VERSION).is_some_and(|version| version < 8),
    };
    let mut readings = [
        FunctionType::from_code(code),
        FunctionType::from_draft_code(code),
    ];
    if is_draft {
        readings.reverse();
    }
    let mut candidates = readings.into_iter().flatten();
    let stated = candidates.clone().next();
    let settled = candidates
        .find(|&t| evidence.supports(t))
        .or(evidence.suggests())
        .or(stated);
    let settled = settled.unwrap_or(FunctionType::ImpDef);
    if stated != Some(settled) {
        let (stated, settled) = (
            stated.map_or("reserved", FunctionType::name),
            settled.name(),
        );
        note!(
            function,
            FunctionType,
            key,
            "type {code} is {stated} at this revision, but the entities show {settled}"
        );
    }
    settled
}
