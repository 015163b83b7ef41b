// SPDX-License-Identifier: GPL-2.0

//! Keeps the data ports of a peripheral in their streams, except while it is off the bus.
//!
//! Whenever any stream of a link changes, the SoundWire core programs the ports of all of them, and
//! gives up at the first that does not answer. A stream that fails to stop stays enabled, and can
//! then be neither prepared nor freed; a DPCM back end is lost until its card is bound again. So the
//! ports of a peripheral that is away are taken out of every stream, and put back at the next start.

use kernel::{
    new_mutex,
    prelude::*,
    sync::{Arc, Mutex},
};
use sound::{
    soc::Card,
    soundwire::{Peripheral, PortConfig, Stream, StreamConfig},
};

/// The place of a function among those of its peripheral, and of a DAI among those of the function.
pub(crate) type DaiId = (usize, usize);

/// The ports of one DAI, from `hw_params` to `hw_free`.
struct Member {
    dai: DaiId,
    config: StreamConfig,
    ports: KVec<PortConfig>,
    /// Whether the core has them in the stream.
    is_added: bool,
}

#[pin_data]
pub(crate) struct Ports {
    peripheral: Arc<Peripheral>,
    #[pin]
    members: Mutex<KVec<Member>>,
}

impl Ports {
    pub(crate) fn new(peripheral: Arc<Peripheral>) -> impl PinInit<Self> {
        pin_init!(Self {
            peripheral,
            members <- new_mutex!(KVec::new()),
        })
    }

    /// Adds the ports of a DAI to its stream, in place of any that it had.
    pub(crate) fn add(
        &self,
        dai: DaiId,
        stream: &Stream,
        config: StreamConfig,
        ports: KVec<PortConfig>,
    ) -> Result {
        let mut members = self.members.lock();
        members.retain(|member| member.dai != dai);
        self.peripheral.join(stream, &config, &ports)?;
        let member = Member {
            dai,
            config,
            ports,
            is_added: true,
        };
        Ok(members.push(member, GFP_KERNEL)?)
    }

    /// Takes the ports of a DAI out of its stream for good.
    pub(crate) fn remove(&self, dai: DaiId, stream: &Stream) -> Result {
        let mut members = self.members.lock();
        members.retain(|member| member.dai != dai);
        self.peripheral.leave(stream)
    }

    /// Takes every port out of its stream if `is_away` says that the peripheral is off the bus.
    #[inline(never)]
    pub(crate) fn withdraw_if(&self, cards: &[Card], is_away: &dyn Fn() -> bool) {
        // The lock is taken first, so that nothing puts ports back between the test and the act.
        let mut members = self.members.lock();
        if !members.iter().any(|member| member.is_added) || !is_away() {
            return;
        }
        for (function, card) in cards.iter().enumerate() {
            card.for_each_soundwire_stream(&mut |dai, stream| {
                if let Some(member) = members.iter_mut().find(|m| m.dai == (function, dai)) {
                    member.is_added = self.peripheral.leave(stream).is_err();
                }
            });
        }
    }

    /// Whether the ports of a DAI have been withdrawn.
    pub(crate) fn are_withdrawn(&self, dai: DaiId) -> bool {
        let members = self.members.lock();
        members.iter().any(|m| m.dai == dai && !m.is_added)
    }

    /// Prepares a stream afresh, with the ports of a DAI in it.
    pub(crate) fn prepare_again(&self, dai: DaiId, stream: &Stream) -> Result {
        let mut members = self.members.lock();
        let member = members.iter_mut().find(|m| m.dai == dai).ok_or(EINVAL)?;
        stream.disable()?;
        stream.deprepare()?;
        if !member.is_added {
            self.peripheral
                .join(stream, &member.config, &member.ports)?;
            member.is_added = true;
        }
        stream.prepare()
    }
}
