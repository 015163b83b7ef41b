// SPDX-License-Identifier: GPL-2.0

//! The facts about a machine. A bundle stores them, so a new field needs a default.

use sdca::graph::Adr;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Machine {
    /// Whether the facts come from the running machine, where old lines of the log may be stale.
    pub(crate) is_live: bool,
    pub(crate) model: Option<String>,
    pub(crate) kernel: Option<String>,
    pub(crate) parts: Vec<Part>,
    /// Whether the kernel has a SoundWire link.
    pub(crate) has_manager: bool,
    pub(crate) machine_device: Option<MachineDevice>,
    /// The ASoC components of SoundWire peripherals, if they could be listed.
    pub(crate) components: Option<Vec<String>>,
    /// The cards that are made of SoundWire peripherals, if the cards could be listed.
    pub(crate) cards: Option<Vec<Card>>,
    /// Whether an HD Audio codec has analogue streams, as on a laptop that does not use SoundWire.
    pub(crate) has_analog: bool,
    /// Whether microphones are wired to the controller itself.
    pub(crate) has_dmic: bool,
    /// The kernel's lines about audio, without their times.
    pub(crate) log: Vec<String>,
    /// The firmware files that the log names and that are installed now.
    pub(crate) installed: Vec<String>,
    /// What could not be examined, and why.
    pub(crate) missed: Vec<String>,
}

/// A SoundWire peripheral that the firmware lists, or that is on the bus, or both.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Part {
    /// Its ACPI path, if the firmware lists it.
    pub(crate) path: Option<String>,
    pub(crate) adr: u64,
    /// The ACPI device whose `_STA` switches it off: itself, or one above it.
    pub(crate) switched_off_by: Option<String>,
    /// Whether it lies under an `If` whose outcome is not known.
    pub(crate) is_conditional: bool,
    /// See [`firmware::Listed::ghost_of`].
    pub(crate) ghost_of: Option<String>,
    /// Whether its table was read, so that `functions` is complete.
    pub(crate) is_described: bool,
    pub(crate) functions: Vec<Function>,
    pub(crate) device: Option<Device>,
}

/// The kernel's device for a peripheral.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Device {
    pub(crate) name: String,
    pub(crate) is_attached: bool,
    pub(crate) driver: Option<String>,
    /// The installed modules that list the part, and whether each is blacklisted.
    pub(crate) modules: BTreeMap<String, bool>,
    /// The condition of each function, as `sdca_rs` gives it.
    pub(crate) conditions: BTreeMap<u8, String>,
    /// The devices that the C class driver has made for functions, and that have no driver.
    pub(crate) unbound: Vec<String>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Function {
    pub(crate) path: String,
    pub(crate) number: Option<u8>,
    /// The name of a [`sdca::spec::FunctionKind`], if its table was read.
    pub(crate) kind: Option<String>,
    pub(crate) is_off: bool,
    /// Why its description cannot be used.
    pub(crate) fault: Option<String>,
    pub(crate) files: Vec<File>,
    pub(crate) routes: Vec<Route>,
}

/// A firmware file in one of a function's file sets.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct File {
    pub(crate) vendor: u16,
    pub(crate) id: u32,
    /// Whether it was sought and not found.
    pub(crate) is_missing: bool,
    /// The full path of an installed file that has the wrong length.
    pub(crate) damaged: Option<String>,
}

/// The controls between a function's main stream of one kind and its transducers.
#[derive(Deserialize, Serialize)]
pub(crate) struct Route {
    pub(crate) end: End,
    /// Its mutes and volumes, without the card's prefix. Any of them can silence it.
    pub(crate) controls: Vec<String>,
    /// The switches of its terminals. They silence it if all are off.
    pub(crate) pins: Vec<String>,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum End {
    Headphones,
    Speakers,
    Microphones,
}

/// The platform device for which Linux has chosen one of its SoundWire machine drivers.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct MachineDevice {
    pub(crate) name: String,
    pub(crate) driver: Option<String>,
    /// Its line in the kernel's list of deferred probes.
    pub(crate) deferred: Option<String>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Card {
    pub(crate) number: u32,
    pub(crate) id: String,
    pub(crate) driver: String,
    pub(crate) components: Option<String>,
    pub(crate) controls: Vec<Control>,
    /// Why it has no UCM profile that opens.
    pub(crate) profile_fault: Option<String>,
}

/// A switch, a jack or a volume.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Control {
    pub(crate) name: String,
    /// Whether every channel is off, or at the bottom of its range.
    pub(crate) is_off: bool,
}

impl Machine {
    /// Returns the parts that answer on the bus.
    pub(crate) fn attached(&self) -> impl Iterator<Item = (&Part, &Device)> {
        let devices = self.parts.iter();
        let devices = devices.filter_map(|part| Some((part, part.device.as_ref()?)));
        devices.filter(|(_, device)| device.is_attached)
    }

    pub(crate) fn has_card(&self) -> bool {
        self.cards.as_ref().is_some_and(|cards| !cards.is_empty())
    }

    /// Whether sound goes through HD Audio, and the SoundWire entries are a BIOS kit's leftovers.
    pub(crate) fn uses_hda(&self) -> bool {
        self.has_analog && self.attached().next().is_none()
    }
}

impl Part {
    /// Whether it is listed, and does not answer or, going by the tables alone, cannot.
    pub(crate) fn is_absent(&self) -> bool {
        let is_silent = self.device.as_ref().map(|device| !device.is_attached);
        self.path.is_some() && is_silent.unwrap_or(self.ghost_of.is_some())
    }

    /// Returns the manufacturer and part, as in `025d:0722`.
    pub(crate) fn chip(&self) -> String {
        let adr = Adr(self.adr);
        format!("{:04x}:{:04x}", adr.manufacturer(), adr.part())
    }

    /// Returns a name such as `part 025d:0722 on link 3`.
    pub(crate) fn title(&self) -> String {
        format!("part {} on link {}", self.chip(), Adr(self.adr).link())
    }

    /// Returns the name of its device, or else its ACPI path.
    pub(crate) fn name(&self) -> Option<&str> {
        let device = self.device.as_ref().map(|device| &*device.name);
        device.or(self.path.as_deref())
    }

    /// Returns the kinds of its functions that are switched on.
    pub(crate) fn kinds(&self) -> impl Iterator<Item = &str> {
        let functions = self.functions.iter().filter(|function| !function.is_off);
        functions.filter_map(|function| function.kind.as_deref())
    }
}

impl Device {
    /// Whether its driver takes the functions and the firmware files from the table.
    pub(crate) fn has_class_driver(&self) -> bool {
        matches!(self.driver.as_deref(), Some("sdca_rs" | "sdca_class"))
    }
}

impl Function {
    /// Returns a name such as `function 3 (amplifier)`.
    pub(crate) fn title(&self) -> String {
        let name = self.number.map_or(self.path.clone(), |n| n.to_string());
        let kind = self.kind.as_ref().map(|kind| format!(" ({kind})"));
        format!("function {name}{}", kind.unwrap_or_default())
    }
}

impl File {
    /// Returns the path, below `/lib/firmware`, at which it is installed for every machine.
    pub(crate) fn path(&self) -> String {
        format!("sdca/{:x}/{:x}.bin", self.vendor, self.id)
    }
}
