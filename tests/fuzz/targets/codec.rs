// SPDX-License-Identifier: GPL-2.0

//! Dumps of HD Audio codecs, and the driver on whatever codec they describe.

#![no_main]

use hda::{Command, Node, Polarity, Port, Verb, Verbs};
use model::codec::{dump, Link};

struct Bus(Link, u8);

impl Verbs for Bus {
    fn send(&mut self, node: Node, verb: Verb) -> Option<u32> {
        self.0.verb(
            Command {
                codec: self.1,
                node,
                verb,
            }
            .encode(),
        )
    }

    fn sleep(&mut self, _millis: u32) {}
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(link) = Link::from_dump(bytes) else {
        return;
    };
    // `CODEC=` gives the kernel what is written here, so that must be readable and harmless.
    let mut text = String::new();
    for codec in link.codecs() {
        link.write_dump(codec.address, &mut text).unwrap();
    }
    assert!(!text.chars().any(|c| c.is_control() && c != '\n'));
    let again = dump::parse((text + "--endcollapse--\n").as_bytes()).unwrap();
    assert_eq!(again.len(), link.codecs().count());

    let (address, group) = link
        .codecs()
        .map(|c| (c.address, c.group.node))
        .next()
        .unwrap();
    let bus = &mut Bus(link, address);
    let _ = Port::new(bus, group, Polarity::Current);
    let _ = hda_codec::Codec::new(bus, group, Polarity::Current).map(|mut all| all.restore(bus));
});
