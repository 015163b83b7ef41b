// SPDX-License-Identifier: GPL-2.0

//! The triggers of an SMPU.

use super::{
    bus::{allowed, Wait, USUAL_WAIT},
    plan::Plan,
    Session,
};
use crate::{
    class::{error::Result, register::Register, topology::Set, Level},
    graph::EntityKind,
    spec::smpu,
};

impl Session<'_> {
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
                            unit.label,
                            allowed(limit)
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
}
