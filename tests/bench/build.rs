// SPDX-License-Identifier: GPL-2.0

//! Compiles the iec958 crate as Kbuild does, so that what is measured is what the module runs.

use std::{env, process::Command};

const SOURCE: &str = "../../rust/iec958";

/// From the kernel's top Makefile, with overflow checks on. The code model, the relocation model
/// and the panic strategy are left out, because a process cannot link the kernel's.
const FLAGS: &[&str] = &[
    "--edition=2021",
    "-Copt-level=2",
    "-Coverflow-checks=y",
    "-Cdebug-assertions=n",
    "-Ccodegen-units=1",
    "-Cembed-bitcode=n",
    "-Clto=n",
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
    let status = Command::new(var("RUSTC"))
        .args([
            "--crate-type=rlib",
            "--out-dir",
            &out,
            "--target",
            &var("TARGET"),
        ])
        .args(&flags)
        .arg(format!("{SOURCE}/iec958.rs"))
        .status();
    assert!(status.expect("rustc").success(), "iec958 does not compile");
    println!("cargo::rustc-env=KERNEL_FLAGS={}", flags.join(" "));
    println!("cargo::rustc-link-search=crate={out}");
    println!("cargo::rerun-if-changed={SOURCE}");
}
