// SPDX-License-Identifier: GPL-2.0

//! One HDMI or DisplayPort pin, and the sink behind it.

use super::eld::{Eld, EldError};
use fallible::Vec;
use hda::fields::{AmpSet, EldByte, PinCaps, PinSense, Protection, WidgetCaps};
use hda::{Error, Node, Verb, Verbs};

/// How often an ELD that is being written is read again (ELD-3).
const RETRIES: u8 = 7;
/// The payload of Get Buffer Size that asks about the ELD.
const ELD_BUFFER: u8 = 8;
/// The packet control that sends a buffer again and again.
const KEEP_SENDING: u8 = 0xc0;
const PROTECTION_SUBTAG: u8 = 1;

pub(super) struct Pin {
    pub(super) node: Node,
    pub(super) widget: WidgetCaps,
    pub(super) caps: PinCaps,
    pub(super) sources: Vec<Node>,
    /// What opens its amplifier, if it has one.
    pub(super) unmute: Option<AmpSet>,
    pub(super) sense: PinSense,
    /// The ELD, while the sink is present and takes audio (HDMI-5).
    pub(super) eld: Option<Eld>,
    /// Why the ELD that the pin calls valid was refused.
    pub(super) refusal: Option<EldError>,
    pub(super) retries: u8,
    pub(super) encrypted: bool,
}

impl Pin {
    /// Looks for a sink, and returns whether the ELD has changed.
    ///
    /// Without `news` that it may have been replaced, an ELD is read only if it is awaited.
    pub(super) fn look(&mut self, verbs: &mut dyn Verbs, news: bool) -> Result<bool, Error> {
        // The bits in an unsolicited response are not to be trusted (HDMI-4).
        let sense = PinSense(verbs.get(self.node, Verb::GetPinSense)?);
        if news || core::mem::replace(&mut self.sense, sense) != sense {
            (self.sense, self.retries) = (sense, RETRIES + 1);
        }
        let Some(retries) = self.retries.checked_sub(1) else {
            return Ok(false);
        };
        (self.retries, self.refusal) = (0, None);
        let mut eld = None;
        if sense.present() && sense.eld_valid() {
            match self.read_eld(verbs)? {
                // The old one stands meanwhile, so that a change of mode is not seen as an unplugging.
                None if retries > 0 => {
                    self.retries = retries;
                    return Ok(false);
                }
                None => {}
                Some(Ok(read)) => eld = Some(read).filter(|eld| eld.count() > 0),
                Some(Err(refusal)) => self.refusal = Some(refusal),
            }
        }
        Ok(core::mem::replace(&mut self.eld, eld) != self.eld)
    }

    /// Returns `None` if the ELD is being written (ELD-2, ELD-3).
    fn read_eld(&self, verbs: &mut dyn Verbs) -> Result<Option<Result<Eld, EldError>>, Error> {
        let size = match verbs.get(self.node, Verb::GetBufferSize(ELD_BUFFER))? as usize {
            0 => 128,
            size => size,
        };
        let mut buffer = [0; Eld::MAX_BYTES];
        let Some(bytes) = buffer.get_mut(..size) else {
            return Ok(Some(Err(EldError::Size(size))));
        };
        for (offset, place) in (0..=u8::MAX).zip(bytes.iter_mut()) {
            let answer = EldByte(verbs.get(self.node, Verb::GetEld(offset))?);
            if !answer.valid() || (offset, answer.byte()) == (0, 0) {
                return Ok(None);
            }
            *place = answer.byte();
        }
        Ok(Some(Eld::parse(bytes)))
    }

    /// Sends `packet` from buffer 0, unless that is being done already (DIP-1, DIP-2).
    pub(super) fn send(&self, verbs: &mut dyn Verbs, packet: &[u8]) -> Result<(), Error> {
        let (node, rewind) = (self.node, Verb::SetPacketIndex(0));
        verbs.set(node, rewind)?;
        let mut same = verbs.get(node, Verb::GetPacketControl)? == KEEP_SENDING.into();
        for &byte in packet {
            same = same && verbs.get(node, Verb::GetPacketByte)? == byte.into();
        }
        if same {
            return Ok(());
        }
        let bytes = packet.iter().map(|&byte| Verb::SetPacketByte(byte));
        [Verb::SetPacketControl(0), rewind]
            .into_iter()
            .chain(bytes)
            .chain([rewind, Verb::SetPacketControl(KEEP_SENDING)])
            .try_for_each(|verb| verbs.set(node, verb))
    }

    /// Makes `request` if the pin is ready for it, and notes whether the link is encrypted.
    ///
    /// A pin that is not ready says when it is, and this is then called again (CP-3, CP-4).
    pub(super) fn protect(&mut self, verbs: &mut dyn Verbs, request: u8) -> Result<(), Error> {
        if self.widget.protection() {
            let state = Protection(verbs.get(self.node, Verb::GetProtection)?);
            self.encrypted = state.encrypted();
            if state.ready() && state.request() != request {
                let wanted = Protection(0).with_subtag(PROTECTION_SUBTAG);
                let wanted = wanted.with_request(request);
                verbs.set(self.node, Verb::SetProtection(wanted.0 as u8))?;
            }
        }
        Ok(())
    }
}
