// SPDX-License-Identifier: GPL-2.0

//! The algorithms of an MFPU.

use super::{
    bus::{Wait, USUAL_WAIT},
    plan::Plan,
    Session,
};
use crate::{
    class::{
        error::Result,
        register::{is_null_mfpu, Register},
        topology::Set,
        Level,
    },
    graph::{Entity, EntityKind, Graph},
    spec::mfpu,
};

/// An MFPU whose algorithms the host turns on: a Simple or a Full one.
#[derive(Clone, Copy)]
struct Processor<'a> {
    unit: &'a Entity,
    enable: Register<'a>,
    /// Only a Full one has this.
    prepare: Option<Register<'a>>,
}

impl<'a> Processor<'a> {
    /// Tells the four types apart (MFPU-H1).
    fn all(graph: &'a Graph) -> impl Iterator<Item = Self> + 'a {
        let units = graph
            .entities()
            .iter()
            .filter(|entity| matches!(entity.kind, EntityKind::Mfpu));
        units.filter_map(|unit| {
            let writable = |selector| {
                Register::find(unit, selector).filter(|r| r.is_stored() && r.is_in_our_layers())
            };
            let enable = writable(mfpu::ALGORITHM_ENABLE).filter(|_| !is_null_mfpu(unit))?;
            Some(Self {
                unit,
                enable,
                prepare: writable(mfpu::ALGORITHM_PREPARE),
            })
        })
    }
}

impl Session<'_> {
    /// Returns the algorithms that should run, if the unit is among `units`.
    fn wanted(&self, processor: Processor<'_>, units: Set) -> u32 {
        let setting = self.state.settings.setting(processor.enable);
        setting
            .filter(|_| units.contains(processor.unit.id))
            .unwrap_or(0)
    }

    /// Prepares the algorithms that are needed (CRE-H2), and stops the others (CLO-H2).
    pub(super) fn prepare_algorithms(&mut self, plan: &Plan) -> Result {
        for processor in Processor::all(self.graph) {
            let wanted = self.wanted(processor, plan.awake());
            match self.state.settings.actual(processor.enable) {
                Some(enabled) => self.set(
                    processor.enable,
                    enabled & self.wanted(processor, plan.running),
                )?,
                None if wanted == 0 => self.set(processor.enable, 0)?,
                None => {}
            }
            if let Some(prepare) = processor.prepare {
                self.set(prepare, wanted)?;
            }
            let unit = self.state.unit_mut(processor.unit.id);
            unit.awaited &= wanted;
            unit.ready &= wanted;
        }
        Ok(())
    }

    /// CRE-H4. An algorithm is required if the table enables it by default.
    pub(super) fn await_algorithms(&mut self, plan: &Plan) -> Result {
        for processor in Processor::all(self.graph) {
            let (id, label) = (processor.unit.id, &processor.unit.label);
            let wanted = self.wanted(processor, plan.awake());
            if wanted & !self.state.unit(id).awaited == 0 {
                continue;
            }
            // A self-enabling algorithm changes Algorithm_Enable as it turns ready.
            self.state
                .settings
                .values_mut(processor.enable)
                .iter_mut()
                .for_each(|v| v.actual = None);
            let mut ready = wanted;
            let register = Register::find(processor.unit, mfpu::ALGORITHM_READY);
            if let Some(register) = register {
                let wait = match register.is_constant() {
                    true => Wait::up_to(Default::default()),
                    false => Wait::shortly(USUAL_WAIT),
                };
                self.wait(wait, &mut |session| {
                    ready = session.read(register)? & wanted;
                    Ok(ready == wanted)
                })?;
            }
            let late = wanted & !ready;
            let required = late & processor.enable.preset().unwrap_or(0);
            if required != 0 {
                return Err(self.give_up(
                    Set::of(id),
                    format_args!(
                        "{label}: Algorithm_Ready lacks the required bits {required:#04x}"
                    ),
                ));
            } else if late != 0 {
                self.report(
                    Level::Warning,
                    format_args!("{label}: Algorithm_Ready lacks {late:#04x}; going on without"),
                );
            }
            let unit = self.state.unit_mut(id);
            (unit.awaited, unit.ready) = (wanted, ready);
        }
        Ok(())
    }

    /// Enables each algorithm that is ready (MFPU-H2, RUN-H2).
    pub(super) fn enable_algorithms(&mut self, plan: &Plan) -> Result {
        for processor in Processor::all(self.graph) {
            let wanted = self.wanted(processor, plan.running);
            if wanted == 0 {
                continue;
            }
            let mut ready = self.state.unit(processor.unit.id).ready;
            let is_starting = self.state.settings.actual(processor.enable).is_none();
            if let Some(register) = Register::find(processor.unit, mfpu::ALGORITHM_READY) {
                if is_starting && ready != wanted {
                    ready = self.read(register)? & wanted;
                    self.state.unit_mut(processor.unit.id).ready = ready;
                }
            }
            self.set(processor.enable, ready)?;
        }
        Ok(())
    }

    /// Notes a request for algorithm extension data or an opaque set, which only a vendor has.
    pub(super) fn serve_vendor_data(&mut self, request: Register<'_>) -> Result {
        let number = self.read(request)?;
        if number != 0 {
            self.report(
                Level::Info,
                format_args!("{request} asks for data {number}, which needs the vendor's driver"),
            );
        }
        Ok(())
    }
}
