// SPDX-License-Identifier: GPL-2.0

//! Compiles the crates of the path as Kbuild does, so that what is measured is what the module runs.

use std::{env, process::Command};

/// Each may use those before it.
const CRATES: [&str; 3] = ["fallible", "iec958", "hda"];

/// From the kernel's top Makefile, with overflow checks on. The code model and the panic
/// strategy are left out, because a process cannot link the kernel's.
const FLAGS: &[&str] = &[
    "--edition=2021",
    "-Copt-level=2",
    "-Coverflow-checks=y",
    "-Cdebug-assertions=n",
    "-Ccodegen-units=1",
    "-Cembed-bitcode=n",
    "-Clto=n",
    "-Crelocation-model=static",
    "-Csymbol-mangling-version=v0",
];

/// From arch/x86/Makefile.
const X86_FLAGS: &[&str] = &[
    "-Ctarget-cpu=x86-64",
    "-Ctarget-feature=-sse,-sse2,-sse3,-ssse3,-sse4.1,-sse4.2,-avx,-avx2",
    "-Cno-redzone=y",
];

fn main() {
    let var = |name| env::var(name).expect(name);
    let out = var("OUT_DIR");
    let mut flags = FLAGS.to_vec();
    if var("CARGO_CFG_TARGET_ARCH") == "x86_64" {
        flags.extend(X86_FLAGS);
    }
    let mut externs = Vec::new();
    for name in CRATES {
        let status = Command::new(var("RUSTC"))
            .args([
                "--crate-type=rlib",
                "--out-dir",
                &out,
                "--target",
                &var("TARGET"),
            ])
            .args(&flags)
            .args(["-L", &out])
            .args(&externs)
            .arg(format!("../../rust/{name}/{name}.rs"))
            .status();
        assert!(status.expect("rustc").success(), "{name} does not compile");
        externs.push(format!("--extern={name}={out}/lib{name}.rlib"));
        println!("cargo::rerun-if-changed=../../rust/{name}");
    }
    println!("cargo::rustc-env=KERNEL_FLAGS={}", flags.join(" "));
    println!("cargo::rustc-link-arg=-no-pie");
    println!("cargo::rustc-link-search=all={out}");
}
