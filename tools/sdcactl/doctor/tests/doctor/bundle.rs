// SPDX-License-Identifier: GPL-2.0

//! What a bundle holds, and what it must not.

use crate::{
    assert_finds,
    tree::{board, Tree, GRAPH, PART},
};
use doctor::Examination;
use firmware::{aml::encode, Firmware, Table};
use std::{fs, process::Command};

#[test]
fn a_bundle_gives_the_same_diagnosis_and_the_same_table() {
    let tree = Tree::healthy();
    tree.remove("lib/firmware");
    tree.write(GRAPH, "function 3 (SmartAmp): failed\n");
    tree.write("bundle", tree.examine().bundle(tree.root()).unwrap());
    let path = tree.root().join("bundle");
    let extract = Firmware::open(&path).unwrap().extract().unwrap();
    assert_eq!(extract.table.bytes(), board("download"));
    let again = Examination::of_files(&[path]).unwrap();
    assert_eq!(again.diagnose().json(), tree.examine().diagnose().json());
    assert_finds(&again, &["firmware-missing"], "1.bin");
}

#[test]
fn a_bundle_holds_no_serial_number_key_or_name() {
    const KEY: &str = "MARK1-MARK2-MARK3-MARK4-MARK5";
    let tree = Tree::healthy();
    tree.write("sys/class/dmi/id/board_serial", "MARK-0042\n");
    tree.write("sys/class/dmi/id/chassis_serial", "0\n");
    tree.write("sys/class/dmi/id/product_name", "Laptop mark-0042\n");
    tree.write(
        "sys/firmware/acpi/tables/MSDM",
        [&[0; 56], KEY.as_bytes()].concat(),
    );
    tree.write("proc/sys/kernel/hostname", "markhost.example\n");
    tree.write("proc/sys/kernel/osrelease", "7.3.0-markhost\n");
    tree.write(
        "etc/passwd",
        "marku:x:1000:1000:Marka Markson,,,::\njack:x:1001:1001:::\n",
    );
    tree.log(&[
        "usb 1-4: SerialNumber: MARKUSB",
        "input: Markb's headphones as /devices/virtual/input/input9",
        &format!("amp {PART}: serial number MARKAMP"),
        &format!("amp {PART}: error {KEY} for marku (Markson) in /home/marknet/x"),
    ]);
    // A vendor's property in the description itself.
    let serial = encode::list(
        1,
        &encode::list(
            2,
            &[encode::string(b"vendor-id"), encode::string(b"MARK-0042")].concat(),
        ),
    );
    let uuid = encode::buffer(b"\x14\xd8\xff\xda\xba\x6e\x8c\x4d\x8a\x91\xbc\x9b\xbf\x4a\xa3\x01");
    let function = [
        encode::name("_ADR", &[1]),
        encode::name("_DSD", &encode::list(2, &[uuid, serial].concat())),
    ];
    let more = encode::scope(
        "\\/\x03_SB_SDW0PER0",
        &encode::device("MORE", &function.concat()),
    );
    tree.write("sys/firmware/acpi/tables/SSDT2", Table::ssdt(&more).bytes());

    let examination = tree.examine();
    assert!(examination.diagnose().to_string().contains(KEY));
    fs::write(
        tree.root().join("bundle.gz"),
        examination.bundle(tree.root()).unwrap(),
    )
    .unwrap();
    let output = Command::new("gzip")
        .arg("-dc")
        .arg(tree.root().join("bundle.gz"))
        .output();
    let text = String::from_utf8_lossy(&output.unwrap().stdout).to_lowercase();
    assert_eq!(text.find("mark").map(|at| &text[at..at + 12]), None);
    for kept in ["vendor-id", "\"jack\"", PART, "error [removed] for"] {
        assert!(text.contains(kept), "{kept}");
    }
}

/// The file is in the first version of the format. Never make it anew.
#[test]
fn a_stored_bundle_keeps_opening_and_a_newer_one_is_refused() {
    let stored = include_str!("../reports/machine.json");
    let examination = Examination::of_text(stored.as_bytes()).unwrap();
    assert_finds(
        &examination,
        &["firmware-missing", "card-waits"],
        "fff0/1.bin",
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("machine.json");
    fs::write(&path, stored.replace("bundle\": 1", "bundle\": 2")).unwrap();
    let error = Examination::of_files(&[path]).err().unwrap();
    assert!(format!("{error:#}").contains("newer sdcactl"));
}
