// SPDX-License-Identifier: GPL-2.0

//! The algorithms of an MFPU and the triggers of an SMPU.

use super::{
    bus::{Wait, USUAL_WAIT},
    plan::Plan,
    Session,
};
use crate::{
    class::{error::Result, register::Register, topology::Set, Level},
    graph::{Entity, EntityKind, Graph},
    spec::{mfpu, smpu},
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
            let is_null =
                Register::find(unit, mfpu::BYPASS).and_then(Register::constant) == Some(1);
            let enable = writable(mfpu::ALGORITHM_ENABLE).filter(|_| !is_null)?;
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

    /// Enables the user's triggers on the open paths (CRE-H5, SMPU-H1), and no others.
    pub(super) fn arm_triggers(&mut self, plan: &Plan) -> Result {
        for unit in self.graph.entities() {
            let EntityKind::Smpu(facts) = &unit.kind else {
                continue;
            };
            let enable =
                Register::find(unit, smpu::TRIGGER_ENABLE).filter(|r| r.is_in_our_layers());
            let Some(enable) = enable else { continue };
            let setting = self
                .state
                .settings
                .setting(enable)
                .filter(|_| plan.awake().contains(unit.id));
            let listed = Some(enable.listed_bits()).filter(|&bits| bits != 0);
            let mut wanted = setting.unwrap_or(0) & listed.unwrap_or(u32::MAX);
            let ready = Register::find(unit, smpu::TRIGGER_READY);
            wanted &= ready.and_then(Register::constant).unwrap_or(u32::MAX);
            let is_new = wanted & !self.state.settings.actual(enable).unwrap_or(0) != 0;
            if let Some(ready) = ready.filter(|ready| is_new && !ready.is_constant()) {
                let limit = facts.trigger_ready_max_delay.unwrap_or(USUAL_WAIT);
                if !self.wait_for(ready, Wait::shortly(limit), &|bits| bits & wanted == wanted)? {
                    return Err(self.give_up(
                        Set::of(unit.id),
                        format_args!(
                            "{}: Trigger_Ready is still 0 after {} us",
                            unit.label, limit.0
                        ),
                    ));
                }
            }
            self.set(enable, wanted)?;
        }
        Ok(())
    }

    /// Clears the triggers that have fired, and shows them to users.
    pub(super) fn serve_trigger(&mut self, status: Register<'_>) -> Result {
        let enable = Register::find(status.entity, smpu::TRIGGER_ENABLE);
        let is_idle = enable.is_some_and(|enable| self.state.settings.actual(enable) == Some(0));
        if is_idle && status.control.interrupt.is_none() {
            return Ok(());
        }
        let fired = self.read(status)?;
        if fired != 0 {
            self.write(status, fired)?;
            self.had_news = true;
            self.report(Level::Debug, format_args!("{status} is {fired:#04x}"));
            self.mirror(
                status.address(self.function.number, status.first().cn),
                fired,
            );
            self.notify_users_of(status.entity.id, status.control.selector);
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
