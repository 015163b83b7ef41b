// SPDX-License-Identifier: GPL-2.0

//! Joins the part files of `tools/parts`, so that `sdcactl replay` has them wherever it runs.

use std::{env, fs, io, path::Path};

const PARTS: &str = "../parts";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={PARTS}");
    let paths = fs::read_dir(PARTS)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension() == Some("part".as_ref()));
    paths.sort();
    let texts = paths.iter().map(fs::read_to_string);
    let texts = texts.collect::<io::Result<Vec<_>>>()?;
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("parts.txt"), texts.join("\n"))
}
