// SPDX-License-Identifier: GPL-2.0

//! A folder that looks like the root of a laptop.

use crate::{assert_finds, in_checkout};
use doctor::Examination;
use firmware::Firmware;
use std::{
    fs,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
    sync::OnceLock,
};
use tempfile::TempDir;

pub(crate) const PART: &str = "sdw:0:0:fff0:5dca:01";
pub(crate) const PATH: &str = r"\_SB_.SDW0.PER0";
pub(crate) const GRAPH: &str = "sys/kernel/debug/sdca-rs/sdw:0:0:fff0:5dca:01/graph";
const CONTROLLER: &str = "sys/devices/pci0000:00/0000:00:1f.3";

pub(crate) struct Tree(TempDir);

/// Returns a firmware file of the manufacturer fff0, with the header of a file in the SWFT.
pub(crate) fn firmware_file(id: u8) -> [u8; 13] {
    [0xf0, 0xff, id, 0, 0, 0, 1, 0, 13, 0, 0, 0, 0xaa]
}

pub(crate) fn board(name: &str) -> Vec<u8> {
    let firmware = Firmware::open(in_checkout(&format!("tools/boards/{name}.asl")));
    firmware.unwrap().extract().unwrap().table.bytes().into()
}

impl Tree {
    /// Makes a working laptop with the part of `download.asl`, under `sdca_rs` and `sof_sdw`.
    pub(crate) fn healthy() -> Self {
        static TABLE: OnceLock<Vec<u8>> = OnceLock::new();
        let tree = Self(tempfile::tempdir().unwrap());
        tree.write(
            "sys/firmware/acpi/tables/SSDT1",
            TABLE.get_or_init(|| board("download")),
        );
        tree.write("proc/sys/kernel/osrelease", "7.3.0\n");
        tree.write(&format!("{CONTROLLER}/subsystem_vendor"), "0x1028\n");
        tree.write(&format!("{CONTROLLER}/subsystem_device"), "0x0c1a\n");
        tree.write("sys/bus/soundwire/devices/sdw-master-0-0/uevent", "");
        tree.list(PATH, 0x30ff_f05d_ca01, None);
        tree.add_device(PART, Some(PATH), "Attached", Some("sdca_rs"));
        tree.write(
            GRAPH,
            "function 1 (UAJ): ready\nfunction 3 (SmartAmp): ready\n",
        );
        tree.write("lib/firmware/sdca/fff0/1.bin", firmware_file(1));
        tree.write("lib/firmware/sdca/fff0/2.bin", firmware_file(2));
        tree.bind("sys/bus/platform/devices/sof_sdw", Some("sof_sdw"));
        tree.write(
            "proc/asound/cards",
            " 0 [sofsoundwire   ]: sof-soundwire - sof-soundwire\n",
        );
        tree.write(
            "usr/share/alsa/ucm2/conf.d/sof-soundwire/sof-soundwire.conf",
            "",
        );
        tree.set_controls(&[("x FU 21 Channel Switch", "on,on")]);
        tree.log(&[]);
        tree
    }

    pub(crate) fn root(&self) -> &Path {
        self.0.path()
    }

    /// Returns the place of a file, whose folder then exists.
    fn place(&self, path: &str) -> PathBuf {
        let path = self.root().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    pub(crate) fn write(&self, path: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.place(path), bytes).unwrap();
    }

    pub(crate) fn remove(&self, path: &str) {
        let path = self.root().join(path);
        fs::remove_file(&path)
            .or_else(|_| fs::remove_dir_all(&path))
            .unwrap();
    }

    /// Adds an ACPI device.
    pub(crate) fn list(&self, path: &str, adr: u64, status: Option<u8>) {
        let folder = format!("sys/bus/acpi/devices/{}", path.rsplit('.').next().unwrap());
        self.write(&format!("{folder}/path"), format!("{path}\n"));
        self.write(&format!("{folder}/adr"), format!("{adr:#018x}\n"));
        if let Some(status) = status {
            self.write(&format!("{folder}/status"), format!("{status}\n"));
        }
    }

    /// Adds a SoundWire device, or changes one.
    pub(crate) fn add_device(
        &self,
        name: &str,
        path: Option<&str>,
        status: &str,
        driver: Option<&str>,
    ) {
        let folder = format!("{CONTROLLER}/link.0/sdw-master-0-0/{name}");
        let ids: Vec<_> = name.split(':').map(str::to_uppercase).collect();
        let modalias = format!("MODALIAS=sdw:m{}p{}v03c{}\n", ids[3], ids[4], ids[5]);
        self.write(&format!("{folder}/uevent"), modalias);
        self.write(&format!("{folder}/status"), format!("{status}\n"));
        if let Some(path) = path {
            self.write(&format!("{folder}/firmware_node/path"), path);
        }
        self.bind(&folder, driver);
        self.link(
            &format!("sys/bus/soundwire/devices/{name}"),
            &self.root().join(folder),
        );
    }

    fn link(&self, path: &str, target: &Path) {
        let _ = fs::remove_file(self.place(path));
        symlink(target, self.place(path)).unwrap();
    }

    pub(crate) fn bind(&self, folder: &str, driver: Option<&str>) {
        let link = format!("{folder}/driver");
        self.link(
            &link,
            &Path::new("../drivers").join(driver.unwrap_or("none")),
        );
        if driver.is_none() {
            self.remove(&link);
        }
    }

    pub(crate) fn log(&self, lines: &[&str]) {
        let records = lines
            .iter()
            .map(|line| format!("3,1,4000000,-;{line}\n SUBSYSTEM=x\n"));
        self.write("dev/kmsg", records.collect::<Vec<_>>().concat());
    }

    /// Installs a script. Another process writes it, or a thread that forks could keep it busy.
    pub(crate) fn program(&self, name: &str, script: &str) {
        self.write("script", format!("#!/bin/sh\n{script}\n"));
        let mut install = std::process::Command::new("install");
        install
            .arg(self.place("script"))
            .arg(self.place(&format!("usr/bin/{name}")));
        assert!(install.status().unwrap().success());
    }

    pub(crate) fn set_controls(&self, controls: &[(&str, &str)]) {
        let entries = controls.iter().map(|(name, values)| {
            let shape = match name.ends_with("Volume") {
                true => "INTEGER,access=rw---R--,values=2,min=0,max=87,step=0",
                false => "BOOLEAN,access=rw------,values=2",
            };
            format!("numid=1,iface=MIXER,name='{name}'\n  ; type={shape}\n  : values={values}\n")
        });
        self.write("contents", entries.collect::<Vec<_>>().concat());
        self.write("info", "  Components\t: 'hs:x'\n");
        self.program("amixer", &format!("cat {}/$3", self.root().display()));
    }

    pub(crate) fn examine(&self) -> Examination {
        Examination::of_machine(self.root()).unwrap()
    }

    #[track_caller]
    pub(crate) fn finds(&self, codes: &[&str], words: &str) {
        assert_finds(&self.examine(), codes, words);
    }
}
