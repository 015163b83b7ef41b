// SPDX-License-Identifier: GPL-2.0

//! Reads SDCA descriptions from ACPI tables in the forms that people have them.
//!
//! [`load`] gives the peripherals of a file. [`Firmware`] also gives the findings, and can
//! extract the descriptions into a table of their own.

#![forbid(unsafe_code)]

mod acpica;
pub mod acpidump;
pub mod acpiexec;
pub mod aml;
pub mod archive;
mod error;
mod extract;
mod files;
mod form;
mod iasl;
mod input;
pub mod limits;
mod listed;
pub mod prune;
pub mod runaway;
mod switch_off;
mod table;
mod tables;
pub mod text;

pub use error::Error;
pub use extract::{Extract, Platform};
pub use listed::{is_soundwire, Listed};
pub use switch_off::switch_off;
pub use table::Table;

use aml::Tree;
use sdca::{disco, graph::Peripheral};
use std::path::{Path, PathBuf};

/// Where Linux shows the running machine's tables.
pub const LIVE_TABLES: &str = "/sys/firmware/acpi/tables";

/// Returns the peripherals in a file or folder, with their usable functions.
pub fn load(path: impl AsRef<Path>) -> Result<Vec<Peripheral>, Error> {
    Firmware::open(path)?.peripherals()
}

/// Returns the peripherals in ASL source, with their usable functions.
pub fn from_asl(source: &str) -> Result<Vec<Peripheral>, Error> {
    Firmware::from_bytes(source.as_bytes(), "ASL source")?.peripherals()
}

/// A set of ACPI tables.
pub struct Firmware {
    tree: Tree,
    has_tables: bool,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
}

/// One SDCA peripheral in the tables.
pub struct Found {
    /// What the DisCo reader made of it.
    pub description: disco::Description,
    /// The table that declares it.
    pub source: String,
    /// Whether it lies under an `If` or `Else`, so that a machine may not have it.
    pub conditional: bool,
    /// Whether its `_STA` is a constant that says it is absent.
    pub disabled: bool,
    /// What had to be assumed about it, because only the running machine could tell.
    pub assumptions: Vec<aml::Assumption>,
}

impl Firmware {
    /// Reads a table, an `acpidump` listing, ASL source, or a folder or archive of these.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_all(&[path])
    }

    /// Reads several files or folders as the tables of one machine. `-` is standard input.
    pub fn open_all(paths: &[impl AsRef<Path>]) -> Result<Self, Error> {
        Self::open_among(paths, &mut |_, _| false)
    }

    /// Like [`Self::open_all`], and offers `reader` the name and the text of each file that may
    /// hold something else. If it takes one, by returning true, there need be no table.
    pub fn open_among(
        paths: &[impl AsRef<Path>],
        reader: &mut dyn FnMut(&Path, &[u8]) -> bool,
    ) -> Result<Self, Error> {
        let mut paths: Vec<_> = paths.iter().map(AsRef::as_ref).collect();
        files::sort_named(&mut paths);
        let mut input = input::Input::new(reader);
        for path in paths {
            input.add_path(path)?;
        }
        Self::from_input(input)
    }

    /// Reads the contents of a file. Messages call it `name`.
    pub fn from_bytes(bytes: &[u8], name: &str) -> Result<Self, Error> {
        let reader = &mut |_: &Path, _: &[u8]| false;
        let mut input = input::Input::new(reader);
        input.add_bytes(bytes, Path::new(name))?;
        Self::from_input(input)
    }

    fn from_input(mut input: input::Input<'_>) -> Result<Self, Error> {
        let files = std::mem::take(&mut input.files);
        let (tables, mut warnings) = input.finish()?;
        Ok(Self {
            has_tables: !tables.is_empty(),
            tree: Tree::new(tables, &mut warnings)?,
            warnings,
            files,
        })
    }

    /// Whether there is any table. Only [`Self::open_among`] gives a set that has none.
    pub fn has_tables(&self) -> bool {
        self.has_tables
    }

    /// Returns what was amiss in the files without making them unreadable.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Returns the files that hold the tables, whether they were named or found in a folder.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Returns the namespace that the tables declare.
    ///
    /// Past [`limits::DECODED_BYTES`] it gives no more values, so call [`Self::check_budget`]
    /// before trusting what was read from it.
    pub fn namespace(&self) -> &dyn disco::Namespace {
        &self.tree
    }

    /// Fails if a value had to be left undecoded.
    pub fn check_budget(&self) -> Result<(), Error> {
        self.tree.check_budget()
    }

    /// Reads every SDCA peripheral, in the order of the tables.
    pub fn find(&self) -> Result<Vec<Found>, Error> {
        let mut found = Vec::new();
        for device in self.tree.devices() {
            if !disco::has_functions(&self.tree, &device.path)? {
                continue;
            }
            if found.len() == limits::PERIPHERALS {
                return Err(Error::limit(
                    device.source,
                    limits::PERIPHERALS,
                    "peripherals",
                ));
            }
            found.push(Found {
                description: disco::read(&self.tree, &device.path)?,
                source: device.source.to_owned(),
                conditional: device.conditional,
                disabled: self.tree.is_disabled(&device.path),
                assumptions: self.tree.assumptions(&device.path),
            });
        }
        self.tree.check_budget()?;
        Ok(found)
    }

    /// Returns every device that has a SoundWire address, whether or not it describes functions.
    pub fn listed(&self) -> Result<Vec<Listed>, Error> {
        listed::all(&self.tree)
    }

    /// Returns the peripherals that are not switched off, with their usable functions.
    pub fn peripherals(&self) -> Result<Vec<Peripheral>, Error> {
        let found = self.find()?.into_iter().filter(|found| !found.disabled);
        Ok(found.map(|found| found.description.peripheral).collect())
    }

    /// Copies the SDCA descriptions, and nothing else, into an SSDT for the test machine.
    pub fn extract(&self) -> Result<Extract, Error> {
        self.extract_for(Platform::Virt)
    }

    /// Like [`Self::extract`], for the controller and the links of one platform.
    pub fn extract_for(&self, platform: Platform) -> Result<Extract, Error> {
        let mut ghosts = self.listed()?;
        ghosts.retain(|listed| listed.ghost_of.is_some());
        extract::extract(&self.tree, self.find()?, &ghosts, platform)
    }
}
