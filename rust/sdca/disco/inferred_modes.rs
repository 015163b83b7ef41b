// SPDX-License-Identifier: GPL-2.0

//! Infers a jack's modes from the selectors that stand between its terminals and the rest.

use crate::{
    address::{Cn, EntityId},
    graph::{Affected, Entity, EntityKind, Graph, TerminalType},
    spec::su,
};
use fallible::{AllocError, Vec};

/// A selector position that connects one of the jack's terminals.
#[derive(Clone, Copy)]
struct Tap {
    selector: EntityId,
    pin: u8,
    terminal_type: TerminalType,
    is_output: bool,
}

pub(super) struct Wiring(Vec<Tap>);

impl Wiring {
    #[inline(never)]
    pub(super) fn trace(graph: &Graph, terminals: &[EntityId]) -> Result<Self, AllocError> {
        let is_selector =
            |e: &Entity| matches!(e.kind, EntityKind::Su) && e.control(su::SELECTOR).is_some();
        // Walks upstream through units with one input. The graph has no cycle, so this ends.
        let origin = |mut id: EntityId| loop {
            let entity = graph.get(id)?;
            match *entity.pins {
                [pin] if !is_selector(entity) => id = pin.source,
                _ => return Some(entity),
            }
        };
        let mut taps = Vec::new();
        for entity in graph.entities() {
            match &entity.kind {
                EntityKind::Ot(terminal) if terminals.contains(&entity.id) => {
                    // A selector with a choice of sources is the user's, not the jack's.
                    if let Some(gate) = origin(entity.id).filter(|gate| is_selector(gate)) {
                        if let [pin] = *gate.pins {
                            taps.push(Tap {
                                selector: gate.id,
                                pin: pin.number,
                                terminal_type: terminal.terminal_type,
                                is_output: true,
                            })?;
                        }
                    }
                }
                _ if is_selector(entity) => {
                    for pin in &entity.pins {
                        let source =
                            origin(pin.source).filter(|source| terminals.contains(&source.id));
                        if let Some(EntityKind::It(terminal)) = source.map(|source| &source.kind) {
                            taps.push(Tap {
                                selector: entity.id,
                                pin: pin.number,
                                terminal_type: terminal.terminal_type,
                                is_output: false,
                            })?;
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(Self(taps))
    }

    /// Returns each selector once.
    pub(super) fn selectors(&self) -> impl Iterator<Item = EntityId> + '_ {
        let mut seen = 0;
        self.0.iter().map(|tap| tap.selector).filter(move |id| {
            let is_new = seen & id.bit() == 0;
            seen |= id.bit();
            is_new
        })
    }

    /// Returns the settings that connect the terminals of `accessory` and no others.
    pub(super) fn settings(
        &self,
        accessory: Option<TerminalType>,
    ) -> Result<Vec<Affected>, AllocError> {
        let mut settings = Vec::collect(self.selectors().map(|entity| Affected {
            entity,
            selector: su::SELECTOR,
            cn: Cn::MAIN,
            value: 0,
        }))?;
        let has = |is_output| {
            self.0
                .iter()
                .any(|t| t.is_output == is_output && Some(t.terminal_type) == accessory)
        };
        let (has_input, has_output) = (has(false), has(true));
        let is_wanted = |tap: &&Tap| match (accessory, tap.terminal_type) {
            // A headset with no terminals of its own is headphones and a microphone.
            (Some(TerminalType::HEADSET), TerminalType::HEADPHONE) => !has_output,
            (Some(TerminalType::HEADSET), TerminalType::MIC_JACK) => !has_input,
            (_, terminal_type) => Some(terminal_type) == accessory,
        };
        for tap in self.0.iter().filter(is_wanted) {
            if let Some(setting) = settings.iter_mut().find(|s| s.entity == tap.selector) {
                setting.value = tap.pin.into();
            }
        }
        Ok(settings)
    }

    /// Returns the accessory that these settings connect, if they point to one.
    pub(super) fn accessory(&self, settings: &[Affected]) -> Option<TerminalType> {
        let selections = settings.iter().filter(|s| s.selector == su::SELECTOR);
        let mut connected = selections.filter_map(|s| {
            let tap = self
                .0
                .iter()
                .find(|tap| tap.selector == s.entity && u32::from(tap.pin) == s.value);
            tap.map(|tap| tap.terminal_type)
        });
        let first = connected.next()?;
        connected.try_fold(first, |so_far, next| {
            let of_headset = |t| {
                matches!(
                    t,
                    TerminalType::HEADSET | TerminalType::HEADPHONE | TerminalType::MIC_JACK
                )
            };
            match so_far == next {
                true => Some(next),
                false => (of_headset(so_far) && of_headset(next)).then_some(TerminalType::HEADSET),
            }
        })
    }
}
