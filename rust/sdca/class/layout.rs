// SPDX-License-Identifier: GPL-2.0

//! What a function's graph implies, worked out once.

pub(super) mod channels;
pub(super) mod clocks;
pub(super) mod dais;
mod defaults;
pub(super) mod domains;
pub(super) mod formats;
pub(super) mod jacks;
pub(super) mod mixer;
mod names;
pub(super) mod ports;
pub(super) mod sources;
mod widgets;

use super::{
    cache::ControlCache,
    control::ControlRef,
    topology::{Ends, EntitySet, ANY_PIN},
    Component, Hid,
};
use crate::{
    address::{EntityId, Selector},
    graph::{EntityKind, Function, Graph, Peripheral},
    spec::{fu, hide, WritePolicy},
};
use fallible::{format, AllocError, Vec};

/// Describes each function of `peripheral`, in order.
///
/// Widget, DAI and control names are unique within the peripheral.
pub fn describe(peripheral: &Peripheral) -> Result<Vec<Component>, AllocError> {
    components(lay_out(peripheral)?.0)
}

#[inline(never)]
fn components(layouts: Vec<Layout>) -> Result<Vec<Component>, AllocError> {
    Vec::collect(layouts.into_iter().map(|layout| layout.component))
}

/// The facts about a function that never change.
pub(super) struct Layout {
    pub(super) component: Component,
    pub(super) ends: Ends,
    /// The entities on any signal path, with their clocks.
    on_paths: EntitySet,
    /// The feature units that are held muted until their path is ready.
    pub(super) output_mutes: EntitySet,
    pub(super) crosspoints: Vec<channels::Crosspoints>,
    /// One for each of the component's controls.
    pub(super) bindings: Vec<mixer::Binding>,
    /// One for each of the component's DAIs.
    pub(super) dais: Vec<dais::DaiPath>,
    /// One for each of the component's jacks.
    pub(super) jacks: Vec<jacks::JackLayout>,
    pub(super) sources: Vec<sources::Source>,
}

impl Layout {
    /// Returns the control numbers that belong to an input pin of a mixer, a bit each.
    #[inline(never)]
    pub(super) fn crosspoints_of(&self, mixer: EntityId, pin: u8) -> u64 {
        let found = self
            .crosspoints
            .iter()
            .find(|c| (c.mixer, c.pin) == (mixer, pin));
        found.map_or(0, |crosspoints| crosspoints.all)
    }

    /// Whether the table leaves out the crosspoints of a mixer.
    pub(super) fn has_unlisted_crosspoints(&self, mixer: EntityId) -> bool {
        let mut pins = self.crosspoints.iter();
        pins.any(|pin| pin.mixer == mixer && pin.unlisted != 0)
    }

    /// Returns the entity and selector behind a mixer control, if it shows the values of a control.
    pub(super) fn shown_by(&self, control: usize) -> Option<(EntityId, Selector)> {
        match self.bindings.get(control)? {
            mixer::Binding::Values(values) => Some((
                self.component.controls.get(control)?.entity,
                values.selector,
            )),
            _ => None,
        }
    }

    /// Returns the function's bits in the interrupt registers.
    pub(super) fn interrupts(&self) -> u32 {
        self.sources
            .iter()
            .fold(0, |bits, source| bits | source.interrupt)
    }
}

/// Returns the layout and the control cache of each function.
///
/// This runs deep in a kernel stack. So each layout is filled in where it lies, by stages that are
/// never inlined and so never have their frames at the same time.
#[inline(never)]
pub(super) fn lay_out(
    peripheral: &Peripheral,
) -> Result<(Vec<Layout>, Vec<ControlCache>), AllocError> {
    let mut names = names::Names::default();
    let (mut layouts, mut caches) = (Vec::new(), Vec::new());
    for function in &peripheral.functions {
        let layout = add_blank(&mut layouts, function)?;
        caches.push(fill(layout, peripheral, function, &mut names)?)?;
    }
    Ok((layouts, caches))
}

#[inline(never)]
fn add_blank<'a>(
    layouts: &'a mut Vec<Layout>,
    function: &Function,
) -> Result<&'a mut Layout, AllocError> {
    layouts.push(Layout {
        component: Component {
            number: function.number,
            function_type: function.function_type,
            type_name: function.function_type.name(),
            controls: Vec::new(),
            dais: Vec::new(),
            jacks: Vec::new(),
            widgets: Vec::new(),
            routes: Vec::new(),
            hid: None,
        },
        ends: Ends::of(&function.graph),
        on_paths: EntitySet::EMPTY,
        output_mutes: EntitySet::EMPTY,
        crosspoints: Vec::new(),
        bindings: Vec::new(),
        dais: Vec::new(),
        jacks: Vec::new(),
        sources: Vec::new(),
    })?;
    layouts.last_mut().ok_or(AllocError)
}

#[inline(never)]
fn fill(
    layout: &mut Layout,
    peripheral: &Peripheral,
    function: &Function,
    names: &mut names::Names,
) -> Result<ControlCache, AllocError> {
    let (graph, ends) = (&function.graph, layout.ends);
    let shapes = channels::Shapes::of(function)?;
    layout.crosspoints = shapes.crosspoints(graph)?;
    let cache = defaults::cache(peripheral, function, ends, &layout.crosspoints)?;
    layout.on_paths = on_paths(graph, ends);
    layout.output_mutes = output_mutes(graph, ends, &cache);
    layout.component.hid = hid(function)?;
    layout.component.widgets = widgets::widgets(peripheral, function, ends, names)?;
    layout.component.routes = widgets::routes(graph, &layout.component.widgets)?;
    jacks::add(layout, graph)?;
    mixer::add(layout, graph, &cache, names)?;
    dais::add(layout, peripheral, function, &shapes)?;
    layout.sources = sources::list(layout, graph)?;
    Ok(cache)
}

#[inline(never)]
fn on_paths(graph: &Graph, ends: Ends) -> EntitySet {
    let paths =
        (ends.outputs | ends.capture).upstream(graph, ANY_PIN) | ends.playback | ends.inputs;
    paths | paths.clocks(graph)
}

/// Finds the last Mute that the driver may use before each output, and before each mixer on the way
/// to one. The latter let a sidetone come and go without interrupting playback.
#[inline(never)]
fn output_mutes(graph: &Graph, ends: Ends, cache: &ControlCache) -> EntitySet {
    let mutes = EntitySet::select(graph, &|entity| {
        ControlRef::find(entity, fu::MUTE).and_then(|mute| cache.policy(mute))
            == Some(WritePolicy::Mute)
    });
    let mixers = EntitySet::select(graph, &|entity| matches!(entity.kind, EntityKind::Mu));
    let guarded = ends.outputs | (mixers & ends.outputs.upstream(graph, ANY_PIN));
    guarded.upstream(graph, &|entity, _| !mutes.contains(entity.id)) & mutes
}

#[inline(never)]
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
        has_output: hides.any(|entity| ControlRef::readable(entity, hide::RX.owner).is_some()),
    }))
}
