// SPDX-License-Identifier: GPL-2.0

//! Finds the links that would bring Linux down.
//!
//! At boot, Linux's ACPI core copies every node once for each way of reaching it, by recursion,
//! with no check. A loop or a long chain overflows its stack before any driver has loaded.

use crate::{limits, Error};
use sdca::disco::{self, Namespace, Object, Section};
use std::collections::HashMap;

/// A node whose links Linux must not follow.
pub struct Runaway {
    /// The node's path.
    pub path: String,
    /// The key of the link at fault, as plain text.
    pub key: String,
    /// What following it would do.
    pub cause: &'static str,
}

/// What Linux makes of a node: how many levels, and how many copies of nodes.
#[derive(Clone, Copy)]
struct Extent {
    levels: usize,
    copies: usize,
}

const LEAF: Extent = Extent {
    levels: 1,
    copies: 1,
};

/// A node whose links are being walked.
struct Visit {
    path: String,
    /// The keys and targets that remain, last first.
    links: Vec<(String, String)>,
    extent: Extent,
}

fn visit(namespace: &dyn Namespace, top: &str, path: String) -> Result<Visit, Error> {
    let node = namespace.evaluate(&path)?.unwrap_or(Object::Other);
    let scope = path.rsplit_once('.').map_or("\\", |(scope, _)| scope);
    let mut links = Vec::new();
    for (_, entries) in disco::sections(&node).filter(|(section, _)| *section == Section::Nodes) {
        for (key, value) in entries.iter().filter_map(Object::as_property) {
            let name = match value {
                Object::String(name) => name,
                Object::Reference(path) => path.as_bytes(),
                _ => continue,
            };
            let targets = disco::candidates(scope, top, name)?;
            links.extend(
                targets
                    .iter()
                    .map(|target| (disco::Text(key).to_string(), target.to_string())),
            );
        }
    }
    links.reverse();
    Ok(Visit {
        path,
        links,
        extent: LEAF,
    })
}

/// Returns the nodes of a peripheral that have to lose their links for Linux to boot.
pub fn find(namespace: &dyn Namespace, peripheral: &str) -> Result<Vec<Runaway>, Error> {
    let mut found = Vec::new();
    // A node has no extent while it is being walked.
    let mut extents: HashMap<String, Option<Extent>> = HashMap::new();
    let children = namespace.children(peripheral)?;
    for device in children
        .iter()
        .map(|child| child.as_str())
        .chain([peripheral])
    {
        let root = format!("{device}._DSD");
        if extents.contains_key(&root) {
            continue;
        }
        extents.insert(root.clone(), None);
        let mut walk = vec![visit(namespace, peripheral, root)?];
        while let Some(node) = walk.last_mut() {
            let Some((key, target)) = node.links.last().cloned() else {
                extents.insert(node.path.clone(), Some(node.extent));
                walk.pop();
                continue;
            };
            let cause = match extents.get(&target) {
                None => {
                    extents.insert(target.clone(), None);
                    walk.push(visit(namespace, peripheral, target)?);
                    continue;
                }
                Some(None) => "closes a loop",
                Some(Some(below)) if below.levels >= limits::LINUX_LEVELS => {
                    "begins too long a chain of links"
                }
                Some(Some(below)) if node.extent.copies + below.copies > limits::LINUX_COPIES => {
                    "leads to too many copies of nodes"
                }
                Some(Some(below)) => {
                    node.extent.levels = node.extent.levels.max(below.levels + 1);
                    node.extent.copies += below.copies;
                    node.links.pop();
                    continue;
                }
            };
            found.push(Runaway {
                path: node.path.clone(),
                key,
                cause,
            });
            (node.links, node.extent) = (Vec::new(), LEAF);
        }
    }
    Ok(found)
}
