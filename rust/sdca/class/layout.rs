// SPDX-License-Identifier: GPL-2.0

//! What a function's graph implies, worked out once.

pub(super) mod channels;
pub(super) mod dais;
mod defaults;
pub(super) mod formats;
pub(super) mod jacks;
pub(super) mod mixer;
mod names;
pub(super) mod ports;
pub(super) mod sources;
mod widgets;

use super::{
    register::Register,
    settings::{Policy, Settings},
    topology::{Ends, Set, ANY_PIN},
    Component, Hid,
};
use crate::{
    address::EntityId,
    graph::{EntityKind, Function, Graph, Peripheral},
    spec::{fu, hide},
};
use fallible::{format, AllocError, Vec};

/// Describes each function of `peripheral`, in order.
///
/// Widget, DAI and control names are unique within the peripheral.
pub fn describe(peripheral: &Peripheral) -> Result<Vec<Component>, AllocError> {
    let layouts = lay_out(peripheral)?.into_iter();
    Vec::collect(layouts.map(|(layout, _)| layout.component))
}

/// The facts about a function that never change.
pub(super) struct Layout {
    pub(super) component: Component,
    pub(super) ends: Ends,
    /// The feature units that are held muted until their path is ready.
    pub(super) gates: Set,
    pub(super) crosspoints: Vec<channels::Crosspoints>,
    /// One for each of the component's controls.
    pub(super) bindings: Vec<mixer::Binding>,
    /// One for each of the component's DAIs.
    pub(super) dais: Vec<dais::Reach>,
    /// One for each of the component's jacks.
    pub(super) jacks: Vec<jacks::Socket>,
    pub(super) sources: Vec<sources::Source>,
}

impl Layout {
    /// Returns the control numbers that belong to an input pin of a mixer, a bit each.
    pub(super) fn crosspoints_of(&self, mixer: EntityId, pin: u8) -> u64 {
        let found = self
            .crosspoints
            .iter()
            .find(|c| (c.mixer, c.pin) == (mixer, pin));
        found.map_or(0, |crosspoints| crosspoints.all)
    }

    /// Returns the function's bits in the interrupt registers.
    pub(super) fn interrupts(&self) -> u32 {
        self.sources
            .iter()
            .fold(0, |bits, source| bits | source.interrupt)
    }
}

/// Returns the layout and the first settings of each function.
pub(super) fn lay_out(peripheral: &Peripheral) -> Result<Vec<(Layout, Settings)>, AllocError> {
    let mut names = names::Names::default();
    Vec::try_collect(
        peripheral
            .functions
            .iter()
            .map(|f| lay_out_function(peripheral, f, &mut names)),
    )
}

fn lay_out_function(
    peripheral: &Peripheral,
    function: &Function,
    names: &mut names::Names,
) -> Result<(Layout, Settings), AllocError> {
    let graph = &function.graph;
    let ends = Ends::of(graph);
    let shapes = channels::Shapes::of(function)?;
    let crosspoints = shapes.crosspoints(graph)?;
    let settings = defaults::settings(function, ends, &crosspoints)?;
    let mut layout = Layout {
        component: Component {
            number: function.number,
            function_type: function.function_type,
            type_name: function.function_type.name(),
            controls: Vec::new(),
            dais: Vec::new(),
            jacks: Vec::new(),
            widgets: widgets::widgets(peripheral, function, ends, names)?,
            routes: Vec::new(),
            hid: hid(function)?,
        },
        ends,
        gates: gates(graph, ends, &settings),
        crosspoints,
        bindings: Vec::new(),
        dais: Vec::new(),
        jacks: Vec::new(),
        sources: Vec::new(),
    };
    layout.component.routes = widgets::routes(graph, &layout.component.widgets)?;
    jacks::add(&mut layout, graph)?;
    mixer::add(&mut layout, graph, &settings, names)?;
    dais::add(&mut layout, peripheral, function, &shapes)?;
    layout.sources = sources::list(&layout, graph)?;
    Ok((layout, settings))
}

/// Finds the last Mute that the driver may use before each output, and before each mixer on the way
/// to one. The latter let a sidetone come and go without interrupting playback.
fn gates(graph: &Graph, ends: Ends, settings: &Settings) -> Set {
    let mutes = Set::select(graph, |entity| {
        settings
            .get(entity.id, fu::MUTE)
            .is_some_and(|slot| slot.policy == Policy::Mute)
    });
    let mixers = Set::select(graph, |entity| matches!(entity.kind, EntityKind::Mu));
    let guarded = ends.outputs | (mixers & ends.outputs.upstream(graph, ANY_PIN));
    guarded.upstream(graph, &|entity, _| !mutes.contains(entity.id)) & mutes
}

fn hid(function: &Function) -> Result<Option<Hid>, AllocError> {
    let entities = function.graph.entities().iter();
    let mut hides = entities
        .filter(|e| matches!(e.kind, EntityKind::Hide(_)))
        .peekable();
    if hides.peek().is_none() || function.report_descriptor.is_empty() {
        return Ok(None);
    }
    Ok(Some(Hid {
        name: format!(
            "SDCA {}:{:02x}",
            function.function_type.name(),
            function.number.get()
        )?,
        report_descriptor: Vec::from_slice(&function.report_descriptor)?,
        has_output: hides.any(|entity| Register::readable(entity, hide::RX.owner).is_some()),
    }))
}
