// SPDX-License-Identifier: GPL-2.0

//! Sends the recorded messages to the model, and compares the answers.

mod judge;

use crate::{
    format::{Access, Listed, Message, Recording},
    inputs::Inputs,
    report::{Answer, Report},
};
use anyhow::Result;
use judge::{Compared, Judge};
use model::{
    part::Part,
    peripheral::{Device, Response, Time},
    scenario::{Action, Fault, Target},
};
use sdca::{
    address::{Cn, ControlAddress, EntityId},
    graph::{Function, Peripheral},
    spec::entity0,
    units::Micros,
};
use std::collections::BTreeSet;

const ENUMERATION: u8 = 0;
const BROADCAST: u8 = 15;
const DEV_NUMBER: u32 = 0x46;
/// How much sooner or later than the model a chip may come to the same answer.
const TOLERANCE: Micros = Micros(2_000_000);

/// Replays what one peripheral was sent, on the model of its description and its part file.
pub fn replay(
    recording: &Recording,
    listed: Listed,
    description: &Peripheral,
    part: Option<&Part>,
) -> Result<Report> {
    let mut device = Device::new(description)?;
    if let Some(part) = part {
        device.add_part(part)?;
    }
    // The bus may have been running before the recording began.
    device.enumerate(Time(0), listed.number);
    let functions = description.functions.iter().filter(|_| listed.was_used);
    let mut player = Player {
        device,
        unread_statuses: functions.map(status_address).collect(),
        inputs: Inputs::of(description),
    };
    let mut judge = Judge::new(listed, description);
    let messages = messages_to(recording, listed);
    for (at, message) in messages.iter().enumerate() {
        player.device.start_clock(message.time);
        if message.device == ENUMERATION {
            // A chip loses its number only in a reset, which is no message.
            let reset = Action::Fault(Fault::BusReset);
            let _ = player.device.apply(message.time, Target::default(), &reset);
        }
        let answers = player.play(message, &messages[at + 1..]);
        if message.device == listed.number {
            judge.add(message, &answers);
        }
    }
    Ok(judge.finish(&player.device))
}

/// Returns the messages to a peripheral: its own, broadcasts, and those that give it its number.
pub(crate) fn messages_to(recording: &Recording, listed: Listed) -> Vec<&Message> {
    let is_for_it = |message: &&Message| match (message.device, message.access) {
        _ if message.link != listed.adr.link() => false,
        (ENUMERATION, Access::Write) => {
            message.address == DEV_NUMBER && message.bytes == [listed.number]
        }
        (BROADCAST, Access::Write) => true,
        (number, _) => number == listed.number,
    };
    recording.messages().filter(is_for_it).collect()
}

fn status_address(function: &Function) -> u32 {
    let control = ControlAddress {
        function: function.number,
        entity: EntityId::FUNCTION,
        selector: entity0::FUNCTION_STATUS,
        cn: Cn::MAIN,
    };
    control.encode()
}

struct Player {
    device: Device,
    /// Each Function_Status of a used chip that the recording has not shown yet.
    unread_statuses: BTreeSet<u32>,
    inputs: Inputs,
}

impl Player {
    /// Sends a message. If the answer differs, the model gets the plug, the report or the time that
    /// it may lack, and is asked again.
    fn play(&mut self, message: &Message, next: &[&Message]) -> Vec<Compared> {
        let mut answers = self.send(message);
        if let (Answer::Byte(chip), Answer::Byte(model)) = (answers[0].chip, answers[0].model) {
            // The bits that an earlier driver has cleared would keep the model's interrupt raised.
            if self.unread_statuses.remove(&message.address) {
                self.device
                    .write(message.time, message.address, &[model & !chip]);
                return answers;
            }
        }
        let agree = |answers: &[Compared]| answers.iter().all(Compared::agrees);
        // An upper byte of a control can be read only once.
        let is_queued = message.address & ControlAddress::MBQ != 0
            && ControlAddress::decode(message.address).is_some();
        let is_taken = |answers: &[Compared]| answers[0].model == Answer::Response(Response::Ok);
        if agree(&answers) || is_queued || is_taken(&answers) {
            return answers;
        }
        let input = (message.access == Access::Read).then(|| self.inputs.behind(message, next));
        if let Some((target, action)) = input.flatten() {
            // If the model refuses, the difference stands.
            let _ = self.device.apply(message.time, target, &action);
            answers = self.send(message);
        }
        let limit = message.time.after(TOLERANCE);
        while !agree(&answers) && !is_taken(&answers) {
            let Some(due) = self.device.next_event().filter(|&due| due <= limit) else {
                break;
            };
            self.device.advance(due);
            answers = self.send(message);
        }
        answers
    }

    /// Returns one comparison for each byte that the chip has given, or else one for the responses.
    fn send(&mut self, message: &Message) -> Vec<Compared> {
        let (time, address) = (message.time, message.address);
        let mut bytes = message.bytes.clone();
        bytes.resize(message.length.into(), 0);
        let response = match message.access {
            Access::Read => self.device.read(time, address, &mut bytes),
            Access::Write => self.device.write(time, address, &bytes),
        };
        let answer = |response, byte: Option<&u8>| match (message.access, response, byte) {
            (Access::Read, Response::Ok, Some(&byte)) => Answer::Byte(byte),
            _ => Answer::Response(response),
        };
        let compare = |at: usize| {
            let (address, byte) = (address + at as u32, message.bytes.get(at));
            Compared {
                address,
                chip: answer(message.response, byte),
                model: answer(response, bytes.get(at)),
                mask: byte.map_or(u8::MAX, |&byte| self.inputs.compared_bits(address, byte)),
            }
        };
        let count = match (message.access, message.response) {
            (Access::Read, Response::Ok) => message.bytes.len().max(1),
            _ => 1,
        };
        (0..count).map(compare).collect()
    }
}
