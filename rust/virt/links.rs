// SPDX-License-Identifier: GPL-2.0

//! The SoundWire links, between the kernel's core and the model.

use crate::{
    board::Board,
    table::{Table, LINKS},
};
use kernel::{device::Device, prelude::*, sync::Arc};
use model::peripheral;
use sdca::graph::Adr;
use sound_virt::manager::{Data, Hardware, Kind, Link, Message, Response, Status, SLOTS};

/// The links, by number.
pub(crate) struct Links([Option<Arc<Link>>; LINKS]);

impl Links {
    pub(crate) fn new(
        controller: &Device,
        table: &Table,
        kind: &Kind,
        board: &Arc<Board>,
    ) -> Result<Self> {
        let mut links = Self(Default::default());
        for ((number, slot), interrupt) in (0..).zip(&mut links.0).zip(&board.interrupts) {
            // The core refuses the whole of such a link.
            if let Some(adr) = table.clash_on(number) {
                dev_err!(
                    controller,
                    "link {}: two peripherals have _ADR {:#x}\n",
                    number,
                    adr.0
                );
                continue;
            }
            let link = Link::new(
                controller,
                number,
                kind.clone(),
                board.clone(),
                interrupt.clone(),
            )?;
            *slot = Some(Arc::new(link, GFP_KERNEL)?);
        }
        Ok(links)
    }

    /// Returns the link that a peripheral is on.
    pub(crate) fn of(&self, adr: Adr) -> Option<&Arc<Link>> {
        self.0.get(usize::from(adr.link()))?.as_ref()
    }

    /// Returns each link.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Arc<Link>> {
        self.0.iter().flatten()
    }
}

impl Hardware for Board {
    fn transfer(&self, link: u8, message: Message<'_>) -> Response {
        let message = peripheral::Message {
            device: message.device,
            address: message.address,
            page: message.page,
            data: match message.data {
                Data::Read(bytes) => peripheral::Data::Read(bytes),
                Data::Write(bytes) => peripheral::Data::Write(bytes),
            },
        };
        match self.with(|model, now| model.transfer(now, link, message)) {
            peripheral::Response::Ok => Response::Ok,
            peripheral::Response::Ignored => Response::Ignored,
            peripheral::Response::Failed => Response::Failed,
        }
    }

    fn ping(&self, link: u8) -> [Status; SLOTS] {
        let (ping, _) = self.access(|state, _| state.hardware.lines(link));
        ping.map(|status| match status {
            peripheral::Status::Unattached => Status::Unattached,
            peripheral::Status::Attached => Status::Attached,
            peripheral::Status::Alert => Status::Alert,
        })
    }

    fn wants_wake(&self, link: u8) -> bool {
        let (ping, wake) = self.access(|state, _| state.hardware.lines(link));
        // Nobody has been able to enable the wake-up of a peripheral that is waiting for a number.
        wake || ping[0] != peripheral::Status::Unattached
    }

    fn start_clock(&self, link: u8) {
        self.with(|model, now| model.start_clock(now, link));
    }

    fn reset(&self, link: u8) {
        self.with(|model, now| model.reset_link(now, link));
    }
}
