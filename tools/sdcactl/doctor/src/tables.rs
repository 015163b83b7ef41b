// SPDX-License-Identifier: GPL-2.0

//! The facts that ACPI tables give.

use crate::machine::{End, File, Function, Part, Route};
use anyhow::Result;
use card::{Layout, Role};
use fallible::AllocError;
use firmware::{Firmware, Listed};
use sdca::{
    class,
    disco::{self, Namespace, Object},
    graph::{self, Peripheral},
};
use std::collections::BTreeSet;

/// The namespace without `_STA`, so that the reader describes what is switched off too.
struct AllPresent<'a>(&'a dyn Namespace);

impl Namespace for AllPresent<'_> {
    fn children(&self, path: &str) -> Result<fallible::Vec<fallible::String>, AllocError> {
        self.0.children(path)
    }

    fn evaluate(&self, path: &str) -> Result<Option<Object>, AllocError> {
        match path.ends_with("._STA") {
            true => Ok(None),
            false => self.0.evaluate(path),
        }
    }
}

/// Returns every SoundWire peripheral in the tables.
pub(crate) fn parts(firmware: &Firmware) -> Result<Vec<Part>> {
    let listed = firmware.listed()?.into_iter();
    let parts = listed.map(|listed| part(firmware.namespace(), listed));
    let parts = parts.collect::<Result<_>>()?;
    firmware.check_budget()?;
    Ok(parts)
}

fn part(namespace: &dyn Namespace, listed: Listed) -> Result<Part> {
    let mut functions = Vec::new();
    if listed.has_functions {
        let description = disco::read(&AllPresent(namespace), &listed.path)?;
        let peripheral = &description.peripheral;
        for (usable, routes) in peripheral.functions.iter().zip(routes(peripheral)?) {
            functions.push(Function {
                routes,
                ..function(namespace, usable)?
            });
        }
        for rejected in &description.rejected {
            functions.push(Function {
                number: rejected.number.map(|number| number.get()),
                fault: Some(rejected.reason.to_string()),
                ..function(namespace, &rejected.function)?
            });
        }
    }
    Ok(Part {
        adr: listed.adr.0,
        switched_off_by: listed.disabled.then(|| listed.path.clone()),
        path: Some(listed.path),
        is_conditional: listed.conditional,
        ghost_of: listed.ghost_of,
        is_described: true,
        functions,
        device: None,
    })
}

fn function(namespace: &dyn Namespace, function: &graph::Function) -> Result<Function> {
    let status = namespace.evaluate(&format!("{}._STA", function.path))?;
    let files = function.file_sets.iter().flat_map(|set| &set.files);
    let files: BTreeSet<_> = files.map(|file| (file.vendor, file.id)).collect();
    let file = |(vendor, id)| File {
        vendor,
        id,
        ..File::default()
    };
    Ok(Function {
        path: function.path.to_string(),
        number: Some(function.number.get()),
        kind: Some(function.function_type.kind().name().into()),
        is_off: matches!(status, Some(Object::Integer(status)) if status & 1 == 0),
        files: files.into_iter().map(file).collect(),
        ..Function::default()
    })
}

/// Returns the routes of each usable function.
fn routes(peripheral: &Peripheral) -> Result<Vec<Vec<Route>>> {
    let layout = Layout::new(std::slice::from_ref(peripheral))?;
    let mut all: Vec<Vec<Route>> = layout.parts.iter().map(|_| Vec::new()).collect();
    for (pcm, part, dai) in layout.streams() {
        let end = match pcm.role {
            Role::Headphone => End::Headphones,
            Role::Speaker => End::Speakers,
            Role::Microphone => End::Microphones,
            Role::JackMicrophone | Role::Other => continue,
        };
        let names = |roles: &[class::Role]| -> Result<Vec<String>> {
            let controls = dai.controls.iter().map(|&at| &part.component.controls[at]);
            let controls = controls.filter(|control| roles.contains(&control.role));
            controls
                .map(|control| Ok(control.name_behind(&part.prefix)?.to_string()))
                .collect()
        };
        // The main stream of each role comes first.
        if all[pcm.part].iter().all(|route| route.end != end) {
            all[pcm.part].push(Route {
                end,
                controls: names(&[class::Role::Mute, class::Role::Volume])?,
                pins: names(&[class::Role::Pin])?,
            });
        }
    }
    Ok(all)
}
