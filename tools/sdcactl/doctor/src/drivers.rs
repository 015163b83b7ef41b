// SPDX-License-Identifier: GPL-2.0

//! Which driver of Linux 7.3 lists which SDCA part.

use sdca::graph::Adr;

/// The manufacturer, the parts and the module, from the drivers' ID tables.
const MODULES: [(u16, &[u16], &str); 17] = [
    (0x0102, &[0x0000], "snd-soc-tas2783-sdw"),
    (
        0x0102,
        &[0x2883, 0x5572, 0x5672, 0x5682],
        "snd-soc-tac5xx2-sdw",
    ),
    (
        0x01fa,
        &[0x3556, 0x3557, 0x3562, 0x3563],
        "snd-soc-cs35l56-sdw",
    ),
    (0x01fa, &[0x2a3b, 0x4243], "cs42l43-sdw"),
    (0x01fa, &[0x4245, 0x4249, 0x4747], "snd-soc-sdca-class"),
    (0x025d, &[0x0711], "snd-soc-rt711-sdca"),
    (
        0x025d,
        &[0x0712, 0x0713, 0x0716, 0x0717],
        "snd-soc-rt712-sdca",
    ),
    (0x025d, &[0x0714, 0x0715], "snd-soc-rt715-sdca"),
    (0x025d, &[0x0721], "snd-soc-rt721-sdca"),
    (0x025d, &[0x0722], "snd-soc-rt722-sdca"),
    (0x025d, &[0x0766, 0x0767], "snd-soc-rt766-sdca"),
    (0x025d, &[0x1017], "snd-soc-rt1017-sdca"),
    (0x025d, &[0x1316], "snd-soc-rt1316-sdw"),
    (0x025d, &[0x1318], "snd-soc-rt1318-sdw"),
    (0x025d, &[0x1320, 0x1321], "snd-soc-rt1320-sdw"),
    (
        0x025d,
        &[0x1712, 0x1713, 0x1716, 0x1717],
        "snd-soc-rt712-sdca-dmic",
    ),
    (0x04b3, &[0x9356], "snd-soc-es9356"),
];

/// Returns the module for a part of class 1.
pub(crate) fn module(adr: Adr) -> Option<&'static str> {
    let mut modules = MODULES.iter().filter(|_| adr.class() == Adr::CLASS_SDCA);
    let found = modules
        .find(|(maker, parts, _)| *maker == adr.manufacturer() && parts.contains(&adr.part()));
    found.map(|&(_, _, module)| module)
}

/// Says which driver a part needs if its table describes no function.
pub fn needed_without_functions(adr: Adr) -> String {
    match module(adr).filter(|&module| module != "snd-soc-sdca-class") {
        Some(module) => format!("it needs its vendor's driver, {module}"),
        None => "it needs a driver from its vendor, and Linux 7.3 has none".into(),
    }
}

/// Finds the alias in a peripheral's `uevent` file. It has a `modalias` file only while it is bound.
pub fn modalias(uevent: &str) -> Option<&str> {
    uevent.lines().find_map(|l| l.strip_prefix("MODALIAS="))
}
