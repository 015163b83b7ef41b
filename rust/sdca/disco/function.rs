// SPDX-License-Identifier: GPL-2.0

//! Reads the properties of a function itself.

use super::{entity, function_type, limits, property::Prop, view::View};
use crate::{
    address::FunctionNumber,
    graph::{Channel, Cluster, EntityKind, File, FileSet, Function, InitWrite},
    spec::xu,
};
use fallible::{AllocError, String, Vec};

#[inline(never)]
pub(super) fn read(
    view: View<'_>,
    path: &str,
    number: FunctionNumber,
    revision: Option<u32>,
) -> Result<Function, AllocError> {
    let was_over_limit = view.is_over_limit();
    let graph = entity::read_graph(view)?;
    let function = Function {
        path: String::copy(path)?,
        number,
        function_type: function_type::settle(view, &graph, revision),
        graph,
        clusters: clusters(view)?,
        init_table: init_table(view)?,
        busy_max_delay: view.delay(Prop::BusyDelay),
        reset_max_delay: view.delay(Prop::ResetDelay),
        file_sets: file_sets(view)?,
        hid_descriptor: view.bytes(Prop::HidDescriptor).unwrap_or_default(),
        report_descriptor: view.bytes(Prop::ReportDescriptor).unwrap_or_default(),
    };
    check_needs(view, &function);
    if !was_over_limit {
        view.check_limit();
    }
    Ok(function)
}

/// Reports what the entities need from the function and do not get.
#[inline(never)]
fn check_needs(view: View<'_>, function: &Function) {
    for entity in function.graph.entities() {
        let label = &entity.label;
        match entity.kind {
            EntityKind::Xu(_)
                if entity.control(xu::FDL.owner).is_some() && function.file_sets.is_empty() =>
            {
                note!(
                    view,
                    NoFileSets,
                    Prop::FileSetList,
                    "absent, though {label} downloads files"
                );
            }
            EntityKind::Hide(_) if function.report_descriptor.is_empty() => {
                note!(
                    view,
                    MissingValue,
                    Prop::ReportDescriptor,
                    "absent, so the reports of {label} mean nothing"
                );
            }
            _ => {}
        }
    }
}

#[inline(never)]
fn init_table(view: View<'_>) -> Result<Vec<InitWrite>, AllocError> {
    let bytes = view.bytes(Prop::InitTable).unwrap_or_default();
    if bytes.len() % 5 != 0 {
        note!(
            view,
            BadBuffer,
            Prop::InitTable,
            "{} bytes are not a whole number of 5-byte entries",
            bytes.len()
        );
    }
    Vec::collect(bytes.chunks_exact(5).filter_map(|entry| {
        let (&address, value) = entry.split_first_chunk()?;
        Some(InitWrite {
            address: u32::from_le_bytes(address),
            value: *value.first()?,
        })
    }))
}

/// Reads a list of cluster or file set IDs.
fn ids<T: TryFrom<u64> + PartialEq + Copy>(
    view: View<'_>,
    prop: Prop,
) -> Result<Vec<T>, AllocError> {
    let mut ids = Vec::new();
    for &id in &view.list(prop).unwrap_or_default() {
        if ids.len() == limits::CLUSTERS {
            reject!(view, Limit, prop, "more than {} IDs", limits::CLUSTERS);
            break;
        }
        if !ids.contains(&id) {
            ids.push(id)?;
        }
    }
    Ok(ids)
}

#[inline(never)]
fn clusters(function: View<'_>) -> Result<Vec<Cluster>, AllocError> {
    let mut clusters = Vec::new();
    for &id in &ids::<u16>(function, Prop::ClusterList)? {
        let key = Prop::Cluster.at(id);
        if !function.has(key) {
            note!(function, MissingValue, key, "listed, but absent");
        }
        let Some(view) = function.child(key) else {
            continue;
        };
        let linked = || {
            view.indices(Prop::Channel)
                .fold(0usize, |count, _| count.saturating_add(1))
        };
        let count = view.integer(Prop::ChannelCount).unwrap_or_else(linked);
        if count > limits::CHANNELS {
            reject!(
                view,
                Limit,
                Prop::ChannelCount,
                "more than {} channels",
                limits::CHANNELS
            );
            continue;
        }
        let channels = (1..=count as u32).map(|number| {
            let key = Prop::Channel.at(number);
            if !view.has(key) {
                note!(
                    view,
                    MissingValue,
                    key,
                    "absent; the channel has no position"
                );
            }
            view.child(key)
                .map_or_else(Channel::default, |channel| Channel {
                    id: channel.u32(Prop::ChannelId).unwrap_or(0),
                    purpose: channel.u32(Prop::Purpose).unwrap_or(0),
                    relationship: channel.u32(Prop::Relationship).unwrap_or(0),
                })
        });
        clusters.push(Cluster {
            id,
            channels: Vec::collect(channels)?,
        })?;
    }
    Ok(clusters)
}

#[inline(never)]
fn file_sets(view: View<'_>) -> Result<Vec<FileSet>, AllocError> {
    let mut sets = Vec::new();
    for &id in &ids::<u32>(view, Prop::FileSetList)? {
        let key = Prop::FileSet.at(id);
        let cells = view.list::<u32>(key).unwrap_or_default();
        let files = Vec::collect(cells.chunks(3).map_while(|triple| match *triple {
            [vendor, id, offset] => Some(File {
                vendor: vendor.try_into().ok()?,
                id,
                offset,
            }),
            _ => None,
        }))?;
        // Half a set would leave the device with half its firmware.
        if files.is_empty() || files.len().saturating_mul(3) != cells.len() {
            note!(
                view,
                NoFileSets,
                key,
                "absent, or not triples of vendor, file and offset"
            );
        } else {
            sets.push(FileSet { id, files })?;
        }
    }
    Ok(sets)
}
