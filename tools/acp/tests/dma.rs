// SPDX-License-Identifier: GPL-2.0

//! Plays QEMU and a guest to the server. The registers are those of Linux's
//! `acp63_chip_offset_byte.h`, and the messages those of QEMU's `vfio-user.rst`.

use rustix::net::{sendmsg, SendAncillaryBuffer, SendAncillaryMessage, SendFlags};
use std::{
    fs::File,
    io::{IoSlice, Read},
    mem::MaybeUninit,
    os::{
        fd::AsFd,
        unix::{fs::FileExt, net::UnixStream},
    },
    process::{Child, Command, Stdio},
    thread,
    time::Duration,
};
use tempfile::TempDir;

const RAM: u64 = 0x10_0000;
const PAGE: u32 = 4096;
const VALID: u32 = 1 << 31;
/// Where the driver puts the ring of link 0's first input, and that ring's first page table entry.
const RING: u32 = 0x486_0000;
const ENTRY: u32 = 0x10400 + 8 * 0x60;

struct Guest {
    server: Child,
    socket: UnixStream,
    /// Two pages, which start as all ones.
    ram: File,
    _folder: TempDir,
}

fn poll<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let mut attempts =
        (0..6000).map(|_| attempt().ok_or_else(|| thread::sleep(Duration::from_millis(10))));
    attempts.find_map(Result::ok).expect("a minute has passed")
}

impl Guest {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (device, files) = (folder.path().join("device"), folder.path().join("files"));
        let server = Command::new(env!("CARGO_BIN_EXE_sdca-acp"))
            .arg(concat!(
                env!("CARGO_MANIFEST_DIR"),
                "/../boards/type-in-hardware.asl"
            ))
            .args([
                "--device".as_ref(),
                device.as_os_str(),
                "--files".as_ref(),
                files.as_os_str(),
            ])
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut guest = Self {
            server,
            socket: poll(|| UnixStream::connect(&device).ok()),
            ram: tempfile::tempfile().unwrap(),
            _folder: folder,
        };
        guest
            .ram
            .write_all_at(&[0xff; 2 * PAGE as usize], 0)
            .unwrap();
        let map = [32 | (3 << 32), 0, RAM, 2 * u64::from(PAGE)];
        guest.post(2, &map.map(u64::to_le_bytes).concat(), true);
        guest
    }

    /// Sends a message that wants no reply.
    fn post(&mut self, command: u32, body: &[u8], with_ram: bool) {
        let header = [command << 16, 16 + body.len() as u32, 1 << 4, 0];
        let message = [&header.map(u32::to_le_bytes).concat(), body].concat();
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        let (mut control, files) = (SendAncillaryBuffer::new(&mut space), [self.ram.as_fd()]);
        if with_ram {
            control.push(SendAncillaryMessage::ScmRights(&files));
        }
        sendmsg(
            &self.socket,
            &[IoSlice::new(&message)],
            &mut control,
            SendFlags::empty(),
        )
        .unwrap();
    }

    fn write(&mut self, region: u32, offset: u32, value: u32) {
        self.post(
            10,
            &[offset, 0, region, 4, value].map(u32::to_le_bytes).concat(),
            false,
        );
    }

    /// Starts 16-bit capture into a ring whose first page is at `page`.
    fn capture(&mut self, is_master: bool, (ring, size): (u32, u32), page: [u32; 2]) {
        self.write(7, 4, if is_master { 6 } else { 2 });
        let settings = [
            (ENTRY, page[0]),
            (ENTRY + 4, page[1]),
            (0x2000, ring),
            (0x2004, size),
            (0x3090, 15 << 7),
            (0x3088, 1),
        ];
        for (offset, value) in settings {
            self.write(0, offset, value);
        }
    }

    /// Waits for the server to fail, and returns its message.
    fn failure(mut self) -> String {
        assert_eq!(poll(|| self.server.try_wait().unwrap()).code(), Some(1));
        let mut message = String::new();
        self.server
            .stderr
            .take()
            .unwrap()
            .read_to_string(&mut message)
            .unwrap();
        message
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

#[test]
fn capture_fills_its_ring_and_nothing_else() {
    let mut guest = Guest::new();
    guest.capture(true, (RING, 1024), [RAM as u32 + PAGE, VALID]);
    let mut ram = [0; 2 * PAGE as usize];
    let ring = PAGE as usize..PAGE as usize + 1024;
    poll(|| {
        guest.ram.read_exact_at(&mut ram, 0).unwrap();
        ram[ring.clone()]
            .iter()
            .all(|&byte| byte == 0)
            .then_some(())
    });
    assert_eq!(
        ram.iter().filter(|&&byte| byte == 0xff).count(),
        ram.len() - ring.len()
    );
}

#[test]
fn a_bad_address_ends_the_server_with_the_reason() {
    let good = [RAM as u32, VALID];
    for (is_master, ring, page, reason) in [
        (false, (RING, PAGE), good, "not a bus master"),
        (true, (RING, 0), good, "not within the memory window"),
        (true, (0x1000, PAGE), good, "not within the memory window"),
        (true, (RING, u32::MAX), good, "not within the memory window"),
        (true, (RING, PAGE), [RAM as u32, 0], "is not valid"),
        (
            true,
            (RING, PAGE),
            [RAM as u32 - PAGE, VALID],
            "not in the guest's RAM",
        ),
        (
            true,
            (RING, PAGE),
            [RAM as u32 + 2 * PAGE - 2, VALID],
            "not in the guest's RAM",
        ),
        (
            true,
            (RING, PAGE),
            [u32::MAX, u32::MAX],
            "not in the guest's RAM",
        ),
    ] {
        let mut guest = Guest::new();
        guest.capture(is_master, ring, page);
        let message = guest.failure();
        assert!(message.contains(reason), "{message}");
    }
    for (region, offset, reason) in [
        (0, 0x40000, "not a register"),
        (0, 2, "not a register"),
        (7, 254, "configuration space"),
        (1, 0, "no region"),
    ] {
        let mut guest = Guest::new();
        guest.write(region, offset, 0);
        let message = guest.failure();
        assert!(message.contains(reason), "{message}");
    }
}
